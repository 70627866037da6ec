"""Tell whether a DataArray is lazy, without importing dask."""

from __future__ import annotations

import numpy as np
import xarray as xr


def is_chunked(array: xr.DataArray) -> bool:
    return array.variable.__dask_graph__() is not None


def in_memory(array: xr.DataArray) -> xr.DataArray:
    """Load an array whose chunks are already in memory, as coordinates are after `chunk()`.

    An array that would need any computation stays lazy.
    """
    graph = array.variable.__dask_graph__()
    if graph and all(map(_is_loaded, graph.values())):
        return array.copy(deep=False, data=array.data.compute(scheduler="synchronous"))
    return array


def _is_loaded(task: object) -> bool:
    """Newer releases of dask wrap a chunk's data in a node that has it as its `value`."""
    return isinstance(getattr(task, "value", task), np.ndarray)
