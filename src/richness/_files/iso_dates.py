"""Rewrite a table's dates as year-month-day, which can be read in only one way."""

from __future__ import annotations

import re
from collections.abc import Hashable
from typing import Any

import pandas as pd

from richness._base.problems import refusal, show
from richness._tables import dates

_LIKE_A_DATE = re.compile(r"(?=.*\d\d)(\d{1,4}[-/. ]\w{1,9}[-/. ]\d|[A-Za-z]{3,9} \d)")


def with_iso_dates(table: pd.DataFrame, order: dates.Order) -> pd.DataFrame:
    """Rewrite the dates in the table's cells, and in the labels of its rows and columns."""
    for i, (name, column) in enumerate(table.items()):
        if column.dtype.kind == "O" and (replacements := _replacements(column, name, order)):
            table.isetitem(i, column.map(replacements).fillna(column).astype(column.dtype).array)
    for axis in ("index", "columns"):
        for level, name in enumerate(getattr(table, axis).names):
            labels = getattr(table, axis).get_level_values(level)
            if replacements := _replacements(labels, name, order):
                table = table.rename(replacements, axis=axis, level=level)
    return table


def _replacements(values: Any, name: Hashable, order: dates.Order) -> dict[str, str]:
    """Map each date that is written in another way to its ISO form."""
    replacements = {}
    for text in values.unique().tolist():
        if isinstance(text, str) and _LIKE_A_DATE.match(text):
            iso = dates.as_iso(text, order, name)
            if iso is None:
                raise refusal("{} is no date with {dates}.", show(text), dates=order)
            if iso != text:
                replacements[text] = iso
    return replacements
