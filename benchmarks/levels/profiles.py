"""How often the intervals of completeness, evenness and beta diversity hold the truth.

The truth at a coverage is the figure of a survey so large that its counts are their expectations.
"""

from collections.abc import Iterator
from itertools import product

import numpy as np
import pandas as pd
from scipy.linalg import block_diag

from benchmarks.levels.settings import ORDERS, SAMPLES, Setting
from richness import estimators

HUGE = 10**7
PLOTS = 6
"""Abundance data come in so many samples, where their samples are used."""


def settings() -> Iterator[Setting]:
    families = ["lognormal(1)", "lognormal(1.5)", "exponential", "1/i", "uniform"]
    return map(Setting._make, product(families, (60, 250), ("abundance", "incidence"), (0.7, 0.9)))


def _held(lower: np.ndarray, upper: np.ndarray, truth: np.ndarray) -> np.ndarray:
    """Return the share of the intervals that hold the truth, among the runs that have one."""
    holds = (lower <= truth + 1e-9) & (truth - 1e-9 <= upper)
    return holds.sum(axis=0) / np.isfinite(lower).sum(axis=0)


def _true_diversity(chances: np.ndarray, data: str, coverage: float) -> np.ndarray:
    counts = np.round(chances * HUGE)
    units = HUGE if data == "incidence" else None
    if coverage == 1:
        return estimators.hill(counts, units, n_boot=0).observed
    return estimators.standardize(counts, units, coverage=coverage, order=ORDERS, n_boot=0).estimate


def shares(setting: Setting, count: int, seed: int) -> list[dict]:
    """Measure the intervals of completeness and evenness, which are both shares."""
    rng = setting.generator(seed, 4)
    weights = setting.weights(rng)
    effort = setting.effort(weights)
    counts, units = setting.surveys(weights, effort, 1, count, rng)
    p = setting.chances(weights, effort)

    completeness = estimators.completeness(counts, units)
    powers = p[:, None] ** np.array(ORDERS)
    true_completeness = (counts > 0) @ powers / powers.sum(axis=0)
    evenness = estimators.evenness(counts, units, order=ORDERS, coverage=setting.coverage)
    diversity = _true_diversity(p, setting.data, setting.coverage)
    true_evenness = (diversity - 1) / (diversity[0] - 1)

    rows = []
    for measure, found, truth, orders in [
        ("completeness", completeness, true_completeness, ORDERS),
        ("evenness", evenness, true_evenness, ORDERS[1:]),  # At order 0 it is always 1.
    ]:
        held = _held(found.lower, found.upper, truth)
        for q in orders:
            rows.append(setting._asdict() | {"measure": measure, "order": q, "held": held[q]})
    return rows


def partitions(setting: Setting, count: int, seed: int) -> list[dict]:
    """Measure the intervals of gamma, alpha and beta, for two or four assemblages of equal effort.

    The assemblages are alike, or each has a share of species of its `own`.
    """
    rng = setting.generator(seed, 5)
    measures = list(product(ORDERS, ("gamma", "alpha", "beta")))
    rows = []
    for n_sites, own in ((2, 0), (2, 0.5), (4, 0.25)):
        weights = _site_weights(setting, n_sites, own, rng)
        effort = setting.effort(weights[0])
        p = setting.chances(weights, effort)
        table = _site_samples(p, effort, setting.data, count, rng)
        shared = table.shared(species="columns", data=setting.data)
        for at, coverage, interval in [
            ("samples", setting.coverage, None),
            ("analytic", setting.coverage, "analytic"),
            ("limit", 1, None),
        ]:
            found = shared.beta("site", by="run", coverage=coverage, interval=interval)
            # Within each run and order, gamma, alpha and beta come first.
            lower = found["lower"].to_numpy().reshape(count, len(ORDERS), -1)[..., :3]
            upper = found["upper"].to_numpy().reshape(count, len(ORDERS), -1)[..., :3]
            held = _held(lower, upper, _true_partition(p, setting.data, coverage))
            about = setting._asdict() | {"own": own, "at": at}
            for (q, measure), rate in zip(measures, held.ravel(), strict=True):
                rows.append(about | {"measure": measure, "order": q, "held": rate})
    return rows


def _site_weights(
    setting: Setting, n_sites: int, own: float, rng: np.random.Generator
) -> np.ndarray:
    """Copy a community to each site, which replaces a share of the species with its `own`."""
    weights = np.tile(setting.weights(rng), (n_sites, 1))
    is_replaced = rng.random(weights.shape) < own
    common = np.where(is_replaced, 0, weights)
    unique = block_diag(*np.where(is_replaced, weights, 0))
    weights = np.hstack([common, unique])
    return weights[:, weights.any(axis=0)]


def _site_samples(
    p: np.ndarray, effort: float, data: str, runs: int, rng: np.random.Generator
) -> pd.DataFrame:
    """Draw a wide table with a row for each run, site and sample."""
    n_sites, n_species = p.shape
    if data == "incidence":
        cells = rng.random((runs, n_sites, SAMPLES, n_species)) < p[:, None]
    else:
        cells = rng.multinomial(round(effort / PLOTS) + 1, p[:, None], (runs, n_sites, PLOTS))
    index = pd.MultiIndex.from_product(map(range, cells.shape[:3]), names=["run", "site", "sample"])
    return pd.DataFrame(cells.reshape(len(index), -1).astype(np.int16), index)


def _true_partition(p: np.ndarray, data: str, coverage: float) -> np.ndarray:
    """Return gamma, alpha and beta in a row for each order, from sites × species chances."""
    n_sites = len(p)
    pooled = 1 - (1 - p).prod(axis=0) if data == "incidence" else p.mean(axis=0)
    gamma = _true_diversity(pooled, data, coverage)
    joint = _true_diversity(p.ravel(), data, coverage)
    beta = (gamma / joint * n_sites).clip(1, n_sites)
    return np.column_stack([gamma, joint / n_sites, beta])
