"""Measure a workbook's sheets before they are loaded, which takes memory for every empty cell."""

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
from richness._files.unpacking import Saved

Merged: TypeAlias = list[tuple[tuple[int, int], tuple[int, int]]]
"""The first and the last cell of each range, from 0."""

_CELL = 15
"""A loaded cell takes about as much memory as so many of a text file."""
_IF_EMPTY = 0.15
"""The share of the limit that holds for a sheet of nearly all empty cells."""


@dataclass
class _Extent:
    options: Options
    rows: int = 0
    columns: int = 0
    filled: int = 0
    farthest: tuple[int, int] = (1, 1)

    def add(self, row: int, column: int, cells: int = 1) -> None:
        """Counted from 1."""
        self.filled += cells
        if row > self.rows or column > self.columns:
            if row > 2 * self.rows + 1_000 or column > 2 * self.columns + 100:
                self.farthest = row, column
            self.rows, self.columns = max(row, self.rows), max(column, self.columns)
            area = self.rows * self.columns
            if area * _CELL > self.options.max_cells * (
                1 if area < 200 * self.filled else _IF_EMPTY
            ):
                raise self._refusal(area, (row, column))

    def _refusal(self, area: int, last: tuple[int, int]) -> Exception:
        row, column = self.farthest if self.farthest != (1, 1) else last
        return refusal(
            "With the cell {}{}, a sheet spans {:,} cells, of which {:,} are filled. That is over "
            "the limit for a workbook, which {max_cells} sets.\n"
            "If that cell is a stray, delete it.",
            _letters(column),
            row,
            area,
            self.filled,
        )


def _letters(column: int) -> str:
    return _letters((column - 1) // 26) + chr(65 + (column - 1) % 26) if column else ""


@lru_cache(2**14)
def _number(letters: str) -> int:
    return sum((ord(c) - 64) * 26**i for i, c in enumerate(reversed(letters.upper())))


def check(saved: Saved) -> dict[str, Merged]:
    """Returns an OpenDocument file's merged cells, which its reader does not give."""
    options, merged = saved.opener.options, defaultdict[str, Merged](list)
    if saved.start(2) != b"PK":
        return merged  # The old format has at most 17 million cells.
    with zipfile.ZipFile(saved.rewound()) as book:
        for name in book.namelist():
            with book.open(name) as part:
                if name == "content.xml":
                    _open_document(part, options, merged)
                elif "worksheets/" in name.lower() and name.lower().endswith(".xml"):
                    _excel(part, _Extent(options))
                elif "worksheets/sheet" in name.lower() and name.lower().endswith(".bin"):
                    _binary_excel(part, _Extent(options))
    return merged


def _excel(part: IO[bytes], extent: _Extent) -> None:
    row = column = 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal row, column
        tag = tag.rpartition(":")[2]
        if tag == "c" and (place := attributes.get("r")):
            letters = place.rstrip("0123456789")
            row, column = int(place[len(letters) :]), _number(letters[:8])
        elif tag == "c":
            column += 1
        elif tag in ("v", "is"):
            extent.add(row, column)
        elif tag == "row":
            row, column = int(attributes.get("r", row + 1)), 0

    parser = expat.ParserCreate()
    parser.StartElementHandler = start
    parser.ParseFile(part)


def _open_document(part: IO[bytes], options: Options, merged: dict[str, Merged]) -> None:
    sheet, extent = "", _Extent(options)
    row = column = rows = 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal sheet, extent, row, column, rows
        if tag == "table:table":
            sheet, extent, row, rows = attributes.get("table:name", ""), _Extent(options), 0, 0
        elif tag == "table:table-row":
            row, column = row + rows, 0
            rows = int(attributes.get("table:number-rows-repeated", 1))
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            columns = int(attributes.get("table:number-columns-repeated", 1))
            if spanned := int(attributes.get("table:number-rows-spanned", 0)):
                merged[sheet].append(((row, column), (row + spanned - 1, column)))
            column += columns
            if "office:value-type" in attributes:
                extent.add(row + rows, column, rows * columns)

    parser = expat.ParserCreate()
    parser.StartElementHandler = start
    parser.ParseFile(part)


def _binary_excel(part: IO[bytes], extent: _Extent) -> None:
    row = 0
    for kind, record in _records(part):
        if kind == 0:
            row = struct.unpack_from("<I", record)[0]
        elif 2 <= kind <= 11:  # The kinds of cell that hold a value.
            extent.add(row + 1, struct.unpack_from("<I", record)[0] + 1)


def _records(part: IO[bytes]) -> Iterator[tuple[int, bytes]]:
    """Each starts with its kind and its size, in seven bits a byte."""

    def number() -> int:
        value = 0
        for shift in range(0, 28, 7):
            byte = part.read(1)
            if not byte:
                return -1
            value |= (byte[0] & 127) << shift
            if byte[0] < 128:
                break
        return value

    while (kind := number()) >= 0 and (size := number()) >= 0:
        yield kind, part.read(size)
