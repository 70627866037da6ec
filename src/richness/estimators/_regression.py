"""Standard errors and tests for a least-squares regression, with unequal variances and clusters.

The variance is the bias-reduced sandwich, CR2, with Satterthwaite's degrees of freedom (Bell &
McCaffrey 2002). Without clusters it is HC2, which for two groups is the variance of Welch's test.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import scipy

from richness._counts.arrays import Array, blocks
from richness.estimators._engine.uncertainty import NORMAL_FREEDOM

_TOLERANCE = 1e-8
"""A proportion this close to 0 or 1, such as a leverage, is taken as exactly that."""


class ContrastTests(NamedTuple):
    """Each field is contrasts × responses. A contrast that rests on one cluster has a NaN test."""

    coefficient: Array
    se: Array
    lower: Array
    upper: Array
    p: Array


class StandardErrors(NamedTuple):
    """Each field is contrasts × responses."""

    se: Array
    """The sandwich standard error."""
    freedom: Array
    """Its degrees of freedom."""
    sampling_se: Array
    """The standard error that the responses' own sampling variances alone would give."""

    @np.errstate(all="ignore")
    def test(self, value: Array, level: float) -> ContrastTests:
        """Test the contrasts' values with both standard errors, and keep the more cautious result.

        A few assemblages may fit the model closely by chance, but the fit can't be more precise
        than their own counts allow.
        """
        both = np.array([self.se, self.sampling_se])
        freedom = np.array([self.freedom, np.full_like(self.se, NORMAL_FREEDOM)])
        half_width = (scipy.special.stdtrit(freedom, 0.5 + level / 2) * both).max(axis=0)
        magnitude = np.where(np.abs(value) < 1e-12, 0, np.abs(value))
        t = magnitude / np.maximum(both, 1e-300)
        p = 2 * scipy.special.stdtr(freedom, -t).max(axis=0)
        return ContrastTests(value, both.max(axis=0), value - half_width, value + half_width, p)


@np.errstate(all="ignore")
def standard_errors(
    design: Array,
    residuals: Array,
    sampling_variances: Array,
    clusters: Array | None,
    contrasts: Array,
) -> StandardErrors:
    """The standard errors of some `contrasts` of the coefficients, one in each row.

    `residuals` and `sampling_variances` are assemblages × responses. `clusters` numbers each
    assemblage's cluster from 0.
    """
    Q, R = np.linalg.qr(design)
    n_rows, n_terms = Q.shape
    codes = np.arange(n_rows) if clusters is None else clusters
    sum_by_cluster = scipy.sparse.csr_array((np.ones(n_rows), (codes, np.arange(n_rows))))
    adjusted, fitted_exactly = _adjust_for_leverage(Q, codes)
    pooled_variance = (residuals**2).sum(axis=0) / (n_rows - n_terms)
    se, freedom, sampling_se = np.empty((3, len(contrasts), residuals.shape[1]))
    for block in blocks(len(contrasts), n_rows * n_terms):
        # A contrast's estimate is (Q·direction)ᵀ times the response.
        direction = scipy.linalg.solve_triangular(R, contrasts[block].T, trans="T")
        weights = adjusted @ direction
        variance = np.column_stack(
            [((sum_by_cluster @ (weights * e[:, None])) ** 2).sum(axis=0) for e in residuals.T]
        )
        # No residual shows the variance of the part of a contrast that is fitted exactly.
        exact_part = ((fitted_exactly @ direction) ** 2).sum(axis=0)[:, None]
        exact_share = exact_part / (direction**2).sum(axis=0)[:, None]
        if clusters is None:  # A level with one assemblage borrows the others' variance.
            variance += exact_part * pooled_variance
        else:
            variance = np.where(exact_share > _TOLERANCE, np.nan, variance)
        se[block] = np.sqrt(variance)
        sampling_se[block] = np.sqrt((Q @ direction).T ** 2 @ sampling_variances)
        satterthwaite = _satterthwaite(sum_by_cluster, Q, weights)[:, None]
        freedom[block] = np.where(exact_share > 1 - _TOLERANCE, n_rows - n_terms, satterthwaite)
    return StandardErrors(se, freedom, sampling_se)


def _adjust_for_leverage(Q: Array, clusters: Array) -> tuple[Array, Array]:
    """Each cluster's rows of Q times (I − H)^−½, where H is its block of the hat matrix.

    That is undefined in the directions that have a leverage of 1, where the fit passes through
    the data exactly. Those are left out of the first result, and are the second.
    """
    adjusted, fitted_exactly = np.empty((2, *Q.shape))
    order, sizes = np.argsort(clusters, kind="stable"), np.bincount(clusters)
    for size in np.unique(sizes):
        rows = order[sizes[clusters[order]] == size].reshape(-1, size)
        left, singular, right = np.linalg.svd(Q[rows], full_matrices=False)
        leverage = singular**2
        has_residual = 1 - leverage > _TOLERANCE
        scale = np.where(has_residual, singular / np.sqrt(1 - leverage), 0)
        adjusted[rows] = (left * scale[:, None]) @ right
        fitted_exactly[rows] = np.where(has_residual[:, None], 0, left) @ right
    return adjusted, fitted_exactly


def _satterthwaite(sum_by_cluster: scipy.sparse.csr_array, Q: Array, weights: Array) -> Array:
    """Each contrast's degrees of freedom, tr(G)²/tr(G²), with G = diag(d) − B·Bᵀ.

    For each cluster, d is the sum of its squared `weights`, and B the weighted sum of its rows of
    Q. G is clusters × clusters, and is never formed.
    """
    d = (sum_by_cluster @ weights**2).T
    products = (weights[:, :, None] * Q[:, None]).reshape(len(Q), -1)
    B = (sum_by_cluster @ products).reshape(-1, weights.shape[1], Q.shape[1]).swapaxes(0, 1)
    squared_norms = (B**2).sum(axis=2)
    trace = (d - squared_norms).sum(axis=1)
    trace_of_square = (d**2 - 2 * d * squared_norms).sum(axis=1)
    trace_of_square += ((B.swapaxes(1, 2) @ B) ** 2).sum(axis=(1, 2))
    return np.asarray(trace**2 / trace_of_square)
