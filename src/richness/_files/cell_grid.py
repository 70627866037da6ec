"""Find a text's separator and quoting, and split it into a grid of trimmed cells."""

from __future__ import annotations

import csv
import re
import unicodedata
from collections import Counter
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd

from richness._base.problems import TableError

MISSING_NUMBERS = frozenset({"", "NA", "N/A", "n/a", "NaN", "nan", "NULL", "null", "#N/A", "<NA>"})
"""The texts that stand for a missing value in a column of numbers."""

_NUMBER = re.compile(r"[-+−]?(\d[\d.,'’\s]*|[.,]\d+)([eE][-+]?\d+)?")
_SEPARATORS = ("\t", ";", ",", "|", " ")
"""In order of preference."""
_SEPARATOR_ALIASES = {"\\t": "\t", "tab": "\t", r"\s+": " "}
_SEPARATOR_LINE = re.compile(r'"?sep=([ -~\t])"?')
"""Excel's way to declare the separator, in a file's first line."""
_SAMPLED_LINES = 300
_CELL_BETWEEN_SPACES = re.compile(r'"([^"]*)"|([^ \t]+)')
_UNCLOSED_QUOTE = re.compile(r'(?:^|\t)"[^"\t]*(?:\t|$)')
_INVISIBLE = str.maketrans("\u00a0\u202f", "  ", "\ufeff\u200b\u200e\u200f")


@dataclass(frozen=True)
class Grid:
    """The cells of a text file or a sheet, as text."""

    cells: Any
    """A two-dimensional array of text, without empty rows or columns."""
    lines: Any
    """Each row's line in the file, from 1."""
    sep: str | None
    """The separator, or None for a sheet."""

    def rows(self, selection: Any) -> Grid:
        """Select rows by a slice or a mask."""
        return replace(self, cells=self.cells[selection], lines=self.lines[selection])

    def without_empty_columns(self) -> Grid:
        return replace(self, cells=self.cells[:, (self.cells != "").any(axis=0)])


def is_number(text: str) -> bool:
    """Whether the text is a number with any decimal mark and any thousands separator."""
    return bool(_NUMBER.fullmatch(text))


def find_separator(text: str, sep: str | None, skip: int) -> str:
    """The separator that the user gave, that the file declares, or that its first lines show."""
    if sep is not None:
        sep = _SEPARATOR_ALIASES.get(sep, sep)
        if len(sep) != 1 or sep in '"\r\n':
            raise ValueError(f"sep must be one character, not {sep!r}.")
        return sep
    stop = skip + _SAMPLED_LINES
    lines = text.split("\n", stop + 1)[skip:stop]
    declared = _SEPARATOR_LINE.fullmatch(lines[0].strip(" ")) if lines else None
    if declared and declared[1] != '"':
        return declared[1]
    return _guess_separator(lines)


def _guess_separator(lines: list[str]) -> str:
    """The separator that splits the most lines into the same number of cells, other than 1."""
    filled = [line for line in lines if line.strip() and not line.startswith("# ")]
    if filled and all("\t" in line for line in filled[1:]) and filled[-1].count("\t") > 1:
        return "\t"
    shares = {sep: _share_of_regular_lines(filled, sep) for sep in _SEPARATORS}
    best = max(shares.values())
    if best > 0.3:
        # A title or a header can hold a comma by chance, so the right one may be a line short.
        return next(sep for sep, share in shares.items() if share >= best - 0.25)
    for sep in ("\t", ";", ","):
        if 2 * sum(sep in line for line in filled) > len(filled):
            return sep
    return "\t"


def _share_of_regular_lines(lines: list[str], sep: str) -> float:
    """The share of the lines that `sep` splits into the commonest number of cells above 1."""
    if sep == " ":  # Names hold spaces too, so a line must end in a number, and counts for less.
        rows = (re.findall(r'"[^"]*"|\S+', line) for line in lines)
        regular = sum(len(row) > 1 and is_number(row[-1]) for row in rows)
        return regular / max(len(lines), 1) * 0.9
    separators = Counter(re.sub(r'"[^"]*"', "", line).count(sep) for line in lines)
    del separators[0]
    return max(separators.values(), default=0) / max(len(lines), 1)


def from_text(text: str, sep: str, skip: int) -> Grid:
    """Split a text, without its first `skip` lines, Markdown's fences and a line `sep=`."""
    lines = ["" if line.startswith("```") else line for line in text.split("\n")[skip:]]
    if lines and _SEPARATOR_LINE.fullmatch(lines[0].strip(" ")):
        lines[0] = ""
    return from_cells(split_lines(lines, sep, find_quote(lines, sep, skip)), skip, sep)


def from_cells(cells: Any, skip: int, sep: str | None) -> Grid:
    """Trim an array of text that starts after `skip` lines, and drop what is empty."""
    cells = trim_cells(cells)
    is_filled = cells != ""
    if not is_filled.any():
        raise TableError("The file is empty.")
    rows = np.flatnonzero(is_filled.any(axis=1))
    return Grid(cells[rows][:, is_filled.any(axis=0)], skip + rows + 1, sep)


def split_lines(lines: list[str], sep: str, quote: str | None, max_rows: int | None = None) -> Any:
    """Split lines into an array of cells. Short rows are padded with empty cells."""
    if sep == " ":
        rows = [
            [quoted or bare for quoted, bare in _CELL_BETWEEN_SPACES.findall(line)]
            for line in lines[:max_rows]
        ]
    else:
        reader = csv.reader(
            (f"{line}\n" for line in lines),
            delimiter=sep,
            quotechar=quote,
            quoting=csv.QUOTE_MINIMAL if quote else csv.QUOTE_NONE,
            skipinitialspace=sep != "\t",
        )
        longest_line = max(map(len, lines), default=0)
        csv.field_size_limit(max(csv.field_size_limit(), longest_line + 2**17))
        try:
            rows = list(islice(reader, max_rows))
        except csv.Error as error:
            message = f"Line {reader.line_num} can't be split into cells: {error}."
            raise TableError(message) from None
    width = max(map(len, rows), default=0)
    cells = np.full((len(rows), width), "", object)
    for i, row in enumerate(rows):
        cells[i, : len(row)] = row
    return cells


def find_quote(lines: list[str], sep: str, skip: int) -> str | None:
    """The character that encloses cells, or None if quotation marks are ordinary text.

    A mark that opens a cell and is not closed would join the lines after it into that cell.
    Between tabs it is taken as text. With any other separator it is an error.
    """
    if sep == "\t" and _has_unclosed_quotes_between_tabs(lines):
        return None
    unbalanced = [i for i, line in enumerate(lines) if line.count('"') % 2]
    if not unbalanced or sep == " " or not _quotes_join_rows(lines, sep):
        return '"'
    if sep == "\t":
        return None
    line = skip + unbalanced[0] + 1
    raise TableError(f"A quotation mark in line {line} is not closed. Correct it.")


def _quotes_join_rows(lines: list[str], sep: str) -> bool:
    """Whether a quoted cell never ends, or spans lines and holds a whole row's separators."""
    try:
        for row in csv.reader((f"{line}\n" for line in lines), delimiter=sep, strict=True):
            separators = len(row) - 1
            if separators > 0 and any(
                "\n" in cell and cell.count(sep) >= separators for cell in row
            ):
                return True
    except csv.Error:
        return True
    return False


def _has_unclosed_quotes_between_tabs(lines: list[str]) -> bool:
    """Whether some lines leave a quote open, and yet have the usual number of tabs."""
    unclosed = [line for line in lines if '"' in line and _UNCLOSED_QUOTE.search(line)]
    if not unclosed:
        return False
    tabs = Counter(line.count("\t") for line in lines if "\t" in line)
    usual_tabs = tabs.most_common(1)[0][0] if tabs else 0
    return all(line.count("\t") == usual_tabs for line in unclosed)


def trim(text: str) -> str:
    """Strip white space and invisible characters, and compose the accents."""
    if text.isascii():
        return text.strip()
    return unicodedata.normalize("NFC", text).translate(_INVISIBLE).strip()


def trim_cells(cells: Any) -> Any:
    """Trim each distinct text of an array once. A missing value becomes empty text."""
    codes, distinct = pd.factorize(cells.ravel())
    texts = np.array([*map(trim, distinct), ""], object)  # A missing value's code is −1.
    return texts[codes].reshape(cells.shape)
