"""Read any supported container into a `Community`. A call or a request does so once."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from importlib import import_module
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

import pandas as pd
import xarray as xr
from pandas.api.types import is_scalar

from richness._base.messages import message_of
from richness._base.problems import Remark, TableError, holding_remarks, pass_on
from richness._counts.arrays import Data
from richness._tables.community import Community, LazyCommunity
from richness._tables.containers import frames, labelled_arrays, labelled_groups, variables
from richness._tables.containers.frequency_tables import has_units, split_units
from richness._tables.containers.groups import Grouped, Pandas
from richness._tables.description import Description
from richness._tables.pooling.pool import pool
from richness._tables.possible_keys import PossibleKeys
from richness._tables.reading import format_info
from richness._tables.reading.cleaning import clean_labels
from richness._tables.reading.fields import Fields
from richness._tables.reading.layout import EACH_SAMPLE, By, Grouper, Layout, Request, as_list
from richness._tables.reading.report import Reading
from richness._tables.table import Table
from richness.estimators._engine.records import EITHER

if TYPE_CHECKING:
    import dask.dataframe as dd

Source: TypeAlias = (
    "Pandas | Grouped | xr.DataArray | xr.Dataset | labelled_groups.Grouped | dd.DataFrame"
)


@dataclass(frozen=True, kw_only=True)
class Needs:
    """What an analysis needs from a table."""

    takes: Sequence[Data] = EITHER
    """The kinds of data that it works on."""
    by: By = None
    compares: bool = False
    """Whether it compares assemblages: those of `between`, or by default the table's samples."""
    between: By = None
    samples: bool = False
    """Whether it needs each sample's counts beside the totals."""
    species: bool = False
    """Whether it needs the species' labels, which a lazy table otherwise drops to save memory."""
    covariates: Mapping[Hashable, str] = field(default_factory=dict)
    """The keys, columns or coordinates whose value in each assemblage it needs, each with the
    option that names it."""
    outside_covariates: tuple[Hashable, ...] = ()
    """The variables that it has from elsewhere. Columns of these names are not species."""
    allows_for_floor: bool = False
    """Whether it is valid although the rare counts were removed, so that no warning is due."""


class Explanation(NamedTuple):
    """How a table is read, which can be told even if its counts are refused."""

    reading: Reading
    description: Description
    community: Community | TableError


def read(source: Source, layout: Layout, needs: Needs) -> Community | LazyCommunity:
    """Find a table's layout, validate its counts and add them up. Doubts become warnings."""
    ungrouped = _ungrouped(source)
    source, request = _request(source, layout, needs)
    if is_partitioned(source):
        return LazyCommunity(
            partial(_lazy("partitions").apply, source, request),
            partial(_compute, source, request, ungrouped),
        )
    with holding_remarks() as remarks:  # If the table is refused, its doubts are not given.
        table = _table(source, request)
        community = None if table.chunks else pool(table, request)
    pass_on(dict.fromkeys(remarks))
    description = _with_remarks(Description(table, request), remarks, ungrouped)
    if community is None:
        return LazyCommunity(
            partial(_lazy("chunks").apply, table, request), partial(_compute_chunks, description)
        )
    return replace(community, description=description)


def explain(source: Source, layout: Layout, needs: Needs) -> Explanation:
    """Read a table as `read` does, but now, and with doubts and refused counts in the reading."""
    ungrouped = _ungrouped(source)
    source, request = _request(source, layout, needs)
    outcome: Community | TableError
    with holding_remarks() as remarks:
        if is_partitioned(source):
            description, outcome = _lazy("partitions").compute(source, request)
        else:
            table = _table(source, request)
            description = Description(table, request)
            try:
                if table.chunks:
                    outcome = _lazy("chunks").compute(table, request)
                else:
                    outcome = pool(table, request)
            except TableError as error:
                outcome = error
                remarks.append(Remark(message_of(error)))
    description = _with_remarks(description, remarks, ungrouped)
    if isinstance(outcome, TableError):
        return Explanation(description.reading(None), description, outcome)
    community = replace(outcome, description=description)
    return Explanation(community.reading, description, community)


def possible_keys(frame: pd.DataFrame, layout: Layout, by: Sequence[Hashable]) -> PossibleKeys:
    """The keys of a table that has not been read, as when one of them must first be chosen."""

    def plan() -> Any:
        try:
            with holding_remarks():
                source, request = _request(frame, layout, Needs(by=list(by)))
                return frames.plan_of(source, request)  # type: ignore[arg-type]
        except TableError:
            return None

    return PossibleKeys(Fields(frame), plan, [*as_list(layout.species), *as_list(layout.count)])


def _compute(source: Source, request: Request, ungrouped: object) -> Community:
    """Read a dask DataFrame now."""
    with holding_remarks() as remarks:
        description, community = _lazy("partitions").compute(source, request)
    pass_on(remarks)
    described: Community = replace(
        community, description=_with_remarks(description, remarks, ungrouped)
    )
    return described


def _compute_chunks(description: Description) -> Community:
    """Read the cells of a dask-backed xarray object now."""
    with holding_remarks() as remarks:
        community: Community = _lazy("chunks").compute(description.table, description.request)
    pass_on(remarks)
    description = replace(description, remarks=[*description.remarks, *remarks])
    return replace(community, description=description)


def _with_remarks(description: Description, remarks: list[Remark], table: object) -> Description:
    """Add the remarks of reading the table to what `read_table` found in its file."""
    from_file = format_info.from_attrs(table)
    return replace(description, remarks=[*from_file.remarks(), *remarks], format=from_file.format)


def _request(source: Source, layout: Layout, needs: Needs) -> tuple[Source, Request]:
    """Settle the needs for one table. A dask GroupBy becomes its frame and more keys."""
    if isinstance(source, pd.DataFrame) and has_units(source):
        source, layout = split_units(source, layout)
    request = Request(
        layout=layout,
        kind=layout.kind(needs.takes),
        by=_as_keys(needs.by, source),
        between=_as_keys(needs.between, source) if needs.compares else None,
        keeps_samples=needs.samples,
        keeps_labels=needs.species,
        covariates=needs.covariates,
        outside_covariates=needs.outside_covariates,
        allows_for_floor=needs.allows_for_floor,
    )
    if is_partitioned(source):
        source, request = _lazy("partitions").ungrouped(source, request)
    return source, request


def _as_keys(by: By, source: Source) -> list[Grouper]:
    """As in `groupby`, a list holds several keys, unless it has a label for each row instead."""
    if hasattr(by, "dtype") and not isinstance(by, str | pd.Index):
        return [by]
    table = _ungrouped(source)
    is_pandas = isinstance(table, pd.DataFrame | pd.Series)
    if is_pandas and isinstance(by, list | pd.Index) and _labels_each_row(by, table):
        if isinstance(by, pd.MultiIndex):
            return [by.get_level_values(i) for i in range(by.nlevels)]
        return [pd.Index(by)]
    return as_list(by)


def _labels_each_row(by: list[Any] | pd.Index[Any], table: Pandas) -> bool:
    if len(by) != len(table):
        return False
    if isinstance(by, list) and (len(by) < 2 or not all(map(is_scalar, by))):
        return False
    known = [*table.index.names, EACH_SAMPLE]
    if isinstance(table, pd.DataFrame):
        known += [*table.columns.names, *table.columns.get_level_values(0)]
    return not pd.Index(by).to_flat_index().isin(known).any()


def _ungrouped(source: Source) -> Any:
    """The table of a GroupBy, or else the source itself."""
    return getattr(source, "__dict__", {}).get("obj", source)


def is_partitioned(source: Source) -> bool:
    """Whether this is a dask DataFrame or its GroupBy."""
    return any(kind.__module__.startswith(("dask.", "dask_expr")) for kind in type(source).__mro__)


def _lazy(name: str) -> Any:
    """Import a module that needs dask, which is optional and slow to import."""
    return import_module(f"richness._tables.containers.lazy.{name}")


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
