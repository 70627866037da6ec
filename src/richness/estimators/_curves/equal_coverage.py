"""Standardize assemblages to an equal coverage (Chao & Jost 2012), and warn where that fails."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from richness._base.messages import say
from richness._base.problems import first_few, warn
from richness._counts.arrays import Array
from richness.estimators._curves.accumulation import (
    Accumulation,
    CurveValues,
    Statistic,
    statistic_at_asymptote,
    statistic_at_deficit,
)
from richness.estimators._curves.inputs import CurveInputs
from richness.estimators._engine.notes import Note, flags, has_flag


class Target(NamedTuple):
    """The coverage that each assemblage is standardized to."""

    deficit: Array
    """1 − coverage."""
    set_by: Array | None = None
    """For each, the least complete assemblage of its group. None if the user gave the coverage."""

    @property
    def is_asymptote(self) -> bool:
        """Whether a coverage of 1 was asked for."""
        return self.set_by is None and not self.deficit.any()


class AtCoverage(NamedTuple):
    """The assemblages at their target, which is one point on each curve."""

    sizes: Array
    """Assemblages × 1: the size at which each reaches the coverage."""
    values: CurveValues
    se: Array
    """The standard errors of `values.diversity`."""
    note: Array
    """The notes of each assemblage that come from standardizing by coverage."""


def choose_target(
    inputs: CurveInputs, coverage: float | None, size_factor: int, groups: Array | None = None
) -> Target:
    """The given `coverage`, or else the lowest in each group at `size_factor` times each size."""
    count = len(inputs.n)
    if coverage is not None:
        return Target(np.full(count, 1 - coverage))
    deficit = np.full(count, -1.0)  # An assemblage without a curve never has the largest.
    for rows, curves in inputs.blocks(1):
        deficit[rows] = curves.at(size_factor * curves.n, []).deficit[:, 0]
    if groups is None:
        groups = np.zeros(count, np.intp)
    order = np.lexsort((-deficit, groups))
    least_complete = order[np.searchsorted(groups[order], groups)]
    return Target(np.maximum(deficit[least_complete], 0), least_complete)


def solve(
    curves: Accumulation, deficit: Array, orders: Sequence[float], is_asymptote: bool
) -> tuple[Array, CurveValues, Statistic]:
    """The sizes at which curves reach a deficit, the values there, and their statistic."""
    if is_asymptote:
        statistic = statistic_at_asymptote(orders)
        limits = statistic(curves, np.arange(len(deficit)))
        limits = np.where(np.isfinite(limits), limits, np.nan)
        values = CurveValues(limits, deficit=np.zeros_like(curves.n))
        return np.full_like(curves.n, np.inf), values, statistic
    m, values = curves.at_deficit(deficit, curves.sizes_around(deficit), orders)
    is_whole = np.isclose(m, m.round(), rtol=1e-12, atol=1e-9)
    return np.where(is_whole, m.round(), m), values, statistic_at_deficit(deficit, m, orders)


def is_passed(sizes: Array, values: CurveValues, deficit: Array) -> Array:
    """Whether a size of 1 already has a smaller deficit than the one that was asked for."""
    return np.asarray((sizes[:, 0] == 1) & (values.deficit[:, 0] < deficit - 1e-9))


def at_target(
    inputs: CurveInputs,
    target: Target,
    orders: Sequence[float],
    name: Callable[[int], str],
    transform: Callable[[Array], Array] = np.asarray,
) -> AtCoverage:
    """The diversities at the target, with a warning if it is a poor one.

    `name` gives an assemblage's name from its row. `transform` turns the stack of diversities into
    a stack of other quantities, such as evenness, which are then returned in their place.
    """
    count = len(inputs.n)
    diversity = transform(np.full((len(orders), count, 1), np.nan))
    se = diversity.copy()
    deficit = np.full((count, 1), np.nan)
    sizes = inputs.n[:, None].astype(float)
    for rows, curves in inputs.blocks(4):
        sizes[rows], values, statistic = solve(
            curves, target.deficit[rows], orders, target.is_asymptote
        )
        diversity[:, rows], deficit[rows] = transform(values.diversity), values.deficit
        se[:, rows] = inputs.standard_errors(
            rows, _transformed(statistic, transform), diversity[:, rows]
        )
    values = CurveValues(diversity, deficit)
    passed = is_passed(sizes, values, target.deficit)
    has_few_records = has_flag(inputs.chao.note, Note.FEW_RECORDS)
    note = flags({Note.COVERAGE_PASSED: passed, Note.FEW_RECORDS: has_few_records})
    result = AtCoverage(sizes, values, se, note)

    if passed.any():
        _warn_of_passed_coverage(inputs, target, np.flatnonzero(passed), name)
    elif _is_mostly_singletons(inputs):
        warn(
            say(
                "Most assemblages hold only counts of 1, which tell nothing of their coverage. If "
                "these are lists of presences, group several of them, and say {data:incidence}."
            )
        )
    else:
        _warn_of_small_assemblage(inputs, target, sizes[:, 0], name)
    return result


def _transformed(statistic: Statistic, transform: Callable[[Array], Array]) -> Statistic:
    return lambda curves, rows: transform(statistic(curves, rows))


def _is_mostly_singletons(inputs: CurveInputs) -> bool:
    """Whether these are abundance data, and most assemblages have no count above 1."""
    if inputs.assemblages.data != "abundance":
        return False
    has_only_singletons = inputs.has_curve & (inputs.chao.f1 == inputs.n)
    return bool(2 * has_only_singletons.sum() > inputs.has_curve.sum())


def _warn_of_passed_coverage(
    inputs: CurveInputs, target: Target, rows: Array, name: Callable[[int], str]
) -> None:
    cause = ""
    if target.set_by is not None:
        cause = f" The common coverage was set by {name(int(target.set_by[rows[0]]))}."
    warn(
        say(
            "One {} already passes the coverage of {:.3f} in these assemblages: {}. They are given "
            "at n = 1, where their coverage is higher than that of the others.{} Choose a higher "
            "{coverage}, or leave out the least complete surveys.",
            "individual" if inputs.assemblages.data == "abundance" else "sample",
            1 - target.deficit[rows[0]],
            first_few((name(int(row)) for row in rows), len(rows)),
            cause,
        )
    )


def _warn_of_small_assemblage(
    inputs: CurveInputs, target: Target, sizes: Array, name: Callable[[int], str]
) -> None:
    """Warn if one small assemblage sets a coverage at which the others lose most of their data."""
    if target.set_by is None:
        return
    is_other = inputs.has_curve & (np.arange(len(sizes)) != target.set_by) & (target.deficit > 0)
    if not is_other.any():
        return
    share_kept = sizes / inputs.n
    most_reduced = np.flatnonzero(is_other)[share_kept[is_other].argmin()]
    small = target.set_by[most_reduced]
    is_affected = is_other & (target.set_by == small)
    median_kept = np.median(share_kept[is_affected])
    is_much_smaller = 5 * inputs.n[small] < np.median(inputs.n[is_affected])
    if median_kept < 0.1 or (median_kept < 0.75 and is_much_smaller):
        warn(
            say(
                "{}, with n = {:,}, holds the common coverage down to {:.3f}, where the "
                "others keep about {:.1%} of their data. Leave out the smallest samples, "
                "or choose {coverage} yourself.",
                name(int(small)),
                inputs.n[small],
                1 - target.deficit[small],
                median_kept,
            )
        )
