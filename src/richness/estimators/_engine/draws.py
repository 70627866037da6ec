"""Random counts for bootstraps, and the standard deviations of the draws.

A count is drawn as the quantile at a uniform number, and every assemblage uses the same uniform
numbers. Its result therefore does not depend on the other assemblages of the call or on their
order, as it would if they took turns on one random stream.
"""

from __future__ import annotations

from statistics import NormalDist

import numpy as np
import scipy

from richness._counts.arrays import Array

_EXACT_BELOW = 10
"""The mean below which a quantile is found by adding up probabilities."""


def uniforms(seed: int, n_variables: int, n_draws: int) -> Array:
    """Independent rows of stratified uniform numbers (a Latin hypercube).

    A row is the same however many rows follow it.
    """
    order, jitter = np.random.default_rng(seed).random((n_variables, 2, n_draws)).swapaxes(0, 1)
    return np.asarray((order.argsort(axis=1) + jitter) / n_draws).clip(1e-12, 1 - 1e-12)


def halton(n_points: int, n_variables: int) -> Array:
    """The Halton sequence, as variables × points, which fills the unit cube evenly.

    It is computed here because `scipy.stats`, which has it too, takes a second to import.
    """
    bases = np.array([2, 3, 5, 7, 11, 13, 17])[:n_variables, None]
    rest = np.arange(1, n_points + 1)
    place_value = 1 / bases
    points = np.zeros((n_variables, n_points))
    while rest.any():
        rest, digits = np.divmod(rest, bases)
        points = points + digits * place_value
        place_value = place_value / bases
    return points


def binomial(u: Array, n: Array, p: Array) -> Array:
    """The binomial quantile at `u`. SciPy's own is too slow for millions of draws."""
    z = scipy.special.ndtri(u)
    # Where success is the likelier outcome, count the failures instead.
    is_mirrored = p > 0.5
    u = np.where(is_mirrored, 1 - u, u)
    z = np.where(is_mirrored, -z, z)
    p = np.minimum(p, 1 - p)
    u, z, n, p = np.broadcast_arrays(u, z, n, p)
    is_small = n * p < _EXACT_BELOW
    is_large = ~is_small
    counts = np.empty(u.shape)
    counts[is_small] = _by_summing(u[is_small], n[is_small], p[is_small])
    counts[is_large] = _by_expansion(z[is_large], n[is_large], p[is_large])
    return np.where(is_mirrored, n - counts, counts)


def _by_summing(u: Array, n: Array, p: Array) -> Array:
    """Add up the probabilities of the counts 0, 1, 2, … until they reach `u`."""
    counts = np.zeros(len(u))
    odds = p / (1 - p)
    probability = np.exp(n * np.log1p(-p))
    remaining = u - probability
    unfinished = np.arange(len(u))
    k = 0
    while len(unfinished):
        keep = np.flatnonzero((remaining > 0) & (probability > 0) & (n > k))
        unfinished, remaining, probability = unfinished[keep], remaining[keep], probability[keep]
        n, odds = n[keep], odds[keep]
        probability *= odds * (n - k) / (k + 1)
        remaining -= probability
        k += 1
        counts[unfinished] = k
    return counts


def _by_expansion(z: Array, n: Array, p: Array) -> Array:
    """The Cornish–Fisher expansion: about one quantile in a thousand is off, and then by one."""
    pq = p * (1 - p)
    sd = np.sqrt(n * pq)
    skew = (2 + 2 * p + (1 - 2 * p) * z * z) / 6
    kurtosis = z * (14 * pq - 2 - (1 + 2 * pq) * z * z) / (72 * sd)
    return np.asarray(np.clip(np.floor(n * p + sd * z + skew + kurtosis), 0, n))


def multinomial(u: Array, expected: Array, total: Array) -> Array:
    """Assign round(total) species at random to classes of the `expected` sizes.

    The species that are left over form an unseen class, which is not returned. `u` is classes ×
    draws, `expected` is assemblages × classes, and the result is assemblages × draws × classes.
    """
    n_classes, n_draws = expected.shape[1], u.shape[1]
    draws = np.zeros((n_classes, len(total), n_draws))
    unassigned = np.round(total)[:, None] + np.zeros(n_draws)
    expected_from_here = total[:, None] - np.cumsum(expected, axis=1) + expected
    for i in np.flatnonzero(expected.any(axis=0)):
        rows = np.flatnonzero(expected[:, i])
        chance = np.minimum(expected[rows, i] / expected_from_here[rows, i], 1)
        draws[i, rows] = binomial(u[i], unassigned[rows], chance[:, None])
        unassigned -= draws[i]
    return np.moveaxis(draws, 0, -1)


def standard_deviation(draws: Array) -> Array:
    """The standard deviation of the finite draws along the last axis."""
    is_finite = np.isfinite(draws)
    n = is_finite.sum(axis=-1)
    mean = np.where(is_finite, draws, 0).sum(axis=-1) / n
    squares = (np.where(is_finite, draws - mean[..., None], 0) ** 2).sum(axis=-1)
    return np.where(n > 1, np.sqrt(squares / (n - 1)), np.nan)


def standard_deviation_from_sums(n: Array, total: Array, squares: Array) -> Array:
    """The standard deviation of `n` draws, from their sum and the sum of their squares."""
    return np.where(n > 1, np.sqrt(np.maximum(squares - total**2 / n, 0) / (n - 1)), np.nan)


def winsorized_standard_deviation(draws: Array, tail: float = 0.1) -> Array:
    """The standard deviation after the share `tail` of the draws is clipped at each end.

    It is scaled to agree with the plain one for normal draws. Where a few draws divide by almost
    zero, those few would otherwise decide the result.
    """
    last = np.maximum(np.isfinite(draws).sum(axis=-1, keepdims=True) - 1, 0)
    n_clipped = np.floor(tail * last).astype(int)
    ordered = np.sort(draws, axis=-1)
    low = np.take_along_axis(ordered, n_clipped, axis=-1)
    high = np.take_along_axis(ordered, last - n_clipped, axis=-1)
    z = NormalDist().inv_cdf(1 - tail)
    variance_of_clipped_normal = 1 - 2 * z * NormalDist().pdf(z) + 2 * tail * (z * z - 1)
    winsorized = standard_deviation(draws.clip(low, high)) / np.sqrt(variance_of_clipped_normal)
    can_winsorize = ((low < high) & (n_clipped > 0))[..., 0]
    return np.where(can_winsorize, winsorized, standard_deviation(draws))
