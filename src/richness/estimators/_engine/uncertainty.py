"""Standard errors and intervals for any estimator that is written as a formula.

The standard error comes from the delta method or from a bootstrap, and the interval is Chao's.
See "Standard errors" and "Intervals" in ``docs/formulas.md``.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np
import scipy

from richness._base.progress import tracked
from richness._counts.arrays import Array, blocks
from richness.estimators._engine import draws
from richness.estimators._engine.algebra import COMPLEX_STEP
from richness.estimators._engine.notes import WIDEST_FACTOR, Note, flags
from richness.estimators._engine.options import Options
from richness.estimators._engine.records import Classes, Estimator, Fit, Formula, evaluate

LARGEST_MISSABLE_COUNT = 10
"""Above this count, a species' chance of having been missed is taken as zero."""
NORMAL_FREEDOM = 1e15
"""Degrees of freedom at which Student's t is the normal distribution, but for rounding."""

_ROUNDING = 1e-12


class ExpectedMisses(NamedTuple):
    """How many of the species seen another survey would miss.

    The interval rests on this where the estimate finds no unseen species.
    """

    mean: Array
    """Σp, with p a species' chance of being missed."""
    variance: Array


def fit(
    estimator: Estimator,
    classes: Classes,
    expected_misses: Callable[[Array], ExpectedMisses],
    is_census: Array,
    options: Options,
) -> Fit:
    """Apply an estimator, and add its standard error, interval and notes.

    Where the whole assemblage was sampled (`is_census`), the estimate is the observed count. The
    caller silences NumPy's warnings, and puts NaN where the data are too few.
    """
    if estimator.has_own_interval:
        own: Fit = estimator.formula(classes, options.level)
        return own
    observed = classes.symbols["D"]
    raw = np.where(is_census, observed, evaluate(estimator.formula, classes.symbols))
    # An estimate that is no higher than the observed count, but for rounding, is exactly that.
    estimate = np.where(raw <= observed * (1 + _ROUNDING), observed, raw)
    if options.interval == "analytic":
        se = _analytic_se(estimator, classes, estimate)
    else:
        se = _bootstrap_se(estimator.formula, classes, estimate, options)
    figures, limit_note = with_interval(
        observed, estimate, se, expected_misses, options, is_normal=estimator.normal_interval
    )
    _, se, lower, upper = figures  # These are views, so the next two lines change `figures`.
    se[is_census] = 0
    lower[is_census] = upper[is_census] = observed[is_census]
    notes = {note: evaluate(holds, classes.symbols) for note, holds in estimator.notes.items()}
    notes[Note.FLOORED] = raw < observed * (1 - _ROUNDING)
    return Fit(figures, flags(notes) | limit_note)


def with_interval(
    observed: Array,
    estimate: Array,
    se: Array,
    expected_misses: Callable[[Array], ExpectedMisses],
    options: Options,
    is_normal: bool = False,
) -> Fit:
    """The estimate with its standard error and limits, and a note where it has no upper limit.

    Chao's interval is undefined where the estimate equals the observed count. There the standard
    error and the limits come from `expected_misses`, which is called with just those positions.
    """
    z = options.z
    if is_normal:
        lower, upper = np.maximum(estimate - z * se, observed), estimate + z * se
    else:
        lower, upper = log_interval(observed, estimate, se, z)
    figures = np.array([estimate, se, lower, upper])
    rows = np.flatnonzero(estimate == observed)
    is_wanted = options.interval == "analytic" or options.n_boot > 0
    if len(rows) and is_wanted:
        D, misses = observed[rows], expected_misses(rows)
        se = np.sqrt(np.maximum(misses.variance, 0))
        upper = (D + z * se) / (1 - misses.mean / D)
        figures[:, rows] = D, se, D, upper
    figures[3], note = usable_upper_limit(estimate, figures[3], is_wanted)
    return Fit(figures, note)


def usable_upper_limit(estimate: Array, upper: Array, is_wanted: bool) -> tuple[Array, Array]:
    """The `upper` limit, or NaN where it is too high to mean anything, and the note that says so.

    There is no note if no interval `is_wanted`.
    """
    is_usable = upper <= WIDEST_FACTOR * estimate
    is_missing = is_wanted & np.isfinite(estimate) & ~is_usable
    return np.where(is_usable, upper, np.nan), flags({Note.NO_UPPER_LIMIT: is_missing})


def chance_missed(counts: Array) -> Array:
    """The chance that a species with such a count goes unseen in another survey."""
    return np.where(counts > LARGEST_MISSABLE_COUNT, 0, np.exp(-counts))


def log_interval(
    observed: Array, estimate: Array, se: Array, z: float | Array
) -> tuple[Array, Array]:
    """Chao's (1987) interval, which takes the number of unseen species as lognormal."""
    unseen = estimate - observed
    factor = np.exp(z * np.sqrt(np.log1p((se / unseen) ** 2)))
    return observed + unseen / factor, observed + unseen * factor


def t_quantile(freedom: Array, level: float) -> Array:
    """Student's t for a two-sided interval. The degrees of `freedom` may be infinite."""
    return np.asarray(scipy.special.stdtrit(np.minimum(freedom, NORMAL_FREEDOM), 0.5 + level / 2))


def derivative(formula: Formula, symbols: Mapping[str, Array], name: str) -> Array:
    """A formula's derivative in one symbol, by the complex step, which is exact to rounding."""
    perturbed = {**symbols, name: symbols[name] + COMPLEX_STEP * 1j}
    return np.asarray(np.imag(evaluate(formula, perturbed)) / COMPLEX_STEP)


def _analytic_se(estimator: Estimator, classes: Classes, estimate: Array) -> Array:
    """The delta method for multinomial class sizes v: var = Σ v·(∂S/∂v)² − (Σ v·∂S/∂v)²/S."""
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
    """Assign the estimated number of species to the classes at random, and estimate again."""
    se = np.full(len(estimate), np.nan)
    if not options.n_boot:
        return se
    sums = classes.sums_in(formula)
    # Classes that the formula can't tell apart are merged, and drawn as one.
    weights, merged_into = np.unique(classes.weight_matrix(sums), axis=0, return_inverse=True)
    sizes = classes.sizes @ (merged_into.reshape(-1, 1) == np.arange(len(weights)))
    u = draws.uniforms(options.seed, len(weights), options.n_boot)
    with_unseen = np.flatnonzero((estimate > classes.symbols["D"]) & np.isfinite(estimate))
    for block in tracked(blocks(len(with_unseen), u.size, 2**20), len(with_unseen), "Bootstrap"):
        rows = with_unseen[block]
        drawn = draws.multinomial(u, sizes[rows], estimate[rows])
        symbols = {name: value[rows, None] for name, value in classes.constants.items()}
        symbols.update(zip(sums, np.tensordot(weights, drawn, (0, 2)), strict=True))
        se[rows] = draws.standard_deviation(np.maximum(evaluate(formula, symbols), symbols["D"]))
    return se
