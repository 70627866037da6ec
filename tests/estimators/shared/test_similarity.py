import numpy as np
import pandas as pd
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from richness import estimators
from richness.estimators import Note, shared
from tests.support import pair_counts, quietly, warns

X = [1, 1, 2, 2, 5, 9, 0, 0, 1, 2, 7]
Y = [1, 2, 2, 3, 1, 4, 6, 2, 0, 0, 0]


def test_by_hand():
    k1, k2 = 29 / 30, 20 / 21
    S1, S2 = 9 + k1 * 9 / 6, 8 + k2 * 4 / 6
    S12 = 6 + k1 * 4 / 4 + k2 * 4 / 4 + k1 * k2 / 4
    V, W = (20 + k2 * 2 / 4 * 6) / 30, (13 + k1 * 2 / 4 * 3) / 21
    v, w = 20 / 30, 13 / 21
    expected = {
        "jaccard": (6 / 11, S12 / (S1 + S2 - S12)),
        "sorensen": (12 / 17, 2 * S12 / (S1 + S2)),
        "chao_jaccard": (v * w / (v + w - v * w), V * W / (V + W - V * W)),
        "chao_sorensen": (2 * v * w / (v + w), 2 * V * W / (V + W)),
        "morisita": (108 / 630 / (170 / 900 + 75 / 441), 108 / 630 / (140 / 870 + 54 / 420)),
    }
    for name, result in shared.similarity(X, Y).items():
        assert result[:2] == pytest.approx(expected.pop(name))
    assert not expected


def test_shared_species_are_capped_at_the_poorer_side():
    x, y = [1, 1, 1, 4, 6, 9], [3, 3, 3, 3, 0, 0]
    sizes = [estimators.chao1(side).estimate for side in (x, y)]
    assert shared.chao1(x, y).estimate > min(sizes)
    assert shared.similarity(x, y)["jaccard"].estimate == pytest.approx(min(sizes) / max(sizes))


@given(pair_counts, st.sampled_from([None, 12]))
@example(np.array([[1, 1, 1, 2, 6], [1, 1, 2, 1, 6]]), None)
@example(np.array([[1, 1, 1], [1, 1, 0]]), None)
def test_within_range_and_symmetric(counts, units):
    with quietly():
        there, back = (
            shared.similarity(*sides, units, n_boot=30) for sides in (counts, counts[::-1])
        )
    assert ("morisita" in there) == (units is None)
    for name, result in there.items():
        np.testing.assert_allclose(result[:5], back[name][:5], atol=1e-6)
        if not result.note & (Note.EMPTY | Note.TOO_SMALL | Note.NONE_SHARED):
            assert 0 <= result.lower <= result.estimate <= result.upper <= 1
            assert 0 <= result.observed <= 1


@pytest.mark.parametrize("units", [None, 25])
def test_standard_errors_are_near_the_true_spread_in_large_samples(units):
    rng = np.random.default_rng(0)
    weights = np.zeros((2, 1, 1400))
    weights[0, 0, :1000], weights[1, 0, 400:] = rng.lognormal(0.8, 1, (2, 1000))
    if units:
        x, y = rng.binomial(units, 1 - np.exp(-weights / units), (2, 600, 1400))
    else:
        x, y = rng.poisson(weights, (2, 600, 1400))
    truth = shared.similarity(x, y, units, n_boot=0)
    results = shared.similarity(x[:30], y[:30], units)
    for name, value in (("jaccard", 600 / 1400), ("sorensen", 0.6)):  # These allow for bias too.
        result = results.pop(name)
        assert np.mean((result.lower <= value) & (value <= result.upper)) >= 0.9
    for name, result in results.items():
        assert result.se.mean() == pytest.approx(truth[name].estimate.std(), rel=0.2), name


def test_a_species_common_on_one_side_may_hide_on_the_other():
    result = shared.similarity([50, 60, 70, 0], [80, 0, 40, 90])["jaccard"]
    assert result.observed == result.estimate == 0.5
    assert result.lower > 0.4
    assert result.upper >= 0.75
    plots = pd.DataFrame(
        [
            [17, 60, 23, 0],
            [16, 0, 24, 0],
            [17, 0, 23, 0],
            [27, 0, 13, 90],
            [26, 0, 14, 0],
            [27, 0, 13, 0],
        ],
        columns=["ant", "bee", "fly", "moth"],
    ).assign(site=[*"aaabbb"])
    in_clumps = plots.shared.similarity("jaccard", between="site").iloc[0]
    assert in_clumps["estimate"] == 0.5
    assert in_clumps["upper"] >= 0.75


def test_morisita_of_singletons_has_no_value():
    with warns("too_small"):
        assert np.isnan(shared.similarity([1, 1, 0], [0, 1, 1])["morisita"].estimate)


def test_unknown_indices():
    with pytest.raises(ValueError, match="no index 'bray'"):
        shared.similarity(X, Y, methods="bray")
    with pytest.raises(ValueError, match="abundance"):
        shared.similarity(X, Y, 10, methods="morisita")


@pytest.mark.parametrize("y", [[5, 40, 10, 0, 3, 22, 9, 11], [60, 21, 10, 6, 0, 1, 2, 0]])
def test_morisitas_error_is_its_spread_when_individuals_are_drawn_anew(y):
    x, y = np.array([90, 50, 30, 15, 9, 4, 1, 1]), np.array(y)
    rng = np.random.default_rng(0)
    a, b = (rng.multinomial(side.sum(), side / side.sum(), 20_000) for side in (x, y))
    simpson = [(side * (side - 1)).sum(axis=1) / (n * (n - 1)) for side, n in ((a, 200), (b, 100))]
    drawn = 2 * (a * b).sum(axis=1) / (200 * 100) / sum(simpson)
    found = shared.similarity(x, y, methods="morisita")["morisita"]
    assert found.se == pytest.approx(drawn.std(), rel=0.05)
