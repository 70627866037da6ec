"""Check the orders, sizes and coverages that a user asks for."""

from __future__ import annotations

from collections.abc import Iterable
from numbers import Real
from typing import Any, TypeAlias

import numpy as np

from richness._counts.arrays import Array
from richness._counts.rules import LARGEST_COUNT
from richness.estimators._engine.options import check_share

HIGHEST_ORDER = 100
Orders: TypeAlias = "float | Iterable[float]"
Sizes: TypeAlias = "float | Iterable[float]"


def _listed(values: Any) -> list[Any]:
    if isinstance(values, Iterable) and not isinstance(values, str):
        return list(values)
    return [values]


def _is_number(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)


def check_orders(order: Orders) -> list[float]:
    """Return the distinct orders, as integers if all are whole."""
    orders = _listed(order)
    if not orders or not all(_is_number(each) and 0 <= each <= HIGHEST_ORDER for each in orders):
        raise ValueError(
            f"order must be a number from 0 to {HIGHEST_ORDER}, or a list of them, not {order!r}. "
            "0 is richness, 1 Shannon diversity and 2 Simpson diversity."
        )
    number_type = int if all(each % 1 == 0 for each in orders) else float
    return list(dict.fromkeys(number_type(each) for each in orders))


def check_sizes(name: str, sizes: Sizes) -> Array:
    """Return the distinct sizes in rising order, as integers if all are whole."""
    listed = _listed(sizes)
    wrong = [each for each in listed if not (_is_number(each) and 1 <= each <= LARGEST_COUNT)]
    if wrong or not listed:
        shown = wrong[0] if wrong else listed
        raise ValueError(
            f"{name} counts individuals or samples, from 1 to 10^15, so it can't be {shown!r}."
        )
    values = np.unique(np.array(listed, float))
    return values if (values % 1).any() else values.astype(np.int64)


def check_standard(n: float | None, coverage: float | None) -> Array | None:
    """Check the size or the coverage to standardize to. Return `n` as an array of one, or None."""
    if n is not None and coverage is not None:
        raise ValueError("Give n= or coverage=, not both.")
    if coverage is not None:
        check_share("coverage", coverage)
    return None if n is None else check_sizes("n", [n])


def check_coverage(coverage: float | None) -> None:
    """Check a coverage that may also be 1, which asks for the asymptotes."""
    if coverage is not None and not (_is_number(coverage) and coverage == 1):
        check_share("coverage", coverage)
