"""The results of `standardize` and the diversities for tests, in tables without their rare counts.

Counts are removed from each sample, so the sum of several samples has no floor of its own. Such an
assemblage therefore gets the geometric mean of its samples' diversities.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from richness._base.messages import say
from richness._base.problems import first_few, refusal, warn
from richness._counts.arrays import Array
from richness._counts.spectrum import Spectrum
from richness._counts.tally import Assemblages
from richness.estimators._curves.jackknife import FEWEST_SAMPLES
from richness.estimators._curves.ratios import Standardized
from richness.estimators._curves.results import Curve
from richness.estimators._engine.notes import Note, flags
from richness.estimators._engine.options import CurveOptions
from richness.estimators._engine.uncertainty import t_quantile
from richness.estimators._min_count import floors, sample_floors, subsamples
from richness.estimators._min_count.floors import MinCount
from richness.estimators._min_count.sample_floors import SampleFloors

_UNEQUAL_DEPTH = 1.2
"""Depths are unequal if the greatest is more than this multiple of the least."""
_SAFE_FOR_VARIANTS = 6
"""A denoiser can remove half of the doubletons without a sign in the table. This is above that."""
_SHALLOW_SHARE = 1 / 10
_SHALLOW_READS = 1_000
"""A sample is far too shallow if it keeps fewer reads, and under that share of the median."""
_HANDFUL = 10
_SMALL_SHARE = 1 / 20
"""Little is left of a sample that keeps under this share of its species, or under half of them
and fewer than a handful."""


def check_options(
    min_count: MinCount | None, coverage: float | None, options: CurveOptions
) -> None:
    floors.check_min_count(min_count)
    if min_count is not None and coverage is not None:
        raise refusal(
            "Without the rare counts the coverage is unknown, so {min_count} compares at an equal "
            "number of reads.\nLeave {coverage} out, and give {n} if you want to choose the number."
        )
    if min_count is not None and options.interval == "bootstrap":
        raise refusal(
            "The published bootstrap needs the singletons, so it can't be used with {min_count}.\n"
            "Leave {interval} out."
        )


@dataclass
class KeptReads:
    """The samples of some assemblages, and the number of reads at which they are compared."""

    assemblages: Assemblages
    asked: MinCount
    size: Array | None
    """The number of kept reads that the user gave, as an array of one."""
    groups: Array | None = None
    """Without a `size`, each of these groups of assemblages is compared at its own least."""
    cells: Array | None = None
    """The histogram of the counts, which must be given if the assemblages repeat some samples."""
    are_variants: bool = False
    """Whether the species are sequence variants. Then the floor is most likely soft."""
    known_floors: SampleFloors | None = None
    """Like `cells`, these must be given if the assemblages repeat some samples."""

    def __post_init__(self) -> None:
        assemblages = self.assemblages
        if assemblages.data != "abundance":
            raise refusal(
                "{min_count} is for counts of reads or individuals, and these are incidence data.\n"
                "Leave it out or, if they are counts, say {data:abundance}."
            )
        if assemblages.singletons is not None:
            raise refusal("Give {min_count} or {singletons:estimated}, not both.")
        self.count = len(assemblages.total)
        whole, self.owners = _samples_of(assemblages)
        self.whole = whole
        """The spectrum of each sample, with any counts below `min_count`."""
        self.histogram = floors.histogram_of(whole) if self.cells is None else self.cells
        if self.asked == "auto" and whole.counts.size and whole.counts.min() > floors.HIGHEST_FLOOR:
            raise refusal(
                "{min_count:auto} finds no count of {} or less, and no higher floor can be allowed "
                "for.\nUse the table from before it was filtered.",
                floors.HIGHEST_FLOOR,
            )
        self.sample_floors = self.known_floors or sample_floors.find(whole)
        self.floor = self.sample_floors.highest
        self.min_count = self.floor.min_count if self.asked == "auto" else int(self.asked)
        if self.size is not None and self.size[0] < self.min_count:
            raise refusal(
                "{n} is the number of reads to compare at, so it can't be below {min_count}.",
                min_count=self.min_count,
            )
        is_kept = whole.counts >= self.min_count
        self.spectrum = Spectrum(
            whole.rows[is_kept], whole.counts[is_kept], whole.species[is_kept], whole.size
        )
        self.reads = self.spectrum.sum(self.spectrum.counts)
        """The kept reads of each sample."""

    @cached_property
    def n(self) -> Array:
        """The kept reads at which each assemblage's samples are compared, or 0 if it has none."""
        if self.size is not None:
            return np.full(self.count, self.size[0])
        return _range_in_group(self.reads, self.owners, self.groups, self.count)[0]

    @cached_property
    def is_used(self) -> Array:
        """Whether each sample has enough reads. Nothing is extrapolated."""
        return np.asarray((self.reads > 0) & (self.reads >= self.n[self.owners]))

    @cached_property
    def has_higher_floor(self) -> Array:
        """Whether counts of `min_count` and more were plainly removed in an assemblage's group."""
        is_too_low = self.min_count < self.floor.min_count
        in_table = is_too_low and floors.breaks_off(self.histogram, above=self.min_count)
        _, highest = _range_in_group(self.sample_floors.floor, self.owners, self.groups, self.count)
        return np.asarray(in_table | (highest > self.min_count))

    def sum(self, values: Array) -> Array:
        """Add up values of the samples that are used, for each assemblage."""
        sums = np.zeros((self.count, *values.shape[1:]), values.dtype)
        np.add.at(sums, self.owners[self.is_used], values)
        return sums


@np.errstate(all="ignore")
def standardized(
    kept: KeptReads, orders: Sequence[float], options: CurveOptions, name: Callable[[int], str]
) -> Standardized:
    """Each assemblage's diversities at an equal number of kept reads. Its coverage is unknown."""
    if options.interval == "samples" and kept.assemblages.samples is None:
        raise refusal(
            "{interval:samples} needs the counts of each sample, and these are totals.\nName "
            "what identifies a sample with {sample}, or leave {interval} out."
        )
    used = np.flatnonzero(kept.is_used)
    owners = kept.owners[used]
    n = kept.n[owners].astype(float)
    # Order 0 always tells how many species are left to compare.
    computed = list(orders) if 0 in orders else [*orders, 0]
    logs = subsamples.log_diversity(kept.spectrum[used], n, kept.min_count, computed)
    log_species = logs.value[:, computed.index(0)]
    logs = subsamples.LogDiversity._make(field[:, : len(orders)] for field in logs)

    n_samples = np.bincount(owners, minlength=kept.count)[:, None]
    mean = kept.sum(logs.value) / n_samples
    variance = kept.sum(logs.variance) / n_samples**2
    uses_samples = options.needs_samples & (n_samples >= FEWEST_SAMPLES)
    between = kept.sum((logs.value - mean[owners]) ** 2) / (n_samples * (n_samples - 1))
    variance = np.where(uses_samples, np.maximum(between, variance), variance)
    if not options.n_boot:
        variance[:] = np.nan

    is_empty = kept.assemblages.total[:, None] == 0
    has_estimate = n_samples > 0
    n_given = np.bincount(kept.owners, minlength=kept.count)[:, None]
    note = flags(
        {
            Note.EMPTY: is_empty,
            Note.TOO_SMALL: ~is_empty & ~has_estimate,
            Note.TAKEN_AS_INDEPENDENT: options.needs_samples & has_estimate & ~uses_samples,
            Note.SOME_LEFT_OUT: has_estimate & (n_samples < n_given),
            Note.RARE_COUNTS_REMOVED: has_estimate & kept.has_higher_floor[:, None],
            Note.MEAN_OF_SAMPLES: has_estimate & (n_given > 1),
        }
    )
    _warn_of_floor(kept)
    _warn_of_shallow_samples(kept, name)
    _warn_of_little_left(kept, log_species, name)

    def with_last_row(field: Array | float, value: float) -> Array:
        full = np.broadcast_to(field, mean.shape)
        return np.pad(full, [(0, 1), (0, 0)], constant_values=value)

    return Standardized(
        estimate=with_last_row(np.exp(mean), np.nan),
        variance=with_last_row(variance, np.nan),
        freedom=with_last_row(np.where(uses_samples, n_samples - 1, np.inf), np.nan),
        coverage=with_last_row(np.nan, np.nan),
        note=with_last_row(note, Note.EMPTY.value),
        n=with_last_row(kept.sum(kept.reads[used])[:, None], 0),
        n_samples=with_last_row(n_samples, 0),
        margin=with_last_row(0.0, 0),
    )


@np.errstate(all="ignore")
def standardize(
    kept: KeptReads, orders: Sequence[float], options: CurveOptions, name: Callable[[int], str]
) -> Curve:
    """The same with intervals. Each field is assemblages × orders."""
    each = Standardized._make(field[:-1] for field in standardized(kept, orders, options, name))
    n = np.broadcast_to(kept.n[:, None], each.estimate.shape).copy()
    se_of_log = np.sqrt(each.variance)
    factor = np.exp(t_quantile(each.freedom, options.level) * se_of_log)
    is_rarefied = each.n > n * each.n_samples
    return Curve(
        n=n,
        coverage=each.coverage,
        estimate=each.estimate,
        se=each.estimate * se_of_log,
        lower=each.estimate / factor,
        upper=np.minimum(each.estimate * factor, np.maximum(n / kept.min_count, each.estimate)),
        kind=np.select([is_rarefied, each.n == 0], ["rarefied", "extrapolated"], "observed"),
        note=each.note,
    )


def _warn_of_floor(kept: KeptReads) -> None:
    """Warn of a floor that `min_count` may not undo."""
    floor = kept.floor
    safe = max(floor.min_count, _SAFE_FOR_VARIANTS)
    if kept.asked == "auto" and floor.is_soft:
        warn(
            say(
                "The table's low counts are fewer than usual, as if a denoiser had removed only "
                "some of them. So {min_count} was chosen, above most of those. Check that a higher "
                "one gives the same answer.",
                min_count=floor.min_count,
            )
        )
    elif kept.has_higher_floor.any():
        warn(
            say(
                "Counts of {} and more seem to have been removed too, from some samples or all. "
                "Those look poorer, and deeper samples still look richer. Say {min_count}.",
                kept.min_count,
                min_count=floor.min_count,
            )
        )
    elif kept.are_variants and kept.min_count < safe and floors.has_floor(kept.histogram):
        warn(
            say(
                "A denoiser also removes some of the counts of {} and a little more, and then "
                "deeper samples still look richer. Check that {min_count} gives the same answer.",
                kept.min_count,
                min_count=safe,
            )
        )


def _warn_of_shallow_samples(kept: KeptReads, name: Callable[[int], str]) -> None:
    """Warn of the samples that have too few reads, or of a few that hold all others down."""

    def names(is_marked: Array) -> str:
        rows = np.unique(kept.owners[is_marked])
        assemblages = first_few((name(int(row)) for row in rows), len(rows))
        if np.isin(kept.owners, rows).sum() == len(rows):
            return assemblages
        # The samples of a pooled assemblage have no labels here, but their totals tell them apart.
        totals = kept.whole.sum(kept.whole.counts)[is_marked]
        those = f"samples with totals from {totals.min():,} to {totals.max():,}"
        if len(totals) == 1:
            those = f"sample with a total of {totals[0]:,}"
        return (
            f"the {those}, in {assemblages}. To find or drop such samples, add up "
            f"each sample's counts of {kept.min_count} or more, and filter on a sum below "
            f"{kept.reads[is_marked].max() + 1:,}"
        )

    is_left_out = ~kept.is_used & (kept.assemblages.total[kept.owners] > 0)
    if is_left_out.any():
        warn(
            say(
                "{:,} of {:,} samples were left out, since they have {} in counts of {} or more, "
                "and nothing can be extrapolated from those. See {}.",
                is_left_out.sum(),
                len(is_left_out),
                "no reads" if kept.size is None else f"fewer than {kept.size[0]:,} reads",
                kept.min_count,
                names(is_left_out),
            )
        )
    if kept.size is not None or not kept.is_used.any():
        return
    median = np.median(kept.reads[kept.is_used])
    is_shallow = kept.is_used & (kept.reads < min(_SHALLOW_SHARE * median, _SHALLOW_READS))
    if 0 < 3 * is_shallow.sum() <= kept.is_used.sum():
        warn(
            say(
                "The shallowest sample holds the comparison down to {:,} kept reads, where the "
                "median is {:,.0f}. With {n}, {:,} of {:,} samples would be left out. See {}.",
                kept.reads[is_shallow].min(),
                median,
                is_shallow.sum(),
                kept.is_used.sum(),
                names(is_shallow),
                n=int(kept.reads[kept.is_used & ~is_shallow].min()),
            )
        )


def _warn_of_little_left(kept: KeptReads, log_species: Array, name: Callable[[int], str]) -> None:
    """Warn if a quarter of the assemblages, or more, are compared by few of their species."""
    n_samples = kept.sum(np.ones(len(log_species)))
    log_seen = np.log(kept.whole.sum(np.ones_like(kept.whole.counts))[kept.is_used])
    left, seen = (np.exp(kept.sum(logs) / n_samples) for logs in (log_species, log_seen))
    is_little = (left < _SMALL_SHARE * seen) | (left < np.minimum(_HANDFUL, seen / 2))
    if kept.min_count == 1 or not is_little.any() or 4 * is_little.sum() < (n_samples > 0).sum():
        return
    row = int(np.argmin(np.where(is_little, left, np.inf)))
    warn(
        say(
            "Little is left to compare: with {min_count} and {:,} kept reads, a sample of {} keeps "
            "{:,.1f} of its {:,.0f} species. The result is about the commonest species only, so "
            "finding no difference is no evidence of equal richness.",
            kept.n[row],
            name(row),
            left[row],
            seen[row],
            min_count=kept.min_count,
        )
    )


def void_notes(
    assemblages: Assemblages,
    cells: Array,
    groups: Array | None = None,
    known_floors: SampleFloors | None = None,
) -> Array:
    """Without `min_count`: note and warn of groups with unequal floors, or one and unequal depths.

    `cells` is the histogram of the table's cells. `known_floors` must be given if the assemblages
    repeat some samples. The notes are a column, with a row for each assemblage.
    """
    total, count = assemblages.total, len(assemblages.total)
    is_void = floors_differ = np.zeros(count, bool)
    if assemblages.data == "abundance" and not assemblages.singletons:
        spectrum, owners = _samples_of(assemblages)
        found = known_floors or sample_floors.find(spectrum)
        in_table = floors.has_floor(cells)
        if in_table or found.floor.max(initial=1) > 1:
            lowest_start, _ = _range_in_group(found.start, owners, groups, count)
            if groups is None:  # The sum of intact samples may lack the low counts of its cells.
                lowest_start = np.minimum(lowest_start, floors.start_of(cells))
            _, highest = _range_in_group(found.floor, owners, groups, count)
            floors_differ = (highest > lowest_start) & (total > 0)
            is_unequal = _is_unequal(total, groups)
            # Equal totals may be of few deep samples and many shallow ones.
            is_unequal |= _is_unequal(total / np.bincount(owners, minlength=count).clip(1), groups)
            is_void = floors_differ | ((in_table | (highest > 1)) & is_unequal & (total > 0))
    if floors_differ.any():
        warn(
            say(
                "This comparison is void, and so is any test of it. Counts below {} were removed "
                "from some samples and not from others, as in merged sequencing runs, so those "
                "look less diverse at any depth. For a valid one, say {min_count:auto}.",
                highest[floors_differ].max(),
            )
        )
    elif is_void.any():
        warn(
            say(
                "This comparison is void, and so is any test of it. The table's rare counts were "
                "removed and its samples differ in depth, so the deeper look more diverse, at "
                "equal coverage or size alike. For a valid one, say {min_count:auto}."
            )
        )
    return flags({Note.RARE_COUNTS_REMOVED: is_void[:, None]})


def _samples_of(assemblages: Assemblages) -> tuple[Spectrum, Array]:
    """Each sample's spectrum and assemblage. Without known samples, each assemblage is one."""
    if assemblages.samples is None:
        return assemblages.spectrum, np.arange(assemblages.size)
    return Spectrum.of(assemblages.samples.counts), assemblages.samples.owners


def _is_unequal(depths: Array, groups: Array | None) -> Array:
    least, greatest = _range_in_group(depths, np.arange(len(depths)), groups, len(depths))
    return np.asarray(greatest > _UNEQUAL_DEPTH * least)


def _range_in_group(
    values: Array, owners: Array, groups: Array | None, count: int
) -> tuple[Array, Array]:
    """For each of `count` assemblages, the least and greatest value above 0 in its group, or 0.

    `owners` has the assemblage of each value. Without `groups`, all assemblages are one.
    """
    if groups is None:
        groups = np.zeros(count, np.intp)
    greatest = np.zeros(groups.max(initial=0) + 1, values.dtype)
    np.maximum.at(greatest, groups[owners], values)
    least = greatest.copy()
    np.minimum.at(least, groups[owners[values > 0]], values[values > 0])
    return least[groups], greatest[groups]
