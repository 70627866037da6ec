"""Standard errors of curves from the variation between samples, by leaving out each in turn."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import scipy

from richness._counts.arrays import Array, Data, Sparse, blocks_by_cost, stored_rows
from richness._counts.samples import SampleCounts, spectrum_without
from richness._counts.spectrum import Spectrum
from richness._counts.totals import pool_rows, row_sums
from richness.estimators._curves.accumulation import Accumulation, Statistic
from richness.estimators._curves.analytic import Variance

FEWEST_SAMPLES = 3
"""With fewer samples than this, the analytic standard error is used."""


class LeftOut(NamedTuple):
    """The samples that are left out in turn."""

    counts: Sparse
    """Samples × species."""
    owners: Array
    """The assemblage of each row."""
    weights: Array
    """How many samples each row stands for."""


def samples_to_leave_out(samples: SampleCounts, n: Array, data: Data) -> LeftOut:
    """For incidence data, one more row stands for all of an assemblage's empty samples."""
    weights = np.ones(len(samples.owners))
    if data == "abundance":
        return LeftOut(samples.counts, samples.owners, weights)
    n_empty = n - np.bincount(samples.owners, minlength=len(n))
    with_empty = np.flatnonzero(n_empty)
    zeros = scipy.sparse.csr_array((len(with_empty), samples.counts.shape[1]), dtype=np.int64)
    return LeftOut(
        counts=scipy.sparse.csr_array(scipy.sparse.vstack([samples.counts, zeros], format="csr")),
        owners=np.append(samples.owners, with_empty),
        weights=np.append(weights, n_empty[with_empty]),
    )


def log_changes(
    spectrum: Spectrum,
    n: Array,
    data: Data,
    left_out: LeftOut,
    statistic: Statistic,
    estimate: Array,
) -> Array:
    """Samples × orders × points: how the logarithm of a statistic changes without each sample."""
    counts, owners = left_out.counts, left_out.owners
    n_orders, _, n_points = estimate.shape
    totals = scipy.sparse.csr_array(pool_rows(counts, owners, len(n)))
    totals.sort_indices()
    sizes_left = n[owners] - (1 if data == "incidence" else row_sums(counts))
    changes = np.empty((len(owners), n_orders, n_points))
    cost = np.bincount(spectrum.rows, minlength=len(n))[owners] + np.diff(counts.indptr) + 10
    for block in blocks_by_cost(cost * max(n_points, 2), 2**19):
        samples, rows = counts[block], owners[block]
        if samples.nnz:
            species_totals = np.ravel(totals[rows[stored_rows(samples)], samples.indices])
        else:  # SciPy gives no dense array for an empty index.
            species_totals = samples.data
        remaining = spectrum_without(spectrum[rows], samples, species_totals)
        without = statistic(Accumulation.of(remaining, sizes_left[block]), rows)
        changes[block] = np.log(without / estimate[:, rows]).swapaxes(0, 1)
    return changes


def variance(changes: Array, weights: Array, strata: Array) -> Array:
    """Orders × strata × points: the jackknife variance of the `log_changes` in each stratum."""
    sums = np.zeros((3, strata.max() + 1, *changes.shape[1:]))
    for power in range(3):
        np.add.at(sums[power], strata, weights[:, None, None] * changes**power)
    count, total, squares = sums.swapaxes(1, 2)
    return np.asarray(np.maximum(squares - total**2 / count, 0) * (count - 1) / count)


def corrected_for_rare_species(between_samples: Array, analytic: Variance, samples: Array) -> Array:
    """Subtract the excess by which the jackknife overstates the variance due to rare species.

    That excess is known for independent individuals or detections. Less of it is subtracted if the
    `samples` are few, or if the two jackknives disagree. Where the jackknife over samples has no
    finite value, the analytic variance is returned.
    """
    excess = analytic.jackknife - analytic.value
    agreement = np.nan_to_num(
        np.fmin(between_samples / analytic.jackknife, analytic.jackknife / between_samples)
    )
    corrected = between_samples - excess * agreement * (1 - 1.5 / samples)
    return np.where(np.isfinite(corrected), np.maximum(corrected, analytic.minimum), analytic.value)
