"""Assemblages that `units` lists and the table lacks."""

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest

import richness
import richness.dask
from richness._front.command import main
from tests.support import as_frame, quietly, real, refused, same_figures, warns

RECORDS = richness.datasets.simulated_survey()
UNITS = RECORDS.groupby(["site", "year"])["plot"].nunique()
GONE = (RECORDS["site"] == "marsh") | ((RECORDS["site"] == "meadow") & (RECORDS["year"] == 2021))
FOUND = RECORDS[~GONE]
WITH_ZEROS = RECORDS.assign(count=RECORDS["count"].mask(GONE, 0))
"""The other way to say that those surveys held nothing."""
KEYS = ["site", "year"]


def test_by_default_a_warning_counts_them():
    with warns(r"no record for 4 of the labels in units=.*'marsh', 2021.*empty=\"keep\""):
        assert len(FOUND.richness(sample="plot", units=UNITS).chao2(by=KEYS)) == 5
    assert len(FOUND.richness(sample="plot", units=UNITS, empty="drop").chao2(by=KEYS)) == 5


def test_a_survey_of_no_samples_is_none():
    units = UNITS.mask(UNITS.index.isin(RECORDS[GONE].set_index(KEYS).index), 0)
    assert len(FOUND.richness(sample="plot", units=units, empty="keep").chao2(by=KEYS)) == 5


@pytest.mark.parametrize("units", [UNITS, UNITS.swaplevel(), UNITS.to_dict(), UNITS.to_xarray()])
@pytest.mark.parametrize(
    "call",
    [
        lambda table, layout: table.richness(**layout).chao2(by=KEYS),
        lambda table, layout: table.richness(**layout).hill(by=KEYS, interval="samples"),
        lambda table, layout: table.richness(**layout).regress("year", by=KEYS, cluster=False),
        lambda table, layout: table.shared(**layout).chao2(by="site", between="year"),
    ],
)
def test_kept_ones_are_as_surveys_with_counts_of_zero(call, units):
    layout = {"sample": "plot", "data": "incidence"}
    with quietly():
        kept = call(FOUND, layout | {"units": units, "empty": "keep"})
        pd.testing.assert_frame_equal(kept, call(WITH_ZEROS, layout))


def test_on_every_container():
    cube = FOUND.set_index([*KEYS, "plot", "species"])["count"].to_xarray()
    layout = {"sample": "plot", "units": UNITS, "empty": "keep", "missing": "absent"}
    with quietly():
        expected = WITH_ZEROS.richness(sample="plot").chao2(by=KEYS)
        same_figures(FOUND.groupby(KEYS).richness(**layout).chao2(), expected)
        same_figures(dd.from_pandas(FOUND, 3).richness(**layout).chao2(by=KEYS).compute(), expected)
        for array in (cube, cube.chunk(year=1)):
            result = array.richness(**layout).chao2().compute()
            assert result["site"].values.tolist() == ["forest", "marsh", "meadow"]
            same_figures(as_frame(result), expected)


def test_categories_keep_their_order_and_the_reading_counts_them():
    sites = pd.CategoricalDtype(["meadow", "marsh", "forest"])
    table = FOUND.astype({"site": sites}).richness(
        sample="plot", units={"forest": 20, "marsh": 8, "meadow": 12}, empty="keep"
    )
    assert table.frequencies(by="site").index.tolist() == ["meadow", "marsh", "forest"]
    assert table.explain(by="site").n_assemblages == 3


def test_what_cannot_be_kept_is_refused():
    with refused("needs units="):
        FOUND.richness(sample="plot", empty="keep").chao2(by=KEYS)
    with refused("'marsh', which the table lacks.*\nLabel it by all of 'site', 'year'"):
        FOUND.richness(sample="plot", units=UNITS.groupby("site").max(), empty="keep").chao2(
            by=KEYS
        )
    with pytest.raises(ValueError, match='empty must be "keep" or "drop"'):
        FOUND.richness(empty=True)


def test_the_command(tmp_path, capsys):
    (tmp_path / "a.csv").write_text("site,plot,species\nA,1,ant\nA,2,ant\nA,2,bee\n")
    line = f"frequencies {tmp_path / 'a.csv'} --by site --sample plot --units A=2 B=2 -o -"
    assert main([*line.split(), "--cutoff", "2", "--empty", "keep"]) == 0
    assert capsys.readouterr().out.splitlines()[1:] == ['"A",1,1,0', '"B",0,0,0']


def test_the_plots_of_portal_that_had_no_plants():
    censuses = real("portal_plants/censuses.csv.gz").query("season == 'winter' and censused == 1")
    units = censuses.groupby(["year", "plot"]).size()
    records = real("portal_plants/quadrats.csv.gz", usecols=range(5)).query("season == 'winter'")
    records = records.merge(censuses[["year", "plot", "quadrat"]]).dropna(subset="species")
    plants = records.richness(sample="quadrat", count=False, units=units, empty="keep")
    with quietly():
        result = plants.chao2(by=["year", "plot"])
    seen = records.groupby(["year", "plot"])["species"].nunique().reindex(units.index, fill_value=0)
    assert (seen == 0).any()
    np.testing.assert_array_equal(result[["observed", "n"]], np.column_stack([seen, units]))


def test_a_table_that_was_filtered_after_units_were_counted_gets_a_warning():
    records = richness.datasets.restoration()
    units = records.groupby(KEYS).size()
    later = records.query("year > 2020").richness(data="abundance", units=units, empty="keep")
    with warns("no record at all for 2020"):
        later.frequencies(by=KEYS)
