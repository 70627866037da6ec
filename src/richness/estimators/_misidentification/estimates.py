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
    bias_corrected = positive(f1 * (f1 - 1)) / (2 * (f2 + 1))
    return np.asarray(D + k * np.where(f2 < 1, bias_corrected, ratio(f1**2, 2 * f2)))


def adjusted(D: Array, f1: Array, f2: Array, k: Array) -> Array:
    """Chao2 of the corrected counts, less the bias that their noise adds."""
    unseen = positive(ratio(f1**2 - f1, 2 * f2) - ratio(f1**2, 2 * f2**2))
    return np.asarray(D + k * np.where(f2 <= 1, f1, unseen))


_FORMULAS = {"corrected": corrected, "adjusted": adjusted}


@np.errstate(all="ignore")
def misidentified(
    assemblages: Assemblages, rates: Rates, several: bool, options: Options
) -> dict[str, Estimate]:
    """The results of `chao2` as recorded, `corrected` and `adjusted`.

    `several` says whether each sample is an observer, or one observer made them all.
    """
    chao2 = choose(ESTIMATORS, ["chao2"], "incidence", has_fraction=False)
    results = estimates.estimate(assemblages, chao2, options)
    recorded = results["chao2"]
    n = recorded.n
    has_estimate = np.isfinite(recorded.estimate)
    frequencies = tally(assemblages, int(n[has_estimate].max(initial=2)) if several else 2)

    D, f1, f2 = np.full((3, len(n)), np.nan)
    D[recorded.observed == 0] = 0
    standard_errors = np.full((len(_FORMULAS), len(n)), np.nan)
    is_unstable = np.zeros(len(n), bool)
    steps = _blocks(n, has_estimate, several, options.n_boot)
    for rows in tracked(steps, has_estimate.sum(), "Bootstrap", len):
        f = frequencies.classes[rows].astype(float)
        block_rates = Rates._make(column[rows] for column in rates)
        if several:
            f = f[:, : n[rows[0]]]
            counts, is_unstable[rows] = several_observers.correct(f, block_rates.e)
        else:
            chance = block_rates.e * block_rates.r
            counts = one_observer.correct(f.sum(axis=1), f[:, 0], f[:, 1], n[rows], chance)
        D[rows], f1[rows], f2[rows] = counts
        standard_errors[:, rows] = _bootstrap_se(f, counts, n[rows], block_rates, several, options)

    coverage = formulas.coverage(f1, f2, n, frequencies.total).clip(0, 1)
    # One observer's errors never add to the number of names. Those of several add only singletons.
    fewest = recorded.observed - recorded.f1 if several else recorded.observed
    lacks_doubletons = {"corrected": f2 < 1, "adjusted": f2 <= 1}
    for (name, formula), se in zip(_FORMULAS.items(), standard_errors, strict=True):
        value = formula(D, f1, f2, 1 - 1 / n)
        lower, upper = _interval(fewest, value, se, options.z)
        notes = {
            Note.NO_SINGLETONS: f1 == 0,
            Note.NO_DOUBLETONS: (f1 > 0) & lacks_doubletons[name],
            Note.LOW_COVERAGE: coverage < LOW_COVERAGE,
            Note.FALLBACK: is_unstable,
            Note.TOO_SMALL: np.isnan(value),
        }
        note = np.where(has_estimate, flags(notes), recorded.note)
        results[name] = Estimate(D, value, se, lower, upper, n, coverage, f1, f2, note)
    return results


def _interval(fewest: Array, estimate: Array, se: Array, z: float) -> Array:
    """Chao's interval above the `fewest` species possible, or one-sided for so low an estimate."""
    one_sided = np.where(np.isfinite(se), estimate, np.nan), estimate + z * se
    return np.where(estimate > fewest, log_interval(fewest, estimate, se, z), one_sided)


def _blocks(n: Array, has_estimate: Array, several: bool, n_boot: int) -> Iterator[Array]:
    """The rows to correct, in blocks. With several observers, a block has one number of them."""
    if several:
        groups = {size: has_estimate & (n == size) for size in np.unique(n[has_estimate])}
    else:
        groups = {one_observer.UNIFORMS_PER_DRAW: has_estimate}
    for cells_per_draw, is_in_group in groups.items():
        rows = np.flatnonzero(is_in_group)
        for block in blocks(len(rows), cells_per_draw * max(n_boot, cells_per_draw)):
            yield rows[block]


def _bootstrap_se(
    f: Array, counts: Corrected, n: Array, rates: Rates, several: bool, options: Options
) -> Array:
    """`_FORMULAS` × assemblages, from the recorded frequency counts and the corrected `counts`."""
    se = np.full((len(_FORMULAS), len(f)), np.nan)
    k = 1 - 1 / n
    richness = adjusted(*counts, k)
    rows = np.flatnonzero(np.isfinite(richness))
    if not options.n_boot or not len(rows):
        return se
    rates = Rates._make(column[rows] for column in rates)
    seed, n_boot = options.seed, options.n_boot
    if several:
        drawn = several_observers.redraw(f[rows], richness[rows], rates, seed, n_boot)
    else:
        counts = Corrected._make(column[rows] for column in counts)
        drawn = one_observer.redraw(counts, richness[rows], n[rows], rates, seed, n_boot)
    for i, formula in enumerate(_FORMULAS.values()):
        se[i, rows] = draws.winsorized_standard_deviation(formula(*drawn, k[rows, None]))
    return se
