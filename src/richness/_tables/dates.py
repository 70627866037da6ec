"""Dates that are written as text, or as numbers such as 20240503."""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterable
from contextlib import suppress
from datetime import datetime
from typing import Any, Literal, TypeAlias

import numpy as np
import pandas as pd

from richness._base.messages import Message, Option, any_of, say
from richness._base.problems import listing, show
from richness._tables.cells import are_numbers
from richness._tables.reading import names

Order: TypeAlias = Literal["dmy", "mdy", "ymd"]

_BY_ORDER = {
    "dmy": [f"%d{mark}%m{mark}%{year}" for year in "Yy" for mark in "/-."],
    "mdy": [f"%m{mark}%d{mark}%{year}" for year in "Yy" for mark in "/-."],
    "ymd": ["%y-%m-%d"],
}
_CERTAIN = [
    *(f"%Y{mark}%m{mark}%d" for mark in "-/."),
    "%Y-%m",
    *(
        form.replace("%b", month)
        for form in ("%d-%b-%Y", "%d %b %Y", "%b %d, %Y", "%b %d %Y", "%d-%b-%y", "%b %Y")
        for month in ("%b", "%B")
    ),
]
_FORMS = [*_CERTAIN, *(form for forms in _BY_ORDER.values() for form in forms)]
_CLOCK = re.compile(
    r"[ T]+(\d\d?):(\d\d)(?::(\d\d))?(?:\.\d+)? *([ap]m)? *(?:z|[+-][\d:]+)?$", re.I
)
DIGITS = "%Y%m%d"
_MOST_SEARCHED = 5_000
_LAST_SHORT_YEAR = 2050
"""`strptime` takes 65 for 2065."""


def _day(text: str, form: str) -> datetime | None:
    with suppress(ValueError):
        if form == DIGITS and len(text) != 8:
            return None
        day = datetime.strptime(_CLOCK.sub("", text), form)
        return day if 1678 < day.year <= (_LAST_SHORT_YEAR if "%y" in form else 2261) else None
    return None


def _seconds(text: str) -> float:
    """Since midnight, by the clock of the place."""
    if not (clock := _CLOCK.search(text)):
        return 0
    hour = int(clock[1]) % 12 + 12 * (clock[4].lower() == "pm") if clock[4] else int(clock[1])
    return 3600 * hour + 60 * int(clock[2]) + int(clock[3] or 0)


def _forms(name: Hashable) -> list[str]:
    """Only a heading tells 1-2-03 from the code of a plot."""
    if names.is_time_heading(name):
        return [*_FORMS, DIGITS]
    return [form for form in _FORMS if "%m" not in form or ("%Y" in form and "%d" in form)]


def texts_of(values: Any) -> list[str]:
    """The distinct labels, if all are text. Categories have an order of their own."""
    if values.dtype.kind not in "OU" or isinstance(values.dtype, pd.CategoricalDtype):
        return []
    distinct = values.dropna().unique().tolist()
    return distinct if all(isinstance(each, str) for each in distinct) else []


def _written(values: Any) -> dict[Any, str]:
    """Each distinct label that could be a date, and its text."""
    if names.is_time_heading(values.name) and are_numbers(values):
        numbers = values.dropna().unique().tolist()
        return {n: f"{n:.0f}" for n in numbers} if all(1e7 < n < 1e8 for n in numbers) else {}
    texts = texts_of(values)
    spans = (re.fullmatch(r"\d\d(\d\d)-(\d\d)", text) for text in texts)
    are_winters = all(span and int(span[2]) == (int(span[1]) + 1) % 100 for span in spans)
    return {} if are_winters else {text: text for text in texts}


def readings(values: pd.Index[Any] | pd.Series[Any]) -> dict[str, pd.DatetimeIndex]:
    """The values as times, under each format that fits them all and gives other times."""
    found: dict[str, pd.DatetimeIndex] = {}
    written = _written(values)
    texts = list(written.values())
    for form in _forms(values.name) if texts else ():
        if _day(texts[0], form) and all(days := [_day(text, form) for text in texts]):
            times = pd.DatetimeIndex(days) + pd.to_timedelta([*map(_seconds, texts)], "s")
            times = pd.DatetimeIndex(pd.Series(times, list(written)).reindex(values))
            if not any(map(times.equals, found.values())):
                found[form] = times
    return found


def as_scale(values: pd.Series[Any]) -> pd.Series[Any]:
    """As times or, if they are a wide table's headings, as years. Otherwise as they are."""
    if len(found := list(readings(values).values())) == 1:
        return pd.Series(found[0], values.index, name=values.name)
    if values.dtype.kind not in "iuf" and are_numbers(values):
        return pd.Series(values.to_numpy(object, na_value=np.nan), values.index, float, values.name)
    texts = texts_of(values) if names.is_sample(values.name) else []
    are_years = texts and all(re.fullmatch(r"(19|20)\d\d", text) for text in texts)
    return pd.to_numeric(values) if are_years else values


def misfits(values: pd.Index[Any]) -> Message:
    """Why values have no reading."""
    texts = [str(each) for each in values.dropna().unique()[:_MOST_SEARCHED]]
    forms = {text: {form for form in _forms(values.name) if _day(text, form)} for text in texts}
    if wrong := [text for text in texts if not forms[text]]:
        return say("Found {}. Write dates as 2024-05-31, or leave them blank.", listing(wrong))
    return say(
        "Its dates are not all in one format. Read the file with {}.", _orders(*forms.values())
    )


def _orders(*forms: Iterable[str]) -> Message:
    known = {form for each in forms for form in each}
    fitting = [order for order, own in _BY_ORDER.items() if known & set(own)]
    return any_of(Option("dates", order) for order in fitting or ["ymd"])


def ambiguity(values: pd.Index[Any] | pd.Series[Any]) -> Message:
    """Of values that have several readings."""
    return say(
        "Dates such as {} can be read in two ways.\nRead the file with {}.",
        show(texts_of(values)[0]),
        _orders(readings(values)),
    )


def as_iso(text: str, order: Order, name: Hashable) -> str | None:
    """Text that is no date stays as it is. None for a date that can't be in that order."""
    fitting = {form: day for form in _forms(name) if "%d" in form and (day := _day(text, form))}
    if not fitting:
        return text
    day = next(
        (fitting[form] for form in (*_CERTAIN, DIGITS, *_BY_ORDER[order]) if form in fitting),
        None,
    )
    clock = _CLOCK.search(text)
    return day.date().isoformat() + (clock[0] if clock else "") if day else None
