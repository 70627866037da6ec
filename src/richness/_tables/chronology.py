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

_MONTH_NAMES = (
    "january february march april may june july august september october november december"
)
_MONTHS = {
    spelling: month
    for month, name in enumerate(_MONTH_NAMES.split(), 1)
    for spelling in (name, name[:3], name[:4])
}
_SEASONS = {"spring": 3, "summer": 6, "autumn": 9, "fall": 9, "winter": 12}
_STAGES = [
    re.compile(words)
    for words in (
        "pre|before|baseline|vorher|antes|avant",
        "during",
        "post|after|nachher|despues|depois|apres",
    )
]
_TIME_WORD = re.compile("^(year|month|week|day|date|time|period)|(year|month|week|day|time|^yr)s?$")
_FIRST_LABELS = 200
"""If this many labels are not times, the others need not be looked at."""


class Chronology(NamedTuple):
    """How some distinct labels stand to time."""

    ranks: Array | None
    """Each label's place in time. None if the labels' own order is as good as any."""
    is_time: bool
    is_sure: bool = True
    """Whether no other order in time is plausible."""


def is_time(values: pd.Index[Any] | pd.Series[Any]) -> bool:
    """Whether a key is a time, by its heading or its labels. `chronology` gives the same answer."""
    if names.is_time_heading(values.name):
        return True
    labels = pd.Index(values, tupleize_cols=False).dropna().unique()
    if len(labels) > _FIRST_LABELS and not chronology(labels[:_FIRST_LABELS]).is_time:
        return False
    return chronology(labels).is_time


def are_stages(labels: pd.Index[Any]) -> bool:
    """Whether distinct labels are stages, such as "before" and "after", and not of the calendar."""
    return bool(_stage_ranks(dates.texts_of(labels)))


def chronology(labels: pd.Index[Any]) -> Chronology:
    """Find whether some distinct labels are times, and their order in time."""
    texts = dates.texts_of(labels)
    has_time_heading = names.is_time_heading(labels.name)
    if len(texts) < 2:
        return Chronology(None, is_time=has_time_heading or _is_time_scale(labels))
    if orders := [_ranks(times) for times in dates.readings(labels).values()]:
        all_agree = all(np.array_equal(orders[0], order) for order in orders)
        return Chronology(orders[0], is_time=True, is_sure=all_agree)
    for known in (_MONTHS, _SEASONS):
        if all(names.plain(text) in known for text in texts):
            months = {text: known[names.plain(text)] for text in texts}
            is_sure = _lie_in_one_year(set(months.values()))
            return Chronology(_ranks(labels.map(months)), is_time=True, is_sure=is_sure)
    if stages := _stage_ranks(texts):
        return Chronology(_ranks(labels.map(stages)), is_time=True)
    if numbers := _serial_numbers(texts):
        return Chronology(_ranks(labels.map(numbers)), is_time=has_time_heading)
    if has_time_heading:
        return Chronology(None, is_time=True, is_sure=_sorts_by_year(texts))
    return Chronology(None, is_time=False)


def _is_time_scale(labels: pd.Index[Any]) -> bool:
    """Whether labels are dates, or numbers under a heading such as "years_since_fire"."""
    if labels.dtype.kind == "M" or labels.inferred_type in ("date", "period"):
        return True
    return _mentions_time(labels.name) and are_numbers(labels)


def words_of(heading: Hashable) -> list[str]:
    """The words of a heading such as "survey_year" or "SurveyYear", in lower case."""
    return [word.lower() for word in re.findall("[A-Z]?[a-z]+|[A-Z]+", str(heading))]


def _mentions_time(heading: Hashable) -> bool:
    return any(_TIME_WORD.search(word) for word in words_of(heading))


def _ranks(values: pd.Index[Any]) -> Array:
    return pd.factorize(values, sort=True)[0]


def _lie_in_one_year(months: set[int]) -> bool:
    """Whether the longest gap between the months is over the new year.

    It is not for November to February, which are more likely one winter than one year.
    """
    ordered = sorted(months)
    return len(months) == 12 or 12 + ordered[0] - ordered[-1] > np.diff(ordered).max(initial=0)


def _stage_ranks(texts: list[str]) -> dict[str, int]:
    """Rank labels that differ only in their stage, as "pre-fire" and "post-fire" do.

    The result is empty for any other labels.
    """
    if len(texts) > len(_STAGES) + 1:
        return {}
    ranks, endings = {}, set()
    for text in texts:
        plain = names.plain(text)
        for rank, stage in enumerate(_STAGES):
            if word := stage.match(plain):
                ranks[text] = rank
                endings.add(plain[word.end() :])
    return ranks if len(ranks) == len(texts) and len(endings) == 1 else {}


def _serial_numbers(texts: list[str]) -> dict[str, int]:
    """The numbers of labels that differ only in one number, as T1, T2 and T10 do.

    The result is empty for any other labels.
    """
    numbers, surroundings = {}, set()
    for text in texts:
        parts = re.fullmatch(r"(\D*)(\d{1,15})(\D*)", text)
        if not parts:
            return {}
        before, number, after = parts.groups()
        numbers[text] = int(number)
        surroundings.add((before, after))
    return numbers if len(surroundings) == 1 else {}


def _sorts_by_year(texts: list[str]) -> bool:
    """Whether sorting the labels as text puts them in time, as for "2019/20" and "2020 Q3"."""
    if not all(re.match(r"\d{4}(?!\d)", text) for text in texts):
        return False
    shapes = {re.sub(r"\d", "0", text) for text in texts}
    return len(shapes) == 1 or len({text[:4] for text in texts}) == len(texts)
