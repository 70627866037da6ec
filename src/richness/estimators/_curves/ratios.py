"""Whether one assemblage is more diverse than another, on an equal footing."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
import scipy

from richness._counts.arrays import Array
from richness.estimators._curves import results, standards
from richness.estimators._curves.adjustment import Adjust, adjusted
from richness.estimators._curves.inputs import CurveInputs, quantile
from richness.estimators._engine.notes import LOW_COVERAGE, Note, flags

# These were chosen with benchmarks/levels.
_MARGIN, _FEW_DOUBLETONS, _CLUMPS = 0.4, 3, 1
_TAILS = 0.75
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
    """Assemblages × orders on an equal footing. A last row stands for any that a table lacks."""

    estimate: Array
    variance: Array
    """That of the logarithm."""
    freedom: Array
    coverage: Array
    note: Array
    n: Array
    samples: Array
    """How many it has, or 0 if they are not used."""
    margin: Array
    """The share by which its variance is raised, if it is by far the lesser survey of a pair."""


@np.errstate(all="ignore")
def standardized(
    surveys: CurveInputs,
    orders: Sequence[float],
    n: Array | None,
    coverage: float | None,
    groups: Array | None,
    name: Callable[[int], str],
) -> Standardized:
    """At the size `n`, at a `coverage`, or at the lowest coverage observed in each group."""
    if n is None:
        footing = standards.footing(surveys, coverage, 1, groups)
        sizes, values, se, passed = standard = standards.at_footing(surveys, footing, orders)
        standards.warn_of_footing(surveys, footing, standard, name)
    else:
        sizes, passed = np.broadcast_to(n, (len(surveys.n), 1)), np.zeros(len(surveys.n), bool)
        values, se = results.at_sizes(surveys, orders, sizes)
    estimate = values[:-1, :, 0].T
    note = results.notes_at(surveys, orders, sizes)[..., 0]
    is_low = (surveys.known & (surveys.chao.coverage < LOW_COVERAGE))[:, None]
    note = note | flags({Note.COVERAGE_PASSED: passed[:, None], Note.LOW_COVERAGE: is_low})
    note = surveys.with_gaps(note, estimate)
    variance = np.where(passed[:, None], np.nan, (se[..., 0].T / estimate) ** 2)
    doubt = _MARGIN + _FEW_DOUBLETONS / (surveys.chao.f2 + 1)
    margin = np.where(surveys.by_samples, _CLUMPS * surveys.clumping(), doubt)
    own = surveys.n[:, None], surveys.samples[:, None], margin[:, None] / np.add(orders, 1)
    fields = estimate, variance, surveys.freedom[:, None], 1 - values[-1], note, *own
    return Standardized._make(
        np.pad(np.broadcast_to(field, estimate.shape), [(0, 1), (0, 0)], constant_values=absent)
        for field, absent in zip(fields, [*[np.nan] * 4, Note.EMPTY.value, 0, 0, 0], strict=True)
    )


@np.errstate(all="ignore")
def ratios(
    each: Standardized, a: Array, b: Array, families: Array, adjust: Adjust, level: float
) -> Ratio:
    """Welch's test on the logarithms."""
    first, second = _allowing(each, a, b), _allowing(each, b, a)
    ratio, variance = each.estimate[b] / each.estimate[a], first + second
    welch = variance**2 / (first**2 / each.freedom[a] + second**2 / each.freedom[b])
    freedom = np.fmax(_TAILS * welch, np.minimum(each.freedom[a], each.freedom[b])).clip(max=1e15)
    se, gap = np.sqrt(variance), np.abs(np.log(ratio))
    reach = np.exp(quantile(freedom, level) * se)
    p = np.where((gap < 1e-12) & (se >= 0), 1, 2 * scipy.special.stdtr(freedom, -gap / se))
    p_adjusted = np.column_stack([adjusted(column, families, adjust) for column in p.T])
    return Ratio(
        each.estimate[a],
        each.estimate[b],
        ratio,
        ratio / reach,
        ratio * reach,
        p,
        p_adjusted,
        np.minimum(each.coverage[a], each.coverage[b]),
        each.note[a] | each.note[b],
    )


def _allowing(each: Standardized, own: Array, other: Array) -> Array:
    """The variance of one side, allowing for its being the lesser survey.

    A survey that falls short by chance also tends to look too sure of itself. Between equal
    efforts that cancels. Otherwise the variance is drawn up towards what the greater survey
    implies for so little effort. The margin is for a variance that rests on a few doubletons, or
    for clumps, which make a few samples look more complete than they are.
    """
    by_samples = np.isfinite(each.freedom[own]) | np.isfinite(each.freedom[other])
    share = np.where(
        by_samples, each.samples[own] / each.samples[other], each.n[own] / each.n[other]
    )
    lack, variance = np.maximum(1 - share, 0), each.variance[own]
    variance = variance + lack * np.maximum(each.variance[other] / share - variance, 0)
    return np.asarray(variance * (1 + lack * each.margin[own]))
