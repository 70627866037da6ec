"""Every view of every question, without a browser."""

import html
import io
import re

import pandas as pd
import pytest
from matplotlib import pyplot

from richness._front.page import downloads, steps
from richness._front.page.examples import EXAMPLES
from richness._front.page.tables import Source
from tests.accessors import test_min_count as denoised
from tests.support import quietly

VIEWS = {
    "many": ["estimate", "hill"],
    "richer": ["compare", "standardize", "evenness"],
    "shared": ["shared", "turnover", "similarity", "beta", "beta pairs", "common"],
    "enough": ["curve", "accumulate", "completeness", "effort"],
}
SITES, PAIR, YEARS, RESTORED, BIRDS, _, WEEDS, MEADOW = EXAMPLES
RECORDS = "site;art;anzahl\n" + "".join(
    f"{site};s{i};{1 + (i * (3 + k)) % 7 // 2}\n"
    for k, site in enumerate(["it's", 'a""b\\', "__import__('os').abort()"])
    for i in range(k, 25 + k)
)


@pytest.fixture
def show(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def show(source, step, **settings):
        if isinstance(source, str):
            settings = EXAMPLES[source].settings | {f"{step}.{k}": v for k, v in settings.items()}
            source, settings = Source("example", source), steps.of_step(settings, step)
        return steps.render(steps.Request(source, step, settings, True, "key", tmp_path)).html

    yield show
    pyplot.close("all")


def text(page, start):
    return html.unescape(re.search(rf"<[^<>]*{start}[^<>]*>(.*?)</", page, re.DOTALL)[1])


def check_the_python(page, folder):
    """It gives the figures of the page's table, and of its CSV."""
    assert "notice error" not in page
    with quietly():
        exec(text(page, 'id="python"'), made := {})
    result = made["result"]
    saved = pd.read_csv(io.BytesIO(downloads.export(downloads.saved_at(folder, "key"), "csv")))
    cells = re.findall(r"<td>(.*?)</td>", page)
    figure = next(name for name in ("ratio", "coefficient", "estimate") if name in result)
    assert saved[figure].tolist() == pytest.approx(result[figure].tolist(), nan_ok=True)
    for value in result[figure].dropna().head(40):
        assert {f"{value:.2f}", f"{value:.3f}"} & set(cells)
    assert (folder / "plot.png").exists() == ("<img" in page)
    assert not re.search(
        r"\bnan\b|\{|None\b(?! of)", text(page, "sentence") + text(page, '"methods"')
    )


@pytest.mark.parametrize("example", [SITES, YEARS])
@pytest.mark.parametrize(("step", "view"), [(s, v) for s, views in VIEWS.items() for v in views])
def test_the_python_gives_the_pages_numbers(show, tmp_path, example, step, view):
    check_the_python(show(example, step, view=[view]), tmp_path)


@pytest.mark.parametrize(
    ("example", "step", "settings"),
    [
        (PAIR, "richer", {"order": ["0,1,2"], "coverage": ["0.8"], "level": ["0.9"]}),
        (PAIR, "shared", {"methods": ["all"]}),
        (RESTORED, "richer", {}),
        (RESTORED, "shared", {}),
        (RESTORED, "many", {"colour": ["site"]}),
        (BIRDS, "many", {"methods": ["all"]}),
        (BIRDS, "enough", {"kind": ["coverage"]}),
        (WEEDS, "many", {}),
        (WEEDS, "errors", {}),
        (MEADOW, "errors", {}),
    ],
)
def test_the_python_follows_the_settings(show, tmp_path, example, step, settings):
    check_the_python(show(example, step, **settings), tmp_path)


@pytest.mark.parametrize("kind", ["file", "paste"])
def test_the_python_reads_the_users_table_whatever_its_labels(show, tmp_path, kind):
    (path := tmp_path / "it's.csv").write_text(RECORDS)
    source = Source(kind, path.name, str(path))
    page = show(source, "richer", by=["site"], where=["site!=it's"], ignore=["s3"], sep=[";"])
    check_the_python(page, tmp_path)
    assert "Left out: 's3' (ignored)" in text(page, '"methods"')


def test_the_sentence_and_the_paragraph_state_the_result(show):
    page = show(BIRDS, "many")
    # 155 species, with 25 seen once and 6 twice: 155 + 25² / 12.
    assert "155 species were seen, and Chao1 estimates at least 207" in text(page, "sentence")
    assert "Chao1 (Chao 1984)" in text(page, '"methods"')
    assert "not been peer-reviewed" in text(page, '"methods"')
    assert "Scandinavian Journal of Statistics 11" in page


def test_a_note_names_the_few_that_it_is_about(show, tmp_path):
    path = tmp_path / "a.csv"
    path.write_text("species,wood,field\nant,9,1\nbee,5,2\nfly,2,7\ngnat,3,1\nwasp,4,6\n")
    page = show(Source("file", path.name, str(path)), "many", by=["sample"])
    assert "For wood: No species was seen" in page


@pytest.mark.parametrize("analysis", ["completeness", "effort", "curve"])
def test_too_few_records_are_not_called_complete(show, tmp_path, analysis):
    path = tmp_path / "a.csv"
    path.write_text("species,wood,field\nant,2,1\nbee,2,2\nfly,1,17\ngnat,0,1\nwasp,0,6\n")
    source = Source("file", path.name, str(path))
    said = text(show(source, "enough", by=["sample"], view=[analysis]), "sentence")
    assert "field" in said
    assert "One more assemblage has fewer than 20 records" in said
    path = tmp_path / "b.csv"
    path.write_text("species,count\nant,2\nbee,2\nfly,1\n")
    said = text(show(Source("file", path.name, str(path)), "enough", view=[analysis]), "sentence")
    assert "The survey has fewer than 20 records" in said
    assert "%" not in said


def test_one_assemblage_is_no_dead_end(show):
    assert "nothing to compare it with" in show(BIRDS, "shared")
    assert "<img" in show(Source("example", SITES), "shared")


def relabelled(folder, name, labels):
    forest = EXAMPLES[SITES].table().query("site == 'forest'")
    spelled = forest["year"].map(dict(zip([2021, 2022, 2023], labels, strict=True)))
    forest.drop(columns="year").assign(**{name: spelled}).to_csv(folder / "a.csv", index=False)
    return Source("file", "a.csv", str(folder / "a.csv"))


@pytest.mark.parametrize(
    "labels",
    [
        ["28/06/2021", "13/05/2022 9:30", "02/07/2023"],
        ["2021-06-28T09:30:00Z", "2022-05-13T10:00:00+02:00", "2023-07-02"],
        [20210628, 20220513, 20230702],
    ],
)
def test_the_python_takes_years_from_dates_and_filters_them(show, tmp_path, labels):
    source = relabelled(tmp_path, "Date", labels)
    assert "Add the year of" in show(source, "table")
    page = show(source, "shared", year_of=["Date"], by=["year"], where=["Date>2021"])
    check_the_python(page, tmp_path)
    assert text(page, "sentence").startswith("From 2022 to 2023")
    assert "Records were kept where Date is above 2021." in text(page, '"methods"')


@pytest.mark.parametrize("condition", ["Date!=2021", "year>=2022"])
@pytest.mark.parametrize("is_wide", [False, True])
def test_years_of_headings_and_of_dates_with_blanks(show, tmp_path, is_wide, condition):
    source = relabelled(tmp_path, "Date", ["28/06/2021", "13/05/2022", "02/07/2023"])
    table = pd.read_csv(source.path)
    if is_wide:
        table.groupby(["species", "Date"])["count"].sum().unstack(fill_value=0).to_csv(source.path)
    else:
        table.assign(Date=table["Date"].where(table.index > 0)).to_csv(source.path, index=False)
    name = "sample" if is_wide else "Date"
    where = [condition.replace("Date", name)]
    page = show(source, "shared", year_of=[name], by=["year"], where=where)
    check_the_python(page, tmp_path)
    assert "From 2022 to 2023" in text(page, "sentence")


def test_the_order_of_times_is_shown_and_can_be_typed(show, tmp_path):
    source = relabelled(tmp_path, "Treatment", ["Pre", "Post", "Post"])
    page = show(source, "shared", by=["Treatment"])
    assert text(page, "sentence").startswith("From Pre to Post")
    assert 'value="Pre, Post"' in page
    page = show(source, "shared", by=["Treatment"], sequence=["post, pre"])
    check_the_python(page, tmp_path)
    assert text(page, "sentence").startswith("From Post to Pre")
    assert "each once" in show(source, "shared", by=["Treatment"], sequence=["Pre, Pre"])


def test_unknown_times_are_taken_in_the_tables_order_with_a_warning(show, tmp_path):
    page = show(relabelled(tmp_path, "Season", ["wet", "cold", "dry"]), "shared", by=["Season"])
    assert "taken to be wet, cold, dry" in page
    assert "compared: wet and cold; cold and dry." in text(page, '"methods"')


def test_a_regressions_sentence_names_its_reference_and_prefers_the_trend(show):
    habitats = sorted(EXAMPLES[RESTORED].table()["habitat"].unique())
    assert f"against “{habitats[0]}”" in text(
        show(RESTORED, "richer", against=["habitat"]), "sentence"
    )
    assert "each year multiplies" in text(show(RESTORED, "richer", crossed=[""]), "sentence")


def test_the_page_gives_no_advice_on_writing_a_formula(show):
    page = show(RESTORED, "richer")
    assert "hold where year is 0" in page
    assert "center(year)" not in page


def test_the_paragraph_states_the_observers_test(show):
    paragraph = text(show(WEEDS, "errors"), '"methods"')
    assert "misname 14.0% of the species" in paragraph  # Yen (2019).
    assert "a test on 40 species, with 35 of them named" in paragraph


def test_a_refusal_is_said_once(show, tmp_path):
    (path := tmp_path / "a.csv").write_text("species,a,b\nx,1,\ny,2,3\n")
    assert show(Source("file", path.name, str(path)), "table").count("must not be blank") == 1


def test_no_method_is_claimed_where_nothing_could_be_estimated(show, tmp_path):
    page = show(SITES, "shared", view=["beta"])
    assert "Diversity was partitioned" in text(page, '"methods"')
    settings = EXAMPLES[SITES].settings | {"data": ["incidence"], "view": ["beta"]}
    page = show(
        Source("example", SITES), "shared", **settings
    )  # The sites' plots are 20, 8 and 12.
    assert text(page, '"methods"').endswith("Nothing could be estimated from them.")


@pytest.mark.parametrize("view", ["compare", "standardize", "regress"])
def test_a_denoised_table_is_compared_by_the_warnings_button(show, tmp_path, view):
    denoised.records().to_csv("reads.csv", index=False)
    source = Source("file", "reads.csv", str(tmp_path / "reads.csv"))
    settings = {"richer.view": [view], "richer.between": ["run"], "sample": ["library"]}
    if view == "regress":
        settings = {"richer.view": [view], "by": ["run", "library"], "richer.against": ["run"]}
    page = show(source, "richer", **steps.of_step(settings, "richer"))
    assert "can't be compared as they are" in html.unescape(page)
    assert "Least count kept: auto" in page

    settings["richer.min_count"] = ["auto"]
    page = show(source, "richer", **steps.of_step(settings, "richer"))
    check_the_python(page, tmp_path)
    assert "counting species with 2 or more reads" in page
    assert "equal sample coverage" not in page
    assert "notice warning" not in page


def test_the_warning_of_unequal_effort_offers_equal_weights(show):
    page = show(SITES, "shared", view=["beta"])
    assert "Weights: Equal, whatever the effort" in page
    assert "weighted by their counts" in text(page, '"methods"')
    page = show(SITES, "shared", view=["beta"], weights=["equal"])
    assert "unequal totals" not in page
    assert "given equal weights" in text(page, '"methods"')
