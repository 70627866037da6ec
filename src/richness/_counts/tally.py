"""The species totals of assemblages, and how many species were seen once, twice, and so on."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from math import ceil
from typing import NamedTuple

import numpy as np

from richness._counts.arrays import (
    Array,
    Data,
    Matrix,
    Sparse,
    blocks,
    is_stored_by_columns,
    row_blocks,
)
from richness._counts.samples import SampleCounts
from richness._counts.singletons import Singletons, with_singletons
from richness._counts.spectrum import Spectrum
from richness._counts.threads import in_threads, n_threads
from richness._counts.totals import row_squares, row_sums

_BLOCK_CELLS = 2**19
_MOST_BLOCK_ROWS = 2**13
_MOST_BLOCK_CLASSES = 2**17
"""These two keep a block's tally small beside its cells, where a table is stored by columns."""
_DEEPEST_COMPARED = 24
"""Up to this depth, one comparison for each class is quicker than a histogram."""
_SHORT_ROW = 128
"""Rows with fewer cells than this are quicker to add up if they are stored by columns."""


@dataclass(frozen=True)
class Assemblages:
    """The counts of many assemblages, which every estimate starts from."""

    counts: Matrix | Spectrum
    """Species totals, one row an assemblage, or only their spectrum if no pairs are wanted."""
    units: Array | None = None
    """The samples in each assemblage, where the totals are incidence frequencies."""
    samples: SampleCounts | None = None
    """The samples that add up to the totals, if they were asked for and the table has any."""
    singletons: Singletons | None = None
    """The estimated singletons, if they replace the counted ones. `counts` has them rounded."""
    largest: int | None = None
    """The largest of `counts`, if validation has found it. Then `tally` need not look again."""

    @property
    def size(self) -> int:
        """The number of assemblages."""
        return self.counts.size if isinstance(self.counts, Spectrum) else self.counts.shape[0]

    def with_singletons(self, singletons: Singletons) -> Assemblages:
        """Replace the singletons by their estimate."""
        spectrum = with_singletons(self.spectrum, singletons.estimate)
        samples = self.samples
        if samples and not self.singletons:  # The samples still show how all the rest varies.
            samples = samples.without_singletons(spectrum.size)
        return Assemblages(spectrum, None, samples, singletons)

    @property
    def data(self) -> Data:
        return "abundance" if self.units is None else "incidence"

    @property
    def totals(self) -> Matrix:
        """The species totals, for the methods that need to tell species apart."""
        if isinstance(self.counts, Spectrum):
            raise TypeError("A spectrum does not tell the species apart.")
        return self.counts

    @cached_property
    def spectrum(self) -> Spectrum:
        return self.counts if isinstance(self.counts, Spectrum) else Spectrum.of(self.counts)

    @cached_property
    def total(self) -> Array:
        """The sum of each assemblage's counts."""
        counts = self.counts
        return counts.sum(counts.counts) if isinstance(counts, Spectrum) else row_sums(counts)

    @property
    def squares(self) -> Array:
        """The sum of the squared counts."""
        if isinstance(self.counts, Spectrum):
            return self.counts.sum(self.counts.counts.astype(float) ** 2)
        return row_squares(self.counts)


@dataclass(frozen=True)
class Tally:
    """The frequency counts of many assemblages."""

    data: Data
    classes: Array
    """Column `i` counts the species seen `i + 1` times; the last takes all the rest."""
    total: Array
    """The sum of all counts."""
    n: Array
    """Individuals for abundance data, samples for incidence data."""

    @property
    def observed(self) -> Array:
        """The number of species seen."""
        return np.asarray(self.classes.sum(axis=1))


def tally(assemblages: Assemblages, depth: int, rows: Array | None = None) -> Tally:
    """Count the species seen 1 to `depth` times, and those seen more often, in all or some rows."""
    counts = assemblages.counts
    if isinstance(counts, np.ndarray):
        table = _tally_dense(counts, depth, rows, assemblages.largest)
    elif isinstance(counts, Spectrum):
        table = _tally_spectrum(counts if rows is None else counts[rows], depth)
    else:
        table = _tally_sparse(counts if rows is None else counts[rows], depth)
    chosen = slice(None) if rows is None else rows
    if assemblages.singletons:
        # The counts hold the estimated singletons rounded. Put back what the rounding took.
        remainder = assemblages.singletons.estimate[chosen] - table[:, 1]
        table = table.astype(float)
        table[:, :2] += remainder[:, None]
    total = table[:, 0]
    n = total if assemblages.units is None else assemblages.units[chosen]
    return Tally(assemblages.data, table[:, 1:], total, n)


# The functions `_tally_*` return a row for each assemblage: its total, and then its classes.


def _tally_spectrum(spectrum: Spectrum, depth: int) -> Array:
    table = np.zeros((spectrum.size, depth + 2), np.int64)
    np.add.at(table, (spectrum.rows, np.minimum(spectrum.counts, depth + 1)), spectrum.species)
    table[:, 0] = spectrum.sum(spectrum.counts)
    return table


def _tally_sparse(totals: Sparse, depth: int) -> Array:
    table = np.empty((totals.shape[0], depth + 2), np.int64)

    def count(block: slice) -> None:
        bounds = totals.indptr[block.start : block.stop + 1]
        cells = totals.data[bounds[0] : bounds[-1]]
        n_rows = len(bounds) - 1
        rows = np.arange(n_rows).repeat(np.diff(bounds))
        table[block] = _histograms(rows, cells, n_rows, depth)

    in_threads(count, row_blocks(totals))
    table[:, 0] = row_sums(totals)
    return table


class _NarrowBlock(NamedTuple):
    """Whole numbers in the narrowest type that holds them, which is quickest to compare and add."""

    cells: Array
    largest: int
    """No cell is above this."""


def _tally_dense(totals: Array, depth: int, rows: Array | None, largest: int | None) -> Array:
    """Tally in blocks that fit the cache and lie together in memory, to fetch each cell once."""
    n_rows = len(totals) if rows is None else len(rows)
    n_species = totals.shape[1]
    if rows is None and is_stored_by_columns(totals):
        row_slices = _tall_blocks(n_rows, depth)
    else:
        row_slices = blocks(n_rows, n_species, _BLOCK_CELLS)
    table = np.empty((n_rows, depth + 2), np.int64)

    def count(block: slice) -> None:
        part = totals[block] if rows is None else totals[rows[block]]
        column_slices = blocks(n_species, len(part), _BLOCK_CELLS)
        parts = (_in_narrowest_type(part[:, columns], largest) for columns in column_slices)
        if depth > _DEEPEST_COMPARED:
            table[block] = _tally_by_histograms(parts, len(part), depth)
        else:
            table[block] = _tally_by_comparisons(parts, len(part), depth)

    in_threads(count, row_slices)
    return table


def _tall_blocks(n_rows: int, depth: int) -> Iterator[slice]:
    """Cut the rows of a table that is stored by columns into few blocks, as many for each thread.

    The taller a block, the more of its cells lie together in memory, but the larger its tally.
    """
    most_rows = min(_MOST_BLOCK_ROWS, ceil(_MOST_BLOCK_CLASSES / (depth + 2)))
    n_blocks = max(1, ceil(n_rows / most_rows))
    if n_blocks > 1:
        n_blocks += -n_blocks % n_threads()
    return blocks(n_rows, 1, ceil(n_rows / n_blocks))


def _tally_by_histograms(parts: Iterable[_NarrowBlock], n_rows: int, depth: int) -> Array:
    """Tally some rows, which come in blocks of columns, with a histogram of each block."""
    table = np.zeros((n_rows, depth + 2), np.int64)
    total = np.zeros(n_rows, np.int64)
    for cells, largest in parts:
        table += _histograms(np.arange(n_rows)[:, None], cells, n_rows, depth)
        total += _narrow_row_sums(cells, at_most=largest * cells.shape[1])
    table[:, 0] = total
    return table


def _tally_by_comparisons(parts: Iterable[_NarrowBlock], n_rows: int, depth: int) -> Array:
    """Tally some rows, which come in blocks of columns, by counting the cells above each count."""
    above = np.zeros((depth + 1, n_rows), np.int64)
    total = np.zeros(n_rows, np.int64)
    for cells, largest in parts:
        width = cells.shape[1]
        if width < _SHORT_ROW:
            cells = np.asfortranarray(cells)
        for count in range(min(depth + 1, largest)):
            above[count] += _count_above(cells, count)
        # Only the few cells above `depth` can be large, so the sums often fit a narrow type.
        n_large = min(int(above[depth].max()), width)
        at_most = n_large * largest + (width - n_large) * min(depth, largest)
        total += _narrow_row_sums(cells, at_most)
    return np.vstack([total, above[:-1] - above[1:], above[-1]]).T


def _in_narrowest_type(cells: Array, largest: int | None) -> _NarrowBlock:
    """Convert a block of a table whose `largest` cell may be known."""
    # One huge cell would widen the type of every block, so then each finds its own largest.
    if largest is None or largest >= 2**16:
        largest = int(cells.max(initial=0))
    return _NarrowBlock(cells.astype(np.min_scalar_type(largest), copy=False), largest)


def _count_above(cells: Array, count: int) -> Array:
    """Count in each row the cells that hold more than `count`."""
    n_rows, width = cells.shape
    if is_stored_by_columns(cells):
        return _narrow_row_sums((cells > count).view(np.uint8), at_most=width)
    # Eight booleans make one 64-bit word, so adding words counts eight columns at once. Each
    # byte of a sum is a counter of its own, which is full after 255 words.
    n_words = ceil(width / 8)
    is_above = np.empty((n_rows, 8 * n_words), bool)
    is_above[:, width:] = False
    np.greater(cells, count, out=is_above[:, :width])
    counters = np.add.reduceat(is_above.view(np.uint64), np.arange(0, n_words, 255), axis=1)
    return np.asarray(counters.view(np.uint8).sum(axis=1, dtype=np.int64))


def _narrow_row_sums(cells: Array, at_most: int) -> Array:
    """Sum each row in the narrowest type that holds `at_most`, in which NumPy adds quickest."""
    dtype = np.min_scalar_type(min(at_most, 2**63))
    return np.asarray(cells.sum(axis=1, dtype=dtype), np.int64)


def _histograms(rows: Array, counts: Array, n_rows: int, depth: int) -> Array:
    """Count in each row the cells that hold 0, 1, …, `depth`, and more than that."""
    width = depth + 2
    bins = np.minimum(counts.astype(np.int64, copy=False), depth + 1)
    bins += rows * width
    return np.bincount(bins.ravel("K"), minlength=n_rows * width).reshape(n_rows, width)
