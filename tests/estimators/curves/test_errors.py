"""Standard errors and intervals of diversity. `python -m benchmarks.levels` is the whole study."""

import numpy as np
import pandas as pd
import pytest

from benchmarks.levels import errors
from benchmarks.levels.settings import Setting
from richness import estimators
from richness.estimators import Note
from tests.support import refused, warns

ORDERS = (0, 1, 2)


@pytest.mark.parametrize("data", ["abundance", "incidence"])
@pytest.mark.parametrize(("family", "coverage"), [("lognormal(1)", 0.8), ("1/i", 0.65)])
def test_errors_match_the_spread_and_hill_numbers_hold_the_truth(family, coverage, data):
    table = pd.DataFrame(errors.run(Setting(family, 200, data, coverage), 600, 1))
    assert table["se"].dropna().between(0.9, 1.25).all()
    assert (table.query("at == 'hill' and order in (1, 2)")["held"] >= 0.9).all()


def test_two_matching_pairs_are_a_poisson_count_of_two():
    hill = estimators.hill([1] * 400 + [2] * 2, order=2)
    pairs = 404 * 403 / 2
    assert hill.estimate.item() == pytest.approx(pairs / 2)
    low, high = pairs / 7.2247, pairs / 0.2422  # From the exact limits of that count.
    assert low / 1.2 < hill.lower.item() <= low
    assert high <= hill.upper.item() < high * 1.2


def test_a_survey_without_rare_species_is_not_certain():
    found = estimators.standardize([3, 3], 3)
    assert found.note.item() == Note.NO_SINGLETONS | Note.FEW_RECORDS
    assert found.lower.item() < found.estimate.item() == 2 < found.upper.item()


def test_the_assemblage_that_passes_the_coverage_is_named():
    table = np.zeros((3, 404), int)
    rows = [1] * 400 + [2] * 4, [1] * 380 + [2] * 6, [1] * 60 + [2] * 15 + [5] * 6 + [30, 60, 150]
    for row, counts in zip(table, rows, strict=True):
        row[: len(counts)] = counts
    with warns(r"in these assemblages: \[2\]\. .* was set by \[0\]\."):
        found = estimators.standardize(table)
    assert (found.note[:, 0] & Note.COVERAGE_PASSED).astype(bool).tolist() == [False, False, True]


def test_a_coverage_curve_that_is_flat_by_chance_gives_no_wild_error():
    found = estimators.standardize([1] * 12 + [5, 7, 8], coverage=0.625)
    assert 0.1 < (found.se / found.estimate).item() < 2


def test_intervals_are_symmetric_in_the_logarithm():
    found = estimators.curve([1] * 9 + [2] * 4 + [5, 30], order=ORDERS, sizes=[30, 90])
    np.testing.assert_allclose(found.lower * found.upper, found.estimate**2)


def test_the_error_of_clumped_samples_is_the_jackknife():
    rng = np.random.default_rng(0)
    cells = rng.poisson(rng.exponential(200, (8, 12)))
    found = pd.DataFrame(cells).richness(species="columns").hill(order=2, interval="samples")
    left = cells.sum(axis=0) - cells
    n = left.sum(axis=1)
    logs = np.log(n * (n - 1) / (left * (left - 1)).sum(axis=1))
    assert (found["se"] / found["estimate"]).item() == pytest.approx(np.sqrt(7 * logs.var()), 1e-3)


@pytest.mark.parametrize("data", ["abundance", "incidence"])
def test_errors_from_samples_match_the_spread_of_clumped_surveys(data):
    rng = np.random.default_rng(0)
    means = rng.lognormal(-1.5, 1, 100) * rng.exponential(1, (300 * 15, 100))
    table = pd.DataFrame(rng.poisson(means * rng.gamma(4, 1 / 4, (300 * 15, 1))))
    runs = table.groupby(table.index // 15).richness(species="columns", data=data)
    found = runs.standardize(coverage=0.85, order=ORDERS, interval="samples").groupby("order")
    assert (found["se"].mean() / found["estimate"].std()).between(0.9, 1.25).all()


def test_samples_are_asked_for_or_noted():
    with refused("needs the counts of each sample"):
        estimators.hill([1, 2, 5], interval="samples")
    table = pd.DataFrame([[1, 2, 0, 5], [0, 0, 1, 4]]).richness(species="columns")
    found = table.hill(interval="samples")
    assert set(found["note"]) == {"taken_as_independent;few_records"}
    np.testing.assert_allclose(found["se"], table.hill()["se"])
