from itertools import combinations

import numpy as np
import pytest
from hypothesis import given

from richness.estimators import Note, shared
from tests.support import pair_counts, quietly, warns


def by_subsets(counts, weights):
    """Pan et al. (2009), subset by subset, with a weight on each species."""
    k = 1 - 1 / counts.sum(axis=1)
    weights = weights * counts.all(axis=0)
    sizes = range(1, len(counts) + 1)
    subsets = [list(s) for size in sizes for s in combinations(range(len(counts)), size)]
    f1, f2 = (np.array([weights @ (counts[s] == j).all(axis=0) for s in subsets]) for j in (1, 2))
    terms = f1 * (f1 - 1) / (f2 + 1) if (f2 < 0.5).any() else f1**2 / f2
    return weights.sum() + terms @ [k[s].prod() / 2 ** len(s) for s in subsets]


@pytest.mark.parametrize(("size", "species"), [(3, 400), (4, 40), (5, 200)])
def test_against_a_loop_over_subsets(size, species):
    counts = np.random.default_rng(0).poisson(2, (size, species))
    ones = np.ones(species)
    estimate = by_subsets(counts, ones)
    steps = np.eye(species)[counts.all(axis=0)] * 1e-6
    slopes = np.array([by_subsets(counts, ones + h) - by_subsets(counts, ones - h) for h in steps])
    se = np.sqrt(np.sum((slopes / 2e-6) ** 2) - np.sum(slopes / 2e-6) ** 2 / estimate)
    assert shared.common(counts)[1:3] == pytest.approx((estimate, se), rel=1e-5)


@given(pair_counts)
def test_two_assemblages_give_chao(counts):
    with quietly():
        np.testing.assert_allclose(shared.common(counts)[:5], shared.chao1(*counts)[:5], atol=1e-6)
        both = shared.common(counts, [12, 20]), shared.chao2(*counts, (12, 20))
    np.testing.assert_allclose(both[0][:5], both[1][:5], atol=1e-6)


def test_bootstrap():
    counts = np.random.default_rng(0).poisson(2, (2, 3, 3000))
    drawn = shared.common(counts, interval="bootstrap", n_boot=1000)
    assert drawn.se == pytest.approx(shared.common(counts).se, rel=0.1)
    alone = shared.common(counts[1, ::-1], interval="bootstrap", n_boot=1000)
    assert alone.se == pytest.approx(drawn.se[1])


@pytest.mark.parametrize("interval", ["analytic", "bootstrap"])
def test_groups_without_an_estimate(interval):
    counts = [[[2, 0], [0, 2], [1, 1]], [[2, 1], [0, 0], [1, 1]], [[2, 1], [1, 0], [1, 1]]]
    with warns("2 of 3 groups"):
        result = shared.common(counts, interval=interval)
    assert result.note.tolist() == [Note.NONE_SHARED, Note.EMPTY, Note.TOO_SMALL]
    np.testing.assert_array_equal(result.estimate, [0, np.nan, np.nan])


def test_too_many_assemblages():
    assert shared.common(np.full((12, 3), 5)).estimate == 3
    with pytest.raises(ValueError, match="at most 12 assemblages, not 13"):
        shared.common(np.ones((13, 3)))
