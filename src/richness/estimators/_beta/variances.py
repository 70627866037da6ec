"""The variances of the logarithms of gamma, alpha and beta, which rest on the same counts."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import scipy

from richness._counts.arrays import Array, stored_rows
from richness._counts.spectrum import Spectrum
from richness.estimators._beta.sets import Sets
from richness.estimators._curves import analytic, jackknife
from richness.estimators._curves.accumulation import Statistic
from richness.estimators._curves.analytic import Variance


class Diversity(NamedTuple):
    """The diversity of the sets' pooled assemblages, or of their joint assemblages."""

    spectrum: Spectrum
    statistic: Statistic
    estimate: Array
    """Orders × sets × 1."""


def independent(sets: Sets, pooled: Diversity, joint: Diversity) -> Variance:
    """The variances if individuals or detections are independent.

    Each field is a stack of gamma, alpha and beta, which are each orders × sets. One individual or
    detection changes gamma and alpha together, so its effect on log beta is the difference.
    """
    totals = sets.member_totals
    members, x = stored_rows(totals), totals.data.astype(np.int64)
    owners = sets.owners[members]
    gamma = _effects(sets, pooled, owners, np.ravel(sets.pooled[owners, totals.indices]))
    alpha = _effects(sets, joint, owners, x)
    changes = np.hstack([gamma.changes, alpha.changes, gamma.changes - alpha.changes])
    sum_over_records = scipy.sparse.csr_array((x.astype(float), (members, np.arange(len(x)))))
    if sets.data == "abundance":  # Each member's total is fixed, so its changes are centred.
        means = (sum_over_records @ changes) / sum_over_records.sum(axis=1)[:, None]
        terms = (changes - means[members]) ** 2
    else:
        terms = changes**2 * ((sets.n[owners] - x) / (sets.n[owners] - 1))[:, None]
    uncorrected = _sum_by_set(sets, (sum_over_records @ terms).T).reshape(3, -1, len(sets.n))
    correction = _with_smaller_for_beta(gamma.correction, alpha.correction)
    minimum = _with_smaller_for_beta(gamma.minimum, alpha.minimum)
    return Variance(
        value=np.maximum(uncorrected * correction, minimum),
        jackknife=np.maximum(uncorrected, minimum),
        minimum=minimum,
    )


class _Effects(NamedTuple):
    changes: Array
    """Members' species × orders: the effect of one individual or detection on the logarithm."""
    correction: Array
    """Orders × sets: the factor that corrects the jackknife variance for rare species."""
    minimum: Array
    """Orders × sets: the lower bound on the variance of the logarithm."""


def _effects(sets: Sets, diversity: Diversity, owners: Array, counts: Array) -> _Effects:
    """For species that have these `counts` in the combined assemblages of the sets `owners`."""
    variance, differences = analytic.influence(
        diversity.spectrum, sets.n, sets.data, diversity.statistic
    )
    estimate = diversity.estimate[..., 0]
    return _Effects(
        changes=differences[diversity.spectrum.find(owners, counts)] / estimate.T[owners],
        correction=np.nan_to_num(variance.value / variance.jackknife, nan=1)[..., 0],
        minimum=variance.minimum[..., 0] / estimate**2,
    )


def _with_smaller_for_beta(gamma: Array, alpha: Array) -> Array:
    return np.array([gamma, alpha, np.minimum(gamma, alpha)])


def between_samples(sets: Sets, pooled: Diversity, joint: Diversity) -> Array:
    """The jackknife variances over samples, as a stack of gamma, alpha and beta.

    For abundance data each member is a stratum. For incidence data the matched samples of all
    members are left out together.
    """
    logs = []
    for diversity, samples in zip((pooled, joint), sets.samples, strict=True):
        left_out = jackknife.samples_to_leave_out(samples, sets.n, sets.data)
        changes = jackknife.log_changes(
            diversity.spectrum, sets.n, sets.data, left_out, diversity.statistic, diversity.estimate
        )
        logs.append(changes[..., 0])
    gamma, alpha = logs
    changes = np.stack([gamma, alpha, gamma - alpha], axis=1)
    # The pooled and the joint samples have the same weights and owners.
    if sets.data == "incidence":
        return jackknife.variance(changes, left_out.weights, left_out.owners).swapaxes(1, 2)
    by_member = jackknife.variance(changes, left_out.weights, sets.member_samples.owners)
    return _sum_by_set(sets, by_member.swapaxes(1, 2))


def _sum_by_set(sets: Sets, by_member: Array) -> Array:
    return np.add.reduceat(by_member, np.cumsum(sets.sizes) - sets.sizes, axis=-1)
