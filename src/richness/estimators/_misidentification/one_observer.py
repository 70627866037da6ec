"""Misidentification by one observer, who gives all records of a species the wrong name."""

from __future__ import annotations

import numpy as np

from richness._counts.arrays import Array
from richness.estimators._engine import draws
from richness.estimators._engine.algebra import positive, ratio
from richness.estimators._misidentification.model import Corrected, Rates, bisect, on_distinct

UNIFORMS_PER_DRAW = 13


def checklist_rates(present: Array, found: Array, foreign: Array) -> Array:
    """Three rows: e, r, and 1 where they reproduce the result of a checklist test.

    Of the species `present` in the test, the observer `found` some, and added `foreign` names.
    Where no rates reproduce that, the closest are given, and the third row is 0.
    """
    return on_distinct(_solve_checklist, present, found, foreign)


def _solve_checklist(present: Array, found: Array, foreign: Array) -> Array:
    def confusion(e: Array) -> Array:
        """The r at which the expected number of foreign names is the recorded one."""
        return np.asarray(ratio(present * e - foreign, present * e).clip(0, 1))

    def excess(e: Array) -> Array:
        """The expected number of lost names, less the recorded number."""
        r = confusion(e)
        lost = present * e * (1 - ratio(e * r, present - r)).clip(0) ** (present - 1)
        return np.asarray(lost - (present - found))

    lowest = foreign / present
    # The expected loss peaks a little below e = 1, since errors then restore lost names.
    grid = np.linspace(lowest, 1, 64, endpoint=False)
    peak = np.take_along_axis(grid, excess(grid).argmax(axis=0)[None], axis=0)[0]
    has_no_confusion = found + foreign == present
    e = np.where(has_no_confusion, lowest, bisect(excess, lowest, peak))
    r = np.where(has_no_confusion, 0, confusion(e))
    is_solved = (np.abs(excess(e)) < 1e-6 * present) & (e < 1)
    return np.array([e, r, is_solved])


def correct(D: Array, f1: Array, f2: Array, n: Array, u: Array) -> Corrected:
    """Undo the merging of species, which happens to each with the chance u = e·r."""
    untouched = (1 - u) * np.exp(-u)
    D = D / (1 - u)
    f1 = np.minimum(f1 / untouched, D)
    f2 = positive(f2 - f1 * u * (n - 1) / n * ratio(f1, D) * np.exp(-u)) / untouched
    return Corrected(D, f1, f2)


def redraw(
    corrected: Corrected, estimate: Array, n: Array, rates: Rates, seed: int, n_boot: int
) -> Corrected:
    """The corrected counts of each bootstrap draw.

    A draw samples the true frequency counts, adds errors, and corrects those by a new calibration.
    """
    u = draws.uniforms(seed, UNIFORMS_PER_DRAW, n_boot)
    u_classes, u_errors, u_calibration = np.split(u, [3, 10])
    D, f1, f2 = corrected
    expected = np.column_stack([f1, f2, positive(D - f1 - f2)])
    expected *= np.minimum(ratio(estimate, expected.sum(axis=1)), 1)[:, None]
    classes = np.moveaxis(draws.multinomial(u_classes, expected, estimate), -1, 0)
    e, r, plot_species = (column[:, None] for column in rates)
    recorded = _merge_species(classes, e * r, n[:, None], u_errors)
    return correct(*recorded, n[:, None], _recalibrate(e, r, plot_species, u_calibration))


def _merge_species(classes: Array, chance: Array, n: Array, u: Array) -> tuple[Array, Array, Array]:
    """D, f1 and f2 after each species has, with some `chance`, been recorded as another.

    `classes` is a stack of the singletons, the doubletons and the other species.
    """
    misnamed = draws.binomial(u[:3, None], classes, chance)
    kept = classes - misnamed
    n_kept = kept.sum(axis=0)
    chance_untouched = (1 - 1 / np.maximum(n_kept, 2)) ** misnamed.sum(axis=0)
    # The singletons and doubletons that receive the records of a misnamed species.
    f1_touched, f2_touched = draws.binomial(u[3:5, None], kept[:2], 1 - chance_untouched)
    # If a singleton receives just one other singleton, it becomes a doubleton, or stays a singleton
    # if both were in the same sample.
    chance_of_one_singleton = ratio(
        misnamed[0] * chance_untouched / np.maximum(n_kept - 1, 1), 1 - chance_untouched
    )
    joined = draws.binomial(u[5], f1_touched, np.minimum(chance_of_one_singleton, 1))
    in_one_sample = draws.binomial(u[6], joined, 1 / n)
    f1 = kept[0] - f1_touched + in_one_sample
    f2 = kept[1] - f2_touched + joined - in_one_sample
    return n_kept, f1, f2


def _recalibrate(e: Array, r: Array, plot_species: Array, u: Array) -> Array:
    """e·r, as another checklist test of the same observer would give it."""
    present = np.maximum(plot_species, 2)
    errors = draws.binomial(u[0], present, e)
    confused = draws.binomial(u[1], errors, r)
    # A misnamed species' own name is still recorded if another species is mistaken for it.
    others_confused = confused * ratio(errors - 1, errors)
    restored = draws.binomial(u[2], errors, 1 - (1 - 1 / (present - 1)) ** others_confused)
    found = present - errors + np.minimum(restored, confused)
    drawn_e, drawn_r, is_solved = checklist_rates(present, found, errors - confused)
    # A test that no rate fits would have been refused, so its draw is left out.
    drawn = np.where(is_solved, drawn_e * drawn_r, np.nan)
    return np.where(plot_species > 0, drawn, e * r)
