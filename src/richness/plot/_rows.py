"""Any result as one flat table, and the words for its labels."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
import xarray as xr

from richness._tables import dates
from richness._tables.labelling.rows import flatten as flatten
from richness._tables.labelling.rows import varying as varying
from richness._tables.labelling.squares import is_similarity
from richness.estimators._catalogue import priority, title

Result: TypeAlias = "pd.DataFrame | xr.Dataset"

ORDERS = {0: "Species richness", 1: "Shannon diversity", 2: "Simpson diversity"}
MEASURES = {
    "gamma": "Gamma diversity",
    "alpha": "Alpha diversity",
    "beta": "Beta diversity",
    "sorensen": "Sørensen-type dissimilarity",
    "jaccard": "Jaccard-type dissimilarity",
}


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
    words = {key: text(part[key].iloc[0]) for key in keys}
    if "order" in words:
        words["order"] = order_name(part["order"].iloc[0])
    if "measure" in words:
        words["measure"] = MEASURES.get(words["measure"], words["measure"].capitalize())
    if "method" in words and "estimate" in part:
        words["method"] = text(title(part["method"].iloc[0], "n_a" in part))
    if {"a", "b"} <= set(words) and "f1" not in part:
        words["a"] += f" – {words.pop('b')}"
    return ", ".join(words.values())


def order_name(order: Any) -> str:
    return ORDERS.get(order, f"Order {order}")


def text(label: Hashable) -> str:
    """A label as it was written: matplotlib would read dollar signs as mathematics."""
    if isinstance(label, tuple):
        return ", ".join(map(text, label))
    if isinstance(label, pd.Timestamp) and label == label.normalize():
        label = label.date()
    words = str(label)
    return (words if len(words) <= 45 else f"{words[:28]}…{words[-15:]}").replace("$", r"\$")


def quantity(frame: pd.DataFrame) -> str:
    """What the estimates are of."""
    if "measure" in frame:
        measures = frame["measure"].unique()
        return (
            MEASURES.get(measures[0], measures[0].capitalize())
            if len(measures) == 1
            else "Estimate"
        )
    if "se" in frame and not {"observed", "kind", "coefficient"} & set(frame) and "note" in frame:
        return "Evenness" if "coverage" in frame else "Completeness"
    if "order" in frame and (orders := set(frame["order"])) <= set(ORDERS):
        return ORDERS[orders.pop()] if len(orders) == 1 else "Effective number of species"
    if is_similarity(frame):
        return "Similarity"
    if "b" in frame and "observed" in frame and not {"n_a", "f1"} & set(frame):
        return "Estimate"  # The measure was selected away.
    if "ratio" in frame or not {"f1", "n_a", "assemblages", "b"} & set(frame):
        return "Effective number of species"
    return "Shared species" if "f1" not in frame else ORDERS[0]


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


def effort(result: Any, frame: pd.DataFrame) -> str:
    """What `n` counts. One individual is always one species, and one sample hardly ever."""
    said = getattr(result, "attrs", {}).get("effort")
    first = frame.loc[frame["n"] == 1, "estimate"].dropna()
    if said is None and len(first):
        said = "individuals" if np.allclose(first, 1) else "samples"
    return str(said or "individuals or samples").capitalize()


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
