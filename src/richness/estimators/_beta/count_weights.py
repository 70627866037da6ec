"""Sets whose members weigh by their counts, as published (Chao et al. 2023)."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy

from richness._counts.arrays import Array, Sparse, stored_rows
from richness._counts.records import pool_records
from richness._counts.samples import SampleCounts
from richness._counts.spectrum import Spectrum
from richness._counts.totals import row_sums
from richness.estimators._beta.sets import Sets, WithoutSamples
from richness.estimators._curves import jackknife
from richness.estimators._curves.accumulation import Accumulation


@dataclass(frozen=True)
class CountedSets(Sets):
    """For incidence data all members of a set have equally many samples, and those are matched
    across the members. A pooled sample holds the species that any of its matched samples holds.
    """

    @cached_property
    def _size(self) -> Array:
        """Each set's individuals in all, or the number of samples that each of its members has."""
        if self.data == "abundance":
            return np.add.reduceat(self.member_n, self.starts)
        return np.asarray(self.member_n[self.starts])

    @property
    def n(self) -> tuple[Array, Array]:
        return self._size, self._size

    @property
    def share_kept(self) -> Array:
        return np.ones(len(self.members))

    @cached_property
    def _pooled_totals(self) -> Sparse:
        """Sets × species."""
        if self.data == "incidence":
            pooled_samples, _ = self._samples
            return pooled_samples.totals(len(self.sizes))
        totals = self.member_totals
        shape = len(self.sizes), totals.shape[1]
        return pool_records(self.owners[stored_rows(totals)], totals.indices, totals.data, shape)

    @cached_property
    def pooled(self) -> Spectrum:
        return Spectrum.of(self._pooled_totals)

    @cached_property
    def joint(self) -> Spectrum:
        each = self.assemblages.spectrum[self.members]
        return Spectrum.joining(self.owners[each.rows], each.counts, each.species, len(self.sizes))

    @cached_property
    def _curves(self) -> tuple[Accumulation, Accumulation]:
        return Accumulation.of(self.pooled, self._size), Accumulation.of(self.joint, self._size)

    def observed(self, order: float) -> tuple[Array, Array]:
        pooled, joint = self._curves
        return pooled.observed(order)[:, 0], joint.observed(order)[:, 0]

    def effects(self, of_pooled: Array, of_joint: Array) -> tuple[Array, Array]:
        totals = self.member_totals
        sets = self.owners[stored_rows(totals)]
        pooled_counts = np.ravel(self._pooled_totals[sets, totals.indices])
        return (
            of_pooled[self.pooled.find(sets, pooled_counts)],
            of_joint[self.joint.find(sets, totals.data)],
        )

    def without_samples(self) -> WithoutSamples:
        """For abundance data each member is a stratum. Matched samples are left out together."""
        changes = []
        for samples in self._samples:
            left_out = jackknife.samples_to_leave_out(samples, self._size, self.data)
            totals = samples.totals(len(self.sizes))
            changes.append(_changes(left_out.counts, left_out.owners, totals, self.width))
        # The pooled and the joint samples have the same owners, weights and sizes.
        sets = left_out.owners
        if self.data == "abundance":
            strata, n_lost = self.member_samples.owners, row_sums(left_out.counts)
        else:
            strata, n_lost = sets, np.ones_like(sets)
        return WithoutSamples(
            changes=(changes[0], changes[1]),
            owners=sets,
            strata=strata,
            weights=left_out.weights,
            n_lost=n_lost,
            share=n_lost / self._size[sets],
            scale=np.ones(len(sets)),
        )

    @cached_property
    def _samples(self) -> tuple[SampleCounts, SampleCounts]:
        """The samples of the pooled and of the joint assemblages, which have the same rows."""
        given = self.member_samples
        sets = self.owners[given.owners]
        if self.data == "incidence":  # Matched samples become one row.
            _, match = np.unique(self._match_samples(), return_inverse=True)
            _, first, row_of_sample = np.unique(
                sets * len(match) + match, return_index=True, return_inverse=True
            )
            sets = sets[first]
        else:
            row_of_sample = np.arange(len(sets))

        sample, species = stored_rows(given.counts), given.counts.indices
        n_species = given.counts.shape[1]
        distinct, joint_species = np.unique(
            given.owners[sample] * n_species + species, return_inverse=True
        )

        def add_up(columns: Array, width: int) -> SampleCounts:
            shape = len(sets), width
            counts = pool_records(row_of_sample[sample], columns, given.counts.data, shape)
            return SampleCounts(counts, owners=sets, places=sets)  # The places are never read.

        pooled, joint = add_up(species, n_species), add_up(joint_species, len(distinct))
        if self.data == "incidence":
            pooled = pooled.as_detections()
        return pooled, joint

    def _match_samples(self) -> Array:
        """A code for each member's sample, which is the same for the matched samples of a set.

        Each set takes the first of these rules that gives it no more codes than it has samples:

        1. Match samples by their labels.
        2. Match those by their labels that several members have, and the others in their order.
        3. Match all in their order. This is also the rule if the members share no label.
        """
        members = self.member_samples.owners
        labels, ranks = self.member_samples.places.T
        sets = self.owners[members]
        # A complex number holds a set and a label, so that `unique` finds the distinct pairs.
        _, pair, n_uses = np.unique(sets + 1j * labels, return_inverse=True, return_counts=True)
        is_unshared = n_uses[pair] == 1
        unshared_before = np.cumsum(is_unshared) - is_unshared
        unshared_rank = unshared_before - unshared_before[np.searchsorted(members, members)]
        by_label_or_order = np.where(is_unshared, -1 - unshared_rank, labels)
        shares_labels = np.bincount(sets, ~is_unshared)[sets] > 0

        def is_usable(codes: Array) -> Array:
            set_of_code = np.unique(sets + 1j * codes).real.astype(np.intp)
            n_codes = np.bincount(set_of_code, minlength=len(self.sizes))
            return np.asarray(shares_labels & (n_codes <= self._size)[sets])

        rules = [is_usable(labels), is_usable(by_label_or_order)]
        return np.asarray(np.select(rules, [labels, by_label_or_order], ranks))


def _changes(samples: Sparse, owners: Array, totals: Sparse, width: int) -> Sparse:
    """Samples × counts: how its owner's frequency counts change without each sample."""
    rows = stored_rows(samples)
    totals.sort_indices()
    before = np.ravel(totals[owners[rows], samples.indices]).astype(np.int64)
    # Each cell moves one species from the count `before` to the count that is left without it.
    moves = np.repeat([-1.0, 1.0], len(rows))
    places = np.tile(rows, 2), np.append(before, before - samples.data)
    return scipy.sparse.csr_array((moves, places), (len(owners), width))
