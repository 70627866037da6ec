"""Completeness and evenness, which both lie between 0 and 1."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from richness._counts.arrays import Array
from richness.estimators._curves import results, standards
from richness.estimators._curves.accumulation import Accumulation
from richness.estimators._curves.inputs import CurveInputs
from richness.estimators._engine.notes import Note, flags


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
def completeness(surveys: CurveInputs, orders: Sequence[float]) -> Completeness:
    def statistic(each: Accumulation, _: Array, rarity: float = 1) -> Array:
        return np.array([each.completeness(order, rarity) for order in orders])

    estimate, se, least = np.full((3, len(orders), len(surveys.n), 1), np.nan)
    for rows, seen in surveys.blocks(len(orders)):
        estimate[:, rows], least[:, rows] = (statistic(seen, rows, r) for r in (1, results.RARITY))
        se[:, rows] = surveys.spread(rows, statistic, estimate[:, rows], of_own=True)
    estimate, se, least = (each[..., 0].T for each in (estimate, se, least))
    trials = np.where(
        np.less(orders, 1), *np.c_[surveys.chao.observed, surveys.assemblages.total].T[..., None]
    )
    lower, upper = _wilson(estimate, se, surveys.quantile()[:, None], trials)
    lower *= np.where(np.less(orders, 1), np.fmin(least / estimate, 1), 1)
    note = surveys.with_gaps((surveys.chao.note | surveys.footnotes())[:, None], estimate)
    return Completeness(estimate, se, lower, upper, note)


@np.errstate(all="ignore")
def evenness(
    surveys: CurveInputs,
    orders: Sequence[float],
    coverage: float | None,
    name: Callable[[int], str],
) -> Evenness:
    """The diversity above 1, as a share of the richness above 1 (Chao & Ricotta 2019)."""
    footing = standards.footing(surveys, coverage, times=1)

    def share(diversities: Array) -> Array:
        return np.where(
            diversities[0].real > 1 + 1e-9, (diversities[1:] - 1) / (diversities[0] - 1), np.nan
        )

    standard = standards.at_footing(surveys, footing, [0, *orders], share)
    standards.warn_of_footing(surveys, footing, standard, name)
    estimate, se = standard.values[:-1, :, 0].T.clip(0, 1), standard.se[..., 0].T
    lower, upper = _wilson(
        estimate, se, surveys.quantile()[:, None], surveys.chao.observed[:, None]
    )
    note = results.notes_at(surveys, [0], standard.sizes)[..., 0]
    note = surveys.with_gaps(
        note | flags({Note.COVERAGE_PASSED: standard.passed[:, None]}), estimate
    )
    reached = np.repeat(1 - standard.values[-1], len(orders), axis=1)
    return Evenness(
        estimate, se, np.where(np.equal(orders, 0), estimate, lower), upper, reached, note
    )


def _wilson(share: Array, se: Array, z: Array, trials: Array) -> tuple[Array, Array]:
    """As for a proportion with this standard error or, at the very ends, of so many `trials`."""
    spread = share * (1 - share)
    ratio = z**2 * np.where((spread > 1e-12) & (se > 0), se**2 / spread, 1 / trials + 0 * se)
    centre, reach = share + ratio / 2, np.sqrt(ratio * (spread + ratio / 4))
    lower, upper = (centre - reach) / (1 + ratio), (centre + reach) / (1 + ratio)
    lower = np.where(spread > 1e-12, lower, np.minimum(lower, share - z * se))
    return np.minimum(lower, share).clip(0, 1), np.maximum(upper, share).clip(0, 1)
