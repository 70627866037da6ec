from fractions import Fraction
from math import comb, fsum

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import xlogy
from scipy.stats import hypergeom

from richness import estimators, simulate
from richness.estimators import Note
from richness.estimators._curves import terms
from tests.support import PEERS, quietly, warns

ORDERS = (0, 1, 2)
CASES = [case for case in PEERS if "curve" in case]
X = np.array([1] * 9 + [2] * 4 + [3, 3, 5, 8, 13, 30])


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["id"])
def test_inext(case):
    for point in case["curve"]:
        ours = estimators.curve(
            case["x"], case["units"], order=point["order"], sizes=point["n"], n_boot=0
        )
        assert ours.estimate.item() == pytest.approx(point["estimate"], abs=2e-6)
        assert ours.coverage.item() == pytest.approx(point["coverage"], abs=1e-6)
    hill = estimators.hill(case["x"], case["units"], n_boot=0)
    np.testing.assert_allclose(hill.estimate, case["hill"], atol=2e-6)


def test_rarefaction_is_the_mean_of_subsamples():
    m = 25
    kept = np.random.default_rng(0).multivariate_hypergeometric(X, m, 40_000)
    p = kept / m
    means = (kept > 0).sum(1).mean(), np.exp(-xlogy(p, p).sum(1).mean()), 1 / (p**2).sum(1).mean()
    ours = estimators.curve(X, order=ORDERS, sizes=m, n_boot=0)
    np.testing.assert_allclose(ours.estimate[:, 0], means, rtol=0.004)
    next_is_new = ((X - kept) * (kept == 0)).sum(1).mean() / (X.sum() - m)
    assert 1 - ours.coverage[0, 0] == pytest.approx(next_is_new, rel=0.01)


def test_rarefaction_is_the_mean_of_subsets_of_samples():
    rng = np.random.default_rng(0)
    table = rng.random((9, 30)) < rng.beta(1, 3, 30)
    kept = table[rng.random((20_000, 9)).argsort(1)[:, :4]].sum(1)
    ours = estimators.curve(table.sum(0), 9, sizes=4, n_boot=0)
    assert ours.estimate.item() == pytest.approx((kept > 0).sum(1).mean(), rel=0.004)


@pytest.mark.parametrize("n", [2, 7, 60, 3_000, 10**7, 10**13])
def test_the_chance_of_losing_a_species_keeps_its_digits(n):
    for x in {1, 2, min(n, 45)}:
        for m in {1, n // 3 + 1, n - 1}:
            exact = 1 - Fraction(comb(n - m, x), comb(n, x))
            ours = -np.expm1(terms.log_chance_lost(*np.array([[x], [m], [n]], float)))
            assert ours.item() == pytest.approx(float(exact), rel=1e-11)


@pytest.mark.parametrize(
    ("x", "m", "n"),
    [
        (1, 1, 2),
        (5, 9, 10),
        (40, 30, 100),
        (500, 511, 1000),
        (513, 500, 1000),
        (300, 9_000, 10**4),
        (9_990, 200, 10**4),
        (3_000, 3_000, 30_000),
    ],
)
@pytest.mark.parametrize("order", [0.3, 1, 1.5, 4])
def test_the_expected_weight_of_a_species(x, m, n, order):
    j = np.arange(x + 1)
    ours = terms.mean_weight(*np.array([[x], [m], [n], [1]], float), order)
    weights = xlogy(j, j) if order == 1 else j ** float(order)
    assert ours.item() == pytest.approx(hypergeom.pmf(j, n, x, m) @ weights, rel=1e-8, abs=1e-12)


@pytest.mark.parametrize("n", [2, 50, 10**6])
@pytest.mark.parametrize("A", [0, 0.2, 0.7, 0.9, 0.999, 0.99998])
def test_the_series_of_the_entropy_estimator(A, n):
    r = np.arange(1, 40 / (1 - A))
    with np.errstate(all="ignore"):
        ours = terms.unseen_series(np.array([A / (1 - A)]), np.array([n]), 1) / n
    assert ours.item() == pytest.approx(fsum(A**r / (n - 1 + r)), rel=1e-8)


def test_deep_samples():
    x = [60 * 200_000, 60 * 49_990] + [1] * 10
    curve = estimators.curve(x, order=ORDERS, n_boot=20)
    p = np.array(x) / sum(x)
    np.testing.assert_allclose(curve.estimate[:, 0], 1, rtol=1e-9)
    np.testing.assert_allclose(curve.estimate[:, 19], [12, np.exp(-p @ np.log(p)), 1 / (p @ p)])
    assert (np.diff(curve.estimate) >= 0).all()


def test_millions_of_unseen_species_are_not_drawn_one_by_one():
    for units in (None, 50):
        curve = estimators.curve(np.ones(20_000, int), units, interval="bootstrap", n_boot=3)
        assert np.isfinite(curve.se).all()


@given(
    st.lists(st.sampled_from([0, 1, 1, 1, 2, 2, 3, 6]), min_size=1, max_size=12),
    st.sampled_from([None, 6, 9]),
    st.sampled_from(["analytic", "bootstrap"]),
)
def test_curves_rise_to_the_hill_numbers(x, units, interval):
    options = {"order": ORDERS, "interval": interval, "n_boot": 5}
    with quietly():
        curve = estimators.curve(x, units, **options)
        hill = estimators.hill(x, units, **options)
        standard = estimators.standardize(x, units, **options)
    if sum(x) < (1 if units else 2):
        assert np.isnan(curve.estimate).all()
        return
    assert (np.diff(curve.estimate) > -1e-9).all()
    assert (np.diff(curve.coverage) > -1e-9).all()
    assert not (curve.estimate[:, -1] > hill.estimate + 1e-9).any()
    np.testing.assert_allclose(curve.estimate[:, 19], hill.observed)
    assert hill.lower[0] >= hill.observed[0]
    for result in (curve, hill, standard):
        assert not np.isinf([result.estimate, result.se, result.upper]).any()
        assert not ((result.lower > result.estimate + 1e-9) | (result.lower < 0)).any()


@pytest.mark.parametrize("units", [None, 15])
def test_bootstrap_bands_match_the_spread_between_surveys(units):
    chances = simulate.detection(simulate.lognormal(120, 1, rng=1), 0.15)
    if units:
        x = simulate.incidence(chances, units, surveys=400, frequencies=True, rng=2).to_numpy()
    else:
        x = simulate.abundance(chances, 300, surveys=400, rng=2).to_numpy()
    n, options = units or 300, {"order": ORDERS, "interval": "bootstrap", "n_boot": 25}
    for result in (
        estimators.curve(x, units, sizes=[n // 3, n, 2 * n], **options),
        estimators.standardize(x, units, coverage=0.8, **options),
    ):
        np.testing.assert_allclose(result.se.mean(0), result.estimate.std(0), rtol=0.25)


def test_the_bootstrap_is_that_of_the_paper():
    n, f0 = 79, 78 / 79 * 9**2 / 8
    missing, p = 9 / n * n * f0 / (n * f0 + 9), X / n
    p = p * (1 - missing / (p * (1 - p) ** n).sum() * (1 - p) ** n)
    drawn = np.random.default_rng(1).multinomial(n, [*p, *[missing / 10] * 10], 20_000)
    simpson = n * (n - 1) / (drawn * (drawn - 1)).sum(1)
    assert estimators.hill(X, interval="bootstrap", n_boot=20_000).se[2] == pytest.approx(
        simpson.std(), rel=0.03
    )
    at_n = estimators.curve(X, sizes=n, interval="bootstrap", n_boot=20_000)
    assert at_n.se.item() == pytest.approx((drawn > 0).sum(1).std(), rel=0.03)


@pytest.mark.parametrize("interval", ["analytic", "bootstrap"])
def test_an_assemblage_does_not_depend_on_the_others(interval):
    both = estimators.curve([X[::-1] * 2, X], order=ORDERS, interval=interval, n_boot=20)
    alone = estimators.curve(X, order=ORDERS, interval=interval, n_boot=20)
    np.testing.assert_allclose(both.se[1], alone.se, atol=1e-9)


@pytest.mark.parametrize("units", [None, 40])
@pytest.mark.parametrize("coverage", [0.5, 0.8, 0.895, 0.97])
def test_standardizing_inverts_the_coverage_curve(coverage, units):
    found = estimators.standardize(X, units, coverage=coverage, order=ORDERS, n_boot=0)
    there = estimators.curve(X, units, sizes=found.n[0], order=ORDERS, n_boot=0)
    np.testing.assert_allclose([found.coverage, there.coverage[:, 0]], coverage)
    np.testing.assert_allclose(found.estimate, there.estimate[:, 0])


def test_the_default_coverage_is_the_least_at_twice_the_size():
    fewer_singletons = np.where(np.arange(len(X)) < 4, 2, X)
    found = estimators.standardize([X, fewer_singletons], n_boot=0)
    n, f0 = 79, 78 / 79 * 9**2 / 8
    np.testing.assert_allclose(found.coverage, 1 - 9 / n * (n * f0 / (n * f0 + 9)) ** (n + 1))
    assert (found.n[0, 0], found.note[0, 0]) == (2 * n, 0)


def test_one_tiny_sample_gets_a_warning():
    with warns(r"\[1\], with n = 4, holds the common coverage down"):
        estimators.standardize([X * np.where(X > 2, 9, 1), np.arange(19) < 4], n_boot=0)


def test_a_coverage_that_one_sample_exceeds_is_compared_at_one_sample():
    with warns("One sample already passes the coverage of 0.200"):
        found = estimators.standardize([4, 4, 4, 1], 4, coverage=0.2, n_boot=0)
    assert (found.n.item(), found.estimate.item()) == (1, pytest.approx(13 / 4))


def test_effort_reaches_the_share():
    effort = estimators.effort(X, completeness=0.9)
    assert effort.target == pytest.approx(0.9 * (19 + 78 / 79 * 81 / 8))
    there = estimators.curve(X, sizes=effort.n + effort.additional, n_boot=0)
    assert there.estimate.item() == pytest.approx(effort.target)
    assert effort.note == there.note.item() == Note.FAR_EXTRAPOLATION
    assert estimators.effort(X, completeness=0.5).additional == 0


def test_simpson_diversity_of_singletons_has_no_finite_value():
    with warns("too_small"):
        hill = estimators.hill([1, 1, 1])
    assert np.isnan(hill.estimate).tolist() == [False, False, True]


@pytest.mark.parametrize(
    ("function", "options", "message"),
    [
        (estimators.curve, {"order": -1}, "order must be"),
        (estimators.hill, {"order": []}, "order must be"),
        (estimators.curve, {"sizes": [5, 0]}, "can't be 0"),
        (estimators.curve, {"sizes": "40"}, "can't be '40'"),
        (estimators.standardize, {"n": 5, "coverage": 0.9}, "not both"),
        (estimators.standardize, {"coverage": 95}, "between 0 and 1"),
        (estimators.effort, {"completeness": 1}, "between 0 and 1"),
        (estimators.curve, {"sizes": range(1, 10**5)}, "more than the limit"),
    ],
)
def test_bad_options(function, options, message):
    with pytest.raises(ValueError, match=message):
        function(np.ones((1_000, 3)), **options)
