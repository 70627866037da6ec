"""Parse dates that are written as text, or as numbers such as 20240503."""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterable
from datetime import datetime
from itertools import chain
from typing import Any, Literal, TypeAlias

import numpy as np
import pandas as pd

from richness._base.messages import Message, Option, any_of, say
from richness._base.problems import listing, show
from richness._tables.cells import are_numbers
from richness._tables.reading import names

Order: TypeAlias = Literal["dmy", "mdy", "ymd"]

_FORMATS_BY_ORDER = {
    "dmy": [f"%d{mark}%m{mark}%{year}" for year in "Yy" for mark in "/-."],
    "mdy": [f"%m{mark}%d{mark}%{year}" for year in "Yy" for mark in "/-."],
    "ymd": ["%y-%m-%d"],
}
"""The `strptime` formats that can be mistaken for each other, by the order of their parts."""
_UNAMBIGUOUS_FORMATS = [
    *(f"%Y{mark}%m{mark}%d" for mark in "-/."),
    "%Y-%m",
    *(
        form.replace("%b", month)
        for form in ("%d-%b-%Y", "%d %b %Y", "%b %d, %Y", "%b %d %Y", "%d-%b-%y", "%b %Y")
        for month in ("%b", "%B")
    ),
]
_FORMATS = [*_UNAMBIGUOUS_FORMATS, *chain.from_iterable(_FORMATS_BY_ORDER.values())]
DIGITS = "%Y%m%d"
_TIME_OF_DAY = re.compile(
    r"[ T]+(?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d))?(?:\.\d+)?"
    r" *(?P<half>[ap]m)? *(?:z|[+-][\d:]+)?$",
    re.I,
)
_MOST_SEARCHED = 5_000
"""An error message looks at no more than this many distinct labels."""
_FIRST_YEAR, _LAST_YEAR = 1679, 2261
"""The whole years that pandas can hold in nanoseconds."""
_LAST_SHORT_YEAR = 2050
"""`strptime` takes 65 for 2065. A year of two digits that comes out later than this is no date."""


def _parse_day(text: str, form: str) -> datetime | None:
    """The day without its time, or None if the text does not fit the format."""
    if form == DIGITS and len(text) != 8:
        return None
    try:
        day = datetime.strptime(_TIME_OF_DAY.sub("", text), form)
    except ValueError:
        return None
    last_year = _LAST_SHORT_YEAR if "%y" in form else _LAST_YEAR
    return day if _FIRST_YEAR <= day.year <= last_year else None


def _seconds_since_midnight(text: str) -> float:
    """The time zone is ignored, so this is the local time."""
    time = _TIME_OF_DAY.search(text)
    if not time:
        return 0
    hour = int(time["hour"])
    if time["half"]:
        hour %= 12
        if time["half"].lower() == "pm":
            hour += 12
    return 3600 * hour + 60 * int(time["minute"]) + int(time["second"] or 0)


def _formats_for(heading: Hashable) -> list[str]:
    """The formats to try. 1-2-03 may be a plot's code, so it needs a heading such as "date"."""
    if names.is_time_heading(heading):
        return [*_FORMATS, DIGITS]
    return [form for form in _FORMATS if "%m" not in form or ("%Y" in form and "%d" in form)]


def texts_of(values: Any) -> list[str]:
    """The distinct labels if all are text. Categories give none, since they have their order."""
    if values.dtype.kind not in "OU" or isinstance(values.dtype, pd.CategoricalDtype):
        return []
    distinct = values.dropna().unique().tolist()
    return distinct if all(isinstance(each, str) for each in distinct) else []


def _candidates(values: Any) -> dict[Any, str]:
    """Each distinct label that could be a date, and its text."""
    if names.is_time_heading(values.name) and are_numbers(values):
        numbers = values.dropna().unique().tolist()
        if all(1e7 < number < 1e8 for number in numbers):  # They have eight digits.
            return {number: f"{number:.0f}" for number in numbers}
        return {}
    texts = texts_of(values)
    if all(map(_spans_two_years, texts)):
        return {}
    return {text: text for text in texts}


def _spans_two_years(text: str) -> bool:
    """Whether this is a season such as "2009-10", which would pass for October 2009."""
    years = re.fullmatch(r"\d\d(\d\d)-(\d\d)", text)
    return years is not None and int(years[2]) == (int(years[1]) + 1) % 100


def readings(values: pd.Index[Any] | pd.Series[Any]) -> dict[str, pd.DatetimeIndex]:
    """The values as times, under each format that fits them all.

    Of formats that give the same times, only the first is listed. So the result is empty if the
    values are no dates, and has several entries if they are ambiguous.
    """
    found: dict[str, pd.DatetimeIndex] = {}
    candidates = _candidates(values)
    texts = list(candidates.values())
    if not texts:
        return found
    for form in _formats_for(values.name):
        if not _parse_day(texts[0], form):
            continue
        days = [_parse_day(text, form) for text in texts]
        if not all(days):
            continue
        seconds = [_seconds_since_midnight(text) for text in texts]
        distinct = pd.DatetimeIndex(days) + pd.to_timedelta(seconds, "s")
        times = pd.DatetimeIndex(pd.Series(distinct, list(candidates)).reindex(values))
        if not any(map(times.equals, found.values())):
            found[form] = times
    return found


def as_scale(values: pd.Series[Any]) -> pd.Series[Any]:
    """Turn labels into times or numbers, if they are such in another form.

    That holds for unambiguous dates, for decimals, and for years that head a wide table's samples.
    """
    found = list(readings(values).values())
    if len(found) == 1:
        return pd.Series(found[0], values.index, name=values.name)
    if values.dtype.kind not in "iuf" and are_numbers(values):
        return pd.Series(values.to_numpy(object, na_value=np.nan), values.index, float, values.name)
    texts = texts_of(values) if names.is_sample(values.name) else []
    if texts and all(re.fullmatch(r"(19|20)\d\d", text) for text in texts):
        return pd.to_numeric(values)
    return values


def misfits(values: pd.Index[Any]) -> Message:
    """Say why no format fits all of the values."""
    texts = [str(each) for each in values.dropna().unique()[:_MOST_SEARCHED]]
    formats = _formats_for(values.name)
    fitting = {text: {form for form in formats if _parse_day(text, form)} for text in texts}
    if wrong := [text for text in texts if not fitting[text]]:
        return say("Found {}. Write dates as 2024-05-31, or leave them blank.", listing(wrong))
    return say(
        "Its dates are not all in one format. Read the file with {}.",
        _order_options(chain.from_iterable(fitting.values())),
    )


def _order_options(formats: Iterable[str]) -> Message:
    """The values of the option `dates` that select any of these formats."""
    wanted = set(formats)
    orders = [order for order, own in _FORMATS_BY_ORDER.items() if wanted & set(own)]
    return any_of(Option("dates", order) for order in orders or ["ymd"])


def ambiguity(values: pd.Index[Any] | pd.Series[Any]) -> Message:
    """Say that the values can be read as dates in several ways, and how to choose one."""
    return say(
        "Dates such as {} can be read in two ways.\nRead the file with {}.",
        show(texts_of(values)[0]),
        _order_options(readings(values)),
    )


def as_iso(text: str, order: Order, name: Hashable) -> str | None:
    """Rewrite a date as 2024-05-31, and keep its time of day.

    Text that is no date is returned as it is. The result is None for a date that can't be read
    in the given order.
    """
    days = {form: _parse_day(text, form) for form in _formats_for(name) if "%d" in form}
    if not any(days.values()):
        return text
    for form in (*_UNAMBIGUOUS_FORMATS, DIGITS, *_FORMATS_BY_ORDER[order]):
        if day := days.get(form):
            time = _TIME_OF_DAY.search(text)
            return day.date().isoformat() + (time[0] if time else "")
    return None
