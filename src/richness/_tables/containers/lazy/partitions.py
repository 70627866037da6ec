"""Add up a dask DataFrame of long records, partition by partition.

Each partition is read as a pandas frame would be, and its labels are replaced by 64-bit hashes.
A shuffle then brings together the records of each assemblage and species. The labels travel
separately, as the first record of each sample, and the last task reads those records as a table.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from math import ceil
from numbers import Real
from typing import Any, NamedTuple, TypeAlias

import dask
import dask.base
import dask.dataframe as dd
import numpy as np
import pandas as pd
from dask.base import is_dask_collection
from dask.dataframe.dispatch import concat
from dask.delayed import Delayed, delayed
from pandas.api.types import is_scalar

from richness._base.problems import Remark, TableError, holding_remarks, leave_out, listing, pass_on
from richness._counts.arrays import Array
from richness._counts.records import add_up
from richness._tables.community import Community
from richness._tables.containers import arrow_views, frames
from richness._tables.containers.groups import is_grouper
from richness._tables.containers.lazy.finalize import (
    SPLIT_EVERY,
    CellSummary,
    assemble_counts,
    infer_meta,
    run_in_task,
)
from richness._tables.description import Description
from richness._tables.keys import Key, combinations
from richness._tables.pooling import sums
from richness._tables.pooling.data_kind import (
    Meaning,
    keeps_sample_counts,
    meaning_of,
    needs_samples,
)
from richness._tables.pooling.pool import Design, build_community
from richness._tables.reading import cleaning, names, taxa
from richness._tables.reading.cleaning import counted_species
from richness._tables.reading.layout import Request, as_list
from richness._tables.reading.report import NOT_NEEDED
from richness._tables.table import Table, group

Analysis: TypeAlias = Callable[[Community], pd.DataFrame]

_RECORDS = pd.DataFrame(columns=["assemblage", "species", "sample", "count"], dtype=np.int64)
"""The form of the records that are shuffled. The first three columns are hashes."""
_TOTALS = pd.DataFrame(columns=["assemblage", "column", "value", "repeats"], dtype=np.int64)
"""The form of complete totals: the three rows that `assemble_counts` takes, but with hashes, and
a flag that is set if some species had several records in one sample."""


@dataclass(frozen=True)
class _Summary:
    """All that is kept of some partitions, apart from their totals."""

    cells: CellSummary
    rows: pd.DataFrame
    """The first record of each sample of each assemblage."""
    hashes: Array
    """The hashes of those records' assemblages and samples, in two rows."""
    species: Array
    """The species' hashes in order of appearance, if the totals are to tell species apart."""
    species_labels: pd.Index[Any] | None
    """The label of each of those, if the analysis needs it."""
    species_rows: pd.DataFrame
    """The first record of each species, for as many as have their names checked."""
    remarks: tuple[Remark, ...] = ()
    ignored: frozenset[Hashable] = frozenset()

    def __sizeof__(self) -> int:
        """So that a worker knows what it gains by spilling this to disk."""
        return int(self.rows.memory_usage().sum()) + self.hashes.nbytes + self.species.nbytes


class _Graph(NamedTuple):
    """The tasks that read a dask DataFrame, and what was decided before any of them ran."""

    request: Request
    """The request for reading one partition."""
    meaning: Meaning
    meta: pd.DataFrame
    """An empty frame of the columns that are read."""
    summary: Delayed
    totals: dd.DataFrame


def ungrouped(source: Any, request: Request) -> tuple[dd.DataFrame, Request]:
    """Replace a GroupBy by its frame, and add its keys to the request."""
    if isinstance(source, dd.DataFrame):
        return source, request
    frame, keys = source.obj, list(source.by)
    _require_names(keys)
    if source._slice is not None:  # dask has no public way to ask for the selection.
        columns = [key for key in keys if key in frame.columns]
        frame = frame[list(dict.fromkeys([*columns, *as_list(source._slice)]))]
    if source.dropna is not False:
        frame = frame.dropna(subset=[key for key in keys if key in frame.columns])
    keys = [key for key in keys if key not in (request.between or ())]
    return frame, replace(request, by=[*keys, *request.by])


def _require_names(keys: Iterable[object]) -> None:
    if any(is_grouper(key) or is_dask_collection(key) or not is_scalar(key) for key in keys):
        raise TypeError("On a dask DataFrame, keys are names. Make a column of this one first.")


def apply(source: dd.DataFrame, request: Request, analysis: Analysis) -> dd.DataFrame:
    """The result of an analysis, as a dask DataFrame of one partition."""
    graph = _build_graph(source, request)
    request, meaning, meta = graph.request, graph.meaning, graph.meta
    nothing = _Summary(
        cells=CellSummary(),
        rows=meta,
        hashes=np.empty((2, 0), np.int64),
        species=np.empty(0, np.int64),
        species_labels=_read_quietly(meta, request).species.labels
        if request.keeps_labels
        else None,
        species_rows=meta,
    )
    empty = partial(_build_community, request, meaning, nothing, _TOTALS)
    template = infer_meta(analysis, empty, data_is_assumed=request.kind is None)
    # Older releases of dask hand `map_partitions` a delayed argument as it is, uncomputed.
    with dask.config.set({"dataframe.convert-string": False}):
        box = dd.from_delayed(
            [delayed(_in_one_cell)(graph.summary)], meta=_in_one_cell(None).iloc[:0]
        )
    finalize = partial(_finalize, analysis, request, meaning)
    result: dd.DataFrame = graph.totals.repartition(npartitions=1).map_partitions(
        finalize, box, meta=template.iloc[:0], enforce_metadata=False
    )
    return result


def compute(source: dd.DataFrame, request: Request) -> tuple[Description, Community]:
    """Read the table now, and count its species and samples as well."""
    graph = _build_graph(source, replace(request, describes=True))
    summary, *totals = dask.base.compute(graph.summary, *graph.totals.to_delayed())  # type: ignore[no-untyped-call]
    community = _build_community(graph.request, graph.meaning, summary, pd.concat(totals))
    samples = _read_quietly(summary.rows, graph.request)
    return Description(samples, graph.request, n_species=len(summary.species)), community


def _read_quietly(frame: pd.DataFrame, request: Request) -> Table:
    with holding_remarks():
        return frames.read_frame(frame, request)


def _are_latin(labels: pd.DataFrame, request: Request) -> bool:
    return taxa.are_latin(_read_quietly(labels, request).species.labels.tolist())


def _build_graph(source: dd.DataFrame, request: Request) -> _Graph:
    _require_names([*request.by, *(request.between or ())])
    request = replace(request, in_parts=True)
    if arrow_views.has_view_columns(source._meta):
        source = source.map_partitions(  # type: ignore[no-untyped-call]
            arrow_views.cast_frame, meta=arrow_views.cast_frame(source._meta)
        )
    with holding_remarks():
        read_columns, species = frames.columns_read(source._meta, request)
    if request.describes:
        leave_out(source.columns.delete(read_columns), NOT_NEEDED)
    source = source[list(source.columns[read_columns])]
    table = _read_quietly(source._meta, request)
    n_samples = np.zeros(0) if table.samples else None
    meaning = meaning_of(table, request.layout, request.kind or "abundance", n_samples)
    latin = None
    if request.layout.taxa == "species":  # A part alone can't tell a genus from a common name.
        labels = source.drop_duplicates(species, split_out=1) if species else source.partitions[0]
        latin = delayed(partial(_are_latin, request=request))(labels.to_delayed()[0])
    read = delayed(partial(_read_partition, request, meaning), nout=2)
    parts = source.to_delayed()  # type: ignore[no-untyped-call]
    summaries, records = zip(*(read(part, latin) for part in parts), strict=True)
    while len(summaries) > 1:
        summaries = tuple(
            delayed(partial(_merge_summaries, request))(summaries[i : i + SPLIT_EVERY])
            for i in range(0, len(summaries), SPLIT_EVERY)
        )
    # These steps stay a DataFrame, so that dask picks the shuffle for the scheduler that runs it.
    frame = dd.from_delayed(records, meta=_RECORDS, verify_meta=False)
    shuffled = frame.shuffle(["assemblage", "species"], ignore_index=True)
    keeps_samples = table.samples is not None and keeps_sample_counts(request, meaning)
    complete = partial(_complete_totals, meaning, request.keeps_species, keeps_samples)
    totals = shuffled.map_partitions(complete, meta=_TOTALS)
    while not request.keeps_species and totals.npartitions > SPLIT_EVERY:
        totals = totals.repartition(npartitions=ceil(totals.npartitions / SPLIT_EVERY))
        totals = totals.map_partitions(_add_spectra, meta=_TOTALS)
    return _Graph(request, meaning, source._meta, summaries[0], totals)


def _in_one_cell(summary: _Summary | None) -> pd.DataFrame:
    return pd.DataFrame({"summary": np.fromiter([summary], object)})


def _read_partition(
    request: Request, meaning: Meaning, frame: pd.DataFrame, latin: bool | None
) -> tuple[_Summary, pd.DataFrame]:
    """Validate one partition, and add up its records by assemblage, sample and species."""
    with holding_remarks() as remarks:
        table = frames.read_frame(frame, request)
        species_rows = frame.iloc[_first_positions(table.species.codes)[: cleaning.MOST_LABELS]]
        table = cleaning.clean_labels(table, replace(request, latin=latin))
    _refuse_totals(table)
    is_blank_species = sums.blank_species(table, request.layout.missing)
    table, _ = sums.fill_zeros(table, request.layout.missing)
    cells = CellSummary.check(table, meaning)
    wanted = needs_samples(request, cells.binary) or request.describes
    samples = table.samples() if table.samples and wanted else []
    # A covariate that varies must leave a record of each value, for the last task to refuse it.
    samples = [*samples, *table.covariates]
    places, _ = combinations([*table.keys, *samples], len(frame))
    first = _first_positions(places)
    hashes = np.array([_hashes(keys, first) for keys in (table.keys, samples)])
    species = _label_hashes(table.species.labels)
    listed = np.full(len(species), request.keeps_species)
    if request.describes:
        listed = counted_species(table)
    labels = table.species.labels[listed] if request.keeps_labels else None

    _, entries, values = sums.records(table, is_blank_species)
    weights = None if meaning == "detections" else values
    place, code, counts = add_up(places[entries], table.species.codes[entries], weights)
    assemblage, sample = hashes[:, np.argsort(places[first])[place]]
    records = pd.DataFrame(
        dict(zip(_RECORDS, [assemblage, species[code], sample, counts], strict=True))
    )
    summary = _Summary(
        cells=cells,
        rows=frame.iloc[first],
        hashes=hashes,
        species=species[listed],
        species_labels=labels,
        species_rows=species_rows,
        remarks=tuple(remarks),
        ignored=frozenset(table.ignored),
    )
    return summary, records


def _first_positions(codes: Array) -> Array:
    """Where each code first occurs."""
    return np.flatnonzero(~pd.Index(codes).duplicated())


def _refuse_totals(table: Table) -> None:
    labels = table.species.labels.tolist()
    totals = [labels[i] for i in names.find_known(labels) if names.is_total(labels[i])]
    if totals:
        raise TableError(f"The species {listing(totals)} looks like a total. Drop or rename it.")


def _hashes(keys: Iterable[Key], positions: Array) -> Array:
    combined = np.zeros(len(positions), np.int64)
    for key in keys:
        combined = _combine_hashes(combined, _label_hashes(key.labels)[key.codes[positions]])
    return combined


def _label_hashes(labels: pd.Index[Any]) -> Array:
    """Hash labels by their text, since a blank can give one partition's labels another dtype."""
    combined = np.zeros(len(labels), np.int64)
    for i in range(labels.nlevels):
        level = labels.get_level_values(i)
        texts = np.array([_canonical_text(label) for label in level.tolist()], object)
        texts[np.asarray(level.isna())] = ""
        combined = _combine_hashes(
            combined, pd.util.hash_array(texts, categorize=False).view(np.int64)
        )
    return combined


def _canonical_text(label: object) -> str:
    """Text that is the same for 1 and 1.0, but differs for 1 and "1"."""
    if isinstance(label, str):
        return f"text {label}"
    if isinstance(label, pd.Interval):
        left, right = _canonical_text(label.left), _canonical_text(label.right)
        return f"interval {left} {right} {label.closed}"
    is_whole = isinstance(label, Real) and float(label).is_integer()
    return f"value {int(label) if is_whole else label}"  # type: ignore[call-overload]


def _combine_hashes(earlier: Array, hashes: Array) -> Array:
    """A hash of both in their order. The outer hash keeps nested keys from trading places."""
    rehashed = pd.util.hash_array(earlier + 1).view(np.int64)
    return np.asarray(pd.util.hash_array(rehashed + hashes).view(np.int64))


def _concat(parts: list[pd.DataFrame]) -> pd.DataFrame:
    whole: pd.DataFrame = concat([part for part in parts if len(part)] or parts[:1])  # type: ignore[no-untyped-call]
    return whole


def _joined_labels(parts: list[Any]) -> pd.Index[Any]:
    """Join the partitions' labels, but for those of empty ones, which may have another dtype."""
    first, *others = [part for part in parts if len(part)] or parts[:1]
    joined: pd.Index[Any] = first.append(others)
    return joined


def _merge_summaries(request: Request, summaries: Sequence[_Summary]) -> _Summary:
    hashes = np.concatenate([summary.hashes for summary in summaries], axis=1)
    first = ~pd.DataFrame(hashes.T).duplicated().to_numpy()
    species_rows = _concat([summary.species_rows for summary in summaries])
    first_of_species = _first_positions(_read_quietly(species_rows, request).species.codes)
    species = np.concatenate([summary.species for summary in summaries])
    is_new = ~pd.Index(species).duplicated()
    labels = None
    if request.keeps_labels:
        labels = _joined_labels([summary.species_labels for summary in summaries])[is_new]
    return _Summary(
        cells=CellSummary.merge(summary.cells for summary in summaries),
        rows=_concat([summary.rows for summary in summaries]).iloc[first],
        hashes=hashes[:, first],
        species=species[is_new],
        species_labels=labels,
        species_rows=species_rows.iloc[first_of_species[: cleaning.MOST_LABELS]],
        remarks=tuple(dict.fromkeys(remark for each in summaries for remark in each.remarks)),
        ignored=frozenset().union(*(summary.ignored for summary in summaries)),
    )


def _complete_totals(
    meaning: Meaning, keeps_species: bool, keeps_samples: bool, records: pd.DataFrame
) -> pd.DataFrame:
    """Add up shuffled records, which include all those of each assemblage and species."""
    if keeps_samples:  # Each sample is added up as if it were an assemblage.
        own = _combine_hashes(records["assemblage"].to_numpy(), records["sample"].to_numpy())
        records = records.assign(assemblage=own)
    owner, assemblages = pd.factorize(records["assemblage"].to_numpy())
    code, species = pd.factorize(records["species"].to_numpy())
    sample, _ = pd.factorize(records["sample"].to_numpy())
    # A cell is one species in one assemblage. It is added up in each sample, and then over them.
    cell, cells = pd.factorize(owner * len(species) + code)
    cell, _, counts = add_up(cell, sample, records["count"].to_numpy())
    owner, code = np.divmod(cells[cell], max(len(species), 1))
    weights = None if meaning == "detections" else counts
    owner, code, totals = add_up(owner, code, weights)
    if keeps_species:
        columns, values = species[code], totals
    else:
        owner, columns, values = add_up(owner, totals, None)
    return pd.DataFrame(
        {
            "assemblage": assemblages[owner],
            "column": columns,
            "value": values,
            "repeats": int((counts > 1).any()),
        }
    )


def _add_spectra(totals: pd.DataFrame) -> pd.DataFrame:
    return totals.groupby(["assemblage", "column"], sort=False, as_index=False).sum()


def _build_community(
    request: Request, meaning: Meaning, summary: _Summary, totals: pd.DataFrame
) -> Community:
    table = _read_quietly(summary.rows, request)
    pass_on(summary.remarks)
    if len(summary.rows):
        cleaning.check_ignored(request.layout, summary.ignored)
        with holding_remarks():
            named = cleaning.clean_labels(_read_quietly(summary.species_rows, request), request)
        cleaning.check_species(named, request.layout)
        cleaning.check_keys(table)
    grouping = group(table.keys, table.cells.shape)
    cells = replace(summary.cells, repeats=bool(totals["repeats"].any()))
    samples = None
    if needs_samples(request, cells.is_presence_absence):
        samples = sums.find_samples(table, grouping)
    counted = samples.count(samples.taken(None), grouping.size) if samples else None

    owners, columns, values, _ = totals.to_numpy().T
    if request.keeps_species:
        columns = pd.Index(summary.species).get_indexer(pd.Index(columns))
    design = Design.of(table, grouping)
    every, sample_index = slice(None), None
    if samples and keeps_sample_counts(request, meaning):
        rows = _numbers_by_hash(owners, _combine_hashes(*summary.hashes), samples.at(0, every))
        sample_index = samples.sample_index(long=True)
    else:
        rows = _numbers_by_hash(owners, summary.hashes[0], grouping.at(0, every))
    shape = grouping.size, len(summary.species)
    counts = assemble_counts(
        [np.array([rows, columns, values])], shape, request.keeps_species, sample_index
    )
    pooled = cells.pooled(
        counts,
        size=grouping.size,
        meaning=meaning,
        samples=counted,
        species=summary.species_labels,
        request=request,
        long=True,
    )
    return build_community(pooled, request, design)


def _numbers_by_hash(wanted: Array, hashes: Array, numbers: Array) -> Array:
    """The numbers of some assemblages, given the hash and the number of each."""
    known = pd.DataFrame({"hash": hashes, "number": numbers}).drop_duplicates()
    if not (known["hash"].is_unique and known["number"].is_unique):
        raise TableError("The keys differ in type between the partitions. Cast them with astype().")
    return known.set_index("hash")["number"].loc[wanted].to_numpy()


def _finalize(
    analysis: Analysis,
    request: Request,
    meaning: Meaning,
    totals: pd.DataFrame,
    box: pd.DataFrame,
) -> pd.DataFrame:
    summary = box["summary"].iloc[0]
    return run_in_task(analysis, partial(_build_community, request, meaning, summary, totals))
