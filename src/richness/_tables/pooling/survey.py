"""From a `Table` to validated species totals: what its cells are taken to mean."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal, NamedTuple, TypeAlias, TypeVar

import numpy as np
import pandas as pd

from richness._base.messages import say
from richness._base.problems import first_few, leave_out, refusal, warn
from richness._counts.arrays import Array, Data, Matrix, cell_blocks, stored
from richness._counts.samples import SampleCounts
from richness._counts.singletons import Singletons
from richness._counts.spectrum import Spectrum
from richness._counts.tally import Assemblages
from richness._counts.totals import row_sums
from richness._tables.cells import blank_labels
from richness._tables.labelling.labels import Labels
from richness._tables.pooling import covariates, denoising, sums, validation
from richness._tables.pooling.covariates import Covariates
from richness._tables.reading.layout import ColumnUnits, Layout, PerAssemblage, Request
from richness._tables.table import Grouping, Table, group
from richness.estimators._engine.inputs import whole_units

Meaning: TypeAlias = Literal["individuals", "frequencies", "detections"]


@dataclass(frozen=True)
class Survey:
    assemblages: Assemblages
    labels: Labels
    grouping: Grouping
    covariates: Covariates = field(default_factory=dict)
    likely_samples: Sequence[Hashable] = ()
    """What may identify a sample, if the table's samples are not known."""
    is_rehearsal: bool = False
    """Whether this stands in for a lazy table, whose counts are yet to come."""

    @property
    def present(self) -> Array:
        """The assemblages that the table has. The others only pad an array or a GroupBy."""
        return np.unique(self.grouping.lookup)

    def point_to_samples(self) -> None:
        """Warn if the table seems to have samples that a standard error could rest on."""
        if self.assemblages.samples is None and self.likely_samples:
            warn(
                say(
                    "Individuals were taken as independent, which finds false differences where "
                    "they come in clumps. Name what identifies a sample, perhaps {sample}, or "
                    "confirm with {interval:analytic}.",
                    sample=list(self.likely_samples),
                )
            )

    def with_effort(self, result: Any, over_samples: bool = False) -> Any:
        """Tell plots what a result's `n` counts. A lazy table's cells have yet to tell."""
        if not self.is_rehearsal:
            counts_samples = over_samples or self.assemblages.data == "incidence"
            result.attrs["effort"] = "samples" if counts_samples else "individuals"
        return result

    def fraction(self, value: PerAssemblage | None, used: Array | bool = True) -> Array | None:
        """The fraction sampled in each assemblage. Those empty or not `used` need none."""
        if value is None:
            return None
        return self.labels.align("fraction", value, used & (self.assemblages.total > 0), 1)


Result = TypeVar("Result")
Finish: TypeAlias = Callable[[Survey], Result]
"""What an accessor's method makes of the totals."""


class Design(NamedTuple):
    """The part of a `Survey` that a table's labels tell."""

    labels: Labels
    grouping: Grouping
    covariates: Covariates
    likely_samples: Sequence[Hashable]

    @classmethod
    def of(cls, table: Table, grouping: Grouping) -> Design:
        values = covariates.of_assemblages(table, grouping)
        return cls(table.labels(grouping.index), grouping, values, table.likely_samples)


@dataclass(frozen=True)
class Pooled:
    """All that is left of a table's cells once they are added up."""

    counts: Matrix | Spectrum
    meaning: Meaning
    samples: Array | None
    """How many the table has of each assemblage."""
    largest: float
    """The largest cell."""
    rarest: denoising.Rarest
    long: bool
    species: pd.Index[Any] | None
    by_sample: SampleCounts | None = None


def assemble(table: Table, request: Request) -> Survey:
    """Validate a table and add it up, as the kind of data asked for or that its cells suggest."""
    layout, kind = request.layout, request.kind
    grouping = group(table.keys, table.cells.shape, table.complete)
    nameless = sums.nameless_species(table, layout.missing)
    table, blanks = sums.zeroed(table, layout.missing)
    if kind is None and not (table.samples and is_binary(table.cells)):
        kind = "abundance"
    needs_samples = replace(request, kind=kind).needs_samples
    samples = sums.find_samples(table, grouping) if needs_samples else None
    counted = samples.count(samples.taken(blanks), grouping.size) if samples else None
    if kind is None:
        kind = kind_of_ones(counted, samples is not None and _repeats(table, grouping, samples))
    meaning = meaning_of(table, layout, kind, counted)
    largest = validation.check_cells(table, meaning != "detections")
    totals = sums.pool(table, grouping, nameless, samples if meaning == "detections" else None)
    rarest = denoising.Rarest.of(table.cells) if meaning == "individuals" else denoising.Rarest()
    pooled = Pooled(totals, meaning, counted, largest, rarest, table.long, table.species.labels)
    if request.keeps_samples and samples and meaning != "frequencies":
        pooled = replace(pooled, by_sample=sums.by_sample(table, nameless, samples))
    return conclude(pooled, layout, Design.of(table, grouping))


def kind_of_ones(samples: Array | None, repeats: bool) -> Data:
    """What cells of only 0 and 1 are. A record that `repeats` adds up to 2, which is a count."""
    return "incidence" if samples is not None and samples.sum() > 1 and not repeats else "abundance"


@np.errstate(invalid="ignore")  # Blank cells are refused next.
def _repeats(table: Table, grouping: Grouping, samples: sums.Samples) -> bool:
    """Whether a species, as it was written, has several records in one sample."""
    table = replace(table, species=table.written or table.species)
    blank = blank_labels(table.species.labels)
    nameless = blank if blank.any() else None
    each_way = (row_sums(sums.pool(table, grouping, nameless, s)).sum() for s in (samples, None))
    return len(set(each_way)) > 1


def meaning_of(table: Table, layout: Layout, kind: Data, samples: Array | None) -> Meaning:
    if kind == "abundance":
        if layout.units is not None and layout.data is None and table.samples is None:
            raise refusal(
                "{units} marks these counts as incidence frequencies, but this method "
                "takes abundance data.\nUse an incidence method such as chao2, or leave "
                "{units} out."
            )
        return "individuals"
    if samples is None and layout.units is None:
        likely = list(table.likely_samples)
        raise refusal(
            "Incidence methods need to know the samples.\nName what identifies one "
            "with {sample}, or give their number as {units} if the counts are "
            "incidence frequencies.{}",
            say(" Here it may be {sample}.", sample=likely) if likely else "",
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
    return layout.units is not None and samples.max(initial=0) <= 1 and _undeclared(layout, long)


def _undeclared(layout: Layout, long: bool) -> bool:
    return not long and layout.data is None and layout.sample is None


def conclude(pooled: Pooled, layout: Layout, design: Design) -> Survey:
    """Give the totals their numbers of samples, and check them as a whole."""
    labels, grouping = design.labels, design.grouping
    assemblages = Assemblages(pooled.counts, None, pooled.by_sample)
    if layout.singletons == "estimated":
        leave_out(["singletons"], "replaced by an estimate")
        assemblages = assemblages.with_singletons(Singletons.of(assemblages.spectrum))
    elif pooled.meaning == "individuals":
        denoising.check(pooled.rarest, assemblages.total.sum(), pooled.species)
    elif pooled.meaning == "frequencies" or pooled.samples is None:
        units = _given_units(layout, labels, grouping, assemblages.total > 0)
        assemblages = Assemblages(pooled.counts, units)
        validation.check_frequencies(assemblages, pooled.species, labels.name)
    else:
        units = _units(pooled.samples, layout, labels)
        adds_samples = _undeclared(layout, pooled.long) and (units > pooled.samples).any()
        if adds_samples and 1 < pooled.largest <= units.max():
            warn(
                say(
                    "The cells were read as detections in single samples, and {units} as "
                    "adding samples that held nothing. Confirm that with {data:incidence}, or "
                    "say {data:incidence_frequency} if each cell is a number of samples."
                )
            )
        detections = pooled.by_sample and pooled.by_sample.as_detections()
        assemblages = Assemblages(pooled.counts, units, detections)
    return Survey(assemblages, *design)


def _given_units(layout: Layout, labels: Labels, grouping: Grouping, needed: Array) -> Array:
    if not isinstance(layout.units, ColumnUnits):
        return whole_units(labels.align("units", layout.units, needed, 0))
    units = np.zeros(grouping.size, np.int64)
    np.add.at(units, grouping.lookup[grouping.rows], whole_units(layout.units.values)[:, None])
    return units


def _units(counted: Array, layout: Layout, labels: Labels) -> Array:
    if layout.units is None:
        return counted
    units = whole_units(labels.align("units", layout.units, counted > 0, 0))
    short = np.flatnonzero(units < counted)
    if len(short):
        cases = (f"{units[i]} for the {counted[i]} of {labels.name(int(i))}" for i in short)
        raise refusal(
            "units is less than the samples in the table: {}.\nCheck {units} and {sample}.",
            first_few(cases, len(short), "; "),
        )
    return units


def is_binary(cells: Matrix) -> bool:
    """Whether the cells that are not blank hold 1, and nothing else but 0."""
    if stored(cells).dtype == object:
        return False
    others = ((run > 1) | ((run < 1) & (run != 0)) for run in cell_blocks(cells))
    return not any(other.any() for other in others) and any(
        (run == 1).any() for run in cell_blocks(cells)
    )
