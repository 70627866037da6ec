"""Sets of assemblages, each combined into a pooled one for gamma and a joint one for alpha."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from richness._counts.arrays import Array, Data, Sparse, sparse_rows, stored_rows
from richness._counts.records import pool_records
from richness._counts.samples import SampleCounts
from richness._counts.spectrum import Spectrum
from richness._counts.tally import Assemblages


@dataclass(frozen=True)
class Sets:
    """Sets of assemblages, which are called their members.

    The pooled assemblage adds up each species' counts over the members. The joint assemblage
    treats each species in each member as a separate species.

    For incidence data all members of a set have equally many samples, and those are matched across
    the members. A pooled sample holds the species that any of its matched samples holds.
    """

    assemblages: Assemblages
    members: Array
    """The row of each member in `assemblages`."""
    owners: Array
    """The set of each member, in rising order."""

    @property
    def data(self) -> Data:
        return self.assemblages.data

    @cached_property
    def sizes(self) -> Array:
        """The number of members of each set."""
        return np.bincount(self.owners)

    @cached_property
    def member_totals(self) -> Sparse:
        """Members × species."""
        return sparse_rows(self.assemblages.totals, self.members)

    @cached_property
    def n(self) -> Array:
        """Each set's individuals in all, or the number of samples that each of its members has."""
        if self.assemblages.units is None:
            return np.bincount(self.owners, self.assemblages.total[self.members]).astype(np.int64)
        return np.asarray(self.assemblages.units[self.members[np.cumsum(self.sizes) - 1]])

    @cached_property
    def pooled(self) -> Sparse:
        """Sets × species."""
        if self.data == "incidence":
            pooled_samples, _ = self.samples
            return pooled_samples.totals(len(self.n))
        totals = self.member_totals
        shape = len(self.n), totals.shape[1]
        return pool_records(self.owners[stored_rows(totals)], totals.indices, totals.data, shape)

    @cached_property
    def joint(self) -> Spectrum:
        each = self.assemblages.spectrum[self.members]
        return Spectrum.joining(self.owners[each.rows], each.counts, each.species, len(self.n))

    @property
    def spectra(self) -> tuple[Spectrum, Spectrum]:
        """The spectra of the pooled and of the joint assemblages."""
        return Spectrum.of(self.pooled), self.joint

    @cached_property
    def member_samples(self) -> SampleCounts:
        """The members' own samples, whose `owners` are positions in `members`."""
        assert self.assemblages.samples is not None
        return self.assemblages.samples[self.members]

    @cached_property
    def samples(self) -> tuple[SampleCounts, SampleCounts]:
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
            n_codes = np.bincount(set_of_code, minlength=len(self.n))
            return np.asarray(shares_labels & (n_codes <= self.n)[sets])

        rules = [is_usable(labels), is_usable(by_label_or_order)]
        return np.asarray(np.select(rules, [labels, by_label_or_order], ranks))
