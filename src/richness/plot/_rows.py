"""Turn any result into one flat table, and select and group its rows for drawing."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd
import xarray as xr

from richness._counts.arrays import Array
from richness._tables import dates
from richness._tables.labelling import rows as flat_rows
from richness._tables.labelling.rows import varying as varying
from richness.estimators._catalogue import priority
from richness.plot._words import name_of

Result: TypeAlias = "pd.DataFrame | xr.Dataset"

COLOUR = "_colour"
"""The added column that holds the label by which each row is coloured."""
POSITION = "_position"
"""The added column that holds each row's position along the axis of the keys."""
_LINE = "_line"
_DRAWN = ("observed", "estimate", "lower", "upper", "estimate_observed")


class Group(NamedTuple):
    """The rows of one line, or of one panel."""

    name: str
    """Its labels in words. It is empty if the rows were not split by any key."""
    rows: pd.DataFrame


def flatten(result: Any, needed: Sequence[str], source: str) -> tuple[pd.DataFrame, list[Any]]:
    """The result's rows, which keep its `attrs`, and the names of the columns that are keys.

    The result must have the `needed` columns. `source` names what gives them, for the error.
    """
    if hasattr(type(result), "compute"):
        result = result.compute()
    frame, keys = flat_rows.flatten(result, needed, source)
    frame.attrs = dict(result.attrs)
    return frame, keys


def split(frame: pd.DataFrame, keys: Sequence[Any]) -> list[Group]:
    """A group for each combination of the keys' labels, in order of appearance."""
    return [Group(name_of(rows, keys), rows) for _, rows in frame.groupby(group_codes(frame, keys))]


def split_into_panels(
    frame: pd.DataFrame, panel_keys: Sequence[Any], line_keys: Sequence[Any]
) -> list[Group]:
    """As `split`, but every panel has the same lines in the same order.

    Panels share their labels and their legend, so a line must have the same place and colour in
    each, however the result was sorted or filtered. A line that a panel lacks gets an empty row.
    """
    frame = frame.assign(**{_LINE: group_codes(frame, line_keys)})
    empty_lines = frame.drop_duplicates(_LINE)
    empty_lines = empty_lines.assign(**{name: np.nan for name in _DRAWN if name in frame})
    panels = []
    for name, rows in split(frame, panel_keys):
        lacking = empty_lines[~empty_lines[_LINE].isin(rows[_LINE])].copy()
        if len(lacking):
            for key in panel_keys:
                lacking[key] = rows[key].iloc[:1].repeat(len(lacking)).array
            rows = pd.concat([rows, lacking])
        panels.append(Group(name, rows.sort_values(_LINE, kind="stable").drop(columns=_LINE)))
    return panels


def group_codes(frame: pd.DataFrame, keys: Sequence[Any]) -> Array:
    """Number each row's combination of labels from 0, in order of appearance."""
    codes = np.zeros(len(frame), np.intp)
    for key in keys:
        key_codes, labels = pd.factorize(frame[key], use_na_sentinel=False)
        codes, _ = pd.factorize(codes * len(labels) + key_codes)
    return codes


def count_groups(frame: pd.DataFrame, keys: Sequence[Any]) -> int:
    return int(group_codes(frame, keys).max()) + 1


def of_order(frame: pd.DataFrame, order: float | None) -> pd.DataFrame:
    """The rows of one order, or of the first if `order` is None."""
    if "order" not in frame:
        return frame
    orders = frame["order"].unique().tolist()
    if order is None:
        order = orders[0]
    elif order not in orders:
        raise ValueError(f"The result has the orders {orders}, and not {order!r}.")
    return frame[frame["order"] == order]


def is_scale(values: pd.Series[Any]) -> bool:
    """Whether the values are numbers or dates, which can be placed along an axis."""
    return as_scale(values).dtype.kind in "iufM"


def as_scale(values: pd.Series[Any]) -> pd.Series[Any]:
    """Numbers or dates in a form that matplotlib takes. Other values stay as they are."""
    values = dates.as_scale(values)
    return values.dt.to_timestamp() if isinstance(values.dtype, pd.PeriodDtype) else values


def advised_first(frame: pd.DataFrame) -> pd.DataFrame:
    """The same rows, with those of the advised methods first."""
    if "method" not in frame:
        return frame
    return frame.iloc[np.argsort(frame["method"].map(priority).to_numpy(int), kind="stable")]


def with_colour(frame: pd.DataFrame, keys: Sequence[Any], colour: Any) -> pd.DataFrame:
    """Add the column `COLOUR`, if `colour` is a key, a column, or labels for a key's values."""
    if colour is None:
        return frame
    if isinstance(colour, pd.Series | dict):
        labels = pd.Series(colour)
        covered = [key for key in keys if frame[key].isin(labels.index).all()]
        if not covered or not labels.index.is_unique:
            raise ValueError(
                f"colour= must have one label for each value of a key: one of {[*keys]}."
            )
        return frame.assign(**{COLOUR: frame[covered[0]].map(labels)})
    if colour not in frame:
        raise ValueError(f"colour= must name a key or a column. The keys are {[*keys]}.")
    return frame.assign(**{COLOUR: frame[colour]})


def with_position(frame: pd.DataFrame, positions: Array | pd.Series[Any]) -> pd.DataFrame:
    return frame.assign(**{POSITION: positions})


def arrays(frame: pd.DataFrame, *columns: str) -> list[Array]:
    return [frame[column].to_numpy() for column in columns]
