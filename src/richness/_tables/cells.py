"""Turn the cells of a pandas object into an array of numbers, whatever their dtypes."""

from __future__ import annotations

import math
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
import scipy
from pandas.api.types import infer_dtype, is_complex_dtype, is_numeric_dtype

from richness._counts.arrays import Array, Matrix, blocks, side_by_side

Dtype: TypeAlias = "np.dtype[Any] | pd.api.extensions.ExtensionDtype"

_COPIED_WHOLE = 2**19
"""A frame with more cells than this is copied in blocks, into the narrowest type that fits."""


def holds_text(dtype: Dtype) -> bool:
    return dtype.kind in "OU"


def holds_numbers(dtype: Dtype) -> bool:
    return (is_numeric_dtype(dtype) or dtype.kind == "b") and not is_complex_dtype(dtype)


def are_numbers(values: pd.Index[Any] | pd.Series[Any]) -> bool:
    """Whether labels are real numbers of any type, decimals included. Categories are not."""
    if values.dtype.kind in "iuf":
        return True
    if isinstance(values.dtype, pd.ArrowDtype):
        return values.dtype.kind != "b" and is_numeric_dtype(values.dtype)
    numeric_kinds = ("decimal", "integer", "integer-na", "floating", "mixed-integer-float")
    return values.dtype == object and infer_dtype(values, skipna=True) in numeric_kinds


def frame_cells(frame: pd.DataFrame, transpose: bool = False) -> Matrix:
    """The cells, with NaN for blanks. Text that is no number stays, in an object array."""
    if frame.shape[1] == 1 and (column := frame.to_numpy()).dtype.kind in "iuf":
        return column.T if transpose else column
    dtypes: set[Any] = set(frame.dtypes)
    if dtypes and all(map(_is_sparse_with_zeros, dtypes)):
        return _sparse_cells(frame, dtypes, transpose)
    if not all(map(holds_numbers, dtypes)):
        cells = array_cells(frame.to_numpy(object))
    elif frame.size <= _COPIED_WHOLE or _is_one_array(frame):
        cells = _numbers(frame, dtypes)
    else:
        slices = blocks(frame.shape[1], len(frame), _COPIED_WHOLE)
        parts = (_numbers(frame.iloc[:, columns], dtypes) for columns in slices)
        cells = side_by_side(parts, frame.shape)
    return cells.T if transpose else cells


def _numbers(frame: pd.DataFrame, dtypes: set[Any]) -> Array:
    if all(isinstance(dtype, np.dtype) for dtype in dtypes):
        common = np.result_type(*dtypes) if dtypes else np.uint8
        return array_cells(frame.to_numpy(common))
    return frame.to_numpy(float, na_value=np.nan)


def _is_one_array(frame: pd.DataFrame) -> bool:
    """Whether pandas can hand over the cells without copying them."""
    top = frame.iloc[:1]
    return np.may_share_memory(top.to_numpy(), top.to_numpy())


def array_cells(cells: Array) -> Array:
    """The same as `frame_cells`, for a NumPy array."""
    if cells.dtype.kind in "iuf":
        return cells
    if cells.dtype.kind == "b":
        return cells.view(np.uint8)
    codes, distinct = pd.factorize(cells.ravel())
    values = [*map(number, distinct), math.nan]  # A blank's code is −1.
    dtype = object if any(isinstance(value, str) for value in values) else float
    return np.array(values, dtype)[codes].reshape(cells.shape)


def number(cell: Any) -> float | str:
    """A cell's value: NaN if it is blank, and its text if it is no number."""
    if isinstance(cell, str) and not cell.strip():
        return math.nan
    # Python would read the label "1_2" as 12, and NumPy a date as its nanoseconds.
    if (isinstance(cell, str) and "_" in cell) or isinstance(cell, np.datetime64 | complex):
        return str(cell)
    try:
        return float(cell)
    except (TypeError, ValueError, OverflowError):
        return str(cell)


def dense(block: Any) -> Array:
    """The cells of a NumPy array, or of one from the `sparse` package."""
    return np.asarray(block.todense() if hasattr(block, "todense") else block)


def blank_labels(labels: pd.Index[Any]) -> Array:
    """Which labels are missing or only white space."""
    if isinstance(labels, pd.MultiIndex):
        levels = [blank_labels(labels.get_level_values(i)) for i in range(labels.nlevels)]
        return np.asarray(np.logical_and.reduce(levels))
    blank = np.asarray(labels.isna())
    if holds_numbers(labels.dtype):
        return blank
    spaces = [
        isinstance(label, str) and not label.strip() for label in labels.to_numpy(object).tolist()
    ]
    return np.asarray(blank | np.array(spaces, bool))


def _is_sparse_with_zeros(dtype: Dtype) -> bool:
    return isinstance(dtype, pd.SparseDtype) and dtype.fill_value == 0


def _sparse_cells(frame: Any, dtypes: set[Any], transpose: bool) -> Matrix:
    subtypes = [dtype.subtype for dtype in dtypes]
    if len(subtypes) > 1 or subtypes[0].kind == "b":
        frame = frame.astype(pd.SparseDtype(np.result_type(np.uint8, *subtypes), 0))
    by_column = scipy.sparse.csr_array(frame.sparse.to_coo().T)
    return by_column if transpose else scipy.sparse.csr_array(by_column.T)
