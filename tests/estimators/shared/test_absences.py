import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest

import richness
import richness.dask
from benchmarks.absences import surveys
from benchmarks.absences.__main__ import five_removed, names_a_species
from benchmarks.real import REAL
from richness.estimators._absences import encounters
from richness.estimators.shared._absences import absences
from tests.support import quietly

RECORDS = richness.datasets.simulated_survey()
COUNTS = [1000, 1, 30, 1, 2, 9, 1, 3, 1, 2]


def two_lists(a, b):
    names = [f"species {i}" for i in range(len(a))]
    return pd.DataFrame({"before": a, "after": b}, names).shared(species="index")


def test_a_lost_dominant_is_named_and_counted():
    lists = two_lists(COUNTS, [0, *COUNTS[1:]])
    found = lists.absences()
    assert found.index.names == ["a", "b", "species"]
    assert list(found) == ["seen_in", "count", "expected", "probability", "note"]
    row = found.loc["before", "after", "species 0"]
    assert (row["seen_in"], row["count"], row["note"]) == ("a", 1000, "taken_as_independent")
    assert row["expected"] == pytest.approx(1000, rel=0.05)
    assert row["probability"] > 0.99
    lost = lists.turnover().xs("lost", level="measure").iloc[0]
    assert lost["lower"] == 1
    assert lost["estimate"] == pytest.approx(1, abs=0.2)


def test_the_five_commonest_are_missed():
    assert (five_removed(runs=5, seed=1) == 1).all(axis=None)


def test_encounters_by_hand():
    found = encounters.of_incidence(np.array([1, 2, 3]), np.array(3))
    assert found == pytest.approx([1, 1 + 3 / 2, 1 + 3 / 2 + 3])
    plots = np.array([[40, 10, 1], [0, 10, 1], [0, 10, 0], [0, 10, 0]])
    members = surveys.as_pairs([plots, plots], "abundance").members
    assert members.encounters.toarray()[0] == pytest.approx([1, 40, 2])


def test_a_clump_is_weak_evidence():
    rng = np.random.default_rng(0)
    plots = pd.DataFrame(rng.poisson(rng.lognormal(-1, 1, 40), (40, 40))).add_prefix("species ")
    plots = plots.assign(**{"species 40": [40] + [0] * 39, "species 41": [2] * 20 + [0] * 20})
    found = plots.assign(year=np.repeat([2020, 2024], 20)).shared.absences(between="year")
    chance = found["probability"].droplevel(["a", "b"])
    assert chance["species 40"] < 0.3
    assert chance["species 41"] > 0.99
    assert (found["note"] == "").all()


def test_unnamed_samples_get_a_warning():
    with pytest.warns(richness.RichnessWarning, match=r"taken as independent.*plot[^,]*\.$"):
        found = RECORDS.shared.absences(between="year", by="site")
    assert (found["note"] == "taken_as_independent").all()


@pytest.mark.parametrize("design", ["unequal effort", "incidence", "clumped"])
def test_the_chances_come_true(design):
    pairs, is_absent = surveys.simulated("held out", design, 2, np.random.default_rng(1))
    pair, species, found = absences(pairs)
    errors = pd.Series(is_absent[pair, species] - found.probability)
    assert (errors.groupby((found.probability * 5).clip(0, 4) // 1).mean().abs() < 0.1).all()


@pytest.mark.skipif(not REAL.exists(), reason="The real surveys are not here.")
def test_halves_of_real_plots_lose_nothing():
    rodents = pd.read_csv(REAL / "portal_rodents.csv")
    table = pd.crosstab(rodents["plot_id"], rodents["species_id"]).to_numpy()
    pairs = surveys.Halves(table, "abundance").pairs(60, np.random.default_rng(1))
    assert names_a_species(pairs).mean() <= 0.05


@pytest.mark.parametrize("data", ["abundance", "incidence"])
def test_turnover_and_its_kin_agree_with_the_chances(data):
    plots = RECORDS.shared(sample="plot", data=data)
    options = {"between": "site", "by": "year"}
    found, change = plots.absences(**options), plots.turnover(**options)
    for side, measure in (("a", "lost"), ("b", "gained")):
        chances = found.loc[found["seen_in"] == side, "probability"]
        rows = change.xs(measure, level="measure")
        pair = rows.index.names
        assert (rows["estimate"] >= chances.groupby(pair).sum() - 1e-9).all()
        assert (rows["lower"] >= (chances > 0.99).groupby(pair).sum()).all()
    kept = change.xs("kept", level="measure")["estimate"]
    np.testing.assert_allclose(plots.calibrated(**options)["estimate"], kept)


def test_more_kept_than_a_side_has_is_noted():
    records = RECORDS.query("year > 2021")
    own = records.richness.calibrated(by=["site", "year"])["estimate"].groupby("site").min()
    kept = records.shared.turnover(between="year", by="site").xs("kept", level="measure")
    kept = kept.droplevel(["a", "b"])
    assert kept.loc["marsh", "estimate"] > 1.1 * own["marsh"]
    assert "sides_disagree" in kept.loc["marsh", "note"]
    assert kept.loc["forest", "estimate"] < own["forest"]
    assert kept.loc["forest", "note"] == ""


def test_the_first_against_each_later_one():
    records = RECORDS.query("site != 'marsh' or year > 2021").iloc[::-1]
    found = records.shared.chao1(between="year", by="site", pairs="first")
    assert found.index.tolist() == [
        ("forest", 2021, 2022),
        ("forest", 2021, 2023),
        ("marsh", 2022, 2023),
        ("meadow", 2021, 2022),
        ("meadow", 2021, 2023),
    ]


def test_equal_and_empty_lists():
    assert two_lists([3, 1, 9], [2, 5, 4]).absences().empty
    with pytest.warns(richness.RichnessWarning, match="could not be estimated"):
        found = two_lists([3, 1, 9], [0, 0, 0]).absences()
    assert found["probability"].isna().all()
    assert found["note"].tolist() == ["empty"] * 3


def test_every_container():
    options = {"between": "year", "by": "site", "pairs": "first"}
    expected = RECORDS.shared(sample="plot").absences(**options)
    lazy = dd.from_pandas(RECORDS, npartitions=3).shared(sample="plot").absences(**options)
    pd.testing.assert_frame_equal(lazy.compute(), expected, check_index_type=False)
    cube = RECORDS.set_index(["site", "year", "plot", "species"])["count"].to_xarray().fillna(0)
    for each in (cube, cube.chunk(site=1, species=40)):
        with quietly():
            grid = each.shared(sample="plot").absences(**options).compute()
        assert grid["probability"].dims == ("site", "pair", "species")
        rows = grid.to_dataframe().query("seen_in != ''").reset_index()
        rows = rows.set_index(expected.index.names).loc[expected.index]
        assert int(grid["probability"].count()) == len(expected)
        np.testing.assert_allclose(rows["probability"], expected["probability"])


def test_the_plot_shows_the_likeliest():
    from matplotlib import pyplot

    ax = richness.plot.absences(two_lists([*COUNTS, 0, 1], [0, *COUNTS[1:], 9, 0]).absences(), 2)
    labels = [label.get_text() for label in ax.get_yticklabels()]
    pyplot.close(ax.figure)
    assert labels == ["species 0 (1,000)", "species 10 (9)"]
