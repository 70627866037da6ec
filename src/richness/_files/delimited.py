"""Read a delimited text file: a large, regular one with pandas' parser, any other cell by cell."""

from __future__ import annotations

import csv
from contextlib import suppress
from dataclasses import replace
from functools import cached_property

import pandas as pd

from richness._base import memory
from richness._base.problems import TableError, holding_remarks, pass_on
from richness._files import cell_grid, column_types, decoding, scan_text
from richness._files.cell_grid import Grid
from richness._files.find_header import TextTable, split_header, without_comment_mark
from richness._files.options import Options
from richness._files.pandas_parser import PARSER_ERRORS, Parser
from richness._files.unpacking import File

LARGE_FILE_BYTES = 2**18
"""From this size on, pandas' parser is tried first."""
_BYTES_PER_CELL = 50


class TextFile:
    """A text file that is decoded and checked against the limits, and whose separator is known."""

    def __init__(self, file: File) -> None:
        self.options = file.options
        self.skip = self.options.skip or 0
        self.file = decoding.as_utf8(file, self.options.encoding)
        self.head, head_is_all = scan_text.read_head(self.file, self.skip)
        self.sep = cell_grid.find_separator(self.head, self.options.sep, self.skip)
        self.scan = scan_text.scan(self.file, self.sep)
        self.is_large = self.file.size >= LARGE_FILE_BYTES and not head_is_all

    @cached_property
    def all_rows(self) -> Grid:
        cells = self.scan.lines * scan_text.max_cells_per_line(self.file, self.sep)
        memory.require(_BYTES_PER_CELL * cells, "Reading this file")
        return cell_grid.from_text(self._whole_text(), self.sep, self.skip)

    @cached_property
    def first_rows(self) -> Grid:
        """The first rows of a large file, or all rows of a small one."""
        if self.is_large:
            lines = self.head.split("\n")
            self.options.check_cells(len(lines), 1 + max(line.count(self.sep) for line in lines))
            if self.head.count('"') % 2:  # The head ends inside a quoted cell, so drop that row.
                lines = lines[: max(i for i, line in enumerate(lines) if line.count('"') % 2)]
            with suppress(TableError):
                return cell_grid.from_text("\n".join(lines), self.sep, self.skip)
        return self.all_rows

    def to_frame(self) -> pd.DataFrame:
        table = None
        with holding_remarks() as remarks, suppress(TableError, *PARSER_ERRORS):
            table = self._read_with_pandas()
        if table is None:
            return grid_to_frame(self.all_rows, self.options)
        pass_on(remarks)
        return table

    def _read_with_pandas(self) -> pd.DataFrame | None:
        """None if the file is small, or if its rows seem to hold notes or repeated headers."""
        parser = self._parser()
        if parser is None:
            return None
        table = parser.read(self.options.decimal)
        if self.scan.has_quotes and len(table) < self.scan.lines - parser.skip:
            # Cells may span lines. Check that no unclosed quotation mark has joined rows.
            lines = self._whole_text().split("\n")
            if cell_grid.find_quote(lines, self.sep, 0) is None:
                return None
        first_heading, first_column = parser.header[0], table[0]
        is_text = first_column.dtype.kind not in "if"
        if first_heading and is_text and first_column.eq(first_heading).any():
            return None  # The header is repeated.
        if first_column.hasnans and table[first_column.isna()].isna().all(axis=1).any():
            return None  # Some rows are empty.
        if not parser.has_header:
            return table.set_axis(range(1, table.shape[1] + 1), axis=1)
        return _with_header(table, parser.header)

    def _parser(self) -> Parser | None:
        """A parser for the rows under the header, or None if the file is small or irregular."""
        if not self.is_large or self.sep == " " or self.scan.has_lone_returns:
            return None
        start = split_header(self.first_rows, self.options)
        lines = self.head.split("\n")
        skip = int(start.body.lines[0]) - 1
        header = self._full_header(start, lines)
        has_comments_in_body = self.scan.comment_lines > sum(
            line.startswith("#") for line in lines[:skip]
        )
        has_dropped_rows = len(start.body.lines) != (self.first_rows.lines > skip).sum()
        if header is None or has_comments_in_body or has_dropped_rows:
            return None
        if not self._ends_in_a_row(len(header)):
            return None
        quote = cell_grid.find_quote(lines[skip : int(self.first_rows.lines[-1])], self.sep, skip)
        is_quoted_between_tabs = quote and self.scan.has_quotes and self.sep == "\t"
        if is_quoted_between_tabs and scan_text.has_unclosed_quotes(self.file):
            return None
        return Parser(
            file=self.file,
            scan=self.scan,
            header=header,
            skip=skip,
            sep=self.sep,
            quote=quote,
            has_header=bool(start.header),
        )

    def _full_header(self, start: TextTable, lines: list[str]) -> list[str] | None:
        """A heading for each cell of a line, those of empty columns too.

        None if the columns of `start` are not simply the first cells of each line.
        """
        first_line, width = int(start.body.lines[0]), start.body.cells.shape[1]
        first_row = _split_line(lines[first_line - 1], self.sep)
        if start.header is None:
            return [""] * width if len(first_row) == width else None
        header_line = int(self.first_rows.lines[self.first_rows.lines < first_line][-1])
        headings = _split_line(lines[header_line - 1], self.sep)
        headings[0] = without_comment_mark(headings[0])
        if headings[:width] == start.header and not any(headings[width:]):
            return headings + [""] * (len(first_row) - len(headings))
        if ["", *headings] == start.header:  # R writes no heading above the row names.
            return start.header
        return None

    def _ends_in_a_row(self, width: int) -> bool:
        """Whether the last line has several cells, unlike a footnote."""
        self.file.stream.seek(max(self.file.size - 2**12 - 20 * width, 0))
        lines = self.file.stream.read().decode(errors="ignore").strip().splitlines()
        if not lines:
            return False
        filled_cells = [cell for cell in _split_line(lines[-1], self.sep) if cell]
        return len(filled_cells) >= min(width, 2)

    def _whole_text(self) -> str:
        return scan_text.decode(self.file.rewind().read())


def _split_line(line: str, sep: str) -> list[str]:
    if '"' not in line:
        return [*map(cell_grid.trim, line.split(sep))]
    with suppress(csv.Error):
        return [*map(cell_grid.trim, next(csv.reader([line], delimiter=sep)))]
    return [""]


def _with_header(table: pd.DataFrame, header: list[str]) -> pd.DataFrame | None:
    """Name the columns, and drop later ones without a heading. None if those are not empty."""
    unnamed = [i for i, heading in enumerate(header) if i > 0 and not heading]
    if unnamed:
        if table[unnamed].notna().any(axis=None):
            return None
        table = table.drop(columns=unnamed)
    table.columns = pd.Index([heading for i, heading in enumerate(header) if i == 0 or heading])
    return table


def grid_to_frame(grid: Grid, options: Options) -> pd.DataFrame:
    """Find the header in a grid, and convert the cells under it."""
    return column_types.to_frame(split_header(grid, options), options.decimal)


def read_standard_table(file: File) -> pd.DataFrame:
    """Read a file whose format prescribes a header in the first line, and decimal points."""
    options = replace(file.options, sep=None, skip=0, header=True, decimal=".")
    return TextFile(replace(file, opener=replace(file.opener, options=options))).to_frame()
