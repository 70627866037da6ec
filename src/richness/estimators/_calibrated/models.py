"""The distributions of abundance that the interval allows for, and the counts that they give.

A species' expected count λ has the logarithm

    location + core·Normal + bend·log Gamma(bend/rare) + common·Exponential

so its density falls like λ^(1/rare − 1) towards 0, and like a power among the common species.
This family includes equal, uniform, gamma, Weibull, lognormal and Zipf communities, and all
between. Its two tails vary independently, so the common species say little about the rare ones.
Beside these smooth models, there are models with two classes of equally common species.

The constants were chosen on the tuning families of ``benchmarks/calibration``.
"""

from __future__ import annotations

from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np
import scipy

from richness._counts.arrays import Array
from richness.estimators._engine.draws import halton

MAX_COUNT = 10
"""The models are weighed by the numbers of species with the counts from 1 to this."""
_N_SMOOTH, _N_TWO_CLASS = 4096, 512
N_MODELS = _N_SMOOTH + _N_TWO_CLASS


class _Prior(NamedTuple):
    """The prior of a shape parameter: it is 0 in some models, and uniform in the others."""

    share_zero: Array | float
    largest: float

    def quantile(self, u: Array) -> Array:
        return np.asarray(self.largest * np.maximum(u - self.share_zero, 0) / (1 - self.share_zero))

    def more_often_zero(self, share: Array) -> _Prior:
        """The prior under which a further `share` of the other models have a 0 too."""
        return _Prior(self.share_zero + share * (1 - self.share_zero), self.largest)


_LOCATION_RANGE = (0.15, 37.5)
"""The range of exp(location)."""
_RARE = _Prior(share_zero=0.58, largest=2.15)
_CORE = _Prior(share_zero=0.42, largest=1.7)
_COMMON = _Prior(share_zero=0.26, largest=1.4)
_BEND = _Prior(share_zero=0.3, largest=1.2)
_FURTHER_ZEROS = 0.2
"""Among the models with `rare` above 0, `core` and `common` are each 0 in this further share."""

# The two-class models: the rarer class's log rate, how much higher the other class's is, and the
# share of the species that are in that other class.
_RARER_LOG_RATE_RANGE = (-0.7, 2.0)
_CLASS_DISTANCE_RANGE = (1.0, 3.0)
_COMMONER_SHARE_RANGE = (0.1, 0.6)

_SEEN_POWER = 1.55
"""A model's prior weight is the share of its species that are seen, to this power."""
_STEEP_FROM = 2.5
"""A model is steep if it leaves over this many times as many species unseen as Chao's bound
implies. For exponential abundances, the factor is 2."""

_GRID_STEP = 0.05
_LOG_RATES = (np.arange(1024) - 640) * _GRID_STEP
"""The grid of log λ on which the densities are computed."""


class Models(NamedTuple):
    """What each model predicts for one design of survey. They are in rising order of `odds`."""

    odds: Array
    """The number of unseen species for each species that is seen 1 to `MAX_COUNT` times."""
    log_probabilities: Array
    """A row for each of those counts, with its log probability among them. One more row holds the
    log prior, so that a single matrix product gives the log posterior."""
    is_steep: Array
    """1.0 for the steep models, and 0.0 for the others."""


@lru_cache(256)
def models(samples: float, fraction: float) -> Models:
    """`samples` is 0 for abundance data, and `fraction` is 0 for sampling with replacement."""
    p = _densities() @ _count_probabilities(samples, fraction) + 1e-9  # Models × counts from 0.
    p0, p1, p2 = p.T[:3]
    p_rare = p[:, 1:].sum(axis=1)
    odds = p0 / p_rare
    log_prior = _SEEN_POWER * np.log1p(-p0.clip(0, 0.9999))
    log_probabilities = np.vstack([np.log(p[:, 1:].T / p_rare), log_prior])
    is_steep = p0 > _STEEP_FROM * p1**2 / (2 * p2 + p1 * fraction / (1 - fraction))
    order = np.argsort(odds)
    return Models(
        odds[order],
        log_probabilities[:, order].astype(np.float32),
        is_steep[order].astype(np.float32),
    )


def nearest_design(samples: Array, fraction: Array) -> tuple[Array, Array]:
    """Round numbers of samples and fractions to a few values, so that surveys share their models.

    Above 24, numbers of samples have four steps to each doubling. Fractions have steps of 0.1 in
    their logit. A 0 stays 0 in both.
    """
    on_log_scale = np.round(2 ** (np.round(4 * np.log2(np.clip(samples, 1, 1024))) / 4))
    samples = np.where(samples == 1, 2, samples)
    samples = np.where(samples <= 24, samples, on_log_scale)
    logits = np.round(10 * scipy.special.logit(fraction).clip(-7, 5)) / 10
    rounded = scipy.special.expit(logits)
    # Samples are a fraction of a whole number of plots, of which at least one was not sampled.
    plots = np.maximum(np.round(samples / rounded), samples + 1)
    rounded = np.where(samples > 0, samples / plots, rounded)
    return samples, np.where(fraction > 0, rounded, 0)


@cache
def _densities() -> Array:
    """Models × `_LOG_RATES`: the distribution of log λ, from its characteristic function."""
    t = -2j * np.pi * np.fft.rfftfreq(len(_LOG_RATES), _GRID_STEP)
    transforms = np.vstack([_smooth_transforms(t), _two_class_transforms(t)])
    return np.asarray(np.fft.irfft(transforms).clip(0))


def _smooth_transforms(t: Array) -> Array:
    """E[exp(t·log λ)] of each smooth model: the product of those of its independent terms."""
    u_location, u_rare, u_core, u_common, u_bend = halton(_N_SMOOTH, 5)[:, :, None]
    rare = _RARE.quantile(u_rare)
    has_rare_tail = rare > 0
    further_zeros = np.where(has_rare_tail, _FURTHER_ZEROS, 0)
    core = _CORE.more_often_zero(further_zeros).quantile(u_core) + _GRID_STEP
    common = _COMMON.more_often_zero(further_zeros).quantile(u_common)
    bend = np.where(has_rare_tail, _BEND.quantile(u_bend) + 0.02, 0)
    shape = np.divide(bend, rare, out=np.ones_like(rare), where=has_rare_tail)
    low, high = np.log(_LOCATION_RANGE)
    location = _between(low, high, u_location)
    shift = location - bend * scipy.special.digamma(shape + 1) - _LOG_RATES[0]
    log_gamma = scipy.special.loggamma(shape + bend * t) - scipy.special.gammaln(shape)
    return np.asarray(np.exp(shift * t + (core * t) ** 2 / 2 + log_gamma) / (1 - common * t))


def _two_class_transforms(t: Array) -> Array:
    """E[exp(t·log λ)] of each two-class model, smoothed by one step of the grid."""
    u_location, u_distance, u_share = halton(_N_TWO_CLASS, 3)[:, :, None]
    location = _between(*_RARER_LOG_RATE_RANGE, u_location)
    distance = _between(*_CLASS_DISTANCE_RANGE, u_distance)
    share = _between(*_COMMONER_SHARE_RANGE, u_share)
    rarer = np.exp((location - _LOG_RATES[0]) * t + (_GRID_STEP * t) ** 2 / 2)
    return np.asarray(rarer * (1 - share + share * np.exp(distance * t)))


def _between(low: float, high: float, u: Array) -> Array:
    return low + (high - low) * u


def _count_probabilities(samples: float, fraction: float) -> Array:
    """`_LOG_RATES` × counts from 0: the probability that a species of that rate has that count."""
    x = np.arange(MAX_COUNT + 1.0)
    rate = np.exp(_LOG_RATES)[:, None]
    if not samples:  # The counts are of individuals.
        if not fraction:
            return _poisson(x, rate)
        individuals = np.maximum(np.round(rate / fraction), 1)
        return _binomial(x, individuals, fraction)
    x = x[x <= samples]
    chance_in_sample = -np.expm1(-rate / samples)
    if not fraction:
        return _binomial(x, samples, chance_in_sample)
    plots = round(samples / fraction)
    occupied = np.maximum(np.round(chance_in_sample * plots), 1)
    return _hypergeometric(x, plots, occupied, samples)


def _poisson(x: Array, rate: Array) -> Array:
    return np.asarray(np.exp(x * np.log(rate) - rate - scipy.special.gammaln(x + 1)))


def _binomial(x: Array, n: Array | float, p: Array | float) -> Array:
    log_powers = scipy.special.xlogy(x, p) + scipy.special.xlog1py(np.maximum(n - x, 0), -p)
    return np.asarray(np.exp(_log_choose(n, x) + log_powers))


def _hypergeometric(x: Array, plots: int, occupied: Array, samples: float) -> Array:
    log_ways = _log_choose(occupied, x) + _log_choose(plots - occupied, samples - x)
    return np.asarray(np.exp(log_ways - _log_choose(plots, np.array(samples))))


def _log_choose(n: Array | float, k: Array) -> Array:
    gammaln = scipy.special.gammaln
    return np.asarray(gammaln(n + 1) - gammaln(k + 1) - gammaln(np.maximum(n - k + 1, 0)))
