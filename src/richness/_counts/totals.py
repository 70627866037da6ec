"""Add up the rows of a dense or sparse matrix by group, and reduce each row to one number."""

from __future__ import annotations

import numpy as np
import scipy

from richness._counts.arrays import Array, Matrix, blocks, side_by_side, with_cells


def pool_rows(matrix: Matrix, groups: Array, n_groups: int, detections: bool = False) -> Matrix:
    """Add up the rows that belong to each group, or count their cells above zero."""
    n_rows, n_species = matrix.shape
    if n_groups == n_rows and np.array_equal(groups, np.arange(n_rows)):
        return matrix > 0 if detections else matrix
    membership = scipy.sparse.csr_array(
        (np.ones(n_rows, np.int64), (groups, np.arange(n_rows))), shape=(n_groups, n_rows)
    )
    if not isinstance(matrix, np.ndarray):
        cells = matrix.data > 0 if detections else matrix.data
        return scipy.sparse.csr_array(membership @ with_cells(matrix, cells.astype(np.int64)))

    def pooled(part: Array) -> Array:
        if detections:
            part = part > 0
        return np.asarray(membership @ part.astype(np.int64, order="C"))

    parts = (pooled(matrix[:, block]) for block in blocks(n_species, n_rows))
    return side_by_side(parts, (n_groups, n_species))


def row_sums(matrix: Matrix) -> Array:
    """Return the sum of each row, in int64 whatever the cells' type."""
    if isinstance(matrix, np.ndarray):
        return np.asarray(matrix.sum(axis=1, dtype=np.int64))
    return _reduce_rows(np.add, matrix.data.astype(np.int64, copy=False), matrix.indptr)


def row_maxima(matrix: Matrix) -> Array:
    """Return the largest cell of each row, or 0."""
    if isinstance(matrix, np.ndarray):
        return np.asarray(matrix.max(axis=1, initial=0))
    return _reduce_rows(np.maximum, matrix.data, matrix.indptr)


def row_squares(matrix: Matrix) -> Array:
    """Return the sum of squares of each row."""
    if isinstance(matrix, np.ndarray):
        return np.asarray(np.einsum("ij,ij->i", matrix, matrix, dtype=float, casting="unsafe"))
    return _reduce_rows(np.add, matrix.data.astype(float) ** 2, matrix.indptr)


def _reduce_rows(operation: np.ufunc, cells: Array, bounds: Array) -> Array:
    """Reduce each row of a sparse matrix, which is given as its `data` and `indptr`."""
    result = np.zeros(len(bounds) - 1, cells.dtype)
    filled = np.diff(bounds) > 0  # `reduceat` gives an empty row the next row's first cell.
    result[filled] = operation.reduceat(cells, bounds[:-1][filled])
    return result
