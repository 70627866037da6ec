import inspect
import pickle

import numpy as np
import pytest
from scipy import sparse

from richness import estimators
from richness.estimators import Note
from tests.support import refused, warns

COUNTS = np.random.default_rng(0).poisson(1.5, (2, 3, 40))


@pytest.mark.parametrize("interval", ["analytic", "bootstrap"])
def test_any_leading_shape_equals_one_at_a_time(interval):
    units, fraction = np.array([10, 20, 30]), np.array([[0.2], [0.6]])
    together = estimators.estimate(COUNTS, units, fraction=fraction, interval=interval)
    for i, j in np.ndindex(2, 3):
        alone = estimators.estimate(
            COUNTS[i, j], units[j], fraction=fraction[i, 0], interval=interval
        )
        for method, result in alone.items():
            assert [field[i, j] for field in together[method]] == pytest.approx(list(result))


@pytest.mark.parametrize("form", [sparse.csr_array, sparse.csc_matrix, sparse.coo_array])
def test_sparse(form):
    np.testing.assert_allclose(estimators.ace(form(COUNTS[0])), estimators.ace(COUNTS[0]))


def test_missing_estimates_give_one_warning():
    with warns(r"2 of 3 .*empty: \[1\]; too_small: \[2\]") as caught:
        result = estimators.chao1([[1, 1, 2, 5], [0, 0, 0, 0], [0, 1, 0, 0]])
    assert len(caught) == 1
    assert caught[0].filename == __file__
    assert result.estimate == pytest.approx([5.778, np.nan, np.nan], abs=5e-4, nan_ok=True)
    assert result.note.tolist() == [0, Note.EMPTY, Note.TOO_SMALL]


def test_mle_of_singletons_has_no_value():
    with warns("too_small"):
        assert np.isnan(estimators.homogeneous_mle([1, 1, 1]).estimate)


@pytest.mark.parametrize(
    ("counts", "units", "message"),
    [
        ([[3, 1], [2, -1]], None, r"negative: -1 at \[1, 1\]"),
        ([3, np.inf], None, r"finite.*inf at \[1\]"),
        ([3, np.nan], None, "blank"),
        (np.ma.array([3, 1], mask=[0, 1]), None, "blank"),
        ([0.5, 0.5], None, "proportions"),
        (["3", "3a"], None, "3a"),
        ([[1, 2], [3]], None, "rectangular"),
        (3, None, "last axis"),
        (np.full(10_000, 10**15), None, "add up"),
        ([9, 2, 1], 4, r"all 4 samples: 9 at \[0\]"),
        ([1, 2], 2.5, "can't be 2.5"),
    ],
)
def test_bad_counts(counts, units, message):
    with refused(message):
        estimators.jackknife1(counts, units)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"level": 95}, "between 0 and 1"),
        ({"interval": "exact"}, "analytic"),
        ({"n_boot": 1}, "n_boot"),
        ({"n_boot": 10**9}, "n_boot"),
        ({"cutoff": 0}, "cutoff"),
        ({"cutoff": 2.5}, "cutoff"),
        ({"small_sample": "no"}, "True or False"),
        ({"fraction": 40}, "at most 1"),
        ({"fraction": 0}, "above 0"),
        ({"fraction": [0.1, 0.2]}, "leading shape"),
        ({"methods": "chao3"}, "no method 'chao3'"),
        ({"methods": []}, "empty"),
        ({"methods": "chao2"}, "need units"),
        ({"methods": "chao1", "units": 5}, "does not take incidence"),
        ({"methods": ["chao1", "chao2"]}, "mix"),
        ({"methods": "chao1_wor"}, "needs fraction"),
        ({"methods": "chao1", "fraction": 0.5}, "not used"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(ValueError, match=message):
        estimators.estimate([1, 2, 3], **options)


def test_a_function_has_only_the_options_it_uses():
    common = ["level", "interval", "n_boot", "rng"]
    assert list(inspect.signature(estimators.ace).parameters) == ["counts", "cutoff", *common]
    with pytest.raises(TypeError, match=r"chao1.*cutoff"):
        estimators.chao1([1, 2], cutoff=5)
    with pytest.raises(TypeError, match="fraction"):
        estimators.chao1_wor([1, 2])
    assert pickle.loads(pickle.dumps(estimators.ace)) is estimators.ace
