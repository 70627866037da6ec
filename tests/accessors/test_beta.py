import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import entr

import richness
import richness.dask
from richness import estimators
from tests.support import (
    PROFILES,
    as_frame,
    nothing_computed,
    quietly,
    refused,
    same_figures,
    surveys,
    warns,
)

YEAR = richness.datasets.simulated_survey().query("year == 2023").drop(columns="year")
EQUAL = YEAR.query("plot <= 8")
WEIGHTS = np.random.default_rng(0).lognormal(0, 1, 60)


@pytest.mark.parametrize("case", [c for c in PROFILES if "sites" in c], ids=lambda case: case["id"])
def test_inext_beta3d(case):
    expected = case["partition"]
    with quietly():  # The sites' totals differ.
        found = estimators.shared.beta(case["sites"], coverage=expected["coverage"])
        sites = pd.DataFrame(case["sites"]).shared(species="columns")
        table = sites.beta(coverage=expected["coverage"])
    for measure, each in found.items():
        np.testing.assert_allclose(
            each.estimate, expected[measure], 0.02 if measure in ("sorensen", "jaccard") else 0.002
        )
        np.testing.assert_allclose(
            table.xs(measure, level="measure")[["estimate", "se"]].T, [each.estimate, each.se]
        )


@pytest.mark.parametrize("seed", range(3))
def test_alike_assemblages_have_a_beta_of_1_and_disjoint_ones_their_number(seed):
    alike = np.random.default_rng(seed).multinomial(20_000, WEIGHTS / WEIGHTS.sum(), 4)
    disjoint = np.kron(np.eye(4, dtype=int), alike[0])
    for counts, beta in ((alike, 1), (disjoint, 4)):
        found = estimators.shared.beta(counts, coverage=1, order=[0, 0.5, 1, 2, 3])
        np.testing.assert_allclose(found["beta"].estimate, beta, rtol=0.01)
        np.testing.assert_allclose(found["jaccard"].estimate, beta > 1, atol=0.01)


def test_the_raw_figures_are_the_classic_indices():
    x = np.array([[5, 3, 2, 0, 0], [1, 3, 0, 2, 4]])
    found, p = estimators.shared.beta(x), x / 10
    horn = 1 - (entr(p.mean(axis=0)).sum() - entr(p).sum() / 2) / np.log(2)
    morisita_horn = 2 * p[0] @ p[1] / (p**2).sum()
    np.testing.assert_allclose(1 - found["sorensen"].observed, [4 / 7, horn, morisita_horn])
    assert 1 - found["jaccard"].observed[0] == pytest.approx(2 / 5)


@pytest.mark.parametrize("labels", ["shared", "own"])
def test_incidence_samples_are_laid_on_top_of_each_other(labels):
    cells = np.random.default_rng(1).random((3, 9, 60)) < -np.expm1(-WEIGHTS / 8)
    cells[1, 2] = False
    plots = np.arange(27) % 9 if labels == "shared" else np.arange(27)
    index = pd.MultiIndex.from_arrays([np.arange(27) // 9, plots], names=["site", "plot"])
    wide = pd.DataFrame(cells.reshape(27, -1).astype(int), index).rename_axis(columns="species")
    found = wide.shared.beta("site", coverage=0.85)
    gamma, joint = (
        estimators.standardize(x, 9, coverage=0.85, order=[0, 1, 2]).estimate
        for x in (cells.any(axis=0).sum(axis=0), cells.sum(axis=1).ravel())
    )
    np.testing.assert_allclose(
        found["estimate"].unstack()[["gamma", "alpha"]].T, [gamma, joint / 3]
    )
    records = wide.stack().rename("count").reset_index().sample(frac=1, random_state=0)
    if labels == "shared":
        records = records.query("count > 0")
    same_figures(
        records.shared(sample="plot", units=9, data="incidence").beta("site", coverage=0.85), found
    )


def test_incidence_data_outside_the_design_say_what_to_do():
    with warns('unequal numbers of samples.*weights="equal"'):
        found = YEAR.shared(sample="plot", data="incidence").beta("site")
    assert found["estimate"].isna().all()
    assert set(found["note"]) == {"unequal_samples"}
    with refused("needs the samples themselves"):
        pd.DataFrame({"a": [1, 2, 3], "b": [2, 0, 1]}).shared(species="index", units=4).beta()


@pytest.mark.parametrize("weights", ["counts", "equal"])
@pytest.mark.parametrize("layout", [{"data": "abundance"}, {"data": "incidence"}])
def test_pairs_in_one_call_equal_one_at_a_time(layout, weights):
    records = EQUAL if weights == "counts" else YEAR
    table = records.shared(sample="plot", **layout)
    found = table.beta("site", "all", coverage=0.9, weights=weights)
    assert found.index.names == ["a", "b", "order", "measure"]
    for pair, rows in found.groupby(["a", "b"]):
        alone = records[records["site"].isin(pair)].shared(sample="plot", **layout)
        same_figures(rows, alone.beta("site", coverage=0.9, weights=weights))
    every, one = (
        table.beta("site", pairs, weights=weights) for pairs in ("all", [("forest", "marsh")])
    )
    same_figures(every.iloc[:15], one)


@given(
    surveys,
    st.sampled_from(["abundance", "incidence"]),
    st.sampled_from([None, "all"]),
    st.sampled_from([None, 0.8, 1]),
    st.sampled_from(["counts", "equal"]),
)
def test_figures_stay_within_their_range_or_have_a_note(array, data, pairs, coverage, weights):
    if array.sizes["site"] < 2:
        return
    with quietly():
        found = array.shared(data=data).beta(
            "site", pairs, order=[0, 0.5, 1, 2], coverage=coverage, weights=weights
        )
    assert ((found["note"] & 3 > 0) == found["estimate"].isnull()).all()
    assert not (
        (found["lower"] > found["estimate"] + 1e-9) | (found["upper"] < found["estimate"] - 1e-9)
    ).any()
    has_no_limit = found["note"] & estimators.Note.NO_UPPER_LIMIT.value > 0
    assert (found["upper"].isnull() == (found["estimate"].isnull() | has_no_limit)).all()
    beta, shares = found.sel(measure="beta"), found.sel(measure=["sorensen", "jaccard"])
    assert not ((beta["lower"] < 1) | (beta["upper"] > (2 if pairs else array.sizes["site"]))).any()
    assert not ((shares["lower"] < 0) | (shares["upper"] > 1)).any()


def test_empty_and_tiny_assemblages_stop_nothing():
    more = pd.DataFrame({"site": ["bare", "tiny"], "plot": 1, "species": "sp001", "count": [0, 1]})
    table = pd.concat([EQUAL, more]).shared(sample="plot")
    found = table.beta("site")
    assert set(found["note"]) == {"some_left_out"}
    same_figures(found.assign(note=""), EQUAL.shared(sample="plot").beta("site"))
    with warns("7 of 10 pairs"):
        notes = table.beta("site", "all")["note"].groupby(["a", "b"]).first()
    assert (notes["bare", "forest"], notes["forest", "tiny"]) == ("empty", "too_small")


@pytest.mark.parametrize("weights", ["counts", "equal"])
@pytest.mark.parametrize("data", ["abundance", "incidence"])
def test_every_container(data, weights):
    def run(source):
        return source.shared(sample="plot", data=data).beta("site", "all", weights=weights)

    array = (
        EQUAL.pivot_table("count", ["site", "plot"], "species", fill_value=0).stack().to_xarray()
    )
    with nothing_computed():
        parts, chunks = (
            run(dd.from_pandas(EQUAL, npartitions=3)),
            run(array.chunk(plot=3, species=40)),
        )
    for found in (
        run(EQUAL.groupby("site")),
        parts.compute(),
        as_frame(run(array)),
        as_frame(chunks.compute()),
    ):
        same_figures(found, run(EQUAL))


def test_a_square_is_a_distance_matrix():
    found = YEAR.shared(sample="plot").beta("site", "all", weights="equal")
    square = richness.square(found, order=1, measure="sorensen")
    assert square.index.tolist() == square.columns.tolist() == ["forest", "marsh", "meadow"]
    assert (
        square.loc["meadow", "marsh"] == found.loc[("marsh", "meadow", 1, "sorensen"), "estimate"]
    )
    assert square.equals(square.T)
    assert not np.diag(square).any()
    assert richness.square(found.xs((1, "sorensen"), level=["order", "measure"])).equals(square)
    assert richness.square(found["estimate"], order=1, measure="sorensen").equals(square)
    array = YEAR.pivot_table("count", "site", "species", "sum", fill_value=0).stack().to_xarray()
    other = array.shared.beta("site", "all", weights="equal").sel(order=1, measure="sorensen")
    np.testing.assert_allclose(richness.square(other), square)
    with pytest.raises(ValueError, match="shows one order"):
        richness.square(found)


def test_a_square_turns_round_what_has_a_direction():
    sites = YEAR.shared(sample="plot")
    change = sites.turnover(between="site")
    lost, gained, net = (
        richness.square(change, measure=name) for name in ("lost", "gained", "net")
    )
    assert lost.equals(gained.T)
    np.testing.assert_allclose(net, -net.T)
    ratios = YEAR.richness(sample="plot").compare("site")
    np.testing.assert_allclose(
        richness.square(ratios, "lower") * richness.square(ratios, "upper").T, 1
    )
    assert (np.diag(richness.square(sites.similarity("morisita", between="site"))) == 1).all()
    ratio = richness.square(ratios["ratio"])
    np.testing.assert_allclose(ratio * ratio.T, 1)
    with warns("selected away"):
        richness.square(change.xs("lost", level="measure"))


def test_samples_are_matched_by_the_labels_that_are_shared():
    forest = YEAR.query("site == 'forest'")

    def unlike(plots, **layout):
        both = pd.concat([forest, forest.assign(site="again", plot=plots)])
        found = both.shared(sample="plot", data="incidence", **layout).beta("site", order=2)
        return found.loc[(2, "sorensen"), "estimate"]

    assert unlike(forest["plot"].replace(1, 21)) == pytest.approx(0, abs=1e-9)
    assert unlike(forest["plot"] + 100, units=40) == pytest.approx(0, abs=1e-9)


def twenty_plots():
    sizes = [80] * 16 + [2, 3, 4, 3]
    counts = np.random.default_rng(2).multinomial(sizes, WEIGHTS / WEIGHTS.sum())
    return pd.DataFrame(counts, [f"plot {i}" for i in range(20)]).shared(species="columns")


def test_tiny_plots_are_named_whatever_the_weights():
    with warns(r'smaller than the rest: .*plot 16.* \(n = 2\).*weights="equal"'):
        found = twenty_plots().beta()
    assert found["note"].str.contains("unequal_effort").all()
    with warns(r"leaving out .*plot 16.* \(n = 2\)"):
        found = twenty_plots().beta(weights="equal").xs("beta", level="measure")
    assert found["note"].str.contains("low_coverage").all()
    np.testing.assert_allclose(found["estimate"], 1, atol=0.1)
    assert (found["lower"] == 1).all()


def test_unknown_weights_are_refused():
    with pytest.raises(ValueError, match='"counts" or "equal"'):
        YEAR.shared.beta("site", weights="effort")


@pytest.mark.parametrize("sites", [[[1, 1, 1], [1, 1, 1], [1, 0, 0]], [[1, 0, 0], [0, 0, 0]]])
@pytest.mark.parametrize("pairs", [None, "all"])
@pytest.mark.parametrize("weights", ["counts", "equal"])
def test_tiny_incidence_tables_have_finite_figures_or_a_note(sites, pairs, weights):
    array = xr.DataArray([sites, sites], dims=["site", "species", "sample"])
    with quietly():
        found = as_frame(array.shared(data="incidence").beta("site", pairs, weights=weights))
    figures = found[["estimate", "se", "lower", "upper"]]
    assert not np.isinf(figures).any(axis=None)
    assert (found["note"][figures.isna().any(axis=1)] != "").all()


def test_equal_weights_take_unequal_numbers_of_samples_and_frequencies():
    rng, chances = np.random.default_rng(3), -np.expm1(-WEIGHTS / 4)
    cells = rng.random((20, 110, 60)) < chances
    keys = [np.arange(2200) // 110, np.arange(2200) % 110 < 10, np.arange(2200)]
    index = pd.MultiIndex.from_arrays(keys, names=["run", "site", "plot"])
    table = pd.DataFrame(cells.reshape(2200, 60).astype(int), index)
    found = table.shared(species="columns", data="incidence").beta(
        "site", by="run", weights="equal"
    )
    sorensen = found.xs("sorensen", level="measure")
    assert (sorensen["estimate"].groupby("order").mean() < 0.03).all()
    assert (sorensen["lower"] > 0).mean() < 0.08

    frequencies = table.loc[0].groupby("site").sum()
    of_frequencies = frequencies.shared(species="columns", units={False: 100, True: 10}).beta(
        weights="equal", coverage=found["coverage"].iloc[0]
    )
    np.testing.assert_allclose(of_frequencies["estimate"], found.loc[0, "estimate"])


def test_clumps_do_not_pass_for_a_difference_with_equal_weights():
    rng = np.random.default_rng(4)
    cells = rng.poisson(WEIGHTS * rng.gamma(0.1, 10, (100 * 48, 60)))
    sites = np.repeat(range(4), [8, 8, 16, 16])
    keys = [np.arange(4800) // 48, np.tile(sites, 100), np.arange(4800)]
    table = pd.DataFrame(cells, pd.MultiIndex.from_arrays(keys, names=["run", "site", "plot"]))
    with warns("come in clumps"):
        found = table.shared(species="columns").beta("site", by="run", weights="equal")
    assert (found.xs("beta", level="measure")["lower"] > 1).mean() < 0.08


@pytest.mark.parametrize("weights", ["counts", "equal"])
@pytest.mark.parametrize("samples", [6, 80])
def test_the_error_from_samples_is_that_of_leaving_out_each(samples, weights):
    """With 80 samples a site, each is small enough to be taken to first order."""
    rng = np.random.default_rng(5)
    means = np.array([WEIGHTS, np.roll(WEIGHTS, 1)])[:, None] * 1_000 / samples
    cells = rng.poisson(means * rng.gamma(1, 1, (2, samples, 60)))
    if weights == "equal":  # The smaller site then adds no error, and sets the size.
        cells[0] = cells[0, 0] // 2
    without = np.tile(cells.sum(axis=1), (2, samples, 1, 1))
    without[0, :, 0] -= cells[0]
    without[1, :, 1] -= cells[1]
    options = {"order": [1, 2], "coverage": 0.95, "weights": weights}
    with quietly():
        again = estimators.shared.beta(without, n_boot=0, **options)
        found = xr.DataArray(cells, dims=["site", "sample", "species"]).shared.beta(
            "site", **options
        )
    for measure in ("gamma", "alpha", "beta"):
        expected = np.sqrt((samples - 1) * np.log(again[measure].estimate).var(axis=1).sum(axis=0))
        each = found.sel(measure=measure)
        np.testing.assert_allclose(each["se"] / each["estimate"], expected, rtol=0.03)
