"""Test whether one assemblage is more diverse than another, at equal coverage or size.

The test is our own: see "Tests" in ``docs/formulas.md``. Its constants were chosen with
``benchmarks/levels``.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
import scipy

from richness._counts.arrays import Array
from richness.estimators._curves import equal_coverage, results
from richness.estimators._curves.adjustment import Adjust, adjusted
from richness.estimators._curves.inputs import CurveInputs
from richness.estimators._engine.notes import (
    LOW_COVERAGE,
    NOTE_DTYPE,
    WIDEST_FACTOR,
    Note,
    flags,
    has_flag,
)
from richness.estimators._engine.uncertainty import NORMAL_FREEDOM, t_quantile

_BASE_MARGIN = 0.4
_DOUBLETON_MARGIN = 3
"""With analytic errors, the margin is `_BASE_MARGIN` + `_DOUBLETON_MARGIN`/(f2 + 1)."""
_SHARE_OF_FREEDOM = 0.75
"""The share of Welch's degrees of freedom that is used: real plots are far from normal."""


class Ratio(NamedTuple):
    """Two diversities and their ratio. After the pairs' shape comes an axis of orders."""

    estimate_a: Array
    """The first assemblage's diversity at the common coverage or size."""
    estimate_b: Array
    """The second assemblage's diversity there."""
    ratio: Array
    """The second over the first, or NaN where `note` says why not."""
    lower: Array
    """The lower limit of the ratio's interval, which is not adjusted for the number of pairs."""
    upper: Array
    """The upper limit of that interval."""
    p: Array
    """The two-sided p-value of a ratio of 1."""
    p_adjusted: Array
    """The p-value, allowing for the other pairs of its group and order."""
    coverage: Array
    """The common coverage or, at a common size, the lower of the two."""
    note: Array
    """The `Note` flags of both assemblages together."""


class Standardized(NamedTuple):
    """Diversities at equal coverage or size. Each field is assemblages × orders.

    There is one more row at the end, so that row −1 stands for an assemblage that a table lacks.
    """

    estimate: Array
    variance: Array
    """The variance of the estimate's logarithm."""
    freedom: Array
    """The degrees of freedom of that variance, which are infinite if it is analytic."""
    coverage: Array
    note: Array
    n: Array
    """The survey's own number of individuals or samples."""
    n_samples: Array
    """Its number of samples, or 0 if they are not used."""
    margin: Array
    """The share by which its variance is raised if it is by far the smaller survey of a pair."""


@np.errstate(all="ignore")
def standardized(
    inputs: CurveInputs,
    orders: Sequence[float],
    n: Array | None,
    coverage: float | None,
    groups: Array | None,
    name: Callable[[int], str],
) -> Standardized:
    """The diversities at the size `n`, at a `coverage`, or at each group's lowest coverage."""
    if n is None:
        target = equal_coverage.choose_target(inputs, coverage, size_factor=1, groups=groups)
        sizes, values, se, note = equal_coverage.at_target(inputs, target, orders, name)
    else:
        sizes = np.broadcast_to(n, (len(inputs.n), 1))
        values, se = results.at_sizes(inputs, orders, sizes)
        note = np.zeros(len(inputs.n), NOTE_DTYPE)
    estimate, se = values.diversity[..., 0].T, se[..., 0].T
    is_passed = has_flag(note, Note.COVERAGE_PASSED)
    variance = np.where(is_passed[:, None], np.nan, (se / estimate) ** 2)
    has_low_coverage = inputs.has_curve & (inputs.chao.coverage < LOW_COVERAGE)
    note = (
        results.notes_at(inputs, orders, sizes)[..., 0]
        | (note | flags({Note.LOW_COVERAGE: has_low_coverage}))[:, None]
        | inputs.missing_value_notes(estimate)
    )
    analytic_margin = _BASE_MARGIN + _DOUBLETON_MARGIN / (inputs.chao.f2 + 1)
    margin = np.where(inputs.uses_samples, inputs.clumping(), analytic_margin)

    def with_last_row(field: Array, value: float) -> Array:
        full = np.broadcast_to(field, estimate.shape)
        return np.pad(full, [(0, 1), (0, 0)], constant_values=value)

    return Standardized(
        estimate=with_last_row(estimate, np.nan),
        variance=with_last_row(variance, np.nan),
        freedom=with_last_row(inputs.freedom[:, None], np.nan),
        coverage=with_last_row(1 - values.deficit, np.nan),
        note=with_last_row(note, Note.EMPTY.value),
        n=with_last_row(inputs.n[:, None], 0),
        n_samples=with_last_row(inputs.n_samples[:, None], 0),
        margin=with_last_row(margin[:, None] / np.add(orders, 1), 0),
    )


@np.errstate(all="ignore")
def ratios(
    diversities: Standardized, a: Array, b: Array, families: Array, adjust: Adjust, level: float
) -> Ratio:
    """Welch's test on the logarithms, for the pairs of rows `a` and `b`.

    The p-values are adjusted among the pairs that have the same number in `families`.
    """
    variance_a = _variance_in_pair(diversities, a, b)
    variance_b = _variance_in_pair(diversities, b, a)
    variance = variance_a + variance_b
    freedom_a, freedom_b = diversities.freedom[a], diversities.freedom[b]
    welch = variance**2 / (variance_a**2 / freedom_a + variance_b**2 / freedom_b)
    freedom = np.fmax(_SHARE_OF_FREEDOM * welch, np.minimum(freedom_a, freedom_b))
    freedom = np.minimum(freedom, NORMAL_FREEDOM)

    ratio = diversities.estimate[b] / diversities.estimate[a]
    difference, se = np.abs(np.log(ratio)), np.sqrt(variance)
    factor = np.exp(t_quantile(freedom, level) * se)
    is_too_wide = factor > WIDEST_FACTOR
    factor[is_too_wide] = np.nan
    p = 2 * scipy.special.stdtr(freedom, -difference / se)
    p[(difference < 1e-12) & ~np.isnan(se)] = 1  # Even if the standard error is 0.
    return Ratio(
        estimate_a=diversities.estimate[a],
        estimate_b=diversities.estimate[b],
        ratio=ratio,
        lower=ratio / factor,
        upper=ratio * factor,
        p=p,
        p_adjusted=np.column_stack([adjusted(column, families, adjust) for column in p.T]),
        coverage=np.minimum(diversities.coverage[a], diversities.coverage[b]),
        note=diversities.note[a] | diversities.note[b] | flags({Note.NO_UPPER_LIMIT: is_too_wide}),
    )


def _variance_in_pair(diversities: Standardized, own: Array, other: Array) -> Array:
    """The variance of one side of each pair, raised if that side had less effort.

    A survey whose estimate is low by chance also tends to have a small standard error. Between
    equal efforts that cancels out. Otherwise the variance is raised towards what the larger survey
    implies for so little effort. The margin is for a variance that rests on a few doubletons, or
    for clumping, which makes a few samples look more complete than they are.
    """
    uses_samples = np.isfinite(diversities.freedom[own]) | np.isfinite(diversities.freedom[other])
    relative_effort = np.where(
        uses_samples,
        diversities.n_samples[own] / diversities.n_samples[other],
        diversities.n[own] / diversities.n[other],
    )
    shortfall = np.maximum(1 - relative_effort, 0)
    variance = diversities.variance[own]
    implied = diversities.variance[other] / relative_effort
    variance = variance + shortfall * np.maximum(implied - variance, 0)
    return np.asarray(variance * (1 + shortfall * diversities.margin[own]))
