"""How many independent encounters a species' count is worth."""

from __future__ import annotations

import numpy as np
import scipy

from richness._counts.arrays import Array, Sparse, stored_rows, with_cells
from richness._counts.samples import SampleCounts
from richness._counts.totals import pool_rows

FEWEST_SAMPLES = 3
"""Fewer samples than this don't show how clumped a species is."""


def of_incidence(frequencies: Array, n_samples: Array) -> Array:
    """The encounters that it takes, on average, to find a species in so many of the samples.

    This is the coupon collector's sum, n/n + n/(n − 1) + …, with a term for each sample.
    """
    digamma = scipy.special.digamma
    return np.asarray(n_samples * (digamma(n_samples + 1) - digamma(n_samples + 1 - frequencies)))


def of_individuals(totals: Sparse, samples: SampleCounts) -> Array:
    """The encounters behind each stored cell of `totals`, which the `samples` add up to.

    A count is divided by its ratio of variance to mean among the samples, so that 40 individuals in
    one plot are one encounter. It is worth no less than its incidence, and no more than itself.
    """
    every = np.arange(totals.shape[0])
    owners, counts = stored_rows(totals), totals.data.astype(float)
    n = samples.n_samples(every)[owners]

    def summed(cells: Array) -> Array:
        pooled = pool_rows(with_cells(samples.counts, cells), samples.owners, len(every))
        return np.asarray(pooled[owners, totals.indices]).ravel()

    cells = samples.counts.data.astype(float)
    variance = (summed(cells**2) - counts**2 / n) / np.maximum(n - 1, 1)
    clumps = counts / np.maximum(variance * n / counts, 1)
    encounters = np.minimum(np.maximum(clumps, of_incidence(summed(cells > 0), n)), counts)
    return np.where(n >= FEWEST_SAMPLES, encounters, counts)
