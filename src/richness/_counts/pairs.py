"""Sums over the species that two assemblages share, for many pairs at once."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from math import isqrt
from typing import TypeAlias

import numpy as np
import scipy

from richness._counts.arrays import Array, Sparse, blocks, stored_rows, with_cells

Weight: TypeAlias = Callable[[Array], Array]
"""A weight is a function of a species' count."""

_BLOCK_CELLS = 2**21
_FEWEST_IN_TILE = 256
"""Fewer pairs than this are quicker to match cell by cell."""
_MOST_WASTE = 8
"""A tile is multiplied out only if one in this many of its pairs is wanted."""
_SPARSE_COST = 150
"""So many dense multiplications take as long as one sparse one."""


class PairBlock(ABC):
    """Some pairs of assemblages, few enough for their counts to fit in bounded memory."""

    @abstractmethod
    def classes(self, depth: int) -> Array:
        """Count each pair's shared species by their two counts, which are capped at depth + 1.

        The result has a row for each pair, and (depth + 1)² columns.
        """

    @abstractmethod
    def sum(self, of_x: Weight, of_y: Weight) -> Array:
        """Sum of_x(x)·of_y(y) over each pair's shared species, whose two counts are x and y."""


def pair_blocks(
    totals: Sparse, a: Array, b: Array, depth: int = 2
) -> Iterator[tuple[Array, PairBlock]]:
    """Cover the pairs of rows `a[i]`, `b[i]` with blocks, each with the positions of its pairs.

    Where the pairs fill a tile of the rows × rows square, matrix products give all of them. The
    others are matched cell by cell, so that a few pairs never cost as much as all.
    """
    n_classes = (depth + 1) ** 2
    most_pairs = max(1, _BLOCK_CELLS // n_classes)
    side = min(512, isqrt(most_pairs))
    tiles_across = totals.shape[0] // side + 1
    tiles = a // side * tiles_across + b // side
    order = np.argsort(tiles, kind="stable")
    bounds = np.flatnonzero(np.diff(tiles[order], prepend=-1, append=-1))
    del tiles
    scattered = np.ones(len(a), bool)
    for i in np.flatnonzero(np.diff(bounds) >= _FEWEST_IN_TILE):
        positions = order[bounds[i] : bounds[i + 1]]
        tile = _Tile(totals, a[positions], b[positions])
        if tile.size <= _MOST_WASTE * len(positions):
            scattered[positions] = False
            yield positions, tile
    rest = np.flatnonzero(scattered)
    n_species = np.diff(totals.indptr)
    block_numbers = np.cumsum(n_species[a[rest]] + n_species[b[rest]] + n_classes) // _BLOCK_CELLS
    for positions in np.split(rest, np.flatnonzero(np.diff(block_numbers)) + 1):
        if len(positions):
            yield positions, _Matches(totals[a[positions]], totals[b[positions]])


def joint_tables(
    classes: Sparse, margins: Array, a: Array, b: Array
) -> Iterator[tuple[Array, Array]]:
    """The positions of some pairs at a time, and their species by their class on each side.

    The cells of `classes` number the classes from 1, and `margins` counts each row's species in
    each. A table is pairs × classes in `a` × classes in `b`, where class 0 is for those not seen.
    """
    n_classes = margins.shape[1]
    for positions, counts in pair_blocks(classes, a, b, n_classes - 1):
        shared = counts.classes(n_classes - 1).reshape(-1, n_classes, n_classes)
        for run in blocks(len(positions), 1, 2_048):
            at = positions[run]
            table = np.zeros((len(at), n_classes + 1, n_classes + 1))
            table[:, 1:, 1:] = shared[run]
            table[:, 1:, 0] = margins[a[at]] - shared[run].sum(axis=2)
            table[:, 0, 1:] = margins[b[at]] - shared[run].sum(axis=1)
            yield at, table


class _Matches(PairBlock):
    """Pairs that are matched cell by cell: each row of `left` with that row of `right`."""

    def __init__(self, left: Sparse, right: Sparse) -> None:
        x = left.multiply(with_cells(right, np.ones_like(right.data))).tocsr()
        y = right.multiply(with_cells(left, np.ones_like(left.data))).tocsr()
        x.sort_indices()
        y.sort_indices()
        self.size = left.shape[0]
        # These three have an item for each species that a pair shares.
        self.pair = stored_rows(x)
        self.x, self.y = x.data, y.data

    def classes(self, depth: int) -> Array:
        width = depth + 1
        cell = (np.minimum(self.x, width) - 1) * width + np.minimum(self.y, width) - 1
        counts = np.bincount(self.pair * width**2 + cell, minlength=self.size * width**2)
        return counts.reshape(self.size, width**2).astype(float)

    def sum(self, of_x: Weight, of_y: Weight) -> Array:
        terms = of_x(self.x.astype(float)) * of_y(self.y.astype(float))
        return np.bincount(self.pair, terms, self.size).astype(float)


@dataclass
class _Tile(PairBlock):
    """Pairs that are picked from a product of matrices: all the rows in `a` by all those in `b`."""

    totals: Sparse
    a: Array
    b: Array

    def __post_init__(self) -> None:
        self.rows, self.i = _distinct(self.a)
        self.columns, self.j = _distinct(self.b)
        self.size = len(self.rows) * len(self.columns)

    @cached_property
    def _sides(self) -> tuple[Sparse, Sparse]:
        """The two sets of rows, with only the species that occur in both sets."""
        left, right = self.totals[self.rows], self.totals[self.columns]
        in_both = np.flatnonzero((_rows_per_species(left) > 0) & (_rows_per_species(right) > 0))
        if len(in_both) == left.shape[1]:
            return left, right
        return left[:, in_both], right[:, in_both]

    def classes(self, depth: int) -> Array:
        width = depth + 1
        left, right = self._sides
        product = _product(_indicators(left, width), _indicators(right, width))
        by_class = product.reshape(width, len(self.rows), width, len(self.columns))
        by_pair = by_class.transpose(0, 2, 1, 3).reshape(width**2, self.size)
        return np.asarray(by_pair.take(self.i * len(self.columns) + self.j, axis=1).T, float)

    def sum(self, of_x: Weight, of_y: Weight) -> Array:
        left, right = self._sides
        product = _product(_weighted(left, of_x), _weighted(right, of_y))
        return np.asarray(product[self.i, self.j])


def _weighted(side: Sparse, weight: Weight) -> Sparse:
    return with_cells(side, weight(side.data.astype(float)).astype(float))


def _rows_per_species(side: Sparse) -> Array:
    return np.bincount(side.indices, minlength=side.shape[1])


def _distinct(rows: Array) -> tuple[Array, Array]:
    """Do what `np.unique` with `return_inverse` does, but quicker for numbers that lie close."""
    first = rows.min()
    seen = np.bincount(rows - first) > 0
    return first + np.flatnonzero(seen), (np.cumsum(seen) - 1)[rows - first]


def _indicators(side: Sparse, width: int) -> Sparse:
    """Stack a copy of the rows for each class, with 1 where a species' count is in that class."""
    n_rows, n_species = side.shape
    rows = (np.minimum(side.data, width) - 1) * n_rows + stored_rows(side)
    # The products count species, and float32 counts exactly up to 2**24.
    ones = np.ones(len(rows), np.float32 if n_species < 2**24 else float)
    return scipy.sparse.csr_array((ones, (rows, side.indices)), shape=(width * n_rows, n_species))


def _product(left: Sparse, right: Sparse) -> Array:
    """Work out ``left @ right.T`` with dense or sparse matrices, whichever is quicker."""
    n_species = left.shape[1]
    sparse_work = float(_rows_per_species(left) @ _rows_per_species(right))
    dense_work = left.shape[0] * right.shape[0] * n_species
    if _SPARSE_COST * sparse_work <= dense_work:
        return np.asarray((left @ right.T).toarray())
    parts = list(blocks(n_species, left.shape[0] + right.shape[0], 4 * _BLOCK_CELLS))
    if len(parts) == 1:
        return np.asarray(left.toarray() @ right.toarray().T)
    left_columns, right_columns = left.tocsc(), right.tocsc()
    products = (
        left_columns[:, part].toarray() @ right_columns[:, part].toarray().T for part in parts
    )
    return np.asarray(sum(products))
