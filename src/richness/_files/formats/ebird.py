"""Read eBird's personal export or basic data set. A checklist is a sample, and X means present."""

from __future__ import annotations

import posixpath

import pandas as pd

from richness._files import delimited
from richness._files.formats import _records
from richness._files.options import Options
from richness._files.unpacking import Folder
from richness._tables.reading import format_info

# The headings of the sample, the species and the count.
_BASIC_DATA_SET = "SAMPLING EVENT IDENTIFIER", "SCIENTIFIC NAME", "OBSERVATION COUNT"
_PERSONAL_EXPORT = "Submission ID", "Scientific Name", "Count"

_GROUP = "GROUP IDENTIFIER"
_SHARED_COPY = "shared_copy"
"""The added column that marks the records of all but the first checklist of a group."""


def from_table(
    table: pd.DataFrame, options: Options, checklists: pd.DataFrame | None = None
) -> pd.DataFrame | None:
    if _records.has_columns(table, *_BASIC_DATA_SET):
        sample, species, count = _BASIC_DATA_SET
    elif _records.has_columns(table, *_PERSONAL_EXPORT):
        sample, species, count = _PERSONAL_EXPORT
    else:
        return None
    table = _records.with_presences(table, count, _records.lowercase_column(table, count) == "x")
    if checklists is not None and _records.has_columns(checklists, sample):
        table = _records.with_empty_samples(table, checklists, sample, count)
    if _records.first_filled_column(table, [_GROUP]):
        first = table.groupby(_GROUP)[sample].transform("first")
        table = table.assign(**{_SHARED_COPY: first.notna() & (first != table[sample])})
    return format_info.attach(
        table,
        format="eBird records, in which a checklist is a sample and X is present",
        species=species,
        count=count,
        sample=sample,
        uncounted=_records.PRESENCE_ONLY,
        flags={
            _SHARED_COPY: "repeat a checklist that was shared, which hides singletons, so drop them"
        },
    )


def from_folder(folder: Folder) -> pd.DataFrame | None:
    """Read a download of the basic data set, whose sampling file may list empty checklists too."""
    paths = [
        path
        for path in folder.names
        if posixpath.basename(path).startswith("ebd_") and ".txt" in path
    ]
    record_paths = [path for path in paths if "_sampling" not in path and "_unvetted" not in path]
    sampling_paths = [path for path in paths if "_sampling" in path]
    if len(record_paths) != 1:
        return None
    checklists = None
    if sampling_paths:
        checklists = delimited.read_standard_table(folder.open(sampling_paths[0]))
    records = delimited.read_standard_table(folder.open(record_paths[0]))
    return from_table(records, folder.options, checklists)
