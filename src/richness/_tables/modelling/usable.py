"""Find the assemblages that a regression can use, and advise on a coverage for them."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from richness._base.messages import Message, Option, say
from richness._base.problems import Remark, TableError, listing, refusal, show, warn
from richness._counts.arrays import Array
from richness._tables.community import Community
from richness.estimators._curves.inputs import CurveInputs
from richness.estimators._curves.ratios import Standardized
from richness.estimators._engine.notes import Note
from richness.estimators._engine.options import CurveOptions

_MOST_PASSED = 0.1
"""The share of assemblages whose first individual or sample may pass the common coverage."""
_SHARE_SHORT = 0.02
"""The share of assemblages that may fall short of the coverage that is advised."""


def usable_assemblages(community: Community, each: Standardized) -> Array:
    """The positions of the assemblages that have an estimate."""
    present, index = community.present, community.labels.index
    assert index is not None
    is_known = np.isfinite(each.estimate[present]).all(axis=1)
    if not is_known.all():
        warn(
            f"{(~is_known).sum():,} of {len(present):,} assemblages are empty or too small to "
            f"estimate, and were left out of the regression: {listing(index[present[~is_known]])}."
        )
    passed = _noted(each, Note.COVERAGE_PASSED)
    if len(passed) > _MOST_PASSED * is_known.sum():
        raise _too_low_a_coverage(community, index, len(passed), np.nanmin(each.coverage))
    far = _noted(each, Note.FAR_EXTRAPOLATION)
    if len(far) and len(passed):
        warn(
            say(
                "No coverage suits all the assemblages, so unequal effort can pass for an "
                "effect. A single record already passes this one in {}. Yet the richness of {} "
                "was extrapolated beyond twice the sample to reach it, and is too low. Leave out "
                "the smallest surveys.",
                listing(index[passed]),
                listing(index[far]),
            )
        )
    elif len(far):
        warn(
            say(
                "The richness of {} was extrapolated beyond twice the sample, where it is too low, "
                "so unequal effort can pass for an effect. Leave those out, or choose a lower "
                "{coverage}.",
                listing(index[far]),
            )
        )
    return np.asarray(present[is_known])


def without_contrary_advice(remarks: list[Remark], each: Standardized) -> list[Remark]:
    """Drop the advice to raise the coverage if it is also too high for some assemblages.

    `usable_assemblages` then warns of both at once.
    """
    if len(_noted(each, Note.COVERAGE_PASSED)) and len(_noted(each, Note.FAR_EXTRAPOLATION)):
        return [one for one in remarks if Option("coverage") not in Message(one.message).parts]
    return remarks


def _noted(each: Standardized, note: Note) -> Array:
    """The positions of the assemblages that have a note at any order."""
    return np.flatnonzero((each.note & note.value).any(axis=1))


def _too_low_a_coverage(
    community: Community, index: pd.Index[Any], n_passed: int, coverage: float
) -> TableError:
    """The error that names the poorest assemblage, and a coverage that works."""
    inputs = CurveInputs(community.assemblages, CurveOptions())
    at_first, own = np.full((2, len(index)), np.nan)
    for rows, curves in inputs.blocks(1):
        at_first[rows] = 1 - curves.at(np.ones_like(curves.n), []).deficit[:, 0]
        own[rows] = 1 - curves.at(curves.n, []).deficit[:, 0]
    poorest_first = np.argsort(own, kind="stable")[: inputs.has_curve.sum()]
    problem = (
        f"{n_passed:,} of {len(poorest_first):,} assemblages can't be taken down to a coverage of "
        f"{coverage:.3f}, so they can't be compared at equal coverage."
    )
    if coverage >= own[poorest_first[0]] - 1e-9:
        problem += f" That is the coverage of the poorest, {show(index[poorest_first[0]])}."
    lowest_that_works = np.nanquantile(at_first, 1 - _MOST_PASSED, method="higher")
    reached_by_most = np.nanquantile(own, _SHARE_SHORT, method="higher")
    advised = max(np.ceil(100 * lowest_that_works), min(np.floor(100 * reached_by_most), 99)) / 100
    if advised >= 1:
        return refusal("{}\nCompare them at an equal size, with {n}.", problem)
    short = poorest_first[own[poorest_first] < advised]
    cost = "Every assemblage reaches it."
    if len(short):
        cost = (
            f"It leaves {len(short):,} of them out of reach, to be extrapolated unless you leave "
            f"them out: {listing(index[short])}."
        )
    return refusal("{}\n{coverage} works. {}", problem, cost, coverage=float(advised))
