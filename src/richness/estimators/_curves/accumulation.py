"""The formulas of the curves: diversity and coverage as functions of the sample size `m`.

The symbols are those of the richness formulas, with `U` the sum of all counts. Coverage is handled
as its deficit, 1 − coverage, which keeps its digits near 1. Every result is a function of a few
sums over the species, and accepts complex numbers, so that the complex step can differentiate it.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple, TypeAlias

import numpy as np
import scipy

from richness._counts.arrays import Array
from richness._counts.spectrum import Spectrum
from richness.estimators._curves import terms
from richness.estimators._curves.replicates import Replicates
from richness.estimators._engine.algebra import at_least, is_zero, log1p, positive, ratio, within

_NEAR_ONE = 1e-6
"""An order this close to 1 is taken as 1, where the general formula would divide by zero."""


class CurveValues(NamedTuple):
    """The values of curves at some points. In the original data, a replicate is an assemblage."""

    diversity: Array
    """Orders × replicates × points."""
    deficit: Array
    """Replicates × points: 1 − coverage."""


class Accumulation:
    """The curves of all replicates of some assemblages, whose `sizes` are each at least 2.

    Sizes that are asked for are assemblages × points, and results are replicates × points. The
    private methods that take several `orders` return a stack: one layer for each order, and then
    one for the deficit.
    """

    def __init__(self, replicates: Replicates, sizes: Array) -> None:
        self.replicates, self.sizes = replicates, sizes
        n = sizes[:, None].astype(float)
        self.n = self._by_replicate(n)
        self._cell_n = self._by_cell(n)
        self._x = x = replicates.cell_count[:, None].astype(float)
        self._largest = replicates.largest_count[:, None]
        self.D = replicates.sum(x > 0)
        self.U = replicates.sum(x)
        self.f1 = replicates.sum(x == 1)
        f2 = replicates.sum(x == 2)
        # Without doubletons, the bias-corrected form has f1 − 1 and f2 + 1 in place of f1 and f2.
        # An expected number of doubletons between 0 and 1 takes a form between the two.
        shift = np.maximum(1 - f2.real, 0)
        self.odds = (self.n - 1) * positive(self.f1 - shift) / (2 * (f2 + shift))
        """A/(1 − A)."""
        self.f0 = self.odds * self.f1 / self.n
        self.log_A = -log1p(1 / at_least(self.odds, 1e-100))
        self.deficit = self.odds / (1 + self.odds) * self.f1 / self.U

    @classmethod
    def of(cls, spectrum: Spectrum, sizes: Array) -> Accumulation:
        """The curves of the data themselves."""
        return cls(Replicates.original(spectrum), sizes)

    def at(self, sizes: Array, orders: Sequence[float]) -> CurveValues:
        """The values at any sizes from 1 up. Below `n`, a fractional size is interpolated."""
        m = self._by_replicate(sizes)
        whole = np.floor(sizes)
        stack = self._rarefied(whole, orders)
        if ((sizes > whole) & (sizes < self.sizes[:, None])).any():
            stack += (self._rarefied(np.ceil(sizes), orders) - stack) * (m % 1)
        if not (m < self.n).all():
            stack = np.where(m < self.n, stack, self._extrapolated(m, orders))
        return CurveValues(stack[:-1], stack[-1])

    def at_deficit(
        self, deficit: Array, grid: Array, orders: Sequence[float]
    ) -> tuple[Array, CurveValues]:
        """The size at which each replicate has its assemblage's `deficit`, and the values there.

        Below `n`, they are interpolated in a `grid` of rising whole sizes.
        """
        target = self._by_replicate(deficit)[:, None]
        # The size is interpolated with the values, as a first layer of their stack.
        on_grid = np.concatenate([[self._by_replicate(grid)], self._rarefied(grid, orders)])
        n_before = (on_grid[-1].real > target).sum(axis=1, keepdims=True)[None]
        last = grid.shape[1] - 1
        left = np.take_along_axis(on_grid, (n_before - 1).clip(0, last), axis=2)
        right = np.take_along_axis(on_grid, n_before.clip(0, last), axis=2)
        drop = left[-1] - right[-1]
        position = ratio(left[-1] - target, drop)
        if np.iscomplexobj(position):
            # Without doubletons, the rarefied deficit is almost flat near n, and the derivative of
            # the size would be huge.
            least_drop = self._least_slope() * (right[0] - left[0]).real
            position = position.real + 1j * position.imag * np.fmin(drop.real / least_drop, 1)
        stack = left + (right - left) * position
        is_beyond = self.deficit.real >= target
        if is_beyond.any():
            further = np.log(target / self.deficit) / self.log_A
            m = self.n + np.where(self.deficit.real > 0, further, 0)
            stack = np.where(is_beyond, [m, *self._extrapolated(m, orders)], stack)
        return stack[0], CurveValues(stack[1:-1], stack[-1])

    def _least_slope(self) -> Array:
        """How fast the deficit is taken to drop below `n`, at least: as fast as it does beyond.

        A lone singleton without doubletons has no curve beyond `n`, since its A is 0. It is given
        the slope that it would have beside one doubleton.
        """
        is_lone = (self.f1.real > 0) & is_zero(self.odds)
        odds = (self.n - 1) / 2
        beside_doubleton = odds / (1 + odds) / self.U * np.log1p(1 / odds)
        return np.asarray(np.where(is_lone, beside_doubleton, -self.deficit * self.log_A).real)

    def sizes_around(self, deficit: Array) -> Array:
        """By bisection, the two whole sizes up to `n` between which a deficit is reached."""
        low, high = np.ones_like(self.n), self.n
        while (high - low > 1).any():
            middle = np.floor((low + high) / 2)
            is_too_small = self._rarefied_deficit(middle) > deficit[:, None]
            low = np.where(is_too_small, middle, low)
            high = np.where(is_too_small, high, middle)
        return np.hstack([low, low + 1])

    def observed(self, order: float) -> Array:
        """The Hill number of the counts as they are."""
        order = _round_near_one(order)
        if order == 0:
            return self.D
        weights = terms.weight(self._x, order, self._by_cell(self._largest))
        return self._hill_number(order, self.n, self.replicates.sum(weights), self._largest)

    def asymptote(self, order: float, rarity: float = 1) -> Array:
        """The estimate of Chao & Jost (2015), or infinity if the counts are too low for the order.

        A `rarity` above 1 takes the unseen species as that many times rarer.
        """
        order = _round_near_one(order)
        n, odds = self.n, self.odds * rarity
        if order == 0:
            return np.asarray(self.D + self.f0 * rarity)
        if order == 1:
            psi = scipy.special.digamma
            seen = self.replicates.sum(self._x * (psi(self._cell_n) - psi(self._x)))
            unseen = self.f1 / n * terms.unseen_series(odds, n, 1)
            limit = self.U / n * np.exp((seen + unseen) / self.U)
        else:
            largest = self._by_replicate(self._largest)
            power_sum, is_estimable = self._power_sum(order, odds)
            limit = np.exp((np.log(power_sum) + order * np.log(largest / self.U)) / (1 - order))
            limit = np.where(is_estimable, limit, np.inf)
        return np.asarray(at_least(limit, self.observed(order)))

    def completeness(self, order: float, rarity: float = 1) -> Array:
        """The share of Σ p^order that belongs to the species seen (Chao et al. 2020)."""
        order = _round_near_one(order)
        n, odds = self.n, self.odds * rarity
        missed = self.f1 / n * odds * (1 + odds) ** -order
        if order == 0:
            return np.asarray(1 - missed / (self.D + missed))
        if order == 1:
            return np.asarray(1 - missed / (self.U / n))
        largest = self._by_replicate(self._largest)
        power_sum, is_estimable = self._power_sum(order, odds)
        share = within(1 - missed / (power_sum * (largest / n) ** order), 0, 1)
        share = np.where(is_estimable, share, np.nan)
        return np.where(is_zero(missed), 1, share)

    def _power_sum(self, order: float, odds: Array) -> tuple[Array, Array]:
        """The estimate of Σ p^order, and where the counts are high enough to give one.

        To keep it in range, it is multiplied by (n/largest count)^order.
        """
        n, largest = self.n, self._by_replicate(self._largest)
        total = self.replicates.sum(
            terms.falling_power(self._x, order, self._by_cell(self._largest))
        )
        factor = scipy.special.rgamma(1 - order)
        if factor != 0:  # At whole orders, the unseen species add nothing.
            unseen = self.f1 / n * factor * terms.unseen_series(odds, n, order)
            total = total + unseen * largest**-order
        power_sum = total / terms.falling_power(n, order, n)
        return power_sum, (power_sum.real > 0) & (order < largest + 1)

    def _rarefied(self, sizes: Array, orders: Sequence[float]) -> Array:
        """The stack at whole sizes. Those above `n` are taken as `n`."""
        m = self._by_replicate(sizes)
        scale = np.maximum(self._largest * sizes / self.sizes[:, None], 1)

        def diversity(order: float) -> Array:
            if order == 0:
                return self._sum_below_n(terms.chance_kept, sizes)
            if order == 2:
                return self._simpson(m)
            weights = self._sum_below_n(partial(terms.mean_weight, order=order), sizes, scale)
            return self._hill_number(order, m, weights, scale)

        diversities = [diversity(_round_near_one(order)) for order in orders]
        stack = np.array([*diversities, self._rarefied_deficit(sizes)])
        if (m < self.n).all():
            return stack
        observed = [self.observed(order) for order in orders]
        return np.where(m < self.n, stack, np.array([*observed, self.deficit]))

    def _rarefied_deficit(self, sizes: Array) -> Array:
        return np.asarray(self._sum_below_n(terms.uncovered_count, sizes) / self.U)

    def _extrapolated(self, m: Array, orders: Sequence[float]) -> Array:
        """The stack at each replicate's sizes `m`. Those below `n` are taken as `n`."""
        further = at_least(m - self.n, 0)
        log_still_unseen = further * self.log_A

        def diversity(order: float) -> Array:
            if order == 0:
                return np.asarray(self.D - self.f0 * np.expm1(log_still_unseen))
            if order == 2:
                return self._simpson(m)
            # Each further individual or sample closes the share beta of the gap to the asymptote.
            observed, limit = self.observed(order), self.asymptote(order)
            last_step = positive(observed - self._at_one_fewer(order))
            beta = within(ratio(last_step, limit - observed + last_step), 0, 1 - 1e-15)
            gain = (observed - limit) * np.expm1(further * log1p(-beta))
            gain_without_limit = np.where(further.real > 1e-9, np.nan, 0)
            return np.asarray(observed + np.where(np.isfinite(limit), gain, gain_without_limit))

        diversities = [diversity(_round_near_one(order)) for order in orders]
        return np.array([*diversities, self.deficit * np.exp(log_still_unseen)])

    def _at_one_fewer(self, order: float) -> Array:
        """The diversity at the size n − 1, where a count x has lost one with the chance x/n."""
        x, scale = self._x, self._by_cell(self._largest)
        same, fewer = terms.weight(x, order, scale), terms.weight(x - 1, order, scale)
        weights = self.replicates.sum(same + x / self._cell_n * (fewer - same))
        return self._hill_number(order, self.n - 1, weights, self._largest)

    def _hill_number(self, order: float, m: Array, weights: Array, scale: Array) -> Array:
        """The diversity at the size `m`, from the sum of the species' `terms.weight`."""
        total = m * self.U / self.n
        if order == 1:
            return np.asarray(total * np.exp(-weights / total))
        log_power_sum = np.log(weights) + order * np.log(self._by_replicate(scale) / total)
        return np.asarray(np.exp(log_power_sum / (1 - order)))

    def _simpson(self, m: Array) -> Array:
        """The diversity of order 2, which has one formula below and above `n`."""
        n, U = self.n, self.U
        pairs = self.replicates.sum(self._x * (self._x - 1))
        return np.asarray(1 / (n / (U * m) + (1 - 1 / m) * pairs / ((1 - 1 / n) * U**2)))

    def _sum_below_n(self, term: Callable[..., Array], sizes: Array, *more: Array) -> Array:
        """Σ term(x, m, n, *more) over the species where the size m is below n, and 0 elsewhere."""
        is_below_n = self._by_cell(sizes < self.sizes[:, None])
        cells, points = np.nonzero(is_below_n)
        rows = self.replicates.cell_assemblage[cells]
        x, m, n = self._x[cells, 0], sizes[rows, points], self._cell_n[cells, 0]
        values = np.zeros(is_below_n.shape)
        values[cells, points] = term(x, m, n, *(each[rows, points] for each in more))
        return self.replicates.sum(values)

    def _by_replicate(self, by_assemblage: Array) -> Array:
        return np.asarray(by_assemblage[self.replicates.assemblage])

    def _by_cell(self, by_assemblage: Array) -> Array:
        return np.asarray(by_assemblage[self.replicates.cell_assemblage])


def _round_near_one(order: float) -> float:
    return 1 if abs(order - 1) < _NEAR_ONE else order


Statistic: TypeAlias = Callable[[Accumulation, Array], Array]
"""Something that is read off curves, as orders × replicates × points.

Each kind of standard error applies it again, to replicates of some of the assemblages that it was
made for. The second argument gives their positions among those.
"""


def statistic_at_sizes(sizes: Array, orders: Sequence[float]) -> Statistic:
    return lambda curves, rows: curves.at(sizes[rows], orders).diversity


def statistic_at_asymptote(orders: Sequence[float], rarity: float = 1) -> Statistic:
    return lambda curves, _: np.array([curves.asymptote(order, rarity) for order in orders])


def statistic_at_deficit(deficit: Array, m: Array, orders: Sequence[float]) -> Statistic:
    """The diversities at a coverage, which the data themselves reach at the sizes `m`.

    The coverage is an estimate too, so each replicate finds its own size for it.
    """

    def statistic(curves: Accumulation, rows: Array) -> Array:
        n = curves.sizes[:, None].astype(float)
        near = np.minimum(m[rows], n)
        if curves.replicates.kind == "original":
            grid = curves.sizes_around(deficit[rows])
        elif curves.replicates.kind == "perturbed":  # The size hardly moves: four whole ones do.
            below = np.minimum(np.floor(near), n - 1)
            grid = np.hstack([np.maximum(below - 1, 1), below, below + 1, np.minimum(below + 2, n)])
        else:  # A draw's size can be anywhere, so the grid spans 1 to n, and is densest near m.
            grid = (near * n ** (np.linspace(-1, 1, 33) ** 3)).round().clip(1, n)
        _, values = curves.at_deficit(deficit[rows], grid, orders)
        return values.diversity

    return statistic
