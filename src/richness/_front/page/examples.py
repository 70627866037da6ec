"""The bundled data sets, as tables that need no hints."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import pandas as pd

from richness import datasets


class Example(NamedTuple):
    table: Callable[[], pd.DataFrame]
    settings: dict[str, Any]
    """What the page's controls are set to."""


def _counts(counts: pd.Series[Any], units: int | None = None) -> pd.DataFrame:
    table = counts.rename_axis("species").to_frame("count")
    columns = pd.MultiIndex.from_tuples([("frequency", units)], names=["sample", "units"])
    return table.set_axis(columns, axis=1) if units else table


EXAMPLES = {
    "Three sites (simulated)": Example(
        lambda: (
            datasets.simulated_survey()
            .query("year == 2023")
            .drop(columns="year")
            .reset_index(drop=True)
        ),
        {"by": ["site"], "sample": ["plot"]},
    ),
    "Three sites in three years (simulated)": Example(
        datasets.simulated_survey, {"by": ["site", "year"], "sample": ["plot"]}
    ),
    "Ke-Yar estuary birds": Example(lambda: _counts(datasets.ke_yar_birds()), {}),
    "Chung-Kang estuary birds": Example(lambda: _counts(datasets.chung_kang_birds()), {}),
    "Paddy weeds, one observer": Example(
        lambda: _counts(datasets.paddy_weeds(), 12),
        {"observers": "one", "present": 40, "found": 35, "foreign": 1},
    ),
    "Alpine meadow, five observers": Example(
        lambda: _counts(datasets.alpine_meadow(), 5), {"observers": "several", "rate": 0.0349}
    ),
}
