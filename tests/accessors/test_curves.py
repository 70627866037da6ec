import numpy as np
import pandas as pd
import pytest

import richness
from tests.support import as_frame, quietly, same_figures, warns, wide_table

RECORDS = richness.datasets.simulated_survey().query("year == 2021")
ARRAY = RECORDS.groupby(["site", "species"])["count"].sum().to_xarray().fillna(0)
FORMS = {
    "curve": (["order", "n"], "estimate se lower upper coverage kind note"),
    "standardize": (["order"], "n coverage estimate se lower upper kind note"),
    "hill": (["order"], "observed estimate se lower upper note"),
    "effort": ([], "observed estimate target n additional note"),
}


@pytest.mark.parametrize("method", FORMS)
def test_the_form_of_results(method):
    levels, columns = FORMS[method]
    grouped = getattr(RECORDS.groupby("site").richness, method)()
    assert (grouped.index.names, list(grouped)) == (["site", *levels], columns.split())
    assert getattr(RECORDS.richness, method)().index.names == (levels or [None])
    flat = getattr(RECORDS.groupby("site", as_index=False).richness, method)()
    pd.testing.assert_frame_equal(flat, grouped.reset_index())
    same_figures(as_frame(getattr(ARRAY.richness, method)()), grouped)


def test_one_species_in_four_samples():
    table = pd.DataFrame([[1, 0, 1, 0]]).rename_axis(index="species")
    curve = table.richness.curve().loc[0]
    assert curve.index.tolist() == list(range(1, 9))
    np.testing.assert_allclose(curve["estimate"][:4], [0.5, 5 / 6, 1, 1])
    assert curve["kind"].tolist() == ["rarefied"] * 3 + ["observed"] + ["extrapolated"] * 4


def test_sizes_in_xarray():
    assert ARRAY.richness.curve(sizes=[50, 10])["n"].to_numpy().tolist() == [10, 50]
    sizes = ARRAY.richness.curve(n_boot=0)["n"]
    assert sizes.dims == ("site", "point")
    assert (sizes.isel(point=-1) == 2 * ARRAY.sum("species")).all()


def test_only_richness_is_far_beyond_twice_the_sample():
    notes = wide_table().richness.curve(order=[0, 1], sizes=[20, 21])["note"]
    assert notes.str.contains("far_extrapolation").tolist() == [False, True, False, False]


@pytest.mark.parametrize("method", FORMS)
def test_assemblages_without_a_curve_keep_their_rows(method):
    table = pd.DataFrame({"full": [1, 1, 2, 5], "none": 0, "one": [1, 0, 0, 0]})
    with warns("2 of 3 assemblages"):
        result = getattr(table.richness(species="index"), method)(by="sample")
    assert result.loc[["full"], "estimate"].notna().all()
    for label, note in [("none", "empty"), ("one", "too_small")]:
        assert result.loc[[label], "estimate"].isna().all()
        assert set(result.loc[[label], "note"]) == {note}


def test_a_key_named_order_gives_way():
    with quietly():
        result = RECORDS.rename(columns={"site": "order"}).richness.hill(by="order", n_boot=0)
    assert result.index.names == ["order_", "order"]
