import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays
from scipy import sparse

from richness._counts import totals
from richness._counts.tally import Assemblages, tally

matrices = arrays(np.uint8, array_shapes(min_dims=2, max_dims=2, min_side=0, max_side=7))
FORMS = [np.asarray, np.asfortranarray, sparse.csr_array, lambda m: m.astype(np.float32)]


@pytest.mark.parametrize("form", FORMS)
@given(matrices, st.integers(1, 300))
def test_tally_agrees_with_counting(form, matrix, depth):
    result = tally(Assemblages(form(matrix)), depth)
    for row, classes in zip(matrix.tolist(), result.classes.tolist(), strict=True):
        assert classes == [*map(row.count, range(1, depth + 1)), sum(x > depth for x in row)]
    assert result.total.tolist() == [sum(row) for row in matrix.tolist()]


@pytest.mark.parametrize("form", FORMS)
@given(matrices)
def test_row_reductions_do_not_overflow(form, matrix):
    wide = matrix.astype(np.int64)
    groups = np.arange(len(matrix)) % 2
    pooled = sparse.csr_array(totals.pool_rows(form(matrix), groups, 3)).toarray()
    assert pooled.tolist() == [wide[groups == g].sum(axis=0).tolist() for g in range(3)]
    assert totals.row_squares(form(matrix)).tolist() == (wide**2).sum(axis=1).tolist()
    assert totals.row_maxima(form(matrix)).tolist() == wide.max(axis=1, initial=0).tolist()


def test_blocks_cover_a_large_matrix():
    matrix = np.random.default_rng(0).poisson(1, (700, 900))
    classes = tally(Assemblages(matrix), 2).classes
    assert np.array_equal(classes[:, 1], (matrix == 2).sum(axis=1))
    assert np.array_equal(totals.pool_rows(matrix, np.zeros(700, int), 1)[0], matrix.sum(axis=0))


@pytest.mark.parametrize("order", ["C", "F"])
@pytest.mark.parametrize("depth", [2, 30])
@pytest.mark.parametrize("shape", [(9_001, 300), (3, 600_000), (0, 5), (5, 0)])
def test_tally_adds_up_blocks_of_rows_and_of_columns(order, depth, shape):
    matrix = np.asarray(np.random.default_rng(0).geometric(0.3, shape) - 1, order=order)
    matrix[-1:, :260] = 255
    matrix[:1, -1:] = 10**15
    result = tally(Assemblages(matrix), depth)
    assert np.array_equal(result.total, matrix.sum(axis=1))
    for count in (1, depth):
        assert np.array_equal(result.classes[:, count - 1], (matrix == count).sum(axis=1))
    assert np.array_equal(result.classes[:, -1], (matrix > depth).sum(axis=1))


@pytest.mark.parametrize("width", [127, 128, 129, 2_039, 2_040, 2_041, 2_048, 4_081])
@pytest.mark.parametrize("rows", [1, 3])
def test_tally_counts_rows_in_which_every_cell_is_alike(rows, width):
    matrix = np.arange(1, rows + 1)[:, None].repeat(width, axis=1)
    assert np.array_equal(tally(Assemblages(matrix), 2).classes, width * np.eye(rows, 3))


@pytest.mark.parametrize("step", [(1, 2), (2, 1), (-1, 1), (1, -1)])
def test_tally_counts_a_view_that_skips_cells(step):
    cells = np.random.default_rng(0).integers(0, 4, (6, 1_001), np.uint8)
    matrix = cells[:: step[0], :: step[1]]
    expected = [[row.count(count) for count in (1, 2, 3)] for row in matrix.tolist()]
    assert tally(Assemblages(matrix), 2).classes.tolist() == expected


@pytest.mark.parametrize("largest", [255, 256, 2**16 - 1, 2**16, 2**40])
@pytest.mark.parametrize("depth", [2, 30])
def test_a_known_largest_count_changes_nothing(largest, depth):
    result = tally(
        Assemblages(np.array([[1, largest, largest], [2, 1, 0]]), largest=largest), depth
    )
    assert result.total.tolist() == [1 + 2 * largest, 3]
    assert result.classes[:, [0, 1, -1]].tolist() == [[1, 0, 2], [1, 1, 0]]


@pytest.mark.parametrize("row", [[128, 128], [2] * 128, [250, 2, 2, 2], [255] * 257 + [1]])
def test_a_total_just_beyond_a_narrow_type_does_not_wrap_around(row):
    assert tally(Assemblages(np.array([row])), 2).total.tolist() == [sum(row)]
