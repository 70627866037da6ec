"""Keys of unusual types give the figures that plain keys give, or a message of our own."""

from decimal import Decimal

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
import xarray as xr

import richness
import richness.dask
from richness._tables.chronology import is_time
from tests.support import as_frame, quietly, refused, same_figures, warns

SURVEY = richness.datasets.simulated_survey()
RESTORED = richness.datasets.restoration()
KEYS = ["site", "year"]
needs_expressions = pytest.mark.skipif(not hasattr(pd, "col"), reason="pandas 2 has no pandas.col")


def arrow(column, value_type, encoded=False):
    values = pa.array(column.tolist(), value_type)
    values = values.dictionary_encode() if encoded else values
    return pd.Series(pd.arrays.ArrowExtensionArray(values), column.index, name=column.name)


def with_blank_site(site_type):
    site = SURVEY["site"].where(SURVEY["site"] != "marsh").astype(site_type)
    return SURVEY.assign(site=site, year=SURVEY["year"].astype("category"))


@pytest.mark.parametrize("site_type", ["category", "string", object])
@pytest.mark.parametrize(
    "estimate",
    [
        lambda table: table.richness.chao1(by=KEYS),
        lambda table: table.groupby(KEYS, dropna=False, observed=True).richness.chao1(),
        lambda table: dd.from_pandas(table, npartitions=2).richness.chao1(by=KEYS).compute(),
    ],
)
def test_a_blank_key_keeps_its_own_figures_in_xarray(site_type, estimate):
    totals = estimate(with_blank_site(site_type)).to_xarray()["n"].to_pandas()
    expected = SURVEY.pivot_table("count", "site", "year", "sum").loc[["forest", "meadow", "marsh"]]
    assert totals.index.isna().tolist() == [False, False, True]
    np.testing.assert_array_equal(totals, expected)


@pytest.mark.parametrize(
    "analyse",
    [
        lambda table: table.richness.hill(by="site"),
        lambda table: table.shared.chao1(by="site", between="year"),
        lambda table: table.shared.chao1(by="year", between="site"),
        lambda table: table.shared.beta(by="site", between="year"),
    ],
)
def test_no_row_with_a_blank_key_is_lost_in_xarray(analyse):
    with quietly():
        result = analyse(with_blank_site("category"))
    cells = result.to_xarray()["estimate"].to_numpy().ravel()
    assert sorted(cells[~np.isnan(cells)]) == sorted(result["estimate"].dropna())


def test_a_result_with_a_blank_key_can_label_an_option():
    table = with_blank_site("category")
    units = table.richness(sample="plot").chao2(by=KEYS)["n"] + np.arange(9)
    found = table.richness(sample="plot", units=units).chao2(by=KEYS)
    assert found["n"].tolist() == units.tolist()


YEARS = {
    "Decimal": RESTORED["year"].map(Decimal),
    "Arrow decimal": arrow(RESTORED["year"].map(Decimal), pa.decimal128(6, 1)),
    "Arrow integer": arrow(RESTORED["year"], pa.uint16()),
    "nullable": RESTORED["year"].astype("Float64"),
    "object": RESTORED["year"].astype(object),
}


@pytest.mark.parametrize("kind", YEARS)
def test_numbers_of_any_type_give_a_slope(kind):
    table, options = RESTORED.assign(year=YEARS[kind]), {"by": KEYS, "cluster": "site"}
    expected = RESTORED.richness.regress("year", **options)
    same_figures(table.richness.regress("year", **options), expected)
    if table["year"].dtype != object:  # dask makes text of Python objects.
        lazy = dd.from_pandas(table, npartitions=2)
        same_figures(lazy.richness.regress("year", **options).compute(), expected)
    listed = xr.Dataset.from_dataframe(table).set_coords(KEYS)
    with quietly():
        same_figures(as_frame(listed.richness.regress("year", **options)), expected)


@pytest.mark.parametrize("kind", YEARS)
def test_numbers_of_any_type_are_times_and_gradients(kind):
    assert is_time(YEARS[kind].rename("years_since_fire"))
    with warns('cluster="site"'), warns('period="dose"'):
        RESTORED.assign(dose=YEARS[kind]).richness.regress("dose", by=["site", "dose"])


def test_decimals_are_ordered_as_numbers():
    ages = SURVEY["year"].map({2021: Decimal("9.5"), 2022: Decimal(10), 2023: Decimal(100)})
    table = SURVEY.assign(year=arrow(ages, pa.decimal128(6, 1)))
    pairs = table.shared.chao1(between="year", pairs="consecutive").index
    assert pairs.tolist() == [(9.5, 10), (10, 100)]


@needs_expressions
def test_expressions_are_keys():
    site, late = pd.col("site"), pd.col("year") > 2021
    same = pd.testing.assert_frame_equal
    same(SURVEY.richness.chao1(by=site), SURVEY.richness.chao1(by="site"))
    made = SURVEY.assign(year=late)
    same(SURVEY.richness.chao1(by=[site, late]), made.richness.chao1(by=KEYS))
    same(SURVEY.shared.chao1(between=late, by=site), made.shared.chao1(between="year", by="site"))
    grouped = SURVEY.groupby(KEYS)
    same(grouped.shared.chao1(between=site), grouped.shared.chao1(between="site"))


@needs_expressions
def test_expressions_that_are_no_keys_are_named():
    with refused(r"col\('height'\), which fails on this table"):
        SURVEY.richness.chao1(by=pd.col("height"))
    with refused("gives no label for each row"):
        SURVEY.richness.chao1(by=pd.col("year").max())
    with pytest.raises(TypeError, match="sample= takes the names of columns"):
        SURVEY.richness(sample=[pd.col("plot")])
    with pytest.raises(TypeError, match="cluster= takes the names of columns"):
        SURVEY.richness.regress("year", by=KEYS, cluster=pd.col("site"))
    with pytest.raises(TypeError, match="keys are names"):
        dd.from_pandas(SURVEY, npartitions=2).richness.chao1(by=pd.col("site"))


@pytest.mark.parametrize("encoded", [False, True])
@pytest.mark.parametrize("text_type", [pa.string_view(), pa.large_string()], ids=str)
def test_arrow_text_is_text(text_type, encoded):
    plain = SURVEY.astype({"plot": str})
    columns = {name: arrow(plain[name], text_type, encoded) for name in ("site", "plot", "species")}
    table = plain.assign(**columns)
    expected = plain.richness(sample="plot").chao2(by=["year", "site"])
    listed = xr.Dataset.from_dataframe(table).set_coords([*KEYS, "plot"])
    for found in (
        table.richness(sample="plot").chao2(by=["year", "site"]),
        table.groupby("year").richness(sample="plot").chao2(by="site"),
        plain.richness(sample="plot").chao2(by=["year", columns["site"]]),
        as_frame(listed.richness(sample="plot").chao2(by=["year", "site"])),
    ):
        same_figures(found.astype(expected.dtypes), expected)
    if encoded or text_type != pa.string_view():  # dask itself can't hold plain views.
        lazy = dd.from_pandas(table, npartitions=2).richness(sample="plot")
        same_figures(lazy.chao2(by=["year", "site"]).compute(), expected)
    same_figures(table.shared.chao1(between="site"), plain.shared.chao1(between="site"))
    assert table["site"].dtype == columns["site"].dtype


def test_a_groupby_of_arrow_views_is_refused():
    table = SURVEY.assign(site=arrow(SURVEY["site"], pa.string_view()))
    with refused("pandas can't group by 'site'"):
        table.groupby("site").richness.chao1()


@pytest.mark.skipif(not hasattr(xr.groupers, "SeasonGrouper"), reason="This xarray has none.")
def test_seasons_must_not_overlap():
    SeasonGrouper = xr.groupers.SeasonGrouper
    months = pd.date_range("2020", periods=12, freq="MS")
    counts = xr.DataArray(np.eye(12, dtype=int) + 1, {"time": months}, ["time", "species"])
    apart = counts.groupby(time=SeasonGrouper(["DJF", "MAMJ", "JASON"])).richness.chao1()
    assert apart["n"].to_numpy().tolist() == [3 * 13, 4 * 13, 5 * 13]
    with refused("The groups of 'season' overlap"):
        counts.groupby(time=SeasonGrouper(["DJFM", "MAMJ", "JJAS", "SOND"])).richness.chao1()
