"""Run the model of absences on many pairs at once, for `absences` and `turnover`."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from richness._base import memory
from richness._base.progress import tracked
from richness._counts.arrays import Array, Sparse, blocks, blocks_by_cost, stored_rows, with_cells
from richness._counts.pairs import joint_tables
from richness.estimators._absences import posterior
from richness.estimators._absences.models import N_CLASSES
from richness.estimators._engine.notes import NOTE_DTYPE, Note, flags
from richness.estimators._turnover.intervals import OneSided
from richness.estimators.shared._pairs import Pairs

_ROW_BYTES = 200
"""The memory that a row of the result takes while it is made and labelled."""


class Absence(NamedTuple):
    """The species that were seen on one side of a pair only."""

    seen_in: Array
    """The side where the species was seen: ``"a"`` or ``"b"``."""
    count: Array  # type: ignore[assignment]
    """Its individuals there or, for incidence data, the samples that held it."""
    expected: Array
    """The count that the other side would have had, if the species were as common there."""
    probability: Array
    """The chance that it is truly absent from the other side, and was not just missed."""
    note: Array
    """`Note` flags: cautions about the figures, or why there are none."""


def tables(pairs: Pairs) -> Iterator[tuple[Array, Array, Array]]:
    """The positions of some pairs at a time, their joint tables, and log(effort of b ÷ of a)."""
    for at, table in joint_tables(*pairs.members.encounter_classes, pairs.a, pairs.b):
        yield at, table, posterior.log_effort(table)


def one_sided(pairs: Pairs) -> OneSided:
    species, probability = np.zeros((2, 2, len(pairs), N_CLASSES))
    may_be_clumped = np.logical_or(*pairs.both(pairs.members.lacks_samples))
    log_efforts = np.zeros(len(pairs))
    for at, table, log_effort in tables(pairs):
        log_efforts[at] = log_effort
        sides = ((table[:, 1:], log_effort), (table.swapaxes(1, 2)[:, 1:], -log_effort))
        for side, (own, effort) in enumerate(sides):
            species[side, at] = own[:, :, 0]
            has_any = own[:, :, 0].any(axis=1)
            for kind in np.unique(may_be_clumped[at]).tolist():
                rows = has_any & (may_be_clumped[at] == kind)
                probability[side, at[rows]] = posterior.chances(own[rows], effort[rows], kind)
    return OneSided(species, probability, log_efforts)


@np.errstate(all="ignore")
def absences(pairs: Pairs) -> tuple[Array, Array, Absence]:
    """The pair and the species of each row, and the rows. They are in order of pair and species."""
    members = pairs.members
    pair, species, side, cell = _cells_of_one_side(pairs)
    count = members.totals.data[cell]
    classes, _ = members.encounter_classes
    by_class = np.empty((2, len(pairs), N_CLASSES))
    for block in tracked(blocks(len(pairs), 1, 8_192), len(pairs), "Pairs"):
        by_class[:, block] = one_sided(pairs[np.arange(block.start, block.stop)]).probability
    probability = by_class[side, pair, classes.data[cell] - 1]

    effort = np.array(pairs.both(members.n), float)
    if members.data == "abundance":  # The individuals of absent species say nothing of effort.
        absent = np.bincount(side * len(pairs) + pair, probability * count, effort.size)
        effort = np.maximum(effort - absent.reshape(effort.shape), np.minimum(effort, 1))
    expected = count * effort[1 - side, pair] / effort[side, pair]

    failure_notes = pairs.failure_notes()
    probability[failure_notes[pair] > 0] = np.nan
    n_shared = members.observed[pairs.a] - np.bincount(pair[side == 0], minlength=len(pairs))
    note = flags(
        {
            Note.NONE_SHARED: n_shared == 0,
            Note.TAKEN_AS_INDEPENDENT: np.logical_or(*pairs.both(members.lacks_samples)),
        }
    )
    note = np.where(failure_notes > 0, failure_notes, note).astype(NOTE_DTYPE)
    seen_in = np.array(["a", "b"], object)[side]
    return pair, species, Absence(seen_in, count, expected, probability, note[pair])


def _cells_of_one_side(pairs: Pairs) -> Array:
    """Four rows: pair, species, the side that saw it, and its place among the stored totals."""
    totals = pairs.members.totals
    places = with_cells(totals, np.arange(1, totals.nnz + 1))
    n_cells = np.add(*pairs.both(pairs.members.observed))
    memory.require(int(n_cells.sum()) * _ROW_BYTES // 2, f"{len(pairs):,} pairs", "Compare fewer.")
    parts = [np.empty((4, 0), np.int64)]
    for block in blocks_by_cost(n_cells, 2**21):
        a, b = places[pairs.a[block]], places[pairs.b[block]]
        # What is left is positive for the species of `a` alone, and negative for those of `b`.
        signed = (a - _where_stored(a, b) - b + _where_stored(b, a)).tocsr()
        signed.eliminate_zeros()
        signed.sort_indices()
        pair = stored_rows(signed) + block.start
        parts.append(np.array([pair, signed.indices, signed.data < 0, np.abs(signed.data) - 1]))
    return np.hstack(parts)


def _where_stored(cells: Sparse, other: Sparse) -> Sparse:
    return cells.multiply(with_cells(other, np.ones_like(other.data))).tocsr()
