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
from richness._base.messages import Message, message_of
from richness.estimators._catalogue import priority

PROBLEMS = (ValueError, TypeError, OSError, ImportError, MemoryError)
"""What bad input raises. `TableError` is a ValueError."""
KINDS = {
    "abundance": "Abundance data: n counts individuals.",
    "incidence": "Incidence data: n counts samples.",
}
_DIGITS = {"coverage": 3, "coverage_observed": 3}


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


def methods_in(result: pd.DataFrame) -> list[str]:
    return result.index.unique("method").tolist() if "method" in result.index.names else []


def advised_first(result: pd.DataFrame) -> pd.DataFrame:
    """Within each assemblage or pair."""
    if "method" not in result.index.names or len(result) < 2:
        return result
    methods = result.index.get_level_values("method")
    places = np.flatnonzero(
        np.append(True, (methods[1:] == methods[0]) & (methods[:-1] != methods[0]))
    )
    blocks = np.searchsorted(places, np.arange(len(methods)), "right")
    return result.iloc[np.lexsort((methods.map(priority), blocks))]


def printable(text: str) -> str:
    """With escapes for what standard output can't encode."""
    encoding = sys.stdout.encoding or "utf-8"
    return text.encode(encoding, "backslashreplace").decode(encoding)


def flat(result: pd.DataFrame) -> pd.DataFrame:
    return result.reset_index(drop=result.index.names == [None], allow_duplicates=True)


def readable(result: pd.DataFrame) -> pd.DataFrame:
    """Every cell as text, with the figures rounded."""
    table = flat(result)
    keys = len(table.columns) - len(result.columns)
    digits = 3 if "estimate" not in result or result["estimate"].max() <= 1 else 2

    def text(i: int, name: Any) -> pd.Series[Any]:
        column = table.iloc[:, i]
        if i >= keys and name in ("p", "p_adjusted"):
            return column.map(p_value)
        if i >= keys and column.dtype.kind == "f":
            return column.map(f"{{:.{_DIGITS.get(name, digits)}f}}".format).replace("nan", "")
        return column.astype(object).where(column.notna(), "(blank)").map(str)

    return pd.concat([text(i, name) for i, name in enumerate(table.columns)], axis=1)


def p_value(p: float) -> str:
    return "" if p != p else "<0.001" if p < 0.001 else f"{p:.3f}"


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
