"""The three estimates of richness under misidentification, for many assemblages at once."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from richness._base.progress import tracked
from richness._counts.arrays import Array, blocks
from richness._counts.tally import Assemblages, tally
from richness.estimators._engine import draws
from richness.estimators._engine.algebra import positive, ratio
from richness.estimators._engine.notes import LOW_COVERAGE, Note, flags
from richness.estimators._engine.options import Options
from richness.estimators._engine.records import choose
from richness.estimators._engine.uncertainty import log_interval
from richness.estimators._misidentification import one_observer, several_observers
from richness.estimators._misidentification.model import Corrected, Rates
from richness.estimators._richness import estimates, formulas
from richness.estimators._richness.estimates import Estimate
from richness.estimators._richness.methods import ESTIMATORS


def corrected(D: Array, f1: Array, f2: Array, k: Array) -> Array:
    """Chao2 of the corrected counts."""
    few = positive(f1 * (f1 - 1)) / (2 * (f2 + 1))
    return np.asarray(D + k * np.where(f2 < 1, few, ratio(f1**2, 2 * f2)))


def adjusted(D: Array, f1: Array, f2: Array, k: Array) -> Array:
    """The same, less the bias that the noise in the corrected counts adds."""
    unseen = positive(ratio(f1**2 - f1, 2 * f2) - ratio(f1**2, 2 * f2**2))
    return np.asarray(D + k * np.where(f2 <= 1, f1, unseen))


_FORMULAS = {"corrected": corrected, "adjusted": adjusted}


@np.errstate(all="ignore")
def misidentified(
    assemblages: Assemblages, rates: Rates, several: bool, options: Options
) -> dict[str, Estimate]:
    chao2 = choose(ESTIMATORS, ["chao2"], "incidence", has_fraction=False)
    results = estimates.estimate(assemblages, chao2, options)
    plain = results["chao2"]
    counts, se = np.full((3, len(plain.n)), np.nan), np.full((2, len(plain.n)), np.nan)
    counts[0] = np.where(plain.observed, np.nan, 0)
    unstable = np.zeros(len(plain.n), bool)
    known = np.isfinite(plain.estimate)
    frequencies = tally(assemblages, int(plain.n[known].max(initial=2)) if several else 2)
    for rows in tracked(_alike(plain.n, known, several, options), known.sum(), "Bootstrap", len):
        f = frequencies.classes[rows, : plain.n[rows[0]] if several else None].astype(float)
        own = Rates(*(column[rows] for column in rates))
        counts[:, rows], unstable[rows], se[:, rows] = _fit(f, plain.n[rows], own, several, options)
    D, f1, f2 = counts
    coverage = formulas.coverage(f1, f2, plain.n, frequencies.total).clip(0, 1)
    # What no error can explain away: one observer only loses names, and several repeat none.
    certain = plain.observed - several * plain.f1
    for (name, formula), error in zip(_FORMULAS.items(), se, strict=True):
        value = formula(D, f1, f2, 1 - 1 / plain.n)
        limits = log_interval(certain, value, error, options.z)
        lower, upper = np.where(
            value > certain, limits, [value + 0 * error, value + options.z * error]
        )
        notes = {
            Note.NO_SINGLETONS: f1 == 0,
            Note.NO_DOUBLETONS: (f1 > 0) & ((f2 < 1) if name == "corrected" else (f2 <= 1)),
            Note.LOW_COVERAGE: coverage < LOW_COVERAGE,
            Note.FALLBACK: unstable,
            Note.TOO_SMALL: np.isnan(value),
        }
        note = np.where(known, flags(notes), plain.note)
        results[name] = Estimate(D, value, error, lower, upper, plain.n, coverage, f1, f2, note)
    return results


def _alike(n: Array, known: Array, several: bool, options: Options) -> Iterator[Array]:
    """Blocks of assemblages, each with one number of observers if there are several."""
    for size in np.unique(n[known]) if several else [13]:
        rows = np.flatnonzero(known & ((n == size) | (not several)))
        yield from (rows[block] for block in blocks(len(rows), size * max(options.n_boot, size)))


def _fit(
    f: Array, n: Array, rates: Rates, several: bool, options: Options
) -> tuple[Corrected, Array, Array]:
    """The corrected counts, whether they needed the fallback, and both standard errors."""
    if several:
        counts, unstable = several_observers.correct(f, rates.e)
    else:
        counts = one_observer.correct(f.sum(axis=1), f[:, 0], f[:, 1], n, rates.e * rates.r)
        unstable = np.zeros(len(f), bool)
    k, se = 1 - 1 / n, np.full((2, len(f)), np.nan)
    size = adjusted(*counts, k)
    rows = np.flatnonzero(np.isfinite(size))
    if options.n_boot and len(rows):
        drawing = Rates(*(column[rows] for column in rates)), options.seed, options.n_boot
        if several:
            drawn = several_observers.redraw(f[rows], size[rows], *drawing)
        else:
            drawn = one_observer.redraw(counts, size, n, *drawing)
        se[:, rows] = [
            draws.winsorized_standard_deviation(each(*drawn, k[rows, None]))
            for each in _FORMULAS.values()
        ]
    return counts, unstable, se
