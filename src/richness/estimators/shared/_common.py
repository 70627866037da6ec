"""The species that several assemblages all share (Pan, Chao & Foissner 2009).

The estimate has a term for each subset of the assemblages. A subset is written as a bit mask, in
which bit i stands for assemblage i. Each species has two masks: the assemblages in which its count
is 1, and those in which it is 2.
"""

from __future__ import annotations

from collections.abc import Iterator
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
from richness.estimators.shared._estimates import NONE_SHARED_FIGURES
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
    order = np.lexsort((members.rank, groups))
    starts = np.cumsum(sizes) - sizes
    observed = np.zeros(n_groups, np.int64)
    figures = np.full((4, n_groups), np.nan)
    note = np.zeros(n_groups, NOTE_DTYPE)
    n_draws = options.n_boot if options.interval == "bootstrap" else 1
    for size in np.unique(sizes[sizes > 0]):
        of_this_size = np.flatnonzero(sizes == size)
        steps = blocks(len(of_this_size), max(2**size, members.observed.max()) * n_draws, 2**21)
        for block in tracked(steps, len(of_this_size), "Groups"):
            at = of_this_size[block]
            rows = order[starts[at, None] + np.arange(size)]
            observed[at], figures[:, at], note[at] = _estimate(members, rows, options)

    def any_member(condition: Array) -> Array:
        return np.bincount(groups, condition, n_groups) > 0

    figures[:, observed == 0] = NONE_SHARED_FIGURES
    note[observed == 0] = Note.NONE_SHARED
    is_empty = any_member(members.total == 0) | (sizes == 0)
    is_too_small = (any_member(members.n < 2) | (sizes < 2)) & ~is_empty
    figures[:, is_empty | is_too_small] = np.nan
    note[is_empty] = Note.EMPTY
    note[is_too_small] = Note.TOO_SMALL
    estimate, se, lower, upper = figures
    return Common(observed, estimate, se, lower, upper, sizes, note)


def _terms(f1: Value, f2: Value, factor: Value) -> Value:
    """Each subset's term. If any lacks doubletons, all take the bias-corrected form."""
    lacks_doubletons = is_zero(f2[..., 1:]).any(axis=-1, keepdims=True)
    return factor * bound_term(f1, f2, corrected=lacks_doubletons)


def _factors(n: Array, small_sample: bool) -> Array:
    """Groups × subsets: the product of k/2 over a subset's members, and 0 for the empty subset."""
    size = n.shape[1]
    k = 1 - 1 / np.maximum(n, 1) if small_sample else np.ones(n.shape)
    is_in_subset = (np.arange(2**size)[:, None] & (1 << np.arange(size))) > 0
    factors = np.where(is_in_subset, k[:, None, :] / 2, 1).prod(axis=-1)
    factors[:, 0] = 0
    return np.asarray(factors)


def _estimate(members: Members, rows: Array, options: Options) -> tuple[Array, Array, Array]:
    """The observed counts, the figures and the notes, for `rows` that are groups × members."""
    n_groups, size = rows.shape
    group, counts = _seen_in_all(members.totals[rows.ravel()], size)
    bits = 1 << np.arange(size)
    once, twice = (counts == 1) @ bits, (counts == 2) @ bits
    f1 = _count_by_subset(group, once, None, n_groups, size)
    f2 = _count_by_subset(group, twice, None, n_groups, size)
    factor = _factors(members.n[rows], options.small_sample)
    observed = f1[:, 0]  # Every mask contains the empty subset.
    estimate = observed + _terms(f1, f2, factor).sum(axis=1)

    if options.interval == "analytic":
        # The delta method. A species adds to D, and to f1 or f2 of every subset within its masks.
        symbols = {"f1": f1, "f2": f2, "factor": factor}
        slope_once = _sum_over_subsets(derivative(_terms, symbols, "f1"))
        slope_twice = _sum_over_subsets(derivative(_terms, symbols, "f2"))
        slopes = 1 + slope_once[group, once] + slope_twice[group, twice]
        total = np.bincount(group, slopes, n_groups)
        squares = np.bincount(group, slopes**2, n_groups)
        se = np.sqrt(np.maximum(squares - total**2 / estimate, 0))
    else:
        se = _bootstrap_se(np.column_stack([group, once, twice]), estimate, factor, size, options)

    def expected_misses(at: Array) -> ExpectedMisses:
        p = 1 - (1 - chance_missed(counts)).prod(axis=1)  # The chance that any member misses it.
        mean, variance = np.bincount(group, p, n_groups), np.bincount(group, p * (1 - p), n_groups)
        return ExpectedMisses(mean[at], variance[at])

    figures, limit_note = with_interval(observed, estimate, se, expected_misses, options)
    notes = {
        Note.NO_SINGLETONS: (f1[:, 1:] == 0).all(axis=1),
        Note.NO_DOUBLETONS: (f2[:, 1:] == 0).any(axis=1),
    }
    return observed, figures, flags(notes) | limit_note


def _seen_in_all(totals: Sparse, size: int) -> tuple[Array, Array]:
    """For each species that all `size` consecutive rows of a group hold: its group and counts."""
    n_species = totals.shape[1]
    keys = stored_rows(totals) // size * n_species + totals.indices  # A group and a species.
    order = np.argsort(keys, kind="stable")
    keys = keys[order]
    # A key that is still the same size − 1 places later occurs in every row of its group.
    first = np.flatnonzero(keys[size - 1 :] == keys[: max(len(keys) - size + 1, 0)])
    counts = totals.data[order[first[:, None] + np.arange(size)]]
    return keys[first] // max(n_species, 1), counts


def _count_by_subset(
    rows: Array, masks: Array, weights: Array | None, n_rows: int, size: int
) -> Array:
    """Rows × subsets: the number of species whose mask contains the subset."""
    by_mask = np.bincount(rows * 2**size + masks, weights, n_rows * 2**size)
    sums = by_mask.reshape(n_rows, 2**size).astype(float)
    for without_bit, with_bit in _split_by_each_bit(sums):
        without_bit += with_bit
    return sums


def _sum_over_subsets(values: Array) -> Array:
    """Rows × masks: the sum of the `values` of all subsets that the mask contains."""
    sums = np.array(values, order="C")
    for without_bit, with_bit in _split_by_each_bit(sums):
        with_bit += without_bit
    return sums


def _split_by_each_bit(values: Array) -> Iterator[tuple[Array, Array]]:
    """For each bit, views of rows × masks: the masks without it, and the same masks with it."""
    for bit in range(values.shape[1].bit_length() - 1):
        halves = values.reshape(len(values), -1, 2, 1 << bit)
        yield halves[:, :, 0], halves[:, :, 1]


def _bootstrap_se(
    species: Array, estimate: Array, factor: Array, size: int, options: Options
) -> Array:
    """`species` has a row for each: its group and its two masks. Equal rows form one class."""
    n_groups, n_boot = len(estimate), options.n_boot
    if not n_boot or not len(species):
        return np.full(n_groups, np.nan)
    classes, class_sizes = np.unique(species, axis=0, return_counts=True)
    group, once, twice = classes.T
    place_in_group = np.arange(len(group)) - np.searchsorted(group, group)
    expected = np.zeros((n_groups, place_in_group.max() + 1))
    expected[group, place_in_group] = class_sizes
    u = draws.uniforms(options.seed, expected.shape[1], n_boot)
    drawn = draws.multinomial(u, expected, estimate)[group, :, place_in_group].ravel()
    rows = (group[:, None] * n_boot + np.arange(n_boot)).ravel()

    def drawn_by_subset(masks: Array) -> Array:
        counts = _count_by_subset(rows, masks.repeat(n_boot), drawn, n_groups * n_boot, size)
        return counts.reshape(n_groups, n_boot, -1)

    f1, f2 = drawn_by_subset(once), drawn_by_subset(twice)
    return draws.standard_deviation(f1[..., 0] + _terms(f1, f2, factor[:, None]).sum(axis=-1))
