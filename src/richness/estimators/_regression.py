"""Standard errors of least squares that allow for unequal variances and for clusters.

The variance is the bias-reduced sandwich, CR2, with Satterthwaite's degrees of freedom (Bell &
McCaffrey 2002). Without clusters it is HC2, which for two groups is the variance of Welch's test.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import scipy

from richness._counts.arrays import Array, blocks

_NOTHING = 1e-8


class ContrastTests(NamedTuple):
    """Contrasts × responses. NaN where the clusters leave nothing to judge a contrast by."""

    coefficient: Array
    se: Array
    lower: Array
    upper: Array
    p: Array


class StandardErrors(NamedTuple):
    se: Array
    freedom: Array
    least: Array
    """The standard error that the responses' own sampling variances alone would give."""

    @np.errstate(all="ignore")
    def test(self, value: Array, level: float) -> ContrastTests:
        """However well a few points happen to agree, they are no surer than their counts allow."""
        both = np.array([self.se, self.least])
        freedom = np.array([self.freedom, np.full_like(self.se, 1e15)])
        reach = (scipy.special.stdtrit(freedom, 0.5 + level / 2) * both).max(axis=0)
        t = np.where(np.abs(value) < 1e-12, 0, np.abs(value)) / np.maximum(both, 1e-300)
        p = 2 * scipy.special.stdtr(freedom, -t).max(axis=0)
        return ContrastTests(value, both.max(axis=0), value - reach, value + reach, p)


@np.errstate(all="ignore")
def standard_errors(
    design: Array, residuals: Array, least: Array, clusters: Array | None, contrasts: Array
) -> StandardErrors:
    """Of some `contrasts` of the coefficients, one in each row. `least` is for each response."""
    basis, triangle = np.linalg.qr(design)
    count, width = basis.shape
    numbers = np.arange(count) if clusters is None else clusters
    add = scipy.sparse.csr_array((np.ones(count), (numbers, np.arange(count))))
    corrected, pinned = _corrected(basis, numbers)
    pooled = (residuals**2).sum(axis=0) / (count - width)
    se, freedom, floor = np.empty((3, len(contrasts), residuals.shape[1]))
    for block in blocks(len(contrasts), count * width):
        along = scipy.linalg.solve_triangular(triangle, contrasts[block].T, trans="T")
        weights, unjudged = corrected @ along, ((pinned @ along) ** 2).sum(axis=0)[:, None]
        variance = np.array(
            [((add @ (weights * e[:, None])) ** 2).sum(axis=0) for e in residuals.T]
        ).T
        share = unjudged / (along**2).sum(axis=0)[:, None]
        if clusters is None:  # A level with one assemblage borrows the others' variance.
            variance += unjudged * pooled
        else:
            variance = np.where(share > _NOTHING, np.nan, variance)
        se[block], floor[block] = np.sqrt(variance), np.sqrt((basis @ along).T ** 2 @ least)
        own = _freedom(add, basis, weights)[:, None]
        freedom[block] = np.where(share > 1 - _NOTHING, count - width, own)
    return StandardErrors(se, freedom, floor)


def _corrected(basis: Array, clusters: Array) -> tuple[Array, Array]:
    """Each cluster's rows times (I − H)^−½, and their part that the fit passes through exactly."""
    corrected, pinned = np.empty((2, *basis.shape))
    order, sizes = np.argsort(clusters, kind="stable"), np.bincount(clusters)
    for size in np.unique(sizes):
        rows = order[sizes[clusters[order]] == size].reshape(-1, size)
        left, values, right = np.linalg.svd(basis[rows], full_matrices=False)
        is_free = 1 - values**2 > _NOTHING
        scale = np.where(is_free, values / np.sqrt(1 - values**2), 0)
        corrected[rows] = left * scale[:, None] @ right
        pinned[rows] = left * ~is_free[:, None] @ right
    return corrected, pinned


def _freedom(add: scipy.sparse.csr_array, basis: Array, weights: Array) -> Array:
    own = (add @ weights**2).T
    products = (weights[:, :, None] * basis[:, None]).reshape(len(basis), -1)
    fitted = (add @ products).reshape(-1, weights.shape[1], basis.shape[1]).swapaxes(0, 1)
    lengths = (fitted**2).sum(axis=2)
    squares = (own**2 - 2 * own * lengths).sum(axis=1)
    squares += ((fitted.swapaxes(1, 2) @ fitted) ** 2).sum(axis=(1, 2))
    return np.asarray((own - lengths).sum(axis=1) ** 2 / squares)
