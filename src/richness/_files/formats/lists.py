"""Read iNEXT's lists: a line for each assemblage, with its name and then its species' counts."""

from __future__ import annotations

from collections.abc import Callable
from itertools import takewhile
from typing import NamedTuple

import numpy as np
import pandas as pd

from richness._base.problems import TableError
from richness._files.cell_grid import Grid, is_number
from richness._files.options import Options
from richness._files.units_row import as_frequencies
from richness._tables.reading import format_info, names, taxa


class _List(NamedTuple):
    name: str
    counts: list[int]


def from_grid(
    first_rows: Grid, all_rows: Callable[[], Grid], options: Options
) -> pd.DataFrame | None:
    is_declared = options.format == "lists"
    may_guess = options.format is None and options.header is None
    if not (is_declared or (may_guess and _look_like_lists(first_rows))):
        return None
    lists = _parse_lists(all_rows())
    if lists is None:
        if is_declared:
            raise TableError("Each list is a line of a name and then whole numbers.")
        return None
    labels = [each.name or str(number) for number, each in enumerate(lists, 1)]
    if len(set(labels)) < len(labels):
        if is_declared:
            raise TableError("Each list needs a name of its own.")
        return None

    has_units = options.first_row == "units"
    first_species = 1 if has_units else 0
    columns = [pd.Series(each.counts[first_species:], dtype="int64") for each in lists]
    table = pd.concat(columns, axis=1).fillna(0).astype("int64")
    table = table.set_axis(pd.Index(labels, name="sample"), axis=1).rename_axis(index="species")
    if has_units:
        table = as_frequencies(table, [each.counts[0] for each in lists])
    start_with_largest = all(each.counts[0] >= max(2, *each.counts) for each in lists)
    return format_info.attach(
        table,
        format="lists as iNEXT takes them, each line an assemblage",
        apart="sample",
        unmatched=True,
        may_start_with_units=options.first_row is None and start_with_largest,
    )


def _look_like_lists(first_rows: Grid) -> bool:
    """Whether the rows are named lists, rather than a table whose rows end in blanks.

    Such a table has species' names, or zeros, or more rows than columns.
    """
    if is_number(first_rows.cells[0, 0]):
        return False
    lists = _parse_lists(first_rows)
    if not lists or not _are_named_and_have_several_counts(lists):
        return False
    if len(lists) == 1:
        return len(lists[0].counts) > 2
    lengths = {len(each.counts) for each in lists}
    labels = [each.name for each in lists]
    if len(lengths) < 2 or names.is_usual(labels[0]) or taxa.species_likeness(labels) > 0.5:
        return False
    has_zeros = any(0 in each.counts for each in lists)
    if first_rows.sep != " " and (max(lengths) <= len(lists) or has_zeros):
        return False
    are_descending = all((np.diff(each.counts[1:]) <= 0).all() for each in lists)
    return are_descending or len(lengths) > len(lists) / 2


def _parse_lists(grid: Grid) -> list[_List] | None:
    """None if any row is not an optional name followed by whole numbers."""
    lists = []
    for row in grid.cells:
        cells = row[: np.flatnonzero(row != "")[-1] + 1].tolist()
        name_parts = list(takewhile(lambda cell: not cell.isdecimal(), cells))
        counts = cells[len(name_parts) :]
        if not counts or not all(cell.isdecimal() and len(cell) < 16 for cell in counts):
            return None
        lists.append(_List(" ".join(name_parts), [*map(int, counts)]))
    has_repeated_names = len({each.name for each in lists}) < len(lists)
    if grid.sep == " " and has_repeated_names and _are_named_and_have_several_counts(lists):
        # The first number is part of the name, as in "Plot 1 46 22".
        return [_List(f"{name} {counts[0]}", counts[1:]) for name, counts in lists]
    return lists


def _are_named_and_have_several_counts(lists: list[_List]) -> bool:
    return all(each.name and len(each.counts) > 1 for each in lists)
