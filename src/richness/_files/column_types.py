"""Decide which columns of text hold numbers, and convert those. Labels stay as they are written."""

from __future__ import annotations

import re
from enum import Enum, auto
from typing import Any

import numpy as np
import pandas as pd

from richness._base.problems import refusal
from richness._files.cell_grid import MISSING_NUMBERS, is_number
from richness._files.find_header import TextTable
from richness._tables.reading import names

_BOOLEANS = {"true": 1.0, "false": 0.0}
_THOUSANDS_SEPARATOR = r"[.,'’\s]"
_WITH_THOUSANDS = re.compile(rf"[-+]?[1-9]\d{{0,2}}(?:{_THOUSANDS_SEPARATOR}\d{{3}})+")
_THOUSANDS_OR_DECIMALS = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_ZERO_PADDED = re.compile(r"0\d+")
_PLAIN_INTEGER = re.compile(r"0|-?[1-9]\d{0,14}")


class ColumnType(Enum):
    """What a column holds, judging by a file's first rows."""

    NUMBERS = auto()
    TEXT = auto()
    CODES = auto()
    """Text that only looks like numbers, such as "007"."""
    UNDECIDED = auto()
    """Labels that are all integers so far, or no values yet. The later rows decide."""


def to_frame(
    table: TextTable, decimal: str | None, *, has_first_column: bool = True
) -> pd.DataFrame:
    """Convert the cells. Without a header, the columns are numbered from 1.

    `has_first_column` is False for a selection of columns that lacks the file's first one.
    """
    converter = _Converter(table, decimal, has_first_column)
    width = len(converter.header)
    frame = pd.DataFrame({i: converter.column(i) for i in range(width)})
    return frame.set_axis(table.header or range(1, width + 1), axis=1)


def infer_types(table: TextTable, decimal: str | None) -> tuple[list[ColumnType], str | None]:
    """Each column's type, and the decimal mark if it was given or the cells show it."""
    converter = _Converter(table, decimal, has_first_column=True)
    return [converter.column_type(i) for i in range(len(converter.header))], converter.decimal


def are_whole(values: Any) -> bool:
    """Whether all values are integers that a float holds exactly."""
    with np.errstate(invalid="ignore"):
        return bool((values % 1 == 0).all() and np.abs(values).max(initial=0) < 2**53)


class _Converter:
    """Parses each distinct text of a table once. `codes` gives each cell's place in `texts`."""

    def __init__(self, table: TextTable, decimal: str | None, has_first_column: bool) -> None:
        self.body = table.body
        self.header = table.header or [""] * self.body.cells.shape[1]
        codes, texts = pd.factorize(self.body.cells.ravel())
        self.codes = np.asfortranarray(codes.reshape(self.body.cells.shape))
        self.texts: Any = texts

        # A value for each column.
        self.known_columns = set(names.find_known(self.header))
        self.holds_labels = np.zeros(len(self.header), bool)
        self.holds_metadata = np.zeros(len(self.header), bool)
        for i in self.known_columns:
            self.holds_labels[i] = _is_heading_of_labels(self.header[i])
            self.holds_metadata[i] = names.is_metadata(self.header[i])
        if has_first_column and table.header is not None and self.header[0] == "":
            self.holds_labels[0] = True
        self.decimal = decimal or self._find_decimal_mark()

        # A value for each distinct text.
        self.numbers = np.array([_parse_number(text, self.decimal or ".") for text in texts], float)
        self.is_empty = texts == ""
        self.is_missing = np.array([text in MISSING_NUMBERS for text in texts], bool)
        self.is_integer = np.array([bool(_PLAIN_INTEGER.fullmatch(text)) for text in texts], bool)
        self.is_padded = np.array([bool(_ZERO_PADDED.fullmatch(text)) for text in texts], bool)
        self.is_number_or_missing = self.is_missing | ~np.isnan(self.numbers)
        self.labels = np.where(self.is_empty, np.nan, texts)

    def is_numeric(self, i: int) -> bool:
        codes, heading = self.codes[:, i], self.header[i]
        if self.holds_labels[i]:
            return bool(
                self.is_integer[codes].all() and not names.is_species(heading) and heading != ""
            )
        if not self.is_number_or_missing[codes].all():
            return False
        if self.is_padded[codes].any() and not names.is_count(heading):
            return False
        if i in self.known_columns and names.describes_survey(heading):
            # Here "NA" may be a label, such as a region's.
            return not (self.is_missing[codes] & ~self.is_empty[codes]).any()
        return True

    def column_type(self, i: int) -> ColumnType:
        codes = self.codes[:, i]
        if not self.is_numeric(i):
            return ColumnType.CODES if self.is_number_or_missing[codes].all() else ColumnType.TEXT
        if self.holds_labels[i] or self.is_empty[codes].all():
            return ColumnType.UNDECIDED
        return ColumnType.NUMBERS

    def column(self, i: int) -> Any:
        if not self.is_numeric(i):
            return self.labels[self.codes[:, i]]
        values = self.numbers[self.codes[:, i]]
        return values.astype(np.int64) if are_whole(values) else values

    def _find_decimal_mark(self) -> str | None:
        """The mark with which more texts can be read as numbers, or None if neither is better.

        Raises if the choice would change a count, as it does for "1,234".
        """
        with_mark = [code for code, text in enumerate(self.texts) if "," in text or "." in text]
        if not with_mark:
            return None
        may_be_counts = ~self.holds_labels & ~self.holds_metadata
        for columns in (may_be_counts, ~self.holds_labels):
            texts = self.texts[np.intersect1d(with_mark, self.codes[:, columns])]
            with_point = sum(not np.isnan(_parse_number(text, ".")) for text in texts)
            with_comma = sum(not np.isnan(_parse_number(text, ",")) for text in texts)
            if with_point != with_comma:
                return "." if with_point > with_comma else ","
        count_codes = self.codes[:, may_be_counts]
        for code in np.intersect1d(with_mark, count_codes):
            text = self.texts[code]
            is_point_in_csv = self.body.sep == "," and "." in text
            if _THOUSANDS_OR_DECIMALS.fullmatch(text) and not is_point_in_csv:
                raise refusal(
                    "The mark in {}, in line {}, could be a decimal mark or group thousands.\n"
                    "Say which the decimal mark is: {decimal:.} or {decimal:,}.",
                    repr(text),
                    self.body.lines[(count_codes == code).any(axis=1).argmax()],
                )
        return None


def _is_heading_of_labels(heading: str) -> bool:
    if names.may_be_code(heading):
        return False
    return (
        names.is_species(heading)
        or names.is_place(heading)
        or names.is_identifier(heading)
        or heading == "label"
    )


def _parse_number(text: str, decimal: str) -> float:
    """The text's value, or NaN if it is not a number with this decimal mark."""
    if not is_number(text):
        return _BOOLEANS.get(text.lower(), np.nan)
    whole, mark, fraction = text.replace("−", "-").partition(decimal)
    if _WITH_THOUSANDS.fullmatch(whole):
        whole = re.sub(_THOUSANDS_SEPARATOR, "", whole)
    if "." in whole:
        return np.nan
    try:
        return float(f"{whole}.{fraction}" if mark else whole)
    except ValueError:
        return np.nan
