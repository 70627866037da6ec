"""The diversity of the species that have at least `c` reads in a subsample.

A species below `c` in a sample is below `c` in every part of it, so these expectations don't depend
on the counts that were removed. `J` is what remains of a count `x` when `m` of a sample's `total`
reads are drawn, and a species is "kept" if J ≥ c.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import scipy

from richness._base.progress import tracked
from richness._counts.arrays import Array, blocks_by_cost
from richness._counts.spectrum import Spectrum
from richness.estimators._curves import terms

_SECANT_STEPS = 12
"""After so many steps, the search for a subsample's size goes on by halving."""
_PRIOR_SHAPE = -0.5
"""For the variance, the species' expected counts λ are taken to have a density ∝ λ^(shape − 1).
That lies between the log-series, at 0, and Zipf's law, at −1."""
_SMALLEST_VARIANCE = 1 / 8
"""As a multiple of the squared effect of one species with `c` reads, as for the curves."""
_NEAR_ORDER_ONE = 1e-5
"""An order this close to 1 is taken as 1, since the general formula loses its digits there."""


class LogDiversity(NamedTuple):
    """Each field is samples × orders."""

    value: Array
    variance: Array
    """That of `value`, if reads are independent."""


class _Kept(NamedTuple):
    """The expected reads and weights of the kept species, for each of some counts or samples."""

    reads: Array
    weights: Array
    """A row for each order: the sum of `terms.weight`, which at order 0 counts the species."""


def log_diversity(spectrum: Spectrum, n: Array, c: int, orders: Sequence[float]) -> LogDiversity:
    """The log Hill numbers of each sample at `n` expected kept reads.

    The spectrum has no count below `c`, and each `n` lies between `c` and its sample's total.
    """
    orders = [1 if abs(order - 1) < _NEAR_ORDER_ONE else order for order in orders]
    value, variance = np.empty((2, spectrum.size, len(orders)))
    repeats = _chances_on_repeating(c)
    cost = 2 * np.bincount(spectrum.rows, minlength=spectrum.size) + repeats.shape[1]
    for block in tracked(blocks_by_cost(cost, 2**16), spectrum.size, "Samples"):
        samples = _Subsamples(spectrum[np.arange(block.start, block.stop)], n[block], c, orders)
        value[block], variance[block] = samples.log_diversity().T, samples.variance(repeats).T
    # No more than n/c species can be kept, which bounds the variance where few reads are.
    return LogDiversity(value, np.minimum(variance, np.log1p(n[:, None] / c) ** 2 / 4))


class _Subsamples:
    """Some samples, each between the two whole sizes at which it keeps about `n` reads."""

    def __init__(self, spectrum: Spectrum, n: Array, c: int, orders: Sequence[float]) -> None:
        self.spectrum, self.n, self.c, self.orders = spectrum, n, c, orders
        self.total = spectrum.sum(spectrum.counts).astype(float)
        self.size = _least_size(spectrum, self.total, n, c)
        largest = np.maximum.reduceat(spectrum.counts, np.unique(spectrum.rows, True)[1])
        self.scale = np.maximum(largest * self.size / self.total, c)

        rows, x = spectrum.rows, spectrum.counts
        self.of_counts = self._kept(rows, x, self.size)
        above = self._summed(self.of_counts)
        below = self._summed(self._kept(rows, x, self.size - 1))
        self.slope = (above.weights - below.weights) / (above.reads - below.reads)
        """How the weights grow with the kept reads."""
        self.weights = above.weights - self.slope * (above.reads - n)

    def _kept(self, rows: Array, x: Array, size: Array) -> _Kept:
        m, total, scale = size[rows], self.total[rows], self.scale[rows]
        return _kept(x.astype(float), m, total, self.c, scale, self.orders)

    def _summed(self, kept: _Kept) -> _Kept:
        weights = [self.spectrum.sum(of_order) for of_order in kept.weights]
        return _Kept(self.spectrum.sum(kept.reads), np.array(weights))

    def log_diversity(self) -> Array:
        """Orders × samples."""
        result = np.empty_like(self.weights)
        for i, q in enumerate(self.orders):
            if q == 1:
                result[i] = np.log(self.n) - self.weights[i] / self.n
            else:
                result[i] = (np.log(self.weights[i]) + q * np.log(self.scale / self.n)) / (1 - q)
        return np.asarray(result)

    def _effect(self, rows: Array, kept: _Kept) -> Array:
        """Orders × counts: what a species adds to the log diversity, at the same kept reads."""
        effect = np.empty_like(kept.weights)
        for i, q in enumerate(self.orders):
            displaced = self.slope[i, rows] * kept.reads
            if q == 1:
                effect[i] = (displaced - kept.weights[i]) / self.n[rows]
                continue
            whole = self.weights[i, rows]
            share = kept.weights[i] / whole
            # At a high order, a count above all that were seen would outweigh the whole sum.
            share = np.where(share > 1, 1 + np.log(share), share)
            effect[i] = (share - displaced / whole) / (1 - q)
        return effect

    def variance(self, repeats: Array) -> Array:
        """Orders × samples: the sum of each species' own variance.

        That is half the expected squared change in its effect if the sample were taken again. For
        a high count, where the effect is smooth, the jackknife's term gives it more quickly.
        """
        rows, x, count = self.spectrum.rows, self.spectrum.counts, self.spectrum.size
        effect = self._effect(rows, self.of_counts)
        own = np.empty_like(effect)

        is_high = x >= len(repeats)
        one_less = self._effect(rows[is_high], self._kept(rows[is_high], x[is_high] - 1, self.size))
        own[:, is_high] = x[is_high] * (effect[:, is_high] - one_less) ** 2

        grid_rows, grid_counts = np.indices((count, repeats.shape[1])).reshape(2, -1)
        grid_counts = np.minimum(grid_counts, self.total[grid_rows])
        grid = self._effect(grid_rows, self._kept(grid_rows, grid_counts, self.size))
        grid = grid.reshape(len(self.orders), count, -1)
        now = grid[..., : len(repeats)]
        change = now**2 * repeats.sum(axis=1) - 2 * now * (grid @ repeats.T) + grid**2 @ repeats.T
        own[:, ~is_high] = change[:, rows[~is_high], x[~is_high]]

        variance = np.array([self.spectrum.sum(of_order) for of_order in own])
        return np.asarray(np.maximum(variance, _SMALLEST_VARIANCE * grid[..., self.c] ** 2))


def _chances_on_repeating(c: int) -> Array:
    """Low counts × counts: half the chance that a species has the second in another such sample.

    A fall below `c` has its whole chance. It also stands for the opposite change, of a species that
    was removed and would be kept, which is just as likely.
    """
    n_low = 2 * c + 12
    shape = np.maximum(np.arange(n_low), 1)[:, None] + _PRIOR_SHAPE
    other = np.arange(n_low + int(6 * np.sqrt(2 * n_low)))
    log_gamma = scipy.special.gammaln
    log_ways = log_gamma(shape + other) - log_gamma(shape) - log_gamma(other + 1)
    negative_binomial = np.exp(log_ways - (shape + other) * np.log(2))
    return np.asarray(np.where(other < c, negative_binomial, negative_binomial / 2))


def _least_size(spectrum: Spectrum, total: Array, n: Array, c: int) -> Array:
    """The least whole size of a subsample that is expected to keep `n` reads or more."""
    too_small, enough = np.ceil(n) - 1, total.copy()
    # The secant runs through the last two sizes that were tried. The whole sample keeps all.
    last_size, last_reads = total.copy(), total.copy()
    guess = np.where(n < total, np.sqrt(n * total), total - 1)
    step = 0
    while len(open_rows := np.flatnonzero(enough - too_small > 1)):
        low, high, target = too_small[open_rows], enough[open_rows], n[open_rows]
        size = np.ceil(guess[open_rows])
        size = np.where(np.isfinite(size) & (step < _SECANT_STEPS), size, (low + high) // 2)
        size = size.clip(low + 1, high - 1)
        part = spectrum[open_rows]
        m, totals = size[part.rows], total[open_rows][part.rows]
        reads = part.sum(_kept(part.counts.astype(float), m, totals, c, m, []).reads)
        is_enough = reads >= target
        too_small[open_rows] = np.where(is_enough, low, size)
        enough[open_rows] = np.where(is_enough, size, high)
        power = np.log(size / last_size[open_rows]) / np.log(reads / last_reads[open_rows])
        guess[open_rows] = size * (target / reads) ** power
        last_size[open_rows], last_reads[open_rows] = size, reads
        step += 1
    return enough


def _kept(x: Array, m: Array, total: Array, c: int, scale: Array, orders: Sequence[float]) -> _Kept:
    """The expectations over all values of J, less the parts of the values below `c`."""
    can_be_kept = (x >= c) & (m >= c)
    mean = x * m / total
    reads = np.where(can_be_kept, mean, 0)
    weights = np.zeros((len(orders), len(x)))
    at = np.flatnonzero(can_be_kept)
    for i, order in enumerate(orders):
        if order == 0:
            weights[i, at] = 1
        else:
            weights[i, at] = terms.mean_weight(x[at], m[at], total[at], scale[at], order)

    # Beyond this mean, the chance of a count below c is under 1e-15.
    at = np.flatnonzero(can_be_kept & (mean < c + 8 * np.sqrt(c) + 30) & (x + m - total < c))
    x, m, total, scale = x[at], m[at], total[at], scale[at]
    log_chance = _log_chance(c - 1, x, m, total)
    lost_reads, lost_weights = np.zeros(len(at)), np.zeros((len(orders), len(at)))
    for j in range(c - 1, -1, -1):
        chance = np.exp(log_chance)
        lost_reads += j * chance
        for i, order in enumerate(orders):
            lost_weights[i] += chance * terms.weight(np.array(float(j)), order, scale)
        log_chance += np.log(j * np.maximum(total - x - m + j, 0) / ((x - j + 1) * (m - j + 1)))
    reads[at] -= lost_reads
    weights[:, at] -= lost_weights
    return _Kept(np.maximum(reads, 0), np.maximum(weights, 0))


def _log_chance(j: int, x: Array, m: Array, total: Array) -> Array:
    """log P(J = j): the chance that j given reads are drawn, and none of the species' others."""
    log = terms.log_chance_lost(x - j, m - j, total - j, never_lost=np.inf)
    for drawn in range(j):
        log += np.log((x - drawn) * (m - drawn) / ((total - drawn) * (drawn + 1)))
    return log
