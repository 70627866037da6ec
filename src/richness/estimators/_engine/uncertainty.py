"""Standard errors and intervals, by one mechanism for every estimator."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from richness._base.progress import tracked
from richness._counts.arrays import Array, blocks
from richness.estimators._engine import draws
from richness.estimators._engine.algebra import STEP
from richness.estimators._engine.notes import Note, flags
from richness.estimators._engine.options import Options
from richness.estimators._engine.records import Classes, Estimator, Fit, Formula, evaluate

LAST_FAINT_COUNT = 10
"""Above this count, a species' chance of having been missed is taken as zero."""

_ROUNDING = 1e-12


class Faintness(NamedTuple):
    """How easily the species seen could have been missed: all there is to go on if u = 0."""

    expected: Array
    """Σp, with p a species' chance of being missed."""
    variance: Array


def fit(
    estimator: Estimator,
    classes: Classes,
    faintness: Callable[[Array], Faintness],
    census: Array,
    options: Options,
) -> Fit:
    """Estimate with uncertainty. The caller silences NumPy and blanks what can't be estimated."""
    if estimator.has_own_interval:
        own: Fit = estimator.formula(classes, options.level)
        return own
    observed = classes.symbols["D"]
    raw = np.where(census, observed, evaluate(estimator.formula, classes.symbols))
    estimate = floored(observed, raw)
    if options.interval == "analytic":
        se = _analytic_se(estimator, classes, estimate)
    else:
        se = _bootstrap_se(estimator.formula, classes, estimate, options)
    figures = with_interval(observed, estimate, se, faintness, options, estimator.normal_interval)
    figures[1, census], figures[2:, census] = 0, observed[census]
    notes = {note: evaluate(holds, classes.symbols) for note, holds in estimator.notes.items()}
    return Fit(figures, flags({**notes, Note.FLOORED: raw < observed * (1 - _ROUNDING)}))


def floored(observed: Array, estimate: Array) -> Array:
    """An estimate, or exactly the observed count if it is no higher but for rounding."""
    return np.where(estimate <= observed * (1 + _ROUNDING), observed, estimate)


def with_interval(
    observed: Array,
    estimate: Array,
    se: Array,
    faintness: Callable[[Array], Faintness],
    options: Options,
    normal: bool = False,
) -> Array:
    """The rows estimate, se, lower and upper. `faintness` is asked only for where u = 0."""
    z = options.z
    if normal:
        limits = np.maximum(estimate - z * se, observed), estimate + z * se
    else:
        limits = log_interval(observed, estimate, se, z)
    figures = np.array([estimate, se, *limits])
    rows = np.flatnonzero(estimate == observed)
    if len(rows) and (options.interval == "analytic" or options.n_boot):
        seen, faint = observed[rows], faintness(rows)
        faint_se = np.sqrt(np.maximum(faint.variance, 0))
        figures[1:, rows] = faint_se, seen, (seen + z * faint_se) / (1 - faint.expected / seen)
    return figures


def chance_missed(counts: Array) -> Array:
    """The chance that a species with such a count goes unseen in another survey."""
    return np.where(counts > LAST_FAINT_COUNT, 0, np.exp(-counts))


def log_interval(
    observed: Array, estimate: Array, se: Array, z: float | Array
) -> tuple[Array, Array]:
    """Chao's (1987) interval, which takes the number of unseen species as lognormal."""
    unseen = estimate - observed
    factor = np.exp(z * np.sqrt(np.log1p((se / unseen) ** 2)))
    return observed + unseen / factor, observed + unseen * factor


def derivative(formula: Formula, symbols: Mapping[str, Array], name: str) -> Array:
    """A formula's slope in one symbol, by the complex step: exact to rounding."""
    nudged = {**symbols, name: symbols[name] + STEP * 1j}
    return np.asarray(np.imag(evaluate(formula, nudged)) / STEP)


def _analytic_se(estimator: Estimator, classes: Classes, estimate: Array) -> Array:
    """The delta method under multinomial class sizes."""
    formula, symbols = estimator.formula, classes.symbols
    if estimator.variance:
        return np.asarray(np.sqrt(evaluate(estimator.variance, {**symbols, "S": estimate})))
    sums = classes.sums_in(formula)
    gradient = np.array([derivative(formula, symbols, name) for name in sums])
    slopes = (classes.weight_matrix(sums) @ gradient).T
    terms = classes.sizes * slopes
    variance = np.einsum("ij,ij->i", terms, slopes) - terms.sum(axis=1) ** 2 / estimate
    return np.asarray(np.sqrt(np.maximum(variance, 0)))


def _bootstrap_se(formula: Formula, classes: Classes, estimate: Array, options: Options) -> Array:
    """Draw the estimated number of species into the classes, and estimate again."""
    se = np.full(len(estimate), np.nan)
    if not options.n_boot:
        return se
    sums = classes.sums_in(formula)
    # Classes that the formula can't tell apart are drawn as one.
    weights, merged = np.unique(classes.weight_matrix(sums), axis=0, return_inverse=True)
    sizes = classes.sizes @ (merged.reshape(-1, 1) == np.arange(len(weights)))
    u = draws.uniforms(options.seed, len(weights), options.n_boot)
    rows = np.flatnonzero((estimate > classes.symbols["D"]) & np.isfinite(estimate))
    for block in tracked(blocks(len(rows), u.size, 2**20), len(rows), "Bootstrap"):
        part = rows[block]
        drawn = draws.multinomial(u, sizes[part], estimate[part])
        symbols = {name: value[part, None] for name, value in classes.constants.items()}
        symbols.update(zip(sums, np.tensordot(weights, drawn, (0, 2)), strict=True))
        se[part] = draws.spread(np.maximum(evaluate(formula, symbols), symbols["D"]))
    return se
