"""Run the one-assemblage estimators on many assemblages at once."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from richness._counts.arrays import Array
from richness._counts.tally import Assemblages, Tally, tally
from richness.estimators._engine.notes import LOW_COVERAGE, Note, few_records, flags
from richness.estimators._engine.options import Options, check_fraction
from richness.estimators._engine.records import Classes, Estimator, symbols_of
from richness.estimators._engine.uncertainty import (
    LARGEST_MISSABLE_COUNT,
    ExpectedMisses,
    chance_missed,
    fit,
)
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
    singletons = assemblages.singletons
    if singletons is None:
        return results

    def with_singletons_moved(n_errors: float) -> dict[str, Estimate]:
        moved = singletons._replace(estimate=singletons.moved(n_errors))
        return _estimate(assemblages.with_singletons(moved), estimators, options, fraction)

    fewer, more = with_singletons_moved(-options.z), with_singletons_moved(options.z)
    return {
        name: _add_singleton_error(
            result, fewer[name], more[name], options.z, singletons.is_guessed
        )
        for name, result in results.items()
    }


def _add_singleton_error(
    result: Estimate, fewer: Estimate, more: Estimate, z: float, is_guessed: Array
) -> Estimate:
    """Widen a result's standard error and interval because its singletons are an estimate.

    `fewer` and `more` are the results at the lower and the upper limit of their number.
    """
    value = result.estimate
    seen_repeatedly = result.observed - result.f1
    down = value - np.fmax(fewer.estimate, seen_repeatedly)
    up = more.estimate - value
    return result._replace(
        se=np.hypot(result.se, (down + up) / (2 * z)),
        lower=np.maximum(value - np.hypot(value - result.lower, down), seen_repeatedly),
        upper=value + np.hypot(result.upper - value, up),
        note=result.note | flags({Note.SINGLETONS_ESTIMATED: True, Note.FALLBACK: is_guessed}),
    )


def _estimate(
    assemblages: Assemblages,
    estimators: Sequence[Estimator],
    options: Options,
    fraction: Array | None,
) -> dict[str, Estimate]:
    """The results if the singletons are taken as they are."""
    counts = tally(assemblages, max(_max_count(each, options) for each in estimators))
    classes = _classes(counts, options, fraction)
    expected_misses = partial(_expected_misses, assemblages, counts)
    observed = counts.observed
    f1, f2 = counts.classes.T[:2]
    coverage, data_notes = _coverage_and_notes(counts)
    failure_notes = _failure_notes(counts)
    results = {}
    for estimator in estimators:
        is_census = (classes.constants["q"] == 1) & ("fraction" in estimator.options)
        figures, note = fit(estimator, classes, expected_misses, is_census, options)
        has_value = is_census | ((counts.n > 1) & np.isfinite(figures[0]))
        has_failed = (observed == 0) | ~has_value
        note = np.where(is_census, 0, note | data_notes)
        note = np.where(has_failed, failure_notes, note)
        value, se, lower, upper = np.where(has_failed, np.nan, figures)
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
    note = np.where(np.isnan(coverage), _failure_notes(counts), note | few_records(counts.total))
    note |= flags({Note.SINGLETONS_ESTIMATED: assemblages.singletons is not None})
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
        note=note,
    )


def _max_count(estimator: Estimator, options: Options) -> int:
    """The largest count whose frequency an estimator needs."""
    by_symbol = {"f3": 3, "f4": 4, "n_capped": LARGEST_MISSABLE_COUNT, "R": options.cutoff}
    needed = [by_symbol[name] for name in symbols_of(estimator.formula) if name in by_symbol]
    return max(2, estimator.max_count, *needed)


def _classes(counts: Tally, options: Options, fraction: Array | None) -> Classes:
    """Define the symbols of `formulas`. The species of a class all have the count `x`."""
    x = np.arange(1, counts.classes.shape[1] + 1)
    is_rare = x <= options.cutoff
    capped = np.minimum(x, LARGEST_MISSABLE_COUNT + 1)
    weights = {
        "D": x > 0,
        "R": is_rare,
        "m": np.where(is_rare, x, 0),
        "s": np.where(is_rare, x * (x - 1), 0),
        "n_capped": capped,
        "f1": x == 1,
        "f2": x == 2,
        "f3": x == 3,
        "f4": x == 4,
    }
    n = counts.n.astype(float)
    constants = {
        "n": n,
        "k": (n - 1) / n if options.small_sample else np.ones_like(n),
        "q": np.zeros_like(n) if fraction is None else check_fraction(fraction),
        "samples": n if counts.data == "incidence" else np.zeros_like(n),
        "n_excess": counts.total - counts.classes @ capped,
    }
    return Classes(counts.classes.astype(float), weights, constants)


def _expected_misses(assemblages: Assemblages, counts: Tally, rows: Array) -> ExpectedMisses:
    """For some `rows`, which are tallied again if `counts` stops at too low a count."""
    if counts.classes.shape[1] > LARGEST_MISSABLE_COUNT:
        classes = counts.classes[rows]
    else:
        classes = tally(assemblages, LARGEST_MISSABLE_COUNT, rows).classes
    x = np.arange(1, LARGEST_MISSABLE_COUNT + 1)
    f = classes[:, :LARGEST_MISSABLE_COUNT]
    p = chance_missed(x)
    variance = f @ (p * (1 - p)) - (f @ (x * p)) ** 2 / counts.total[rows]
    return ExpectedMisses(f @ p, variance)


def _coverage_and_notes(counts: Tally) -> tuple[Array, Array]:
    """The coverage, or NaN if the data are too few, and the notes that hold for any method."""
    f1, f2 = counts.classes.T[:2].astype(float)
    coverage = formulas.coverage(f1, f2, counts.n.astype(float), counts.total)
    notes = flags({Note.NO_SINGLETONS: f1 == 0, Note.LOW_COVERAGE: coverage < LOW_COVERAGE})
    return np.where((counts.n > 1) & (counts.total > 0), coverage, np.nan), notes


def _coverage_and_cv(counts: Tally, R: Array, m: Array, s: Array) -> Array:
    """The coverage and coefficient of variation of a group of `R` species, as in ACE or ICE."""
    f1, f2 = counts.classes.T[:2].astype(float)
    n = counts.n.astype(float)
    if counts.data == "abundance":
        C, w = formulas.turing_coverage(f1, m), np.ones_like(n)
    else:
        C, w = formulas.coverage(f1, f2, n, m), n / (n - 1)
    cv = np.sqrt(formulas.squared_cv(R, C, m, s, w))
    return np.where((n > 1) & (R > 0), [C, cv], np.nan)


def _failure_notes(counts: Tally) -> Array:
    """The note that each assemblage gets if it has no estimate."""
    return flags({Note.EMPTY: counts.total == 0, Note.TOO_SMALL: counts.total > 0})
