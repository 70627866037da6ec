"""Find the counts among a Dataset's variables, and the species among its dimensions."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from richness._base.messages import Option, say
from richness._base.problems import TableError, leave_out, listing, refusal, show, warn
from richness._counts.arrays import narrowed
from richness._tables.reading import names, taxa
from richness._tables.reading.exclude_columns import IGNORED
from richness._tables.reading.layout import Request, as_list, is_list, is_word
from richness._tables.reading.report import NOT_NEEDED

VARIABLE = "variable"
"""The dimension along which a Dataset's variables become assemblages."""


class CountVariables(NamedTuple):
    """Which variables of a Dataset were counted, and what they stand for."""

    counts: list[Hashable]
    """The variables that hold the counts. A DataArray has none."""
    are_species: bool = False
    ignored: tuple[Hashable, ...] = ()

    @property
    def are_assemblages(self) -> bool:
        return len(self.counts) > 1 and not self.are_species


def as_array(
    source: xr.DataArray | xr.Dataset, request: Request
) -> tuple[xr.DataArray, Request, CountVariables]:
    """The counts as one array, and the request for reading that array."""
    layout = request.layout
    if isinstance(source, xr.DataArray):
        if layout.count is not None and layout.count != source.name:
            raise refusal("The values of a DataArray are its counts, so leave {count} out.")
        return source, request, CountVariables([])
    keys = [*request.by, *(request.between or ()), *as_list(layout.sample)]
    keys += [*request.covariates, *request.outside_covariates]
    if not is_list(layout.species):
        keys.append(layout.species)
    ignored = tuple(name for name in source.data_vars if name in layout.ignored)
    leave_out(ignored, IGNORED)
    source = source.drop_vars([name for name in ignored if name not in keys])
    tests = (names.is_species, names.is_sample, names.is_rank)
    keys += [name for name in source.data_vars if any(test(name) for test in tests)]
    source = source.set_coords([name for name in source.data_vars if name in keys])
    species = _species_variables(source, request)
    chosen = species or as_list(layout.count) or _count_variables(source, request)
    if absent := [name for name in chosen if name not in source.data_vars]:
        raise refusal(
            "{} names {}, but the variables are {}.",
            Option("species" if species else "count"),
            listing(absent),
            listing(source.data_vars),
        )
    if len({frozenset(source[name].dims) for name in chosen}) > 1:
        raise refusal(
            "The variables {} differ in their dimensions.\nName the one that holds the counts "
            "with {count}, or list several that are alike.",
            listing(chosen),
        )
    leave_out([name for name in source.data_vars if name not in chosen], NOT_NEEDED)
    found = CountVariables(chosen, bool(species), ignored)
    if species:
        request = replace(request, layout=replace(layout, species=VARIABLE))
    array = source[chosen[0]] if len(chosen) == 1 and not species else _stacked(source[chosen])
    return array, request, found


def _is_numeric(variable: xr.DataArray) -> bool:
    return variable.ndim > 0 and variable.dtype.kind in "biuf"


def _stacked(dataset: xr.Dataset) -> xr.DataArray:
    cells = {name: each.data for name, each in dataset.data_vars.items()}
    if all(isinstance(each, np.ndarray) for each in cells.values()):
        dataset = dataset.copy(data={name: narrowed(each) for name, each in cells.items()})
    return dataset.to_dataarray(VARIABLE)


def _species_variables(dataset: xr.Dataset, request: Request) -> list[Hashable]:
    """The variables that are each a species, as in a samples × species frame's `to_xarray()`."""
    layout = request.layout
    if is_list(layout.species):
        return [name for name in as_list(layout.species) if name not in layout.ignored]
    numeric = [name for name, variable in dataset.data_vars.items() if _is_numeric(variable)]
    counts = [name for name in numeric if not names.is_metadata(name)]
    if not is_word(layout.species, VARIABLE) or VARIABLE in dataset.variables:
        if layout.count is not None or species_name(dataset, request) is not None or not counts:
            return []
        if any(map(names.is_count, counts)) or not _variables_are_species(dataset, counts, request):
            return []
    if others := [name for name in numeric if name not in counts]:
        message = say(
            "The variables {} were not read as species. Confirm that with {ignore}.",
            listing(others),
            ignore=others,
        )
        leave_out(others, "named as no counts are", message)
    return counts


def _variables_are_species(dataset: xr.Dataset, counts: list[Hashable], request: Request) -> bool:
    """Whether the variables are species and the dimensions hold samples, judged as for a frame."""
    dims = dataset[counts[0]].dims
    keys: list[Any] = [*request.by, *(request.between or ()), *as_list(request.layout.sample)]
    keyed = {dim for key in keys if key in dataset.coords for dim in dataset[key].dims}
    if all(names.describes_survey(dim) and dim != "index" for dim in dims):
        return True
    if len(dims) > 1 or len(counts) == 1:
        return False
    side = taxa.side_by_labels(dataset.get_index(dims[0]), counts)
    has_places = any(map(names.is_place, dataset.variables))
    if side is not None:
        return side == "columns"
    if keyed or has_places:
        return True
    warn(
        say(
            "Nothing says where the species are, so they were read along {}, with each "
            "variable an assemblage. Confirm that with {species}, or say {} if each variable "
            "is a species.",
            show(dims[0]),
            Option("species", VARIABLE),
            species=dims[0],
        )
    )
    return False


def _count_variables(dataset: xr.Dataset, request: Request) -> list[Hashable]:
    along = species_name(dataset, request)
    dims = set(dataset[along].dims) if along is not None else set()
    found = {
        name: variable.ndim
        for name, variable in dataset.data_vars.items()
        if _is_numeric(variable) and dims <= set(variable.dims)
    }
    # Beside variables of several dimensions, one of a single dimension is a trait of the species.
    counts = [name for name, ndim in found.items() if ndim > 1] or list(found)
    usual = [name for name in counts if names.is_count(name) and not names.could_be_a_sample(name)]
    counts = usual if len(usual) == 1 else counts
    counts = [name for name in counts if not names.is_metadata(name)] or counts
    if not counts:
        raise refusal(
            "None of the variables {} holds numbers for each species.\nName the counts "
            "with {count}, and the species' dimension with {species}.",
            listing(dataset.data_vars),
        )
    if len(counts) < len(found):
        warn(
            say(
                "The variables {} were not read as counts. Name those that are with {count}.",
                listing(name for name in found if name not in counts),
            )
        )
    return counts


def species_name(source: xr.DataArray | xr.Dataset, request: Request) -> Hashable | None:
    """The dimension or coordinate that was declared as the species, or is named so."""
    declared = request.layout.species
    if declared is not None:
        if is_list(declared):
            raise refusal("In xarray, {species} names one dimension or coordinate.")
        return require(source, declared, "species").name
    dims = [dim for dim in source.dims if names.is_species(dim)]
    if len(dims) > 1:
        raise refusal("Which of {} are the species? Name it with {species}.", listing(dims))
    coords = [name for name in source.coords if source[name].ndim == 1 and names.is_species(name)]
    return next(iter(dims + coords), None)


def require(source: xr.DataArray | xr.Dataset, name: Any, argument: str) -> xr.DataArray:
    """The dimension or coordinate that an argument names, or an error that lists them all."""
    try:
        if isinstance(name, str) or name in source.dims or name in source.coords:
            found: xr.DataArray = source[name]
            return found
    except (KeyError, TypeError, AttributeError):
        pass
    raise TableError(
        say(
            "{} names {}, which is no dimension or coordinate.\nThere are {}.",
            Option(argument),
            show(name),
            listing(dict.fromkeys([*source.dims, *source.coords]), most=12),
        )
    )
