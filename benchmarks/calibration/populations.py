"""Real tables as known populations: the truth is what the whole table holds."""

from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd

from benchmarks.calibration.settings import Surveys, survey
from benchmarks.real import REAL


class Population(NamedTuple):
    """A real table, of which each survey takes a `share`."""

    name: str
    totals: pd.DataFrame
    """Species × sides."""
    plots: pd.Series | None
    """For incidence data, each side's number of samples."""
    share: float
    replace: bool
    group: str = "real"

    def __str__(self) -> str:
        return f"{self.name}, {self.share:.0%}, {'with' if self.replace else 'without'} replacement"

    def surveys(self, count: int, rng: np.random.Generator) -> Surveys:
        if self.plots is None:
            community, size = self.totals, self.totals.sum()
        else:
            community, size = self.totals / self.plots, self.plots
        return survey(
            community,
            n=(self.share * size).round().astype(int),
            plots=None if self.replace else self.plots,
            is_incidence=self.plots is not None,
            replace=self.replace,
            count=count,
            rng=rng,
        )


def _frequencies(
    records: pd.DataFrame, sample: list[str], years: list[int]
) -> tuple[pd.DataFrame, pd.Series]:
    """Return the incidence frequencies as species × years, and each year's number of samples."""
    records = records[records["year"].isin(years)]
    found = records.dropna(subset="species").drop_duplicates(["year", "species", *sample])
    samples = records.drop_duplicates(["year", *sample])
    return pd.crosstab(found["species"], found["year"]), samples.groupby("year").size()


def populations() -> Iterator[Population]:
    mice = pd.read_csv(REAL / "mouse_gut.shared", sep="\t", index_col="Group").iloc[:, 2:]
    rodents = pd.read_csv(REAL / "portal_rodents.csv")
    birds = pd.read_csv(REAL / "hong_kong_bird_race.csv").query("count > 0")
    ants = pd.read_csv(REAL / "portal_ant_bait.csv")
    tables = {
        "estuary birds": (pd.read_csv(REAL / "estuary_birds.csv", index_col=0), None),
        "mouse gut": (mice.loc[["F3D0", "F3D1"]].T, None),
        "rodents": (pd.crosstab(rodents["species_id"], rodents["year"] > 1989), None),
        "bird race": _frequencies(birds, ["team"], [2015, 2016]),
        "ants": _frequencies(ants, ["plot", "stake"], [1988, 1989]),
    }
    for name, (totals, plots) in tables.items():
        for n_sides, share, replace in product((1, 2), (0.25, 0.5), (True, False)):
            plots_of_sides = None if plots is None else plots.iloc[:n_sides]
            yield Population(name, totals.iloc[:, :n_sides], plots_of_sides, share, replace)
