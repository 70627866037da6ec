"""Comparisons of tables whose rare counts were removed: one community at two depths, or two.

The method's constants were chosen on 1/i, exponential and lognormal communities, and on the
histogram of the moving pictures. The gamma family and the mouse gut are held out.
"""

import argparse
import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product

import numpy as np
import pandas as pd

import richness
from benchmarks.calibration.families import FAMILIES
from benchmarks.real import REAL
from richness import estimators

SPECIES = 1_000
SHALLOW = 2_000
GROUP = 8
"""The number of samples on each side of a comparison of groups."""
ORDERS = [0, 1, 2]


@dataclass
class Simulated:
    name: str
    weights: np.ndarray

    def draw(self, depth: int, count: int, rng: np.random.Generator) -> np.ndarray:
        return rng.multinomial(depth, self.weights / self.weights.sum(), count)

    def pairs(self, times: int, count: int, rng: np.random.Generator) -> list[np.ndarray]:
        """Shallow samples, and samples that are so many `times` as deep."""
        return [self.draw(SHALLOW, count, rng), self.draw(times * SHALLOW, count, rng)]

    def groups(self, times: int, count: int, rng: np.random.Generator) -> list[np.ndarray]:
        return self.pairs(times, GROUP * count, rng)


@dataclass
class Real:
    name: str
    samples: np.ndarray

    def pairs(self, times: int, count: int, rng: np.random.Generator) -> list[np.ndarray]:
        """The reads of one real sample, split at random."""
        whole = self.samples[rng.integers(len(self.samples), size=count)]
        shallow = rng.binomial(whole, 1 / (1 + times))
        return [shallow, whole - shallow]

    def groups(self, times: int, count: int, rng: np.random.Generator) -> list[np.ndarray]:
        """Different real samples, of which a random half are thinned."""
        chosen = rng.random((count, len(self.samples))).argsort(axis=1)
        first, second = chosen[:, :GROUP].ravel(), chosen[:, GROUP : 2 * GROUP].ravel()
        return [rng.binomial(self.samples[first], 1 / times), self.samples[second]]


def simulated() -> Iterator[Simulated]:
    for name in ("1/i", "lognormal(2)", "gamma(0.5)"):
        yield Simulated(name, np.asarray(FAMILIES[name](SPECIES, np.random.default_rng(1))))


def communities() -> Iterator[Simulated | Real]:
    yield from simulated()
    gut = np.asarray(richness.read_table(REAL / "mouse_gut.shared"), int)
    pictures = np.asarray(richness.read_table(REAL / "moving_pictures" / "table.qza"), int).T
    for name, samples, least in (("mouse gut", gut, 10_000), ("moving pictures", pictures, 3_000)):
        deep = samples[samples.sum(axis=1) >= least]
        yield Real(name, deep[:, deep.any(axis=0)])


def with_floor(sides: list[np.ndarray], floor: int) -> list[np.ndarray]:
    return [np.where(counts >= floor, counts, 0) for counts in sides]


def with_soft_floor(sides: list[np.ndarray], half: int, rng: np.random.Generator) -> list:
    """Singletons go, and a count x stays with the chance 1/(1 + (half/x)³)."""
    return [
        np.where(rng.random(x.shape) * (x**3 + half**3) < x**3, x, 0) for x in with_floor(sides, 2)
    ]


def as_table(sides: list[np.ndarray]) -> pd.DataFrame:
    """Samples × species, for runs of `GROUP` samples a side."""
    runs = range(len(sides[0]) // GROUP)
    index = pd.MultiIndex.from_product(
        [["a", "b"], runs, range(GROUP)], names=["side", "run", "replicate"]
    )
    return pd.DataFrame(np.vstack(sides), index)


def score(ratio: np.ndarray, p: np.ndarray) -> dict[str, float]:
    """The geometric mean ratio and the share of differences. Each argument is runs × orders."""
    ratio, p = np.reshape(ratio, (-1, len(ORDERS))), np.reshape(p, (-1, len(ORDERS)))
    means, found = np.exp(np.nanmean(np.log(ratio), axis=0)), (p < 0.05).mean(axis=0)
    return (
        {f"ratio {q}": mean for q, mean in zip(ORDERS, means, strict=True)}
        | {f"p < 0.05, {q}": share for q, share in zip(ORDERS, found, strict=True)}
        | {"no answer": np.isnan(p[:, 0]).mean()}
    )


def compare_pairs(sides: list[np.ndarray], floor: int) -> dict[str, float]:
    found = estimators.compare(*sides, min_count=floor, order=ORDERS)
    return score(found.ratio, found.p)


def compare_groups(table: pd.DataFrame, floor: int) -> dict[str, float]:
    reads = table.richness(species="columns")
    found = reads.compare(between="side", by="run", min_count=floor, order=ORDERS)
    return score(found["ratio"].to_numpy(), found["p"].to_numpy())


def regress_groups(table: pd.DataFrame, floor: int) -> dict[str, float]:
    options = {"by": ["side", "replicate"], "cluster": False, "min_count": floor, "order": ORDERS}
    fits = pd.concat(
        run.richness(species="columns").regress("side", **options)
        for _, run in table.groupby("run")
    ).xs("side[T.b]", level="term")
    return score(np.exp(fits["coefficient"].to_numpy()), fits["p"].to_numpy())


def pairs(runs: int, rng: np.random.Generator) -> Iterator[dict]:
    """One sample against one of the same community."""
    for community, floor, times in product(communities(), (2, 8), (1, 3, 10)):
        sides = with_floor(community.pairs(times, runs, rng), floor)
        without = np.exp(np.nanmean(np.log(estimators.compare(*sides).ratio)))
        setting = {"community": community.name, "floor": floor, "times": times, "without": without}
        yield setting | compare_pairs(sides, floor)


def groups(runs: int, rng: np.random.Generator) -> Iterator[dict]:
    """Samples against as many that are ten times as deep."""
    for community, floor in product(communities(), (2, 8)):
        table = as_table(with_floor(community.groups(10, runs, rng), floor))
        for test in (compare_groups, regress_groups):
            setting = {"community": community.name, "floor": floor, "test": test.__name__}
            yield setting | test(table, floor)


def power(runs: int, rng: np.random.Generator) -> Iterator[dict]:
    """The deeper side has lost every fifth or every second species, in order of abundance."""
    for community, floor, step in product(simulated(), (2, 8), (5, 2)):
        weights = np.sort(community.weights)[::-1] * (np.arange(1, SPECIES + 1) % step > 0)
        deep = Simulated("", weights).draw(10 * SHALLOW, GROUP * runs, rng)
        shallow = community.draw(SHALLOW, GROUP * runs, rng)
        sides = with_floor([shallow, deep], floor)
        setting = {"community": community.name, "floor": floor, "lost": 1 / step}
        singles = [counts[::GROUP] for counts in sides]
        yield setting | {"samples": 1} | compare_pairs(singles, floor)
        yield setting | {"samples": GROUP} | compare_groups(as_table(sides), floor)


def soft(runs: int, rng: np.random.Generator) -> Iterator[dict]:
    """Pairs of one community, at four times the depth. A run is a table of `GROUP` pairs."""
    for community, half in product(communities(), (2, 4, 8)):
        table = as_table(with_soft_floor(community.pairs(4, GROUP * runs, rng), half, rng))
        rows = []
        for _, run in table.groupby("run"):
            shallow, deep = np.split(run.to_numpy(), 2)
            plain = estimators.compare(shallow, deep)
            row = {"warned": np.any(plain.note & estimators.Note.RARE_COUNTS_REMOVED.value)}
            for min_count in (2, "auto", 3 * half):
                found = estimators.compare(shallow, deep, min_count=min_count)
                name = "3 × half" if min_count == 3 * half else min_count
                row[f"ratio, {name}"] = np.exp(np.nanmean(np.log(found.ratio)))
                row[f"p < 0.05, {name}"] = (found.p < 0.05).mean()
            rows.append(row)
        yield {"community": community.name, "half": half} | pd.DataFrame(rows).mean().to_dict()


PARTS = {pairs: 1_000, groups: 200, power: 100, soft: 25}
"""Each part, with its usual number of runs a setting."""


def main() -> None:
    names = [part.__name__ for part in PARTS]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--part", nargs="+", choices=names, default=names)
    parser.add_argument("--runs", type=int, help="for each setting; by default the manual's")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", richness.RichnessWarning)
    for seed, (part, runs) in enumerate(PARTS.items()):
        if part.__name__ in arguments.part:
            rows = part(arguments.runs or runs, np.random.default_rng(seed))
            print(f"{part.__name__}: {part.__doc__}")
            print(pd.DataFrame(rows).round(3).to_string(index=False), end="\n\n", flush=True)


if __name__ == "__main__":
    main()
