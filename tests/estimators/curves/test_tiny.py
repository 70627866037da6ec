"""Tiny surveys, samples that held nothing, and assemblages with one huge dominant."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import poisson

from richness import estimators
from richness.estimators import Note
from tests.support import quietly, warns

ORDERS = (0, 1, 2)


@pytest.mark.parametrize("N", [1_000, 30_000, 10**8])
def test_a_huge_dominant_does_not_widen_a_ratio(N):
    found = estimators.compare([N, 24, 1, 2], [N, 26, 3, 1])
    # The published bootstrap gives 0.52 to 1.92, and tends to be too narrow.
    assert 0.4 < found.lower.item() < 0.52
    assert 1.92 < found.upper.item() < 2.5


def test_a_survey_far_too_small_for_the_coverage_gives_a_ratio_no_limits():
    found = estimators.compare([10**6, 24, 1, 2], [1_000, 26, 3, 1])
    assert np.isnan([found.lower, found.upper]).all()
    assert found.note.item() & Note.NO_UPPER_LIMIT
    assert found.p.item() > 0.9


def test_a_small_survey_that_looks_complete_is_not_called_poorer():
    rng = np.random.default_rng(0)
    shares = np.array([600, 250, 100, 30, 10, 5, 2, 1, 1, 1]) / 1_000
    small, large = rng.multinomial(30, shares, 300), rng.multinomial(3_000, shares, 300)
    with quietly():
        assert (estimators.compare(small, large).p < 0.05).mean() < 0.08


@pytest.mark.parametrize("N", [1_000, 30_000, 10**7])
def test_a_lone_singleton_gives_an_error_of_about_one_species(N):
    counts, coverage = [N, 26, 3, 1], 1 - 1 / (N + 29)
    assert 0.5 < estimators.standardize(counts, coverage=coverage).se.item() < 1.5
    evenness = estimators.evenness(counts, coverage=coverage)
    assert (evenness.se < 0.5 * evenness.estimate).all()


def test_a_single_match_gives_a_diversity_no_upper_limit():
    found = estimators.hill([1, 1, 1, 1, 2])
    assert found.upper[0] == estimators.chao1([1, 1, 1, 1, 2]).upper
    assert np.isnan(found.upper[1:]).all()
    assert (found.note & Note.NO_UPPER_LIMIT).astype(bool).tolist() == [False, True, True]
    assert not (estimators.hill([1, 1, 1, 1, 2], n_boot=0).note & Note.NO_UPPER_LIMIT).any()


def test_the_richness_bounds_the_other_orders_whether_it_is_asked_for_or_not():
    counts = [4, 5, 5, 6, 7, 3, 8, 4, 9, 5, 6, 2]
    found = estimators.hill(counts, order=[0.2, 0])
    assert found.upper[0] <= max(found.upper[1], found.estimate[0] + 1.96 * found.se[0])
    assert estimators.hill(counts, order=0.2).upper.item() == found.upper[0]


@pytest.mark.parametrize(("counts", "is_few"), [([2, 2, 1, 0, 0], True), ([9, 6, 2, 2, 1], False)])
@pytest.mark.parametrize("units", [None, 30])
def test_what_rests_on_the_coverage_notes_too_few_records(counts, is_few, units):
    other = [30, 20, 2, 1, 1]
    for found in (
        estimators.completeness(counts, units),
        estimators.effort(counts, units),
        estimators.summary(counts, units),
        estimators.hill(counts, units),
        estimators.standardize(counts, units, coverage=0.8),
        estimators.standardize(counts, units, n=35),
        estimators.evenness(counts, units, coverage=0.8),
        estimators.compare(counts, other, units, coverage=0.8),
    ):
        assert np.all((found.note & Note.FEW_RECORDS > 0) == is_few)


def test_rarefying_to_a_size_and_a_census_need_no_note():
    assert estimators.standardize([2, 2, 1], n=3).note.item() == 0
    assert estimators.chao1_wor([2, 2, 1], fraction=1).note == 0


@pytest.mark.parametrize("interval", ["analytic", "samples", "bootstrap"])
@pytest.mark.parametrize("n", [1, 6, 15])
def test_samples_that_held_nothing_have_a_diversity_of_zero(n, interval):
    plots = pd.DataFrame(np.zeros((15, 3), int)).richness(species="columns", data="incidence")
    found = plots.standardize(n=n, order=ORDERS, interval=interval)
    assert (found[["estimate", "se", "lower"]] == 0).all(axis=None)
    assert (found["note"] == "empty").all()
    assert found["coverage"].isna().all()
    np.testing.assert_allclose(poisson.pmf(0, found["upper"] * 15 / n), 0.025)


def test_the_mean_over_sites_counts_the_empty_ones():
    found = estimators.standardize([[0, 0, 0], [4, 1, 2]], 15, n=15)
    assert found.estimate.mean() == (0 + 3) / 2


def test_empty_samples_are_not_extrapolated_or_compared():
    with warns("empty"):
        found = estimators.curve([0, 0], 15, sizes=[5, 15, 16])
    np.testing.assert_array_equal(found.estimate, [[0, 0, np.nan]])
    with quietly():
        assert np.isnan(estimators.standardize([0, 0], 15, coverage=0.9).estimate).all()
        assert np.isnan(estimators.standardize([0, 0], n=1).estimate).all()
    with warns("empty"):
        assert np.isnan(estimators.compare([0, 0], [4, 1], 15, n=15).ratio).all()
