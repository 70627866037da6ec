"""Give each column its type. Labels stay as they were written."""

from __future__ import annotations

import re
from typing import Any

import numpy as np
import pandas as pd

from richness._base.problems import refusal
from richness._files.cell_grid import NUMERIC
from richness._files.find_header import BLANKS, Framed
from richness._tables.reading import names

_TRUTHS = {"true": 1.0, "false": 0.0}
_MARK = r"[.,'’\s]"
_GROUPED = re.compile(rf"[-+]?[1-9]\d{{0,2}}(?:{_MARK}\d{{3}})+")
_AMBIGUOUS = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_PADDED = re.compile(r"0\d+")
_PLAIN_WHOLE = re.compile(r"0|-?[1-9]\d{0,14}")


def typed(framed: Framed, decimal: str | None, from_first: bool = True) -> pd.DataFrame:
    """With the header as its columns, or numbered from 1. They may not start `from_first`."""
    cells = _Cells(framed, decimal, from_first)
    table = pd.DataFrame({i: cells.column(i) for i in range(len(cells.header))})
    return table.set_axis(framed.header or range(1, len(cells.header) + 1), axis=1)


def kinds(framed: Framed, decimal: str | None) -> tuple[Any, str | None]:
    """What a file's first rows make of each column, and the decimal mark if they show it.

    A column is "numbers", "text", "codes" that only look like numbers, or else "labels" whose type
    turns on the rest of them.
    """
    cells = _Cells(framed, decimal, True)
    found = np.array([cells.kind(i) for i in range(len(cells.header))])
    return found, cells.decimal


def are_whole(values: Any) -> bool:
    with np.errstate(invalid="ignore"):
        return bool((values % 1 == 0).all() and np.abs(values).max(initial=0) < 2**53)


class _Cells:
    """Each distinct text is looked at once."""

    def __init__(self, framed: Framed, decimal: str | None, from_first: bool) -> None:
        cells = framed.body.cells
        self.header = header = framed.header or [""] * cells.shape[1]
        codes, texts = pd.factorize(cells.ravel())
        self.codes = np.asfortranarray(codes.reshape(cells.shape))
        labels, metadata = np.zeros((2, len(header)), bool)
        self.notable = set(names.find_known(header))
        for i in self.notable:
            labels[i], metadata[i] = _holds_labels(header[i]), names.is_metadata(header[i])
        labels[0] |= from_first and framed.header is not None and header[0] == ""
        self.labels = labels
        self.decimal = decimal or _decimal(texts, self.codes, ~labels, ~labels & ~metadata, framed)
        self.values = np.array([_value(text, self.decimal or ".") for text in texts], float)
        self.blank, self.empty = np.array([text in BLANKS for text in texts], bool), texts == ""
        self.plain = np.array([bool(_PLAIN_WHOLE.fullmatch(text)) for text in texts], bool)
        self.padded = np.array([bool(_PADDED.fullmatch(text)) for text in texts], bool)
        self.fits = self.blank | ~np.isnan(self.values)
        self.words = np.where(self.empty, np.nan, texts)

    def is_numeric(self, i: int) -> bool:
        own, name = self.codes[:, i], self.header[i]
        if self.labels[i]:
            return bool(self.plain[own].all() and not names.is_species(name) and name != "")
        if not self.fits[own].all() or (self.padded[own].any() and not names.is_count(name)):
            return False
        # Only among numbers does "NA" mean that there is none.
        return not self._describes(i) or bool((self.empty[own] | ~self.blank[own]).all())

    def _describes(self, i: int) -> bool:
        return i in self.notable and names.describes_survey(self.header[i])

    def kind(self, i: int) -> str:
        if not self.is_numeric(i):
            own = self.codes[:, i]
            return "codes" if self.fits[own].all() else "text"
        return "labels" if self.labels[i] or self.empty[self.codes[:, i]].all() else "numbers"

    def column(self, i: int) -> Any:
        if not self.is_numeric(i):
            return self.words[self.codes[:, i]]
        values = self.values[self.codes[:, i]]
        return values.astype(np.int64) if are_whole(values) else values


def _holds_labels(name: str) -> bool:
    return not names.may_be_code(name) and (
        names.is_species(name)
        or names.is_place(name)
        or names.is_identifier(name)
        or name == "label"
    )


def _value(text: str, decimal: str) -> float:
    """NaN if it is no number."""
    if not NUMERIC.fullmatch(text):
        return _TRUTHS.get(text.lower(), np.nan)
    whole, mark, fraction = text.replace("−", "-").partition(decimal)
    if _GROUPED.fullmatch(whole):
        whole = re.sub(_MARK, "", whole)
    try:
        return np.nan if "." in whole else float(f"{whole}{'.' if mark else ''}{fraction}")
    except ValueError:
        return np.nan


def _decimal(texts: Any, codes: Any, numeric: Any, may_count: Any, framed: Framed) -> str | None:
    """The mark that more cells can be read with, if any. "1,234" can be read with either."""
    marked = [i for i, text in enumerate(texts) if "," in text or "." in text]
    for columns in (may_count, numeric):
        used: Any = np.intersect1d(marked, codes[:, columns]).astype(int) if marked else []
        point, comma = (sum(not np.isnan(_value(texts[i], mark)) for i in used) for mark in ".,")
        if point != comma:
            return "." if point > comma else ","
    for i in np.intersect1d(marked, codes[:, may_count]).astype(int) if marked else ():
        if _AMBIGUOUS.fullmatch(texts[i]) and not (framed.body.sep == "," and "." in texts[i]):
            line = framed.body.lines[(codes[:, may_count] == i).any(axis=1).argmax()]
            raise refusal(
                "The mark in {}, in line {}, could be a decimal mark or group thousands.\n"
                "Say which the decimal mark is: {decimal:.} or {decimal:,}.",
                repr(texts[i]),
                line,
            )
    return None
