"""Any result as one flat table, and the words for its labels."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
import xarray as xr

from richness._analyses import ANALYSES
from richness._analyses.base.glossary import DIVERSITIES, HILL_NUMBER
from richness._analyses.base.record import Analysis
from richness._tables import dates
from richness._tables.labelling import rows
from richness._tables.labelling.rows import varying as varying
from richness.estimators._catalogue import priority

Result: TypeAlias = "pd.DataFrame | xr.Dataset"


def flatten(result: Any, needed: Sequence[str], source: str) -> tuple[pd.DataFrame, list[Any]]:
    """The rows with the result's attributes, and which columns are their keys."""
    if hasattr(type(result), "compute"):
        result = result.compute()
    frame, keys = rows.flatten(result, needed, source)
    frame.attrs = dict(result.attrs)
    return frame, keys


def analysis_of(frame: pd.DataFrame) -> Analysis | None:
    """The analysis that a result says it is from. A table that has lost its `attrs` has none."""
    return ANALYSES.get(str(frame.attrs.get("analysis")))


def split(frame: pd.DataFrame, keys: Sequence[Any]) -> Iterator[tuple[str, pd.DataFrame]]:
    """The rows of each combination of keys, and its name, in the table's order."""
    numbers = numbered(frame, keys)
    for _, part in frame.groupby(numbers):
        yield name_of(part, keys), part


def numbered(frame: pd.DataFrame, keys: Sequence[Any]) -> Any:
    codes = np.zeros(len(frame), np.intp)
    for key in keys:
        own, labels = pd.factorize(frame[key], use_na_sentinel=False)
        codes = pd.factorize(codes * len(labels) + own)[0]
    return codes


def name_of(part: pd.DataFrame, keys: Sequence[Any]) -> str:
    """The labels of some rows' keys, in words."""
    analysis = analysis_of(part)
    labels = {key: part[key].iloc[0] for key in keys}
    words = {key: text(label) for key, label in labels.items()}
    if "order" in labels and (analysis is None or "order" in analysis.levels):
        words["order"] = diversity(part, labels["order"]) or f"Order {labels['order']}"
    if analysis is not None and labels.get("measure") in analysis.measures:
        words["measure"] = analysis.measures[labels["measure"]].title
    if analysis is not None and "method" in labels:
        words["method"] = text(analysis.title_of(labels["method"]))
    if are_pairs(part, keys):
        words["a"] += f" – {words.pop('b')}"
    return ", ".join(words.values())


def are_pairs(frame: pd.DataFrame, keys: Sequence[Any]) -> bool:
    """Whether the keys `a` and `b` are the sides of pairs, and not the user's own keys."""
    analysis = analysis_of(frame)
    return {"a", "b"} <= set(keys) and (analysis is None or "pairs" in analysis.defaults)


def diversity(frame: pd.DataFrame, order: Any) -> str:
    """The name of a Hill number, or "" if the order has none or the result is of something else."""
    analysis = analysis_of(frame)
    if analysis is None or not analysis.orders_are_diversities or order not in DIVERSITIES:
        return ""
    name = DIVERSITIES[order]
    return name[0].upper() + name[1:]


def only_label(frame: pd.DataFrame, key: str) -> Any:
    """The label that all rows have for a key, or None if there is no such label."""
    labels = frame[key].unique() if key in frame else []
    return labels[0] if len(labels) == 1 else None


def text(label: Hashable) -> str:
    """A label as it was written: matplotlib would read dollar signs as mathematics."""
    if isinstance(label, tuple):
        return ", ".join(map(text, label))
    if isinstance(label, pd.Timestamp) and label == label.normalize():
        label = label.date()
    words = str(label)
    return (words if len(words) <= 45 else f"{words[:28]}…{words[-15:]}").replace("$", r"\$")


def quantity(frame: pd.DataFrame) -> str:
    """What the estimates are of, as the result's attributes say."""
    analysis = analysis_of(frame)
    if analysis is not None and analysis.measures:
        measure = analysis.measures.get(only_label(frame, "measure"))
        return measure.title if measure else "Estimate"
    said = text(frame.attrs.get("quantity", "Estimate"))
    if said == HILL_NUMBER:
        return diversity(frame, only_label(frame, "order")) or said
    return said


def of_order(frame: pd.DataFrame, order: float | None, any_one: bool) -> pd.DataFrame:
    if "order" not in frame or (order is None and not any_one):
        return frame
    orders = frame["order"].unique().tolist()
    if order is not None and order not in orders:
        raise ValueError(f"The result has the orders {orders}, and not {order!r}.")
    return frame[frame["order"] == (orders[0] if order is None else order)]


def is_scale(values: pd.Series[Any]) -> bool:
    return positions(values).dtype.kind in "iufM"


def positions(values: pd.Series[Any]) -> pd.Series[Any]:
    """Numbers or dates as matplotlib takes them."""
    values = dates.as_scale(values)
    return values.dt.to_timestamp() if isinstance(values.dtype, pd.PeriodDtype) else values


def advised_first(frame: pd.DataFrame) -> pd.DataFrame:
    if "method" not in frame:
        return frame
    return frame.iloc[np.argsort(frame["method"].map(priority).to_numpy(int), kind="stable")]


def effort(frame: pd.DataFrame) -> str:
    """What `n` counts, as the result's attributes say."""
    return str(frame.attrs.get("effort", "individuals or samples")).capitalize()


def with_colour(frame: pd.DataFrame, keys: Sequence[Any], colour: Any) -> pd.DataFrame:
    """With a column `_colour`, from a key, a column, or labels for the values of a key."""
    if isinstance(colour, pd.Series | dict):
        labels = pd.Series(colour)
        fitting = [key for key in keys if frame[key].isin(labels.index).all()]
        if not fitting or not labels.index.is_unique:
            raise ValueError(
                f"colour= must have one label for each value of a key: one of {[*keys]}."
            )
        return frame.assign(_colour=frame[fitting[0]].map(labels))
    if colour not in frame:
        raise ValueError(f"colour= must name a key or a column. The keys are {[*keys]}.")
    return frame.assign(_colour=frame[colour])
