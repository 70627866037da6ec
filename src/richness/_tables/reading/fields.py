"""Look up a DataFrame's fields: its columns, and the levels of its two axes."""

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


def other_side(side: Side) -> Side:
    return "columns" if side == "index" else "index"


@dataclass(frozen=True)
class Field:
    """A column, or a level of either axis."""

    name: Hashable
    side: Side
    """The axis whose positions it labels: the index, for a column."""
    position: int
    """Its position among the columns or the levels. Negative for a key from outside the frame."""
    is_column: bool = False


class Fields:
    """The fields of one DataFrame, and any keys that were given from outside it."""

    def __init__(self, frame: pd.DataFrame) -> None:
        self.frame = frame
        self.column_names = _column_names(frame.columns)
        self.known_columns = [
            i for i in names.find_known(self.column_names) if self._do_values_fit_name(i)
        ]
        """The positions of the columns whose names could mean something."""
        self.excluded: set[int] = set()
        """The positions of the columns that are left out before the layout is detected."""
        self._outside: dict[Field, Key] = {}
        self._distinct_names = set(self.column_names)
        self._levels = {
            side: [Field(name, side, i) for i, name in enumerate(self.axis(side).names)]
            for side in SIDES
        }

    def _do_values_fit_name(self, position: int) -> bool:
        """Whether a heading in another language has its usual meaning, judging by the values.

        "ART" may be a species' code, and "nombre" may mean a name or a number.
        """
        name = self.column_names[position]
        if not names.is_foreign(name):
            return True
        column = self.frame.iloc[:, position]
        if holds_numbers(column.dtype):
            is_code = names.may_be_code(name) and (names.is_species(name) or (column == 0).any())
            return not is_code
        if not names.is_count(name) or column.empty:
            return True
        return bool(pd.to_numeric(column.iloc[:100], errors="coerce").notna().any())

    def named(self, test: Callable[[Hashable], bool], side: Side) -> list[Field]:
        """The fields of `side` whose names pass `test`. If any name is English, only those."""
        found = [level for level in self._levels[side] if test(level.name)]
        if side == "index":
            columns = (self.column(i) for i in self.known_columns if i not in self.excluded)
            found += [column for column in columns if test(column.name)]
        return [each for each in found if not names.is_foreign(each.name)] or found

    @cached_property
    def _positions(self) -> dict[Hashable, list[int]]:
        positions = defaultdict(list)
        for position, name in enumerate(self.column_names):
            positions[name].append(position)
        return positions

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
        return list(self._levels[side])

    def column(self, position: int) -> Field:
        return Field(self.column_names[position], "index", position, is_column=True)

    def column_positions(self, name: Hashable) -> list[int]:
        # Testing first spares a wide table the lookup, if it is only asked for absent names.
        return self._positions[name] if name in self._distinct_names else []

    def find(self, name: Hashable) -> Field | None:
        """The column or else the level of this name, or None. Raises if columns share the name."""
        positions = self.column_positions(name)
        if len(positions) > 1:
            raise TableError(f"{len(positions)} columns are named {show(name)}. Rename them.")
        if positions:
            return self.column(positions[0])
        levels = self.levels("index") + self.levels("columns")
        return next((level for level in levels if name is not None and level.name == name), None)

    def require(self, name: Hashable, argument: str) -> Field:
        """Find the field that the user has named in `argument`, or raise."""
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
        """A name for an unnamed key from outside: `name`, then `name_`, and so on."""
        n_used = sum(str(field.name).rstrip("_") == name for field in self._outside)
        return name + "_" * n_used

    def add(self, key: Key, side: Side) -> Field:
        """Add a key from outside the frame as a field."""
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
