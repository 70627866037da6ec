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
    """The `owners` and `places` of all samples, by their numbers."""

    owners: Array
    places: Array


@dataclass(frozen=True)
class SampleCounts:
    """The samples that hold anything, in the order of their assemblages."""

    counts: Sparse
    """Samples × species. For incidence data each cell is 1."""
    owners: Array
    places: Array
    """For each, the code of its label, and its rank among all of its assemblage's samples."""

    @classmethod
    def of(
        cls, samples: Array, species: Array, counts: Array, known: SampleIndex, width: int
    ) -> SampleCounts:
        """From records, which may repeat."""
        used = np.flatnonzero(np.bincount(samples, minlength=len(known.owners)))
        used = used[np.lexsort((known.places[used, 1], known.owners[used]))]
        position = np.zeros(len(known.owners), np.intp)
        position[used] = np.arange(len(used))
        cells = pool_records(position[samples], species, counts, (len(used), width))
        return cls(cells, known.owners[used], known.places[used])

    def as_detections(self) -> SampleCounts:
        return replace(self, counts=with_cells(self.counts, np.ones_like(self.counts.data)))

    def totals(self, n_assemblages: int) -> Sparse:
        return scipy.sparse.csr_array(pool_rows(self.counts, self.owners, n_assemblages))

    def without_singletons(self, n_assemblages: int) -> SampleCounts:
        cells = self.counts.copy()
        if cells.nnz:
            totals = self.totals(n_assemblages)[self.owners[stored_rows(cells)], cells.indices]
            cells.data[np.ravel(totals) == 1] = 0
            cells.eliminate_zeros()
        return replace(self, counts=cells)

    def n_samples(self, rows: Array) -> Array:
        """How many samples each of some assemblages has."""
        return np.searchsorted(self.owners, rows, "right") - np.searchsorted(self.owners, rows)

    def __getitem__(self, rows: Array) -> SampleCounts:
        """Of some assemblages, which may repeat. They are numbered anew."""
        held = self.n_samples(rows)
        owners = np.arange(len(rows)).repeat(held)
        first = np.searchsorted(self.owners, rows) - (np.cumsum(held) - held)
        chosen = np.arange(len(owners)) + first[owners]
        return SampleCounts(self.counts[chosen], owners, self.places[chosen])


def spectrum_without(whole: Spectrum, parts: Sparse, totals: Array) -> Spectrum:
    """Each row of `whole` without that row of `parts`, whose cells' species have these `totals`."""
    rows, ones = stored_rows(parts), np.ones(len(totals), np.int64)
    counts = np.concatenate([whole.counts, totals, totals - parts.data])
    changes = np.concatenate([whole.species, -ones, ones]) * (counts > 0)
    entries = changes, (np.concatenate([whole.rows, rows, rows]), counts)
    left = scipy.sparse.csr_array(entries, (whole.size, int(counts.max(initial=0)) + 1))
    left.eliminate_zeros()
    return Spectrum(stored_rows(left), left.indices.astype(np.int64), left.data, whole.size)
