"""Real surveys whose years are shuffled, so that they have good and bad years but no trend."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

import richness  # noqa: F401
from benchmarks.real import REAL
from benchmarks.trends.fitting import Fits
from richness._base.problems import holding_remarks


def _diversities(records: pd.DataFrame, keys: list[str], coverage: float) -> pd.DataFrame:
    """Those of orders 0 and 2, for the assemblages that reach the coverage."""
    records = records.rename(columns={"plot": "site"})
    with holding_remarks():
        found = records.richness.standardize(by=keys, coverage=coverage, order=[0, 2])
    found = found[(found["kind"] != "extrapolated") & found["estimate"].notna()]
    return found[["estimate", "se"]].unstack("order").dropna(subset=[("estimate", 0)])


def surveys() -> Iterator[tuple[str, pd.DataFrame]]:
    rodents = pd.read_csv(REAL / "portal_rodents.csv", usecols=["year", "plot_id", "species_id"])
    rodents = rodents.dropna().rename(columns={"plot_id": "plot"})
    yield "rodents", _diversities(rodents, ["site", "year"], 0.8)
    columns = ["year", "plot", "species", "abundance"]
    ants = pd.read_csv(REAL / "portal_ant_bait.csv", usecols=columns).dropna()
    yield "ants", _diversities(ants, ["site", "year"], 0.95)
    plants = pd.read_csv(REAL / "portal_plants/quadrats.csv.gz", usecols=[*columns, "season"])
    plants = plants.dropna()
    winter = plants.query("season == 'winter'")[columns]
    yield "winter plants", _diversities(winter, ["site", "year"], 0.9)
    yield "plants by season", _diversities(plants, ["site", "year", "season"], 0.9)


def run(runs: int, seed: int) -> Iterator[dict]:
    """The share of shuffles with p < 0.05. The habitats are the plots' treatments in 1988–2004."""
    treatments = pd.read_csv(REAL / "portal_plants/treatments.csv", index_col="plot")
    treatment = treatments["Jan1988_Dec2004"].str.lower()
    habitats = pd.Series("some removed", treatment.index)
    habitats[treatment.str.contains("control")] = "control"
    habitats[treatment.str.contains("all rodents")] = "no rodents"
    for name, found in surveys():
        rng = np.random.default_rng(seed)
        table = found.index.to_frame(index=False)
        table["habitat"] = table["site"].map(habitats)
        y = np.log(found["estimate"].to_numpy())
        variances = np.nan_to_num((found["se"] / found["estimate"]).to_numpy() ** 2)
        codes, years = pd.factorize(table["year"])
        p = []
        for _ in range(runs):
            table["year"] = rng.permutation(years)[codes]
            trend = Fits("year", table, y, variances).regress("year")
            released = Fits("year", table, y, variances, period=False).regress("year")
            interaction = Fits("habitat * year", table, y, variances).anova("habitat:year")
            p.append([trend, released, interaction])
        tests = ["regress: year", "period=False", "anova: habitat:year"]
        for test, rates in zip(tests, (np.array(p) < 0.05).mean(axis=0), strict=True):
            yield {"survey": name, "test": test, "order 0": rates[0], "order 2": rates[1]}
