"""Shared periods, `anova` and `contrasts`."""

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot

import richness
import richness.dask
from tests.support import as_frame, nothing_computed, quietly, real, refused, same_figures, warns

HABITATS = pd.DataFrame(
    {"habitat": ["dune"] * 3 + ["heath"] * 4 + ["wood"] * 5, "area": np.arange(1.0, 13) % 5},
    pd.Index(list("abcdefghijkl"), name="site"),
)
YEARS = range(2015, 2023)
KEYS = {"by": ["site", "year"], "cluster": "site"}


def surveyed():
    """Woods have twice the species of dunes, and the last three years happen to be good."""
    rng = np.random.default_rng(0)
    index = pd.MultiIndex.from_product([HABITATS.index, YEARS], names=["site", "year"])
    of_sites = HABITATS["habitat"].map({"dune": 40, "heath": 55, "wood": 80}).to_numpy()
    of_years = np.exp([0.1, -0.3, 0.1, -0.3, -0.2, 0.4, 0.1, 0.2])
    species = np.outer(of_sites * rng.lognormal(0, 0.1, 12), of_years).ravel()
    species *= rng.lognormal(0, 0.1, len(index))
    counts = rng.poisson(rng.lognormal(2, 0.5, (len(index), 200)))
    names = pd.Index([f"sp{i}" for i in range(200)], name="species")
    wide = pd.DataFrame(counts * (np.arange(200) < species[:, None]), index, names)
    return wide.stack().rename("count").reset_index().query("count > 0").join(HABITATS, on="site")


RECORDS = surveyed()
GAPPY = RECORDS[(RECORDS["site"].map(ord) * 3 + RECORDS["year"]) % 5 > 0]


def test_good_years_that_all_sites_share_are_no_trend():
    found = RECORDS.richness.regress("year", **KEYS)
    without = RECORDS.richness.regress("year", period=False, **KEYS)
    assert without["p"].iloc[1] < 0.001
    assert found["p"].iloc[1] > 0.2
    np.testing.assert_allclose(found["coefficient"], without["coefficient"])
    same_figures(RECORDS.richness.regress("year", period="year", **KEYS), found)


def test_the_fit_has_the_same_errors():
    start = RECORDS.richness.regress("I(year - 2015)", **KEYS).iloc[0]
    fitted = RECORDS.richness.fitted("year", **KEYS).loc[("c", 2015, 0)]
    assert [fitted["lower"], fitted["upper"]] == pytest.approx(
        np.exp([start["lower"], start["upper"]])
    )


def test_shuffled_years_of_the_portal_rodents_have_no_trend():
    records = real("portal_rodents.csv", usecols=["year", "plot_id", "species_id"]).dropna()
    counts = records.value_counts().unstack(fill_value=0)
    years, rng = counts.index.unique("year"), np.random.default_rng(0)
    p = []
    for _ in range(25):
        table = counts.rename(index=dict(zip(years, rng.permutation(years), strict=True)), level=0)
        with quietly():
            found = table.richness.regress("year", by=["plot_id", "year"], cluster="plot_id", n=10)
        p.append(found["p"].iloc[1])
    assert (np.array(p) < 0.05).sum() <= 3


def test_revisited_places_are_clustered_unless_the_user_declines():
    with warns('clustered by place. Confirm that with cluster="site"'):
        found = GAPPY.richness.regress("habitat + year", by=["site", "year"])
    same_figures(found, GAPPY.richness.regress("habitat + year", **KEYS))
    declined = GAPPY.richness.regress("habitat + year", by=["site", "year"], cluster=False)
    assert not np.allclose(declined["se"], found["se"])
    with warns('these 12 places alone.*cluster="site"'):
        GAPPY.richness.regress("site + year", by=["site", "year"])


def test_a_cluster_of_all_the_keys_points_to_period():
    with warns('nothing was clustered.*cluster="site".*period="year"'):
        RECORDS.richness.regress("year", by=["site", "year"], cluster=["site", "year"])


def test_a_year_that_is_no_key_can_be_the_period():
    table = RECORDS.assign(survey=RECORDS["site"] + (RECORDS["year"] * 7 % 11).astype(str))
    with warns('period="year"'):
        table.richness.regress("year", by="survey", cluster="site")
    found = table.richness.regress("year", by="survey", cluster="site", period="year")
    same_figures(found, RECORDS.richness.regress("year", **KEYS))


def test_dates_of_one_year_share_it():
    days = pd.to_timedelta(RECORDS["site"].map(ord) % 4 * 12 + RECORDS["site"].map(ord), "D")
    table = RECORDS.assign(date=pd.to_datetime(RECORDS["year"].astype(str), format="%Y") + days)
    found = table.richness.regress("date", by=["site", "date"], cluster="site")
    by_year = RECORDS.richness.regress("year", **KEYS)
    np.testing.assert_allclose(found["se"], by_year["se"], rtol=0.02)
    with warns("only 2 values of 'date'"):
        table.query("year in (2015, 2020)").richness.regress(
            "date", by=["site", "date"], cluster="site"
        )


@pytest.mark.parametrize(
    ("name", "start"),
    [
        *((name, 1) for name in ("yr", "census", "visit", "t", "session", "survey", "Round no")),
        *((name, 2015) for name in ("yr", "survey", "rok")),
    ],
)
def test_a_time_is_shared_under_other_headings(name, start):
    table = RECORDS.assign(**{name: RECORDS["year"] - 2015 + start}).drop(columns="year").richness
    for formula in ("`{}`", "habitat"):
        found = table.regress(formula.format(name), by=["site", name], cluster="site")
        expected = RECORDS.richness.regress(formula.format("year"), **KEYS)
        same_figures(found.iloc[1:], expected.iloc[1:])
    with warns('clustered by place. Confirm that with cluster="site"'):
        table.regress("habitat", by=["site", name])


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("x", RECORDS["year"] - 2015),
        ("T", RECORDS["year"] - 2000),
        ("elevation_m", RECORDS["year"]),
        ("x", (RECORDS["year"] - 2015) * 25 + 1900),
        ("x", pd.Categorical(RECORDS["year"] - 2015, ordered=True)),
    ],
)
def test_any_other_scale_that_the_sites_share_gets_a_warning(name, values):
    table = RECORDS.assign(**{name: values}).drop(columns="year").richness
    options = {"by": ["site", name], "cluster": "site"}
    with warns(f'period="{name}", or confirm with period=False'):
        found = table.regress(name, **options)
    same_figures(found, table.regress(name, period=False, **options))


def test_labels_of_places_are_no_times():
    once = RECORDS.query("year == 2015").drop(columns="year")
    expected = once.richness.regress("area", by="site")
    for name in ("survey", "stand"):
        table = once.assign(**{name: once["site"].map(ord) + 1900})
        same_figures(table.richness.regress("area", by=name), expected)
    same_figures(once.richness.regress("area", by=["site", "area"], cluster=False), expected)


DAYS = pd.to_datetime(RECORDS["year"].astype(str) + "-07-01")
DAYS += pd.to_timedelta(RECORDS["site"].map(ord) - 96, "D")
DECIMAL_YEARS = DAYS.dt.year + (DAYS.dt.day_of_year - 1) / (365 + DAYS.dt.is_leap_year)


@pytest.mark.parametrize("name", ["date", "when"])
@pytest.mark.parametrize(
    "values",
    [
        DAYS.dt.date,
        DAYS.dt.to_period("D"),
        DAYS.dt.tz_localize("America/Phoenix"),
        DAYS.dt.strftime("%Y-%m-%d"),
        DECIMAL_YEARS,
        DAYS.astype("category"),
        DAYS.dt.date.astype("category"),
        DAYS.dt.strftime("%d %b %Y").astype("category"),
    ],
)
def test_dates_of_any_type_share_their_years(name, values):
    def fit(dates):
        table = RECORDS.assign(**{name: dates}).richness
        formula = "year" if values.dtype == "category" else name  # Categories give no slope.
        return table.regress(formula, by=["site", name], cluster="site")

    found = fit(values)
    same_figures(found, fit(DAYS))
    np.testing.assert_allclose(found["se"], RECORDS.richness.regress("year", **KEYS)["se"], 0.02)


@pytest.mark.parametrize("other", ["habitat", "area"])
def test_coefficients_for_the_year_0_get_a_warning(other):
    table = RECORDS.richness
    with warns(rf"(?s)'{other}' hold where year is 0.*center\(year\) or I\(year - 2015\).*contr"):
        found = table.regress(f"{other} * year", **KEYS)
    for year in ("center(year)", "I(year - 2015)"):
        same_figures(table.regress(f"{other} * {year}", **KEYS).iloc[-1:], found.iloc[-1:])


def test_the_reference_of_text_is_the_first_in_the_alphabet():
    table = RECORDS.assign(era=np.where(RECORDS["year"] < 2019, "before", "after")).richness
    ratio = table.contrasts("era", between="era", **KEYS).loc[("before", "after", 0), "ratio"]
    for formula, expected in (("era", 1 / ratio), ('C(era, "before")', ratio)):
        found = table.regress(formula, **KEYS)["coefficient"].iloc[1]
        assert np.exp(found) == pytest.approx(expected)


def test_advice_on_the_coverage_is_given_once_if_none_suits_all():
    poor = pd.DataFrame({"site": "m", "species": [f"sp{i}" for i in range(20)]})
    poor["count"] = [2] + [1] * 19
    plain = pd.DataFrame({"site": "n", "species": ["sp0", "sp1"], "count": [99, 1]})
    for odd, advice in (
        ([poor], "choose a lower coverage"),
        ([plain], "Choose a higher coverage"),
        ([poor, plain], "No coverage suits all.*'n'.*'m'.*Leave out the smallest surveys"),
    ):
        table = pd.concat([RECORDS[[*poor, "year"]], *odd]).fillna({"year": 2015})
        with warns(advice) as said:
            table.richness.regress("year", coverage=0.9, **KEYS)
        assert len(said) == 1


def test_seasons_are_not_replicates_of_their_year():
    twice = pd.concat([RECORDS.assign(season="spring"), RECORDS.assign(season="autumn")])
    once = RECORDS.richness.regress("year", **KEYS)
    for by in (["site", "year", "season"], ["season", "year", "site"]):
        found = twice.richness.regress("year", by=by, cluster="site")
        np.testing.assert_allclose(found["se"], once["se"], rtol=0.02)


@pytest.mark.parametrize("formula", ["habitat", "habitat + year", "habitat * year"])
@pytest.mark.parametrize("n_years", [2, 3])
def test_habitats_can_be_tested_in_few_years(formula, n_years):
    table = RECORDS[RECORDS["year"] < 2015 + n_years].richness
    with quietly():
        found = table.anova(formula, **KEYS)
    same_figures(found.iloc[:1], table.anova(formula, period=False, **KEYS).iloc[:1])
    assert found["p"].iloc[0] < 0.01


def test_before_and_after_are_compared_with_a_warning():
    table = RECORDS.query("year in (2019, 2020)")
    table = table.assign(when=table["year"].map({2019: "before", 2020: "after"})).richness
    options = {"between": "when", "by": ["site", "when"], "cluster": "site"}
    with warns("only 2 values of 'when'.*period=False"):
        found = table.contrasts("habitat + when", **options)
    assert found.index.tolist() == [("before", "after", 0)]
    same_figures(found, table.contrasts("habitat + when", period=False, **options))
    table.contrasts("habitat + when", **options | {"between": "habitat"})  # It gives no warning.


def test_years_as_a_factor_are_compared_as_they_were():
    found = GAPPY.richness.regress("habitat + C(year)", **KEYS)
    same_figures(found, GAPPY.richness.regress("habitat + C(year)", period=False, **KEYS))


def test_one_site_gets_an_allowance_for_runs_of_good_years():
    table = RECORDS.query("site == 'l'").richness
    found, without = (table.regress("year", by="year", period=each) for each in (None, False))
    assert found["se"].iloc[1] > without["se"].iloc[1]


def test_one_poor_survey_is_named_with_a_coverage_that_works():
    poor = pd.DataFrame({"site": "m", "year": 2015, "species": [f"sp{i}" for i in range(199)]})
    poor["count"] = [2] + [1] * 198
    table = pd.concat([RECORDS[list(poor)], poor]).richness
    with quietly():
        with refused(r"poorest, \('m', 2015\).\ncoverage=0.98 works. It leaves 1 .*'m'"):
            table.regress("year", **KEYS)
        assert table.regress("year", coverage=0.98, **KEYS)["p"].notna().all()


@pytest.mark.parametrize(
    "formula",
    [
        'C(habitat, "wood") * year + area',
        "habitat * I(year - 2000) + scale(area)",
        "0 + habitat * center(year) + area",
        "name * year + area",
    ],
)
def test_no_test_of_a_term_depends_on_how_it_is_coded(formula):
    table = GAPPY.assign(name=GAPPY["habitat"].map({"dune": "z", "heath": "a", "wood": "m"}))
    expected = table.richness.anova("habitat * year + area", order=[0, 2], **KEYS)
    assert expected.index.names == ["order", "term"]
    assert list(expected) == ["statistic", "df1", "df2", "p", "coverage"]
    assert expected.loc[0, "df1"].to_dict() == {
        "habitat": 2,
        "year": 1,
        "area": 1,
        "habitat:year": 2,
    }
    same_figures(table.richness.anova(formula, order=[0, 2], **KEYS), expected)


def test_a_slope_is_tested_before_its_square():
    found, shifted = (
        GAPPY.richness.anova(formula, **KEYS)
        for formula in ("area + I(area**2)", "I(area - 9) + I((area - 9)**2)")
    )
    same_figures(found, shifted)


def test_a_term_with_one_coefficient_has_the_test_of_that():
    found = GAPPY.richness.anova("area + year", **KEYS)
    np.testing.assert_allclose(found["p"], GAPPY.richness.regress("area + year", **KEYS)["p"][1:])


def test_what_has_no_test_is_said():
    with warns("no test of 'site'"):
        assert RECORDS.richness.anova("site + year", **KEYS)["p"].isna().tolist() == [True, False]
    with warns("no test of"):
        RECORDS.richness.fitted("site + year", **KEYS)
    with pytest.raises(ValueError, match="no term to test"):
        RECORDS.richness.anova("1", **KEYS)


def test_contrasts_are_the_coefficients_against_each_reference():
    found = GAPPY.richness.contrasts("habitat + year", between="habitat", **KEYS)
    assert found.index.names == ["a", "b", "order"]
    assert list(found) == ["ratio", "lower", "upper", "p", "p_adjusted", "coverage"]
    for (a, b, _), row in found.iterrows():
        factor = f'C(habitat, "{a}")'
        fit = GAPPY.richness.regress(f"{factor} + year", **KEYS)
        [theirs] = fit.filter(like=f"[T.{b}]", axis=0).to_numpy()
        np.testing.assert_allclose(row[:4], [*np.exp(theirs[[0, 2, 3]]), theirs[4]])
    assert found["p_adjusted"].min() == pytest.approx(3 * found["p"].min())


def test_beside_an_interaction_contrasts_are_those_of_the_average_assemblage():
    found = GAPPY.richness.contrasts('C(habitat, "wood") * year', between="habitat", **KEYS)
    centred = GAPPY.richness.regress("habitat * center(year)", **KEYS)
    np.testing.assert_allclose(found["ratio"][:2], np.exp(centred["coefficient"][1:3]))
    np.testing.assert_allclose(found["p"][:2], centred["p"][1:3])


def test_contrasts_can_be_drawn_and_squared():
    found = RECORDS.richness.contrasts("habitat", between="habitat", **KEYS)
    square = richness.square(found)
    assert square.loc["dune", "wood"] == pytest.approx(2, rel=0.15)
    np.testing.assert_allclose(square * square.T, 1)
    ax = richness.plot.ratios(found)
    assert ax.get_yticklabels()[1].get_text() == "wood ÷ dune"
    pyplot.close(ax.figure)


@pytest.mark.parametrize(
    ("between", "message"),
    [("year", r"Write C\(year\)"), ("area", "one factor"), (["habitat", "year"], "one factor")],
)
def test_contrasts_need_a_factor(between, message):
    with refused(message):
        RECORDS.richness.contrasts("habitat + year", between=between, **KEYS)


@pytest.mark.parametrize(("method", "own"), [("anova", {}), ("contrasts", {"between": "habitat"})])
def test_any_container(method, own):
    def run(source, by=None):
        options = {"by": by, "cluster": "site", "covariates": HABITATS, "order": [0, 1]}
        return getattr(source.richness, method)("habitat * year", **options, **own)

    records = RECORDS.drop(columns=list(HABITATS))
    expected = run(records, KEYS["by"])
    cube = records.set_index(["site", "year", "species"])["count"].to_xarray().fillna(0)
    with nothing_computed():
        parts, chunks = run(dd.from_pandas(records, 3), KEYS["by"]), run(cube.chunk(site=4))
    pd.testing.assert_frame_equal(parts.compute(), expected)
    for found in (
        run(records.groupby(KEYS["by"])),
        as_frame(run(cube)),
        as_frame(chunks.compute()),
    ):
        same_figures(found, expected)
