"""Curves, standardized diversity, Hill numbers and effort, for many assemblages at once."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
import scipy

from richness._base import memory
from richness._counts.arrays import Array
from richness._counts.tally import Assemblages
from richness.estimators._curves import standards, statistics
from richness.estimators._curves.inputs import CurveInputs, quantile
from richness.estimators._engine.notes import NOTE_DTYPE, Note, flags
from richness.estimators._engine.options import MOST_RESULTS, RESULT_BYTES, CurveOptions
from richness.estimators._engine.uncertainty import log_interval

POINTS = 40
"""The default sizes of a curve: half up to the sample's own, and half on to twice that."""
_KINDS = np.array(["rarefied", "observed", "extrapolated"])
RARITY = 2
"""The upper limit of an asymptote allows for unseen species this many times rarer than Chao's."""
_RECORDS_A_DEGREE = 3
"""An asymptote's standard error has a degree of freedom for every so many records."""


class Curve(NamedTuple):
    """Diversity at other sample sizes. After the input's leading shape comes an axis of orders
    and, from `curve`, one of sizes."""

    n: Array
    """The number of individuals or samples that the figures are for."""
    coverage: Array
    """The expected coverage of a sample of that size."""
    estimate: Array
    """The expected diversity at that size, or NaN where `note` says why not."""
    se: Array
    """The estimate's standard error."""
    lower: Array
    """The interval's lower limit."""
    upper: Array
    """The interval's upper limit."""
    kind: Array
    """``"rarefied"``, ``"observed"`` or ``"extrapolated"``."""
    note: Array
    """`Note` flags: cautions about the figures, or why there are none."""


class Hill(NamedTuple):
    """Effective numbers of species. After the input's leading shape comes an axis of orders."""

    observed: Array
    """The diversity of the sample."""
    estimate: Array
    """The diversity of the whole assemblage, or NaN where `note` says why not."""
    se: Array
    """The estimate's standard error."""
    lower: Array
    """The interval's lower limit."""
    upper: Array
    """The interval's upper limit."""
    note: Array
    """`Note` flags: cautions about the figures, or why there are none."""


class Effort(NamedTuple):
    """What it takes to find more species. Each field has the leading shape of the input."""

    observed: Array
    """Species seen."""
    estimate: Array
    """Species present, by Chao1 or Chao2."""
    target: Array
    """The number of species to be reached: `completeness` times the estimate."""
    n: Array
    """Individuals or samples so far."""
    additional: Array
    """How many more individuals or samples it is expected to take."""
    note: Array
    """`Note` flags: cautions about the figures, or why there are none."""


def _limits(surveys: CurveInputs, estimate: Array, se: Array) -> tuple[Array, Array]:
    """For assemblages × orders × points. The published bootstrap's are symmetric."""
    reach = surveys.quantile()[:, None, None] * se
    if surveys.options.interval == "bootstrap":
        lower, upper = estimate - reach, estimate + reach
    else:
        lower, upper = estimate * np.exp(-reach / estimate), estimate * np.exp(reach / estimate)
    # A sample of individuals holds at least one species. One of plots may hold none.
    return np.maximum(lower, np.minimum(estimate, surveys.assemblages.data == "abundance")), upper


def notes_at(surveys: CurveInputs, orders: Sequence[float], sizes: Array) -> Array:
    """For assemblages × orders × points. Most of Chao's notes matter only beyond the sample."""
    n, m = surveys.n[:, None, None], sizes[:, None]
    known, own = surveys.known[:, None, None], surveys.chao.note[:, None, None]
    far = flags({Note.FAR_EXTRAPOLATION: (m > 2 * n * (1 + 1e-9)) & (np.c_[orders] < 1) & known})
    note = own * ((m > n) | ~known) | (own & NOTE_DTYPE(Note.NO_SINGLETONS)) * (m == n)
    return np.asarray(note | far | surveys.footnotes()[:, None, None])


def _curve(
    surveys: CurveInputs, orders: Sequence[float], sizes: Array, values: Array, se: Array
) -> Curve:
    """From orders × assemblages × points, with the deficit after the last order."""
    n, m = surveys.n[:, None, None], sizes[:, None]
    estimate, se = values[:-1].swapaxes(0, 1), se.swapaxes(0, 1)
    kind, note = _KINDS[1 + (m > n) - (m < n).astype(int)], notes_at(surveys, orders, sizes)
    note = surveys.with_gaps(note, estimate)
    fields = m, 1 - values[-1][:, None], estimate, se, *_limits(surveys, estimate, se), kind, note
    return Curve._make(np.broadcast_to(field, estimate.shape).copy() for field in fields)


def _default_sizes(n: Array) -> Array:
    """Closer together at first, where a curve bends most. A small sample repeats some."""
    n, steps = n[:, None], np.arange(1, POINTS // 2 + 1)
    share = steps / steps[-1]
    up_to = np.maximum(np.round(1 + (n - 1) * ((steps - 1) / (steps[-1] - 1)) ** 2), steps)
    beyond = np.maximum(np.round(n * share), steps)
    return np.hstack([np.minimum(up_to, n), n + np.minimum(beyond, n) * (n > 1)]).astype(np.int64)


@np.errstate(all="ignore")
def curve(
    assemblages: Assemblages, orders: Sequence[float], sizes: Array | None, options: CurveOptions
) -> Curve:
    count, points = len(assemblages.total), POINTS if sizes is None else len(sizes)
    if count * len(orders) * points > MOST_RESULTS:
        raise ValueError(
            f"{count:,} assemblages × {len(orders)} orders × {points:,} sizes is more than the "
            f"limit of {MOST_RESULTS:,} results. Ask for fewer sizes."
        )
    memory.require(
        count * len(orders) * points * RESULT_BYTES, "These curves", "Ask for fewer sizes."
    )
    surveys = CurveInputs(assemblages, options)
    sizes = _default_sizes(surveys.n) if sizes is None else np.broadcast_to(sizes, (count, points))
    return _curve(surveys, orders, sizes, *at_sizes(surveys, orders, sizes))


@np.errstate(all="ignore")
def at_reference_sample(
    assemblages: Assemblages, orders: Sequence[float], points: int
) -> dict[str, Array]:
    """Each survey's own place on its curves, repeated as assemblages × orders × points."""
    surveys = CurveInputs(assemblages, CurveOptions(n_boot=0))
    n = surveys.n[:, None]
    values, _ = at_sizes(surveys, orders, n)
    fields = np.broadcast_arrays(n[:, None], values[:-1].swapaxes(0, 1), 1 - values[-1][:, None])
    names = ("n_observed", "estimate_observed", "coverage_observed")
    return {name: each.repeat(points, axis=2) for name, each in zip(names, fields, strict=True)}


def at_sizes(surveys: CurveInputs, orders: Sequence[float], sizes: Array) -> tuple[Array, Array]:
    """Orders × assemblages × points, with the deficit after the last order, and the errors."""
    values = np.full((len(orders) + 1, *sizes.shape), np.nan)
    se = values[:-1].copy()
    for rows, seen in surveys.blocks(sizes.shape[1] * (1 + len(orders) // 3)):
        m = sizes[rows].astype(float)
        values[:, rows] = seen.at(m, orders)
        se[:, rows] = surveys.spread(rows, statistics.at_sizes(m, orders), values[:-1, rows])
    return values, se


@np.errstate(all="ignore")
def standardize(
    assemblages: Assemblages,
    orders: Sequence[float],
    n: Array | None,
    coverage: float | None,
    options: CurveOptions,
    name: Callable[[int], str],
) -> Curve:
    """At the one size `n`, at a `coverage`, or at the highest that all reach when doubled."""
    if n is not None:
        return Curve._make(field[..., 0] for field in curve(assemblages, orders, n, options))
    surveys = CurveInputs(assemblages, options)
    footing = standards.footing(surveys, coverage, times=2)
    standard = standards.at_footing(surveys, footing, orders)
    standards.warn_of_footing(surveys, footing, standard, name)
    found = Curve._make(field[..., 0] for field in _curve(surveys, orders, *standard[:3]))
    passed = flags({Note.COVERAGE_PASSED: standard.passed[:, None]})
    return found._replace(note=found.note | passed)


@np.errstate(all="ignore")
def hill(assemblages: Assemblages, orders: Sequence[float], options: CurveOptions) -> Hill:
    """Order 0 is Chao1 or Chao2, with Chao's interval."""
    surveys = CurveInputs(assemblages, options)
    chao, statistic = surveys.chao, statistics.asymptotes(orders)
    observed, estimate, highest, se = np.full((4, len(orders), len(surveys.n)), np.nan)
    observed[:] = chao.observed  # Without a curve there is at most one record of each species.
    for rows, seen in surveys.blocks(len(orders)):
        values = statistic(seen, rows)
        observed[:, rows] = [seen.observed(order)[:, 0] for order in orders]
        highest[:, rows] = statistics.asymptotes(orders, RARITY)(seen, rows)[..., 0]
        estimate[:, rows] = values[..., 0]
        se[:, rows] = surveys.spread(rows, statistic, values)[..., 0]
    estimate[np.isinf(estimate)] = np.nan
    if options.interval == "bootstrap":
        lower, upper = estimate - options.z * se, estimate + options.z * se
    else:
        freedom = np.minimum(surveys.freedom, assemblages.total / _RECORDS_A_DEGREE)
        widened = se * quantile(np.maximum(freedom, 2), options.level) / options.z
        lower, upper = _gamma_limits(estimate, widened, options.level)
        upper *= np.where(np.c_[orders] < 2, np.maximum(highest / estimate, 1), 1)
    figures = np.array([estimate, se, np.maximum(lower, 1), upper])
    for position in np.flatnonzero(np.equal(orders, 0)):
        figures[:, position] = _richness(surveys, se[position])
    note = np.where(surveys.known & np.isnan(figures[0]), NOTE_DTYPE(Note.TOO_SMALL), chao.note)
    return Hill._make(field.T for field in (observed, *figures, note | surveys.footnotes()))


def _gamma_limits(estimate: Array, se: Array, level: float) -> tuple[Array, Array]:
    """The reciprocal of a diversity is much like a weighted Poisson count (Fay & Feuer 1997)."""
    count = np.minimum((estimate / se) ** 2, 1e18)
    gamma = scipy.special.gammaincinv
    low, high = gamma(count, 0.5 - level / 2), gamma(count + 1, 0.5 + level / 2)
    return estimate * count / high, estimate * count / np.maximum(low, 1e-12)


def _richness(surveys: CurveInputs, se: Array) -> Array:
    """Chao's figures, but with the standard error of the samples where they give a larger."""
    chao, z = surveys.chao, surveys.quantile()
    own = np.array([chao.estimate, chao.se, chao.lower, chao.upper])
    se = np.maximum(se, chao.se)
    sampled = chao.estimate, se, *log_interval(chao.observed, chao.estimate, se, z)
    return np.where(surveys.by_samples & np.isfinite(sampled[-1]), sampled, own)


@np.errstate(all="ignore")
def effort(assemblages: Assemblages, completeness: float) -> Effort:
    """Invert the extrapolation of order 0 (Chao et al. 2009)."""
    chao = CurveInputs(assemblages, CurveOptions()).chao
    target, f0 = completeness * chao.estimate, chao.estimate - chao.observed
    further = np.log(f0 / (chao.estimate - target)) / np.log1p(chao.f1 / (chao.n * f0))
    additional = np.where(target <= chao.observed, 0, further)
    note = chao.note | flags({Note.FAR_EXTRAPOLATION: additional > chao.n})
    return Effort(chao.observed, chao.estimate, target, chao.n, additional, note)
