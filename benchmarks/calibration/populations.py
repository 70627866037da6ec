"""Real tables as known populations: the truth is what the whole table holds."""

from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd

from benchmarks.calibration.settings import Surveys, survey
from benchmarks.real import REAL


class Population(NamedTuple):
    name: str
    totals: pd.DataFrame
    """Species × sides."""
    plots: pd.Series | None
    share: float
    finite: bool
    group: str = "real"

    def __str__(self) -> str:
        return f"{self.name}, {self.share:.0%}, {'without' if self.finite else 'with'} replacement"

    def surveys(self, count: int, rng: np.random.Generator) -> Surveys:
        incidence = self.plots is not None
        n = (self.share * (self.plots if incidence else self.totals.sum())).round().astype(int)
        community = self.totals / self.plots if incidence else self.totals
        return survey(
            community, n, self.plots if self.finite else None, incidence, self.finite, count, rng
        )


def _frequencies(records: pd.DataFrame, unit: list[str], years: list[int]) -> tuple:
    records = records[records["year"].isin(years)]
    found = records.dropna(subset="species").drop_duplicates(["year", "species", *unit])
    return pd.crosstab(found["species"], found["year"]), records.drop_duplicates(
        ["year", *unit]
    ).groupby("year").size()


def populations() -> Iterator[Population]:
    mice = pd.read_csv(REAL / "mouse_gut.shared", sep="\t", index_col="Group").iloc[:, 2:]
    rodents = pd.read_csv(REAL / "portal_rodents.csv")
    birds = pd.read_csv(REAL / "hong_kong_bird_race.csv").query("count > 0")
    tables = {
        "estuary birds": (pd.read_csv(REAL / "estuary_birds.csv", index_col=0), None),
        "mouse gut": (mice.loc[["F3D0", "F3D1"]].T, None),
        "rodents": (pd.crosstab(rodents["species_id"], rodents["year"] > 1989), None),
        "bird race": _frequencies(birds, ["team"], [2015, 2016]),
        "ants": _frequencies(
            pd.read_csv(REAL / "portal_ant_bait.csv"), ["plot", "stake"], [1988, 1989]
        ),
    }
    for (name, (totals, plots)), sides in product(tables.items(), (1, 2)):
        own = totals.iloc[:, :sides], None if plots is None else plots.iloc[:sides]
        for share, finite in product((0.25, 0.5), (False, True)):
            yield Population(name, *own, share, finite)
