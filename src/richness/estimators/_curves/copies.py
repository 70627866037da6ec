"""Versions of some assemblages, among which the terms of each distinct count are shared."""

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
class Copies:
    """A cell is one distinct count of one assemblage. Cells are sorted by both."""

    kind: Literal["plain", "drawn", "nudged"]
    of: Array
    """The assemblage of each copy."""
    owners: Array
    """The assemblage of each cell."""
    counts: Array
    """The count of each cell."""
    top: Array
    """The largest count of each assemblage."""
    sum: Callable[[Array], Array]
    """From cells × points of terms, copies × points of their sums over the species."""

    @classmethod
    def plain(cls, spectrum: Spectrum) -> Copies:
        """Each assemblage as it is."""
        cells, own = (spectrum.rows, spectrum.counts), np.arange(spectrum.size)
        sums = _summing(spectrum, np.arange(len(spectrum.rows)), len(spectrum.rows))
        return cls("plain", own, *cells, _tops(*cells, spectrum.size), sums)

    @classmethod
    def drawn(cls, spectrum: Spectrum, each: int) -> Copies:
        """From a spectrum that has `each` consecutive rows for each assemblage."""
        of = np.arange(spectrum.size) // each
        owners, counts, columns = _cells(of[spectrum.rows], spectrum.counts)
        top = _tops(owners, counts, spectrum.size // each)
        return cls("drawn", of, owners, counts, top, _summing(spectrum, columns, len(owners)))

    @classmethod
    def nudged(cls, spectrum: Spectrum, owners: Array, counts: Array) -> tuple[Copies, Array]:
        """A copy for each cell, with an imaginary sliver of a species of that count added.

        The cells are those of the spectrum and the further ones given. Also returns the cell of
        each of the spectrum's entries.
        """
        every = np.append(spectrum.rows, owners), np.append(spectrum.counts, counts)
        owners, counts, columns = _cells(*every)
        columns = columns[: len(spectrum.rows)]
        real = _summing(spectrum, columns, len(owners))

        def sums(terms: Array) -> Array:
            return np.asarray(real(terms)[owners] + COMPLEX_STEP * 1j * terms)

        top = _tops(spectrum.rows, spectrum.counts, spectrum.size)
        return cls("nudged", owners, owners, counts, top, sums), columns


def _cells(owners: Array, counts: Array) -> tuple[Array, Array, Array]:
    """The distinct pairs of an owner and a count, and which of them each given one is."""
    distinct, codes = np.unique(counts, return_inverse=True)
    width = max(len(distinct), 1)
    cells, columns = np.unique(owners * width + codes, return_inverse=True)
    return cells // width, distinct[cells % width], columns


def _tops(owners: Array, counts: Array, size: int) -> Array:
    top = np.ones(size)
    np.maximum.at(top, owners, counts.astype(float))
    return top


def _summing(spectrum: Spectrum, columns: Array, n_cells: int) -> Callable[[Array], Array]:
    entries = spectrum.species.astype(float), (spectrum.rows, columns)
    species = scipy.sparse.csr_array(entries, (spectrum.size, n_cells))
    return lambda terms: np.asarray(species @ terms.astype(float, copy=False))
