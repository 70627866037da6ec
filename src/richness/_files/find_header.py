"""Find the header and the body of the table in a grid, and drop titles, comments and footnotes."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from richness._base.messages import say
from richness._base.problems import TableError, refusal, warn
from richness._files.cell_grid import MISSING_NUMBERS, Grid, is_number
from richness._files.options import Options
from richness._tables.reading import names

_MAX_TITLE_ROWS = 20


@dataclass(frozen=True)
class TextTable:
    """A table whose cells are still text."""

    header: list[str] | None
    """None if the table has no header."""
    body: Grid


def split_header(grid: Grid, options: Options) -> TextTable:
    """Split a grid into header and body. Titles are looked for unless `skip` was given."""
    may_have_titles = options.skip is None
    grid = _without_notes(grid, may_have_titles)
    if may_have_titles:
        grid = grid.rows(slice(_count_title_rows(grid), None)).without_empty_columns()
    has_header = _has_header(grid) if options.header is None else options.header
    if not has_header:
        if len(grid.cells) == 1 and all(map(is_number, grid.cells[0])):  # A vector on one line.
            grid = replace(grid, cells=grid.cells.T, lines=grid.lines.repeat(grid.cells.size))
        _check_row_lengths(None, grid)
        return TextTable(None, grid)

    header, body = grid.cells[0].tolist(), grid.rows(slice(1, None))
    if len(header) > 1 and not is_number(header[0]):  # Files joined end to end repeat their header.
        body = body.rows((body.cells != grid.cells[0]).any(axis=1))
    if not len(body.cells):
        raise TableError("The table has a header, but no rows.")
    first_cell = body.cells[0, 0]
    if len(first_cell) > 3 and names.is_species(first_cell):
        raise refusal(
            "Line {} looks like a second header. Keep one, or set {skip}.",
            body.lines[0],
            skip=int(body.lines[0]) - 1,
        )
    if _lacks_heading_of_row_names(header, body):
        header = ["", *header[:-1]]
    header[0] = without_comment_mark(header[0])
    _check_row_lengths(header, body)
    return TextTable(header, body)


def without_comment_mark(heading: str) -> str:
    """Strip the hash from a heading such as "#OTU ID". A heading that is only a hash stays."""
    return heading.lstrip("# ") or heading


def _without_notes(grid: Grid, may_have_titles: bool) -> Grid:
    """Drop the comments and the footnotes."""
    is_filled = grid.cells != ""
    has_one_cell = is_filled.sum(axis=1) == 1
    first_texts = grid.cells[np.arange(len(is_filled)), is_filled.argmax(axis=1)]
    is_note = np.zeros(len(is_filled), bool)

    # Comments start with a hash, but so can a header or a row's label.
    for earlier_hashes, row in enumerate(np.flatnonzero([text[0] == "#" for text in first_texts])):
        text = first_texts[row]
        is_full_row = grid.sep != " " and is_filled[row].sum() > 2 and is_filled[row].all()
        is_header = _is_known_heading(text) or is_full_row
        is_at_top = may_have_titles and row == earlier_hashes
        is_comment = has_one_cell[row] or (is_at_top and text[1:2] in ("", " ", "#"))
        is_note[row] = text == "#q2:types" or (is_comment and not is_header)

    # Footnotes are single cells of text, from an empty line to the end of the file.
    after_empty_line = np.flatnonzero(np.diff(grid.lines) > 1) + 1
    for row in after_empty_line[-20:]:
        is_below_table = has_one_cell[row:].all() and not has_one_cell[row - 1]
        if is_below_table and not _has_numbers(first_texts[row:]):
            is_note[row:] = True

    if is_note.all():
        raise TableError("The file holds only comments.")
    return grid.rows(~is_note).without_empty_columns()


def _count_title_rows(grid: Grid) -> int:
    """The number of rows above the table. Warns of a title that could be the header."""
    cells = grid.cells[:200]
    filled_cells = (cells != "").sum(axis=1)
    usual_width = int(np.sort(filled_cells)[len(cells) // 2])
    row = 0
    while row < min(len(cells) - 1, _MAX_TITLE_ROWS) and _starts_with_title(
        cells[row:], usual_width
    ):
        if filled_cells[row] >= max(usual_width - 1, 3) and grid.sep != " ":
            line = int(grid.lines[row])
            template = "Line {} was left out as a title. If it is the header, set {skip}."
            warn(say(template, line, skip=line - 1))
        row += 1
    return row


def _starts_with_title(cells: Any, usual_width: int) -> bool:
    """Whether the first row fills fewer cells than the table does, or has a header under it."""
    first = [text for text in cells[0] if text]
    second = [text for text in cells[1] if text]
    if is_number(first[0]):
        return False
    known_in_first = sum(map(_is_known_heading, first[:50]))
    known_in_second = sum(map(_is_known_heading, second[:50]))
    if usual_width == 1:
        table_follows = any(_is_known_heading(text) or is_number(text) for text in cells[1:6, 0])
        return not known_in_first and not is_number(second[0]) and table_follows
    second_is_header = _is_text_row(second) and _has_numbers(cells[2:3])
    if len(first) == 1:
        return usual_width > 2 or second_is_header or known_in_second > 0
    if len(first) < usual_width - 1 and not _has_numbers(cells[:1, 1:]):
        return not known_in_first or second_is_header or known_in_second > 0
    if known_in_second != known_in_first:
        return known_in_second > known_in_first
    return second_is_header and len(second) >= usual_width - 1


def _is_known_heading(text: str) -> bool:
    return len(text) > 1 and names.is_usual(text)


def _is_text_row(row: list[str]) -> bool:
    return sum(text not in MISSING_NUMBERS for text in row) > 1 and not any(map(is_number, row))


def _has_numbers(cells: Any) -> bool:
    return any(map(is_number, cells.ravel()))


def _has_header(grid: Grid) -> bool:
    """Whether the first row has a known heading, or words where the rows below have numbers."""
    first_row, line = grid.cells[0], grid.lines[0]
    codes, texts = pd.factorize(grid.cells[:20].ravel())
    is_numeric = np.array([is_number(text) or text in MISSING_NUMBERS for text in texts])[codes]
    is_numeric = is_numeric.reshape(-1, len(first_row))
    has_more_rows = len(is_numeric) > 1
    if has_more_rows:
        is_numeric_column = is_numeric[1:].mean(axis=0) > 0.5
    else:
        is_numeric_column = np.arange(len(first_row)) > 0

    if first_row[0] == "" or any(map(_is_known_heading, first_row[:50])):
        return True
    if not is_numeric[0, is_numeric_column].all():
        return True
    first_row_has_text = not is_numeric[0].all()
    if first_row_has_text and not is_numeric_column.any():
        if (grid.cells[1:] == first_row).any():  # A heading would not recur in its own column.
            return False
        warn(say("Line {} was read as a header. If it is a record, set {header:False}.", line))
        return True
    if has_more_rows and is_number(first_row[0]) and not is_numeric_column[0]:
        return True  # R's header, of samples that are numbered.
    if has_more_rows and _are_years_or_serial_numbers(first_row[is_numeric_column]):
        raise refusal(
            "Line {} could be a header of numbered samples, or a row of counts.\nSet "
            "{header:True} or {header:False}.",
            line,
        )
    if first_row_has_text:
        warn(say("Line {} was read as counts. If it is a header, set {header:True}.", line))
    return False


def _are_years_or_serial_numbers(texts: Any) -> bool:
    values = [int(text) for text in texts if text.isdecimal()]
    if len(values) < 2 or not (np.diff(values) > 0).all():
        return False
    is_serial = len(values) >= 3 and values == list(range(1, len(values) + 1))
    return is_serial or 1800 < values[0] < 2200


def _lacks_heading_of_row_names(header: list[str], body: Grid) -> bool:
    """Whether the header is one cell short, as R writes it above row names, which are unique."""
    if header[-1] or not header[0] or (body.cells[:, -1] != "").mean() <= 0.5:
        return False
    starts_with_labels = not is_number(body.cells[0, 0]) and _has_numbers(body.cells[:20, 1])
    if starts_with_labels and _is_known_heading(header[0]):
        return False  # The first heading fits its column, so it is the last that lacks one.
    return len(set(body.cells[:, 0])) == len(body.cells)


def _row_lengths(cells: Any) -> Any:
    """How many cells each row has, up to its last that is filled."""
    return cells.shape[1] - (cells != "")[:, ::-1].argmax(axis=1)


def _check_row_lengths(header: list[str] | None, body: Grid) -> None:
    """Refuse a row that is longer than the header or, between spaces, of any other length."""
    lengths = _row_lengths(body.cells)
    if header:
        expected = _row_lengths(np.array([header], object))[0]
    else:
        expected = np.bincount(lengths).argmax()
    if body.sep == " ":
        is_wrong = lengths != expected
        advice = "Put labels that have spaces in quotation marks, or save the file as CSV."
    elif header:
        is_wrong = lengths > expected
        advice = "Name every column, and put labels that hold the separator in quotation marks."
    else:
        return
    if is_wrong.any():
        row = int(is_wrong.argmax())
        raise refusal(
            "Line {} has {} cells, which does not fit the {}.\n{} Or set {sep}, {skip} "
            "or {header}.",
            body.lines[row],
            lengths[row],
            "header" if header else "others",
            advice,
        )
