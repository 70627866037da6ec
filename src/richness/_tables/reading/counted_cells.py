"""The rows and columns of a DataFrame that are counted, once totals and the like are out."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import cast

import numpy as np
import pandas as pd

from richness._base.problems import leave_out
from richness._counts.arrays import Array, Matrix
from richness._tables.cells import frame_cells
from richness._tables.reading import drop_totals, format_info, measurements, names
from richness._tables.reading.detection import Detector, Plan
from richness._tables.reading.exclude_columns import IGNORED
from richness._tables.reading.fields import Field
from richness._tables.reading.layout import is_list
from richness._tables.reading.table_axis import TableAxis, sample_rows

_LONGEST_LIST = 10_000
"""Species. In a longer list, no one is looked for that is the sum of the others."""


@dataclass
class Block:
    detector: Detector
    plan: Plan
    rows: Array | None = None
    """None for all."""
    ignored: list[Hashable] = field(default_factory=list)
    """The names in `ignore` that rows have."""

    def __post_init__(self) -> None:
        self.fields, self.columns = self.detector.fields, self.plan.counts

    @cached_property
    def cells(self) -> Matrix:
        """Samples × species. A long table is one row."""
        frame, counts = self.fields.frame, self.columns
        if self.plan.long and not counts:
            return np.ones((1, len(frame if self.rows is None else self.rows)), np.uint8)
        if counts != list(range(frame.shape[1])):
            is_run = counts and counts == list(range(counts[0], counts[-1] + 1))
            frame = frame.iloc[:, slice(counts[0], counts[-1] + 1) if is_run else counts]
        if self.rows is not None:
            frame = frame.iloc[self.rows]
        return frame_cells(frame, transpose=self.plan.side == "index")

    def drop_non_counts(self, labelled_only: bool = False) -> None:
        """Leave out what is surely no count. With `labelled_only`, just what says so itself."""
        if self.detector.in_parts or not len(self.fields.frame):
            return
        if self.plan.long:
            self._sift_records(labelled_only)
            return
        totals = drop_totals.labelled_totals if labelled_only else drop_totals.along_axis
        self._ignore_rows()
        if self.plan.side == "index":
            self._drop_rows(drop_totals.descriptions(self._rows()))
        if not self._is_listed and self.columns and (gone := totals(self._columns())):
            self.columns = np.delete(self.columns, gone).tolist()
            vars(self).pop("cells", None)
        keys = (key for key in self.detector.keys if key.side == "index")
        if not drop_totals.labelled_rows(
            self.fields, keys
        ):  # A total that is kept apart does no harm.
            self._drop_rows(totals(self._rows()))

    def warn_of_measurements(self) -> None:
        """Name what stays, but may be no count."""
        if self.plan.long or not len(self.fields.frame):
            return
        has_known_samples = (
            self.plan.side == "index" and format_info.from_attrs(self.fields.frame).format
        )
        if not self._is_listed and not has_known_samples:
            measurements.warn_of_measurements(self._columns())
        if self.plan.side == "index" and self.plan.species:
            measurements.warn_of_measurements(self._rows())

    @property
    def _is_listed(self) -> bool:
        return is_list(self.detector.layout.species) or is_list(self.detector.layout.count)

    def _sift_records(self, labelled_only: bool) -> None:
        species, size = partial(self.detector.species_key, self.plan), len(self.fields.frame)

        def counts() -> Array:
            return sample_rows(self.cells, 1).ravel()

        found = drop_totals.of_records(
            self.detector, self.plan.species, species, counts, labelled_only
        )
        self._drop_rows(found)
        may_be_list = self.columns and self.rows is None and size <= _LONGEST_LIST
        if may_be_list and not labelled_only and len(species()) == size:
            lines = TableAxis(lambda: self.cells, species().labels, "species", True, [])
            self._drop_rows(drop_totals.along_axis(lines))

    def _drop_rows(self, gone: Sequence[int] | Array) -> None:
        """By their positions among those that are left."""
        if len(gone):
            kept = np.arange(len(self.fields.frame)) if self.rows is None else self.rows
            self.rows = np.delete(kept, gone)
            vars(self).pop("cells", None)

    def _ignore_rows(self) -> None:
        wanted = self.detector.layout.ignored
        gone = np.zeros(len(self.fields.frame), bool)
        for source in self._sources if wanted else ():
            labels = pd.Index(self.fields.values(source))
            found = labels.isin(wanted) & (not pd.api.types.is_bool_dtype(labels))
            self.ignored += labels[found].unique().tolist()
            gone |= found
        leave_out(self.ignored, IGNORED)
        self._drop_rows(np.flatnonzero(gone))

    @cached_property
    def _sources(self) -> list[Field]:
        """What labels the rows, the most telling first."""
        species = [source for source in self.plan.species if source.side == "index"]
        levels, places = self.fields.levels("index"), self.fields.named(names.is_place, "index")
        texts = self.detector.sorted_columns(self.plan.species).text[:1]
        columns = [*places, *map(self.fields.column, texts)]
        is_numbered = isinstance(self.fields.frame.index, pd.RangeIndex)
        others = [*columns, *levels] if is_numbered else [*reversed(levels), *columns]
        return list(dict.fromkeys([*species, *others]))

    @cached_property
    def _mentions(self) -> dict[int, Hashable]:
        return drop_totals.labelled_rows(self.fields, reversed(self._sources))

    def _rows(self) -> TableAxis:
        labels = pd.Index(self.fields.values(self._sources[0]), tupleize_cols=False)
        marked: Iterable[int] = ()
        if self._mentions:
            texts = labels.to_numpy(object, copy=True)
            texts[list(self._mentions)] = list(self._mentions.values())
            labels = pd.Index(texts, dtype=object, tupleize_cols=False)
            marked = sorted(self._mentions)
        if self.rows is not None:
            labels, marked = labels[self.rows], np.flatnonzero(np.isin(self.rows, list(marked)))
        are_species = self.plan.side == "index"
        cells = partial(self._cells, are_species)
        return TableAxis(cells, labels, "row", are_species, list(map(int, marked)))

    def _columns(self) -> TableAxis:
        every = self.fields.column_names
        labels = every if len(self.columns) == len(every) else [every[i] for i in self.columns]
        are_species = self.plan.side == "columns"
        return TableAxis(partial(self._cells, are_species), labels, "column", are_species)

    def _cells(self, by_species: bool) -> Matrix:
        """Transposed, a sparse one is stored by columns, which slices as well."""
        return self.cells if by_species else cast(Matrix, self.cells.T)
