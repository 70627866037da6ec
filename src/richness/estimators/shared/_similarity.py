"""Run the similarity indices on many pairs at once, with their bootstraps."""

from __future__ import annotations

import numpy as np
import scipy

from richness._base.progress import tracked
from richness._counts.arrays import Array, Sparse, blocks, sparse_rows
from richness._counts.tally import Assemblages, tally
from richness._counts.totals import row_squares, row_sums
from richness.estimators._engine import draws
from richness.estimators._engine.algebra import ratio
from richness.estimators._engine.notes import NOTE_DTYPE, Note
from richness.estimators._engine.options import Options
from richness.estimators.shared._estimates import Collector, Estimate
from richness.estimators.shared._indices import morisita, overlap, richness, shared_share
from richness.estimators.shared._methods import INDICES
from richness.estimators.shared._pairs import Block, Members, Pairs, data_notes, is_one
from richness.estimators.shared._turnover import one_measure

_NAMES = [index.name for index in INDICES]
_JOINT = ("jaccard", "sorensen")
"""Their intervals come from the joint model."""


@np.errstate(all="ignore")
def similarity(pairs: Pairs, names: list[str] | None, options: Options) -> dict[str, Estimate]:
    members = pairs.members
    if members.data == "incidence" and "morisita" in (names or ()):
        raise ValueError("morisita takes abundance data, so leave units out.")
    names = names or [index.name for index in INDICES if members.data in index.takes]
    out = {name: Collector(pairs, float, name in _JOINT) for name in names}
    own, squares = tally(Assemblages(members.totals), 2).classes, row_squares(members.totals)
    se = np.full((len(INDICES), len(pairs)), np.nan)
    if options.n_boot and "morisita" in names:
        se[-1] = _resample_counts(pairs, options)
    for at, block in pairs.in_rank_order().blocks():
        symbols, sizes = block.classes().symbols, _all_classes(block, own)
        if options.n_boot and {"chao_jaccard", "chao_sorensen"} & set(names):
            se[2:4, at] = _resample_species(block, sizes, options)
        observed, estimates = _plain(block, squares), _corrected(block, sizes, squares)
        estimates[:, symbols["D"] == 0] = 0
        limits = estimates + np.reshape([-options.z, options.z], (2, 1, 1)) * se[:, at]
        if options.n_boot and set(_JOINT) & set(names):
            se[:2, at], limits[:, :2] = _of_turnover(block.pairs, estimates[:2], options.level)
        for name, result in out.items():
            i = _NAMES.index(name)
            result.figures[:, at] = estimates[i], se[i, at], *limits[:, i].clip(0, 1)
            result.observed[at], result.coverage[at] = observed[i], block.coverage
            notes = data_notes(symbols, block.coverage)
            result.note[at] = np.where(np.isnan(estimates[i]), NOTE_DTYPE(Note.TOO_SMALL), notes)
    return {name: result.result() for name, result in out.items()}


def _of_turnover(pairs: Pairs, estimates: Array, level: float) -> tuple[Array, Array]:
    """Jaccard's index is one less the turnover. The intervals reach the published estimates."""
    turnover, se, *limits = one_measure(pairs, "turnover", level).figures
    upper, lower = ([1 - limit, 2 * (1 - limit) / (2 - limit)] for limit in limits)
    both = np.minimum(lower, estimates), np.maximum(upper, estimates)
    return np.array([se, 2 * se / (2 - turnover) ** 2]), np.array(both)


def _all_classes(block: Block, own: Array) -> Array:
    """4 × 4 × pairs: all species seen in either assemblage, by their two counts."""
    sizes = np.zeros((4, 4, len(block.pairs)))
    sizes[1:, 1:] = block.sizes.T.reshape(3, 3, -1)
    sizes[1:, 0] = own[block.pairs.a].T - sizes[1:, 1:].sum(axis=1)
    sizes[0, 1:] = own[block.pairs.b].T - sizes[1:, 1:].sum(axis=0)
    return sizes


def _plain(block: Block, squares: Array) -> list[Array]:
    pairs = block.pairs
    V, W = ratio(np.array(block.shared_totals), np.array(pairs.both(pairs.members.total)))
    seen = overlap(block.sizes.sum(axis=1), *pairs.both(pairs.members.observed))
    return [*seen, *overlap(V * W, V, W), morisita(block, squares, corrected=False)]


def _corrected(block: Block, sizes: Array, squares: Array) -> Array:
    pairs = block.pairs
    (x, y), (x_beside, y_beside) = block.shared_totals, block.beside_singletons
    (U1, U2), (k1, k2) = pairs.both(pairs.members.total), pairs.both(1 - 1 / pairs.members.n)
    V = shared_share(x, x_beside, U1, sizes, k2)
    W = shared_share(y, y_beside, U2, sizes.swapaxes(0, 1), k1)
    by_species = overlap(*richness(sizes, k1, k2)[:3])
    return np.minimum([*by_species, *overlap(V * W, V, W), morisita(block, squares)], 1)


def _strata(sizes: Array, k1: Array, k2: Array) -> tuple[Array, Array]:
    """The classes, and the sizes, of the shared species and of each side's own."""
    S12, S1, S2, (in_first, in_second, _) = richness(sizes, k1, k2)
    strata = np.zeros((3, *sizes.shape))
    strata[1, 1:, 0] = sizes[1:, 0] * (1 - np.minimum(ratio(in_second, sizes[1:, 0].sum(0)), 1))
    strata[2, 0, 1:] = sizes[0, 1:] * (1 - np.minimum(ratio(in_first, sizes[0, 1:].sum(0)), 1))
    strata[0] = sizes - strata.sum(axis=0)
    return strata, np.maximum([S12, S1 - S12, S2 - S12], strata.sum(axis=(1, 2)))


def _resample_species(block: Block, sizes: Array, options: Options) -> Array:
    """The bootstrap of Chao's two indices, which turn on which species were detected.

    The shared species and each side's own are dealt into the classes apart. Dealt together,
    their proportions would vary too, and even two complete lists would seem uncertain.
    """
    pairs = block.pairs
    k = np.array(pairs.both(1 - 1 / pairs.members.n))
    strata, totals = _strata(sizes, *k)
    beside_squares = block.counts.sum(np.square, is_one), block.counts.sum(is_one, np.square)
    masses = np.array(
        [
            block.shared_totals,
            block.beside_singletons,
            beside_squares,
            pairs.both(pairs.members.total),
        ]
    )
    u = draws.uniforms(options.seed, 50, options.n_boot)
    by_stratum, z = u[:48].reshape(3, 16, -1), scipy.special.ndtri(u[48:])
    se = np.full((2, len(pairs)), np.nan)
    rows = np.flatnonzero(np.isfinite(totals).all(axis=0))
    for each in tracked(blocks(len(rows), u.size, 2**20), len(rows), "Bootstrap"):
        part = rows[each]
        expected = strata[..., part].reshape(3, 16, -1).swapaxes(1, 2)
        dealt = np.array([*map(draws.multinomial, by_stratum, expected, totals[:, part])])
        drawn = np.moveaxis(dealt, -1, 1).reshape(3, 4, 4, len(part), -1)
        (k1, k2), shared = k[:, part, None], strata[0][..., part, None]
        V = _drawn_share(masses[:, 0, part, None], shared, drawn[0], k2, z[0])
        W = _drawn_share(
            masses[:, 1, part, None], shared.swapaxes(0, 1), drawn[0].swapaxes(0, 1), k1, z[1]
        )
        se[:, part] = draws.standard_deviation(np.array(overlap(V * W, V, W)))
    return se


def _drawn_share(masses: Array, expected: Array, drawn: Array, k2: Array, z: Array) -> Array:
    """V in each draw of the shared species' classes.

    A species takes its count x along when the other survey misses it, or sees it once. All in
    the open class count as their root mean square, which gives their sum the right variance.
    `z` adds the binomial noise of the counts themselves.
    """
    shared, beside, squares, total = masses
    open_class = np.sqrt(ratio(squares - expected[1, 1] - 4 * expected[2, 1], expected[3, 1]))
    moved = drawn[:, :2] - expected[:, :2]
    missed, single = moved[1] + 2 * moved[2] + np.maximum(open_class, 3) * moved[3]
    noise = z * np.sqrt(shared * (1 - shared / total))
    return np.asarray(shared_share(shared - missed + noise, beside + single, total, drawn, k2))


def _resample_counts(pairs: Pairs, options: Options) -> Array:
    """The bootstrap of Morisita's index, which rests on abundant species: redraw every count."""
    members, rng = pairs.members, np.random.default_rng(options.seed)
    totals = sparse_rows(members.totals, np.argsort(members.rank))
    a, b = pairs.both(members.rank)
    moments = np.zeros((3, len(pairs)))
    steps = blocks(options.n_boot, max(len(pairs), totals.nnz), 2**20)
    for block in tracked(steps, options.n_boot, "Morisita's bootstrap"):
        copies = block.stop - block.start
        drawn = _redrawn(totals, copies, rng)
        offsets = totals.shape[0] * np.arange(copies)[:, None]
        values, squares = np.empty(copies * len(pairs)), row_squares(drawn.totals)
        for at, part in Pairs(drawn, (a + offsets).ravel(), (b + offsets).ravel()).blocks():
            values[at] = morisita(part, squares)
        values = values.reshape(copies, -1)
        moments += [np.where(np.isnan(values), 0, values**power).sum(axis=0) for power in range(3)]
    n, total, square = moments
    return np.asarray(np.sqrt(np.maximum(square - total**2 / n, 0) / (n - 1)))


def _redrawn(totals: Sparse, copies: int, rng: np.random.Generator) -> Members:
    """Several resamples of all the assemblages, one after another."""
    drawn = scipy.sparse.csr_array(scipy.sparse.vstack([totals] * copies, format="csr"), copy=True)
    trials = np.repeat(row_sums(drawn), np.diff(drawn.indptr))
    drawn.data = rng.binomial(trials, drawn.data / trials)
    drawn.eliminate_zeros()
    return Members("abundance", drawn, row_sums(drawn), np.zeros(drawn.shape[0]))
