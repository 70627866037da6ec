"""Read an xarray DataArray into a `Table`."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from math import prod
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from richness._base.messages import say
from richness._base.problems import TableError, holding_remarks, listing, refusal, show, warn
from richness._counts.arrays import Array, narrowed
from richness._tables.cells import array_cells, dense, holds_text
from richness._tables.chunked import in_memory, is_chunked
from richness._tables.containers import arrow_views
from richness._tables.containers.labelled_groups import Groups
from richness._tables.containers.variables import VARIABLE, CountVariables, require, species_name
from richness._tables.keys import ENTRIES, ROWS, Key, factorize, positional
from richness._tables.labelling.labels import DatasetLabels
from richness._tables.pooling.data_kind import is_binary
from richness._tables.reading import drop_totals, measurements, names
from richness._tables.reading.cleaning import exclude_entries
from richness._tables.reading.describe_layout import list_ends
from richness._tables.reading.layout import EACH_SAMPLE, Request, as_list, is_word
from richness._tables.reading.table_axis import TableAxis
from richness._tables.table import Chunks, Places, Table

_MOST_CELLS_SEARCHED = 2_000_000
"""In an array with more cells, a total of the samples is found only by its label."""


def read(array: xr.DataArray, request: Request, groups: Groups, found: CountVariables) -> Table:
    reader = _Reader(array, request, groups, found)
    trimmed = reader.without_sample_totals()
    if trimmed is not array:
        with holding_remarks():  # The first reader has already given them.
            reader = _Reader(trimmed, request, groups, found)
    return reader.without_species_totals(reader.table())


@dataclass
class _Reader:
    """Finds an array's species, samples and keys, and then makes the `Table`."""

    array: xr.DataArray
    request: Request
    groups: Groups
    found: CountVariables

    def __post_init__(self) -> None:
        self.has_variables = self.found.are_assemblages
        array, request = self.array, self.request
        exists = EACH_SAMPLE in array.dims or EACH_SAMPLE in array.coords
        named = {"by": request.by, "between": request.between or []}
        self.each_sample = any(
            request.means_each_sample(name, exists) for keys in named.values() for name in keys
        )
        self.by = [
            require(array, name, argument)
            for argument, keys in named.items()
            for name in keys
            if not request.means_each_sample(name, exists)
        ]
        self.declared = [require(array, name, "sample") for name in as_list(request.layout.sample)]
        self.species = self._find_species()
        if self.species.ndim != 1:
            raise TableError(f"The species {show(self.species.name)} must lie along one dimension.")
        self.dims = [dim for dim in array.dims if dim not in self.species.dims]
        self.is_lazy = is_chunked(array)
        self.assumed_binary: bool | None = None

    def table(self) -> Table:
        samples = self._samples()
        if self.each_sample and not samples:
            raise refusal("{by:sample} needs to know the samples. Name them with {sample}.")
        by = {key.name: key for key in self.by}
        if self.each_sample:
            by |= {sample.name: sample for sample in samples}
        reduced = {dim for source in (*samples, *by.values()) for dim in source.dims}
        kept = [dim for dim in self.dims if dim in by or dim not in reduced]
        compared = self._compared_dims(kept, samples)
        if compared and compared[0] not in [*kept, *by]:  # The samples are to be compared.
            return replace(self, request=replace(self.request, between=[EACH_SAMPLE])).table()
        if self.is_lazy:  # With the assemblages outermost, each one's chunks follow each other.
            self.dims.sort(key=lambda dim: (dim not in kept, dim not in _dims_of(self.by)))
        self.shape = tuple(self.array.sizes[dim] for dim in self.dims)
        # Keys that are coordinates become new dimensions of the result.
        new = {
            self._result_name(name): self._key(key, sort=True)
            for name, key in by.items()
            if name not in kept
        }
        compared = [*map(self._result_name, compared)]
        keys = [*map(self._dimension_key, kept), *new.values()]
        sizes = dict(zip([*kept, *new], map(len, keys), strict=True))
        pooled = [dim for dim in self.dims if dim not in kept and dim not in _dims_of(samples)]
        each_sample = [sample.name for sample in samples] if self.each_sample else []
        places = [dim for dim in kept if names.is_place(dim) and dim not in compared]
        chunks = Chunks(self._species_last().data, self.assumed_binary) if self.is_lazy else None
        return Table(
            cells=self._cells,
            chunks=chunks,
            species=self._key(self.species),
            samples=partial(self._sample_keys, samples, pooled) if samples else None,
            keys=[
                replace(key, compared=dim in compared, is_each_sample=dim in each_sample)
                for dim, key in zip(sizes, keys, strict=True)
            ],
            where=partial(
                _where, {dim: self.array.get_index(dim) for dim in self._species_last().dims}
            ),
            labels=partial(DatasetLabels, sizes=sizes, coords=self._result_coords(kept, new)),
            places=partial(self._places, samples),
            complete=True,
            likely_samples=places[-1:],
            ranks=self._ranks(),
            ignored=self.found.ignored,
            covariates=[
                self._key(require(self.array, name, self.request.covariates[name]))
                for name in self.request.covariates
                if name not in sizes
            ],
        )

    def _result_coords(self, kept: list[Hashable], new: dict[Hashable, Key]) -> xr.Dataset:
        """The coordinates along the dimensions that are kept, and those of the new dimensions."""
        coords = self.array.coords.to_dataset().drop_attrs(deep=False)
        coords = coords.drop_dims([dim for dim in coords.dims if dim not in kept])
        coords = coords.drop_vars(list(new), errors="ignore")
        return coords.assign_coords({name: _coordinate(key) for name, key in new.items()})

    def _ranks(self) -> Key | None:
        for name, coord in self.array.coords.items():
            if names.is_rank(name) and coord.dims == self.species.dims:
                return self._key(coord)
        return None

    def _result_name(self, name: Hashable) -> Hashable:
        """A GroupBy's key has a temporary name, which the result must not show."""
        return self.groups[name].name if name in self.groups else name

    def _places(self, samples: list[xr.DataArray]) -> Places:
        counts = self.found.counts
        noun = "variables" if len(counts) > 1 else "variable"
        in_variables = f"in the {noun} {list_ends(counts)}"
        told_apart = f"told apart by {listing(sample.name for sample in samples)}"
        if self.found.are_species:
            return Places(in_variables, "in those variables", told_apart)
        along = f"along {show(self.species.name)}"
        return Places(along, in_variables if counts else "the values", told_apart)

    def without_sample_totals(self) -> xr.DataArray:
        """The array without the totals along any dimension but that of the species."""
        array = self.array
        for dim in self.dims:
            if dim not in array.indexes or not holds_text(array.get_index(dim).dtype):
                continue
            labels = array.get_index(dim)
            is_searched = not self.is_lazy and array.size <= _MOST_CELLS_SEARCHED
            if not is_searched and not names.mentioning_totals(labels.tolist()):
                continue
            cells = None
            if not self.is_lazy:
                arranged = dense(array.transpose(..., dim).data)
                cells = array_cells(arranged.reshape(-1, len(labels)))
            is_pivot = "All" in self._key(self.species).labels.tolist()
            axis = TableAxis(partial(_constant, cells), labels, str(dim), False)
            if totals := drop_totals.leave_out_totals(axis, is_pivot):
                array = array.isel({dim: np.delete(np.arange(len(labels)), totals)})
        return array

    def without_species_totals(self, table: Table) -> Table:
        """Leave out the species that are totals, and warn of those that look like measurements."""
        labels, layout = table.species.labels, self.request.layout
        if len(labels) < len(table.species.codes):
            labels = labels[table.species.codes]
        counted = np.flatnonzero(~labels.isin(layout.ignored)) if layout.ignored else None
        if totals := drop_totals.leave_out_totals(self._species_axis(labels, counted)):
            if counted is None:
                counted = np.arange(len(labels))
            table = exclude_entries(table, np.isin(np.arange(len(labels)), counted[totals]))
            counted = np.delete(counted, totals)
        axis = self._species_axis(labels, counted)
        if table.chunks is None:
            measurements.warn_of_measurements(axis)
            return table
        warn_later = partial(_warn_of_non_counts, axis, counted)
        return replace(table, chunks=replace(table.chunks, warn_of_non_counts=warn_later))

    def _species_axis(self, labels: pd.Index[Any], counted: Array | None) -> TableAxis:
        """The entries at the positions that are `counted`, or all of them."""
        kept: Any = slice(None) if counted is None else counted
        cells = None if self.is_lazy else self._cells[:, kept]
        return TableAxis(partial(_constant, cells), labels[kept], "species", True)

    def _compared_dims(self, kept: list[Hashable], samples: list[xr.DataArray]) -> list[Hashable]:
        """The dimensions of the assemblages along which `.shared` compares them."""
        between = self.request.between
        sample_names = [sample.name for sample in samples]
        if between is None:
            return []
        if between:
            named = [name for name in between if name != EACH_SAMPLE]
            compared = [require(self.array, name, "between").name for name in named]
            if EACH_SAMPLE in between:
                is_coordinate = any(key.name == EACH_SAMPLE for key in self.by)
                compared += [EACH_SAMPLE] if is_coordinate else sample_names
            return compared
        free = [dim for dim in kept if dim not in self.request.by]
        if self.has_variables and VARIABLE in free:
            return [VARIABLE]
        if len(free) == 1:
            return free
        if not free and samples:
            return sample_names
        choices = f": one of {listing(free)}" if free else ""
        raise refusal("Name the dimension or coordinate to compare with {between}{}.", choices)

    def _species_last(self) -> xr.Variable:
        return self.array.variable.transpose(*self.dims, *self.species.dims)

    @cached_property
    def _cells(self) -> Array:
        shape = prod(self.array.sizes[dim] for dim in self.dims), self.species.size
        if self.is_lazy:
            return np.broadcast_to(np.uint8(0), shape)
        cells = dense(self._species_last().data)
        first_column = cells[..., :1].reshape(shape[0], min(shape[1], 1))
        if not np.may_share_memory(cells, first_column):  # Reshaping will copy the cells.
            cells = narrowed(cells)
        return array_cells(cells.reshape(shape))

    def _is_binary(self) -> bool:
        """A lazy array is assumed to be binary if it is boolean. Its last task checks that."""
        if not self.is_lazy:
            return is_binary(self._cells)
        self.assumed_binary = self.array.dtype.kind == "b"
        return self.assumed_binary

    def _find_species(self) -> xr.DataArray:
        name = species_name(self.array, self.request)
        if name is not None:
            return self.array[name]
        dims = [dim for dim in self.array.dims if not (self.has_variables and dim == VARIABLE)]
        keyed = _dims_of([*self.by, *self.declared])
        free = [dim for dim in dims if dim not in keyed and not names.describes_survey(dim)]
        if len(free) == 1:
            return self.array[free[0]]
        if len(dims) == 1:
            return self.array[dims[0]]
        if len(dims) == len(free) == 2:
            first, second = (f"{self.array.sizes[dim]:,}" for dim in dims)
            warn(
                say(
                    "Nothing says where the species are, so the array was read as {} species "
                    "({}) × {} ({}). Name their dimension with {species}.",
                    first,
                    dims[0],
                    second,
                    dims[1],
                )
            )
            return self.array[dims[0]]
        raise refusal(
            "Which of the dimensions {} holds the species? Name it with {species}.", listing(dims)
        )

    def _samples(self) -> list[xr.DataArray]:
        """The dimensions or coordinates that identify a sample. There may be none."""
        if self.declared:
            return self.declared
        array, layout, kind = self.array, self.request.layout, self.request.kind
        usual = [dim for dim in self.dims if names.is_sample(dim)]
        if not usual:
            usual = [
                name
                for name, coord in array.coords.items()
                if names.is_sample(name) and coord.dims == self.species.dims
            ]
        if usual:
            return [array[name] for name in usual]
        others = [dim for dim in self.dims if not (self.has_variables and dim == VARIABLE)]
        if self.each_sample and len(others) == 1:
            return [array[others[0]]]
        if kind == "abundance" or layout.data == "incidence_frequency":
            return []
        keyed = [key.name for key in self.by]
        others = [dim for dim in others if dim not in keyed and not self._units_vary_along(dim)]
        if len(others) != 1:
            return []
        is_incidence = kind == "incidence" or (array.sizes[others[0]] > 1 and self._is_binary())
        return [array[others[0]]] if is_incidence else []

    def _units_vary_along(self, dim: Hashable) -> bool:
        """Whether `units` has a value for each position of `dim`, which makes them assemblages."""
        units: Any = self.request.layout.units
        if isinstance(units, xr.DataArray):
            return dim in units.dims
        if isinstance(units, pd.Series) and any(units.index.names):
            return dim in units.index.names
        labels = set(units.keys()) if hasattr(units, "keys") else set()
        return bool(labels) and set(self.array.get_index(dim)) <= labels

    def _sample_keys(self, samples: list[xr.DataArray], pooled: list[Hashable]) -> list[Key]:
        """A dimension that `by` pools, such as the sites of a region, keeps its samples apart."""
        sources = [*samples, *(self.array[dim] for dim in pooled)]
        return [
            self._dimension_key(source.name) if source.name in self.dims else self._key(source)
            for source in sources
        ]

    def _broadcast_to_rows(self, key: Key, dims: tuple[Hashable, ...]) -> Key:
        """Give a key along some of the dimensions a code for every row."""
        codes = xr.DataArray(key.codes.reshape([self.array.sizes[dim] for dim in dims]), dims=dims)
        spread = codes.expand_dims([dim for dim in self.dims if dim not in dims])
        full = np.broadcast_to(spread.transpose(*self.dims).to_numpy(), self.shape)
        return replace(key, codes=full.ravel(), axis=ROWS)

    def _dimension_key(self, dim: Hashable) -> Key:
        index = self.array.get_index(dim)
        if index.nlevels == 1:
            index = index.rename(dim)
        return self._broadcast_to_rows(positional(index, ROWS), (dim,))

    def _key(self, source: xr.DataArray, sort: bool = False) -> Key:
        sort = sort and not is_word(source.name, EACH_SAMPLE)
        if self.is_lazy:
            source = in_memory(source)
        if self.is_lazy and is_chunked(source):
            raise TableError(
                f"The labels {show(source.name)} decide the shape of the result, but are not "
                f"computed yet.\nLoad them first, as in data[{source.name!r}].load()."
            )
        values: Any = _flat_values(source)
        if source.name in self.groups:
            key = Key(values, self.groups[source.name], ENTRIES)
        else:
            if isinstance(dtype := source.dtype, pd.CategoricalDtype):
                values = pd.CategoricalIndex(values, dtype=dtype)
            key = factorize(values, source.name, ENTRIES, sort)
        if source.dims == self.species.dims:
            return key
        if self.species.dims[0] in source.dims:
            raise TableError(
                f"{show(source.name)} varies along the species and along other dimensions, so it "
                "can't be a key."
            )
        return self._broadcast_to_rows(key, source.dims)


def _flat_values(source: xr.DataArray) -> Array:
    if arrow_views.usable_dtype(source.dtype) is not None:
        return np.array(source.data.tolist(), object)
    return source.to_numpy().ravel()


def _constant(cells: Array | None) -> Array | None:
    return cells


def _warn_of_non_counts(species_axis: TableAxis, counted: Array | None, cells: Array) -> None:
    """Warn of totals and measurements in a lazy array's first rows. It is too late to drop them."""
    if counted is not None:
        cells = cells[:, counted]
    species_axis = replace(species_axis, get_cells=partial(_constant, cells))
    totals = [each.position for each in drop_totals.find_sums(cells) if each.is_certain]
    drop_totals.warn_of_sums(species_axis, totals)
    measurements.warn_of_measurements(species_axis)


def _where(indexes: dict[Hashable, pd.Index[Any]], row: int, entry: int) -> str:
    """A cell, or with a `row` of −1 a whole entry. The last index is the entries'."""
    *dims, species = indexes
    shape = [len(indexes[dim]) for dim in dims]
    at = dict(zip(dims, np.unravel_index(row, shape), strict=True)) if row >= 0 else {}
    at[species] = np.intp(entry)
    return ", ".join(f"{dim}={show(indexes[dim][int(i)])}" for dim, i in at.items())


def _dims_of(sources: list[xr.DataArray]) -> set[Hashable]:
    return {dim for source in sources for dim in source.dims}


def _coordinate(key: Key) -> Any:
    return key.labels if isinstance(key.labels.dtype, np.dtype) else key.labels.to_numpy()
