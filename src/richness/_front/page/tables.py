"""The table that a request is about, and the Python that reads it."""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any, Literal, NamedTuple

import pandas as pd

from richness._base.problems import holding_remarks, pass_on
from richness._front import values
from richness._front.page.examples import EXAMPLES
from richness._front.user_table import UserTable, read_numbered


class Source(NamedTuple):
    kind: Literal["example", "file", "paste"]
    name: str
    path: str = ""


@lru_cache(maxsize=1)
def _load(source: Source, options: tuple[tuple[str, Any], ...]) -> tuple[pd.DataFrame, list[Any]]:
    with holding_remarks() as remarks:
        if source.kind == "example":
            return EXAMPLES[source.name].table(), remarks
        return read_numbered(source.path, **dict(options)), remarks


@dataclass
class PageTable(UserTable):
    """A table that the worker keeps between requests, and that can be written as Python."""

    source: Source

    def _load(self, options: dict[str, Any]) -> pd.DataFrame:
        table, remarks = _load(self.source, tuple(options.items()))
        pass_on(remarks)
        return table

    def code(self) -> list[str]:
        """Python that leaves the same in `table`."""
        source, options = self.source, values.reading_options(self.given)
        if source.kind == "example":
            lines = [EXAMPLES[source.name].code]
        else:
            arguments = [repr(source.name)]
            if source.kind == "paste":
                arguments = [f"io.StringIO({Path(source.path).read_text('utf-8')!r})"]
            if options:
                arguments.append(values.as_code(options))
            lines = [f"table = richness.read_table({', '.join(arguments)})"]
            index = self.unfiltered.index
            if isinstance(index, pd.RangeIndex) and index.start == 1:
                lines.append("table.index = range(1, len(table) + 1)  # Rows count from 1.")
        if self.years:
            lines.append(self.years.code())
        return [*lines, *(each.code() for each in self.filters)]
