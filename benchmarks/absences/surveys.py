"""Pairs of surveys whose true absences are known: simulated ones, and halves of real ones."""

from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd
import scipy
from numpy.random import Generator

from benchmarks.calibration.families import HELD_OUT, TUNING
from benchmarks.real import REAL
from benchmarks.turnover.settings import Setting, real_samples
from richness._counts.samples import SampleCounts
from richness._counts.tally import Assemblages
from richness.estimators.shared._pairs import Pairs

DESIGNS = ("abundance", "unequal effort", "incidence", "few samples", "clumped", "clumped, unnamed")
CHANGES = ((0, 0), (0.03, 0.03), (0.08, 0.08), (0.25, 0.25), (0.25, 0), (0.5, 0.5))


def as_pairs(surveys: list[np.ndarray], data: str, is_named: bool = True) -> Pairs:
    """From tables of samples × species, where each two in turn are the sides of a pair."""
    width = max(table.shape[1] for table in surveys)
    cells = np.vstack([np.pad(table, [(0, 0), (0, width - table.shape[1])]) for table in surveys])
    n_samples = np.array([len(table) for table in surveys])
    owners = np.arange(len(surveys)).repeat(n_samples)
    is_used = cells.any(axis=1)
    counts = scipy.sparse.csr_array(cells[is_used].astype(np.int64))
    samples = SampleCounts(counts, owners[is_used], np.zeros((is_used.sum(), 2), int))
    if data == "incidence":
        assemblages = Assemblages(samples.as_detections().totals(len(surveys)), n_samples)
    else:
        assemblages = Assemblages(samples.totals(len(surveys)), None, samples if is_named else None)
    return Pairs.pick(assemblages, *np.arange(len(surveys)).reshape(-1, 2).T)


def communities(group: str, runs: int, rng: Generator) -> Iterator[np.ndarray]:
    """Sides × species of true shares. Every family meets every change and difference.

    The sides' abundances differ by a correlation of their ranks, or else by a lognormal factor.
    """
    families = TUNING if group == "tuning" else HELD_OUT
    differences = [(0.3, 0), (0.8, 0), (1, 0), (1, 0.5), (1, 1)]
    for family, change, (correlation, sd), _ in product(
        families, CHANGES, differences, range(runs)
    ):
        species = int(rng.choice([30, 80, 250]))
        weights = Setting(group, family, species, change, correlation, 0).community(rng)
        weights[1] *= rng.lognormal(0, sd, weights.shape[1])
        yield weights / weights.sum(axis=1, keepdims=True)


def surveyed(shares: np.ndarray, design: str, rng: Generator) -> list[np.ndarray]:
    """Samples × species for each side, with 3 to 30 individuals a species on the poorer side."""
    n_samples, efforts = np.array([1, 1]), np.ones(2)
    if design == "unequal effort":
        efforts = rng.permutation([1, rng.choice([3, 10])])
    elif design == "few samples":
        n_samples = n_samples * rng.choice([3, 5])
    elif design != "abundance":
        efforts = rng.permutation([1, rng.choice([1, 1, 3])])
        n_samples = efforts * rng.choice([8, 25])
    individuals = rng.choice([3, 10, 30]) * np.count_nonzero(shares[0]) * efforts
    means = shares * (individuals / n_samples)[:, None]
    tables = [np.tile(mean, (n, 1)) for mean, n in zip(means, n_samples, strict=True)]
    if design.startswith("clumped"):  # Each species has a clump size of its own, typically 5.
        excess = 4 * rng.lognormal(0, 1, shares.shape[1])
        tables = [rng.gamma(3 * table / excess, excess) for table in tables]
    return [rng.poisson(table) for table in tables]


def simulated(group: str, design: str, runs: int, rng: Generator) -> tuple[Pairs, np.ndarray]:
    """The pairs, and whether each species is on one side only, as pairs × species."""
    truths = list(communities(group, runs, rng))
    surveys = [table for shares in truths for table in surveyed(shares, design, rng)]
    data = "incidence" if design in ("incidence", "few samples") else "abundance"
    pairs = as_pairs(surveys, data, is_named=design == "clumped")
    width = pairs.members.totals.shape[1]
    return pairs, np.array(
        [np.pad(~each.all(axis=0), (0, width - each.shape[1])) for each in truths]
    )


def real_tables() -> dict[str, np.ndarray]:
    """Samples × species of each real survey."""
    tables = real_samples()
    rodents = pd.read_csv(REAL / "portal_rodents.csv").query("year == 1990")
    tables["rodents, 1990"] = pd.crosstab(rodents["plot_id"], rodents["species_id"])
    plants = pd.read_csv(REAL / "portal_plants" / "quadrats.csv.gz", low_memory=False)
    for year, season in ((1995, "winter"), (2008, "summer")):
        rows = plants[(plants["year"] == year) & (plants["season"] == season)]
        counts = rows.pivot_table("abundance", "plot", "species", "sum", fill_value=0)
        tables[f"plants, {year}"] = counts
    arrays = {name: table.to_numpy().astype(int) for name, table in tables.items()}
    return {name: table[:, table.any(axis=0)] for name, table in arrays.items()}


class Halves(NamedTuple):
    """Random halves of a real survey's samples."""

    table: np.ndarray
    data: str
    is_named: bool = True

    def pairs(self, runs: int, rng: Generator, n_removed: int = 0) -> Pairs:
        """The commonest species of the whole survey may be removed from the second half."""
        cells = self.table > 0 if self.data == "incidence" else self.table
        is_left = np.argsort(np.argsort(-cells.sum(axis=0))) >= n_removed
        half, surveys = len(cells) // 2, []
        for _ in range(runs):
            shuffled = rng.permutation(self.table)
            surveys += [shuffled[:half], shuffled[-half:] * is_left]
        return as_pairs(surveys, self.data, self.is_named)
