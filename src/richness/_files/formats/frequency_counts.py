"""SpadeR's frequency counts: 1, f1, 2, f2 and so on. For incidence data, the samples come first."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
import pandas as pd

from richness._base.messages import Option, say
from richness._base.problems import TableError, warn
from richness._files.cell_grid import Grid
from richness._files.options import Options
from richness._files.units_row import as_frequencies
from richness._tables.containers.tallies import from_frequency_counts
from richness._tables.reading import format_info, names

_SURE = 5
"""Pairs. In a list of abundances, so many seldom rise by chance."""


def of_grid(top: Grid, whole: Callable[[], Grid], options: Options) -> pd.DataFrame | None:
    is_told = options.format == "frequency_counts"
    if not is_told and (options.format or options.header or not _look_like(top)):
        return None
    cells = whole().cells
    cells = cells if cells[0, 0].isdecimal() else cells[1:]
    texts = cells[cells != ""].tolist()
    if not all(text.isdecimal() and len(text) < 16 for text in texts) or len(texts) < 2:
        if is_told:
            raise TableError("Frequency counts are whole numbers in pairs: 1, f1, 2, f2 and so on.")
        return None
    values = np.array([*map(int, texts)])
    units, (times, species) = values[: len(values) % 2], values[len(values) % 2 :].reshape(-1, 2).T
    if is_told and len(set(times)) < len(times):
        raise TableError("Frequency counts name each frequency once: 1, f1, 2, f2 and so on.")
    if not is_told:
        rises = len(times) > 2 and times[0] in (1, 2) and (np.diff(times) > 0).all()
        is_sorted = (np.diff(values[len(units) :]) >= 0).all()
        if not rises or is_sorted or (units < times[-1]).any():
            return None
        _doubt(is_read := len(times) >= _SURE and cells.shape[1:] != (2,) and times[0] == 1)
        if not is_read:
            return None
    options.check_cells(int(species.sum(dtype=float)), 10)
    counts = from_frequency_counts(dict(zip(times.tolist(), species.tolist(), strict=True)))
    table = counts.rename_axis("species").to_frame("count")
    table = as_frequencies(table, units.tolist()) if len(units) else table
    return format_info.attach(table, format="frequency counts, as SpadeR takes them")


def _look_like(top: Grid) -> bool:
    rows, columns = top.cells.shape
    first = top.cells[0, 0]
    return bool(
        (rows == 1 or columns <= 2)
        if first.isdecimal()
        else columns == 1 and not names.is_usual(first)
    )


def _doubt(is_read: bool) -> None:
    counts, plain = Option("format", "frequency_counts"), Option("format", "table")
    warn(
        say(
            "The numbers {} as SpadeR's frequency counts: 1, f1, 2, f2 and so on. If they are, set "
            "{}, and if each is one species' count, {}.",
            "were read" if is_read else "were not read, but could be meant,",
            counts,
            plain,
        )
    )
