"""The options of `read_table`, and the checks of its limits on size."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal, TypeAlias

from richness._base.problems import refusal
from richness._tables.dates import Order

MAX_BYTES = 1_000_000_000
MAX_CELLS = 300_000_000
MAX_LINE = 100_000_000
_VERY_MANY_COLUMNS = 1_000_000
_COLUMN_OVERHEAD = 300
"""However short it is, a column takes as much memory as this many cells."""

Format: TypeAlias = Literal["table", "frequency_counts", "lists"]


@dataclass(frozen=True)
class Options:
    """The arguments of `read_table`."""

    sep: str | None = None
    decimal: Literal[".", ","] | None = None
    encoding: str | None = None
    sheet: str | int | None = None
    skip: int | None = None
    header: bool | None = None
    first_row: Literal["units", "species"] | None = None
    label: str | None = None
    format: Format | None = None
    dates: Order | None = None
    max_bytes: int = MAX_BYTES
    max_cells: int = MAX_CELLS
    max_line: int = MAX_LINE

    def __post_init__(self) -> None:
        for name, allowed in [
            ("decimal", (".", ",")),
            ("first_row", ("units", "species")),
            ("dates", ("dmy", "mdy", "ymd")),
            ("header", (True, False)),
            ("format", ("table", "frequency_counts", "lists")),
        ]:
            value = getattr(self, name)
            is_integer = type(value) is int  # Python takes 0 and 1 as equal to False and True.
            if value is not None and (value not in allowed or is_integer):
                choices = " or ".join(map(repr, allowed))
                raise ValueError(f"{name} must be {choices}, not {value!r}.")
        if self.skip is not None and (not isinstance(self.skip, int) or self.skip < 0):
            raise ValueError(f"skip is a number of lines, so it can't be {self.skip!r}.")
        if min(self.max_bytes, self.max_cells, self.max_line) < 0:
            raise ValueError("A limit can't be negative.")

    def check_bytes(self, size: int) -> None:
        if size > self.max_bytes:
            raise refusal(
                "The file, saved or unpacked, is over the limit of {:g} MB, which "
                "{max_bytes} sets.",
                self.max_bytes / 1e6,
            )

    def check_line(self, length: int, line: int) -> None:
        if length > self.max_line:
            raise refusal(
                "Line {:,} is longer than the limit of {:,} bytes, which {max_line} sets.",
                line,
                self.max_line,
            )

    def check_cells(self, rows: int, columns: int) -> None:
        cells_per_column = max(rows, _COLUMN_OVERHEAD) if columns > _VERY_MANY_COLUMNS else rows
        if cells_per_column * columns > self.max_cells:
            raise refusal(
                "With {:,} × {:,} cells or more, the table is over the limit of {:,}, which "
                "{max_cells} sets.",
                rows,
                columns,
                self.max_cells,
            )
