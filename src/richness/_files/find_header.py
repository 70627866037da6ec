"""Find the table in a grid: its header and body, without titles and notes."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from richness._base.messages import say
from richness._base.problems import TableError, refusal, warn
from richness._files.cell_grid import NUMERIC, Grid
from richness._tables.reading import names

BLANKS = frozenset({"", "NA", "N/A", "n/a", "NaN", "nan", "NULL", "null", "#N/A", "<NA>"})
"""Among numbers, these mean that there is none."""


@dataclass(frozen=True)
class Framed:
    header: list[str] | None
    body: Grid


def frame(grid: Grid, header: bool | None, titles: bool) -> Framed:
    grid = _without_notes(grid, titles)
    if titles:
        grid = rows_of(grid, slice(_first_row(grid), None))
    if not (_has_header(grid) if header is None else header):
        if len(grid.cells) == 1 and all(map(is_number, grid.cells[0])):  # A vector on one line.
            grid = replace(grid, cells=grid.cells.T, lines=grid.lines.repeat(grid.cells.size))
        return _checked(None, grid)
    top, body = grid.cells[0].tolist(), replace(grid, cells=grid.cells[1:], lines=grid.lines[1:])
    if not any(map(is_number, top[:1])):  # Files joined end to end repeat their header.
        kept = (body.cells != grid.cells[0]).any(axis=1) | (len(top) == 1)
        body = replace(body, cells=body.cells[kept], lines=body.lines[kept])
    if not len(body.cells):
        raise TableError("The table has a header, but no rows.")
    if len(second := body.cells[0, 0]) > 3 and names.is_species(second):
        raise refusal(
            "Line {} looks like a second header. Keep one, or set {skip}.",
            body.lines[0],
            skip=int(body.lines[0]) - 1,
        )
    if _is_one_short(top, body):
        top = ["", *top[:-1]]
    return _checked([top[0].lstrip("# ") or top[0], *top[1:]], body)


def is_number(text: str) -> bool:
    return bool(NUMERIC.fullmatch(text))


def rows_of(grid: Grid, rows: Any) -> Grid:
    cells = grid.cells[rows]
    return replace(grid, cells=cells[:, (cells != "").any(axis=0)], lines=grid.lines[rows])


def _extents(cells: Any) -> Any:
    """How many cells each row has, up to its last that is filled."""
    return cells.shape[1] - (cells != "")[:, ::-1].argmax(axis=1)


def _without_notes(grid: Grid, titles: bool) -> Grid:
    """Drop comments, and the lone texts that follow the table after an empty line."""
    filled = grid.cells != ""
    lone, starts = (
        filled.sum(axis=1) == 1,
        grid.cells[np.arange(len(filled)), filled.argmax(axis=1)],
    )
    notes, leading = np.zeros(len(lone), bool), titles
    for i, row in enumerate(np.flatnonzero([text[0] == "#" for text in starts])):
        leading = leading and i == row
        is_header = _is_heading(starts[row]) or (
            grid.sep != " " and filled[row].sum() > 2 and filled[row].all()
        )
        is_comment = leading and starts[row][1:2] in ("", " ", "#")
        notes[row] = starts[row] == "#q2:types" or ((lone[row] or is_comment) and not is_header)
    for start in (np.flatnonzero(np.diff(grid.lines) > 1) + 1)[-20:]:
        if lone[start:].all() and not lone[start - 1] and not any(map(is_number, starts[start:])):
            notes[start:] = True
    if notes.all():
        raise TableError("The file holds only comments.")
    return rows_of(grid, ~notes)


def _first_row(grid: Grid) -> int:
    cells = grid.cells[:200]
    width = int(np.sort((cells != "").sum(axis=1))[len(cells) // 2])
    row = 0
    while row < min(len(cells) - 1, 20) and _is_title(cells[row:], width):
        if (cells[row] != "").sum() >= max(width - 1, 3) and grid.sep != " ":
            line = grid.lines[row]
            warn(
                say(
                    "Line {} was left out as a title. If it is the header, set {skip}.",
                    line,
                    skip=int(line) - 1,
                )
            )
        row += 1
    return row


def _is_title(cells: Any, width: int) -> bool:
    """Whether the first row fills fewer cells than the table does, or has a header under it."""
    this, below = ([text for text in row if text] for row in cells[:2])
    known, known_below = (sum(map(_is_heading, row[:50])) for row in (this, below))
    if is_number(this[0]):
        return False
    if width == 1:
        follows = any(_is_heading(text) or is_number(text) for text in cells[1:6, 0])
        return not known and not is_number(below[0]) and follows
    header_below = _is_text_row(below) and _has_numbers(cells[2:3])
    if len(this) == 1:
        return width > 2 or header_below or known_below > 0
    if len(this) < width - 1 and not _has_numbers(cells[:1, 1:]):
        return not known or header_below or known_below > 0
    return known_below > known or (
        header_below and len(below) >= width - 1 and known <= known_below
    )


def _is_heading(text: str) -> bool:
    return len(text) > 1 and names.is_usual(text)


def _is_text_row(row: Any) -> bool:
    return sum(text not in BLANKS for text in row) > 1 and not any(map(is_number, row))


def _has_numbers(cells: Any) -> bool:
    return any(map(is_number, cells.ravel()))


def _has_header(grid: Grid) -> bool:
    """A header has words where the rows below have numbers, or a heading that we know."""
    top, line = grid.cells[0], grid.lines[0]
    codes, texts = pd.factorize(grid.cells[:20].ravel())
    numeric = np.array([is_number(text) or text in BLANKS for text in texts])[codes]
    numeric = numeric.reshape(-1, len(top))
    in_rows = numeric[1:].mean(axis=0) > 0.5 if len(numeric) > 1 else np.arange(len(top)) > 0
    if top[0] == "" or any(map(_is_heading, top[:50])) or not numeric[0, in_rows].all():
        return True
    if not in_rows.any() and not numeric[0].all():
        repeats = (grid.cells[1:] == top).any()
        if not repeats:
            warn(say("Line {} was read as a header. If it is a record, set {header:False}.", line))
        return not repeats
    if is_number(top[0]) and not in_rows[0] and len(numeric) > 1:
        return True  # R's header, of samples that are numbered.
    values = [int(text) for text in top[in_rows] if text.isdecimal()]
    rising = len(values) > 1 and len(numeric) > 1 and (np.diff(values) > 0).all()
    if rising and (1800 < values[0] < 2200 or values == list(range(1, max(len(values), 3) + 1))):
        raise refusal(
            "Line {} could be a header of numbered samples, or a row of counts.\nSet "
            "{header:True} or {header:False}.",
            line,
        )
    if not numeric[0].all():
        warn(say("Line {} was read as counts. If it is a header, set {header:True}.", line))
    return False


def _is_one_short(top: list[str], body: Grid) -> bool:
    """R leaves out the heading of the row names, which are never alike."""
    if top[-1] or not top[0] or (body.cells[:, -1] != "").mean() <= 0.5:
        return False
    if _is_heading(top[0]) and not is_number(body.cells[0, 0]) and _has_numbers(body.cells[:20, 1]):
        return False  # The first heading fits its column, so it is the last that lacks one.
    return len(set(body.cells[:, 0])) == len(body.cells)


def _checked(header: list[str] | None, body: Grid) -> Framed:
    extents = _extents(body.cells)
    width = _extents(np.array([header], object))[0] if header else np.bincount(extents).argmax()
    if body.sep == " ":
        wrong = extents != width
        advice = "Put labels that have spaces in quotation marks, or save the file as CSV."
    else:
        wrong = (extents > width) & bool(header)
        advice = "Name every column, and put labels that hold the separator in quotation marks."
    if wrong.any():
        row = int(wrong.argmax())
        raise refusal(
            "Line {} has {} cells, which does not fit the {}.\n{} Or set {sep}, {skip} "
            "or {header}.",
            body.lines[row],
            extents[row],
            "header" if header else "others",
            advice,
        )
    return Framed(header, body)
