import dask.array as da
import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy import stats

import richness
import richness.dask
from tests.support import as_frame, quietly, real, real_path, refused, same_figures, warns

ZIPF = 1 / np.arange(1, 1001) / (1 / np.arange(1, 1001)).sum()


def table(floor=2, depths=(2_000, 8_000), samples=(8, 8), shares=ZIPF):
    """Samples × species of one community, sequenced in two runs."""
    counts = np.random.default_rng(0).multinomial(np.repeat(depths, samples), shares)
    index = pd.MultiIndex.from_arrays(
        [np.repeat(["first", "second"], samples), [f"s{i:02}" for i in range(sum(samples))]],
        names=["run", "library"],
    )
    species = pd.Index([f"asv{i}" for i in range(len(shares))], name="species")
    return pd.DataFrame(np.where(counts >= floor, counts, 0), index, species)


def records(**options):
    return table(**options).stack().rename("count").reset_index().query("count > 0")


def ratio_of_runs(frame, **options):
    fit = frame.richness.regress("run", by=["run", "library"], cluster=False, **options)
    return np.exp(fit["coefficient"].iloc[-1]), fit["p"].iloc[-1]


def test_a_deeper_run_looks_richer_only_without_it():
    with warns("No species has a count of 1"), warns('is void.*test.*min_count="auto"'):
        ratio, p = ratio_of_runs(table())
    assert ratio > 2.5
    assert p < 0.001
    ratio, p = ratio_of_runs(table(), min_count=2)  # Any warning would be an error.
    assert ratio == pytest.approx(1, abs=0.03)
    assert p > 0.05


@pytest.mark.parametrize("floor", range(2, 11))
def test_each_floor_is_noticed_and_found(floor):
    reads = table(floor, samples=(1, 1)).richness
    with quietly():
        assert "rare_counts_removed" in reads.compare(between="run")["note"].item()
    found = reads.standardize(by="run", min_count="auto")
    same_figures(found, reads.standardize(by="run", min_count=floor))
    assert found["note"].eq("").all()
    assert found.attrs["min_count"] == floor


def test_a_few_stray_singletons_hide_no_floor():
    reads = table(3)
    reads.iloc[:5, -1] = 1
    with quietly():
        fits = reads.richness.fitted("run", by=["run", "library"], cluster=False)
    assert fits["note"].str.contains("rare_counts_removed").all()
    assert ratio_of_runs(reads, min_count="auto") == ratio_of_runs(table(3), min_count=3)


def test_a_soft_floor_is_noticed_and_auto_goes_above_it():
    reads = table()
    reads *= np.random.default_rng(1).random(reads.shape) < reads**3 / (reads**3 + 8**3)
    with warns("No species has a count of 1"), warns("is void"):
        ratio_of_runs(reads)
    assert ratio_of_runs(reads, min_count=2)[0] > 2
    with warns("was chosen, above most of those"):
        assert ratio_of_runs(reads, min_count="auto")[0] < 1.15
    assert ratio_of_runs(reads, min_count=24)[0] == pytest.approx(1, abs=0.08)


def test_a_denoisers_floor_is_doubted_even_if_it_looks_sharp():
    reads = table().set_axis([f"{i:032x}" for i in range(1_000)], axis=1)
    reads = reads.richness(species="columns")
    with warns("Check that min_count=6 gives the same"):
        reads.compare(between="run", min_count="auto")
    reads.compare(between="run", min_count=6)


def test_one_that_is_too_low_is_noted():
    with warns("deeper samples still look richer. Say min_count=8"):
        found = table(8).richness.compare(between="run", min_count=2)
    assert "rare_counts_removed" in found["note"].item()


@pytest.mark.parametrize(
    "options",
    [
        {"depths": (2_000, 2_000)},
        {"floor": 1},
        {"floor": 1, "shares": [0.5, 0.3, 0.1, 0.06, 0.03, 0.01]},
        {"floor": 1, "shares": np.full(100, 0.01), "samples": (50, 50)},
    ],
    ids=["equal depths", "intact", "few common species", "many common species"],
)
def test_other_tables_are_not_accused(options):
    with quietly():
        found = table(**options).richness.compare(between="run")
    assert "rare_counts_removed" not in found["note"].item()


def test_equal_totals_of_unequal_samples_are_noted():
    with quietly():
        found = table(depths=(2_000, 8_000), samples=(9, 2)).richness.compare(between="run")
    assert "rare_counts_removed" in found["note"].item()


def test_several_samples_give_their_geometric_mean_and_welchs_test():
    reads = table(samples=(6, 6)).richness
    logs = np.log(reads.standardize(by=["run", "library"], min_count=2)["estimate"])
    pooled = reads.standardize(by="run", min_count=2, interval="samples")
    np.testing.assert_allclose(pooled["estimate"], np.exp(logs.groupby("run").mean()))
    assert pooled["note"].eq("mean_of_samples").all()

    shares = np.random.default_rng(0).dirichlet(300 * ZIPF, 12)
    varied = table(samples=(6, 6))
    varied[:] = np.random.default_rng(0).multinomial(4_000, shares)
    logs = np.log(varied.richness.standardize(by=["run", "library"], min_count=2)["estimate"])
    pooled = varied.richness.standardize(by="run", min_count=2, interval="samples")
    assert (pooled["se"] / pooled["estimate"]).to_numpy() == pytest.approx(
        logs.groupby("run").sem().to_numpy()
    )
    welch = stats.ttest_ind(logs["first"], logs["second"], equal_var=False)
    found = varied.richness.compare(between="run", min_count=2)
    assert welch.pvalue <= found["p"].item() < welch.pvalue + 0.03


def test_more_and_deeper_samples_look_no_richer():
    found = table(depths=(2_000, 20_000), samples=(4, 20)).richness.compare(
        between="run", min_count=2, order=[0, 1, 2]
    )
    np.testing.assert_allclose(found["ratio"], 1, atol=0.05)
    assert (found["p"] > 0.05).all()


def test_records_must_name_the_samples_that_are_added_up():
    with refused("must know the samples"):
        records().richness.standardize(by="run", min_count=2)
    each = records().richness.standardize(by=["run", "library"], min_count=2)
    same_figures(each, table().richness.standardize(by=["run", "library"], min_count=2))


def test_a_shallow_sample_is_named_and_can_be_left_out():
    reads = table()
    reads.iloc[0] = np.where(np.arange(1_000) < 5, 8, 0)
    least = reads.iloc[1:].sum(axis=1).min()
    which = "the sample with a total of 40, in 'first'.*2 or more.*a sum below 41"
    with warns(f"down to 40 kept reads.*n={least}.*{which}"), warns("Little is left"):
        reads.richness.standardize(by="run", min_count=2)
    with warns(r"See \('first', 's00'\)\.$"), warns("Little is left"):
        reads.richness.standardize(by=["run", "library"], min_count=2)
    with warns(f"1 of 16 samples were left out.*{which}"):
        found = reads.richness.standardize(by="run", min_count=2, n=least)
    assert found["note"].tolist() == ["some_left_out;mean_of_samples", "mean_of_samples"]
    without = reads.iloc[1:].richness.standardize(by="run", min_count=2)
    same_figures(found.drop(columns="note"), without.drop(columns="note"))


def test_each_group_is_compared_at_its_own_least():
    both = pd.concat({"gut": table(), "skin": table(depths=(900, 1_500))}, names=["site"])
    found = both.richness.compare(between="run", by="site", min_count=2)
    same_figures(found.loc[["gut"]], table().richness.compare(between="run", min_count=2))


@pytest.mark.parametrize("min_count", [None, 3, "auto"])
def test_every_container_gives_the_same(min_count):
    reads = table(3)
    lazy = dd.from_pandas(records(floor=3), npartitions=3).richness(sample="library")
    array = xr.DataArray(reads.droplevel("run"), name="count")
    array = array.assign_coords(run=("library", reads.index.get_level_values("run")))
    with quietly():
        expected = reads.richness.standardize(by="run", min_count=min_count)
        found = [
            reads.groupby("run").richness.standardize(min_count=min_count),
            lazy.standardize(by="run", min_count=min_count).compute(),
        ]
        for each in (array, array.copy(data=da.from_array(array.data, (5, 400)))):
            result = each.richness(sample="library").standardize(by="run", min_count=min_count)
            found.append(as_frame(result.compute()))
    for each in found:
        same_figures(each, expected)
    assert expected["note"].str.contains("rare_counts_removed").all() == (min_count is None)


def merged(first, second):
    """Two runs of equal depth, each with a floor of its own."""
    runs = [table(floor, depths=(5_000, 5_000)) for floor in (first, second)]
    return pd.concat([runs[0].iloc[:8], runs[1].iloc[8:]])


@pytest.mark.parametrize(("first", "second"), [(1, 2), (2, 8), (8, 1)])
def test_merged_runs_are_compared_at_the_highest_floor(first, second):
    reads, highest = merged(first, second), max(first, second)
    array = xr.DataArray(reads.droplevel("run"), name="count")
    array = array.assign_coords(run=("library", reads.index.get_level_values("run")))
    long = reads.stack().rename("count").reset_index().query("count > 0")
    lazy = [
        dd.from_pandas(long, npartitions=3),
        array.copy(data=da.from_array(array.data, (5, 400))),
    ]
    for each in (long, array, *lazy):
        for min_count in (None, highest - 1, "auto"):
            with quietly():
                found = each.richness(sample="library").standardize(by="run", min_count=min_count)
                found = found if each is long else found.compute()
            found = as_frame(found) if isinstance(found, xr.Dataset) else found
            assert found["note"].str.contains("rare_counts_removed").all() == (min_count != "auto")
        assert found["estimate"].iloc[0] == pytest.approx(found["estimate"].iloc[1], rel=0.05)
    assert reads.richness.standardize(by="run", min_count="auto").attrs["min_count"] == highest
    with warns(f"from some samples or all.*Say min_count={highest}"):
        ratio_of_runs(reads, min_count=highest - 1)


def test_unequal_floors_void_only_their_own_group():
    both = pd.concat({"gut": merged(1, 2), "skin": table(1)}, names=["site"])
    with warns("is void.*Counts below 2 were removed from some"):
        found = both.richness.compare(between="run", by="site")
    assert found["note"].str.contains("rare_counts_removed").tolist() == [True, False]
    with warns("Counts below 2 were removed from some"):
        ratio_of_runs(merged(1, 2))
    with warns("Counts below 2 were removed from some"):
        richness.estimators.compare(*np.split(merged(1, 2).to_numpy(), 2))


def test_records_of_merged_runs_must_name_their_samples():
    long = merged(1, 2).stack().rename("count").reset_index().query("count > 0")
    with refused("must know the samples"):
        long.richness.standardize(by="run", min_count=2)


@pytest.mark.parametrize("species", [5, 30, 200])
@pytest.mark.parametrize("mean", [2, 8, 20])
@pytest.mark.parametrize("power", [0, 1])
def test_samples_that_lack_low_counts_by_chance_are_not_accused(species, mean, power):
    rng = np.random.default_rng(0)
    weights = 1 / np.arange(1, species + 1) ** power
    counts = rng.poisson(mean * weights / weights.mean() * rng.lognormal(size=(300, 1)))
    with quietly():
        found = richness.estimators.standardize(counts, n_boot=0)
    assert not (found.note & richness.estimators.Note.RARE_COUNTS_REMOVED.value).any()


@pytest.mark.parametrize("order", [0, 2])
def test_it_warns_if_a_handful_of_species_is_left(order):
    # At the shallower sample's own depth, just its three species of 20 reads or more are kept.
    counts = [[100, 50, 20, *[1] * 17], [2_000, 1_000, 1_000, *[0] * 17]]
    with warns("keeps 3.0 of its 20 species.*no evidence of equal richness"):
        richness.estimators.standardize(counts, min_count=20, order=order)


def test_it_is_refused_for_incidence_data_and_estimated_singletons():
    with refused("these are incidence data"):
        (table() > 0).richness.compare(between="run", min_count=2)
    with refused("not both"):
        table().richness(singletons="estimated").compare(between="run", min_count=2)


def test_a_real_denoised_table_is_noticed_and_its_floor_is_soft():
    reads = richness.read_table(real_path("moving_pictures/table.qza")).richness
    with warns("No species has a count of 1"), warns("is void"):
        assert reads.standardize(by="sample")["note"].str.contains("rare_counts_removed").all()
    with warns("So min_count=14 was chosen"):
        reads.standardize(by="sample", min_count="auto")
    with warns("Check that min_count=14 gives the same"):
        reads.standardize(by="sample", min_count=2)


def test_no_real_field_survey_is_accused():
    rodents = real("portal_rodents.csv").dropna(subset="species_id")
    counts = rodents.groupby(["plot_id", "year", "species_id"]).size().unstack(fill_value=0)
    with quietly():
        for frame in (counts, counts.groupby("plot_id").sum(), counts.groupby("year").sum()):
            found = frame.richness(species="columns").standardize(by="sample")
            assert not found["note"].str.contains("rare_counts_removed").any()
