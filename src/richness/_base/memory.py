"""Refuse work that the machine has no memory for, before it starts."""

from __future__ import annotations

import os
import sys
from contextlib import suppress
from pathlib import Path

from richness._base.messages import say
from richness._base.problems import TableError

_ALWAYS_AVAILABLE = 2**28
"""Work that takes no more bytes than this is never refused."""
_CGROUP_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def available() -> float:
    """Return the lowest known memory limit in bytes: the machine's, container's or process's."""
    limits = [float("inf")]
    if sys.platform != "win32":
        import resource

        limits.append(os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES"))
        limits.append(resource.getrlimit(resource.RLIMIT_AS)[0])
    for path in _CGROUP_LIMITS:
        with suppress(OSError, ValueError):
            limits.append(int(Path(path).read_text()))
    return min(limit for limit in limits if limit > 0)


def require(size: float, what: str, advice: str = "") -> None:
    """Raise a `TableError` if `what` takes more bytes, its `size`, than there are."""
    if size <= _ALWAYS_AVAILABLE:
        return
    limit = available()
    if size > limit:
        text = f"{what} would take about {size / 1e9:,.1f} GB of memory, of {limit / 1e9:,.1f} GB."
        raise TableError(say("{} {}", text, advice) if advice else text)
