"""Partition the diversity of many sets of assemblages, a block at a time."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from richness._base.messages import say
from richness._base.problems import first_few, refusal, warn
from richness._base.progress import tracked
from richness._counts.arrays import Array, blocks_by_cost, sparse_rows
from richness._counts.tally import Assemblages
from richness.estimators._beta import errors
from richness.estimators._beta.sets import Sets
from richness.estimators._curves import jackknife, standards
from richness.estimators._curves.accumulation import Accumulation
from richness.estimators._curves.inputs import CurveInputs, quantile
from richness.estimators._engine.notes import Note, flags
from richness.estimators._engine.options import CurveOptions

MEASURES = ("gamma", "alpha", "beta", "sorensen", "jaccard")


class Beta(NamedTuple):
    """One measure of a partition. After the leading shape comes an axis of orders."""

    observed: Array
    """The measure of the counts as they are."""
    estimate: Array
    """The measure at the common coverage, or NaN where `note` says why not."""
    se: Array
    """The estimate's standard error."""
    lower: Array
    """The interval's lower limit."""
    upper: Array
    """The interval's upper limit."""
    coverage: Array
    """The common coverage."""
    note: Array
    """`Note` flags: cautions about the figures, or why there are none."""


def check_interval(options: CurveOptions) -> None:
    if options.interval == "bootstrap":
        raise ValueError('beta has no bootstrap: interval must be "analytic" or "samples".')


@dataclass
class Partition:
    """Of `count` sets. Each member is an assemblage, or −1 for one that a table lacks."""

    assemblages: Assemblages
    members: Array
    owners: Array
    count: int
    options: CurveOptions

    def __post_init__(self) -> None:
        whole = self.assemblages
        if whole.data == "incidence" and whole.samples is None:
            raise refusal(
                "For incidence data beta needs the samples themselves, since it lays those of the "
                "assemblages on top of each other.\nGive the records with {sample}, or use "
                "similarity() or turnover(), which take frequencies."
            )
        self.surveys = CurveInputs(whole, self.options)
        self.assemblages = replace(
            whole, counts=sparse_rows(whole.totals, np.arange(len(whole.total)))
        )
        known, filled = (
            np.append(each, False)[self.members] for each in (self.surveys.known, whole.total > 0)
        )
        given, self.sizes = self._tally(None), self._tally(known)
        order = np.flatnonzero(known)[np.argsort(self.owners[known], kind="stable")]
        few = self.sizes < 2
        empty = few & (self._tally(filled) < np.maximum(given, 1))
        self.members, self.owners = self.members[order], self.owners[order]
        n = self.surveys.n[self.members]
        differs = n != n[np.searchsorted(self.owners, self.owners)]
        unequal = (self._tally(differs) > 0) & (whole.data == "incidence")
        self.usable = ~few & ~unequal
        self.by_samples = self._tally(~self.surveys.by_samples[self.members]) == 0
        self.samples = np.full(self.count, np.inf)
        """The fewest that any member has."""
        np.minimum.at(self.samples, self.owners, self.surveys.samples[self.members])
        self.note = flags(
            {
                Note.EMPTY: empty,
                Note.TOO_SMALL: few & ~empty,
                Note.UNEQUAL_SAMPLES: unequal,
                Note.SOME_LEFT_OUT: ~few & (self.sizes < given),
                Note.TAKEN_AS_INDEPENDENT: self.usable
                & ~self.by_samples
                & (self.options.needs_samples and self.options.n_boot > 0),
            }
        )

    def _tally(self, which: Array | None) -> Array:
        return np.bincount(self.owners, which, self.count).astype(np.int64)

    def _blocks(self, wanted: Array) -> Iterator[tuple[Array, Sets]]:
        rows, kept = np.flatnonzero(wanted), wanted[self.owners]
        members, ends = self.members[kept], np.append(0, np.cumsum(self.sizes[rows]))
        held = self.surveys.chao.observed
        if (samples := self.assemblages.samples) is not None:
            held = np.bincount(samples.owners, np.diff(samples.counts.indptr), len(held))
        cost = self._tally(held[self.members])[rows] + 100
        for block in tracked(blocks_by_cost(cost, 2**17), len(rows), "Partitions"):
            owners = np.arange(block.stop - block.start).repeat(self.sizes[rows[block]])
            yield (
                rows[block],
                Sets(self.assemblages, members[ends[block.start] : ends[block.stop]], owners),
            )

    def lowest_joint_coverage(self) -> float:
        """As a deficit."""
        each = (
            Accumulation.of(sets.joint, sets.n).deficit.max()
            for _, sets in self._blocks(self.usable)
        )
        return float(max(each, default=0))

    def diversities(
        self, orders: Sequence[float], deficit: float, limits: bool
    ) -> tuple[Array, Array]:
        """The observed, the estimates and the variances of gamma, alpha and beta; and notes."""
        found, note = np.full((3, 3, len(orders), self.count), np.nan), self.note.copy()
        far = np.zeros(self.count, bool)
        for by_samples in (False, True):
            for rows, sets in self._blocks(self.usable & (self.by_samples == by_samples)):
                sides, target = [], np.full(len(rows), deficit)
                for i, spectrum in enumerate(sets.spectra):
                    seen = Accumulation.of(spectrum, sets.n)
                    m, values, statistic = standards.reach(seen, target, orders, limits)
                    sides.append(errors.Side(spectrum, statistic, values[:-1]))
                    found[:2, i, :, rows] = np.array([[*map(seen.observed, orders)], values[:-1]])[
                        ..., 0
                    ].transpose(2, 0, 1)
                    far[rows] |= (m > 2 * seen.n)[:, 0]
                    passed = standards.is_passed(m, values, target)
                    note[rows] |= flags(
                        {
                            Note.COVERAGE_PASSED: passed,
                            Note.NO_SINGLETONS: ((seen.f1 == 0) & (m >= seen.n))[:, 0],
                        }
                    )
                if self.options.n_boot:
                    found[2][..., rows] = self._variances(
                        sets, sides, self.samples[rows] if by_samples else None
                    )
        found[:2, 1] /= self.sizes
        found[:2, 2] = (found[:2, 0] / found[:2, 1]).clip(1, np.maximum(self.sizes, 1))
        gaps = self.usable & np.isnan(found[1, 2])
        return found, note | flags(
            {Note.FAR_EXTRAPOLATION: far & (np.c_[orders] < 1), Note.TOO_SMALL: gaps}
        )

    def _variances(self, sets: Sets, sides: list[errors.Side], samples: Array | None) -> Array:
        own = errors.independent(sets, sides)
        if samples is None:
            return own.value
        return jackknife.without_excess(errors.between_samples(sets, sides), own, samples)


@np.errstate(all="ignore")
def beta(
    partition: Partition,
    orders: Sequence[float],
    coverage: float | None,
    of_pairs: bool,
    name: Callable[[int], str],
    name_member: Callable[[int], str],
) -> dict[str, Beta]:
    """By default nothing is extrapolated, and no pair's coverage rests on the other pairs."""
    cause = ""
    if coverage is not None:
        deficit = 1 - coverage
    elif of_pairs and partition.count:
        footing = standards.footing(partition.surveys, None, 1)
        assert footing.limiting is not None
        deficit, cause = footing.deficit[0], name_member(int(footing.limiting[0]))
    else:
        deficit = partition.lowest_joint_coverage()
    (observed, estimate, variance), note = partition.diversities(orders, deficit, coverage == 1)
    _warn(partition, note[0], deficit, cause, name)
    freedom = np.where(partition.by_samples, partition.samples - 1, np.inf)
    reach, N = (
        np.exp(quantile(freedom, partition.options.level) * np.sqrt(variance)),
        partition.sizes,
    )
    figures = np.array(
        [observed, estimate, estimate * np.sqrt(variance), estimate / reach, estimate * reach]
    )
    figures[3:, 2] = figures[3:, 2].clip(1, np.maximum(N, 1))
    each = [*figures.swapaxes(0, 1)]
    each += [_dissimilarity(each[2], N, sign * (1 - np.c_[orders])) for sign in (1, -1)]
    reached = np.where(np.isnan(estimate[2]), np.nan, 1 - deficit)
    return {
        measure: Beta._make(field.T for field in (*values, reached, note))
        for measure, values in zip(MEASURES, each, strict=True)
    }


def _dissimilarity(figures: Array, N: Array, power: Array) -> Array:
    """(beta^power − 1)/(N^power − 1), which at a power of 0 is log beta/log N."""
    power = np.where(power == 0, 1e-100, power)
    whole = np.expm1(power * np.log(N))
    found = (np.expm1(power * np.log(figures)) / whole).clip(0, 1)
    found[2] = figures[2] * power * figures[1] ** (power - 1) / whole
    return np.asarray(found)


def _warn(
    partition: Partition, note: Array, deficit: float, cause: str, name: Callable[[int], str]
) -> None:
    def those(flag: Note) -> str:
        rows = np.flatnonzero(note & flag.value)
        return first_few((name(int(row)) for row in rows), len(rows))

    if unequal := those(Note.UNEQUAL_SAMPLES):
        warn(
            f"The assemblages have unequal numbers of samples in {unequal}, so there is no beta "
            "of incidence data. Keep equally many of each, or use similarity() or turnover()."
        )
    used = partition.surveys.chao.coverage[partition.surveys.known]
    is_dragged = bool(cause) and len(used) > 0 and deficit > max(0.3, 5 * (1 - np.median(used)))
    if (passed := those(Note.COVERAGE_PASSED)) or is_dragged:
        warn(
            say(
                "The common coverage is only {:.3f}{}{}. Leave out the smallest samples, or "
                "choose a higher {coverage}.",
                1 - deficit,
                f", set by {cause}" * bool(cause),
                f", which a single record already passes in {passed}" * bool(passed),
            )
        )
