"""Read pandas objects into a `Table`."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd

from richness._base.messages import say
from richness._base.problems import leave_out, listing, refusal, show, warn
from richness._counts.arrays import Array, Matrix
from richness._tables.cells import holds_text
from richness._tables.containers import arrow_views
from richness._tables.containers.groups import (
    Grouped,
    Groups,
    evaluate_key,
    grouper_key,
    in_sorted_order,
    is_grouper,
    name_of,
    read_groups,
)
from richness._tables.keys import (
    ENTRIES,
    ROWS,
    Key,
    count_distinct,
    factorize,
    join,
    levels_of,
    positional,
)
from richness._tables.labelling.labels import FrameLabels
from richness._tables.possible_keys import PossibleKeys
from richness._tables.reading import describe_layout, exclude_columns, format_info, names
from richness._tables.reading.counted_cells import CountedCells
from richness._tables.reading.detection import Detector, Plan
from richness._tables.reading.fields import SIDES, Field, Fields, Side, other_side
from richness._tables.reading.layout import EACH_SAMPLE, Request, as_list, is_list, is_word
from richness._tables.reading.report import NOT_NEEDED
from richness._tables.table import Headings, Places, Table

_VALUES = "(values)"
"""The column that a Series becomes. Its own name could be mistaken for a key's."""


def read_series(series: pd.Series[Any], request: Request, groups: Groups | None = None) -> Table:
    """A Series is a long table whose index holds the species, and any samples and keys."""
    layout, series = request.layout, arrow_views.cast_values(series)
    if arrow_views.usable_dtype(series.index.dtype) is not None:
        series = series.set_axis(arrow_views.cast_values(series.index))
    if names.is_species(series.name) and layout.species is None and holds_text(series.dtype):
        return _Reader(series.to_frame(), request, groups).table()
    if layout.count is not None:
        raise refusal("The values of a Series are its counts, so leave {count} out.")
    is_unlabelled = series.index.names == [None] and series.index.dtype.kind in "iu"
    if (groups or request.by) and is_unlabelled and layout.species is None:
        warn(
            say(
                "The rows have no labels, so each was counted as a species of its own. Confirm "
                "that with {species:index}, or group the DataFrame that has the species."
            )
        )
    species = "index" if layout.species is None else layout.species
    request = replace(request, layout=replace(layout, species=species, count=_VALUES))
    return _Reader(series.to_frame(_VALUES), request, groups).table()


def read_groupby(grouped: Grouped, request: Request) -> Table:
    source, groups, periods = read_groups(grouped)
    request = replace(request, by=[*periods, *in_sorted_order(grouped, request.by)])
    if request.between:
        request = replace(request, between=in_sorted_order(grouped, request.between))
    if isinstance(source, pd.Series):
        return read_series(source, request, groups)
    return _Reader(source, request, groups).table()


def read_frame(frame: pd.DataFrame, request: Request) -> Table:
    return _Reader(arrow_views.cast_frame(frame), request).table()


def plan_of(frame: pd.DataFrame, request: Request) -> Plan:
    """The layout that a frame would be read in."""
    return _Reader(arrow_views.cast_frame(frame), request).plan


def _is_sorted(key: Field) -> bool:
    """Whether a key's labels are to be sorted. Samples keep the table's order."""
    return not is_word(key.name, EACH_SAMPLE)


def columns_read(frame: pd.DataFrame, request: Request) -> tuple[list[int], list[Hashable]]:
    """For a dask DataFrame: the positions of the columns to read, and the species' columns."""
    reader = _Reader(frame, request)
    plan, detector = reader.plan, reader.detector
    if not plan.long:
        raise refusal(
            "A dask DataFrame must hold long records: a row for each species in each "
            "sample.\nName their columns with {species} and {count}. For a wide table, "
            "use melt(), or a chunked DataArray."
        )
    species = [field.name for field in plan.species if field.is_column]
    if not plan.counts and request.layout.count is None:
        return list(range(frame.shape[1])), species  # Any of them could turn out to hold numbers.
    fields = [*plan.species, *detector.keys, *detector.samples]
    for test in (names.is_sample, names.is_status, names.is_genus, names.is_rank):
        fields += detector.fields.named(test, "index")
    positions = {field.position for field in fields if field.is_column}
    return sorted({*plan.counts, *detector.fields.excluded, *positions}), species


@dataclass
class _Reader:
    """Finds the fields that a request names and the frame's layout, and then makes the `Table`.

    In `by`, `between` and `declared`, None stands for "each sample" where no field has that name.
    """

    frame: pd.DataFrame
    request: Request
    groups: Groups | None = None

    def __post_init__(self) -> None:
        self.fields = Fields(self.frame)
        self.has_sample_field = self.fields.find(EACH_SAMPLE) is not None
        self.grouped = self.groups.names if self.groups else []
        self.request = format_info.apply_to_request(
            self.frame, self._with_keys_evaluated(), self.grouped
        )
        self.by = list(dict.fromkeys(self._key_field(key, "by") for key in self.request.by))
        self.between = self._between_fields()
        self.declared = [self._sample_field(name) for name in as_list(self.request.layout.sample)]
        self._detect_layout()

    def _key_field(self, key: Any, argument: str) -> Field | None:
        key = name_of(self.frame, key)
        if is_grouper(key):
            return self.fields.add(*grouper_key(self.frame, key, self.fields.unused_name(argument)))
        if self.request.means_each_sample(key, self.has_sample_field):
            return None
        return self.fields.require(key, argument)

    def _between_fields(self) -> list[Field | None]:
        """The fields to compare, apart from any that a GroupBy has. By default, the samples."""
        between = self.request.between
        if between is None:
            return []
        if not between:
            return [None]
        ungrouped = [key for key in between if is_grouper(key) or key not in self.grouped]
        return [self._key_field(key, "between") for key in ungrouped]

    def _sample_field(self, name: Hashable) -> Field | None:
        if is_word(name, EACH_SAMPLE) and not self.has_sample_field:
            return None
        return self.fields.require(name, "sample")

    def _detect_layout(self) -> None:
        """Set aside the columns that are known to be no counts, and find the layout of the rest."""
        fields, request = self.fields, self.request
        keys = [key for key in (*self.by, *self.between, *map(fields.find, self.grouped)) if key]
        samples = [sample for sample in self.declared if sample]
        key_names = [*self.grouped, *(key.name if key else EACH_SAMPLE for key in self.by)]
        self.covariates = [
            fields.require(name, option)
            for name, option in request.covariates.items()
            if name not in key_names
        ]
        variables = [*self.covariates, *filter(None, map(fields.find, request.outside_covariates))]
        exclude_columns.exclude_covariates(
            fields, [each for each in variables if each not in (*keys, *samples)]
        )
        self.ignored = exclude_columns.exclude_ignored(fields, request.layout)
        layout = exclude_columns.exclude_other_variables(fields, request.layout, [*keys, *samples])
        groups = [self.groups.key] if self.groups else []
        self.detector = Detector(fields, layout, keys, samples, groups, request.in_parts)
        self.plan: Plan = self.detector.plan()
        self.block = CountedCells(self.detector, self.plan)

    def _with_keys_evaluated(self) -> Request:
        by = [evaluate_key(self.frame, key, "by") for key in self.request.by]
        between = self.request.between
        if between is not None:
            between = [evaluate_key(self.frame, key, "between") for key in between]
        return replace(self.request, by=by, between=between)

    def table(self) -> Table:
        wanted: list[Field | None] = list(self.plan.species)
        if self.request.kind == "incidence":
            wanted += self.declared
        self.detector.factorize_in_threads(
            (source, source in self.detector.keys and _is_sorted(source))
            for source in (*wanted, *self.by, *self.between)
            if source and source.is_column
        )
        self.block.drop_non_counts()
        self._warn_of_counted_keys()
        self.block.warn_of_measurements()
        if not self.request.in_parts:
            self._report_unused()
        keys = self._group_keys()
        for key in self.by:
            keys += [self._assemblage_key(key)] if key else self._each_sample_keys()
        keys += self._compared_keys()
        species = self._onto_cells(self.detector.species_key(self.plan), self.plan.side)
        rank_fields = self.fields.named(names.is_rank, self.plan.side)
        has_samples = not self.plan.long or self._sample_fields
        return Table(
            cells=self._without_absences(self.block.cells),
            species=species,
            samples=partial(self._checked_sample_keys, keys) if has_samples else None,
            keys=keys,
            where=self._where,
            labels=partial(FrameLabels, as_index=not self.groups or self.groups.as_index),
            places=self._places,
            long=self.plan.long,
            headings=None if self.plan.long else Headings(self._axis("columns"), self._heading),
            likely_samples=() if has_samples else self._likely_samples(),
            ranks=self._key(rank_fields[0]) if rank_fields else None,
            ignored=(*self.ignored, *self.block.ignored),
            covariates=[self._key(each) for each in self.covariates],
            possible_keys=self._possible_keys,
        )

    def _possible_keys(self) -> PossibleKeys:
        plan = replace(self.plan, counts=self.block.columns)
        return PossibleKeys(self.fields, lambda: plan)

    def _heading(self, position: int) -> Hashable:
        return self.fields.column_names[self.block.columns[position]]

    def _axis(self, side: Side) -> int:
        return ENTRIES if side == self.plan.side else ROWS

    def _warn_of_counted_keys(self) -> None:
        """Warn of a column that is counted though a key was made from it, as in ``by=df.x > 0``."""
        made = [key.name for key in self.detector.keys if key.position < 0 and key.side == "index"]
        if self.groups:
            made += self.groups.key.labels.names
        layout = self.request.layout
        if self.plan.long or is_list(layout.species) or is_list(layout.count):
            return
        for name in dict.fromkeys(made):
            if name is not None and set(self.fields.column_positions(name)) & {*self.block.columns}:
                warn(
                    say(
                        "The column {} was counted, though a key was made from it. If it holds no "
                        "counts, say {ignore}.",
                        show(name),
                        ignore=[name],
                    )
                )

    def _report_unused(self) -> None:
        if len(self.plan.counts) == len(self.fields.column_names):
            return
        used = [*self.plan.species, *self.detector.keys, *filter(None, self._sample_fields)]
        for test in (names.is_status, names.is_rank):
            used += self.fields.named(test, "index")
        used += self.covariates
        taken = {*self.plan.counts, *self.fields.excluded}
        taken |= {field.position for field in used if field.is_column}
        unused = (name for i, name in enumerate(self.fields.column_names) if i not in taken)
        leave_out(unused, NOT_NEEDED)

    def _likely_samples(self) -> list[Hashable]:
        """The unused columns that are headed like places or times, if any is a place."""
        if not self.fields.named(names.is_place, "index"):
            return []
        found = self.fields.named(
            lambda name: names.is_place(name) or names.is_time_heading(name), "index"
        )
        used = [*self.detector.keys, *self.plan.species]
        return [field.name for field in found if field not in used]

    def _places(self) -> Places:
        columns = [self.fields.column_names[i] for i in self.block.columns]
        return describe_layout.describe_frame(
            self.plan, columns, self._sample_fields, columns == [_VALUES]
        )

    def _group_keys(self) -> list[Key]:
        """A GroupBy's key or, if `between` names any of its levels, a key for each level."""
        if not self.groups:
            return []
        key = self._onto_cells(self.groups.key, "index")
        between = self.request.between or ()
        named = [name for name in between if not is_grouper(name) and name in self.grouped]
        if not named:
            return [key]
        return [replace(level, compared=level.labels.name in named) for level in levels_of(key)]

    def _compared_keys(self) -> list[Key]:
        keys = []
        for source in self.between:
            if source is None and not self._sample_fields:
                raise refusal(
                    "Name the key whose values are to be compared with {between}.\nThe columns "
                    "are {}.",
                    listing(self.fields.column_names),
                )
            if source in self.by:
                raise refusal("{by} and {between} name the same key. Leave it out of {by}.")
            keys += [self._assemblage_key(source).trimmed()] if source else self._each_sample_keys()
        return [replace(key, compared=True) for key in keys]

    def _positions(self, side: Side) -> Array | None:
        """The frame's rows or columns that are counted. None stands for all of them."""
        return self.block.rows if side == "index" else np.array(self.block.columns, np.intp)

    def _without_absences(self, cells: Matrix) -> Matrix:
        """A Darwin Core record of an absence counts as zero."""
        if not self.plan.long:
            return cells
        for status in self.fields.named(names.is_status, "index"):
            key = self._key(status)
            absent = np.array([*map(names.is_absent, key.labels)], bool)[key.codes]
            cells = np.where(absent, 0, cells if isinstance(cells, np.ndarray) else cells.toarray())
        return cells

    def _onto_cells(self, key: Key, side: Side) -> Key:
        """Move a key of a whole axis of the frame onto the table's cells."""
        key = replace(key, axis=self._axis(side))
        positions = self._positions(side)
        if positions is None or np.array_equal(positions, np.arange(len(key.codes))):
            return key
        is_group = self.groups is not None and key.labels is self.groups.key.labels
        return key.take(positions) if is_group else key.take(positions).trimmed()

    def _key(self, source: Field, sort: bool = False) -> Key:
        if source.side == "columns" and (positions := self._positions("columns")) is not None:
            # Metadata columns have labels here too, and those would spoil the key's dtype.
            values = self.fields.values(source)[positions].infer_objects()
            return factorize(values, source.name, self._axis("columns"), sort)
        return self._onto_cells(self.detector.key(source, sort), source.side)

    def _assemblage_key(self, source: Field) -> Key:
        return self._key(source, sort=_is_sorted(source))

    @cached_property
    def _sample_fields(self) -> list[Field | None]:
        """What identifies a sample. None is the position along a wide table's other axis."""
        if self.declared and self.plan.long and None in self.declared:
            raise self.fields.not_found([EACH_SAMPLE], "sample")
        if self.declared:
            return self.declared
        found = self.fields.named(names.is_sample, self.plan.side)
        usual = [field for field in found if field not in self.plan.species]
        usual = [field for field in usual if names.is_deployment(field.name)] or usual
        return [*usual] if self.plan.long else [*usual, None]

    def _sample_keys(self) -> list[Key]:
        return [self._key(each) if each else self._other_axis() for each in self._sample_fields]

    def _other_axis(self) -> Key:
        """A wide table's samples, labelled by the levels of their axis that are no keys."""
        side = other_side(self.plan.side)
        labels, positions = self.fields.axis(side), self._positions(side)
        if positions is not None:
            labels = labels[positions]
        levels = self.fields.levels(side)
        keyed: Any = [level.position for level in levels if level in self.detector.keys]
        if len(keyed) < labels.nlevels:
            labels = labels.droplevel(keyed)
        else:
            labels = labels.to_flat_index().rename(None)
        if labels.nlevels == 1:
            name = EACH_SAMPLE if labels.name is None else labels.name
            labels = labels.infer_objects().rename(name)
        return positional(labels, ROWS)

    def _each_sample_keys(self) -> list[Key]:
        if not self._sample_fields:
            raise refusal(
                "{by:sample} needs to know the samples. Name what identifies one with {sample}."
            )
        pairs = zip(self._sample_fields, self._sample_keys(), strict=True)
        keys = [key for source, key in pairs if source not in self.detector.keys]
        if not self.declared and not self.plan.long:
            column = self._column_of_sample_names()
            if column is not None:
                keys[-1] = self._key(column)
        joined = []
        for axis in (ENTRIES, ROWS):
            if along_axis := [key for key in keys if key.axis == axis]:
                joined.append(replace(join(along_axis), is_each_sample=True))
        return joined

    def _column_of_sample_names(self) -> Field | None:
        """The column that has a name for each sample of a wide table, if there is one."""
        side = other_side(self.plan.side)
        candidates = self.fields.named(names.is_sample, side)
        if isinstance(self.frame.index, pd.RangeIndex):
            candidates += self.fields.named(names.is_place, side)
        for field in candidates:
            is_free_column = field.is_column and field not in self.detector.keys
            if is_free_column and self._labels_each_sample(field, []):
                return field
        return None

    def _labels_each_sample(self, source: Field, keys: list[Key]) -> bool:
        """Whether no label of a field occurs twice within an assemblage of `keys`."""
        key = self._key(source)
        row_keys = [each for each in keys if each.axis == ROWS]
        return count_distinct([*row_keys, key]) == len(key.codes)

    def _checked_sample_keys(self, keys: list[Key]) -> list[Key]:
        if not self.declared and not self.plan.long:
            side = other_side(self.plan.side)
            for named in self.fields.named(names.is_sample, side):
                if self.fields.axis(side).nlevels == 1 and not self._labels_each_sample(
                    named, keys
                ):
                    warn(
                        say(
                            "Labels in {} repeat, and each was counted as a sample of its own. To "
                            "add them up instead, say {sample}.",
                            show(named.name),
                            sample=named.name,
                        )
                    )
        return self._sample_keys()

    def _where(self, row: int, entry: int) -> str:
        """A cell, or with a `row` of −1 a whole entry, by the frame's own labels."""
        at = {self.plan.side: entry, other_side(self.plan.side): row}
        sides = SIDES[:1] if self.request.layout.count is _VALUES else SIDES
        return ", ".join(self._describe_position(side, at[side]) for side in sides if at[side] >= 0)

    def _describe_position(self, side: Side, position: int) -> str:
        positions = self._positions(side)
        if positions is not None:
            position = int(positions[position])
        if side == "columns":
            return f"column {show(self.fields.column_names[position])}"
        identifying = [*self.plan.species, *self.detector.keys, *self.detector.samples]
        identifying += self.fields.named(names.is_sample, "index")
        details = [
            f"{source.name} {show(self.fields.values(source).array[position])}"
            for source in dict.fromkeys(identifying)
            if source.is_column
        ]
        label = f"row {show(self.frame.index[position])}"
        return f"{label} ({', '.join(details[:3])})" if details else label
