"""Put an accessor on a class, without hiding a user's own column of the same name."""

from __future__ import annotations

import operator
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from richness._accessors.base import Accessor

_LONGEST_ROW = 10_000
"""A Series up to this long may be a row of a frame."""


class _AccessorDescriptor:
    """Gives the accessor of any container, in place of pandas' and xarray's registries.

    pandas has no registry for GroupBy. The registries that exist cache the accessor on its
    object, in a reference cycle that keeps large tables alive.
    """

    def __init__(self, name: str, accessor: type[Accessor[Any]]) -> None:
        self.name, self.accessor = name, accessor

    def __get__(self, source: Any, owner: type | None = None) -> Any:
        if source is None:
            return self.accessor
        if not _has_column(source, self.name):
            return self.accessor(source)
        if isinstance(source, pd.Series):
            return source[self.name]
        if isinstance(source, pd.DataFrame) and isinstance(column := source[self.name], pd.Series):
            own = _SeriesWithAccessor(column, copy=False)
            vars(own)["_accessor"] = self.accessor(source)
            return own
        return _ColumnWithAccessor(self.accessor(source), source, self.name)

    def __set__(self, source: Any, value: object) -> None:
        if not (isinstance(source, pd.DataFrame | pd.Series) and _has_column(source, self.name)):
            raise AttributeError(
                f'.{self.name} is an accessor. To set a column of that name, write ["{self.name}"].'
            )
        source[self.name] = _unwrapped(value)


def _has_column(source: Any, name: str) -> bool:
    """Whether the user's object has a column, variable or label of the accessor's name."""
    if isinstance(source, pd.Series):
        return (
            len(source) <= _LONGEST_ROW and source.index.dtype.kind == "O" and name in source.index
        )
    if isinstance(source, xr.Dataset | xr.DataArray):
        return name in (source.variables if isinstance(source, xr.Dataset) else source.coords)
    table = getattr(source, "__dict__", {}).get("obj", source)
    return hasattr(type(table), "columns") and name in table.columns


def _assignment_error(name: object) -> TypeError:
    return TypeError(f'.{name} is also an accessor. For the column, write ["{name}"].')


class _SeriesWithAccessor(pd.Series):
    """The user's column, with the accessor's methods too. Only `compare` is a method of both.

    It must be a real Series, or pandas would group by it without aligning its labels.
    """

    def __call__(self, *table: object, **layout: Any) -> Any:
        """Declare a layout. But `assign` and the like call any callable with the table."""
        return pd.Series(self) if table else vars(self)["_accessor"](**layout)

    def compare(self, *arguments: Any, **options: Any) -> Any:
        """pandas' method if it is given another Series to compare with, or else the accessor's."""
        accessor: Any = vars(self).get("_accessor")
        has_other = "other" in options or (bool(arguments) and isinstance(arguments[0], pd.Series))
        if hasattr(accessor, "compare") and not has_other:
            return accessor.compare(*arguments, **options)
        # pandas compares only Series of exactly the same class.
        options = {name: _as_plain_series(value) for name, value in options.items()}
        return _as_plain_series(self).compare(*map(_as_plain_series, arguments), **options)

    def __getattr__(self, name: str) -> Any:  # type: ignore[misc]
        accessor = vars(self).get("_accessor")
        if not name.startswith("_") and hasattr(accessor, name):
            return getattr(accessor, name)
        return pd.Series.__getattr__(self, name)

    def __setitem__(self, key: Any, value: Any) -> None:
        raise _assignment_error(self.name)


def _as_plain_series(value: Any) -> Any:
    return pd.Series(value) if isinstance(value, _SeriesWithAccessor) else value


class _ColumnWithAccessor:
    """The user's column in a GroupBy, xarray or dask object, with the accessor's methods too."""

    def __init__(self, accessor: Accessor[Any], source: Any, name: str) -> None:
        self._accessor, self._source, self._name = accessor, source, name

    @property
    def column(self) -> Any:
        return self._source[self._name]

    def __call__(self, *table: object, **layout: Any) -> Any:
        return self.column if table else self._accessor(**layout)

    def __getattr__(self, name: str) -> Any:
        if name in ("_accessor", "_source", "_name"):
            raise AttributeError(name)
        if not name.startswith("_") and hasattr(self._accessor, name):
            return getattr(self._accessor, name)
        return getattr(self.column, name)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Any:
        return np.array(self.column, dtype)

    def __array_ufunc__(self, function: Any, method: str, *given: Any, **options: Any) -> Any:
        return getattr(function, method)(*map(_unwrapped, given), **options)

    def __setitem__(self, key: object, value: object) -> None:
        raise _assignment_error(self._name)

    __pandas_priority__ = 5_000
    """Above a DataFrame's, so that pandas leaves arithmetic to us and labels are aligned."""


def _unwrapped(value: Any) -> Any:
    return value.column if isinstance(value, _ColumnWithAccessor) else value


def _forwarded(function: Callable[..., Any], reflected: bool = False) -> Callable[..., Any]:
    """A method that applies `function` to the column itself. `reflected` swaps the operands."""

    def method(*operands: Any) -> Any:
        if reflected:
            operands = operands[::-1]
        return function(*map(_unwrapped, operands))

    return method


# Python looks operators up on the class, so `__getattr__` can't forward them.
for _name in ("add", "sub", "mul", "truediv", "floordiv", "mod", "pow", "and", "or", "xor"):
    _function = getattr(operator, f"__{_name}__")
    setattr(_ColumnWithAccessor, f"__{_name}__", _forwarded(_function))
    setattr(_ColumnWithAccessor, f"__r{_name}__", _forwarded(_function, reflected=True))
for _name in ("lt", "le", "eq", "ne", "gt", "ge", "neg", "abs", "invert", "getitem", "contains"):
    setattr(_ColumnWithAccessor, f"__{_name}__", _forwarded(getattr(operator, f"__{_name}__")))
for _function in (len, iter, repr, round, bool):
    setattr(_ColumnWithAccessor, f"__{_function.__name__}__", _forwarded(_function))


def attach(name: str, accessor: type[Accessor[Any]], *containers: type) -> None:
    for container in containers:
        if name in vars(container) and not isinstance(vars(container)[name], _AccessorDescriptor):
            warnings.warn(f"richness replaces {container.__name__}.{name}.", stacklevel=2)
        setattr(container, name, _AccessorDescriptor(name, accessor))
