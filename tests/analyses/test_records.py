"""What every analysis's record promises."""

import inspect
import json
import re

import dask.dataframe as dd
import pandas as pd
import pytest
import xarray as xr

import richness
import richness.dask
from richness._front.settings import SETTINGS
from tests.analyses.calls import EVERY, RECORDS, call, name_of

every = pytest.mark.parametrize("analysis", EVERY, ids=name_of)
CUBE = RECORDS.set_index(["site", "year", "plot", "species"])["count"].to_xarray()


@every
def test_the_result_is_as_the_record_says(analysis):
    result = call(analysis, RECORDS)
    assert tuple(result.index.names[result.index.nlevels - len(analysis.levels) :]) == (
        analysis.levels
    )
    assert ("site" in result.index.names) == analysis.keeps_keys
    assert analysis.figure in result
    if analysis.fields:
        columns = set(result) - set(analysis.columns_for_plots)
        assert columns == set(analysis.fields._fields) - set(analysis.levels)
    if analysis.measures:
        assert result.index.unique("measure").tolist() == list(analysis.measures)
    assert all(analysis.column(name) for name in [*result, *analysis.levels])
    assert json.loads(json.dumps(result.attrs)) == result.attrs
    assert result.attrs["analysis"] == analysis.name
    assert result.attrs.get("level") == analysis.defaults.get("level")


@every
def test_netcdf_keeps_what_a_dataset_is(analysis, tmp_path):
    result = call(analysis, CUBE, {"missing": "absent"})
    result.to_netcdf(tmp_path / "result.nc", engine="scipy")
    saved = xr.load_dataset(tmp_path / "result.nc", engine="scipy")
    assert saved.attrs == call(analysis, RECORDS).attrs
    assert all(re.fullmatch(r"[^{}]+", each.attrs["long_name"]) for each in saved.values())


@pytest.mark.parametrize(
    ("method", "options", "attrs"),
    [
        ("chao1", {"level": 0.9}, ("estimate", "Species richness", "chao1", 0.9)),
        (
            "estimate",
            {"methods": ["ace", "chao1"]},
            ("estimate", "Species richness", "ace,chao1", 0.95),
        ),
        ("evenness", {}, ("evenness", "Evenness", "evenness", 0.95)),
    ],
)
def test_attributes_on_every_container(method, options, attrs):
    expected = dict(zip(["analysis", "quantity", "method", "level"], attrs, strict=True))
    cube = CUBE.fillna(0)
    for table in (RECORDS, dd.from_pandas(RECORDS, 2), cube, cube.chunk(plot=10)):
        result = getattr(richness.of(table, sample="plot", data="abundance"), method)(
            by="site", **options
        )
        if isinstance(result, dd.DataFrame):
            result = result.compute()
        assert result.attrs == expected


def test_long_names():
    result = CUBE.richness(missing="absent", sample="plot").chao1(by="site", level=0.9)
    assert result["estimate"].attrs == {"long_name": "Species richness"}
    assert result["upper"].attrs == {"long_name": "Upper limit of the 90% interval"}


@every
def test_the_method_has_the_records_options(analysis):
    method = getattr(getattr(pd.DataFrame, analysis.accessor), analysis.method)
    _, *parameters = inspect.signature(method).parameters.values()
    assert {each.name: each.default for each in parameters} == analysis.defaults
    assert set(analysis.defaults) - {"error"} <= set(SETTINGS)


@every
def test_each_view_can_be_shown(analysis):
    for view in analysis.views:
        assert analysis.sentence
        assert analysis.paragraph
        assert all(SETTINGS[name].control for name in {*view.controls, *view.more} - {"formula"})
        assert set(view.defaults) <= set(analysis.defaults)
        assert all(default.reason for default in view.defaults.values())


@pytest.mark.parametrize("accessor", [pd.DataFrame.richness, pd.DataFrame.shared])
def test_docstrings_are_enough_to_use_a_method(accessor):
    for name, method in inspect.getmembers(accessor, inspect.isfunction):
        if name.startswith("_"):
            continue
        text = inspect.getdoc(method)
        sections = {"Parameters", "Returns", "Examples"}
        if name != "explain":
            sections.add("References")
            for option in list(inspect.signature(method).parameters)[1:]:
                assert f"\n{option}\n    " in text, (name, option)
        assert sections <= set(re.findall(r"^(\w+)\n-+$", text, re.MULTILINE)), name


def test_options_that_can_be_read_only_once_work_on_dask():
    lazy = dd.from_pandas(RECORDS, 2).richness(data="abundance")
    found = lazy.curve(order=iter([0, 1]), sizes=iter([5, 9])).compute()
    pd.testing.assert_frame_equal(found, RECORDS.richness.curve(order=[0, 1], sizes=[5, 9]))
