"""Check the sizes of a workbook's sheets before they are loaded, since empty cells take memory."""

from __future__ import annotations

import struct
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import IO, TypeAlias
from xml.parsers import expat

from richness._base.problems import refusal
from richness._files.options import Options
from richness._files.unpacking import File

MergedRanges: TypeAlias = list[tuple[tuple[int, int], tuple[int, int]]]
"""The row and column of the first and the last cell of each range, from 0."""

_COST_OF_A_CELL = 15
"""A workbook's cell takes about as much memory as this many cells of a text file."""
_SHARE_IF_NEARLY_EMPTY = 0.15
"""The share of the limit that applies to a sheet whose cells are nearly all empty."""
_XLSB_ROW = 0
_XLSB_CELLS_WITH_VALUES = range(2, 12)


@dataclass
class _SheetSize:
    """The size of a sheet so far, as its filled cells are met."""

    options: Options
    rows: int = 0
    columns: int = 0
    filled: int = 0
    stray: tuple[int, int] | None = None
    """The row and column of the last cell that lay far beyond all those before it."""

    def add(self, row: int, column: int, cells: int = 1) -> None:
        """Count filled cells that end at this row and column, from 1. Raises if over the limit."""
        self.filled += cells
        if row <= self.rows and column <= self.columns:
            return
        if row > 2 * self.rows + 1_000 or column > 2 * self.columns + 100:
            self.stray = row, column
        self.rows, self.columns = max(row, self.rows), max(column, self.columns)
        area = self.rows * self.columns
        limit: float = self.options.max_cells
        if area >= 200 * self.filled:
            limit *= _SHARE_IF_NEARLY_EMPTY
        if area * _COST_OF_A_CELL > limit:
            row, column = self.stray or (row, column)
            raise refusal(
                "With the cell {}{}, a sheet spans {:,} cells, of which {:,} are filled. That is "
                "over the limit for a workbook, which {max_cells} sets.\n"
                "If that cell was filled by mistake, delete it.",
                _column_letters(column),
                row,
                area,
                self.filled,
            )


def _column_letters(column: int) -> str:
    """Column 1 is "A", and column 27 is "AA"."""
    letters = ""
    while column > 0:
        column, letter = divmod(column - 1, 26)
        letters = chr(ord("A") + letter) + letters
    return letters


@lru_cache(2**14)
def _column_number(letters: str) -> int:
    """The inverse of `_column_letters`."""
    column = 0
    for letter in letters.upper():
        column = 26 * column + ord(letter) - ord("A") + 1
    return column


def check_sizes(file: File) -> dict[str, MergedRanges]:
    """Refuse a workbook that has too large a sheet.

    Returns the merged cells of an OpenDocument file by sheet, since calamine does not give those.
    """
    merged = defaultdict[str, MergedRanges](list)
    if file.first_bytes(2) != b"PK":
        return merged  # A sheet of the old .xls format has at most 17 million cells.
    with zipfile.ZipFile(file.rewind()) as book:
        for name in book.namelist():
            with book.open(name) as part:
                if name == "content.xml":
                    _measure_ods(part, file.options, merged)
                elif "worksheets/" in name.lower() and name.lower().endswith(".xml"):
                    _measure_xlsx(part, _SheetSize(file.options))
                elif "worksheets/sheet" in name.lower() and name.lower().endswith(".bin"):
                    _measure_xlsb(part, _SheetSize(file.options))
    return merged


def _measure_xlsx(part: IO[bytes], size: _SheetSize) -> None:
    row = column = 0

    def on_element(tag: str, attributes: dict[str, str]) -> None:
        nonlocal row, column
        tag = tag.rpartition(":")[2]
        if tag == "c" and (reference := attributes.get("r")):
            letters = reference.rstrip("0123456789")
            row, column = int(reference[len(letters) :]), _column_number(letters[:8])
        elif tag == "c":
            column += 1
        elif tag in ("v", "is"):
            size.add(row, column)
        elif tag == "row":
            row, column = int(attributes.get("r", row + 1)), 0

    parser = expat.ParserCreate()
    parser.StartElementHandler = on_element
    parser.ParseFile(part)


def _measure_ods(part: IO[bytes], options: Options, merged: dict[str, MergedRanges]) -> None:
    sheet, size = "", _SheetSize(options)
    row = column = repeated_rows = 0

    def on_element(tag: str, attributes: dict[str, str]) -> None:
        nonlocal sheet, size, row, column, repeated_rows
        if tag == "table:table":
            sheet, size = attributes.get("table:name", ""), _SheetSize(options)
            row = repeated_rows = 0
        elif tag == "table:table-row":
            row, column = row + repeated_rows, 0
            repeated_rows = int(attributes.get("table:number-rows-repeated", 1))
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            repeated_columns = int(attributes.get("table:number-columns-repeated", 1))
            if spanned := int(attributes.get("table:number-rows-spanned", 0)):
                merged[sheet].append(((row, column), (row + spanned - 1, column)))
            column += repeated_columns
            if "office:value-type" in attributes:
                size.add(row + repeated_rows, column, repeated_rows * repeated_columns)

    parser = expat.ParserCreate()
    parser.StartElementHandler = on_element
    parser.ParseFile(part)


def _measure_xlsb(part: IO[bytes], size: _SheetSize) -> None:
    row = 0
    for record_type, record in _xlsb_records(part):
        if record_type == _XLSB_ROW:
            (row,) = struct.unpack_from("<I", record)
        elif record_type in _XLSB_CELLS_WITH_VALUES:
            (column,) = struct.unpack_from("<I", record)
            size.add(row + 1, column + 1)


def _xlsb_records(part: IO[bytes]) -> Iterator[tuple[int, bytes]]:
    """Each record's type and its bytes."""
    while True:
        record_type, length = _read_varint(part), _read_varint(part)
        if record_type is None or length is None:
            return
        yield record_type, part.read(length)


def _read_varint(part: IO[bytes]) -> int | None:
    """Read an integer of up to four bytes, with seven bits in each. None at the end of the file."""
    value = 0
    for shift in range(0, 28, 7):
        byte = part.read(1)
        if not byte:
            return None
        value |= (byte[0] & 127) << shift
        if byte[0] < 128:
            break
    return value
