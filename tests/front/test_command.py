import io
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import richness
from richness._analyses import ANALYSES
from richness._analyses.base import glossary
from richness._front.command import main
from tests.accessors import test_min_count as denoised
from tests.support import CHAO1, DATA, REAL, real, wide_table

RECORDS = richness.datasets.simulated_survey()


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    RECORDS.to_csv("records.csv", index=False)
    wide_table().to_csv("wide.csv")


@pytest.fixture
def run(capsys):
    def run(line, *more):
        try:
            code = main([*line.split(), *map(str, more)])
        except SystemExit as stop:
            code = stop.code
        return code, *capsys.readouterr()

    return run


@pytest.fixture
def figures(run):
    def figures(line, *more):
        code, out, err = run(line, *more, "-o", "-")
        assert code == 0, err
        return pd.read_csv(io.StringIO(out))

    return figures


@pytest.mark.parametrize("value", ["3", "auto"])
def test_a_denoised_table_is_compared_with_the_flag_that_its_warning_names(run, figures, value):
    denoised.records(floor=3).to_csv("reads.csv", index=False)
    line = "compare reads.csv --between run --sample library"
    assert "--min-count auto" in " ".join("".join(run(line)[1:]).split())
    assert figures(line, "--min-count", value)["ratio"].item() == pytest.approx(1, abs=0.05)


def test_the_table_names_each_method():
    command = [sys.executable, "-m", "richness", "estimate", "-"]
    done = subprocess.run(
        command, input=wide_table().to_csv(), capture_output=True, text=True, check=True
    )
    assert "Abundance data" in done.stdout
    assert ["chao1", "5", f"{CHAO1:.2f}"] in [line.split()[:3] for line in done.stdout.splitlines()]


@pytest.mark.parametrize(
    ("line", "call"),
    [
        (
            "estimate records.csv --method chao2,ice --by site year --sample plot --level 0.9",
            lambda: RECORDS.richness(sample="plot").estimate(
                ["chao2", "ice"], by=["site", "year"], level=0.9
            ),
        ),
        (
            "estimate records.csv --method chao1_wor --by year --fraction 2021=.1 2022=.2 2023=.3",
            lambda: RECORDS.richness.chao1_wor(
                by="year", fraction={2021: 0.1, 2022: 0.2, 2023: 0.3}
            ),
        ),
        (
            "shared records.csv --between year --by site --pairs 2021:2023 --method ace --cutoff 5",
            lambda: RECORDS.shared.ace(between="year", by="site", pairs=[(2021, 2023)], cutoff=5),
        ),
        (
            "shared records.csv --between site --method jaccard --n_boot 20",
            lambda: RECORDS.shared.similarity("jaccard", between="site", n_boot=20),
        ),
        (
            "curve records.csv --by site --order 0 2 --sizes 10 99 --n-boot 20 --rng 3",
            lambda: RECORDS.richness.curve(
                by="site", order=[0, 2], sizes=[10, 99], n_boot=20, rng=3
            ),
        ),
    ],
    ids=range(5),
)
def test_options_are_those_of_python(figures, line, call):
    columns = ["estimate", "lower", "upper"]
    np.testing.assert_allclose(figures(line)[columns], call()[columns])


@pytest.mark.parametrize(
    "line", ["estimate wide.csv --by sample", "shared wide.csv", "curve wide.csv --kind coverage"]
)
def test_plots(run, line, tmp_path):
    assert run(line, "-o", "plot.png")[0] == 0
    assert (tmp_path / "plot.png").read_bytes().startswith(b"\x89PNG")


def test_the_reading_comes_with_every_result(run, tmp_path):
    table = wide_table().T.rename(columns={"ant": "Carex sp."}).assign(**{"soil pH": 6.5})
    table.assign(Total=wide_table().sum()).to_csv("plots.csv")
    _, out, err = run("estimate plots.csv --method chao2 --taxa species")
    assert "Species: 5, in the columns" in out
    assert "Left out: 'Total'" in out
    assert "say --ignore 'soil pH'." in err
    _, out, err = run("shared plots.csv -o - --taxa species --ignore", "soil pH", "bee")
    assert out.startswith('"a","b"')
    assert "Species: 3," in err
    assert "Left out: 'Carex sp.' (not named to species)." in err


def test_a_label_is_not_taken_for_an_option(run):
    wide_table().rename(index={"ant": "by=x"}).replace(1, -1).to_csv("odd.csv")
    assert "'by=x'" in run("estimate odd.csv")[2]


def test_labels_do_not_become_formulas(run):
    wide_table().set_axis(["=1+1", "@SUM(A1)", "-2+3", "a;=b"], axis=1).to_csv("odd.csv")
    run("estimate odd.csv --by sample --method chao1 -o out.csv")
    assert pd.read_csv("out.csv")["sample"].tolist() == ["'=1+1", "'@SUM(A1)", "'-2+3", "a;=b"]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("estimate none.csv", "none.csv: No such file"),
        ("estimate records.csv --method chao2", "with --sample, or give their number as --units"),
        ("estimate records.csv --method chao9", "no method 'chao9'"),
        ("estimate records.csv --by place", "--by names 'place'"),
        ("estimate records.csv --units many", "--units takes one number"),
        ("estimate wide.csv -o wide.csv", "overwrite"),
        ("estimate wide.csv -o out.doc", "must end in"),
        ("curve wide.csv --order x", "--order takes a number"),
        ("", "required"),
        ("estimate records.csv --where year=1999", "holds 2021, 2022, 2023"),
        ("estimate records.csv --where depth>3", "--where names 'depth'"),
        ("estimate records.csv --where year>soon", "holds numbers"),
        ("estimate records.csv --where year>2030", "leaves nothing"),
        ("misidentified records.csv --sample plot", "--present, --found and --foreign"),
        ("regress records.csv --by site year --formula open(year)", "can't hold"),
        ("summary records.csv -o out.png", "has no picture"),
    ],
)
def test_errors_are_one_short_message(run, line, message):
    code, out, err = run(line)
    assert (bool(code), out) == (True, "")
    assert message in err
    assert err.count("\n") <= 2


@pytest.mark.parametrize(
    ("name", "options", "reference", "column"),
    [
        (
            "portal_ant_bait.csv",
            "chao2 --by year --sample plot stake",
            "portal_ant_bait_by_year",
            "chao2",
        ),
        (
            "portal_rodents.csv",
            "ace --by plot_id --count false --missing absent",
            "portal_rodents_by_plot",
            "ace",
        ),
        ("mouse_gut.shared", "ace --by sample", "mouse_gut_by_sample", "ace"),
    ],
)
def test_real_files_against_vegan(figures, name, options, reference, column):
    real(name, nrows=1)
    ours = figures("estimate", REAL / name, *f"--method {options}".split())
    theirs = pd.read_csv(DATA / f"{reference}.csv", index_col=0)[column].dropna()
    np.testing.assert_allclose(
        ours.set_index(ours.columns[0])["estimate"][theirs.index], theirs, atol=1e-3
    )


@pytest.mark.parametrize(
    ("name", "options", "published"),
    [
        ("estuary_birds.csv", "ace", 133.92),
        ("hong_kong_bird_race.csv", "chao2 --between year --sample team", 215.75),
    ],
)
def test_real_files_against_the_published(figures, name, options, published):
    real(name, nrows=1)
    ours = figures("shared", REAL / name, *f"--method {options}".split())
    assert ours["estimate"].round(2).item() == published


def test_every_method_of_the_accessors_has_a_record_and_every_note_its_words():
    estimators = {*ANALYSES["estimate"].methods, *ANALYSES["shared"].methods}
    for accessor in ("richness", "shared"):
        public = {name for name in dir(getattr(RECORDS, accessor)) if name[0] != "_"}
        described = {each.method for each in ANALYSES.values() if each.accessor == accessor}
        assert public - estimators - {"explain"} == described
    assert list(glossary.NOTES) == [str(note) for note in richness.estimators.Note]


@pytest.mark.parametrize("name", ["explain", *ANALYSES])
def test_the_example_in_each_help_runs(run, name):
    habitats = {"forest": "dry", "marsh": "wet", "meadow": "dry"}
    table = RECORDS.assign(habitat=RECORDS["site"].map(habitats))
    if name in ("regress", "fitted", "anova", "contrasts"):
        table = richness.datasets.restoration()
    table.to_csv("survey.csv", index=False)
    example = next(
        line for line in run(f"{name} --help")[1].splitlines() if line.startswith("  richness")
    )
    code, out, err = run(example.removeprefix("  richness"))
    assert code == 0, err
    assert "Species: " in out + err


@pytest.mark.parametrize(
    ("line", "call"),
    [
        (
            "COMPARE --Between SITE --where Year=2023 --sample Plot --adjust FDR records.csv",
            lambda: (
                RECORDS.query("year == 2023").richness(sample="plot").compare("site", adjust="fdr")
            ),
        ),
        (
            "beta --order 0.5 2 records.csv --between site --pairs Forest:MARSH "
            "--where year>=2022 plot!=1,2 --interval analytic --weights equal",
            lambda: RECORDS.query("year > 2021 and plot > 2").shared.beta(
                "site", [("forest", "marsh")], order=[0.5, 2], interval="analytic", weights="equal"
            ),
        ),
        (
            "estimate --method ACE --ignore SP004 --by site records.csv",
            lambda: RECORDS.richness(ignore="sp004").ace(by="site"),
        ),
        (
            "regress records.csv --formula log(area)+YEAR --by site year "
            "--covariates sites.csv --cluster false",
            lambda: RECORDS.richness.regress(
                "log(area) + year",
                by=["site", "year"],
                covariates=pd.Series(
                    {"forest": 9, "marsh": 2.5, "meadow": 4}, name="area"
                ).rename_axis("site"),
                cluster=False,
            ),
        ),
        (
            "misidentified records.csv --sample plot --rate 0.1 --confusion 0.5",
            lambda: RECORDS.richness(sample="plot").misidentified(
                richness.Misidentification(rate=0.1, confusion=0.5)
            ),
        ),
    ],
    ids=range(5),
)
def test_options_come_anywhere_and_in_any_case(figures, tmp_path, line, call):
    (tmp_path / "sites.csv").write_text("Site;area\nmeadow;4\nForest;9\nmarsh;2.5\n")
    np.testing.assert_allclose(figures(line)[["lower", "upper"]], call()[["lower", "upper"]])


def test_printed_tables_lead_with_the_advised_method_and_the_csv_keeps_its_order(run, figures):
    rows = [line.split() for line in run("estimate records.csv --by site")[1].splitlines()]
    methods = [row[1] for row in rows if row[:1] == ["marsh"]]
    assert (methods[:2], methods[-1]) == (["chao1", "calibrated"], "homogeneous_mle")
    assert figures("estimate records.csv")["method"].iloc[0] == "homogeneous"
    assert list(figures("curve wide.csv --sizes 3 20"))[-2:] == ["kind", "note"]


def test_a_filter_reaches_the_samples_of_a_wide_table(figures):
    assert figures("summary wide.csv --where sample=p1,p2")["n"].item() == 7


DAYS = {2021: "28/06/2021", 2022: "31/12/2022 14:30", 2023: "02/01/2023"}


@pytest.mark.parametrize(
    ("condition", "years"),
    [
        ("date>=2022", [2022, 2023]),
        ("date<=2022", [2021, 2022]),
        ("date>2022-12", [2023]),
        ("date<=2022-12-31", [2021, 2022]),
        ("date<02/01/2023", [2021, 2022]),
        ("date=2022-12-31", [2022]),
        ("date!=2022", [2021, 2023]),
        ("year>2021", [2022, 2023]),
        ("visit>9", [2022, 2023]),
    ],
)
def test_dates_and_numbers_are_not_filtered_as_text(figures, condition, years):
    visits = RECORDS["year"].map({2021: "09", 2022: "10", 2023: "100"})
    dated = RECORDS.assign(date=RECORDS["year"].map(DAYS), visit=visits).drop(columns="year")
    dated.to_csv("dated.csv", index=False)
    found = figures("summary dated.csv --year-of DATE --by year --where", condition)
    assert found["year"].tolist() == years
    assert found["n"].tolist() == RECORDS.groupby("year")["count"].sum()[years].tolist()


def test_what_has_no_certain_order_is_not_filtered_by_one(run, figures):
    assert "neither numbers nor dates" in run("summary records.csv --where site>forest")[2]
    days = {2021: "01/06/2021", 2022: "07/02/2021", 2023: "03/08/2021"}
    RECORDS.assign(date=RECORDS["year"].map(days)).to_csv("dated.csv", index=False)
    assert "--dates dmy or --dates mdy" in run("summary dated.csv --where date>=2021-06")[2]
    assert "2020-05-31, not 'June'" in run("summary dated.csv --where date>=June")[2]
    found = figures("summary dated.csv --by year --dates mdy --where date>=2021-06")
    assert found["year"].tolist() == [2022]


def test_the_printed_table_says_what_was_assumed(run):
    assert "Pooled into each assemblage" in run("estimate records.csv --by site")[1]
    assert "Pooled" not in run("estimate records.csv --by site year --sample plot")[1]
    assert "Pooled" not in run("shared wide.csv")[1]
    assert glossary.OUR_OWN in run("turnover records.csv --between year --by site")[1]
    out = run("misidentified records.csv --sample site plot --rate 0.05 --confusion 0.5")[1]
    assert "One observer was taken to misname 5.0% of the species, in 50%" in out
    assert "Report this one" in out


def test_covariates_follow_the_decimal_mark(figures):
    RECORDS.to_csv("commas.csv", index=False, sep=";")
    areas = pd.Series({"forest": 1.5, "marsh": 2.25, "meadow": 7.5}, name="area").rename_axis(
        "site"
    )
    areas.to_csv("areas.csv", sep=";", decimal=",")
    line = "regress commas.csv --by site year --formula area --covariates areas.csv --decimal ,"
    assert figures(line)["term"].unique().tolist() == ["Intercept", "area"]


@pytest.mark.parametrize(
    ("days", "options", "said"),
    [
        ([44375, 44926, 44928], "--where date>=2022", "holds numbers such as 44375"),
        (["28/06/2021", "31/06/2022", "02/01/2023"], "--year-of date", "Found '31/06/2022'."),
        (["28/06/2021", "2022-06-30", "20/01/2023"], "--year-of date", "with --dates dmy."),
        (["28/06/2021", None, "20/01/2023"], "--where date>=2021", "records, which were left out"),
        (["28/06/2021", None, "20/01/2023"], "--year-of date", "--where 'year!='"),
    ],
)
def test_trouble_with_dates_is_named(run, days, options, said):
    spelled = RECORDS["year"].map(dict(zip([2021, 2022, 2023], days, strict=True)))
    RECORDS.drop(columns="year").assign(date=spelled).to_csv("dated.csv", index=False)
    assert said in run(f"summary dated.csv {options}")[2]
