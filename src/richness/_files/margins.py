"""Leave out the rows and columns of totals."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from richness import _names as names
from richness._problems import show, warn

_ELSEWHERE = frozenset({"summe", "gesamt", "totaal", "totale", "totalt", "suma", "somme", "σ", "∑"})


def count_columns(table: pd.DataFrame) -> list[int]:
    kinds = [dtype.kind for dtype in table.dtypes]
    return [
        i
        for i, name in enumerate(table.columns)
        if kinds[i] in "if" and not names.is_metadata(name)
    ]


def _is_total(label: object) -> bool:
    return names.is_total(label) or str(label).lower().rstrip(":") in _ELSEWHERE


def without_totals(table: pd.DataFrame) -> pd.DataFrame:
    """Named ones go. One that only adds up like a total stays, with a warning."""
    named = [i for i, name in enumerate(table.columns) if _is_total(name)]
    if set(count_columns(table)) - set(named) and not any(map(names.is_count, table.columns)):
        table = table.iloc[:, [i for i in range(table.shape[1]) if i not in named]]
    counts = table.iloc[:, count_columns(table)].to_numpy(float)
    texts = table.iloc[:, [dtype.kind not in "if" for dtype in table.dtypes]]
    totals = np.zeros(len(table), bool)
    for _, column in texts.items():
        totals |= column.isin(
            [label for label in column.dropna().unique() if _is_total(label)]
        ).to_numpy()
    if totals.all():
        return table
    if totals.any():
        sums = np.nansum(counts[~totals], axis=0)
        if totals.sum() > 1 or not np.allclose(np.nan_to_num(counts[totals][0]), sums):
            warn(
                f"{totals.sum()} row(s) labelled as totals were left out, though they are not the "
                "sum of the others. Rename any that is no total."
            )
        return table[~totals].reset_index(drop=True)
    if _ends_in_sum(counts):
        if texts.shape[1] and texts.iloc[-1].isna().all():
            return table.iloc[:-1]
        warn(
            "The last row is the sum of the others, and was kept. If it is a total, label it Total."
        )
    if _ends_in_sum(counts.T):
        warn(
            f"The column {show(table.columns[count_columns(table)[-1]])} is the sum of the "
            "others, and was kept. If it is a total, label it Total."
        )
    return table


def _ends_in_sum(counts: Any) -> bool:
    """With enough cells for that to be no accident."""
    counts = np.nan_to_num(counts)
    return bool(
        len(counts) > 2
        and np.count_nonzero(counts[:-1]) > 5
        and np.allclose(counts[:-1].sum(axis=0), counts[-1])
    )
