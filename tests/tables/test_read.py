"""One read gives the totals, their labels, the samples, the keys and the reading."""

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest

import richness
from richness._tables.chronology import is_time
from richness._tables.read import Needs, possible_keys, read
from richness._tables.reading.layout import Layout

RECORDS = richness.datasets.simulated_survey().drop(columns="year")
TOTALS = RECORDS.pivot_table("count", "site", "species", aggfunc="sum", fill_value=0)
CUBE = RECORDS.groupby(["site", "plot", "species"])["count"].sum().to_xarray().fillna(0)
CONTAINERS = {
    "records": RECORDS,
    "groupby": RECORDS.groupby("site"),
    "dask": dd.from_pandas(RECORDS, npartitions=11),
    "xarray": CUBE,
    "chunked": CUBE.chunk(plot=7, species=40),
}


def totals_of(community):
    totals = community.assemblages.totals
    cells = totals if isinstance(totals, np.ndarray) else totals.toarray()
    return pd.DataFrame(cells, community.labels.index, community.species)


def needs_of(name, **more):
    return Needs(by=None if name == "groupby" else "site", **more)


@pytest.mark.parametrize("name", CONTAINERS)
def test_the_totals_keep_their_species_labels(name):
    needs = needs_of(name, species=True)
    found = totals_of(read(CONTAINERS[name], Layout(sample="plot"), needs).compute())
    assert sorted(found.columns) == sorted(TOTALS.columns)
    np.testing.assert_array_equal(found.loc[TOTALS.index, TOTALS.columns], TOTALS)


def test_a_task_has_the_labels_of_the_species_that_are_counted():
    def commonest(community):
        return totals_of(community).sum().nlargest(3).to_frame("count")

    first, *rest = TOTALS.sum().nlargest(4).index
    lazy = read(CONTAINERS["dask"], Layout(ignore=first), Needs(by="site", species=True))
    assert lazy.apply(commonest).compute().index.tolist() == rest


@pytest.mark.parametrize("name", ["dask", "chunked"])
def test_a_lazy_table_drops_the_labels_unless_they_are_asked_for(name):
    assert read(CONTAINERS[name], Layout(sample="plot"), needs_of(name)).compute().species is None


@pytest.mark.parametrize("name", CONTAINERS)
def test_the_community_has_its_reading(name):
    needs = needs_of(name, takes=["incidence"])
    reading = read(CONTAINERS[name], Layout(sample="plot"), needs).compute().reading
    assert (reading.data, reading.n_assemblages) == ("incidence", 3)
    assert reading.n_species == RECORDS["species"].nunique()
    if name not in ("xarray", "chunked"):  # An array also has the plots that a site lacks.
        assert reading.n_samples == len(RECORDS[["site", "plot"]].drop_duplicates())


def test_the_keys_that_could_have_been_chosen():
    records = richness.datasets.simulated_survey().assign(country="Peru")
    keys = read(records, Layout(), Needs(by="site")).description.possible_keys
    assert keys.names == ["site", "plot", "year"]
    assert keys.pooled(["site"], samples=["plot"]) == ["year"]
    assert possible_keys(records, Layout(), []).names == keys.names


def test_the_samples_of_a_wide_table_are_a_key_and_its_species_are_none():
    wide = TOTALS.reset_index(drop=True).assign(habitat=["dry", "wet", "dry"])
    keys = possible_keys(wide, Layout(species="columns"), [])
    assert keys.names == ["sample", "habitat"]
    assert len(keys.labels("sample")) == 3


@pytest.mark.parametrize(
    ("name", "labels", "expected"),
    [
        ("year", [2020, 2021], True),
        ("years_since_fire", [1, 5], True),
        ("timePoint", [1, 2], True),
        ("visit", ["2021-06-01", "2021-07-01"], True),
        ("treatment", ["post", "pre"], True),
        ("when", pd.period_range("2020", periods=2, freq="Y"), True),
        ("candidate", [1, 2], False),
        ("plot", [2020, 2021], False),
        ("site", ["wood", "field"], False),
    ],
)
def test_whether_a_key_is_a_time(name, labels, expected):
    assert is_time(pd.Index(labels, name=name)) == expected
