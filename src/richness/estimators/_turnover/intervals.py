"""From the network's quantiles to estimates and intervals that agree with each other."""

from __future__ import annotations

import json
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
import scipy

from richness._counts.arrays import Array
from richness.estimators._turnover import network
from richness.estimators._turnover.joint import MEASURES, N_COUNTS, STARTS, Joint, measures

STRETCH = Path(__file__).with_name("stretch.json")
_SHARPNESS = 40
"""How quickly the two limits of `net` trade places as its estimate passes zero."""
_RARE = np.searchsorted(STARTS, 10, "right")
"""The classes of counts up to 10."""
MOST_UNEQUAL = 6
"""The network is not trusted with the species of a side with so many times the other's effort."""


class OneSided(NamedTuple):
    """The species seen on one side only, as sides × pairs × classes of the model of absences."""

    species: Array
    probability: Array
    """The chance that each of them is truly absent from the other side."""
    log_effort: Array
    """For each pair, the logarithm of the second side's effort over the first's."""

    def expected(self) -> Array:
        """Sides × pairs: how many of them are absent, on average."""
        return np.asarray((self.species * self.probability).sum(axis=2))

    def certain(self, level: float) -> Array:
        """The same, rounded, among those whose chance is beyond doubt at an interval's level."""
        is_certain = self.probability >= (1 + level) / 2
        return self._replace(species=self.species * is_certain).expected().round()


@cache
def fitted_stretch() -> Array:
    """Factors for the normal deviates of each measure's limit towards zero, and away from it.

    The posterior holds on average over the model. These lift the worst of the study's tuning
    settings. ``python -m benchmarks.turnover.stretch`` chooses them.
    """
    factors = json.loads(STRETCH.read_text())["factors"]
    return np.transpose([factors[name] for name in MEASURES])


class Posterior:
    """The network's quantiles for some pairs, held to the chances of absence.

    The network reads only coarse classes of counts, so it overlooks a few common species that are
    surely gone. The model of absences sees those, but not the species that both surveys missed.
    """

    def __init__(self, joint: Joint, one_sided: OneSided) -> None:
        self.joint, self.one_sided = joint, one_sided
        self.quantiles = network.quantiles(joint)
        self.bounds = least, most = _bounds(joint)
        medians = self.quantiles[:3, :, len(network.Z) // 2].clip(least[:3], most[:3])
        plain = _estimate(joint, medians)
        absent = np.maximum(one_sided.expected(), one_sided.certain(0.95))
        overlooked = np.maximum(absent - plain[1:3], 0)
        kept = np.maximum(plain[0] - overlooked.max(axis=0), least[0])
        # Beside a far thinner survey, the network takes the species that it missed for lost.
        lead = np.array([-one_sided.log_effort, one_sided.log_effort])
        self.has_far_more_effort = (lead > np.log(MOST_UNEQUAL)) & (joint.fraction[::-1] < 1)
        own = np.where(self.has_far_more_effort, absent, np.maximum(plain[1:3], absent))
        kept = kept + np.maximum(plain[1:3] - own, 0).sum(axis=0)
        self.estimate = _estimate(joint, np.array([np.minimum(kept, most[0]), *own]))
        self.shift = self.estimate - plain

    def figures(self, level: float) -> Array:
        """The estimate, standard error and two limits, which are each measures × pairs."""
        usual = self.limits(0.95, fitted_stretch())
        limits = usual if level == 0.95 else self.limits(level, fitted_stretch())
        return np.array([self.estimate, np.ptp(usual, axis=0) / 3.92, *limits])

    def limits(self, level: float, stretch: Array) -> Array:
        """The lower and upper limits. `stretch` is as `fitted_stretch` gives it."""
        stretch = np.repeat(stretch[..., None], len(self.joint.species), axis=2)
        is_gain = scipy.special.expit(
            _SHARPNESS * self.estimate[3] / np.maximum(self.joint.units[3], 1)
        )
        stretch[:, 3] = is_gain * stretch[:, 3] + (1 - is_gain) * stretch[::-1, 3]
        z = scipy.special.ndtri((1 + level) / 2) * stretch
        # Where the absences moved the estimate, the limit on that side moves with it.
        lower = _at(self.quantiles, -z[0]) + np.minimum(self.shift, 0)
        upper = _at(self.quantiles, z[1]) + np.maximum(self.shift, 0)
        certain = self.one_sided.certain(level)
        lower, upper = _beside_thin_survey(lower, upper, certain, self.has_far_more_effort)
        limits = np.array(_with_certain(lower, upper, certain))
        return _consistent(self.joint, limits, self.estimate, self.bounds)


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


def _beside_thin_survey(
    lower: Array, upper: Array, certain: Array, has_far_more_effort: Array
) -> tuple[Array, Array]:
    """Widen the limits, so that the thinner survey is only said to lack what it certainly does."""
    lower, upper = lower.copy(), upper.copy()
    doubted = np.where(has_far_more_effort, np.maximum(lower[1:3] - certain, 0), 0)
    lower[1:3] -= doubted
    upper[0] += doubted.sum(axis=0)
    upper[3] = np.where(has_far_more_effort[0], np.maximum(upper[3], -certain[0]), upper[3])
    lower[3] = np.where(has_far_more_effort[1], np.minimum(lower[3], certain[1]), lower[3])
    least_shares = measures(upper[0], *lower[1:3].clip(0))[N_COUNTS:]
    is_unequal = has_far_more_effort.any(axis=0)
    lower[N_COUNTS:, is_unequal] = np.minimum(lower[N_COUNTS:], least_shares)[:, is_unequal]
    return lower, upper


def _with_certain(lower: Array, upper: Array, certain: Array) -> tuple[Array, Array]:
    """Narrow the limits to what the `certain` losses and gains, sides × pairs, leave possible."""
    lost, gained = certain
    # The shares get a loose bound: where rare species pass for lost, `kept` is too low as well.
    least = measures(2 * upper[0], lost, gained)
    least[0], least[6] = 0, 0
    least[3] = np.where(gained > 0, gained - np.maximum(upper[1], lost), -np.inf)
    upper = upper.copy()
    upper[3] = np.minimum(upper[3], np.where(lost > 0, np.maximum(upper[2], gained) - lost, np.inf))
    return np.maximum(lower, least), upper


def _consistent(joint: Joint, limits: Array, estimate: Array, bounds: tuple[Array, Array]) -> Array:
    """Make the limits whole, possible, no single point, and such that they hold the estimate."""
    limits[:, :N_COUNTS] = limits[:, :N_COUNTS].round() + 0.0  # Adding 0 turns −0 into 0.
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
