"""A user's table: read, filtered, and searched for what could be a key."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import pandas as pd

import richness
from richness._base.problems import holding_remarks
from richness._front import showing, values
from richness._front.fields import Field, Years, fields_of
from richness._front.filters import Filter
from richness._front.verbs import VERBS
from richness._tables.reading import names
from richness._tables.reading.layout import EACH_SAMPLE, as_list

_MOST_KEYS = 30


def _ranked(found: Iterable[Hashable]) -> list[Hashable]:
    return sorted(
        found, key=lambda name: (not names.is_place(name), not names.is_time_heading(name))
    )


@dataclass
class Survey:
    """Each part is worked out when it is first needed, and may then be refused."""

    source: Any
    given: values.Texts
    _summaries: dict[tuple[Hashable, ...], pd.DataFrame] = field(default_factory=dict, init=False)

    def _read(self, options: dict[str, Any]) -> pd.DataFrame:
        return showing.read(self.source, **options)

    @cached_property
    def _saved(self) -> pd.DataFrame:
        return self._read(values.reading_options(self.given))

    @cached_property
    def dated(self) -> list[Hashable]:
        """What years could be taken from."""
        fields = list(fields_of(self._saved).values())
        if any(names.is_year(each.name) for each in fields):
            return []
        return [each.name for each in fields[: 2 * _MOST_KEYS] if each.holds_dates(self._saved)]

    @cached_property
    def years(self) -> Years | None:
        asked = self.given.get("year_of")
        return Years.parse(asked[-1], self._saved) if asked else None

    @cached_property
    def whole(self) -> pd.DataFrame:
        return self.years(self._saved) if self.years else self._saved

    @cached_property
    def filters(self) -> list[Filter]:
        return [Filter.parse(text, self.whole) for text in self.given.get("where", ())]

    @cached_property
    def fields(self) -> dict[Hashable, Field]:
        """What a filter is offered for, with places and times first."""
        found = fields_of(self.whole)
        return {name: found[name] for name in _ranked(found)[: 2 * _MOST_KEYS]}

    @cached_property
    def table(self) -> pd.DataFrame:
        table = self.whole
        for condition in self.filters:
            table = condition(table)
        if self.years:
            self.years.warn_of_blanks(table)
        return table

    @cached_property
    def words(self) -> values.Vocabulary:
        return values.Vocabulary(self.table)

    @cached_property
    def layout(self) -> dict[str, Any]:
        return self.words.layout(self.given)

    def option(self, name: str) -> Any:
        return self.words.typed(name, self.given[name]) if self.given.get(name) else None

    @cached_property
    def by(self) -> list[Hashable]:
        return as_list(self.option("by"))

    @cached_property
    def reading(self) -> richness.Reading:
        found: richness.Reading = VERBS["explain"](self.table, self.layout, by=self.by or None)
        return found

    def summary(self, by: list[Hashable]) -> pd.DataFrame:
        if (key := tuple(by)) not in self._summaries:
            with holding_remarks():
                self._summaries[key] = VERBS["summary"](self.table, self.layout, by=by or None)
        return self._summaries[key]

    @cached_property
    def _known_reading(self) -> richness.Reading | None:
        try:
            return self.reading
        except showing.PROBLEMS:
            return None

    def labels(self, name: Hashable) -> pd.Index[Any]:
        """Those of a key, as they come in the table."""
        found = fields_of(self.table).get(name)
        if name == EACH_SAMPLE and not found:
            return self.summary([name]).index
        return found.labels(self.table).dropna().unique() if found else pd.Index([])

    def distinct(self, name: Hashable) -> int:
        """How many labels a key has."""
        if name in self.table.columns:
            return int(self.table[[name]].iloc[:, 0].nunique())
        for axis in self.table.axes:
            if name in axis.names:
                return len(axis.unique(name))
        return (self._known_reading and self._known_reading.n_samples) or 0

    @cached_property
    def keys(self) -> list[Hashable]:
        """What may tell assemblages or samples apart, with places and then times first."""
        table, reading = self.table, self._known_reading
        is_wide = reading.form == "wide" if reading else table.shape[1] > 2 * _MOST_KEYS
        aside = reading.left_out if reading else {}
        columns = (
            name
            for name, dtype in table.dtypes.items()
            if not is_wide
            or dtype.kind not in "iuf"
            or name in aside
            or names.describes_survey(name)
        )
        counted = [*as_list(self.layout.get("species")), *as_list(self.layout.get("count"))]
        found = [
            name
            for name in dict.fromkeys([*table.index.names, *table.columns.names, *columns])
            if isinstance(name, str)
            and name not in (*counted, "units")
            and not (names.is_species(name) or names.is_count(name))
        ][: 3 * _MOST_KEYS]
        each = reading and reading.n_samples
        if is_wide and not any(
            names.is_sample(name) or (names.is_place(name) and self.distinct(name) == each)
            for name in found
        ):
            found.append(EACH_SAMPLE)
        varying = [name for name in _ranked(found) if self.distinct(name) > 1][:_MOST_KEYS]
        return list(dict.fromkeys([*varying, *self.by, *as_list(self.layout.get("sample"))]))

    @property
    def looks_like_presences(self) -> bool:
        """A column of counts that holds nothing but 1 would hardly be there for individuals."""
        if "data" in self.layout or self.reading.data == "incidence" or self.reading.form == "wide":
            return False
        return any((each == 1).all() for name, each in self.table.items() if names.is_count(name))

    def _pooled(self, apart: list[Hashable]) -> list[Hashable]:
        """The places and times that are thrown together, when these keys are kept `apart`."""
        samples = as_list(self.layout.get("sample"))
        rest = [name for name in self.keys if name not in (*apart, *samples)]
        times = [name for name in self.keys if names.is_time_heading(name)]
        times.sort(key=lambda name: (name not in apart, not names.is_year(name)))
        rest = [name for name in rest if name not in times[1:]]  # Months and days go with years.
        if EACH_SAMPLE in apart and not samples:
            return []
        if not apart and not samples:
            return [name for name in rest if names.describes_survey(name) or name == EACH_SAMPLE]
        rest = [
            name
            for name in rest
            if (names.is_place(name) or names.is_time_heading(name)) and not names.is_sample(name)
        ]
        if not apart or not set(apart) <= set(self.table.columns):
            return rest
        groups: Any = self.table.groupby(apart, dropna=False, observed=True)
        return [
            name for name in rest if name in self.table.columns and groups[name].nunique().max() > 1
        ]

    def pooling(self, apart: list[Hashable]) -> tuple[str, list[Hashable]]:
        """That in a sentence, if there are any, and their keys."""
        pooled = self._pooled(apart)[:4]
        what = ", ".join(
            f"{self.distinct(key):,} " + ("samples" if key == EACH_SAMPLE else f"values of “{key}”")
            for key in pooled
        )
        within = "each assemblage" if apart else "one assemblage"
        return f"Pooled into {within}: {what}." * bool(pooled), pooled
