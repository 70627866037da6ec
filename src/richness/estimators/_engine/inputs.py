"""Check plain arrays, and flatten their leading shape."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from math import prod
from typing import Any, TypeVar

import numpy as np
import scipy
from numpy.typing import ArrayLike

from richness._base.problems import TableError, listing
from richness._counts import rules
from richness._counts.arrays import Array, Data, Matrix, sparse_rows, stored
from richness._counts.tally import Assemblages
from richness._counts.totals import row_maxima
from richness.estimators._engine.notes import warn_of_missing_estimates

T = TypeVar("T", bound=tuple[Array, ...])


@dataclass(frozen=True)
class Shape:
    """The leading shape of an input: one assemblage at each position."""

    leading: tuple[int, ...]

    def flatten(self, name: str, value: ArrayLike) -> Array:
        try:
            return np.broadcast_to(np.asarray(value, float), self.leading).ravel()
        except ValueError:
            raise ValueError(
                f"{name} must be a number, or numbers that fit the leading shape {self.leading}."
            ) from None

    def restore(self, result: T) -> T:
        return type(result)(*(f.reshape(self.leading + f.shape[1:])[()] for f in result))

    def report_one(self, result: T, what: str = "assemblages") -> T:
        warn_of_missing_estimates(result[-1], self.name, what)
        return self.restore(result)

    def report(self, results: dict[str, T], what: str = "assemblages") -> dict[str, T]:
        """Warn of what has no estimate, and restore each method's result."""
        warn_of_missing_estimates(
            np.column_stack([result[-1] for result in results.values()]), self.name, what
        )
        return {name: self.restore(result) for name, result in results.items()}

    def position(self, row: int, *more: int) -> str:
        return str([*map(int, np.unravel_index(row, self.leading)), *more])

    def name(self, row: int) -> str:
        return self.position(row) if self.leading else "the only one"


def kind(takes: Sequence[Data], units: object) -> Data:
    """Arrays are incidence data if they come with `units`."""
    if units is None and "abundance" not in takes:
        raise ValueError("Incidence methods need units, the number of samples.")
    return "abundance" if units is None else "incidence"


def read(counts: Any, units: ArrayLike | None) -> tuple[Assemblages, Shape]:
    """Validated assemblages from counts with species on the last axis."""
    totals, shape = _as_matrix(counts)
    suspects = rules.extremes(totals)
    for rule in rules.COUNT_RULES:
        if rule.broken(suspects).any():
            if rule is rules.NO_BLANKS:
                rule = rule._replace(advice="Put 0 where a species was not found.")
            raise rules.violation(rule, totals, shape.position)
    rules.check_total(totals, suspects.max())
    if units is None:
        return Assemblages(totals), shape
    n = whole_units(shape.flatten("units", units))
    beyond = row_maxima(totals) > n
    if beyond.any():
        row = int(beyond.argmax())
        rule = rules.at_most(n[row])
        raise rules.violation(rule, totals[[row]], lambda _, column: shape.position(row, column))
    return Assemblages(totals, n), shape


@dataclass(frozen=True)
class TwoSides:
    """The assemblages of `x` and then those of `y`. Their leading shapes broadcast into pairs."""

    both: Assemblages
    shapes: tuple[Shape, Shape]

    @property
    def shape(self) -> Shape:
        return Shape(np.broadcast_shapes(*(each.leading for each in self.shapes)))

    def rows(self) -> tuple[Array, Array]:
        """The two assemblages of each pair."""
        a, b = (np.arange(prod(each.leading)).reshape(each.leading) for each in self.shapes)
        first, second = np.broadcast_arrays(a, b + a.size)
        return first.ravel(), second.ravel()

    def flatten(self, name: str, value: Any) -> Array:
        given = zip(self.shapes, _each_side(name, value), strict=True)
        return np.concatenate([shape.flatten(name, each) for shape, each in given])


def read_sides(x: ArrayLike, y: ArrayLike, units: Any, matched: bool = True) -> TwoSides:
    """If the species are to be `matched`, both sides must list the same ones."""
    labels = [getattr(side, "axes", [None])[-1] if matched else None for side in (x, y)]
    if labels[0] is not None and labels[1] is not None and not labels[0].equals(labels[1]):
        raise TableError(
            "x and y label their species differently, and these functions match them by position."
            "\nAlign them first, or use an accessor, which matches by label."
        )
    sides, shapes = zip(*map(read, (x, y), _each_side("units", units)), strict=True)
    widths = [side.totals.shape[1] for side in sides]
    if matched and widths[0] != widths[1]:
        raise TableError(f"x has {widths[0]} species and y has {widths[1]}. They must line up.")
    totals = [sparse_rows(side.totals, np.arange(side.totals.shape[0])) for side in sides]
    totals = [
        scipy.sparse.csr_array((t.data, t.indices, t.indptr), (t.shape[0], max(widths)))
        for t in totals
    ]
    both = Assemblages(
        scipy.sparse.csr_array(scipy.sparse.vstack(totals, format="csr")),
        None if units is None else np.concatenate([side.units for side in sides]),
    )
    return TwoSides(both, shapes)


def _each_side(name: str, value: Any) -> tuple[Any, Any]:
    if not isinstance(value, tuple | list):
        return value, value
    if len(value) != 2:
        raise ValueError(f"{name} must be one value or array for both sides, or a tuple of two.")
    return value[0], value[1]


def whole_units(units: Array) -> Array:
    wrong = np.logical_or.reduce([rule.broken(units) for rule in rules.COUNT_RULES])
    if wrong.any():
        raise TableError(
            f"units is a number of samples, so it can't be {listing(np.unique(units[wrong]))}."
        )
    return units.astype(np.int64)


def _as_matrix(counts: Any) -> tuple[Matrix, Shape]:
    if hasattr(counts, "tocsr"):
        leading = counts.shape[:-1]
        matrix = scipy.sparse.csr_array(counts.reshape(int(np.prod(leading)), counts.shape[-1]))
        if not matrix.has_canonical_format:
            matrix = matrix.astype(np.result_type(stored(matrix), np.int64))
            matrix.sum_duplicates()
        return matrix, Shape(leading)
    array = np.ma.filled(counts.astype(float), np.nan) if np.ma.is_masked(counts) else counts
    try:
        array = np.asarray(array)
        if array.dtype.kind not in "biuf":
            array = array.astype(str).astype(float)
    except ValueError as error:
        raise TableError(f"Counts must be a rectangular array of numbers: {error}") from None
    if array.ndim == 0:
        raise TableError("Counts need a last axis with one value for each species.")
    leading = array.shape[:-1]
    return array.reshape(int(np.prod(leading)), array.shape[-1]), Shape(leading)
