"""Work out a table's `Reading` from what was found while it was read."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from richness._base.problems import Remark, TableError, holding_remarks
from richness._counts.tally import Assemblages
from richness._tables.keys import ENTRIES, count_distinct
from richness._tables.pooling import sums
from richness._tables.possible_keys import PossibleKeys
from richness._tables.reading.cleaning import counted_species
from richness._tables.reading.layout import Request
from richness._tables.reading.report import Reading, doubts_of, left_out_of
from richness._tables.table import Table, group


@dataclass(frozen=True)
class Description:
    """What reading a table found. Nothing more is worked out until it is asked for."""

    table: Table
    request: Request
    remarks: Sequence[Remark] = ()
    format: str = ""
    n_species: int | None = None
    """Given where `table` holds only a dask DataFrame's samples, and so lacks some species."""

    @cached_property
    def possible_keys(self) -> PossibleKeys | None:
        """The keys that could have been chosen, if the table is a DataFrame."""
        if self.table.possible_keys is None:
            return None
        return self.table.possible_keys()

    def reading(self, assemblages: Assemblages | None) -> Reading:
        """Describe how the table was read. `assemblages` is None if its counts were refused."""
        table, request = self.table, self.request
        places = table.places()
        n_samples = self._count_samples()
        samples_in = "" if n_samples is None else places.samples
        data = request.kind or "abundance"
        if assemblages is not None:
            data = assemblages.data
            if assemblages.units is not None and request.layout.units is not None:
                n_samples = int(assemblages.units.sum())
                samples_in = "as their number was given"
        if assemblages is None:
            n_assemblages = group(table.keys, table.cells.shape, table.complete).size
        else:
            n_assemblages = assemblages.size
        n_species = self.n_species
        if n_species is None:
            n_species = int(counted_species(table).sum())
        return Reading(
            form="long" if table.long else "wide",
            data=data,
            n_species=n_species,
            n_samples=n_samples,
            n_assemblages=n_assemblages,
            species_in=places.species,
            counts_in=places.counts,
            samples_in=samples_in,
            left_out=left_out_of(self.remarks),
            doubts=doubts_of(self.remarks),
            format=self.format,
        )

    def _count_samples(self) -> int | None:
        """The number of samples that were taken, or None if the samples are not known."""
        table = self.table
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
        if samples is None:
            return None
        _, blanks = sums.fill_zeros(table, self.request.layout.missing)
        return int(samples.taken(blanks).sum())
