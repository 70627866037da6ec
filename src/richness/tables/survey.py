"""From a `Table` to each assemblage's validated species totals."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from richness._cells import blank_labels
from richness._problems import TableError, first_few, warn
from richness.counts.arrays import Array, Data, Matrix, nonzero, stored
from richness.counts.tally import Assemblages
from richness.counts.totals import pool_records, pool_rows, row_sums
from richness.estimators._input import whole_units
from richness.tables import validation
from richness.tables.keys import ENTRIES, ROWS, Key, combinations
from richness.tables.labels import Labels
from richness.tables.layout import Layout, PerAssemblage
from richness.tables.table import Grouping, Table, group

DENOISED_READS = 1_000
"""From this many reads on, a table without a single singleton is no accident."""


@dataclass(frozen=True)
class Survey:
    assemblages: Assemblages
    labels: Labels
    grouping: Grouping

    def fraction(self, value: PerAssemblage | None, used: Array | bool = True) -> Array | None:
        """The fraction sampled in each assemblage. Those empty or not `used` need none."""
        if value is None:
            return None
        needed = used & (row_sums(self.assemblages.totals) > 0)
        return self.labels.align("fraction", value, needed, 1)


@dataclass(frozen=True)
class _Samples:
    """Which sample each cell belongs to: each pair of a row's and an entry's code is one."""

    rows: Array
    entries: Array
    counted: Array
    """The samples taken in each assemblage."""


def assemble(table: Table, layout: Layout, kind: Data | None) -> Survey:
    """Validate a table and add it up, as `kind` of data or as the kind that its cells suggest."""
    grouping = group(table.keys, table.cells.shape, table.complete)
    labels = table.labels(grouping.index)
    table, blanks = _settle_blanks(table, layout)
    if kind is None and not (table.samples and is_binary(table.cells)):
        kind = "abundance"
    samples = None if kind == "abundance" else _samples(table, grouping, blanks)
    if kind == "incidence" or _looks_like_incidence(table, grouping, samples):
        assemblages = _incidences(table, grouping, samples, layout, labels)
    else:
        assemblages = _abundances(table, grouping, layout)
    return Survey(assemblages, labels, grouping)


def is_binary(cells: Matrix) -> bool:
    values = stored(cells)
    if values.dtype == object or np.fmax.reduce(values, axis=None, initial=0) != 1:
        return False
    return values.dtype.kind != "f" or not ((values > 0) & (values < 1)).any()


def _settle_blanks(table: Table, layout: Layout) -> tuple[Table, Array | None]:
    """Apply `missing`. Also returns a wide table's blank cells, if it has any."""
    if layout.missing == "raise":
        validation.check_labels(
            table.species,
            "species",
            lambda entry: table.where(-1, entry),
            'Drop these, or declare missing="absent" if they only show that a sample was taken.',
        )
        return table, None
    values = stored(table.cells)
    blanks = np.isnan(values) if values.dtype.kind == "f" else None
    if blanks is None or not blanks.any():
        return table, None
    cells = table.cells.copy()
    stored(cells)[blanks] = 0
    is_wide = isinstance(cells, np.ndarray) and not table.long
    return replace(table, cells=cells), blanks if is_wide else None


def _abundances(table: Table, grouping: Grouping, layout: Layout) -> Assemblages:
    if layout.units is not None and layout.data is None and table.samples is None:
        raise TableError(
            "units= marks these counts as incidence frequencies, but this method takes abundance "
            "data.\nUse an incidence method such as chao2, or leave units= out."
        )
    validation.check_cells(table.cells, True, table.where)
    totals = _pool(table, grouping, layout)
    if not _has_ones(table.cells) and row_sums(totals).sum() >= DENOISED_READS:
        warn(
            "No species has a count of 1 in any sample. Denoising (DADA2, Deblur) and filtering "
            "remove singletons, and that voids these estimators: they find nothing unseen."
        )
    return Assemblages(totals)


def _has_ones(cells: Matrix) -> bool:
    values = stored(cells)
    return bool((values[:1] == 1).any() or (values == 1).any())


def _incidences(
    table: Table, grouping: Grouping, samples: _Samples | None, layout: Layout, labels: Labels
) -> Assemblages:
    if samples is None and layout.units is None:
        raise TableError(
            "Incidence methods need to know the samples.\nName what identifies one with sample=, "
            "or give their number as units= if the counts are incidence frequencies."
        )
    if samples is None or _holds_frequencies(table, samples, layout):
        validation.check_cells(table.cells, True, table.where)
        totals = _pool(table, grouping, layout)
        units = whole_units(labels.align("units", layout.units, row_sums(totals) > 0, 0))
        assemblages = Assemblages(totals, units)
        validation.check_frequencies(assemblages, table.species.labels, labels.name)
        return assemblages
    validation.check_cells(table.cells, False, table.where)
    units = _units(samples.counted, layout, labels)
    undeclared = not table.long and layout.data is None and layout.sample is None
    if undeclared and (units > samples.counted).any() and _could_be_frequencies(table, units):
        warn(
            "The cells were read as detections in single samples, and units= as adding samples "
            'that held nothing. Confirm that with data="incidence", or say '
            'data="incidence_frequency" if each cell is a number of samples.'
        )
    return Assemblages(_detections(table, grouping, samples, layout), units)


def _holds_frequencies(table: Table, samples: _Samples, layout: Layout) -> bool:
    """With `units`, a wide table that has one column an assemblage can only hold frequencies."""
    if layout.data is None and layout.units is not None:
        return not table.long and layout.sample is None and samples.counted.max(initial=0) <= 1
    return layout.data == "incidence_frequency"


def _could_be_frequencies(table: Table, units: Array) -> bool:
    return bool(1 < stored(table.cells).max(initial=0) <= units.max())


def _units(counted: Array, layout: Layout, labels: Labels) -> Array:
    if layout.units is None:
        return counted
    units = whole_units(labels.align("units", layout.units, counted > 0, 0))
    short = np.flatnonzero(units < counted)
    if len(short):
        cases = (f"{units[i]} for the {counted[i]} of {labels.name(int(i))}" for i in short)
        raise TableError(
            f"units is less than the samples in the table: {first_few(cases, len(short), '; ')}.\n"
            "Check units= and sample=."
        )
    return units


def _samples(table: Table, grouping: Grouping, blanks: Array | None) -> _Samples | None:
    if table.samples is None:
        return None
    keys = table.samples()
    for key in keys:
        if key.axis == ENTRIES:
            validation.check_labels(
                key, "sample", lambda entry: table.where(-1, entry), "Label or drop these."
            )
    rows, row_groups = _samples_along(ROWS, keys, grouping)
    entries, entry_groups = _samples_along(ENTRIES, keys, grouping)
    assemblage = grouping.lookup[np.ix_(row_groups, entry_groups)]
    if blanks is not None:
        filled = np.asarray(pool_rows(~blanks, rows, len(row_groups)))
        assemblage = assemblage[pool_rows(filled.T, entries, len(entry_groups)).T > 0]
    return _Samples(rows, entries, np.bincount(assemblage.ravel(), minlength=grouping.size))


def _samples_along(axis: int, keys: list[Key], grouping: Grouping) -> tuple[Array, Array]:
    """Each position's sample, and each sample's group. A label holds only within its group."""
    groups = (grouping.rows, grouping.entries)[axis]
    within = Key(groups, pd.RangeIndex(grouping.lookup.shape[axis]), axis)
    codes, parts = combinations([within, *(key for key in keys if key.axis == axis)], len(groups))
    return codes, parts[0]


def _looks_like_incidence(table: Table, grouping: Grouping, samples: _Samples | None) -> bool:
    """Whether a table of 0 and 1 has several samples, and no repeated record that adds up to 2."""
    if samples is None or samples.counted.sum() < 2:
        return False
    absent = Layout(missing="absent")
    found = row_sums(_detections(table, grouping, samples, absent))
    return bool(found.sum() == row_sums(_pool(table, grouping, absent)).sum())


def _is_plain(table: Table, grouping: Grouping, layout: Layout) -> bool:
    """Whether each entry is a species of its own, and all go to the same assemblages."""
    return (
        grouping.lookup.shape[1] == 1
        and len(table.species) == table.cells.shape[1]
        and not _nameless(table, layout).any()
    )


def _nameless(table: Table, layout: Layout) -> Array:
    return blank_labels(table.species.labels) if layout.missing == "absent" else np.zeros(0, bool)


def _records(table: Table, layout: Layout) -> tuple[Array, Array, Array]:
    """Row, entry and value of each cell that records a species."""
    rows, entries, values = nonzero(table.cells)
    nameless = _nameless(table, layout)
    if nameless.any():
        named = ~nameless[table.species.codes[entries]]
        return rows[named], entries[named], values[named]
    return rows, entries, values


def _pool(table: Table, grouping: Grouping, layout: Layout) -> Matrix:
    if _is_plain(table, grouping, layout):
        return pool_rows(table.cells, grouping.lookup[grouping.rows, 0], grouping.size)
    rows, entries, values = _records(table, layout)
    shape = (grouping.size, len(table.species))
    return pool_records(grouping.at(rows, entries), table.species.codes[entries], values, shape)


def _detections(table: Table, grouping: Grouping, samples: _Samples, layout: Layout) -> Matrix:
    """The number of samples that held each species."""
    n_rows, n_entries = (
        int(codes.max(initial=-1)) + 1 for codes in (samples.rows, samples.entries)
    )
    if _is_plain(table, grouping, layout) and n_rows == len(samples.rows):
        return _pool(replace(table, cells=table.cells > 0), grouping, layout)
    rows, entries, _ = _records(table, layout)
    sample = samples.rows[rows] * n_entries + samples.entries[entries]
    assemblage = np.zeros(n_rows * n_entries, np.intp)
    assemblage[sample] = grouping.at(rows, entries)
    shape = (len(assemblage), len(table.species))
    by_sample = pool_records(sample, table.species.codes[entries], np.ones(len(rows)), shape)
    return pool_rows(by_sample > 0, assemblage, grouping.size)
