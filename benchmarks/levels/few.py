"""How often a small survey that looks complete is not, by its number of records."""

from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd

from benchmarks.calibration.families import HELD_OUT
from benchmarks.levels.settings import Setting
from richness import estimators

RECORDS = [2, 5, 10, 15, 20, 30, 50, 100]
"""The edges of the classes that are reported."""
SAMPLES = (2, 3, 5, 10, 30)


class SmallSurveys(NamedTuple):
    """Surveys of one community, with efforts that are even on the log scale."""

    setting: Setting

    def run(self, count: int, seed: int) -> list[dict]:
        setting = self.setting
        rng = setting.generator(seed, 7)
        weights = setting.weights(rng)
        effort = np.exp(rng.uniform(np.log(2), np.log(150), count)).round().astype(int)
        if setting.data == "abundance":
            chances, units = weights, None
            counts = rng.multinomial(effort, weights)
        else:
            units = rng.choice(SAMPLES, count)
            chances = setting.chances(weights, (effort / units)[:, None])
            counts = rng.binomial(units[:, None], chances)
        true_coverage = ((counts > 0) * chances).sum(axis=1) / chances.sum(axis=-1)
        chao = estimators.hill(counts, units, order=0, n_boot=0)
        figures = {
            "records": counts.sum(axis=1),
            "coverage over by 0.2": estimators.summary(counts, units).coverage - true_coverage
            > 0.2,
            "half missed": 2 * chao.observed[:, 0] <= setting.species,
            "above the interval": chao.upper[:, 0] < setting.species,
        }
        looks_complete = estimators.effort(counts, units).additional == 0
        return pd.DataFrame(figures)[looks_complete].to_dict("records")


def surveys() -> Iterator[SmallSurveys]:
    grid = product(HELD_OUT, (5, 10, 20, 40, 80), ("abundance", "incidence"), [0])
    return (SmallSurveys(Setting._make(each)) for each in grid)


def report(table: pd.DataFrame) -> list[pd.DataFrame]:
    by_records = table.groupby(pd.cut(table.pop("records"), RECORDS, right=False), observed=True)
    return [by_records.mean().assign(surveys=by_records.size())]
