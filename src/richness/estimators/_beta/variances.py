"""The variances of the logarithms of gamma, alpha and beta, which rest on the same counts."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import scipy

from richness._counts.arrays import Array, Data, Sparse, blocks_by_cost, stored_rows
from richness._counts.spectrum import Spectrum
from richness.estimators._beta.frequencies import as_matrix, as_spectrum
from richness.estimators._beta.sets import Sets, WithoutSamples
from richness.estimators._curves import analytic, jackknife
from richness.estimators._curves.accumulation import Accumulation, Statistic
from richness.estimators._curves.analytic import Variance
from richness.estimators._curves.replicates import Replicates
from richness.estimators._engine.algebra import COMPLEX_STEP

_SMALL_SHARE = 0.0099
"""A sample with less than this share of its set changes a diversity so little that the first order
gives the change. So at most about 100 samples of a set need its curves to be computed again."""


class Diversity(NamedTuple):
    """The diversity of the sets' pooled assemblages, or of their joint assemblages."""

    spectrum: Spectrum
    n: Array
    statistic: Statistic
    estimate: Array
    """Orders × sets."""


class Errors(NamedTuple):
    variance: Array
    """Of the logarithms, as a stack of gamma, alpha and beta, which are each orders × sets."""
    bias: Array
    """Orders × sets: by how much clumps raise the logarithm of beta."""
    n_terms: Array
    """Orders × sets: the effective number of species × members that beta's variance rests on."""


def errors(sets: Sets, pooled: Diversity, joint: Diversity, n_samples: Array | None) -> Errors:
    """The analytic errors or, if `n_samples` is given, those from the samples."""
    independent, n_terms = _independent(sets, pooled, joint)
    if n_samples is None:
        return Errors(independent.value, np.zeros_like(n_terms), n_terms)
    between_samples, bias = _between_samples(sets, pooled, joint)
    variance = jackknife.corrected_for_rare_species(between_samples, independent, n_samples)
    return Errors(variance, bias, n_terms)


def _independent(sets: Sets, pooled: Diversity, joint: Diversity) -> tuple[Variance, Array]:
    """The variances if individuals or detections are independent, and `Errors.n_terms`.

    One individual or detection changes gamma and alpha together, so its effect on log beta is the
    difference.
    """
    members, x = stored_rows(sets.member_totals), sets.member_totals.data
    gamma, alpha = _effects(pooled, sets.data), _effects(joint, sets.data)
    on_gamma, on_alpha = sets.effects(gamma.changes, alpha.changes)
    changes = np.hstack([on_gamma, on_alpha, on_gamma - on_alpha])
    sum_over_records = scipy.sparse.csr_array((x.astype(float), (members, np.arange(len(x)))))
    n = sets.member_n
    if sets.data == "abundance":  # Each member's total is fixed, so its changes are centred.
        means = (sum_over_records @ changes) / n[:, None]
        terms = (changes - means[members]) ** 2
    else:
        terms = changes**2 * ((n[members] - x) / (n[members] - 1))[:, None]
    by_member = (sum_over_records @ terms).T.reshape(3, -1, len(n))
    # Thinning smooths the effects of a member's rare species, so they need less correction.
    correction = _with_smaller_for_beta(gamma.correction, alpha.correction)[..., sets.owners]
    corrected = by_member * (1 + (correction - 1) * sets.share_kept)
    minimum = _with_smaller_for_beta(gamma.minimum, alpha.minimum)
    variance = Variance(
        value=np.maximum(np.add.reduceat(corrected, sets.starts, axis=-1), minimum),
        jackknife=np.maximum(np.add.reduceat(by_member, sets.starts, axis=-1), minimum),
        minimum=minimum,
    )
    of_beta = x[:, None] * terms[:, -on_gamma.shape[1] :]
    first_cells = sets.member_totals.indptr[sets.starts]
    total, squares = (np.add.reduceat(of_beta**power, first_cells).T for power in (1, 2))
    return variance, np.nan_to_num(total**2 / squares)


class _Effects(NamedTuple):
    changes: Array
    """The spectrum's entries × orders: the effect of one record on the logarithm."""
    correction: Array
    """Orders × sets: the factor that corrects the jackknife variance for rare species."""
    minimum: Array
    """Orders × sets: the lower bound on the variance of the logarithm."""


def _effects(diversity: Diversity, data: Data) -> _Effects:
    spectrum, n, statistic, estimate = diversity
    variance, differences = analytic.influence(spectrum, n, data, statistic)
    return _Effects(
        changes=differences / estimate.T[spectrum.rows],
        correction=np.nan_to_num(variance.value / variance.jackknife, nan=1)[..., 0],
        minimum=variance.minimum[..., 0] / estimate**2,
    )


def _with_smaller_for_beta(gamma: Array, alpha: Array) -> Array:
    return np.array([gamma, alpha, np.minimum(gamma, alpha)])


def _between_samples(sets: Sets, pooled: Diversity, joint: Diversity) -> tuple[Array, Array]:
    """The jackknife over samples: the stack of variances, and the bias of log beta.

    Individuals that come in clumps make surveys of one community differ more than the formulas
    allow for. That bias shows in beta rising more without a sample than without as many random
    individuals. It is 0 for sets that can't tell.
    """

    def log_changes(without: WithoutSamples) -> Array:
        gamma = _log_changes(pooled, without.changes[0], without, sets.data)
        alpha = _log_changes(joint, without.changes[1], without, sets.data)
        stack = np.stack([gamma, alpha, gamma - alpha], axis=1)
        return np.asarray(stack * without.scale[:, None, None])

    without = sets.without_samples()
    changes = log_changes(without)
    by_stratum = jackknife.variance(changes, without.weights, without.strata).swapaxes(1, 2)
    set_of_stratum = np.empty(by_stratum.shape[-1], np.intp)
    set_of_stratum[without.strata] = without.owners
    starts = np.searchsorted(set_of_stratum, np.arange(len(sets.sizes)))

    bias = np.zeros(pooled.estimate.shape)
    if (at_random := sets.without_random_records()) is not None:
        N = sets.sizes[without.owners]
        share_left = 1 - without.share * N
        # A member that falls short of the common size adds less bias, by its weight squared.
        weight_left = 1 - without.n_lost * N / pooled.n[without.owners]
        excess = (changes - log_changes(at_random))[:, -1]
        np.add.at(bias.T, without.owners, excess * (share_left / weight_left**2)[:, None])
    return np.add.reduceat(by_stratum, starts, axis=-1), np.nan_to_num(bias, posinf=0, neginf=0)


def _log_changes(
    diversity: Diversity, changes: Sparse, without: WithoutSamples, data: Data
) -> Array:
    """Samples × orders: how the logarithm of a diversity changes without each sample."""
    spectrum, n, statistic, estimate = diversity
    result = np.empty((len(without.owners), len(estimate)))
    is_small = without.share < _SMALL_SHARE
    small, large = np.flatnonzero(is_small), np.flatnonzero(~is_small)
    if len(small):
        sets = without.owners[small]
        result[small] = _first_order(diversity, changes[small], sets, data) / estimate.T[sets]

    frequencies = as_matrix(spectrum, changes.shape[1])
    cost = np.diff(frequencies.indptr)[without.owners] + np.diff(changes.indptr) + 10
    for block in blocks_by_cost(cost[large], 2**18):
        rows = large[block]
        sets = without.owners[rows]
        left = as_spectrum(frequencies[sets] + changes[rows])
        values = statistic(Accumulation.of(left, n[sets] - without.n_lost[rows]), sets)
        result[rows] = np.log(values[..., 0] / estimate[:, sets]).T
    return result


def _first_order(diversity: Diversity, changes: Sparse, sets: Array, data: Data) -> Array:
    """Rows × orders: the change in a diversity, as each change in a frequency count × its slope.

    For incidence data, the loss of one sample adds the same to all rows of a set, and is left out.
    """
    spectrum, n, statistic, _ = diversity
    moved = as_spectrum(changes)
    needed = Spectrum.joining(sets[moved.rows], moved.counts, None, len(n))
    above_1 = spectrum.counts > 1
    replicates, cells = Replicates.perturbed(
        spectrum,
        np.append(needed.rows, spectrum.rows[above_1]),
        np.append(needed.counts, spectrum.counts[above_1] - 1),
    )
    perturbed = statistic(Accumulation(replicates, n), np.arange(len(n)))
    slopes = perturbed[..., 0].T.imag / COMPLEX_STEP
    owners, counts = replicates.cell_assemblage, replicates.cell_count
    if data == "abundance":  # The size falls too, which cancels the mean effect of an individual.
        effects = slopes[cells] - np.where(above_1[:, None], slopes[cells - 1], 0)
        shares = spectrum.species * spectrum.counts / n[spectrum.rows]
        starts = np.searchsorted(spectrum.rows, np.arange(len(n)))
        slopes -= np.add.reduceat(shares[:, None] * effects, starts)[owners] * counts[:, None]
    width = changes.shape[1]
    at = np.searchsorted(owners * width + counts, sets[moved.rows] * width + moved.counts)
    entries = moved.species, (moved.rows, at)
    return np.asarray(scipy.sparse.csr_array(entries, (len(sets), len(slopes))) @ slopes)
