"""Cast Arrow's `string_view` and `binary_view` types, which pandas can hold but can't work on."""

from __future__ import annotations

from typing import Any, TypeVar

import pandas as pd

Container = TypeVar("Container")


def usable_dtype(dtype: object) -> pd.ArrowDtype | None:
    """The dtype to cast a view type to, or None if `dtype` is no view type."""
    if not isinstance(dtype, pd.ArrowDtype):
        return None
    import pyarrow as pa

    # Names are compared because older releases of pyarrow have no view types.
    replacements = {"string_view": pa.large_string(), "binary_view": pa.large_binary()}
    arrow_type: Any = dtype.pyarrow_dtype
    if pa.types.is_dictionary(arrow_type):
        value_type = replacements.get(str(arrow_type.value_type))
        if value_type is None:
            return None
        return pd.ArrowDtype(pa.dictionary(arrow_type.index_type, value_type, arrow_type.ordered))
    replacement = replacements.get(str(arrow_type))
    return None if replacement is None else pd.ArrowDtype(replacement)


def cast_values(values: Container) -> Container:
    """Cast a Series, an Index or an array that has a view type. Anything else is unchanged."""
    if not isinstance(values, pd.Series | pd.Index | pd.api.extensions.ExtensionArray):
        return values
    dtype = usable_dtype(values.dtype)
    if dtype is None:
        return values
    import pyarrow as pa

    # pandas' own `astype` fails on these types.
    array = values.array if isinstance(values, pd.Series | pd.Index) else values
    try:
        converted = pa.array(array).cast(dtype.pyarrow_dtype)
    except pa.ArrowNotImplementedError:  # Older releases can hold views, but can't cast them.
        converted = _rebuilt(pa.array(array), dtype.pyarrow_dtype)
    cast: Any = pd.arrays.ArrowExtensionArray(converted)
    if isinstance(values, pd.Series):
        cast = pd.Series(cast, values.index, name=values.name)
    elif isinstance(values, pd.Index):
        cast = pd.Index(cast, name=values.name)
    result: Container = cast
    return result


def _rebuilt(array: Any, arrow_type: Any) -> Any:
    """Make an Arrow array of another type from an array's Python values."""
    import pyarrow as pa

    if not pa.types.is_dictionary(arrow_type):
        return pa.array(array.to_pylist(), arrow_type)
    chunks = [
        pa.DictionaryArray.from_arrays(
            chunk.indices,
            _rebuilt(chunk.dictionary, arrow_type.value_type),
            ordered=arrow_type.ordered,
        )
        for chunk in getattr(array, "chunks", [array])
    ]
    return pa.chunked_array(chunks, arrow_type)


def has_view_columns(frame: pd.DataFrame) -> bool:
    return any(usable_dtype(dtype) is not None for dtype in set(frame.dtypes.to_numpy()))


def cast_frame(frame: pd.DataFrame) -> pd.DataFrame:
    """Cast the columns and axes that have a view type. The user's frame is not changed."""
    if has_view_columns(frame):
        frame = frame.copy(deep=False)
        for position, dtype in enumerate(frame.dtypes):
            if usable_dtype(dtype) is not None:
                frame.isetitem(position, cast_values(frame.iloc[:, position].array))
    if usable_dtype(frame.index.dtype) is not None:
        frame = frame.set_axis(cast_values(frame.index), axis="index")
    if usable_dtype(frame.columns.dtype) is not None:
        frame = frame.set_axis(cast_values(frame.columns), axis="columns")
    return frame
