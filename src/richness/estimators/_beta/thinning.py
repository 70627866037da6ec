"""The distribution of a species' count after thinning, and of sums of such counts.

If `m` of `n` individuals or samples are kept at random, what remains of a count `x` is
hypergeometric. A low count has its exact distribution, held as a Fourier transform so that adding
independent counts is a product. Diversity is smooth in a high count, so there three whole numbers
with the right mean and variance stand in for the distribution.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import scipy

from richness._counts.arrays import Array, Sparse, blocks
from richness.estimators._curves.terms import relative_chances

_HIGHEST_LOW_MEAN = 12.000001
"""A count with a mean up to 12 is low. The excess keeps rounding errors from deciding."""
N_LOW_COUNTS = 45
"""A low count is below this, but for a chance of 1e-12. An odd number keeps the transforms away
from their only root on the unit circle, −1."""
_N_FREQUENCIES = N_LOW_COUNTS // 2 + 1


@dataclass(frozen=True)
class RandomCounts:
    """Many random counts. `+` adds independent ones, and `-` takes one out of such a sum."""

    mean: Array
    variance: Array
    transform: Array
    """Counts × frequencies: the Fourier transform of the chances. It holds only for low counts."""

    @classmethod
    def thinned(cls, x: Array, m: Array, n: Array) -> RandomCounts:
        """What remains of the counts `x` if `m` of `n` individuals or samples are kept."""
        x, m, n = x.astype(float), m.astype(float), n.astype(float)
        mean = x * m / n
        variance = mean * (1 - x / n) * (n - m) / np.maximum(n - 1, 1)
        low = np.flatnonzero(mean <= _HIGHEST_LOW_MEAN)
        j = np.maximum(x + m - n, 0)[low] + np.arange(N_LOW_COUNTS)[:, None]
        relative = relative_chances(x[low], m[low], n[low], j)
        chances = np.empty((len(low), N_LOW_COUNTS))
        chances[np.arange(len(low)), j.astype(np.intp) % N_LOW_COUNTS] = relative / relative.sum(0)
        transform = np.ones((len(x), _N_FREQUENCIES), complex)
        transform[low] = np.fft.rfft(chances)
        transform[transform == 0] = 1e-30  # It was lost in rounding, and `-` divides by it.
        return cls(mean, variance, transform)

    def __getitem__(self, rows: Array) -> RandomCounts:
        return RandomCounts(self.mean[rows], self.variance[rows], self.transform[rows])

    def __add__(self, other: RandomCounts) -> RandomCounts:
        return RandomCounts(
            self.mean + other.mean, self.variance + other.variance, self.transform * other.transform
        )

    def __sub__(self, part: RandomCounts) -> RandomCounts:
        variance = np.maximum(self.variance - part.variance, 0)
        return RandomCounts(self.mean - part.mean, variance, self.transform / part.transform)

    @property
    def is_low(self) -> Array:
        return np.asarray(self.mean <= _HIGHEST_LOW_MEAN)

    def sums(self, terms: Array, owners: Array) -> RandomCounts:
        """Add up the counts at the positions `terms`, into one sum for each of their `owners`."""
        mean, variance = (np.bincount(owners, each[terms]) for each in (self.mean, self.variance))
        transform = np.ones((len(mean), _N_FREQUENCIES), complex)
        order = np.argsort(owners, kind="stable")
        for block in blocks(len(order), _N_FREQUENCIES):
            at = order[block]
            distinct, starts = np.unique(owners[at], return_index=True)
            transform[distinct] *= np.multiply.reduceat(self.transform[terms[at]], starts)
        return RandomCounts(mean, variance, transform)

    def low_chances(self) -> Array:
        """Counts × values from 0: the chances, which hold only for low counts."""
        return np.fft.irfft(self.transform, N_LOW_COUNTS)

    def three_points(self, rows: Array, highest: Array) -> tuple[Array, Array]:
        """Three values up to `highest`, and their weights, for the high counts at some `rows`.

        Both are 3 × rows. A weight is negative only where `highest` pushes the values down.
        """
        mean, variance = self.mean[rows].round(9), self.variance[rows].round(9)
        centre = mean.round()
        square = variance + (mean - centre) ** 2
        # A step of √3 standard deviations also gives a normal distribution's fourth moment.
        step = np.maximum(np.floor(np.sqrt(3 * square)), np.ceil(np.sqrt(square))).clip(min=1)
        centre = np.minimum(centre, highest - step)
        first = (mean - centre) / step
        second = variance / step**2 + first**2
        values = np.array([centre - step, centre, centre + step], np.int64)
        return values, np.array([(second - first) / 2, 1 - second, (second + first) / 2])

    def frequencies(self, owners: Array, species: Array, highest: Array, width: int) -> Sparse:
        """Assemblages × counts: the expected number of species with each count, 0 included.

        Each random count is that of so many `species` in its assemblage, which `owners` gives. No
        count of an assemblage can be above its `highest`.
        """
        low, high = np.flatnonzero(self.is_low), np.flatnonzero(~self.is_low)
        sum_by_owner = scipy.sparse.csr_array(
            (species[low].astype(float), (owners[low], low)), (len(highest), len(owners))
        )
        of_low = np.fft.irfft(sum_by_owner @ self.transform, N_LOW_COUNTS)
        low_rows, low_counts = np.nonzero(np.abs(of_low) > 1e-12)
        values, weights = self.three_points(high, highest[owners[high]])
        rows = np.append(low_rows, np.tile(owners[high], 3))
        counts = np.append(low_counts, values)
        expected = np.append(of_low[low_rows, low_counts], weights * species[high])
        shape = len(highest), max(width, N_LOW_COUNTS)
        return scipy.sparse.csr_array((expected, (rows, counts)), shape)
