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

    def rank_in_assemblage(self, rows: Array | int, entries: Array | slice) -> Array:
        """Numbers that tell some cells' samples apart within each assemblage, and stay small."""
        owners = self.assemblage.ravel()
        ranks = _ranks_within(owners, np.argsort(owners, kind="stable"))
        return ranks.astype(np.min_scalar_type(ranks.max(initial=0))).take(self.at(rows, entries))

    def taken(self, blanks: Matrix | None) -> Array:
        """Which samples have a cell that is not blank."""
        if blanks is None:
            return np.ones(self.assemblage.shape, bool)
        n_rows, n_entries = self.assemblage.shape
        by_entry = pool_rows(transposed(blanks), self.entries, n_entries)
        n_blanks = pool_rows(transposed(by_entry), self.rows, n_rows)
        if not isinstance(n_blanks, np.ndarray):
            n_blanks = n_blanks.toarray()
        n_cells = np.outer(np.bincount(self.rows), np.bincount(self.entries))
        return np.asarray(n_blanks < n_cells)

    def sample_index(self, long: bool) -> SampleIndex:
        """Each sample's assemblage, a number for its label, and its rank within the assemblage.

        A wide table's samples rank in the table's order. Those of records rank by their labels.
        """
        row_labels = self._label_numbers(ROWS, self.rows)
        entry_labels = self._label_numbers(ENTRIES, self.entries)
        labels = (row_labels[:, None] * len(self.entries) + entry_labels).ravel()
        owners = self.assemblage.ravel()
        order = np.lexsort((labels, owners)) if long else np.argsort(owners, kind="stable")
        return SampleIndex(owners, np.column_stack([labels, _ranks_within(owners, order)]))

    def _label_numbers(self, axis: int, samples: Array) -> Array:
        """Number the samples along one axis in the order of their labels."""
        keys = (_sorted_by_label(key) for key in self.keys if key.axis == axis)
        numbers = np.zeros(self.assemblage.shape[axis], np.int64)
        numbers[samples], _ = combinations(keys, len(samples))
        return numbers

    def count(self, taken: Array, n_assemblages: int) -> Array:
        """How many samples of each assemblage were `taken`."""
        return np.bincount(self.assemblage[taken], minlength=n_assemblages)


def _ranks_within(groups: Array, order: Array) -> Array:
    """Each item's rank within its group, given an `order` of the items that sorts the groups."""
    ranks = np.empty(len(groups), np.int64)
    ranks[order] = np.arange(len(groups)) - np.searchsorted(groups[order], groups[order])
    return ranks


def _sorted_by_label(key: Key) -> Key:
    labels = key.labels.to_flat_index()
    if labels.dtype == object:  # Labels of mixed types can be sorted only as text.
        labels = labels.map(str)
    return factorize(labels, None, key.axis, sort=True).take(key.codes)


def find_samples(table: Table, grouping: Grouping) -> Samples | None:
    """The table's samples, or None if nothing identifies them."""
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
    """Each position's sample, and each sample's group.

    The same label in two groups, such as plot 1 of two sites, makes two samples.
    """
    groups = grouping.along(axis)
    within = Key(groups, pd.RangeIndex(grouping.lookup.shape[axis]), axis)
    codes, parts = combinations([within, *(key for key in keys if key.axis == axis)], len(groups))
    return codes, parts[0]


def blank_species(table: Table, missing: Missing) -> Array | None:
    """Which species labels are blank, or None if none is. Blanks are refused unless allowed."""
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
    is_blank_species = blank_labels(table.species.labels)
    return is_blank_species if is_blank_species.any() else None


def _without_uncounted(table: Table, missing: Missing) -> Table:
    """Set the uncounted entries to zero, but for blanks that may show a sample was not taken."""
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


def fill_zeros(table: Table, missing: Missing) -> tuple[Table, Matrix | None]:
    """Set to zero the entries that are not counted, and the blank cells if blanks are allowed.

    Also returns which cells of a wide table were blank, or None if there were none.
    """
    table = _without_uncounted(table, missing)
    cells, values = table.cells, stored(table.cells)
    if missing == "raise" or values.dtype.kind != "f" or not np.isnan(values.max(initial=0)):
        return table, None
    blanks = np.isnan(values)
    if not isinstance(cells, np.ndarray):
        filled = replace(table, cells=with_cells(cells, np.where(blanks, 0, values)))
        return filled, (None if table.long else with_cells(cells, blanks))
    n_rows, n_entries = cells.shape
    parts = (np.where(blanks[:, each], 0, cells[:, each]) for each in blocks(n_entries, n_rows))
    filled = replace(table, cells=side_by_side(parts, cells.shape))
    return filled, (None if table.long else blanks)


def records(
    table: Table, is_blank_species: Array | None
) -> tuple[Array | int, Array | slice, Array]:
    """Row, entry and value of each cell that records a species."""
    cells = table.cells
    if (
        isinstance(cells, np.ndarray)
        and len(cells) == 1
        and is_blank_species is None
        and cells.all()
    ):
        return 0, slice(None), cells[0]
    rows, entries, values = nonzero(cells)
    named: Any = (
        slice(None) if is_blank_species is None else ~is_blank_species[table.species.codes[entries]]
    )
    return rows[named], entries[named], values[named]


def counts_by_sample(
    table: Table, is_blank_species: Array | None, samples: Samples
) -> SampleCounts:
    rows, entries, values = records(table, is_blank_species)
    species, index = table.species.codes[entries], samples.sample_index(table.long)
    counts = np.ceil(values) if values.dtype.kind == "f" else values  # A cover is a detection.
    return SampleCounts.of(samples.at(rows, entries), species, counts, index, len(table.species))


def may_repeat(table: Table, samples: Samples) -> bool:
    """Whether a species has several cells in some sample."""
    entries = samples.entries * len(table.species) + table.species.codes
    return len(samples.assemblage) < len(samples.rows) or len(np.unique(entries)) < len(entries)


def species_totals(
    table: Table, grouping: Grouping, is_blank_species: Array | None, samples: Samples | None = None
) -> Matrix:
    """The sum of each species' cells or, given the `samples`, the number of those that held it.

    A wide table is reduced as a matrix for as long as it can be: records take more memory.
    """
    as_detections = samples is not None
    n_species = len(table.species)
    shape = grouping.size, n_species
    is_wide = table.cells.shape[0] > 1
    rows_are_samples = samples is None or samples.assemblage.shape == (len(samples.rows), 1)
    keys_label_rows = grouping.lookup.shape[1] == 1
    if rows_are_samples and keys_label_rows and is_blank_species is None:
        cells, groups = table.cells, grouping.lookup[grouping.rows, 0]
        if is_wide and cells.shape[1] > n_species and isinstance(cells, np.ndarray):
            # Join the columns that belong to one species.
            cells = np.asarray(pool_rows(cells.T, table.species.codes, n_species, as_detections)).T
        if cells.shape[1] == n_species:
            return pool_rows(cells, groups, grouping.size, as_detections)
    if is_wide and (samples is None or not may_repeat(table, samples)):
        # Add up the rows first, which leaves fewer records.
        n_rows = len(grouping.lookup)
        table = replace(table, cells=pool_rows(table.cells, grouping.rows, n_rows, as_detections))
        grouping = replace(grouping, rows=np.arange(n_rows))
        samples = None
    rows, entries, values = records(table, is_blank_species)
    groups, species = grouping.at(rows, entries), table.species.codes[entries]
    if samples is None:
        return pool_records(groups, species, values, shape)
    return pool_detections(groups, species, samples.rank_in_assemblage(rows, entries), shape)
