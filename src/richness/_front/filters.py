"""Keep some rows of a table, by conditions such as ``year>=2020``. None is run as code."""

from __future__ import annotations

import operator
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from richness._base.problems import TableError, listing, refusal, show, warn
from richness._counts.arrays import Array
from richness._front.fields import TypedField
from richness._front.names import Matcher
from richness._front.values import parse_number
from richness._tables import dates
from richness._tables.reading import names
from richness._tables.reading.fields import Fields

SIGNS = {
    "=": "is",
    "!=": "is not",
    ">=": "is at least",
    "<=": "is at most",
    ">": "is above",
    "<": "is below",
}
_INEQUALITIES = {">=": operator.ge, "<=": operator.le, ">": operator.gt, "<": operator.lt}
_ISO_PERIOD = re.compile(r"\d{4}(-(0[1-9]|1[0-2])(-\d\d)?)?")
"""A year, a month or a day."""
_CONDITION = re.compile(r"(.+?)\s*(!=|>=|<=|==|=|>|<)\s*(.*)", re.DOTALL)


class Limit(NamedTuple):
    sign: str
    bound: float | str
    """A number, or a date in ISO form."""


@dataclass(frozen=True)
class Filter:
    """One condition. It tests for its `limits`, or else its `labels`, or else for a blank."""

    field: TypedField
    sign: str
    """With "!=", what passes the test is dropped. With any other sign, it is kept."""
    written: str
    """What followed the sign, as it was typed."""
    limits: Sequence[Limit] = ()
    labels: Sequence[Any] = ()

    @classmethod
    def parse(cls, text: str, fields: Fields) -> Filter:
        parts = _CONDITION.fullmatch(text.strip())
        if parts is None:
            raise refusal(
                "{where} takes conditions such as site=forest,marsh or year>=2020, not {}.",
                show(text),
            )
        name, sign, written = parts.groups()
        condition = cls(TypedField.named(name, fields, "where"), sign.replace("==", "="), written)
        if sign in _INEQUALITIES:
            return condition._with_limits()
        return condition._with_labels() if written else condition

    def _with_labels(self) -> Filter:
        known = self.field.labels.dropna().unique().tolist()
        matcher = Matcher(map(str, known) if self._compares_as_text else known)
        labels = matcher.several([self.written])
        absent = [label for label in labels if label not in matcher]
        if not absent:
            return replace(self, labels=labels)
        if _ISO_PERIOD.fullmatch(self.written) and self.field.as_dates():
            return self._with_limits()
        raise refusal(
            "{where} asks for {}, but {} holds {}.",
            listing(absent),
            show(self.field.name),
            listing(known, 12),
        )

    @property
    def _compares_as_text(self) -> bool:
        """Whether the labels are timestamps, which are matched by how they are printed."""
        return self.field.labels.dtype.kind == "M"

    def _with_limits(self) -> Filter:
        """Compare as dates or else as numbers. Text is never put in alphabetical order."""
        readings = [self._with_date_limits(field) for field in self.field.as_dates()]
        if not readings:
            return self._with_number_limit()
        first, *others = readings
        if not all(np.array_equal(other._is_kept(), first._is_kept()) for other in others):
            raise TableError(dates.ambiguity(self.field.labels))
        return first

    def _with_number_limit(self) -> Filter:
        field = self.field.as_numbers()
        try:
            lowest = field.converted().min()
        except (ValueError, TypeError):
            raise refusal(
                "{where} can't put {} in order, since it holds neither numbers nor dates.\n{}",
                show(field.name),
                dates.misfits(field.labels),
            ) from None
        mismatch = refusal(
            "{} holds numbers such as {:g}, so {where} can't compare it with {}.",
            show(field.name),
            lowest,
            show(self.written),
        )
        try:
            bound = parse_number("where", self.written)
        except TableError:
            raise mismatch from None
        # A year can't be compared with dates that a spreadsheet has saved as numbers of days.
        if names.is_time_heading(field.name) and bound < 3_000 and lowest > 10_000:
            raise mismatch
        return replace(self, field=field, limits=[Limit(self.sign, bound)])

    def _with_date_limits(self, field: TypedField) -> Filter:
        """A year, month or day is taken whole, so that ``<=2020`` includes its December."""
        try:
            period = _parse_period(self.written, field.date_format)
            start = period.start_time.date().isoformat()
            next_start = (period + 1).start_time.date().isoformat()
        except ValueError:
            raise refusal(
                "{} holds dates, so {where} takes 2020, 2020-05 or 2020-05-31, not {}.",
                show(field.name),
                show(self.written),
            ) from None
        limit_of = {
            ">=": Limit(">=", start),
            ">": Limit(">=", next_start),
            "<": Limit("<", start),
            "<=": Limit("<", next_start),
        }
        signs = [self.sign] if self.sign in _INEQUALITIES else [">=", "<="]
        return replace(self, field=field, limits=[limit_of[sign] for sign in signs])

    def _is_kept(self) -> Array:
        """Whether each row, or each column, of the field's table meets the condition."""
        values = self.field.converted()
        if self.limits:
            passes = np.ones(len(values), bool)
            for sign, bound in self.limits:
                is_within = pd.Series(_INEQUALITIES[sign](values, bound))
                passes &= is_within.fillna(False).to_numpy(bool)
        elif self.labels:
            passes = (values.map(str) if self._compares_as_text else values).isin(self.labels)
        else:
            passes = values.isna()
        return ~passes if self.sign == "!=" else passes

    def apply_to(self, table: pd.DataFrame) -> pd.DataFrame:
        field = self.field.in_table(table, "where")
        is_kept = replace(self, field=field)._is_kept()
        if not is_kept.any():
            raise refusal("{where} leaves nothing of the table.")
        if self.sign in _INEQUALITIES and (n_blank := field.count_blanks()):
            warn(f"{show(field.name)} is blank in {n_blank:,} records, which were left out.")
        return table.loc[:, is_kept] if field.labels_columns else table[is_kept]

    def code(self) -> str:
        """Python that does what `apply_to` does."""
        values = self.field.code()
        comparisons = [f"{values} {sign} {bound!r}" for sign, bound in self.limits]
        if len(comparisons) == 2:
            test = f"(({comparisons[0]}) & ({comparisons[1]}))"
        elif comparisons:
            test = comparisons[0]
        elif not self.labels:
            test = f"{values}.isna()"
        elif self._compares_as_text:
            test = f"{values}.map(str).isin({self.labels!r})"
        else:
            test = f"{values}.isin({self.labels!r})"
        if self.sign == "!=":
            test = f"~{test}"
        if self.field.labels_columns:
            return f"table = table.loc[:, {test}]"
        return f"table = table[{test}]"

    def __str__(self) -> str:
        """The condition in words."""
        if self.limits:
            wanted = self.written
        elif self.labels:
            wanted = " or ".join(map(str, self.labels))
        else:
            wanted = "blank"
        return f"{self.field.name} {SIGNS[self.sign]} {wanted}"


def _parse_period(text: str, date_format: str | None) -> pd.Period:
    """A year, month or day in ISO form, or a day in the table's own format."""
    if _ISO_PERIOD.fullmatch(text):
        return pd.Period(text)
    day = pd.to_datetime(text, format=date_format or "%Y-%m-%d")
    if pd.isna(day):
        raise ValueError(f"{text!r} is no date.")
    return day.to_period("D")
