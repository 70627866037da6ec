"""The `Reading`, which reports how a table was read, and its text."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from typing import Literal

from richness._base.messages import plural
from richness._base.problems import Remark, listing
from richness._counts.arrays import Data

NOT_NEEDED = "not needed"
SINGLETONS_REPLACED = "replaced by an estimate"
"""Two reasons for leaving something out that involve no decision about the species."""


@dataclass(frozen=True, repr=False)
class Reading:
    """How a table is read. ``explain()`` returns one, and it prints as a few lines.

    Attributes
    ----------
    form
        ``"wide"`` or ``"long"``.
    data
        ``"abundance"`` or ``"incidence"``.
    n_species
        The labels taken as species, seen or not.
    n_samples
        The samples of all assemblages, or None if the table does not tell them apart.
    n_assemblages
        The groups that each get an estimate.
    species_in, counts_in, samples_in
        Where each was found, in words. The last is empty if there are no samples.
    left_out
        Each column, row or taxon that was not counted, and why.
    doubts
        Each thing that was counted or guessed and may be wrong, with the option that settles it.
        An estimate warns of the same, or refuses the table.
    format
        The known format that `read_table` found, if any, and how it is taken.
    """

    __module__ = "richness"

    form: Literal["wide", "long"]
    data: Data
    n_species: int
    n_samples: int | None
    n_assemblages: int
    species_in: str
    counts_in: str
    samples_in: str
    left_out: dict[Hashable, str]
    doubts: tuple[str, ...]
    format: str = ""

    def __repr__(self) -> str:
        return "\n".join([*lines(self), *(f"Doubt: {doubt}" for doubt in self.doubts)])


def lines(reading: Reading) -> list[str]:
    """The reading without its doubts, as lines of text."""
    form = "A wide table" if reading.form == "wide" else "Long records"
    samples = "not told apart"
    if reading.n_samples is not None:
        samples = f"{reading.n_samples:,}, {reading.samples_in}"
    format_lines = [f"Format: {reading.format}."] if reading.format else []
    return [
        *format_lines,
        f"{form} of {reading.data} data, in {plural(reading.n_assemblages, 'assemblage')}.",
        f"Species: {reading.n_species:,}, {reading.species_in}.",
        f"Counts: {reading.counts_in}.",
        f"Samples: {samples}.",
        *left_out_lines(reading.left_out),
    ]


def left_out_lines(left_out: dict[Hashable, str]) -> list[str]:
    """A line for each reason, with what was left out for it."""
    by_reason: dict[str, list[Hashable]] = {}
    for label, reason in left_out.items():
        by_reason.setdefault(reason, []).append(label)
    return [f"Left out: {listing(labels)} ({reason})." for reason, labels in by_reason.items()]


def left_out_of(remarks: Iterable[Remark]) -> dict[Hashable, str]:
    """Each label that the remarks leave out, with the first reason given for it."""
    reasons: dict[Hashable, str] = {}
    for remark in remarks:
        for label, reason in remark.left_out:
            reasons.setdefault(label, reason)
    return reasons


def doubts_of(remarks: Iterable[Remark]) -> tuple[str, ...]:
    """The distinct messages of the remarks that leave nothing out."""
    return tuple(dict.fromkeys(remark.message for remark in remarks if not remark.left_out))
