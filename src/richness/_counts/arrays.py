"""The array types that pass between the layers, and blocks that bound their memory."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

import numpy as np
import scipy
from numpy.typing import NDArray

if TYPE_CHECKING:
    from scipy.sparse import csr_array

Array: TypeAlias = NDArray[Any]
Sparse: TypeAlias = "csr_array[Any]"
Matrix: TypeAlias = "Array | Sparse"
"""A matrix has its species along the second axis, and is dense or compressed by rows."""

Data: TypeAlias = Literal["abundance", "incidence"]

BLOCK_CELLS = 2**18
"""So many cells are handled at a time, to keep the temporaries in the processor's cache."""


def blocks(length: int, cells_each: int, budget: int = BLOCK_CELLS) -> Iterator[slice]:
    """Cut `length` items of `cells_each` cells into slices of about `budget` cells."""
    step = max(1, budget // max(1, cells_each))
    return (slice(start, min(start + step, length)) for start in range(0, length, step))


def blocks_by_cost(costs: Array, budget: int) -> Iterator[slice]:
    """Cut items into slices that cost at most `budget`. A dearer item is a slice of its own."""
    cumulative = np.cumsum(costs)
    start = 0
    while start < len(cumulative):
        spent = cumulative[start] - costs[start]
        stop = int(np.searchsorted(cumulative, spent + budget, "right"))
        stop = max(stop, start + 1)
        yield slice(start, stop)
        start = stop


def row_blocks(matrix: Matrix, budget: int = BLOCK_CELLS) -> Iterator[slice]:
    """Cut a matrix's rows into slices that hold about `budget` cells."""
    n_rows = matrix.shape[0]
    cells_per_row = stored(matrix).size // max(n_rows, 1)
    return blocks(n_rows, cells_per_row, budget)


def cell_blocks(matrix: Matrix, budget: int = BLOCK_CELLS) -> Iterator[Array]:
    """Yield the stored cells a block at a time, in the order in which they lie in memory."""
    cells = stored(matrix)
    if is_stored_by_columns(cells):
        cells = cells.T
    return (cells[block] for block in blocks(len(cells), cells[:1].size, budget))


def is_stored_by_columns(cells: Array) -> bool:
    return abs(cells.strides[0]) < abs(cells.strides[-1])


def side_by_side(parts: Iterable[Array], shape: tuple[int, int]) -> Array:
    """Join blocks of columns, in the narrowest type that holds their numbers exactly."""
    joined = np.empty(shape, np.uint8, order="F")
    start = 0
    for part in parts:
        joined = joined.astype(np.result_type(joined, _narrowest(part)), copy=False)
        joined[:, start : start + part.shape[1]] = part
        start += part.shape[1]
    return joined


def narrowed(cells: Array) -> Array:
    """Store a large array by rows in its narrowest type. Use it where a copy is needed anyway."""
    is_large = cells.size > BLOCK_CELLS and cells.dtype.kind in "iuf"
    return cells.astype(_narrowest(cells), order="C", copy=False) if is_large else cells


@np.errstate(all="ignore")
def _narrowest(cells: Array) -> np.dtype[Any]:
    """Find the smallest type that holds all the cells exactly."""
    low, high = cells.min(initial=0), cells.max(initial=0)
    if low >= 0 and high < 2**32:
        whole = np.min_scalar_type(int(high))
        if cells.dtype.kind != "f" or np.array_equal(cells.astype(whole), cells):
            return whole
    if cells.dtype.kind == "f" and np.array_equal(cells.astype(np.float32), cells, equal_nan=True):
        return np.dtype(np.float32)
    return cells.dtype


def stored(matrix: Matrix) -> Array:
    """Return the cells that a matrix holds in memory: all if it is dense, or else its `data`."""
    return matrix if isinstance(matrix, np.ndarray) else matrix.data


def transposed(matrix: Matrix) -> Matrix:
    return matrix.T if isinstance(matrix, np.ndarray) else scipy.sparse.csr_array(matrix.T)


def stored_rows(matrix: Sparse) -> Array:
    """Return the row of each stored cell of a sparse matrix."""
    return np.repeat(np.arange(matrix.shape[0]), np.diff(matrix.indptr))


def with_cells(matrix: Sparse, cells: Array) -> Sparse:
    """Return a sparse matrix like this one, with other values in its stored cells."""
    return scipy.sparse.csr_array((cells, matrix.indices, matrix.indptr), shape=matrix.shape)


def sparse_rows(matrix: Matrix, rows: Array) -> Sparse:
    """Copy some rows into a sorted int64 matrix that stores no zeros. Row −1 is an empty one."""
    parts = [scipy.sparse.csr_array((0, matrix.shape[1]), dtype=np.int64)]
    dense_width = matrix.shape[1] if isinstance(matrix, np.ndarray) else 0
    for block in blocks(len(rows), dense_width, 2**22):
        parts.append(scipy.sparse.csr_array(matrix[rows[block]].astype(np.int64)))
    picked = scipy.sparse.csr_array(scipy.sparse.vstack(parts, format="csr"))
    picked.data[np.repeat(rows < 0, np.diff(picked.indptr))] = 0
    picked.eliminate_zeros()
    picked.sort_indices()
    return picked


def nonzero(matrix: Matrix) -> tuple[Array, Array, Array]:
    """Return the row, column and value of each cell that is not zero."""
    if isinstance(matrix, np.ndarray):
        rows, columns = np.nonzero(matrix != 0)
        return rows, columns, matrix[rows, columns]
    keep = matrix.data != 0
    return stored_rows(matrix)[keep], matrix.indices[keep], matrix.data[keep]
