"""The counts of single samples, for standard errors that rest on their differences."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import scipy

from richness._counts.arrays import Array, Sparse, stored_rows, with_cells
from richness._counts.records import pool_records
from richness._counts.spectrum import Spectrum
from richness._counts.totals import pool_rows


class SampleIndex(NamedTuple):
    """Where each of a table's samples belongs, whether or not it holds anything."""

    owners: Array
    """The assemblage of each sample."""
    places: Array
    """Two columns: the code of each sample's label, and its rank in its assemblage."""


@dataclass(frozen=True)
class SampleCounts:
    """The samples that hold anything, in the order of their assemblages."""

    counts: Sparse
    """Samples × species. For incidence data each cell is 1."""
    owners: Array
    """The assemblage of each sample."""
    places: Array
    """Two columns: the code of each sample's label, and its rank among all of its assemblage's
    samples, the empty ones included."""

    @classmethod
    def of(
        cls, samples: Array, species: Array, counts: Array, known: SampleIndex, width: int
    ) -> SampleCounts:
        """Add up records, which may repeat, of `width` species in the `known` samples."""
        used = np.flatnonzero(np.bincount(samples, minlength=len(known.owners)))
        ranks = known.places[used, 1]
        used = used[np.lexsort((ranks, known.owners[used]))]
        position = np.zeros(len(known.owners), np.intp)
        position[used] = np.arange(len(used))
        cells = pool_records(position[samples], species, counts, (len(used), width))
        return cls(cells, known.owners[used], known.places[used])

    def as_detections(self) -> SampleCounts:
        return replace(self, counts=with_cells(self.counts, np.ones_like(self.counts.data)))

    def totals(self, n_assemblages: int) -> Sparse:
        """Add the samples up into each assemblage's species totals."""
        return scipy.sparse.csr_array(pool_rows(self.counts, self.owners, n_assemblages))

    def without_singletons(self, n_assemblages: int) -> SampleCounts:
        """Drop the species that have a total of 1 in their assemblage."""
        cells = self.counts.copy()
        if cells.nnz:
            totals = self.totals(n_assemblages)[self.owners[stored_rows(cells)], cells.indices]
            cells.data[np.ravel(totals) == 1] = 0
            cells.eliminate_zeros()
        return replace(self, counts=cells)

    def n_samples(self, rows: Array) -> Array:
        """Count the samples that hold anything, in each of some assemblages."""
        return np.searchsorted(self.owners, rows, "right") - np.searchsorted(self.owners, rows)

    def __getitem__(self, rows: Array) -> SampleCounts:
        """Select the samples of some assemblages, which may repeat and are numbered anew."""
        n_samples = self.n_samples(rows)
        owners = np.arange(len(rows)).repeat(n_samples)
        old_starts = np.searchsorted(self.owners, rows)
        new_starts = np.cumsum(n_samples) - n_samples
        chosen = np.arange(len(owners)) + (old_starts - new_starts)[owners]
        return SampleCounts(self.counts[chosen], owners, self.places[chosen])


def sorted_by_content(counts: Sparse) -> Sparse:
    """Samples × species, with the samples in an order that their labels have no part in.

    A sample gets a hash of its counts and of its species' hashes, and a species one of its counts
    and of its samples' hashes. Samples that still tie after a few rounds are all but exchangeable.
    """
    rows, columns = stored_rows(counts), counts.indices
    cells = counts.data.astype(np.uint64)
    of_samples = np.zeros(counts.shape[0], np.uint64)
    for _ in range(3):
        of_species = np.zeros(counts.shape[1], np.uint64)
        np.add.at(of_species, columns, _hashed(of_samples[rows] + cells))
        np.add.at(of_samples, rows, _hashed(of_species[columns] + cells))
    return counts[np.argsort(of_samples, kind="stable")]


def _hashed(values: Array) -> Array:
    """Mix the bits of 64-bit numbers, which are meant to wrap around."""
    mixed = values * np.uint64(0x9E3779B97F4A7C15)
    return np.asarray((mixed ^ (mixed >> np.uint64(29))) * np.uint64(0xBF58476D1CE4E5B9))


def spectrum_without(whole: Spectrum, parts: Sparse, totals: Array) -> Spectrum:
    """Take each row of `parts` out of that row of `whole`, and return the spectrum of the rest.

    For each stored cell of `parts`, `totals` gives the count of its species in `whole`.
    """
    # Each cell moves one species from the count `totals` to the count that is left without it.
    part_rows = stored_rows(parts)
    ones = np.ones(len(totals), np.int64)
    rows = np.concatenate([whole.rows, part_rows, part_rows])
    counts = np.concatenate([whole.counts, totals, totals - parts.data])
    species = np.concatenate([whole.species, -ones, ones])
    species[counts <= 0] = 0
    shape = (whole.size, int(counts.max(initial=0)) + 1)
    rest = scipy.sparse.csr_array((species, (rows, counts)), shape)
    rest.eliminate_zeros()
    return Spectrum(stored_rows(rest), rest.indices.astype(np.int64), rest.data, whole.size)
