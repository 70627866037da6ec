"""The results of `completeness` and `evenness`, which are proportions at each order."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from richness._counts.arrays import Array
from richness.estimators._curves import equal_coverage, results
from richness.estimators._curves.accumulation import Accumulation
from richness.estimators._curves.inputs import CurveInputs


class Completeness(NamedTuple):
    """How much of an assemblage was seen. After the leading shape comes an axis of orders."""

    estimate: Array
    """The share of its species at order 0, and of its individuals at order 1."""
    se: Array
    """The estimate's standard error."""
    lower: Array
    """The interval's lower limit."""
    upper: Array
    """The interval's upper limit."""
    note: Array
    """`Note` flags: cautions about the figures, or why there are none."""


class Evenness(NamedTuple):
    """How alike the species' counts are. After the leading shape comes an axis of orders."""

    estimate: Array
    """1 if all are equally common, and near 0 if one has nearly everything."""
    se: Array
    """The estimate's standard error."""
    lower: Array
    """The interval's lower limit."""
    upper: Array
    """The interval's upper limit."""
    coverage: Array
    """The common coverage."""
    note: Array
    """`Note` flags: cautions about the figures, or why there are none."""


@np.errstate(all="ignore")
def completeness(inputs: CurveInputs, orders: Sequence[float]) -> Completeness:
    """Each field is assemblages × orders."""

    def statistic(curves: Accumulation, _: Array, rarity: float = 1) -> Array:
        return np.array([curves.completeness(order, rarity) for order in orders])

    estimate, se, if_rarer = np.full((3, len(inputs.n), len(orders)), np.nan)
    for rows, curves in inputs.blocks(len(orders)):
        values = statistic(curves, rows)
        estimate[rows] = values[..., 0].T
        se[rows] = inputs.standard_errors(rows, statistic, values, describes_survey=True)[..., 0].T
        if_rarer[rows] = statistic(curves, rows, results.RARITY)[..., 0].T
    is_low_order = np.less(orders, 1)
    trials = np.where(
        is_low_order, inputs.chao.observed[:, None], inputs.assemblages.total[:, None]
    )
    lower, upper = _wilson_interval(estimate, se, inputs.t_quantile()[:, None], trials)
    lower *= np.where(is_low_order, np.fmin(if_rarer / estimate, 1), 1)
    note = (inputs.chao.note | inputs.assemblage_notes())[:, None]
    return Completeness(estimate, se, lower, upper, note | inputs.missing_value_notes(estimate))


@np.errstate(all="ignore")
def evenness(
    inputs: CurveInputs,
    orders: Sequence[float],
    coverage: float | None,
    name: Callable[[int], str],
) -> Evenness:
    """Each field is assemblages × orders. By default the coverage is the lowest observed."""
    target = equal_coverage.choose_target(inputs, coverage, size_factor=1)
    point = equal_coverage.at_target(inputs, target, [0, *orders], name, transform=_evenness)
    estimate, se = point.values.diversity[..., 0].T.clip(0, 1), point.se[..., 0].T
    lower, upper = _wilson_interval(
        estimate, se, inputs.t_quantile()[:, None], trials=inputs.chao.observed[:, None]
    )
    lower = np.where(np.equal(orders, 0), estimate, lower)  # At order 0, evenness is always 1.
    note = (
        results.notes_at(inputs, [0], point.sizes)[..., 0]
        | point.note[:, None]
        | inputs.missing_value_notes(estimate)
    )
    reached = np.repeat(1 - point.values.deficit, len(orders), axis=1)
    return Evenness(estimate, se, lower, upper, reached, note)


def _evenness(diversities: Array) -> Array:
    """(diversity − 1)/(richness − 1), from a stack of diversities that starts with order 0."""
    richness, others = diversities[0], diversities[1:]
    return np.where(richness.real > 1 + 1e-9, (others - 1) / (richness - 1), np.nan)


def _wilson_interval(p: Array, se: Array, z: Array, trials: Array) -> tuple[Array, Array]:
    """Wilson's interval for a proportion `p`, of as many trials as its standard error implies.

    Where `p` is 0 or 1, or the standard error is 0, the given number of `trials` is used.
    """
    pq = p * (1 - p)
    is_inside = pq > 1e-12
    one_over_trials = np.where(is_inside & (se > 0), se**2 / pq, 1 / trials)
    c = np.where(np.isfinite(se), z**2 * one_over_trials, np.nan)
    centre, half_width = p + c / 2, np.sqrt(c * (pq + c / 4))
    lower, upper = (centre - half_width) / (1 + c), (centre + half_width) / (1 + c)
    lower = np.where(is_inside, lower, np.minimum(lower, p - z * se))
    return np.minimum(lower, p).clip(0, 1), np.maximum(upper, p).clip(0, 1)
