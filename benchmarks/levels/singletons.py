"""Estimated singletons, on sequencing tables with a known truth and several kinds of damage."""

from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd

from benchmarks.levels.settings import Setting

SPECIES = 1_000


class Damage(NamedTuple):
    """A setting whose surveys get false singletons or lose their rarest counts."""

    setting: Setting

    def run(self, count: int, seed: int) -> list[dict]:
        setting = self.setting
        rng = setting.generator(seed, 6)
        weights = setting.weights(rng)
        clean, _ = setting.surveys(weights, setting.effort(weights), 1, count, rng)
        true_singletons = round((clean == 1).sum(axis=1).mean())
        false_ones = np.ones((count, 2 * true_singletons), int)
        some_twice = false_ones + (rng.random(false_ones.shape) < 0.1)
        tables = {
            "none": clean,
            "singletons tripled": np.hstack([clean, false_ones]),
            "singletons removed": np.where(clean > 1, clean, 0),
            "a tenth of the false ones twice": np.hstack([clean, some_twice]),
            "doubletons removed too": np.where(clean > 2, clean, 0),
        }
        undamaged = pd.DataFrame(clean).richness(species="columns").chao1(by="sample")
        intact = undamaged["estimate"].mean()
        rows = []
        for (damage, cells), singletons in product(tables.items(), ("observed", "estimated")):
            table = pd.DataFrame(cells).richness(species="columns", singletons=singletons)
            found = table.chao1(by="sample")
            figures = {
                "damage": damage,
                "singletons": singletons,
                "ratio": found["estimate"].median() / intact,
                "held": ((found["lower"] <= intact) & (intact <= found["upper"])).mean(),
                "se": found["se"].mean() / found["estimate"].std(),
            }
            rows.append(setting._asdict() | figures)
        return rows


def damages() -> Iterator[Damage]:
    families = ["lognormal(1)", "lognormal(2)", "exponential", "gamma(0.5)", "1/i", "uniform"]
    for family, coverage in product(families, (0.8, 0.9, 0.98)):
        yield Damage(Setting(family, SPECIES, "abundance", coverage))
