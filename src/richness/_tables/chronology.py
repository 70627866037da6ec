"""Decide whether a key is a time, and find its order. Sorted as text, "after" precedes "before"."""

from __future__ import annotations

import re
from collections.abc import Hashable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from richness._counts.arrays import Array
from richness._tables import dates
from richness._tables.cells import are_numbers
from richness._tables.reading import names

_YEAR = "january february march april may june july august september october november december"
_MONTHS = {name[:n]: month for month, name in enumerate(_YEAR.split(), 1) for n in (3, 4, 9)}
_SEASONS = {"spring": 3, "summer": 6, "autumn": 9, "fall": 9, "winter": 12}
_STAGES = [
    re.compile(words)
    for words in (
        "pre|before|baseline|vorher|antes|avant",
        "during",
        "post|after|nachher|despues|depois|apres",
    )
]
_TIME_WORD = re.compile("^(year|month|week|day|date|time|period)|(year|month|week|day|time)s?$")
_GLANCE = 200
"""So many labels are enough to show that a key is not a time."""


class Chronology(NamedTuple):
    ranks: Array | None
    """Each label's place in time. None if the labels' own order is as good as any."""
    is_time: bool
    is_sure: bool = True
    """Whether no other order in time is plausible."""


def is_time(values: pd.Index[Any] | pd.Series[Any]) -> bool:
    """Whether a key is a time, by its heading or its labels. This is `chronology`'s answer."""
    if names.is_time_heading(values.name):
        return True
    labels = pd.Index(values, tupleize_cols=False).dropna().unique()
    if len(labels) > _GLANCE and not chronology(labels[:_GLANCE]).is_time:
        return False
    return chronology(labels).is_time


def are_stages(labels: pd.Index[Any]) -> bool:
    """Whether distinct labels are stages, such as "before" and "after", and not of the calendar."""
    return bool(_stages(dates.texts_of(labels)))


def chronology(labels: pd.Index[Any]) -> Chronology:
    """Find whether some distinct labels are times, and their order in time."""
    texts, is_named = dates.texts_of(labels), names.is_time_heading(labels.name)
    if len(texts) < 2:
        return Chronology(None, is_named or _is_time_scale(labels))
    if orders := [_ranks(times) for times in dates.readings(labels).values()]:
        return Chronology(orders[0], True, all(np.array_equal(orders[0], o) for o in orders))
    for known in (_MONTHS, _SEASONS):
        if all(names.plain(text) in known for text in texts):
            months = {text: known[names.plain(text)] for text in texts}
            return Chronology(_ranks(labels.map(months)), True, _in_one_year(set(months.values())))
    if stages := _stages(texts):
        return Chronology(_ranks(labels.map(stages)), True)
    if numbers := _serial_numbers(texts):
        return Chronology(_ranks(labels.map(numbers)), is_named)
    return Chronology(None, is_named, not is_named or _sort_by_year(texts))


def _is_time_scale(labels: pd.Index[Any]) -> bool:
    """Whether labels are dates, or numbers under a heading such as "years_since_fire"."""
    if labels.dtype.kind == "M" or labels.inferred_type in ("date", "period"):
        return True
    return _mentions_time(labels.name) and are_numbers(labels)


def _mentions_time(heading: Hashable) -> bool:
    words = (word.lower() for word in re.findall("[A-Z]?[a-z]+|[A-Z]+", str(heading)))
    return any(_TIME_WORD.search(word) for word in words)


def _ranks(values: pd.Index[Any]) -> Array:
    return pd.factorize(values, sort=True)[0]


def _in_one_year(months: set[int]) -> bool:
    """Whether the longest pause is over the new year, as it is not for November to February."""
    ordered = sorted(months)
    return len(months) == 12 or 12 + ordered[0] - ordered[-1] > np.diff(ordered).max(initial=0)


def _stages(texts: list[str]) -> dict[str, int]:
    """Labels that differ only in such a word: "pre-fire" and "post-fire"."""
    found = {
        text: (rank, names.plain(text)[word.end() :])
        for text in texts[: len(_STAGES) + 1]
        for rank, stage in enumerate(_STAGES)
        if (word := stage.match(names.plain(text)))
    }
    fits = len(found) == len(texts) and len({rest for _, rest in found.values()}) == 1
    return {text: rank for text, (rank, _) in found.items()} if fits else {}


def _serial_numbers(texts: list[str]) -> dict[str, int]:
    """Labels that differ only in one number: T1, T2, T10."""
    parts = [part for text in texts if (part := re.fullmatch(r"(\D*)(\d{1,15})(\D*)", text))]
    fits = len(parts) == len(texts) and len({part.group(1, 3) for part in parts}) == 1
    return {part[0]: int(part[2]) for part in parts} if fits else {}


def _sort_by_year(texts: list[str]) -> bool:
    """As "2019/20" and "2020 Q3" do."""
    if not all(re.match(r"\d{4}(?!\d)", text) for text in texts):
        return False
    shapes = {re.sub(r"\d", "0", text) for text in texts}
    return len(shapes) == 1 or len({text[:4] for text in texts}) == len(texts)
