"""The variance from good and bad periods that all sites share.

Each kind of shared effect is a stratum of an analysis of variance, taken after the model and the
strata before it. Its mean square, less what the sites' own noise puts there, estimates the effect's
variance. The method is our own: see "Shared periods" in ``docs/formulas.md``. Its constants were
chosen with ``benchmarks/trends``.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import scipy

from richness._base import memory
from richness._counts.arrays import Array, blocks
from richness.estimators._regression.clusters import TOLERANCE, Clusters, along, trace

CORRELATIONS = np.linspace(0, 0.8, 9)
"""The correlations of successive periods that are weighed. The first is 0."""
PRIOR = np.where(CORRELATIONS == 0, 0.6, 0.05)
"""Their weights before the data are seen."""
_LEAST_SHARE_LEFT = 0.1
"""A difference between periods of which the model leaves less holds little but noise, as a trend
over the years does after a trend over the dates."""
_FEWEST_FOR_GROUPS = 5
"""With fewer periods, a difference between groups is their average over just those periods."""
_MOST_CORRELATED = 600
"""More effects than this in one stratum are taken as independent, for speed."""


class SharedEffect(NamedTuple):
    """A random effect of each period, or of each period in each group. One entry an assemblage."""

    periods: Array
    """The periods, numbered from 0."""
    times: Array | None = None
    """Their times, if successive ones may be alike."""
    groups: Array | None = None
    """The groups, numbered from 0, if each has good and bad periods of its own."""
    weights: Array | None = None
    """A gradient, if the effect is on the slope along it."""

    @property
    def is_correlated(self) -> bool:
        """Whether a correlation of successive periods is allowed for."""
        return self.times is not None and self.periods.max() > 1


class PeriodVariance(NamedTuple):
    """One stratum's part in the variance of some hypotheses, for each response."""

    alone: Array
    """The variance if the periods were the only replicates."""
    added: Array
    """What the clusters' variance lacks."""
    uncertain: Array
    """The trace of the multiple of the mean square that `added` rests on."""
    freedom: int


class _Stratum(NamedTuple):
    position: int
    """That of its effect."""
    Z: Array
    """Assemblages × effects."""
    lags: Array | None
    """The steps between each two effects, which are infinite between groups."""
    basis: Array
    """An orthonormal basis of what is left of Z after the model and the earlier strata."""


class _Correlation(NamedTuple):
    """What each of `CORRELATIONS` would mean in one stratum."""

    variances: Array
    """The coefficients' variance for a mean square of 1."""
    weights: Array
    """Correlations × responses: how probable each is."""


class Periods:
    """The strata of some `effects`, from the coarsest to the finest."""

    def __init__(
        self, effects: Sequence[SharedEffect], clusters: Clusters, residuals: Array
    ) -> None:
        Q = known = clusters.Q
        self.strata: list[_Stratum] = []
        self.absorbed: dict[int, Array] = {}
        """The variance that each effect would give, if the model leaves nothing to estimate it."""
        for position, effect in enumerate(effects):
            Z, lags = _design_of(effect)
            basis = _basis_beyond(known, Z)
            if basis.shape[1]:
                self.strata.append(_Stratum(position, Z, lags, basis))
                known = np.column_stack([known, basis])
            elif not _basis_beyond(Q, Z).shape[1]:
                self.absorbed[position] = (Q.T @ Z) @ (Z.T @ Q)
        if not self.strata:
            return
        rest = residuals - known @ (known.T @ residuals)
        self.mean_squares = [((each.basis.T @ residuals) ** 2).mean(axis=0) for each in self.strata]
        noises = [_noise(each.basis, known, rest, clusters) for each in self.strata]
        self.excesses = np.maximum(np.subtract(self.mean_squares, noises), 0)
        self.correlations = [
            _correlation(each, Q, residuals, noise, excess)
            for each, noise, excess in zip(self.strata, noises, self.excesses, strict=True)
        ]
        # Row j has what a unit variance of each effect adds to the mean square of stratum j.
        expected = [
            [((row.basis.T @ column.Z) ** 2).sum(axis=1).mean() for column in self.strata]
            for row in self.strata
        ]
        per_mean_square = np.linalg.inv(expected).T
        true = [(Q.T @ each.Z) @ (each.Z.T @ Q) for each in self.strata]
        self.true = np.tensordot(per_mean_square, true, axes=1)
        """The coefficients' variance for a unit of each stratum's excess."""
        seen = [_seen_by_clusters(each.Z, clusters) for each in self.strata]
        self.seen = np.tensordot(per_mean_square, seen, axes=1)
        """The part of that which the clusters' variance has already, as where there are gaps."""

    def variances(self, directions: Array) -> list[PeriodVariance]:
        found = []
        for j, stratum in enumerate(self.strata):
            true = _without_negative_part(along(directions, self.true[j]))
            inflation = _inflation(self.correlations[j], directions)[..., None, None]
            mean_square = self.mean_squares[j][:, None, None, None]
            excess = self.excesses[j][:, None, None, None]
            lacking = _without_negative_part(inflation * true - along(directions, self.seen[j]))
            alone = true * (mean_square + (inflation - 1) * excess)
            uncertain = np.minimum(trace(lacking * mean_square), trace(alone))
            found.append(PeriodVariance(alone, lacking * excess, uncertain, stratum.basis.shape[1]))
        return found


def _design_of(effect: SharedEffect) -> tuple[Array, Array | None]:
    """The matrix Z, with a column for each period of each group, and the lags between those."""
    n_rows, n_periods = len(effect.periods), effect.periods.max() + 1
    groups = np.zeros(n_rows, np.intp) if effect.groups is None else effect.groups
    cells = groups * n_periods + effect.periods
    _, first, columns = np.unique(cells, return_index=True, return_inverse=True)
    memory.require(40 * n_rows * len(first), f"Allowing for {len(first):,} shared periods")
    Z = np.zeros((n_rows, len(first)))
    Z[np.arange(n_rows), columns] = 1 if effect.weights is None else effect.weights
    in_same_group = groups[first, None] == groups[first]
    if n_periods == 2 or (effect.groups is not None and n_periods < _FEWEST_FOR_GROUPS):
        # So few periods say next to nothing of the level in others. Only their differences count.
        Z -= Z @ (in_same_group / in_same_group.sum(axis=0))
    if effect.times is None or not effect.is_correlated or len(first) > _MOST_CORRELATED:
        return Z, None
    times = effect.times[first] / np.median(np.diff(np.unique(effect.times)))
    return Z, np.where(in_same_group, np.abs(times[:, None] - times), np.inf)


def _basis_beyond(known: Array, Z: Array) -> Array:
    """An orthonormal basis of the part of Z that is outside the orthonormal basis `known`."""
    rest = (Z - known @ (known.T @ Z)) / np.maximum(np.linalg.norm(Z, axis=0), TOLERANCE)
    shares_left, vectors = np.linalg.eigh(rest.T @ rest)
    is_kept = shares_left > _LEAST_SHARE_LEFT
    return np.asarray(rest @ (vectors[:, is_kept] / np.sqrt(shares_left[is_kept])))


def _noise(basis: Array, known: Array, rest: Array, clusters: Clusters) -> Array:
    """What the clusters' own variation puts into a stratum's mean square.

    `rest` is the residual of the model with all the strata, whose basis is `known`. If each period
    has only one cluster, the two can't be told apart, and all is put down to the periods.
    """
    noise = np.zeros(rest.shape[1])
    freedom = basis.shape[1] - clusters.overlap(basis, known)
    if freedom > TOLERANCE * basis.shape[1]:
        for block in blocks(len(noise), basis.size):
            scores = clusters.sums_of_products(rest[:, block], basis)
            noise[block] = (scores**2).sum(axis=(0, 2)) / freedom
    return noise


def _seen_by_clusters(Z: Array, clusters: Clusters) -> Array:
    """The sandwich's expectation, if the only errors are effects Z with a variance of 1."""
    residuals = Z - clusters.Q @ (clusters.Q.T @ Z)
    return np.asarray(sum(block.sum(axis=0) for block in clusters.sandwiches(residuals)))


@np.errstate(all="ignore")
def _correlation(
    stratum: _Stratum, Q: Array, residuals: Array, noise: Array, excess: Array
) -> _Correlation | None:
    """Weigh the correlations by the likelihood of the stratum's residuals."""
    if stratum.lags is None:
        return None
    in_model, in_stratum = Q.T @ stratum.Z, stratum.basis.T @ stratum.Z
    coordinates = stratum.basis.T @ residuals
    variances, likelihoods = [], []
    for correlation in CORRELATIONS:
        R = correlation**stratum.lags
        values, vectors = np.linalg.eigh(in_stratum @ R @ in_stratum.T)
        variances.append(in_model @ R @ in_model.T / values.mean())
        shape = np.maximum(noise + excess * values[:, None] / values.mean(), 1e-100)
        scale = np.maximum(((vectors.T @ coordinates) ** 2 / shape).mean(axis=0), 1e-100)
        likelihoods.append(-0.5 * np.log(scale * shape).sum(axis=0))
    weights = scipy.special.softmax(np.log(PRIOR)[:, None] + likelihoods, axis=0)
    return _Correlation(np.array(variances), weights)


def _inflation(correlation: _Correlation | None, directions: Array) -> Array:
    """Responses × hypotheses: the factor by which correlated periods raise the variance."""
    if correlation is None:
        return np.ones((1, len(directions)))
    variances = trace(along(directions, correlation.variances))
    floor = TOLERANCE * (directions**2).sum(axis=(1, 2)) + 1e-300
    ratios = np.maximum(variances, floor) / np.maximum(variances[0], floor)
    return np.asarray(np.maximum(np.exp(correlation.weights.T @ np.log(ratios)), 1))


def _without_negative_part(matrices: Array) -> Array:
    if matrices.shape[-1] == 1:
        return np.asarray(np.maximum(matrices, 0))
    values, vectors = np.linalg.eigh(matrices)
    return np.asarray((vectors * np.maximum(values, 0)[..., None, :]) @ vectors.swapaxes(-1, -2))
