"""Logarithms of diversity at sites in years, with all that could pass for a trend."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from benchmarks.trends.fitting import Fits

NOISE = 0.12
"""The standard deviation of one survey's logarithm."""
BETWEEN_SITES = 0.15


class Layout(NamedTuple):
    sites: int
    years: int
    gaps: str = "none"
    """With "random", it loses 30% of the surveys. With "staggered", a site has half the years."""
    seasons: int = 1

    def surveys(self, rng: np.random.Generator) -> pd.DataFrame:
        site, year, season = np.indices((self.sites, self.years, self.seasons)).reshape(3, -1)
        # From 12 sites on, the habitats have a quarter, a quarter and a half of them.
        habitat = np.minimum(site % 4, 2) if self.sites >= 12 else site % 3
        table = pd.DataFrame({"site": site, "year": year, "season": season})
        table["habitat"] = np.array(["dune", "heath", "wood"])[habitat]
        table["era"] = np.array(["early", "middle", "late"])[3 * year // self.years]
        if self.gaps == "random":
            table = table[rng.random(len(table)) > 0.3]
        elif self.gaps == "staggered":
            start = rng.permutation(np.linspace(0, self.years // 2, self.sites).round())[site]
            table = table[(start <= year) & (year < start + self.years / 2)]
        return table.reset_index(drop=True)


class World(NamedTuple):
    """Standard deviations on the scale of logarithms, and a true gain over all the years."""

    shared: float = 0
    slopes: float = 0
    correlation: float = 0
    by_habitat: float = 0
    has_crashes: bool = False
    """Whether the shared years are skewed, with a few very bad ones."""
    gain: float = 0

    def responses(
        self, layout: Layout, surveys: pd.DataFrame, runs: int, rng: np.random.Generator
    ) -> np.ndarray:
        site, year, season = surveys[["site", "year", "season"]].to_numpy().T
        habitat = pd.factorize(surveys["habitat"])[0]
        lags = np.abs(np.subtract.outer(*[np.arange(layout.years)] * 2))
        shocks = rng.normal(size=(layout.years, runs))
        if self.has_crashes:
            shocks = 1 - rng.exponential(size=shocks.shape)
        shared = (np.linalg.cholesky(self.correlation**lags) @ shocks)[year]
        if layout.seasons > 1:
            shared += rng.normal(size=(layout.years, layout.seasons, runs))[year, season]
        levels, slopes = rng.normal(size=(2, layout.sites, runs))[:, site]
        return (
            NOISE * rng.normal(size=shared.shape)
            + BETWEEN_SITES * levels
            + self.shared * shared
            + self.slopes * slopes * (year[:, None] - (layout.years - 1) / 2)
            + self.by_habitat * rng.normal(size=(3, layout.years, runs))[habitat, year]
            + np.log1p(self.gain) * year[:, None] / (layout.years - 1)
        )


WORLDS = {
    "neither": World(),
    "shared": World(shared=0.2),
    "weakly shared": World(shared=0.05),
    "crashes": World(shared=0.2, has_crashes=True),
    "slopes": World(slopes=0.03),
    "both": World(shared=0.2, slopes=0.03),
    "by habitat": World(shared=0.1, by_habitat=0.15),
    "correlated": World(shared=0.2, correlation=0.5),
    "power": World(shared=0.05, gain=0.2),
}
SIZES = [(6, 6), (12, 12), (24, 25)]
LAYOUTS = [
    *(Layout(*size, gaps) for size in SIZES for gaps in ("none", "random", "staggered")),
    Layout(12, 3),
    Layout(12, 4),
    Layout(40, 6),
    Layout(12, 8, "random", seasons=2),
    Layout(1, 12),
    Layout(1, 25),
]


def run(layout: Layout, runs: int, seed: int) -> list[dict]:
    """The share of runs with p < 0.05, for each test in each world."""
    rng = np.random.default_rng([seed, layout.sites, layout.years, len(layout.gaps)])
    surveys = layout.surveys(rng)
    # One site's own slope is a true trend.
    worlds = {name: each for name, each in WORLDS.items() if layout.sites > 1 or not each.slopes}
    y = np.hstack([each.responses(layout, surveys, runs, rng) for each in worlds.values()])
    p = {
        "regress: year": Fits("year", surveys, y).regress("year"),
        "period=False": Fits("year", surveys, y, period=False).regress("year"),
    }
    if layout.sites > 1:
        fits = Fits("habitat * year", surveys, y)
        p |= {f"anova: {name}": fits.anova(name) for name in ("habitat", "year", "habitat:year")}
        p["contrasts: habitat"] = fits.contrasts("habitat")
        if layout.gaps != "none":
            p["regress: year beside site"] = Fits("C(site) + year", surveys, y).regress("year")
    if layout.years >= 6:
        fits = Fits("era", surveys, y)
        p |= {"anova: era": fits.anova("era"), "contrasts: era": fits.contrasts("era")}
    assert all(np.isfinite(values).all() for values in p.values())
    return [
        layout._asdict() | {"test": test, "world": world, "found": found}
        for test, values in p.items()
        for world, found in zip(worlds, (values < 0.05).reshape(-1, runs).mean(axis=1), strict=True)
    ]
