"""Read the input files of EstimateS.

A data set has a title line, a line with the numbers of species and samples, and then the cells.
The title line may end in a format code, and after that the numbers of rows and of columns that
hold labels. A batch file has several data sets.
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
from richness._files.cell_grid import Grid, is_number
from richness._files.find_header import TextTable
from richness._files.formats import _records
from richness._files.options import Options
from richness._tables.reading import format_info

_MARKER = re.compile(r"\*\w*(sample|individual)\w*\*", re.IGNORECASE)
"""A word in the title line, such as "*SampleSet*", that leaves no doubt about the format."""
_SET = "set"
"""The column that names each record's data set in a batch."""

# The format codes. Triplets are of species, sample and count, or of sample, species and count.
_SPECIES_IN_ROWS = 1
_SPECIES_IN_COLUMNS = 2
_SPECIES_FIRST_TRIPLETS = 3
_SAMPLE_FIRST_TRIPLETS = 4
_BIOTA = 5


class _Header(NamedTuple):
    """What the first two lines of a data set say."""

    title: str
    has_marker: bool
    format_code: int | None
    label_counts: list[int]
    """The numbers of rows and of columns that hold labels, as far as they are given."""
    species: int
    samples: int


def from_grid(
    first_rows: Grid, all_rows: Callable[[], Grid], options: Options
) -> pd.DataFrame | None:
    if options.format or options.header is not None or options.skip is not None:
        return None
    if len(first_rows.cells) < 3:
        return None
    first_cell = first_rows.cells[0, 0]
    if _MARKER.fullmatch(first_cell) and "multiple" in first_cell.lower():
        return _read_batch(all_rows(), options)
    header = _parse_header(first_rows)
    if header is None:
        return None
    table = _read_set(all_rows(), header, options)
    return None if table is None else format_info.attach(table, format="EstimateS")


def _parse_header(grid: Grid) -> _Header | None:
    """None if the first two rows are not those of a data set."""
    title = [text for text in grid.cells[0] if text]
    sizes = [text for text in grid.cells[1] if text]
    if not all(text.isdecimal() and len(text) < 10 for text in sizes) or is_number(title[0]):
        return None
    marker = next((i for i, text in enumerate(title) if _MARKER.fullmatch(text)), None)
    if marker is not None:
        codes = _parse_codes(title[marker + 1 :])
    else:
        final_numbers = list(takewhile(str.isdecimal, reversed(title[1:])))
        codes = _parse_codes(final_numbers[::-1])
        if len(sizes) != 2:
            return None
        if len(title) > 1:  # The first row may be the header of an ordinary table.
            has_two_columns = (grid.cells[2:22] != "").sum(axis=1).max() <= 2
            if has_two_columns or (not codes and grid.sep != " "):
                return None
    return _Header(
        title=" ".join(title[:marker]),
        has_marker=marker is not None,
        format_code=codes[0] if codes else None,
        label_counts=codes[1:],
        species=int(sizes[0]),
        samples=int(sizes[1]) if len(sizes) > 1 else 1,
    )


def _parse_codes(texts: list[str]) -> list[int]:
    """The format code and the numbers after it. The list is empty if the texts are not those."""
    if not 1 <= len(texts) <= 3 or texts[0] not in ("1", "2", "3", "4", "5"):
        return []
    if not all(text.isdecimal() and len(text) < 3 for text in texts):
        return []
    return [int(text) for text in texts]


def _read_set(grid: Grid, header: _Header, options: Options) -> pd.DataFrame | None:
    """None if the cells don't fit the header, and the file may be an ordinary table."""
    body, code = grid.rows(slice(2, None)).without_empty_columns(), header.format_code
    if code == _BIOTA and header.has_marker:
        raise TableError("EstimateS's format 5, of Biota, is not read. Export format 1 instead.")
    table = None
    if code in (_SPECIES_FIRST_TRIPLETS, _SAMPLE_FIRST_TRIPLETS):
        table = _read_triplets(body, header, options)
    elif code in (_SPECIES_IN_ROWS, _SPECIES_IN_COLUMNS):
        table = _read_matrix(body, header, options, species_in_rows=code == _SPECIES_IN_ROWS)

    # Between spaces, what looks like a format code may as well be the end of the title.
    is_code_certain = code is not None and (header.has_marker or grid.sep != " ")
    if not is_code_certain and table is None:
        table = _read_matrix(body, header, options, species_in_rows=True)
        if table is None:
            table = _read_matrix(body, header, options, species_in_rows=False)
    elif not is_code_certain and code != _SPECIES_IN_ROWS:
        without_code = _read_matrix(body, header, options, species_in_rows=True)
        if without_code is not None:
            warn(f"The {code} that ends the title was read as EstimateS's format code.")
    if table is not None:
        return table

    has_title_alone = code is None and (grid.cells[0] != "").sum() == 1
    if header.has_marker or (has_title_alone and body.cells.shape[1] > 2):
        raise refusal(
            "Line {} reads as EstimateS's {} species and {} samples, but {} rows of {} "
            "cells follow.\nCorrect it, or set {skip}.",
            grid.lines[1],
            header.species,
            header.samples,
            *body.cells.shape,
        )
    return None


def _read_matrix(
    body: Grid, header: _Header, options: Options, *, species_in_rows: bool
) -> pd.DataFrame | None:
    """None if the cells don't have the shape that the header gives."""
    if species_in_rows:
        rows, columns = header.species, header.samples
    else:
        rows, columns = header.samples, header.species
    label_rows, label_columns = body.cells.shape[0] - rows, body.cells.shape[1] - columns
    if not {label_rows, label_columns} <= {0, 1, *header.label_counts} or 0 in (rows, columns):
        return None
    headings: Any = [str(number) for number in range(1, columns + 1)]
    if label_rows:
        written = body.cells[label_rows - 1].tolist()
        # A row of headings that ends in a blank has no cells above the rows' labels.
        headings = written[label_columns:] if written[-1] else written[:columns]
    body = body.rows(slice(label_rows, None))
    counts = TextTable(None, replace(body, cells=body.cells[:, label_columns:]))
    table = column_types.to_frame(counts, options.decimal).set_axis(headings, axis=1)
    if label_columns:
        table = table.set_axis(pd.Index(body.cells[:, label_columns - 1].tolist()))
    if species_in_rows:
        return table.rename_axis(index="species", columns="sample")
    return table.rename_axis(index=None, columns="species")


def _read_triplets(body: Grid, header: _Header, options: Options) -> pd.DataFrame | None:
    """Read triplets up to the −1 that ends them, and add the empty samples, which they omit."""
    if body.cells.shape[1] - 3 not in (0, *header.label_counts):
        return None
    triplets = replace(body, cells=body.cells[:, -3:])
    start = next((i for i, row in enumerate(triplets.cells[:20]) if is_number(row[2])), 0)
    stop = next(iter(np.flatnonzero(triplets.cells[:, 0] == "-1")), len(triplets.cells))
    if start >= stop:
        return None
    is_species_first = header.format_code == _SPECIES_FIRST_TRIPLETS
    keys = ["species", "sample"] if is_species_first else ["sample", "species"]
    records = TextTable([*keys, "count"], triplets.rows(slice(start, stop)))
    table = column_types.to_frame(records, options.decimal)
    if not header.has_marker and table.duplicated(keys).any():
        return None
    n_empty = header.samples - table["sample"].nunique()
    if n_empty < 0:
        raise TableError(
            f"The triplets name more than the {header.samples} samples of their header."
        )
    options.check_cells(n_empty, 30)  # An added sample takes the memory of about 30 cells.
    used = set(table["sample"].astype(str))
    unused = [str(i) for i in range(1, header.samples + 1) if str(i) not in used][:n_empty]
    if not unused:
        return table
    return _records.with_empty_samples(table, pd.DataFrame({"sample": unused}), "sample", "count")


def _read_batch(grid: Grid, options: Options) -> pd.DataFrame:
    """Read all data sets into long records, with a column that names each one's set."""
    starts = [
        row
        for row in range(1, len(grid.cells))
        if any(map(_MARKER.fullmatch, grid.cells[row, :12]))
    ]
    sets: dict[str, pd.DataFrame] = {}
    has_numbered_species = False
    for start, stop in pairwise([*starts, len(grid.cells)]):
        part = grid.rows(slice(start, stop)).without_empty_columns()
        header = _parse_header(part) if stop - start > 2 else None
        table = _read_set(part, header, options) if header else None
        if header is None or table is None:
            raise TableError(f"The set at line {grid.lines[start]} lacks its sizes or its cells.")
        if header.title in sets:
            raise TableError(f"Two sets have the title {show(header.title)}. Rename one.")
        records = _as_records(table)
        sets[header.title] = records
        if records["species"].dropna().astype(str).str.isdecimal().all():
            has_numbered_species = True
    if not sets:
        raise TableError("This EstimateS batch has no sets.")
    return format_info.attach(
        pd.concat(sets, names=[_SET]).reset_index(_SET).reset_index(drop=True),
        format="an EstimateS batch, each set an assemblage",
        apart=_SET,
        unmatched=has_numbered_species,
    )


def _as_records(table: pd.DataFrame) -> pd.DataFrame:
    """Turn a matrix into records. Triplets are records already."""
    if table.columns.name is None:
        return table
    if table.columns.name == "species":
        table = table.T
    species, samples = _numbered_from_one(table.index), _numbered_from_one(table.columns)
    return pd.DataFrame(
        {
            "species": species.astype(str).repeat(len(samples)),
            "sample": np.tile(samples.astype(str), len(species)),
            "count": table.to_numpy().ravel(),
        }
    )


def _numbered_from_one(labels: pd.Index[Any]) -> pd.Index[Any]:
    return labels + 1 if isinstance(labels, pd.RangeIndex) else labels
