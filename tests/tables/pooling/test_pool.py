"""Cells, blanks, samples and units."""

import pickle

import numpy as np
import pandas as pd
import pytest

import richness
from tests.support import CHAO1, CHAO2, long_table, refused, warns, wide_table

WIDE, LONG = wide_table(), long_table()


def series(*counts):
    return pd.Series(counts, list("abcdef")[: len(counts)])


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (series(3, -1), "negative: -1 at row 'b'"),
        (series(3, np.inf), "finite.*: inf at row 'b'"),
        (series(5, np.nan, 2, np.nan), "row 'b'; nan at row 'd'.\n.*missing=\"absent\""),
        (series(5, None).astype("Int64"), "blank"),
        (series(0.5, 0.3, 0.2), "look like proportions"),
        (series(" 3", "3a", "2"), "numbers: '3a' at row 'b'"),
        (series("1_2", "2"), "'1_2'"),
        (pd.Series(pd.to_datetime(["2020", "2021"])), "numbers"),
        (WIDE.assign(p2=["0", "1", "O", "2", "0"]), "'O' at row 'fly', column 'p2'"),
        (WIDE.T.replace(2, -2), "row 'p1', column 'gnat'; -2 at row 'p2', column 'gnat'"),
        (
            LONG.replace({"count": {2: -2}}),
            r"row 12 \(species 'gnat', sample 'p1'\), column 'count'",
        ),
        (LONG.replace("bee", None), "species is blank at row 5"),
        (LONG.replace("bee", " "), "species is blank at row 5"),
    ],
)
def test_bad_cells_are_named(table, message):
    with refused(message):
        table.richness.chao1()


def test_errors_are_short_and_survive_pickling():
    with refused("and 9,997 more") as caught:
        pd.DataFrame(-np.ones((100, 100))).richness(species="index").chao1()
    assert len(str(caught.value)) < 300
    assert isinstance(caught.value, ValueError)
    assert str(pickle.loads(pickle.dumps(caught.value))) == str(caught.value)


def test_the_public_schemas_decide(monkeypatch):
    monkeypatch.setattr(richness.schemas, "abundance", richness.schemas.incidence)
    assert series(1.5, 2, 3).richness.chao1()["observed"].item() == 3


def test_cells_that_are_fine():
    assert series(" 3", "1", "2").richness.chao1()["n"].item() == 6
    assert series(3.0, 1.0).richness.chao1()["n"].item() == 4
    assert (WIDE / WIDE.sum()).richness.chao2()["estimate"].item() == CHAO2
    pooled = pd.DataFrame([[200, 200]], dtype="uint8").richness(species="index").chao1()
    assert pooled["n"].item() == 400


def test_blanks_as_absences():
    assert series(5, np.nan, 2, np.nan).richness(missing="absent").chao1()["observed"].item() == 2
    assert series("5", "", "2").richness(missing="absent").chao1()["observed"].item() == 2
    blanks = WIDE.replace(0, np.nan).assign(not_taken=np.nan, nothing_found=0)
    for table in (blanks, blanks.T):
        assert table.richness(missing="absent").chao2()["n"].item() == 5
    assert blanks.isna().any(axis=None)


def test_a_row_without_species_shows_a_sample():
    extra = pd.DataFrame({"species": [None, "ant"], "sample": ["p5", "p6"], "count": [1, np.nan]})
    accessor = pd.concat([LONG, extra]).richness(missing="absent")
    assert accessor.chao2().loc["all", ["observed", "n", "f1"]].tolist() == [5, 6, 3]
    assert accessor.chao1()["n"].item() == 10


def test_a_blank_sample_matters_only_to_incidence():
    table = LONG.replace("p3", None)
    assert table.richness.chao1()["n"].item() == 10
    with refused("sample is blank at row 10"):
        table.richness(missing="absent").chao2()


def test_denoised_reads():
    assert series(2, 3, 7, 40).richness.chao1()["note"].item() == "no_singletons"
    with warns("Denoising"):
        (WIDE * 500).richness.chao1(by="sample")
    (WIDE * 500).replace(1000, 1).richness.chao1()


def test_incidence_needs_samples():
    for table in (LONG.drop(columns="sample"), series(1, 2)):
        with refused("sample=.*units="):
            table.richness.chao2()
    with refused("need units"):
        WIDE.richness(data="incidence_frequency").chao2()


def test_frequencies():
    frequencies = (WIDE > 0).sum(axis=1)
    forms = [frequencies, frequencies.to_frame("wood"), frequencies.rename("n").reset_index()]
    for table in forms:
        assert table.richness(units=4).chao2()["estimate"].item() == CHAO2
    sites = pd.DataFrame({"a": frequencies, "b": frequencies})
    result = sites.richness(units={"b": 10, "a": 4}).chao2(by="sample")
    assert result["estimate"].tolist() == pytest.approx([CHAO2, 5 + 0.9 * 4.5])
    pooled = sites.richness(units=8, data="incidence_frequency").chao2()
    assert pooled.loc["all", ["f1", "f2"]].tolist() == [0, 3]
    with warns("read as detections"):
        sites.richness(units=8).chao2()
    with refused("all 4 samples: 9 at species 'a'"):
        series(9, 2, 1).richness(units=4).chao2()
    with refused("takes abundance"):
        frequencies.richness(units=4).chao1()


def test_units_for_samples_without_rows():
    assert LONG.richness(units=10).chao2()["estimate"].item() == pytest.approx(5 + 0.9 * 4.5)
    with refused("3 for the 4 of the whole table"):
        LONG.richness(units=3).chao2()


def test_a_samples_label_holds_within_its_assemblage():
    both = pd.concat({"a": LONG, "b": LONG}, names=["site"])
    assert both.richness.chao2(by="site")["n"].tolist() == [4, 4]
    assert both.richness.chao2()["estimate"].item() == CHAO2
    assert both.richness(sample=["site", "sample"]).chao2()["n"].item() == 8


def test_each_row_of_a_wide_table_is_a_sample():
    twice = pd.concat([WIDE.T, WIDE.T])
    assert twice.rename_axis("site").richness.chao2()["n"].item() == 8
    with warns("Labels in 'sample' repeat"):
        assert twice.richness.chao2()["n"].item() == 8
    assert twice.richness(sample="sample").chao2()["estimate"].item() == CHAO2


@pytest.mark.parametrize(
    ("accessor", "n"),
    [
        (WIDE.richness, 10),
        (WIDE.clip(upper=1).richness, 4),
        (WIDE.clip(upper=1).richness(data="abundance"), 8),
        (WIDE.richness(data="incidence"), 4),
        (LONG.richness(units=6), 6),
        (WIDE[["p2"]].clip(upper=1).richness, 2),
        (LONG.drop(columns="count").richness, 4),
        (pd.concat([LONG, LONG[:1]]).drop(columns="count").richness, 9),
    ],
)
def test_the_kind_of_data_for_methods_that_take_either(accessor, n):
    assert accessor.jackknife1()["n"].item() == n


def test_one_sample_in_a_group():
    with warns("1 of 2 assemblages.*too_small: 'b'") as caught:
        result = WIDE.T[:3].assign(site=list("aab")).richness.chao2(by="site")
    assert len(caught) == 1
    assert result["estimate"].tolist() == pytest.approx([4 + 9 / 4, np.nan], nan_ok=True)
    assert result.loc["b", "note"] == "too_small"


def test_tables_without_rows():
    for method in ("chao1", "chao2", "estimate", "summary"):
        assert getattr(LONG[:0].richness, method)(by="sample").empty
        with warns("empty"):
            assert getattr(LONG[:0].richness, method)()["note"].iloc[0] == "empty"


def test_a_blank_sample_of_a_sparse_frame_was_not_taken():
    table = wide_table().assign(p5=np.nan).astype(pd.SparseDtype(float, 0))
    assert table.richness(missing="absent").chao2()["estimate"].item() == pytest.approx(CHAO2)


def test_sparse_columns_of_several_types():
    table = (
        wide_table().astype("Sparse[int]").assign(p4=lambda x: (x["p4"] > 0).astype("Sparse[bool]"))
    )
    assert table.richness.chao1()["estimate"].item() == pytest.approx(CHAO1)


@pytest.mark.parametrize(("by", "n", "f1"), [("sample", [201, 59], [1, 0]), (None, [260], [0])])
def test_totals_above_the_largest_cell_do_not_wrap_around(by, n, f1):
    table = pd.DataFrame({"sp1": [200, 57], "sp2": [1, 2]}).rename_axis(columns="species")
    result = table.richness.chao1(by=by)
    assert (result["n"].tolist(), result["f1"].tolist()) == (n, f1)
