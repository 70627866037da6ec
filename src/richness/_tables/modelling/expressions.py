"""The arithmetic that a formula may hold. It is worked out here, and never run as code."""

from __future__ import annotations

import ast
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from richness._base.problems import TableError, listing, show
from richness._tables import dates

Column: TypeAlias = "pd.Series[Any]"
Columns: TypeAlias = "Mapping[str, pd.Series[Any]]"

_FUNCTIONS: dict[str, Callable[[Any], Any]] = {
    "log": np.log,
    "log2": np.log2,
    "log10": np.log10,
    "log1p": np.log1p,
    "sqrt": np.sqrt,
    "exp": np.exp,
    "center": lambda x: x - x.mean(),
    "scale": lambda x: (x - x.mean()) / x.std(),
    "I": np.positive,
}
_OPERATORS: dict[type[ast.AST], Callable[..., Any]] = {
    ast.Add: np.add,
    ast.Sub: np.subtract,
    ast.Mult: np.multiply,
    ast.Div: np.divide,
    ast.Pow: np.power,
    ast.USub: np.negative,
}
_REFERENCE = ("Treatment", "contr.treatment")


@dataclass(frozen=True)
class Expression:
    """One factor of a formula, such as ``log(area)``."""

    text: str
    tree: ast.expr
    names: dict[str, str]
    """Each variable's name, under the one that it has in the tree."""

    @classmethod
    def named(cls, name: str) -> Expression:
        return cls(name, ast.Name(name), {name: name})

    @classmethod
    def parse(cls, text: str) -> Expression:
        quoted = {f"_quoted{i}": name for i, name in enumerate(re.findall("`([^`]*)`", text))}
        aliases = iter(quoted)
        tree = ast.parse(re.sub("`[^`]*`", lambda _: next(aliases), text), mode="eval").body
        found = _names(tree.args[0] if _is_category(tree) else tree)  # type: ignore[attr-defined]
        if not found:
            raise ValueError(
                f"A formula can't hold {show(text)}. It takes names, + - * / and ** inside "
                f'I(), C(name) or C(name, "reference"), and {", ".join([*_FUNCTIONS][:-1])}.\n'
                "Put a name that has spaces or signs between backticks."
            )
        return cls(text, tree, {name: quoted.get(name, name) for name in found})

    def value(self, columns: Columns) -> Column:
        """Numbers, or categories."""
        tree: Any = self.tree
        if not _is_category(tree):
            return self._value(tree, columns)  # type: ignore[no-any-return]
        column = self._value(tree.args[0], columns, as_written=True)
        column = column.astype("category").cat.remove_unused_categories()
        levels = column.cat.categories.tolist()
        for wanted in _reference(tree):
            first = [each for each in levels if each == wanted or str(each) == str(wanted)][:1]
            if not first:
                raise TableError(
                    f"{self.text} names {show(wanted)}, but the levels are {listing(levels)}."
                )
            levels = list(dict.fromkeys([*first, *levels]))
        return column.cat.reorder_categories(levels)  # type: ignore[no-any-return]

    def _value(self, node: Any, columns: Columns, as_written: bool = False) -> Any:
        if isinstance(node, ast.Constant):
            return np.float64(node.value)  # type: ignore[arg-type]
        if name := _dotted(node):
            column = columns[self.names[name]]
            return column if as_written else _typed(column)
        operands = [self._value(each, columns) for each in _operands(node)]
        if words := [each.name for each in operands if each.dtype == "category"]:
            raise TableError(f"{self.text} needs numbers, but {show(words[0])} holds categories.")
        is_call = isinstance(node, ast.Call)
        return (_FUNCTIONS[_called(node)] if is_call else _OPERATORS[type(node.op)])(*operands)


def _typed(written: Column) -> Column:
    """Dates become years, so that a slope is a change a year."""
    if len(dates.readings(written)) > 1:
        raise TableError(dates.ambiguity(written))
    column: pd.Series[Any] = dates.as_scale(written)
    if isinstance(column.dtype, pd.PeriodDtype):
        column = pd.Series(pd.PeriodIndex(column).to_timestamp(), column.index)
    if column.dtype == object:
        column = column.infer_objects()
        if pd.api.types.infer_dtype(column) == "date":
            column = pd.Series(pd.DatetimeIndex(column), column.index)
    if column.dtype.kind == "M":
        times = pd.DatetimeIndex(column)
        days = times.day_of_year - 1 + (times - times.normalize()) / pd.Timedelta(days=1)
        return pd.Series(
            times.year + days / (365 + times.is_leap_year), column.index, name=column.name
        )
    if column.dtype.kind == "m":
        return pd.to_timedelta(column).dt.total_seconds() / (365.25 * 86_400)
    if column.dtype.kind in "iuf":
        return column.astype(float)
    return column.astype("category").cat.remove_unused_categories()


def _dotted(node: ast.AST) -> str:
    """A name, which may have dots as R's do."""
    if isinstance(node, ast.Attribute) and (start := _dotted(node.value)):
        return f"{start}.{node.attr}"
    return node.id if isinstance(node, ast.Name) else ""


def _called(node: ast.AST) -> str:
    return _dotted(node.func).removeprefix("np.") if isinstance(node, ast.Call) else ""


def _operands(node: ast.AST) -> list[ast.expr]:
    """None unless it is an operation that is allowed."""
    if isinstance(node, ast.BinOp) and type(node.op) in _OPERATORS:
        return [node.left, node.right]
    if isinstance(node, ast.UnaryOp) and type(node.op) in _OPERATORS:
        return [node.operand]
    if isinstance(node, ast.Call) and _called(node) in _FUNCTIONS and not node.keywords:
        return node.args if len(node.args) == 1 and _names(node.args[0]) else []
    return []


def _names(node: ast.AST) -> list[str] | None:
    """The variables of some arithmetic, or None if it is anything else."""
    if isinstance(node, ast.Constant):
        return [] if type(node.value) in (int, float) and abs(node.value) < 1e300 else None  # type: ignore[arg-type]
    if name := _dotted(node):
        return [name]
    parts = [*map(_names, _operands(node))]
    return None if not parts or None in parts else [name for part in parts for name in part or ()]


def _is_category(node: Any) -> bool:
    return _called(node) in ("C", "factor") and bool(node.args) and None not in _reference(node)


def _reference(call: ast.Call) -> list[object]:
    """What ``C(name, "level")`` or ``C(name, Treatment("level"))`` gives after the name."""
    given: list[Any] = [*call.args[1:], *(each.value for each in call.keywords)]
    if len(given) == 1 and _called(given[0]) in _REFERENCE:
        given = [*given[0].args, *(each.value for each in given[0].keywords)]
    is_one = len(given) == 1 and isinstance(given[0], ast.Constant)
    return [given[0].value] if is_one else [None] * len(given)
