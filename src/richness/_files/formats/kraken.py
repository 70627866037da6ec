"""Kraken's report: a line for each clade, with its reads. Only the species' lines are counted."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from richness._base.problems import TableError, leave_out
from richness._files import column_types
from richness._files.cell_grid import Grid
from richness._files.find_header import Framed, is_number
from richness._files.options import Options
from richness._tables.reading import format_info

_RANK = re.compile(r"[URDKPCOFGS]\d*|-")
_LINEAGE = re.compile(r"[a-z]__?[^|]+(\|[a-z]__?[^|]+)*")
"""The form that Kraken shares with MetaPhlAn."""


def of_grid(top: Grid, whole: Callable[[], Grid], options: Options) -> pd.DataFrame | None:
    if options.format:
        return None
    start = next(
        (i for i, row in enumerate(top.cells[:9]) if _is_clade(row) or _is_lineage(row)), None
    )
    if start is None:
        return None
    rows = top.cells[start : start + 20]
    if all(map(_is_clade, rows)):
        cells = whole().cells[start:]
        cells, header = cells[cells[:, -3] == "S"][:, [-1, -2, 1]], ["species", "tax ID", "reads"]
    elif all(map(_is_lineage, rows)) and any("|" in name for name in rows[:, 0]):
        cells, above = _species_of(whole().cells[start:]), top.cells[start - 1, 1:].tolist()
        samples = above if start and all(above) else [*map(str, range(1, rows.shape[1]))]
        header = ["species", *(["reads"] if len(samples) == 1 else samples)]
    else:
        return None
    if not len(cells):
        if header[1] != "tax ID":
            return None  # A table of genera or the like.
        raise TableError("This Kraken report has no line of a species.")
    leave_out(["other ranks"], "their reads are not of one species, or are counted in it")
    table = column_types.typed(Framed(header, Grid(cells, range(len(cells)), "\t")), ".")
    how = "a Kraken report, with the reads of each species and all below it"
    if header[-1] == "reads":
        return format_info.attach(table, format=how, species="species", count="reads")
    wide = table.iloc[:, 1:].set_axis(pd.Index(table.iloc[:, 0])).rename_axis(columns="sample")
    return format_info.attach(wide, format=how)


def _is_clade(row: Any) -> bool:
    if len(row) not in (6, 8) or not _RANK.fullmatch(row[-3]) or "." not in row[0]:
        return False
    return all(map(is_number, [*row[:-3], row[-2]]))


def _is_lineage(row: Any) -> bool:
    return len(row) > 1 and bool(_LINEAGE.fullmatch(row[0])) and all(map(is_number, row[1:]))


def _species_of(cells: Any) -> Any:
    """A bare epithet gets its genus."""
    parts = pd.Series(cells[:, 0], dtype=object).str.extract(r"(?:g__?([^|]+)\|)?\bs__?([^|]+)$")
    is_bare = parts[0].notna() & parts[1].str[:1].str.islower().eq(True)
    labels = parts[1].mask(is_bare, parts[0].fillna("") + " " + parts[1].fillna(""))
    return np.column_stack([labels.to_numpy(object), cells[:, 1:]])[labels.notna().to_numpy()]
