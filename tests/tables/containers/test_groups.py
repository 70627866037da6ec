"""Keys, GroupBy options, and the labels of results and options."""

import numpy as np
import pandas as pd
import pytest

import richness
from tests.support import quietly, refused, same_figures, warns, wide_table

RECORDS = richness.datasets.simulated_survey().sample(frac=1, random_state=0)
RECORDS["date"] = pd.to_datetime(RECORDS["year"].replace(2023, 2025).astype(str) + "-06-01")
RECORDS["zone"] = pd.Categorical(RECORDS["site"], ["meadow", "sea", "marsh", "forest"])
RECORDS["bank"] = RECORDS["site"].where(RECORDS["site"] != "marsh")
YEARLY = pd.Grouper(key="date", freq="YS")


@pytest.mark.parametrize("dropna", [True, False])
@pytest.mark.parametrize("observed", [True, False])
@pytest.mark.parametrize("sort", [True, False])
@pytest.mark.parametrize(
    "keys",
    [
        "site",
        "zone",
        "bank",
        ["year", "bank"],
        ["zone", "year"],
        YEARLY,
        [YEARLY],
        ["site", YEARLY],
    ],
    ids=str,
)
def test_groupby_options_hold(keys, sort, observed, dropna):
    grouped = RECORDS.groupby(keys, sort=sort, observed=observed, dropna=dropna)
    if pd.__version__ < "3" and keys == ["zone", "year"] and not (sort or observed):
        with refused("observed=True"):
            grouped.richness.chao1()
        return
    with quietly():
        result = grouped.richness.chao1()
    pd.testing.assert_series_equal(result["n"], grouped["count"].sum(), check_names=False)
    assert result.index.names == grouped.size().index.names


@pytest.mark.parametrize("by", ["year", "zone", "bank", "date", ["site", "zone", "year"]], ids=str)
def test_by_keeps_every_row_and_the_keys_types(by):
    expected = RECORDS.groupby(by, dropna=False, observed=True)["count"].sum().reset_index()
    result = RECORDS.richness.chao1(by=by)["n"].rename("count").reset_index()
    pd.testing.assert_frame_equal(result, expected)


def test_beside_a_blank_a_categorical_key_keeps_its_order_but_not_its_type():
    by = ["bank", "zone", "year"]
    expected = RECORDS.groupby(by, dropna=False, observed=True)["count"].sum().reset_index()
    result = RECORDS.richness.chao1(by=by)["n"].rename("count").reset_index()
    pd.testing.assert_frame_equal(result, expected.astype({"zone": RECORDS["site"].dtype}))


def test_by_takes_what_groupby_takes():
    with warns("empty: 2023-01-01"):
        assert len(RECORDS.richness.chao1(by=YEARLY)) == 5
    late = RECORDS["year"] > 2021
    for key in (late, late.to_numpy()):
        result = RECORDS.richness.chao1(by=key)
        assert result["n"].to_dict() == RECORDS.groupby(late)["count"].sum().to_dict()


def test_by_keeps_rows_without_a_date():
    undated = RECORDS.assign(date=RECORDS["date"].where(RECORDS["year"] < 2023))
    result = undated.richness.chao1(by=YEARLY)
    assert result["n"].tolist() == RECORDS.groupby("year")["count"].sum().tolist()
    assert result.index[-1] is pd.NaT


def test_by_takes_metadata_about_either_axis():
    banks = {"p4": "right", "p1": "left", "p2": "left", "p3": "right"}
    for table in (wide_table(), wide_table().T, wide_table().reset_index()):
        for key in (banks, pd.Series(banks, name="bank")):
            assert table.richness.chao1(by=key)["n"].to_dict() == {"left": 7, "right": 3}
    with refused("fits neither"):
        wide_table().richness.chao1(by={"p9": "left"})


def test_groupby_with_by_selection_and_as_index():
    expected = RECORDS.richness.chao1(by=["site", "year"])
    pd.testing.assert_frame_equal(RECORDS.groupby("site").richness.chao1(by="year"), expected)
    doubled = RECORDS.assign(abundance=2).groupby(["site", "year"], as_index=False)
    selected = doubled[["species", "count"]].richness.chao1()
    pd.testing.assert_frame_equal(selected, expected.reset_index())


def test_grouping_a_wide_table_by_a_species_keeps_the_species():
    plots = wide_table().T
    with warns("'gnat' was counted, though a key"):
        assert plots.groupby(plots["gnat"] > 1).richness.chao1()["n"].tolist() == [3, 7]


def test_levels_of_either_axis():
    expected = RECORDS.richness(sample="plot").chao2(by=["year", "site"])
    wide = RECORDS.pivot_table("count", "species", ["site", "year", "plot"], fill_value=0)
    for table in (wide, wide.T, wide.reset_index(), wide.T.reset_index().drop(columns="plot")):
        pd.testing.assert_frame_equal(table.richness.chao2(by=["year", "site"]), expected)
    both = RECORDS.pivot_table("count", ["site", "species"], ["year", "plot"])
    pd.testing.assert_frame_equal(
        both.richness(missing="absent").chao2(by=["year", "site"]), expected
    )


def test_groups_of_species():
    table = wide_table().assign(guild=list("aabba"))
    result = table.richness.chao2(by="guild")
    assert result[["observed", "n"]].to_numpy().tolist() == [[3, 4], [2, 4]]


def test_each_sample_keeps_its_label_and_place():
    table = pd.DataFrame([[1, 2, 3], [1, 1, 1]], columns=["A-2", "01", "1"]).rename_axis("species")
    long = table.reset_index().melt("species", var_name="sample", value_name="count")
    named = table.T.rename_axis("Sample ID").reset_index()
    for form in (table, table.T, long, named, named.rename(columns={"Sample ID": "Group"})):
        accessor = form.richness
        assert list(accessor.chao1(by="sample")["n"].items()) == [("A-2", 2), ("01", 3), ("1", 4)]


def test_each_sample_of_several_keys():
    with quietly():
        result = RECORDS.richness(sample=["year", "plot"]).chao1(by=["site", "sample"])
    expected = RECORDS.groupby(["site", "year", "plot"])["count"].sum()
    assert result.index.names == ["site", "year", "plot"]
    assert result["n"].to_dict() == expected.to_dict()


def test_labelled_options_are_matched_by_label():
    accessor = RECORDS.richness(sample="plot")
    shares = pd.Series({"meadow": 0.3, "marsh": 0.2, "forest": 0.5, "sea": 0.9})
    by_both = accessor.chao1(by=["year", "site"]).index.to_series().str[1].map(shares)[::-1]
    labelled = shares.rename_axis("site")
    for fraction in (shares, shares.to_dict(), labelled, labelled.to_xarray(), by_both):
        result = accessor.chao2_wor(by=["site", "year"], fraction=fraction)
        marsh = RECORDS.query("site == 'marsh'").richness(sample="plot")
        same_figures(result.loc["marsh"], marsh.chao2_wor(by="year", fraction=0.2))


@pytest.mark.parametrize(
    ("fraction", "by", "message"),
    [
        ({"forest": 0.5}, "site", "no value for 'marsh', 'meadow'"),
        (pd.Series([0.1, 0.2], ["marsh", "marsh"]), "site", "several values for 'marsh'"),
        (pd.Series({2021: 0.5}).rename_axis("plot"), "year", "labelled by 'plot'"),
        ({"forest": 0.5}, None, "one assemblage"),
    ],
)
def test_labelled_options_that_do_not_fit(fraction, by, message):
    with refused(message):
        RECORDS.richness.chao1_wor(by=by, fraction=fraction)


def test_unlabelled_options_are_refused():
    with pytest.raises(TypeError, match="labelled by assemblage"):
        RECORDS.richness.chao1_wor(by="site", fraction=np.array([0.1, 0.2, 0.3]))


def test_a_key_named_method_gives_way():
    result = RECORDS.rename(columns={"site": "method"}).richness.estimate(by="method")
    assert result.index.names == ["method_", "method"]
