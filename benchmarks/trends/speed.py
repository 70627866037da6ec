"""How the time of `fitted` grows with the sites."""

from functools import partial
from timeit import repeat

import numpy as np
import pandas as pd

import richness  # noqa: F401
from richness._base.problems import holding_remarks


def seconds(formula: str, sites: int) -> float:
    rng = np.random.default_rng(0)
    index = pd.MultiIndex.from_product([range(sites), range(1990, 2020)], names=["site", "year"])
    counts = rng.poisson(rng.lognormal(1, 1, 30), (len(index), 30))
    table = pd.DataFrame(counts, index).add_prefix("species ")
    areas = pd.DataFrame({"area": rng.lognormal(size=sites)}).rename_axis("site")
    options = {"by": ["site", "year"], "cluster": "site", "covariates": areas, "coverage": 0.9}
    with holding_remarks():
        return min(repeat(partial(table.richness.fitted, formula, **options), number=1, repeat=2))


def run() -> None:
    for formula in ("year", "year + log(area)"):
        ratio = seconds(formula, 1_000) / seconds(formula, 100)
        print(f"fitted({formula!r}), 30 years: 1,000 sites take {ratio:.1f} times as long as 100")
