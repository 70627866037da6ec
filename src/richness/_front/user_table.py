"""The table that a command or a request is about: loaded, filtered, and read once."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import pandas as pd

import richness
from richness._analyses.base.options import Options
from richness._analyses.base.record import Analysis
from richness._front import values
from richness._front.fields import TypedField, Years
from richness._front.filters import Filter
from richness._tables.community import Community
from richness._tables.description import Description
from richness._tables.possible_keys import MOST_KEYS, PossibleKeys
from richness._tables.read import Explanation, Needs, explain, possible_keys
from richness._tables.reading import names
from richness._tables.reading.fields import Fields
from richness._tables.reading.layout import EACH_SAMPLE, Layout, as_list

_MOST_POOLED_NAMED = 4


def read_numbered(source: Any, **options: Any) -> pd.DataFrame:
    """Read a file, and number its records from 1, which is how messages then name them."""
    table = richness.read_table(source, **options)
    is_numbered = isinstance(table.index, pd.RangeIndex) and table.index.start == 0
    return table.set_axis(table.index + 1) if is_numbered else table


@dataclass
class UserTable:
    """Each part is worked out when it is first needed, and may then be refused."""

    source: Any
    given: values.Texts
    _description: Description | None = field(default=None, init=False)

    def _load(self, options: dict[str, Any]) -> pd.DataFrame:
        return read_numbered(self.source, **options)

    @cached_property
    def _saved(self) -> pd.DataFrame:
        return self._load(values.reading_options(self.given))

    @cached_property
    def dated(self) -> list[Hashable]:
        """The columns and levels that years could be taken from."""
        fields = Fields(self._saved)
        if any(map(names.is_year, fields.by_name)):
            return []
        first = list(fields.by_name.values())[: 2 * MOST_KEYS]
        return [each.name for each in first if TypedField(fields, each).seems_to_hold_dates()]

    @cached_property
    def years(self) -> Years | None:
        asked = self.given.get("year_of")
        return Years.parse(asked[-1], Fields(self._saved)) if asked else None

    @cached_property
    def unfiltered(self) -> pd.DataFrame:
        return self.years.add_to(self._saved) if self.years else self._saved

    @cached_property
    def _unfiltered_fields(self) -> Fields:
        return Fields(self.unfiltered)

    @cached_property
    def filters(self) -> list[Filter]:
        return [Filter.parse(text, self._unfiltered_fields) for text in self.given.get("where", ())]

    @cached_property
    def fields(self) -> dict[Hashable, TypedField]:
        """What a filter is offered for, with the headings of places and times first."""
        fields = self._unfiltered_fields
        ranked = sorted(
            fields.by_name,
            key=lambda name: (not names.is_place(name), not names.is_time_heading(name)),
        )
        return {name: TypedField(fields, fields.by_name[name]) for name in ranked[: 2 * MOST_KEYS]}

    @cached_property
    def frame(self) -> pd.DataFrame:
        frame = self.unfiltered
        for condition in self.filters:
            frame = condition.apply_to(frame)
        if self.years:
            self.years.warn_of_blanks(frame)
        return frame

    @cached_property
    def words(self) -> values.Vocabulary:
        return values.Vocabulary(self.frame)

    @cached_property
    def layout(self) -> dict[str, Any]:
        return self.words.layout(self.given)

    def option(self, name: str) -> Any:
        """An option as Python takes it, or None if it was not given."""
        return self.words.parse(name, self.given[name]) if self.given.get(name) else None

    @cached_property
    def by(self) -> list[Hashable]:
        return as_list(self.option("by"))

    @property
    def samples(self) -> list[Hashable]:
        return as_list(self.layout.get("sample"))

    def read(self, analysis: Analysis, options: Options) -> Community:
        community = analysis.read(self.frame, Layout(**self.layout), options).compute()
        self._description = community.description
        return community

    def explain(self) -> Explanation:
        explanation = explain(self.frame, Layout(**self.layout), Needs(by=self.by))
        self._description = explanation.description
        return explanation

    @property
    def keys(self) -> PossibleKeys:
        """What may tell assemblages or samples apart. Once the table is read, its reading says."""
        if self._description is not None and self._description.possible_keys is not None:
            return self._description.possible_keys
        return self._keys_before_reading

    @cached_property
    def _keys_before_reading(self) -> PossibleKeys:
        return possible_keys(self.frame, Layout(**self.layout), self.by)

    @property
    def key_names(self) -> list[Hashable]:
        """The possible keys, and those that the user chose."""
        return list(dict.fromkeys([*self.keys.names, *self.by, *self.samples]))

    def looks_like_presences(self, community: Community) -> bool:
        """A column of counts that holds nothing but 1 would hardly be there for individuals."""
        if "data" in self.layout or community.data == "incidence":
            return False
        counts = [column for name, column in self.frame.items() if names.is_count(name)]
        return community.reading.form == "long" and any((each == 1).all() for each in counts)

    def pooling(self, needs: Needs) -> tuple[str, list[Hashable]]:
        """A sentence on the places and times that a reading pools, if any, and their keys."""
        apart = [*as_list(needs.by), *as_list(needs.between)]
        if needs.compares and needs.between is None:
            apart.append(EACH_SAMPLE)
        pooled = self.keys.pooled(apart, self.samples)[:_MOST_POOLED_NAMED]
        if not pooled:
            return "", []
        parts = []
        for key in pooled:
            what = "samples" if key == EACH_SAMPLE else f"values of “{key}”"
            parts.append(f"{len(self.keys.labels(key)):,} {what}")
        within = "each assemblage" if apart else "one assemblage"
        return f"Pooled into {within}: {', '.join(parts)}.", pooled
