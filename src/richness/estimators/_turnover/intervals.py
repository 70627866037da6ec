"""From the network's quantiles to estimates and intervals that agree with each other."""

from __future__ import annotations

import numpy as np
import scipy

from richness._counts.arrays import Array
from richness.estimators._turnover import network
from richness.estimators._turnover.joint import N_COUNTS, STARTS, Joint, measures

_STRETCH = {
    "kept": (1.25, 1.17),
    "lost": (1.05, 1.05),
    "gained": (1.05, 1.05),
    "net": (0.85, 1.35),
    "turnover": (1.2, 1.22),
    "replacement": (1.1, 1.2),
    "nestedness": (0.75, 1.2),
}
"""Factors for the normal deviates of the limit towards zero and of the one away from it.

The posterior holds on average over the model. These lift the worst of the study's tuning settings
as far as a mean of 99% allows.
"""
_SHARPNESS = 40
"""How quickly the two limits of `net` trade places as its estimate passes zero."""
_RARE = np.searchsorted(STARTS, 10, "right")
"""The classes of counts up to 10."""


def figures(joint: Joint, level: float) -> Array:
    """A stack of the estimate, standard error and two limits, which are each measures × pairs."""
    quantiles = network.quantiles(joint)
    least, most = _bounds(joint)
    estimate = _estimate(joint, quantiles[:3, :, len(network.Z) // 2].clip(least[:3], most[:3]))
    usual, limits = (
        _limits(joint, quantiles, estimate, each, (least, most)) for each in (0.95, level)
    )
    return np.array([estimate, np.ptp(usual, axis=0) / 3.92, *limits])


def _bounds(joint: Joint) -> tuple[Array, Array]:
    """The least and the most that each measure can be. A census has missed no species."""
    kept, lost, gained = joint.observed[:3]
    hidden_a, hidden_b = np.where(joint.fraction == 1, 0, np.inf)
    least, most = np.zeros(joint.observed.shape), np.ones(joint.observed.shape)
    least[:3] = kept, np.where(hidden_b == 0, lost, 0), np.where(hidden_a == 0, gained, 0)
    most[:3] = (
        kept + np.minimum(lost + hidden_a, gained + hidden_b),
        lost + hidden_a,
        gained + hidden_b,
    )
    is_census = (joint.fraction == 1).all(axis=0)
    most[0, is_census] = kept[is_census]
    least[3], most[3] = gained - lost - hidden_a, gained - lost + hidden_b
    return least, most


def _estimate(joint: Joint, medians: Array) -> Array:
    """All measures, from the medians of kept, lost and gained.

    Each side is given at least the species seen there, and a census exactly those.
    """
    kept, seen = medians[0], joint.observed[0] + joint.observed[1:3]
    own = np.where(joint.fraction == 1, seen - kept, np.maximum(medians[1:], seen - kept))
    return measures(kept, *own)


def _limits(
    joint: Joint, quantiles: Array, estimate: Array, level: float, bounds: tuple[Array, Array]
) -> Array:
    stretch = np.repeat(np.transpose([*_STRETCH.values()])[..., None], len(joint.species), axis=2)
    is_gain = scipy.special.expit(_SHARPNESS * estimate[3] / np.maximum(joint.units[3], 1))
    stretch[:, 3] = is_gain * stretch[:, 3] + (1 - is_gain) * stretch[::-1, 3]
    z = scipy.special.ndtri((1 + level) / 2) * stretch
    limits = np.array([_at(quantiles, -z[0]), _at(quantiles, z[1])])
    limits[:, :N_COUNTS] = limits[:, :N_COUNTS].round()
    # While any species is rare, there may be one more like it that was missed.
    has_rare = (joint.margins[..., 1 : _RARE + 1].any(axis=2) & (joint.fraction < 1)).any(axis=0)
    step = np.where(np.arange(len(estimate))[:, None] < N_COUNTS, 1, 1 / (joint.species + 1))
    lower, upper = np.minimum(limits[0], estimate), np.maximum(limits[1], estimate)
    lower, upper = lower.clip(*bounds), upper.clip(*bounds)
    is_narrow = has_rare & (upper - lower < step)
    upper = np.where(is_narrow, upper + step, upper).clip(*bounds)
    lower[3] -= is_narrow[3]  # `net` has no side of its own.
    lower = np.where(is_narrow, np.minimum(lower, upper - step), lower).clip(*bounds)
    # A share can be 0 wherever the numbers that it is made of allow that.
    none_lost, none_gained = lower[1:3] < 0.5
    is_even = (lower[3] < 0.5) & (upper[3] > -0.5)
    can_be_zero = np.array([none_lost & none_gained, none_lost | none_gained, is_even])
    lower[N_COUNTS:][can_be_zero] = 0
    limits = np.array([lower, upper])
    limits[:, 5:] = np.minimum(limits[:, 5:], limits[:, 4:5])  # No part exceeds the turnover.
    return limits


def _at(quantiles: Array, z: Array) -> Array:
    """The quantiles at the normal deviates `z`, by linear interpolation or extrapolation."""
    i = np.searchsorted(network.Z, z).clip(1, len(network.Z) - 1)
    low, high = (np.take_along_axis(quantiles, j[..., None], 2)[..., 0] for j in (i - 1, i))
    return np.asarray(low + (z - network.Z[i - 1]) / np.diff(network.Z)[i - 1] * (high - low))
