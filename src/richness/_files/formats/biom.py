"""Read BIOM tables, as JSON (1.0) or HDF5 (2.0 and 2.1). They stay sparse."""

from __future__ import annotations

import codecs
import json
from typing import Any

import numpy as np
import pandas as pd
import scipy

from richness._base import memory
from richness._base.problems import TableError, needs
from richness._files import column_types
from richness._files.decoding import not_a_table_error
from richness._files.options import Options
from richness._files.unpacking import File, refuse_if_damaged
from richness._tables.reading import format_info

_HDF5_SIGNATURE = b"\x89HDF\r\n\x1a\n"


def from_file(file: File) -> pd.DataFrame | None:
    start = file.first_bytes(200)
    if start.startswith(_HDF5_SIGNATURE):
        return _read_hdf5(file)
    if start.removeprefix(codecs.BOM_UTF8).lstrip().startswith(b"{") and b'"' in start:
        return _read_json(file)
    return None


def _read_json(file: File) -> pd.DataFrame:
    memory.require(15 * file.size, "Reading this file")
    with refuse_if_damaged("The JSON file"):
        document = json.load(file.rewind())
    if not document.keys() >= {"rows", "columns", "data"}:
        raise not_a_table_error()
    with refuse_if_damaged("The BIOM table"):
        species = [str(row["id"]) for row in document["rows"]]
        samples = [str(column["id"]) for column in document["columns"]]
        data = np.array(document["data"], float)
        file.options.check_cells(len(data), data[:1].size)
        is_dense = document.get("matrix_type") == "dense"
        cells = _json_cells(data, (len(species), len(samples)), is_dense)
    return _to_frame(cells.tocsc(), species, samples)


def _json_cells(data: Any, shape: tuple[int, int], is_dense: bool) -> Any:
    """A sparse array of the whole matrix, or of triplets of row, column and value."""
    if is_dense:
        if data.shape != shape:
            raise ValueError("its cells don't fit its rows and columns")
        return scipy.sparse.csc_array(data)
    rows, columns, values = data.reshape(len(data), 3).T
    if not (column_types.are_whole(rows) and column_types.are_whole(columns)):
        raise ValueError("a cell's position is not a whole number")
    return scipy.sparse.coo_array((values, (rows.astype(int), columns.astype(int))), shape)


def _read_hdf5(file: File) -> pd.DataFrame:
    with needs("biom", "Reading BIOM in HDF5"):
        import h5py
    with refuse_if_damaged("The BIOM table"), h5py.File(file.rewind(), "r") as hdf5:
        if "observation" not in hdf5 or "sample" not in hdf5:
            raise not_a_table_error()
        csr_parts = tuple(
            _read_dataset(hdf5, f"observation/matrix/{name}", file.options)
            for name in ("data", "indices", "indptr")
        )
        species = _read_ids(hdf5, "observation", file.options)
        samples = _read_ids(hdf5, "sample", file.options)
        cells = scipy.sparse.csr_array(csr_parts, (len(species), len(samples)), float)
        cells.check_format(full_check=True)
    return _to_frame(cells.tocsc(), species, samples)


def _read_ids(hdf5: Any, axis: str, options: Options) -> list[str]:
    ids = _read_dataset(hdf5, f"{axis}/ids", options).tolist()
    return [each.decode() if isinstance(each, bytes) else str(each) for each in ids]


def _read_dataset(hdf5: Any, name: str, options: Options) -> Any:
    """Read a one-dimensional dataset, if it is within the limits and stored in this very file."""
    dataset = hdf5[name]
    if dataset.file != hdf5 or dataset.external or dataset.is_virtual or dataset.ndim != 1:
        raise ValueError(f"{name} is not a list in the file itself")
    if name.endswith("ids"):
        options.check_cells(1, dataset.size // 20)
    else:
        options.check_cells(dataset.size, 1)
    options.check_bytes(dataset.size * dataset.dtype.itemsize)
    return dataset[()]


def _to_frame(cells: Any, species: list[str], samples: list[str]) -> pd.DataFrame:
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
