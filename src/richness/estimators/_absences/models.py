"""The ways in which a species' encounters on one side may predict those on the other.

A species with x encounters is absent from the other side with the probability `share`. Otherwise
its expected encounters λ there have the logarithm

    level + slope·log Gamma(x + shrinkage) + core·Normal + tail·log Exponential

The gamma term is what x leaves unknown about its abundance where it was seen. The last two are how
much abundances differ between the sides: the second lets a species become scarce and yet stay. Its
encounters there are Poisson.

The constants were chosen on the tuning families of ``benchmarks/absences``.
"""

from __future__ import annotations

from functools import cache
from typing import NamedTuple

import numpy as np
import scipy

from richness._counts.arrays import Array
from richness.estimators._engine.draws import halton

STARTS = np.array([1, 2, 3, 4, 6, 9, 15, 27, 55, 130, 400, 1500])
"""The fewest encounters of each class above 0."""
N_CLASSES = len(STARTS)
_ENDS = np.append(STARTS[1:] - 1, 10_000)
TYPICAL = np.sqrt(STARTS * _ENDS)
"""The encounters that stand for each class."""


class Loss(NamedTuple):
    """Why species go unseen, beyond the chance of sampling."""

    share: float
    """Of a side's species, those absent from the other."""
    prior: float
    in_one_clump: float = 0
    """About the chance that the x individuals of a species were one clump, times x."""


LOSSES = (
    Loss(0.0002, prior=0.16),
    Loss(0.012, prior=0.1),
    Loss(0.055, prior=0.2),
    Loss(0.14, prior=0.21),
    Loss(0.28, prior=0.17),
    Loss(0.5, prior=0.11),
    Loss(0.82, prior=0.05),
)
CLUMPED_LOSS = Loss(0.0002, prior=0.12, in_one_clump=0.5)
"""One more, for individuals whose samples are not known."""
LARGE_CLUMP = 100
"""Clumps larger than this are rarer still."""

_N_SHAPES = 36
"""So many combinations of all the parameters but `level`."""
_GRID_STEP = 0.1
_LOG_RATES = (np.arange(400) - 260) * _GRID_STEP
"""The grid of log λ on which the densities are computed."""
_LEVELS = np.concatenate(
    [[-5.2, -4.2, -3.4, -2.7, -2.1], np.arange(-16, 20, 4) / 10, [2.1, 2.8, 3.7, 4.8]]
)
"""The mean of log λ for a species with two encounters. Far from 0, little depends on it."""
_SHRINKAGE_RANGE = (0.4, 8.0)
_MOST_SPREAD = 1.8
_LEAST_PROBABILITY = 1e-10


class Models(NamedTuple):
    """What each model predicts for a species that is on both sides."""

    probabilities: Array
    """Classes of x × classes of y, from 0 × models."""
    mean_log_rate: Array
    """Classes of x × models: the mean of log λ."""


class _Shapes(NamedTuple):
    slope: Array
    shrinkage: Array
    core: Array
    tail: Array
    offset: Array
    """Added to the levels, so that the shapes together leave no gaps between them."""


def class_of(encounters: Array) -> Array:
    return np.searchsorted(STARTS - 0.5, encounters, "right")


def _shapes() -> _Shapes:
    u_spread, u_slope, u_tail, u_shrinkage, u_offset = halton(_N_SHAPES, 5)
    spread = _MOST_SPREAD * u_spread**2
    in_tail = np.clip(1.5 * u_tail - 0.7, 0, 1)
    low, high = _SHRINKAGE_RANGE
    return _Shapes(
        slope=np.where(u_slope > 0.9, 1.1, np.clip(1.8 * u_slope - 0.1, 0, 1)),
        shrinkage=low * (high / low) ** u_shrinkage,
        core=np.hypot(spread * np.sqrt(1 - in_tail), _GRID_STEP),
        tail=spread * np.sqrt(in_tail * 6) / np.pi,  # log Exponential has the variance π²/6.
        offset=u_offset * np.diff(_LEVELS).min(),
    )


@cache
def models() -> Models:
    densities, means = _densities(_shapes())
    below = scipy.special.gammaincc(STARTS, np.exp(_LOG_RATES[:, None] + _LEVELS)[..., None])
    poisson = np.diff(below, prepend=0, append=1).clip(0)  # Rates × levels × classes of y.
    p = np.tensordot(densities, poisson, 1).transpose(1, 3, 0, 2)
    return Models(
        p.reshape(N_CLASSES, N_CLASSES + 1, -1) + _LEAST_PROBABILITY,
        (means.T[..., None] + _LEVELS).reshape(N_CLASSES, -1),
    )


def _densities(shapes: _Shapes) -> tuple[Array, Array]:
    """Shapes × classes × `_LOG_RATES`: the distribution of log λ at level 0. And its means."""
    slope, shrinkage, core, tail, offset = np.array(shapes)[:, :, None, None]
    loggamma, digamma = scipy.special.loggamma, scipy.special.digamma
    t = -2j * np.pi * np.fft.rfftfreq(len(_LOG_RATES), _GRID_STEP)
    shape = TYPICAL[:, None] + shrinkage
    mean = offset + slope * (digamma(shape) - digamma(2 + shrinkage))
    within_class = slope * np.log(_ENDS / STARTS)[:, None] / np.sqrt(12)
    # The logarithm of E[exp(t·log λ)] is the sum of those of its independent terms.
    log_transform = (
        (mean - _LOG_RATES[0]) * t
        + (loggamma(shape + slope * t) - loggamma(shape) - slope * digamma(shape) * t)
        + (core**2 + within_class**2) * t**2 / 2
        + (loggamma(1 + tail * t) + np.euler_gamma * tail * t)
    )
    return np.fft.irfft(np.exp(log_transform)).clip(0), mean[..., 0]
