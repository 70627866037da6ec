"""Add up records by sorting them, with their keys packed into one integer."""

from __future__ import annotations

import numpy as np
import scipy

from richness._counts.arrays import Array, Sparse


def pool_records(
    groups: Array, species: Array, counts: Array | None, shape: tuple[int, int]
) -> Sparse:
    """Add up the records of each group and species. Without `counts`, each is one."""
    return _matrix(*add_up(groups, species, counts), shape)


def pool_detections(
    groups: Array, species: Array, samples: Array, shape: tuple[int, int]
) -> Sparse:
    """Count the different samples among the records of each group and species."""
    groups, species, samples = _sorted(groups, species, samples)
    # Counting the distinct records is quicker than adding up marks for them.
    distinct = np.flatnonzero(_differs_from_previous(groups, species, samples))
    return _matrix(*_add_up_sorted(groups.take(distinct), species.take(distinct), None), shape)


def add_up(first: Array, second: Array, weights: Array | None) -> tuple[Array, Array, Array]:
    """Return the distinct pairs of two columns in order, and the sum of the weights of each.

    Without `weights`, each record weighs one.
    """
    if weights is None:
        first, second = _sorted(first, second)
    else:
        first, second, weights = _sorted(first, second, weights.astype(np.int64, copy=False))
    return _add_up_sorted(first, second, weights)


def _add_up_sorted(
    first: Array, second: Array, weights: Array | None
) -> tuple[Array, Array, Array]:
    starts = np.flatnonzero(_differs_from_previous(first, second))
    if weights is None or not len(starts):
        sums = np.diff(starts, append=len(first))
    else:
        sums = np.add.reduceat(weights, starts, dtype=np.int64)
    return first[starts].astype(np.int64), second[starts].astype(np.int64), sums


def _differs_from_previous(*columns: Array) -> Array:
    """Mark the records that differ from the one before in any column, and the first record."""
    differs = np.zeros(len(columns[0]), bool)
    differs[:1] = True
    for column in columns:
        differs[1:] |= column[1:] != column[:-1]
    return differs


def _sorted(*columns: Array) -> list[Array]:
    """Sort records of whole numbers from 0 up by their first column, then their second, and so on.

    Where they fit, a record's numbers are packed into the bits of one integer, since sorting
    values is far quicker than `argsort`.
    """
    widths = [int(column.max(initial=0)).bit_length() for column in columns]
    if sum(widths) > 63:
        order = np.lexsort(columns[::-1])
        return [column[order] for column in columns]
    packed: Array = columns[0].astype(np.int32 if sum(widths) < 32 else np.int64)
    for column, width in zip(columns[1:], widths[1:], strict=True):
        packed <<= width
        np.bitwise_or(packed, column, out=packed, dtype=packed.dtype, casting="unsafe")
    packed.sort()
    unpacked = []
    for width in reversed(widths):
        mask = (1 << width) - 1
        column = packed.astype(np.min_scalar_type(mask))
        column &= mask
        unpacked.append(column)
        packed >>= width
    return unpacked[::-1]


def _matrix(rows: Array, columns: Array, cells: Array, shape: tuple[int, int]) -> Sparse:
    """Make a sparse matrix of cells that are sorted by row."""
    bounds = np.searchsorted(rows, np.arange(shape[0] + 1))
    return scipy.sparse.csr_array((cells, columns, bounds), shape=shape)
