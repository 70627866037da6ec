"""Collect what is known of each assemblage: its keys, the table's covariates and the user's."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
import xarray as xr

from richness._base.problems import listing, refusal, show
from richness._tables.cells import blank_labels
from richness._tables.community import Community
from richness._tables.reading.layout import EACH_SAMPLE

Given: TypeAlias = "pd.DataFrame | pd.Series[Any] | xr.Dataset | xr.DataArray | None"


def as_frame(given: Given) -> pd.DataFrame:
    if isinstance(given, xr.Dataset | xr.DataArray):
        return given.to_dataframe()
    if not isinstance(given, pd.DataFrame | pd.Series | None):
        raise TypeError(f"covariates must be a DataFrame, not a {type(given).__name__}.")
    return pd.DataFrame(given)


def collect(community: Community, given: pd.DataFrame, names: Sequence[Hashable]) -> pd.DataFrame:
    """A row for each assemblage that has every value, by its number. Only an empty one may not."""
    index = community.labels.index
    assert index is not None
    keys = {name: index.get_level_values(i) for i, name in enumerate(index.names)}
    columns: dict[Hashable, Any] = {**keys, **community.covariates}
    needed = community.assemblages.total > 0
    if outside := [name for name in names if name not in columns]:
        if shared := [name for name in given.columns if name in keys]:
            given = given.set_index(
                shared, append=any(name in keys for name in given.index.names if name)
            )
        elif (
            isinstance(given.index, pd.RangeIndex)
            and given.index.name is None
            and set(keys) - {None, EACH_SAMPLE}
        ):
            raise refusal(
                "Nothing says which row of {covariates} belongs to which assemblage.\nName its "
                "index or one of its columns like a key: {}.",
                listing(keys),
            )
        given = given[outside]
        given = given[~given.set_index(outside, append=True).index.duplicated()]
        positions = community.labels.positions("covariates", given.index, needed)
        found = given.reset_index(drop=True).reindex(positions)
        columns |= {name: pd.Index(found[name]) for name in outside}
    complete = np.zeros(len(index), bool)
    complete[community.present] = True
    for name in names:
        blank = blank_labels(columns[name])
        if (blank & needed).any():
            raise refusal(
                "{} has no value for {}.\nGive one, or leave those assemblages out.{}",
                show(name),
                listing(index[blank & needed]),
                f" The covariates are labelled {listing(given.index)}." * (name in outside),
            )
        complete &= ~blank
    frame = pd.DataFrame({name: columns[name] for name in names}, index=range(len(index)))
    return frame[complete]
