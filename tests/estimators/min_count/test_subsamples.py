from itertools import combinations

import numpy as np
import pytest
from scipy.stats import hypergeom

from richness import estimators
from richness.estimators import Note
from tests.support import quietly, refused, warns

ORDERS = [0, 0.5, 1, 2, 3]
ZIPF = 1 / np.arange(1, 1001)


def denoised(weights, depth, count, floor, rng):
    counts = rng.multinomial(depth, weights / weights.sum(), count)
    return np.where(counts >= floor, counts, 0)


def hill_numbers(sizes, frequencies):
    p = sizes / (sizes @ frequencies)
    shannon = np.exp(-frequencies @ (p * np.log(p)))
    return [shannon if q == 1 else (frequencies @ p**q) ** (1 / (1 - q)) for q in ORDERS]


def test_it_is_the_mean_over_every_subsample():
    counts = [5, 4, 3, 2]
    reads = np.repeat(range(4), counts)
    drawn = np.array([np.bincount(each, minlength=4) for each in combinations(reads, 7)])
    sizes = np.arange(2, 6)
    frequencies = np.array([(drawn == size).sum(axis=1).mean() for size in sizes])
    found = estimators.standardize(counts, min_count=2, n=sizes @ frequencies, order=ORDERS)
    np.testing.assert_allclose(found.estimate, hill_numbers(sizes, frequencies))


@pytest.mark.parametrize("floor", [1, 2, 8, 100])
@pytest.mark.parametrize("share", [0.1, 0.6, 0.999])
def test_it_agrees_with_scipys_hypergeometric(floor, share):
    counts = np.maximum(np.geomspace(1, 3_000, 25).astype(int), floor)
    total, sizes = counts.sum(), np.arange(floor, counts.max() + 1)
    chances = np.exp(hypergeom.logpmf(sizes[:, None], total, counts, int(share * total)))
    frequencies = chances.sum(axis=1)
    with quietly():
        found = estimators.standardize(counts, min_count=floor, n=sizes @ frequencies, order=ORDERS)
    np.testing.assert_allclose(found.estimate, hill_numbers(sizes, frequencies), rtol=1e-6)


def test_huge_counts_keep_their_digits():
    """So small a share of so many reads is a binomial sample."""
    shares = np.array([0.6, 0.3, 0.09, 0.01])
    m = 40
    once = m * shares * (1 - shares) ** (m - 1)
    species = (1 - (1 - shares) ** m - once).sum()
    found = estimators.standardize(np.round(shares * 1e14), min_count=2, n=m - once.sum())
    assert found.estimate == pytest.approx(species, rel=1e-7)


def test_between_whole_sizes_it_is_linear():
    counts = np.array([30, 12, 5, 3, 2, 2])
    m = np.arange(2, 55)[:, None]
    reads = m[:, 0] - hypergeom.pmf(1, 54, counts, m).sum(axis=1)
    species = hypergeom.sf(1, 54, counts, m).sum(axis=1)
    found = estimators.standardize(counts, min_count=2, n=20)
    assert found.estimate == pytest.approx(np.interp(20, reads, species))


def test_counts_below_it_take_no_part_and_the_shallowest_is_as_observed():
    with_rare = [[30, 12, 5, 3, 2, 2, 1], [9, 4, 3, 2, 1, 1, 0]]
    with warns("Little is left"):
        found = estimators.standardize(with_rare, min_count=3, order=ORDERS)
    without = estimators.standardize([[30, 12, 5, 3], [9, 4, 3, 0]], min_count=3, order=ORDERS)
    np.testing.assert_array_equal(found.estimate, without.estimate)
    np.testing.assert_allclose(found.estimate[1], hill_numbers(np.array([9, 4, 3]), np.ones(3)))
    assert found.n[:, 0].tolist() == [16, 16]
    assert found.kind[:, 0].tolist() == ["rarefied", "observed"]
    assert np.isnan(found.coverage).all()


def test_nothing_is_extrapolated():
    with warns("could not be estimated"), warns("1 of 3 samples were left out"):
        found = estimators.standardize([[30, 12], [9, 4], [0, 0]], min_count=2, n=20)
    assert np.isnan(found.estimate[:, 0]).tolist() == [False, True, True]
    assert found.note[:, 0].tolist() == [0, Note.TOO_SMALL, Note.EMPTY]


@pytest.mark.parametrize("counts", [[2], [2, 2], [500], [3, 2], [10**9, 2], [2] * 50])
@pytest.mark.parametrize("n", [None, 2])
def test_tiny_and_odd_samples_have_usable_intervals(counts, n):
    with quietly():
        found = estimators.standardize(counts, min_count=2, n=n, order=[0, 1, 2, 10, 100])
    assert (found.lower > 0.05).all()
    assert (found.lower <= found.estimate).all()
    assert (found.upper < 5 * len(counts)).all()


@pytest.mark.parametrize(("floor", "depth"), [(2, 2_000), (2, 20_000), (8, 8_000)])
def test_one_community_is_alike_at_any_depth(floor, depth):
    rng = np.random.default_rng(0)
    x, y = (denoised(ZIPF, each, 400, floor, rng) for each in (2_000, depth))
    found = estimators.compare(x, y, min_count="auto", order=[0, 1, 2])
    np.testing.assert_allclose(found.ratio.mean(axis=0), 1, atol=0.02)
    np.testing.assert_allclose((found.p < 0.05).mean(axis=0), 0.05, atol=0.03)


def test_a_poorer_community_is_found_although_it_is_deeper():
    rng = np.random.default_rng(0)
    x, y = denoised(ZIPF, 2_000, 50, 2, rng), denoised(ZIPF[:300], 20_000, 50, 2, rng)
    found = estimators.compare(x, y, min_count=2)
    assert ((found.ratio < 1) & (found.p < 0.05)).mean() > 0.9


def test_arrays_without_it_are_noted():
    rng = np.random.default_rng(0)
    x, y = (denoised(ZIPF, each, 1, 2, rng) for each in (2_000, 8_000))
    with warns('void.*min_count="auto"'):
        assert estimators.compare(x, y).note.item() & Note.RARE_COUNTS_REMOVED.value
    with warns('void.*min_count="auto"'):
        assert (estimators.standardize([*x, *y], n=500).note == Note.RARE_COUNTS_REMOVED).all()


@pytest.mark.parametrize("value", [0, 2.5, 101, True, "automatic", [2]])
def test_it_is_a_whole_number_or_auto(value):
    with pytest.raises(ValueError, match="min_count must be a whole number from 1 to 100"):
        estimators.standardize([5, 3], min_count=value)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"coverage": 0.9}, "the coverage is unknown"),
        ({"interval": "bootstrap"}, "needs the singletons"),
        ({"interval": "samples"}, "needs the counts of each sample"),
        ({"units": 500}, "these are incidence data"),
        ({"n": 2}, "can't be below min_count=3"),
        ({"min_count": "auto"}, "finds no count of 100 or less"),
    ],
)
def test_what_does_not_go_with_it_is_refused(options, message):
    with refused(message):
        estimators.standardize([300, 200], **{"min_count": 3} | options)
