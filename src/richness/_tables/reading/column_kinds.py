"""Classify a DataFrame's columns as counts, as metadata or as text."""

from __future__ import annotations

import math
from collections.abc import Collection, Hashable, Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import pandas as pd

from richness._base.messages import Option, say
from richness._base.problems import leave_out, listing
from richness._tables.cells import holds_numbers, holds_text, number
from richness._tables.reading import names, taxa
from richness._tables.reading.fields import Field, Fields

_TICK_MARKS = frozenset("xX+*-✓")
_SAMPLED_ROWS = 2_000


@dataclass
class ColumnKinds:
    """The positions of the columns that are not keys, by what they hold."""

    fields: Fields
    counts: list[int] = field(default_factory=list)
    """Numbers under a heading that gives them no other meaning."""
    mostly_text: list[int] = field(default_factory=list)
    """Those of `counts` that hold more text than numbers."""
    blank: list[int] = field(default_factory=list)
    """Columns of a text dtype that hold nothing."""
    metadata: list[int] = field(default_factory=list)
    """Numbers whose heading or dtype shows that they are not counts."""
    text: list[int] = field(default_factory=list)
    """Text or dates."""
    ticks: list[int] = field(default_factory=list)
    """Those of `text` that hold only marks such as "x"."""

    def names(self, positions: Collection[int]) -> list[Hashable]:
        return [self.fields.column_names[position] for position in sorted(positions)]

    def numeric_counts(self) -> list[int]:
        """Those of `counts` that have a numeric dtype, and so hold no text at all."""
        dtypes = self.fields.frame.dtypes.tolist()
        return [i for i in self.counts if dtypes[i].kind in "if"]

    def possible_counts(self) -> list[int]:
        """The columns that might be a long table's counts."""
        column_names = self.fields.column_names
        measured = [i for i in self.metadata if not names.describes_survey(column_names[i])]
        return sorted({*self.counts, *measured} - set(self.mostly_text))

    def has_zeros(self, position: int) -> bool:
        return bool((self.fields.frame.iloc[:_SAMPLED_ROWS, position] == 0).any())

    def report_left_out(self, argument: str) -> None:
        """Report the columns that a wide table does not count. `argument` can list the others."""
        if doubtful := self.names(self.metadata + self.ticks):
            message = say(
                "The columns {} were not read as counts, and all other numbers were. Confirm that "
                "with {ignore}, or list the columns of counts as {}.",
                listing(doubtful),
                Option(argument, [...]),
                ignore=doubtful,
            )
            leave_out(doubtful, "by their headings or cells, not counts", message)
        leave_out(self.names(set(self.text) - set(self.ticks)), "text or dates")

    @cached_property
    def _unknown_text_columns(self) -> dict[Field, list[Hashable]]:
        """Each column of text whose heading says nothing, and the labels in its first rows."""
        found: dict[Field, list[Hashable]] = {}
        for i in self.text[:50]:
            if i in self.ticks or names.is_metadata(self.fields.column_names[i]):
                continue
            column = self.fields.frame.iloc[:_SAMPLED_ROWS, i]
            if holds_text(column.dtype):
                found[self.fields.column(i)] = column.dropna().astype(str).unique().tolist()
        return found

    def scientific_name_column(self) -> Field | None:
        """The column of unknown heading that holds scientific names, if there is exactly one."""
        found = [
            column
            for column, labels in self._unknown_text_columns.items()
            if taxa.look_like_species(labels)
        ]
        return found[0] if len(found) == 1 else None

    def likely_species_column(self) -> Field | None:
        """The column of scientific names, or else the column of text with the most labels."""
        labels = self._unknown_text_columns
        most_varied = max(labels, key=lambda column: len(labels[column]), default=None)
        return self.scientific_name_column() or most_varied

    def likely_count_column(self, candidates: list[int]) -> Field | None:
        """The candidate whose values look like the counts of records, if there is exactly one."""
        if len(candidates) > 4:  # Among many columns, a score or a class may look the same.
            return None
        first_rows = self.fields.frame.iloc[:_SAMPLED_ROWS]
        found = [i for i in candidates if _looks_like_counts(first_rows.iloc[:, i])]
        return self.fields.column(found[0]) if len(found) == 1 else None

    def look_like_records(self) -> bool:
        """Whether labels repeat beside a few columns of numbers, which mostly lack zeros."""
        index = self.fields.frame.index
        if len(self.counts) > 6 or not pd.api.types.is_integer_dtype(index):
            return False
        n_rows = min(len(index), _SAMPLED_ROWS)
        has_repeats = any(
            1 < len(labels) < n_rows for labels in self._unknown_text_columns.values()
        )
        return has_repeats and sum(map(self.has_zeros, self.counts)) <= 1

    def has_unique_labels(self) -> bool:
        """Whether some column of text has a different label in each row."""
        n_rows = min(len(self.fields.frame), _SAMPLED_ROWS)
        return any(len(labels) == n_rows for labels in self._unknown_text_columns.values())


def classify_columns(fields: Fields, used: Collection[int]) -> ColumnKinds:
    """Classify all columns but those that are excluded, or `used` as keys or species."""
    kinds = ColumnKinds(fields)
    dtypes = fields.frame.dtypes.tolist()
    distinct_dtypes = set(dtypes)
    numeric_dtypes = set(filter(holds_numbers, distinct_dtypes))
    skipped = {*used, *fields.excluded}
    metadata = {i for i in fields.known_columns if names.is_metadata(fields.column_names[i])}
    if numeric_dtypes == distinct_dtypes and not skipped and not metadata:
        kinds.counts = list(range(len(dtypes)))  # The usual wide table, which needs no loop.
        return kinds
    for position, (name, dtype) in enumerate(zip(fields.column_names, dtypes, strict=True)):
        if position in skipped:
            continue
        if dtype in numeric_dtypes:
            if position in metadata:
                kinds.metadata.append(position)
            else:
                kinds.counts.append(position)
        elif dtype.kind in "mM" or names.describes_survey(name):
            kinds.text.append(position)
        else:
            _classify_by_values(kinds, position)
    return kinds


def _classify_by_values(kinds: ColumnKinds, position: int) -> None:
    """Text with any number in it is counts, so that one typo can't drop a column unnoticed."""
    column = kinds.fields.frame.iloc[:, position]
    values = [number(cell) for cell in _distinct_values(column)]
    words = {value.strip() for value in values if isinstance(value, str)}
    has_numbers = any(isinstance(value, float) and not math.isnan(value) for value in values)
    if words and not has_numbers:
        kinds.text.append(position)
        if words <= _TICK_MARKS:
            kinds.ticks.append(position)
        return
    if not has_numbers:
        kinds.blank.append(position)
    if isinstance(column.dtype, pd.CategoricalDtype) or names.is_metadata(column.name):
        kinds.metadata.append(position)
    else:
        kinds.counts.append(position)
        if 2 * len(words) > len(values):
            kinds.mostly_text.append(position)


def _distinct_values(column: pd.Series[Any]) -> Iterable[object]:
    try:
        return list(column.dropna().unique())
    except (TypeError, NotImplementedError):  # Lists, such as BIOM's taxonomy, count as text.
        return ["unhashable"]


def _looks_like_counts(column: pd.Series[Any]) -> bool:
    """Whether the values are whole and not negative, and 1 is the commonest above zero."""
    values = pd.to_numeric(column, errors="coerce").dropna().astype(float)
    if values.empty or (values % 1 != 0).any() or values.min() < 0:
        return False
    frequencies = values[values > 0].value_counts()
    if frequencies.empty:
        return False
    return bool(frequencies.get(1, 0) == frequencies.max() > frequencies.min())
