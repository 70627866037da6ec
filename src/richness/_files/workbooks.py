"""A workbook's sheet as a grid."""

from __future__ import annotations

import datetime
import re
from typing import Any

import numpy as np

from richness._base.messages import MOST_VALUES, Option, any_of
from richness._base.problems import TableError, listing, needs, refusal
from richness._files import cell_grid, sheet_sizes
from richness._files.sheet_sizes import Merged
from richness._files.unpacking import Saved, damaged
from richness._tables.reading import names


def is_workbook(saved: Saved) -> bool:
    return saved.start(4) in (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def read(saved: Saved) -> cell_grid.Grid:
    options = saved.opener.options
    with needs("excel", "Reading a workbook"):
        from python_calamine import CalamineWorkbook
    with damaged("The workbook"):
        merged = sheet_sizes.check(saved)
        book = CalamineWorkbook.from_filelike(saved.rewound())
        sheets = {}
        for name in _wanted(book.sheet_names, options.sheet):
            sheet = book.get_sheet_by_name(name)
            if sheet.end:
                options.check_cells(sheet.end[0] + 1, sheet.end[1] + 1)
                cells = np.array(sheet.to_python(skip_empty_area=False), object)
                sheets[name] = _unmerged(cells, sheet.merged_cell_ranges or merged.get(name, []))
    # Beside a table, a sheet of notes is one column of text.
    tables = {
        name: cells
        for name, cells in sheets.items()
        if cells.shape[1] > 1 or not all(isinstance(cell, str) for cell in cells.flat)
    } or sheets
    if len(tables) > 1:
        advice = any_of(Option("sheet", name) for name in list(tables)[:MOST_VALUES])
        raise refusal("The workbook has {} sheets. Choose one with {}.", len(tables), advice)
    skip = options.skip or 0
    cells = next(iter(tables.values()), np.empty((0, 0), object))[skip:]
    return cell_grid.trimmed(np.frompyfunc(_as_text, 1, 1)(cells), skip, None)


def _wanted(sheets: list[str], sheet: str | int | None) -> list[str]:
    if sheet is None:
        return sheets
    if sheet not in sheets and sheet not in range(len(sheets)):
        raise TableError(f"There is no sheet {sheet!r}. The sheets are {listing(sheets)}.")
    return [sheet if isinstance(sheet, str) else sheets[sheet]]


def _unmerged(cells: Any, merged: Merged) -> Any:
    """A label holds for all the rows that it is merged over. A count must not be repeated."""
    is_used = (cells != "").any(axis=1)  # A whole record may be merged over two rows.
    for (top, left), (bottom, _) in merged:
        if top < min(bottom, len(cells) - 1) and left < cells.shape[1]:
            above, beside = cells[: min(top, 20), left], cells[top + 1, left + 1 : left + 20]
            is_label = not _is_number(cells[top, left]) or any(map(names.describes_survey, above))
            leads = left == 0 or any(cell != "" and not _is_number(cell) for cell in beside)
            if is_label or (leads and not any(map(names.is_count, above))):
                rows = top + np.flatnonzero(is_used[top : bottom + 1])
                cells[rows, left] = cells[top, left]
    return cells


def _is_number(cell: object) -> bool:
    return bool(cell_grid.NUMERIC.fullmatch(_as_text(cell)))


def _as_text(cell: object) -> str:
    if isinstance(cell, datetime.datetime) and cell.time() == datetime.time():
        cell = cell.date()
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    if isinstance(cell, float) and re.fullmatch(r"-?\d{1,3}\.\d{3}", str(cell)):
        return f"{cell}0"  # A sheet's own numbers have no thousands mark.
    return str(cell)
