"""The shared-species estimators against papers, peers and separate calculations."""

import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from richness.estimators import Note, shared
from tests.support import PEERS, pair_counts, quietly, refused, warns

PAIRS = [case for case in PEERS if "y" in case]
NO_ESTIMATE = Note.EMPTY | Note.TOO_SMALL


@pytest.mark.parametrize("case", PAIRS, ids=lambda case: str(case["id"]))
def test_peers(case):
    results = shared.estimate(case["x"], case["y"], case["units"])
    for method, expected in case["expected"].items():
        ours = {name: getattr(results[method], name) for name in expected}
        assert ours == pytest.approx(expected, abs=0.002)
    if "chao_jaccard" in case:
        ours = shared.similarity(case["x"], case["y"], n_boot=0)["chao_jaccard"]
        assert ours.estimate == pytest.approx(case["chao_jaccard"], abs=1e-6)


def test_the_estuaries_published_tally():
    rare = [(1, 1)] * 4 + [(1, 2), (1, 5), (3, 1), (3, 2)] * 2
    rare += [(2, 1), (5, 1), (9, 1), (3, 7), (5, 9), (6, 4), (8, 10), (9, 3), (9, 4)]
    x_left, y_left = np.array([3358, 558]) - np.sum(rare, axis=0)
    x, y = np.transpose([*rare, *[(50, 50)] * 90, (x_left, 0), (0, y_left)])
    summary = shared.summary(x, y)
    assert (summary.rare_n_a, summary.rare_n_b, summary.rare_observed) == (3358, 558, 21)
    assert summary[-5:-1] == pytest.approx([0.8596, 0.7328, 1.0072, 0.4574], abs=5e-5)
    published = {
        "homogeneous": 114.43,
        "ace": 133.92,
        "ace_1995": 127.68,
        "ace_independent": 123.23,
    }
    results = shared.estimate(x, y, methods=published)
    assert {name: round(result.estimate, 2) for name, result in results.items()} == published
    assert shared.ace(x, y, interval="bootstrap").se == pytest.approx(20, rel=0.2)


X, Y = np.indices((11, 11)).reshape(2, -1) + 1
V = np.random.default_rng(3).poisson(40 / (X + Y / 2) ** 1.3 / np.sqrt(Y) + 0.2) + 0.0


def _ace(v):
    """Chao et al. (2000), on the sizes of the 11 × 11 classes, with n1 and n2 held fixed."""
    rare = (X <= 10) & (Y <= 10)
    n1, n2, r = (V * rare) @ X, (V * rare) @ Y, v * rare
    w1, w2 = n1 / (n1 - 1), n2 / (n2 - 1)
    T10, T01, T11 = r @ X, r @ Y, r @ (X * Y)
    C = 1 - (r @ (Y * (X == 1)) + r @ (X * (Y == 1)) - r[0]) / T11
    N = r.sum() / C
    G1 = N * w1 * (r @ (X * (X - 1) * Y)) / (T10 * T11) - 1
    G2 = N * w2 * (r @ (X * Y * (Y - 1))) / (T01 * T11) - 1
    G12 = N**2 * w1 * w2 * (r @ (X * (X - 1) * Y * (Y - 1))) / (T10 * T01 * T11)
    G12 -= N * T11 / (T10 * T01) + G1 + G2
    return v.sum() - r.sum() + N + (r @ (X == 1) * G1 + r @ (Y == 1) * G2 + r[0] * G12) / C


def _chao2_wor(v):
    f, (k1, k2), (r1, r2) = v.reshape(11, 11), (19 / 20, 29 / 30), (0.4 / 0.6, 0.25 / 0.75)
    rows, columns = f.sum(axis=1), f.sum(axis=0)
    both = 4 * f[1, 1] / (k1 * k2) + 2 * r2 * f[1, 0] / k1 + 2 * r1 * f[0, 1] / k2
    return (
        v.sum()
        + rows[0] ** 2 / (2 * rows[1] / k1 + r1 * rows[0])
        + columns[0] ** 2 / (2 * columns[1] / k2 + r2 * columns[0])
        + f[0, 0] ** 2 / (both + r1 * r2 * f[0, 0])
    )


@pytest.mark.parametrize(
    ("method", "options", "formula"),
    [("ace", {}, _ace), ("chao2_wor", {"units": (20, 30), "fraction": (0.4, 0.25)}, _chao2_wor)],
)
def test_standard_errors_match_finite_differences(method, options, formula):
    slopes = np.array([(formula(V + h) - formula(V - h)) / 2e-5 for h in np.eye(121) * 1e-5])
    se = math.sqrt(V @ slopes**2 - (V @ slopes) ** 2 / formula(V))
    result = getattr(shared, method)(X.repeat(V.astype(int)), Y.repeat(V.astype(int)), **options)
    assert (result.estimate, result.se) == pytest.approx((formula(V), se))


@pytest.mark.parametrize("options", [{}, {"units": (20, 30), "fraction": (0.4, 0.25)}])
def test_bootstrap_agrees_with_the_delta_method_in_large_samples(options):
    x, y = X.repeat(V.astype(int) * 30), Y.repeat(V.astype(int) * 30)
    analytic = shared.estimate(x, y, **options)
    for method, drawn in shared.estimate(
        x, y, interval="bootstrap", n_boot=1000, **options
    ).items():
        assert drawn.se == pytest.approx(analytic[method].se, rel=0.12), method


def test_normal_intervals():
    x, y = X.repeat(V.astype(int)), Y.repeat(V.astype(int))
    result = shared.beta_binomial_wor1(x, y, 20, fraction=0.4)
    assert result[3:5] == pytest.approx(result.estimate + 1.959964 * result.se * np.array([-1, 1]))


def test_special_cases_by_hand():
    fallback = shared.ace([1, 1, 5, 20], [1, 4, 1, 20])
    assert fallback.estimate == pytest.approx(4 + 26 / 27 + 25 / 26)
    assert fallback.note == Note.FALLBACK | Note.LOW_COVERAGE
    assert shared.ace([20, 1], [1, 20]).estimate == 2
    assert shared.chao1([1, 1, 3], [2, 3, 3], small_sample=False).estimate == 4
    assert shared.chao1([1, 3], [2, 5]).coverage == pytest.approx(1 - 2 / 17)
    no_doubletons = shared.beta_binomial_wor1([1, 1, 1], [3, 3, 3], 4, fraction=(0.25, 0.5))
    assert no_doubletons.estimate == pytest.approx(3 + 3 / 4 * 0.75 * 2 / 0.25)


def test_interval_where_nothing_is_unseen():
    p = 1 - (1 - np.exp([-2, -3])) * (1 - np.array([math.exp(-2), 0]))
    se = math.sqrt(p @ (1 - p))
    upper = (2 + 1.959964 * se) / (1 - p.mean())
    assert shared.chao1([2, 3, 1], [2, 11, 0])[1:5] == pytest.approx((2, se, 2, upper))


def test_pairs_without_an_estimate():
    with warns(r"2 of 3 pairs.*empty: \[1\]; too_small: \[2\]"):
        result = shared.chao1([2, 1, 0], [[0, 0, 4], [0, 0, 0], [1, 0, 0]])
    np.testing.assert_array_equal(np.array(result[:5])[:, 0], [0, 0, np.nan, 0, np.nan])
    assert np.isnan(result.estimate[1:]).all()
    assert result.note.tolist() == [Note.NONE_SHARED, Note.EMPTY, Note.TOO_SMALL]


def all_estimates(x, y, units, interval, fraction=(0.3, 0.6)):
    options = {"interval": interval, "n_boot": 20, "fraction": fraction if units else None}
    with quietly():
        return shared.estimate(x, y, units, **options)


@pytest.mark.parametrize("interval", ["analytic", "bootstrap"])
@pytest.mark.parametrize("units", [None, 9])
@pytest.mark.parametrize(
    ("x", "y", "observed"),
    [
        ([1, 2, 3, 4, 6, 9], [0, 0, 1, 2, 2, 5], 4),
        ([0, 1, 3, 2, 3], [1, 3, 2, 2, 3], 4),
        ([2, 1, 0, 1, 0], [1, 0, 1, 0, 3], 1),
    ],
)
def test_hard_pairs(x, y, observed, units, interval):
    back = all_estimates(y, x, units, interval, (0.6, 0.3))
    for method, result in all_estimates(x, y, units, interval).items():
        assert observed == result.observed <= result.lower <= result.estimate <= result.upper < 1e4
        assert result[:5] == pytest.approx(back[method][:5])


@given(pair_counts, st.sampled_from([None, (12, 15)]), st.sampled_from(["analytic", "bootstrap"]))
def test_results_are_symmetric_and_ordered(counts, units, interval):
    x, y = counts
    swapped_units = None if units is None else units[::-1]
    back = all_estimates(y, x, swapped_units, interval, (0.6, 0.3))
    for method, result in all_estimates(x, y, units, interval).items():
        np.testing.assert_allclose(result[:5], back[method][:5], atol=1e-6)
        assert result.note == back[method].note
        if result.note & Note.NO_UPPER_LIMIT:
            assert result.observed <= result.lower <= result.estimate
            assert np.isnan(result.upper)
        elif not result.note & (NO_ESTIMATE | Note.NONE_SHARED):
            assert result.observed <= result.lower <= result.estimate <= result.upper < math.inf


@given(pair_counts, st.sampled_from(["analytic", "bootstrap"]))
def test_a_census_gives_the_observed_count(counts, interval):
    seen = np.count_nonzero(counts.min(axis=0))
    for method, result in all_estimates(*counts, 12, interval, 1).items():
        if "wor" in method and not result.note & Note.EMPTY:
            assert result[:5] == (seen, seen, 0, seen, seen)


@pytest.mark.parametrize("interval", ["analytic", "bootstrap"])
@pytest.mark.parametrize("units", [None, 30])
def test_all_pairs_equal_one_at_a_time(units, interval):
    counts = np.random.default_rng(0).poisson(np.linspace(0.1, 6, 30), (18, 30))
    together = all_estimates(counts[:, None], counts, units, interval)
    for i, j in [(0, 1), (17, 3), (5, 5), (8, 16)]:
        for method, alone in all_estimates(counts[i], counts[j], units, interval).items():
            assert [field[i, j] for field in together[method]] == pytest.approx(list(alone))


def test_huge_counts_stay_exact():
    big = 2**45 + 1
    summary = shared.summary([[big, big, 1, 2]] * 20, np.array([[[big, 1, 3, 2]]] * 20))
    assert set(summary.n_a.flat) == {2 * big + 3}
    assert set(summary.rare_n_a.flat) == {3}


def test_refusals():
    with refused("by position"):
        shared.chao1(pd.Series({"a": 1, "b": 2}), pd.Series({"b": 1, "a": 2}))
    with refused("2 species and y has 3"):
        shared.chao1([1, 2], [1, 2, 3])
    with refused("all 4 samples"):
        shared.chao2([1, 2], [1, 5], (9, 4))
    with pytest.raises(ValueError, match="tuple of two"):
        shared.chao2([1, 2], [1, 2], (4, 4, 4))
    with pytest.raises(ValueError, match="cutoff for pairs"):
        shared.ace([1, 2], [1, 2], cutoff=500)
    with pytest.raises(ValueError, match="limit of 60,000,000"):
        shared.chao1(np.ones((9000, 1, 1)), np.ones((9000, 1)))
