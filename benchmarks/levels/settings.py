"""Communities with a known truth, and the effort that takes a survey to a coverage."""

import zlib
from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq

from benchmarks.calibration.families import FAMILIES

UNEVEN = ["lognormal(1)", "lognormal(1.5)", "exponential", "gamma(0.5)", "1/i", "geometric"]
EVEN = ["equal", "uniform"]
ORDERS = (0, 1, 2)
SAMPLES = 12
"""For incidence data, the smaller of two surveys has so many samples."""


class Setting(NamedTuple):
    family: str
    species: int
    data: str
    coverage: float
    """The expected sample coverage of the smaller survey."""

    def generator(self, *seeds: int) -> np.random.Generator:
        return np.random.default_rng([zlib.crc32(repr(self).encode()), *seeds])

    def weights(self, rng: np.random.Generator, species: int | None = None) -> np.ndarray:
        weights = np.asarray(FAMILIES[self.family](species or self.species, rng), float)
        return weights / weights.sum()

    def effort(self, weights: np.ndarray) -> float:
        """Find the individuals that reach the coverage: in all, or per sample for incidence."""

        def excess(effort: float) -> float:
            p = self.chances(weights, effort)
            n = effort if self.data == "abundance" else SAMPLES
            return 1 - p @ (1 - p) ** n / p.sum() - self.coverage

        return brentq(excess, 0.01, 1e7)

    def chances(self, weights: np.ndarray, effort: float) -> np.ndarray:
        """Return each species' share of the individuals, or its chance of being in a sample."""
        return weights if self.data == "abundance" else -np.expm1(-effort * weights)

    def surveys(
        self,
        weights: np.ndarray,
        effort: float,
        times: ArrayLike,
        shape: ArrayLike,
        rng: np.random.Generator,
    ) -> tuple[np.ndarray, np.ndarray | None]:
        """Draw surveys of this `shape` at so many `times` the effort. Return counts and units."""
        if self.data == "abundance":
            return rng.multinomial(np.round(effort * times).astype(int), weights, shape), None
        units = np.round(SAMPLES * times).astype(int)
        size = np.append(shape, weights.shape[-1])
        return rng.binomial(units[..., None], self.chances(weights, effort), size), units


def settings(species: tuple[int, ...] = (40, 150, 500)) -> Iterator[Setting]:
    grid = product(UNEVEN + EVEN, species, ("abundance", "incidence"), (0.6, 0.7, 0.8, 0.9, 0.97))
    return map(Setting._make, grid)
