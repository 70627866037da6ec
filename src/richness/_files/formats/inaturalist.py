"""iNaturalist's export: an observation is one record, without a number."""

from __future__ import annotations

import pandas as pd

from richness._base.problems import leave_out
from richness._files.formats import _records
from richness._files.options import Options
from richness._tables.reading import format_info, names

_MARKS = ("quality_grade", "iconic_taxon_name", "species_guess")


def of_table(table: pd.DataFrame, options: Options) -> pd.DataFrame | None:
    if not any(_records.has(table, "scientific_name", mark) for mark in _MARKS):
        return None
    if any(map(names.is_count, table.columns)):
        return None
    is_named = table["scientific_name"].notna()
    leave_out(["(blank)"] * (not is_named.all()), "not identified")
    return format_info.attach(
        table[is_named].reset_index(drop=True),
        format="an iNaturalist export, in which an observation counts as one",
        species="scientific_name",
        accepted=_records.first_filled(table, ["taxon_species_name"]),
        count=False,
    )
