"""Put the assemblages' labels on results, and match labelled options to them."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Collection, Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from math import prod
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from richness._base import memory
from richness._base.messages import Option, say
from richness._base.problems import TableError, listing, refusal, show, warn
from richness._counts.arrays import Array
from richness._tables.cells import are_numbers
from richness._tables.chunked import is_chunked
from richness._tables.keys import compress, index_of, with_blanks_in_levels
from richness._tables.reading.names import is_sample
from richness.estimators import Note
from richness.estimators._engine.notes import (
    NOTE_DTYPE,
    notes_of_missing,
    warn_of_missing_estimates,
)


@dataclass(frozen=True)
class Labels(ABC):
    """The labels of the assemblages. A subclass for each container builds its kind of result."""

    index: pd.Index[Any] | None
    """One label for each assemblage, or None if the whole table is the only one."""
    sample_key: Hashable | None = field(default=None, kw_only=True)
    """The name of the level of `index` that labels each sample, as with ``by="sample"``."""

    @abstractmethod
    def wrap(self, columns: Mapping[str, Array], *inner: pd.Index[Any]) -> Any:
        """Label columns whose first axis is the assemblages, and whose others are `inner`."""

    @abstractmethod
    def wrap_points(self, columns: Mapping[str, Array], orders: pd.Index[Any], n: Array) -> Any:
        """Label columns of assemblages × orders × points. Each assemblage has its own sizes `n`."""

    @abstractmethod
    def wrap_cells(
        self, columns: Mapping[str, Array], rows: Array, inner: pd.Index[Any], codes: Array
    ) -> Any:
        """Label columns that hold only some cells of assemblages × `inner`, at `rows`, `codes`."""

    @abstractmethod
    def of_groups(self, index: pd.Index[Any] | None, compared: Sequence[bool]) -> Labels:
        """The labels of the groups that remain without the keys that are `compared`."""

    @abstractmethod
    def of_pairs(self, index: pd.Index[Any]) -> Labels:
        """From the labels of groups, those of their pairs: `index` adds the levels a and b."""

    @abstractmethod
    def extended(self, index: pd.Index[Any] | None, keys: Sequence[pd.Index[Any]]) -> Labels:
        """The labels of more assemblages. `keys` has each key's distinct labels."""

    def report(self, result: Any, what: str = "assemblages", *inner: pd.Index[Any]) -> Any:
        """Label a named tuple of columns, and warn of the rows that have no estimate."""
        warn_of_missing_estimates(notes_of_missing(result._asdict()), self.name, what)
        return self.wrap(result._asdict(), *inner)

    def report_methods(
        self, results: Mapping[str, Any], what: str = "assemblages", level: str = "method"
    ) -> Any:
        """Like `report`, for a named tuple of each method. The methods become a level."""
        first = next(iter(results.values()))
        columns = {
            name: np.stack([getattr(result, name) for result in results.values()], axis=-1)
            for name in first._fields
        }
        warn_of_missing_estimates(columns["note"], self.name, what)
        return self.wrap(columns, pd.Index(list(results), name=level))

    def report_curves(
        self, columns: dict[str, Array], n: Array, inner: pd.Index[Any], sizes: Array | None
    ) -> Any:
        """Like `report`, for columns of assemblages × `inner` × points.

        `inner` holds orders or methods. `sizes` is None unless all assemblages share their sizes.
        """
        warn_of_missing_estimates(notes_of_missing(columns), self.name)
        if sizes is None:
            return self.wrap_points(columns, inner, n[:, 0])
        return self.wrap(columns, inner, pd.Index(sizes, name="n"))

    def name(self, row: int) -> str:
        """What a message calls one assemblage."""
        return "the whole table" if self.index is None else show(self.index[row])

    def align(self, name: str, value: object, needed: Array, fill: float) -> Array:
        """An option's value for each assemblage. Those not `needed` may lack one."""
        if isinstance(value, xr.DataArray) and is_chunked(value) and not needed.any():
            return np.full(len(needed), fill, float)
        value = labelled(name, value)
        if not isinstance(value, pd.Series):
            return np.full(len(needed), value)
        positions = self.positions(name, value.index, needed)
        # The position −1, of an assemblage that the option lacks, picks the appended NaN.
        values = np.append(value.to_numpy(float, na_value=np.nan), np.nan)[positions]
        lacking = np.isnan(values)
        if self.index is not None and (lacking & needed).any():
            raise TableError(
                f"{name} has no value for {listing(self.index[lacking & needed])}.\n"
                f"Its labels are {listing(value.index)}."
            )
        return np.where(lacking, fill, values)

    def positions(self, name: str, given: pd.Index[Any], needed: Array) -> Array:
        """Where each assemblage is among the labels of an option, or −1."""
        if not given.is_unique:
            repeated = given[given.duplicated()].unique()
            raise TableError(f"{name} has several values for {listing(repeated)}.")
        given, own = self.comparable(name, given, needed)
        return np.asarray(given.get_indexer(own))

    def comparable(
        self, name: str, given: pd.Index[Any], needed: Array
    ) -> tuple[pd.Index[Any], pd.Index[Any]]:
        """An option's labels and those of the assemblages, with the same levels."""
        given = self.with_samples_named(name, given, needed)
        return given, self._labels_like(name, given, needed)

    def with_samples_named(self, name: str, given: pd.Index[Any], needed: Array) -> pd.Index[Any]:
        """An option's labels, with the level that holds the samples renamed to `sample_key`.

        Tables and metadata often have different names for it, such as "sample" and "sample-id".
        The labels come back unchanged if no level, or more than one, could hold the samples.
        """
        index, key = self.index, self.sample_key
        if index is None or key is None or key in given.names:
            return given
        others = [level for level in given.names if level is not None and level not in index.names]
        if len(others) != 1:
            return given
        [level] = others
        if not is_sample(level):
            labels, samples = _level_named(given, level), _level_named(index, key)[needed]
            if are_numbers(labels):  # Sites 1, 2, 3 would match samples 1, 2, 3 by chance.
                return given
            if len(samples) and not samples.isin(labels).any():
                return given
            if not is_sample(key):
                warn(
                    say(
                        "The labels {} of {} were matched to {}. If they are the same thing, "
                        "give them the same name.",
                        show(level),
                        Option(name),
                        show(key),
                    )
                )
        return given.set_names([key if each == level else each for each in given.names])

    def _labels_like(self, name: str, given: pd.Index[Any], needed: Array) -> pd.Index[Any]:
        """The assemblages' labels, in those of their levels that `given` has."""
        index = self.index
        if index is None:
            raise refusal(
                "{} is labelled, but the whole table is one assemblage.\nGive one number, "
                "or tell the assemblages apart with {by}.",
                name,
            )
        if None not in given.names and set(given.names) <= set(index.names):
            levels = [_level_named(index, level) for level in given.names]
            return levels[0] if len(levels) == 1 else pd.MultiIndex.from_arrays(levels)
        if not any(given.names) or not any(index.names):  # Without names, the labels must decide.
            if given.nlevels == index.nlevels:
                return index
            levels = [index.get_level_values(i) for i in range(index.nlevels)]
            covered = [level for level in levels if level[needed].isin(list(given)).all()]
            if len(covered) == 1 or not needed.any():
                return covered[0]
        raise TableError(
            f"{name} is labelled by {listing(given.names)}, but the assemblages by "
            f"{listing(index.names)}.\nGive it an index with one or more of those names."
        )


@dataclass(frozen=True)
class FrameLabels(Labels):
    """Builds a DataFrame."""

    as_index: bool = True
    """Whether the labels are the result's index, or else its first columns, as in `groupby`."""

    def of_groups(self, index: pd.Index[Any] | None, compared: Sequence[bool]) -> Labels:
        return FrameLabels(index, self.as_index)

    def of_pairs(self, index: pd.Index[Any]) -> Labels:
        return FrameLabels(index, self.as_index)

    def extended(self, index: pd.Index[Any] | None, keys: Sequence[pd.Index[Any]]) -> Labels:
        return replace(self, index=index)

    def wrap(self, columns: Mapping[str, Array], *inner: pd.Index[Any]) -> Any:
        if not inner:
            return self._frame(columns, slice(None), [])
        shape = next(iter(columns.values())).shape
        rows, *positions = np.indices(shape).reshape(len(shape), -1)
        return self._frame(columns, rows, list(zip(inner, positions, strict=True)))

    def wrap_points(self, columns: Mapping[str, Array], orders: pd.Index[Any], n: Array) -> Any:
        is_new_size = np.diff(n, prepend=-1) > 0  # A small assemblage repeats some sizes.
        is_kept = is_new_size[:, None].repeat(len(orders), axis=1)
        rows, order_codes, points = np.nonzero(is_kept)
        sizes, size_codes = np.unique(n[rows, points], return_inverse=True)
        inner = [(orders, order_codes), (pd.Index(sizes, name="n"), size_codes)]
        return self._frame({name: values[is_kept] for name, values in columns.items()}, rows, inner)

    def wrap_cells(
        self, columns: Mapping[str, Array], rows: Array, inner: pd.Index[Any], codes: Array
    ) -> Any:
        frame = self._frame(columns, rows, [(inner, codes)])
        return frame.astype({name: str for name in columns if columns[name].dtype == object})

    def _frame(
        self, columns: Mapping[str, Array], rows: Any, inner: list[tuple[pd.Index[Any], Array]]
    ) -> pd.DataFrame:
        """`rows` picks each row's assemblage. `inner` has each further level, with its codes."""
        taken = [labels.name for labels, _ in inner]
        if not self.as_index:
            taken += list(columns)
        index = self.index
        if index is not None and set(taken) & set(index.names):
            index = index.set_names([free_name(name, taken) for name in index.names])
        if inner:
            index = index_of(inner if index is None else [(index, rows), *inner])
        elif index is None:
            index = pd.Index(["all"], dtype=str)
        data = {
            name: _notes_as_text(values.ravel()) if name == "note" else values.ravel()
            for name, values in columns.items()
        }
        if not self.as_index:
            return pd.DataFrame(data, index=index).reset_index()
        return pd.DataFrame(data, index=with_blanks_in_levels(index))


@dataclass(frozen=True)
class DatasetLabels(Labels):
    """Builds a Dataset."""

    sizes: Mapping[Hashable, int]
    """The dimensions that the assemblages lie along."""
    coords: xr.Dataset

    def of_groups(self, index: pd.Index[Any] | None, compared: Sequence[bool]) -> Labels:
        dropped = [
            dim for dim, is_compared in zip(self.sizes, compared, strict=True) if is_compared
        ]
        sizes = {dim: size for dim, size in self.sizes.items() if dim not in dropped}
        return DatasetLabels(index, sizes, self.coords.drop_dims(dropped, errors="ignore"))

    def of_pairs(self, index: pd.Index[Any]) -> Labels:
        sizes, coords = self._renamed_to_avoid(["a", "b", "pair"])
        n_groups = max(prod(sizes.values()), 1)
        pairs = index[: len(index) // n_groups]  # Every group has the same pairs as the first.
        sides = _side_coords(pairs, "a") | _side_coords(pairs, "b")
        coords = coords.assign_coords({name: ("pair", values) for name, values in sides.items()})
        return DatasetLabels(index, {**sizes, "pair": len(pairs)}, coords)

    def extended(self, index: pd.Index[Any] | None, keys: Sequence[pd.Index[Any]]) -> Labels:
        labels = dict(zip(self.sizes, keys, strict=True))
        longer = {dim: each for dim, each in labels.items() if len(each) > self.sizes[dim]}
        sizes = {dim: len(each) for dim, each in labels.items()}
        return replace(self, index=index, sizes=sizes, coords=self.coords.reindex(longer))

    def _renamed_to_avoid(
        self, taken: Collection[Hashable]
    ) -> tuple[dict[Hashable, int], xr.Dataset]:
        """The sizes and the coordinates, with new names for those that are `taken`."""
        renamed = {name: free_name(name, taken) for name in self.coords.coords if name in taken}
        sizes = {free_name(dim, taken): size for dim, size in self.sizes.items()}
        return sizes, self.coords.rename(renamed)

    def wrap_points(self, columns: Mapping[str, Array], orders: pd.Index[Any], n: Array) -> Any:
        n_of_each_order = np.broadcast_to(n[:, None], columns["note"].shape)
        points = pd.RangeIndex(n.shape[1], name="point")
        result = self.wrap({**columns, "n": n_of_each_order}, orders, points)
        return result.assign_coords(n=result["n"].isel({orders.name: 0}, drop=True).copy())

    def wrap_cells(
        self, columns: Mapping[str, Array], rows: Array, inner: pd.Index[Any], codes: Array
    ) -> Any:
        """The whole grid, whose shape dask can know in advance. Its other cells are blank."""
        shape = (prod(self.sizes.values()), len(inner))
        memory.require(8 * len(columns) * prod(shape), f"{prod(shape):,} cells", "Compare fewer.")
        grids = {}
        for name, values in columns.items():
            if name == "note":
                grids[name] = np.zeros(shape, values.dtype)
            elif values.dtype == object:
                grids[name] = np.full(shape, "", object)
            else:
                grids[name] = np.full(shape, np.nan)
            grids[name][rows, codes] = values
        return self.wrap(grids, inner)

    def wrap(self, columns: Mapping[str, Array], *inner: pd.Index[Any]) -> Any:
        inner_sizes = {labels.name: len(labels) for labels in inner}
        has_methods = "method" in inner_sizes
        taken = [*inner_sizes, *columns]
        if has_methods:
            taken.append("estimator")
        sizes, result = self._renamed_to_avoid(taken)
        sizes |= inner_sizes
        result = result.assign_coords({labels.name: labels.to_numpy() for labels in inner})
        if has_methods:  # `sel` takes "method" for an option of its own.
            result = result.assign_coords(estimator=("method", result["method"].to_numpy()))
            result = result.set_xindex("estimator")
        dims, shape = tuple(sizes), tuple(sizes.values())
        variables = {}
        for name, values in columns.items():
            attrs = _flag_attrs() if name == "note" else {}
            variables[name] = (dims, values.reshape(shape), attrs)
        return result.assign(variables)


def _level_named(index: pd.Index[Any], name: Hashable) -> pd.Index[Any]:
    """Look a level up by its name alone. pandas may take a name that is a number for a position."""
    return index.get_level_values(list(index.names).index(name))


def _side_coords(pairs: pd.Index[Any], side: str) -> dict[str, Array]:
    """The coordinates of one side of the pairs.

    netCDF can't hold tuples, so the labels of several keys are joined as text, and each key also
    gets a coordinate of its own.
    """
    labels = pairs.get_level_values(side)
    if not len(labels) or not isinstance(labels[0], tuple):
        return {side: labels.to_numpy()}
    coords = {side: np.array([", ".join(map(str, label)) for label in labels], object)}
    parts = pd.MultiIndex.from_tuples(labels.tolist())
    for i in range(parts.nlevels):
        coords[f"{side}_{i}"] = parts.get_level_values(i).to_numpy()
    return coords


def labelled(name: str, value: object) -> float | pd.Series[Any]:
    """An option that may differ between assemblages, as one number or a Series."""
    if isinstance(value, xr.DataArray) and is_chunked(value):
        value = value.compute(scheduler="synchronous")  # We may be inside a task.
    if isinstance(value, xr.DataArray | np.ndarray) and not value.ndim:
        value = value.item()
    if isinstance(value, Real) and not isinstance(value, bool):
        return float(value)
    if isinstance(value, xr.DataArray):
        return value.to_series()
    if isinstance(value, Mapping | pd.Series):
        return value if isinstance(value, pd.Series) else pd.Series(dict(value))
    raise TypeError(
        f"{name} must be a number, or a Series, dict or DataArray labelled by assemblage, "
        f"not {type(value).__name__}."
    )


def free_name(name: Hashable, taken: Collection[Hashable]) -> Hashable:
    """Add an underscore to a key that is named like a part of the result, such as "method"."""
    return f"{name}_" if name in taken else name


def _notes_as_text(notes: Array) -> Any:
    """Each distinct combination of flags is written out only once."""
    codes, used = compress(notes.astype(np.intp), int(notes.max(initial=0)) + 1)
    texts = [str(Note(flags)) for flags in used.tolist()]
    return pd.Index(texts, dtype=str).array.take(codes)


def _flag_attrs() -> dict[str, Any]:
    """The attributes of a flag variable under the CF conventions."""
    return {
        "flag_masks": np.array([note.value for note in Note], NOTE_DTYPE),
        "flag_meanings": " ".join(map(str, Note)),
    }
