from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot
from matplotlib.text import Text

import richness
from richness import plot
from richness.plot import _fonts
from tests.support import quietly, warns, wide_table

RECORDS = richness.datasets.simulated_survey()
ARRAY = RECORDS.groupby(["site", "species"])["count"].sum().to_xarray().fillna(0)
CONTAINERS = {
    "pandas": RECORDS.groupby("site"),
    "flat": RECORDS.groupby("site", as_index=False),
    "xarray": ARRAY,
    "dask": ARRAY.chunk(2),
}
LAST_YEAR = richness.datasets.restoration().query("year == 2020")
SITES = ["forest", "marsh", "meadow"]


@pytest.fixture(autouse=True)
def drawn_and_closed():
    yield
    for number in pyplot.get_fignums():
        pyplot.figure(number).canvas.draw()
    pyplot.close("all")


def named_lines(ax):
    return {line.get_label(): line for line in ax.lines if line.get_label() in SITES}


@pytest.mark.parametrize("container", CONTAINERS)
@pytest.mark.parametrize(
    ("kind", "x", "y"),
    [
        ("size", "n", "estimate"),
        ("coverage", "coverage", "estimate"),
        ("completeness", "n", "coverage"),
    ],
)
def test_curves_are_solid_up_to_the_sample_and_dashed_beyond(container, kind, x, y):
    ax = CONTAINERS[container].richness.curve(n_boot=5).pipe(plot.curve, kind)
    marsh = RECORDS.query("site == 'marsh'").richness.curve(n_boot=0).reset_index()[[x, y]]
    solid = named_lines(ax)["marsh"]
    (dashed,) = (n for n in ax.lines if n.get_ls() == "--" and n.get_color() == solid.get_color())
    np.testing.assert_allclose(solid.get_xydata(), marsh[:20])
    np.testing.assert_allclose(dashed.get_xydata(), marsh[19:])
    assert len(ax.collections) == (0 if kind == "completeness" else 3)
    assert "" not in (ax.get_xlabel(), ax.get_ylabel())


def test_orders():
    result = RECORDS.richness.curve(by="site", order=(0, 2), n_boot=0)
    assert plot.curve(result).get_ylabel() == "Effective number of species"
    assert plot.curve(result, order=2).get_ylabel() == "Simpson diversity"
    with pytest.raises(ValueError, match="orders"):
        plot.curve(result, order=1)


def test_forty_groups_are_all_named():
    counts = richness.simulate.abundance(richness.simulate.zipf(50), 100, surveys=40, rng=0)
    ax = plot.curve(counts.richness.curve(n_boot=0))
    assert sorted(int(name.get_text()) for name in ax.texts) == list(range(40))
    assert len(plot.estimates(counts.richness.chao1()).get_yticklabels()) == 40


@pytest.mark.parametrize("container", CONTAINERS)
def test_estimates_by_site(container):
    given = pyplot.subplots()[1]
    assert plot.estimates(CONTAINERS[container].richness.chao1(), ax=given) is given
    expected = RECORDS.richness.chao1(by="site")
    assert [label.get_text() for label in given.get_yticklabels()] == SITES
    np.testing.assert_allclose(
        [line.get_xdata() for line in given.lines], expected[["observed", "estimate"]].T
    )
    np.testing.assert_allclose(
        np.array(given.collections[0].get_segments())[..., 0], expected[["lower", "upper"]]
    )


@pytest.mark.parametrize(
    "time", [int, lambda year: pd.Period(str(year)), lambda year: pd.Timestamp(str(year))]
)
def test_estimates_over_time(time):
    result = RECORDS.assign(year=RECORDS["year"].map(time)).richness.chao1(by=["site", "year"])
    ax = plot.estimates(result)
    np.testing.assert_allclose(
        named_lines(ax)["marsh"].get_ydata(), result.loc["marsh", "estimate"]
    )
    assert ax.get_xlabel() == "year"
    assert len(plot.estimates(result, over=False).get_yticklabels()) == 9


@pytest.mark.parametrize("method", ["chao1", "estimate", "hill", "standardize"])
@pytest.mark.parametrize(
    "table", [RECORDS, ARRAY[0], ARRAY], ids=["whole", "no dimension", "sites"]
)
def test_every_row_of_a_result_is_drawn(table, method):
    result = getattr(table.richness, method)()
    lines = [line for ax in plot.estimates(result).figure.axes for line in ax.lines]
    filled = [line for line in lines if line.get_mfc() != "white"]
    drawn = np.concatenate([line.get_xdata() for line in filled])
    np.testing.assert_allclose(np.sort(drawn), np.sort(np.ravel(result["estimate"])))


@pytest.mark.parametrize("container", CONTAINERS)
def test_the_heat_map_is_symmetric(container):
    result = CONTAINERS[container].shared.chao1(between="site")
    cells = plot.pairs(result).images[0].get_array()
    np.testing.assert_allclose(cells[np.triu_indices(3, 1)], result["estimate"])
    assert (cells == cells.T).all()


def test_labels_stay_text_and_gaps_are_skipped():
    table = wide_table().set_axis(["_first", "$x^$", "$5 or $6", "none"], axis=1).assign(none=0)
    with quietly():
        ax = plot.curve(table.richness.curve(by="sample"))
        plot.estimates(table.richness.chao1(by="sample"))
        plot.pairs(table.shared.chao1())
    assert [each.get_text() for each in ax.get_legend().texts][:2] == ["_first", r"\$x^\$"]


def test_the_wrong_result_is_named():
    with pytest.raises(ValueError, match=r"result of curve\(\)"):
        plot.curve(RECORDS.richness.chao1())
    with pytest.raises(ValueError, match="one year"):
        plot.pairs(RECORDS.shared.chao1(between="site", by="year"))
    with pytest.raises(TypeError, match="whole result"):
        plot.estimates(RECORDS.richness.chao1()["estimate"])


@pytest.mark.parametrize("name", [None, "kind", "point", "a"])
def test_any_name_of_a_key(name):
    results = [RECORDS.groupby(RECORDS["site"].rename(name)).richness]
    results += [ARRAY.rename(site=name).richness] if name else []
    for accessor in results:
        assert list(named_lines(plot.curve(accessor.curve(n_boot=0)))) == SITES
        ax = plot.estimates(accessor.estimate(["chao1", "ace"]))
        assert [label.get_text() for label in ax.get_yticklabels()] == SITES
        assert ax.get_xlabel() == "Species richness"


def test_samples_with_one_label_have_a_curve_each():
    table = pd.DataFrame([[3, 1], [1, 5]], columns=["marsh"] * 2).rename_axis("species")
    ax = plot.curve(table.richness.curve(by="sample", n_boot=0))
    assert [len(line.get_xdata()) for line in ax.lines if line.get_ls() == "-"] == [4, 6]


def test_one_sided_columns_are_not_mirrored():
    result = RECORDS.shared.summary(between="site")
    cells = plot.pairs(result, "f12").images[0].get_array()
    np.testing.assert_allclose(cells.T[np.triu_indices(3, 1)], result["f21"])


def test_kept_lost_and_gained():
    records = richness.datasets.simulated_survey()
    result = records.shared.turnover(between="year", by="site", pairs="consecutive")
    ax = richness.plot.turnover(result)
    drawn = next(line for line in ax.lines if line.get_label() == "Lost").get_ydata()
    np.testing.assert_allclose(
        drawn[~np.isnan(drawn)], result.xs("lost", level="measure")["estimate"]
    )
    assert np.isnan(drawn).sum() == 2  # No line joins one site to the next.
    assert ax.get_xticklabels()[0].get_text() == "2021 → 2022\nforest"


def test_ratios_are_drawn_where_they_are():
    records = richness.datasets.simulated_survey().query("year == 2023")
    found = records.richness(sample="plot").compare(between="site")
    ax = richness.plot.ratios(found)
    filled, hollow = (line.get_xdata().tolist() for line in ax.lines[:2])
    assert filled == found.query("p_adjusted < 0.05")["ratio"].tolist()
    assert hollow == found.query("p_adjusted >= 0.05")["ratio"].tolist()
    assert ax.get_yticklabels()[0].get_text() == "marsh ÷ forest"
    assert (ax.get_xscale(), ax.get_xlabel()) == ("log", "Ratio of species richness")


@pytest.mark.parametrize(
    ("low", "high"), [(-0.01, 0.01), (-3, 3), (-5, 6), (-40, 23), (-900, 900), (0, 14), (30, 33)]
)
def test_the_ticks_of_ratios_never_overlap(low, high):
    terms = pd.Index(["habitat[T.restored]", "habitat[T.restored]:year"], name="term")
    logs = np.array([low, high], float)
    columns = {"coefficient": logs, "lower": logs - 0.01, "upper": logs + 0.01, "p": 0.5}
    ax = richness.plot.ratios(pd.DataFrame(columns, terms))
    ax.figure.draw_without_rendering()
    left, right = ax.get_xlim()
    labels = [each for each in ax.get_xticklabels() if left <= each.get_position()[0] <= right]
    boxes = [label.get_window_extent() for label in labels]
    assert "1" in [label.get_text() for label in labels]
    assert len(boxes) >= 3
    assert all(one.x1 + 3 < other.x0 for one, other in pairwise(boxes))


def test_a_trend_has_a_line_for_each_group_and_its_coefficients_are_ratios():
    table = richness.datasets.restoration().richness
    model = {"formula": "habitat * year", "by": ["site", "year"], "cluster": "site"}
    fit = table.fitted(**model)
    ax = richness.plot.trend(fit)
    assert (ax.get_xlabel(), len(ax.lines)) == ("year", 4)
    assert ax.lines[3].get_ydata().tolist() == fit.loc["restored 1", "fitted"].tolist()
    by_habitat = richness.plot.trend(fit, "habitat")
    assert [label.get_text() for label in by_habitat.get_xticklabels()] == ["reference", "restored"]
    found = table.regress(**model | {"formula": "habitat"})
    dots = np.concatenate([line.get_xdata() for line in richness.plot.ratios(found).lines[:2]])
    np.testing.assert_allclose(dots, np.exp(found["coefficient"].iloc[1:]))


def test_profiles_and_accumulation_have_a_line_for_each_series():
    records = richness.datasets.simulated_survey().query("year == 2023")
    sites = records.groupby("site").richness(sample="plot")
    found = sites.completeness(order=[0, 0.5, 2])
    ax = richness.plot.profile(found)
    assert (ax.get_xlabel(), ax.get_ylabel(), len(ax.lines)) == ("Order", "Completeness", 3)
    assert ax.lines[1].get_ydata().tolist() == found.loc["marsh", "estimate"].tolist()
    result = records.shared(sample="plot").beta("site", weights="equal")
    panels = richness.plot.profile(result).figure.axes
    assert [each.get_ylabel() for each in panels[:3]] == [
        "Gamma diversity",
        "Alpha diversity",
        "Beta diversity",
    ]
    found = sites.accumulate(["chao2", "ice"], n_boot=10)
    panels = richness.plot.accumulation(found).figure.axes
    assert [each.get_title() for each in panels] == ["forest", "marsh", "meadow"]
    assert (
        panels[2].lines[2].get_ydata().tolist()
        == found.loc["meadow", "ice", :]["estimate"].tolist()
    )


def test_a_panel_for_each_order_or_method_and_the_advised_first():
    panels = plot.curve(RECORDS.richness.curve(by="site", order=(0, 2), n_boot=0)).figure.axes
    assert [ax.get_title() for ax in panels] == ["Species richness", "Simpson diversity"]
    assert all(list(named_lines(ax)) == SITES for ax in panels)
    panels = plot.estimates(RECORDS.richness.estimate(by=["site", "year"])).figure.axes
    assert [ax.get_title() for ax in panels[:2]] == ["Chao1", "Calibrated estimate (our own)"]
    assert (len(panels), list(named_lines(panels[-1]))) == (11, SITES)
    shared = RECORDS.shared.estimate(between="site")
    cells = plot.pairs(shared).images[0].get_array()
    np.testing.assert_allclose(
        cells[np.triu_indices(3, 1)], shared.xs("chao1", level="method")["estimate"]
    )


@pytest.mark.parametrize("colour", ["year", {2021: "early", 2022: "middle", 2023: "late"}])
def test_colour_by_a_key(colour):
    ax = plot.curve(RECORDS.richness.curve(by=["site", "year"], n_boot=0), colour=colour)
    colours = [line.get_color() for line in ax.lines if line.get_ls() == "-"]
    assert (len(set(colours)), colours) == (3, colours[:3] * 3)
    assert ax.get_legend().texts[0].get_text() in ("2021", "early")
    ax = plot.estimates(RECORDS.richness.chao1(by=["site", "year"]), over=False, colour=colour)
    assert len({line.get_color() for line in ax.lines if line.get_mfc() != "white"}) == 3


@pytest.mark.parametrize(
    ("data", "label"), [("abundance", "Individuals"), ("incidence", "Samples")]
)
def test_the_axis_says_what_is_counted(data, label):
    table = RECORDS.richness(sample="plot", data=data)
    assert plot.curve(table.curve(sizes=[5, 10])).get_xlabel() == label
    assert plot.accumulation(table.accumulate("jackknife1", n_boot=5)).get_xlabel() == label


@pytest.mark.parametrize("container", CONTAINERS)
@pytest.mark.parametrize(
    ("method", "order", "label"),
    [
        ("evenness", 1, "Evenness"),
        ("completeness", 0, "Completeness"),
        ("hill", 1, "Shannon diversity"),
        ("hill", 0.5, "Effective number of species"),
    ],
)
def test_a_plot_is_labelled_by_what_its_result_says_it_is(container, method, order, label):
    table = CONTAINERS[container]
    result = getattr(table.richness, method)(order=order)
    fewer = (
        result.drop(columns="note")
        if isinstance(result, pd.DataFrame)
        else result.drop_vars("note")
    )
    assert plot.estimates(fewer).get_xlabel() == label
    fewer.attrs = {}
    assert plot.estimates(fewer).get_xlabel() == "Estimate"


def test_the_orders_of_an_evenness_are_no_diversities():
    figure = plot.estimates(RECORDS.richness.evenness(by="site")).figure
    assert [ax.get_title() for ax in figure.axes] == ["Order 1", "Order 2"]


def test_a_curve_that_has_lost_its_attributes_is_not_guessed_at():
    result = RECORDS.richness.curve(n_boot=0)
    result.attrs = {}
    ax = plot.curve(result)
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("Individuals or samples", "Estimate")


@pytest.mark.parametrize(
    "container", [pd.Series, lambda x: pd.Series(x).rename_axis("species").to_xarray()]
)
def test_a_curve_is_solid_up_to_the_survey_even_between_the_sizes(container):
    counts = container([1] * 20 + [2] * 10 + [43] * 20)
    solid, dashed, dot = plot.curve(counts.richness.curve(sizes=[1, 50, 200, 1_000])).lines
    assert (solid.get_xdata().tolist(), dashed.get_xdata().tolist()) == (
        [1, 50, 200, 900],
        [900, 1_000],
    )
    assert dot.get_xydata().tolist() == [[900, 50]]


def test_labels_of_any_script_get_a_font_or_a_warning(monkeypatch):
    result = RECORDS.replace({"forest": "森林"}).richness.chao1(by="site")
    if any(ord("森") in _fonts._code_points(path) for path in _fonts._installed()):
        plot.estimates(result).figure.canvas.draw()  # matplotlib warns of a missing letter.
    monkeypatch.setattr(_fonts, "_installed", list)
    with warns("Noto Sans CJK"):
        plot.estimates(result)
    pyplot.close("all")


def test_many_assemblages_accumulate_in_a_panel_for_each_method():
    last = richness.datasets.restoration().query("year == year.max()")
    result = last.richness.accumulate(["chao1", "ace"], by="site", n_boot=3)
    panels = plot.accumulation(result).figure.axes
    assert [panel.get_title() for panel in panels] == ["Chao1", "ACE"]
    assert [len(panel.lines) for panel in panels] == [last["site"].nunique()] * 2


def test_many_pairs_have_a_panel_for_each_measure():
    years = richness.datasets.restoration().shared
    ax = plot.turnover(years.turnover(between="year", by="site", pairs="consecutive"))
    assert [panel.get_title() for panel in ax.figure.axes] == ["Kept", "Lost", "Gained"]


def bare(result):
    result = result.copy()
    result.attrs = {}
    return result


def texts_of(ax):
    return {text.get_text() for text in ax.figure.findobj(Text)}


@pytest.mark.parametrize("as_xarray", [False, True])
def test_many_pairs_keep_their_attributes_when_handed_over(as_xarray):
    table = richness.datasets.restoration().groupby(["site", "year", "species"])["count"].sum()
    table, by = (table.to_xarray().fillna(0), None) if as_xarray else (table.reset_index(), "site")
    result = table.shared.turnover(between="year", by=by, pairs="consecutive")
    assert plot.turnover(result).get_ylabel() == "Kept"
    ax = plot.turnover(bare(result))
    assert (ax.get_title(), ax.get_ylabel()) == ("kept", "Estimate")


@pytest.mark.parametrize(
    ("function", "analyse", "label"),
    [
        ("estimates", lambda: RECORDS.richness.chao1(by="site"), "Estimate"),
        ("profile", lambda: RECORDS.richness.hill(), "Estimate"),
        ("accumulation", lambda: RECORDS.richness.accumulate("chao1", n_boot=3), "Estimate"),
        ("pairs", lambda: RECORDS.shared.chao1(between="site"), "Estimate"),
        ("turnover", lambda: RECORDS.shared.turnover(between="year"), "Estimate"),
        ("ratios", lambda: RECORDS.richness(sample="plot").compare(between="site"), "Ratio"),
        ("ratios", lambda: LAST_YEAR.richness.regress("habitat", by="site"), "Ratio"),
        ("trend", lambda: LAST_YEAR.richness.fitted("habitat", by="site", n=50), "Estimate"),
    ],
)
def test_no_plot_guesses_the_quantity_of_a_table_without_attributes(function, analyse, label):
    result, draw = analyse(), getattr(plot, function)
    assert any("species" in text.lower() for text in texts_of(draw(result)))
    texts = texts_of(draw(bare(result)))
    assert label in texts
    assert not any("species" in text.lower() for text in texts)


def test_a_key_called_coefficient_does_not_make_a_regression():
    table = RECORDS.rename(columns={"year": "coefficient"}).richness(sample="plot")
    found = table.compare(between="site", by="coefficient")
    dots = np.concatenate([line.get_xdata() for line in plot.ratios(found).lines[:2]])
    np.testing.assert_allclose(np.sort(dots), np.sort(found["ratio"]))


def test_a_curve_is_no_profile():
    result = RECORDS.richness.curve(order=(0, 1), n_boot=0)
    for each in (result, bare(result)):
        with pytest.raises(ValueError, match="one size or coverage"):
            plot.profile(each)


def test_axes_in_a_lower_row_of_the_users_figure_get_a_legend():
    _, (_, lower) = pyplot.subplots(2)
    assert plot.curve(RECORDS.richness.curve(n_boot=0), ax=lower).get_legend() is not None


def rearranged(result):
    """Sorted by size, and without one row."""
    return result.iloc[1:].sort_values("estimate")


def test_each_value_stays_beside_its_label_however_the_rows_are_arranged():
    result = rearranged(RECORDS.richness.hill(by="site"))
    panels = plot.estimates(result).figure.axes
    names = [label.get_text() for label in panels[0].get_yticklabels()]
    orders = {"Species richness": 0, "Shannon diversity": 1, "Simpson diversity": 2}
    drawn = {
        (names[int(y)], orders[panel.get_title()]): x
        for panel in panels
        for x, y in panel.lines[-1].get_xydata()
        if not np.isnan(x)
    }
    assert drawn == result["estimate"].to_dict()


@pytest.mark.parametrize(
    ("draw", "result"),
    [
        (plot.estimates, RECORDS.richness.hill(by=["site", "year"])),
        (plot.curve, RECORDS.richness.curve(by="site", order=[0, 1], sizes=[5, 50])),
        (plot.profile, RECORDS.shared(sample="plot").beta("year", by="site")),
        (plot.accumulation, RECORDS.richness.accumulate(["chao1", "ace"], by="site", n_boot=5)),
    ],
)
def test_a_line_has_one_colour_in_all_panels_however_the_rows_are_arranged(draw, result):
    shuffled = result.sample(frac=0.6, random_state=3)
    lines = [line for panel in draw(shuffled).figure.axes for line in panel.lines]
    named = {(line.get_label(), line.get_color()) for line in lines if line.get_label()[0] != "_"}
    assert len(named) == len({name for name, _ in named}) > 1


def test_the_orders_of_a_dissimilarity_are_no_diversities():
    result = RECORDS.shared(sample="plot").beta("site", weights="equal")
    result = result.xs("sorensen", level="measure")
    labels = plot.estimates(result).get_yticklabels()
    assert [label.get_text() for label in labels] == ["Order 0", "Order 1", "Order 2"]


def revisited(years):
    rng = np.random.default_rng(0)
    index = pd.MultiIndex.from_product([range(9), years], names=["site", "year"])
    return pd.DataFrame(rng.poisson(2, (len(index), 20)), index).rename_axis(columns="species")


@pytest.mark.parametrize("pairs", ["consecutive", "all"])
def test_many_pairs_of_years_are_drawn_in_the_order_of_time(pairs):
    result = revisited(range(2001, 2008)).shared.turnover(by="site", between="year", pairs=pairs)
    kept = plot.turnover(result)
    first_site = result.loc[0].xs("kept", level="measure")["estimate"].iloc[:6]
    expected = np.column_stack([range(2002, 2008), first_site])
    np.testing.assert_allclose(kept.lines[0].get_xydata(), expected)


def test_many_pairs_of_named_times_are_drawn_in_the_order_of_time():
    months = ["March", "April", "May", "June", "July", "August"]
    result = revisited(months).shared.turnover(by="site", between="year", pairs="consecutive")
    assert [label.get_text() for label in plot.turnover(result).get_xticklabels()] == months[1:]


@pytest.mark.parametrize("n_sites", [2, 3, 4, 8])
@pytest.mark.parametrize(
    "draw",
    [
        lambda table: plot.turnover(table.shared.turnover()),
        lambda table: plot.estimates(table.shared.estimate(["chao1", "ace"])),
        lambda table: plot.pairs(table.shared.chao1()),
        lambda table: plot.ratios(table.richness.compare(interval="analytic")),
    ],
)
def test_long_names_neither_overlap_nor_squeeze_the_axes(draw, n_sites):
    names = pd.Index([f"Lower Whitewater Bog {i}" for i in range(n_sites)], name="sample")
    counts = np.random.default_rng(0).poisson(2, (n_sites, 30))
    ax = draw(pd.DataFrame(counts, names).rename_axis(columns="species"))
    ax.figure.draw_without_rendering()
    assert ax.get_window_extent().size.min() / ax.figure.dpi > 2.2
    for labels in (ax.get_xticklabels(), ax.get_yticklabels()):
        boxes = [label.get_window_extent() for label in labels]
        assert not any(first.overlaps(second) for first, second in pairwise(boxes))


def test_an_interval_without_an_upper_limit_runs_off_the_axis():
    result = pd.Series([1, 1, 1, 1, 2]).richness.hill(order=2)
    assert result["upper"].isna().all()
    ax = plot.estimates(result)
    [(_, (end, _))] = ax.collections[0].get_segments()
    assert end > ax.get_xlim()[1]
