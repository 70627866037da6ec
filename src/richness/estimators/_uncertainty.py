"""Standard errors and intervals, by one mechanism for every estimator."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from richness.counts.arrays import Array, blocks
from richness.estimators import _draws
from richness.estimators._estimator import Classes, Estimator, Formula, evaluate
from richness.estimators._notes import Note, flags
from richness.estimators._options import Options

LAST_FAINT_COUNT = 10
"""Above this count, a species' chance of having been missed is taken as zero."""

_STEP = 1e-30
_ROUNDING = 1e-12


class Fit(NamedTuple):
    estimate: Array
    se: Array
    lower: Array
    upper: Array
    note: Array


class Faintness(NamedTuple):
    """How easily the species seen could have been missed: all there is to go on if u = 0."""

    expected: Array
    """Σp, with p a species' chance of being missed."""
    variance: Array


def fit(
    estimator: Estimator, classes: Classes, faintness: Faintness, census: Array, options: Options
) -> Fit:
    """Estimate with uncertainty. The caller silences NumPy and blanks what can't be estimated."""
    observed = classes.symbols["D"]
    raw = np.where(census, observed, evaluate(estimator.formula, classes.symbols))
    none_unseen = raw <= observed * (1 + _ROUNDING)
    estimate = np.where(none_unseen, observed, raw)
    if options.interval == "analytic":
        se = _analytic_se(estimator, classes, estimate)
    else:
        se = _bootstrap_se(estimator.formula, classes, estimate, ~none_unseen, options)
    faint_se = np.where(census, 0, np.sqrt(np.maximum(faintness.variance, 0)))
    if options.interval == "bootstrap" and not options.n_boot:
        faint_se = se
    missed = np.where(census, 0, faintness.expected / observed)
    lower, upper = log_interval(observed, estimate, se, options.z)
    notes = {note: evaluate(holds, classes.symbols) for note, holds in estimator.notes.items()}
    return Fit(
        estimate,
        np.where(none_unseen, faint_se, se),
        np.where(none_unseen, observed + 0 * faint_se, lower),
        np.where(none_unseen, (observed + options.z * faint_se) / (1 - missed), upper),
        flags({**notes, Note.FLOORED: raw < observed * (1 - _ROUNDING)}),
    )


def log_interval(observed: Array, estimate: Array, se: Array, z: float) -> tuple[Array, Array]:
    """Chao's (1987) interval, which takes the number of unseen species as lognormal."""
    unseen = estimate - observed
    factor = np.exp(z * np.sqrt(np.log1p((se / unseen) ** 2)))
    return observed + unseen / factor, observed + unseen * factor


def _analytic_se(estimator: Estimator, classes: Classes, estimate: Array) -> Array:
    """The delta method under multinomial class sizes, with complex-step derivatives."""
    formula, symbols = estimator.formula, classes.symbols
    if estimator.variance:
        return np.asarray(np.sqrt(evaluate(estimator.variance, {**symbols, "S": estimate})))
    sums = classes.sums_in(formula)
    nudged = [evaluate(formula, {**symbols, name: symbols[name] + _STEP * 1j}) for name in sums]
    slopes = (np.imag(nudged) / _STEP).T @ classes.weight_matrix(sums).T
    terms = classes.sizes * slopes
    variance = np.einsum("ij,ij->i", terms, slopes) - terms.sum(axis=1) ** 2 / estimate
    return np.asarray(np.sqrt(np.maximum(variance, 0)))


def _bootstrap_se(
    formula: Formula, classes: Classes, estimate: Array, wanted: Array, options: Options
) -> Array:
    """Draw the estimated number of species into the classes, and estimate again."""
    se = np.full(len(estimate), np.nan)
    if not options.n_boot:
        return se
    sums = classes.sums_in(formula)
    # Classes that the formula can't tell apart are drawn as one.
    weights, merged = np.unique(classes.weight_matrix(sums), axis=0, return_inverse=True)
    sizes = classes.sizes @ (merged.reshape(-1, 1) == np.arange(len(weights)))
    u = _draws.uniforms(options.seed, len(weights), options.n_boot)
    rows = np.flatnonzero(wanted & np.isfinite(estimate))
    for block in blocks(len(rows), u.size, 2**20):
        part = rows[block]
        draws = _draws.multinomial(u, sizes[part], estimate[part])
        symbols = {name: value[part, None] for name, value in classes.constants.items()}
        symbols.update(zip(sums, np.tensordot(weights, draws, (0, 2)), strict=True))
        se[part] = _draws.spread(np.maximum(evaluate(formula, symbols), symbols["D"]))
    return se
