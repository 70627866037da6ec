"""Expand frequency counts, the numbers of species seen once, twice and so on, into a Series."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from richness._base.problems import TableError, listing
from richness._counts import rules
from richness._tables.cells import array_cells

MOST_SPECIES = 100_000_000


def from_frequency_counts(counts: Mapping[int, int] | pd.Series[Any]) -> pd.Series[Any]:
    """One count for each species, from the number of species seen each number of times.

    Parameters
    ----------
    counts
        For each count, the number of species that had it: ``{1: f1, 2: f2, …}``. Where a tally
        only says how many species were abundant, give them any count above the cutoff. That
        changes `n` and `coverage`, and through ``(n−1)/n`` the estimates very slightly.

    Returns
    -------
    Series
        Counts, with the species numbered from 1. If they are incidence frequencies, declare
        the number of samples with ``.richness(units=...)``.

    Examples
    --------
    >>> import richness
    >>> richness.from_frequency_counts({1: 3, 2: 1, 5: 1}).tolist()
    [1, 1, 1, 2, 5]
    """
    if not isinstance(counts, Mapping | pd.Series):
        raise TypeError("counts must map each count to its number of species: {1: 25, 2: 6, ...}.")
    pairs = array_cells(np.array(list(counts.items()), object).reshape(-1, 2))
    wrong = np.logical_or.reduce([rule.broken(pairs) for rule in rules.COUNT_RULES]).any(axis=1)
    if wrong.any():
        entries = [entry for entry, bad in zip(counts.items(), wrong, strict=True) if bad]
        raise TableError(f"A tally holds whole numbers from 0 up, not {listing(entries)}.")
    times, species = pairs.astype(np.int64).T
    if species.sum() > MOST_SPECIES:
        raise TableError(f"The tally has more than {MOST_SPECIES:,} species. Is it back to front?")
    values = np.repeat(times, species)
    return pd.Series(values, pd.RangeIndex(1, len(values) + 1, name="species"), name="count")
