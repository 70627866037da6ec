"""Tables large enough to take the routes that save time and memory, against the array functions."""

import numpy as np
import pandas as pd
import pytest
import scipy
import xarray as xr

from richness import estimators
from richness._tables.reading import names
from tests.support import quietly, refused

RNG = np.random.default_rng(0)
CELLS = RNG.poisson(RNG.lognormal(-1.5, 1, 500), (100, 12, 500))
CELLS[-1, -1, -1] = 70_000
ARRAY = xr.DataArray(CELLS, dims=["site", "sample", "species"], name="count")
WIDE = ARRAY.to_series().unstack()
RECORDS = ARRAY.to_dataframe().query("count > 0").reset_index().sample(frac=1, random_state=0)
LAYOUTS = {
    "species in the middle": lambda: ARRAY.transpose("site", "species", "sample").copy(
        data=CELLS.transpose(0, 2, 1).copy()
    ),
    "variables": lambda: xr.Dataset({f"v{i}": ARRAY[i] for i in range(100)}),
    "mixed dtypes": lambda: WIDE.astype({0: float, 5: "Int32"}).groupby("site"),
    "sparse frame": lambda: WIDE.astype(pd.SparseDtype(int, 0)).groupby("site"),
    "stacked": lambda: ARRAY.to_series().unstack("sample").groupby("site"),
    "records": lambda: RECORDS.groupby("site"),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts(layout):
    table = LAYOUTS[layout]()
    np.testing.assert_allclose(
        table.richness.ace()["estimate"], estimators.ace(CELLS.sum(1)).estimate
    )
    expected = estimators.chao2((CELLS > 0).sum(1), 12).estimate
    np.testing.assert_allclose(table.richness.chao2()["estimate"], expected)


def test_whole_number_keys_with_gaps():
    result = RECORDS.assign(site=RECORDS["site"] * 3 - 50).richness.chao1(by="site")
    assert result.index.tolist() == list(range(-50, 250, 3))
    np.testing.assert_allclose(result["estimate"], estimators.chao1(CELLS.sum(1)).estimate)


@pytest.mark.parametrize("bad", [-1, 0.5, np.nan])
def test_narrowing_hides_no_bad_cell(bad):
    table = WIDE.astype({0: "int32", 499: float})
    table.iloc[700, 499] = bad
    with refused(f"{bad}.* column 499"):
        table.richness.chao1()


def test_sparse_tables_are_never_made_dense():
    cells = scipy.sparse.coo_array(([1, 1, 2], ([5, 5, 5], [0, 7, 10**8 - 1])), (10**5, 10**8))
    with quietly():
        assert estimators.chao1(cells).estimate[5] == 3 + 3 / 4 * 2


def test_the_quick_search_finds_every_name_that_means_something():
    labels = [
        "otu1",
        "Depth (m)",
        7,
        "plot_ID",
        "a\nb",
        "Total",
        "All",
        ("x", "sum"),
        "pH",
        "Unnamed: 0",
        "Mass g",
        "N",
    ]
    assert names.find_known(labels) == [1, 3, 5, 6, 7, 8, 9, 10, 11]
