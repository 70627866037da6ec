import numpy as np
import pytest
from scipy import stats

from benchmarks.trends import simulated
from richness.estimators._regression.fit import Regression
from richness.estimators._regression.periods import SharedEffect

SITES, YEARS = 8, 7
SITE, YEAR = np.divmod(np.arange(SITES * YEARS), YEARS)
TREND = np.c_[np.ones(len(YEAR)), YEAR]
SLOPE = np.array([[0.0, 1.0]])


def table_of(shared, slopes):
    """Sites × years."""
    rng = np.random.default_rng(0)
    noise = rng.normal(0, 0.1, (SITES, YEARS)) + rng.normal(size=(SITES, 1))
    own_slopes = rng.normal(0, slopes, (SITES, 1))
    return noise + rng.normal(0, shared, YEARS) + own_slopes * np.arange(YEARS)


def fit(table, design=TREND, effects=()):
    y = table.reshape(-1, 1)
    return Regression(design, y, 0 * y, SITE, effects)


def test_the_variance_is_that_of_the_sites_slopes_plus_that_of_the_years():
    table, x = table_of(shared=0.3, slopes=0.1), np.arange(YEARS)
    slopes, levels = np.polyfit(x, table.T, 1)
    rest = table - levels[:, None] - slopes[:, None] * x
    of_years = (rest.mean(axis=0) ** 2).sum() / (YEARS - 2)
    of_noise = ((rest - rest.mean(axis=0)) ** 2).sum() / ((YEARS - 2) * (SITES - 1))
    expected = slopes.var(ddof=1) / SITES + (of_years - of_noise / SITES) / (YEARS * x.var())
    found = fit(table, effects=[SharedEffect(YEAR)]).test(SLOPE, 0.95)
    assert found.se.item() ** 2 == pytest.approx(expected)


def test_sites_that_move_as_one_are_a_regression_through_the_years_means():
    means = np.array([0.1, 0.5, 0.2, 0.9, 0.4, 1.0, 0.8])
    found = fit(np.tile(means, (SITES, 1)), effects=[SharedEffect(YEAR)]).test(SLOPE, 0.95)
    theirs = stats.linregress(np.arange(YEARS), means)
    np.testing.assert_allclose([found.se.item(), found.p.item()], [theirs.stderr, theirs.pvalue])


def test_a_run_of_good_years_counts_for_less_than_the_same_years_apart():
    def widening(means):
        table = np.tile(means, (SITES, 1))
        apart, runs = (fit(table, effects=[SharedEffect(YEAR, t)]) for t in (None, 1.0 * YEAR))
        return runs.test(SLOPE, 0.95).se.item() / apart.test(SLOPE, 0.95).se.item()

    assert widening([0, 2, 3, 3.5, 3, 2, 0]) > widening([3, 0, 3.5, 2, 2, 0, 3]) >= 1


def test_years_as_a_factor_get_hotellings_test():
    table = table_of(shared=0.1, slopes=0)
    differences = np.diff(table[:, :4], axis=1)
    mean = differences.mean(axis=0)
    t_squared = SITES * mean @ np.linalg.solve(np.cov(differences.T), mean)
    statistic = t_squared * (SITES - 3) / (3 * (SITES - 1))
    found = fit(table, np.eye(YEARS)[YEAR]).test_jointly(np.diff(np.eye(YEARS)[:4], axis=0))
    expected = [statistic, 3, SITES - 3, stats.f.sf(statistic, 3, SITES - 3)]
    np.testing.assert_allclose(np.ravel(found), expected)


def test_too_few_sites_for_that_get_the_test_of_greenhouse_and_geisser():
    table = table_of(shared=0.1, slopes=0)
    rest = table - table.mean(axis=0) - table.mean(axis=1, keepdims=True) + table.mean()
    values = np.linalg.eigvalsh(np.cov(rest.T))
    df1 = values.sum() ** 2 / (values**2).sum()
    statistic = SITES * table.mean(axis=0).var(ddof=1) / (values.sum() / (YEARS - 1))
    found = fit(table, np.eye(YEARS)[YEAR]).test_jointly(np.diff(np.eye(YEARS), axis=0))
    np.testing.assert_allclose(np.ravel(found)[:3], [statistic, df1, df1 * (SITES - 1)])


def test_many_contrasts_at_once_get_the_intervals_that_each_gets_alone():
    rng = np.random.default_rng(0)
    design = np.c_[TREND, rng.normal(size=len(YEAR))]
    regression = fit(table_of(0.1, 0.1), design, [SharedEffect(YEAR, 1.0 * YEAR)])
    together, few = regression.test(design, 0.95), regression.test(design[:5], 0.95)
    np.testing.assert_allclose(np.array(together)[:, :5], few)


@pytest.mark.parametrize("layout", [(12, 12, "random"), (1, 12)], ids=str)
def test_the_study_finds_the_level(layout):
    for row in simulated.run(simulated.Layout(*layout), runs=400, seed=0):
        if row["test"] != "period=False" and row["world"] != "power":
            assert row["found"] <= (0.17 if row["world"] == "correlated" else 0.08), row
