"""Run the one-assemblage estimators on many assemblages at once."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from richness._counts.arrays import Array
from richness._counts.tally import Assemblages, Tally, tally
from richness.estimators._engine.notes import LOW_COVERAGE, Note, flags
from richness.estimators._engine.options import Options, check_fraction
from richness.estimators._engine.records import Classes, Estimator, symbols_of
from richness.estimators._engine.uncertainty import LAST_FAINT_COUNT, Faintness, chance_missed, fit
from richness.estimators._richness import formulas


class Estimate(NamedTuple):
    """A richness estimate. Each field has the leading shape of the input."""

    observed: Array
    """Species seen."""
    estimate: Array
    """Species present, or NaN where `note` says why not."""
    se: Array
    """The estimate's standard error."""
    lower: Array
    """The interval's lower limit."""
    upper: Array
    """The interval's upper limit."""
    n: Array
    """The number of individuals or samples."""
    coverage: Array
    """The share of the assemblage's individuals or incidences that belongs to species seen."""
    f1: Array
    """Species with a count of 1."""
    f2: Array
    """Species with a count of 2."""
    note: Array
    """`Note` flags: cautions about the figures, or why there are none."""


class Summary(NamedTuple):
    """What the data look like. Each field has the leading shape of the input."""

    n: Array
    """The number of individuals or samples."""
    total: Array
    """The sum of all counts: individuals or incidences."""
    observed: Array
    """Species seen."""
    coverage: Array
    """The share of the assemblage's individuals or incidences that belongs to species seen."""
    cv: Array
    """The estimated coefficient of variation of all species' detectability."""
    f1: Array
    """Species with a count of 1."""
    f2: Array
    """Species with a count of 2."""
    rare_observed: Array
    """The rare species: those with a count up to the cutoff."""
    rare_total: Array
    """The sum of the rare species' counts."""
    rare_coverage: Array
    """The rare species' coverage, as ACE and ICE use it."""
    rare_cv: Array
    """The rare species' coefficient of variation, as ACE and ICE use it."""
    note: Array
    """`Note` flags: cautions about the figures, or why there are none."""


@np.errstate(all="ignore")
def estimate(
    assemblages: Assemblages,
    estimators: Sequence[Estimator],
    options: Options,
    fraction: Array | None = None,
) -> dict[str, Estimate]:
    """One result for each estimator, from a single tally."""
    results = _estimate(assemblages, estimators, options, fraction)
    if not (f1 := assemblages.singletons):
        return results
    low, high = (
        _estimate(
            assemblages.with_singletons(f1._replace(estimate=f1.moved(z))),
            estimators,
            options,
            fraction,
        )
        for z in (-options.z, options.z)
    )
    return {
        name: _widened(each, low[name], high[name], options.z, f1.is_guessed)
        for name, each in results.items()
    }


def _widened(
    found: Estimate, fewer: Estimate, more: Estimate, z: float, is_guessed: Array
) -> Estimate:
    """Add the doubt about estimated singletons, from the results at the limits of their number."""
    value, certain = found.estimate, found.observed - found.f1
    down, up = value - np.fmax(fewer.estimate, certain), more.estimate - value
    return found._replace(
        se=np.hypot(found.se, (down + up) / (2 * z)),
        lower=np.maximum(value - np.hypot(value - found.lower, down), certain),
        upper=value + np.hypot(found.upper - value, up),
        note=found.note | flags({Note.SINGLETONS_ESTIMATED: np.True_, Note.FALLBACK: is_guessed}),
    )


def _estimate(
    assemblages: Assemblages,
    estimators: Sequence[Estimator],
    options: Options,
    fraction: Array | None,
) -> dict[str, Estimate]:
    counts = tally(assemblages, max(_depth(each, options) for each in estimators))
    classes = _classes(counts, options, fraction)
    faintness = partial(_faintness, assemblages, counts)
    observed, (f1, f2) = counts.observed, counts.classes.T[:2]
    coverage, data_notes = _coverage_and_notes(counts)
    results = {}
    for estimator in estimators:
        census = classes.constants["q"] * ("fraction" in estimator.options) == 1
        figures, note = fit(estimator, classes, faintness, census, options)
        failed = (observed == 0) | ~(census | ((counts.n > 1) & np.isfinite(figures[0])))
        note = np.where(failed, _gap(counts), np.where(census, 0, note | data_notes))
        value, se, lower, upper = np.where(failed, np.nan, figures)
        results[estimator.name] = Estimate(
            observed, value, se, lower, upper, counts.n, coverage, f1, f2, note
        )
    return results


@np.errstate(all="ignore")
def summarize(assemblages: Assemblages, options: Options) -> Summary:
    counts = tally(assemblages, max(options.cutoff, 2))
    symbols = _classes(counts, options, None).symbols
    R, m, s = symbols["R"], symbols["m"], symbols["s"]
    total = counts.total.astype(float)
    _, cv = _coverage_and_cv(counts, symbols["D"], total, assemblages.squares - total)
    rare_coverage, rare_cv = _coverage_and_cv(counts, R, m, s)
    coverage, note = _coverage_and_notes(counts)
    failed = np.isnan(coverage)
    return Summary(
        n=counts.n,
        total=counts.total,
        observed=counts.observed,
        coverage=coverage,
        cv=cv,
        f1=counts.classes[:, 0],
        f2=counts.classes[:, 1],
        rare_observed=R.astype(counts.total.dtype),
        rare_total=m.astype(counts.total.dtype),
        rare_coverage=rare_coverage,
        rare_cv=rare_cv,
        note=np.where(failed, _gap(counts), note)
        | flags({Note.SINGLETONS_ESTIMATED: np.bool_(bool(assemblages.singletons))}),
    )


def _depth(estimator: Estimator, options: Options) -> int:
    """Up to which count the classes must be kept apart."""
    needs = {"f3": 3, "f4": 4, "head": LAST_FAINT_COUNT, "R": options.cutoff}
    return max(
        2, estimator.max_count, *(needs.get(symbol, 0) for symbol in symbols_of(estimator.formula))
    )


def _classes(counts: Tally, options: Options, fraction: Array | None) -> Classes:
    x = np.arange(1, counts.classes.shape[1] + 1)
    rare = x <= options.cutoff
    head = np.minimum(x, LAST_FAINT_COUNT + 1)
    weights = {"D": x > 0, "R": rare, "m": rare * x, "s": rare * x * (x - 1), "head": head}
    weights |= {f"f{i}": x == i for i in range(1, 5)}
    n = counts.n.astype(float)
    constants = {
        "n": n,
        "k": (n - 1) / n if options.small_sample else np.ones_like(n),
        "q": np.zeros_like(n) if fraction is None else check_fraction(fraction),
        "samples": n * (counts.data == "incidence"),
        "tail": counts.total - counts.classes @ head,
    }
    return Classes(counts.classes.astype(float), weights, constants)


def _faintness(assemblages: Assemblages, counts: Tally, rows: Array) -> Faintness:
    deep = counts.classes.shape[1] > LAST_FAINT_COUNT
    classes = counts.classes[rows] if deep else tally(assemblages, LAST_FAINT_COUNT, rows).classes
    x = np.arange(1, LAST_FAINT_COUNT + 1)
    p, f = chance_missed(x), classes[:, :LAST_FAINT_COUNT]
    return Faintness(f @ p, f @ (p * (1 - p)) - (f @ (x * p)) ** 2 / counts.total[rows])


def _coverage_and_notes(counts: Tally) -> tuple[Array, Array]:
    f1, f2 = counts.classes.T[:2].astype(float)
    coverage = formulas.coverage(f1, f2, counts.n.astype(float), counts.total)
    notes = flags({Note.NO_SINGLETONS: f1 == 0, Note.LOW_COVERAGE: coverage < LOW_COVERAGE})
    return np.where((counts.n > 1) & (counts.total > 0), coverage, np.nan), notes


def _coverage_and_cv(counts: Tally, R: Array, m: Array, s: Array) -> Array:
    """The two figures of a group of `R` species, as the coverage estimators take them."""
    f1, f2 = counts.classes.T[:2].astype(float)
    n = counts.n.astype(float)
    if counts.data == "abundance":
        C, w = formulas.turing_coverage(f1, m), np.ones_like(n)
    else:
        C, w = formulas.coverage(f1, f2, n, m), n / (n - 1)
    return np.where((n > 1) & (R > 0), [C, np.sqrt(formulas.squared_cv(R, C, m, s, w))], np.nan)


def _gap(counts: Tally) -> Array:
    """The note of an assemblage that has no estimate."""
    return flags({Note.EMPTY: counts.total == 0, Note.TOO_SMALL: counts.total > 0})
