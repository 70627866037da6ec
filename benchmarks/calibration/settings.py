"""The simulated settings of the calibration study, and how their surveys are drawn."""

from collections.abc import Iterator
from functools import partial
from itertools import product
from math import ceil
from typing import NamedTuple

import numpy as np
import pandas as pd

from benchmarks.calibration.families import BEYOND, FAMILIES, HELD_OUT, STANDARD, UNEVEN
from richness import simulate

COMMUNITIES = 20
"""The surveys of a setting are spread over so many random communities."""
PLOTS = 100


class Surveys(NamedTuple):
    """Many surveys of one assemblage or of a pair, whose two assemblages are called sides."""

    counts: np.ndarray
    """Surveys × sides × species."""
    truth: int
    """The true number of species or, for a pair, of shared species."""
    units: tuple[int, ...] | None
    fraction: np.ndarray | None
    """Surveys × sides."""


class Setting(NamedTuple):
    """A kind of community, with one family for each side, and a design to survey it with."""

    group: str
    families: tuple[str, ...]
    species: int
    n: int
    """The number of individuals or, for incidence data, of samples."""
    detection: tuple[float, ...] = ()
    """For incidence data, each side's mean chance."""
    fraction: float = 0
    """The fraction that is sampled without replacement, or 0 for sampling with replacement."""
    shared: float = 0.75
    """The share of a side's species that the other side has too."""
    alike: bool = False
    """Whether a shared species that is rare on one side is rare on the other."""

    def __str__(self) -> str:
        words = ["–".join(self.families), f"S={self.species}", f"n={self.n}"]
        if self.detection:
            words.append("incidence")
        if self.alike:
            words.append("alike")
        if self.fraction:
            words.append(f"q={self.fraction}")
        return ", ".join(words)

    def surveys(self, count: int, rng: np.random.Generator) -> Surveys:
        parts = [
            survey(
                self._community(rng),
                self.n,
                self._plots(),
                is_incidence=bool(self.detection),
                replace=not self.fraction,
                count=ceil(count / COMMUNITIES),
                rng=rng,
            )
            for _ in range(COMMUNITIES)
        ]
        counts = np.concatenate([part.counts for part in parts])
        fractions = np.concatenate([part.fraction for part in parts]) if self.fraction else None
        return parts[0]._replace(counts=counts, fraction=fractions)

    def _plots(self) -> int | None:
        return round(self.n / self.fraction) if self.fraction and self.detection else None

    def _community(self, rng: np.random.Generator) -> pd.DataFrame:
        sides = [np.asarray(FAMILIES[name](self.species, rng)) for name in self.families]
        if self.alike:
            common = rng.normal(size=self.species)
            ranks = [
                (common + 0.5 * rng.normal(size=self.species)).argsort().argsort() for _ in sides
            ]
            sides = [np.sort(side)[rank] for side, rank in zip(sides, ranks, strict=True)]
        else:
            sides = [rng.permutation(side) for side in sides]
        if self.detection:
            sides = list(map(simulate.detection, sides, self.detection))
        elif self.fraction:
            sizes = [np.round(side / side.sum() * self.n / self.fraction) for side in sides]
            sides = [np.maximum(size, 1) for size in sizes]
        shared = round(self.species * self.shared) if len(sides) > 1 else self.species
        return simulate.overlap(dict(enumerate(sides)), shared)


def survey(
    community: pd.DataFrame,
    n: int | pd.Series,
    plots: int | pd.Series | None,
    *,
    is_incidence: bool,
    replace: bool,
    count: int,
    rng: np.random.Generator,
) -> Surveys:
    """Draw `count` surveys. `n` and `plots` are one number, or a Series by side."""
    n_by_side = pd.Series(n, community.columns)
    if is_incidence:
        counts = simulate.incidence(
            community, n, surveys=count, plots=plots, frequencies=True, rng=rng
        )
        units, population = tuple(n_by_side), plots
    else:
        counts = simulate.abundance(community, n, surveys=count, replace=replace, rng=rng)
        units, population = None, community.sum()
    fraction = None if replace else np.tile(n_by_side / population, (count, 1))
    truth = int((community > 0).all(axis=1).sum())
    return Surveys(counts.to_numpy(), truth, units, fraction)


THESIS_DETECTION = {"equal": 0.1, "uniform": 0.12, "exponential": 0.15, "lognormal(1)": 0.15}
"""The mean chance of detection that the thesis on shared incidence gives each family."""
THESIS_PAIRS = [
    ("equal", "exponential"),
    ("uniform", "uniform"),
    ("uniform", "exponential"),
    ("exponential", "lognormal(1)"),
]


def _designs(group: str, families: tuple[str, ...], species: int, **more) -> Iterator[Setting]:
    """Yield a light and a heavy survey of each kind of data, with and without replacement."""
    detection = (0.15,) * len(families)
    setting = partial(Setting, group, families, species, **more)
    yield setting(2 * species)
    yield setting(10, detection)
    yield setting(2 * species, fraction=0.1)
    yield setting(10, detection, fraction=0.1)
    yield setting(10 * species)
    yield setting(50, detection)
    yield setting(5 * species, fraction=0.5)
    yield setting(50, detection, fraction=0.5)


def settings() -> Iterator[Setting]:
    for name, n in product(STANDARD, (400, 1_000, 4_000)):
        yield Setting("standard", (name,), 200, n)
    for pair, n in product(THESIS_PAIRS, (10, 30, 50, 70)):
        detection = tuple(THESIS_DETECTION[name] for name in pair)
        yield Setting("standard", pair, 400, n, detection)
        yield Setting("other designs", pair, 400, n, detection, n / PLOTS)
    for name, (n, individuals) in product(STANDARD, [(10, 400), (30, 1_000), (70, 4_000)]):
        yield Setting("other designs", (name,), 200, individuals, fraction=n / PLOTS)
        for fraction in (0, n / PLOTS):
            yield Setting("other designs", (name,), 200, n, (0.15,), fraction)
    for pair, n, fraction in product(THESIS_PAIRS, (1_000, 4_000), (0, 0.3)):
        yield Setting("other designs", pair, 400, n, fraction=fraction)
    for name, species, effort in product(STANDARD, (30, 1_000, 5_000), (2, 10)):
        yield Setting("30 to 5,000 species", (name,), species, effort * species)
    for name, species, effort in product(
        ["equal", "exponential", "lognormal(1)", "1/i"], (40, 2_000), (3, 10)
    ):
        yield Setting(
            "30 to 5,000 species", (name, name), species, effort * species, alike=effort == 10
        )
    for name in UNEVEN:
        yield from _designs("very uneven", (name,), 200)
    for name in ["exponential", "lognormal(1)", "1/i"]:
        yield from _designs("alike", (name, name), 200, alike=True)
    for i, name in enumerate(HELD_OUT):
        yield from _designs("held out", (name,), 200)
        yield from (Setting("held out", (name,), species, 5 * species) for species in (30, 5_000))
        # One of a family's two pairs gets the abundance designs, and the other the incidence ones.
        previous = list(HELD_OUT)[i - 1]
        unlike = list(_designs("held out", (name, previous), 300))
        alike = list(_designs("held out", (name, name), 300, alike=True))
        yield from unlike[i % 2 :: 2]
        yield from alike[(i + 1) % 2 :: 2]
    for name in BEYOND:
        yield from _designs("beyond the assumption", (name,), 200)
