"""Similarity indices for many pairs at once: their formulas, and their standard errors.

A species' counts in the two assemblages of a pair are x and y. Many functions here take a `table`,
which is 4 × 4 × pairs: ``table[x, y]`` is the number of species with those counts, where 3 stands
for three or more.
"""

from __future__ import annotations

from types import SimpleNamespace
from typing import NamedTuple

import numpy as np
import scipy

from richness._base.progress import tracked
from richness._counts.arrays import Array, blocks, with_cells
from richness._counts.tally import Assemblages, tally
from richness._counts.totals import row_squares
from richness.estimators._engine import draws
from richness.estimators._engine.algebra import Value, ratio
from richness.estimators._engine.notes import NOTE_DTYPE, Note
from richness.estimators._engine.options import Options
from richness.estimators._richness.formulas import unseen
from richness.estimators.shared import _formulas
from richness.estimators.shared._estimates import Collector, Estimate
from richness.estimators.shared._methods import INDICES
from richness.estimators.shared._pairs import Block, Pairs, data_notes, is_one
from richness.estimators.shared._turnover import one_measure

_BY_SPECIES = ("jaccard", "sorensen")
"""The indices that count species. Their intervals come from the model of `turnover`."""
_BY_ABUNDANCE = ("chao_jaccard", "chao_sorensen")
"""The indices that weigh species by their abundance. Their intervals come from a bootstrap."""


def rests_on_turnover(names: list[str] | None, n_boot: int) -> bool:
    """Whether some of the intervals come from `turnover`, which reads the samples."""
    return n_boot > 0 and (names is None or any(name in _BY_SPECIES for name in names))


@np.errstate(all="ignore")
def similarity(pairs: Pairs, names: list[str] | None, options: Options) -> dict[str, Estimate]:
    """The named indices or, if `names` is None, all that apply to the kind of data."""
    members = pairs.members
    if names is None:
        names = [index.name for index in INDICES if members.data in index.takes]
    if members.data == "incidence" and "morisita" in names:
        raise ValueError("morisita takes abundance data, so leave units out.")
    collectors = {
        name: Collector(pairs, float, has_own_interval=name in _BY_SPECIES) for name in names
    }
    frequencies = tally(Assemblages(members.totals), 2).classes
    squares = row_squares(members.totals)
    wanting_errors = set(names) if options.n_boot else set()
    cubes = with_cells(members.totals, members.totals.data.astype(float) ** 3).sum(axis=1)

    for positions, block in pairs.in_rank_order().blocks():
        table = _table(block, frequencies)
        symbols = block.classes().symbols
        notes = data_notes(symbols, block.coverage)
        observed = _observed(block, squares)
        estimates = {
            name: np.where(symbols["D"] == 0, 0, np.minimum(value, 1))
            for name, value in _estimated(block, table, squares).items()
        }
        se = {}
        if "morisita" in wanting_errors:
            se["morisita"] = _morisita_se(block, squares, cubes)
        if wanting_errors.intersection(_BY_ABUNDANCE):
            se.update(zip(_BY_ABUNDANCE, _bootstrap_chao(block, table, options), strict=True))
        from_turnover = {}
        if wanting_errors.intersection(_BY_SPECIES):
            from_turnover = _intervals_from_turnover(block.pairs, estimates, options.level)

        for name, collector in collectors.items():
            estimate = estimates[name]
            if name in from_turnover:
                error, lower, upper = from_turnover[name]
            else:
                error = se.get(name, np.full_like(estimate, np.nan))
                lower, upper = estimate - options.z * error, estimate + options.z * error
            collector.figures[:, positions] = estimate, error, lower.clip(0, 1), upper.clip(0, 1)
            collector.observed[positions] = observed[name]
            collector.coverage[positions] = block.coverage
            collector.note[positions] = np.where(
                np.isnan(estimate), NOTE_DTYPE(Note.TOO_SMALL), notes
            )
    return {name: collector.result() for name, collector in collectors.items()}


def _table(block: Block, frequencies: Array) -> Array:
    """`frequencies` is members × 3: the species with a count of 1, of 2, and of more."""
    table = np.zeros((4, 4, len(block.pairs)))
    table[1:, 1:] = block.sizes.T.reshape(3, 3, -1)
    table[1:, 0] = frequencies[block.pairs.a].T - table[1:, 1:].sum(axis=1)
    table[0, 1:] = frequencies[block.pairs.b].T - table[1:, 1:].sum(axis=0)
    return table


# The formulas


def _observed(block: Block, squares: Array) -> dict[str, Array]:
    """Each index of the data as they are. `squares` is each member's Σ count²."""
    pairs = block.pairs
    D1, D2 = pairs.both(pairs.members.observed)
    U1, U2 = pairs.both(pairs.members.total)
    sum_x, sum_y = block.shared_totals
    V, W = ratio(sum_x, U1), ratio(sum_y, U2)
    morisita = _morisita(block, squares, is_corrected=False)
    return _indices(block.sizes.sum(axis=1), D1, D2, V, W, morisita)


def _estimated(block: Block, table: Array, squares: Array) -> dict[str, Array]:
    """Each index, corrected for unseen species."""
    pairs = block.pairs
    U1, U2 = pairs.both(pairs.members.total)
    k1, k2 = pairs.both(1 - 1 / pairs.members.n)
    sum_x, sum_y = block.shared_totals
    x_of_singletons, y_of_singletons = block.totals_of_singletons
    V = _shared_abundance(sum_x, x_of_singletons, U1, table, k2)
    W = _shared_abundance(sum_y, y_of_singletons, U2, table.swapaxes(0, 1), k1)
    S = _richness(table, k1, k2)
    return _indices(S.shared, S.first, S.second, V, W, _morisita(block, squares))


def _indices(
    S: Array, S1: Array, S2: Array, V: Array, W: Array, morisita: Array
) -> dict[str, Array]:
    return {
        "jaccard": _jaccard(S, S1, S2),
        "sorensen": _sorensen(S, S1, S2),
        "chao_jaccard": _jaccard(V * W, V, W),
        "chao_sorensen": _sorensen(V * W, V, W),
        "morisita": morisita,
    }


def _jaccard(shared: Value, first: Value, second: Value) -> Value:
    return ratio(shared, first + second - shared)


def _sorensen(shared: Value, first: Value, second: Value) -> Value:
    return ratio(2 * shared, first + second)


class _Richness(NamedTuple):
    """Chao's estimates of the shared species and of each assemblage's species."""

    shared: Array
    first: Array
    second: Array
    missed_in_first: Array
    """The shared species that only the first survey missed."""
    missed_in_second: Array


def _richness(table: Array, k1: Array, k2: Array) -> _Richness:
    shared_by_x, shared_by_y = table[1:, 1:].sum(axis=1), table[1:, 1:].sum(axis=0)
    symbols = SimpleNamespace(
        f1p=shared_by_x[0],
        f2p=shared_by_x[1],
        fp1=shared_by_y[0],
        fp2=shared_by_y[1],
        f11=table[1, 1],
        f22=table[2, 2],
        k1=k1,
        k2=k2,
    )
    in_first, in_second, in_both = _formulas.missed(symbols)
    all_by_x, all_by_y = shared_by_x + table[1:, 0], shared_by_y + table[0, 1:]
    S1 = all_by_x.sum(axis=0) + unseen(f1=all_by_x[0], f2=all_by_x[1], k=k1)
    S2 = all_by_y.sum(axis=0) + unseen(f1=all_by_y[0], f2=all_by_y[1], k=k2)
    S = shared_by_x.sum(axis=0) + (in_first + in_second + in_both)
    return _Richness(np.minimum(S, np.minimum(S1, S2)), S1, S2, in_first, in_second)


def _shared_abundance(
    sum_x: Array, x_of_singletons: Array, total: Array, table: Array, k2: Array
) -> Array:
    """V, the share of the first assemblage that belongs to shared species (Chao et al. 2005).

    `sum_x` is Σx over the species seen in both, and `x_of_singletons` over those with y = 1.
    """
    fp1, fp2 = table[1:, 1].sum(axis=0), table[1:, 2].sum(axis=0)
    unseen_part = k2 * fp1 / (2 * np.maximum(fp2, 1)) * x_of_singletons
    return np.asarray(np.clip((sum_x + unseen_part) / total, 0, 1))


def _morisita(block: Block, squares: Array, is_corrected: bool = True) -> Array:
    """Morisita's index or, uncorrected, Horn's form of it. `squares` is each member's Σ count²."""

    def simpson(sum_of_squares: Array, n: Array) -> Array:
        if is_corrected:
            return np.asarray((sum_of_squares - n) / (n * (n - 1)))
        return np.asarray(sum_of_squares / (n * n))

    n1, n2 = block.pairs.both(block.pairs.members.total.astype(float))
    squares1, squares2 = block.pairs.both(squares)
    index = 2 * block.products / (n1 * n2) / (simpson(squares1, n1) + simpson(squares2, n2))
    index = np.where(np.isfinite(index), np.minimum(index, 1), np.nan)
    return np.where(block.products > 0, index, 0)


# The standard errors


def _intervals_from_turnover(
    pairs: Pairs, estimates: dict[str, Array], level: float
) -> dict[str, tuple[Array, Array, Array]]:
    """The standard error and the limits of Jaccard's and Sørensen's indices.

    Both are falling functions of the turnover. An interval is extended where it would not hold the
    published estimate.
    """
    turnover, se, least, most = one_measure(pairs, "turnover", level).figures

    def sorensen(turnover: Array) -> Array:
        return np.asarray(2 * (1 - turnover) / (2 - turnover))

    intervals = {
        "jaccard": (se, 1 - most, 1 - least),
        "sorensen": (2 * se / (2 - turnover) ** 2, sorensen(most), sorensen(least)),
    }
    return {
        name: (error, np.minimum(lower, estimates[name]), np.maximum(upper, estimates[name]))
        for name, (error, lower, upper) in intervals.items()
    }


class _Sums(NamedTuple):
    """Sums of the first assemblage's counts x or, with x and y exchanged, of the second's."""

    shared: Array
    """Σx over the species seen in both."""
    of_singletons: Array
    """Σx over those with y = 1."""
    squares_of_singletons: Array
    """Σx² over those with y = 1."""
    total: Array
    """Σx over all species."""


def _bootstrap_chao(block: Block, table: Array, options: Options) -> Array:
    """The standard errors of `_BY_ABUNDANCE`, by drawing again which shared species are detected.

    The number of shared species is held at its estimate. If it were drawn too, even two complete
    lists would seem uncertain.
    """
    pairs = block.pairs
    k1, k2 = pairs.both(1 - 1 / pairs.members.n)
    expected, n_shared = _table_of_shared_species(table, k1, k2)
    squares = block.counts.sum(np.square, is_one), block.counts.sum(is_one, np.square)
    totals = pairs.both(pairs.members.total)
    # The fields of `_Sums` × sides × pairs.
    sums = np.array([block.shared_totals, block.totals_of_singletons, squares, totals])
    # Rows 16 to 47 are not used. Dropping them would change the result of every seed.
    u = draws.uniforms(options.seed, 50, options.n_boot)
    u_table, (z1, z2) = u[:16], scipy.special.ndtri(u[48:])
    se = np.full((2, len(pairs)), np.nan)
    usable = np.flatnonzero(np.isfinite(n_shared))
    for step in tracked(blocks(len(usable), u.size, 2**20), len(usable), "Bootstrap"):
        rows = usable[step]
        drawn = draws.multinomial(u_table, expected[..., rows].reshape(16, -1).T, n_shared[rows])
        drawn = np.moveaxis(drawn, -1, 0).reshape(4, 4, len(rows), -1)
        mean = expected[..., rows, None]
        first, second = _Sums(*sums[:, 0, rows, None]), _Sums(*sums[:, 1, rows, None])
        V = _drawn_abundance(first, mean, drawn, k2[rows, None], z1)
        W = _drawn_abundance(second, mean.swapaxes(0, 1), drawn.swapaxes(0, 1), k1[rows, None], z2)
        indices = np.array([_jaccard(V * W, V, W), _sorensen(V * W, V, W)])
        se[:, rows] = draws.standard_deviation(indices)
    return se


def _table_of_shared_species(table: Array, k1: Array, k2: Array) -> tuple[Array, Array]:
    """The part of a table that is estimated to be shared, and the number of shared species.

    That includes some of the species seen on one side only. The number also counts those that both
    surveys missed.
    """
    S = _richness(table, k1, k2)
    only_first, only_second = table[1:, 0], table[0, 1:]
    shared_of_first = np.minimum(ratio(S.missed_in_second, only_first.sum(axis=0)), 1)
    shared_of_second = np.minimum(ratio(S.missed_in_first, only_second.sum(axis=0)), 1)
    unshared = np.zeros(table.shape)
    unshared[1:, 0] = only_first * (1 - shared_of_first)
    unshared[0, 1:] = only_second * (1 - shared_of_second)
    shared = table - unshared
    return shared, np.maximum(S.shared, shared.sum(axis=(0, 1)))


def _drawn_abundance(sums: _Sums, expected: Array, drawn: Array, k2: Array, z: Array) -> Array:
    """V for each `drawn` table of the shared species, whose mean is `expected`.

    When a draw moves a species to y = 0, its count x leaves the shared sum. When it moves one to
    y = 1, x joins the singletons' sum. All counts of three or more are taken as their root mean
    square, which gives their sum the right variance. The normal deviates `z` add the binomial noise
    of the counts themselves.
    """
    squares_of_high = sums.squares_of_singletons - expected[1, 1] - 4 * expected[2, 1]
    high_count = np.maximum(np.sqrt(ratio(squares_of_high, expected[3, 1])), 3)
    moved = drawn[:, :2] - expected[:, :2]
    to_missed, to_singletons = moved[1] + 2 * moved[2] + high_count * moved[3]
    noise = z * np.sqrt(sums.shared * (1 - sums.shared / sums.total))
    return _shared_abundance(
        sums.shared - to_missed + noise, sums.of_singletons + to_singletons, sums.total, drawn, k2
    )


def _morisita_se(block: Block, squares: Array, cubes: Array) -> Array:
    """The standard error of Morisita's index, M = 2·P/(L1 + L2), if individuals were drawn anew.

    P = Σ x·y/(n1·n2) and each side's Simpson index L are U-statistics, whose variances are known
    exactly. Their second-order terms are kept, since the first-order ones vanish where the two
    assemblages are alike. `squares` and `cubes` are each member's Σ count² and Σ count³.
    """
    pairs = block.pairs
    n = np.array(pairs.both(pairs.members.total), float)
    n1, n2 = n
    p2, p3 = np.array(pairs.both(squares)) / n**2, np.array(pairs.both(cubes)) / n**3
    P = block.products / (n1 * n2)
    # For each side, Σ p²·q, where p is its own relative abundance and q the other's.
    mixed = [block.counts.sum(np.square, np.positive), block.counts.sum(np.positive, np.square)]
    p2q = np.array(mixed) / (n * n1 * n2)
    variance_of_P = (((n - 1) * p2q).sum(axis=0) + P - (n1 + n2 - 1) * P**2) / (n1 * n2)
    variance_of_L = (4 * (n - 2) * p3 + 2 * p2 - (4 * n - 6) * p2**2) / (n * (n - 1))
    covariance = 2 * (p2q - P * p2) / n
    M = 2 * P / p2.sum(axis=0)
    variance = 4 * variance_of_P + (M**2 * variance_of_L - 4 * M * covariance).sum(axis=0)
    return np.asarray(np.sqrt(np.maximum(variance, 0)) / p2.sum(axis=0))
