"""Keep some rows of a table, by conditions such as ``year>=2020``. None is run as code."""

from __future__ import annotations

import operator
import re
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from richness._base.problems import TableError, listing, refusal, show, warn
from richness._front.fields import Field, named
from richness._front.names import Matcher
from richness._front.values import number
from richness._tables import dates
from richness._tables.reading import names

SIGNS = {
    "=": "is",
    "!=": "is not",
    ">=": "is at least",
    "<=": "is at most",
    ">": "is above",
    "<": "is below",
}
_ORDERS = {">=": operator.ge, "<=": operator.le, ">": operator.gt, "<": operator.lt}
_ISO = re.compile(r"\d{4}(-(0[1-9]|1[0-2])(-\d\d)?)?")
_OF_PERIODS = {">=": (">=", 0), ">": (">=", 1), "<": ("<", 0), "<=": ("<", 1)}
_CONDITION = re.compile(r"(.+?)\s*(!=|>=|<=|==|=|>|<)\s*(.*)", re.DOTALL)


class Filter(NamedTuple):
    field: Field
    sign: str
    values: list[Any]
    """None stands for a blank. For dates, the first day of a period and the day after it."""
    written: str
    """The values as they were typed."""

    @classmethod
    def parse(cls, text: str, table: pd.DataFrame) -> Filter:
        if not (parts := _CONDITION.fullmatch(text.strip())):
            raise refusal(
                "{where} takes conditions such as site=forest,marsh or year>=2020, not {}.",
                show(text),
            )
        field = named(parts[1], table, "where")
        found = cls(field, parts[2].replace("==", "="), [], parts[3])
        if found.sign in _ORDERS:
            return found._bounded(table)
        labels = field.labels(table)
        known = labels.dropna().unique().tolist()
        match = Matcher(str(each) if labels.dtype.kind == "M" else each for each in known)
        values = match.several([parts[3]]) if parts[3] else [None]
        if absent := [each for each in values if each is not None and each not in match]:
            if len(values) == 1 and _ISO.fullmatch(parts[3]) and field.as_dates(table):
                return found._bounded(table)
            raise refusal(
                "{where} asks for {}, but {} holds {}.",
                listing(absent),
                show(field.name),
                listing(known, 12),
            )
        return found._replace(values=values)

    def _bounded(self, table: pd.DataFrame) -> Filter:
        """Text has no order but that of the numbers or dates in it."""
        name, labels = show(self.field.name), self.field.labels(table)
        if dated := self.field.as_dates(table):
            each = [self._during(field) for field in dated]
            if each[1:] and len({one._kept(table).tobytes() for one in each}) > 1:
                raise TableError(dates.ambiguity(labels))
            return each[0]
        field = self.field if labels.dtype.kind in "iuf" else self.field._replace(kind="number")
        try:
            numbers = field.values(table)
        except (ValueError, TypeError):
            raise refusal(
                "{where} can't put {} in order, since it holds neither numbers nor dates.\n{}",
                name,
                dates.misfits(labels),
            ) from None
        with suppress(TableError):
            bound = number("where", self.written)
            if not (names.is_time_heading(field.name) and bound < 3_000 and numbers.min() > 10_000):
                return self._replace(field=field, values=[bound])
        raise refusal(
            "{} holds numbers such as {:g}, so {where} can't compare it with {}.",
            name,
            numbers.min(),
            show(self.written),
        )

    def _during(self, field: Field) -> Filter:
        """A year, month or day is taken whole, so that ``<=2020`` includes its December."""
        own: Any = pd.to_datetime(self.written, format=field.form or "%Y-%m-%d", errors="coerce")
        try:
            period = pd.Period(self.written) if _ISO.fullmatch(self.written) else own.to_period("D")
            edges = [each.start_time.date().isoformat() for each in (period, period + 1)]
        except (ValueError, AttributeError):
            raise refusal(
                "{} holds dates, so {where} takes 2020, 2020-05 or 2020-05-31, not {}.",
                show(field.name),
                show(self.written),
            ) from None
        return self._replace(field=field, values=edges)

    @property
    def _limits(self) -> list[tuple[str, Any]]:
        """The comparisons that it comes to. None, if it lists labels."""
        if self.field.kind != "date":
            return [(self.sign, self.values[0])] if self.sign in _ORDERS else []
        signs = [self.sign] if self.sign in _ORDERS else [">=", "<="]
        return [(sign, self.values[edge]) for sign, edge in map(_OF_PERIODS.__getitem__, signs)]

    def _kept(self, table: pd.DataFrame) -> Any:
        labels = self.field.values(table)
        if self._limits:
            tests = (_ORDERS[sign](labels, bound) for sign, bound in self._limits)
            kept = np.all([pd.Series(each).fillna(False).to_numpy(bool) for each in tests], axis=0)
        elif self.values == [None]:
            kept = labels.isna()
        else:
            kept = (labels.map(str) if labels.dtype.kind == "M" else labels).isin(self.values)
        return ~kept if self.sign == "!=" else kept

    def __call__(self, table: pd.DataFrame) -> pd.DataFrame:
        if not (kept := self._kept(table)).any():
            raise refusal("{where} leaves nothing of the table.")
        if self.sign in _ORDERS and (blank := self.field.labels(table).isna().sum()):
            warn(f"{show(self.field.name)} is blank in {blank:,} records, which were left out.")
        rest: pd.DataFrame = table.loc[:, kept] if self.field.place == "columns" else table[kept]
        return rest

    def code(self, table: pd.DataFrame) -> str:
        """The same in Python."""
        labels = self.field.code()
        tests = [f"{labels} {sign} {bound!r}" for sign, bound in self._limits]
        if len(tests) > 1:
            kept = f"(({tests[0]}) & ({tests[1]}))"
        elif tests:
            kept = tests[0]
        else:
            text = ".map(str)" * (self.field.labels(table).dtype.kind == "M")
            kept = labels + (
                ".isna()" if self.values == [None] else f"{text}.isin({self.values!r})"
            )
        kept = "~" * (self.sign == "!=") + kept
        is_across = self.field.place == "columns"
        return f"table = table.loc[:, {kept}]" if is_across else f"table = table[{kept}]"

    def __str__(self) -> str:
        """The same in words."""
        values = [self.written] if self._limits else self.values
        said = "blank" if values == [None] else " or ".join(map(str, values))
        return f"{self.field.name} {SIGNS[self.sign]} {said}"
