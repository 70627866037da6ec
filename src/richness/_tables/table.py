"""The `Table`, which every container and layout is read into, and its `Grouping`."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, replace
from math import prod
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd

from richness._base import memory
from richness._counts.arrays import Array, Matrix
from richness._tables.keys import ENTRIES, ROWS, Key, combinations, index_of
from richness._tables.labelling.labels import Labels
from richness.estimators._engine.options import RESULT_BYTES

if TYPE_CHECKING:
    import dask.array

    from richness._tables.possible_keys import PossibleKeys


@dataclass(frozen=True)
class Chunks:
    """The cells of a dask-backed xarray object."""

    data: dask.array.Array
    """A dask array. Its last axis is the entries, and the others are flattened into the rows."""
    assumed_binary: bool | None
    """Whether all cells were assumed to be 0 or 1. None if the layout did not depend on that."""
    warn_of_non_counts: Callable[[Array], None] | None = None
    """Given some rows, warns of the entries that look like totals or measurements."""


class Places(NamedTuple):
    """Where the parts of a table were found, in words."""

    species: str = ""
    counts: str = ""
    samples: str = ""


class Headings(NamedTuple):
    """The labels of a wide DataFrame's columns, and the axis of the table that they lie along."""

    axis: int
    labels: Callable[[int], Hashable]


@dataclass(frozen=True)
class Table:
    """Cells in rows × entries, where each entry belongs to one species.

    A wide table has a row for each sample and an entry for each species. A long table is a
    single row with an entry for each record. Keys may lie along either axis, which is all it
    takes to read stacked tables, and groups of species, in the same way.
    """

    cells: Matrix
    species: Key
    samples: Callable[[], list[Key]] | None
    """Makes the keys that identify a sample. Abundance methods never need them."""
    keys: list[Key]
    """The keys that tell the assemblages apart."""
    where: Callable[[int, int], str]
    """Puts a cell's position into the user's words."""
    labels: Callable[[pd.Index[Any] | None], Labels]
    """Makes what labels the results, given the assemblages' index."""
    places: Callable[[], Places] = Places
    long: bool = False
    """Whether the table is a list of records, and not a matrix of samples and species."""
    complete: bool = False
    """Whether every combination of the keys is an assemblage, even one that never occurs."""
    chunks: Chunks | None = None
    """The cells of a dask-backed array. Then `cells` has only their shape."""
    headings: Headings | None = None
    likely_samples: Sequence[Hashable] = ()
    """What may identify a sample, if `samples` is None."""
    ranks: Key | None = None
    """Each entry's taxonomic rank, if the table gives it."""
    uncounted: Array | None = None
    """Which entries count as zero whatever they hold. They borrow another entry's species."""
    written: Key | None = None
    """The species before subspecies joined theirs, if any did."""
    ignored: tuple[Hashable, ...] = ()
    """The names in `ignore` that have been found."""
    covariates: Sequence[Key] = ()
    """The covariates that were asked for, apart from any that are keys."""
    possible_keys: Callable[[], PossibleKeys] | None = None
    """Finds the keys that could have been chosen in a DataFrame."""


@dataclass(frozen=True)
class Grouping:
    """Which assemblage each cell belongs to: `lookup[rows[i], entries[j]]`."""

    rows: Array
    entries: Array
    lookup: Array
    size: int
    """The number of assemblages."""
    keys: list[Key]
    """The table's keys, with a code for each assemblage."""
    added: Array | None = None
    """The assemblages that no cell belongs to, but that were surveyed and held nothing."""

    @property
    def index(self) -> pd.Index[Any] | None:
        return index_of((key.labels, key.codes) for key in self.keys) if self.keys else None

    def along(self, axis: int) -> Array:
        return self.rows if axis == ROWS else self.entries

    def at(self, rows: Array | int, entries: Array | slice) -> Array:
        """The assemblages of some cells."""
        if self.lookup.shape[0] == 1:
            in_order = np.array_equal(self.lookup[0], np.arange(self.lookup.shape[1]))
            return self.entries[entries] if in_order else self.lookup[0][self.entries[entries]]
        return np.asarray(self.lookup[self.rows[rows], self.entries[entries]])


def group(keys: Sequence[Key], shape: tuple[int, int], complete: bool = False) -> Grouping:
    """Number the assemblages that `keys` tell apart, in the keys' order."""
    rows, row_parts = combinations((key for key in keys if key.axis == ROWS), shape[0])
    entries, entry_parts = combinations((key for key in keys if key.axis == ENTRIES), shape[1])
    if not keys:
        return Grouping(rows, entries, np.zeros((1, 1), np.intp), 1, [])
    sizes = [len(key) for key in keys]
    if complete:
        size = prod(sizes)
    else:
        size = prod(len(parts[0]) for parts in (row_parts, entry_parts) if parts)
    memory.require(size * RESULT_BYTES, f"{size:,} assemblages", "Use fewer or coarser keys.")
    # Each key's code in a grid of the rows' combinations × the entries' combinations.
    grid: Sequence[Array] = np.broadcast_arrays(
        *(
            row_parts.pop(0)[:, None] if key.axis == ROWS else entry_parts.pop(0)[None, :]
            for key in keys
        )
    )
    codes: Sequence[Array]
    if complete or len(keys) == 1:
        lookup = sum(part * prod(sizes[i + 1 :]) for i, part in enumerate(grid))
        codes = list(np.indices(sizes).reshape(len(sizes), prod(sizes)))
    else:
        order = np.lexsort([part.ravel() for part in reversed(grid)])
        lookup = np.argsort(order).reshape(grid[0].shape)
        codes = [part.ravel()[order] for part in grid]
    keys = [replace(key, codes=own) for key, own in zip(keys, codes, strict=True)]
    return Grouping(rows, entries, np.asarray(lookup), len(codes[0]), keys)
