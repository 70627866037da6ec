"""Progress bars for long calls, for those who ask."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import partial
from typing import Any, TypeVar

from richness._base.problems import needs

T = TypeVar("T")

_bar: ContextVar[Callable[..., Any] | None] = ContextVar("bar", default=None)


@contextmanager
def progress(delay: float = 2.0) -> Iterator[None]:
    """Show a progress bar for the calls inside a ``with`` block.

    Long steps, such as a bootstrap or the comparison of many pairs, each get a tqdm bar, which
    goes away when the step ends. Results are the same with and without it.

    Parameters
    ----------
    delay
        The seconds that a step must have taken before its bar appears.

    Returns
    -------
    context manager
        It has no value to bind with ``as``.

    Raises
    ------
    ModuleNotFoundError
        If tqdm is missing. ``pip install "richness[progress]"`` installs it.

    Examples
    --------
    >>> import richness
    >>> with richness.progress():
    ...     result = richness.datasets.ke_yar_birds().richness.ace(interval="bootstrap")
    """
    with needs("progress", "A progress bar"):
        from tqdm.auto import tqdm
    with reporting(partial(tqdm, delay=delay, leave=False, unit_scale=True)):
        yield


@contextmanager
def reporting(bar: Callable[..., Any]) -> Iterator[None]:
    """Report progress inside a ``with`` block to `bar`, which is made and updated like tqdm's."""
    token = _bar.set(bar)
    try:
        yield
    finally:
        _bar.reset(token)


def tracked(
    steps: Iterable[T], total: int, what: str, size: Callable[[T], int] | None = None
) -> Iterator[T]:
    """Yield `steps`, and report progress through `total` things under the title `what`.

    `size` tells how many things a step covers. Without it, the steps must be slices.
    """
    make_bar = _bar.get()
    if make_bar is None:
        yield from steps
        return
    with make_bar(total=total, desc=what) as bar:
        step: Any
        for step in steps:
            yield step
            bar.update(size(step) if size else step.stop - step.start)
