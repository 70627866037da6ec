"""Frequency counts: how many species were seen once, twice, and so on."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from richness.counts.arrays import Array, Data, Matrix, blocks, stored_rows
from richness.counts.totals import row_sums


@dataclass(frozen=True)
class Assemblages:
    """Species totals, one row an assemblage: what every estimate starts from."""

    totals: Matrix
    units: Array | None = None
    """The samples in each assemblage, where the totals are incidence frequencies."""

    @property
    def data(self) -> Data:
        return "abundance" if self.units is None else "incidence"


@dataclass(frozen=True)
class Tally:
    """The frequency counts of many assemblages."""

    data: Data
    classes: Array
    """Column `i` counts the species seen `i + 1` times; the last takes all the rest."""
    total: Array
    """The sum of all counts."""
    n: Array
    """Individuals for abundance data, samples for incidence data."""

    @property
    def observed(self) -> Array:
        return np.asarray(self.classes.sum(axis=1))


def tally(assemblages: Assemblages, depth: int) -> Tally:
    """Count the species seen 1 to `depth` times, and those seen more often."""
    totals = assemblages.totals
    n_rows, n_species = totals.shape
    if isinstance(totals, np.ndarray):
        classes = np.empty((n_rows, depth + 1), np.int64)
        for block in blocks(n_rows, n_species):
            part = totals[block]
            classes[block] = _histograms(np.arange(len(part))[:, None], part, len(part), depth)
    else:
        classes = _histograms(stored_rows(totals), totals.data, n_rows, depth)
    total = row_sums(totals)
    n = total if assemblages.units is None else assemblages.units
    return Tally(assemblages.data, classes, total, n)


def _histograms(rows: Array, counts: Array, n_rows: int, depth: int) -> Array:
    width = depth + 2
    bins = np.minimum(counts.astype(np.int64), depth + 1) + rows * width
    return np.bincount(bins.ravel("K"), minlength=n_rows * width).reshape(n_rows, width)[:, 1:]
