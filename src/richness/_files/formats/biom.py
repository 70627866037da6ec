"""BIOM tables, as JSON (1.0) or HDF5 (2.0 and 2.1). They stay sparse."""

from __future__ import annotations

import json
from typing import Any

import numpy as np
import pandas as pd
import scipy

from richness._base import memory
from richness._base.problems import TableError, needs
from richness._files import column_types
from richness._files.decoding import not_a_table
from richness._files.options import Options
from richness._files.unpacking import Saved, damaged
from richness._tables.reading import format_info

_HDF5 = b"\x89HDF\r\n\x1a\n"


def of_bytes(saved: Saved) -> pd.DataFrame | None:
    start = saved.start(200)
    if start.startswith(_HDF5):
        return _table(*_of_hdf5(saved))
    if start.removeprefix(b"\xef\xbb\xbf").lstrip()[:1] == b"{" and b'"' in start:
        return _table(*_of_json(saved))
    return None


def _of_json(saved: Saved) -> tuple[Any, list[str], list[str]]:
    memory.require(15 * saved.size, "Reading this file")
    with damaged("The JSON file"):
        whole = json.load(saved.rewound())
    if not whole.keys() >= {"rows", "columns", "data"}:
        raise not_a_table()
    with damaged("The BIOM table"):
        species, samples = (
            [str(each["id"]) for each in whole[axis]] for axis in ("rows", "columns")
        )
        shape, data = (len(species), len(samples)), np.array(whole["data"], float)
        saved.opener.options.check_cells(len(data), data[:1].size)
        if whole.get("matrix_type") == "dense":
            if data.shape != shape:
                raise ValueError("its cells don't fit its rows and columns")
            return scipy.sparse.csc_array(data), species, samples
        rows, columns, values = data.reshape(len(data), 3).T
        if not column_types.are_whole(data.reshape(-1, 3)[:, :2]):
            raise ValueError("a cell's position is no whole number")
        cells = scipy.sparse.coo_array((values, (rows.astype(int), columns.astype(int))), shape)
    return cells.tocsc(), species, samples


def _of_hdf5(saved: Saved) -> tuple[Any, list[str], list[str]]:
    with needs("biom", "Reading BIOM in HDF5"):
        import h5py
    with damaged("The BIOM table"), h5py.File(saved.rewound(), "r") as file:
        if "observation" not in file or "sample" not in file:
            raise not_a_table()
        options = saved.opener.options
        parts = (f"observation/matrix/{name}" for name in ("data", "indices", "indptr"))
        arrays = tuple(_dataset(file, name, options) for name in parts)
        species, samples = (
            [each.decode() if isinstance(each, bytes) else str(each) for each in ids.tolist()]
            for ids in (
                _dataset(file, f"{axis}/ids", options) for axis in ("observation", "sample")
            )
        )
        cells = scipy.sparse.csr_array(arrays, (len(species), len(samples)), float)
        cells.check_format(full_check=True)
    return cells.tocsc(), species, samples


def _dataset(file: Any, name: str, options: Options) -> Any:
    """Its size is checked first, and it must lie in this file."""
    dataset = file[name]
    if dataset.file != file or dataset.external or dataset.is_virtual or dataset.ndim != 1:
        raise ValueError(f"{name} is no list in the file itself")
    if name.endswith("ids"):
        options.check_cells(1, dataset.size // 20)
    else:
        options.check_cells(dataset.size, 1)
    options.check_bytes(dataset.size * dataset.dtype.itemsize)
    return dataset[()]


def _table(cells: Any, species: list[str], samples: list[str]) -> pd.DataFrame:
    if not species or not samples:
        raise TableError("The BIOM table is empty.")
    cells.sum_duplicates()
    cells.eliminate_zeros()
    is_whole = column_types.are_whole(cells.data)
    index, columns = pd.Index(species, name="species"), pd.Index(samples, name="sample")
    table: pd.DataFrame = pd.DataFrame.sparse.from_spmatrix(  # type: ignore[attr-defined]
        cells.astype(np.int64) if is_whole else cells, index, columns
    )
    if not is_whole and table.dtypes.iloc[0].fill_value != 0:  # pandas 3 fills floats with NaN.
        table = table.fillna(0)
    return format_info.attach(table, format="a BIOM table")
