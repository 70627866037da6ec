"""Add a table's cells up into each assemblage's species totals, and count its samples."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from richness._base.messages import say
from richness._counts.arrays import (
    Array,
    Matrix,
    blocks,
    nonzero,
    side_by_side,
    stored,
    transposed,
    with_cells,
)
from richness._counts.records import pool_detections, pool_records
from richness._counts.samples import SampleCounts, SampleIndex
from richness._counts.totals import pool_rows
from richness._tables.cells import array_cells, blank_labels
from richness._tables.keys import ENTRIES, ROWS, Key, combinations, factorize
from richness._tables.pooling import validation
from richness._tables.reading import spellings
from richness._tables.reading.cleaning import MOST_LABELS
from richness._tables.reading.layout import Missing
from richness._tables.table import Grouping, Table


@dataclass(frozen=True)
class Samples:
    """Which sample each cell belongs to: each pair of a row's and an entry's code is one."""

    rows: Array
    entries: Array
    assemblage: Array
    """The assemblage of each such pair."""
    keys: Sequence[Key] = ()

    def at(self, rows: Array | int, entries: Array | slice) -> Array:
        """Some cells' samples, as positions in the flattened `assemblage`."""
        if len(self.assemblage) == 1:
            return self.entries[entries]
        return np.asarray(self.rows[rows] * self.assemblage.shape[1] + self.entries[entries])

    def within(self, rows: Array | int, entries: Array | slice) -> Array:
        """Numbers that tell some cells' samples apart within each assemblage, and stay small."""
        owners = self.assemblage.ravel()
        order = np.argsort(owners, kind="stable")
        ranks = np.empty(len(owners), np.intp)
        ranks[order] = np.arange(len(owners)) - np.searchsorted(owners[order], owners[order])
        return ranks.astype(np.min_scalar_type(ranks.max(initial=0))).take(self.at(rows, entries))

    def taken(self, blanks: Matrix | None) -> Array:
        """Which samples have a cell that is not blank."""
        if blanks is None:
            return np.ones(self.assemblage.shape, bool)
        n_rows, n_entries = self.assemblage.shape
        by_entry = pool_rows(transposed(blanks), self.entries, n_entries)
        blank = pool_rows(transposed(by_entry), self.rows, n_rows)
        cells = np.outer(np.bincount(self.rows), np.bincount(self.entries))
        return np.asarray((blank if isinstance(blank, np.ndarray) else blank.toarray()) < cells)

    def roster(self, long: bool) -> SampleIndex:
        """Samples rank in a wide table's order. Records have none, so theirs rank by label."""
        parts = []
        for axis, numbers in ((ROWS, self.rows), (ENTRIES, self.entries)):
            keys = (_by_label(key) for key in self.keys if key.axis == axis)
            parts.append(np.zeros(self.assemblage.shape[axis], np.int64))
            parts[-1][numbers] = combinations(keys, len(numbers))[0]
        labels = (parts[0][:, None] * len(self.entries) + parts[1]).ravel()
        owners, ranks = self.assemblage.ravel(), np.empty(len(labels), np.int64)
        order = np.lexsort((labels * long, owners))
        ranks[order] = np.arange(len(owners)) - np.searchsorted(owners[order], owners[order])
        return SampleIndex(owners, np.column_stack([labels, ranks]))

    def count(self, taken: Array, n_assemblages: int) -> Array:
        return np.bincount(self.assemblage[taken], minlength=n_assemblages)


def _by_label(key: Key) -> Key:
    labels = key.labels.to_flat_index()
    is_mixed = labels.dtype == object
    return factorize(labels.map(str) if is_mixed else labels, None, key.axis, True).take(key.codes)


def find_samples(table: Table, grouping: Grouping) -> Samples | None:
    if table.samples is None:
        return None
    keys = table.samples()
    for key in keys:
        spellings.check_places(key.labels[:MOST_LABELS])
        if key.axis == ENTRIES:
            validation.check_labels(
                key, "sample", lambda entry: table.where(-1, entry), "Label or drop these."
            )
    rows, row_groups = _samples_along(ROWS, keys, grouping)
    entries, entry_groups = _samples_along(ENTRIES, keys, grouping)
    return Samples(rows, entries, grouping.lookup[np.ix_(row_groups, entry_groups)], keys)


def _samples_along(axis: int, keys: list[Key], grouping: Grouping) -> tuple[Array, Array]:
    """Each position's sample, and each sample's group. A label holds only within its group."""
    groups = (grouping.rows, grouping.entries)[axis]
    within = Key(groups, pd.RangeIndex(grouping.lookup.shape[axis]), axis)
    codes, parts = combinations([within, *(key for key in keys if key.axis == axis)], len(groups))
    return codes, parts[0]


def nameless_species(table: Table, missing: Missing) -> Array | None:
    """Which species labels are blank, if any is and may be."""
    if table.uncounted is not None and table.uncounted.all():
        return None
    if missing == "raise":
        validation.check_labels(
            table.species,
            "species",
            lambda entry: table.where(-1, entry),
            say(
                "Drop these, or declare {missing:absent} if they only show that a sample was taken."
            ),
        )
        return None
    nameless = blank_labels(table.species.labels)
    return nameless if nameless.any() else None


def _without_uncounted(table: Table, missing: Missing) -> Table:
    """Make those entries zero. Blanks that may show that a sample was not taken stay."""
    if table.uncounted is None:
        return table
    cells, values = table.cells, stored(table.cells)
    gone = table.uncounted if isinstance(cells, np.ndarray) else table.uncounted[cells.indices]
    if missing == "absent":
        gone = gone & ~pd.isna(values)
    values = array_cells(np.where(gone, values.dtype.type(0), values))
    return replace(
        table, cells=values if isinstance(cells, np.ndarray) else with_cells(cells, values)
    )


def zeroed(table: Table, missing: Missing) -> tuple[Table, Matrix | None]:
    """Make zero what is not counted, and blanks if they may be. Also returns a wide table's."""
    table = _without_uncounted(table, missing)
    cells, values = table.cells, stored(table.cells)
    if missing == "raise" or values.dtype.kind != "f" or not np.isnan(values.max(initial=0)):
        return table, None
    blanks = np.isnan(values)
    if not isinstance(cells, np.ndarray):
        filled = replace(table, cells=with_cells(cells, np.where(blanks, 0, values)))
        return filled, None if table.long else with_cells(cells, blanks)
    parts = (np.where(blanks[:, run], 0, cells[:, run]) for run in blocks(*cells.shape[::-1]))
    return replace(table, cells=side_by_side(parts, cells.shape)), None if table.long else blanks


def records(table: Table, nameless: Array | None) -> tuple[Array | int, Array | slice, Array]:
    """Row, entry and value of each cell that records a species."""
    cells = table.cells
    if isinstance(cells, np.ndarray) and len(cells) == 1 and nameless is None and cells.all():
        return 0, slice(None), cells[0]
    rows, entries, values = nonzero(cells)
    named: Any = slice(None) if nameless is None else ~nameless[table.species.codes[entries]]
    return rows[named], entries[named], values[named]


def by_sample(table: Table, nameless: Array | None, samples: Samples) -> SampleCounts:
    rows, entries, values = records(table, nameless)
    species, known = table.species.codes[entries], samples.roster(table.long)
    counts = np.ceil(values) if values.dtype.kind == "f" else values  # A cover is a detection.
    return SampleCounts.of(samples.at(rows, entries), species, counts, known, len(table.species))


def may_repeat(table: Table, samples: Samples) -> bool:
    """Whether a species has several cells in some sample."""
    entries = samples.entries * len(table.species) + table.species.codes
    return len(samples.assemblage) < len(samples.rows) or len(np.unique(entries)) < len(entries)


def pool(
    table: Table, grouping: Grouping, nameless: Array | None, samples: Samples | None = None
) -> Matrix:
    """The sum of each species' cells or, given the `samples`, the number of those that held it.

    A wide table is reduced as a matrix for as long as it can be: records take more memory.
    """
    detections, shape = samples is not None, (grouping.size, len(table.species))
    is_wide = table.cells.shape[0] > 1
    in_rows = samples is None or samples.assemblage.shape == (len(samples.rows), 1)
    if in_rows and grouping.lookup.shape[1] == 1 and nameless is None:
        cells, groups = table.cells, grouping.lookup[grouping.rows, 0]
        if is_wide and cells.shape[1] > shape[1] and isinstance(cells, np.ndarray):
            cells = np.asarray(pool_rows(cells.T, table.species.codes, shape[1], detections)).T
        if cells.shape[1] == shape[1]:
            return pool_rows(cells, groups, grouping.size, detections)
    if is_wide and (samples is None or not may_repeat(table, samples)):
        n_rows = len(grouping.lookup)
        table = replace(table, cells=pool_rows(table.cells, grouping.rows, n_rows, detections))
        grouping, samples = replace(grouping, rows=np.arange(n_rows)), None
    rows, entries, values = records(table, nameless)
    groups, species = grouping.at(rows, entries), table.species.codes[entries]
    if samples is None:
        return pool_records(groups, species, values, shape)
    return pool_detections(groups, species, samples.within(rows, entries), shape)
