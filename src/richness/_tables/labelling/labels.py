"""Put the assemblages' labels on results, and find labelled options by them."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Collection, Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from math import prod
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from richness._base.problems import TableError, listing, refusal, show
from richness._counts.arrays import Array
from richness._tables.chunked import is_chunked
from richness._tables.keys import compress, index_of, with_blanks_in_levels
from richness.estimators import Note
from richness.estimators._engine.notes import NOTE_DTYPE, warn_of_missing_estimates


@dataclass(frozen=True)
class Labels(ABC):
    index: pd.Index[Any] | None
    """One label for each assemblage, or None if the whole table is the only one."""

    @abstractmethod
    def wrap(self, columns: Mapping[str, Array], *inner: pd.Index[Any]) -> Any:
        """Label columns whose first axis is the assemblages, and whose others are `inner`."""

    @abstractmethod
    def wrap_points(self, columns: Mapping[str, Array], orders: pd.Index[Any], n: Array) -> Any:
        """The same for assemblages × orders × points, where each has sizes `n` of its own."""

    @abstractmethod
    def of_groups(self, index: pd.Index[Any] | None, compared: Sequence[bool]) -> Labels:
        """The labels of the groups that remain without the keys that are `compared`."""

    @abstractmethod
    def of_pairs(self, index: pd.Index[Any]) -> Labels:
        """From the labels of groups, those of their pairs: `index` adds the levels a and b."""

    def report(self, result: Any, what: str = "assemblages", *inner: pd.Index[Any]) -> Any:
        """Label a named tuple of columns, and warn of the rows that have no estimate."""
        warn_of_missing_estimates(result.note, self.name, what)
        return self.wrap(result._asdict(), *inner)

    def report_methods(
        self, results: Mapping[str, Any], what: str = "assemblages", level: str = "method"
    ) -> Any:
        """The same for several methods' results, side by side."""
        names = next(iter(results.values()))._fields
        stacked = (np.stack(field, axis=-1) for field in zip(*results.values(), strict=True))
        columns = dict(zip(names, stacked, strict=True))
        warn_of_missing_estimates(columns["note"], self.name, what)
        return self.wrap(columns, pd.Index(list(results), name=level))

    def report_curves(
        self, columns: dict[str, Array], n: Array, inner: pd.Index[Any], sizes: Array | None
    ) -> Any:
        """For assemblages × orders or methods × points."""
        warn_of_missing_estimates(columns["note"], self.name)
        if sizes is None:
            return self.wrap_points(columns, inner, n[:, 0])
        return self.wrap(columns, inner, pd.Index(sizes, name="n"))

    def name(self, row: int) -> str:
        return "the whole table" if self.index is None else show(self.index[row])

    def align(self, name: str, value: object, needed: Array, fill: float) -> Array:
        """An option's value for each assemblage. Those not `needed` may lack one."""
        if isinstance(value, xr.DataArray) and is_chunked(value) and not needed.any():
            return np.full(len(needed), fill, float)
        value = labelled(name, value)
        if not isinstance(value, pd.Series):
            return np.full(len(needed), value)
        positions = self.positions(name, value.index, needed)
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
        return np.asarray(given.get_indexer(self._labels_like(name, given, needed)))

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
            levels = [index.get_level_values(list(index.names).index(n)) for n in given.names]
            return levels[0] if len(levels) == 1 else pd.MultiIndex.from_arrays(levels)
        if not any(given.names) or not any(index.names):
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
    as_index: bool = True

    def of_groups(self, index: pd.Index[Any] | None, compared: Sequence[bool]) -> Labels:
        return replace(self, index=index)

    def of_pairs(self, index: pd.Index[Any]) -> Labels:
        return replace(self, index=index)

    def wrap(self, columns: Mapping[str, Array], *inner: pd.Index[Any]) -> Any:
        if not inner:
            return self._frame(columns, slice(None), [])
        rows, *positions = np.indices(next(iter(columns.values())).shape).reshape(
            len(inner) + 1, -1
        )
        return self._frame(columns, rows, list(zip(inner, positions, strict=True)))

    def wrap_points(self, columns: Mapping[str, Array], orders: pd.Index[Any], n: Array) -> Any:
        new = (np.diff(n, prepend=-1) > 0)[:, None].repeat(len(orders), axis=1)
        rows, order, point = np.nonzero(new)
        sizes, size = np.unique(n[rows, point], return_inverse=True)
        inner = [(orders, order), (pd.Index(sizes, name="n"), size)]
        return self._frame({name: values[new] for name, values in columns.items()}, rows, inner)

    def _frame(
        self, columns: Mapping[str, Array], rows: Any, inner: list[tuple[pd.Index[Any], Array]]
    ) -> pd.DataFrame:
        taken = [*(labels.name for labels, _ in inner), *([] if self.as_index else columns)]
        index = self.index
        if index is not None and set(taken) & set(index.names):
            index = index.set_names([free_name(name, taken) for name in index.names])
        if inner:
            index = index_of(inner if index is None else [(index, rows), *inner])
        elif index is None:
            index = pd.Index(["all"], dtype=str)
        data = {
            name: _spelled(values.ravel()) if name == "note" else values.ravel()
            for name, values in columns.items()
        }
        if not self.as_index:
            return pd.DataFrame(data, index=index).reset_index()
        return pd.DataFrame(data, index=with_blanks_in_levels(index))


@dataclass(frozen=True)
class DatasetLabels(Labels):
    sizes: Mapping[Hashable, int]
    coords: xr.Dataset

    def of_groups(self, index: pd.Index[Any] | None, compared: Sequence[bool]) -> Labels:
        gone = [dim for dim, is_gone in zip(self.sizes, compared, strict=True) if is_gone]
        sizes = {dim: size for dim, size in self.sizes.items() if dim not in gone}
        return DatasetLabels(index, sizes, self.coords.drop_dims(gone, errors="ignore"))

    def of_pairs(self, index: pd.Index[Any]) -> Labels:
        sizes, coords = self._giving_way(["a", "b", "pair"])
        each = index[: len(index) // max(prod(sizes.values()), 1)]
        sides = {
            name: ("pair", values)
            for side in "ab"
            for name, values in _side_coords(side, each.get_level_values(side)).items()
        }
        return DatasetLabels(index, {**sizes, "pair": len(each)}, coords.assign_coords(sides))

    def _giving_way(self, taken: Collection[Hashable]) -> tuple[dict[Hashable, int], xr.Dataset]:
        renamed = {name: free_name(name, taken) for name in self.coords.coords if name in taken}
        sizes = {free_name(dim, taken): size for dim, size in self.sizes.items()}
        return sizes, self.coords.rename(renamed)

    def wrap_points(self, columns: Mapping[str, Array], orders: pd.Index[Any], n: Array) -> Any:
        every = np.broadcast_to(n[:, None], columns["note"].shape)
        result = self.wrap({**columns, "n": every}, orders, pd.RangeIndex(n.shape[1], name="point"))
        return result.assign_coords(n=result["n"].isel({orders.name: 0}, drop=True).copy())

    def wrap(self, columns: Mapping[str, Array], *inner: pd.Index[Any]) -> Any:
        extra = {labels.name: len(labels) for labels in inner}
        sizes, result = self._giving_way([*extra, *columns, *["estimator"] * ("method" in extra)])
        sizes |= extra
        result = result.assign_coords({labels.name: labels.to_numpy() for labels in inner})
        if "method" in extra:  # `sel` takes "method" for an option of its own.
            result = result.assign_coords(estimator=("method", result["method"].to_numpy()))
            result = result.set_xindex("estimator")
        shape = tuple(sizes.values())
        return result.assign(
            {
                name: (tuple(sizes), values.reshape(shape), _flag_attrs() if name == "note" else {})
                for name, values in columns.items()
            }
        )


def _side_coords(side: str, labels: pd.Index[Any]) -> dict[str, Array]:
    """netCDF can't hold tuples, so several keys' labels become text, and a coordinate each."""
    if not len(labels) or not isinstance(labels[0], tuple):
        return {side: labels.to_numpy()}
    parts = pd.MultiIndex.from_tuples(labels.tolist())
    each = {f"{side}_{i}": parts.get_level_values(i).to_numpy() for i in range(parts.nlevels)}
    return {side: np.array([", ".join(map(str, label)) for label in labels], object), **each}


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
    """A key named like a part of the result, such as "method", gives way."""
    return f"{name}_" if name in taken else name


def _spelled(notes: Array) -> Any:
    codes, used = compress(notes.astype(np.intp), int(notes.max(initial=0)) + 1)
    texts = [str(Note(flags)) for flags in used.tolist()]
    return pd.Index(texts, dtype=str).array.take(codes)


def _flag_attrs() -> dict[str, Any]:
    """The attributes of a flag variable under the CF conventions."""
    return {
        "flag_masks": np.array([note.value for note in Note], NOTE_DTYPE),
        "flag_meanings": " ".join(map(str, Note)),
    }
