"""Decide which assemblages are not independent: those of one place, and those of one period."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from richness._base.messages import Option, say
from richness._base.problems import listing, refusal, warn
from richness._counts.arrays import Array
from richness._tables.cells import are_numbers
from richness._tables.chronology import are_stages, chronology, is_time
from richness._tables.keys import ROWS, combinations, factorize
from richness._tables.modelling.coefficients import Design
from richness._tables.modelling.expressions import as_numbers_or_categories
from richness._tables.modelling.times import are_years, has_order, in_years, is_crossed, times_among
from richness._tables.reading import names
from richness._tables.reading.layout import Names, as_list
from richness.estimators._regression.periods import SharedEffect

FEWEST = 3
"""The least number of assemblages, and of clusters, that a regression needs."""
_MOST_PERIODS = 400
"""Beyond this many periods, successive ones are taken together, for speed."""


class Period(NamedTuple):
    """One way to divide the assemblages by time."""

    names: list[Hashable]
    effect: SharedEffect
    must_be_replicated: bool
    """Whether the user is warned if the formula takes up all differences between these periods."""


@dataclass(frozen=True)
class Dependence:
    cluster: list[Hashable]
    clusters: Array | None
    """Each assemblage's cluster, or None if there are none."""
    period: list[Hashable]
    periods: list[Period]
    """All that assemblages share, from the coarsest periods to the finest."""
    is_one_series: bool
    """Whether no two assemblages share a period."""


def dependence(
    keys: pd.DataFrame, known: pd.DataFrame, design: Design, cluster: Names, period: Names
) -> Dependence:
    """From the assemblages' `keys`, the `known` variables, and the arguments as they were given."""
    columns = pd.DataFrame(dict(keys.items()) | dict(known.items()))
    places = as_list(cluster)
    variables = {name for term in design.terms for name in term.variables}
    time_keys = times_among(keys, variables, places)
    times = time_keys if period is None else as_list(period)
    times = [name for name in times if _count(_codes(columns, [name])) > 1]
    if period is None and not times:
        _warn_of_possible_period(keys, known, variables, places)
    periods = _periods(columns, times, design, keep_unshared=_is_one_place(keys, times))
    if cluster is None:
        if periods:
            places = _revisited_places(keys.drop(columns=time_keys), times, design)
        if not places:
            _warn_of_repeats(keys, known, time_keys)
    clusters = _codes(columns, places) if places else None
    if clusters is not None:
        _check_clusters(columns, places, times, _count(clusters))
    is_one_series = all(_count(each.effect.periods) == len(keys) for each in periods)
    return Dependence(places, clusters, times if periods else [], periods, is_one_series)


def _codes(columns: pd.DataFrame, chosen: Iterable[Hashable]) -> Array:
    """Number the combinations of some columns from 0."""
    keys = [factorize(columns[name], name, ROWS) for name in chosen]
    return combinations(keys, len(columns))[0]


def _count(codes: Array) -> int:
    return int(codes.max()) + 1


def _is_constant_within(values: pd.Series[Any], codes: Array) -> bool:
    return bool((values.groupby(codes).nunique(dropna=False) == 1).all())


def _is_one_place(keys: pd.DataFrame, times: list[Hashable]) -> bool:
    return _count(_codes(keys, [name for name in keys if name not in times])) == 1


def _warn_of_possible_period(
    keys: pd.DataFrame, known: pd.DataFrame, variables: set[str], cluster: list[Hashable]
) -> None:
    """Warn of a variable that is named like a time, or of a key that is laid out like one."""
    for name, values in known.items():
        if name in keys:
            is_scale = name in variables and has_order(values) and not names.is_place(name)
            is_doubtful = is_scale and is_crossed(keys, name, cluster)
        else:
            is_named = names.is_time_heading(name) or (name in variables and are_years(values))
            is_doubtful = is_named and 1 < values.nunique() < len(values)
        if is_doubtful:
            warn(
                say(
                    "Several assemblages share each {}. If it is a time, a good or bad one could "
                    "pass for an effect. Allow for that with {period}, or confirm with {}.",
                    name,
                    Option("period", False),
                    period=name,
                )
            )
            return


def _periods(
    columns: pd.DataFrame, times: list[Hashable], design: Design, keep_unshared: bool
) -> list[Period]:
    """Each of the `times` alone, the years of dates, and the combinations of all."""
    found = []
    for name in times:
        values = columns[name]
        dated = in_years(values)
        is_outermost = len(times) == 1 or dated is not None or are_years(values)
        must_be_replicated = is_outermost and not _is_compared_on_purpose(values, design)
        effect = _effect_of(values if dated is None else dated)
        found.append(Period([name], effect, must_be_replicated))
        if dated is not None and effect.times is not None and np.ptp(effect.times) >= 2:
            years = _effect_of(pd.Series(np.floor(dated)))
            found.append(Period([name], years, must_be_replicated))
    if len(times) > 1:
        in_order = sorted(found, key=lambda each: not each.must_be_replicated)
        keys = [factorize(each.effect.periods, None, ROWS, sort=True) for each in in_order]
        combined = _at_most(combinations(keys, len(columns))[0], _MOST_PERIODS)
        found.append(Period(times, SharedEffect(combined), must_be_replicated=False))
    if not keep_unshared:
        found = [each for each in found if _count(each.effect.periods) < len(columns)]
    found.sort(key=lambda each: (_count(each.effect.periods), len(each.names), str(each.names)))
    return found + _periods_of_groups(found, times, design)


def _is_compared_on_purpose(values: pd.Series[Any], design: Design) -> bool:
    """Whether a time is a factor of the formula, and plainly stands for just those times."""
    is_factor = any(values.name in each.names.values() for each in design.categories)
    labels = pd.Index(values.dropna().unique())
    return is_factor and len(labels) > 2 and not are_stages(labels)


def _effect_of(values: pd.Series[Any]) -> SharedEffect:
    """The periods of one key in their order in time, with their times if those are known."""
    key = factorize(values, values.name, ROWS, sort=True)
    timing = chronology(key.labels)
    ranks = key.codes if timing.ranks is None else timing.ranks[key.codes]
    periods = _at_most(np.unique(ranks, return_inverse=True)[1], _MOST_PERIODS)
    if not timing.is_sure or values.isna().any():
        return SharedEffect(periods)
    scale = as_numbers_or_categories(values)
    if scale.dtype == "category" or not np.isfinite(scale).all():
        return SharedEffect(periods, periods.astype(float))
    return SharedEffect(periods, scale.groupby(periods).transform("min").to_numpy())


def _at_most(ranks: Array, most: int) -> Array:
    """Take equally many successive ranks together, so that at most so many are left."""
    return ranks // -(-_count(ranks) // most)


def _periods_of_groups(
    periods: list[Period], times: list[Hashable], design: Design
) -> list[Period]:
    """What the formula lets change with time may also have good and bad periods of its own."""
    if not periods:
        return []
    values, finest, interacting = design.values, periods[-1].effect.periods, []
    for term in design.terms:
        factors = {each.text for each in term.factors}
        others = {
            each.text
            for each in term.factors
            if not set(each.names.values()) <= set(times)
            and not _is_constant_within(values[each.text], finest)
        }
        if others and others != factors and others not in interacting:
            interacting.append(others)
    found = []
    for others in interacting:
        categories = [
            text for text in values if text in others and values[text].dtype == "category"
        ]
        gradients = values[[text for text in values if text in others and text not in categories]]
        groups = _codes(values, categories)
        weights = ((gradients - gradients.mean()) / gradients.std()).to_numpy(float).prod(axis=1)
        for period in periods:
            cells = groups * _count(period.effect.periods) + period.effect.periods
            if len(np.unique(cells)) < len(cells):
                effect = period.effect._replace(groups=groups, weights=weights)
                found.append(period._replace(effect=effect))
    return found


def _revisited_places(keys: pd.DataFrame, times: list[Hashable], design: Design) -> list[Hashable]:
    """The other keys, if they tell apart enough places, and those are not the formula's subject."""
    places = [name for name in keys if name not in times and keys[name].nunique(dropna=False) > 1]
    codes = _codes(keys, places)
    if not FEWEST <= _count(codes) < len(codes):
        return []
    cluster = places[0] if len(places) == 1 else places
    factors = [each.text for each in design.categories]
    of_places = [text for text in factors if _is_constant_within(design.values[text], codes)]
    if _count(_codes(design.values, of_places)) == _count(codes):
        # Clusters would leave the places' own coefficients without a test.
        if any(term.variables & set(times) for term in design.terms):
            warn(
                say(
                    "A change in time is tested for these {:,} places alone. To allow for places "
                    "that have trends of their own, give {cluster}, or confirm with {}.",
                    _count(codes),
                    Option("cluster", False),
                    cluster=cluster,
                )
            )
        return []
    warn(
        say(
            "The {:,} assemblages are surveys of {:,} places, so the errors were clustered by "
            "place. Confirm that with {cluster}, name any larger unit that several places share, "
            "or take the surveys as independent with {}.",
            len(codes),
            _count(codes),
            Option("cluster", False),
            cluster=cluster,
        )
    )
    return places


def _check_clusters(
    columns: pd.DataFrame, named: list[Hashable], periods: list[Hashable], count: int
) -> None:
    if count < FEWEST:
        raise refusal(
            "{cluster} has only {} of {}, and a test needs {} or more.\nFor a trend at these "
            "places alone, add it to the formula instead.",
            count,
            listing(named),
            FEWEST,
        )
    if len(named) > 1 and count == len(columns):
        times = [
            name
            for name in named
            if name in periods or is_time(columns[name]) or are_years(columns[name])
        ]
        places = [name for name in named if name not in times]
        warn(
            say(
                "Each combination of {} is one assemblage, so nothing was clustered. Name the "
                "places that were revisited with {cluster}, and the times that they share with "
                "{period}.",
                listing(named),
                cluster=places[0] if len(places) == 1 else None,
                period=times[0] if len(times) == 1 else None,
            )
        )


def _is_gradient(values: pd.Series[Any]) -> bool:
    return values.dtype.kind == "M" or are_numbers(values)


def _warn_of_repeats(keys: pd.DataFrame, known: pd.DataFrame, times: list[Hashable]) -> None:
    """Warn of a key that should probably be the `cluster`.

    That is a place which is surveyed at several times or along a gradient, or a key within whose
    labels one of the variables never changes.
    """
    for name in keys:
        codes = _codes(keys, [name])
        if name in known or not FEWEST <= _count(codes) < len(codes):
            continue
        others = [each for each in keys if each != name]
        has_time_or_gradient = any(
            each in times or (each in known and _is_gradient(known[each])) for each in others
        )
        is_revisited = name not in times and has_time_or_gradient
        if is_revisited or any(_is_constant_within(known[each], codes) for each in known):
            warn(
                say(
                    "Each {} has several of the {:,} assemblages, and those were taken as "
                    "independent. Allow for that with {cluster}, or confirm it with {}.",
                    name,
                    len(codes),
                    Option("cluster", False),
                    cluster=name,
                )
            )
            return
