"""Check the arguments of the array functions, and flatten their leading shape."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from math import prod
from typing import Any, NamedTuple, TypeVar, cast

import numpy as np
import scipy
from numpy.typing import ArrayLike

from richness._base.problems import TableError, listing
from richness._counts import rules
from richness._counts.arrays import Array, Data, Matrix, Sparse, sparse_rows, stored
from richness._counts.tally import Assemblages
from richness._counts.totals import row_maxima
from richness.estimators._engine.notes import notes_of_missing, warn_of_missing_estimates

T = TypeVar("T", bound=tuple[Array, ...])


@dataclass(frozen=True)
class Shape:
    """The leading shape of an input: one assemblage at each position."""

    leading: tuple[int, ...]

    def flatten(self, name: str, value: ArrayLike) -> Array:
        """One number for each assemblage, from the `value` of the argument called `name`."""
        try:
            return np.broadcast_to(np.asarray(value, float), self.leading).ravel()
        except ValueError:
            raise ValueError(
                f"{name} must be a number, or numbers that fit the leading shape {self.leading}."
            ) from None

    def restore(self, result: T) -> T:
        """Give each field of a result the leading shape. With none, a field becomes a scalar."""
        fields = (field.reshape(self.leading + field.shape[1:])[()] for field in result)
        return type(result)(*fields)

    def report_one(self, result: T, what: str = "assemblages") -> T:
        """Warn of missing estimates, and `restore` a result."""
        columns = cast(NamedTuple, result)._asdict()
        warn_of_missing_estimates(notes_of_missing(columns), self.name, what)
        return self.restore(result)

    def report(self, results: dict[str, T], what: str = "assemblages") -> dict[str, T]:
        """Do as `report_one` for each method's result, with one warning for them all."""
        notes = np.column_stack([result[-1] for result in results.values()])
        warn_of_missing_estimates(notes, self.name, what)
        return {name: self.restore(result) for name, result in results.items()}

    def position(self, row: int, *more: int) -> str:
        """A row's index in the input, such as ``[2, 0]``, with `more` indices after it."""
        return str([*map(int, np.unravel_index(row, self.leading)), *more])

    def name(self, row: int) -> str:
        """What a warning calls the assemblage of a row."""
        return self.position(row) if self.leading else "the only one"


def kind_of_data(takes: Sequence[Data], units: object) -> Data:
    """Arrays are incidence data if they come with `units`, and otherwise abundance data."""
    if units is not None:
        return "incidence"
    if "abundance" not in takes:
        raise ValueError("Incidence methods need units, the number of samples.")
    return "abundance"


def read(counts: Any, units: ArrayLike | None) -> tuple[Assemblages, Shape]:
    """Validated assemblages from counts with species on the last axis."""
    totals, shape = _as_matrix(counts)
    extremes = rules.extremes(totals)
    for rule in rules.COUNT_RULES:
        if rule.broken(extremes).any():
            if rule is rules.NO_BLANKS:
                rule = rule._replace(advice="Put 0 where a species was not found.")
            raise rules.violation(rule, totals, shape.position)
    rules.check_total(totals, extremes.max())
    if units is None:
        return Assemblages(totals), shape
    n = whole_units(shape.flatten("units", units))
    exceeds_units = row_maxima(totals) > n
    if exceeds_units.any():
        row = int(exceeds_units.argmax())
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
        """For each pair, the rows of its two assemblages in `both`."""
        a, b = (np.arange(prod(each.leading)).reshape(each.leading) for each in self.shapes)
        first, second = np.broadcast_arrays(a, b + a.size)
        return first.ravel(), second.ravel()

    def flatten(self, name: str, value: Any) -> Array:
        """One number for each row of `both`, from the `value` of the argument called `name`."""
        given = zip(self.shapes, _each_side(name, value), strict=True)
        return np.concatenate([shape.flatten(name, each) for shape, each in given])


def read_sides(x: ArrayLike, y: ArrayLike, units: Any, same_species: bool = True) -> TwoSides:
    """Validate both sides of a comparison. With `same_species`, their species must line up."""
    if same_species:
        _check_species_labels(x, y)
    units_x, units_y = _each_side("units", units)
    first, shape_x = read(x, units_x)
    second, shape_y = read(y, units_y)
    width_x, width_y = first.totals.shape[1], second.totals.shape[1]
    if same_species and width_x != width_y:
        raise TableError(f"x has {width_x} species and y has {width_y}. They must line up.")
    sides = first, second
    padded = [_sparse_of_width(side.totals, max(width_x, width_y)) for side in sides]
    both = Assemblages(
        scipy.sparse.csr_array(scipy.sparse.vstack(padded, format="csr")),
        None if units is None else np.concatenate([side.units for side in sides]),
    )
    return TwoSides(both, (shape_x, shape_y))


def _check_species_labels(x: Any, y: Any) -> None:
    """Refuse two pandas objects whose species are labelled differently."""
    if hasattr(x, "axes") and hasattr(y, "axes") and not x.axes[-1].equals(y.axes[-1]):
        raise TableError(
            "x and y label their species differently, and these functions match them by position."
            "\nAlign them first, or use an accessor, which matches by label."
        )


def _sparse_of_width(totals: Matrix, width: int) -> Sparse:
    """The totals as a sparse array, with empty columns added up to `width`."""
    n_rows = totals.shape[0]
    cells = sparse_rows(totals, np.arange(n_rows))
    return scipy.sparse.csr_array((cells.data, cells.indices, cells.indptr), (n_rows, width))


def _each_side(name: str, value: Any) -> tuple[Any, Any]:
    """An argument's value for `x` and for `y`."""
    if not isinstance(value, tuple | list):
        return value, value
    if len(value) != 2:
        raise ValueError(f"{name} must be one value or array for both sides, or a tuple of two.")
    return value[0], value[1]


def whole_units(units: Array) -> Array:
    """Check that numbers of samples are whole, and return them as integers."""
    wrong = np.logical_or.reduce([rule.broken(units) for rule in rules.COUNT_RULES])
    if wrong.any():
        raise TableError(
            f"units is a number of samples, so it can't be {listing(np.unique(units[wrong]))}."
        )
    return units.astype(np.int64)


def _as_matrix(counts: Any) -> tuple[Matrix, Shape]:
    """The counts as assemblages × species, sparse if they came so, and their leading shape."""
    if hasattr(counts, "tocsr"):
        leading = counts.shape[:-1]
        matrix = scipy.sparse.csr_array(counts.reshape(prod(leading), counts.shape[-1]))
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
    return array.reshape(prod(leading), array.shape[-1]), Shape(leading)
