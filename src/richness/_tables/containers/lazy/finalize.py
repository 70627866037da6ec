"""Merge what was found in the parts of a lazy table, and run the analysis in the last task."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from richness._base.problems import RichnessWarning, holding_remarks, pass_on, refusal
from richness._counts import rules
from richness._counts.arrays import Array, Matrix, Sparse, stored
from richness._counts.records import pool_records
from richness._counts.samples import SampleCounts, SampleIndex
from richness._counts.spectrum import Spectrum
from richness._tables.community import Community, Result
from richness._tables.pooling import validation
from richness._tables.pooling.data_kind import Meaning, is_binary, kind_of_binary
from richness._tables.pooling.denoising import Rarest
from richness._tables.pooling.pool import Pooled
from richness._tables.reading.layout import Request
from richness._tables.table import Table

SPLIT_EVERY = 8
"""How many parts one task merges, as in dask's own tree reductions."""


@dataclass(frozen=True)
class CellSummary:
    """What some cells are like. The summaries of parts merge into that of the whole."""

    largest: float = 0
    total: float = 0
    rarest: Rarest = Rarest()  # noqa: RUF009
    binary: bool = True
    """Whether every cell is 0 or 1."""
    repeats: bool = False
    """Whether some species has several records in one sample."""

    @classmethod
    def check(cls, table: Table, meaning: Meaning) -> CellSummary:
        cells = table.cells
        largest = validation.check_cells(table, whole=meaning != "detections")
        binary = largest == 0 or (largest == 1 and is_binary(cells))
        return cls(largest, float(stored(cells).sum(dtype=float)), Rarest.of(cells), binary)

    @classmethod
    def merge(cls, parts: Iterable[CellSummary]) -> CellSummary:
        parts = list(parts)
        total = sum(part.total for part in parts)
        rules.check_total(np.array([total]), total)
        return cls(
            largest=max(part.largest for part in parts),
            total=total,
            rarest=Rarest(np.sum([part.rarest.histogram for part in parts], axis=0)),
            binary=all(part.binary for part in parts),
            repeats=any(part.repeats for part in parts),
        )

    @property
    def is_presence_absence(self) -> bool:
        """What `is_binary` would say of all the cells together."""
        return self.binary and self.rarest.ones > 0

    def pooled(
        self,
        counts: Matrix | Spectrum | SampleCounts,
        *,
        size: int,
        meaning: Meaning,
        samples: Array | None,
        species: pd.Index[Any] | None,
        request: Request,
        long: bool,
    ) -> Pooled:
        """The totals of `size` assemblages, now that the cells can tell the kind of data.

        Cells of 0 and 1 were added up as individuals, which gives their detections too.
        """
        if request.kind is None and self.is_presence_absence:
            # A repeat may be two subspecies that were joined, which would be one detection.
            require_declared_kind(not self.repeats or request.layout.taxa != "species")
            if kind_of_binary(samples, self.repeats) == "incidence":
                meaning = "detections"
        by_sample = None
        if isinstance(counts, SampleCounts):
            by_sample = counts.as_detections() if meaning == "detections" else counts
            counts = by_sample.totals(size)
        return Pooled(
            counts=counts,
            meaning=meaning,
            samples=samples,
            largest=self.largest,
            rarest=self.rarest,
            long=long,
            species=species,
            by_sample=by_sample,
        )


def require_declared_kind(as_assumed: bool) -> None:
    """Refuse a table whose cells turn out to need another reading than the graph was built for."""
    if not as_assumed:
        raise refusal(
            "How to read this table depends on its cells, which a lazy one can't show in advance.\n"
            "Declare {data:incidence}, {data:incidence_frequency} or {data:abundance}."
        )


def assemble_counts(
    records: Iterable[Array], shape: tuple[int, int], keeps_species: bool, known: SampleIndex | None
) -> Sparse | Spectrum | SampleCounts:
    """Put the complete totals of all parts together.

    Each array of `records` has three rows: assemblages, species and totals. If the samples are
    `known`, the first row has samples instead. Without `keeps_species`, the other two rows have a
    total and the number of species with that total.
    """
    rows, columns, values = np.concatenate([np.empty((3, 0), np.int64), *records], axis=1)
    if known is not None:
        return SampleCounts.of(rows, columns, values, known, shape[1])
    if keeps_species:
        return pool_records(rows, columns, values, shape)
    return Spectrum.joining(rows, columns, values, shape[0])


def infer_meta(
    analysis: Callable[[Community], Result], empty: Callable[[], Community], data_is_assumed: bool
) -> Result:
    """Run an analysis on a table without counts, to learn the result's form and check options."""
    with holding_remarks():
        return analysis(replace(empty(), is_placeholder=True, data_is_assumed=data_is_assumed))


def run_in_task(
    analysis: Callable[[Community], Result], community: Callable[[], Community]
) -> Result:
    """Run an analysis, and send its warnings on to the client if this is a cluster's worker."""
    with holding_remarks() as remarks:
        result = analysis(community())
    if not _on_worker():
        pass_on(remarks)
        return result
    for message in (remark.message for remark in remarks if remark.message):
        sys.modules["distributed"].warn(str(message), RichnessWarning)
    return result


def _on_worker() -> bool:
    try:
        return sys.modules["distributed"].get_worker() is not None
    except (KeyError, ValueError):
        return False
