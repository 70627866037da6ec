"""Put together a `Reading` from a table, its totals and what was remarked of it."""

from __future__ import annotations

from collections.abc import Sequence

from richness._base.problems import Remark, TableError, holding_remarks
from richness._tables.keys import ENTRIES, count_distinct
from richness._tables.pooling import sums
from richness._tables.pooling.survey import Survey
from richness._tables.reading.cleaning import counted_species
from richness._tables.reading.layout import Request
from richness._tables.reading.report import Reading, doubts_of, left_out_of
from richness._tables.table import Table, group


def describe(
    table: Table,
    request: Request,
    survey: Survey | None,
    remarks: Sequence[Remark],
    n_species: int | None = None,
) -> Reading:
    """There is no `survey` of a table that was refused. A part of one can't tell `n_species`."""
    places, n_samples = table.places(), _count_samples(table, request)
    samples_in = "" if n_samples is None else places.samples
    if survey and survey.assemblages.units is not None and request.layout.units is not None:
        n_samples, samples_in = int(survey.assemblages.units.sum()), "as their number was given"
    return Reading(
        form="long" if table.long else "wide",
        data=survey.assemblages.data if survey else request.kind or "abundance",
        n_species=int(counted_species(table).sum()) if n_species is None else n_species,
        n_samples=n_samples,
        n_assemblages=group(table.keys, table.cells.shape, table.complete).size,
        species_in=places.species,
        counts_in=places.counts,
        samples_in=samples_in,
        left_out=left_out_of(remarks),
        doubts=doubts_of(remarks),
    )


def _count_samples(table: Table, request: Request) -> int | None:
    # Groups of species, such as families, share a wide table's samples.
    keys = [
        key
        for key in table.keys
        if table.long
        or key.axis != ENTRIES
        or count_distinct([table.species, key]) > len(table.species)
    ]
    grouping = group(keys, table.cells.shape, table.complete)
    try:
        with holding_remarks():
            samples = sums.find_samples(table, grouping)
    except TableError:
        return None
    blanks = sums.zeroed(table, request.layout.missing)[1]
    return None if samples is None else int(samples.taken(blanks).sum())
