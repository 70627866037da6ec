"""What a result can say about itself."""

from __future__ import annotations

import enum
from collections.abc import Callable, Mapping

import numpy as np

from richness._base.problems import first_few, warn
from richness._counts.arrays import Array

NOTE_DTYPE = np.uint32
"""The type of an array of `Note` flags. netCDF3 stores it as int32, which leaves 31 flags."""
LOW_COVERAGE = 0.7


class Note(enum.IntFlag):
    """The flags of a result's `note`. pandas results spell them out, joined by ``;``.

    >>> from richness import estimators
    >>> str(estimators.Note(int(estimators.chao1([1, 1, 1, 4, 6]).note)))
    'no_doubletons'
    """

    EMPTY = 1
    """No species was seen."""
    TOO_SMALL = 2
    """Fewer than two individuals or samples, or the formula has no finite value."""
    NO_SINGLETONS = 4
    """No species was seen exactly once, so the data hold no sign of unseen ones."""
    NO_DOUBLETONS = 8
    """The formula divides by a count of doubletons that is zero, and takes its other form."""
    LOW_COVERAGE = 16
    """Coverage is below 0.7: the estimate is likely far too low."""
    FALLBACK = 32
    """All rare species are singletons, so the bias-corrected Chao estimate stands in. Or there
    are too many observers for the usual correction of misidentification. Or singletons were
    estimated without any species seen three times, or four.
    """
    FLOORED = 64
    """The formula gave less than was observed, so the observed count stands in."""
    NONE_SHARED = 128
    """No species was seen in both, so a published estimate is 0 and has no standard error."""
    FAR_EXTRAPOLATION = 256
    """Richness was extrapolated beyond twice the sample, where it tends to be too low."""
    STRAINED = 512
    """The counts point to more very rare species than `calibrated` was built for, so the truth
    may well lie above its interval."""
    COVERAGE_PASSED = 1024
    """One individual or sample already has more than the coverage asked for, so the figure is
    that of one, and not on an equal footing with the others."""
    TAKEN_AS_INDEPENDENT = 2048
    """There are fewer than three samples to take the standard error from, so individuals or
    detections were taken as independent. If they come in clumps, it is too small."""
    SINGLETONS_ESTIMATED = 4096
    """The singletons were replaced by an estimate from the species seen two to four times."""
    UNEQUAL_SAMPLES = 8192
    """Incidence data have a `beta` only where the assemblages have equally many samples."""
    SOME_LEFT_OUT = 16384
    """Some of the group's assemblages are empty or too small, and take no part."""

    def __str__(self) -> str:
        return ";".join(str(note.name).lower() for note in self)


def flags(conditions: Mapping[Note, Array | np.bool_]) -> Array:
    """Set each note where its condition holds."""
    result = np.zeros((), NOTE_DTYPE)
    for note, holds in conditions.items():
        result = result | holds * NOTE_DTYPE(note)
    return np.asarray(result, NOTE_DTYPE)


def warn_of_missing_estimates(
    notes: Array, name: Callable[[int], str], what: str = "assemblages"
) -> None:
    """Give one warning for all the rows of `notes` that have no estimate."""
    any_method = np.bitwise_or.reduce(notes, axis=tuple(range(1, notes.ndim)))
    gaps = {note: np.flatnonzero(any_method & note.value) for note in (Note.EMPTY, Note.TOO_SMALL)}
    causes = [
        f"{note!s}: {first_few(map(name, map(int, rows)), len(rows))}"
        for note, rows in gaps.items()
        if len(rows)
    ]
    if causes:
        failed = len(np.union1d(*gaps.values()))
        warn(
            f"{failed:,} of {len(notes):,} {what} could not be estimated and have NaN "
            f"({'; '.join(causes)}). See the note column."
        )
