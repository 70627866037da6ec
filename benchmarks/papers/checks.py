"""The checks that our means and standard errors must pass in a rerun of the studies."""

from collections.abc import Iterator
from typing import NamedTuple

import pandas as pd

from benchmarks.papers.published import Setting

MEAN_TOLERANCE, SE_TOLERANCE = 0.05, 0.2

PAIRS = ["I-I", "II-II", "II-III", "III-III", "IV-IV"]
SAMPLES = [10, 30, 50, 70]
OBSERVERS = [
    Setting("one-observer", "uniform", 100, 10, 0.097),
    Setting("several-observers", "uniform", 100, 5, 0.101),
]
WOR_METHODS = ["chao2_wor", "beta_binomial_wor1", "beta_binomial_wor2"]
MEANS = {
    **{Setting("2000", pair, 120, 400): ["observed", "homogeneous", "ace"] for pair in PAIRS},
    **{Setting("incidence", "II-II", 300, n): ["chao2", "beta_binomial"] for n in SAMPLES},
    **{Setting("incidence-wor", "II-II", 300, n): WOR_METHODS for n in SAMPLES},
    **{setting: ["chao2", "corrected", "adjusted"] for setting in OBSERVERS},
}
"""The methods whose means are checked in each setting."""


class Check(NamedTuple):
    name: str
    value: float
    target: float
    tolerance: float

    @property
    def error(self) -> float:
        return self.value / self.target - 1

    @property
    def passed(self) -> bool:
        return abs(self.error) <= self.tolerance

    def __str__(self) -> str:
        return (
            f"{'ok  ' if self.passed else 'FAIL'} {self.name}: {self.value:.1f} for "
            f"{self.target:.1f} ({self.error:+.1%}, within {self.tolerance:.0%})"
        )


def means(table: pd.DataFrame) -> Iterator[Check]:
    """Our means against the published ones, for the chosen settings that the table has."""
    for (*key, method), row in table.iterrows():
        setting = Setting(*key)
        if method in MEANS.get(setting, []):
            yield Check(f"{setting}, mean {method}", row["mean"], row["mean_paper"], MEAN_TOLERANCE)


def standard_errors(table: pd.DataFrame) -> Iterator[Check]:
    """The mean standard error of `adjusted` against the true spread of its estimates."""
    for (*key, method), row in table.iterrows():
        setting = Setting(*key)
        if setting in OBSERVERS and method == "adjusted":
            yield Check(f"{setting}, se of {method}", row["se"], row["sd"], SE_TOLERANCE)
