"""Standard errors of curves by the published bootstrap (Chao et al. 2014).

Surveys are drawn from an assemblage that has the species seen and those estimated to be unseen.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from richness._base.progress import tracked
from richness._counts.arrays import Array, Data, blocks, blocks_by_cost
from richness._counts.records import add_up
from richness._counts.spectrum import Spectrum
from richness.estimators._curves.accumulation import Accumulation, Statistic
from richness.estimators._curves.replicates import Replicates
from richness.estimators._engine import draws
from richness.estimators._engine.options import Options

_BLOCK_CELLS = 2**20


def standard_errors(
    spectrum: Spectrum,
    n: Array,
    data: Data,
    statistic: Statistic,
    estimate: Array,
    options: Options,
) -> Array:
    """The standard errors of a statistic, whose `estimate` is orders × assemblages × points.

    Each assemblage starts from the same seed, so that its draws don't depend on the others.
    """
    curves = Accumulation.of(spectrum, n)
    n_orders, n_assemblages, n_points = estimate.shape
    n_finite, total, squares = np.zeros((3, *estimate.shape))
    cost = (curves.D + curves.f1)[:, 0] + 4 * n_orders * n_points
    batches = _batches(cost, options.n_boot)
    for block, run in tracked(batches, n_assemblages * options.n_boot, "Bootstrap", _batch_size):
        rows, n_draws = np.arange(block.start, block.stop), run.stop - run.start
        replicate_numbers, counts = [], []
        for i, row in enumerate(rows):
            rng = np.random.default_rng([options.seed, run.start])
            draw_numbers, drawn_counts = _draw_surveys(spectrum, curves, row, data, n_draws, rng)
            replicate_numbers.append(i * n_draws + draw_numbers)
            counts.append(drawn_counts)
        drawn = Spectrum.joining(
            np.concatenate(replicate_numbers), np.concatenate(counts), None, len(rows) * n_draws
        )
        values = statistic(Accumulation(Replicates.bootstrap(drawn, n_draws), n[block]), rows)
        deviations = values.reshape(n_orders, len(rows), n_draws, -1) - estimate[:, block, None]
        is_finite = np.isfinite(deviations)
        deviations[~is_finite] = 0
        n_finite[:, block] += is_finite.sum(axis=2)
        total[:, block] += deviations.sum(axis=2)
        squares[:, block] += (deviations**2).sum(axis=2)
    return draws.standard_deviation_from_sums(n_finite, total, squares)


def _batches(cost: Array, n_boot: int) -> Iterator[tuple[slice, slice]]:
    """Slices of assemblages and of draws: all draws of several, or some of a single large one."""
    for rows in blocks_by_cost(cost * n_boot, _BLOCK_CELLS):
        for run in blocks(n_boot, int(cost[rows].max()), _BLOCK_CELLS):
            yield rows, run


def _batch_size(batch: tuple[slice, slice]) -> int:
    rows, run = batch
    return int((rows.stop - rows.start) * (run.stop - run.start))


def _draw_surveys(
    spectrum: Spectrum,
    curves: Accumulation,
    row: int,
    data: Data,
    n_draws: int,
    rng: np.random.Generator,
) -> tuple[Array, Array]:
    """For each species that some draw finds, the number of that draw and the species' count."""
    first, stop = np.searchsorted(spectrum.rows, [row, row + 1])
    n, n_unseen = int(curves.sizes[row]), int(np.ceil(curves.f0[row, 0]))
    p = spectrum.counts[first:stop].repeat(spectrum.species[first:stop]) / n
    p_unseen = curves.deficit[row, 0] * p.sum()
    if n_unseen:  # The unseen species' probability is taken mostly from the rare ones.
        reduction = p * np.exp(n * np.log1p(-p))
        p = np.maximum(p - p_unseen * reduction / reduction.sum(), 0)

    # The unseen species can be millions, so only those that a draw finds are made.
    if data == "abundance":
        drawn = rng.multinomial(n, np.append(p_unseen, p), n_draws)
        unseen_individuals, counts = drawn[:, 0], drawn[:, 1:]
        draw_of_individual = np.arange(n_draws).repeat(unseen_individuals)
        species = rng.integers(max(n_unseen, 1), size=len(draw_of_individual))
        draw_of_new, _, new_counts = add_up(draw_of_individual, species, None)
    else:
        counts = rng.binomial(n, p, (n_draws, len(p)))
        p_each = p_unseen / max(n_unseen, 1)
        chance_found = -np.expm1(n * np.log1p(-p_each))
        draw_of_new = np.arange(n_draws).repeat(rng.binomial(n_unseen, chance_found, n_draws))
        u = 1 - chance_found * rng.random(len(draw_of_new))  # The quantiles of counts above 0.
        new_counts = draws.binomial(u, np.array(n), p_each).clip(1, n)
    draw_of_seen, species = np.nonzero(counts)
    return (
        np.append(draw_of_seen, draw_of_new),
        np.append(counts[draw_of_seen, species], new_counts),
    )
