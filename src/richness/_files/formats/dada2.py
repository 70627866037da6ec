"""Read DADA2's sequence table: a row for each sample, with the sequences as headings."""

from __future__ import annotations

import pandas as pd

from richness._files.options import Options
from richness._tables.reading import format_info, names


def from_table(table: pd.DataFrame, options: Options) -> pd.DataFrame | None:
    headings = table.columns[1:21]
    if headings.empty or not all(map(names.is_base_sequence, headings)):
        return None
    if not names.is_sequence(table.columns[0]):
        samples = pd.Index(table.iloc[:, 0], name=table.columns[0] or "sample")
        table = table.iloc[:, 1:].set_axis(samples)
    return format_info.attach(table.rename_axis(columns="species"), format="a DADA2 sequence table")
