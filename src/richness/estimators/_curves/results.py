"""The results of `curve`, `standardize`, `hill` and `effort`, for many assemblages at once."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
import scipy

from richness._base import memory
from richness._counts.arrays import Array
from richness._counts.tally import Assemblages
from richness.estimators._curves import equal_coverage
from richness.estimators._curves.accumulation import (
    CurveValues,
    statistic_at_asymptote,
    statistic_at_sizes,
)
from richness.estimators._curves.inputs import CurveInputs
from richness.estimators._engine.notes import NOTE_DTYPE, Note, flags, has_flag
from richness.estimators._engine.options import MOST_RESULTS, RESULT_BYTES, CurveOptions
from richness.estimators._engine.uncertainty import log_interval, t_quantile, usable_upper_limit

_N_DEFAULT_SIZES = 40
"""The default sizes of a curve: half up to the sample's own, and half on to twice that."""
RARITY = 2
"""The upper limit of an asymptote allows for unseen species this many times rarer than Chao's."""
_RECORDS_PER_DEGREE = 3
"""An asymptote's standard error has a degree of freedom per this many individuals or detections."""
_WIDEST_ABOVE_RICHNESS = 10
"""A multiple of the estimate. Two pairs of individuals of one species give a limit within it."""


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


@np.errstate(all="ignore")
def curve(
    assemblages: Assemblages, orders: Sequence[float], sizes: Array | None, options: CurveOptions
) -> Curve:
    """Each field is assemblages × orders × sizes."""
    count = len(assemblages.total)
    n_sizes = _N_DEFAULT_SIZES if sizes is None else len(sizes)
    n_results = count * len(orders) * n_sizes
    if n_results > MOST_RESULTS:
        raise ValueError(
            f"{count:,} assemblages × {len(orders)} orders × {n_sizes:,} sizes is more than the "
            f"limit of {MOST_RESULTS:,} results. Ask for fewer sizes."
        )
    memory.require(n_results * RESULT_BYTES, "These curves", "Ask for fewer sizes.")
    inputs = CurveInputs(assemblages, options)
    sizes = _default_sizes(inputs.n) if sizes is None else np.broadcast_to(sizes, (count, n_sizes))
    values, se = at_sizes(inputs, orders, sizes)
    return _with_empty_samples(inputs, _as_curve(inputs, orders, sizes, values, se))


def _is_within_empty_samples(inputs: CurveInputs, sizes: Array) -> Array:
    """Where `sizes` (assemblages × orders × points) are a part of samples that all held nothing."""
    is_empty = (inputs.assemblages.total == 0) & (inputs.n > 1)
    return np.asarray(is_empty[:, None, None] & (sizes <= inputs.n[:, None, None]))


def _with_empty_samples(inputs: CurveInputs, curves: Curve) -> Curve:
    """Any part of samples that held nothing has a diversity of 0, at every order.

    Its upper limit is that of a Poisson count of 0 detections, scaled to the part's size.
    """
    is_zero = _is_within_empty_samples(inputs, curves.n)
    curves.estimate[is_zero] = 0
    if inputs.options.n_boot:
        most_detections = -np.log(0.5 - inputs.options.level / 2)
        curves.se[is_zero] = curves.lower[is_zero] = 0
        curves.upper[is_zero] = (most_detections * curves.n / inputs.n[:, None, None])[is_zero]
    return curves


def _default_sizes(n: Array) -> Array:
    """Assemblages × sizes, closest together at first, where a curve bends most.

    A small sample repeats some sizes, and one of a single record is not extrapolated.
    """
    n = n[:, None]
    half = _N_DEFAULT_SIZES // 2
    steps = np.arange(1, half + 1)
    quadratic = np.round(1 + (n - 1) * ((steps - 1) / (half - 1)) ** 2)
    rarefied = np.minimum(np.maximum(quadratic, steps), n)
    further = np.minimum(np.maximum(np.round(n * (steps / half)), steps), n)
    extrapolated = np.where(n > 1, n + further, n)
    return np.hstack([rarefied, extrapolated]).astype(np.int64)


def at_sizes(
    inputs: CurveInputs, orders: Sequence[float], sizes: Array
) -> tuple[CurveValues, Array]:
    """The values at `sizes` (assemblages × points), and the diversities' standard errors."""
    diversity, se = np.full((2, len(orders), *sizes.shape), np.nan)
    deficit = np.full(sizes.shape, np.nan)
    for rows, curves in inputs.blocks(sizes.shape[1] * (1 + len(orders) // 3)):
        m = sizes[rows].astype(float)
        diversity[:, rows], deficit[rows] = curves.at(m, orders)
        statistic = statistic_at_sizes(m, orders)
        se[:, rows] = inputs.standard_errors(rows, statistic, diversity[:, rows])
    return CurveValues(diversity, deficit), se


def _as_curve(
    inputs: CurveInputs, orders: Sequence[float], sizes: Array, values: CurveValues, se: Array
) -> Curve:
    """Add intervals and notes, and make every field assemblages × orders × points."""
    n, m = inputs.n[:, None, None], sizes[:, None]
    estimate, se = values.diversity.swapaxes(0, 1), se.swapaxes(0, 1)
    lower, upper = _curve_interval(inputs, estimate, se)
    upper, limit_note = usable_upper_limit(estimate, upper, inputs.options.n_boot > 0)
    result = Curve(
        n=m,
        coverage=1 - values.deficit[:, None],
        estimate=estimate,
        se=se,
        lower=lower,
        upper=upper,
        kind=np.select([m < n, m > n], ["rarefied", "extrapolated"], "observed"),
        note=notes_at(inputs, orders, sizes) | inputs.missing_value_notes(estimate) | limit_note,
    )
    return Curve._make(np.broadcast_to(field, estimate.shape).copy() for field in result)


def _curve_interval(inputs: CurveInputs, estimate: Array, se: Array) -> tuple[Array, Array]:
    """Limits that are symmetric on the log scale or, for the published bootstrap, as they are."""
    half_width = inputs.t_quantile()[:, None, None] * se
    if inputs.options.interval == "bootstrap":
        lower, upper = estimate - half_width, estimate + half_width
    else:
        lower = estimate * np.exp(-half_width / estimate)
        upper = estimate * np.exp(half_width / estimate)
    # A sample of individuals holds at least one species. One of plots may hold none.
    fewest = 1 if inputs.assemblages.data == "abundance" else 0
    return np.maximum(lower, np.minimum(estimate, fewest)), upper


def notes_at(inputs: CurveInputs, orders: Sequence[float], sizes: Array) -> Array:
    """The notes of assemblages × orders × points.

    Those of Chao's estimate apply where the curve is extrapolated, or where there is no curve. At
    the sample's own size, only `no_singletons` and `few_records` do, for its coverage.
    """
    n, m = inputs.n[:, None, None], sizes[:, None]
    has_curve, chao_note = inputs.has_curve[:, None, None], inputs.chao.note[:, None, None]
    note = np.where((m > n) | ~has_curve, chao_note, 0)
    note |= np.where(m == n, chao_note & NOTE_DTYPE(Note.NO_SINGLETONS | Note.FEW_RECORDS), 0)
    is_low_order = np.array(orders)[:, None] < 1
    is_far = has_curve & is_low_order & (m > 2 * n * (1 + 1e-9))
    note = note | flags({Note.FAR_EXTRAPOLATION: is_far})
    return np.asarray(note | inputs.assemblage_notes()[:, None, None])


@np.errstate(all="ignore")
def at_reference_sample(
    assemblages: Assemblages, orders: Sequence[float], points: int
) -> dict[str, Array]:
    """Each survey's own place on its curves, repeated as assemblages × orders × points."""
    inputs = CurveInputs(assemblages, CurveOptions(n_boot=0))
    values, _ = at_sizes(inputs, orders, inputs.n[:, None])
    n, diversity = inputs.n[:, None, None], values.diversity.swapaxes(0, 1)
    columns = {
        "n_observed": n,
        "estimate_observed": np.where(_is_within_empty_samples(inputs, n), 0, diversity),
        "coverage_observed": 1 - values.deficit[:, None],
    }
    shape = len(inputs.n), len(orders), points
    return {name: np.broadcast_to(column, shape).copy() for name, column in columns.items()}


@np.errstate(all="ignore")
def standardize(
    assemblages: Assemblages,
    orders: Sequence[float],
    n: Array | None,
    coverage: float | None,
    options: CurveOptions,
    name: Callable[[int], str],
) -> Curve:
    """The curves at the size `n`, or at a `coverage`. Each field is assemblages × orders.

    With neither, the coverage is the highest that all assemblages reach at twice their size.
    """
    if n is not None:
        return _single_point(curve(assemblages, orders, n, options))
    inputs = CurveInputs(assemblages, options)
    target = equal_coverage.choose_target(inputs, coverage, size_factor=2)
    point = equal_coverage.at_target(inputs, target, orders, name)
    result = _single_point(_as_curve(inputs, orders, point.sizes, point.values, point.se))
    return result._replace(note=result.note | point.note[:, None])


def _single_point(curves: Curve) -> Curve:
    """Drop an axis of points that has the length 1."""
    return Curve._make(field[..., 0] for field in curves)


@np.errstate(all="ignore")
def hill(assemblages: Assemblages, orders: Sequence[float], options: CurveOptions) -> Hill:
    """Each field is assemblages × orders. Order 0 is Chao1 or Chao2, with Chao's interval."""
    # The richness bounds the other orders, so it is estimated whether it was asked for or not.
    from_zero = list(dict.fromkeys([0, *orders]))
    found = _hill_from_zero(CurveInputs(assemblages, options), from_zero)
    return Hill._make(field[:, [from_zero.index(order) for order in orders]] for field in found)


def _hill_from_zero(inputs: CurveInputs, orders: Sequence[float]) -> Hill:
    """`hill` for distinct `orders`, of which the first is 0."""
    assemblages, options = inputs.assemblages, inputs.options
    statistic = statistic_at_asymptote(orders)
    statistic_if_rarer = statistic_at_asymptote(orders, RARITY)
    observed, estimate, if_rarer, se = np.full((4, len(orders), len(inputs.n)), np.nan)
    # Without a curve there is at most one record of each species, so all orders are alike.
    observed[:] = inputs.chao.observed
    for rows, curves in inputs.blocks(len(orders)):
        values = statistic(curves, rows)
        observed[:, rows] = [curves.observed(order)[:, 0] for order in orders]
        if_rarer[:, rows] = statistic_if_rarer(curves, rows)[..., 0]
        estimate[:, rows] = values[..., 0]
        se[:, rows] = inputs.standard_errors(rows, statistic, values)[..., 0]
    estimate[np.isinf(estimate)] = np.nan
    richness = _chao_figures(inputs, se[0])
    if options.interval == "bootstrap":
        lower, upper = estimate - options.z * se, estimate + options.z * se
    else:
        freedom = np.minimum(inputs.freedom, assemblages.total / _RECORDS_PER_DEGREE)
        widened_se = se * t_quantile(np.maximum(freedom, 2), options.level) / options.z
        lower, upper = _gamma_interval(estimate, widened_se, options.level)
        is_low_order = np.array(orders)[:, None] < 2
        upper *= np.where(is_low_order, np.maximum(if_rarer / estimate, 1), 1)
        upper = _within_richness(inputs, estimate, se, upper, most_species=richness[-1])
    lower = np.maximum(lower, 1)
    estimate[0], se[0], lower[0], upper[0] = richness
    upper, limit_note = usable_upper_limit(estimate, upper, options.n_boot > 0)
    has_failed = inputs.has_curve & np.isnan(estimate)
    note = np.where(has_failed, NOTE_DTYPE(Note.TOO_SMALL), inputs.chao.note)
    note |= inputs.assemblage_notes() | limit_note
    return Hill(observed.T, estimate.T, se.T, lower.T, upper.T, note.T)


def _gamma_interval(estimate: Array, se: Array, level: float) -> tuple[Array, Array]:
    """The reciprocal of a diversity is much like a weighted Poisson count (Fay & Feuer 1997)."""
    count = np.minimum((estimate / se) ** 2, 1e18)
    low = scipy.special.gammaincinv(count, 0.5 - level / 2)
    high = scipy.special.gammaincinv(count + 1, 0.5 + level / 2)
    return estimate * count / high, estimate * count / np.maximum(low, 1e-12)


def _within_richness(
    inputs: CurveInputs, estimate: Array, se: Array, upper: Array, most_species: Array
) -> Array:
    """The `upper` limit of a diversity, which can't exceed that of the richness.

    Among very even species the estimates can, so that bound never cuts into the normal interval.
    With few records or a low coverage, the richness' own limit is often too low to be a bound. A
    limit above it then stands or, if it is far above the estimate too, is NaN.
    """
    bound = np.maximum(most_species, estimate + inputs.options.z * se)
    is_doubtful = has_flag(inputs.chao.note, Note.FEW_RECORDS | Note.LOW_COVERAGE)
    is_wild = upper > np.maximum(bound, _WIDEST_ABOVE_RICHNESS * estimate)
    return np.where(is_doubtful, np.where(is_wild, np.nan, upper), np.minimum(upper, bound))


def _chao_figures(inputs: CurveInputs, se: Array) -> Array:
    """Four rows: Chao's estimate, its standard error, and the lower and upper limits.

    Where the samples are used, their `se` replaces Chao's own if it is larger. Student's t widens
    that standard error. In the interval's exponent it would give three samples a limit in the
    thousands.
    """
    chao, z = inputs.chao, inputs.options.z
    se = np.maximum(se, chao.se)
    lower, upper = log_interval(chao.observed, chao.estimate, se * inputs.t_quantile() / z, z)
    return np.where(
        inputs.uses_samples & np.isfinite(upper),
        [chao.estimate, se, lower, upper],
        [chao.estimate, chao.se, chao.lower, chao.upper],
    )


@np.errstate(all="ignore")
def effort(assemblages: Assemblages, completeness: float) -> Effort:
    """Invert the extrapolation of order 0 (Chao et al. 2009)."""
    chao = CurveInputs(assemblages, CurveOptions()).chao
    target = completeness * chao.estimate
    f0 = chao.estimate - chao.observed
    further = np.log(f0 / (chao.estimate - target)) / np.log1p(chao.f1 / (chao.n * f0))
    additional = np.where(target <= chao.observed, 0, further)
    note = chao.note | flags({Note.FAR_EXTRAPOLATION: additional > chao.n})
    return Effort(chao.observed, chao.estimate, target, chao.n, additional, note)
