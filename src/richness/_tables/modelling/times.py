"""Find the keys that a regression takes for times.

It guesses more boldly than `chronology` does for plots and pairs, since a time that is missed
makes false trends, and one that is wrongly assumed mostly just widens an interval.
"""

from __future__ import annotations

import re
from collections.abc import Collection, Hashable
from typing import Any

import pandas as pd

from richness._tables import dates
from richness._tables.cells import are_numbers
from richness._tables.chronology import chronology, is_time, words_of
from richness._tables.modelling.expressions import as_numbers_or_categories
from richness._tables.reading import names

_FIRST_YEAR, _LAST_YEAR = 1850, 2100
_ROUND_STEP = 25
"""Numbers that are all multiples of this are more likely metres than years."""
_YEAR = re.compile("years?|yrs?|yy|yyyy")
_OCCASION = re.compile(
    "(census|visit|session|survey|round|occasion|wave|campaign|trip|season|mo|mon|mth|wk|doy|jday)"
    "(id|no|nr|num|number)?"
)
_NO_TIME = re.compile(
    "(elev|alt|height|depth|dist|length|area|rain|precip|dose|mass|weight|northing|easting).*"
    "|m|masl|asl|mm|km|ft|ha|metres|meters|id|code|block"
)


def times_among(
    keys: pd.DataFrame, variables: Collection[str], cluster: list[Hashable]
) -> list[Hashable]:
    """The keys that are times. `variables` are those of the formula."""
    found: list[Hashable] = []
    for name in keys:
        values = _without_categories(keys[name])
        if is_time(keys[name]) or _are_dates(values):
            found.append(name)
        elif name in cluster:
            continue
        elif are_years(values):
            if name in variables or is_crossed(keys, name, cluster):
                found.append(name)
        elif _are_occasions(keys[name]) and is_crossed(keys, name, cluster):
            found.append(name)
    return found


def is_crossed(keys: pd.DataFrame, name: Hashable, cluster: list[Hashable]) -> bool:
    """Whether places have several values of a key, and most assemblages share theirs with another.

    The places are the `cluster` if that consists of keys, and otherwise the other keys.
    """
    places = [each for each in keys if each != name]
    if cluster and set(cluster) <= set(keys):
        places = cluster
    if not places or name in places:
        return False
    is_revisited = keys[places].duplicated().sum() > keys[[*places, name]].duplicated().sum()
    return bool(is_revisited and keys[name].duplicated(keep=False).mean() > 0.5)


def are_years(values: pd.Series[Any]) -> bool:
    """Whether the heading says years, or the labels look like them and it doesn't say otherwise."""
    words = words_of(values.name)
    if any(map(_YEAR.fullmatch, words)) or (names.is_year(values.name) and is_time(values)):
        return True
    if not _names_an_occasion(values.name) and (
        names.is_place(values.name) or any(map(_NO_TIME.fullmatch, words))
    ):
        return False
    numbers = _calendar_numbers(values)
    return numbers is not None and bool((numbers % _ROUND_STEP).any())


def in_years(values: pd.Series[Any]) -> pd.Series[Any] | None:
    """A time's dates, of any type, or its decimal years, as floats. None for any other time."""
    values = _without_categories(values)
    if _are_dates(values):
        return as_numbers_or_categories(values)
    numbers = _calendar_numbers(values)
    return numbers if numbers is not None and (numbers % 1).any() else None


def _without_categories(values: pd.Series[Any]) -> pd.Series[Any]:
    return values.astype(object).infer_objects() if values.dtype == "category" else values


def _are_dates(values: pd.Series[Any]) -> bool:
    scale = dates.as_scale(values)
    return scale.dtype.kind == "M" or pd.api.types.infer_dtype(scale) in ("date", "period")


def _calendar_numbers(values: pd.Series[Any]) -> pd.Series[Any] | None:
    """The labels as floats, if all lie among the years in which surveys are made."""
    values = _without_categories(values)
    if not are_numbers(values) and not dates.texts_of(values):
        return None
    numbers = pd.to_numeric(values.astype(object), errors="coerce").astype(float)
    return numbers if numbers[values.notna()].between(_FIRST_YEAR, _LAST_YEAR).all() else None


def _names_an_occasion(heading: Hashable) -> bool:
    """A capital T is not one, since it is as often a temperature."""
    return heading == "t" or any(map(_OCCASION.fullmatch, words_of(heading)))


def _are_occasions(values: pd.Series[Any]) -> bool:
    """Whether these are numbered or ordered, under a heading such as "visit"."""
    if not _names_an_occasion(values.name):
        return False
    plain = _without_categories(values)
    labels = pd.Index(plain.dropna().unique())
    return has_order(values) or are_numbers(plain) or chronology(labels).ranks is not None


def has_order(values: pd.Series[Any]) -> bool:
    """Whether these are numbers, durations or ordered categories."""
    if isinstance(values.dtype, pd.CategoricalDtype):
        return bool(values.dtype.ordered)
    return values.dtype.kind == "m" or are_numbers(values)
