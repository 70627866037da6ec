"""Put assemblages on the footing of one coverage."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from richness._base.messages import say
from richness._base.problems import first_few, warn
from richness._counts.arrays import Array
from richness.estimators._curves import statistics
from richness.estimators._curves.accumulation import Accumulation
from richness.estimators._curves.inputs import CurveInputs
from richness.estimators._curves.statistics import Statistic


class Footing(NamedTuple):
    deficit: Array
    """What each assemblage is to be taken to: 1 − coverage."""
    limiting: Array | None = None
    """The assemblage that set it for each, unless the user did."""

    @property
    def is_limit(self) -> bool:
        """Whether a coverage of 1 was asked for."""
        return self.limiting is None and not self.deficit.any()


class Standard(NamedTuple):
    sizes: Array
    """Assemblages × 1."""
    values: Array
    """Orders × assemblages × 1, with the deficit after the last order."""
    se: Array
    passed: Array
    """Whose first individual or sample is already past the coverage."""


def footing(
    surveys: CurveInputs, coverage: float | None, times: int, groups: Array | None = None
) -> Footing:
    """A given coverage, or the highest that all of a group have at so many `times` their size."""
    count = len(surveys.n)
    if coverage is not None:
        return Footing(np.full(count, 1 - coverage))
    own = np.full(count, -1.0)
    for rows, seen in surveys.blocks(1):
        own[rows] = seen.at(times * seen.n, [])[-1, :, 0]
    groups = np.zeros(count, np.intp) if groups is None else groups
    order = np.lexsort((-own, groups))
    limiting = order[np.searchsorted(groups[order], groups)]
    return Footing(np.maximum(own[limiting], 0), limiting)


def reach(
    seen: Accumulation, deficit: Array, orders: Sequence[float], limits: bool
) -> tuple[Array, Array, Statistic]:
    """The sizes at a deficit or at the curves' `limits`, the results there, and their statistic."""
    if limits:
        statistic = statistics.asymptotes(orders)
        values = statistic(seen, deficit)
        values = np.where(np.isfinite(values), values, np.nan)
        return seen.n * np.inf, np.concatenate([values, [seen.n * 0]]), statistic
    m, values = seen.at_deficit(deficit, seen.sizes_around(deficit), orders)
    sizes = np.where(np.isclose(m, m.round(), 1e-12, 1e-9), m.round(), m)
    return sizes, values, statistics.at_deficit(deficit, m, orders)


def is_passed(sizes: Array, values: Array, deficit: Array) -> Array:
    return np.asarray((sizes[:, 0] == 1) & (values[-1, :, 0] < deficit - 1e-9))


def at_footing(
    surveys: CurveInputs,
    footing: Footing,
    orders: Sequence[float],
    figures: Callable[[Array], Array] = np.asarray,
) -> Standard:
    """The diversities, or other `figures` that are made of them."""
    deficit = footing.deficit
    se = figures(np.full((len(orders), len(deficit), 1), np.nan))
    values, sizes = (
        np.full((len(se) + 1, len(deficit), 1), np.nan),
        surveys.n[:, None].astype(float),
    )
    for rows, seen in surveys.blocks(4):
        sizes[rows], found, statistic = reach(seen, deficit[rows], orders, footing.is_limit)
        values[:-1, rows], values[-1, rows] = figures(found[:-1]), found[-1]
        se[:, rows] = surveys.spread(rows, statistics.turned(statistic, figures), values[:-1, rows])
    return Standard(sizes, values, se, is_passed(sizes, values, deficit))


def warn_of_footing(
    surveys: CurveInputs, footing: Footing, standard: Standard, name: Callable[[int], str]
) -> None:
    """Name those that can't be taken down so far, or else a small one that drags the others."""
    passed, chao = np.flatnonzero(standard.passed), surveys.chao
    ones = surveys.known & (chao.f1 == surveys.n) & (surveys.assemblages.data == "abundance")
    if 2 * ones.sum() > surveys.known.sum() and not len(passed):
        warn(
            say(
                "Most assemblages hold only counts of 1, which tell nothing of their coverage. If "
                "these are lists of presences, group several of them, and say {data:incidence}."
            )
        )
        return
    if not len(passed):
        if footing.limiting is not None:
            _warn_of_tiny(surveys, footing.deficit, footing.limiting, standard.sizes[:, 0], name)
        return
    cause = "" if footing.limiting is None else f", set by {name(footing.limiting[passed[0]])},"
    warn(
        say(
            "One {} already passes the coverage of {:.3f}{} in these assemblages: {}. They are "
            "given at n = 1, which is no equal footing. Choose a higher {coverage}, or leave out "
            "the least complete surveys.",
            "individual" if surveys.assemblages.data == "abundance" else "sample",
            1 - footing.deficit[passed[0]],
            cause,
            first_few((name(int(row)) for row in passed), len(passed)),
        )
    )


def _warn_of_tiny(
    surveys: CurveInputs, deficit: Array, limiting: Array, sizes: Array, name: Callable[[int], str]
) -> None:
    others = surveys.known & (np.arange(len(sizes)) != limiting) & (deficit > 0)
    if not others.any():
        return
    used = sizes / surveys.n
    worst = limiting[np.flatnonzero(others)[used[others].argmin()]]
    others &= limiting == worst
    kept, n = np.median(used[others]), surveys.n[worst]
    if kept < 0.1 or (kept < 0.75 and 5 * n < np.median(surveys.n[others])):
        warn(
            say(
                "{}, with n = {:,}, holds the common coverage down to {:.3f}, where the "
                "others keep about {:.1%} of their data. Leave out the smallest samples, "
                "or choose {coverage} yourself.",
                name(int(worst)),
                n,
                1 - deficit[worst],
                kept,
            )
        )
