"""The species that several assemblages all share (Pan, Chao & Foissner 2009).

A subset of the assemblages is a bit mask here. A species is known by two of them: where it was
seen once, and where twice.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from richness._base.messages import say
from richness._base.progress import tracked
from richness._counts.arrays import Array, Sparse, blocks, stored_rows
from richness.estimators._engine import draws
from richness.estimators._engine.algebra import Value, is_zero
from richness.estimators._engine.notes import NOTE_DTYPE, Note, flags
from richness.estimators._engine.options import Options
from richness.estimators._engine.uncertainty import (
    ExpectedMisses,
    chance_missed,
    derivative,
    with_interval,
)
from richness.estimators.shared._formulas import bound_term
from richness.estimators.shared._pairs import Members

MOST_ASSEMBLAGES = 12
"""The estimate has a term for each subset of the assemblages."""


class Common(NamedTuple):
    """The species in all of several assemblages. Each field has the input's leading shape."""

    observed: Array
    """Species seen in all."""
    estimate: Array
    """Species present in all, or NaN where `note` says why not."""
    se: Array
    """The estimate's standard error."""
    lower: Array
    """The interval's lower limit."""
    upper: Array
    """The interval's upper limit."""
    assemblages: Array
    """The number of assemblages that were compared."""
    note: Array
    """`Note` flags: cautions about the figures, or why there are none."""


@np.errstate(all="ignore")
def common(members: Members, groups: Array, n_groups: int, options: Options) -> Common:
    """The estimate for each group, whose members are those with its number in `groups`."""
    sizes = np.bincount(groups, minlength=n_groups)
    if sizes.max(initial=0) > MOST_ASSEMBLAGES:
        raise ValueError(
            say(
                "common() compares at most {} assemblages, not {:,}: its terms double with "
                "each one. Select some, or pool them with a coarser {between}.",
                MOST_ASSEMBLAGES,
                sizes.max(),
            )
        )
    order, starts = np.lexsort((members.rank, groups)), np.cumsum(sizes) - sizes
    observed, note = np.zeros(n_groups, np.int64), np.zeros(n_groups, NOTE_DTYPE)
    figures = np.full((4, n_groups), np.nan)
    for size in np.unique(sizes[sizes > 0]):
        alike = np.flatnonzero(sizes == size)
        copies = options.n_boot if options.interval == "bootstrap" else 1
        steps = blocks(len(alike), max(2**size, members.observed.max()) * copies, 2**21)
        for block in tracked(steps, len(alike), "Groups"):
            at = alike[block]
            rows = order[starts[at, None] + np.arange(size)]
            observed[at], figures[:, at], note[at] = _estimate(members, rows, options)
    empty = (np.bincount(groups, members.total == 0, n_groups) > 0) | (sizes == 0)
    too_small = ((np.bincount(groups, members.n < 2, n_groups) > 0) | (sizes < 2)) & ~empty
    figures[:, observed == 0] = np.c_[[0, np.nan, 0, np.nan]]
    figures[:, empty | too_small] = np.nan
    gaps = flags({Note.EMPTY: empty, Note.TOO_SMALL: too_small})
    note = np.where(gaps, gaps, np.where(observed, note, NOTE_DTYPE(Note.NONE_SHARED)))
    return Common._make([observed, *figures, sizes, note])


def _terms(f1: Value, f2: Value, factor: Value) -> Value:
    """Each subset's term. If any lacks doubletons, all take the bias-corrected form."""
    return factor * bound_term(f1, f2, is_zero(f2[..., 1:]).any(axis=-1, keepdims=True))


def _estimate(members: Members, rows: Array, options: Options) -> tuple[Array, Array, Array]:
    n_groups, size = rows.shape
    group, counts = _seen_in_all(members.totals[rows.ravel()], size)
    bits = 1 << np.arange(size)
    ones, twos = (counts == 1) @ bits, (counts == 2) @ bits
    in_subset = (np.arange(2**size)[:, None] & bits) > 0
    half_k = (1 - options.small_sample / np.maximum(members.n[rows], 1)) / 2
    factor = np.where(in_subset, half_k[:, None, :], 1).prod(axis=-1) * in_subset.any(axis=1)
    f1, f2 = (_containing(group, masks, None, n_groups, size) for masks in (ones, twos))
    observed = f1[:, 0]
    symbols = {"f1": f1, "f2": f2, "factor": factor}
    estimate = observed + _terms(**symbols).sum(axis=1)
    if options.interval == "analytic":
        g1, g2 = (_accumulate(derivative(_terms, symbols, f), upward=True) for f in ("f1", "f2"))
        slopes = 1 + g1[group, ones] + g2[group, twos]
        first, second = (np.bincount(group, slopes**power, n_groups) for power in (1, 2))
        se = np.sqrt(np.maximum(second - first**2 / estimate, 0))
    else:
        se = _bootstrap_se(np.c_[group, ones, twos], estimate, factor, size, options)
    p = 1 - (1 - chance_missed(counts)).prod(axis=1)
    faint = np.array([np.bincount(group, term, n_groups) for term in (p, p * (1 - p))])
    figures = with_interval(
        observed, estimate, se, lambda at: ExpectedMisses(*faint[:, at]), options
    )
    notes = {
        Note.NO_SINGLETONS: ~f1[:, 1:].any(axis=1),
        Note.NO_DOUBLETONS: ~f2[:, 1:].all(axis=1),
    }
    return observed, figures, flags(notes)


def _seen_in_all(totals: Sparse, size: int) -> tuple[Array, Array]:
    """For each species that all `size` consecutive rows of a group hold: its group and counts."""
    cells = stored_rows(totals) // size * totals.shape[1] + totals.indices
    order = np.argsort(cells, kind="stable")
    cells = cells[order]
    first = np.flatnonzero(cells[size - 1 :] == cells[: max(len(cells) - size + 1, 0)])
    return cells[first] // max(totals.shape[1], 1), totals.data[
        order[first[:, None] + np.arange(size)]
    ]


def _containing(rows: Array, masks: Array, weights: Array | None, n_rows: int, size: int) -> Array:
    """For each subset, the species whose mask contains it."""
    exact = np.bincount(rows * 2**size + masks, weights, n_rows * 2**size)
    return _accumulate(exact.reshape(n_rows, 2**size).astype(float), upward=False)


def _accumulate(values: Array, upward: bool) -> Array:
    """Give each subset the sum over its own subsets (`upward`), or over its supersets."""
    values = np.ascontiguousarray(values)
    for bit in range(values.shape[1].bit_length() - 1):
        halves = values.reshape(len(values), -1, 2, 1 << bit)
        halves[:, :, int(upward)] += halves[:, :, int(not upward)]
    return values


def _bootstrap_se(
    species: Array, estimate: Array, factor: Array, size: int, options: Options
) -> Array:
    """Species with the same two masks are one class. Each group numbers its own from 0."""
    n_groups, n_boot = len(estimate), options.n_boot
    if not n_boot or not len(species):
        return np.full(n_groups, np.nan)
    patterns, counts = np.unique(species, axis=0, return_counts=True)
    group, ones, twos = patterns.T
    place = np.arange(len(group)) - np.searchsorted(group, group)
    expected = np.zeros((n_groups, place.max() + 1))
    expected[group, place] = counts
    u = draws.uniforms(options.seed, expected.shape[1], n_boot)
    drawn = draws.multinomial(u, expected, estimate)[group, :, place].ravel()
    rows = (group[:, None] * n_boot + np.arange(n_boot)).ravel()
    f1, f2 = (
        _containing(rows, masks.repeat(n_boot), drawn, n_groups * n_boot, size).reshape(
            n_groups, n_boot, -1
        )
        for masks in (ones, twos)
    )
    return draws.standard_deviation(f1[..., 0] + _terms(f1, f2, factor[:, None]).sum(axis=-1))
