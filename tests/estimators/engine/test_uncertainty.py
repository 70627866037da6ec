import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from richness import datasets, estimators
from tests.support import quietly

F = np.array([40, 17, 9, 7, 5, 4, 3, 2, 2, 1, 30])
COUNTS = np.repeat(np.arange(1, 12), F)
N, UNITS, Q = COUNTS.sum(), 25, 0.3


def _ichao(f, n, a, b):
    extra = a * f[2] / (4 * f[3]) * (f[0] - b * f[1] * f[2] / (2 * f[3]))
    return f.sum() + (n - 1) / n * f[0] ** 2 / (2 * f[1]) + extra


def _mixture(f, n):
    return f.sum() + (n - 1) / n * f[0] ** 2 / (2 * f[1]) * (2 - 2 * f[1] ** 2 / (3 * f[0] * f[2]))


def _wor(f, n):
    return f.sum() + f[0] ** 2 / (2 * f[1] * n / (n - 1) + f[0] * Q / (1 - Q))


@pytest.mark.parametrize(
    ("method", "units", "formula"),
    [
        ("ichao1", None, lambda f: _ichao(f, N, 1, 1)),
        ("ichao2", UNITS, lambda f: _ichao(f, UNITS, 22 / 25, 22 / 24)),
        ("gamma_poisson", None, lambda f: _mixture(f, N)),
        ("beta_binomial", UNITS, lambda f: _mixture(f, UNITS)),
        ("chao1_wor", None, lambda f: _wor(f, N)),
        ("chao2_wor", UNITS, lambda f: _wor(f, UNITS)),
    ],
)
def test_standard_errors_that_no_peer_gives_match_finite_differences(method, units, formula):
    slopes = np.array([(formula(F + h) - formula(F - h)) / 2e-5 for h in np.eye(11) * 1e-5])
    variance = F @ slopes**2 - (F @ slopes) ** 2 / formula(F)
    result = estimators.estimate(COUNTS, units, fraction=Q)[method]
    assert (result.estimate, result.se) == pytest.approx((formula(F), math.sqrt(variance)))


def test_interval_where_nothing_is_unseen():
    p = np.exp(-np.array([2, 3, 7]))
    se = math.sqrt((p * (1 - p)).sum() - (p @ [2, 3, 7]) ** 2 / 52)
    upper = (4 + 1.959964 * se) / (1 - p.sum() / 4)
    assert estimators.chao1([2, 3, 7, 40])[1:5] == pytest.approx((4, se, 4, upper))


def test_level():
    result = estimators.chao1(COUNTS, level=0.8)
    unseen = result.estimate - 120
    factor = math.exp(1.2815516 * math.sqrt(math.log(1 + (result.se / unseen) ** 2)))
    assert result[3:5] == pytest.approx((120 + unseen / factor, 120 + unseen * factor))


def test_bootstrap_agrees_with_numpys_multinomial():
    size = estimators.chao1(COUNTS).estimate
    classes = np.array([40, 17, 63, size - 120]) / size
    f1, f2, rest, _ = np.random.default_rng(1).multinomial(round(size), classes, 100_000).T
    spread = np.std(f1 + f2 + rest + (N - 1) / N * f1**2 / (2 * f2))
    result = estimators.chao1(COUNTS, interval="bootstrap", n_boot=20_000)
    assert result.se == pytest.approx(spread, rel=0.03)


@pytest.mark.parametrize("units", [None, 60])
def test_bootstrap_agrees_with_the_delta_method_in_large_samples(units):
    counts = np.random.default_rng(0).poisson(np.random.default_rng(1).gamma(2, 1.2, 6000))
    analytic = estimators.estimate(counts, units, fraction=Q)
    drawn = estimators.estimate(counts, units, fraction=Q, interval="bootstrap", n_boot=2000)
    for method in set(analytic) - {"homogeneous_mle"}:
        assert drawn[method].estimate == analytic[method].estimate
        assert drawn[method].se == pytest.approx(analytic[method].se, rel=0.15), method


def test_mle_bootstrap_is_the_true_spread_when_its_model_holds():
    counts = np.random.default_rng(0).multinomial(500, np.full(500, 1 / 500), 2000)
    result = estimators.homogeneous_mle(counts[:50], interval="bootstrap")
    true_spread = estimators.homogeneous_mle(counts).estimate.std()
    assert result.se.mean() == pytest.approx(true_spread, rel=0.1)


@pytest.mark.parametrize("seed", range(25))
def test_degenerate_draws(seed):
    result = estimators.chao2([4, 2, 1, 1], 4, interval="bootstrap", rng=seed)
    assert result.estimate == 5.5
    assert 0 < result.se < math.inf


def test_seeds():
    def se(rng):
        return estimators.ace(datasets.ke_yar_birds(), interval="bootstrap", rng=rng).se

    assert se(1) == se(1) == se(np.random.default_rng(1)) != se(2)
    generator = np.random.default_rng(1)
    assert se(generator) != se(generator)


def test_no_draws_leave_only_the_estimate():
    result = estimators.chao1([[1, 1, 2], [3, 4, 5]], interval="bootstrap", n_boot=0)
    assert result.estimate.tolist() == [4.5, 3]
    assert np.isnan(result[2:5]).all()


@given(
    st.lists(st.sampled_from([0, 1, 1, 1, 2, 2, 3, 4, 9, 12]), max_size=30),
    st.sampled_from([None, 12, 40]),
    st.sampled_from(["analytic", "bootstrap"]),
    st.sampled_from([0.01, 0.5, 0.999, 1]),
)
def test_results_are_ordered_or_noted(counts, units, interval, fraction):
    with quietly():
        results = estimators.estimate(counts, units, interval=interval, fraction=fraction)
    for result in results.values():
        if result.note & (estimators.Note.EMPTY | estimators.Note.TOO_SMALL):
            assert np.isnan(result[1:5]).all()
        elif result.note & estimators.Note.NO_UPPER_LIMIT:
            assert result.observed <= result.lower <= result.estimate
            assert np.isnan(result.upper)
        else:
            assert result.observed <= result.lower <= result.estimate <= result.upper < math.inf
            assert 0 <= result.coverage <= 1 or result.n < 2
