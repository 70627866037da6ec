"""Beta with equal weights, against every way to thin a small table and against known truths."""

from itertools import combinations, product

import numpy as np
import pytest
from scipy.special import entr
from scipy.stats import hypergeom

from richness.estimators import Note, shared
from richness.estimators._beta.thinning import RandomCounts
from tests.support import quietly, warns

ZIPF = 1 / np.arange(1, 301) / (1 / np.arange(1, 301)).sum()


def test_sums_of_thinned_counts_are_convolutions_of_hypergeometric_ones():
    x, m, n = np.array([7, 30, 2]), np.array([20, 20, 20]), np.array([20, 200, 45])
    each = RandomCounts.thinned(x, m, n)
    chances = [hypergeom.pmf(np.arange(45), *given) for given in zip(n, x, m, strict=True)]
    two = np.convolve(chances[0], chances[1])
    total = each.sums(np.arange(3), np.zeros(3, int))
    np.testing.assert_allclose(
        total.low_chances()[0], np.convolve(two, chances[2])[:45], atol=1e-12
    )
    without_last = total - each[np.array([2])]
    np.testing.assert_allclose(without_last.low_chances()[0], two[:45], atol=1e-12)


@pytest.mark.parametrize(("x", "m", "n"), [(500, 100, 1000), (999, 100, 1000), (40, 99, 100)])
def test_a_high_count_keeps_its_mean_and_variance_and_its_range(x, m, n):
    count = RandomCounts.thinned(*np.array([[x], [m], [n]]))
    values, weights = count.three_points(np.array([0]), np.array([m]))
    moments = [(weights * values**power).sum() for power in range(3)]
    np.testing.assert_allclose(moments, [hypergeom.moment(k, n, x, m) for k in range(3)])
    assert values.max() <= m


def test_alpha_is_that_of_the_mean_over_all_ways_to_thin():
    small, large = np.array([3, 1, 1, 0, 0]), np.array([1, 0, 4, 2, 2])
    individuals = np.repeat(np.arange(5), large)
    thinned = [np.bincount(kept, minlength=5) for kept in combinations(individuals, 5)]
    joint = np.array([np.append(small, each) for each in thinned]) / 10
    expected = [(joint > 0).sum(1).mean(), np.exp(entr(joint).sum(1).mean())]
    expected.append(1 / (joint**2).sum(1).mean())
    found = shared.beta([small, large], weights="equal")
    np.testing.assert_allclose(found["alpha"].estimate, np.array(expected) / 2)


@pytest.mark.parametrize("coverage", [None, 0.7, 0.97, 1])
def test_at_equal_totals_the_weights_make_no_difference(coverage):
    rng = np.random.default_rng(0)
    counts = rng.multinomial(400, [ZIPF, np.roll(ZIPF, 3), np.roll(ZIPF, 9)], (4, 3))
    by_counts, equal = (
        shared.beta(counts, order=[0, 0.5, 1, 2, 3], coverage=coverage, weights=weights)
        for weights in ("counts", "equal")
    )
    for measure in by_counts:
        found, expected = np.array(equal[measure]), np.array(by_counts[measure])
        np.testing.assert_allclose(found[..., 2:], expected[..., 2:], rtol=1e-6)
        # Below order 1, equal weights give beta a wider interval.
        np.testing.assert_allclose(found[:3], expected[:3], rtol=1e-6)
        assert (equal[measure].upper >= by_counts[measure].upper - 1e-6).all()


def test_the_observed_figures_are_the_classic_indices_of_proportions():
    x = np.array([[50, 30, 20, 0, 0], [1, 3, 0, 2, 4]])
    p = x / x.sum(axis=1, keepdims=True)
    horn = 1 - (entr(p.mean(axis=0)).sum() - entr(p).sum() / 2) / np.log(2)
    morisita_horn = 2 * p[0] @ p[1] / (p**2).sum()
    found = shared.beta(x, weights="equal")
    np.testing.assert_allclose(1 - found["sorensen"].observed, [4 / 7, horn, morisita_horn])


def test_one_community_at_1000_and_10000_individuals():
    counts = np.random.default_rng(1).multinomial([1_000, 10_000], ZIPF, (20, 2))
    with warns('unequal totals.*weights="equal"'):
        by_counts = shared.beta(counts)["sorensen"]
    assert (by_counts.note & Note.UNEQUAL_EFFORT).all()
    assert (by_counts.lower > 0.05).all()
    equal = shared.beta(counts, weights="equal")["sorensen"]
    assert (equal.estimate.mean(axis=0) < 0.03).all()
    assert (equal.lower > 0).mean() < 0.08
    assert not equal.note.any()


def test_a_real_difference_is_found_and_its_standard_error_is_its_spread():
    own = ZIPF * (np.arange(300) % 3 == 1)
    p = np.array([np.append(ZIPF, 0 * own), np.append(ZIPF - own, own)])
    counts = np.random.default_rng(2).multinomial([500, 5_000], p, (200, 2))
    found = shared.beta(counts, weights="equal", coverage=0.7)
    # So large a survey has the expected counts, at equal effort.
    truth = shared.beta(np.round(p * 1e8), coverage=0.7, n_boot=0)
    for measure in ("gamma", "alpha", "beta"):
        each = found[measure]
        np.testing.assert_allclose(each.estimate.mean(axis=0), truth[measure].estimate, rtol=0.02)
        np.testing.assert_allclose(each.se.mean(axis=0), each.estimate.std(axis=0), rtol=0.25)


@pytest.mark.parametrize(
    ("totals", "noted"),
    [
        ([1000, 1300], [False, False, False]),
        ([1000, 1500], [False, False, True]),
        ([1000, 2000], [True, True, True]),
        ([8, 14], [False, False, False]),
        ([900, 1000, 1100, 1200, 800], [False, False, False]),
    ],
)
def test_only_totals_that_are_unequal_enough_to_matter_are_noted(totals, noted):
    counts = np.random.default_rng(3).multinomial(totals, ZIPF)
    with quietly():
        note = shared.beta(counts)["beta"].note
    assert (note & Note.UNEQUAL_EFFORT > 0).tolist() == noted


@pytest.mark.parametrize("weights", ["counts", "equal"])
@pytest.mark.parametrize("coverage", [None, 0.9, 1])
def test_every_tiny_table_has_usable_figures_or_a_note(weights, coverage):
    sites = np.array(list(product([0, 1, 2, 5], repeat=3)))
    counts = np.array(list(product(sites[(np.diff(sites) >= 0).all(axis=1)], sites)))
    with quietly():
        found = shared.beta(counts, order=[0, 1, 2, 3], coverage=coverage, weights=weights)
    has_figures = found["beta"].note & (Note.EMPTY | Note.TOO_SMALL) == 0
    for each in found.values():
        figures = np.array([each.lower, each.estimate, each.upper, each.se])[:, has_figures]
        assert ((figures >= 0) & (figures < 1e4)).all()
    is_above = found["alpha"].estimate > found["gamma"].estimate + 1e-6
    assert (found["alpha"].note[is_above] & Note.ALPHA_ABOVE_GAMMA).all()
