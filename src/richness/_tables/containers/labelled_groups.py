"""Turn the groups of an xarray GroupBy, and keys that are DataArrays, into coordinates."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import replace
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
import xarray as xr
from xarray.core.groupby import DataArrayGroupBy, DatasetGroupBy
from xarray.core.resample import DataArrayResample, DatasetResample

from richness._base.problems import TableError, show
from richness._tables.containers.groups import is_grouper
from richness._tables.reading.layout import Grouper, Request, is_word

KINDS = (DataArrayGroupBy, DatasetGroupBy, DataArrayResample, DatasetResample)
Grouped: TypeAlias = DataArrayGroupBy | DatasetGroupBy | DataArrayResample | DatasetResample
Labelled: TypeAlias = xr.DataArray | xr.Dataset
Groups: TypeAlias = "dict[Hashable, pd.Index[Any]]"
"""For each coordinate that holds the codes of a GroupBy's key, its labels under their name."""


def with_keys(source: Labelled | Grouped, request: Request) -> tuple[Labelled, Request, Groups]:
    """The object with every key as a coordinate, and the request with their names."""
    groups: Groups = {}
    if not isinstance(source, xr.DataArray | xr.Dataset):
        source, groups = _ungrouped(source)
    table = source
    taken: list[Hashable] = []

    def name_of(key: Any, argument: str) -> Grouper:
        nonlocal table
        if isinstance(key, xr.DataArray):
            name = argument if key.name is None else key.name
            while name in taken or (
                name in _reserved_names(table) and not _is_same(key, table[name])
            ):
                name = f"{name}_"
            table = table.assign_coords({name: key.reset_coords(drop=True)})
            taken.append(name)
            return name
        if is_grouper(key):
            raise TypeError(f"In xarray, {argument}= takes names and DataArrays.")
        for coordinate, labels in groups.items():
            if is_word(key, str(labels.name)):
                return coordinate
        return key  # type: ignore[no-any-return]

    by = [name_of(key, "by") for key in request.by]
    between = request.between
    if between is not None:
        between = [name_of(key, "between") for key in between]
    by = [*(code for code in groups if code not in [*by, *(between or ())]), *by]
    return table, replace(request, by=by, between=between), groups


def _reserved_names(table: Labelled) -> list[Hashable]:
    """The names that a key can't take over. It may replace a coordinate that is no dimension."""
    return [*table.dims, *(table.data_vars if isinstance(table, xr.Dataset) else ())]


def _is_same(key: xr.DataArray, other: xr.DataArray) -> bool:
    return key.reset_coords(drop=True).equals(other.reset_coords(drop=True))


def _ungrouped(grouped: Any) -> tuple[Labelled, Groups]:
    """A GroupBy's object, with a coordinate of codes for each key, and without ungrouped cells."""
    table = grouped._original_obj  # xarray has no public way to ask for it.
    groups: Groups = {}
    for grouper in grouped.groupers:
        codes = grouper.codes
        name = codes.dims[0] if grouper.name == "__resample_dim__" else grouper.name
        if not set(codes.dims) <= set(table.dims):  # xarray adds a dimension for the overlaps.
            raise TableError(
                f"The groups of {show(name)} overlap, but a sample can belong to only one "
                "assemblage.\nUse groups that don't overlap, or select each group on its own."
            )
        code: Hashable = f"{name} (group)"
        table = table.assign_coords({code: (codes.dims, np.asarray(codes))})
        groups[code] = pd.Index(grouper.full_index).rename(name)
    for code, labels in groups.items():
        if (outside := table[code] < 0).any():
            if outside.ndim > 1:
                raise TableError(f"Some cells lie in no group of {show(labels.name)}. Label them.")
            table = table.isel({outside.dims[0]: ~outside.to_numpy()})
    return table, groups
