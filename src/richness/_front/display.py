"""Prepare what both front ends show: warnings, rounded tables and CSV."""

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

INPUT_ERRORS = (ValueError, TypeError, OSError, ImportError, MemoryError)
"""What bad input raises. `TableError` is a ValueError."""
DATA_KINDS = {
    "abundance": "Abundance data: n counts individuals.",
    "incidence": "Incidence data: n counts samples.",
}
_FORMULA_START = re.compile(r"\s*[=+\-@＝＋－＠]|[\t\r\n]")  # noqa: RUF001


@contextmanager
def collected_warnings() -> Iterator[list[Message]]:
    """Give a list that holds the package's distinct warnings, once the block has ended."""
    messages: list[Message] = []
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", richness.RichnessWarning)
        try:
            yield messages
        finally:
            issued = [record.message for record in caught]
            ours = [warning for warning in issued if isinstance(warning, richness.RichnessWarning)]
            messages += dict.fromkeys(map(message_of, ours))


def printable(text: str) -> str:
    """The text, with escapes for what standard output can't encode."""
    encoding = sys.stdout.encoding or "utf-8"
    return text.encode(encoding, "backslashreplace").decode(encoding)


def readable(analysis: Analysis, result: pd.DataFrame) -> pd.DataFrame:
    """Every cell as text, with the figures rounded."""
    table = flat(result)
    n_labels = len(table.columns) - len(result.columns)
    needs_more_digits = "estimate" not in result or result["estimate"].max() <= 1
    digits = 3 if needs_more_digits else 2
    columns = []
    for position, (name, values) in enumerate(table.items()):
        if position < n_labels or values.dtype.kind != "f":
            columns.append(values.astype(object).where(values.notna(), "(blank)").map(str))
        else:
            columns.append(_rounded(values, analysis.column(name) or Column(str(name)), digits))
    return pd.concat(columns, axis=1)


def _rounded(values: pd.Series[float], column: Column, digits: int) -> pd.Series[str]:
    def text(value: float) -> str:
        if np.isnan(value):
            return ""
        if column.is_p_value:
            return "<0.001" if value < 0.001 else f"{value:.3f}"
        return f"{value:.{column.digits or digits}f}"

    return values.map(text)


def as_csv(result: pd.DataFrame) -> str:
    """The result as CSV that is safe to open in a spreadsheet."""
    columns = []
    for _, column in flat(result).items():
        may_hold_text = column.dtype.kind not in "iufbM"
        columns.append(column.astype(object).map(_escape_formula) if may_hold_text else column)
    table = pd.concat(columns, axis=1).rename(columns=_escape_formula)
    # Quoted, a label can't be cut at its semicolon by a spreadsheet that expects those.
    return table.to_csv(index=False, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC)


def _escape_formula(cell: Any) -> Any:
    """A spreadsheet runs a cell that starts like a formula, unless an apostrophe comes first."""
    if isinstance(cell, str) and _FORMULA_START.match(cell):
        return f"'{cell}"
    return cell


def as_csv_file(result: pd.DataFrame) -> str:
    """The same with any byte-order mark that it needs, or Excel takes UTF-8 for a code page."""
    text = as_csv(result)
    return text if text.isascii() else f"\ufeff{text}"
