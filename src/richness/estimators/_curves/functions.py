"""Curves and Hill numbers as functions of plain arrays."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from richness._counts.tally import Assemblages
from richness.estimators._curves import ratios, results, shares
from richness.estimators._curves.adjustment import Adjust, check_adjust
from richness.estimators._curves.arguments import (
    Orders,
    Sizes,
    check_coverage,
    check_orders,
    check_sizes,
    check_standard,
)
from richness.estimators._curves.inputs import CurveInputs
from richness.estimators._curves.ratios import Ratio
from richness.estimators._curves.results import Curve, Effort, Hill
from richness.estimators._curves.shares import Completeness, Evenness
from richness.estimators._engine import inputs
from richness.estimators._engine.options import CurveInterval, CurveOptions, Seed, check_share
from richness.estimators._engine.signatures import COMPARING, CURVES, EVENING, documented


@documented(**CURVES)
def curve(
    counts: ArrayLike,
    units: ArrayLike | None = None,
    *,
    order: Orders = 0,
    sizes: Sizes | None = None,
    level: float = 0.95,
    interval: CurveInterval = "analytic",
    n_boot: int = 200,
    rng: Seed = 0,
) -> Curve:
    """Diversity and coverage at smaller and larger sample sizes (Chao et al. 2014).

    Returns
    -------
    Curve

    Examples
    --------
    >>> from richness import estimators
    >>> estimators.curve([2], units=4, sizes=[1, 2, 3, 4]).estimate.round(3)
    array([[0.5  , 0.833, 1.   , 1.   ]])
    """
    options, orders = CurveOptions(level, interval, n_boot, rng), check_orders(order)
    m = None if sizes is None else check_sizes("sizes", sizes)
    assemblages, shape = inputs.read(counts, units)
    return shape.report_one(results.curve(assemblages, orders, m, options))


@documented(**CURVES)
def standardize(
    counts: ArrayLike,
    units: ArrayLike | None = None,
    *,
    n: float | None = None,
    coverage: float | None = None,
    order: Orders = 0,
    level: float = 0.95,
    interval: CurveInterval = "analytic",
    n_boot: int = 200,
    rng: Seed = 0,
) -> Curve:
    """The diversity of all assemblages at one size or one coverage (Chao & Jost 2012).

    Returns
    -------
    Curve
    """
    options, orders = CurveOptions(level, interval, n_boot, rng), check_orders(order)
    m = check_standard(n, coverage)
    assemblages, shape = inputs.read(counts, units)
    return shape.report_one(
        results.standardize(assemblages, orders, m, coverage, options, shape.name)
    )


@documented(**CURVES)
def hill(
    counts: ArrayLike,
    units: ArrayLike | None = None,
    *,
    order: Orders = (0, 1, 2),
    level: float = 0.95,
    interval: CurveInterval = "analytic",
    n_boot: int = 200,
    rng: Seed = 0,
) -> Hill:
    """Observed and asymptotic richness, Shannon and Simpson diversity (Chao et al. 2014).

    Returns
    -------
    Hill
    """
    options, orders = CurveOptions(level, interval, n_boot, rng), check_orders(order)
    assemblages, shape = inputs.read(counts, units)
    return shape.report_one(results.hill(assemblages, orders, options))


@documented(**CURVES)
def completeness(
    counts: ArrayLike,
    units: ArrayLike | None = None,
    *,
    order: Orders = (0, 1, 2),
    level: float = 0.95,
    interval: CurveInterval = "analytic",
    n_boot: int = 200,
    rng: Seed = 0,
) -> Completeness:
    """How much of each assemblage was seen (Chao et al. 2020).

    Returns
    -------
    Completeness
    """
    options, orders = CurveOptions(level, interval, n_boot, rng), check_orders(order)
    assemblages, shape = inputs.read(counts, units)
    return shape.report_one(shares.completeness(CurveInputs(assemblages, options), orders))


@documented(**EVENING)
def evenness(
    counts: ArrayLike,
    units: ArrayLike | None = None,
    *,
    order: Orders = (1, 2),
    coverage: float | None = None,
    level: float = 0.95,
    interval: CurveInterval = "analytic",
    n_boot: int = 200,
    rng: Seed = 0,
) -> Evenness:
    """How alike the species' abundances are, at equal coverage (Chao & Ricotta 2019).

    Returns
    -------
    Evenness
    """
    options, orders = CurveOptions(level, interval, n_boot, rng), check_orders(order)
    check_coverage(coverage)
    assemblages, shape = inputs.read(counts, units)
    return shape.report_one(
        shares.evenness(CurveInputs(assemblages, options), orders, coverage, shape.name)
    )


@documented(**COMPARING)
def compare(
    x: ArrayLike,
    y: ArrayLike,
    units: Any = None,
    *,
    order: Orders = 0,
    coverage: float | None = None,
    n: float | None = None,
    adjust: Adjust | None = "holm",
    level: float = 0.95,
) -> Ratio:
    """The diversity of `y` over that of `x` at equal coverage, with an interval and a p-value.

    Each pair has a coverage of its own, and the p-values are adjusted over all pairs. Arrays
    hold only totals, so individuals are taken as independent.

    Returns
    -------
    Ratio

    Examples
    --------
    >>> from richness import estimators
    >>> estimators.compare([9, 8, 7, 6, 1, 1], [9, 8, 7, 6, 1, 1]).p
    array([1.])
    """
    options, orders = CurveOptions(level, None), check_orders(order)
    m, adjust = check_standard(n, coverage), check_adjust(adjust)
    sides = inputs.read_sides(x, y, units, matched=False)
    rows, shape = np.concatenate(sides.rows()), sides.shape
    pairs, sizes = np.arange(len(rows) // 2), sides.both.units
    both = Assemblages(sides.both.spectrum[rows], None if sizes is None else sizes[rows])

    def name(row: int) -> str:
        return "xy"[row // len(pairs)] + shape.position(row % len(pairs)) * bool(shape.leading)

    each = ratios.standardized(
        CurveInputs(both, options), orders, m, coverage, np.tile(pairs, 2), name
    )
    found = ratios.ratios(each, pairs, pairs + len(pairs), 0 * pairs, adjust, level)
    return shape.report_one(found, "pairs")


@documented
def effort(
    counts: ArrayLike, units: ArrayLike | None = None, *, completeness: float = 0.95
) -> Effort:
    """The further sampling that finds a share of the estimated species (Chao et al. 2009).

    Returns
    -------
    Effort
    """
    check_share("completeness", completeness)
    assemblages, shape = inputs.read(counts, units)
    return shape.report_one(results.effort(assemblages, completeness))
