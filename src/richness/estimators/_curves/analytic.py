"""Analytic standard errors of curves, which take individuals or detections as independent.

To first order a statistic is Σ g(count) over the species, and the complex step gives g. Its
variance is then the sum of each species' own. The jackknife's term count·(g(count) − g(count − 1))²
estimates that, but is up to twice too large for a rare species, where g is far from linear. So each
rare species' term is multiplied by the ratio of the true variance to the jackknife's, averaged over
the rates of detection that the species is likely to have.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import scipy

from richness._counts.arrays import Array, Data
from richness._counts.spectrum import Spectrum
from richness.estimators._curves.accumulation import Accumulation, Statistic
from richness.estimators._curves.replicates import Replicates
from richness.estimators._engine.algebra import COMPLEX_STEP

_LARGEST_RARE_COUNT = 10
"""The terms of the species with a count up to this are corrected."""
N_LOW_COUNTS = 26
"""g is found for every count up to this, which is as high as a rare species' count may come out."""
_RATE_GRID = (np.arange(14) + 0.3) / 13.5
"""A rare species' possible rates of detection, as shares of the highest on the arcsine scale."""
_HIGHEST_MEAN_COUNT = 12
"""The expected count at that highest rate."""
_EM_ITERATIONS = 40
_MINIMUM_VARIANCE = 1 / 8
"""As a multiple of g(1)². It is half the variance that comes from a single species which is as
likely to be seen once as to be missed."""


class Variance(NamedTuple):
    """Each field is orders × assemblages × points."""

    value: Array
    """The variance, corrected for rare species."""
    jackknife: Array
    """The sum of the jackknife's terms, without that correction."""
    minimum: Array
    """The lower bound to which both were raised."""


class Influence(NamedTuple):
    """A statistic's variance, and the differences that it comes from."""

    variance: Variance
    differences: Array
    """g(x) − g(x − 1) for each of the spectrum's entries × (orders · points): the effect of one
    individual or detection of such a species."""


def influence(spectrum: Spectrum, n: Array, data: Data, statistic: Statistic) -> Influence:
    rows, x = spectrum.rows, spectrum.counts

    # g is needed at the counts seen, at one below each, and at all low counts up to n.
    low_rows, low_counts = np.nonzero(np.arange(N_LOW_COUNTS) < n[:, None])
    low_counts = low_counts + 1
    is_high = x > N_LOW_COUNTS
    replicates, cells = Replicates.perturbed(
        spectrum, np.append(low_rows, rows[is_high]), np.append(low_counts, x[is_high] - 1)
    )
    perturbed = statistic(Accumulation(replicates, n), np.arange(len(n)))
    n_orders, n_cells, _ = perturbed.shape
    g = np.moveaxis(perturbed.imag / COMPLEX_STEP, 1, 0).reshape(n_cells, -1)
    differences = g[cells] - np.where(x[:, None] > 1, g[cells - 1], 0)
    low_g = np.zeros((len(n), N_LOW_COUNTS + 1, g.shape[1]))
    low_g[low_rows, low_counts] = g[replicates.cell_count <= N_LOW_COUNTS]

    # An entry stands for species·x individuals or detections.
    sum_over_records = scipy.sparse.csr_array(
        (spectrum.species.astype(float) * x, (rows, np.arange(len(x)))), (len(n), len(x))
    )
    if data == "abundance":
        # The total is fixed, so the part of g that is proportional to the count does not vary.
        slope = sum_over_records @ differences / n[:, None]
        differences -= slope[rows]
        low_g -= slope[:, None] * np.arange(N_LOW_COUNTS + 1)[:, None]
        terms = differences**2
        # If there are only singletons, the smallest change is that two of them make a doubleton.
        has_only_singletons = spectrum.sum(x > 1) == 0
        smallest_change = np.where(has_only_singletons[:, None], low_g[:, 2], low_g[:, 1])
    else:
        terms = differences**2 * ((n[rows] - x) / (n[rows] - 1))[:, None]
        smallest_change = low_g[:, 1]

    corrected = terms.copy()
    is_rare = x <= _LARGEST_RARE_COUNT
    corrected[is_rare] *= _corrections(spectrum, n, low_g)[rows[is_rare], x[is_rare] - 1]
    minimum = _MINIMUM_VARIANCE * smallest_change**2

    def orders_first(values: Array) -> Array:
        return values.reshape(len(n), n_orders, -1).swapaxes(0, 1)

    variance = Variance(
        value=orders_first(np.maximum(sum_over_records @ corrected, minimum)),
        jackknife=orders_first(np.maximum(sum_over_records @ terms, minimum)),
        minimum=orders_first(minimum),
    )
    return Influence(variance, differences)


def _corrections(spectrum: Spectrum, n: Array, g: Array) -> Array:
    """Assemblages × rare counts × (orders · points): the true variance over the jackknife's."""
    count = np.arange(N_LOW_COUNTS + 1)
    size = n[:, None, None].astype(float)
    chances = _binomial_chances(n)
    true = chances @ g**2 - (chances @ g) ** 2
    weights = chances * (count * (size - count) / (size - 1))
    jackknife = weights[..., 1:] @ np.diff(g, axis=1) ** 2
    ratio_at_rate = np.nan_to_num(true / jackknife, nan=1).clip(0, 2)
    rate_given_count = _posterior_of_rates(spectrum, chances[..., 1 : _LARGEST_RARE_COUNT + 1])
    return np.asarray(rate_given_count.swapaxes(1, 2) @ ratio_at_rate)


def _binomial_chances(n: Array) -> Array:
    """Assemblages × rates × counts from 0: binomial probabilities, truncated to the low counts."""
    sizes, size_of = np.unique(n, return_inverse=True)
    n = sizes[:, None, None].astype(float)
    count = np.arange(1, N_LOW_COUNTS + 1)
    highest_angle = np.arcsin(np.sqrt(np.minimum(_HIGHEST_MEAN_COUNT / n, 1)))
    odds = np.tan(highest_angle * _RATE_GRID[:, None]) ** 2
    chances = np.ones((len(sizes), len(_RATE_GRID), N_LOW_COUNTS + 1))
    chances[..., 1:] = np.cumprod(odds * np.maximum(n - count + 1, 0) / count, axis=2)
    return np.asarray((chances / chances.sum(axis=2, keepdims=True))[size_of])


def _posterior_of_rates(spectrum: Spectrum, chances: Array) -> Array:
    """Assemblages × rates × rare counts: the probability of each rate, given a species' count.

    The prior is a mixture of the rates, which the EM algorithm fits to the frequency counts.
    """
    is_rare = spectrum.counts <= _LARGEST_RARE_COUNT
    f = np.zeros((spectrum.size, _LARGEST_RARE_COUNT, 1))
    f[spectrum.rows[is_rare], spectrum.counts[is_rare] - 1, 0] = spectrum.species[is_rare]
    chance_of_rare_count = chances.sum(axis=2, keepdims=True)
    by_count = chances.swapaxes(1, 2)
    weights = np.ones_like(chance_of_rare_count)
    for _ in range(_EM_ITERATIONS):
        expected_f = by_count @ weights + 1e-200
        weights *= chances @ (f / expected_f) / chance_of_rare_count
    joint = weights * chances
    return np.asarray(joint / (joint.sum(axis=1, keepdims=True) + 1e-200))
