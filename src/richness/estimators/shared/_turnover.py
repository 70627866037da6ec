"""Run the model of turnover on many pairs at once, for `turnover` and the shared `calibrated`."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from richness._base.progress import tracked
from richness._counts.arrays import Array, blocks
from richness._counts.pairs import pair_blocks
from richness.estimators._calibrated.estimates import check_level
from richness.estimators._engine.notes import NOTE_DTYPE, Note, flags
from richness.estimators._engine.records import Fit
from richness.estimators._turnover import intervals
from richness.estimators._turnover.joint import MEASURES, WIDTH, Joint
from richness.estimators.shared._pairs import Pairs


class Turnover(NamedTuple):
    """One measure of the change between assemblages. Each field has the input's leading shape."""

    observed: Array
    """The measure of the two lists of species as they were seen."""
    estimate: Array
    """The measure of the whole assemblages, or NaN where `note` says why not."""
    se: Array
    """The 95% interval's width over 3.92. The interval is not built from it."""
    lower: Array
    """The interval's lower limit."""
    upper: Array
    """The interval's upper limit."""
    note: Array
    """`Note` flags: cautions about the figures, or why there are none."""


def _joints(pairs: Pairs) -> Iterator[tuple[Array, Joint]]:
    """The positions of some pairs at a time, and their joint tables."""
    members = pairs.members
    classes, margins = members.turnover_classes
    samples = members.n if members.data == "incidence" else np.zeros_like(members.n)
    for positions, counts in pair_blocks(classes, pairs.a, pairs.b, WIDTH - 2):
        shared = counts.classes(WIDTH - 2).reshape(-1, WIDTH - 1, WIDTH - 1)
        for run in blocks(len(positions), 1, 2_048):
            part = pairs[positions[run]]
            table = np.zeros((len(part), WIDTH, WIDTH))
            table[:, 1:, 1:] = shared[run]
            table[:, 1:, 0] = margins[part.a] - shared[run].sum(axis=2)
            table[:, 0, 1:] = margins[part.b] - shared[run].sum(axis=1)
            sides = (
                np.array(part.both(v), float) for v in (members.total, samples, members.fraction)
            )
            yield positions[run], Joint(table, *sides)


def _notes(joint: Joint, estimate: Array) -> Array:
    kept, seen = joint.observed[0], joint.observed[0] + joint.observed[1:3]
    is_incomplete = joint.fraction < 1
    return flags(
        {
            Note.NO_SINGLETONS: ((joint.margins[..., 1] == 0) & is_incomplete).any(axis=0),
            Note.NONE_SHARED: kept == 0,
            Note.STRAINED: (estimate[0] + estimate[1:3] > 2 * seen).any(axis=0),
        }
    )


@np.errstate(all="ignore")
def turnover(pairs: Pairs, level: float) -> dict[str, Turnover]:
    check_level(level)
    observed = np.empty((len(MEASURES), len(pairs)))
    figures = np.empty((4, len(MEASURES), len(pairs)))
    note = np.empty(len(pairs), NOTE_DTYPE)
    for at, joint in tracked(_joints(pairs), len(pairs), "Pairs", lambda step: len(step[0])):
        figures[..., at] = own = intervals.figures(joint, level)
        observed[:, at], note[at] = joint.observed, _notes(joint, own[0])
    failure_notes = pairs.failure_notes(pairs.is_census())
    figures[..., failure_notes > 0] = np.nan
    note = np.where(failure_notes > 0, failure_notes, note)
    return {
        name: Turnover._make([observed[i], *figures[:, i], note]) for i, name in enumerate(MEASURES)
    }


def one_measure(pairs: Pairs, name: str, level: float) -> Fit:
    """The figures of one of `MEASURES`, with no note but `strained`."""
    figures, note = np.empty((4, len(pairs))), np.empty(len(pairs), NOTE_DTYPE)
    for at, joint in _joints(pairs):
        own = intervals.figures(joint, level)
        figures[:, at], note[at] = own[:, MEASURES.index(name)], _notes(joint, own[0])
    return Fit(figures, note & NOTE_DTYPE(Note.STRAINED))


def calibrated(pairs: Pairs, level: float) -> Fit:
    """Shared species with an interval that is built to hold the truth as often as it says.

    These are the species `kept` of `turnover`, whose model also reads those seen on one side
    only. The method is our own, and not peer-reviewed: heed the note `strained`. Give `fraction`
    for sampling without replacement.
    """
    check_level(level)
    return one_measure(pairs, "kept", level)
