"""Read a large, regular text file quickly, with pandas' own parser.

The first lines show which columns hold numbers, and the parser converts those. All the others,
and any that turn out to hold more than numbers, are converted as in a small file.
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
from richness._files.cell_grid import MISSING_NUMBERS, Grid
from richness._files.column_types import ColumnType
from richness._files.find_header import TextTable
from richness._files.scan_text import TextScan, read_head
from richness._files.unpacking import File

PARSER_ERRORS = (pd.errors.ParserError, pd.errors.ParserWarning, pd.errors.EmptyDataError)

_SAMPLED_CELLS = 30_000
_BYTES_PER_CELL = 12


@dataclass(frozen=True, kw_only=True)
class Parser:
    """Where a table's rows are in a file, and how they are written."""

    file: File
    scan: TextScan
    header: list[str]
    """A heading for each cell of a line. They are all empty if the file has no header."""
    skip: int
    """The number of lines above the first row, the header included."""
    sep: str
    quote: str | None
    has_header: bool = True

    def read(self, decimal: str | None) -> pd.DataFrame:
        """The rows, in columns numbered from 0. Raises one of `PARSER_ERRORS` if they don't fit."""
        width = len(self.header)
        self.file.options.check_cells(self.scan.lines, width)
        memory.require(_BYTES_PER_CELL * self.scan.lines * width, "Reading this file")
        first_rows = self._first_rows()
        types, decimal = column_types.infer_types(first_rows, decimal)
        table = self._parse(first_rows, types, decimal)

        dtypes = table.dtypes.tolist()
        mistyped = [i for i in range(width) if not self._has_type(table, i, dtypes[i], types[i])]
        corrected = self._read_again(mistyped, decimal) if mistyped else {}
        for i in set(range(width)) - set(mistyped):
            if dtypes[i].kind == "f":
                values = table[i].to_numpy()
                if column_types.are_whole(values):
                    corrected[i] = values.astype(np.int64)
            elif dtypes[i].kind != "i" and (
                types[i] != ColumnType.TEXT or not self.scan.is_trimmed
            ):
                corrected[i] = self._convert_labels(table[i], i, decimal)
        if not corrected:
            return table
        columns = {i: corrected[i] if i in corrected else table[i] for i in range(width)}
        return pd.DataFrame(columns, copy=False)

    def _first_rows(self) -> TextTable:
        width = len(self.header)
        lines = read_head(self.file, self.skip).text.split("\n")[self.skip :]
        max_rows = max(_SAMPLED_CELLS // width, 5)
        cells = cell_grid.split_lines([*filter(None, lines)], self.sep, self.quote, max_rows)
        if not cells.size:
            raise pd.errors.EmptyDataError("It has no rows.")
        missing_columns = max(width - cells.shape[1], 0)
        cells = np.pad(cells[:, :width], ((0, 0), (0, missing_columns)), constant_values="")
        return self._text_table(cells, range(width))

    def _parse(
        self, first_rows: TextTable, types: list[ColumnType], decimal: str | None
    ) -> pd.DataFrame:
        """Parse the file with as few options for single columns as possible, which is quicker."""
        text_types = [ColumnType.CODES]
        if self.scan.has_padded_numbers:
            text_types.append(ColumnType.UNDECIDED)
        dtypes = {i: str for i, column_type in enumerate(types) if column_type in text_types}

        holds_numbers = [column_type == ColumnType.NUMBERS for column_type in types]
        na_values: Any = [""]
        if not (MISSING_NUMBERS - {""}).isdisjoint(first_rows.body.cells[:, holds_numbers].flat):
            na_values = {
                i: [*MISSING_NUMBERS] if is_numeric else [""]
                for i, is_numeric in enumerate(holds_numbers)
            }
        if decimal is None:
            # With a mark that no file has, an ambiguous "1.000" stays text and is read again.
            decimal = "." if self.sep == "," else "\x01"
        return self._read_csv(dtype=dtypes or None, na_values=na_values, decimal=decimal)

    def _has_type(self, table: pd.DataFrame, i: int, dtype: Any, expected: ColumnType) -> bool:
        """Whether a whole column was parsed as the type that its first rows have."""
        if expected == ColumnType.NUMBERS:
            return dtype.kind in "if"
        if dtype.kind not in "if":
            return pd.api.types.infer_dtype(table[i]) == "string"
        are_plain_integers = dtype.kind == "i" and not self.scan.has_padded_numbers
        if expected == ColumnType.UNDECIDED and are_plain_integers:
            return True
        return bool(table[i].isna().all())

    def _read_again(self, columns: list[int], decimal: str | None) -> dict[int, Any]:
        """Read some columns as text, and convert them as those of a small file are."""
        try:
            texts = self._read_csv(usecols=columns, dtype=object, na_filter=False)
        except pd.errors.ParserError:  # `usecols` fails if the rows are shorter than the header.
            texts = self._read_csv(dtype=object, na_filter=False)[columns]
        converted = column_types.to_frame(
            self._text_table(texts.to_numpy(), columns), decimal, has_first_column=columns[0] == 0
        )
        return {column: converted.iloc[:, i] for i, column in enumerate(columns)}

    def _convert_labels(self, column: pd.Series[Any], position: int, decimal: str | None) -> Any:
        """Trim and convert each distinct label of a column once."""
        codes, labels = pd.factorize(column)
        texts = labels.tolist()
        if (codes < 0).any():
            codes = np.where(codes < 0, len(texts), codes)
            texts.append("")
        distinct = replace(self, skip=0)._text_table(np.array(texts, object)[:, None], [position])
        converted = column_types.to_frame(distinct, decimal or ".", has_first_column=position == 0)
        return converted.iloc[:, 0].array.take(codes)

    def _text_table(self, cells: Any, columns: Iterable[int]) -> TextTable:
        """The cells of some columns, in the form that those of a small file have."""
        lines = self.skip + 1 + np.arange(len(cells))
        header = [self.header[i] for i in columns] if self.has_header else None
        return TextTable(header, Grid(cell_grid.trim_cells(cells), lines, self.sep))

    def _read_csv(self, **options: Any) -> pd.DataFrame:
        stream = self.file.rewind()
        skipped = [stream.readline() for _ in range(min(self.skip, self.scan.lines))]
        source: Any = stream
        # A path is quicker, but pandas would skip too much after an unclosed quotation mark.
        if self.file.path and not any(line.count(b'"') % 2 for line in skipped):
            source = self.file.path
            options["skiprows"] = len(skipped)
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
                skipinitialspace=self.sep != "\t" and not self.scan.is_trimmed,
                keep_default_na=False,
                engine="c",
                **options,
            )
        return table
