"""Reduce a dask DataFrame of long records.

Each partition is read as a pandas frame would be, and its labels are replaced by 64-bit hashes.
A shuffle then brings together the records of each assemblage and species. The labels travel
apart, as the first record of each sample, which the last task reads as a table of its own.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from numbers import Real
from typing import Any, TypeAlias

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
    FAN_IN,
    CellSummary,
    gather,
    infer_meta,
    run_in_task,
)
from richness._tables.description import Description
from richness._tables.keys import Key, combinations
from richness._tables.pooling import sums
from richness._tables.pooling.data_kind import Meaning, meaning_of, needs_samples
from richness._tables.pooling.pool import Design, build_community
from richness._tables.reading import cleaning, names, taxa
from richness._tables.reading.cleaning import counted_species
from richness._tables.reading.layout import Request, as_list
from richness._tables.reading.report import NOT_NEEDED
from richness._tables.table import Table, group

Analysis: TypeAlias = Callable[[Community], pd.DataFrame]

_RECORDS = pd.DataFrame(columns=["assemblage", "species", "sample", "count"], dtype=np.int64)
_CLOSED = pd.DataFrame(columns=["assemblage", "column", "value", "repeats"], dtype=np.int64)


@dataclass(frozen=True)
class _Design:
    """What some partitions say apart from their counts."""

    summary: CellSummary
    rows: pd.DataFrame
    """The first record of each sample of each assemblage."""
    hashes: Array
    """Their assemblage and sample."""
    species: Array
    """Their hashes in order of appearance, if the totals are to tell them apart."""
    species_labels: pd.Index[Any] | None
    """The label of each of those, if the analysis needs it."""
    named: pd.DataFrame
    """The first record of each species, for as many as are searched for doubts."""
    remarks: tuple[Remark, ...] = ()
    ignored: frozenset[Hashable] = frozenset()

    def __sizeof__(self) -> int:
        """So that a worker knows what it gains by spilling this to disk."""
        return int(self.rows.memory_usage().sum()) + self.hashes.nbytes + self.species.nbytes


def ungrouped(source: Any, request: Request) -> tuple[dd.DataFrame, Request]:
    """A GroupBy as its frame and `by`."""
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
    request, meaning, meta, design, closed = _graph(source, request)
    nothing = _Design(
        summary=CellSummary(),
        rows=meta,
        hashes=np.empty((2, 0), np.int64),
        species=np.empty(0, np.int64),
        species_labels=_quietly(meta, request).species.labels if request.keeps_labels else None,
        named=meta,
    )
    empty = partial(_community, request, meaning, nothing, _CLOSED)
    template = infer_meta(analysis, empty, data_is_assumed=request.kind is None)
    # Older releases of dask hand `map_partitions` a delayed argument as it is, uncomputed.
    with dask.config.set({"dataframe.convert-string": False}):
        box = dd.from_delayed([delayed(_boxed)(design)], meta=_boxed(None).iloc[:0])
    end = partial(_end, analysis, request, meaning)
    result: dd.DataFrame = closed.repartition(npartitions=1).map_partitions(
        end, box, meta=template.iloc[:0], enforce_metadata=False
    )
    return result


def compute(source: dd.DataFrame, request: Request) -> tuple[Description, Community]:
    """Read the table now, and count its species and samples as well."""
    request, meaning, _, design, closed = _graph(source, replace(request, describes=True))
    whole, *parts = dask.base.compute(design, *closed.to_delayed())  # type: ignore[no-untyped-call]
    community = _community(request, meaning, whole, pd.concat(parts))
    samples = _quietly(whole.rows, request)
    return Description(samples, request, n_species=len(whole.species)), community


def _quietly(frame: pd.DataFrame, request: Request) -> Table:
    with holding_remarks():
        return frames.read_frame(frame, request)


def _are_latin(labels: pd.DataFrame, request: Request) -> bool:
    return taxa.are_latin(_quietly(labels, request).species.labels.tolist())


def _graph(
    source: dd.DataFrame, request: Request
) -> tuple[Request, Meaning, pd.DataFrame, Delayed, dd.DataFrame]:
    """The request for a part, its meaning and columns, and the tasks for the design and totals."""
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
    table = _quietly(source._meta, request)
    counted = np.zeros(0) if table.samples else None
    meaning = meaning_of(table, request.layout, request.kind or "abundance", counted)
    latin = None
    if request.layout.taxa == "species":  # A part alone can't tell a genus from a common name.
        labels = source.drop_duplicates(species, split_out=1) if species else source.partitions[0]
        latin = delayed(partial(_are_latin, request=request))(labels.to_delayed()[0])
    read = delayed(partial(_read, request, meaning), nout=2)
    parts = source.to_delayed()  # type: ignore[no-untyped-call]
    designs, records = zip(*(read(part, latin) for part in parts), strict=True)
    while len(designs) > 1:
        designs = tuple(
            delayed(partial(_merge, request))(designs[i : i + FAN_IN])
            for i in range(0, len(designs), FAN_IN)
        )
    # These steps stay a DataFrame, so that dask picks the shuffle for the scheduler that runs it.
    frame = dd.from_delayed(records, meta=_RECORDS, verify_meta=False)
    shuffled = frame.shuffle(["assemblage", "species"], ignore_index=True)
    close = partial(_close, meaning, request.keeps_species, _keeps_samples(table, request, meaning))
    closed = shuffled.map_partitions(close, meta=_CLOSED)
    while not request.keeps_species and closed.npartitions > FAN_IN:
        closed = closed.repartition(npartitions=-(-closed.npartitions // FAN_IN))
        closed = closed.map_partitions(_join, meta=_CLOSED)
    return request, meaning, source._meta, designs[0], closed


def _keeps_samples(table: Table, request: Request, meaning: Meaning) -> bool:
    return request.keeps_samples and table.samples is not None and meaning != "frequencies"


def _boxed(design: _Design | None) -> pd.DataFrame:
    return pd.DataFrame({"design": np.fromiter([design], object)})


def _read(
    request: Request, meaning: Meaning, frame: pd.DataFrame, latin: bool | None
) -> tuple[_Design, pd.DataFrame]:
    with holding_remarks() as remarks:
        table = frames.read_frame(frame, request)
        named = frame.iloc[_firsts(table.species.codes)[: cleaning.MOST_LABELS]]
        table = cleaning.clean_labels(table, replace(request, latin=latin))
    _refuse_totals(table)
    nameless = sums.nameless_species(table, request.layout.missing)
    table, _ = sums.zeroed(table, request.layout.missing)
    summary = CellSummary.check(table, meaning)
    wanted = needs_samples(request, summary.binary) or request.describes
    samples = table.samples() if table.samples and wanted else []
    samples = [*samples, *table.covariates]  # So that one which varies leaves a record of each.
    places, _ = combinations([*table.keys, *samples], len(frame))
    first = _firsts(places)
    hashes = np.array([_hashes(keys, first) for keys in (table.keys, samples)])
    species = _label_hashes(table.species.labels)
    listed = np.full(len(species), request.keeps_species)
    if request.describes:
        listed = counted_species(table)
    labels = table.species.labels[listed] if request.keeps_labels else None

    _, entries, values = sums.records(table, nameless)
    weights = None if meaning == "detections" else values
    place, code, counts = add_up(places[entries], table.species.codes[entries], weights)
    assemblage, sample = hashes[:, np.argsort(places[first])[place]]
    records = pd.DataFrame(
        dict(zip(_RECORDS, [assemblage, species[code], sample, counts], strict=True))
    )
    design = _Design(
        summary=summary,
        rows=frame.iloc[first],
        hashes=hashes,
        species=species[listed],
        species_labels=labels,
        named=named,
        remarks=tuple(remarks),
        ignored=frozenset(table.ignored),
    )
    return design, records


def _firsts(codes: Array) -> Array:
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
        combined = _mix(combined, _label_hashes(key.labels)[key.codes[positions]])
    return combined


def _label_hashes(labels: pd.Index[Any]) -> Array:
    """The same for equal labels, though a blank in one partition can change its dtype."""
    combined = np.zeros(len(labels), np.int64)
    for i in range(labels.nlevels):
        level = labels.get_level_values(i)
        texts = np.array([_spelled(label) for label in level.tolist()], object)
        texts[np.asarray(level.isna())] = ""
        combined = _mix(combined, pd.util.hash_array(texts, categorize=False).view(np.int64))
    return combined


def _spelled(label: object) -> str:
    if isinstance(label, str):
        return f"text {label}"
    if isinstance(label, pd.Interval):
        return f"interval {_spelled(label.left)} {_spelled(label.right)} {label.closed}"
    is_whole = isinstance(label, Real) and float(label).is_integer()
    return f"value {int(label) if is_whole else label}"  # type: ignore[call-overload]


def _mix(earlier: Array, hashes: Array) -> Array:
    """A hash of both in their order. The outer hash keeps nested keys from trading places."""
    scramble = pd.util.hash_array
    return np.asarray(scramble(scramble(earlier + 1).view(np.int64) + hashes).view(np.int64))


def _stacked(parts: list[pd.DataFrame]) -> pd.DataFrame:
    whole: pd.DataFrame = concat([part for part in parts if len(part)] or parts[:1])  # type: ignore[no-untyped-call]
    return whole


def _joined_labels(parts: list[Any]) -> pd.Index[Any]:
    """An empty partition's labels may have another dtype, so they are left out."""
    first, *others = [part for part in parts if len(part)] or parts[:1]
    joined: pd.Index[Any] = first.append(others)
    return joined


def _merge(request: Request, designs: Sequence[_Design]) -> _Design:
    hashes = np.concatenate([design.hashes for design in designs], axis=1)
    first = ~pd.DataFrame(hashes.T).duplicated().to_numpy()
    named = _stacked([design.named for design in designs])
    species = np.concatenate([design.species for design in designs])
    is_new = ~pd.Index(species).duplicated()
    labels = None
    if request.keeps_labels:
        labels = _joined_labels([design.species_labels for design in designs])[is_new]
    return _Design(
        CellSummary.merge(design.summary for design in designs),
        _stacked([design.rows for design in designs]).iloc[first],
        hashes[:, first],
        species[is_new],
        labels,
        named.iloc[_firsts(_quietly(named, request).species.codes)[: cleaning.MOST_LABELS]],
        tuple(dict.fromkeys(remark for design in designs for remark in design.remarks)),
        frozenset().union(*(design.ignored for design in designs)),
    )


def _close(
    meaning: Meaning, keeps_species: bool, keeps_samples: bool, records: pd.DataFrame
) -> pd.DataFrame:
    """Complete totals, as `gather` takes them but for the hashes."""
    if keeps_samples:  # Each is closed as if it were an assemblage.
        own = _mix(records["assemblage"].to_numpy(), records["sample"].to_numpy())
        records = records.assign(assemblage=own)
    (owner, assemblages), (code, species), (sample, _) = (
        pd.factorize(records[name].to_numpy()) for name in _RECORDS.columns[:3]
    )
    cell, cells = pd.factorize(owner * len(species) + code)
    cell, _, counts = add_up(cell, sample, records["count"].to_numpy())
    weights = None if meaning == "detections" else counts
    owner, code, totals = add_up(*np.divmod(cells[cell], max(len(species), 1)), weights)
    closed = (owner, species[code], totals) if keeps_species else add_up(owner, totals, None)
    columns = assemblages[closed[0]], *closed[1:], int((counts > 1).any())
    return pd.DataFrame(dict(zip(_CLOSED, columns, strict=True)))


def _join(closed: pd.DataFrame) -> pd.DataFrame:
    return closed.groupby(["assemblage", "column"], sort=False, as_index=False).sum()


def _community(
    request: Request, meaning: Meaning, design: _Design, closed: pd.DataFrame
) -> Community:
    table = _quietly(design.rows, request)
    pass_on(design.remarks)
    if len(design.rows):
        cleaning.check_ignored(request.layout, design.ignored)
        with holding_remarks():
            named = cleaning.clean_labels(_quietly(design.named, request), request)
        cleaning.check_species(named, request.layout)
        cleaning.check_keys(table)
    grouping = group(table.keys, table.cells.shape)
    summary = replace(design.summary, repeats=bool(closed["repeats"].any()))
    samples = None
    if needs_samples(request, summary.only_ones):
        samples = sums.find_samples(table, grouping)
    counted = samples.count(samples.taken(None), grouping.size) if samples else None

    owners, columns, values, _ = closed.to_numpy().T
    if request.keeps_species:
        columns = pd.Index(design.species).get_indexer(pd.Index(columns))
    whole, every, sampled = Design.of(table, grouping), slice(None), None
    if samples and _keeps_samples(table, request, meaning):
        rows = _numbered(owners, _mix(*design.hashes), samples.at(0, every))
        sampled = samples.roster(long=True)
    else:
        rows = _numbered(owners, design.hashes[0], grouping.at(0, every))
    shape = grouping.size, len(design.species)
    counts = gather([np.array([rows, columns, values])], shape, request.keeps_species, sampled)
    pooled = summary.pooled(
        counts,
        size=grouping.size,
        meaning=meaning,
        samples=counted,
        species=design.species_labels,
        request=request,
        long=True,
    )
    return build_community(pooled, request.layout, whole)


def _numbered(wanted: Array, hashes: Array, numbers: Array) -> Array:
    """The numbers of some assemblages, given the hash and the number of each."""
    known = pd.DataFrame({"hash": hashes, "number": numbers}).drop_duplicates()
    if not (known["hash"].is_unique and known["number"].is_unique):
        raise TableError("The keys differ in type between the partitions. Cast them with astype().")
    return known.set_index("hash")["number"].loc[wanted].to_numpy()


def _end(
    analysis: Analysis,
    request: Request,
    meaning: Meaning,
    closed: pd.DataFrame,
    box: pd.DataFrame,
) -> pd.DataFrame:
    design = box["design"].iloc[0]
    return run_in_task(analysis, partial(_community, request, meaning, design, closed))
