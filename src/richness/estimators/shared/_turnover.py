"""Run the model of turnover on many pairs at once, for `turnover` and the shared `calibrated`."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from richness._base.progress import tracked
from richness._counts.arrays import Array
from richness._counts.pairs import joint_tables
from richness.estimators._calibrated.estimates import check_level
from richness.estimators._engine.notes import NOTE_DTYPE, Note, flags
from richness.estimators._engine.records import Fit
from richness.estimators._turnover.intervals import Posterior
from richness.estimators._turnover.joint import MEASURES, Joint
from richness.estimators.shared._absences import one_sided
from richness.estimators.shared._pairs import Pairs

_TOLERANCE = 0.05
"""The share by which `kept` may exceed a side's own estimate without a note."""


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


def posteriors(pairs: Pairs) -> Iterator[tuple[Array, Posterior]]:
    """The positions of some pairs at a time, and the posteriors of their measures."""
    members = pairs.members
    samples = members.n if members.data == "incidence" else np.zeros_like(members.n)
    for at, table in joint_tables(*members.turnover_classes, pairs.a, pairs.b):
        sides = (pairs[at].both(each) for each in (members.total, samples, members.fraction))
        joint = Joint(table, *(np.array(each, float) for each in sides))
        yield at, Posterior(joint, one_sided(pairs[at]))


def _sides_disagree(pairs: Pairs, estimate: Array) -> Array:
    """Whether a pair's figures can't stand beside each side's own calibrated richness."""
    own, _, lower, upper = np.stack(pairs.both(pairs.members.calibrated.T)).transpose(2, 0, 1)
    kept, richness = estimate[0], estimate[0] + estimate[1:3]
    is_outside = (richness < lower - 0.5) | (richness > upper + 0.5)
    return np.asarray((is_outside | (kept > own * (1 + _TOLERANCE) + 0.5)).any(axis=0))


def _notes(pairs: Pairs, posterior: Posterior) -> Array:
    joint, estimate = posterior.joint, posterior.estimate
    kept, seen = joint.observed[0], joint.observed[0] + joint.observed[1:3]
    is_incomplete = joint.fraction < 1
    return flags(
        {
            Note.NO_SINGLETONS: ((joint.margins[..., 1] == 0) & is_incomplete).any(axis=0),
            Note.NONE_SHARED: kept == 0,
            Note.STRAINED: (estimate[0] + estimate[1:3] > 2 * seen).any(axis=0),
            Note.UNEQUAL_EFFORT: posterior.has_far_more_effort.any(axis=0),
            Note.SIDES_DISAGREE: _sides_disagree(pairs, estimate),
        }
    )


@np.errstate(all="ignore")
def turnover(pairs: Pairs, level: float) -> dict[str, Turnover]:
    check_level(level)
    observed = np.empty((len(MEASURES), len(pairs)))
    figures = np.empty((4, len(MEASURES), len(pairs)))
    note = np.empty(len(pairs), NOTE_DTYPE)
    for at, posterior in tracked(posteriors(pairs), len(pairs), "Pairs", lambda step: len(step[0])):
        figures[..., at] = posterior.figures(level)
        observed[:, at], note[at] = posterior.joint.observed, _notes(pairs[at], posterior)
    failure_notes = pairs.failure_notes(pairs.is_census())
    figures[..., failure_notes > 0] = np.nan
    note = np.where(failure_notes > 0, failure_notes, note)
    return {
        name: Turnover._make([observed[i], *figures[:, i], note]) for i, name in enumerate(MEASURES)
    }


def one_measure(pairs: Pairs, name: str, level: float) -> Fit:
    """The figures of one of `MEASURES`, with no notes but `strained` and `sides_disagree`."""
    figures, note = np.empty((4, len(pairs))), np.empty(len(pairs), NOTE_DTYPE)
    for at, posterior in posteriors(pairs):
        figures[:, at] = posterior.figures(level)[:, MEASURES.index(name)]
        note[at] = _notes(pairs[at], posterior)
    return Fit(figures, note & NOTE_DTYPE(Note.STRAINED | Note.SIDES_DISAGREE))


def calibrated(pairs: Pairs, level: float) -> Fit:
    """Shared species with an interval that is built to hold the truth as often as it says.

    These are the species `kept` of `turnover`, whose model also reads those seen on one side
    only. The method is our own, and not peer-reviewed: heed the note `strained`. Give `fraction`
    for sampling without replacement.
    """
    check_level(level)
    return one_measure(pairs, "kept", level)
