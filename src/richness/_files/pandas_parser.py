"""Read a large, regular text file at the speed of pandas' own parser.

The first lines show which columns hold numbers, and the parser converts those. All the others,
and any that turn out to hold more than numbers, are typed as in a small file.
"""

from __future__ import annotations

import csv
import warnings
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from richness._base import memory
from richness._files import cell_grid, column_types
from richness._files.find_header import BLANKS, Framed
from richness._files.scan_text import Scan, head
from richness._files.unpacking import Saved

_SAMPLED_CELLS = 30_000


@dataclass(frozen=True)
class Body:
    """Where a table's rows are, and how they are written."""

    saved: Saved
    scan: Scan
    header: list[str]
    skip: int
    sep: str
    quote: str | None
    has_header: bool = True

    def parse(self, **options: Any) -> pd.DataFrame:
        file = self.saved.rewound()
        above = [file.readline() for _ in range(min(self.skip, self.scan.lines))]
        source: Any = file
        if self.saved.path and not any(line.count(b'"') % 2 for line in above):
            source, options["skiprows"] = self.saved.path, len(above)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", pd.errors.DtypeWarning)
            warnings.simplefilter("error", pd.errors.ParserWarning)
            table: pd.DataFrame = pd.read_csv(
                source,
                compression=None,
                sep=self.sep,
                header=None,
                names=range(len(self.header)),
                index_col=False,
                quotechar=self.quote or '"',
                quoting=csv.QUOTE_MINIMAL if self.quote else csv.QUOTE_NONE,
                skipinitialspace=self.sep != "\t" and not self.scan.is_tidy,
                keep_default_na=False,
                engine="c",
                **options,
            )
        return table

    def framed(self, texts: Any, columns: Iterable[int]) -> Framed:
        """Some columns of text, as a small file's would be."""
        codes, distinct = pd.factorize(texts.ravel())
        cells = np.array([*map(cell_grid.tidy, distinct), ""], object)[codes].reshape(texts.shape)
        body = cell_grid.Grid(cells, self.skip + 1 + np.arange(len(cells)), self.sep)
        return Framed([self.header[i] for i in columns] if self.has_header else None, body)


FAILURES = (pd.errors.ParserError, pd.errors.ParserWarning, pd.errors.EmptyDataError)


def read(body: Body, decimal: str | None) -> pd.DataFrame:
    """With its columns numbered from 0. Raises one of `FAILURES` if the rows don't fit."""
    width = len(body.header)
    body.saved.opener.options.check_cells(body.scan.lines, width)
    memory.require(12 * body.scan.lines * width, "Reading this file")
    lines = head(body.saved, body.skip)[0].split("\n")[body.skip :]
    top = cell_grid.cut(
        [*filter(None, lines)], body.sep, body.quote, max(_SAMPLED_CELLS // width, 5)
    )
    if not top.size:
        raise pd.errors.EmptyDataError("It has no rows.")
    top = np.pad(top[:, :width], ((0, 0), (0, max(width - top.shape[1], 0))), constant_values="")
    sample = body.framed(top, range(width))
    kinds, mark = column_types.kinds(sample, decimal)
    table = _parsed(body, sample, kinds, mark)
    found = table.dtypes.tolist()
    mended: dict[int, Any] = {}
    if odd := [i for i in range(width) if not _fits(table, i, found[i], kinds[i], body.scan)]:
        try:
            texts = body.parse(usecols=odd, dtype=object, na_filter=False).to_numpy()
        except pd.errors.ParserError:  # It can't choose among more columns than the rows have.
            texts = body.parse(dtype=object, na_filter=False)[odd].to_numpy()
        typed = column_types.typed(body.framed(texts, odd), mark, odd[0] == 0)
        mended |= {i: typed.iloc[:, n] for n, i in enumerate(odd)}
    for i in set(range(width)) - set(odd):
        if found[i].kind not in "if" and (kinds[i] != "text" or not body.scan.is_tidy):
            mended[i] = _labels(body, i, table[i], mark)
        elif found[i].kind == "f" and column_types.are_whole(values := table[i].to_numpy()):
            mended[i] = values.astype(np.int64)
    if not mended:
        return table
    return pd.DataFrame(
        {i: mended[i] if i in mended else table[i] for i in range(width)}, copy=False
    )


def _parsed(body: Body, sample: Framed, kinds: Any, mark: str | None) -> pd.DataFrame:
    """The parser is much quicker where it is told nothing about single columns."""
    cells, counts = sample.body.cells, kinds == "numbers"
    others = np.flatnonzero(~counts).tolist()
    coded = [
        i for i in others if kinds[i] == "codes" or (kinds[i] == "labels" and body.scan.has_padding)
    ]
    blanks: Any = [""]
    if not (BLANKS - {""}).isdisjoint(cells[:, counts].flat):
        blanks = {i: [*BLANKS] if is_count else [""] for i, is_count in enumerate(counts)}
    return body.parse(
        dtype=dict.fromkeys(coded, str) or None,
        na_values=blanks,
        # With no mark at all, "1.000" is no number, and gets a closer look.
        decimal=mark or ("." if body.sep == "," else "\x01"),
    )


def _fits(table: pd.DataFrame, i: int, dtype: Any, kind: str, scan: Scan) -> bool:
    """Whether the parser made of a whole column what its first rows promised."""
    if kind == "numbers":
        return dtype.kind in "if"
    if dtype.kind in "if":
        is_plain = kind == "labels" and dtype.kind == "i" and not scan.has_padding
        return is_plain or bool(table[i].isna().all())
    return pd.api.types.infer_dtype(table[i]) == "string"


def _labels(body: Body, position: int, column: pd.Series[Any], decimal: str | None) -> Any:
    """Each distinct label is typed once."""
    codes, labels = pd.factorize(column)
    texts = [*labels.tolist(), *[""] * bool((codes < 0).any())]
    distinct = replace(body, skip=0).framed(np.array(texts, object)[:, None], [position])
    return (
        column_types.typed(distinct, decimal or ".", position == 0)
        .iloc[:, 0]
        .array.take(codes % len(texts))
    )
