"""How `beta` does at unequal effort, with equal weights and with the default.

python -m benchmarks.unequal_effort [--runs 100] [--part alike different threshold]
"""

import argparse
import warnings
import zlib
from collections.abc import Callable, Iterator
from functools import cache, partial
from itertools import product

import numpy as np
import pandas as pd

import richness
from benchmarks.calibration.families import FAMILIES
from benchmarks.real import REAL
from richness import estimators

ORDERS = [0, 1, 2]
EFFORTS = {"1:1": [1, 1], "1:3": [1, 3], "1:10": [1, 10], "five, 1:10": [1, 2, 3, 5, 10]}
SIMULATED = ["1/i", "lognormal(1.5)", "exponential"]
HUGE = 10**8
Generator = np.random.Generator
Survey = Callable[[np.ndarray, Generator], Callable[..., pd.DataFrame]]
"""Surveys one community at some relative efforts, and gives the `beta` method of the table."""


def generator(*setting: object) -> Generator:
    return np.random.default_rng(zlib.crc32(repr(setting).encode()))


def community(family: str, rng: Generator, species: int = 300) -> np.ndarray:
    weights = np.asarray(FAMILIES[family](species, rng), float)
    return weights / weights.sum()


@cache
def plants() -> pd.DataFrame:
    """Searched quadrats × species, for the censuses of 200 or more that found 2,000 plants."""
    keys = ["year", "season", "plot", "quadrat"]
    records = pd.read_csv(REAL / "portal_plants" / "quadrats.csv.gz", low_memory=False)
    searched = pd.read_csv(REAL / "portal_plants" / "censuses.csv.gz").query("censused == 1")
    table = records.groupby([*keys, "species"])["abundance"].sum().unstack(fill_value=0)
    table = table.reindex(pd.MultiIndex.from_frame(searched[keys]), fill_value=0).astype(int)
    by_census = table.sum(axis=1).groupby(keys[:2])
    return table[(by_census.transform("size") >= 200) & (by_census.transform("sum") >= 2_000)]


@cache
def real_samples(name: str) -> np.ndarray:
    """Samples × species, with at least 500 individuals in each."""
    if name == "mouse gut":
        table = pd.read_csv(REAL / "mouse_gut.shared", sep="\t", index_col="Group").iloc[:, 2:]
    elif name == "moving pictures":
        table = richness.read_table(REAL / "moving_pictures" / "table.qza").T
    elif name == "rodents":
        records = pd.read_csv(REAL / "portal_rodents.csv")
        table = pd.crosstab(records["year"], records["species_id"])
    elif name == "estuary birds":
        table = pd.read_csv(REAL / "estuary_birds.csv", index_col="species").T
    else:
        table = plants().groupby(["year", "season", "plot"]).sum()
    counts = np.asarray(table, np.int64)
    return counts[counts.sum(axis=1) >= 500]


def of_counts(counts: np.ndarray) -> Callable[..., pd.DataFrame]:
    return pd.DataFrame(counts).shared(species="columns").beta


def of_samples(cells: np.ndarray, sizes: np.ndarray, data: str) -> Callable[..., pd.DataFrame]:
    """The first `sizes[0]` rows are the samples of one site, and so on."""
    keys = [np.repeat(np.arange(len(sizes)), sizes), np.arange(len(cells))]
    table = pd.DataFrame(cells, pd.MultiIndex.from_arrays(keys, names=["site", "sample"]))
    return partial(table.shared(species="columns", data=data).beta, "site")


def simulated(efforts: np.ndarray, rng: Generator) -> Callable[..., pd.DataFrame]:
    return of_counts(rng.multinomial(1_000 * efforts, community(rng.choice(SIMULATED), rng)))


def thinned(name: str, efforts: np.ndarray, rng: Generator) -> Callable[..., pd.DataFrame]:
    """Deal the individuals of a real sample out to the sites. The smallest gets up to 1,000."""
    counts = rng.choice(real_samples(name))
    counts = counts[counts > 0]
    sizes = efforts * min(counts.sum() // efforts.sum(), 1_000)
    species = rng.choice(np.repeat(np.arange(len(counts)), counts), sizes.sum(), replace=False)
    sites = np.repeat(np.arange(len(sizes)), sizes)
    cells = np.bincount(sites * len(counts) + species, minlength=len(sizes) * len(counts))
    return of_counts(cells.reshape(len(sizes), -1))


def quadrats(data: str, efforts: np.ndarray, rng: Generator) -> Callable[..., pd.DataFrame]:
    """Deal the quadrats of a census out to the sites. The smallest gets up to 16."""
    census = plants().index.droplevel(["plot", "quadrat"])
    cells = plants().to_numpy()[census == census[rng.integers(len(census))]]
    sizes = efforts * min(len(cells) // efforts.sum(), 16)
    cells = rng.choice(cells, sizes.sum(), replace=False)
    return of_samples(cells[:, cells.any(axis=0)], sizes, data)


SURVEYS: dict[str, Survey] = {
    "simulated": simulated,
    **{
        name: partial(thinned, name)
        for name in ("mouse gut", "moving pictures", "rodents", "estuary birds", "plants")
    },
    "quadrats, incidence": partial(quadrats, "incidence"),
    "quadrats, abundance": partial(quadrats, "abundance"),
}


def alike(runs: int) -> pd.DataFrame:
    """One community at several efforts. Each survey is one call, at its own default coverage."""
    rows = []
    for (source, survey), (design, efforts) in product(SURVEYS.items(), EFFORTS.items()):
        rng = generator(source, design)
        for _ in range(runs):
            beta = survey(np.array(efforts), rng)
            for weights in ("equal", "counts") if design in ("1:1", "1:10") else ("equal",):
                found = beta(weights=weights).xs("sorensen", level="measure")
                for order, estimate, lower in found[["estimate", "lower"]].dropna().itertuples():
                    rows.append((weights, source, design, order, estimate, lower > 1e-9))
    keys = ["weights", "source", "efforts", "order"]
    table = pd.DataFrame(rows, columns=[*keys, "Sørensen", "false"])
    return table.groupby(keys).mean().unstack()


def _differing_sites(family: str, n_sites: int, kind: str, rng: Generator) -> np.ndarray:
    """Sites × species: copies of one community, with changed abundances or species of their own."""
    p = np.tile(community(family, rng, 100), (n_sites, 1))
    if kind == "abundances":
        p = p * rng.lognormal(0, 1, p.shape)
    else:
        is_own = rng.random(p.shape) < 0.3
        own = np.eye(n_sites)[..., None] * np.where(is_own, p, 0)
        p = np.hstack([np.where(is_own, 0, p), *own])
    return p[:, p.any(axis=0)] / p.sum(axis=1, keepdims=True)


def _true_partition(chances: np.ndarray, data: str, coverage: float) -> np.ndarray:
    """Orders × (gamma, alpha, beta), from a survey so large that its counts are as expected."""
    units = HUGE if data == "incidence" else None
    gamma, joint = (
        estimators.standardize(
            np.round(p * HUGE), units, coverage=coverage, order=ORDERS, n_boot=0
        ).estimate
        for p in (chances.mean(axis=0), chances.ravel())
    )
    return np.column_stack([gamma, joint / len(chances), gamma / joint * len(chances)])


def _differing_surveys(runs: int) -> Iterator[tuple[tuple, pd.DataFrame, np.ndarray]]:
    """Each setting, its table of runs, sites and samples, and its true chances of detection."""
    kinds = [("abundance", "analytic"), ("abundance", "samples"), ("incidence", "samples")]
    designs = ["1:10", "five, 1:10"]
    for setting in product(kinds, designs, ("abundances", "species"), SIMULATED[:2]):
        (data, interval), design, kind, family = setting
        rng, efforts = generator(setting), np.array(EFFORTS[design])
        p = _differing_sites(family, len(efforts), kind, rng)
        n_samples = efforts * 10 if data == "incidence" else np.full(len(efforts), 6)
        sites = np.repeat(np.arange(len(efforts)), n_samples)
        if data == "incidence":
            p = -np.expm1(-30 * p)
            cells = rng.random((runs, *p[sites].shape)) < p[sites]
        else:
            cells = rng.multinomial(50 * efforts[sites], p[sites], (runs, len(sites)))
        keys = [np.repeat(range(runs), len(sites)), np.tile(sites, runs), range(runs * len(sites))]
        index = pd.MultiIndex.from_arrays(keys, names=["run", "site", "sample"])
        yield (data, interval), pd.DataFrame(cells.reshape(len(index), -1), index, dtype="int16"), p


def different(runs: int) -> pd.DataFrame:
    """The bias of equal weights where the sites differ, and how often the intervals hold."""
    rows, coverage = [], 0.8
    for (data, interval), table, chances in _differing_surveys(runs):
        truth = _true_partition(chances, data, coverage)
        beta = partial(table.shared(species="columns", data=data).beta, "site", by="run")
        for errors in ("analytic", "samples") if data == "incidence" else (interval,):
            found = beta(weights="equal", coverage=coverage, interval=errors)
            figures = found[["estimate", "lower", "upper"]].to_numpy().reshape(runs, 3, -1, 3)
            estimate, lower, upper = np.moveaxis(figures[:, :, :3], -1, 0)
            bias, held = estimate.mean(0) / truth - 1, ((lower <= truth) & (truth <= upper)).mean(0)
            for q, (i, measure) in product(ORDERS, enumerate(["gamma", "alpha", "beta"])):
                seen = (lower[:, q, i] > 1).mean() if measure == "beta" else np.nan
                rows.append((measure, data, errors, q, truth[q, i], bias[q, i], held[q, i], seen))
    keys = ["measure", "data", "interval", "order"]
    table = pd.DataFrame(rows, columns=[*keys, "truth", "bias", "held", "found"])
    extremes, rates = ["min", "max"], ["mean", "min"]
    summary = {"truth": extremes, "bias": extremes, "held": rates, "found": ["mean"]}
    return table.groupby(keys).agg(summary)


def threshold(runs: int) -> pd.DataFrame:
    """Where the default starts to mislead, for two surveys of one community, and its note."""
    rows = []
    for ratio, family in product([1, 1.2, 1.35, 1.5, 1.65, 2, 3], SIMULATED):
        rng = generator(ratio, family)
        counts = rng.multinomial([1_000, round(1_000 * ratio)], community(family, rng), (runs, 2))
        found = estimators.shared.beta(counts, n_boot=0)["sorensen"]
        is_noted = found.note & estimators.Note.UNEQUAL_EFFORT > 0
        rows += [(ratio, q, found.estimate[:, q].mean(), is_noted[:, q].mean()) for q in ORDERS]
    table = pd.DataFrame(rows, columns=["ratio", "order", "Sørensen", "noted"])
    return table.groupby(["ratio", "order"]).mean().unstack()


PARTS = {"alike": alike, "different": different, "threshold": threshold}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=100, help="surveys for each setting")
    parser.add_argument("--part", nargs="+", choices=PARTS, default=list(PARTS))
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", richness.RichnessWarning)
    for part in arguments.part:
        print(part, PARTS[part](arguments.runs).round(3).to_string(), sep="\n", end="\n\n")
