"""Evaluate the arithmetic that a formula may hold, without ever running it as code."""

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
_TREATMENT_FUNCTIONS = ("Treatment", "contr.treatment")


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
        # Names between backticks are no Python, so aliases stand in for them.
        quoted = {f"_quoted{i}": name for i, name in enumerate(re.findall("`([^`]*)`", text))}
        aliases = iter(quoted)
        tree = ast.parse(re.sub("`[^`]*`", lambda _: next(aliases), text), mode="eval").body
        found = _variable_names(tree.args[0] if _is_category(tree) else tree)  # type: ignore[attr-defined]
        functions = ", ".join(name for name in _FUNCTIONS if name != "I")
        if not found:
            raise ValueError(
                f"A formula can't hold {show(text)}. It takes names, + - * / and ** inside "
                f'I(), C(name) or C(name, "reference"), and {functions}.\n'
                "Put a name that has spaces or signs between backticks."
            )
        return cls(text, tree, {name: quoted.get(name, name) for name in found})

    def value(self, columns: Columns) -> Column:
        """The factor's value in each assemblage, as floats or as categories."""
        tree: Any = self.tree
        if not _is_category(tree):
            return self._evaluate(tree, columns)  # type: ignore[no-any-return]
        column = self._evaluate(tree.args[0], columns, as_written=True)
        column = column.astype("category").cat.remove_unused_categories()
        levels = column.cat.categories.tolist()
        for wanted in _reference_levels(tree):
            matches = [each for each in levels if each == wanted or str(each) == str(wanted)]
            if not matches:
                raise TableError(
                    f"{self.text} names {show(wanted)}, but the levels are {listing(levels)}."
                )
            levels = list(dict.fromkeys([matches[0], *levels]))
        return column.cat.reorder_categories(levels)  # type: ignore[no-any-return]

    def levels(self, variables: pd.DataFrame) -> pd.Index[Any]:
        """The levels of a factor that is a category, in their own order, whatever the reference."""
        tree: Any = self.tree
        columns = {name: variables[name] for name in self.names.values()}
        column = self._evaluate(tree.args[0] if _is_category(tree) else tree, columns, True)
        return column.astype("category").cat.remove_unused_categories().cat.categories  # type: ignore[no-any-return]

    def _evaluate(self, node: Any, columns: Columns, as_written: bool = False) -> Any:
        if isinstance(node, ast.Constant):
            return np.float64(node.value)  # type: ignore[arg-type]
        if name := _dotted_name(node):
            column = columns[self.names[name]]
            return column if as_written else as_numbers_or_categories(column)
        operands = [self._evaluate(each, columns) for each in _operands(node)]
        for operand in operands:
            if operand.dtype == "category":
                raise TableError(
                    f"{self.text} needs numbers, but {show(operand.name)} holds categories."
                )
        if isinstance(node, ast.Call):
            return _FUNCTIONS[_function_name(node)](*operands)
        return _OPERATORS[type(node.op)](*operands)


def as_numbers_or_categories(written: Column) -> Column:
    """Dates and durations become years, so that a slope is the change in a year."""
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
        days_in_year = np.where(times.is_leap_year, 366, 365)
        return pd.Series(times.year + days / days_in_year, column.index, name=column.name)
    if column.dtype.kind == "m":
        return pd.to_timedelta(column).dt.total_seconds() / (365.25 * 86_400)
    if column.dtype.kind in "iuf":
        return column.astype(float)
    return column.astype("category").cat.remove_unused_categories()


def _dotted_name(node: ast.AST) -> str:
    """The name that a node is, which may have dots as in R. It is empty for other nodes."""
    if isinstance(node, ast.Attribute) and (start := _dotted_name(node.value)):
        return f"{start}.{node.attr}"
    return node.id if isinstance(node, ast.Name) else ""


def _function_name(node: ast.AST) -> str:
    return _dotted_name(node.func).removeprefix("np.") if isinstance(node, ast.Call) else ""


def _operands(node: ast.AST) -> list[ast.expr]:
    """The operands of an operation that is allowed. Any other node has none."""
    if isinstance(node, ast.BinOp) and type(node.op) in _OPERATORS:
        return [node.left, node.right]
    if isinstance(node, ast.UnaryOp) and type(node.op) in _OPERATORS:
        return [node.operand]
    if isinstance(node, ast.Call) and _function_name(node) in _FUNCTIONS and not node.keywords:
        return node.args if len(node.args) == 1 and _variable_names(node.args[0]) else []
    return []


def _variable_names(node: ast.AST) -> list[str] | None:
    """The variables of some arithmetic, or None if the node is anything else."""
    if isinstance(node, ast.Constant):
        return [] if _is_ordinary_number(node.value) else None
    if name := _dotted_name(node):
        return [name]
    operands = _operands(node)
    if not operands:
        return None
    found = []
    for operand in operands:
        names = _variable_names(operand)
        if names is None:
            return None
        found += names
    return found


def _is_ordinary_number(value: Any) -> bool:
    return type(value) in (int, float) and abs(value) < 1e300


def _is_category(node: Any) -> bool:
    """Whether a node is a valid call of ``C`` or ``factor``."""
    if _function_name(node) not in ("C", "factor") or not node.args:
        return False
    return None not in _reference_levels(node)


def _reference_levels(call: ast.Call) -> list[object]:
    """The level in ``C(name, "level")`` or ``C(name, Treatment("level"))``, in a list.

    The list is empty for ``C(name)``, and holds None if the arguments are anything else.
    """
    given: list[Any] = [*call.args[1:], *(each.value for each in call.keywords)]
    if len(given) == 1 and _function_name(given[0]) in _TREATMENT_FUNCTIONS:
        given = [*given[0].args, *(each.value for each in given[0].keywords)]
    if not given:
        return []
    if len(given) == 1 and isinstance(given[0], ast.Constant):
        return [given[0].value]
    return [None]
