"""The pairs of assemblages that a call compares, and the symbols of a block of them."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from functools import cache, cached_property

import numpy as np

from richness._base import memory
from richness._base.messages import say
from richness._base.progress import tracked
from richness._counts.arrays import Array, Data, Sparse, sparse_rows, with_cells
from richness._counts.pairs import PairBlock, pair_blocks
from richness._counts.tally import Assemblages, tally
from richness._counts.totals import row_squares, row_sums
from richness.estimators._engine.algebra import ratio
from richness.estimators._engine.notes import LOW_COVERAGE, NOTE_DTYPE, Note, flags
from richness.estimators._engine.options import (
    MOST_RESULTS,
    RESULT_BYTES,
    check_fraction,
    check_whole,
)
from richness.estimators._engine.records import Classes
from richness.estimators._engine.uncertainty import ExpectedMisses, chance_missed
from richness.estimators._turnover.joint import WIDTH, class_of
from richness.estimators.shared import _formulas

LARGEST_CUTOFF = 100
"""A pair has (cutoff + 1)² classes."""


def check_size(n_pairs: int, n_methods: int) -> None:
    if n_pairs * n_methods > MOST_RESULTS:
        size = f"{n_pairs:,} pairs × {n_methods} methods is more than the limit of {MOST_RESULTS:,}"
        advice = (
            "{} results. Compare within groups with {by}, or choose {pairs:consecutive} or a list."
        )
        raise ValueError(say(advice, size))
    memory.require(n_pairs * n_methods * RESULT_BYTES, f"{n_pairs:,} pairs", "Compare fewer.")


@dataclass(frozen=True)
class Members:
    """The assemblages that take part in a comparison."""

    data: Data
    totals: Sparse
    n: Array
    fraction: Array

    @classmethod
    def pick(cls, assemblages: Assemblages, rows: Array, fraction: Array | None = None) -> Members:
        """Some of the assemblages. Row −1 stands for one that the table lacks."""
        totals = sparse_rows(assemblages.totals, rows)
        n = row_sums(totals) if assemblages.units is None else assemblages.units[rows] * (rows >= 0)
        q = np.zeros(len(rows)) if fraction is None else check_fraction(fraction)[rows]
        return cls(assemblages.data, totals, n, q)

    @cached_property
    def total(self) -> Array:
        return row_sums(self.totals)

    @cached_property
    def observed(self) -> Array:
        return np.diff(self.totals.indptr).astype(np.int64)

    @cached_property
    def classed(self) -> tuple[Sparse, Array]:
        """Each count's class in the joint model, and members × classes above 0."""
        classes = with_cells(self.totals, class_of(self.totals.data.astype(np.int64)))
        return classes, tally(Assemblages(classes), WIDTH - 2).classes

    @cached_property
    def rank(self) -> Array:
        """An order that rests on the counts alone, so that draws don't depend on who is first."""
        placed = with_cells(self.totals, self.totals.data * np.sqrt(self.totals.indices + 2.0))
        keys = (row_squares(placed), row_squares(self.totals), self.observed, self.total)
        return np.argsort(np.lexsort((*keys, self.fraction, self.n)))


@dataclass(frozen=True)
class Pairs:
    members: Members
    a: Array
    b: Array

    @classmethod
    def pick(
        cls, assemblages: Assemblages, a: Array, b: Array, fraction: Array | None = None
    ) -> Pairs:
        """Keep only the assemblages that some pair has, so that the others cost nothing."""
        used = np.zeros(assemblages.totals.shape[0] + 1, bool)
        used[a] = used[b] = True
        rows = np.flatnonzero(used)
        rows[rows == len(used) - 1] = -1
        position = np.cumsum(used) - 1
        return cls(Members.pick(assemblages, rows, fraction), position[a], position[b])

    def __len__(self) -> int:
        return len(self.a)

    def __getitem__(self, positions: Array) -> Pairs:
        return replace(self, a=self.a[positions], b=self.b[positions])

    def in_rank_order(self) -> Pairs:
        swap = self.members.rank[self.a] > self.members.rank[self.b]
        return replace(self, a=np.where(swap, self.b, self.a), b=np.where(swap, self.a, self.b))

    def both(self, values: Array) -> tuple[Array, Array]:
        return values[self.a], values[self.b]

    def blocks(self, depth: int = 2) -> Iterator[tuple[Array, Block]]:
        steps = pair_blocks(self.members.totals, self.a, self.b, depth)
        for positions, counts in tracked(steps, len(self), "Pairs", lambda step: len(step[0])):
            yield positions, Block(self[positions], counts, depth)

    def gaps(self, census: Array | bool = False) -> Array:
        """The note of each pair that can't be estimated, and 0 for the others."""
        empty = np.minimum(*self.both(self.members.total)) == 0
        too_small = (np.minimum(*self.both(self.members.n)) < 2) & ~(empty | census)
        return flags({Note.EMPTY: empty, Note.TOO_SMALL: too_small})

    def faintness(self, rows: Array) -> ExpectedMisses:
        def seen(count: Array) -> Array:
            return np.asarray(1 - chance_missed(count))

        sums = np.empty((3, len(rows)))
        for positions, block in self[rows].blocks():
            weights = (np.ones_like, seen, lambda count: seen(count) ** 2)
            sums[:, positions] = [block.counts.sum(weight, weight) for weight in weights]
        return ExpectedMisses(sums[0] - sums[1], sums[1] - sums[2])


def depth_for(symbols: Collection[str], cutoff: int) -> int:
    """Up to which count the classes must be kept apart."""
    if "M" in symbols:
        check_whole("cutoff for pairs", cutoff, 1, LARGEST_CUTOFF, "10 is usual.")
    return max(3 if "f3p" in symbols else 2, cutoff if "M" in symbols else 0)


@dataclass(frozen=True)
class Block:
    """The counts of a block of pairs, each worked out when first needed."""

    pairs: Pairs
    counts: PairBlock
    depth: int

    @cached_property
    def sizes(self) -> Array:
        return self.counts.classes(self.depth)

    @cached_property
    def shared_totals(self) -> tuple[Array, Array]:
        """Σx and Σy."""
        return self.counts.sum(_count, np.ones_like), self.counts.sum(np.ones_like, _count)

    @cached_property
    def beside_singletons(self) -> tuple[Array, Array]:
        """Σx where y = 1, and Σy where x = 1."""
        return self.counts.sum(_count, is_one), self.counts.sum(is_one, _count)

    @cached_property
    def products(self) -> Array:
        """Σxy."""
        return self.counts.sum(_count, _count)

    @cached_property
    def coverage(self) -> Array:
        """C over all shared species."""
        singletons = sum(self.beside_singletons) - self.sizes[:, 0]
        return np.asarray(_formulas.coverage(singletons, self.products))

    def classes(self, small_sample: bool = True, cutoff: int | None = None) -> Classes:
        """The symbols, with those of the rare species only if there is a `cutoff`."""
        pairs, weights = self.pairs, _weights(self.depth, cutoff)
        n1, n2 = pairs.both(pairs.members.n.astype(float))
        k1, k2 = (1 - small_sample / n for n in (n1, n2))
        q1, q2 = pairs.both(pairs.members.fraction)
        constants = {"k1": k1, "k2": k2, "q1": q1, "q2": q2}
        if cutoff:
            if pairs.members.data == "abundance":
                n1 = n1 - self.shared_totals[0] + self.sizes @ weights["T10"]
                n2 = n2 - self.shared_totals[1] + self.sizes @ weights["T01"]
            constants |= {"n1": n1, "n2": n2, "w1": ratio(n1, n1 - 1), "w2": ratio(n2, n2 - 1)}
        return Classes(self.sizes, weights, constants)


def data_notes(symbols: dict[str, Array], coverage: Array) -> Array:
    """What the counts of pairs say, whatever the method."""
    notes = flags(
        {
            Note.NO_SINGLETONS: symbols["f1p"] + symbols["fp1"] == 0,
            Note.LOW_COVERAGE: coverage < LOW_COVERAGE,
        }
    )
    return np.where(symbols["D"] == 0, NOTE_DTYPE(Note.NONE_SHARED), notes)


def _count(count: Array) -> Array:
    return count


def is_one(count: Array) -> Array:
    return np.asarray(count == 1)


@cache
def _weights(depth: int, cutoff: int | None) -> dict[str, Array]:
    x, y = np.indices((depth + 1, depth + 1)).reshape(2, -1) + 1
    weights: dict[str, Array] = {"D": x > 0}
    for i in range(1, min(depth, 3) + 1):
        weights |= {f"f{i}p": x == i, f"fp{i}": y == i}
    weights |= {f"f{i}{j}": (x == i) & (y == j) for i in (1, 2) for j in (1, 2)}
    if cutoff:
        rare = np.maximum(x, y) <= cutoff
        weights |= {"M": rare, "r1p": rare & (x == 1), "rp1": rare & (y == 1)}
        weights["Z"] = rare * x * y * (np.minimum(x, y) == 1)
        for i, j in np.ndindex(3, 3):
            weights[f"T{i}{j}"] = rare * (1, x, x * (x - 1))[i] * (1, y, y * (y - 1))[j]
    return weights
