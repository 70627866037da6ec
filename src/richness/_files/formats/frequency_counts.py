"""Read SpadeR's frequency counts: 1, f1, 2, f2 and so on.

For incidence data, the number of samples comes before the pairs.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
import pandas as pd

from richness._base.messages import Option, say
from richness._base.problems import TableError, warn
from richness._counts.arrays import Array
from richness._files.cell_grid import Grid
from richness._files.options import Options
from richness._files.units_row import as_frequencies
from richness._tables.containers.tallies import from_frequency_counts
from richness._tables.reading import format_info, names

_ENOUGH_PAIRS = 5
"""In a list of abundances, the first numbers of so many pairs seldom rise by chance."""


def from_grid(
    first_rows: Grid, all_rows: Callable[[], Grid], options: Options
) -> pd.DataFrame | None:
    is_declared = options.format == "frequency_counts"
    if not is_declared and (options.format or options.header or not _is_list(first_rows)):
        return None
    cells = all_rows().cells
    if not cells[0, 0].isdecimal():  # A title or a header.
        cells = cells[1:]
    texts = cells[cells != ""].tolist()
    if not all(text.isdecimal() and len(text) < 16 for text in texts) or len(texts) < 2:
        if is_declared:
            raise TableError("Frequency counts are whole numbers in pairs: 1, f1, 2, f2 and so on.")
        return None

    units, pairs = np.split(np.array([*map(int, texts)]), [len(texts) % 2])
    frequencies, n_species = pairs[0::2], pairs[1::2]
    if is_declared:
        if len(set(frequencies)) < len(frequencies):
            raise TableError("Frequency counts name each frequency once: 1, f1, 2, f2 and so on.")
    else:
        if not _could_be_frequency_counts(units, pairs):
            return None
        has_two_columns = cells.shape[1] == 2  # As two samples of a wide table have.
        is_likely = (
            len(frequencies) >= _ENOUGH_PAIRS and frequencies[0] == 1 and not has_two_columns
        )
        _warn_of_guess(were_read=is_likely)
        if not is_likely:
            return None

    options.check_cells(int(n_species.sum(dtype=float)), 10)
    counts = from_frequency_counts(dict(zip(frequencies.tolist(), n_species.tolist(), strict=True)))
    table = counts.rename_axis("species").to_frame("count")
    if len(units):
        table = as_frequencies(table, units.tolist())
    return format_info.attach(table, format="frequency counts, as SpadeR takes them")


def _is_list(first_rows: Grid) -> bool:
    """Whether the cells are one row, one or two columns, or one column under an unknown title."""
    rows, columns = first_rows.cells.shape
    first_cell = first_rows.cells[0, 0]
    if first_cell.isdecimal():
        return bool(rows == 1 or columns <= 2)
    return columns == 1 and not names.is_usual(first_cell)


def _could_be_frequency_counts(units: Array, pairs: Array) -> bool:
    """Whether the frequencies rise from 1 or 2, to no more than the number of samples."""
    frequencies = pairs[0::2]
    are_rising = (
        len(frequencies) > 2 and frequencies[0] in (1, 2) and (np.diff(frequencies) > 0).all()
    )
    is_sorted_list = (np.diff(pairs) >= 0).all()
    return bool(are_rising and not is_sorted_list and (units >= frequencies[-1]).all())


def _warn_of_guess(were_read: bool) -> None:
    if were_read:
        guess = "The numbers were read as SpadeR's frequency counts"
    else:
        guess = "The numbers were not read as SpadeR's frequency counts, but could be those"
    warn(
        say(
            "{}: 1, f1, 2, f2 and so on. If they are, set {}, and if each is one species' "
            "count, {}.",
            guess,
            Option("format", "frequency_counts"),
            Option("format", "table"),
        )
    )
