"""Standard errors from the variation between samples, by leaving out each in turn."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import scipy

from richness._counts.arrays import Array, Data, Sparse, blocks_by_cost, stored_rows
from richness._counts.samples import SampleCounts, spectrum_without
from richness._counts.spectrum import Spectrum
from richness._counts.totals import pool_rows, row_sums
from richness.estimators._curves.accumulation import Accumulation
from richness.estimators._curves.analytic import Variance
from richness.estimators._curves.statistics import Statistic

FEWEST_SAMPLES = 3


class Units(NamedTuple):
    """What is left out in turn."""

    counts: Sparse
    owners: Array
    weights: Array
    """How many samples each stands for."""


def units(samples: SampleCounts, n: Array, data: Data) -> Units:
    """For incidence data, one more row stands for all of an assemblage's empty samples."""
    empty = (n - np.bincount(samples.owners, minlength=len(n))) * (data == "incidence")
    some = np.flatnonzero(empty)
    nothing = scipy.sparse.csr_array((len(some), samples.counts.shape[1]), dtype=np.int64)
    counts = scipy.sparse.csr_array(scipy.sparse.vstack([samples.counts, nothing], format="csr"))
    weights = np.append(np.ones(len(samples.owners)), empty[some])
    return Units(counts, np.append(samples.owners, some), weights)


def gaps(
    spectrum: Spectrum, n: Array, data: Data, left_out: Units, statistic: Statistic, estimate: Array
) -> Array:
    """Units × orders × points: how the logarithm of a statistic moves without each."""
    counts, owners, _ = left_out
    totals = scipy.sparse.csr_array(pool_rows(counts, owners, len(n)))
    totals.sort_indices()
    sizes = n[owners] - (1 if data == "incidence" else row_sums(counts))
    found = np.empty((len(owners), len(estimate), estimate.shape[2]))
    cost = np.bincount(spectrum.rows, minlength=len(n))[owners] + np.diff(counts.indptr) + 10
    for block in blocks_by_cost(cost * max(estimate.shape[2], 2), 2**19):
        part, rows = counts[block], owners[block]
        own = totals[rows[stored_rows(part)], part.indices] if part.nnz else part.data
        left = Accumulation.of(spectrum_without(spectrum[rows], part, np.ravel(own)), sizes[block])
        found[block] = np.log(statistic(left, rows) / estimate[:, rows]).swapaxes(0, 1)
    return found


def variance(moves: Array, weights: Array, strata: Array) -> Array:
    """Orders × strata × points, from the `gaps` of units that were sampled within those."""
    moments = np.zeros((3, strata.max() + 1, *moves.shape[1:]))
    for power, moment in enumerate(moments):
        np.add.at(moment, strata, weights[:, None, None] * moves**power)
    count, total, squares = moments.swapaxes(1, 2)
    return np.asarray(np.maximum(squares - total**2 / count, 0) * (count - 1) / count)


def without_excess(between: Array, independent: Variance, samples: Array) -> Array:
    """The jackknife overstates the variance that is due to rare species.

    That excess is known if they are independent. Less is taken back if the samples are few, or
    differ more than that.
    """
    own, overstated, least = independent
    trust = np.nan_to_num(np.fmin(between / overstated, overstated / between))
    between = between - (overstated - own) * trust * (1 - 1.5 / samples)
    return np.where(np.isfinite(between), np.maximum(between, least), own)
