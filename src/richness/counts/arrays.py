"""The array types that pass between the layers, and blocks that bound their memory."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

import numpy as np
import scipy
from numpy.typing import NDArray

if TYPE_CHECKING:
    from scipy.sparse import csr_array

Array: TypeAlias = NDArray[Any]
Sparse: TypeAlias = "csr_array[Any]"
Matrix: TypeAlias = "Array | Sparse"
"""Two dimensions with species along the second, dense or compressed by rows."""

Data: TypeAlias = Literal["abundance", "incidence"]

BLOCK_CELLS = 2**18
"""Cells handled at a time: few enough for the temporaries to stay in the processor's cache."""


def blocks(length: int, cells_each: int, budget: int = BLOCK_CELLS) -> Iterator[slice]:
    """Cut `length` items of `cells_each` cells into runs of about `budget` cells."""
    step = max(1, budget // max(1, cells_each))
    return (slice(start, min(start + step, length)) for start in range(0, length, step))


def stored(matrix: Matrix) -> Array:
    """The cells that a matrix holds in memory."""
    return matrix if isinstance(matrix, np.ndarray) else matrix.data


def stored_rows(matrix: Sparse) -> Array:
    """The row of each stored cell of a sparse matrix."""
    return np.repeat(np.arange(matrix.shape[0]), np.diff(matrix.indptr))


def with_cells(matrix: Sparse, cells: Array) -> Sparse:
    """A sparse matrix with other values in its stored cells."""
    return scipy.sparse.csr_array((cells, matrix.indices, matrix.indptr), shape=matrix.shape)


def sparse_rows(matrix: Matrix, rows: Array) -> Sparse:
    """A copy of some rows as sorted int64 cells, none of them zero. Row −1 is an empty one."""
    parts = [scipy.sparse.csr_array((0, matrix.shape[1]), dtype=np.int64)]
    held = matrix.shape[1] if isinstance(matrix, np.ndarray) else 0
    for block in blocks(len(rows), held, 2**22):
        parts.append(scipy.sparse.csr_array(matrix[rows[block]].astype(np.int64)))
    picked = scipy.sparse.csr_array(scipy.sparse.vstack(parts, format="csr"))
    picked.data[np.repeat(rows < 0, np.diff(picked.indptr))] = 0
    picked.eliminate_zeros()
    picked.sort_indices()
    return picked


def nonzero(matrix: Matrix) -> tuple[Array, Array, Array]:
    """Row, column and value of each cell that is not zero."""
    if isinstance(matrix, np.ndarray):
        rows, columns = np.nonzero(matrix)
        return rows, columns, matrix[rows, columns]
    keep = matrix.data != 0
    return stored_rows(matrix)[keep], matrix.indices[keep], matrix.data[keep]
