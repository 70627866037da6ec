"""The pairs of assemblages that a call compares, and the sums that their formulas need."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from functools import cache, cached_property

import numpy as np

from richness._base import memory
from richness._base.messages import say
from richness._base.progress import tracked
from richness._counts.arrays import Array, Data, Sparse, sparse_rows, stored_rows, with_cells
from richness._counts.pairs import PairBlock, pair_blocks
from richness._counts.samples import SampleCounts
from richness._counts.tally import Assemblages, tally
from richness._counts.totals import row_squares, row_sums
from richness.estimators._absences import encounters
from richness.estimators._absences import models as absence_models
from richness.estimators._engine.algebra import ratio
from richness.estimators._engine.notes import LOW_COVERAGE, NOTE_DTYPE, Note, flags
from richness.estimators._engine.options import (
    MOST_RESULTS,
    RESULT_BYTES,
    Options,
    check_fraction,
    check_whole,
)
from richness.estimators._engine.records import Classes
from richness.estimators._engine.uncertainty import ExpectedMisses, chance_missed
from richness.estimators._richness.estimates import estimate as estimate_richness
from richness.estimators._richness.methods import ESTIMATORS as RICHNESS_ESTIMATORS
from richness.estimators._turnover.joint import WIDTH, class_of
from richness.estimators.shared import _formulas

LARGEST_CUTOFF = 100
"""A pair has (cutoff + 1)² classes."""


def check_size(n_pairs: int, n_methods: int) -> None:
    """Refuse a result that would be too large."""
    if n_pairs * n_methods > MOST_RESULTS:
        raise ValueError(
            say(
                "{:,} pairs × {} methods is more than the limit of {:,} results. Compare within "
                "groups with {by}, or choose {pairs:consecutive} or a list.",
                n_pairs,
                n_methods,
                MOST_RESULTS,
            )
        )
    memory.require(n_pairs * n_methods * RESULT_BYTES, f"{n_pairs:,} pairs", "Compare fewer.")


@dataclass(frozen=True)
class Members:
    """The assemblages that take part in a comparison."""

    data: Data
    totals: Sparse
    n: Array
    """The number of individuals or samples."""
    fraction: Array
    """The fraction sampled without replacement, or 0 for sampling with replacement."""
    samples: SampleCounts | None = None
    """The samples of abundance data, if they were asked for and the table has any."""

    @classmethod
    def pick(cls, assemblages: Assemblages, rows: Array, fraction: Array | None = None) -> Members:
        """Some of the assemblages. Row −1 stands for one that the table lacks."""
        totals = sparse_rows(assemblages.totals, rows)
        if assemblages.units is None:
            n = row_sums(totals)
        else:
            n = np.where(rows >= 0, assemblages.units[rows], 0)
        q = np.zeros(len(rows)) if fraction is None else check_fraction(fraction)[rows]
        samples = None
        if assemblages.samples is not None and assemblages.units is None:
            samples = assemblages.samples[rows]
        return cls(assemblages.data, totals, n, q, samples)

    @cached_property
    def total(self) -> Array:
        return row_sums(self.totals)

    @cached_property
    def observed(self) -> Array:
        return np.diff(self.totals.indptr).astype(np.int64)

    @cached_property
    def turnover_classes(self) -> tuple[Sparse, Array]:
        """Each count's class in the model of turnover, and each member's species in each class."""
        classes = with_cells(self.totals, class_of(self.totals.data.astype(np.int64)))
        return classes, tally(Assemblages(classes), WIDTH - 2).classes

    @cached_property
    def encounters(self) -> Sparse:
        """The independent encounters that each of the totals is worth."""
        totals = self.totals
        if self.data == "incidence":
            n_samples = self.n[stored_rows(totals)]
            return with_cells(totals, encounters.of_incidence(totals.data, n_samples))
        if self.samples is None or not totals.nnz:
            return totals
        return with_cells(totals, encounters.of_individuals(totals, self.samples))

    @cached_property
    def encounter_classes(self) -> tuple[Sparse, Array]:
        """As `turnover_classes`, for the model of absences."""
        classes = with_cells(self.totals, absence_models.class_of(self.encounters.data))
        return classes, tally(Assemblages(classes), absence_models.N_CLASSES - 1).classes

    @cached_property
    def lacks_samples(self) -> Array:
        """Whether individuals must be taken as independent, since no samples show their clumps."""
        if self.samples is None:
            return np.full(len(self.n), self.data == "abundance")
        return self.samples.n_samples(np.arange(len(self.n))) < encounters.FEWEST_SAMPLES

    @cached_property
    def calibrated(self) -> Array:
        """Each member's own calibrated richness: the estimate, standard error and 95% limits."""
        units = self.n if self.data == "incidence" else None
        estimator = next(each for each in RICHNESS_ESTIMATORS if each.name == "calibrated")
        fraction = self.fraction if self.fraction.any() else None
        assemblages = Assemblages(self.totals, units)
        [found] = estimate_richness(assemblages, [estimator], Options(), fraction).values()
        return np.array([found.estimate, found.se, found.lower, found.upper])

    @cached_property
    def rank(self) -> Array:
        """Each member's rank in an arbitrary order that depends only on its own data.

        Bootstraps take the members in this order, so that their draws don't depend on the table's.
        """
        # Weighing counts by their column separates members that differ only in their species.
        weighted = with_cells(self.totals, self.totals.data * np.sqrt(self.totals.indices + 2.0))
        keys = (row_squares(weighted), row_squares(self.totals), self.observed, self.total)
        return np.argsort(np.lexsort((*keys, self.fraction, self.n)))


@dataclass(frozen=True)
class Pairs:
    """`a` and `b` are the positions of each pair's two assemblages among the `members`."""

    members: Members
    a: Array
    b: Array

    @classmethod
    def pick(
        cls, assemblages: Assemblages, a: Array, b: Array, fraction: Array | None = None
    ) -> Pairs:
        """Keep only the assemblages that some pair has, so that the others cost nothing."""
        n_rows = assemblages.totals.shape[0]
        is_used = np.zeros(n_rows + 1, bool)  # The extra place is for row −1.
        is_used[a] = is_used[b] = True
        rows = np.flatnonzero(is_used)
        rows[rows == n_rows] = -1
        position = np.cumsum(is_used) - 1
        return cls(Members.pick(assemblages, rows, fraction), position[a], position[b])

    def __len__(self) -> int:
        return len(self.a)

    def __getitem__(self, positions: Array) -> Pairs:
        return replace(self, a=self.a[positions], b=self.b[positions])

    def in_rank_order(self) -> Pairs:
        """The same pairs, each with the member of lower `rank` first."""
        swap = self.members.rank[self.a] > self.members.rank[self.b]
        return replace(self, a=np.where(swap, self.b, self.a), b=np.where(swap, self.a, self.b))

    def both(self, values: Array) -> tuple[Array, Array]:
        """A value that each member has, for the first and for the second of each pair."""
        return values[self.a], values[self.b]

    def is_census(self) -> Array:
        """Whether both assemblages of a pair were sampled completely."""
        fraction_a, fraction_b = self.both(self.members.fraction)
        return np.asarray((fraction_a == 1) & (fraction_b == 1))

    def blocks(self, max_count: int = 2) -> Iterator[tuple[Array, Block]]:
        """The positions of some pairs at a time, and their counts, told apart up to `max_count`."""
        steps = pair_blocks(self.members.totals, self.a, self.b, max_count)
        for positions, counts in tracked(steps, len(self), "Pairs", lambda step: len(step[0])):
            yield positions, Block(self[positions], counts, max_count)

    def failure_notes(self, is_census: Array | bool = False) -> Array:
        """The note of each pair that can't be estimated, and 0 for the others."""
        is_empty = np.minimum(*self.both(self.members.total)) == 0
        is_too_small = (np.minimum(*self.both(self.members.n)) < 2) & ~(is_empty | is_census)
        return flags({Note.EMPTY: is_empty, Note.TOO_SMALL: is_too_small})

    def expected_misses(self, rows: Array) -> ExpectedMisses:
        """For some of the pairs. A shared species is found again if both sides find it again."""

        def chance_found(count: Array) -> Array:
            return np.asarray(1 - chance_missed(count))

        def chance_squared(count: Array) -> Array:
            return chance_found(count) ** 2

        shared, found, squares = np.empty((3, len(rows)))
        for positions, block in self[rows].blocks():
            shared[positions] = block.counts.sum(np.ones_like, np.ones_like)
            found[positions] = block.counts.sum(chance_found, chance_found)
            squares[positions] = block.counts.sum(chance_squared, chance_squared)
        return ExpectedMisses(mean=shared - found, variance=found - squares)


def max_count_for(symbols: Collection[str], cutoff: int) -> int:
    """The largest count whose frequency is needed for these symbols."""
    max_count = 3 if "f3p" in symbols else 2
    if "M" in symbols:
        check_whole("cutoff for pairs", cutoff, 1, LARGEST_CUTOFF, "10 is usual.")
        max_count = max(max_count, cutoff)
    return max_count


@dataclass(frozen=True)
class Block:
    """Sums over the shared species of some pairs. A species' two counts are x and y."""

    pairs: Pairs
    counts: PairBlock
    max_count: int

    @cached_property
    def sizes(self) -> Array:
        """Pairs × classes: the shared species by (x, y), each from 1 to above `max_count`."""
        return self.counts.classes(self.max_count)

    @cached_property
    def shared_totals(self) -> tuple[Array, Array]:
        """Σx and Σy."""
        return self.counts.sum(_count, np.ones_like), self.counts.sum(np.ones_like, _count)

    @cached_property
    def totals_of_singletons(self) -> tuple[Array, Array]:
        """Σx where y = 1, and Σy where x = 1."""
        return self.counts.sum(_count, is_one), self.counts.sum(is_one, _count)

    @cached_property
    def products(self) -> Array:
        """Σxy."""
        return self.counts.sum(_count, _count)

    @cached_property
    def coverage(self) -> Array:
        """C over all shared species."""
        f11 = self.sizes[:, 0]
        Z = sum(self.totals_of_singletons) - f11
        return np.asarray(_formulas.coverage(Z, self.products))

    def classes(self, small_sample: bool = True, cutoff: int | None = None) -> Classes:
        """The symbols, with those of the rare species only if there is a `cutoff`."""
        pairs, weights = self.pairs, _weights(self.max_count, cutoff)
        n1, n2 = pairs.both(pairs.members.n.astype(float))
        if small_sample:
            k1, k2 = 1 - 1 / n1, 1 - 1 / n2
        else:
            k1 = k2 = np.ones_like(n1)
        q1, q2 = pairs.both(pairs.members.fraction)
        constants = {"k1": k1, "k2": k2, "q1": q1, "q2": q2}
        if cutoff:
            if pairs.members.data == "abundance":  # Leave out the abundant shared species.
                n1 = n1 - self.shared_totals[0] + self.sizes @ weights["T10"]
                n2 = n2 - self.shared_totals[1] + self.sizes @ weights["T01"]
            constants |= {"n1": n1, "n2": n2, "w1": ratio(n1, n1 - 1), "w2": ratio(n2, n2 - 1)}
        return Classes(self.sizes, weights, constants)


def data_notes(symbols: dict[str, Array], coverage: Array) -> Array:
    """The notes of pairs that hold for any method."""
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
def _weights(max_count: int, cutoff: int | None) -> dict[str, Array]:
    """Define the sums of `_formulas`: what one species of each class (x, y) adds to each."""
    x, y = np.indices((max_count + 1, max_count + 1)).reshape(2, -1) + 1
    weights: dict[str, Array] = {"D": x > 0}
    for i in range(1, min(max_count, 3) + 1):
        weights |= {f"f{i}p": x == i, f"fp{i}": y == i}
    weights |= {f"f{i}{j}": (x == i) & (y == j) for i in (1, 2) for j in (1, 2)}
    if cutoff:
        is_rare = np.maximum(x, y) <= cutoff
        weights |= {"M": is_rare, "r1p": is_rare & (x == 1), "rp1": is_rare & (y == 1)}
        weights["Z"] = np.where(is_rare & ((x == 1) | (y == 1)), x * y, 0)
        falling_x, falling_y = [x**0, x, x * (x - 1)], [y**0, y, y * (y - 1)]
        for i, j in np.ndindex(3, 3):
            weights[f"T{i}{j}"] = np.where(is_rare, falling_x[i] * falling_y[j], 0)
    return weights
