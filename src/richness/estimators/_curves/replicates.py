"""Replicates of assemblages: the data themselves, bootstrap draws, or complex-step perturbations.

A curve is made of sums over species, whose terms depend only on a species' count. So each term is
computed once for each distinct count of an assemblage, and serves all of its replicates.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np
import scipy

from richness._counts.arrays import Array
from richness._counts.spectrum import Spectrum
from richness.estimators._engine.algebra import COMPLEX_STEP


@dataclass(frozen=True)
class Replicates:
    """A cell is one distinct count of one assemblage. Cells are sorted by assemblage and count."""

    kind: Literal["original", "bootstrap", "perturbed"]
    assemblage: Array
    """The assemblage of each replicate."""
    cell_assemblage: Array
    """The assemblage of each cell."""
    cell_count: Array
    """The count of each cell."""
    largest_count: Array
    """The largest count of each assemblage."""
    sum: Callable[[Array], Array]
    """Adds up terms (cells × points) over each replicate's species, into replicates × points."""

    @classmethod
    def original(cls, spectrum: Spectrum) -> Replicates:
        """One replicate of each assemblage: the data as they are."""
        n_cells = len(spectrum.rows)
        return cls(
            kind="original",
            assemblage=np.arange(spectrum.size),
            cell_assemblage=spectrum.rows,
            cell_count=spectrum.counts,
            largest_count=_largest_counts(spectrum.rows, spectrum.counts, spectrum.size),
            sum=_sum_over_species(spectrum, np.arange(n_cells), n_cells),
        )

    @classmethod
    def bootstrap(cls, drawn: Spectrum, n_draws: int) -> Replicates:
        """From a spectrum that has `n_draws` consecutive rows for each assemblage."""
        assemblage = np.arange(drawn.size) // n_draws
        cell_assemblage, cell_count, cell_of_entry = _cells(assemblage[drawn.rows], drawn.counts)
        return cls(
            kind="bootstrap",
            assemblage=assemblage,
            cell_assemblage=cell_assemblage,
            cell_count=cell_count,
            largest_count=_largest_counts(cell_assemblage, cell_count, drawn.size // n_draws),
            sum=_sum_over_species(drawn, cell_of_entry, len(cell_count)),
        )

    @classmethod
    def perturbed(
        cls, spectrum: Spectrum, extra_rows: Array, extra_counts: Array
    ) -> tuple[Replicates, Array]:
        """One replicate for each cell, whose number of species of that count has a complex step.

        The imaginary part of any statistic of it then gives the derivative in that number. The
        cells are those of the spectrum and the extra ones. Also returns the cell of each of the
        spectrum's entries.
        """
        cell_assemblage, cell_count, cell_of_entry = _cells(
            np.append(spectrum.rows, extra_rows), np.append(spectrum.counts, extra_counts)
        )
        cell_of_entry = cell_of_entry[: len(spectrum.rows)]
        real_sum = _sum_over_species(spectrum, cell_of_entry, len(cell_count))

        def perturbed_sum(terms: Array) -> Array:
            return np.asarray(real_sum(terms)[cell_assemblage] + COMPLEX_STEP * 1j * terms)

        replicates = cls(
            kind="perturbed",
            assemblage=cell_assemblage,
            cell_assemblage=cell_assemblage,
            cell_count=cell_count,
            largest_count=_largest_counts(spectrum.rows, spectrum.counts, spectrum.size),
            sum=perturbed_sum,
        )
        return replicates, cell_of_entry


def _cells(assemblages: Array, counts: Array) -> tuple[Array, Array, Array]:
    """The assemblage and the count of each distinct pair, and which of them each given pair is."""
    distinct, codes = np.unique(counts, return_inverse=True)
    width = max(len(distinct), 1)
    cells, cell_of_entry = np.unique(assemblages * width + codes, return_inverse=True)
    return cells // width, distinct[cells % width], cell_of_entry


def _largest_counts(assemblages: Array, counts: Array, n_assemblages: int) -> Array:
    largest = np.ones(n_assemblages)
    np.maximum.at(largest, assemblages, counts.astype(float))
    return largest


def _sum_over_species(
    spectrum: Spectrum, cell_of_entry: Array, n_cells: int
) -> Callable[[Array], Array]:
    species = scipy.sparse.csr_array(
        (spectrum.species.astype(float), (spectrum.rows, cell_of_entry)), (spectrum.size, n_cells)
    )
    return lambda terms: np.asarray(species @ terms.astype(float, copy=False))
