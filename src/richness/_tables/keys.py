"""Turn labels into integer codes, and number their combinations."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from richness._base.problems import TableError
from richness._counts.arrays import Array

ROWS, ENTRIES = 0, 1
"""The axes of a `Table`."""


@dataclass(frozen=True)
class Key:
    """A label for each position along one axis of a table."""

    codes: Array
    """Positions in `labels`."""
    labels: pd.Index[Any]
    axis: int
    compared: bool = False
    """Whether its labels are those that `.shared` compares."""
    is_each_sample: bool = False
    """Whether it stands for ``by="sample"``, whatever name the table has for its samples."""

    def __len__(self) -> int:
        return len(self.labels)

    def take(self, positions: Array) -> Key:
        return replace(self, codes=self.codes[positions])

    def trimmed(self) -> Key:
        """The same key without the labels that no position has."""
        codes, used = compress(self.codes, len(self))
        return replace(self, codes=codes, labels=self.labels[used])


def factorize(values: Any, name: Hashable, axis: int, sort: bool = False) -> Key:
    """Code some labels, sorted or in order of appearance. A blank is a label like any other."""
    if sort and (key := _by_subtraction(values, name, axis)) is not None:
        return key
    try:
        codes, distinct = _in_order_of_appearance(values)
        if sort:  # pandas' own way to sort takes longer than all the rest.
            ranks, distinct = pd.factorize(distinct, sort=True, use_na_sentinel=False)
            codes = ranks.take(codes)
    except TypeError as error:
        raise TableError(
            f"The labels in {name!r} can't be told apart or sorted: {error}."
        ) from None
    return Key(codes, pd.Index(distinct, name=name, tupleize_cols=False), axis)


def _by_subtraction(values: Any, name: Hashable, axis: int) -> Key | None:
    """Code whole numbers that lie close together, such as years, without a hash table.

    The result is None for other values.
    """
    if values.dtype != np.int64 or len(values) < 1024:
        return None
    numbers = np.asarray(values)
    low, high = int(numbers.min()), int(numbers.max())
    if high - low > len(numbers):
        return None
    codes, used = compress(numbers - low, high - low + 1)
    return Key(codes, pd.Index(used + low, name=name), axis)


def _in_order_of_appearance(values: Any) -> tuple[Array, Any]:
    if values.dtype == object:  # To keep blanks, pandas first makes a slow search for them.
        codes, distinct = pd.factorize(values)
        if codes.min(initial=0) >= 0:
            return codes, distinct
    return pd.factorize(values, use_na_sentinel=False)


def positional(labels: pd.Index[Any], axis: int) -> Key:
    """A key that gives each position a code of its own, even if labels repeat."""
    return Key(np.arange(len(labels)), labels, axis)


def compress(codes: Array, size: int) -> tuple[Array, Array]:
    """Renumber `codes`, which are all below `size`, so that no number is left unused.

    Returns the new codes, and the old code that each new one stands for.
    """
    if size > 4 * len(codes) + 1024:
        distinct, numbers = np.unique(codes, return_inverse=True)
        return numbers, distinct
    seen = np.bincount(codes, minlength=size) > 0
    if not seen.all():
        codes = (np.cumsum(seen) - 1).take(codes)
    return codes, np.flatnonzero(seen)


def combinations(keys: Iterable[Key], length: int) -> tuple[Array, list[Array]]:
    """Number the combinations of labels that occur along one axis, in the keys' order.

    Returns each position's combination and, for each key, each combination's code.
    """
    codes, size = np.zeros(length, np.intp), 1
    parts: list[Array] = []
    for key in keys:
        packed = key.codes
        if parts:
            packed = codes * len(key)
            packed += key.codes
        codes, distinct = compress(packed, size * len(key))
        earlier, latest = np.divmod(distinct, max(len(key), 1))
        parts = [*(part[earlier] for part in parts), latest]
        size = len(distinct)
    return codes, parts


def count_distinct(keys: Sequence[Key]) -> int:
    """The number of combinations of labels that occur."""
    _, parts = combinations(keys, len(keys[0].codes))
    return len(parts[0])


def join(keys: Sequence[Key], sort: bool = False) -> Key:
    """One key for the combinations of several, in order of appearance or in the keys' order."""
    if len(keys) == 1:
        return keys[0]
    sorted_codes, parts = combinations(keys, len(keys[0].codes))
    codes, order = pd.factorize(sorted_codes, sort=sort)
    labels = index_of((key.labels, part[order]) for key, part in zip(keys, parts, strict=True))
    return Key(codes, labels, keys[0].axis)


def index_of(parts: Iterable[tuple[pd.Index[Any], Array]]) -> pd.Index[Any]:
    """An index whose levels are the given labels, each taken at the given positions."""
    parts = list(parts)
    if len(parts) == 1:
        labels, positions = parts[0]
        return labels.take(positions)
    levels: list[Any] = []
    codes: list[Any] = []
    for labels, positions in parts:
        for i in range(labels.nlevels):
            level_codes, level = pd.factorize(labels.get_level_values(i))
            levels.append(level)
            codes.append(level_codes[positions])
    names = [name for labels, _ in parts for name in labels.names]
    return pd.MultiIndex(levels=levels, codes=codes, names=names, verify_integrity=False)


def with_blanks_in_levels(index: pd.Index[Any]) -> pd.Index[Any]:
    """The same labels, in the form in which `to_xarray()` gives a blank label its own position.

    A MultiIndex marks a blank with the code −1, which xarray takes for the last label, and so
    overwrites that label's figures. xarray also turns a blank back into −1 if any level is
    categorical. So an index that has blanks gets them in its levels, and no categorical level.
    """
    if not isinstance(index, pd.MultiIndex):
        return index
    has_blank_code = [codes.min(initial=0) < 0 for codes in index.codes]
    if not any(has_blank_code) and not any(level.hasnans for level in index.levels):
        return index
    levels: list[Any] = []
    all_codes: list[Any] = []
    for position in range(index.nlevels):
        codes, level = pd.factorize(index.get_level_values(position))
        if isinstance(level, pd.CategoricalIndex):
            level = level.categories.take(level.codes)
        if (codes < 0).any():
            codes = np.where(codes < 0, len(level), codes)
            level = level.insert(len(level), np.nan)
        levels.append(level)
        all_codes.append(codes)
    return pd.MultiIndex(levels=levels, codes=all_codes, names=index.names, verify_integrity=False)


def levels_of(key: Key) -> list[Key]:
    """A sorted key for each level of a key's labels."""
    return [
        factorize(key.labels.get_level_values(i), name, key.axis, sort=True).take(key.codes)
        for i, name in enumerate(key.labels.names)
    ]
