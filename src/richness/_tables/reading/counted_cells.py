"""Select the rows and columns of a DataFrame that are counted, without totals and the like."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import cast

import numpy as np
import pandas as pd

from richness._base.problems import leave_out
from richness._counts.arrays import Array, Matrix
from richness._tables.cells import frame_cells
from richness._tables.keys import Key
from richness._tables.reading import drop_totals, format_info, measurements, names, total_records
from richness._tables.reading.detection import Detector, Plan
from richness._tables.reading.exclude_columns import IGNORED
from richness._tables.reading.fields import Field
from richness._tables.reading.layout import is_list
from richness._tables.reading.table_axis import TableAxis, sample_rows

_MAX_SEARCHED_SPECIES = 10_000
"""A longer list of species is not searched for one that is the sum of the others."""


@dataclass
class CountedCells:
    """Starts with all that a plan counts. `drop_non_counts` then narrows `rows` and `columns`."""

    detector: Detector
    plan: Plan
    rows: Array | None = None
    """The positions of the rows that are counted, or None for all."""
    ignored: list[Hashable] = field(default_factory=list)
    """The names in `ignore` that were found among the rows' labels."""

    def __post_init__(self) -> None:
        self.fields = self.detector.fields
        self.columns = self.plan.counts
        """The positions of the columns that are counted."""
        self._cells: Matrix | None = None

    @property
    def cells(self) -> Matrix:
        """The counts, as samples × species. A long table is one row."""
        if self._cells is None:
            self._cells = self._select_cells()
        return self._cells

    def _select_cells(self) -> Matrix:
        frame, columns = self.fields.frame, self.columns
        if self.plan.long and not columns:  # Each record is one individual.
            return np.ones((1, len(frame if self.rows is None else self.rows)), np.uint8)
        if columns != list(range(frame.shape[1])):
            if columns and columns == list(range(columns[0], columns[-1] + 1)):
                frame = frame.iloc[:, columns[0] : columns[-1] + 1]  # A slice needs no copy.
            else:
                frame = frame.iloc[:, columns]
        if self.rows is not None:
            frame = frame.iloc[self.rows]
        return frame_cells(frame, transpose=self.plan.side == "index")

    def drop_non_counts(self, labelled_only: bool = False) -> None:
        """Leave out totals, descriptions and ignored rows.

        With `labelled_only`, a row or column that only adds up like a total stays.
        """
        if self.detector.in_parts or not len(self.fields.frame):
            return
        if self.plan.long:
            self._drop_total_records(labelled_only)
            return
        find_totals = (
            drop_totals.leave_out_labelled_totals if labelled_only else drop_totals.leave_out_totals
        )
        self._drop_ignored_rows()
        if self.plan.side == "index":
            self._drop_rows(drop_totals.leave_out_descriptions(self._row_axis()))
        if self.columns and not self._are_columns_listed:
            self._drop_columns(find_totals(self._column_axis()))
        # A total that a key makes an assemblage of its own does no harm.
        row_keys = [key for key in self.detector.keys if key.side == "index"]
        if not total_records.total_label_by_row(self.fields, row_keys):
            self._drop_rows(find_totals(self._row_axis()))

    def warn_of_measurements(self) -> None:
        """Warn of the rows and columns that are counted, but may hold measurements."""
        if self.plan.long or not len(self.fields.frame):
            return
        species_in_rows = self.plan.side == "index"
        has_known_samples = species_in_rows and format_info.from_attrs(self.fields.frame).format
        if not self._are_columns_listed and not has_known_samples:
            measurements.warn_of_measurements(self._column_axis())
        if species_in_rows and self.plan.species:
            measurements.warn_of_measurements(self._row_axis())

    @property
    def _are_columns_listed(self) -> bool:
        """Whether the user has listed the columns of counts."""
        return is_list(self.detector.layout.species) or is_list(self.detector.layout.count)

    @cached_property
    def _species_key(self) -> Key:
        return self.detector.species_key(self.plan)

    def _drop_total_records(self, labelled_only: bool) -> None:
        records = total_records.Records(
            self.detector,
            self.plan.species,
            species_key=lambda: self._species_key,
            counts=lambda: sample_rows(self.cells, 1).ravel(),
        )
        self._drop_rows(records.leave_out_totals(labelled_only))
        if labelled_only or not self.columns or self.rows is not None:
            return
        # Records that have each species once are searched as one sample of a wide table is.
        n_rows = len(self.fields.frame)
        if n_rows <= _MAX_SEARCHED_SPECIES and len(self._species_key) == n_rows:
            labels = self._species_key.labels
            axis = TableAxis(lambda: self.cells, labels, "species", are_species=True, marked=[])
            self._drop_rows(drop_totals.leave_out_totals(axis))

    def _drop_rows(self, positions: Sequence[int] | Array) -> None:
        """Drop rows by their positions among those that are left."""
        if len(positions):
            kept = np.arange(len(self.fields.frame)) if self.rows is None else self.rows
            self.rows = np.delete(kept, positions)
            self._cells = None

    def _drop_columns(self, positions: Sequence[int]) -> None:
        """Drop columns by their positions among those that are left."""
        if positions:
            self.columns = np.delete(self.columns, positions).tolist()
            self._cells = None

    def _drop_ignored_rows(self) -> None:
        to_ignore = self.detector.layout.ignored
        if not to_ignore:
            return
        is_ignored = np.zeros(len(self.fields.frame), bool)
        for source in self._row_label_fields:
            labels = pd.Index(self.fields.values(source))
            if not pd.api.types.is_bool_dtype(labels):  # True would match the label 1.
                matches = labels.isin(to_ignore)
                self.ignored += labels[matches].unique().tolist()
                is_ignored |= matches
        leave_out(self.ignored, IGNORED)
        self._drop_rows(np.flatnonzero(is_ignored))

    @cached_property
    def _row_label_fields(self) -> list[Field]:
        """The fields that label the rows, the most informative first."""
        species = [source for source in self.plan.species if source.side == "index"]
        levels = self.fields.levels("index")
        first_text = self.detector.column_kinds(self.plan.species).text[:1]
        columns = [
            *self.fields.named(names.is_place, "index"),
            *map(self.fields.column, first_text),
        ]
        if isinstance(self.fields.frame.index, pd.RangeIndex):
            others = [*columns, *levels]
        else:
            others = [*reversed(levels), *columns]
        return list(dict.fromkeys([*species, *others]))

    @cached_property
    def _total_labels(self) -> dict[int, Hashable]:
        """The rows that have a label which mentions a total, with the most informative such."""
        return total_records.total_label_by_row(self.fields, reversed(self._row_label_fields))

    def _row_axis(self) -> TableAxis:
        labels = pd.Index(self.fields.values(self._row_label_fields[0]), tupleize_cols=False)
        marked = sorted(self._total_labels)
        if marked:
            texts = labels.to_numpy(object, copy=True)
            texts[list(self._total_labels)] = list(self._total_labels.values())
            labels = pd.Index(texts, dtype=object, tupleize_cols=False)
        if self.rows is not None:
            labels = labels[self.rows]
            marked = np.flatnonzero(np.isin(self.rows, marked)).tolist()
        are_species = self.plan.side == "index"
        return TableAxis(lambda: self._cells_along(are_species), labels, "row", are_species, marked)

    def _column_axis(self) -> TableAxis:
        labels = self.fields.column_names
        if len(self.columns) != len(labels):
            labels = [labels[i] for i in self.columns]
        are_species = self.plan.side == "columns"
        return TableAxis(lambda: self._cells_along(are_species), labels, "column", are_species)

    def _cells_along(self, are_species: bool) -> Matrix:
        """The cells with a column for each species, or else with a column for each sample."""
        return self.cells if are_species else cast(Matrix, self.cells.T)
