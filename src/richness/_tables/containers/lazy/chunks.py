"""Add up a dask-backed xarray object, chunk by chunk.

The labels tell in advance which chunks hold each assemblage. Neighbouring chunks are merged in a
tree, and an assemblage's totals shrink to their spectrum as soon as all its chunks are in. So
only the totals of assemblages that reach into other chunks are passed on in full.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise, product
from math import ceil
from typing import Any, NamedTuple, TypeAlias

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
    SPLIT_EVERY,
    CellSummary,
    assemble_counts,
    infer_meta,
    require_declared_kind,
    run_in_task,
)
from richness._tables.keys import ENTRIES, Key, compress
from richness._tables.pooling import sums
from richness._tables.pooling.data_kind import (
    Meaning,
    holds_frequencies,
    keeps_sample_counts,
    meaning_of,
    needs_samples,
)
from richness._tables.pooling.denoising import Rarest
from richness._tables.pooling.pool import Design, build_community
from richness._tables.pooling.sums import Samples
from richness._tables.reading.layout import Request
from richness._tables.table import Grouping, Table, group

Analysis: TypeAlias = Callable[[Community], xr.Dataset]
Bounds: TypeAlias = tuple[int, int]
"""Where a chunk starts and stops along one axis."""
Region: TypeAlias = tuple[Bounds, ...]
"""A chunk's bounds along all the axes but the last, which has the entries."""
Span: TypeAlias = tuple[int, int]
"""The positions of the first and the last of some consecutive regions."""

_NO_RECORDS = np.empty((3, 0), np.int64)
_NO_SAMPLES = np.empty(0, np.intp)


class _Form(NamedTuple):
    """What a lazy result promises before it is computed."""

    sizes: dict[Hashable, int]
    methods: list[str]


@dataclass(frozen=True)
class _Part:
    """Some chunks, added up."""

    summary: CellSummary
    incomplete: Array
    """Rows of bin, species and sum, for the assemblages that other chunks have more of."""
    complete: list[Array]
    """The finished totals of the other assemblages, as `assemble_counts` takes them."""
    taken: Array
    """The samples that have a cell that is not blank, if blanks are allowed."""
    remarks: tuple[Remark, ...] = ()


@dataclass(frozen=True)
class _Plan:
    """All that is known from the labels, before any cell is read.

    Cells are added up in bins, which are the samples if `by_sample`, and else the assemblages.
    """

    request: Request
    meaning: Meaning
    shape: tuple[int, ...]
    species: Array
    """Each entry's species, as a code."""
    n_species: int
    species_labels: pd.Index[Any] | None
    is_blank_species: Array | None
    uncounted: Array | None
    design: Design
    samples: Samples | None
    by_sample: bool
    """Whether the samples are to be kept, or a species' several cells in one would matter."""
    spans: Array
    """The first and the last region that each assemblage has cells in."""
    where: Callable[[int, int], str]
    assumed_binary: bool | None

    @property
    def grouping(self) -> Grouping:
        return self.design.grouping

    @property
    def keeps_samples(self) -> bool:
        return self.samples is not None and keeps_sample_counts(self.request, self.meaning)

    def assemblage_of(self, bins: Array) -> Array:
        if self.samples and self.by_sample:
            return self.samples.assemblage.ravel()[bins]
        return bins

    def count_samples(self, taken: Array | None) -> Array | None:
        if self.samples is None:
            return None
        owners = self.samples.assemblage.ravel()
        return np.bincount(owners if taken is None else owners[taken], minlength=self.grouping.size)

    def community(
        self, summary: CellSummary, complete: list[Array], taken: Array | None
    ) -> Community:
        counted = self.count_samples(taken)
        size, request = self.grouping.size, self.request
        known = None
        if self.samples and self.keeps_samples:
            known = self.samples.sample_index(long=False)
        counts = assemble_counts(complete, (size, self.n_species), request.keeps_species, known)
        pooled = summary.pooled(
            counts,
            size=size,
            meaning=self.meaning,
            samples=counted,
            species=self.species_labels,
            request=request,
            long=False,
        )
        return build_community(pooled, request, self.design)


def apply(table: Table, request: Request, analysis: Analysis) -> xr.Dataset:
    """The result of an analysis, with dask arrays for its variables."""
    assert table.chunks is not None
    plan, shared, roots = _build_graph(table, request)
    binary = table.chunks.data.dtype.kind == "b"
    none_taken = None if request.layout.missing == "raise" else _NO_SAMPLES
    assumed = CellSummary(rarest=Rarest.of(np.array([[binary]])), binary=binary)
    data_is_assumed = request.kind is None and plan.samples is not None
    template = infer_meta(
        analysis, partial(plan.community, assumed, [], none_taken), data_is_assumed
    )
    result = delayed(partial(_finalize, analysis, _form(template)))(shared, roots)
    for name in _lazy_variables(template):
        form = template[name].variable
        cells = dask.array.from_delayed(result[name], form.shape, form.dtype)  # type: ignore[no-untyped-call]
        template[name] = form.copy(data=cells)
    return template


def compute(table: Table, request: Request) -> Community:
    """Compute the totals now."""
    plan, _, roots = _build_graph(table, request)
    return _build_community(plan, list(dask.base.compute(*roots)))  # type: ignore[no-untyped-call]


def _build_graph(table: Table, request: Request) -> tuple[_Plan, Delayed, list[Delayed]]:
    """The plan, the plan as a task that others share, and the tasks that give the last parts."""
    assert table.chunks is not None
    data = table.chunks.data
    *row_chunks, entry_chunks = (list(pairwise(np.cumsum([0, *sizes]))) for sizes in data.chunks)
    regions = list(product(*row_chunks))
    plan = _plan(table, request, regions)
    shared = delayed(plan, traverse=False)
    blocks = data.to_delayed().reshape(len(regions), len(entry_chunks))  # type: ignore[no-untyped-call]
    # Columns of chunks that share no species are added up in separate trees.
    if _is_each_species_in_one_chunk(plan, entry_chunks):
        column_sets = [[j] for j in range(len(entry_chunks))]
    else:
        column_sets = [list(range(len(entry_chunks)))]
    roots = []
    for columns in column_sets:
        parts = []
        for i, region in enumerate(regions):
            span = (i, i) if len(columns) == 1 else None
            row = [
                delayed(_read_chunk)(shared, blocks[i, j], region, entry_chunks[j], span)
                for j in columns
            ]
            parts.append(row[0] if len(row) == 1 else delayed(_merge)(shared, row, (i, i)))
        roots.append(_merge_in_tree(shared, parts, 0))
    if table.chunks.warn_of_non_counts:
        check = partial(_check_first_rows, table.chunks.warn_of_non_counts)
        roots.append(delayed(check)(data[_first_rows(data.shape)]))
    return plan, shared, roots


def _first_rows(shape: tuple[int, ...]) -> tuple[slice, ...]:
    """The slices that select about 60 rows, or fewer if those would have over a million cells."""
    left = min(60, 2**20 // max(shape[-1], 1))
    slices = []
    for size in reversed(shape[:-1]):
        slices.append(slice(max(left, 1)))
        left //= max(size, 1)
    return tuple(reversed(slices))


def _check_first_rows(warn: Callable[[Array], None], first_rows: object) -> _Part:
    """A part that has no counts, but only the warnings about these rows."""
    cells = dense(first_rows)
    with holding_remarks() as remarks:
        if cells.size:
            warn(array_cells(cells.reshape(-1, cells.shape[-1])))
    return _Part(CellSummary(), _NO_RECORDS, [], _NO_SAMPLES, tuple(remarks))


def _lazy_variables(result: xr.Dataset) -> list[Hashable]:
    """The variables that depend on the cells. So does a curve's coordinate of sample sizes."""
    variables = list(result.data_vars)
    if "n" in result.coords and "point" in result["n"].dims:
        variables.append("n")
    return variables


def _plan(table: Table, request: Request, regions: list[Region]) -> _Plan:
    assert table.chunks is not None
    shape, layout = table.chunks.data.shape, request.layout
    grouping = group(table.keys, table.cells.shape, table.complete)
    is_blank_species = sums.blank_species(table, layout.missing)
    samples = None
    if needs_samples(request, may_be_binary=True):
        samples = sums.find_samples(table, grouping)
    counted = samples.count(samples.taken(None), grouping.size) if samples else None
    meaning = meaning_of(table, layout, request.kind or "abundance", counted)
    by_sample = False
    if samples is not None and meaning != "frequencies":
        by_sample = request.keeps_samples or sums.may_repeat(table, samples)
    first_region = np.full(grouping.size, len(regions))
    last_region = np.zeros(grouping.size, np.intp)
    for i, region in enumerate(regions):
        held = grouping.lookup[np.unique(grouping.rows[_rows_of_region(shape, region)])].ravel()
        first_region[held] = np.minimum(first_region[held], i)
        last_region[held] = i
    return _Plan(
        # The keys may be large arrays, which the tasks don't need.
        request=replace(request, by=[], between=None if request.between is None else []),
        meaning=meaning,
        shape=shape,
        species=table.species.codes,
        n_species=len(table.species),
        species_labels=table.species.labels if request.keeps_labels else None,
        is_blank_species=is_blank_species,
        uncounted=table.uncounted,
        design=Design.of(table, grouping),
        samples=samples,
        by_sample=by_sample,
        spans=np.array([first_region, last_region]),
        where=table.where,
        assumed_binary=table.chunks.assumed_binary,
    )


def _is_each_species_in_one_chunk(plan: _Plan, entry_chunks: list[Bounds]) -> bool:
    n_species = [len(np.unique(plan.species[start:stop])) for start, stop in entry_chunks]
    return sum(n_species) <= plan.n_species


def _rows_of_region(shape: tuple[int, ...], region: Region) -> Array:
    """The rows of the table that a region of the array's leading axes holds."""
    rows = np.zeros(1, np.intp)
    for size, (start, stop) in zip(shape[:-1], region, strict=True):
        rows = (rows[:, None] * size + np.arange(start, stop)).ravel()
    return rows


def _merge_in_tree(plan: Delayed, parts: list[Delayed], first: int) -> Delayed:
    """Merge the parts of consecutive regions, of which the first has the position `first`."""
    if len(parts) == 1:
        return parts[0]
    step = ceil(len(parts) / SPLIT_EVERY)
    branches = [
        _merge_in_tree(plan, parts[i : i + step], first + i) for i in range(0, len(parts), step)
    ]
    merged: Delayed = delayed(_merge)(plan, branches, (first, first + len(parts) - 1))
    return merged


def _read_chunk(
    plan: _Plan, block: object, region: Region, bounds: Bounds, span: Span | None
) -> _Part:
    """Validate and add up one chunk. `span` is None if its species go on in other chunks."""
    rows, entries = _rows_of_region(plan.shape, region), np.arange(*bounds)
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
    table, blanks = sums.fill_zeros(table, plan.request.layout.missing)
    # A chunk's species are only numbers, so advice can't name them as it does for a wide table.
    summary = CellSummary.check(replace(table, long=True), plan.meaning)
    if plan.meaning == "detections":
        table = replace(table, cells=table.cells > 0)
    taken = _NO_SAMPLES
    local, bins = _chunk_grouping(plan.grouping, rows, entries)
    if plan.samples:
        numbers = np.arange(plan.samples.assemblage.size).reshape(plan.samples.assemblage.shape)
        each_sample = Grouping(plan.samples.rows, plan.samples.entries, numbers, numbers.size, [])
        own, samples = _chunk_grouping(each_sample, rows, entries)
        if plan.request.layout.missing == "absent":
            taken = samples[Samples(own.rows, own.entries, own.lookup).taken(blanks).ravel()]
        if plan.by_sample:
            local, bins = own, samples
    is_blank_species = None if plan.is_blank_species is None else plan.is_blank_species[species]
    totals = sums.species_totals(table, local, is_blank_species)
    records = _records(totals, bins, species)
    if plan.by_sample:  # The samples of one assemblage must be finished together.
        records = iter([np.concatenate([_NO_RECORDS, *records], axis=1)])
    parts = [
        _set_aside_complete(plan, _Part(CellSummary(), each, [], taken[:0]), span)
        for each in records
    ]
    return _concat([_Part(summary, _NO_RECORDS, [], taken), *parts])


def _chunk_grouping(grouping: Grouping, rows: Array, entries: Array) -> tuple[Grouping, Array]:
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


def _concat(parts: list[_Part]) -> _Part:
    return _Part(
        CellSummary.merge(part.summary for part in parts),
        np.concatenate([part.incomplete for part in parts], axis=1),
        [each for part in parts for each in part.complete],
        np.unique(np.concatenate([part.taken for part in parts])),
    )


def _merge(plan: _Plan, parts: list[_Part], span: Span) -> _Part:
    part = _concat(parts)
    added_up = replace(part, incomplete=np.array(add_up(*part.incomplete)))
    return _set_aside_complete(plan, added_up, span)


def _set_aside_complete(plan: _Plan, part: _Part, span: Span | None) -> _Part:
    """Finish the assemblages that have no cells outside a span of regions."""
    if span is None:
        return part
    first, last = plan.spans[:, plan.assemblage_of(part.incomplete[0])]
    is_complete = (span[0] <= first) & (last <= span[1])
    bins, species, values = part.incomplete[:, is_complete]
    summary = part.summary
    if plan.by_sample:
        summary = replace(summary, repeats=summary.repeats or bool((values > 1).any()))
    if plan.by_sample and not plan.keeps_samples:
        weights = None if plan.meaning == "detections" else values
        bins, species, values = add_up(plan.assemblage_of(bins), species, weights)
    if plan.request.keeps_species:
        totals = np.array([bins, species, values])
    else:
        totals = np.array(add_up(bins, values, None))
    return _Part(summary, part.incomplete[:, ~is_complete], [*part.complete, totals], part.taken)


def _form(result: xr.Dataset) -> _Form:
    return _Form(dict(result.sizes), list(result.indexes.get("method", ())))


def _build_community(plan: _Plan, parts: list[_Part]) -> Community:
    whole, layout = _concat(parts), plan.request.layout
    taken = None if layout.missing == "raise" else whole.taken
    require_declared_kind(plan.assumed_binary in (None, whole.summary.is_presence_absence))
    if plan.meaning == "detections":
        require_declared_kind(not holds_frequencies(layout, plan.count_samples(taken), long=False))
    pass_on(remark for part in parts for remark in part.remarks)
    return plan.community(whole.summary, whole.complete, taken)


def _finalize(
    analysis: Analysis, form: _Form, plan: _Plan, parts: list[_Part]
) -> dict[Hashable, Array]:
    result = run_in_task(analysis, partial(_build_community, plan, parts))
    if result.sizes.get("term") != form.sizes.get("term"):
        raise TableError("A level of the formula has only empty assemblages. Leave those out.")
    require_declared_kind(_form(result) == form)
    return {name: result[name].to_numpy() for name in _lazy_variables(result)}
