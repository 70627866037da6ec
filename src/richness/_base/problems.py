"""The package's error, its remarks and their warning, and how they list what is at fault."""

from __future__ import annotations

import inspect
import warnings
from collections.abc import Hashable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import islice
from typing import NamedTuple

from richness._base.messages import say

SHOWN = 3
"""A message names at most so many offenders."""


class TableError(ValueError):
    """The error for a table that can't be right, or whose layout can't be told.

    Its message names the cause, the first few offending cells or labels, and what to do. It is a
    `ValueError`. An assemblage that merely has no estimate raises nothing: its row holds NaN, and
    its `note` says why.

    Examples
    --------
    >>> import pandas as pd
    >>> import richness
    >>> try:
    ...     pd.Series({"wren": 3, "robin": -1}).richness.chao1()
    ... except richness.TableError as error:
    ...     print(error)
    Counts can't be negative: -1 at row 'robin'.
    Correct these cells. If the value is a code for 'not recorded', make it a blank.
    """

    __module__ = "richness"


class RichnessWarning(UserWarning):
    """The warning that a result was given, but that it or the table needs a look.

    For instance, a column was left out, or an assemblage has no estimate. The message says what
    was done and, where there is one, which argument confirms or changes it. It is a
    `UserWarning`, so Python's `warnings` module can silence it or turn it into an error.

    Examples
    --------
    >>> import warnings
    >>> import pandas as pd
    >>> import richness
    >>> with warnings.catch_warnings(action="error", category=richness.RichnessWarning):
    ...     pd.Series([500, 400, 300]).richness.chao1()
    Traceback (most recent call last):
    richness.RichnessWarning: No species has a count of 1 in any sample. ...
    """

    __module__ = "richness"


def refusal(template: str, *texts: object, **values: object) -> TableError:
    """Make an error whose message names options. The arguments are those of `say`."""
    return TableError(say(template, *texts, **values))


class Remark(NamedTuple):
    """Something to know about a table: a doubt or, if it names any, things that were left out."""

    message: str
    """The warning. It is empty if the user asked to leave out, or what went is plainly no count."""
    left_out: tuple[tuple[Hashable, str], ...] = ()
    """The label of each thing that was left out, with the reason."""


_held: ContextVar[list[Remark] | None] = ContextVar("held", default=None)


@contextmanager
def holding_remarks() -> Iterator[list[Remark]]:
    """Collect remarks instead of warning of them. `catch_warnings` is not safe in threads."""
    remarks: list[Remark] = []
    token = _held.set(remarks)
    try:
        yield remarks
    finally:
        _held.reset(token)


def warn(message: str) -> None:
    """Remark on a doubt about a table or a result."""
    pass_on([Remark(message)])


def leave_out(labels: Iterable[Hashable], why: str, message: str = "") -> None:
    """Record that some things were not counted. With a `message`, the user is warned too."""
    left_out = tuple((label, why) for label in labels)
    if left_out:
        pass_on([Remark(message, left_out)])


def pass_on(remarks: Iterable[Remark]) -> None:
    """Give remarks to the innermost `holding_remarks`, or warn of them if there is none."""
    held = _held.get()
    if held is not None:
        held.extend(remarks)
        return
    for remark in remarks:
        if remark.message:
            _warn_at_users_line(remark.message)


def _warn_at_users_line(message: str) -> None:
    ours = ("richness", "numpy")  # `np.errstate` wraps some of our functions.
    frame = inspect.currentframe()
    level = 1
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] in ours:
        frame = frame.f_back
        level += 1
    warnings.warn(RichnessWarning(message), stacklevel=level)


def show(value: object) -> str:
    """Write a label or a cell as the user would type it, cut short if it is long."""
    if isinstance(value, tuple):
        return f"({', '.join(map(show, value))})"
    text = repr(str(value)) if isinstance(value, str) else str(value)
    return text if len(text) <= 60 else f"{text[:57]}..."


def first_few(items: Iterable[str], total: int, separator: str = ", ", most: int = SHOWN) -> str:
    """Join the first of `total` items, and count the others."""
    shown = list(islice(items, most))
    text = separator.join(shown)
    if total > len(shown):
        text += f" and {total - len(shown):,} more"
    return text


def listing(labels: Iterable[object], most: int = 6) -> str:
    """List the first few of some labels, and count the others."""
    labels = list(labels)
    return first_few(map(show, labels), len(labels), most=most)


@contextmanager
def needs(extra: str, what: str) -> Iterator[None]:
    """Name the extra to install if an import inside the block fails."""
    try:
        yield
    except ModuleNotFoundError as error:
        raise ModuleNotFoundError(
            f'{what} needs {error.name}. Install the extra: pip install "richness[{extra}]", or '
            f'in a clone, pip install ".[{extra}]".',
            name=error.name,
        ) from error
