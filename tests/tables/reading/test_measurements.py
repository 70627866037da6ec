"""Measurements and totals are told by their values, whatever they are called."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from benchmarks import reading
from tests.support import quietly, real, refused, text_table, warns, wide_table

BEETLES = """plot,trap,duration,all_beetles,abax_ovalis,carabus_auratus,molops_piceus,nebria_salina,harpalus_latus
A,north,34,6,4,1,0,1,0
A,south,34,4,2,0,2,0,0
B,north,28,4,3,0,0,0,1
"""  # noqa: E501
FRAGMENTS = """Site,Fragment.size,Inga edulis,Ficus insipida,Cecropia peltata,Virola sebifera,Ocotea cernua
A,208.9,1,0,2,0,1
B,50.1,0,1,1,0,0
C,13.2,3,0,1,1,0
"""  # noqa: E501


@pytest.mark.parametrize("tables", ["simulated", "real"])
def test_measurements_are_named_and_clean_tables_are_not(tables):
    if tables == "real":
        real("mouse_gut.shared", nrows=1)
    found = pd.DataFrame(reading.trials(getattr(reading, tables), 300, seed=11))
    clean = found["kind"] == "clean"
    assert found["named"][~clean].mean() >= 0.95
    assert found["named"][clean].mean() <= 0.02
    assert found["named"][clean & (found["order"] != "as it came")].mean() <= 0.02


def test_a_duration_and_a_total():
    table = text_table(BEETLES)
    found = table.richness.explain()
    assert found.left_out["all_beetles"] == "the sum of the others"
    assert ['ignore=["duration"]' in doubt for doubt in found.doubts] == [True]
    result = table.richness(ignore=["duration", "all_beetles"]).chao1().iloc[0]
    assert (result["observed"], result["estimate"]) == (5, pytest.approx(5 + 13 / 14 * 9 / 2))


def test_advice_on_a_size_leads_to_the_right_number():
    table = text_table(FRAGMENTS)
    with refused(r'ignore=\["Fragment.size"\]') as caught:
        table.richness.chao1()
    assert "chao2" not in str(caught.value)
    with warns("'Fragment.size' has fractions"):
        table.richness.chao2()
    result = table.richness(ignore="Fragment.size").chao2().iloc[0]
    assert (result["observed"], result["estimate"]) == (5, 5 + 2 / 3 * 9 / 2)


@pytest.fixture
def plots():
    cells = np.random.default_rng(0).poisson([3, 2, 1, 1, 0.5, 0.3, 0.2], (12, 7))
    return pd.DataFrame(cells, pd.RangeIndex(12, name="plot"), list("abcdefg"))


@pytest.mark.parametrize("position", [0, 3, 7])
@pytest.mark.parametrize("transposed", [False, True])
def test_a_total_is_what_adds_up(plots, position, transposed):
    table = plots.copy()
    table.insert(position, "yhteensä", plots.sum(axis=1))
    with warns("'yhteensä' was left out as a total"):
        result = (table.T if transposed else table).richness.chao1()
    assert result[["observed", "n"]].iloc[0].tolist() == [7, plots.sum().sum()]


def test_a_column_of_richness_is_left_out(plots):
    found = plots.assign(h=(plots > 0).sum(axis=1)).richness.explain()
    assert (found.n_species, list(found.left_out)) == (7, ["h"])


def test_a_sum_that_may_be_an_accident_is_counted():
    counts = pd.Series([1, 1, 2, 4], list("abcd"))
    assert counts.richness.chao1()["observed"].item() == 4


def test_labels_that_only_mention_a_total_stay():
    lakes = text_table("Site,ant,bee\nTotal Lake,4,1\nPond,1,0\nBog,2,2\n")
    assert lakes.richness.chao1()["n"].item() == 10
    counts = text_table("species,count,protocol\nant,4,total count\nbee,1,point\nfly,1,point\n")
    assert counts.richness.chao1()["n"].item() == 6


@pytest.mark.parametrize(
    "arrange",
    [
        lambda pivot: pivot,
        lambda pivot: pivot.stack().rename("count"),
        lambda pivot: pivot.stack().rename("count").reset_index(),
        lambda pivot: pivot.stack().to_xarray().rename(plot="sample"),
    ],
)
@pytest.mark.parametrize("name", ["All", "Overall"])
def test_the_margins_of_a_pivot_table(plots, arrange, name):
    records = plots.rename(index="p{}".format).reset_index().melt("plot", var_name="species")
    pivot = records.pivot_table("value", "plot", "species", "sum", margins=True, margins_name=name)
    with warns(f"'{name}'"):
        result = arrange(pivot).richness.chao1()
    assert (result["observed"].item(), result["n"].item()) == (7, plots.sum().sum())


def test_a_lazy_array_names_what_it_can_no_longer_leave_out(plots):
    array = xr.DataArray(plots.assign(z=plots.sum(axis=1)).rename_axis(columns="species"))
    lazy = array.chunk(plot=5).richness(sample="plot")
    with warns("'z'"):
        lazy.chao1().compute()
    assert lazy(ignore="z").chao1()["n"].compute() == plots.sum().sum()


@pytest.mark.parametrize("name", ["n", "Frequency"])
def test_a_column_of_frequencies_beside_the_samples(name):
    table = wide_table().rename_axis(columns=None)
    with warns(f"'{name}' was left out"):
        assert table.assign(**{name: (table > 0).sum(axis=1)}).richness.chao1()["n"].item() == 10


def test_a_melted_measurement(plots):
    records = plots.assign(humidity=55).reset_index().melt("plot", var_name="species")
    assert 'ignore=["humidity"]' in records.richness.explain().doubts[0]


@pytest.mark.parametrize(
    "text",
    [
        "site,species,count\nSomme,a,1\nSomme,b,2\nOise,a,3\nOise,c,1\nAisne,d,1",
        "物种,总数\na,4\nb,2\nc,1\nd,1",
        "Name,Art,Anzahl\nParus major,Sicht,2\nParus major,Ruf,2\nPica pica,Sicht,1\n"
        "Sitta europaea,Ruf,1\nTurdus merula,Ruf,2",
        ",Depth,a,b,c,d\nx,100,3,0,1,0\ny,250,1,2,0,1",
    ],
)
def test_words_with_two_meanings(text):
    with quietly():
        assert text_table(text).richness.chao1()[["observed", "n"]].iloc[0].tolist() == [4, 8]


def test_a_block_of_measurements_is_named_whole(plots):
    block = pd.DataFrame({"k": [0, 0, 3] * 4, "l": np.linspace(5.1, 7.3, 12)}, plots.index)
    block["Canopy cover"] = [0, 0, 2, 4] * 3
    table = pd.concat([block.add_suffix("_x"), plots], axis=1)
    assert 'ignore=["k_x", "l_x", "Canopy cover_x"]' in table.richness.explain("chao2").doubts[0]


def test_scientific_names_come_before_common_ones():
    records = pd.DataFrame(
        {
            "common_name": ["oak", "Oak tree", "ash"],
            "scientific_name": ["Q. robur", "Q. robur", "F. excelsior"],
        }
    )
    with warns("'scientific_name' was used"):
        assert records.richness.chao1()["observed"].item() == 2
