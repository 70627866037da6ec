"""Decide whether a table holds abundance or incidence data, and what each of its cells counts.

Tables in memory and dask-backed tables both decide it here.
"""

from __future__ import annotations

from typing import Literal, TypeAlias

from richness._base.messages import say
from richness._base.problems import refusal, warn
from richness._counts.arrays import Array, Data, Matrix, cell_blocks, stored
from richness._tables.reading.layout import Layout, Request
from richness._tables.table import Table

Meaning: TypeAlias = Literal["individuals", "frequencies", "detections"]
"""What a cell counts: individuals, the samples that held a species, or one detection."""


def is_binary(cells: Matrix) -> bool:
    """Whether all cells are 0, 1 or blank, and at least one is 1."""
    if stored(cells).dtype == object:
        return False
    for block in cell_blocks(cells):
        if ((block > 1) | ((block < 1) & (block != 0))).any():
            return False
    return any((block == 1).any() for block in cell_blocks(cells))


def needs_samples(request: Request, may_be_binary: bool) -> bool:
    """Whether the samples must be told apart: for the analysis, or for incidence data."""
    if request.keeps_samples or request.kind == "incidence":
        return True
    return request.kind is None and may_be_binary


def keeps_sample_counts(request: Request, meaning: Meaning) -> bool:
    """Whether to keep each known sample's counts. A cell of frequencies is no single sample."""
    return request.keeps_samples and meaning != "frequencies"


def kind_of_binary(samples: Array | None, repeats: bool) -> Data:
    """The kind of data whose cells are all 0 or 1, given each assemblage's number of `samples`.

    If a species `repeats` within a sample, its records add up to 2, which is a count.
    """
    if samples is not None and samples.sum() > 1 and not repeats:
        return "incidence"
    return "abundance"


def meaning_of(table: Table, layout: Layout, kind: Data, samples: Array | None) -> Meaning:
    """What the cells count, if the table can be read as this kind of data."""
    if kind == "abundance":
        if layout.units is not None and layout.data is None and table.samples is None:
            raise refusal(
                "{units} marks these counts as incidence frequencies, but this method "
                "takes abundance data.\nUse an incidence method such as chao2, or leave "
                "{units} out."
            )
        return "individuals"
    if samples is None and layout.units is None:
        hint = ""
        if table.likely_samples:
            hint = say(" Here it may be {sample}.", sample=list(table.likely_samples))
        raise refusal(
            "Incidence methods need to know the samples.\nName what identifies one "
            "with {sample}, or give their number as {units} if the counts are "
            "incidence frequencies.{}",
            hint,
        )
    if not holds_frequencies(layout, samples, table.long):
        return "detections"
    if table.written is not None:
        warn(
            "The frequencies of subspecies were added up, so a sample that held two of them counts "
            "twice. Join them in the samples' records instead."
        )
    return "frequencies"


def holds_frequencies(layout: Layout, samples: Array | None, long: bool) -> bool:
    """Whether the cells of incidence data are numbers of samples."""
    if samples is None or layout.data == "incidence_frequency":
        return True
    # With `units`, a wide table that has one column an assemblage can only hold frequencies.
    has_single_samples = samples.max(initial=0) <= 1
    return layout.units is not None and has_single_samples and is_undeclared_wide(layout, long)


def is_undeclared_wide(layout: Layout, long: bool) -> bool:
    """Whether this is a wide table of which the user named neither the data nor the samples."""
    return not long and layout.data is None and layout.sample is None
