"""The named things that label a DataFrame's rows and columns."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, TypeAlias

import pandas as pd

from richness._base.messages import Option
from richness._base.problems import TableError, listing, refusal, show
from richness._tables.cells import holds_numbers
from richness._tables.keys import ENTRIES, Key, factorize
from richness._tables.reading import names

Side: TypeAlias = Literal["index", "columns"]
SIDES: tuple[Side, Side] = ("index", "columns")


def other(side: Side) -> Side:
    return "columns" if side == "index" else "index"


@dataclass(frozen=True)
class Field:
    """A column, or a level of either axis."""

    name: Hashable
    side: Side
    """The axis whose positions it labels: the index, for a column."""
    position: int
    """Among the columns or the levels. Below zero for a key that was given from outside."""
    is_column: bool = False


class Fields:
    def __init__(self, frame: pd.DataFrame) -> None:
        self.frame = frame
        self.column_names = _column_names(frame.columns)
        self.notable = [i for i in names.find_known(self.column_names) if self._fits_its_name(i)]
        """The columns whose names could mean something."""
        self.aside: set[int] = set()
        """The columns that are left out before the layout is told."""
        self._outside: dict[Field, Key] = {}
        self._positions: dict[Hashable, list[int]] = defaultdict(list)
        for position, name in enumerate(self.column_names):
            self._positions[name].append(position)

    def _fits_its_name(self, position: int) -> bool:
        """A word of another language may be a species' code, and "nombre" a name or a number."""
        name = self.column_names[position]
        if not names.is_foreign(name):
            return True
        column = self.frame.iloc[:, position]
        if not holds_numbers(column.dtype):
            is_text = pd.to_numeric(column.iloc[:100], errors="coerce").isna().all()
            return not (names.is_count(name) and is_text and len(column))
        return not (names.may_be_code(name) and (names.is_species(name) or (column == 0).any()))

    def named(self, test: Callable[[Hashable], bool], side: Side) -> list[Field]:
        """The levels and columns that label `side` and whose names pass `test`, English first."""
        found = [level for level in self.levels(side) if test(level.name)]
        if side == "index":
            columns = (self.column(i) for i in self.notable if i not in self.aside)
            found += [column for column in columns if test(column.name)]
        return [each for each in found if not names.is_foreign(each.name)] or found

    @cached_property
    def by_name(self) -> dict[Hashable, Field]:
        """The levels and columns that a user can name. A column hides a level of its name."""
        levels = [*self.levels("index"), *self.levels("columns")]
        found: dict[Hashable, Field] = {}
        for level in levels:
            if level.name is not None:
                found.setdefault(level.name, level)
        for name, positions in self._positions.items():
            if len(positions) == 1:
                found[name] = self.column(positions[0])
        return found

    def axis(self, side: Side) -> pd.Index[Any]:
        return self.frame.index if side == "index" else self.frame.columns

    def levels(self, side: Side) -> list[Field]:
        return [Field(name, side, i) for i, name in enumerate(self.axis(side).names)]

    def column(self, position: int) -> Field:
        return Field(self.column_names[position], "index", position, is_column=True)

    def column_positions(self, name: Hashable) -> list[int]:
        return self._positions.get(name, [])

    def find(self, name: Hashable) -> Field | None:
        positions = self.column_positions(name)
        if len(positions) > 1:
            raise TableError(f"{len(positions)} columns are named {show(name)}. Rename them.")
        if positions:
            return self.column(positions[0])
        levels = self.levels("index") + self.levels("columns")
        return next((level for level in levels if name is not None and level.name == name), None)

    def require(self, name: Hashable, argument: str) -> Field:
        found = self.find(name)
        if found is None:
            raise self.not_found([name], argument)
        return found

    def not_found(self, absent: list[Hashable], argument: str) -> TableError:
        levels = [*self.frame.index.names, *self.frame.columns.names]
        known = [*(name for name in levels if name is not None), *self.column_names]
        return refusal(
            "{} names {}, which the table does not have.\nIts levels and columns are {}.",
            Option(argument),
            listing(absent),
            listing(known, most=12),
        )

    def unused_name(self, name: str) -> str:
        """For a key from outside that has none."""
        return name + "_" * sum(str(field.name).rstrip("_") == name for field in self._outside)

    def add(self, key: Key, side: Side) -> Field:
        """Take in labels that the frame does not hold itself."""
        field = Field(key.labels.name, side, -1 - len(self._outside))
        self._outside[field] = key
        return field

    def key(self, field: Field, sort: bool) -> Key:
        if field in self._outside:
            return self._outside[field]
        return factorize(self.values(field), field.name, ENTRIES, sort)

    def values(self, field: Field) -> pd.Series[Any] | pd.Index[Any]:
        if field in self._outside:
            return self._outside[field].labels.take(self._outside[field].codes)
        if field.is_column:
            return self.frame.iloc[:, field.position]
        return self.axis(field.side).get_level_values(field.position)


def _column_names(columns: pd.Index[Any]) -> list[Hashable]:
    """Under a MultiIndex, a column that `reset_index` made goes by its first part alone."""
    labels = columns.tolist()
    if columns.nlevels == 1:
        return labels
    return [
        name[0] if all(isinstance(part, str) and not part for part in name[1:]) else name
        for name in labels
    ]
