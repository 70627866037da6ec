"""Add samples up into each assemblage's species totals."""

from __future__ import annotations

import numpy as np
import scipy

from richness.counts.arrays import Array, Matrix, Sparse, blocks


def pool_rows(matrix: Matrix, groups: Array, n_groups: int) -> Matrix:
    """Add up the rows that belong to each group."""
    n_rows, n_species = matrix.shape
    if n_groups == n_rows and np.array_equal(groups, np.arange(n_rows)):
        return matrix
    membership = scipy.sparse.csr_array(
        (np.ones(n_rows, np.int64), (groups, np.arange(n_rows))), shape=(n_groups, n_rows)
    )
    if not isinstance(matrix, np.ndarray):
        return scipy.sparse.csr_array(membership @ matrix.astype(np.int64, copy=False))
    totals = np.empty((n_groups, n_species), np.int64)
    for block in blocks(n_species, n_rows):
        totals[:, block] = membership @ matrix[:, block].astype(np.int64, order="C")
    return totals


def pool_records(groups: Array, species: Array, counts: Array, shape: tuple[int, int]) -> Sparse:
    """Add up the records of each group and species."""
    totals = scipy.sparse.coo_array(
        (counts.astype(np.int64), (groups, species)), shape=shape
    ).tocsr()
    totals.sum_duplicates()
    return totals


def row_sums(matrix: Matrix) -> Array:
    """The sum of each row, in int64 whatever the cells' type."""
    if isinstance(matrix, np.ndarray):
        return np.asarray(matrix.sum(axis=1, dtype=np.int64))
    return _reduce_rows(np.add, matrix.data.astype(np.int64, copy=False), matrix.indptr)


def row_maxima(matrix: Matrix) -> Array:
    """The largest cell of each row, or 0."""
    if isinstance(matrix, np.ndarray):
        return np.asarray(matrix.max(axis=1, initial=0))
    return _reduce_rows(np.maximum, matrix.data, matrix.indptr)


def row_squares(matrix: Matrix) -> Array:
    """The sum of squares of each row."""
    if isinstance(matrix, np.ndarray):
        return np.asarray(np.einsum("ij,ij->i", matrix, matrix, dtype=float, casting="unsafe"))
    return _reduce_rows(np.add, matrix.data.astype(float) ** 2, matrix.indptr)


def _reduce_rows(operation: np.ufunc, cells: Array, bounds: Array) -> Array:
    result = np.zeros(len(bounds) - 1, cells.dtype)
    filled = np.diff(bounds) > 0  # `reduceat` gives an empty row the next row's first cell.
    result[filled] = operation.reduceat(cells, bounds[:-1][filled])
    return result
