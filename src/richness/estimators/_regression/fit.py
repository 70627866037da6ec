"""Fit by least squares, and test contrasts and terms by the most cautious of several variances."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import scipy

from richness._counts.arrays import Array, blocks
from richness.estimators._engine.uncertainty import NORMAL_FREEDOM
from richness.estimators._regression.clusters import TOLERANCE, Clusters, Freedom, along, trace
from richness.estimators._regression.periods import Periods, SharedEffect

_ROUNDING = 1e-12
"""An estimate below this is 0, even if its variance is 0 too."""
_TINY = 1e-100


class ContrastTests(NamedTuple):
    """Each field is contrasts × responses. A contrast that rests on one cluster has a NaN test."""

    coefficient: Array
    se: Array
    lower: Array
    upper: Array
    p: Array


class TermTest(NamedTuple):
    """An F test for each response. It is NaN if a part of the term rests on one cluster."""

    statistic: Array
    df1: Array
    df2: Array
    p: Array


class _Variance(NamedTuple):
    """One estimate of some hypotheses' variances. All fields start with responses × hypotheses."""

    matrix: Array
    freedom: Freedom
    share_of_sandwich: Array | float = 0.0
    """The rest is a mean square times a known matrix."""


class Regression:
    """The fit of each column of `responses` to a `design` of full rank.

    `sampling_variances` are those of the responses, from their counts. `clusters` numbers each
    assemblage's cluster from 0, and `effects` are what the assemblages of one period share.
    """

    def __init__(
        self,
        design: Array,
        responses: Array,
        sampling_variances: Array,
        clusters: Array | None = None,
        effects: Sequence[SharedEffect] = (),
    ) -> None:
        Q, self._R = np.linalg.qr(design)
        self._coordinates = Q.T @ responses
        residuals = responses - Q @ self._coordinates
        self._residual_freedom = Q.shape[0] - Q.shape[1]
        self._has_clusters = clusters is not None
        self._clusters = Clusters(Q, np.arange(len(Q)) if clusters is None else clusters)
        self._periods = Periods(effects, self._clusters, residuals)
        self._exact = self._clusters.fitted_exactly.T @ self._clusters.fitted_exactly
        self._sandwich = np.concatenate(list(self._clusters.sandwiches(residuals)))
        if clusters is None:  # A level with one assemblage borrows the others' variance.
            pooled = (residuals**2).sum(axis=0) / self._residual_freedom
            self._sandwich += pooled[:, None, None] * self._exact
        self._sampling = (Q.T * sampling_variances.T[:, None]) @ Q

    @property
    def estimated_effects(self) -> list[int]:
        """The positions of the effects whose variance could be estimated."""
        return [stratum.position for stratum in self._periods.strata]

    def confounded(self, contrasts: Array) -> dict[int, Array]:
        """For each effect that the model leaves nothing of, which contrasts take it up."""
        directions = self._directions(contrasts)[:, None]
        least = TOLERANCE * (directions**2).sum(axis=(1, 2))
        absorbed = self._periods.absorbed
        return {j: trace(along(directions, absorbed[j])) > least for j in absorbed}

    @np.errstate(all="ignore")
    def test(self, contrasts: Array, level: float) -> ContrastTests:
        """Test each row of `contrasts` by a t test."""
        directions = self._directions(contrasts)[:, None]
        freedom = self._freedom(directions)
        value = directions[:, 0] @ self._coordinates
        magnitude = np.where(np.abs(value) < _ROUNDING, 0, np.abs(value))
        se, half_width, p = np.zeros((3, *value.shape))
        for block in blocks(len(directions), 10 * self._coordinates.size):
            own = Freedom(freedom.of_matrix[block], freedom.of_trace[block])
            for variance in self._variances(directions[block], own):
                each = np.sqrt(np.maximum(variance.matrix[..., 0, 0], 0))
                df = variance.freedom.of_matrix
                reach = scipy.special.stdtrit(df, 0.5 + level / 2) * each
                tail = scipy.special.stdtr(df, -magnitude[block].T / np.maximum(each, _TINY))
                se[block] = np.maximum(se[block], each.T)
                half_width[block] = np.maximum(half_width[block], reach.T)
                p[block] = np.maximum(p[block], 2 * tail.T)
        is_untested = self._rests_on_one_cluster(directions)
        se[is_untested] = half_width[is_untested] = p[is_untested] = np.nan
        return ContrastTests(value, se, value - half_width, value + half_width, p)

    def hypothesis(self, columns: Array, beside: Array) -> Array:
        """The contrasts that are 0 if the design's `columns` add nothing to those `beside` them.

        A constant counts among the latter if the design holds one, even without an intercept.
        """
        Q, R = self._clusters.Q, self._R / np.linalg.norm(self._R, axis=0)
        others = np.linalg.qr(R[:, beside])[0]
        constant = Q.sum(axis=0) / np.sqrt(len(Q))
        rest = constant - others @ (others.T @ constant)
        if constant @ constant > 1 - TOLERANCE and rest @ rest > TOLERANCE:
            others = np.column_stack([others, rest / np.linalg.norm(rest)])
        own = np.linalg.qr(R[:, columns])[0]
        vectors, values, _ = np.linalg.svd(own - others @ (others.T @ own), full_matrices=False)
        return np.asarray(vectors[:, values > _ROUNDING].T @ self._R)

    @np.errstate(all="ignore")
    def test_jointly(self, contrasts: Array) -> TermTest:
        """Test that all rows of `contrasts` are 0. Only the space that they span matters."""
        directions = np.linalg.qr(self._directions(contrasts).T)[0].T[None]
        if self._rests_on_one_cluster(directions)[0]:
            return TermTest._make(np.full((4, self._coordinates.shape[1]), np.nan))
        values = (directions[0] @ self._coordinates).T
        values[np.linalg.norm(values, axis=1) < _ROUNDING] = 0
        variances = self._variances(directions, self._freedom(directions))
        by_counts, *tests = np.array([_f_test(values, each) for each in variances])
        tests_by_field = np.swapaxes(tests, 0, 1)
        # Where all p-values underflow, the smallest statistic is the most cautious.
        most_cautious = np.lexsort((-tests_by_field[0], tests_by_field[3]), axis=0)[-1]
        statistic, df1, df2, p = tests_by_field[:, most_cautious, np.arange(len(values))]
        # The counts' own test has no finite df2, so it is put on the scale of the other.
        is_floored = by_counts[3] > p
        p = np.maximum(p, by_counts[3])
        share = scipy.special.betaincinv(df2 / 2, df1 / 2, p)
        statistic = np.where(is_floored, df2 / df1 * (1 - share) / share, statistic)
        return TermTest(statistic, df1, df2, p)

    def _directions(self, contrasts: Array) -> Array:
        return np.asarray(scipy.linalg.solve_triangular(self._R, contrasts.T, trans="T").T)

    def _exact_share(self, directions: Array) -> Array:
        """The share of each hypothesis that is fitted exactly, so that no residual shows it."""
        return np.asarray(trace(along(directions, self._exact)) / (directions**2).sum(axis=(1, 2)))

    def _rests_on_one_cluster(self, directions: Array) -> Array:
        return self._has_clusters & (self._exact_share(directions) > TOLERANCE)

    def _freedom(self, directions: Array) -> Freedom:
        has_residuals = self._exact_share(directions) < 1 - TOLERANCE
        found = self._clusters.freedom(directions)
        return Freedom._make(np.where(has_residuals, found, self._residual_freedom))

    def _variances(self, directions: Array, freedom: Freedom) -> list[_Variance]:
        """The variances from the counts, the clusters, the periods, and the last two together.

        A few sites or years may fit the model closely by chance, so a test must pass by each.
        """
        normal = np.array(NORMAL_FREEDOM)
        sandwich = along(directions, self._sandwich)
        found = [
            _Variance(along(directions, self._sampling), Freedom(normal, normal)),
            _Variance(sandwich, freedom, 1.0),
        ]
        strata = self._periods.variances(directions)
        if not strata:
            return found
        alone = np.sum([each.alone for each in strata], axis=0)
        of_periods = _satterthwaite(alone, [(trace(each.alone), each.freedom) for each in strata])
        found.append(_Variance(alone, Freedom(of_periods, of_periods)))
        both = sandwich + np.sum([each.added for each in strata], axis=0)
        parts = [(each.uncertain, each.freedom) for each in strata]
        # Noise was subtracted, which could leave fewer degrees of freedom than either part has.
        joint = Freedom._make(
            np.maximum(
                _satterthwaite(both, [(trace(sandwich), df), *parts]), np.minimum(df, of_periods)
            )
            for df in freedom
        )
        found.append(_Variance(both, joint, trace(sandwich) / np.maximum(trace(both), _TINY)))
        return found


def _satterthwaite(total: Array, parts: Sequence[tuple[Array, Array | int]]) -> Array:
    """The degrees of freedom of a variance, from the size and freedom of each of its parts."""
    size = np.maximum(trace(total), _TINY)
    spread = sum((part / size) ** 2 / df for part, df in parts)
    return np.asarray(1 / np.clip(spread, 1 / NORMAL_FREEDOM, 1))


def _f_test(values: Array, variance: _Variance) -> Array:
    """The fields of `TermTest` for one hypothesis, whose `values` are responses × directions.

    It is Wald's test, referred to Hotelling's distribution (Pustejovsky & Tipton 2018). With too
    few clusters for that, the variances are averaged, and both degrees of freedom are reduced by
    Box's factor, as for repeated measures.
    """
    q = values.shape[1]
    variances, axes = np.linalg.eigh(variance.matrix)
    variances = np.maximum(variances, _TINY)
    eta = variance.freedom.of_matrix
    estimated = 1 + (q - 1) * variance.share_of_sandwich
    wald_df = eta - estimated + 1
    wald = ((values[:, None, None] @ axes)[:, :, 0] ** 2 / variances).mean(axis=2) * wald_df / eta
    box = variances.sum(axis=2) ** 2 / (variances**2).sum(axis=2) / q
    averaged = (values**2).sum(axis=1)[:, None] / variances.sum(axis=2)
    has_enough = wald_df >= estimated / 2
    statistic = np.where(has_enough, wald, averaged)
    df1 = np.where(has_enough, q, box * q) * np.ones_like(statistic)
    df2 = np.where(has_enough, wald_df, np.maximum(box * variance.freedom.of_trace, 1))
    p = np.where(
        df2 < NORMAL_FREEDOM / 2,
        scipy.special.fdtrc(df1, df2, statistic),
        scipy.special.chdtrc(df1, df1 * statistic),
    )
    return np.array([statistic, df1, df2, p])[..., 0]
