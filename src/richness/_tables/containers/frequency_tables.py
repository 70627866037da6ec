"""Read tables of incidence frequencies whose columns have a level of numbers of samples."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from richness._base.problems import TableError
from richness._tables.reading.layout import UNITS, ColumnUnits, Layout, as_list


def has_units(frame: pd.DataFrame) -> bool:
    return frame.columns.nlevels > 1 and UNITS in frame.columns.names


def split_units(frame: pd.DataFrame, layout: Layout) -> tuple[pd.DataFrame, Layout]:
    """Move the level "units" from the frame into the layout.

    The numbers are kept in a level because that, unlike `attrs`, stays right in a method chain.
    """
    columns: Any = frame.columns
    units = pd.Series(columns.get_level_values(UNITS), columns.droplevel(UNITS))
    frame = frame.set_axis(units.index, axis=1)
    if layout.data not in (None, "incidence", "incidence_frequency") or not units.index.is_unique:
        raise TableError(
            "The columns have a level 'units', which marks them as incidence frequencies, each "
            "under a label of its own.\nIf they are not, drop that level."
        )
    numbers = pd.to_numeric(units, errors="coerce")
    counts = as_list(layout.count) or numbers.dropna().index.tolist()
    counts = [name for name in counts if name not in layout.ignored]
    own = ColumnUnits(np.asarray(numbers.reindex(list(dict.fromkeys(counts))), float))
    return frame, replace(
        layout,
        count=counts,
        data="incidence_frequency",
        units=own if layout.units is None else layout.units,
    )
