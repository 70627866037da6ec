"""Find the assemblages that `units` lists and the table lacks, and add a row for each.

Records hold only what was found, so a survey that found nothing has no record at all.
"""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from richness._base.messages import say
from richness._base.problems import TableError, listing, refusal, warn
from richness._counts.arrays import Array, Matrix, sparse_rows
from richness._counts.samples import SampleCounts
from richness._counts.spectrum import Spectrum
from richness._tables.chunked import is_chunked
from richness._tables.keys import Key, combinations
from richness._tables.labelling.labels import Labels, labelled
from richness._tables.reading.layout import ColumnUnits, Layout
from richness._tables.table import Grouping

_MANY_SURVEYS = 10


def labels_to_add(labels: Labels, grouping: Grouping, layout: Layout) -> pd.Index[Any] | None:
    """With ``empty="keep"``, the labels that the table lacks. By default they get a warning."""
    if layout.empty == "drop":
        return None
    lacking = _lacking(labels, grouping, layout)
    if lacking is None or not len(lacking):
        return None
    assert labels.index is not None
    has_every_key = lacking.nlevels == labels.index.nlevels
    if layout.empty == "keep" and has_every_key:
        _warn_of_filtered_table(lacking, labels.index)
        return lacking
    if layout.empty == "keep":
        raise refusal(
            "{units} lists {}, which the table lacks, but does not say which assemblages those "
            "had.\nLabel it by all of {}.",
            listing(lacking),
            listing(labels.index.names),
        )
    warn(
        say(
            "The table has no record for {:,} of the labels in {units}, so they have no row: {}. "
            "If they were surveyed and held nothing, means over the rest are too high. Give them "
            "rows with {empty:keep}, or confirm with {empty:drop}.",
            len(lacking),
            listing(lacking),
        )
    )
    return None


def _warn_of_filtered_table(lacking: pd.Index[Any], index: pd.Index[Any]) -> None:
    """A season or a year without any record in many surveys was more likely filtered out."""
    for level in range(index.nlevels):
        labels = lacking.get_level_values(level)
        surveys = labels[~labels.isin(index.get_level_values(level))].value_counts()
        suspect = surveys.index[surveys >= _MANY_SURVEYS]
        if len(suspect):
            warn(
                say(
                    "The table has no record at all for {}, whose surveys were all taken as empty. "
                    "If the table was filtered, filter {units} in the same way.",
                    listing(suspect),
                )
            )


def _lacking(labels: Labels, grouping: Grouping, layout: Layout) -> pd.Index[Any] | None:
    """The labels that have samples in `units` and no assemblage, with the assemblages' levels."""
    index, units = labels.index, layout.units
    if index is None or not len(index) or units is None or isinstance(units, ColumnUnits):
        return None
    if isinstance(units, xr.DataArray) and is_chunked(units) and _has_all_labels(index, units):
        return None  # Its values need not be computed.
    given = labelled("units", units)
    if not isinstance(given, pd.Series):
        return None
    is_present = np.isin(np.arange(len(index)), grouping.lookup)
    try:
        listed, own = labels.comparable("units", given.index, is_present)
    except TableError:  # The same error follows if the analysis uses the samples.
        return None
    if not listed.is_unique:  # So does one for this.
        return None
    is_matched = np.isin(np.arange(len(listed)), listed.get_indexer(own))
    if not is_matched.any():  # The labels are of something else.
        return None
    has_samples = given.to_numpy(float, na_value=0) > 0
    lacking: pd.Index[Any] = listed[has_samples & ~is_matched].set_names(own.names)
    if isinstance(lacking, pd.MultiIndex) and lacking.nlevels == index.nlevels:
        return lacking.reorder_levels(list(index.names))
    return lacking


def _has_all_labels(index: pd.Index[Any], units: xr.DataArray) -> bool:
    return all(
        dim in index.names and units.get_index(dim).isin(index.to_frame()[dim]).all()
        for dim in units.dims
    )


def with_assemblages(
    grouping: Grouping, added: pd.Index[Any], complete: bool
) -> tuple[Grouping, Array]:
    """A grouping with more assemblages, and each one's position in the old grouping, or −1.

    If it must be `complete`, every combination of the keys' labels is an assemblage.
    """
    keys, first_level = [], 0
    for key in grouping.keys:
        levels = range(first_level, first_level + key.labels.nlevels)
        others: Any = [level for level in range(added.nlevels) if level not in levels]
        keys.append(_extended(key, added.droplevel(others)))
        first_level = levels.stop
    sizes = [len(key) for key in keys]
    if complete:
        positions = np.ravel_multi_index([key.codes for key in keys], sizes)
        codes = list(np.indices(sizes).reshape(len(sizes), -1))
    else:
        positions, codes = combinations(keys, grouping.size + len(added))
    sources = np.full(len(codes[0]), -1)
    sources[positions[: grouping.size]] = np.arange(grouping.size)
    extended = replace(
        grouping,
        lookup=positions[grouping.lookup],
        size=len(codes[0]),
        keys=[replace(key, codes=own) for key, own in zip(keys, codes, strict=True)],
        added=positions[grouping.size :],
    )
    return extended, sources


def _extended(key: Key, added: pd.Index[Any]) -> Key:
    """A key with codes for some more assemblages. If its labels were sorted, they still are."""
    old = key.labels
    new = added[~added.isin(old)].unique()
    if isinstance(old, pd.CategoricalIndex) and new.isin(old.categories).all():
        new = new.astype(old.dtype)
    labels = old.append(new).set_names(old.names) if len(new) else old
    codes = np.append(key.codes, labels.get_indexer(added))
    if old.is_monotonic_increasing and labels.inferred_type == old.inferred_type:
        order = labels.argsort()
        labels, codes = labels[order], np.argsort(order)[codes]
    return replace(key, labels=labels, codes=codes)


def spread(counts: Matrix | Spectrum, sources: Array) -> Matrix | Spectrum:
    """Give each assemblage the counts in the row `sources` names, where −1 stands for none."""
    if not isinstance(counts, Spectrum):
        return sparse_rows(counts, sources)
    return counts[np.where(sources < 0, counts.size, sources)]


def spread_samples(samples: SampleCounts, sources: Array) -> SampleCounts:
    return samples[np.where(sources < 0, len(sources), sources)]


def spread_values(values: pd.Index[Any], sources: Array) -> pd.Index[Any]:
    """The same for a covariate, which is blank where the table has no record."""
    spread_out: pd.Index[Any] = pd.Index(pd.Series(values).reindex(sources), name=values.name)
    return spread_out
