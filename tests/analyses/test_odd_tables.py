"""Tiny and odd tables give a usable interval, or a note that says why not."""

from functools import cache
from itertools import combinations_with_replacement

import numpy as np
import pandas as pd
import pytest

from tests.support import quietly

ORDERS = (0, 0.5, 1, 2, 3)
SMALL = [x for size in range(1, 5) for x in combinations_with_replacement((1, 2, 3), size)]
ODD = [(1, 1, 1, 1, 2), (1,) * 12, (1,) * 40, (1,) * 40 + (2,), (2,) * 20, (3, 4, 5, 6), (0,)]
RARE = [(), (1,), (2,), (1, 1), (24, 1), (24, 1, 2), (26, 3, 1), (26, 3), (1,) * 12]
DOMINATED = [(N, *rare) for N in (40, 30_000, 10**8) for rare in RARE]


@cache
def assemblages(data):
    """Records whose `site` is one of the count vectors, spread over few or many plots."""
    rng = np.random.default_rng(0)
    plots = []
    if data == "abundance":
        for i, x in enumerate(SMALL + ODD + DOMINATED):
            n = (2, 3, 6)[i % 3]
            plots.append(rng.multinomial(x, np.full(n, 1 / n)).T)
    else:
        for x in SMALL + ODD + [(3,) * 30, (6,) * 5, (6,) * 8 + (1,)]:
            for n in {max(*x, 2), max(*x, 3), 40}:
                plots.append(rng.permuted(np.arange(n)[:, None] < np.array(x), axis=0).astype(int))
    tables = {site: pd.DataFrame(cells) for site, cells in enumerate(plots)}
    return pd.concat(tables, names=["site", "plot"]).fillna(0).astype(int)


@cache
def pairs(data):
    """Each assemblage beside its neighbour, and beside a random one."""
    table = assemblages(data)
    sites = table.index.unique("site").to_numpy()
    others = np.append(np.roll(sites, 1), np.random.default_rng(0).permutation(sites))
    sides = {}
    for pair, (a, b) in enumerate(zip(np.tile(sites, 2), others, strict=True)):
        sides[pair, "a"], sides[pair, "b"] = table.loc[a], table.loc[b]
    return pd.concat(sides, names=["pair", "site"])


def faults(result, figure="estimate"):
    """The rows whose figures are unusable, and whose note doesn't explain that."""
    value, note = result[figure], result["note"]
    has_no_value = note.str.contains("empty|too_small")
    is_sound = np.isfinite(value)
    if "upper" in result:
        lower, upper = result["lower"], result["upper"]
        is_share = result.attrs["analysis"] in ("completeness", "evenness")
        highest = 1 if is_share else 100 * value
        has_limits = (lower >= 0) & (lower <= value) & (value <= upper) & (upper <= highest)
        if figure == "ratio":
            has_limits &= 100 * lower >= value
        if "se" in result:
            has_limits &= np.isfinite(result["se"])
        explained = note.str.contains("no_upper_limit|none_shared")
        if figure == "ratio":
            explained |= note.str.contains("coverage_passed")
        is_sound &= has_limits | explained
    return result[~is_sound & ~has_no_value]


def layout(data):
    return {"species": "columns", "sample": "plot", "data": data}


CURVES = {
    "hill": ("hill", {}),
    "curve": ("curve", {"sizes": [1, 2, 5, 40, 10**5]}),
    "at a low coverage": ("standardize", {"coverage": 0.6}),
    "at a high coverage": ("standardize", {"coverage": 0.99999}),
    "completeness": ("completeness", {}),
    "evenness": ("evenness", {"coverage": 0.95}),
    "evenness in the limit": ("evenness", {"coverage": 1}),
}
both_kinds = pytest.mark.parametrize("data", ["abundance", "incidence"])
every_interval = pytest.mark.parametrize("interval", ["analytic", "samples", "bootstrap"])


@both_kinds
@every_interval
@pytest.mark.parametrize("case", CURVES)
def test_diversities(case, interval, data):
    method, options = CURVES[case]
    sites = assemblages(data).groupby("site").richness(**layout(data))
    with quietly():
        result = getattr(sites, method)(order=ORDERS, interval=interval, n_boot=20, **options)
    assert faults(result).empty, faults(result).to_string()


@both_kinds
@every_interval
@pytest.mark.parametrize("options", [{}, {"n": 20}], ids=["at a coverage", "at a size"])
def test_ratios(options, interval, data):
    table = pairs(data).richness(**layout(data))
    with quietly():
        result = table.compare(
            "site", by="pair", order=[0, 1, 2], interval=interval, n_boot=10, **options
        )
    assert faults(result, "ratio").empty, faults(result, "ratio").to_string()


@both_kinds
@pytest.mark.parametrize("interval", ["analytic", "bootstrap"])
def test_numbers_of_species(interval, data):
    sites = assemblages(data).groupby("site").richness(**layout(data))
    two = pairs(data).shared(**layout(data))
    options = {"interval": interval, "n_boot": 20}
    with quietly():
        results = [
            sites.estimate(fraction=0.3, **options),
            two.estimate(between="site", by="pair", **options),
            two.common(between="site", by="pair", **options),
        ]
    for result in results:
        assert faults(result).empty, faults(result).to_string()


@both_kinds
def test_results_without_a_confidence_interval(data):
    sites = assemblages(data).groupby("site").richness(**layout(data))
    with quietly():
        results = [
            (sites.effort(), "additional"),
            (sites.summary(), "coverage"),
            (sites.accumulate(sizes=[2, 3, 30], n_boot=50), "estimate"),
        ]
    for result, figure in results:
        assert faults(result, figure).empty, faults(result, figure).to_string()
