"""Attach the accessors to the containers."""

import sys
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar

import pandas as pd
import xarray as xr
from pandas.api.typing import DataFrameGroupBy, Resampler, SeriesGroupBy

from richness._accessors.accessors import RichnessAccessor, SharedAccessor
from richness._accessors.attachment import attach
from richness._accessors.base import Accessor
from richness._tables.containers.labelled_groups import KINDS
from richness._tables.read import is_partitioned

if TYPE_CHECKING:
    import dask.dataframe as dd
    from dask.dataframe.api import GroupBy as DaskGroupBy  # type: ignore[attr-defined]

    from richness._tables.containers import groups, labelled_groups

PandasTable: TypeAlias = "groups.Pandas | groups.Grouped"
XarrayTable: TypeAlias = "xr.DataArray | xr.Dataset | labelled_groups.Grouped"
DaskTable: TypeAlias = "dd.DataFrame | DaskGroupBy"
AnyAccessor = TypeVar("AnyAccessor", bound=Accessor[Any])

_TABLES = (
    pd.DataFrame,
    DataFrameGroupBy,
    SeriesGroupBy,
    Resampler,
    xr.DataArray,
    xr.Dataset,
    *KINDS,
)


_CONTAINERS: dict[type, tuple[type, ...]] = {
    RichnessAccessor: (pd.Series, *_TABLES),
    SharedAccessor: _TABLES,
}


def accessor_of(accessor: type[AnyAccessor], table: Any) -> AnyAccessor:
    """A table's accessor, even if a column has its name or dask's classes lack it."""
    containers = _dask_tables() if is_partitioned(table) else _CONTAINERS[accessor]
    if issubclass(type(table), containers):
        return accessor(table)
    if isinstance(table, pd.Series):
        raise TypeError("A Series is one assemblage, so it shares nothing. Give a DataFrame.")
    raise TypeError(
        "The table must be a pandas or xarray object, or a dask DataFrame, not a "
        f"{type(table).__name__}. For arrays use richness.estimators, and for files read_table."
    )


def register() -> None:
    attach("richness", RichnessAccessor, *_CONTAINERS[RichnessAccessor])
    attach("shared", SharedAccessor, *_CONTAINERS[SharedAccessor])
    if "dask.dataframe" in sys.modules:
        register_dask()


def register_dask() -> None:
    attach("richness", RichnessAccessor, *_dask_tables())
    attach("shared", SharedAccessor, *_dask_tables())


def _dask_tables() -> tuple[type, ...]:
    from dask.dataframe import DataFrame
    from dask.dataframe.api import GroupBy  # type: ignore[attr-defined]

    return DataFrame, GroupBy
