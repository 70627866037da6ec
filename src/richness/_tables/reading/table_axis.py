"""One axis of a wide table, its rows or its columns, with their labels and their cells."""

from __future__ import annotations

import math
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

    get_cells: Callable[[], Matrix | None]
    labels: Sequence[Hashable] | pd.Index[Any]
    noun: str
    """What messages call one of them, such as "row"."""
    are_species: bool
    marked: Sequence[int] | None = None
    """The positions whose labels mention a total. If None, `labels` are searched for them."""

    @cached_property
    def cells(self) -> Matrix | None:
        """None if the table is lazy, and they are not computed yet."""
        return self.get_cells()

    @cached_property
    def total_mentions(self) -> Sequence[int]:
        """The positions whose labels mention a total."""
        return names.mentioning_totals(list(self.labels)) if self.marked is None else self.marked

    def subject(self, positions: Sequence[int]) -> str:
        """The start of a sentence about some positions, such as "The rows 'a', 'b' were"."""
        labels = listing(self.labels_at(positions))
        if len(positions) == 1:
            return f"The {self.noun} {labels} was"
        nouns = self.noun if self.noun.endswith("s") else f"{self.noun}s"
        return f"The {nouns} {labels} were"

    def labels_at(self, positions: Sequence[int]) -> list[Hashable]:
        labels = (self.labels[position] for position in positions)
        return [label.item() if isinstance(label, np.number) else label for label in labels]


def sample_rows(cells: Matrix, max_rows: int, columns: Array | slice = slice(None)) -> Array:
    """Evenly spaced rows of some columns, as a dense array of floats. Blanks and text are 0."""
    step = max(math.ceil(cells.shape[0] / max_rows), 1)
    part: Any = cells[::step]
    part = part[:, columns]
    if not isinstance(part, np.ndarray):
        part = part.toarray()
    if part.dtype == object:
        part = np.where(rules.NUMBERS.broken(part), 0, part)
    values: Array = part.astype(float)
    if part.dtype.kind not in "iu":
        values[~(np.abs(values) < 1e100)] = 0  # NaN, and what would overflow when squared.
    return values
