"""Recognize the first row of SpadeR's and iNEXT's incidence frequencies: the numbers of samples."""

from __future__ import annotations

import numpy as np
import pandas as pd

from richness._base.problems import TableError, listing, refusal
from richness._counts.arrays import Array
from richness._files.detect_layout import DetectedTable
from richness._tables.reading import format_info, names

_FIRST_ROW_NUMBERS = ("0", "1")
_BLANK_LABELS = ("nan", "None")


def move_units_to_columns(detected: DetectedTable, first_row: str | None) -> DetectedTable:
    """If the first row holds the numbers of samples, make it a level of the columns."""
    table = detected.table
    species = detected.fields.named(names.is_species, "index")
    if names.is_species(table.columns.name) or any(field.is_column for field in species):
        if first_row == "units":
            raise refusal("{first_row:units} takes a table with a row for each species.")
        return detected
    if first_row == "species" or (first_row is None and not _has_label_for_units(table)):
        return detected

    counts = table.iloc[:, detected.detector.column_kinds().numeric_counts()]
    if first_row is None and not _detect_units(table, counts):
        return detected
    if counts.empty or np.isnan(_first_row(counts)).any():
        raise TableError("The first row must give the number of samples for every column.")
    frequencies = as_frequencies(counts.iloc[1:], counts.iloc[0].tolist())
    if isinstance(table.index, pd.RangeIndex):  # Lists of unequal length end in blanks.
        frequencies = frequencies.where(frequencies.bfill().notna(), 0)
    return DetectedTable(frequencies)


def as_frequencies(counts: pd.DataFrame, units: list[int]) -> pd.DataFrame:
    """Add each column's number of samples to its label, in a level `units`."""
    columns = pd.MultiIndex.from_arrays([counts.columns, units], names=["sample", "units"])
    return counts.set_axis(columns, axis=1).rename_axis(index="species")


def _has_label_for_units(table: pd.DataFrame) -> bool:
    """Whether rows follow a first row that is labelled as units, or only numbered, or blank."""
    if len(table) < 2:
        return False
    label = table.index[0]
    return names.is_units(label) or str(label) in (*_FIRST_ROW_NUMBERS, *_BLANK_LABELS)


def _detect_units(table: pd.DataFrame, counts: pd.DataFrame) -> bool:
    """Whether the first row holds the numbers of samples. Raises if that is ambiguous.

    A plain descending list could start with either. That is noted in the table's `attrs`.
    """
    if counts.empty:
        return False
    label, first = table.index[0], _first_row(counts)
    is_whole = np.floor(first) == first
    is_largest = ((first >= counts.max().to_numpy(float)) & (first >= 2) & is_whole).all()
    is_labelled = names.is_units(label) or (is_largest and pd.isna(label))
    if not is_labelled:
        is_bare_numbers = str(label) in _FIRST_ROW_NUMBERS and counts.shape[1] == table.shape[1]
        if not (is_largest and is_bare_numbers):
            return False
        if not (counts.diff() > 0).any(axis=None):
            format_info.attach(table, may_start_with_units=True)
            return False

    if len(first) > 1 and (np.diff(first) == 1).all() and names.may_label_serial_numbers(label):
        doubt = "may only number the samples (if so, delete it)"
    elif not is_largest:
        doubt = f"is labelled {label!r}, but is not the largest"
    elif not is_labelled:
        doubt = "is the largest"
    else:
        return True
    raise refusal(
        "The first row, {}, {}. It could be the number of samples, as in SpadeR "
        "and iNEXT, or a species.\nSet {first_row:units} or {first_row:species}.",
        listing(counts.iloc[0]),
        doubt,
    )


def _first_row(counts: pd.DataFrame) -> Array:
    return counts.iloc[:1].to_numpy(float).ravel()
