"""What is simulated, and its surveys."""

from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd

from benchmarks.calibration.families import BEYOND, FAMILIES, HELD_OUT, STANDARD, UNEVEN
from richness import simulate

COMMUNITIES = 20
"""The surveys of a setting are spread over so many random communities."""
PLOTS = 100


class Surveys(NamedTuple):
    counts: np.ndarray
    """Surveys × sides × species."""
    truth: int
    units: tuple[int, ...] | None
    fraction: np.ndarray | None
    """Surveys × sides."""


class Setting(NamedTuple):
    group: str
    families: tuple[str, ...]
    species: int
    n: int
    detection: tuple[float, ...] = ()
    """For incidence data, each side's mean chance."""
    fraction: float = 0
    shared: float = 0.75
    alike: bool = False
    """Whether a shared species that is rare on one side is rare on the other."""

    def __str__(self) -> str:
        words = ["–".join(self.families), f"S={self.species}", f"n={self.n}"]
        words += ["incidence"] * bool(self.detection) + ["alike"] * self.alike
        return ", ".join(words + [f"q={self.fraction}"] * bool(self.fraction))

    def surveys(self, count: int, rng: np.random.Generator) -> Surveys:
        parts = [
            survey(
                self._community(rng),
                self.n,
                self._plots(),
                bool(self.detection),
                bool(self.fraction),
                -(-count // COMMUNITIES),
                rng,
            )
            for _ in range(COMMUNITIES)
        ]
        fractions = np.concatenate([part.fraction for part in parts]) if self.fraction else None
        return parts[0]._replace(
            counts=np.concatenate([part.counts for part in parts]), fraction=fractions
        )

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
            sides = [*map(rng.permutation, sides)]
        if self.detection:
            sides = [*map(simulate.detection, sides, self.detection)]
        elif self.fraction:
            sides = [np.maximum(np.round(w / w.sum() * self.n / self.fraction), 1) for w in sides]
        shared = round(self.species * self.shared) if len(sides) > 1 else self.species
        return simulate.overlap(dict(enumerate(sides)), shared)


def survey(
    community: pd.DataFrame, n, plots, incidence: bool, finite: bool, count: int, rng
) -> Surveys:
    """`n` and `plots` are one number, or a Series by side."""
    each = pd.Series(n, community.columns)
    if incidence:
        counts = simulate.incidence(
            community, n, surveys=count, plots=plots, frequencies=True, rng=rng
        )
    else:
        counts = simulate.abundance(community, n, surveys=count, replace=not finite, rng=rng)
    fraction = (
        np.tile(each / (plots if incidence else community.sum()), (count, 1)) if finite else None
    )
    truth = int((community > 0).all(axis=1).sum())
    return Surveys(counts.to_numpy(), truth, tuple(each) if incidence else None, fraction)


THESIS = {"equal": 0.1, "uniform": 0.12, "exponential": 0.15, "lognormal(1)": 0.15}
THESIS_PAIRS = [
    ("equal", "exponential"),
    ("uniform", "uniform"),
    ("uniform", "exponential"),
    ("exponential", "lognormal(1)"),
]


def _designs(group: str, families: tuple[str, ...], species: int, **more) -> Iterator[Setting]:
    """A light and a heavy survey of each kind."""
    for effort, n, q in [(2, 10, 0.1), (10, 50, 0.5)]:
        for fraction in (0, q):
            yield Setting(
                group,
                families,
                species,
                effort * species // (1 + (fraction > 0.1)),
                (),
                fraction,
                **more,
            )
            yield Setting(group, families, species, n, (0.15,) * len(families), fraction, **more)


def settings() -> Iterator[Setting]:
    for name, n in product(STANDARD, (400, 1_000, 4_000)):
        yield Setting("standard", (name,), 200, n)
    for pair, n in product(THESIS_PAIRS, (10, 30, 50, 70)):
        yield Setting("standard", pair, 400, n, (*map(THESIS.get, pair),))
        yield Setting("other designs", pair, 400, n, (*map(THESIS.get, pair),), n / PLOTS)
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
        for alike in (False, True):
            pair = name, name if alike else list(HELD_OUT)[i - 1]
            yield from list(_designs("held out", pair, 300, alike=alike))[(i + alike) % 2 :: 2]
    for name in BEYOND:
        yield from _designs("beyond the assumption", (name,), 200)
