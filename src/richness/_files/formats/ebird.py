"""eBird's personal export and basic data set: a checklist is a sample, and X is present."""

from __future__ import annotations

import posixpath

import pandas as pd

from richness._files import delimited
from richness._files.formats import _records
from richness._files.options import Options
from richness._files.unpacking import Folder
from richness._tables.reading import format_info

_BASIC = "SAMPLING EVENT IDENTIFIER", "SCIENTIFIC NAME", "OBSERVATION COUNT"
_PERSONAL = "Submission ID", "Scientific Name", "Count"
_GROUP, _COPY = "GROUP IDENTIFIER", "shared_copy"


def of_table(
    table: pd.DataFrame, options: Options, checklists: pd.DataFrame | None = None
) -> pd.DataFrame | None:
    headings = next((each for each in (_BASIC, _PERSONAL) if _records.has(table, *each)), None)
    if headings is None:
        return None
    sample, species, count = headings
    table = _records.with_presences(table, count, _records.words(table, count) == "x")
    if checklists is not None and _records.has(checklists, sample):
        table = _records.with_empty_samples(table, checklists, sample, count)
    if _records.first_filled(table, [_GROUP]):
        first = table.groupby(_GROUP)[sample].transform("first")
        table = table.assign(**{_COPY: first.notna() & (first != table[sample])})
    return format_info.attach(
        table,
        format="eBird records, in which a checklist is a sample and X is present",
        species=species,
        count=count,
        sample=sample,
        uncounted=_records.PRESENCE_ONLY,
        flags={_COPY: "repeat a checklist that was shared, which hides singletons, so drop them"},
    )


def of_folder(folder: Folder) -> pd.DataFrame | None:
    """The download of the basic data set may list all checklists, those without the birds too."""
    texts = [n for n in folder.names if posixpath.basename(n).startswith("ebd_") and ".txt" in n]
    records = [name for name in texts if "_sampling" not in name and "_unvetted" not in name]
    if len(records) != 1:
        return None
    checklists = next((delimited.plain(folder.open(n)) for n in texts if "_sampling" in n), None)
    return of_table(delimited.plain(folder.open(records[0])), folder.opener.options, checklists)
