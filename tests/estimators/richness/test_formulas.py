"""The estimators against papers, peers and calculations by hand."""

import math

import numpy as np
import pytest
from scipy import optimize

from richness import datasets, estimators
from richness.estimators import Note
from tests.support import PEERS

ONE = [case for case in PEERS if "y" not in case]


@pytest.mark.parametrize("case", ONE, ids=lambda case: str(case["id"]))
def test_spader(case):
    units = [] if case["units"] is None else [case["units"]]
    for method, expected in case["expected"].items():
        result = getattr(estimators, method)(case["x"], *units)._asdict()
        assert {name: result[name] for name in expected} == pytest.approx(expected, abs=0.002)


@pytest.mark.parametrize("case", [c for c in ONE if "vegan" in c], ids=lambda case: str(case["id"]))
def test_vegan(case):
    ours = {
        "chao1_bc": estimators.chao1_bc(case["x"], small_sample=False).estimate,
        "ace": estimators.ace(case["x"]).estimate,
    }
    assert {name: ours[name] for name in case["vegan"]} == pytest.approx(case["vegan"])


@pytest.mark.parametrize(
    ("data", "units", "method", "digits", "published"),
    [
        (datasets.ke_yar_birds, None, "homogeneous", 0, [164]),
        (datasets.ke_yar_birds, None, "ace", 0, [181, 11, 167, 213]),
        (datasets.ke_yar_birds, None, "ace1", 0, [193, 18]),
        (datasets.chung_kang_birds, None, "ace", 2, [162.15, 9.63]),
        (datasets.shakespeare_words, None, "ace", 0, [54_797, 428]),
        (datasets.shakespeare_words, None, "ace1", 0, [70_069, 865]),
        (datasets.paddy_weeds, 12, "chao2", 2, [92.38, 11.27]),
        (datasets.alpine_meadow, 5, "chao2", 2, [36.33, 3.99]),
    ],
)
def test_published_values(data, units, method, digits, published):
    result = estimators.estimate(data(), units, methods=method)[method]
    assert [round(value, digits) for value in result[1 : 1 + len(published)]] == published


def test_published_summaries():
    birds = estimators.summary(datasets.ke_yar_birds())
    assert (birds.n, birds.observed, birds.rare_observed) == (85_867, 155, 59)
    assert (round(birds.rare_coverage, 3), round(birds.rare_cv**2, 4)) == (0.864, 0.5897)
    words = estimators.summary(datasets.shakespeare_words())
    assert (words.n, words.rare_observed, words.rare_total) == (884_647, 26_305, 62_155)
    assert (round(words.rare_coverage, 4), round(words.rare_cv**2, 4)) == (0.7687, 0.8207)


def test_summary_by_hand():
    result = estimators.summary([1, 1, 2, 16])
    assert result.coverage == pytest.approx(1 - 2 / 20 * (19 * 2) / (19 * 2 + 2))
    assert result.cv == pytest.approx(math.sqrt(4 / 0.9 * (2 + 240) / 380 - 1))
    incidence = estimators.summary([1, 1, 2, 12], 12)
    coverage = 1 - 2 / 16 * (11 * 2) / (11 * 2 + 2)
    assert (incidence.n, incidence.total) == (12, 16)
    assert incidence.cv == pytest.approx(math.sqrt(12 / 11 * 4 / coverage * 134 / 240 - 1))


@pytest.mark.parametrize(
    ("counts", "units", "method", "options", "estimate", "note"),
    [
        ([2, 3, 7, 40], None, "chao1", {}, 4, Note.NO_SINGLETONS),
        ([1, 1, 1, 4, 6], None, "chao1", {}, 7.769, Note.NO_DOUBLETONS),
        ([1, 1, 1, 15, 40], None, "ace", {}, 7.948, Note.FALLBACK),
        ([1, 1, 1, 15, 40], None, "homogeneous", {}, 7.948, Note.FALLBACK),
        ([15, 40], None, "ace", {}, 2, Note.NO_SINGLETONS),
        ([2, 2, 3, 4, 6], 6, "jackknife2", {}, 5, Note.FLOORED | Note.NO_SINGLETONS),
        ([1, 1, 1, 2, 5], None, "chao1", {}, 9.05, 0),
        ([1, 1, 1, 2, 5], None, "chao1", {"small_sample": False}, 9.5, 0),
        ([1, 1, 1, 2, 5], None, "chao1_bc", {"small_sample": False}, 6.5, 0),
        ([1, 1, 1, 1, 2], None, "chao1", {}, 5 + 5 / 6 * 8, Note.LOW_COVERAGE),
        ([1, 1, 2, 3, 3], 3, "ichao2", {}, 5 + 2 / 3 * 2, 0),
        ([1, 2, 3, 20], None, "homogeneous", {"cutoff": 2}, 2 + 2 / (2 / 3), 0),
        ([1, 2, 3, 20], None, "homogeneous", {"cutoff": 20}, 4 / (25 / 26), 0),
        # F at its upper cap, in between, and at its lower cap.
        ([1, 1, 1, 2, 3, 9], None, "gamma_poisson", {}, 6 + 16 / 17 * 4.5 * 1.5, 0),
        ([1, 1, 1, 2, 2, 3], 10, "beta_binomial", {}, 6 + 0.9 * 2.25 * (2 - 8 / 9), 0),
        ([1, 2, 2, 3], 10, "beta_binomial", {}, 4 + 0.9 * 0.25, 0),
        ([1, 1, 1, 2, 5], None, "chao1_wor", {"fraction": 0.2}, 5 + 9 / (2 / 0.9 + 0.75), 0),
        ([1, 1, 4, 5], 5, "chao2_wor", {"fraction": 0.5}, 4 + 4 / 2, Note.NO_DOUBLETONS),
    ],
)
def test_by_hand(counts, units, method, options, estimate, note):
    result = estimators.estimate(counts, units, methods=method, **options)[method]
    assert result.estimate == pytest.approx(estimate, abs=5e-4)
    assert result.note == note


def test_large_frequency_counts_do_not_overflow():
    counts = np.repeat([1, 2, 3, 4], [90_000, 60_000, 50_000, 100]).astype(np.int32)
    assert estimators.chao1(counts, small_sample=False).estimate == 267_600


@pytest.mark.parametrize("counts", [[1] * 500 + [2], [1, 1, 2, 3], [4, 9, 30]])
def test_mle_solves_its_equation(counts):
    n, seen = sum(counts), len(counts)
    root = optimize.brentq(lambda S: -S * math.expm1(-n / S) - seen, seen, 1e9, xtol=1e-12)
    assert estimators.homogeneous_mle(counts).estimate == pytest.approx(root, rel=1e-8)


@pytest.mark.parametrize("interval", ["analytic", "bootstrap"])
@pytest.mark.parametrize(("counts", "units"), [([1, 1, 2, 3], 4), ([1, 1, 1], 1), ([3, 4], 4)])
def test_a_census_is_exact(counts, units, interval):
    result = estimators.chao2_wor(counts, units, fraction=1, interval=interval)
    assert result[:5] == (len(counts), len(counts), 0, len(counts), len(counts))


def test_a_tiny_fraction_is_sampling_with_replacement():
    counts = datasets.ke_yar_birds()
    assert estimators.chao1_wor(counts, fraction=1e-9)[:5] == pytest.approx(
        estimators.chao1(counts)[:5]
    )
