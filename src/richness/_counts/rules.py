"""What a cell may hold. The pandera schemas and the array functions share these rules."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from richness._base.messages import say
from richness._base.problems import SHOWN, TableError, first_few, refusal, show
from richness._counts.arrays import Array, Matrix, cell_blocks, stored, stored_rows
from richness._counts.threads import in_threads

LARGEST_COUNT = 10**15
"""Whole numbers up to here are exact in float64."""


class Rule(NamedTuple):
    """A condition on every cell, with the two halves of the message for cells that break it."""

    name: str
    broken: Callable[[Array], Array]
    """Marks the cells that break the rule."""
    cause: str
    advice: str


def _on_numbers(broken: Callable[[Array], Array]) -> Callable[[Array], Array]:
    """Make a test pass over object arrays. They hold text, which only `NUMBERS` reports."""

    def broken_numbers(cells: Array) -> Array:
        if cells.dtype == object:
            return np.zeros(cells.shape, bool)
        return broken(cells)

    return broken_numbers


def _is_text(cells: Array) -> Array:
    if cells.dtype != object:
        return np.zeros(cells.shape, bool)
    is_text = np.frompyfunc(lambda cell: isinstance(cell, str), nin=1, nout=1)
    return np.asarray(is_text(cells), bool)


NUMBERS = Rule(
    "numbers",
    _is_text,
    "Counts must be numbers",
    say("Correct these cells, or leave out with {ignore} any column that holds no counts."),
)
NO_BLANKS = Rule(
    "no_blanks",
    _on_numbers(np.isnan),
    "Counts must not be blank",
    say(
        "Fill them in, or declare {missing:absent} if a blank means that the species was not found."
    ),
)
FINITE = Rule(
    "finite",
    _on_numbers(lambda cells: np.abs(cells.astype(float)) > LARGEST_COUNT),
    "Counts must be finite, and at most 10^15",
    "Correct these cells.",
)
NOT_NEGATIVE = Rule(
    "not_negative",
    _on_numbers(lambda cells: cells < 0),
    "Counts can't be negative",
    "Correct these cells. If the value is a code for 'not recorded', make it a blank.",
)
WHOLE = Rule(
    "whole",
    _on_numbers(lambda cells: np.floor(cells) < cells),
    "Counts must be whole numbers, but these look like proportions, cover or normalized values",
    "Use the raw counts, or an incidence method such as chao2, where any value above zero "
    "is a detection. Proportions p have only observed figures: (p > 0).sum() species, and the "
    "Hill numbers 1 / (p**p).prod() and 1 / (p**2).sum().",
)

DETECTION_RULES = (NUMBERS, NO_BLANKS, FINITE, NOT_NEGATIVE)
COUNT_RULES = (*DETECTION_RULES, WHOLE)


def at_most(units: int) -> Rule:
    """Make the rule for the incidence frequencies of `units` samples."""
    return Rule(
        "within_units",
        _on_numbers(lambda cells: cells.astype(float) > units),
        f"A species can't be in more than all {units:,} samples",
        say(
            "Check {units}. If these are counts of individuals, use an abundance method such as "
            "chao1."
        ),
    )


def extremes(matrix: Matrix) -> Array:
    """Pick the few cells that decide whether a matrix keeps the rules.

    If any cell breaks a rule, so does one of these. Unless there is text or a blank, the largest
    cell is among them.
    """
    cells = stored(matrix)
    if cells.size == 0:
        return np.zeros(1)
    if cells.dtype == object:
        return cells[_is_text(cells)][:1]
    if cells.dtype.kind in "iu":
        # Read as unsigned, a negative number is the largest of all: one pass finds either.
        unsigned = cells.view(cells.dtype.str.replace("i", "u"))
        largest = max(in_threads(np.max, cell_blocks(unsigned, 2**21)))
        if largest <= np.iinfo(cells.dtype).max:
            return np.array([largest], float)
    found = [cells.min(), cells.max()]  # Both are NaN if any cell is.
    if cells.dtype.kind == "f":
        found.extend(_first_fraction(cells))
    return np.array(found, float)


def _first_fraction(cells: Array) -> Array:
    """Return the first cell that is no whole number in an array, which is empty if all are."""
    for block in cell_blocks(cells):
        broken = WHOLE.broken(block)
        if broken.any():
            return np.asarray(block[broken][:1])
    return np.empty(0)


def violation(
    rule: Rule,
    matrix: Matrix,
    where: Callable[[int, int], str],
    advise: Callable[[Array, Array], str | None] | None = None,
) -> TableError:
    """Make the error for a broken rule. `where` puts a row and a column into the user's words.

    `advise` takes the offending cells' rows and columns. If it returns advice, that replaces the
    rule's own.
    """
    broken = rule.broken(stored(matrix))
    rows: Array
    columns: Array
    if isinstance(matrix, np.ndarray):
        rows, columns = np.nonzero(broken)
    else:
        rows, columns = stored_rows(matrix)[broken], matrix.indices[broken]
    advice = advise(rows, columns) if advise else None
    cells = (
        f"{show(matrix[row, column])} at {where(int(row), int(column))}"
        for row, column in zip(rows[:SHOWN], columns[:SHOWN], strict=True)
    )
    return refusal(
        "{}: {}.\n{}", rule.cause, first_few(cells, len(rows), "; "), advice or rule.advice
    )


def check_total(matrix: Matrix, largest: float) -> None:
    """Refuse cells whose sum would wrap around in int64."""
    cells = stored(matrix)
    if largest * cells.size >= 2**63 and cells.sum(dtype=float) >= 2**63:
        raise TableError("The counts add up to more than 2^63. Check that they are raw counts.")
