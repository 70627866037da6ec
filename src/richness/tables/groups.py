"""Take the groups of a pandas GroupBy as a key."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.typing import DataFrameGroupBy

from richness._problems import TableError
from richness.tables.keys import ENTRIES, Key, compress


@dataclass(frozen=True)
class Groups:
    key: Key
    names: list[Hashable]
    """The columns and levels that were grouped by."""
    as_index: bool


def is_grouper(key: object) -> bool:
    """Whether a key is something for pandas to group by, rather than a name."""
    return isinstance(key, pd.Grouper | pd.Series | np.ndarray | pd.Categorical) or callable(key)


def read_groups(grouped: DataFrameGroupBy[Any, Any]) -> tuple[pd.DataFrame, Groups]:
    """The rows that the groups hold, in the columns that were selected, and their groups."""
    source: Any = grouped  # The stubs lack the attributes that hold a GroupBy's options.
    sizes = source.size()
    if not source.as_index:
        sizes = sizes.set_index(list(sizes.columns[:-1])).iloc[:, 0]
    numbers = source.ngroup().to_numpy(float, na_value=np.nan)
    frame, kept = _selected(source), numbers >= 0  # `dropna` leaves some rows without a group.
    if not kept.all():
        frame, numbers = frame[kept], numbers[kept]
    # `ngroup` and `size` disagree on whether empty groups count, but not on the others' order.
    ranks, _ = compress(numbers.astype(np.intp), int(numbers.max(initial=0)) + 1)
    filled = np.flatnonzero(sizes.to_numpy())
    if _mislabels(source, sizes.index) or not np.array_equal(
        np.bincount(ranks), sizes.iloc[filled]
    ):
        raise TableError(
            "pandas numbers and labels these groups in different orders.\n"
            "Group with observed=True or sort=True, or use by=."
        )
    levels = [name for name in sizes.index.names if name is not None and name in frame.index.names]
    names = [*source.exclusions, *levels]
    return frame, Groups(Key(filled[ranks], sizes.index, ENTRIES), names, source.as_index)


def _selected(grouped: Any) -> pd.DataFrame:
    frame: pd.DataFrame = grouped.obj
    selection = grouped._selection  # pandas has no public way to ask for this.
    return frame if selection is None else frame[list(selection)]


def _mislabels(grouped: Any, index: pd.Index[Any]) -> bool:
    """Whether this is the one case that pandas 2 is known to get wrong."""
    if not pd.__version__.startswith("2.") or grouped.sort or grouped.observed:
        return False
    return isinstance(index, pd.MultiIndex) and any(
        isinstance(level, pd.CategoricalIndex) for level in index.levels
    )
