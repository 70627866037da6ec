"""Collect what is known of each assemblage: its keys, the table's covariates and the user's."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
import xarray as xr

from richness._base.problems import listing, refusal, show
from richness._counts.arrays import Array
from richness._tables.cells import blank_labels
from richness._tables.community import Community
from richness._tables.containers import arrow_views
from richness._tables.labelling.labels import Labels
from richness._tables.reading import names
from richness._tables.reading.layout import EACH_SAMPLE

Given: TypeAlias = "pd.DataFrame | pd.Series[Any] | xr.Dataset | xr.DataArray | None"
"""What the argument `covariates` takes."""
Keys: TypeAlias = "dict[Hashable, pd.Index[Any]]"
"""Each assemblage's label, under the name of each key."""


def as_frame(given: Given) -> pd.DataFrame:
    if isinstance(given, xr.Dataset | xr.DataArray):
        return given.to_dataframe()
    if not isinstance(given, pd.DataFrame | pd.Series | None):
        raise TypeError(f"covariates must be a DataFrame, not a {type(given).__name__}.")
    return arrow_views.cast_frame(pd.DataFrame(given))


def keys_of(index: pd.Index[Any]) -> Keys:
    return {name: index.get_level_values(i) for i, name in enumerate(index.names)}


def collect(community: Community, given: pd.DataFrame, wanted: Sequence[Hashable]) -> pd.DataFrame:
    """The wanted variables, indexed by the assemblages' positions.

    An empty assemblage that lacks a value is left out. Any other that lacks one is an error.
    """
    index = community.labels.index
    assert index is not None
    keys = keys_of(index)
    columns: dict[Hashable, Any] = {**keys, **community.covariates}
    has_counts = community.assemblages.total > 0
    outside = [name for name in wanted if name not in columns]
    if outside:
        given = _index_by_keys(given, keys, community.labels, has_counts)[outside]
        given = given[~given.set_index(outside, append=True).index.duplicated()]
        positions = community.labels.positions("covariates", given.index, has_counts)
        matched = given.reset_index(drop=True).reindex(positions)
        columns |= {name: pd.Index(matched[name]) for name in outside}
    is_complete = np.zeros(len(index), bool)
    is_complete[community.present] = True
    for name in wanted:
        is_blank = blank_labels(columns[name])
        if (is_blank & has_counts).any():
            hint = ""
            if name in outside:
                hint = f" The covariates are labelled {listing(given.index)}."
            raise refusal(
                "{} has no value for {}.\nGive one, or leave those assemblages out.{}",
                show(name),
                listing(index[is_blank & has_counts]),
                hint,
            )
        is_complete &= ~is_blank
    frame = pd.DataFrame({name: columns[name] for name in wanted}, index=range(len(index)))
    return frame[is_complete]


def _index_by_keys(
    given: pd.DataFrame, keys: Keys, labels: Labels, has_counts: Array
) -> pd.DataFrame:
    """Put the labels that identify the covariates' rows in the index, under the keys' names."""
    sample_key = labels.sample_key
    if sample_key is not None and sample_key not in [*given.index.names, *given.columns]:
        given = _with_samples_in_index(given, keys, labels, has_counts)
    key_columns = [name for name in given.columns if name in keys]
    if key_columns:
        index_has_key = any(name in keys for name in given.index.names if name is not None)
        return given.set_index(key_columns, append=index_has_key)
    if _has_default_index(given) and not _are_row_numbers(keys, given.index):
        raise refusal(
            "Nothing says which row of {covariates} belongs to which assemblage.\nName its "
            "index or one of its columns like a key: {}.",
            listing(keys),
        )
    return given


def _has_default_index(frame: pd.DataFrame) -> bool:
    return isinstance(frame.index, pd.RangeIndex) and frame.index.name is None


def _are_row_numbers(keys: Keys, rows: pd.Index[Any]) -> bool:
    """Whether the assemblages are samples whose labels are exactly these row numbers."""
    if set(keys) - {None, EACH_SAMPLE}:
        return False
    # A dask DataFrame has no labels until it is computed.
    return any(labels.empty or set(labels) == set(rows) for labels in keys.values())


def _with_samples_in_index(
    given: pd.DataFrame, keys: Keys, labels: Labels, has_counts: Array
) -> pd.DataFrame:
    """Index the covariates by the level or column that has the samples' labels, if one has."""
    columns = [name for name in given.columns if names.is_sample(name) and name not in keys]
    has_row_numbers = given.index.names == [None] and given.index.dtype.kind in "iu"
    if len(columns) == 1 and has_row_numbers:
        return given.set_axis(pd.Index(given[columns[0]], name=labels.sample_key))
    return given.set_axis(labels.with_samples_named("covariates", given.index, has_counts))
