"""Each assemblage's distinct counts, and how many species have each."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from richness._counts.arrays import Array, Matrix, nonzero, row_blocks
from richness._counts.records import add_up


@dataclass(frozen=True)
class Spectrum:
    """The frequency spectra of many assemblages: an entry for each count that occurs in each.

    A spectrum is all that an estimate for one assemblage needs, and it hardly grows with the
    number of individuals. Unlike species totals, the spectra of different species of an
    assemblage can be joined without knowing which species they were. Entries are sorted by row
    and count.
    """

    rows: Array
    """The assemblage of each entry."""
    counts: Array
    """The count that each entry is about."""
    species: Array
    """The number of species that have that count in that assemblage."""
    size: int
    """The number of assemblages."""

    @classmethod
    def joining(cls, rows: Array, counts: Array, species: Array | None, size: int) -> Spectrum:
        """Add up entries that come in any order. Without `species`, each is one species."""
        return cls(*add_up(rows, counts.astype(np.int64, copy=False), species), size)

    @classmethod
    def of(cls, totals: Matrix) -> Spectrum:
        """Find the spectra of species totals that have a row for each assemblage."""
        parts = [np.empty((3, 0), np.int64)]
        for block in row_blocks(totals):
            rows, _, counts = nonzero(totals[block])
            parts.append(np.array(add_up(rows + block.start, counts.astype(np.int64), None)))
        rows, counts, species = np.concatenate(parts, axis=1)
        return cls(rows, counts, species, totals.shape[0])

    @classmethod
    def stacked(cls, parts: list[Spectrum]) -> Spectrum:
        """Put the assemblages of several spectra one after another."""
        starts = np.cumsum([0, *(part.size for part in parts)])
        renumbered = [
            (part.rows + start, part.counts, part.species)
            for part, start in zip(parts, starts[:-1], strict=True)
        ]
        rows, counts, species = np.concatenate(renumbered, axis=1)
        return cls(rows, counts, species, int(starts[-1]))

    def sum(self, terms: Array) -> Array:
        """Sum a term over each assemblage's species. `terms` has its value for each entry."""
        sums = np.zeros(self.size, np.result_type(terms, self.species))
        np.add.at(sums, self.rows, terms * self.species)
        return sums

    def entries_of(self, rows: Array) -> tuple[Array, Array]:
        """Return the entries of some assemblages, and for each its position in `rows`."""
        old_starts = np.searchsorted(self.rows, rows)
        lengths = np.searchsorted(self.rows, rows, "right") - old_starts
        new_starts = np.cumsum(lengths) - lengths
        owner = np.repeat(np.arange(len(rows)), lengths)
        return np.arange(len(owner)) + (old_starts - new_starts)[owner], owner

    def find(self, rows: Array, counts: Array) -> Array:
        """Return the positions of the entries that have these rows and counts."""
        # NumPy orders complex numbers by their real and then their imaginary part.
        return np.searchsorted(self.rows + 1j * self.counts, rows + 1j * counts)

    def __getitem__(self, rows: Array) -> Spectrum:
        """Select some assemblages, which may repeat and are numbered anew."""
        entries, owner = self.entries_of(rows)
        return Spectrum(owner, self.counts[entries], self.species[entries], len(rows))
