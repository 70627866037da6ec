"""iNEXT's lists: a line for each assemblage, with its name and then its species' counts."""

from __future__ import annotations

from collections.abc import Callable
from itertools import takewhile

import numpy as np
import pandas as pd

from richness._base.problems import TableError
from richness._files.cell_grid import Grid
from richness._files.find_header import is_number
from richness._files.options import Options
from richness._files.units_row import as_frequencies
from richness._tables.reading import format_info, names, taxa

Line = tuple[str, list[int]]


def of_grid(top: Grid, whole: Callable[[], Grid], options: Options) -> pd.DataFrame | None:
    is_told = options.format == "lists"
    if not is_told and (options.format or options.header is not None or not _look_like(top)):
        return None
    lines = _lines(whole())
    if lines is None:
        if is_told:
            raise TableError("Each list is a line of a name and then whole numbers.")
        return None
    labels = [name or str(i) for i, (name, _) in enumerate(lines, 1)]
    if len(set(labels)) < len(labels):
        if is_told:
            raise TableError("Each list needs a name of its own.")
        return None
    has_units = options.first_row == "units"
    columns = [pd.Series(counts[has_units:], dtype="int64") for _, counts in lines]
    table = pd.concat(columns, axis=1).fillna(0).astype("int64")
    table = table.set_axis(pd.Index(labels, name="sample"), axis=1).rename_axis(index="species")
    may_have = options.first_row is None and all(c[0] >= max(2, *c) for _, c in lines)
    return format_info.attach(
        as_frequencies(table, [counts[0] for _, counts in lines]) if has_units else table,
        format="lists as iNEXT takes them, each line an assemblage",
        apart="sample",
        unmatched=True,
        may_start_with_units=may_have,
    )


def _look_like(top: Grid) -> bool:
    """A table whose rows end in blanks has species' names, or zeros, or more rows than columns."""
    lines = _lines(top) if not is_number(top.cells[0, 0]) else None
    if not lines or not all(name and len(counts) > 1 for name, counts in lines):
        return False
    if len(lines) == 1:
        return len(lines[0][1]) > 2
    lengths = [len(counts) for _, counts in lines]
    labels = [name for name, _ in lines]
    if len(set(lengths)) < 2 or names.is_usual(labels[0]) or taxa.species_likeness(labels) > 0.5:
        return False
    if top.sep != " " and (max(lengths) <= len(lines) or min(min(c) for _, c in lines) == 0):
        return False
    is_sorted = all((np.diff(counts[1:]) <= 0).all() for _, counts in lines)
    return is_sorted or len(set(lengths)) > len(lines) / 2


def _lines(grid: Grid) -> list[Line] | None:
    found = []
    for row in grid.cells:
        cells = row[: np.flatnonzero(row != "")[-1] + 1].tolist()
        name = list(takewhile(lambda cell: not cell.isdecimal(), cells))
        counts = cells[len(name) :]
        if not counts or not all(cell.isdecimal() and len(cell) < 16 for cell in counts):
            return None
        found.append((" ".join(name), [*map(int, counts)]))
    is_numbered = grid.sep == " " and len({name for name, _ in found}) < len(found)
    if is_numbered and all(name and len(counts) > 1 for name, counts in found):  # "Plot 1 46 22"
        return [(f"{name} {counts[0]}", counts[1:]) for name, counts in found]
    return found
