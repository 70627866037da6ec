"""Tell a DataFrame's count columns from those that describe its rows."""

from __future__ import annotations

import math
from collections.abc import Collection, Hashable, Iterable
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from richness._base.messages import Option, say
from richness._base.problems import leave_out, listing
from richness._tables.cells import holds_numbers, holds_text, number
from richness._tables.reading import names, taxa
from richness._tables.reading.fields import Field, Fields

_MARKS = frozenset("xX+*-✓")


@dataclass
class Columns:
    """The positions of the columns that are no keys, by what they hold."""

    fields: Fields
    counts: list[int] = field(default_factory=list)
    """Numbers under a name that says nothing else."""
    spoilt: list[int] = field(default_factory=list)
    """Those of `counts` that hold more text than numbers."""
    blank: list[int] = field(default_factory=list)
    """Those of a text dtype that hold nothing."""
    metadata: list[int] = field(default_factory=list)
    """Numbers under a name, or of a dtype, that marks them as no counts."""
    text: list[int] = field(default_factory=list)
    marks: list[int] = field(default_factory=list)
    """Those of `text` that hold only ticks."""

    def names(self, positions: Collection[int]) -> list[Hashable]:
        return [self.fields.column_names[position] for position in sorted(positions)]

    def has_zeros(self, position: int) -> bool:
        return bool((self.fields.frame.iloc[:2_000, position] == 0).any())

    def unexplained(self) -> list[int]:
        """The columns that might be a long table's counts."""
        column_names = self.fields.column_names
        measured = [i for i in self.metadata if not names.describes_survey(column_names[i])]
        return sorted({*self.counts, *measured} - set(self.spoilt))

    def report_left_out(self, argument: str) -> None:
        """Of a wide table."""
        if doubtful := self.names(self.metadata + self.marks):
            message = say(
                "The columns {} were not read as counts, and all other numbers were. Confirm that "
                "with {ignore}, or list the columns of counts as {}.",
                listing(doubtful),
                Option(argument, [...]),
                ignore=doubtful,
            )
            leave_out(doubtful, "by their headings or cells, not counts", message)
        leave_out(self.names(set(self.text) - set(self.marks)), "text or dates")


def sort_columns(fields: Fields, used: Collection[int]) -> Columns:
    columns = Columns(fields)
    dtypes = fields.frame.dtypes.tolist()
    numeric = {dtype for dtype in set(dtypes) if holds_numbers(dtype)}
    metadata = {i for i in fields.notable if names.is_metadata(fields.column_names[i])}
    for position, (name, dtype) in enumerate(zip(fields.column_names, dtypes, strict=True)):
        if position in used or position in fields.aside:
            continue
        if dtype in numeric:
            (columns.metadata if position in metadata else columns.counts).append(position)
        elif dtype.kind in "mM" or names.describes_survey(name):
            columns.text.append(position)
        else:
            _sort_text(columns, position)
    return columns


def _sort_text(columns: Columns, position: int) -> None:
    """Text with any number in it is counts, so that one typo can't drop a column unnoticed."""
    column = columns.fields.frame.iloc[:, position]
    cells = [number(cell) for cell in _distinct(column)]
    words = {cell.strip() for cell in cells if isinstance(cell, str)}
    has_numbers = any(isinstance(cell, float) and not math.isnan(cell) for cell in cells)
    if not words and not has_numbers:
        columns.blank.append(position)
    if words and not has_numbers:
        columns.text.append(position)
        if words <= _MARKS:
            columns.marks.append(position)
    elif isinstance(column.dtype, pd.CategoricalDtype) or names.is_metadata(column.name):
        columns.metadata.append(position)
    else:
        columns.counts.append(position)
        if 2 * len(words) > len(cells):
            columns.spoilt.append(position)


def _distinct(column: pd.Series[Any]) -> Iterable[object]:
    try:
        return list(column.dropna().unique())
    except (TypeError, NotImplementedError):  # Lists, such as BIOM's taxonomy.
        return ["unhashable"]


_ROWS = 2_000


def _unknown_texts(columns: Columns) -> dict[Field, list[Hashable]]:
    """The first distinct labels of each column of text whose heading says nothing."""
    fields, top = columns.fields, columns.fields.frame.iloc[: _ROWS if columns.text else 0]
    return {
        fields.column(i): top.iloc[:, i].dropna().astype(str).unique().tolist()
        for i in columns.text[:50]
        if i not in columns.marks
        and holds_text(top.dtypes.iloc[i])
        and not names.is_metadata(fields.column_names[i])
    }


def latin_column(columns: Columns) -> Field | None:
    """The one column that holds scientific names."""
    found = [
        f for f, labels in _unknown_texts(columns).items() if taxa.species_likeness(labels) >= 0.6
    ]
    return found[0] if len(found) == 1 else None


def likely_species(columns: Columns) -> Field | None:
    """The column of text that has the most labels."""
    texts = _unknown_texts(columns)
    return latin_column(columns) or max(texts, key=lambda each: len(texts[each]), default=None)


def are_records(columns: Columns) -> bool:
    """Records repeat their labels and have few numbers. A wide table has many, and zeros."""
    top = columns.fields.frame.iloc[:_ROWS]
    if len(columns.counts) > 6 or not pd.api.types.is_integer_dtype(top.index):
        return False
    repeats = any(1 < len(labels) < len(top) for labels in _unknown_texts(columns).values())
    return repeats and sum(map(columns.has_zeros, columns.counts)) <= 1


def has_names(columns: Columns) -> bool:
    """Whether some text tells every row from the others."""
    rows = min(len(columns.fields.frame), _ROWS)
    return any(len(labels) == rows for labels in _unknown_texts(columns).values())


def likely_count(columns: Columns, among: Iterable[int]) -> Field | None:
    """The one column whose numbers are whole and mostly small, with 1 among them."""
    top, found = columns.fields.frame.iloc[:_ROWS], []
    among = list(among)
    for i in among if len(among) <= 4 else ():  # Among many, a score or a class looks the same.
        values = pd.to_numeric(top.iloc[:, i], errors="coerce").dropna().astype(float)
        if len(values) and (values % 1 == 0).all() and 0 <= values.min() <= 1:
            seen = values[values > 0].value_counts()
            is_skewed = len(seen) > 0 and seen.get(1, 0) >= seen.max() and seen.min() < seen.max()
            found += [columns.fields.column(i)] * bool(is_skewed)
    return found[0] if len(found) == 1 else None
