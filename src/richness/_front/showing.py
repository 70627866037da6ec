"""What both front ends show: messages, tables and CSV."""

from __future__ import annotations

import csv
import re
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import pandas as pd

import richness
from richness._analyses.base.glossary import Column
from richness._analyses.base.record import Analysis
from richness._analyses.base.sentences import flat
from richness._base.messages import Message, message_of

PROBLEMS = (ValueError, TypeError, OSError, ImportError, MemoryError)
"""What bad input raises. `TableError` is a ValueError."""
KINDS = {
    "abundance": "Abundance data: n counts individuals.",
    "incidence": "Incidence data: n counts samples.",
}


@contextmanager
def collected_warnings() -> Iterator[list[Message]]:
    """The package's distinct warnings, filled in at the end of the block."""
    messages: list[Message] = []
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", richness.RichnessWarning)
        try:
            yield messages
        finally:
            said = (each.message for each in caught)
            ours = (each for each in said if isinstance(each, richness.RichnessWarning))
            messages += dict.fromkeys(map(message_of, ours))


def read(source: Any, **options: Any) -> pd.DataFrame:
    """With its records numbered from 1, as messages then name them."""
    table = richness.read_table(source, **options)
    is_numbered = isinstance(table.index, pd.RangeIndex) and table.index.start == 0
    return table.set_axis(table.index + 1) if is_numbered else table


def printable(text: str) -> str:
    """With escapes for what standard output can't encode."""
    encoding = sys.stdout.encoding or "utf-8"
    return text.encode(encoding, "backslashreplace").decode(encoding)


def readable(analysis: Analysis, result: pd.DataFrame) -> pd.DataFrame:
    """Every cell as text, with the figures rounded."""
    table = flat(result)
    n_labels = len(table.columns) - len(result.columns)
    are_species = "estimate" in result and not result["estimate"].max() <= 1
    digits = 2 if are_species else 3
    columns = []
    for position, (name, values) in enumerate(table.items()):
        if position < n_labels or values.dtype.kind != "f":
            columns.append(values.astype(object).where(values.notna(), "(blank)").map(str))
        else:
            columns.append(_figures(values, analysis.column(name) or Column(str(name)), digits))
    return pd.concat(columns, axis=1)


def _figures(values: pd.Series[float], column: Column, digits: int) -> pd.Series[str]:
    def text(value: float) -> str:
        if np.isnan(value):
            return ""
        if column.is_p_value:
            return "<0.001" if value < 0.001 else f"{value:.3f}"
        return f"{value:.{column.digits or digits}f}"

    return values.map(text)


def as_csv(result: pd.DataFrame) -> str:
    """A spreadsheet runs a cell that starts like a formula, unless an apostrophe comes first."""

    def inert(cell: Any) -> Any:
        risky = isinstance(cell, str) and re.match(r"\s*[=+\-@＝＋－＠]|[\t\r\n]", cell)  # noqa: RUF001
        return f"'{cell}" if risky else cell

    table = flat(result)
    columns = [
        c if c.dtype.kind in "iufbM" else c.astype(object).map(inert) for _, c in table.items()
    ]
    # Quoted, a label can't be cut at its semicolon by a spreadsheet that expects those.
    return (
        pd.concat(columns, axis=1)
        .rename(columns=inert)
        .to_csv(index=False, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC)
    )


def as_saved(result: pd.DataFrame) -> str:
    """Without a byte-order mark, Excel takes UTF-8 for a code page."""
    text = as_csv(result)
    return text if text.isascii() else f"\ufeff{text}"
