"""The way into this layer: any supported container, read as assemblages."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from importlib import import_module
from typing import TYPE_CHECKING, Any, TypeAlias

import pandas as pd
import xarray as xr
from pandas.api.types import is_scalar

from richness._base.messages import message_of
from richness._base.problems import TableError, holding_remarks, pass_on, warn
from richness._counts.arrays import Data
from richness._tables.containers import frames, labelled_arrays, labelled_groups, variables
from richness._tables.containers.frequency_tables import has_units, split_units
from richness._tables.containers.groups import Grouped, Pandas
from richness._tables.pooling.description import describe
from richness._tables.pooling.survey import Finish, Result, Survey, assemble
from richness._tables.reading import facts
from richness._tables.reading.cleaning import clean_labels
from richness._tables.reading.layout import By, Grouper, Layout, Request, as_list
from richness._tables.reading.report import Reading
from richness._tables.table import Table

if TYPE_CHECKING:
    import dask.dataframe as dd

Source: TypeAlias = (
    "Pandas | Grouped | xr.DataArray | xr.Dataset | labelled_groups.Grouped | dd.DataFrame"
)


def apply(
    finish: Finish[Result],
    source: Source,
    layout: Layout,
    takes: Sequence[Data],
    by: By,
    between: By = None,
    keeps_samples: bool = False,
    covariates: Mapping[Hashable, bool] | None = None,
) -> Result:
    """Read a container for a method that `takes` these kinds of data, and `finish` the job.

    On dask both happen in tasks, so `finish` must not refer to the container. `between` is None
    unless pairs are wanted, and empty if the table is to tell of what. `covariates` says of each
    whether the table must give it.
    """
    source, request = _request(source, layout, takes, by, between)
    own, others = (
        tuple(n for n, is_own in (covariates or {}).items() if is_own == side)
        for side in (True, False)
    )
    request = replace(request, keeps_samples=keeps_samples, covariates=own, no_counts=others)
    result: Result
    if _is_partitioned(source):
        result = _lazy("partitions").apply(finish, source, request)
        return result
    with holding_remarks() as remarks:  # A refusal comes alone.
        table = _table(source, request)
        survey = None if table.chunks else _survey(table, request)
    pass_on(dict.fromkeys(remarks))
    result = finish(survey) if survey else _lazy("chunks").apply(finish, table, request)
    return result


def read(source: Source, layout: Layout, takes: Sequence[Data], by: By) -> Survey:
    """Read a container now, even if it is lazy."""
    source, request = _request(source, layout, takes, by, None)
    if not _is_partitioned(source):
        return _survey(_table(source, request), request)
    survey: Survey = _lazy("partitions").survey(source, request)[-1]
    return survey


def explain(
    source: Source, layout: Layout, takes: Sequence[Data], by: By, between: By = None
) -> Reading:
    """Read a container as `apply` would, and tell how. Cells that it would refuse are a doubt."""
    from_file = facts.facts_of(_ungrouped(source))
    source, request = _request(source, layout, takes, by, between)
    request, n_species, survey = replace(request, explains=True), None, None
    with holding_remarks() as remarks:
        if _is_partitioned(source):
            table, n_species, survey = _lazy("partitions").survey(source, request)
        else:
            table = _table(source, request)
            try:
                survey = _survey(table, request)
            except TableError as error:
                warn(message_of(error))
    reading = describe(table, request, survey, [*from_file.remarks(), *remarks], n_species)
    return replace(reading, format=from_file.format)


def _request(
    source: Source, layout: Layout, takes: Sequence[Data], by: By, between: By
) -> tuple[Source, Request]:
    if isinstance(source, pd.DataFrame) and has_units(source):
        source, layout = split_units(source, layout)
    compared = None if between is None else _as_keys(between, source)
    request = Request(layout, layout.kind(takes), _as_keys(by, source), compared)
    if _is_partitioned(source):
        source, request = _lazy("partitions").ungrouped(source, request)
    return source, request


def _as_keys(by: By, source: Source) -> list[Grouper]:
    """As in `groupby`, a list holds several keys, unless it has a label for each row instead."""
    if hasattr(by, "dtype") and not isinstance(by, str | pd.Index):
        return [by]
    table = _ungrouped(source)
    if isinstance(table, pd.DataFrame | pd.Series) and isinstance(by, list | pd.Index):
        known = [*table.index.names, "sample"]
        if isinstance(table, pd.DataFrame):
            known += [*table.columns.names, *table.columns.get_level_values(0)]
        has_labels = isinstance(by, pd.Index) or (len(by) > 1 and all(map(is_scalar, by)))
        if (
            has_labels
            and len(by) == len(table)
            and not pd.Index(by).to_flat_index().isin(known).any()
        ):
            if isinstance(by, pd.MultiIndex):
                return [by.get_level_values(i) for i in range(by.nlevels)]
            return [pd.Index(by)]
    return as_list(by)


def _ungrouped(source: Source) -> object:
    return getattr(source, "__dict__", {}).get("obj", source)


def _is_partitioned(source: Source) -> bool:
    return any(kind.__module__.startswith(("dask.", "dask_expr")) for kind in type(source).__mro__)


def _lazy(name: str) -> Any:
    """dask is slow to import, and optional."""
    return import_module(f"richness._tables.containers.lazy.{name}")


def _survey(table: Table, request: Request) -> Survey:
    if table.chunks is None:
        return assemble(table, request)
    survey: Survey = _lazy("chunks").survey(table, request)
    return survey


def _table(source: Any, request: Request) -> Table:
    if isinstance(source, pd.DataFrame):
        table = frames.read_frame(source, request)
    elif isinstance(source, pd.Series):
        table = frames.read_series(source, request)
    elif isinstance(source, (xr.DataArray, xr.Dataset, *labelled_groups.KINDS)):
        source, request, groups = labelled_groups.with_keys(source, request)
        array, request, found = variables.as_array(source, request)
        table = labelled_arrays.read(array, request, groups, found)
    else:
        table = frames.read_groupby(source, request)
    return clean_labels(table, request)
