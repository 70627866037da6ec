import numpy as np
import pytest
from scipy import stats

from richness.estimators._engine import draws


def test_binomial_quantiles_are_scipys():
    rng = np.random.default_rng(0)
    n = np.floor(10 ** rng.uniform(-0.5, 5, 20_000))
    p, u = rng.beta(0.3, 0.3, n.size), rng.random(n.size)
    p[:50], p[50:100] = 0, 1
    errors = np.abs(draws.binomial(u, n, p) - stats.binom.ppf(u, n, p))
    assert errors.max() <= 1
    assert errors.mean() < 0.002


def test_multinomial_has_the_right_moments():
    expected, total = np.array([[30.0, 0, 4, 56]]), np.array([120.0])
    drawn = draws.multinomial(draws.uniforms(1, 4, 20_000), expected, total)[0]
    p = expected[0] / 120
    np.testing.assert_allclose(drawn.mean(axis=0), expected[0], atol=0.05)
    np.testing.assert_allclose(np.cov(drawn.T), 120 * (np.diag(p) - np.outer(p, p)), atol=0.6)


def test_the_winsorized_standard_deviation_is_the_normal_one_and_ignores_outliers():
    drawn = np.tile(stats.norm(0, 3).ppf((np.arange(400) + 0.5) / 400), (2, 1))
    drawn[1, -2:] = 1e9, np.nan
    assert draws.winsorized_standard_deviation(drawn) == pytest.approx([3, 3], rel=0.02)
