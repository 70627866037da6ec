"""The flags of a result's `note` column, and the warning about missing estimates."""

from __future__ import annotations

import enum
from collections.abc import Callable, Mapping

import numpy as np

from richness._base.problems import first_few, warn
from richness._counts.arrays import Array

NOTE_DTYPE = np.uint32
"""The type of an array of `Note` flags. netCDF3 stores it as int32, which leaves 31 flags."""
LOW_COVERAGE = 0.7
"""The coverage below which `Note.LOW_COVERAGE` is set."""
FEW_RECORDS = 20
"""`Note.FEW_RECORDS` is set below this many individuals or detections."""
WIDEST_FACTOR = 100
"""`Note.NO_UPPER_LIMIT` is set where a limit would be more than this many times the estimate."""


class Note(enum.IntFlag):
    """The flags of a result's `note`. pandas results spell them out, joined by ``;``.

    >>> from richness import estimators
    >>> str(estimators.Note(int(estimators.chao1([1, 1, 1, 4, 6]).note)))
    'no_doubletons'
    """

    EMPTY = 1
    """No species was seen."""
    TOO_SMALL = 2
    """Fewer than two individuals or samples, or the formula has no finite value. With
    `min_count`, fewer kept reads than `n`."""
    NO_SINGLETONS = 4
    """No species was seen exactly once, so the data hold no sign of unseen ones."""
    NO_DOUBLETONS = 8
    """The formula divides by a count of doubletons that is zero, and takes its other form."""
    LOW_COVERAGE = 16
    """Coverage is below 0.7: the estimate is likely far too low."""
    FALLBACK = 32
    """The usual formula can't be applied, so another stands in. This happens if all rare species
    are singletons (the bias-corrected Chao estimate is given), if there are too many observers
    for the usual correction of misidentification, or if singletons were estimated although no
    species was seen three times, or none four times.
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
    for a size of 1, and its coverage is higher than that of the other assemblages."""
    TAKEN_AS_INDEPENDENT = 2048
    """There are fewer than three samples to take the standard error from, so individuals or
    detections were taken as independent. If they come in clumps, it is too small."""
    SINGLETONS_ESTIMATED = 4096
    """The singletons were replaced by an estimate from the species seen two to four times."""
    UNEQUAL_SAMPLES = 8192
    """The assemblages have unequal numbers of samples, so their incidence data have a `beta` only
    with ``weights="equal"``."""
    SOME_LEFT_OUT = 16384
    """Some of the group's assemblages are empty or too small, and take no part. With
    `min_count`, some of the assemblage's samples are."""
    UNEQUAL_EFFORT = 32768
    """The assemblages' totals are so unequal that this alone raises `beta`, which weighs them by
    their counts. ``weights="equal"`` does not."""
    RARE_COUNTS_REMOVED = 65536
    """The table's rare counts were removed and its samples differ in depth or in the least count
    kept, so the comparison is void. It takes `min_count`, or a higher one."""
    FEW_RECORDS = 131072
    """There are fewer than 20 individuals or detections. So few can look complete by chance."""
    NO_UPPER_LIMIT = 262144
    """The upper limit would be more than 100 times the estimate or, in `hill`, more than 10 times
    and above that of the richness. It is NaN, and a ratio has no lower limit either."""
    SIDES_DISAGREE = 524288
    """The pair's figures don't fit one side's own `calibrated` richness: `kept` exceeds it, or the
    side's total is outside its interval. The pair also reads the species that this side missed
    and the other saw."""
    ALPHA_ABOVE_GAMMA = 2097152
    """Alpha and gamma are estimated separately, and alpha came out higher. Beta is given as 1."""
    MEAN_OF_SAMPLES = 4194304
    """With `min_count`, an assemblage of several samples has the geometric mean of their
    diversities, and not the diversity of their sum."""

    def __str__(self) -> str:
        return ";".join(str(note.name).lower() for note in self)


def flags(conditions: Mapping[Note, Array | np.bool_ | bool]) -> Array:
    """An array of notes, with each flag set where its condition holds. The conditions broadcast."""
    no_flag = NOTE_DTYPE(0)
    result = np.asarray(no_flag)
    for flag, holds in conditions.items():
        result = result | np.where(holds, NOTE_DTYPE(flag), no_flag)
    return np.asarray(result)


def has_flag(notes: Array, flag: Note) -> Array:
    return np.asarray((notes & flag.value) > 0)


def few_records(total: Array) -> Array:
    """The note for the assemblages whose counts add up to too few to tell how complete they are."""
    return flags({Note.FEW_RECORDS: total < FEW_RECORDS})


def notes_of_missing(columns: Mapping[str, Array]) -> Array:
    """The column `note`, cleared where the estimate is 0, as that of empty samples can be."""
    return np.where(columns.get("estimate", np.nan) == 0, NOTE_DTYPE(0), columns["note"])


def warn_of_missing_estimates(
    notes: Array, name: Callable[[int], str], what: str = "assemblages"
) -> None:
    """Give one warning for all the rows of `notes` that have no estimate.

    `name` gives a row's name from its number, and `what` says what the rows are.
    """
    row_notes = np.bitwise_or.reduce(notes, axis=tuple(range(1, notes.ndim)))
    n_failed = np.count_nonzero(row_notes & (Note.EMPTY.value | Note.TOO_SMALL.value))
    if not n_failed:
        return
    causes = []
    for flag in (Note.EMPTY, Note.TOO_SMALL):
        rows = np.flatnonzero(has_flag(row_notes, flag))
        if len(rows):
            names = first_few((name(int(row)) for row in rows), len(rows))
            causes.append(f"{flag!s}: {names}")
    warn(
        f"{n_failed:,} of {len(notes):,} {what} could not be estimated and have NaN "
        f"({'; '.join(causes)}). See the note column."
    )
