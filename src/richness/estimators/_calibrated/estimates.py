"""The calibrated estimate and interval, from the posterior of the number of unseen species."""

from __future__ import annotations

from functools import cache
from typing import NamedTuple

import numpy as np
import scipy

from richness._base.progress import tracked
from richness._counts.arrays import Array, blocks
from richness.estimators._calibrated.models import (
    MAX_COUNT,
    N_MODELS,
    Models,
    models,
    nearest_design,
)
from richness.estimators._engine.draws import halton
from richness.estimators._engine.notes import Note, flags
from richness.estimators._engine.records import Classes, Fit

HIGHEST_LEVEL = 0.999
_ESTIMATE_QUANTILE = 0.42
"""The posterior quantile that is the estimate. The median runs high among even species."""
_STRAINED_FROM = 0.25
"""The posterior probability of the steep models above which the note `strained` is set."""
_MOST_EVIDENCE = 320
"""No model is exactly right, so the likelihood is tempered to that of fewer species than this."""
_MODELS_PER_BIN = 16
"""This many models of neighbouring odds form one bin of the posterior distribution."""


class _Posterior(NamedTuple):
    odds: Array
    """Assemblages × draws: evenly spaced posterior quantiles of `Models.odds`, in rising order."""
    mean_unseen: Array
    """The expected number of unseen species at each of those odds."""
    steep_probability: Array
    """For each assemblage, the posterior probability of the steep models."""


def check_level(level: float) -> None:
    if level > HIGHEST_LEVEL:
        raise ValueError(f"This method takes a level of at most {HIGHEST_LEVEL}, not {level}.")


def richness(classes: Classes, level: float) -> Fit:
    """Richness with an interval that is built to hold the truth as often as it says.

    Some four thousand distributions of abundance are weighed by how well they fit the rare
    species, and the interval spans what they imply. The method is our own, and not
    peer-reviewed. It can't bound species that are too rare ever to be seen: heed the note
    `strained`. Give `fraction` for sampling without replacement.
    """
    check_level(level)
    symbols = classes.symbols
    observed = symbols["D"]
    # A power of two that leaves a dozen draws or more beyond each limit.
    n_draws = max(512, 2 ** int(np.ceil(np.log2(25 / (1 - level)))))
    n_in_tail = int((1 - level) / 2 * n_draws)
    ranks, z = _quasi_random_draws(n_draws)
    unseen, se, fewest, most, steep_probability = np.zeros((5, len(observed)))
    usable = np.flatnonzero((observed > 0) & (symbols["n"] > 1))
    steps = blocks(len(usable), max(N_MODELS, 4 * n_draws), 2**19)
    for block in tracked(steps, len(usable), "Calibrating"):
        rows = usable[block]
        f = classes.sizes[rows, :MAX_COUNT]
        posterior = _posterior(f, symbols["samples"][rows], symbols["q"][rows], n_draws)
        drawn = negative_binomial_quantile(
            z, posterior.mean_unseen[:, ranks], posterior.odds[:, ranks]
        )
        drawn = np.sort(drawn, axis=1)
        unseen[rows] = posterior.mean_unseen[:, int(_ESTIMATE_QUANTILE * n_draws)]
        se[rows] = drawn.std(axis=1)
        fewest[rows], most[rows] = drawn[:, n_in_tail], drawn[:, -1 - n_in_tail]
        steep_probability[rows] = posterior.steep_probability
    estimate = observed + unseen
    lower = np.minimum(observed + fewest, estimate)
    upper = np.maximum(observed + most, estimate)
    is_strained = (steep_probability > _STRAINED_FROM) | (unseen > observed)
    return Fit(np.array([estimate, se, lower, upper]), flags({Note.STRAINED: is_strained}))


@cache
def _quasi_random_draws(n_draws: int) -> tuple[Array, Array]:
    """For each draw, which posterior quantile it takes, and a normal deviate for its count."""
    odds_ranks, count_ranks = halton(n_draws, 2).argsort(axis=1).argsort(axis=1)
    return odds_ranks, scipy.special.ndtri((count_ranks + 0.5) / n_draws).astype(np.float32)


def negative_binomial_quantile(z: Array, mean: Array, odds: Array | float) -> Array:
    """The quantile at the normal deviate `z`, by the Cornish–Fisher expansion.

    The variance is mean·(1 + odds). The result is continuous: a count of 0 spans up to one half.
    """
    sd, skew = np.sqrt(mean * (1 + odds)), (1 + 2 * odds) / 6
    z = np.maximum(z, -sd / (2 * skew))  # Below this, the parabola in z would rise again.
    return np.where(mean > 0, np.maximum(mean + z * sd + (z * z - 1) * skew, 0), 0)


def _posterior(f: Array, samples: Array, fraction: Array, n_draws: int) -> _Posterior:
    """Weigh the models by the frequency counts `f`, which are assemblages × counts from 1.

    `samples` is 0 for abundance data, and `fraction` is 0 for sampling with replacement.
    """
    rounded_samples, rounded_fraction = nearest_design(samples, fraction)
    # As complex numbers, the distinct pairs are found quickly.
    designs, design_of = np.unique(rounded_samples + 1j * rounded_fraction, return_inverse=True)
    odds = np.empty((len(f), n_draws), np.float32)
    steep_probability = np.empty(len(f))
    for i, design in enumerate(designs):
        rows = design_of == i
        candidates = models(samples=design.real, fraction=design.imag)
        weights = _posterior_weights(f[rows], candidates)
        odds[rows] = _weighted_quantiles(weights, candidates.odds, n_draws)
        steep_probability[rows] = weights @ candidates.is_steep / weights.sum(axis=1)
    steep_probability[fraction == 1] = 0  # A census misses nothing.
    odds *= ((1 - fraction) / (1 - rounded_fraction))[:, None]
    rare_species = f.sum(axis=1, keepdims=True, dtype=np.float32)
    return _Posterior(odds, odds * (rare_species + 0.5), steep_probability)


def _posterior_weights(f: Array, candidates: Models) -> Array:
    """Assemblages × models: the prior times the tempered likelihood, scaled to a maximum of 1."""
    n_counts = len(candidates.log_probabilities) - 1
    tempered = f[:, :n_counts] / (1 + f.sum(axis=1, keepdims=True) / _MOST_EVIDENCE)
    exponents = np.column_stack([tempered, np.ones(len(f))])  # The prior counts once.
    log_weights = exponents.astype(np.float32) @ candidates.log_probabilities
    log_weights -= log_weights.max(axis=1, keepdims=True)
    np.maximum(log_weights, -25, out=log_weights)
    return np.asarray(np.exp(log_weights, out=log_weights))


def _weighted_quantiles(weights: Array, odds: Array, n_draws: int) -> Array:
    """For each row of `weights`, evenly spaced quantiles of the models' rising `odds`."""
    n_rows = len(weights)
    # A matrix product adds up the bins more quickly than `sum` does.
    binned = weights.reshape(-1, _MODELS_PER_BIN) @ np.ones(_MODELS_PER_BIN, np.float32)
    binned = binned.reshape(n_rows, -1)
    cumulative = np.column_stack([np.zeros(n_rows), binned.cumsum(axis=1, dtype=float)])
    edges = np.append(odds[::_MODELS_PER_BIN], odds[-1])
    # With each row's number added, all the distribution functions are one rising line, and one
    # interpolation serves them all.
    offsets = np.arange(n_rows)[:, None]
    line = (offsets + cumulative / cumulative[:, -1:]).ravel()
    wanted = offsets + (np.arange(n_draws) + 0.5) / n_draws
    return np.asarray(np.interp(wanted, line, np.tile(edges, n_rows)))
