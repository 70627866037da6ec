"""Turn a pandas GroupBy, or anything that pandas can group by, into a `Key`."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from copy import copy
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from pandas.api.types import infer_dtype, is_list_like
from pandas.api.typing import DataFrameGroupBy, Resampler, SeriesGroupBy

from richness._base.messages import Option
from richness._base.problems import TableError, listing, refusal, show
from richness._tables.containers import arrow_views
from richness._tables.keys import ENTRIES, Key, compress, factorize
from richness._tables.reading.fields import Side
from richness._tables.reading.layout import is_expression

Grouped: TypeAlias = "DataFrameGroupBy[Any, Any] | SeriesGroupBy[Any, Any] | Resampler[Any]"
Pandas: TypeAlias = "pd.DataFrame | pd.Series[Any]"


@dataclass(frozen=True)
class Groups:
    key: Key
    names: list[Hashable]
    """The columns and levels that were grouped by."""
    as_index: bool


def is_grouper(key: object) -> bool:
    """Whether a key is something for pandas to group by, rather than a name."""
    kinds = (pd.Grouper, pd.Series, pd.Index, np.ndarray, pd.api.extensions.ExtensionArray, Mapping)
    return isinstance(key, kinds) or callable(key)


def evaluate_key(frame: pd.DataFrame, key: Any, argument: str) -> Any:
    """Turn a `pandas.col` expression into a column's name or into labels. Other keys are kept."""
    if not is_expression(key):
        return arrow_views.cast_values(key)
    try:
        labels = key._eval_expression(frame)  # Only this private method keeps the Series' name.
    except (ValueError, TypeError, AttributeError, KeyError) as error:
        cause = str(error).partition("\n")[0]
        raise refusal(
            "{} has {}, which fails on this table: {}", Option(argument), repr(key), cause
        ) from error
    if np.ndim(labels) != 1:
        raise refusal("{} has {}, which gives no label for each row.", Option(argument), repr(key))
    return name_of(frame, labels)


def name_of(frame: pd.DataFrame, key: Any) -> Any:
    """The name of a key that is only one of the frame's columns or levels. Others stay as they are.

    pandas keeps a Grouper's state between uses, and in a list it mislabels a sorted one's rows.
    """
    if isinstance(key, pd.Grouper):
        given: Any = key
        if given.freq is not None:
            return _fresh_time_grouper(given)
        if given.key is not None:
            return given.key
        level = frame.index.get_level_values(0 if given.level is None else given.level)
        return level if level.name is None or level.name in frame.columns else level.name
    if isinstance(key, pd.Series) and key.name is not None and key.name in frame.columns:
        return key.name if key.equals(frame[key.name]) else key
    return key


def _fresh_time_grouper(grouper: Any) -> pd.Grouper:
    options = ("key", "level", "freq", "closed", "label", "convention", "origin", "offset")
    fresh: pd.Grouper = pd.Grouper(**{name: getattr(grouper, name) for name in options})
    return fresh


def grouper_key(frame: pd.DataFrame, grouper: Any, name: str) -> tuple[Key, Side]:
    """The key that a grouper makes, and the axis that it labels.

    That is the rows, unless the grouper is a Series that is indexed like the columns. A key that
    has no name gets `name`.
    """
    if isinstance(grouper, Mapping):
        grouper = pd.Series(dict(grouper))
    if isinstance(grouper, pd.Series) and len(frame) and not _overlaps(frame.index, grouper.index):
        if not _overlaps(frame.columns, grouper.index) or not grouper.index.is_unique:
            raise TableError(
                f"The key is labelled {listing(grouper.index)}, which fits neither the table's "
                "rows nor its columns."
            )
        values = grouper.reindex(frame.columns)
        return factorize(values, name if grouper.name is None else grouper.name, ENTRIES), "columns"
    if isinstance(grouper, pd.arrays.NumpyExtensionArray):  # pandas 2 warns of its own wrapper.
        grouper = grouper.to_numpy()
    if isinstance(grouper, pd.Index | np.ndarray) and len(grouper) != len(frame):
        raise TableError(f"The key has {len(grouper):,} labels for {len(frame):,} rows.")
    if isinstance(grouper, pd.Grouper):
        _require_dates(frame, grouper)
    # On its own, a time Grouper would re-sort the rows.
    key = _group_key(frame.groupby([grouper], dropna=False, observed=True))
    labels = key.labels.rename(name if key.labels.name is None else key.labels.name)
    if (key.codes < 0).any():  # Rows without a date get a blank label.
        codes = np.where(key.codes < 0, len(key), key.codes)
        return Key(codes, labels.insert(len(key), np.nan), ENTRIES), "index"
    return Key(key.codes, labels, ENTRIES), "index"


def _require_dates(frame: pd.DataFrame, grouper: Any) -> None:
    if grouper.key in frame.columns and infer_dtype(frame[grouper.key]) == "string":
        raise TableError(
            f"Periods need dates, but {show(grouper.key)} holds text.\nConvert it with "
            "pandas.to_datetime, and give its format."
        )


def _overlaps(axis: pd.Index[Any], labels: pd.Index[Any]) -> bool:
    if axis.nlevels != labels.nlevels:
        return False
    return axis.equals(labels) or bool(axis.isin(labels).any())


def read_groups(grouped: Grouped) -> tuple[Pandas, Groups, list[pd.Grouper]]:
    """Take a GroupBy apart.

    Returns the selected columns of the rows that are in a group, the groups, and the periods of a
    `resample` that splits the groups further.
    """
    source: Any = grouped  # pandas has no public way to ask for a GroupBy's options.
    selection = source._selection
    periods: list[Any] = []
    if isinstance(grouped, Resampler):
        source, periods = _resampler_as_groupby(source)
        selection = source._selection if selection is None else selection
    source = _regrouped_by_names(source)
    _refuse_view_keys(source)
    table, key = source.obj, _group_key(source)
    if table.ndim == 2:
        table = arrow_views.cast_frame(table)
    if selection is not None and table.ndim == 2:
        if is_list_like(selection):
            date_columns = [grouper.key for grouper in periods if grouper.key]
            selection = list(dict.fromkeys([*selection, *date_columns]))
        table = table[selection]
    kept = key.codes >= 0
    if not kept.all():
        table, key = table[kept], key.take(kept)
    levels = [name for name in key.labels.names if name is not None and name in table.index.names]
    return table, Groups(key, [*source.exclusions, *levels], source.as_index), periods


def _refuse_view_keys(grouped: Any) -> None:
    """pandas lets a GroupBy be made of Arrow's view types, but can't number its groups."""
    for grouping in grouped._grouper.groupings:
        if arrow_views.usable_dtype(getattr(grouping.grouping_vector, "dtype", None)) is not None:
            raise refusal(
                "pandas can't group by {}, whose type is an Arrow view.\nUse {by} instead of "
                "groupby.",
                show(grouping.name),
            )


def in_sorted_order(grouped: Any, keys: list[Any]) -> list[Any]:
    """Reorder the keys that are arrays, if pandas has sorted the rows for a lone Grouper."""
    by = vars(grouped).get("keys")
    state = vars(by if isinstance(by, pd.Grouper) else grouped)
    orders = (state.get(name) for name in ("_indexer", "_indexer_deprecated"))
    order = next((each for each in orders if each is not None), None)
    if order is None:
        return keys
    arrays = (pd.Index, np.ndarray, pd.api.extensions.ExtensionArray)
    return [
        key.take(order) if isinstance(key, arrays) and len(key) == len(order) else key
        for key in keys
    ]


def _resampler_as_groupby(resampler: Any) -> tuple[Any, list[pd.Grouper]]:
    """A GroupBy and, after ``groupby(...).resample(...)``, the periods that split its groups."""
    periods = _fresh_time_grouper(resampler._timegrouper)
    if "_groupby" in vars(resampler):
        return resampler._groupby, [periods]
    table = resampler.obj
    if isinstance(table.index, pd.PeriodIndex) and periods.key is None:
        return table.groupby(table.index.asfreq(resampler.freq)), []
    return table.groupby(periods), []


def _regrouped_by_names(grouped: Any) -> Any:
    """Group again by names if the keys are a list with a sorted Grouper. `name_of` says why."""
    keys, table = grouped.keys, grouped.obj
    if not isinstance(keys, list) or not any(
        isinstance(key, pd.Grouper) and key.sort and key.freq is None for key in keys
    ):
        return grouped
    frame = table if table.ndim == 2 else table.to_frame()
    options = {name: getattr(grouped, name) for name in ("sort", "dropna", "observed", "as_index")}
    return table.groupby([name_of(frame, key) for key in keys], **options)


def _group_key(grouped: Any) -> Key:
    """Each row's group, or −1 where `dropna` leaves it without one."""
    grouped = copy(grouped)
    grouped.as_index = True
    sizes = grouped.size()
    codes = grouped.ngroup().fillna(-1).to_numpy(np.intp, copy=True)
    kept = codes >= 0
    # `ngroup` and `size` disagree on whether empty groups count, but not on the others' order.
    ranks, _ = compress(codes[kept], int(codes.max(initial=0)) + 1)
    filled = np.flatnonzero(sizes.to_numpy())
    agree = np.array_equal(np.bincount(ranks), sizes.iloc[filled])
    if _is_mislabelled(grouped, sizes.index) or not agree:
        raise refusal(
            "pandas numbers and labels these groups in different orders.\nGroup with "
            "observed=True or sort=True, or use {by}."
        )
    codes[kept] = filled[ranks]
    return Key(codes, sizes.index, ENTRIES)


def _is_mislabelled(grouped: Any, index: pd.Index[Any]) -> bool:
    """Whether this is the one case that pandas 2 is known to get wrong."""
    if not pd.__version__.startswith("2.") or grouped.sort or grouped.observed:
        return False
    return isinstance(index, pd.MultiIndex) and any(
        isinstance(level, pd.CategoricalIndex) for level in index.levels
    )
