"""How often `compare` finds a difference between two surveys of one community."""

from collections.abc import Iterator
from functools import cache
from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd

from benchmarks.levels.settings import ORDERS, SAMPLES, Setting
from benchmarks.turnover.settings import real_samples
from richness import estimators


def rates(p: np.ndarray, **about: object) -> list[dict]:
    """Make a row for each order, with the share of p-values below 0.05 in runs × orders."""
    found = (p < 0.05).sum(axis=0) / np.isfinite(p).sum(axis=0)
    return [about | {"order": q, "found": rate} for q, rate in zip(ORDERS, found, strict=True)]


def independent(setting: Setting, count: int, seed: int) -> list[dict]:
    """Compare two surveys of independent individuals or samples, at equal and fourfold effort."""
    rng = setting.generator(seed, 1)
    rows = []
    weights = setting.weights(rng)
    effort = setting.effort(weights)
    for times in (1, 4):
        a, units_a = setting.surveys(weights, effort, 1, count, rng)
        b, units_b = setting.surveys(weights, effort, times, count, rng)
        units = None if units_a is None else (units_a, units_b)
        p = estimators.compare(a, b, units, order=ORDERS).p
        rows += rates(p, **setting._asdict(), times=times)
    return rows


def of_samples(cells: np.ndarray, first: int, data: str, interval: str | None) -> np.ndarray:
    """Compare the `first` samples of runs × samples × species with the rest. Return p-values."""
    run, sample = np.indices(cells.shape[:2]).reshape(2, -1)
    index = pd.MultiIndex.from_arrays([run, sample >= first, sample], names=["run", "b", "sample"])
    table = pd.DataFrame(cells.reshape(len(run), -1), index).richness(species="columns", data=data)
    found = table.compare("b", by="run", order=ORDERS, interval=interval)
    return found["p"].to_numpy().reshape(-1, len(ORDERS))


def in_samples(setting: Setting, count: int, seed: int) -> list[dict]:
    """Compare two surveys that come in samples, whose individuals are clumped or not.

    Clumped samples differ in their totals, and each species' share varies between them.
    """
    rng = setting.generator(seed, 2)
    rows = []
    weights = setting.weights(rng)
    mean = weights * setting.effort(weights)
    if setting.data == "abundance":
        mean /= SAMPLES
    for times, is_clumped in product((1, 4), (False, True)):
        shape = count, SAMPLES * (1 + times), len(weights)
        patches = 1
        if is_clumped:
            patches = rng.gamma(4, 1 / 4, (*shape[:2], 1)) * rng.exponential(1, shape)
        p = of_samples(rng.poisson(mean * patches, shape), SAMPLES, setting.data, None)
        rows += rates(p, **setting._asdict(), times=times, clumped=is_clumped)
    return rows


class Plots(NamedTuple):
    """Two random sets of one real survey's samples, which differ only by chance."""

    survey: str
    data: str
    first: int
    """The number of samples in the first set."""
    times: int
    """The second set has so many times as many."""

    def run(self, count: int, seed: int) -> list[dict]:
        table, rng = real_tables()[self.survey], np.random.default_rng(seed)
        cells = random_samples(table, self.first * (1 + self.times), count, rng)
        rows = []
        for interval in (None, "analytic"):
            p = of_samples(cells, self.first, self.data, interval)
            rows += rates(p, **self._asdict(), interval=interval or "default")
        return rows


def random_samples(table: np.ndarray, size: int, runs: int, rng: np.random.Generator) -> np.ndarray:
    """Draw `size` different rows of a table for each run, as runs × samples × species."""
    shuffled = rng.random((runs, len(table))).argsort(axis=1)
    return table[shuffled[:, :size]]


@cache
def real_tables() -> dict[str, np.ndarray]:
    tables = {name: table.to_numpy(np.int32) for name, table in real_samples().items()}
    return {name: table[:, table.any(axis=0)] for name, table in tables.items()}


def plots() -> Iterator[Plots]:
    equal = [(3, 1), (5, 1), (10, 1), (30, 1)]
    unequal = [(6, 2), (3, 4), (4, 4), (10, 4), (30, 4), (100, 4), (8, 2)]
    for (name, table), data in product(real_tables().items(), ("abundance", "incidence")):
        if data == "abundance" and table.max() <= 1:
            continue  # This survey has only detections.
        for first, times in equal + unequal:
            if first * (1 + times) <= len(table):
                yield Plots(name, data, first, times)
