"""EstimateS: a title, the numbers of species and samples, and the cells. A batch has several such.

The title line may give the format: 1 has the species in rows and 2 in columns, 3 has triplets of
species, sample and count, and 4 of sample, species and count. After it come the numbers of rows
and of columns that hold labels.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise, takewhile
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from richness._base.problems import TableError, refusal, show, warn
from richness._files import column_types
from richness._files.cell_grid import Grid
from richness._files.find_header import Framed, is_number, rows_of
from richness._files.formats import _records
from richness._files.options import Options
from richness._tables.reading import format_info

_MARK = re.compile(r"\*\w*(sample|individual)\w*\*", re.IGNORECASE)
_SET = "set"


class _Header(NamedTuple):
    title: str
    codes: list[int]
    """The format, and the rows and columns of labels, as far as they are given."""
    species: int
    samples: int
    is_marked: bool


def of_grid(top: Grid, whole: Callable[[], Grid], options: Options) -> pd.DataFrame | None:
    if options.format or options.header is not None or options.skip is not None:
        return None
    if len(top.cells) < 3:
        return None
    if _MARK.fullmatch(top.cells[0, 0]) and "multiple" in top.cells[0, 0].lower():
        return _batch(whole(), options)
    header = _header(top)
    table = _set(whole(), header, options) if header else None
    return None if table is None else format_info.attach(table, format="EstimateS")


def _header(grid: Grid) -> _Header | None:
    title, sizes = ([text for text in row if text] for row in grid.cells[:2])
    if not all(text.isdecimal() and len(text) < 10 for text in sizes) or is_number(title[0]):
        return None
    mark = next((i for i, text in enumerate(title) if _MARK.fullmatch(text)), None)
    rest = (
        title[mark + 1 :] if mark is not None else [*takewhile(str.isdecimal, title[:0:-1])][::-1]
    )
    has_codes = len(rest) <= 3 and all(text.isdecimal() and len(text) < 3 for text in rest)
    codes = [*map(int, rest)] if has_codes and rest and rest[0] in ["1", "2", "3", "4", "5"] else []
    if mark is None and (len(sizes) != 2 or (len(title) > 1 and not codes and grid.sep != " ")):
        return None
    if mark is None and len(title) > 1 and (grid.cells[2:22] != "").sum(axis=1).max() <= 2:
        return None
    name = " ".join(title[:mark])
    return _Header(name, codes, int(sizes[0]), int([*sizes, 1][1]), mark is not None)


def _set(grid: Grid, header: _Header, options: Options) -> pd.DataFrame | None:
    body, code = rows_of(grid, slice(2, None)), header.codes[0] if header.codes else None
    if code == 5 and header.is_marked:
        raise TableError("EstimateS's format 5, of Biota, is not read. Export format 1 instead.")
    table = _triplets(body, header, options) if code in (3, 4) else None
    if code in (1, 2):
        table = _matrix(body, header, code == 1, options)
    # Among spaces, a number may as well be the end of the title.
    is_sure = code is not None and (header.is_marked or grid.sep != " ")
    for by_rows in () if is_sure else (True, False):
        if table is None:
            table = _matrix(body, header, by_rows, options)
        elif by_rows and code and code > 1 and _matrix(body, header, True, options) is not None:
            warn(f"The {code} that ends the title was read as EstimateS's format code.")
    if table is not None:
        return table
    if header.is_marked or (
        not header.codes and body.cells.shape[1] > 2 and (grid.cells[0] != "").sum() == 1
    ):
        raise refusal(
            "Line {} reads as EstimateS's {} species and {} samples, but {} rows of {} "
            "cells follow.\nCorrect it, or set {skip}.",
            grid.lines[1],
            header.species,
            header.samples,
            *body.cells.shape,
        )
    return None


def _matrix(body: Grid, header: _Header, by_rows: bool, options: Options) -> pd.DataFrame | None:
    shape = (header.species, header.samples)[:: 1 if by_rows else -1]
    rows, columns = np.subtract(body.cells.shape, shape).tolist()
    if not {rows, columns} <= {0, 1, *header.codes[1:]} or 0 in shape:
        return None
    labels: Any = [str(i) for i in range(1, shape[1] + 1)]
    if rows:
        top = body.cells[rows - 1].tolist()
        labels = top[columns:] if top[-1] else top[: shape[1]]
    cells = replace(body, cells=body.cells[rows:, columns:], lines=body.lines[rows:])
    table = column_types.typed(Framed(None, cells), options.decimal).set_axis(labels, axis=1)
    if columns:
        table = table.set_axis(pd.Index(body.cells[rows:, columns - 1].tolist()))
    axes = ("species", "sample") if by_rows else (None, "species")
    return table.rename_axis(index=axes[0], columns=axes[1])


def _triplets(body: Grid, header: _Header, options: Options) -> pd.DataFrame | None:
    """They end in −1, and leave out the samples that held nothing."""
    if body.cells.shape[1] - 3 not in (0, *header.codes[1:]):
        return None
    cells = body.cells[:, -3:]
    start = next((i for i, row in enumerate(cells[:20]) if is_number(row[2])), 0)
    stop = next(iter(np.flatnonzero(cells[:, 0] == "-1")), len(cells))
    if start >= stop:
        return None
    keys = ["species", "sample"][:: 1 if header.codes[0] == 3 else -1]
    rows = replace(body, cells=cells[start:stop], lines=body.lines[start:stop])
    table = column_types.typed(Framed([*keys, "count"], rows), options.decimal)
    if not header.is_marked and table.duplicated(keys).any():
        return None
    if (missing := header.samples - table["sample"].nunique()) < 0:
        raise TableError(
            f"The triplets name more than the {header.samples} samples of their header."
        )
    options.check_cells(missing, 30)
    taken = set(table["sample"].astype(str))
    unused = [str(i) for i in range(1, header.samples + 1) if str(i) not in taken][:missing]
    if not unused:
        return table
    return _records.with_empty_samples(table, pd.DataFrame({"sample": unused}), "sample", "count")


def _batch(grid: Grid, options: Options) -> pd.DataFrame:
    """Long records, with each one's set."""
    starts = [i for i, row in enumerate(grid.cells[:, :12]) if i and any(map(_MARK.fullmatch, row))]
    sets: dict[str, pd.DataFrame] = {}
    is_labelled = True
    for start, stop in pairwise([*starts, len(grid.cells)]):
        part = rows_of(grid, slice(start, stop))
        header = _header(part) if stop - start > 2 else None
        table = _set(part, header, options) if header else None
        if header is None or table is None:
            raise TableError(f"The set at line {grid.lines[start]} lacks its sizes or its cells.")
        if header.title in sets:
            raise TableError(f"Two sets have the title {show(header.title)}. Rename one.")
        sets[header.title] = records = _as_records(table)
        is_labelled &= not records["species"].dropna().astype(str).str.isdecimal().all()
    if not sets:
        raise TableError("This EstimateS batch has no sets.")
    table = pd.concat(sets, names=[_SET]).reset_index(_SET).reset_index(drop=True)
    how = "an EstimateS batch, each set an assemblage"
    return format_info.attach(table, format=how, apart=_SET, unmatched=not is_labelled)


def _as_records(table: pd.DataFrame) -> pd.DataFrame:
    if table.columns.name is None:
        return table
    table = table.T if table.columns.name == "species" else table
    species, samples = (
        axis + 1 if isinstance(axis, pd.RangeIndex) else axis
        for axis in (table.index, table.columns)
    )
    return pd.DataFrame(
        {
            "species": species.astype(str).repeat(len(samples)),
            "sample": np.tile(samples.astype(str), len(species)),
            "count": table.to_numpy().ravel(),
        }
    )
