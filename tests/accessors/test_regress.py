import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from scipy import linalg, stats

import richness.dask
from benchmarks.levels import groups
from benchmarks.levels.settings import Setting
from tests.support import as_frame, nothing_computed, refused, same_figures, warns

SITES = pd.DataFrame(
    {"habitat": ["wood"] * 4 + ["field"] * 5, "area": [3.0, 8, 20, 41, 2, 9, 15, 33, 70]},
    pd.Index(list("abcdefghi"), name="site"),
)


def surveyed():
    """Sites differ far more than their counts do, so that the floor of the errors never binds."""
    rng = np.random.default_rng(0)
    index = pd.MultiIndex.from_product([SITES.index, [2020, 2021, 2023]], names=["site", "year"])
    species = rng.integers(40, 200, (len(index), 1))
    weights = rng.lognormal(0, 0.5, (len(index), 200)) * (np.arange(200) < species)
    names = pd.Index([f"sp{i}" for i in range(200)], name="species")
    return pd.DataFrame(rng.poisson(weights * 8), index, names)


WIDE = surveyed()
RECORDS = WIDE.stack().rename("count").reset_index().query("count > 0").join(SITES, on="site")
YEAR = WIDE.xs(2020, level="year")
KEYS = {"by": ["site", "year"], "cluster": "site"}


def response(table, by):
    lowest = table.richness.chao1(by=by)["coverage"].min()
    found = table.richness.standardize(by=by, coverage=lowest).reset_index()
    return found.assign(y=np.log(found["estimate"])).join(SITES, on="site")


def test_without_clusters_it_is_hc2():
    formula = "habitat + np.log(area)"
    found = YEAR.richness.regress(formula, by="site", covariates=SITES)
    assert (found.index.names, list(found)) == (
        ["order", "term"],
        ["coefficient", "se", "lower", "upper", "p", "coverage"],
    )
    theirs = smf.ols(f"y ~ {formula}", response(YEAR, "site")).fit(cov_type="HC2")
    assert found.loc[0].index.tolist() == theirs.params.index.tolist()
    np.testing.assert_allclose(found[["coefficient", "se"]].T, [theirs.params, theirs.bse])


def test_two_equal_groups_get_students_test():
    found = YEAR.iloc[:8].richness.regress("habitat", by="site", covariates=SITES)
    y = response(YEAR.iloc[:8], "site")["y"]
    assert found["p"].iloc[1] == pytest.approx(stats.ttest_ind(y[:4], y[4:]).pvalue)


def test_with_clusters_it_is_cr2_with_satterthwaites_freedom():
    table = WIDE.iloc[1:-2]
    found = table.richness.regress("habitat + center(year)", covariates=SITES, period=False, **KEYS)
    data = response(table, KEYS["by"])
    X = np.c_[np.ones(len(data)), data["habitat"] == "wood", data["year"] - data["year"].mean()]
    solve = np.linalg.pinv(X)
    rest = np.eye(len(X)) - X @ solve
    each = [np.flatnonzero(data["site"] == site) for site in data["site"].unique()]
    for weights, (_, row) in zip(solve, found.iterrows(), strict=True):
        G = np.array([weights[g] @ linalg.inv(linalg.sqrtm(rest[g][:, g])) @ rest[g] for g in each])
        values, se = np.linalg.eigvalsh(G @ G.T), np.linalg.norm(G @ data["y"])
        reach = se * stats.t.ppf(0.975, values.sum() ** 2 / (values**2).sum())
        np.testing.assert_allclose(row[["se", "upper"]], [se, weights @ data["y"] + reach])


def test_sites_that_agree_by_chance_are_no_surer_than_their_counts():
    table = pd.DataFrame([[1] * 10 + [2] * 5 + [9, 0]] * 3 + [[1] * 10 + [2] * 5 + [9, 3]] * 3)
    table = table.assign(site=range(6), kind=list("aaabbb")).richness(species=list(range(17)))
    found = table.regress("kind", by="site").iloc[1]
    assert found["coefficient"] != 0
    assert found["p"] > 0.5


@pytest.mark.parametrize("method", ["regress", "fitted"])
def test_covariates_come_from_any_container(method):
    def run(source, by=("site", "year"), **options):
        fit = getattr(source.richness, method)
        return fit(
            "habitat + log(area) + year", by=[*by] or None, cluster="site", order=[0, 1], **options
        )

    expected = run(WIDE, covariates=SITES)
    array = WIDE.stack().rename("count").to_xarray()
    placed = array.assign_coords(SITES.to_xarray().data_vars)
    with nothing_computed():
        parts, chunks = run(dd.from_pandas(RECORDS, npartitions=3)), run(placed.chunk(site=4))
    for found in (
        run(RECORDS.sample(frac=1, random_state=0)),
        run(RECORDS.groupby(["site", "year"]), by=()),
        run(WIDE.reset_index().join(SITES, on="site")),
        run(WIDE.reset_index().join(SITES, on="site"), covariates=SITES),
        run(WIDE, covariates=SITES.iloc[::-1].reset_index()),
        run(WIDE, covariates=RECORDS[["site", "habitat", "area"]]),
        parts.compute(),
        *(
            as_frame(each)
            for each in (
                run(placed, by=()),
                chunks.compute(),
                run(array.to_dataset().assign(SITES.to_xarray())),
                run(array, covariates=SITES.to_xarray()),
            )
        ),
    ):
        same_figures(found.astype(expected.dtypes), expected)


def test_fitted_values_are_those_of_statsmodels():
    found = YEAR.richness.fitted("area", by="site", covariates=SITES)
    theirs = smf.ols("y ~ area", response(YEAR, "site")).fit()
    np.testing.assert_allclose(found["fitted"], np.exp(theirs.fittedvalues))
    assert (found["lower"] < found["fitted"]).all()


def test_dates_count_in_years():
    dated = RECORDS.assign(date=pd.to_datetime(RECORDS["year"].astype(str), format="%Y"))
    found = dated.richness.regress("date", by=["site", "date"], cluster="site")
    same_figures(found, RECORDS.richness.regress("year", **KEYS))


@pytest.mark.parametrize("formula", ['C(habitat, "wood")', "C(habitat, Treatment('wood'))"])
def test_the_reference_level_can_be_chosen(formula):
    usual, other = (RECORDS.richness.regress(each, **KEYS) for each in ("habitat", formula))
    assert other["coefficient"].iloc[1] == pytest.approx(-usual["coefficient"].iloc[1])


@pytest.mark.parametrize(
    "code",
    [
        "open({!r}, 'w')",
        "I(area + open({!r}, 'w').close())",
        "C(habitat, open({!r}, 'w'))",
        "{{area.to_csv({!r})}}",
    ],
)
def test_a_formula_is_never_run(code, tmp_path):
    with pytest.raises(ValueError, match="can't"):
        RECORDS.richness.regress(code.format(str(tmp_path / "made")), **KEYS)
    assert not list(tmp_path.iterdir())


def test_headings_and_labels_stay_text(tmp_path):
    code = f"open({str(tmp_path / 'made')!r}, 'w')"
    table = RECORDS.replace({"habitat": {"wood": code}}).rename(columns={"habitat": code})
    same_figures(
        table.richness.regress(f"`{code}`", **KEYS), RECORDS.richness.regress("habitat", **KEYS)
    )
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("formula", "options", "message"),
    [
        ("year", {"by": "site"}, "'year' varies within 'a'"),
        ("site", {"by": "site"}, "Too few assemblages"),
        ("area", {"by": "habitat"}, "varies within"),
        ("habitat", {"by": "habitat"}, "at least 3"),
        ("habitat", {}, "needs several assemblages"),
        ("habitat + site", KEYS, "can't be fitted"),
        ("height", KEYS, "names 'height'"),
        ("log(habitat)", KEYS, "needs numbers"),
        ("log(area - 2)", KEYS, "no finite value for .*'e'"),
        ("year", KEYS | {"cluster": "habitat"}, "only 2 of 'habitat'"),
        ("area", KEYS | {"covariates": SITES.drop("c")}, "'area' has no value for .*'c'"),
        ("area", KEYS | {"covariates": SITES.reset_index(drop=True)}, "which row of covariates"),
    ],
)
def test_what_cannot_be_fitted_is_named(formula, options, message):
    with refused(message):
        RECORDS.richness.regress(formula, **options)


@pytest.mark.parametrize(
    "formula",
    ["y ~ area", "year + (1 | site)", "", "area +", "(area + year)**30", "area^2", "area:2", "0"],
)
def test_bad_formulas(formula):
    with pytest.raises(ValueError, match=r"formula|fixed terms"):
        RECORDS.richness.regress(formula, **KEYS)


def test_what_is_doubtful_is_said():
    with warns('cluster="site"'):
        RECORDS.richness.regress("habitat", by=["site", "year"])
    with warns('cluster="site"'):
        WIDE.rename_axis(["site", "part"]).richness.regress(
            "area", by=["site", "part"], covariates=SITES
        )
    with warns("no test of 'Intercept'"):
        found = RECORDS.richness.regress("site + year", **KEYS)
    assert found["p"].notna().tolist() == [False] * 9 + [True]
    with warns("1 of 9 assemblages are empty .* 'c'"):
        found = YEAR.mul(YEAR.index != "c", axis=0).richness.regress(
            "scale(area)", by="site", covariates=SITES
        )
    same_figures(found, YEAR.drop("c").richness.regress("scale(area)", by="site", covariates=SITES))


def test_a_coverage_that_many_cannot_be_taken_down_to_is_refused():
    with warns("already passes"), refused("compared at equal coverage"):
        WIDE.richness.regress("year", coverage=0.001, **KEYS)


def test_the_study_runs_this_test_and_finds_level_and_power():
    design = groups.Design(
        Setting("lognormal(1)", 200, "abundance", 0), "groups", (8, 8), 4, 0.15, 0, 300
    )
    counts, units, x, clusters = design.surveys(300, 1)
    p = groups.p_values(counts, units, x, clusters)
    table = (
        pd.DataFrame(counts[0])
        .assign(site=range(16), x=x)
        .richness(species=list(range(counts.shape[2])))
    )
    np.testing.assert_allclose(table.regress("x", by="site", order=[0, 1, 2])["p"].iloc[1::2], p[0])
    assert (p < 0.05).mean(axis=0).max() <= 0.08
    assert design._replace(gain=0.3).run(300, 1)[0]["found"] >= 0.75


SAMPLES = YEAR.rename_axis(index=None)
NUMBERED = SAMPLES.set_axis(range(1, 10))


@pytest.mark.parametrize("name", ["sample-id", "#SampleID", "library", None])
def test_covariates_of_samples_are_matched_by_label(name):
    expected = YEAR.richness.regress("area", by="site", covariates=SITES)
    options = {"by": "sample", "covariates": SITES.iloc[::-1].rename_axis(name)}
    records = SAMPLES.rename_axis("sample").stack().rename("count")
    with nothing_computed():
        parts = dd.from_pandas(records.reset_index(), npartitions=2)
        lazy = parts.richness.regress("area", **options)
    for found in (
        SAMPLES.richness.regress("area", **options),
        SAMPLES.T.richness.regress("area", **options),
        as_frame(records.to_xarray().richness.regress("area", **options)),
        lazy.compute(),
    ):
        same_figures(found, expected)
    with refused("'area' has no value for 'c'"):
        SAMPLES.richness.regress("area", by="sample", covariates=options["covariates"].drop("c"))


def test_samples_and_their_covariates_may_go_by_other_names():
    expected = YEAR.richness.regress("area", by="site", covariates=SITES)
    given = SITES.rename_axis("sample-id").iloc[::-1]
    numbered = given.set_axis(pd.Index(range(9, 0, -1), name="sample-id"))
    for table, covariates in (
        (YEAR, given),
        (YEAR, given.reset_index()),
        (NUMBERED, numbered),
        (NUMBERED, numbered.reset_index().iloc[[3, 2, 1, 0, 4, 5, 6, 7, 8]]),
    ):
        same_figures(table.richness.regress("area", by="sample", covariates=covariates), expected)
    with warns("'pond' of covariates=? were matched to 'site'"):
        YEAR.richness.regress("area", by="sample", covariates=SITES.rename_axis("pond"))


def test_covariates_of_samples_in_several_years_are_matched_by_both():
    given = SITES.loc[WIDE.index.get_level_values("site")].rename_axis("sample-id")
    given = given.assign(year=WIDE.index.get_level_values("year"), area=np.arange(27.0) % 7)
    expected = WIDE.richness.regress(
        "area", by=["site", "year"], covariates=given.rename_axis("site"), cluster=False
    )
    found = WIDE.rename_axis(["sample", "year"]).richness.regress(
        "area", by=["sample", "year"], covariates=given.iloc[::-1], cluster=False
    )
    same_figures(found, expected)


def test_covariates_are_not_matched_by_position_or_by_chance():
    longer = pd.concat([SITES, SITES], ignore_index=True)
    with refused("which row of covariates"):
        NUMBERED.richness.regress("area", by="sample", covariates=longer)
    with refused("labelled by 'site', but the assemblages by 'sample'"):
        NUMBERED.richness.regress("area", by="sample", covariates=longer.rename_axis("site"))
    with refused("labelled by 'pond', but the assemblages by 'site'"):
        YEAR.richness.regress("area", by="site", covariates=SITES.rename_axis("pond"))


@pytest.mark.parametrize("option", ["cluster", "period"])
def test_an_unknown_name_is_blamed_on_the_option_that_has_it(option):
    with refused(f"{option}= names 'yaer'"):
        richness.datasets.restoration().richness.regress(
            "year", by=["site", "year"], **{option: "yaer"}
        )
