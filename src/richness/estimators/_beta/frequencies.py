"""Spectra as sparse matrices of assemblages × counts, in which form they can be added."""

from __future__ import annotations

import numpy as np
import scipy

from richness._counts.arrays import Sparse, stored_rows
from richness._counts.spectrum import Spectrum


def as_matrix(spectrum: Spectrum, width: int) -> Sparse:
    cells = spectrum.species.astype(float), (spectrum.rows, spectrum.counts)
    return scipy.sparse.csr_array(cells, (spectrum.size, width))


def as_spectrum(frequencies: Sparse) -> Spectrum:
    """Without the count 0. The numbers of species are rounded, so that whole ones are exact."""
    frequencies.sum_duplicates()
    species = frequencies.data.round(9)
    kept = (np.abs(species) > 1e-8) & (frequencies.indices > 0)
    rows, counts = stored_rows(frequencies)[kept], frequencies.indices[kept].astype(np.int64)
    return Spectrum(rows, counts, species[kept], frequencies.shape[0])
