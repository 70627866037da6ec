"""Reduce a dask-backed xarray object, chunk by chunk.

The labels tell in advance which chunks hold each assemblage. Neighbouring chunks are merged in a
tree, and an assemblage's totals shrink to their spectrum as soon as all its chunks are in. So
only those that straddle a boundary travel on.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise, product
from typing import Any, TypeAlias

import dask.array
import dask.base
import numpy as np
import pandas as pd
import xarray as xr
from dask.delayed import Delayed, delayed

from richness._base.problems import Remark, TableError, holding_remarks, pass_on
from richness._counts.arrays import Array, Matrix, nonzero, row_blocks
from richness._counts.records import add_up
from richness._tables.cells import array_cells, dense
from richness._tables.community import Community
from richness._tables.containers.lazy.finalize import (
    FAN_IN,
    CellSummary,
    gather,
    infer_meta,
    require_declared_kind,
    run_in_task,
)
from richness._tables.keys import ENTRIES, Key, compress
from richness._tables.pooling import sums
from richness._tables.pooling.data_kind import Meaning, holds_frequencies, meaning_of, needs_samples
from richness._tables.pooling.denoising import Rarest
from richness._tables.pooling.pool import Design, build_community
from richness._tables.pooling.sums import Samples
from richness._tables.reading.layout import Request
from richness._tables.table import Grouping, Table, group

Analysis: TypeAlias = Callable[[Community], xr.Dataset]
Run: TypeAlias = tuple[int, int]
"""Where a chunk starts and stops along one axis."""
Region: TypeAlias = tuple[Run, ...]
Form: TypeAlias = tuple[dict[Hashable, int], list[str]]
"""A result's sizes and methods."""


@dataclass(frozen=True)
class _Part:
    """Some chunks, added up."""

    summary: CellSummary
    open: Array
    """Rows of bin, species and sum, for the assemblages that other chunks have more of."""
    closed: list[Array]
    """What `gather` takes, for the others."""
    taken: Array
    """The samples that have a cell that is not blank, if blanks are allowed."""
    remarks: tuple[Remark, ...] = ()


@dataclass(frozen=True)
class _Plan:
    """All that the labels tell. Cells are added up in bins: assemblages or, if need be, samples."""

    request: Request
    meaning: Meaning
    shape: tuple[int, ...]
    species: Array
    n_species: int
    species_labels: pd.Index[Any] | None
    nameless: Array | None
    uncounted: Array | None
    design: Design
    samples: Samples | None
    by_sample: bool
    """Whether the samples are to be kept, or a species' several cells in one would matter."""
    spans: Array
    """The first and the last run of rows that each assemblage has cells in."""
    where: Callable[[int, int], str]
    assumed_binary: bool | None

    @property
    def grouping(self) -> Grouping:
        return self.design.grouping

    @property
    def keeps_samples(self) -> bool:
        return self.by_sample and self.request.keeps_samples

    def assemblage_of(self, bins: Array) -> Array:
        return self.samples.assemblage.ravel()[bins] if self.samples and self.by_sample else bins

    def count_samples(self, taken: Array | None) -> Array | None:
        if self.samples is None:
            return None
        owners = self.samples.assemblage.ravel()
        return np.bincount(owners if taken is None else owners[taken], minlength=self.grouping.size)

    def community(
        self, summary: CellSummary, closed: list[Array], taken: Array | None
    ) -> Community:
        counted = self.count_samples(taken)
        size, request = self.grouping.size, self.request
        known = self.samples.roster(long=False) if self.samples and self.keeps_samples else None
        counts = gather(closed, (size, self.n_species), request.keeps_species, known)
        pooled = summary.pooled(
            counts,
            size=size,
            meaning=self.meaning,
            samples=counted,
            species=self.species_labels,
            request=request,
            long=False,
        )
        return build_community(pooled, request.layout, self.design)


def apply(table: Table, request: Request, analysis: Analysis) -> xr.Dataset:
    """The result of an analysis, with dask arrays for its variables."""
    assert table.chunks is not None
    plan, shared, roots = _graph(table, request)
    binary = table.chunks.data.dtype.kind == "b"
    none_taken = None if request.layout.missing == "raise" else np.empty(0, np.intp)
    assumed = CellSummary(rarest=Rarest(ones=int(binary)), binary=binary)
    data_is_assumed = request.kind is None and plan.samples is not None
    template = infer_meta(
        analysis, partial(plan.community, assumed, [], none_taken), data_is_assumed
    )
    result = delayed(partial(_end, analysis, _form(template)))(shared, roots)
    for name in _computed(template):
        form = template[name].variable
        cells = dask.array.from_delayed(result[name], form.shape, form.dtype)  # type: ignore[no-untyped-call]
        template[name] = form.copy(data=cells)
    return template


def compute(table: Table, request: Request) -> Community:
    """Compute the totals now."""
    plan, _, roots = _graph(table, request)
    return _community(plan, list(dask.base.compute(*roots)))  # type: ignore[no-untyped-call]


def _graph(table: Table, request: Request) -> tuple[_Plan, Delayed, list[Delayed]]:
    """The plan, the same as a task, and the tasks that end with all chunks added up."""
    assert table.chunks is not None
    data = table.chunks.data
    *row_runs, entry_runs = (list(pairwise(np.cumsum([0, *sizes]))) for sizes in data.chunks)
    regions = list(product(*row_runs))
    plan = _plan(table, request, regions)
    shared = delayed(plan, traverse=False)
    blocks = data.to_delayed().reshape(len(regions), len(entry_runs))  # type: ignore[no-untyped-call]
    apart = _species_lie_apart(plan, entry_runs)
    roots = []
    for runs in np.arange(len(entry_runs)).reshape(-1, 1) if apart else [range(len(entry_runs))]:
        parts = []
        for i, region in enumerate(regions):
            alone = (i, i) if len(runs) == 1 else None
            row = [delayed(_read)(shared, blocks[i, j], region, entry_runs[j], alone) for j in runs]
            parts.append(row[0] if alone else delayed(_merge)(shared, row, (i, i)))
        roots.append(_tree(shared, parts, 0))
    if table.chunks.doubt:
        roots.append(delayed(partial(_doubt, table.chunks.doubt))(data[_corner(data.shape)]))
    return plan, shared, roots


def _corner(shape: tuple[int, ...]) -> tuple[slice, ...]:
    """The first few rows."""
    left, slices = min(60, 2**20 // max(shape[-1], 1)), []
    for size in reversed(shape[:-1]):
        slices.append(slice(max(left, 1)))
        left //= max(size, 1)
    return tuple(reversed(slices))


def _doubt(doubt: Callable[[Array], None], corner: object) -> _Part:
    cells = dense(corner)
    with holding_remarks() as remarks:
        if cells.size:
            doubt(array_cells(cells.reshape(-1, cells.shape[-1])))
    return _Part(
        CellSummary(), np.empty((3, 0), np.int64), [], np.empty(0, np.intp), tuple(remarks)
    )


def _computed(result: xr.Dataset) -> list[Hashable]:
    """The variables that rest on the cells. A curve's own sizes are a coordinate."""
    return [
        *result.data_vars,
        *(["n"] if "n" in result.coords and "point" in result["n"].dims else []),
    ]


def _plan(table: Table, request: Request, regions: list[Region]) -> _Plan:
    assert table.chunks is not None
    shape, layout = table.chunks.data.shape, request.layout
    grouping = group(table.keys, table.cells.shape, table.complete)
    nameless = sums.nameless_species(table, layout.missing)
    samples = None
    if needs_samples(request, may_be_binary=True):
        samples = sums.find_samples(table, grouping)
    counted = samples.count(samples.taken(None), grouping.size) if samples else None
    meaning = meaning_of(table, layout, request.kind or "abundance", counted)
    by_sample = bool(
        samples
        and meaning != "frequencies"
        and (request.keeps_samples or sums.may_repeat(table, samples))
    )
    spans = np.array([[len(regions)], [0]]).repeat(grouping.size, axis=1)
    for i, region in enumerate(regions):
        held = grouping.lookup[np.unique(grouping.rows[_rows(shape, region)])].ravel()
        spans[:, held] = np.minimum(spans[0, held], i), np.full(len(held), i)
    return _Plan(
        replace(request, by=[], between=request.between and []),
        meaning,
        shape,
        table.species.codes,
        len(table.species),
        table.species.labels if request.keeps_labels else None,
        nameless,
        table.uncounted,
        Design.of(table, grouping),
        samples,
        by_sample,
        spans,
        table.where,
        table.chunks.assumed_binary,
    )


def _species_lie_apart(plan: _Plan, entry_runs: list[Run]) -> bool:
    return sum(len(np.unique(plan.species[slice(*run)])) for run in entry_runs) <= plan.n_species


def _rows(shape: tuple[int, ...], region: Region) -> Array:
    """The rows of the table that a region of the array's leading axes holds."""
    rows = np.zeros(1, np.intp)
    for size, (start, stop) in zip(shape[:-1], region, strict=True):
        rows = (rows[:, None] * size + np.arange(start, stop)).ravel()
    return rows


def _tree(plan: Delayed, parts: list[Delayed], first: int) -> Delayed:
    if len(parts) == 1:
        return parts[0]
    step = -(-len(parts) // FAN_IN)
    branches = [_tree(plan, parts[i : i + step], first + i) for i in range(0, len(parts), step)]
    merged: Delayed = delayed(_merge)(plan, branches, (first, first + len(parts) - 1))
    return merged


def _read(
    plan: _Plan, block: object, region: Region, run: Run, span: tuple[int, int] | None
) -> _Part:
    rows, entries = _rows(plan.shape, region), np.arange(*run)
    codes, species = pd.factorize(plan.species[entries])
    table = Table(
        cells=array_cells(dense(block).reshape(len(rows), len(entries))),
        species=Key(codes, pd.Index(species), ENTRIES),
        samples=None,
        keys=[],
        where=lambda row, entry: plan.where(int(rows[row]), int(entries[entry])),
        labels=lambda _: plan.design.labels,
        uncounted=None if plan.uncounted is None else plan.uncounted[entries],
    )
    table, blanks = sums.zeroed(table, plan.request.layout.missing)
    # A chunk's species are only numbers, so advice can't name them as it does for a wide table.
    summary = CellSummary.check(replace(table, long=True), plan.meaning)
    if plan.meaning == "detections":
        table = replace(table, cells=table.cells > 0)
    taken = np.empty(0, np.intp)
    local, bins = _within(plan.grouping, rows, entries)
    if plan.samples:
        numbers = np.arange(plan.samples.assemblage.size).reshape(plan.samples.assemblage.shape)
        own = Grouping(plan.samples.rows, plan.samples.entries, numbers, numbers.size, [])
        own, samples = _within(own, rows, entries)
        if plan.request.layout.missing == "absent":
            taken = samples[Samples(own.rows, own.entries, own.lookup).taken(blanks).ravel()]
        if plan.by_sample:
            local, bins = own, samples
    nameless = None if plan.nameless is None else plan.nameless[species]
    totals = sums.pool(table, local, nameless)
    records = _records(totals, bins, species)
    if plan.by_sample:  # The samples of one assemblage must be closed together.
        records = iter([np.concatenate([np.empty((3, 0), np.int64), *records], axis=1)])
    parts = [_close(plan, _Part(CellSummary(), each, [], taken[:0]), span) for each in records]
    return _joined([_Part(summary, np.empty((3, 0), np.int64), [], taken), *parts])


def _within(grouping: Grouping, rows: Array, entries: Array) -> tuple[Grouping, Array]:
    """The grouping of a chunk, numbered from 0, and the number of each group in the whole."""
    rows, own_rows = compress(grouping.rows[rows], grouping.lookup.shape[0])
    entries, own_entries = compress(grouping.entries[entries], grouping.lookup.shape[1])
    whole = grouping.lookup[np.ix_(own_rows, own_entries)]
    lookup = np.arange(whole.size).reshape(whole.shape)
    return Grouping(rows, entries, lookup, whole.size, []), whole.ravel()


def _records(totals: Matrix, bins: Array, species: Array) -> Iterator[Array]:
    for block in row_blocks(totals):
        rows, columns, values = nonzero(totals[block])
        yield np.array([bins[block][rows], species[columns], values.astype(np.int64)])


def _joined(parts: list[_Part]) -> _Part:
    return _Part(
        CellSummary.merge(part.summary for part in parts),
        np.concatenate([part.open for part in parts], axis=1),
        [each for part in parts for each in part.closed],
        np.unique(np.concatenate([part.taken for part in parts])),
    )


def _merge(plan: _Plan, parts: list[_Part], span: tuple[int, int]) -> _Part:
    part = _joined(parts)
    return _close(plan, replace(part, open=np.array(add_up(*part.open))), span)


def _close(plan: _Plan, part: _Part, span: tuple[int, int] | None) -> _Part:
    """Finish the assemblages that have no cells outside a span of the runs of rows."""
    if span is None:
        return part
    first, last = plan.spans[:, plan.assemblage_of(part.open[0])]
    complete = (span[0] <= first) & (last <= span[1])
    bins, species, values = part.open[:, complete]
    summary = part.summary
    if plan.by_sample:
        summary = replace(summary, repeats=summary.repeats or bool((values > 1).any()))
    if plan.by_sample and not plan.keeps_samples:
        weights = None if plan.meaning == "detections" else values
        bins, species, values = add_up(plan.assemblage_of(bins), species, weights)
    closed = (bins, species, values) if plan.request.keeps_species else add_up(bins, values, None)
    return _Part(summary, part.open[:, ~complete], [*part.closed, np.array(closed)], part.taken)


def _form(result: xr.Dataset) -> Form:
    return dict(result.sizes), list(result.indexes.get("method", ()))


def _community(plan: _Plan, parts: list[_Part]) -> Community:
    whole, layout = _joined(parts), plan.request.layout
    taken = None if layout.missing == "raise" else whole.taken
    require_declared_kind(plan.assumed_binary in (None, whole.summary.only_ones))
    if plan.meaning == "detections":
        require_declared_kind(not holds_frequencies(layout, plan.count_samples(taken), long=False))
    pass_on(remark for part in parts for remark in part.remarks)
    return plan.community(whole.summary, whole.closed, taken)


def _end(analysis: Analysis, form: Form, plan: _Plan, parts: list[_Part]) -> dict[Hashable, Array]:
    result = run_in_task(analysis, partial(_community, plan, parts))
    if result.sizes.get("term") != form[0].get("term"):
        raise TableError("A level of the formula has only empty assemblages. Leave those out.")
    require_declared_kind(_form(result) == form)
    return {name: result[name].to_numpy() for name in _computed(result)}
