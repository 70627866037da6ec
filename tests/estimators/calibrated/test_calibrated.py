import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from scipy import stats

import richness
from benchmarks.calibration.scores import score
from benchmarks.calibration.settings import Setting, settings
from richness import estimators, simulate
from richness.estimators import Note, shared
from richness.estimators._calibrated import estimates, models
from tests.support import pair_counts, quietly

X = np.array([1] * 20 + [2] * 12 + [3] * 8 + [4, 4, 4, 5, 6, 8, 9, 12, 15, 20])


def test_the_standard_settings():
    standard = [setting for setting in settings() if setting.group == "standard"]
    table = pd.DataFrame(score(setting, 300, 0, (0.95,)) for setting in standard[::2])
    assert table["ours 0.95"].min() >= 0.9
    assert table["ours bias"].abs().mean() < table["classic bias"].abs().mean()
    assert table["ours score"].mean() < table["classic score"].mean()


@pytest.mark.parametrize("detection", [(), (0.15,)])
def test_without_replacement(detection):
    setting = Setting("", ("lognormal(1)",), 200, 20 if detection else 600, detection, 0.4)
    row = score(setting, 400, 0, (0.8, 0.95))
    assert row["ours 0.95"] >= 0.9
    assert 0.72 <= row["ours 0.8"] < row["ours 0.95"]


@pytest.mark.parametrize(
    ("samples", "fraction", "distribution"),
    [
        (0, 0, stats.poisson(1)),
        (0, 0.25, stats.binom(4, 0.25)),
        (12, 0, stats.binom(12, -np.expm1(-1 / 12))),
        (12, 0.25, stats.hypergeom(48, 4, 12)),
    ],
)
def test_the_counts_of_a_species_expected_once(samples, fraction, distribution):
    ours = models._count_probabilities(samples, fraction)[models._LOG_RATES == 0][0]
    np.testing.assert_allclose(ours, distribution.pmf(np.arange(11)), atol=1e-12)


@pytest.mark.parametrize(("size", "odds"), [(5, 0.2), (40, 1), (300, 3)])
def test_count_quantiles(size, odds):
    for p in (0.025, 0.5, 0.975):
        ours = estimates.negative_binomial_quantile(stats.norm.ppf(p), np.array(size * odds), odds)
        assert ours == pytest.approx(stats.nbinom.ppf(p, size, 1 / (1 + odds)), abs=0.7)


@pytest.mark.parametrize("units", [None, 20])
def test_the_interval_shrinks_to_the_observed_count_at_a_census(units):
    fractions = [0.1, 0.5, 0.9, 0.99, 1]
    one = estimators.calibrated([X] * 5, units, fraction=fractions)
    pair = shared.calibrated(
        [X] * 5, [np.roll(np.r_[X[:-9], [0] * 9], 20)] * 5, units, fraction=(fractions, fractions)
    )
    for result in (one, pair):
        assert (np.diff(result.estimate) < 0).all()
        assert result.lower[-1] == result.upper[-1] == result.observed[-1]
        assert result.se[-1] == 0


def test_levels_nest():
    results = [estimators.calibrated(X, level=level) for level in (0.5, 0.8, 0.95, 0.999)]
    assert (np.diff([result.upper for result in results]) > 0).all()
    assert (np.diff([result.lower for result in results]) < 0).all()
    with pytest.raises(ValueError, match=r"at most 0\.999"):
        estimators.calibrated(X, level=0.9999)


def test_an_assemblage_does_not_depend_on_the_others():
    alone = estimators.calibrated(X, 20)
    among = estimators.estimate([X[::-1] * 2, X], [45, 20], cutoff=30, rng=5)["calibrated"]
    np.testing.assert_allclose([field[1] for field in among], alone, rtol=1e-5)
    assert estimators.calibrated(X, 20) == alone


@given(pair_counts)
def test_results_are_ordered_and_symmetric(counts):
    with quietly():
        forth, back = shared.calibrated(*counts), shared.calibrated(*counts[::-1])
        one = estimators.calibrated(counts[0], 12, fraction=0.3)
    np.testing.assert_allclose(forth[:5], back[:5], rtol=1e-5)
    for result in (one, forth):
        if result.observed and not result.note & Note.TOO_SMALL:
            assert result.observed <= result.lower <= result.estimate <= result.upper < np.inf


def test_many_very_rare_species_are_noted():
    def share_strained(weights):
        counts = simulate.abundance(weights, 10_000, surveys=50, rng=0)
        return (counts.richness.calibrated()["note"] & Note.STRAINED.value).astype(bool).mean()

    assert share_strained(simulate.gamma(1_000, 0.2, rng=0)) > 0.9
    assert share_strained(simulate.lognormal(1_000, rng=0)) < 0.1


def test_it_has_no_bootstrap_options():
    with pytest.raises(TypeError, match="It takes by, fraction, level"):
        richness.datasets.ke_yar_birds().richness.calibrated(n_boot=5)
