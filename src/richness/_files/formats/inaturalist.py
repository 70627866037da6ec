"""Read iNaturalist's export, in which an observation is one record without a count."""

from __future__ import annotations

import pandas as pd

from richness._base.problems import leave_out
from richness._files.formats import _records
from richness._files.options import Options
from richness._tables.reading import format_info, names

_DISTINCTIVE_HEADINGS = ("quality_grade", "iconic_taxon_name", "species_guess")


def from_table(table: pd.DataFrame, options: Options) -> pd.DataFrame | None:
    if not any(
        _records.has_columns(table, "scientific_name", heading) for heading in _DISTINCTIVE_HEADINGS
    ):
        return None
    if any(map(names.is_count, table.columns)):
        return None
    is_named = table["scientific_name"].notna()
    if not is_named.all():
        leave_out(["(blank)"], "not identified")
    return format_info.attach(
        table[is_named].reset_index(drop=True),
        format="an iNaturalist export, in which an observation counts as one",
        species="scientific_name",
        accepted=_records.first_filled_column(table, ["taxon_species_name"]),
        count=False,
    )
