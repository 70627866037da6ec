"""Any order, completeness and evenness."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from richness import estimators
from richness.estimators import Note
from tests.support import PROFILES, quietly, warns

X = np.array([1] * 9 + [2] * 4 + [3, 3, 5, 8, 13, 30])
counts = st.lists(st.sampled_from([0, 1, 1, 1, 2, 2, 3, 6]), min_size=1, max_size=12)


@pytest.mark.parametrize("case", PROFILES, ids=lambda case: case["id"])
def test_inext_3d_and_4steps(case):
    data, orders = (case["x"], case["units"]), case["orders"]
    hill = estimators.hill(*data, order=orders)
    np.testing.assert_allclose(
        [hill.observed, hill.estimate], [case["observed"], case["asymptote"]], 1e-6
    )
    curve = estimators.curve(*data, order=orders, sizes=case["sizes"])
    np.testing.assert_allclose(curve.estimate, case["curve"], 1e-6)
    found = estimators.completeness(*data, order=[0, 0.5, 1, 2])
    np.testing.assert_allclose(found.estimate, case["completeness"], 1e-6)


@pytest.mark.parametrize("units", [None, 40])
@pytest.mark.parametrize("order", [0, 1, 2])
def test_figures_are_continuous_in_the_order(order, units):
    orders = [order, order + 1e-7, order + 1e-5, abs(order - 2e-5)]
    for found in (
        estimators.hill(X, units, order=orders),
        estimators.standardize(X, units, order=orders, coverage=0.8),
        estimators.completeness(X, units, order=orders),
    ):
        np.testing.assert_allclose(found.estimate, found.estimate[0], rtol=1e-4)


@given(counts, st.sampled_from([None, 6]))
def test_observed_diversity_does_not_rise_with_the_order(x, units):
    with quietly():
        observed = estimators.hill(x, units, order=np.linspace(0, 5, 21)).observed
    assert (np.diff(observed) < 1e-9).all()


@given(counts, st.sampled_from([None, 6]), st.sampled_from([None, 0.8, 1]))
def test_proportions_stay_within_their_range_or_have_a_note(x, units, coverage):
    with quietly():
        completeness = estimators.completeness(x, units, order=[0, 0.5, 1, 2, 3])
        evenness = estimators.evenness(x, units, order=[0, 0.5, 1, 2], coverage=coverage)
    for found in (completeness, evenness):
        is_missing = (found.note & (Note.EMPTY | Note.TOO_SMALL)).astype(bool)
        assert (np.isnan(found.estimate) == is_missing).all()
        zeros, ones = np.zeros_like(found.estimate), np.ones_like(found.estimate)
        figures = np.array([zeros, found.lower, found.estimate, found.upper, ones])
        assert np.isfinite(found.se[~is_missing]).all()
        assert (np.diff(figures[:, ~is_missing], axis=0) >= 0).all()


def test_completeness_is_the_share_seen_and_the_coverage():
    chao, found = estimators.chao1(X), estimators.completeness(X)
    np.testing.assert_allclose(found.estimate[:2], [chao.observed / chao.estimate, chao.coverage])
    complete = estimators.completeness([5, 9, 30])
    assert (complete.estimate == 1).all()
    assert (complete.lower < 1).all()


def test_evenness_is_of_the_diversities_at_equal_coverage():
    both = [X, np.where(X > 2, X * 2, X)]
    found = estimators.evenness(both)
    lowest = estimators.chao1(both).coverage.min()
    each = estimators.standardize(both, coverage=lowest, order=[0, 1, 2]).estimate
    np.testing.assert_allclose(found.coverage, lowest)
    np.testing.assert_allclose(found.estimate, (each[:, 1:] - 1) / (each[:, :1] - 1))
    limits = estimators.hill(X).estimate
    np.testing.assert_allclose(
        estimators.evenness(X, coverage=1).estimate, (limits[1:] - 1) / (limits[0] - 1)
    )
    np.testing.assert_allclose(estimators.evenness([50] * 6).estimate, 1)
    with warns("too_small"):
        assert np.isnan(estimators.evenness([7]).estimate).all()


def test_an_order_above_every_count_is_not_extrapolated():
    with warns("too_small"):
        found = estimators.curve([1] * 15 + [2, 2, 4], order=[2, 5], sizes=[10, 23, 5_000])
    assert np.isnan(found.estimate).tolist() == [[False] * 3, [False, False, True]]
