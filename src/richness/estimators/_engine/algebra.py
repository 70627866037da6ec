"""Arithmetic for formulas that are differentiated by the complex step.

A formula's derivative is the imaginary part of its value at x + i·h, divided by h. So every
function here accepts complex numbers, chooses its branch by the real part alone, and keeps the
imaginary part of the branch that it chose.
"""

from __future__ import annotations

from typing import Any, TypeAlias

import numpy as np

Value: TypeAlias = Any
"""A real or complex array, or a number."""
COMPLEX_STEP = 1e-30
"""h, the imaginary perturbation that is added to a symbol."""


def is_zero(x: Value) -> Value:
    return np.real(x) == 0


def ratio(numerator: Value, denominator: Value) -> Value:
    """A quotient that is 0 where the denominator is 0."""
    zero = is_zero(denominator)
    return np.where(zero, 0, numerator / np.where(zero, 1, denominator))


def positive(x: Value) -> Value:
    """The papers' x⁺: max(x, 0)."""
    return np.where(np.real(x) > 0, x, 0)


def at_least(x: Value, bound: Value) -> Value:
    return np.where(np.real(x) >= np.real(bound), x, bound)


def at_most(x: Value, bound: Value) -> Value:
    return np.where(np.real(x) <= np.real(bound), x, bound)


def within(x: Value, low: Value, high: Value) -> Value:
    return at_most(at_least(x, low), high)


def log1p(x: Value) -> Value:
    """log(1 + x). NumPy's own function loses the digits of a small complex number."""
    if not np.iscomplexobj(x):
        return np.log1p(x)
    real = np.real(x)
    return np.log1p(real) + (x - real) / (1 + real)
