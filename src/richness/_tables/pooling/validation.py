"""Check a table against the pandera schemas, and report failures by their labels."""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache, partial
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from richness._base.messages import say
from richness._base.problems import SHOWN, first_few, listing, refusal, show
from richness._counts import rules
from richness._counts.arrays import Array, Matrix
from richness._counts.spectrum import Spectrum
from richness._counts.tally import Assemblages
from richness._counts.totals import row_maxima
from richness._tables.cells import blank_labels
from richness._tables.keys import ENTRIES, Key
from richness._tables.table import Headings, Table

if TYPE_CHECKING:
    from pandera.pandas import DataFrameSchema

_MOST_LINES_NAMED = 50
"""Advice names at most so many rows or columns to leave out."""


def _schemas() -> ModuleType:
    """Import the schemas on first use, since pandera would slow down ``import richness``."""
    return import_module("richness.schemas")


def _failed_checks(schema: DataFrameSchema, frame: pd.DataFrame) -> list[str | None]:
    """Return the names of the checks that fail.

    They are run one by one, since `schema.validate` does nothing where pandera is switched off.
    """
    schema.get_backend(frame)  # Older releases register the checks' backend only here.
    return [check.name for check in schema.checks if not check(frame).check_passed]


@lru_cache(maxsize=1024)
def _failed_cell_checks(extremes: tuple[float | str, ...], whole: bool) -> tuple[str | None, ...]:
    """Check a table's extreme cells, which decide the matter for all of them.

    The outcome is cached because a loop over many small tables meets the same extremes again
    and again, and pandera takes longer over them than NumPy does over such a table.
    """
    schema = _schemas().abundance if whole else _schemas().incidence
    return tuple(_failed_checks(schema, pd.DataFrame({"cell": extremes})))


def check_cells(table: Table, whole: bool) -> float:
    """Check the cells as counts if they must be `whole`, or as detections. Return the largest."""
    extremes = rules.extremes(table.cells)
    failed = _failed_cell_checks(tuple(extremes.tolist()), whole)
    for rule in rules.COUNT_RULES:
        if rule.name in failed:
            raise rules.violation(rule, table.cells, table.where, partial(_advice, table, rule))
    largest = float(extremes.max())
    rules.check_total(table.cells, largest)
    return largest


def _advice(table: Table, rule: rules.Rule, rows: Array, entries: Array) -> str | None:
    """Advise leaving out the few rows or columns of a wide table that hold the offending cells.

    Those are probably measurements, and the rule's own advice, to use another method, would
    count them as species too. The result is None where the rule's own advice is better.
    """
    if table.long or rule not in (rules.WHOLE, rules.NOT_NEGATIVE, rules.NUMBERS):
        return None
    if rule is rules.NUMBERS and len(rows) < min(table.cells.shape) / 2:
        return None  # So little text is more likely a few typing errors.
    found = _offending_lines(table, rows, entries)
    if found is None:
        return None
    headings, positions = found
    labels = [headings.labels(position) for position in positions[:_MOST_LINES_NAMED].tolist()]
    line_length = table.cells.shape[1 - headings.axis]
    fill_their_lines = len(rows) >= 0.3 * len(positions) * line_length
    if fill_their_lines and len(positions) <= _MOST_LINES_NAMED:
        return say(
            "Only {} {} such cells. Leave out what is no count with {ignore}, or correct them.",
            listing(labels),
            "has" if len(labels) == 1 else "have",
            ignore=labels,
        )
    if rule is rules.WHOLE:
        return say(
            "Correct these cells. If they are measurements, leave them out with {ignore}. "
            "If all cells are cover or the like, use an incidence method such as chao2.",
            ignore=labels,
        )
    return None


def _offending_lines(table: Table, rows: Array, entries: Array) -> tuple[Headings, Array] | None:
    """Find the fewest labelled rows or columns that hold all the offending cells.

    The result is None if that would take more than half of them.
    """
    species = Headings(ENTRIES, lambda entry: table.species.labels[table.species.codes[entry]])
    candidates = [species] if table.headings is None else [table.headings, species]
    by_share = {}  # Where both have the same share of offenders, the species are kept.
    for headings in candidates:
        positions = np.unique(entries if headings.axis == ENTRIES else rows)
        n_lines = table.cells.shape[headings.axis]
        if 2 * len(positions) <= n_lines:
            by_share[len(positions) / n_lines] = headings, positions
    return min(by_share.values(), key=lambda found: len(found[1]), default=None)


def check_frequencies(
    assemblages: Assemblages, species: pd.Index[Any] | None, name: Callable[[int], str]
) -> None:
    """Refuse incidence frequencies above their assemblage's number of samples.

    It is enough to check the assemblage whose largest frequency is highest beside that number.
    """
    counts, units = assemblages.counts, assemblages.units
    if units is None or not assemblages.total.any():
        return
    cells: Matrix
    if isinstance(counts, Spectrum):
        row = int(counts.rows[np.argmax(counts.counts - units[counts.rows])])
        cells = counts.counts[None, counts.rows == row]
    else:
        row = int(np.argmax(row_maxima(counts) - units))
        cells = counts[[row]]

    def where(_: int, column: int) -> str:
        which = "a species" if species is None else f"species {show(species[column])}"
        return f"{which} of {name(row)}"

    schema = _schemas().incidence_frequency(units[row])
    rule = rules.at_most(units[row])
    if rule.name in _failed_checks(schema, pd.DataFrame(rules.extremes(cells))):
        raise rules.violation(rule, cells, where)


def check_labels(key: Key, what: str, where: Callable[[int], str], advice: str) -> None:
    """Refuse blank labels of `what`. `where` puts a position into the user's words."""
    blank = blank_labels(key.labels)
    if not blank.any():
        return
    positions = np.flatnonzero(blank[key.codes])
    if not len(positions):
        return
    first_blank = key.labels[blank].get_level_values(0)[:1]
    if _failed_checks(_schemas().labels, pd.DataFrame({what: first_blank.array})):
        places = first_few(map(where, positions[:SHOWN]), len(positions), "; ")
        raise refusal("The {} is blank at {}.\n{}", what, places, advice)
