"""Put a result's quantity and labels into words, going by what its `attrs` say that it is."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import Any

import pandas as pd

from richness._analyses import ANALYSES
from richness._analyses.base.glossary import DIVERSITIES
from richness._analyses.base.record import Analysis

UNKNOWN_QUANTITY = "Estimate"
_LONGEST_LABEL = 45


def analysis_of(frame: pd.DataFrame) -> Analysis | None:
    """The analysis that a result says it is from. A table that has lost its `attrs` has none."""
    return ANALYSES.get(str(frame.attrs.get("analysis")))


def quantity(frame: pd.DataFrame) -> str:
    """What the estimates are of, for the label of an axis."""
    analysis = analysis_of(frame)
    if analysis is not None and analysis.measures:
        measure = analysis.measures.get(_only_label(frame, "measure"))
        return measure.title if measure else UNKNOWN_QUANTITY
    if analysis is not None and analysis.figure == "estimate":
        diversity = _diversity(analysis, _only_label(frame, "order"))
        if diversity is not None:
            return diversity
    return text(frame.attrs.get("quantity", UNKNOWN_QUANTITY))


def ratio_quantity(frame: pd.DataFrame) -> str:
    """What the ratios are of, for the label of an axis."""
    analysis = analysis_of(frame)
    if analysis is None or not analysis.orders_are_diversities:
        return "Ratio"
    return f"Ratio of {DIVERSITIES.get(_only_label(frame, 'order'), 'diversity')}"


def effort(frame: pd.DataFrame) -> str:
    """What `n` counts, for the label of an axis."""
    return str(frame.attrs.get("effort", "individuals or samples")).capitalize()


def name_of(rows: pd.DataFrame, keys: Sequence[Any]) -> str:
    """Name some rows by their labels for `keys`, which all of them share."""
    analysis = analysis_of(rows)
    labels = {key: rows[key].iloc[0] for key in keys}
    words = {key: text(label) for key, label in labels.items()}
    if "order" in labels and (analysis is None or "order" in analysis.levels):
        words["order"] = _diversity(analysis, labels["order"]) or f"Order {labels['order']}"
    if analysis is not None and labels.get("measure") in analysis.measures:
        words["measure"] = analysis.measures[labels["measure"]].title
    if analysis is not None and "method" in labels:
        words["method"] = text(analysis.title_of(labels["method"]))
    if are_pairs(rows, keys):
        second = words.pop("b")
        words["a"] += f" – {second}"
    return ", ".join(words.values())


def are_pairs(frame: pd.DataFrame, keys: Sequence[Any]) -> bool:
    """Whether the keys `a` and `b` are the sides of pairs, and not the user's own keys."""
    analysis = analysis_of(frame)
    return {"a", "b"} <= set(keys) and (analysis is None or "pairs" in analysis.defaults)


def text(label: Hashable) -> str:
    """A label as text, shortened if long, and escaped so that matplotlib sees no mathematics."""
    if isinstance(label, tuple):
        return ", ".join(map(text, label))
    if isinstance(label, pd.Timestamp) and label == label.normalize():
        label = label.date()
    written = str(label)
    if len(written) > _LONGEST_LABEL:
        written = f"{written[:28]}…{written[-15:]}"
    return written.replace("$", r"\$")


def _diversity(analysis: Analysis | None, order: Any) -> str | None:
    """The name of a Hill number, or None if the order has none or the result is of another kind."""
    if analysis is None or not analysis.orders_are_diversities or order not in DIVERSITIES:
        return None
    name = DIVERSITIES[order]
    return name[0].upper() + name[1:]


def _only_label(frame: pd.DataFrame, key: str) -> Any:
    """The label that all rows have for a key, or None if there is no such label."""
    if key not in frame:
        return None
    labels = frame[key].unique()
    return labels[0] if len(labels) == 1 else None
