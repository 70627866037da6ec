"""Checks that every analysis must pass. They are run from the records, so a new one gets them.

Each is run for every kind of data that the analysis takes, and for every word of its options.
"""

import warnings
from itertools import product

import numpy as np
import pandas as pd
import pytest

import richness
from richness._front.settings import SETTINGS
from tests.analyses.calls import EVERY, call, options_for
from tests.support import quietly

SITES, YEARS, PLOTS = ["bog", "dune", "heath", "wood"], [2020, 2021, 2022, 2023], range(6)


def survey(sites, seed, species="sp", effort=1):
    """Clumped counts of 30 lognormal species, with a row for every plot and species."""
    rng = np.random.default_rng(seed)
    names = [f"{species}{i:02}" for i in range(30)]
    index = pd.MultiIndex.from_product(
        [sites, YEARS, PLOTS, names], names=["site", "year", "plot", "species"]
    )
    means = effort * rng.lognormal(-1, 1.3, 30) * rng.lognormal(0, 0.5, (len(sites), 1, 1, 30))
    counts = rng.poisson(means * rng.gamma(2, 0.5, index.levshape))
    return pd.DataFrame({"count": counts.ravel()}, index).reset_index()


TABLE = survey(SITES, seed=0).query("count > 0")


def variants(analysis):
    """Options that between them take each of the analysis's ways of working."""
    yield {}
    for name in analysis.defaults.keys() - {"adjust"}:
        for word in SETTINGS[name].words if name in SETTINGS else ():
            if word != analysis.defaults[name]:
                yield {name: word}
    if "min_count" in analysis.defaults:
        yield {"min_count": 2}


def is_offered(analysis, data, options):
    if data == "incidence" and ("min_count" in options or options.get("over") == "individuals"):
        return False
    try:
        analysis.options(**options_for(analysis) | options)
    except ValueError:  # Such as interval="samples", where there is only a bootstrap.
        return False
    return True


def cases(wanted=lambda analysis: True):
    found = [
        pytest.param(analysis, data, options, id=f"{analysis.name}-{data}-{options}")
        for analysis in filter(wanted, EVERY)
        for data, options in product(analysis.takes, sorted(variants(analysis), key=str))
        if is_offered(analysis, data, options)
    ]
    return pytest.mark.parametrize(("analysis", "data", "options"), found)


def run(analysis, table, data, options, **more):
    """The result with its labels as columns, and the names of those."""
    if "n_boot" in analysis.defaults:
        more["n_boot"] = 20
    if "over" in analysis.defaults:
        more["methods"] = "jackknife1"
    with quietly():
        result = call(analysis, table, {"data": data}, **options, **more)
    return result.reset_index(), list(result.index.names)


def assert_same(left, right, labels):
    left, right = (each.sort_values(labels).reset_index(drop=True) for each in (left, right))
    assert len(left)
    pd.testing.assert_frame_equal(left, right, rtol=1e-6, atol=1e-7, check_dtype=False)


@cases()
def test_renaming_and_reordering_change_nothing(analysis, data, options):
    expected, labels = run(analysis, TABLE, data, options)
    species = sorted(set(TABLE["species"]))
    names = dict(zip(SITES + species, [f"x{99 - i}" for i in range(34)], strict=True))
    changed = TABLE.sample(frac=1, random_state=1).replace({"site": names, "species": names})
    changed["plot"] = changed["plot"].map(dict(zip(PLOTS, [4, 0, 5, 2, 1, 3], strict=True)))
    found, _ = run(analysis, changed, data, options)
    old_names = {new: old for old, new in names.items()}
    assert_same(found.replace(dict.fromkeys(labels, old_names)), expected, labels)


@cases(lambda analysis: analysis.keeps_keys and "formula" not in analysis.defaults)
def test_an_unrelated_group_changes_nothing_but_a_shared_default(analysis, data, options):
    shared = {}
    if "min_count" in options:
        shared = {"n": 20}
    elif "coverage" in analysis.defaults:
        shared = {"coverage": 0.85}
    expected, labels = run(analysis, TABLE, data, options, **shared)
    other = survey(["alp"], seed=1, species="other", effort=4)
    found, _ = run(analysis, pd.concat([other, TABLE]), data, options, **shared)
    assert_same(found[found["site"] != "alp"], expected, labels)


def mirrored(rows):
    """What the same pairs must give with their sides exchanged."""
    opposite = {"a": "b", "f12": "f21", "lost": "gained"}
    opposite |= {name: f"{name[:-1]}b" for name in rows if name.endswith("_a")}
    opposite |= {second: first for first, second in opposite.items()}
    rows = rows.rename(columns=opposite)[rows.columns]
    rows = rows.replace({name: opposite for name in ("measure", "seen_in") if name in rows})
    if "ratio" in rows:
        rows[["ratio", "lower", "upper"]] = 1 / rows[["ratio", "upper", "lower"]].to_numpy()
    if "measure" in rows:
        is_net = rows["measure"] == "net"
        negated = -rows.loc[is_net, ["observed", "estimate", "upper", "lower"]].to_numpy()
        rows.loc[is_net, ["observed", "estimate", "lower", "upper"]] = negated
    return rows


@cases(lambda analysis: "pairs" in analysis.defaults)
def test_swapping_the_sides_mirrors_the_answer(analysis, data, options):
    table = TABLE[(TABLE["year"] != 2023) | (TABLE["plot"] < 3)]  # Efforts differ in one pair.
    forth, labels = run(analysis, table, data, options, pairs=[(2020, 2021), (2022, 2023)])
    back, _ = run(analysis, table, data, options, pairs=[(2021, 2020), (2023, 2022)])
    assert_same(mirrored(back), forth, labels)


ODD = {
    "nothing": [[0], [0], [0]],
    "one individual": [[1], [0], [0]],
    "one species": [[3], [2], [4]],
    "two singletons": [[1, 0], [0, 1], [0, 0]],
    "only singletons": [[1, 1, 0, 0, 0], [0, 0, 1, 1, 0], [0, 0, 0, 0, 1]],
    "one doubleton": [[1, 1, 0, 0, 1], [0, 0, 1, 0, 1], [0, 0, 0, 1, 0]],
    "five records": [[1, 1, 0], [1, 0, 1], [0, 1, 0]],
    "all everywhere": [[1, 1, 1], [1, 1, 1], [1, 1, 1]],
    "one full sample": [[5, 2, 1, 1], [0, 0, 0, 0], [0, 0, 0, 0]],
    "a huge dominant": [[10_000, 9, 1, 0], [12_000, 8, 0, 1], [9_000, 7, 0, 1]],
    "other species": [[0, 0, 0, 0, 0, 4, 1], [0, 0, 0, 0, 0, 2, 0], [0, 0, 0, 0, 0, 0, 2]],
}
"""Three samples of each."""
MERE_CAUTIONS = {
    "",
    "no_singletons",
    "no_doubletons",
    "low_coverage",
    "fallback",
    "floored",
    "far_extrapolation",
    "taken_as_independent",
    "unequal_effort",
    "few_records",
}
"""The notes that explain no missing or boundless figure."""


def odd_table(pairs):
    """A site for each pair of names in `ODD`, with one in each of two years."""
    rows = [
        (" and ".join(pair), year, plot, f"sp{species}", count)
        for pair in pairs
        for year, name in zip(YEARS, pair, strict=False)
        for (plot, species), count in np.ndenumerate(ODD[name])
    ]
    return pd.DataFrame(rows, columns=["site", "year", "plot", "species", "count"])


def unusable(analysis, rows):
    """The rows whose figure or interval is missing, boundless or out of order."""
    is_usable = np.isfinite(rows[analysis.figure])
    if analysis.has_intervals:
        figure = rows["fitted" if "fitted" in rows else analysis.figure]
        slack = 1e-9 * (1 + figure.abs())
        is_usable &= (rows["lower"] <= figure + slack) & (figure - slack <= rows["upper"])
        is_usable &= rows["upper"] <= 1_000 * (1 + figure.abs())
    for name in {"se", "p"} & set(rows):
        is_usable &= np.isfinite(rows[name])
    return rows[~is_usable]


@cases(lambda analysis: "formula" not in analysis.defaults)
def test_odd_tables_give_a_usable_interval_or_a_note(analysis, data, options):
    pairs = product(ODD, ODD) if "between" in analysis.defaults else zip(ODD)
    more = {"pairs": "all"} if "pairs" in analysis.defaults else {}
    if "over" in analysis.defaults:
        more["sizes"] = None
    rows, _ = run(analysis, odd_table(pairs), data, options, **more)
    notes = unusable(analysis, rows).get("note", pd.Series(dtype=str))
    unexplained = [row for row, note in notes.items() if set(note.split(";")) <= MERE_CAUTIONS]
    assert not unexplained, rows.loc[unexplained].to_string()
    assert "note" in rows or unusable(analysis, rows).empty


@cases(lambda analysis: "formula" in analysis.defaults)
@pytest.mark.parametrize("name", ["one species", "five records", "a huge dominant", "nothing"])
def test_a_model_of_odd_tables_is_usable_or_says_why_not(analysis, data, options, name):
    table = odd_table([(name, other, name) for other in ("all everywhere", "one doubleton", name)])
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", richness.RichnessWarning)
        try:
            result = call(analysis, table, {"data": data}, **options)
        except richness.TableError:
            return  # It has said why.
    assert caught or unusable(analysis, result).empty, result.to_string()
