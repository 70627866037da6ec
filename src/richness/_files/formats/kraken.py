"""Read Kraken's report, which has a line for each clade. Only the species' lines are counted."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from richness._base.problems import TableError, leave_out
from richness._files import column_types
from richness._files.cell_grid import Grid, is_number
from richness._files.find_header import TextTable
from richness._files.options import Options
from richness._tables.reading import format_info

_RANK = re.compile(r"[URDKPCOFGS]\d*|-")
_LINEAGE = re.compile(r"[a-z]__?[^|]+(\|[a-z]__?[^|]+)*")
"""A lineage as MetaPhlAn writes it, which Kraken can do too."""

# A standard report has six or eight columns. These are the same in both.
_READS_COLUMN, _RANK_COLUMN, _TAX_ID_COLUMN, _NAME_COLUMN = 1, -3, -2, -1


def from_grid(
    first_rows: Grid, all_rows: Callable[[], Grid], options: Options
) -> pd.DataFrame | None:
    if options.format:
        return None
    starts = (i for i, row in enumerate(first_rows.cells[:9]) if _is_clade(row) or _is_lineage(row))
    start = next(starts, None)
    if start is None:
        return None
    rows = first_rows.cells[start : start + 20]
    if all(map(_is_clade, rows)):
        cells = all_rows().cells[start:]
        species = cells[cells[:, _RANK_COLUMN] == "S"]
        if not len(species):
            raise TableError("This Kraken report has no line of a species.")
        columns = [_NAME_COLUMN, _TAX_ID_COLUMN, _READS_COLUMN]
        return _to_frame(species[:, columns], ["species", "tax ID", "reads"])
    if all(map(_is_lineage, rows)) and any("|" in lineage for lineage in rows[:, 0]):
        species = _species_rows(all_rows().cells[start:])
        if not len(species):
            return None  # A table of genera or the like.
        return _to_frame(species, ["species", *_sample_names(first_rows, start)])
    return None


def _sample_names(first_rows: Grid, start: int) -> list[str]:
    """The headings of the columns of reads, in a table of lineages that begins at row `start`."""
    width = first_rows.cells.shape[1]
    if width == 2:
        return ["reads"]
    if start > 0 and all(first_rows.cells[start - 1, 1:]):
        return list(first_rows.cells[start - 1, 1:])
    return [str(number) for number in range(1, width)]


def _to_frame(cells: Any, header: list[str]) -> pd.DataFrame:
    leave_out(["other ranks"], "their reads are not of one species, or are counted in it")
    table = column_types.to_frame(TextTable(header, Grid(cells, range(len(cells)), "\t")), ".")
    description = "a Kraken report, with the reads of each species and all below it"
    if header[-1] == "reads":
        return format_info.attach(table, format=description, species="species", count="reads")
    wide = table.iloc[:, 1:].set_axis(pd.Index(table.iloc[:, 0])).rename_axis(columns="sample")
    return format_info.attach(wide, format=description)


def _is_clade(row: Any) -> bool:
    """Whether this is a line of a standard report, which starts with a percentage."""
    if len(row) not in (6, 8) or not _RANK.fullmatch(row[_RANK_COLUMN]) or "." not in row[0]:
        return False
    return all(map(is_number, [*row[:_RANK_COLUMN], row[_TAX_ID_COLUMN]]))


def _is_lineage(row: Any) -> bool:
    return len(row) > 1 and bool(_LINEAGE.fullmatch(row[0])) and all(map(is_number, row[1:]))


def _species_rows(cells: Any) -> Any:
    """The rows whose lineage ends in a species, with its name. A bare epithet gets its genus."""
    parts = pd.Series(cells[:, 0], dtype=object).str.extract(r"(?:g__?([^|]+)\|)?\bs__?([^|]+)$")
    genus, species = parts[0], parts[1]
    is_epithet = genus.notna() & species.str[:1].str.islower().eq(True)
    labels = species.mask(is_epithet, genus.fillna("") + " " + species.fillna(""))
    return np.column_stack([labels.to_numpy(object), cells[:, 1:]])[labels.notna().to_numpy()]
