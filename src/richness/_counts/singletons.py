"""Estimate singletons that are false or were removed from the next counts (Chiu & Chao 2016)."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from richness._counts.arrays import Array
from richness._counts.spectrum import Spectrum


class Singletons(NamedTuple):
    """The estimated number of singletons in each assemblage, with its standard error."""

    estimate: Array
    se: Array
    is_guessed: Array
    """True where there are doubletons, but no species was seen three times, or none four times."""

    @classmethod
    def of(cls, spectrum: Spectrum) -> Singletons:
        """Estimate f1 from f2, f3 and f4. An f3 or f4 of 0 is taken as 1, since they divide."""
        f2, f3, f4 = (spectrum.sum((spectrum.counts == k).astype(float)) for k in (2, 3, 4))
        is_guessed = (f2 > 0) & (f3 * f4 == 0)
        f3, f4 = np.maximum(f3, 1), np.maximum(f4, 1)
        first = 4 * f2**2 / (3 * f3)
        second = f2 * f3 / (2 * f4)
        variance = (2 * first - second) ** 2 / np.maximum(f2, 1)
        variance += (first + second) ** 2 / f3 + second**2 / f4
        return cls(np.maximum(first - second, 0), np.sqrt(variance), is_guessed)

    def moved(self, errors: float) -> Array:
        """Return the estimate plus so many standard errors, but at least 0."""
        return np.asarray(np.maximum(self.estimate + errors * self.se, 0))


def with_singletons(spectrum: Spectrum, singletons: Array) -> Spectrum:
    """Replace each assemblage's singletons by so many, rounded to whole species."""
    rounded = singletons.round().astype(np.int64)
    with_any = np.flatnonzero(rounded)
    kept = spectrum.counts > 1
    rows = np.append(spectrum.rows[kept], with_any)
    counts = np.append(spectrum.counts[kept], np.ones_like(with_any))
    species = np.append(spectrum.species[kept], rounded[with_any])
    return Spectrum.joining(rows, counts, species, spectrum.size)
