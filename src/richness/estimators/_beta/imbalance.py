"""Find where the unequal sizes of assemblages mislead a partition."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import scipy

from richness._counts.arrays import Array

_HIGHEST_SORENSEN = 0.05
_HIGHEST_BETA = 1.1
"""Unequal totals matter if they alone would take identical assemblages above one of these."""
_TINY_SHARE = 1 / 5
"""An assemblage is tiny if it has less than this share of the median size."""


def weights_matter(totals: Array, owners: Array, count: int, orders: Sequence[float]) -> Array:
    """Orders × sets: whether weighting the members by their `totals` passes for a difference.

    Identical assemblages have a beta of their number over the Hill number of their weights. Below
    order 1 the effect depends on the community, and that of order 1 stands in for it. Totals that
    differ no more than chance makes them differ at an equal effort don't count.
    """

    def sum_by_set(terms: Array) -> Array:
        return np.bincount(owners, terms, count)

    N, in_all = np.bincount(owners, minlength=count), sum_by_set(totals)
    relative = totals / (in_all / N)[owners]
    chi_square = sum_by_set((relative - 1) ** 2) * in_all / N
    matters = []
    for order in orders:
        if order < 1.001:
            beta = np.exp(sum_by_set(relative * np.log(relative)) / N)
            sorensen = np.log(beta) / np.log(N)
        else:
            power_mean = sum_by_set(relative**order) / N
            beta = power_mean ** (1 / (order - 1))
            sorensen = (1 / power_mean - 1) / (N ** (1.0 - order) - 1)
        matters.append((sorensen > _HIGHEST_SORENSEN) | (beta > _HIGHEST_BETA))
    return np.asarray(np.array(matters) & (scipy.special.chdtrc(N - 1, chi_square) < 0.05))


def tiny(rows: Array, n: Array, groups: Array) -> Array:
    """Those of the assemblages `rows` that are far smaller than their group's median, least first.

    `n` and `groups` have the size and the group of every assemblage.
    """
    rows = rows[np.lexsort((n[rows], groups[rows]))]
    first, after = (np.searchsorted(groups[rows], groups[rows], side) for side in ("left", "right"))
    rows = rows[n[rows] < _TINY_SHARE * n[rows[(first + after) // 2]]]
    return rows[np.argsort(n[rows], kind="stable")]
