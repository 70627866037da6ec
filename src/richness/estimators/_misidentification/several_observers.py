"""Misidentification by several observers, who are the samples. Each error makes a new name."""

from __future__ import annotations

import numpy as np
import scipy

from richness._counts.arrays import Array
from richness.estimators._engine import draws
from richness.estimators._engine.algebra import positive, ratio
from richness.estimators._misidentification.model import Corrected, Rates, bisect, on_distinct

MOST_OBSERVERS = 500

_TOLERATED_SHARE = 0.03
_TOLERATED_SPECIES = 2
"""Back-substitution is unstable if flooring adds more than this many species, and more than
`_TOLERATED_SHARE` of those seen twice or more."""


def rate(names: Array, per_observer: Array, n: Array) -> Array:
    """e, from the number of distinct `names` among `n` lists of one plot, and their mean length."""

    def solve(growth: Array, n: Array) -> Array:
        return bisect(lambda e: 1 + n * e - e**n - growth, np.zeros_like(n), np.ones_like(n))

    return on_distinct(solve, names / per_observer, n)


def correct(f: Array, e: Array) -> tuple[Corrected, Array]:
    """The corrected counts, and whether the back-substitution had to be given up.

    `f[..., j − 1]` counts the names that j observers gave.
    """
    classes = back_substitute(f, e)
    repeated = classes[..., 1:].sum(axis=-1)
    floored = Corrected(classes[..., 0] + repeated, classes[..., 0], classes[..., 1])
    unfloored = _without_flooring(f, e)
    added_by_flooring = repeated - (unfloored.D - unfloored.f1)
    tolerated = np.maximum(_TOLERATED_SHARE * f[..., 1:].sum(axis=-1), _TOLERATED_SPECIES)
    is_unstable = np.isnan(added_by_flooring) | (added_by_flooring > tolerated)
    # From e = 1/2 on, the unfloored solution diverges as well, unless there are two observers.
    fallback = np.where((e < 0.5) | (f.shape[-1] == 2), np.array(unfloored), np.nan)
    return Corrected(*np.where(is_unstable, fallback, np.array(floored))), is_unstable


def back_substitute(f: Array, e: Array) -> Array:
    """The true frequency counts, solved from the highest down and floored at zero (Yen 2019)."""
    n, e = f.shape[-1], e[..., None]
    i = np.arange(1, n + 1)
    powers = e ** (i - 1)
    classes = np.zeros(np.broadcast_shapes(f.shape, e.shape))
    for j in range(n, 1, -1):
        from_above = (powers[..., 1 : n - j + 1] * classes[..., j:]) @ scipy.special.comb(i[j:], j)
        classes[..., j - 1] = positive(f[..., j - 1] / (1 - e[..., 0]) ** j - from_above)
    false_singletons = (classes * i * (e + (1 - e) * powers)).sum(axis=-1)
    classes[..., 0] = positive(f[..., 0] - false_singletons)
    return classes


def _without_flooring(f: Array, e: Array) -> Corrected:
    """The same equations, solved for the three totals that the estimates need.

    The highest frequency counts are divided by (1 − e)ⁿ, so with many observers their noise is
    large, and flooring turns every negative value into extra species. In these sums the noise
    cancels instead: their terms fall as (e/(1 − e))ʲ.
    """
    j = np.arange(2, f.shape[-1] + 1)
    e = e[..., None]
    odds = -e / (1 - e)
    once = j * odds ** (j - 1) / (1 - e)
    repeated = (f[..., 1:] * (1 - odds**j - once)).sum(axis=-1)
    f1 = positive(f[..., 0] - (f[..., 1:] * (j * e / (1 - e) - once)).sum(axis=-1))
    f2 = (f[..., 1:] * j * (j - 1) / 2 * odds ** (j - 2) / (1 - e) ** 2).sum(axis=-1)
    repeated = np.maximum(repeated, f[..., 1:].sum(axis=-1))
    return Corrected(f1 + repeated, f1, np.clip(f2, 0, repeated))


def redraw(f: Array, estimate: Array, rates: Rates, seed: int, n_boot: int) -> Corrected:
    """The corrected counts of each bootstrap draw.

    A draw samples the true frequency counts, adds errors, and corrects those by a new calibration.
    """
    n, e, plot_species = f.shape[-1], rates.e[:, None], rates.plot_species[:, None]
    u = draws.uniforms(seed, n + 2, n_boot)
    classes = draws.multinomial(u[2:], _corrected_classes(f, rates.e), estimate)
    present = np.maximum(np.round(plot_species), 1)
    errors = draws.binomial(u[0], present * n, e)
    misnamed_by_all = draws.binomial(u[1], present, e**n)
    drawn_e = rate(present + positive(errors - misnamed_by_all), present, np.array(n))
    corrected, _ = correct(_misname(classes, e, seed), np.where(plot_species > 0, drawn_e, e))
    return corrected


def _corrected_classes(f: Array, e: Array) -> Array:
    """All the true frequency counts, for the bootstrap to draw from.

    Where back-substitution is unstable, only D, f1 and f2 are known. The other species are then
    spread like the recorded counts from 2 up, each divided by 1 − e to restore its lost records.
    """
    (D, f1, f2), is_unstable = correct(f, e)
    n = f.shape[-1]
    restored = np.minimum(np.arange(2, n + 1) / (1 - e[:, None]), n).clip(3)
    # A fractional count is split between the whole counts on either side of it.
    split = positive(1 - np.abs(restored[..., None] - np.arange(3, n + 1)))
    shape = (f[:, 1:, None] * split).sum(axis=1)
    others = shape * ratio(D - f1 - f2, shape.sum(axis=1))[:, None]
    return np.where(is_unstable[:, None], np.column_stack([f1, f2, others]), back_substitute(f, e))


def _misname(classes: Array, e: Array, seed: int) -> Array:
    """The frequency counts after each detection has become a new singleton with the chance e."""
    n, n_boot = classes.shape[-1], classes.shape[-2]
    i, e = np.arange(1, n + 1), e[..., None]
    f, remaining = np.zeros(classes.shape), classes.copy()
    for errors in range(n + 1):
        # Of the species with this many errors or more, those with exactly this many.
        k = np.minimum(errors, i)
        tail = np.where(k > 0, scipy.special.bdtrc(np.maximum(k - 1, 0), i, e), 1)
        chance = ratio(scipy.special.comb(i, k) * e**k * (1 - e) ** (i - k), tail).clip(0, 1)
        u = draws.uniforms(seed + 1 + errors, n, n_boot).T
        with_so_many = draws.binomial(u, remaining, np.where(k == i, 1, chance))
        f[..., : n - errors] += with_so_many[..., errors:]
        f[..., 0] += errors * with_so_many.sum(axis=-1)
        remaining -= with_so_many
        if not remaining.any():
            break
    return f
