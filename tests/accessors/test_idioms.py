"""Everyday pandas and xarray, done before or after an estimate."""

import numpy as np
import pandas as pd
import pandera.config
import pytest
import xarray as xr

import richness
from tests.support import CHAO1, quietly, refused, warns, wide_table

RECORDS = richness.datasets.simulated_survey()
INDIVIDUALS = RECORDS.groupby("site")["count"].sum().tolist()


def test_validation_holds_where_pandera_is_switched_off():
    with pandera.config.config_context(validation_enabled=False), refused("negative"):
        pd.Series([5, 1, 1, 2, -3]).richness.chao1()


def test_every_column_unstacked():
    table = RECORDS.groupby(["site", "species"]).sum().unstack(fill_value=0)
    with warns("under 'count' were read as the counts"):
        assert table.richness.chao1(by="site")["n"].tolist() == INDIVIDUALS
    assert table.richness(count="count").chao1(by="site")["n"].tolist() == INDIVIDUALS


def test_species_as_variables():
    dataset = wide_table().T.rename_axis(index="site").to_xarray()
    with warns("too_small"):
        assert dataset.richness.chao1()["observed"].to_numpy().tolist() == [3, 2, 1, 2]
    assert dataset.richness(sample="site").chao1()["estimate"].item() == pytest.approx(CHAO1)


def test_sparse_dummies():
    dummies = pd.get_dummies(RECORDS["species"], sparse=True)
    result = dummies.richness(species="columns", data="abundance").chao1().iloc[0]
    assert (result["observed"], result["n"]) == (RECORDS["species"].nunique(), len(RECORDS))


def test_chunked_sparse_arrays():
    sparse = pytest.importorskip("sparse")
    array = xr.DataArray(wide_table())
    chunked = array.copy(data=sparse.COO(array.to_numpy())).chunk(species=2)
    assert chunked.richness.chao1()["estimate"].compute().item() == pytest.approx(CHAO1)


def test_a_key_called_size():
    result = RECORDS.rename(columns={"site": "size"}).groupby("size", as_index=False).richness.ace()
    assert result[["size", "n"]].to_numpy().tolist() == [
        *map(list, zip(["forest", "marsh", "meadow"], INDIVIDUALS, strict=True))
    ]


def test_results_are_saved_and_selected(tmp_path):
    array = RECORDS.groupby(["site", "year", "species"])["count"].sum().to_xarray().fillna(0)
    with quietly():
        pairs = array.shared.estimate(["chao1", "ace"], between=["site", "year"])
        alone = array.shared.ace(between=["site", "year"])
    pairs.to_netcdf(tmp_path / "pairs.nc", engine="scipy")
    with xr.open_dataset(tmp_path / "pairs.nc", engine="scipy") as saved:
        indexed = saved.set_xindex("estimator")  # A file keeps no index beside its dimensions'.
        np.testing.assert_allclose(indexed["estimate"].sel(estimator="ace"), alone["estimate"])
    selected = array.richness.estimate().sel(estimator="ace")
    np.testing.assert_allclose(selected["estimate"], array.richness.ace()["estimate"])


@pytest.mark.parametrize("name", ["richness", "shared"])
def test_a_column_of_the_same_name(name):
    table = pd.DataFrame({"g": list("aab"), name: [1, 3, 5]})
    column = getattr(table, name)
    assert getattr(table.groupby("g"), name).mean().tolist() == [2, 5]
    assert (column.max(), list(2 * column), len(table[column > 1])) == (5, [2, 6, 10], 2)
    assert getattr(table.to_xarray(), name).sum() == 9
    with pytest.raises(TypeError, match=rf'write \["{name}"\]'):
        column[0] = 2


def test_compare_is_the_accessors_unless_it_is_given_another_series():
    layout = {"species": "species", "count": "count"}
    table = RECORDS[["site", "species", "count"]].assign(richness="high")
    with quietly():
        expected = table.richness(**layout).compare(between="site")
        pd.testing.assert_frame_equal(table.richness.compare(between="site"), expected)
        pd.testing.assert_frame_equal(table.richness.compare("site"), expected)
    other = table["richness"].mask(table.index == 0, "low")
    for found in (
        table.richness.compare(other),
        table.richness.compare(other=other),
        table.richness.compare(table.assign(richness=other).richness),
    ):
        assert found.to_dict("list") == {"self": ["high"], "other": ["low"]}


def test_no_other_method_is_both_a_series_and_an_accessors():
    methods = {*dir(RECORDS.richness), *dir(RECORDS.shared)}
    assert [name for name in dir(pd.Series) if name in methods and name[0] != "_"] == ["compare"]


def test_such_a_column_is_aligned_as_any_other():
    table = pd.DataFrame({"richness": [1, 1, 4], "x": [1, 2, 3]}, index=[2, 1, 0])
    assert table.groupby(table.richness)["x"].sum().to_dict() == {1: 3, 4: 3}
    assert table.assign(y=table.richness)["y"].tolist() == [1, 1, 4]
    assert table.set_index(table.richness).index.tolist() == [1, 1, 4]
    assert type(table.richness + 1) is pd.Series
    assert table.richness(species="index", count="x").chao1()["n"].item() == 6


@pytest.mark.parametrize(
    "table",
    [
        RECORDS.pivot_table("count", "species", "site", ["sum", "max"], fill_value=0),
        RECORDS.groupby(["site", "species"]).agg({"count": ["sum", "max"]}).unstack(fill_value=0),
        RECORDS.groupby(["site", "species"])["count"].agg(["sum", "count"]).unstack(fill_value=0),
    ],
)
def test_of_several_aggregates_the_sum_is_advised(table):
    with refused('count="sum"'):
        table.richness.chao1(by="site")
    assert table.richness(count="sum").chao1(by="site")["n"].tolist() == INDIVIDUALS


def test_a_sum_beside_a_count_is_a_doubt():
    table = RECORDS.groupby(["site", "species"])["count"].agg(["sum", "count"])
    assert "'sum' left out" in table.richness.explain(by="site").doubts[0]


@pytest.mark.parametrize("method", ["hill", "summary"])
def test_proportions_are_shown_a_way_to_the_observed_figures(method):
    with refused("proportions") as caught:
        getattr(pd.Series([0.5, 0.3, 0.2], list("abc")).richness, method)()
    assert "observed" in str(caught.value)
