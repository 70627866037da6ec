"""The array types that pass between the layers, and blocks that bound their memory."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from scipy.sparse import csr_array

Array: TypeAlias = NDArray[Any]
Matrix: TypeAlias = "Array | csr_array[Any]"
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


def stored_rows(matrix: csr_array[Any]) -> Array:
    """The row of each stored cell of a sparse matrix."""
    return np.repeat(np.arange(matrix.shape[0]), np.diff(matrix.indptr))


def nonzero(matrix: Matrix) -> tuple[Array, Array, Array]:
    """Row, column and value of each cell that is not zero."""
    if isinstance(matrix, np.ndarray):
        rows, columns = np.nonzero(matrix)
        return rows, columns, matrix[rows, columns]
    keep = matrix.data != 0
    return stored_rows(matrix)[keep], matrix.indices[keep], matrix.data[keep]
