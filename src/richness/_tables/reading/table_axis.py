"""The rows or the columns of a wide table, with their labels and their cells."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from richness._base.problems import listing
from richness._counts import rules
from richness._counts.arrays import Array, Matrix
from richness._tables.reading import names


@dataclass(frozen=True)
class TableAxis:
    """A table's rows or its columns. Either way they are the columns of `cells`."""

    source: Callable[[], Matrix | None]
    labels: Sequence[Hashable] | pd.Index[Any]
    noun: str
    are_species: bool
    marked: Sequence[int] | None = None
    """The positions of those that any of their labels calls a total, if they have several."""

    @cached_property
    def cells(self) -> Matrix | None:
        """None if they are not computed yet."""
        return self.source()

    @cached_property
    def mentions(self) -> Sequence[int]:
        return names.mentioning_totals(list(self.labels)) if self.marked is None else self.marked

    def naming(self, positions: Sequence[int]) -> str:
        nouns = self.noun if len(positions) == 1 or self.noun.endswith("s") else f"{self.noun}s"
        verb = "was" if len(positions) == 1 else "were"
        return f"The {nouns} {listing(self.at(positions))} {verb}"

    def at(self, positions: Sequence[int]) -> list[Hashable]:
        labels = (self.labels[position] for position in positions)
        return [label.item() if isinstance(label, np.number) else label for label in labels]


def sample_rows(cells: Matrix, most: int, lines: Array | slice = slice(None)) -> Array:
    """Evenly spread rows of some lines, as floats. Blanks and text are 0."""
    part: Any = cells[:: -(-cells.shape[0] // most) or 1]
    part = part[:, lines]
    if not isinstance(part, np.ndarray):
        part = part.toarray()
    if part.dtype == object:
        part = np.where(rules.NUMBERS.broken(part), 0, part)
    values: Array = part.astype(float)
    if part.dtype.kind not in "iu":
        values[~(np.abs(values) < 1e100)] = 0
    return values
