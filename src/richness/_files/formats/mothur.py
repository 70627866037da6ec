"""Read mothur's shared file: a table of samples × OTUs for each label, one below the other."""

from __future__ import annotations

import re

import pandas as pd

from richness._base.problems import TableError, listing, refusal
from richness._files import column_types
from richness._files.options import Options
from richness._tables.reading import format_info


def from_table(table: pd.DataFrame, options: Options) -> pd.DataFrame | None:
    if not re.fullmatch(r"label group num\w+", " ".join(map(str, table.columns[:3])), re.I):
        return None
    labels, label = table.iloc[:, 0].astype(str), options.label
    is_ambiguous = label is None and labels.nunique() > 1
    is_absent = label is not None and str(label) not in set(labels)
    if is_ambiguous or is_absent:
        raise refusal(
            "This mothur file has the labels {}. Choose one with {label}.", listing(labels.unique())
        )
    if labels.nunique() > 1:
        table = table[labels == str(label)]
    if table.empty:
        raise TableError("This mothur file has no samples.")
    counts = table.iloc[:, 3:]
    if any(dtype.kind != "i" for dtype in set(counts.dtypes)):  # A coarser label has fewer OTUs.
        counts = counts.dropna(axis=1, how="all")
        is_numeric = all(dtype.kind in "if" for dtype in set(counts.dtypes))
        if is_numeric and column_types.are_whole(counts.to_numpy(float)):
            counts = counts.astype("int64")
    counts = counts.set_axis(pd.Index(table.iloc[:, 1])).rename_axis(columns="species")
    return format_info.attach(counts, format="a mothur shared file")
