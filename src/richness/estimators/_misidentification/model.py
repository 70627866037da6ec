"""The error rates and corrected counts of both observer designs, and how rates are solved for."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from richness._counts.arrays import Array


class Rates(NamedTuple):
    """The observers' errors in each assemblage."""

    e: Array
    """The chance of an error."""
    r: Array
    """The share of errors that name another species of the area."""
    plot_species: Array
    """The species in the calibration plot, or 0 if the rates are taken as known."""


class Corrected(NamedTuple):
    """The species seen, singletons and doubletons, as they would be without errors."""

    D: Array
    f1: Array
    f2: Array


def bisect(excess: Callable[[Array], Array], low: Array, high: Array) -> Array:
    """Where each of many increasing functions crosses zero, or the bound that comes closest."""
    for _ in range(55):
        middle = (low + high) / 2
        is_above = excess(middle) >= 0
        low, high = np.where(is_above, low, middle), np.where(is_above, middle, high)
    return low


def on_distinct(solve: Callable[..., Array], *counts: Array) -> Array:
    """Give `solve(*counts)`, but solve each distinct combination of the counts only once.

    The draws of a bootstrap repeat a few calibrations many times.
    """
    columns = np.broadcast_arrays(*counts)
    codes = np.zeros(columns[0].size, np.intp)
    for column in columns:
        values, inverse = np.unique(column.ravel(), return_inverse=True)
        codes = codes * len(values) + inverse
    _, first, inverse = np.unique(codes, return_index=True, return_inverse=True)
    solved = solve(*(column.ravel()[first].astype(float) for column in columns))
    return np.asarray(solved[..., inverse].reshape(*solved.shape[:-1], *columns[0].shape))
