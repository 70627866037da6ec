"""Name a table's axes as far as its file shows the layout."""

from __future__ import annotations

import re
from typing import Any

import pandas as pd

from richness._base.problems import leave_out
from richness._files.detect_layout import count_columns, detector_of, plan_of
from richness._tables.reading import names, spellings
from richness._tables.reading.column_kinds import are_records, latin_column
from richness._tables.reading.detection import Detector
from richness._tables.reading.fields import Field, Fields, Side

_CHECKED = 20_000


def name(table: pd.DataFrame) -> pd.DataFrame:
    if detector_of(table).fields.named(names.is_species, "index"):
        return _with_species_column(table)
    return _without_species_column(table)


def _with_species_column(table: pd.DataFrame) -> pd.DataFrame:
    if table.columns[0] == "" or _is_serial(table):
        table = table.iloc[:, 1:]
    detector = detector_of(table)
    species, plan = detector.fields.named(names.is_species, "index"), plan_of(detector)
    if len(species) != 1 or plan is None or plan.long or not count_columns(detector):
        return table
    if detector.fields.values(species[0]).dropna().duplicated().any():
        return table
    return table.set_index(species[0].name).rename_axis(columns="sample")


def _is_serial(table: pd.DataFrame) -> bool:
    """Whether the first column only numbers the rows. If so, it is reported as left out."""
    first, heading = table.iloc[:, 0], table.columns[0]
    is_label = names.is_usual(heading) or names.is_identifier(heading)
    if table.shape[1] < 2 or first.dtype.kind != "i" or is_label:
        return False
    if re.fullmatch(r"#|no\.?|nr\.?|s\.?\s?no\.?|serial|row", str(heading), re.IGNORECASE):
        is_serial, message = first.is_unique and first.is_monotonic_increasing, ""
    else:
        is_serial = len(table) >= 4 and first.tolist() == list(range(1, len(table) + 1))
        message = f"The first column, which runs from 1 to {len(table)}, was not read as counts."
    leave_out([heading] * is_serial, "numbers the rows", message)
    return is_serial


def _without_species_column(table: pd.DataFrame) -> pd.DataFrame:
    first, heading = table.iloc[:, 0], table.columns[0]
    if table.shape[1] == 1 and _is_text(first):
        return table.set_axis(["species"], axis=1)
    detector = detector_of(table)
    has_places = bool(detector.fields.named(names.is_place, "index"))
    if _may_be_records(detector, has_places):
        return table
    has_labels = table.shape[1] > 1 and (
        (names.describes_survey(heading) and 0 in detector.fields.notable)
        or _is_text(first)
        or _is_serial(table)
    )
    species_in: Side | None = "columns" if has_places and table.shape[1] > 1 else None
    if has_labels and (first.is_unique or not has_places):
        table = table.iloc[:, 1:].set_axis(
            pd.Index(first, name=heading if isinstance(heading, str) and heading else None)
        )
    species_in = species_in or detector_of(table).side_of_species()
    if species_in == "columns":
        return table.rename_axis(columns="species")
    if species_in == "index" or table.shape[1] == 1:
        table = (
            table.set_axis(["count"], axis=1)
            if table.columns.equals(pd.RangeIndex(1, 2))
            else table.rename_axis(columns="sample")
        )
        return table.rename_axis(index="species")
    return table


def _may_be_records(detector: Detector, has_places: bool) -> bool:
    """Whose species column has an unusual name, or is missing. Their axes stay unnamed."""
    columns, table = detector.sorted_columns([]), detector.fields.frame
    counts = columns.names(count_columns(detector))
    if has_places and len(counts) == 1 and names.is_count(counts[0]):
        return True
    labels_rows = not has_places and table.iloc[:, 0].is_unique
    unknown = [
        i
        for i, (heading, dtype) in enumerate(table.dtypes.items())
        if dtype.kind not in "if" and heading != "" and not names.is_usual(heading)
        if i or not labels_rows
    ]
    latin = latin_column(columns)
    if latin and latin.position in unknown and are_records(columns):
        return True
    return bool(unknown) and len(counts) < 5


def _is_text(column: pd.Series[Any]) -> bool:
    """One typo among numbers does not make them labels."""
    if column.dtype.kind in "if":
        return False
    cells = column.dropna().astype(str)
    return column.name == "" or cells.str.fullmatch(r"0|[1-9]\d*(\.\d+)?").mean() <= 0.5


def check_spellings(table: pd.DataFrame) -> None:
    """The accessors do this too, but a user may first take the table apart."""
    fields = detector_of(table).fields
    species = [*fields.named(names.is_species, "index"), *fields.named(names.is_species, "columns")]
    for source in species:
        spellings.check_species(_distinct(fields, source).tolist())
    for source in fields.named(names.is_place, "index") + fields.named(names.is_place, "columns"):
        spellings.check_places(_distinct(fields, source))


def _distinct(fields: Fields, source: Field) -> pd.Index[Any]:
    """Of the first rows, since the accessors look at all."""
    labels: pd.Index[Any] = pd.Index(fields.values(source).array[:_CHECKED], name=source.name)
    return labels.dropna().unique()
