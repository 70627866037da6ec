"""Cut a text into a grid of trimmed cells."""

from __future__ import annotations

import csv
import re
import unicodedata
from collections import Counter
from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd

from richness._base.problems import TableError

NUMERIC = re.compile(r"[-+−]?(\d[\d.,'’\s]*|[.,]\d+)([eE][-+]?\d+)?")
"""What is a number under some convention."""
_SEPARATORS = ("\t", ";", ",", "|", " ")
_DECLARED = re.compile(r'"?sep=([ -~\t])"?')
_WORD = re.compile(r'"([^"]*)"|([^ \t]+)')
_LEFT_OPEN = re.compile(r'(?:^|\t)"[^"\t]*(?:\t|$)')
_INVISIBLE = str.maketrans("\u00a0\u202f", "  ", "\ufeff\u200b\u200e\u200f")


@dataclass(frozen=True)
class Grid:
    cells: Any
    """An array of text, without empty rows or columns."""
    lines: Any
    """Each row's line in the file, from 1."""
    sep: str | None
    """None for a sheet."""


def separator(text: str, sep: str | None, skip: int) -> str:
    """As it was given, as the file declares it, or as its first lines show."""
    lines = text.split("\n", skip + 301)[skip : skip + 300]
    if sep is None:
        declared = _DECLARED.fullmatch(lines[0].strip(" ")) if lines else None
        return declared[1] if declared and declared[1] != '"' else _separator(lines)
    sep = {"\\t": "\t", "tab": "\t", r"\s+": " "}.get(sep, sep)
    if len(sep) != 1 or sep in '"\r\n':
        raise ValueError(f"sep must be one character, not {sep!r}.")
    return sep


def of_text(text: str, sep: str, skip: int) -> Grid:
    lines = ["" if line.startswith("```") else line for line in text.split("\n")[skip:]]
    if lines and _DECLARED.fullmatch(lines[0].strip(" ")):
        lines[0] = ""
    quote = '"' if quoting(lines, sep, skip) == csv.QUOTE_MINIMAL else None
    return trimmed(cut(lines, sep, quote), skip, sep)


def cut(lines: list[str], sep: str, quote: str | None, most: int | None = None) -> Any:
    """The first rows' cells. Short rows are filled up."""
    if sep == " ":
        rows = [[a or b for a, b in _WORD.findall(line)] for line in lines[:most]]
    else:
        reader = csv.reader(
            (f"{line}\n" for line in lines),
            delimiter=sep,
            quotechar=quote,
            quoting=csv.QUOTE_MINIMAL if quote else csv.QUOTE_NONE,
            skipinitialspace=sep != "\t",
        )
        csv.field_size_limit(max(csv.field_size_limit(), max(map(len, lines), default=0) + 2**17))
        try:
            rows = list(islice(reader, most))
        except csv.Error as error:
            raise TableError(f"Line {reader.line_num} can't be cut into cells: {error}.") from None
    cells = np.full((len(rows), max(map(len, rows), default=0)), "", object)
    for i, row in enumerate(rows):
        cells[i, : len(row)] = row
    return cells


def quoting(lines: list[str], sep: str, skip: int) -> Any:
    """A quotation mark that opens a cell and is not closed would swallow the lines after it."""
    odd = [i for i, line in enumerate(lines) if line.count('"') % 2]
    if sep == "\t" and _has_bare_quotes(lines):
        return csv.QUOTE_NONE
    if not odd or sep == " ":
        return csv.QUOTE_MINIMAL
    try:
        rows = csv.reader((f"{line}\n" for line in lines), delimiter=sep, strict=True)
        if not any(
            "\n" in cell and cell.count(sep) >= len(row) - 1 > 0 for row in rows for cell in row
        ):
            return csv.QUOTE_MINIMAL
    except csv.Error:
        pass
    if sep == "\t":
        return csv.QUOTE_NONE
    raise TableError(f"A quotation mark in line {skip + odd[0] + 1} is not closed. Correct it.")


def _has_bare_quotes(lines: list[str]) -> bool:
    """Whether tabs alone cut the lines evenly, and some cell opens a quote that it leaves open."""
    if not any(_LEFT_OPEN.search(line) for line in lines if '"' in line):
        return False
    widths = Counter(line.count("\t") for line in lines if "\t" in line)
    width = widths.most_common(1)[0][0] if widths else 0
    return all(line.count("\t") == width for line in lines if _LEFT_OPEN.search(line))


def _separator(lines: list[str]) -> str:
    """The one that cuts most lines into the same number of cells, other than 1."""
    filled = [line for line in lines[:300] if line.strip() and not line.startswith("# ")]
    if filled and all("\t" in line for line in filled[1:]) and filled[-1].count("\t") > 1:
        return "\t"
    shares = {sep: _regularity(filled, sep) for sep in _SEPARATORS}
    best = max(shares.values())
    # A title or a header can hold a comma by chance, so a better separator may be a line short.
    near = [sep for sep, share in shares.items() if share > 0 and share >= best - 0.25]
    if near and best > 0.3:
        return near[0]
    return next(
        (sep for sep in _SEPARATORS[:3] if 2 * sum(sep in line for line in filled) > len(filled)),
        "\t",
    )


def _regularity(lines: list[str], sep: str) -> float:
    if sep == " ":
        rows = [re.findall(r'"[^"]*"|\S+', line) for line in lines]
        rows = [row if NUMERIC.fullmatch(row[-1]) else row[:1] for row in rows]
        return sum(len(row) > 1 for row in rows) / max(len(rows), 1) * 0.9
    widths = Counter(re.sub(r'"[^"]*"', "", line).count(sep) for line in lines)
    del widths[0]
    return max(widths.values(), default=0) / max(len(lines), 1)


def tidy(text: str) -> str:
    return (
        text.strip()
        if text.isascii()
        else unicodedata.normalize("NFC", text).translate(_INVISIBLE).strip()
    )


def trimmed(cells: Any, skip: int, sep: str | None) -> Grid:
    codes, distinct = pd.factorize(cells.ravel())
    texts = [*map(tidy, distinct)]
    cells = np.array([*texts, ""], object)[codes].reshape(cells.shape)
    filled = cells != ""
    if not filled.any():
        raise TableError("The file is empty.")
    rows = np.flatnonzero(filled.any(axis=1))
    return Grid(cells[rows][:, filled.any(axis=0)], skip + rows + 1, sep)
