"""Adjust p-values for multiple testing."""

from __future__ import annotations

from typing import Literal, TypeAlias, get_args

import numpy as np

from richness._counts.arrays import Array

Adjust: TypeAlias = Literal["holm", "bonferroni", "fdr", "none"]


def check_adjust(adjust: Adjust | None) -> Adjust:
    if adjust is not None and adjust not in get_args(Adjust):
        raise ValueError(f'adjust must be "holm", "bonferroni", "fdr" or "none", not {adjust!r}.')
    return adjust or "none"


def adjusted(p: Array, families: Array, adjust: Adjust) -> Array:
    """Adjust the p-values within each of the numbered `families`. A NaN is not a test."""
    result = p.copy()
    if adjust == "none":
        return result
    tests = np.flatnonzero(~np.isnan(p))
    tests = tests[np.lexsort((p[tests], families[tests]))]
    sorted_p, family = p[tests], families[tests]
    first = np.searchsorted(family, family, "left")
    n_tests = np.searchsorted(family, family, "right") - first
    n_smaller = np.arange(len(tests)) - first
    # Complex numbers are ordered by their real part first. With the family as the real part, a
    # running maximum or minimum of the imaginary part starts afresh in each family.
    if adjust == "holm":
        scaled = np.maximum.accumulate(family + 1j * sorted_p * (n_tests - n_smaller)).imag
    elif adjust == "fdr":
        backwards = (family + 1j * sorted_p * n_tests / (n_smaller + 1))[::-1]
        scaled = np.minimum.accumulate(backwards).imag[::-1]
    else:
        scaled = sorted_p * n_tests
    result[tests] = np.minimum(scaled, 1)
    return result
