"""Write a plain table's layout into the DataFrame: name its axes, and drop its labelled totals.

The `Detector` says where the species are. All that is decided here is what a DataFrame never
needs: whether a file's first column holds the rows' labels.
"""

from __future__ import annotations

import re
from typing import Any

import pandas as pd

from richness._base.problems import leave_out
from richness._files import units_row
from richness._files.detect_layout import DetectedTable
from richness._tables.reading import drop_totals, names, spellings
from richness._tables.reading.counted_cells import CountedCells
from richness._tables.reading.fields import SIDES, Field, Fields

_ROWS_CHECKED_FOR_SPELLING = 20_000
_ROW_NUMBER_HEADING = re.compile(r"#|no\.?|nr\.?|s\.?\s?no\.?|serial|row", re.IGNORECASE)


def apply_layout(table: pd.DataFrame, first_row: str | None) -> pd.DataFrame:
    """Arrange a table of no known format, as far as its layout is unambiguous."""
    detected = DetectedTable(table)
    if detected.fields.named(names.is_species, "index"):
        detected = _move_species_to_index(detected)
    else:
        detected = _name_species_axis(detected)
    detected = _drop_labelled_totals(detected)
    detected = units_row.move_units_to_columns(detected, first_row)
    _check_spellings(detected.fields)
    return detected.table


def _move_species_to_index(detected: DetectedTable) -> DetectedTable:
    """If the table is wide and has each species once, make its column of species the index."""
    if detected.table.columns[0] == "" or _leave_out_row_numbers(detected.table):
        detected = DetectedTable(detected.table.iloc[:, 1:])
    species = detected.fields.named(names.is_species, "index")
    if len(species) != 1 or detected.plan is None or detected.plan.long:
        return detected
    if not detected.detector.column_kinds(detected.plan.species).numeric_counts():
        return detected
    if detected.fields.values(species[0]).dropna().duplicated().any():
        return detected
    return DetectedTable(detected.table.set_index(species[0].name).rename_axis(columns="sample"))


def _name_species_axis(detected: DetectedTable) -> DetectedTable:
    """In a table without a column named for species, name the axis that they lie along."""
    table = detected.table
    first_column, heading = table.iloc[:, 0], table.columns[0]
    if table.shape[1] == 1 and _holds_mostly_text(first_column):
        return DetectedTable(table.set_axis(["species"], axis=1))
    if detected.detector.may_be_long():
        return detected

    as_in_file = detected
    has_places = bool(detected.fields.named(names.is_place, "index"))
    if _starts_with_row_labels(detected) and (first_column.is_unique or not has_places):
        index_name = heading if isinstance(heading, str) and heading else None
        table = table.iloc[:, 1:].set_axis(pd.Index(first_column, name=index_name))
        detected = DetectedTable(table)
    # The detector takes a column of places as evidence only while the rows are numbered.
    species_side = (as_in_file if has_places else detected).detector.side_of_species()

    if species_side == "columns":
        return DetectedTable(table.rename_axis(columns="species"))
    if species_side is None and table.shape[1] != 1:
        return detected
    if table.columns.equals(pd.RangeIndex(1, 2)):  # One column, without a heading.
        return DetectedTable(table.set_axis(["count"], axis=1).rename_axis(index="species"))
    return DetectedTable(table.rename_axis(index="species", columns="sample"))


def _starts_with_row_labels(detected: DetectedTable) -> bool:
    """Whether the first column labels the rows, rather than holding counts."""
    table = detected.table
    if table.shape[1] < 2:
        return False
    if names.describes_survey(table.columns[0]) and 0 in detected.fields.known_columns:
        return True
    return _holds_mostly_text(table.iloc[:, 0]) or _leave_out_row_numbers(table)


def _leave_out_row_numbers(table: pd.DataFrame) -> bool:
    """If the first column only numbers the rows, report it as left out and return True."""
    column, heading = table.iloc[:, 0], table.columns[0]
    has_known_heading = names.is_usual(heading) or names.is_identifier(heading)
    if table.shape[1] < 2 or column.dtype.kind != "i" or has_known_heading:
        return False
    if _ROW_NUMBER_HEADING.fullmatch(str(heading)):
        numbers_rows = column.is_unique and column.is_monotonic_increasing
        message = ""
    else:
        numbers_rows = len(table) >= 4 and column.tolist() == list(range(1, len(table) + 1))
        message = f"The first column, which runs from 1 to {len(table)}, was not read as counts."
    if numbers_rows:
        leave_out([heading], "numbers the rows", message)
    return numbers_rows


def _holds_mostly_text(column: pd.Series[Any]) -> bool:
    """Whether a column holds labels. One typo among numbers does not make them labels."""
    if column.dtype.kind in "if":
        return False
    if column.name == "":
        return True
    is_number = column.dropna().astype(str).str.fullmatch(r"0|[1-9]\d*(\.\d+)?")
    return is_number.mean() <= 0.5


def _drop_labelled_totals(detected: DetectedTable) -> DetectedTable:
    """Drop the rows and columns whose labels mark them as totals or as descriptions.

    One that only adds up like a total stays, for the accessor to judge.
    """
    table, plan = detected.table, detected.plan
    if plan is None:
        return detected
    counted = CountedCells(detected.detector, plan)
    counted.drop_non_counts(labelled_only=True)
    dropped = set(plan.counts) - set(counted.columns)
    if not plan.long and counted.columns:
        totals = [i for i in detected.fields.known_columns if names.is_total(table.columns[i])]
        leave_out(table.columns[totals], drop_totals.LABELLED_AS_TOTAL)
        dropped.update(totals)
    if not dropped and counted.rows is None:
        return detected
    if dropped:
        table = table.iloc[:, [i for i in range(table.shape[1]) if i not in dropped]]
    if counted.rows is not None:
        table = table.iloc[counted.rows]
        if isinstance(detected.table.index, pd.RangeIndex):
            table = table.reset_index(drop=True)
    return DetectedTable(table)


def _check_spellings(fields: Fields) -> None:
    """Warn of labels that differ only in case or spacing.

    The accessors do so too, but a user may split the table before it reaches them.
    """
    for side in SIDES:
        for field in fields.named(names.is_species, side):
            spellings.check_species(_first_labels(fields, field).tolist())
    for side in SIDES:
        for field in fields.named(names.is_place, side):
            spellings.check_places(_first_labels(fields, field))


def _first_labels(fields: Fields, field: Field) -> pd.Index[Any]:
    """The distinct labels of the first rows. The accessors will look at the others."""
    values = fields.values(field).array[:_ROWS_CHECKED_FOR_SPELLING]
    labels: pd.Index[Any] = pd.Index(values, name=field.name)
    return labels.dropna().unique()
