"""Chen et al. 1995: its bootstrap, and its sparsest setting."""

import numpy as np
import pandas as pd
import xarray as xr

from benchmarks.papers import abundance
from benchmarks.papers.comparison import compare
from benchmarks.papers.published import Setting
from benchmarks.papers.studies import run, stream

SURVEYS, DRAWS = 100, 200


def short_draws() -> pd.DataFrame:
    """Chen et al. 1995: a bootstrap that draws only as many species as were seen."""
    tables = []
    for models, truth in ("I-III", 40), ("III-III", 40), ("III-IV", 80), ("IV-IV", 80):
        setting = Setting("1995-small", models, truth, 200)
        table = compare(setting, run(setting)).drop("observed", level="method")
        tables.append(table.assign(changed=_short_bootstrap(setting).to_numpy()))
    return pd.concat(tables)[["sd", "se", "changed", "se_paper"]]


def no_fallback() -> pd.DataFrame:
    """Chen et al. 1995: leaving out the surveys whose coverage is 0."""
    setting = Setting("1995-small", "III-III", 40, 200)
    result = run(setting, 10_000, interval="analytic")
    covered = result["coverage"] > 0
    changed = compare(setting, result.where(covered))[["mean", "sd"]].add_suffix("_changed")
    table = compare(setting, result).join(changed).assign(left_out=1 - float(covered.mean()))
    return table[["left_out", "mean", "mean_changed", "mean_paper", "sd", "sd_changed", "sd_paper"]]


def _short_bootstrap(setting: Setting) -> xr.DataArray:
    rng = stream(setting)
    counts = abundance.fixed_1995(setting, SURVEYS, rng)
    estimates = abundance.estimate(counts, setting)["estimate"].sel({"method": "ace_1995"})
    draws = [_redraw(*survey, rng) for survey in zip(counts.values, estimates.values, strict=True)]
    table = xr.DataArray(np.array(draws), dims=["survey", "draw", "assemblage", "species"])
    return abundance.estimate(table, setting)["estimate"].std("draw", ddof=1).mean("survey")


def _redraw(counts: np.ndarray, estimate: float, rng: np.random.Generator) -> np.ndarray:
    """Replace each shared species by one of the `estimate` there are, seen or not."""
    shared = np.flatnonzero(counts.all(axis=0))
    pool = np.pad(counts[:, shared], ((0, 0), (0, round(estimate) - len(shared))))
    draws = np.repeat(counts[None], DRAWS, axis=0)
    draws[..., shared] = rng.choice(pool.T, (DRAWS, len(shared))).swapaxes(1, 2)
    return draws
