"""Read a text file: a small or irregular one cell by cell, and a large one quickly."""

from __future__ import annotations

import csv
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import pandas as pd

from richness._base import memory
from richness._base.problems import TableError, holding_remarks, pass_on
from richness._files import cell_grid, column_types, decoding, find_header, pandas_parser, scan_text
from richness._files.options import Options
from richness._files.unpacking import Saved

QUICK_FROM = 2**18
"""Bytes."""
_BYTES_A_CELL = 50


@dataclass
class Text:
    saved: Saved

    def __post_init__(self) -> None:
        options = self.options = self.saved.opener.options
        self.saved = decoding.as_utf8(self.saved, options.encoding)
        self.head, self.is_whole = scan_text.head(self.saved, options.skip or 0)
        self.sep = cell_grid.separator(self.head, options.sep, options.skip or 0)
        self.scan = scan_text.scan(self.saved, self.sep)
        self.is_large = self.saved.size >= QUICK_FROM and not self.is_whole

    @cached_property
    def whole(self) -> cell_grid.Grid:
        cells = self.scan.lines * scan_text.widest(self.saved, self.sep)
        memory.require(_BYTES_A_CELL * cells, "Reading this file")
        text = scan_text.text_of(self.saved.rewound().read())
        return cell_grid.of_text(text, self.sep, self.options.skip or 0)

    @cached_property
    def top(self) -> cell_grid.Grid:
        """The first rows, or all of them."""
        if self.is_large:
            lines = self.head.split("\n")
            self.options.check_cells(len(lines), 1 + max(line.count(self.sep) for line in lines))
            while self.head.count('"') % 2 and lines and not lines.pop().count('"') % 2:
                pass  # The head may end inside a quoted cell.
            with suppress(TableError):
                return cell_grid.of_text("\n".join(lines), self.sep, self.options.skip or 0)
        return self.whole

    def table(self) -> pd.DataFrame:
        table = None
        with holding_remarks() as remarks, suppress(TableError, *pandas_parser.FAILURES):
            table = self._quickly()
        if table is not None:
            pass_on(remarks)
            return table
        return of_grid(self.whole, self.options)

    def _quickly(self) -> pd.DataFrame | None:
        """None if anything suggests titles, notes or headers among the rows."""
        scan, sep = self.scan, self.sep
        if not self.is_large or sep == " " or scan.has_lone_returns:
            return None
        framed = find_header.frame(self.top, self.options.header, self.options.skip is None)
        lines, skip = self.head.split("\n"), int(framed.body.lines[0]) - 1
        header = self._header(framed, lines)
        if scan.comments > sum(line.startswith("#") for line in lines[:skip]):
            return None
        is_even = len(framed.body.lines) == (self.top.lines > skip).sum()
        if header is None or not is_even or not self._ends_in_a_row(len(header)):
            return None
        quoted = (
            cell_grid.quoting(lines[skip : int(self.top.lines[-1])], sep, skip) != csv.QUOTE_NONE
        )
        if scan.has_quotes and sep == "\t" and quoted and scan_text.has_bare_quotes(self.saved):
            return None
        body = pandas_parser.Body(
            self.saved, scan, header, skip, sep, '"' if quoted else None, bool(framed.header)
        )
        table = pandas_parser.read(body, self.options.decimal)
        if scan.has_quotes and len(table) < scan.lines - skip and not self._closes_quotes():
            return None
        if header[0] and table[0].dtype.kind not in "if" and table[0].eq(header[0]).any():
            return None
        return _named(table, header if framed.header else None)

    def _header(self, framed: find_header.Framed, lines: list[str]) -> list[str] | None:
        """A heading for each cell of a line, those of empty columns too."""
        first, width = int(framed.body.lines[0]), framed.body.cells.shape[1]
        row = _cells(lines[first - 1], self.sep)
        if framed.header is None:
            return [""] * width if len(row) == width else None
        above = _cells(lines[int(self.top.lines[self.top.lines < first][-1]) - 1], self.sep)
        above[0] = above[0].lstrip("# ") or above[0]
        if above[:width] == framed.header and not any(above[width:]):
            return [*above, *[""] * (len(row) - len(above))]
        return framed.header if ["", *above] == framed.header else None

    def _ends_in_a_row(self, width: int) -> bool:
        self.saved.file.seek(max(self.saved.size - 2**12 - 20 * width, 0))
        lines = self.saved.file.read().decode(errors="ignore").strip().splitlines()
        return bool(lines) and sum(map(bool, _cells(lines[-1], self.sep))) >= min(width, 2)

    def _closes_quotes(self) -> bool:
        """Whether the cells that span lines are remarks, rather than rows that were swallowed."""
        lines = scan_text.text_of(self.saved.rewound().read()).split("\n")
        return bool(cell_grid.quoting(lines, self.sep, 0) == csv.QUOTE_MINIMAL)


def _cells(line: str, sep: str) -> list[str]:
    if '"' not in line:
        return [*map(cell_grid.tidy, line.split(sep))]
    with suppress(csv.Error):
        return [*map(cell_grid.tidy, next(csv.reader([line], delimiter=sep)))]
    return [""]


def _named(table: pd.DataFrame, header: list[str] | None) -> pd.DataFrame:
    """Without the unnamed columns that are empty."""
    if table[0].hasnans and table[table[0].isna()].isna().all(axis=1).any():
        raise pd.errors.ParserError("Some rows are empty.")
    if header is None:
        return table.set_axis(range(1, table.shape[1] + 1), axis=1)
    unnamed = [i for i, name in enumerate(header) if i and not name]
    if unnamed and table[unnamed].notna().any(axis=None):
        raise pd.errors.ParserError("A column has no heading.")
    table = table.drop(columns=unnamed) if unnamed else table
    table.columns = pd.Index([name for i, name in enumerate(header) if name or not i])
    return table


def of_grid(cells: cell_grid.Grid, options: Options) -> pd.DataFrame:
    framed = find_header.frame(cells, options.header, options.skip is None)
    return column_types.typed(framed, options.decimal)


def plain(saved: Saved) -> pd.DataFrame:
    """A table that a format says has a header in its first line, and nothing else."""
    options = saved.opener.options
    options = replace(options, sep=None, skip=0, header=True, decimal=".")
    return Text(replace(saved, opener=replace(saved.opener, options=options))).table()
