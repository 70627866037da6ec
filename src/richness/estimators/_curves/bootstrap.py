"""Survey again an assemblage that has the species seen and those estimated to be unseen."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from richness._base.progress import tracked
from richness._counts.arrays import Array, Data, blocks, blocks_by_cost
from richness._counts.records import add_up
from richness._counts.spectrum import Spectrum
from richness.estimators._curves.accumulation import Accumulation
from richness.estimators._curves.copies import Copies
from richness.estimators._curves.statistics import Statistic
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
    """The spread of a statistic, whose `estimate` is orders × assemblages × points.

    Each assemblage starts from the same seed, so that its draws don't depend on the others.
    """
    seen = Accumulation.of(spectrum, n)
    moments = np.zeros((3, *estimate.shape))
    cost = (seen.D + seen.f1)[:, 0] + 4 * len(estimate) * estimate.shape[2]
    rounds = _rounds(cost, options.n_boot)
    for rows, part in tracked(rounds, len(cost) * options.n_boot, "Bootstrap", _size):
        copies, seed = part.stop - part.start, [options.seed, part.start]
        parts = [
            _redraw(spectrum, seen, row, data, copies, np.random.default_rng(seed))
            for row in range(rows.start, rows.stop)
        ]
        numbers = np.concatenate([part[0] + i * copies for i, part in enumerate(parts)])
        counts = np.concatenate([part[1] for part in parts])
        drawn = Spectrum.joining(numbers, counts, None, len(parts) * copies)
        values = statistic(Accumulation(Copies.drawn(drawn, copies), n[rows]), np.r_[rows])
        gaps = values.reshape(len(values), len(parts), copies, -1) - estimate[:, rows, None]
        finite = np.isfinite(gaps)
        gaps[~finite] = 0
        moments[:, :, rows] += [finite.sum(axis=2), gaps.sum(axis=2), (gaps**2).sum(axis=2)]
    n, total, squares = moments
    return np.where(n > 1, np.sqrt(np.maximum(squares - total**2 / n, 0) / (n - 1)), np.nan)


def _rounds(cost: Array, n_boot: int) -> Iterator[tuple[slice, slice]]:
    """All the draws of several assemblages at a time, or some of those of a large one."""
    for rows in blocks_by_cost(cost * n_boot, _BLOCK_CELLS):
        yield from ((rows, part) for part in blocks(n_boot, int(cost[rows].max()), _BLOCK_CELLS))


def _size(step: tuple[slice, slice]) -> int:
    return int(np.prod([part.stop - part.start for part in step]))


def _redraw(
    spectrum: Spectrum,
    seen: Accumulation,
    row: int,
    data: Data,
    copies: int,
    rng: np.random.Generator,
) -> tuple[Array, Array]:
    """The draw and the count of each species that turns up."""
    entries = slice(*np.searchsorted(spectrum.rows, [row, row + 1]))
    n, unseen = int(seen.sizes[row]), int(np.ceil(seen.f0[row, 0]))
    p = spectrum.counts[entries].repeat(spectrum.species[entries]) / n
    missing = seen.deficit[row, 0] * p.sum()
    if unseen:
        faintness = p * np.exp(n * np.log1p(-p))
        p = np.maximum(p - missing * faintness / faintness.sum(), 0)
    # The unseen can be millions, so only those that turn up are drawn.
    if data == "abundance":
        pool, counts = np.hsplit(rng.multinomial(n, np.append(missing, p), copies), [1])
        owners = np.arange(copies).repeat(pool[:, 0])
        owners, _, new = add_up(owners, rng.integers(max(unseen, 1), size=len(owners)), None)
    else:
        counts, chance = rng.binomial(n, p, (copies, len(p))), missing / max(unseen, 1)
        found = -np.expm1(n * np.log1p(-chance))
        owners = np.arange(copies).repeat(rng.binomial(unseen, found, copies))
        new = draws.binomial(1 - found * rng.random(len(owners)), np.array(n), chance).clip(1, n)
    turned_up = counts > 0
    return np.append(np.nonzero(turned_up)[0], owners), np.append(counts[turned_up], new)
