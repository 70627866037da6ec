"""Validate a `Table`, and add it up into a `Community`."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from richness._base.messages import say
from richness._base.problems import first_few, leave_out, refusal, warn
from richness._counts.arrays import Array, Matrix
from richness._counts.samples import SampleCounts
from richness._counts.singletons import Singletons
from richness._counts.spectrum import Spectrum
from richness._counts.tally import Assemblages
from richness._counts.totals import row_sums
from richness._tables.cells import blank_labels
from richness._tables.community import Community
from richness._tables.labelling.labels import DatasetLabels, Labels
from richness._tables.pooling import covariates, data_kind, denoising, empty, sums, validation
from richness._tables.pooling.covariates import Covariates
from richness._tables.pooling.data_kind import Meaning
from richness._tables.reading.layout import EACH_SAMPLE, ColumnUnits, Layout, Request
from richness._tables.reading.report import SINGLETONS_REPLACED
from richness._tables.table import Grouping, Table, group
from richness.estimators._engine.inputs import whole_units


class Design(NamedTuple):
    """The part of a `Community` that comes from a table's labels, and not from its cells."""

    labels: Labels
    grouping: Grouping
    covariates: Covariates
    likely_samples: Sequence[Hashable]

    @classmethod
    def of(cls, table: Table, grouping: Grouping) -> Design:
        values = covariates.of_assemblages(table, grouping)
        labels = replace(table.labels(grouping.index), sample_key=_sample_key(grouping))
        return cls(labels, grouping, values, table.likely_samples)


def _sample_key(grouping: Grouping) -> Hashable | None:
    """The name of the one key that labels each sample, or None if there is no such key."""
    found = [
        name
        for key in grouping.keys
        for name in key.labels.names
        if key.is_each_sample or name == EACH_SAMPLE
    ]
    return found[0] if len(found) == 1 else None


@dataclass(frozen=True, kw_only=True)
class Pooled:
    """The part of a `Community` that comes from adding up a table's cells."""

    counts: Matrix | Spectrum
    meaning: Meaning
    samples: Array | None
    """The number of samples that the table has of each assemblage, if they are known."""
    largest: float
    """The largest cell."""
    rarest: denoising.Rarest
    long: bool
    species: pd.Index[Any] | None
    by_sample: SampleCounts | None
    """The counts of each sample, if the analysis needs them."""
    largest_total: int | None = None
    """The largest of `counts`. It is known only if they are the table's own cells."""


def pool(table: Table, request: Request) -> Community:
    """Add a table up, as the kind of data that was asked for or else that its cells suggest."""
    layout, kind = request.layout, request.kind
    grouping = group(table.keys, table.cells.shape, table.complete)
    is_blank_species = sums.blank_species(table, layout.missing)
    table, blanks = sums.fill_zeros(table, layout.missing)
    is_binary = kind is None and table.samples is not None and data_kind.is_binary(table.cells)

    samples = n_samples = None
    if data_kind.needs_samples(request, is_binary):
        samples = sums.find_samples(table, grouping)
    if samples is not None:
        n_samples = samples.count(samples.taken(blanks), grouping.size)
        if is_binary:
            kind = data_kind.kind_of_binary(n_samples, _has_repeats(table, grouping, samples))
    meaning = data_kind.meaning_of(table, layout, kind or "abundance", n_samples)

    largest = validation.check_cells(table, whole=meaning != "detections")
    totals = sums.species_totals(
        table, grouping, is_blank_species, samples if meaning == "detections" else None
    )
    rarest = denoising.Rarest.of(table.cells) if meaning == "individuals" else denoising.Rarest()
    by_sample = None
    if samples is not None and data_kind.keeps_sample_counts(request, meaning):
        by_sample = sums.counts_by_sample(table, is_blank_species, samples)
    pooled = Pooled(
        counts=totals,
        meaning=meaning,
        samples=n_samples,
        largest=largest,
        rarest=rarest,
        long=table.long,
        species=table.species.labels,
        by_sample=by_sample,
        largest_total=int(largest) if totals is table.cells else None,
    )
    return build_community(pooled, request, Design.of(table, grouping))


@np.errstate(invalid="ignore")  # Blank cells are refused next.
def _has_repeats(table: Table, grouping: Grouping, samples: sums.Samples) -> bool:
    """Whether a species, as it was written, has several records in one sample."""
    table = replace(table, species=table.written or table.species)
    if not sums.may_repeat(table, samples):
        return False
    blank = blank_labels(table.species.labels)
    is_blank_species = blank if blank.any() else None
    detections = row_sums(sums.species_totals(table, grouping, is_blank_species, samples)).sum()
    records = row_sums(sums.species_totals(table, grouping, is_blank_species)).sum()
    return bool(detections != records)


def build_community(pooled: Pooled, request: Request, design: Design) -> Community:
    """Give the totals their numbers of samples, and check them as a whole."""
    layout = request.layout
    added = empty.labels_to_add(design.labels, design.grouping, layout)
    if added is not None:
        pooled, design = _with_empty_assemblages(pooled, design, added)
    labels, species = design.labels, pooled.species
    assemblages = Assemblages(pooled.counts, None, pooled.by_sample, largest=pooled.largest_total)
    if layout.singletons == "estimated":
        leave_out(["singletons"], SINGLETONS_REPLACED)
        assemblages = assemblages.with_singletons(Singletons.of(assemblages.spectrum))
        species = None
    elif pooled.meaning == "individuals":
        if not request.allows_for_floor:
            denoising.check(pooled.rarest, assemblages, species)
    elif pooled.meaning == "frequencies" or pooled.samples is None:
        units = _given_units(layout, labels, design.grouping, assemblages.total > 0)
        assemblages = Assemblages(pooled.counts, units)
        validation.check_frequencies(assemblages, species, labels.name)
    else:
        units = _counted_units(pooled.samples, layout, labels)
        adds_samples = (units > pooled.samples).any()
        could_be_frequencies = 1 < pooled.largest <= units.max(initial=0)
        is_undeclared = data_kind.is_undeclared_wide(layout, pooled.long)
        if adds_samples and could_be_frequencies and is_undeclared:
            warn(
                say(
                    "The cells were read as detections in single samples, and {units} as "
                    "adding samples that held nothing. Confirm that with {data:incidence}, or "
                    "say {data:incidence_frequency} if each cell is a number of samples."
                )
            )
        detections = None if pooled.by_sample is None else pooled.by_sample.as_detections()
        assemblages = Assemblages(pooled.counts, units, detections)
    return Community(assemblages, species, *design, pooled.rarest)


def _with_empty_assemblages(
    pooled: Pooled, design: Design, added: pd.Index[Any]
) -> tuple[Pooled, Design]:
    is_grid = isinstance(design.labels, DatasetLabels)
    grouping, sources = empty.with_assemblages(design.grouping, added, complete=is_grid)
    pooled = replace(pooled, counts=empty.spread(pooled.counts, sources), largest_total=None)
    if pooled.samples is not None:
        pooled = replace(pooled, samples=np.where(sources < 0, 0, pooled.samples[sources]))
    if pooled.by_sample is not None:
        pooled = replace(pooled, by_sample=empty.spread_samples(pooled.by_sample, sources))
    values = {name: empty.spread_values(each, sources) for name, each in design.covariates.items()}
    labels = design.labels.extended(grouping.index, [key.labels for key in grouping.keys])
    return pooled, design._replace(labels=labels, grouping=grouping, covariates=values)


def _given_units(layout: Layout, labels: Labels, grouping: Grouping, is_needed: Array) -> Array:
    """The numbers of samples behind incidence frequencies."""
    if not isinstance(layout.units, ColumnUnits):
        return whole_units(labels.align("units", layout.units, is_needed, 0))
    units = np.zeros(grouping.size, np.int64)
    np.add.at(units, grouping.lookup[grouping.rows], whole_units(layout.units.values)[:, None])
    return units


def _counted_units(counted: Array, layout: Layout, labels: Labels) -> Array:
    """The numbers of samples in the table, or the larger numbers that `units` gives."""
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
