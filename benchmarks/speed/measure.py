"""Time two ways to the same numbers, and trace the memory of ours."""

import tracemalloc
from collections.abc import Callable
from dataclasses import dataclass
from time import perf_counter
from typing import Any

import numpy as np


@dataclass(frozen=True)
class Race:
    """Our call and a peer's, which are timed against each other."""

    ours: Callable[[], Any]
    theirs: Callable[[], Any] = lambda: None
    figures: Callable[[Any, Any], tuple[Any, Any]] | None = None
    """Takes both results, and picks from each the numbers that must agree."""
    input_bytes: int = 0
    self_timed: bool = False
    """Whether `theirs` returns its own seconds and its result, as R does."""

    def check(self) -> None:
        ours, theirs = self.ours(), self.theirs()
        if self.figures:
            if self.self_timed:
                _, theirs = theirs
            np.testing.assert_allclose(*self.figures(ours, theirs), rtol=1e-6)

    def seconds(self) -> tuple[float, float]:
        """Each side's best of 3 to 300 turns, taken alternately."""
        turns = []
        start = perf_counter()
        while len(turns) < 3 or (len(turns) < 300 and perf_counter() - start < 6):
            theirs = self.theirs()[0] if self.self_timed else timed(self.theirs)
            turns.append((min(timed(self.ours), timed(self.ours)), theirs))
        return tuple(np.min(turns, axis=0))


def timed(call: Callable[[], Any]) -> float:
    start = perf_counter()
    call()
    return perf_counter() - start


def peak_bytes(call: Callable[[], Any]) -> int:
    """What Python and NumPy hold at most, the result included."""
    tracemalloc.start()
    try:
        call()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
