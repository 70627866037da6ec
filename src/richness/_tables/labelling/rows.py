"""Turn a pandas, xarray or dask result into one flat DataFrame."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import pandas as pd
import xarray as xr

from richness._tables.labelling.labels import free_name

_FIGURES = {"observed", "estimate", "se", "lower", "upper", "n", "n_a", "coverage"}
_FIGURES |= {"estimate_a", "coefficient", "ratio", "seen_in"}
"""The columns that a result's figures can start with. Any column before them is a key."""


def flatten(result: Any, needed: Sequence[str], source: str) -> tuple[pd.DataFrame, list[Any]]:
    """The result's rows, and the names of the columns that are their keys.

    The result must have the `needed` columns. `source` names what gives them, for the error.
    """
    if hasattr(type(result), "compute"):
        result = result.compute()
    if isinstance(result, xr.Dataset):
        frame, keys = _of_dataset(result)
        keys = [key for key in keys if key != "estimator"]
    elif isinstance(result, pd.DataFrame):
        frame, keys = _of_frame(result)
    else:
        raise TypeError(f"Give the whole result of {source}, not a {type(result).__name__}.")
    absent = [name for name in needed if name not in frame]
    if absent:
        raise ValueError(f"This takes the result of {source}, which has {', '.join(absent)}.")
    if frame.empty:
        raise ValueError("The result has no rows.")
    return frame, list(dict.fromkeys(keys))


def _of_dataset(result: xr.Dataset) -> tuple[pd.DataFrame, list[Any]]:
    dims = list(next(iter(result.data_vars.values())).dims)
    not_keys = []
    if "n" in result.coords:  # The points of a curve.
        not_keys += ["n", "point"]
    if "a" in result.coords:  # A pair's keys are its coordinates a and b.
        not_keys.append("pair")
    keys = [dim for dim in dims if dim not in not_keys]
    keys += [name for name in ("a", "b", "method", "order", "measure") if name in result.coords]
    frame = result.to_dataframe(dims) if dims else result.expand_dims("all").to_dataframe()
    stacked = [
        level for dim in dims for level in result.get_index(dim).names if level != dim and level
    ]
    frame = frame.drop(columns=[name for name in frame.index.names if name in frame]).reset_index()
    return frame, [key for key in (*stacked, *keys) if key in frame]


def _of_frame(result: pd.DataFrame) -> tuple[pd.DataFrame, list[Any]]:
    first_figure = next((i for i, name in enumerate(result.columns) if name in _FIGURES), 0)
    key_columns = list(result.columns[:first_figure])
    if key_columns and result.index.names == [None]:
        return result.reset_index(drop=True), key_columns
    names: list[Any] = []
    for level, name in enumerate(result.index.names):
        if name is None:
            names.append(f"assemblage{level}" if level else "assemblage")
        else:
            names.append(free_name(name, result.columns))
    keys = [name for name in names if name != "n"] + key_columns
    return result.rename_axis(index=names).reset_index(), keys


def varying(frame: pd.DataFrame, keys: Sequence[Any]) -> list[Any]:
    """The keys that have more than one label."""
    return [key for key in keys if frame[key].nunique(dropna=False) > 1]
