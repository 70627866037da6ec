"""Apply `ignore` and `taxa` to a `Table` of any container, and warn of doubtful labels."""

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
"""Only this many species are checked for warnings. `ignore` and `taxa` apply to all."""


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
    """Refuse the names in `ignore` that are not among those `found` in the table."""
    if absent := [name for name in layout.ignored if name not in found]:
        raise refusal(
            "{ignore} names {}, which is no column or species of the table.", listing(absent)
        )


def check_keys(table: Table) -> None:
    """Warn of variant spellings among the labels of each key."""
    for key in table.keys:
        spellings.check_places(key.labels)


def check_species(table: Table, layout: Layout) -> None:
    """Warn of variant spellings, of measurements, and of taxa that are not species."""
    if not holds_text(table.species.labels.dtype):
        return
    labels = table.species.labels[:MOST_LABELS].to_numpy(object).tolist()
    if table.ranks is None and names.are_serial(labels):
        return
    spellings.check_species(labels)
    if table.long:
        known = [labels[i] for i in names.find_known(labels)]
        if measurements := [label for label in known if _is_measurement(label)]:
            template = "Measurements seem to be among the species. If so, say {ignore}."
            warn(say(template, ignore=measurements))
    if layout.taxa is None:
        _warn_of_non_species(table, labels)


def _is_measurement(label: Hashable) -> bool:
    """Whether a label is one such as "depth". In capitals, it may be a species' code."""
    return names.is_site_variable(label) and not str(label).isupper()


def counted_species(table: Table) -> Array:
    """A mask of the labels that are taken as species."""
    if table.uncounted is not None and table.uncounted.all():  # Only a placeholder is left.
        return np.zeros(len(table.species.labels), bool)
    return ~blank_labels(table.species.labels)


def exclude_entries(table: Table, is_excluded: Array) -> Table:
    """Count nothing in some entries. They stay, to show that their samples were taken."""
    if not is_excluded.any():
        return table
    uncounted = is_excluded if table.uncounted is None else is_excluded | table.uncounted
    # They borrow the label of the first counted entry, so that their own labels vanish.
    placeholder = table.species.codes[uncounted.argmin()]
    codes, used = pd.factorize(np.where(uncounted, placeholder, table.species.codes))
    species = replace(table.species, codes=codes, labels=table.species.labels[used])
    return replace(table, species=species, uncounted=uncounted)


def _without_empty_records(table: Table) -> Table:
    """Exclude records of no species and a count of 0. They only show that a sample was taken."""
    labels, cells = table.species.labels, table.cells
    if not table.long or labels.nlevels > 1 or not labels.hasnans:
        return table
    counts = cells[0] if isinstance(cells, np.ndarray) else cells.toarray()[0]
    is_nameless = np.asarray(labels.isna())[table.species.codes]
    return exclude_entries(table, is_nameless & (counts == 0))


def _without_ignored(table: Table, layout: Layout) -> Table:
    """Exclude the species that `ignore` names, by their label or by one level of it."""
    labels = table.species.labels
    to_ignore = [name for name in layout.ignored if name not in table.ignored]
    is_ignored = np.zeros(len(labels), bool)
    found = []
    for level in [labels.to_flat_index(), *map(labels.get_level_values, range(labels.nlevels))]:
        matches = level.isin(to_ignore) & ~is_ignored
        found += level[matches].unique().tolist()
        is_ignored |= matches
    leave_out(found, IGNORED)
    table = replace(table, ignored=(*table.ignored, *found))
    return exclude_entries(table, is_ignored[table.species.codes])


def _relative_ranks(table: Table) -> Array:
    """For each entry, 1 if a column of ranks puts it above species, −1 if below, and else 0."""
    if table.ranks is None:
        return np.zeros(len(table.species.codes), np.int8)
    return np.array([*map(taxa.compare_to_species, table.ranks.labels)], np.int8)[table.ranks.codes]


def _species_codes(table: Table, is_selected: Array) -> list[int]:
    """The distinct codes of the species in the selected entries that are counted."""
    if table.uncounted is not None:
        is_selected = is_selected & ~table.uncounted
    return list(np.unique(table.species.codes[is_selected]).tolist())


def _species_names(table: Table, labels: list[Hashable], is_latin: bool) -> list[Hashable]:
    """The species that each label belongs to."""
    infraspecific = set()
    if table.ranks is not None:
        infraspecific = set(_species_codes(table, _relative_ranks(table) < 0))
    return taxa.to_species(labels, is_latin, infraspecific)


def _without_non_species(table: Table, is_latin: bool) -> Table:
    """Exclude the taxa that are not named to species, by their labels or by their ranks."""
    labels = table.species.labels.tolist()
    is_blank = blank_labels(table.species.labels)
    by_label = taxa.find_non_species(labels, is_latin)
    by_label |= dict.fromkeys(np.flatnonzero(is_blank).tolist(), "not named to species")
    is_above_species = _relative_ranks(table) > 0
    by_rank = dict.fromkeys(_species_codes(table, is_above_species), "ranked above species")
    for code, reason in sorted((by_rank | by_label).items()):
        leave_out(["(blank)" if is_blank[code] else labels[code]], reason)
    return exclude_entries(table, is_above_species | np.isin(table.species.codes, list(by_label)))


def _to_species(table: Table, request: Request) -> Table:
    """Exclude the taxa above species, and merge those below into their species."""
    is_latin = request.latin
    if is_latin is None:
        is_latin = taxa.are_latin(table.species.labels.tolist())
    table = _without_non_species(table, is_latin)
    written = table.species
    labels = written.labels.tolist()
    merged = _species_names(table, labels, is_latin)
    if merged == labels:
        return table
    index: pd.Index[Any] = pd.Index(merged, tupleize_cols=False)
    species: Key = factorize(index, written.labels.name, written.axis).take(written.codes)
    return replace(table, species=species, written=written if len(species) < len(written) else None)


def _warn_of_non_species(table: Table, labels: list[Hashable]) -> None:
    """Warn of the taxa that ``taxa="species"`` would exclude or merge."""
    is_latin = taxa.are_latin(labels)
    non_species = set(taxa.find_non_species(labels, is_latin))
    if table.ranks is not None:
        above_species = _species_codes(table, _relative_ranks(table) > 0)
        non_species |= {code for code in above_species if code < len(labels)}
    others = (str(label) for i, label in enumerate(labels) if i not in non_species)
    if not any(re.search(r"[\s._]|[^\x00-\x7f]", label) for label in others):
        return  # All are single words, so this is meant to be a list of families or genera.

    cases = []
    if unnamed := [labels[i] for i in sorted(non_species) if not pd.isna(labels[i])]:
        cases.append(f"{listing(unnamed, 4)}, not named to species")
    species = _species_names(table, labels, is_latin)
    if species != labels:
        is_repeated = pd.Index(species, tupleize_cols=False).duplicated(keep=False)
        if parts := [labels[i] for i in np.flatnonzero(is_repeated) if species[i] != labels[i]]:
            cases.append(f"{listing(parts, 4)}, of a species that is listed again")
    if cases:
        warn(
            say(
                "Some taxa were counted as species of their own, which makes false rare ones: {}. "
                "Say {taxa:species} to count species only, or {} to keep them.",
                "; ".join(cases),
                Option("taxa", "as_written"),
            )
        )
