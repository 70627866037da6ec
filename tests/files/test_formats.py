import io

import pandas as pd
import pytest

from richness import read_table
from tests.files import samples as s
from tests.files.samples import WIDE, entity, meta, read, tabs, zipped
from tests.support import CHAO1, CHAO2, quietly, refused, warns


def figures(result):
    return pytest.approx(result[["observed", "n", "estimate"]].iloc[0].tolist(), abs=0.005)


@pytest.mark.parametrize(
    ("saved", "options", "method", "expected"),
    [
        (zipped(s.OCCURRENCES), {}, "chao1", [3, 5, 3.8]),
        (zipped(s.EVENTS), {}, "chao2", [3, 6, 4.67]),
        (s.CAMERAS, {}, "chao1", [3, 4, 4.5]),
        (s.CAMERAS, {}, "chao2", [3, 3, 5]),
        (zipped(s.PACKAGE), {}, "chao2", [3, 4, 5.25]),
        (s.CHECKLISTS, {}, "chao2", [4, 3, 7]),
        (s.BRACKEN, {}, "chao1", [4, 10, 5.8]),
        (s.KRAKEN, {}, "chao1", [4, 10, 5.8]),
        ("d__A\t9\nd__A|s__a\t6\nd__A|s__b\t2\nd__A|s__c\t1\n", {}, "chao1", [3, 9, 3.44]),
        (s.MOTHUR, {"label": "0.03"}, "chao1", [3, 9, 3.89]),
        (s.FREQUENCY_COUNTS, {"format": "frequency_counts"}, "chao1", [79, 134, 270.95]),
        ("6 1 3 2 1 3 1", {"format": "frequency_counts"}, "chao2", [5, 6, 8.75]),
        ("k,f\n1,3\n2,1\n5,1\n", {"format": "frequency_counts"}, "chao1", [5, 10, CHAO1]),
    ],
    ids=lambda value: value if isinstance(value, str) and value.startswith("chao") else "",
)
def test_figures_by_hand(saved, options, method, expected):
    assert figures(getattr(read(saved, **options).richness, method)()) == expected


SAME = {
    "sparse JSON": s.biom_json(),
    "dense JSON": s.biom_json(dense=True),
    "HDF5": s.biom_hdf5(),
    "QIIME 2": s.artifact(),
    "Parquet": s.arrow("parquet"),
    "wide Parquet": s.arrow("parquet", WIDE),
    "Feather": s.arrow("feather"),
    "EstimateS 1": f"Ants\t*SampleSet*\t1\t1\t1\n5\t4\n{WIDE.to_csv(sep=chr(9), index_label='')}",
    "EstimateS 2": f"Ants\t2\n5\t4\n{WIDE.T.to_csv(sep=chr(9), header=False, index=False)}",
    "EstimateS 3": f"Ants\t*SampleSet*\t3\n5\t4\n{s.TRIPLETS}-1\t-1\t-1\n",
    "EstimateS 3, unmarked": f"Ants\t3\n5\t4\n{s.TRIPLETS}",
    "EstimateS 4": "Ants\t*SampleSet*\t4\n5\t4\n"
    + "".join("{1}\t{0}\t{2}\n".format(*line.split()) for line in s.TRIPLETS.splitlines()),
    "Bracken, combined": pd.concat([WIDE.add_suffix("_num"), WIDE.add_suffix("_frac") / 9], axis=1)
    .rename_axis("name")
    .assign(taxonomy_id=range(5), taxonomy_lvl="S")
    .to_csv(sep="\t"),
}


@pytest.mark.parametrize("name", SAME)
def test_the_same_survey(name):
    table = read(SAME[name])
    assert figures(table.richness.chao1()) == [5, 10, CHAO1]
    assert figures(table.richness.chao2()) == [5, 4, CHAO2]


@pytest.mark.parametrize("scale", [1, 0.5])
def test_biom_stays_sparse(scale):
    table = read(s.biom_json(cells=WIDE * scale))
    assert all(dtype.fill_value == 0 for dtype in table.dtypes)
    assert table.sparse.to_dense().to_numpy().tolist() == (WIDE * scale).to_numpy().tolist()


def test_a_square_table_goes_by_its_format_code():
    table = read(tabs("Ants|*SampleSet*|2\n3|3\n4|0|0\n1|0|0\n2|1|0\n"))
    assert table.richness.chao2()["observed"].item() == 2


def test_a_batch():
    table = read(s.BATCH)
    assert table.richness.chao2()["n"].to_dict() == {"bog": 6, "wood": 4}
    assert table.richness.chao1()["estimate"].tolist() == pytest.approx([CHAO1, CHAO1])
    with refused("does not name its species"):
        table.shared.chao1(between="set")


def test_lists_are_assemblages_of_their_own():
    table = read(s.LISTS)
    result = table.richness.chao1()[["observed", "n"]]
    assert result.T.to_dict("list") == {"Girdled": [4, 78], "Logged": [3, 93]}
    assert "first_row" in table.richness.explain().doubts[0]
    with refused("does not name its species"):
        table.shared.chao1()
    with refused("first_row="):
        table.richness.chao2()
    assert read(s.LISTS, first_row="units").richness.chao2()["n"].tolist() == [46, 88]


def test_frequency_counts_are_a_doubt():
    with warns("were read as SpadeR's"):
        assert len(read(s.FREQUENCY_COUNTS)) == 79
    assert len(read(s.FREQUENCY_COUNTS, format="table")) == 16
    with warns("were not read as SpadeR's frequency counts, but could be"):
        assert len(read("1 9 2 4 5 1")) == 6


def test_a_descending_list():
    table = read("5\n2\n1\n1\n1\n")
    assert figures(table.richness(data="abundance").estimate("chao1")) == [5, 10, CHAO1]
    with warns('data="abundance"'):
        table.richness.summary()


def test_an_archive_as_its_description_says(tmp_path):
    default = '<field term="http://x.org/individualCount" default="2"/>'
    options = {"fieldsTerminatedBy": ";", "fieldsEnclosedBy": "|", "ignoreHeaderLines": 2}
    core = entity(
        "core",
        "Occurrence",
        ["a", "./b"],
        ["scientificName"],
        default,
        encoding="cp1252",
        **options,
    )
    files = {
        "meta.xml": meta(core).encode(),
        "a": b"x\ny\n1;|Poa; annua|\n",
        "b": b"x\ny\n2;Alo\xeb vera\n",
    }
    for name, content in files.items():
        (tmp_path / name).write_bytes(content)
    inner = zipped({f"inner/{name}": content for name, content in files.items()})
    for table in (read(inner), read_table(tmp_path), read_table(tmp_path / "meta.xml")):
        assert table.set_index("scientificName")["individualCount"].to_dict() == {
            "Poa; annua": 2,
            "Aloë vera": 2,
        }


def test_an_archive_with_separators_in_its_cells():
    core = entity("core", "Occurrence", ["a"], ["ScientificName", "x"], fieldsTerminatedBy=",")
    table = read(
        zipped({"meta.xml": meta(core), "a": '1,"Poa annua L., 1753",true\n2,Inga,false\n'})
    )
    assert table["scientificName"].tolist() == ["Poa annua L., 1753", "Inga"]


def test_an_archive_reads_only_its_own_files(tmp_path):
    (tmp_path / "archive").mkdir()
    (tmp_path / "a.txt").write_text(s.OCCURRENCES["a.txt"])
    (tmp_path / "archive/meta.xml").write_text(
        s.OCCURRENCES["meta.xml"].replace("a.txt", "../a.txt")
    )
    with refused("does not hold it"):
        read_table(tmp_path / "archive")


def test_events_and_deployments_bring_their_columns():
    with quietly():
        events = read(zipped(s.EVENTS)).richness.chao2(by="habitat")
        cameras = read(zipped(s.PACKAGE)).groupby("habitat").richness.chao2()
    assert events[["n", "observed"]].T.to_dict("list") == {"dry": [2, 0], "wet": [4, 3]}
    assert cameras[["n", "observed"]].T.to_dict("list") == {"bog": [2, 0], "wood": [2, 3]}


def test_quantities_record_by_record():
    table = read(
        "occurrenceID,scientificName,individualCount,organismQuantity,organismQuantityType,"
        "occurrenceStatus\na,ant,3,,,present\nb,bee,,7,individuals,\nc,fly,,40,% cover,present\n"
        "d,gnat,,12,individuals per m2,\ne,moth,,0,% cover,\nf,mite,,,,notDetected\n"
        "g,tick,2,,,not detected\nh,wasp,,,,NOT_DETECTED\n"
    )
    with warns("2 of the records have no number"):
        assert table.richness.summary()[["observed", "n"]].iloc[0].tolist() == [4, 12]
    assert table.query("not presence_only").richness.chao1()["n"].item() == 10


def test_a_gbif_download():
    table = read(
        tabs(
            "gbifID|species|taxonRank|scientificName|locality|individualCount\n"
            '1|Poa annua|SPECIES|Poa annua L.|"|1\n2|Poa annua|SPECIES|Ochlopoa annua|"|2\n'
            "3||GENUS|Poa L.|x|1\n4|Inga edulis|SPECIES|Inga edulis Mart.|x|1\n"
        )
    )
    assert table["locality"].tolist() == ['"', '"', "x", "x"]
    assert "synonyms" in table.richness.explain().doubts[0]
    assert figures(table.richness(taxa="species").chao1()) == [2, 4, 2]


def test_an_inaturalist_export():
    table = read(
        "id,observed_on,quality_grade,num_identification_agreements,scientific_name,taxon_id\n"
        "1,2024-05-01,research,2,Pica pica,9\n2,2024-05-01,casual,0,,\n"
        "3,2024-05-02,research,3,Pica pica,9\n4,2024-05-02,research,1,Parus major,7\n"
    )
    assert figures(table.richness.chao1()) == [2, 3, 2.33]


def test_the_basic_data_set():
    header = "SAMPLING EVENT IDENTIFIER|GROUP IDENTIFIER"
    rows = "S1|G1|Pica pica|2|\nS2|G1|Pica pica|2|\nS3||Parus major|X|\n"
    files = {
        "ebd_x.txt": tabs(f"{header}|SCIENTIFIC NAME|OBSERVATION COUNT|\n{rows}"),
        "ebd_x_sampling.txt": tabs(f"{header}\nS1|G1\nS2|G1\nS3|\nS4|\n"),
        "terms_of_use.txt": "",
    }
    table = read(zipped(files))
    with warns("1 of the records repeat a checklist"):
        assert table.richness.chao2()["n"].item() == 4
    assert figures(table.query("not shared_copy").richness.chao2()) == [2, 3, 2.67]
    with warns("1 of the records have no number"):
        read(s.CHECKLISTS).richness.chao1()


def test_pictures_alone_count_once_in_an_event():
    pictures = "".join(line for line in s.CAMERAS.splitlines(True) if ",event," not in line)
    assert figures(read(pictures).richness.chao1()) == [3, 4, 4.5]


def test_a_deployment_is_the_sample_even_after_a_merge():
    table = read(s.CAMERAS).merge(pd.read_csv(io.StringIO(s.PACKAGE["d.csv"])))
    assert table.richness.chao2()["n"].item() == 3


def test_the_denoising_warning_survives_strays():
    with warns("Only 1 of 7 counts are 1. Denoising"):
        assert read(s.DADA2).richness.chao1()["observed"].item() == 5
    with warns("Only 2 of 302 counts"):
        pd.Series([1] * 2 + [2] * 40 + [9] * 260).richness.chao1()


def test_clones():
    table = read(s.AIRR)
    with warns("identified by 'clone_id', and the size of each by 'duplicate_count'"):
        assert figures(table.richness.chao1()) == [4, 10, 5.8]
    assert table.richness(species="junction").chao1()["observed"].item() == 5
    cells = "barcode,contig_id,reads,raw_clonotype_id\n"
    cells += "A,1,90,c1\nA,2,80,c1\nB,3,70,c1\nC,4,5,c2\nD,5,9,None\n"
    assert figures(read(cells).richness(species="raw_clonotype_id").chao1()) == [2, 3, 2.33]


@pytest.mark.parametrize(
    ("text", "species", "individuals"),
    [
        ("observed_on,scientific_name,count\n2020-01-01,Aa bb,10\n2020-01-02,Cc dd,1", 2, 11),
        ("scientificName,basisOfRecord,p1,p2\nAa bb,Obs,5,3\nCc dd,Obs,1,0", 2, 9),
        ("cloneId,species,count\n1,Aa bb,3\n2,Aa bb,1\n3,Cc dd,2", 2, 6),
        ("Transect 3\n4 3\n1 1 5\n2 2 0\n2 3 1\n1 1 1", 4, 20),
        ("My data 3\n3 5\n1 1 5\n1 2 3\n2 1 1\n3 3 2", 3, 11),
        ("Ants\t*SampleSet*\t1\t1\t2\n2\t2\n\t\tA\tB\nFam\ta\t5\t1\nFam\tb\t1\t0", 2, 7),
        (
            "#Classification\ta\tb\nd__B\t90\t9\nd__B|g__E|s__coli\t45\t0\nd__B|g__F|s__coli\t1\t2",
            2,
            48,
        ),
        (f"# A comment\n{s.KRAKEN}", 4, 10),
        (s.CAMERAS + "o11,d3,m9,e9,media,animal,Sus scrofa,3\n", 4, 7),
        (
            "occurrenceID,scientificName,organismQuantity,organismQuantityType\na,x,7,Individuen\nb,y,2,individual(s)",
            2,
            9,
        ),
    ],
    ids=range(10),
)
def test_near_misses(text, species, individuals):
    with quietly():
        result = read(text).richness.chao1()
    assert result[["observed", "n"]].to_numpy().tolist() == [[species, individuals]]


def test_a_table_with_a_last_blank_is_no_lists():
    with refused("blank"), quietly():
        read("Acer rubrum,5,3,1\nPinus nigra,4,2,\nQuercus alba,1,1,").richness.chao1()
    assert list(read("Plot 1 46 22 9 1\nPlot 2 88 4 1")) == ["Plot 1", "Plot 2"]


@pytest.mark.parametrize("quote", ["", "&quot;"])
def test_an_archive_with_bare_quotes(quote):
    core = entity("core", "Occurrence", ["a"], ["x", "scientificName"], fieldsEnclosedBy=quote)
    table = read(zipped({"meta.xml": meta(core), "a": tabs('1|"|ant\n2|"|bee\n3|x|fly\n')}))
    assert table["scientificName"].tolist() == ["ant", "bee", "fly"]


def test_the_reading_names_the_format(tmp_path):
    read(s.CAMERAS).to_parquet(tmp_path / "saved.parquet")
    for table in (read(s.CAMERAS), pd.read_parquet(tmp_path / "saved.parquet")):
        reading = table.richness.explain()
        assert str(reading).startswith("Format: Camtrap DP")
        assert {"media", "blank", "human"} <= set(reading.left_out)


@pytest.mark.parametrize(
    ("saved", "message"),
    [
        (s.artifact("Phylogeny[Rooted]"), "holds 'Phylogeny"),
        ('{"name": "x"}', "not a table"),
        (s.biom_json()[:-9], "damaged"),
        (s.biom_json().replace("[0, 0, 1]", "[9, 0, 1]"), "damaged"),
        (s.arrow("parquet")[:-9], "damaged"),
        (zipped({"meta.xml": s.EVENTS["meta.xml"]}), "'e.txt', but does not hold it"),
        (f"Ants\t*SampleSet*\t2\n5\t4\n{s.MATRIX}", "5 species and 4 samples"),
    ],
    ids=range(7),
)
def test_what_is_broken_is_named(saved, message):
    with refused(message):
        read(saved)
