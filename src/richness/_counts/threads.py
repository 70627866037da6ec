"""Spread independent blocks of NumPy work over a few cores."""

from __future__ import annotations

import os
from collections import deque
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from typing import TypeVar

T = TypeVar("T")
R = TypeVar("R")

_MOST_THREADS = 4
"""The work is bound by memory, so more threads gain nothing."""


def n_threads() -> int:
    """Return the cores to use. Process pools such as dask's and joblib's set OMP_NUM_THREADS."""
    if hasattr(os, "sched_getaffinity"):
        cores = len(os.sched_getaffinity(0))
    else:
        cores = os.cpu_count() or 1
    asked = os.environ.get("OMP_NUM_THREADS", "")
    wanted = int(asked) if asked.isdecimal() else _MOST_THREADS
    return max(1, min(cores, wanted))


def in_threads(work: Callable[[T], R], items: Iterable[T]) -> list[R]:
    """Return ``[work(item) for item in items]``, worked out under the caller's `np.errstate`.

    As in that loop, the error that is raised is that of the first item that fails.
    """
    pending = deque(enumerate(items))
    if len(pending) < 2 or n_threads() == 1:
        return [work(item) for _, item in pending]
    results: dict[int, R] = {}
    errors: dict[int, BaseException] = {}

    def work_through_pending() -> None:
        while not errors:
            try:
                position, item = pending.popleft()
            except IndexError:
                return
            try:
                results[position] = work(item)
            except BaseException as error:
                errors[position] = error

    # The caller works too. If it only waited, waking it for each result would hold up the others.
    n_others = min(n_threads(), len(pending)) - 1
    with ThreadPoolExecutor(n_others) as pool:
        for _ in range(n_others):
            pool.submit(copy_context().run, work_through_pending)
        work_through_pending()
    if errors:
        raise errors[min(errors)]
    return [results[position] for position in sorted(results)]
