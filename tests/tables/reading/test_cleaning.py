"""`ignore`, `taxa` and spelling, in every container."""

import io

import dask.dataframe as dd
import pandas as pd
import pytest

import richness.dask  # noqa: F401
from tests.support import refused, text_table, warns

TAXA = pd.DataFrame(
    [
        ("p1", "Carex nigra", 5),
        ("p1", "Poa annua", 1),
        ("p1", "Paridae", 1),
        ("p2", "Poa annua var. reptans", 1),
        ("p2", "Carex sp. 2", 1),
        ("p2", "Carex nigra", 2),
        ("p2", "Salix alba x fragilis", 1),
        ("p3", "Carex sp.", 1),
        ("p3", "Betula pendula/pubescens", 1),
    ],
    columns=["sample", "species", "count"],
)
WIDE = TAXA.pivot_table("count", "sample", "species", "sum", fill_value=0)
CONTAINERS = {
    "long": TAXA,
    "wide": WIDE,
    "transposed": WIDE.T,
    "series": WIDE.stack(),
    "array": WIDE.stack().to_xarray(),
    "chunks": WIDE.stack().to_xarray().chunk(species=3),
    "partitions": dd.from_pandas(TAXA, npartitions=3),
}


def figures(result):
    result = result.compute() if hasattr(result, "compute") else result
    return [result[name].item() for name in ("observed", "n", "f1", "f2")]


@pytest.mark.parametrize("container", CONTAINERS)
def test_taxa(container):
    accessor = CONTAINERS[container].richness
    with warns("'Carex sp.'.*not named to species"):
        assert figures(accessor.chao1()) == [8, 14, 7, 0]
    assert figures(accessor(taxa="as_written").chao1()) == [8, 14, 7, 0]
    assert figures(accessor(taxa="species").chao1()) == [3, 10, 1, 1]
    assert figures(accessor(taxa="species").chao2()) == [3, 3, 1, 2]  # p3 was taken all the same.
    reading = accessor(taxa="species").explain()
    assert (reading.n_species, reading.n_samples, reading.doubts) == (3, 3, ())
    assert set(reading.left_out) == {
        "Paridae",
        "Carex sp.",
        "Salix alba x fragilis",
        "Betula pendula/pubescens",
    }


@pytest.mark.parametrize("container", CONTAINERS)
def test_ignore(container):
    accessor = CONTAINERS[container].richness(taxa="as_written")
    gone = ["Carex sp.", "Betula pendula/pubescens"]
    assert figures(accessor(ignore=gone).chao2()) == [6, 3, 5, 1]
    assert figures(accessor(ignore="Carex nigra").chao1()) == [7, 7, 7, 0]
    assert accessor(ignore=gone).explain().left_out == dict.fromkeys(gone, "ignored")
    with refused("names 'Carex nigre', which is no column or species"):
        figures(accessor(ignore="Carex nigre").chao1())


def test_pairs_take_both():
    shared = WIDE.shared(taxa="species", ignore=["p3"]).summary()
    assert shared["observed"].tolist() == [2]


def test_a_rank_column():
    table = text_table(
        "occurrenceID,scientificName,taxonRank,individualCount\n"
        "1,Taricha torosa,species,5\n2,Taricha granulosa,species,2\n"
        "3,Taricha granulosa granulosa,subspecies,1\n4,Taricha,genus,1\n5,Caudata,order,1\n"
        "6,Taricha rivularis,species,1\n"
    )
    with warns("'Taricha', 'Caudata'"):
        table.richness.chao1()
    result = table.richness(taxa="species").chao1()
    assert result[["observed", "estimate"]].iloc[0].tolist() == [3, 3]


@pytest.mark.parametrize(
    "labels",
    [
        ["Robin", "Blue tit", "Great spotted woodpecker", "Wren"],
        ["Carabidae", "Formicidae", "Apidae", "Syrphidae"],
        ["Zorro", "Puma", "Paloma huilota", "Rana rayada"],
        ["sp1", "sp2", "sp3", "sp4"],
        ["Carex sp. 1", "Carex sp. A", "Carex nigra", "Poa annua L."],
    ],
)
def test_lists_that_need_no_warning(labels):
    assert pd.Series([5, 1, 1, 2], labels).richness.explain().doubts == ()


@pytest.mark.parametrize(
    ("label", "species"),
    [
        ("Carex species", 3),
        ("Carex sp. juv.", 3),
        ("Taraxacum sect. Ruderalia", 3),
        ("Bombus (Pyrobombus)", 3),
        ("Bombus (Bombus) terrestris", 3),
        ("Motacilla flava feldegg", 3),
        ("Lasius niger de Geer", 3),
        ("Poa Trivialis L.", 4),
    ],
)
def test_ways_to_write_a_taxon(label, species):
    counts = pd.Series(
        [5, 3, 2, 1], ["Bombus terrestris", "Motacilla flava", "Lasius niger", label]
    )
    assert counts.richness(taxa="species").explain().n_species == species


@pytest.mark.parametrize("twin", ["North", "north ", "ｎｏｒｔｈ"])  # noqa: RUF001
def test_samples_and_sites_that_differ_in_spelling(twin):
    records = pd.DataFrame({"plot": ["north", twin, "south", "south"], "species": list("abab")})
    with warns("labels in 'plot' differ only"):
        assert records.richness(sample="plot").chao2()["n"].item() == 3
    assert "labels in 'plot' differ only" in records.richness.explain(by="plot").doubts[0]


def test_a_file_with_such_samples():
    with warns("'north' and 'North'"):
        text_table("plot,species\nnorth,ant\nNorth,bee\n")


@pytest.mark.parametrize(
    "header",
    [
        "CLASE,ESPECIE,INDIVIDUOS,SITIO,Horas",
        "Classe,Espécie,Abundância,Parcela,Hora",
        "Classe,Espèce,Effectif,Placette,Heure",
        "Klasse,Art,Anzahl,Standort,Uhrzeit",
        "Klasse,Soort,Aantal,Locatie,Tijd",
        "纲,物种,数量,样地,时间",
        "Luokka,Laji,count,Paikka,Tunnit",
    ],
)
def test_records_in_other_languages(header):
    text = (
        f"{header}\nAVES,Tyrannus savana,2,C1,3\nAVES,Tyrannus savana,4,C2,3\n"
        "AVES,Buteo brachyurus,1,C1,3\nAVES,Aburria aburri,1,C2,3\n"
        "AVES,Tyrannus savana,1,C3,2\nAVES,Piaya cayana,2,C3,2\n"
    )
    for table in (text_table(text), pd.read_csv(io.StringIO(text))):
        reading = table.richness.explain()
        assert (reading.form, reading.n_species) == ("long", 4)
        assert bool(reading.doubts) == ("Laji" in header)
        result = table.richness(species=header.split(",")[1]).chao1().iloc[0]
        assert (result["n"], result["estimate"]) == (11, pytest.approx(4 + 10 / 11 * 2))


def test_a_species_code_that_is_a_word_elsewhere():
    table = text_table("plot,ART,POA,TAG\na,0,2,1\nb,1,1,0\nc,3,0,0\n")
    assert table.richness.chao1()[["observed", "n"]].iloc[0].tolist() == [3, 8]
