import json
from hashlib import sha256

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import richness
import richness.dask
from benchmarks.turnover import fit
from benchmarks.turnover.scores import score
from benchmarks.turnover.settings import settings
from richness.estimators import Note, shared
from richness.estimators._turnover import intervals
from richness.estimators._turnover.joint import MEASURES
from richness.estimators._turnover.network import WEIGHTS, layers
from tests.support import as_frame, pair_counts, quietly, same_figures

RECORDS = richness.datasets.simulated_survey()
designs = st.sampled_from([(None, None), (12, None), ((12, 40), (0.3, 0.9)), (None, (1, 0.5))])


def test_the_raw_lists_by_hand():
    result = shared.turnover([5, 1, 2, 7, 1, 3, 0], [4, 2, 1, 0, 0, 0, 9])
    expected = [3, 3, 1, -2, 4 / 7, 2 / 5, 4 / 7 - 2 / 5]
    assert [result[name].observed for name in MEASURES] == pytest.approx(expected)


def test_a_census_is_certain():
    for each in shared.turnover([5, 1, 2, 0], [4, 0, 0, 1], fraction=1).values():
        assert each.observed == each.estimate == each.lower == each.upper
        assert each.se == 0


@given(pair_counts, designs)
def test_the_figures_agree(counts, design):
    units, fraction = design
    with quietly():
        r = shared.turnover(*counts, units, fraction=fraction)
        calibrated = shared.calibrated(*counts, units, fraction=fraction)
    if np.isnan(r["kept"].estimate):
        assert r["kept"].note & (Note.EMPTY | Note.TOO_SMALL)
        return
    kept, lost, gained, net, turnover, replacement, nestedness = (e.estimate for e in r.values())
    np.testing.assert_allclose(calibrated[:5], r["kept"][:5])
    assert (net, turnover) == pytest.approx((gained - lost, 1 - kept / (kept + lost + gained)))
    assert replacement + nestedness == pytest.approx(turnover)
    assert (np.array([kept + lost, kept + gained]) >= (counts > 0).sum(axis=1) - 1e-9).all()
    assert r["kept"].lower >= r["kept"].observed
    for name, each in r.items():
        assert each.lower <= each.estimate <= each.upper
        assert name == "net" or each.lower >= 0
        assert name in MEASURES[:4] or each.upper <= r["turnover"].upper <= 1
        if fraction is None and (counts == 1).any():
            assert each.upper > each.lower


@given(pair_counts)
def test_swapping_the_sides_mirrors_the_result(counts):
    with quietly():
        forth, back = shared.turnover(*counts, (12, 30)), shared.turnover(*counts[::-1], (30, 12))
    for name, other in zip(MEASURES, ["kept", "gained", "lost", None, *MEASURES[4:]], strict=True):
        if other:
            np.testing.assert_allclose(forth[name][:5], back[other][:5], atol=1e-9)
    np.testing.assert_allclose(forth["net"].lower, -back["net"].upper, atol=1e-9)


def test_two_lists_that_agree_may_share_more():
    result = shared.calibrated([20, 1, 2, 1, 1, 1, 1, 5], [3, 20, 1, 1, 2, 1, 1, 4])
    assert result.upper >= 12


def test_a_missed_doubleton_may_not_be_lost():
    x, y = [50, 20, 9, 2, 2], [45, 22, 8, 0, 0]
    jaccard, sorensen = shared.similarity(x, y, methods=["jaccard", "sorensen"]).values()
    assert jaccard.estimate == 0.6
    assert jaccard.upper >= 0.8
    assert jaccard.upper == pytest.approx(1 - shared.turnover(x, y)["turnover"].lower)
    assert sorensen.upper == pytest.approx(2 * jaccard.upper / (1 + jaccard.upper))


def test_levels_nest():
    forest = RECORDS.query("site == 'forest'").shared
    results = [forest.turnover(between="year", level=each) for each in (0.5, 0.8, 0.95, 0.999)]
    assert (np.diff([each["lower"] for each in results], axis=0) <= 0).all()
    assert (np.diff([each["upper"] for each in results], axis=0) >= 0).all()


def test_a_part_of_the_study():
    table = pd.DataFrame(score(setting, 150, 1) for setting in list(settings())[::37])
    table = table[table["seen"] >= 0.5]
    assert table[list(MEASURES)].mean().between(0.94, 0.995).all()
    assert table["error"].mean() <= 0.7 * table["raw error"].mean()
    found = table.groupby(table["change"].str[0])["found loss"].mean()
    assert found[0] <= 0.05
    assert found[0.25] >= 0.7


def test_the_worst_settings_need_the_stretch(monkeypatch):
    hard = [each for each in settings() if each.family == "two classes" and each.species == 500][:8]

    def worst():
        table = pd.DataFrame(score(setting, 50, 2) for setting in hard)
        return table[["kept", "turnover"]].min().mean()

    stretched = worst()
    monkeypatch.setattr(intervals, "fitted_stretch", lambda: np.ones((2, len(MEASURES))))

    assert worst() < stretched


def test_the_weights_are_those_that_their_record_describes():
    made_by = json.loads(WEIGHTS.with_suffix(".json").read_text())
    assert made_by["sha256"] == sha256(WEIGHTS.read_bytes()).hexdigest()
    with np.load(WEIGHTS) as saved:
        assert [saved[name].shape[1] for name in saved.files[:-1]] == made_by["hidden"]


def test_every_container():
    options = {"between": "year", "by": "site", "pairs": "consecutive"}
    expected = RECORDS.shared.turnover(**options)
    assert expected.index.names == ["site", "a", "b", "measure"]
    assert list(expected) == ["observed", "estimate", "se", "lower", "upper", "note"]
    same_figures(
        dd.from_pandas(RECORDS, npartitions=3).shared.turnover(**options).compute(), expected
    )
    array = RECORDS.groupby(["site", "year", "species"])["count"].sum().to_xarray().fillna(0)
    for each in (array, array.chunk(site=1)):
        result = each.shared.turnover(between="year", pairs="consecutive").compute()
        same_figures(as_frame(result), expected)


def test_the_fit_follows_the_slope_of_its_loss():
    rng = np.random.default_rng(0)
    weights = [rng.normal(size=shape) for shape in [(4, 5), (6, len(MEASURES) * len(fit.Z))]]
    features, steps = rng.normal(size=(9, 3)), rng.normal(size=(9, len(MEASURES)))

    def loss():
        miss = steps[..., None] - layers(weights, features)[-1].reshape(9, len(MEASURES), -1)
        return (fit.EMPHASIS * np.maximum(fit.CHANCES * miss, (fit.CHANCES - 1) * miss)).sum()

    slope, before = fit.gradients(weights, np.hstack([features, steps, 0 * steps]))[0][1, 2], loss()
    weights[0][1, 2] += 1e-6
    assert (loss() - before) / 1e-6 == pytest.approx(slope, rel=1e-3)


@pytest.mark.parametrize("n", [10, 50, 200])
def test_what_a_far_thinner_survey_missed_is_not_lost(n):
    rng = np.random.default_rng(0)
    weights = rng.lognormal(0, 2.5, 200)
    shares = weights / weights.sum()
    found = shared.turnover(rng.multinomial(50_000, shares, 40), rng.multinomial(n, shares, 40))
    assert (found["lost"].lower > 0).mean() <= 0.05
    assert (found["net"].upper < 0).mean() <= 0.05
    assert (found["lost"].note & Note.UNEQUAL_EFFORT).all()
