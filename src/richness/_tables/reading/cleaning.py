"""What any container's table needs once its labels are known: `ignore`, `taxa` and spelling."""

from __future__ import annotations

import re
from collections.abc import Collection, Hashable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from richness._base.messages import Option, say
from richness._base.problems import leave_out, listing, refusal, warn
from richness._counts.arrays import Array
from richness._tables.cells import blank_labels, holds_text
from richness._tables.keys import Key, factorize
from richness._tables.reading import names, spellings, taxa
from richness._tables.reading.exclude_columns import IGNORED
from richness._tables.reading.layout import Layout, Request
from richness._tables.table import Table

MOST_LABELS = 20_000
"""So many species are searched for doubts. `ignore` and `taxa` apply to all."""


def clean_labels(table: Table, request: Request) -> Table:
    layout = request.layout
    table = _without_empty_records(table)
    if layout.ignored:
        table = _without_ignored(table, layout)
    if layout.taxa == "species":
        table = _to_species(table, request)
    if not request.in_parts:
        check_ignored(layout, table.ignored)
        check_species(table, layout)
        check_keys(table)
    return table


def check_ignored(layout: Layout, found: Collection[Hashable]) -> None:
    if absent := [name for name in layout.ignored if name not in found]:
        raise refusal(
            "{ignore} names {}, which is no column or species of the table.", listing(absent)
        )


def check_keys(table: Table) -> None:
    for key in table.keys:
        spellings.check_places(key.labels)


def check_species(table: Table, layout: Layout) -> None:
    if not holds_text(table.species.labels.dtype):
        return
    labels = table.species.labels[:MOST_LABELS].to_numpy(object).tolist()
    if table.ranks is None and names.are_serial(labels):
        return
    spellings.check_species(labels)
    if table.long and (
        odd := [labels[i] for i in names.find_known(labels) if _measures(labels[i])]
    ):
        warn(say("Measurements seem to be among the species. If so, say {ignore}.", ignore=odd))
    if layout.taxa is None:
        _doubt_taxa(table, labels)


def _measures(label: Hashable) -> bool:
    """Capitals may be a species' code."""
    return names.is_of_the_site(label) and not str(label).isupper()


def counted_species(table: Table) -> Array:
    """Which labels are taken as species."""
    is_stand_in = table.uncounted is not None and table.uncounted.all()
    return ~blank_labels(table.species.labels) & (not is_stand_in)


def exclude_entries(table: Table, entries: Array) -> Table:
    """Count nothing in some entries. They stay, to show that their samples were taken."""
    if not entries.any():
        return table
    uncounted = entries if table.uncounted is None else entries | table.uncounted
    codes = table.species.codes
    stand_in = codes[uncounted.argmin()]
    codes, used = pd.factorize(np.where(uncounted, stand_in, codes))
    species = replace(table.species, codes=codes, labels=table.species.labels[used])
    return replace(table, species=species, uncounted=uncounted)


def _without_empty_records(table: Table) -> Table:
    """A record of no species and a count of 0 only shows that its sample was taken."""
    labels, cells = table.species.labels, table.cells
    if not table.long or labels.nlevels > 1 or not labels.hasnans:
        return table
    is_zero = (cells if isinstance(cells, np.ndarray) else cells.toarray())[0] == 0
    return exclude_entries(table, np.asarray(labels.isna())[table.species.codes] & is_zero)


def _without_ignored(table: Table, layout: Layout) -> Table:
    labels, wanted = table.species.labels, [n for n in layout.ignored if n not in table.ignored]
    gone, found = np.zeros(len(labels), bool), []
    for level in [labels.to_flat_index(), *map(labels.get_level_values, range(labels.nlevels))]:
        matches = level.isin(wanted) & ~gone
        found += level[matches].unique().tolist()
        gone |= matches
    leave_out(found, IGNORED)
    table = replace(table, ignored=(*table.ignored, *found))
    return exclude_entries(table, gone[table.species.codes])


def _steps(table: Table) -> Array:
    """How each entry's rank stands to that of a species."""
    if table.ranks is None:
        return np.zeros(len(table.species.codes), np.int8)
    return np.array([*map(taxa.rank_step, table.ranks.labels)], np.int8)[table.ranks.codes]


def _having(table: Table, entries: Array) -> list[int]:
    """The species of some entries."""
    counted = entries if table.uncounted is None else entries & ~table.uncounted
    return list(np.unique(table.species.codes[counted]).tolist())


def _joined(table: Table, labels: list[Hashable], latin: bool) -> list[Hashable]:
    """Each label's species."""
    below = set() if table.ranks is None else set(_having(table, _steps(table) < 0))
    return taxa.to_species(labels, latin, below)


def _to_species(table: Table, request: Request) -> Table:
    labels = table.species.labels.tolist()
    latin = taxa.are_latin(labels) if request.latin is None else request.latin
    coarse, above = taxa.coarse(labels, latin), _steps(table) > 0
    blank = blank_labels(table.species.labels)
    coarse |= dict.fromkeys(np.flatnonzero(blank).tolist(), "not named to species")
    reasons = dict.fromkeys(_having(table, above), "ranked above species") | coarse
    for position, why in sorted(reasons.items()):
        leave_out(["(blank)" if blank[position] else labels[position]], why)
    table = exclude_entries(table, above | np.isin(table.species.codes, list(coarse)))
    written = table.species
    labels = written.labels.tolist()
    joined = _joined(table, labels, latin)
    if joined == labels:
        return table
    index: pd.Index[Any] = pd.Index(joined, tupleize_cols=False)
    species: Key = factorize(index, written.labels.name, written.axis).take(written.codes)
    return replace(table, species=species, written=written if len(species) < len(written) else None)


def _doubt_taxa(table: Table, labels: list[Hashable]) -> None:
    latin = taxa.are_latin(labels)
    coarse = set(taxa.coarse(labels, latin))
    if table.ranks is not None:
        coarse |= {i for i in _having(table, _steps(table) > 0) if i < len(labels)}
    rest = (str(label) for i, label in enumerate(labels) if i not in coarse)
    if not any(re.search(r"[\s._]|[^\x00-\x7f]", label) for label in rest):
        return  # A list of families or genera is meant to be one.
    joined = _joined(table, labels, latin)
    shared = (
        pd.Index(joined, tupleize_cols=False).duplicated(keep=False) if joined != labels else ()
    )
    parts = [labels[i] for i in np.flatnonzero(shared) if joined[i] != labels[i]]
    kinds = {
        "not named to species": [labels[i] for i in sorted(coarse) if not pd.isna(labels[i])],
        "of a species that is listed again": parts,
    }
    if cases := "; ".join(f"{listing(some, 4)}, {why}" for why, some in kinds.items() if some):
        warn(
            say(
                "Some taxa were counted as species of their own, which makes false rare ones: {}. "
                "Say {taxa:species} to count species only, or {} to keep them.",
                cases,
                Option("taxa", "as_written"),
            )
        )
