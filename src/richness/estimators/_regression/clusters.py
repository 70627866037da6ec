"""The variance from independent clusters, such as sites that are revisited.

It is the bias-reduced sandwich, CR2, with Satterthwaite's degrees of freedom (Bell & McCaffrey
2002). Without clusters it is HC2, which for two groups is the variance of Welch's test.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np
import scipy

from richness._counts.arrays import Array, blocks

TOLERANCE = 1e-8
"""A proportion this close to 0 or 1, such as a leverage, is taken as exactly that."""
_MOST_PRODUCTS = 20_000_000
"""A hypothesis that takes more numbers than this gets a lower bound for its degrees of freedom."""


class Freedom(NamedTuple):
    """The degrees of freedom of each hypothesis's variance. For one direction they are equal."""

    of_matrix: Array
    """Those of a Wishart matrix that varies as much (Pustejovsky & Tipton 2018)."""
    of_trace: Array
    """Satterthwaite's, for the sum of the directions' variances."""


def along(directions: Array, matrices: Array) -> Array:
    """Each hypothesis's own matrix, from each of a stack of matrices on the basis."""
    return np.asarray(directions @ matrices[..., None, :, :] @ directions.swapaxes(1, 2))


def trace(matrices: Array) -> Array:
    return np.asarray(np.trace(matrices, axis1=-2, axis2=-1))


def _squared_norm(matrices: Array) -> Array:
    return np.asarray((matrices**2).sum(axis=(-2, -1)))


def _squared_norm_of_product(left: Array, right: Array) -> Array:
    """‖leftᵀ·right‖² for stacks of matrices, by whichever way takes less memory."""
    if left.shape[-2] ** 2 < left.shape[-1] * right.shape[-1]:
        products = (left @ left.swapaxes(-1, -2)) * (right @ right.swapaxes(-1, -2))
        return np.asarray(products.sum(axis=(-2, -1)))
    return _squared_norm(left.swapaxes(-1, -2) @ right)


class Clusters:
    """The clusters of a design whose orthonormal basis is `Q`. `codes` numbers them from 0."""

    def __init__(self, Q: Array, codes: Array) -> None:
        self.Q, self.codes = Q, codes
        self._sums = scipy.sparse.csr_array((np.ones(len(Q)), (codes, np.arange(len(Q)))))
        self.adjusted, self.fitted_exactly = self._adjusted_for_leverage()

    def sums_of_products(self, left: Array, right: Array) -> Array:
        """leftᵀ·right within each cluster."""
        products = (left[:, :, None] * right[:, None]).reshape(len(left), -1)
        return np.asarray(self._sums @ products).reshape(-1, left.shape[1], right.shape[1])

    def overlap(self, left: Array, right: Array) -> float:
        """The sum of the squares of all that `sums_of_products` gives."""
        return sum(
            float(_squared_norm_of_product(left[rows], right[rows]).sum())
            for rows in self._rows_by_size()
        )

    def sandwiches(self, residuals: Array) -> Iterator[Array]:
        """The variance that each column of `residuals` gives, in blocks of columns."""
        for block in blocks(residuals.shape[1], self.Q.size):
            scores = self.sums_of_products(residuals[:, block], self.adjusted).swapaxes(0, 1)
            yield scores.swapaxes(1, 2) @ scores

    def freedom(self, directions: Array) -> Freedom:
        """The degrees of freedom if the errors are independent and alike.

        P[g, h] is the covariance of the scores of clusters g and h. It is K[g]ᵀK[g] for g = h,
        where K has the part of the weights that is not fitted exactly, and else −B[g]·B[h]ᵀ, where
        B has the adjusted weights times Q. The clusters × clusters array is never formed.
        """
        n_hypotheses, n_directions, n_terms = directions.shape
        kept = self.Q - self.fitted_exactly
        if n_directions == 1 and n_hypotheses > n_terms**3:
            squares = squared_traces = self._squares_of_many(directions[:, 0], kept)
        else:
            sums = [
                self._squares(directions[block], kept)
                for block in blocks(n_hypotheses, n_directions * self.Q.size)
            ]
            squares, squared_traces = np.concatenate(sums, axis=1)
        expected = along(directions, kept.T @ kept)
        squared_trace = trace(expected) ** 2
        of_matrix = (squared_trace + _squared_norm(expected)) / (squares + squared_traces)
        return Freedom(of_matrix, squared_trace / squares)

    def _squares(self, directions: Array, kept: Array) -> Array:
        """The sums of ‖P‖² and of tr(P)² over all pairs of clusters, for each hypothesis."""
        n_hypotheses, n_directions, n_terms = directions.shape
        flat = directions.reshape(-1, n_terms).T
        K = (kept @ flat).reshape(-1, n_hypotheses, n_directions)
        own_traces = ((self._sums @ (K**2).sum(axis=2)) ** 2).sum(axis=0)
        if n_directions > 1 and n_directions * self.Q.size > _MOST_PRODUCTS:
            return np.array([own_traces, own_traces])
        own = own_traces
        if n_directions > 1:
            own = np.array([self.overlap(each, each) for each in K.swapaxes(0, 1)])
        B = self.sums_of_products(self.adjusted @ flat, self.Q)
        B = B.reshape(-1, n_hypotheses, n_directions, n_terms).swapaxes(0, 1)
        stacked = B.reshape(n_hypotheses, -1, n_terms)
        between = _squared_norm_of_product(stacked, stacked)
        between -= _squared_norm(B @ B.swapaxes(2, 3)).sum(axis=1)
        strung = B.reshape(n_hypotheses, -1, n_directions * n_terms)
        between_traces = _squared_norm_of_product(strung, strung)
        between_traces -= (_squared_norm(B) ** 2).sum(axis=1)
        return np.array([own + between, own_traces + between_traces])

    def _squares_of_many(self, directions: Array, kept: Array) -> Array:
        """The same sum for single directions, in a time that doesn't grow with the clusters.

        It is of the fourth degree in the direction d, and so a quadratic form in d·dᵀ.
        """
        size = directions.shape[1] ** 2
        own = self.sums_of_products(kept, kept).reshape(-1, size)
        B = self.sums_of_products(self.adjusted, self.Q)
        same = (B @ B.swapaxes(1, 2)).reshape(-1, size)
        pairs = np.einsum("gsj,gtk->jkst", B, B, optimize=True).reshape(size, size)
        form = own.T @ own + pairs.T @ pairs - same.T @ same
        outer = (directions[:, :, None] * directions[:, None]).reshape(-1, size)
        return np.asarray(((outer @ form) * outer).sum(axis=1))

    @cached_property
    def _sizes(self) -> Array:
        return np.bincount(self.codes)

    def _rows_by_size(self) -> Iterator[Array]:
        """For each size of cluster, the rows of all such clusters, as clusters × size."""
        order = np.argsort(self.codes, kind="stable")
        for size in np.unique(self._sizes):
            yield order[self._sizes[self.codes[order]] == size].reshape(-1, size)

    def _adjusted_for_leverage(self) -> tuple[Array, Array]:
        """Each cluster's rows of Q times (I − H)^−½, where H is its block of the hat matrix.

        That is undefined in the directions that have a leverage of 1, where the fit passes through
        the data exactly. Those are left out of the first result, and are the second.
        """
        adjusted, fitted_exactly = np.empty((2, *self.Q.shape))
        for rows in self._rows_by_size():
            left, singular, right = np.linalg.svd(self.Q[rows], full_matrices=False)
            has_residual = 1 - singular**2 > TOLERANCE
            remainder = np.where(has_residual, 1 - singular**2, np.inf)
            adjusted[rows] = (left * (singular / np.sqrt(remainder))[:, None]) @ right
            fitted_exactly[rows] = np.where(has_residual[:, None], 0, left) @ right
        return adjusted, fitted_exactly
