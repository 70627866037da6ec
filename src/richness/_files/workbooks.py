"""Read one sheet of a workbook into a grid of text."""

from __future__ import annotations

import datetime
import re
from typing import Any

import numpy as np

from richness._base.messages import MOST_VALUES, Option, any_of
from richness._base.problems import TableError, listing, needs, refusal
from richness._files import cell_grid, sheet_sizes
from richness._files.sheet_sizes import MergedRanges
from richness._files.unpacking import ZIP_SIGNATURE, File, refuse_if_damaged
from richness._tables.reading import names

_XLS_SIGNATURE = b"\xd0\xcf\x11\xe0"


def is_workbook(file: File) -> bool:
    return file.first_bytes(4) in (ZIP_SIGNATURE, _XLS_SIGNATURE)


def read_sheet(file: File) -> cell_grid.Grid:
    """Read the sheet that the options name, or else the only one that holds a table."""
    sheets = _load_sheets(file)
    tables = {name: cells for name, cells in sheets.items() if not _is_notes(cells)} or sheets
    if len(tables) > 1:
        advice = any_of(Option("sheet", name) for name in list(tables)[:MOST_VALUES])
        raise refusal("The workbook has {} sheets. Choose one with {}.", len(tables), advice)
    skip = file.options.skip or 0
    cells = next(iter(tables.values()), np.empty((0, 0), object))[skip:]
    return cell_grid.from_cells(np.frompyfunc(_as_text, 1, 1)(cells), skip, None)


def _load_sheets(file: File) -> dict[str, Any]:
    """The cells of each chosen sheet that is not empty."""
    with needs("excel", "Reading a workbook"):
        from python_calamine import CalamineWorkbook
    sheets = {}
    with refuse_if_damaged("The workbook"):
        merged_in_ods = sheet_sizes.check_sizes(file)
        book = CalamineWorkbook.from_filelike(file.rewind())
        for name in _chosen_sheets(book.sheet_names, file.options.sheet):
            sheet = book.get_sheet_by_name(name)
            if sheet.end:
                last_row, last_column = sheet.end
                file.options.check_cells(last_row + 1, last_column + 1)
                cells = np.array(sheet.to_python(skip_empty_area=False), object)
                _fill_merged_labels(cells, sheet.merged_cell_ranges or merged_in_ods.get(name, []))
                sheets[name] = cells
    return sheets


def _is_notes(cells: Any) -> bool:
    """Whether a sheet is one column of text."""
    return cells.shape[1] <= 1 and all(isinstance(cell, str) for cell in cells.flat)


def _chosen_sheets(sheets: list[str], sheet: str | int | None) -> list[str]:
    if sheet is None:
        return sheets
    if sheet not in sheets and sheet not in range(len(sheets)):
        raise TableError(f"There is no sheet {sheet!r}. The sheets are {listing(sheets)}.")
    return [sheet if isinstance(sheet, str) else sheets[sheet]]


def _fill_merged_labels(cells: Any, merged: MergedRanges) -> None:
    """Copy a label into all the rows that it is merged over. A count must not be repeated."""
    is_filled_row = (cells != "").any(axis=1)  # A whole record may be merged over two rows.
    for (top, column), (bottom, _) in merged:
        spans_rows = top < min(bottom, len(cells) - 1) and column < cells.shape[1]
        if spans_rows and _is_merged_label(cells, top, column):
            rows = top + np.flatnonzero(is_filled_row[top : bottom + 1])
            cells[rows, column] = cells[top, column]


def _is_merged_label(cells: Any, row: int, column: int) -> bool:
    """Whether a merged cell holds a label: text, or a number that its heading or place explains."""
    above = cells[: min(row, 20), column]
    if not _is_number(cells[row, column]) or any(map(names.describes_survey, above)):
        return True
    if any(map(names.is_count, above)):
        return False
    to_the_right = cells[row + 1, column + 1 : column + 20]
    return column == 0 or any(cell != "" and not _is_number(cell) for cell in to_the_right)


def _is_number(cell: object) -> bool:
    return cell_grid.is_number(_as_text(cell))


def _as_text(cell: object) -> str:
    if isinstance(cell, datetime.datetime) and cell.time() == datetime.time():
        cell = cell.date()
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    if isinstance(cell, float) and re.fullmatch(r"-?\d{1,3}\.\d{3}", str(cell)):
        return f"{cell}0"  # A fourth decimal shows that the point does not group thousands.
    return str(cell)
