"""Sets whose members weigh alike, since each is thinned to the size of the smallest.

Nothing is drawn. The pooled and the joint assemblage get the frequency counts that are expected
over all ways to thin, so every record is used, and then go through the usual formulas.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy

from richness._counts.arrays import Array, Sparse, blocks, blocks_by_cost, stored_rows
from richness._counts.spectrum import Spectrum
from richness._counts.totals import row_sums
from richness.estimators._beta.frequencies import as_spectrum
from richness.estimators._beta.sets import Sets, WithoutSamples
from richness.estimators._beta.thinning import N_LOW_COUNTS, RandomCounts
from richness.estimators._curves import jackknife


@dataclass(frozen=True)
class EqualSets(Sets):
    """For incidence data no samples are matched: the pooled assemblage has those of all members."""

    @cached_property
    def m(self) -> Array:
        """The size of each set's smallest member."""
        return np.minimum.reduceat(self.member_n, self.starts)

    @property
    def share_kept(self) -> Array:
        return np.asarray(self.m[self.owners] / self.member_n)

    @property
    def n(self) -> tuple[Array, Array]:
        in_all = self.m * self.sizes
        return in_all, in_all if self.data == "abundance" else self.m

    @cached_property
    def _member_spectra(self) -> Spectrum:
        return self.assemblages.spectrum[self.members]

    @cached_property
    def _entry_of_cell(self) -> Array:
        """For each cell of `member_totals`, the entry of `_member_spectra` that has its count."""
        return self._member_spectra.find(stored_rows(self.member_totals), self.member_totals.data)

    @cached_property
    def _species_of_cell(self) -> tuple[Array, Array]:
        """The number of each cell's species among those of all sets, and each species' set."""
        totals = self.member_totals
        codes = self.owners[stored_rows(totals)] * totals.shape[1] + totals.indices
        distinct, species = np.unique(codes, return_inverse=True)
        return species, distinct // totals.shape[1]

    @cached_property
    def _thinned(self) -> RandomCounts:
        """What remains of the count of each entry of `_member_spectra`."""
        members, x = self._member_spectra.rows, self._member_spectra.counts
        return RandomCounts.thinned(x, self.m[self.owners[members]], self.member_n[members])

    @cached_property
    def _pooled_counts(self) -> RandomCounts:
        """What remains of each set's species, in all its members together."""
        return self._thinned.sums(self._entry_of_cell, self._species_of_cell[0])

    @cached_property
    def _joint_frequencies(self) -> Sparse:
        """Members × counts: each member's part of the joint assemblage."""
        each = self._member_spectra
        return self._thinned.frequencies(each.rows, each.species, self.m[self.owners], self.width)

    @property
    def width(self) -> int:
        return max(super().width, N_LOW_COUNTS)

    @cached_property
    def joint(self) -> Spectrum:
        each = self._member_spectra
        owners = self.owners[each.rows]
        return as_spectrum(self._thinned.frequencies(owners, each.species, self.m, self.width))

    @cached_property
    def pooled(self) -> Spectrum:
        _, owners = self._species_of_cell
        ones, highest = np.ones(len(owners)), self.m * self.sizes
        return as_spectrum(self._pooled_counts.frequencies(owners, ones, highest, self.width))

    def observed(self, order: float) -> tuple[Array, Array]:
        """Of the counts as they are, each divided by its member's size."""
        members = stored_rows(self.member_totals)
        rates = self.member_totals.data / self.member_n[members]
        species, owners = self._species_of_cell
        pooled = _hill_number(np.bincount(species, rates), owners, order)
        return pooled, _hill_number(rates, self.owners[members], order)

    def effects(self, of_pooled: Array, of_joint: Array) -> tuple[Array, Array]:
        """A record has its effect only if it is kept, and then at a count that is random."""
        members, x = self._member_spectra.rows, self._member_spectra.counts
        sets = self.owners[members]
        others_if_kept = RandomCounts.thinned(x - 1, self.m[sets] - 1, self.member_n[members] - 1)
        on_joint = _mean_effect(self.joint, of_joint, self._thinned, others_if_kept, sets, self.m)

        entries, (species, _) = self._entry_of_cell, self._species_of_cell
        on_pooled = np.empty((len(entries), of_pooled.shape[1]))
        for block in blocks(len(entries), N_LOW_COUNTS, 2**21):
            at, counts = entries[block], self._pooled_counts[species[block]]
            others = counts - self._thinned[at] + others_if_kept[at]
            on_pooled[block] = _mean_effect(
                self.pooled, of_pooled, counts, others, sets[at], self.m * self.sizes
            )
        chance_kept = self.share_kept[members[entries], None]
        return chance_kept * on_pooled, chance_kept * on_joint[entries]

    def without_samples(self) -> WithoutSamples:
        """Each member is a stratum, and is thinned anew without each of its samples.

        If that leaves it below the set's `m`, all that is left is kept. For incidence data an empty
        sample then fills the gap, since the joint assemblage needs equally many of each member.
        """
        return self._without(at_random=False)

    def without_random_records(self) -> WithoutSamples | None:
        # Samples are the units of incidence data, so they can't be clumped.
        return self._without(at_random=True) if self.data == "abundance" else None

    def _without(self, at_random: bool) -> WithoutSamples:
        left_out = jackknife.samples_to_leave_out(self.member_samples, self.member_n, self.data)
        members, sets = left_out.owners, self.owners[left_out.owners]
        m, n = self.m[sets], self.member_n[members]
        size = row_sums(left_out.counts) if self.data == "abundance" else np.ones_like(members)
        m_left = np.minimum(m, n - size)
        if at_random:  # That is only more thinning, of the counts as they are.
            nothing = scipy.sparse.csr_array(left_out.counts.shape, dtype=np.int64)
            changes = self._changes(nothing, members, m_left, n)
        else:
            changes = self._changes(left_out.counts, members, m_left, n - size)
        pooled, joint = zip(*changes, strict=True)
        if self.data == "abundance":
            n_lost, scale = m - m_left, np.ones(len(sets))
        else:  # The samples that are left would count for more if there were no gap to fill.
            n_lost, scale = np.zeros_like(sets), m / m_left
        return WithoutSamples(
            changes=(_stacked(pooled), _stacked(joint)),
            owners=sets,
            strata=members,
            weights=left_out.weights,
            n_lost=n_lost,
            share=size / n / self.sizes[sets],
            scale=scale,
        )

    def _changes(
        self, samples: Sparse, members: Array, m_left: Array, n_left: Array
    ) -> Iterator[tuple[Sparse, Sparse]]:
        """For blocks of samples, how the pooled and the joint frequencies change without each."""
        totals, (species, _) = self.member_totals, self._species_of_cell
        n_cells = np.diff(totals.indptr)
        cell_codes = stored_rows(totals) * totals.shape[1] + totals.indices
        for block in blocks_by_cost(n_cells[members] + N_LOW_COUNTS, 2**15):
            part, owners = samples[block], members[block]
            sets = self.owners[owners]
            # Each sample gets a copy of its member's cells, less its own counts.
            rows = np.arange(len(owners)).repeat(n_cells[owners])
            offsets = totals.indptr[owners] - (np.cumsum(n_cells[owners]) - n_cells[owners])
            cells = np.arange(len(rows)) + offsets[rows]
            x = totals.data[cells]
            part_rows = stored_rows(part)
            own_cells = np.searchsorted(
                cell_codes, owners[part_rows] * totals.shape[1] + part.indices
            )
            x[own_cells - offsets[part_rows]] -= part.data

            left = Spectrum.joining(rows, x, None, len(owners))
            thinned = RandomCounts.thinned(
                left.counts, m_left[block][left.rows], n_left[block][left.rows]
            )
            joint = thinned.frequencies(left.rows, left.species, self.m[sets], self.width)

            before = self._pooled_counts[species[cells]]
            after = before - self._thinned[self._entry_of_cell[cells]] + thinned[left.find(rows, x)]
            ones, highest = np.ones(len(rows)), (self.m * self.sizes)[sets]
            highest_left = highest - self.m[sets] + m_left[block]
            yield (
                after.frequencies(rows, ones, highest_left, self.width)
                - before.frequencies(rows, ones, highest, self.width),
                joint - self._joint_frequencies[owners],
            )


def _stacked(parts: tuple[Sparse, ...]) -> Sparse:
    return scipy.sparse.csr_array(scipy.sparse.vstack(parts, format="csr"))


def _mean_effect(
    spectrum: Spectrum,
    effects: Array,
    counts: RandomCounts,
    others: RandomCounts,
    sets: Array,
    highest: Array,
) -> Array:
    """Counts × orders: the mean effect of one record that was kept, as a part of random `counts`.

    `effects` has the effect for each entry of the `spectrum`. `others` is the rest of the count,
    given that the record was kept. That condition hardly matters to a high count.
    """
    result = np.empty((len(sets), effects.shape[1]))
    is_in_table = spectrum.counts <= N_LOW_COUNTS
    by_others = np.zeros((spectrum.size, N_LOW_COUNTS, effects.shape[1]))
    by_others[spectrum.rows[is_in_table], spectrum.counts[is_in_table] - 1] = effects[is_in_table]
    low, high = np.flatnonzero(counts.is_low), np.flatnonzero(~counts.is_low)
    result[low] = (others[low].low_chances()[:, None] @ by_others[sets[low]])[:, 0]

    values, weights = counts.three_points(high, highest[sets[high]])
    # A value without weight may have no entry, and then any entry will do.
    entries = spectrum.find(sets[high], values).clip(max=len(effects) - 1)
    terms = np.where(weights[..., None] == 0, 0, weights[..., None] * effects[entries])
    result[high] = terms.sum(axis=0)
    return result


def _hill_number(rates: Array, owners: Array, order: float) -> Array:
    """Of each owner's species, whose abundances are proportional to `rates`."""
    p = rates / np.bincount(owners, rates)[owners]
    if abs(order - 1) < 1e-6:
        return np.asarray(np.exp(np.bincount(owners, scipy.special.entr(p))))
    largest = np.zeros(owners.max() + 1)
    np.maximum.at(largest, owners, p)
    power_sum = np.bincount(owners, (p / largest[owners]) ** order)
    return np.asarray(np.exp((np.log(power_sum) + order * np.log(largest)) / (1 - order)))
