"""Groups of sites and trends: `regress`, beside the tests that are usual.

For speed all runs of a setting are fitted at once, by the functions that `regress` calls.
Revisited sites are tested as with ``period=False``. ``benchmarks/trends`` has the default.
"""

from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy import stats

from benchmarks.levels.pairs import random_samples, rates, real_tables
from benchmarks.levels.settings import ORDERS, Setting
from richness import estimators
from richness.estimators._curves.inputs import CurveInputs
from richness.estimators._curves.ratios import standardized
from richness.estimators._engine import inputs
from richness.estimators._engine.options import CurveOptions
from richness.estimators._regression.fit import Regression

YEARS = 5


def p_values(
    counts: np.ndarray, units: np.ndarray | None, x: np.ndarray, clusters: np.ndarray | None
) -> np.ndarray:
    """Test the slope on `x` in runs × assemblages × species. Return p for runs × orders."""
    runs, size = counts.shape[:2]
    surveys = CurveInputs(inputs.read(counts, units)[0], CurveOptions())
    each = standardized(surveys, ORDERS, None, None, np.arange(runs).repeat(size), str)

    def by_assemblage(values: np.ndarray) -> np.ndarray:
        """Give each assemblage a row, with a column for each run and order."""
        return values[:-1].reshape(runs, size, -1).swapaxes(0, 1).reshape(size, -1)

    response = by_assemblage(np.log(each.estimate))
    sampling_variance = by_assemblage(np.nan_to_num(each.variance))
    design = np.column_stack([np.ones(size), x])
    fit = Regression(design, response, sampling_variance, clusters)
    return fit.test(np.array([[0.0, 1.0]]), 0.95).p.reshape(runs, -1)


class Design(NamedTuple):
    setting: Setting
    kind: str
    """Two "groups", a "gradient", a "trend" at revisited sites, or "revisited groups"."""
    sites: tuple[int, int]
    times: int
    """The effort at the far end of the covariate, over that at the near end."""
    varying: float
    """The spread of the sites' richness, as a share."""
    gain: float = 0
    """The share by which richness is truly higher at the far end of the covariate."""
    individuals: int = 0
    """The smaller effort. If it is 0, the setting's coverage decides it."""

    def surveys(self, count: int, seed: int) -> tuple:
        """Return the counts, the units, the covariate and the clusters of `count` runs."""
        setting, size = self.setting, sum(self.sites)
        rng = setting.generator(seed, 3, *self.sites, self.times)
        x = np.linspace(0, 1, size) if self.kind == "gradient" else np.repeat([0, 1], self.sites)
        means = setting.species * (1 + self.gain * x)
        site_effects = np.exp(self.varying * rng.normal(size=(count, size)))
        species = (means * site_effects).round().astype(int)
        weights = np.zeros((count, size, species.max()))
        for (run, site), n_species in np.ndenumerate(species):
            weights[run, site, :n_species] = setting.weights(rng, n_species)
        clusters = None
        if self.kind in ("trend", "revisited groups"):
            clusters = np.arange(size).repeat(YEARS)
            weights = weights[:, clusters]
            x = np.tile(np.linspace(0, 1, YEARS), size) if self.kind == "trend" else x[clusters]
        effort = self.individuals or setting.effort(weights[0, 0])
        counts, units = setting.surveys(weights, effort, self.times**x, (count, len(x)), rng)
        return counts, units, x, clusters

    def run(self, count: int, seed: int) -> list[dict]:
        counts, units, x, clusters = self.surveys(count, seed)
        p = p_values(counts, units, x, clusters)
        tests = {("regress", q): p[:, i] for i, q in enumerate(ORDERS)}
        if self.kind == "groups":
            chao = estimators.hill(counts, units, order=0, n_boot=0)
            for name, values in (("Chao", chao.estimate), ("observed", chao.observed)):
                sides = values[:, x == 0, 0], values[:, x == 1, 0]
                welch = stats.ttest_ind(*sides, axis=1, equal_var=False)
                tests[f"t-test on {name}", 0] = welch.pvalue
                tests[f"rank test on {name}", 0] = stats.mannwhitneyu(*sides, axis=1).pvalue
        about = self.setting._asdict() | self._asdict()
        del about["setting"]
        return [
            about | {"test": test, "order": q, "found": (p < 0.05).sum() / np.isfinite(p).sum()}
            for (test, q), p in tests.items()
        ]


def designs() -> Iterator[Design]:
    """Cross each design with each effort, coverage and kind of data. Draw the rest at random."""
    rng = np.random.default_rng(0)
    kinds = [("groups", sites) for sites in ((8, 8), (4, 4), (4, 12), (12, 4), (20, 20))]
    kinds += [("gradient", (8, 8)), ("trend", (4, 4)), ("revisited groups", (4, 4))]
    grid = product(kinds, (1, 4), ("abundance", "incidence"), (0.6, 0.8, 0.95))
    for (kind, sites), times, data, coverage in grid:
        varying = rng.choice([0, 0.15]).item()
        family = str(
            rng.choice(["lognormal(1)", "lognormal(1.5)", "exponential", "1/i", "uniform"])
        )
        setting = Setting(family, int(rng.choice([60, 200])), data, coverage)
        yield Design(setting, kind, sites, times, varying)
    for times, gain in product((1, 4), (0, 0.3)):
        setting = Setting("lognormal(1)", 200, "abundance", 0)
        yield Design(setting, "groups", (8, 8), times, 0.15, gain, 300)


class RealGroups(NamedTuple):
    """Two random groups of a real survey's samples. The first keeps one individual in `times`."""

    survey: str
    sites: tuple[int, int]
    times: int

    def run(self, count: int, seed: int) -> list[dict]:
        table, rng = real_tables()[self.survey], np.random.default_rng(seed)
        counts = random_samples(table, sum(self.sites), count, rng)
        x = np.repeat([0, 1], self.sites)
        counts[:, x == 0] = rng.binomial(counts[:, x == 0], 1 / self.times)
        return rates(p_values(counts, None, x, None), **self._asdict())


def real_groups() -> Iterator[RealGroups]:
    return map(RealGroups._make, product(["rodents", "gut"], [(4, 4), (8, 8), (4, 12)], (1, 4)))
