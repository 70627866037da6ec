"""The first row of SpadeR's and iNEXT's incidence frequencies: the numbers of samples."""

from __future__ import annotations

import numpy as np
import pandas as pd

from richness._base.problems import TableError, listing, refusal
from richness._files.detect_layout import count_columns, detector_of
from richness._tables.reading import format_info, names


def with_units(table: pd.DataFrame, first_row: str | None) -> pd.DataFrame:
    """Take the first row into the columns, if it is that."""
    detector = detector_of(table)
    named = detector.fields.named(names.is_species, "index")
    if names.is_species(table.columns.name) or any(f.is_column for f in named):
        if first_row == "units":
            raise refusal("{first_row:units} takes a table with a row for each species.")
        return table
    if first_row == "species":
        return table
    label = table.index[0] if len(table) else None
    if first_row is None and not (names.is_units(label) or str(label) in ("0", "1", "nan", "None")):
        return table
    counts = table.iloc[:, count_columns(detector)]
    if first_row is None and (len(table) < 2 or counts.empty):
        return table
    top = counts.iloc[:1].to_numpy(float).ravel()
    if first_row is None:
        fits = ((top >= counts.max().to_numpy(float)) & (top >= 2) & (np.floor(top) == top)).all()
        is_named = names.is_units(label) or (fits and pd.isna(label))
        is_bare = str(label) in ("0", "1") and counts.shape[1] == table.shape[1]
        if not is_named and not (fits and is_bare):
            return table
        if not is_named and not (counts.diff() > 0).any(axis=None):
            return format_info.attach(table, may_start_with_units=True)  # A plain descending list.
        is_serial = len(top) > 1 and (np.diff(top) == 1).all() and names.may_number(label)
        if is_serial or not (is_named and fits):
            doubt = "is the largest" if fits else f"is labelled {label!r}, but is not the largest"
            doubt = "may only number the samples (if so, delete it)" if is_serial else doubt
            raise refusal(
                "The first row, {}, {}. It could be the number of samples, as in SpadeR "
                "and iNEXT, or a species.\nSet {first_row:units} or {first_row:species}.",
                listing(counts.iloc[0]),
                doubt,
            )
    if counts.empty or np.isnan(top).any():
        raise TableError("The first row must give the number of samples for every column.")
    rest = as_frequencies(counts.iloc[1:], counts.iloc[0].tolist())
    # Lists of unequal length end in blanks.
    return rest.where(rest.bfill().notna(), 0) if isinstance(table.index, pd.RangeIndex) else rest


def as_frequencies(counts: pd.DataFrame, units: list[int]) -> pd.DataFrame:
    columns = pd.MultiIndex.from_arrays([counts.columns, units], names=["sample", "units"])
    return counts.set_axis(columns, axis=1).rename_axis(index="species")
