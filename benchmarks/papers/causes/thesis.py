"""The shared incidence thesis: its standard errors, intervals, `_wor2` and plots."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from benchmarks.papers import incidence
from benchmarks.papers.comparison import compare
from benchmarks.papers.published import Setting, settings
from benchmarks.papers.studies import STUDIES, run


def standard_errors() -> pd.DataFrame:
    """Thesis, chao2: no covariance from species in two counts, and intervals held to the mean."""
    study = STUDIES["incidence"]._replace(estimate=_chao2_without_overlap)
    tables = []
    for setting in _settings("incidence", "II-II"):
        result = run(setting, study=study)
        mean = result["estimate"].mean("survey")
        holds_mean = (result["lower"] <= mean) & (mean <= result["upper"])
        changed = {"changed": float(result["se"].mean()), "holds_mean": float(holds_mean.mean())}
        tables.append(compare(setting, run(setting)).assign(**changed))
    columns = ["sd", "se", "changed", "se_paper", "held", "holds_mean", "held_paper"]
    return pd.concat(tables).xs("chao2", level="method")[columns]


def wor2_everywhere() -> pd.DataFrame:
    """Thesis, beta_binomial_wor2: its own shape estimate, unfloored, in all three terms."""
    study = STUDIES["incidence-wor"]._replace(estimate=_wor2_everywhere)
    tables = []
    for setting in _settings("incidence-wor", "I-III", "II-II"):
        changed = compare(setting, run(setting, study=study))[["mean", "sd"]]
        tables.append(compare(setting, run(setting)).join(changed.add_suffix("_changed")))
    columns = ["mean", "mean_changed", "mean_paper", "sd", "sd_changed", "sd_paper"]
    return pd.concat(tables).xs("beta_binomial_wor2", level="method")[columns]


def occupancy() -> pd.DataFrame:
    """Thesis, 10 of 100 plots: each species' number of plots rounded down, or drawn at random."""
    rules: dict[str, incidence.Occupancy] = {
        "floored": lambda p, rng: np.floor((p * incidence.PLOTS).round(9)),
        "random": lambda p, rng: p.apply(lambda side: rng.binomial(incidence.PLOTS, side)),
    }
    tables = []
    for setting in [each for each in settings("incidence-wor") if each.size == 10]:
        table = compare(setting, run(setting))
        for name, rule in rules.items():
            draw = partial(incidence.frequencies, occupancy=rule)
            result = run(setting, study=STUDIES[setting.study]._replace(draw=draw))
            table[name] = compare(setting, result)["mean"]
        tables.append(table)
    columns = ["mean", *rules, "mean_paper"]
    return pd.concat(tables).xs("beta_binomial_wor1", level="method")[columns]


def _settings(study: str, *models: str) -> list[Setting]:
    return [setting for setting in settings(study) if setting.models in models]


def _count(found: xr.DataArray, a: int | None, b: int | None) -> xr.DataArray:
    """Count the shared species that have the frequencies `a` and `b`, where None means any.

    A count of 0 is taken as 1, so that it can be divided by.
    """
    x, y = (found.sel(assemblage=side, drop=True) for side in "ab")
    matches_a = x > 0 if a is None else x == a
    matches_b = y > 0 if b is None else y == b
    return (matches_a & matches_b).sum("species").clip(min=1)


def _chao2_without_overlap(found: xr.DataArray, setting: Setting, **options: Any) -> xr.Dataset:
    """The delta method, as if f11 were no part of f1+ and f+1, nor f22 of f2+ and f+2."""
    result = incidence.estimate(found, setting, **options).sel({"method": ["chao2"]})
    D, S, k = result["observed"], result["estimate"], 1 - 1 / setting.size
    of_terms = 0
    for weight, once, twice in [
        (k / 2, _count(found, 1, None), _count(found, 2, None)),
        (k / 2, _count(found, None, 1), _count(found, None, 2)),
        (k * k / 4, _count(found, 1, 1), _count(found, 2, 2)),
    ]:
        of_terms += (weight * once**2 / twice) ** 2 * (4 / once + 1 / twice)
    # S − D is what is left of the terms in D and of the multinomial correction.
    variance = (S - D) + of_terms
    K = np.exp(1.96 * np.sqrt(np.log1p(variance / (S - D) ** 2)))
    return result.assign(se=np.sqrt(variance), lower=D + (S - D) / K, upper=D + (S - D) * K)


def _wor2_everywhere(found: xr.DataArray, setting: Setting, **options: Any) -> xr.Dataset:
    result = incidence.estimate(found, setting, **options).sel({"method": ["beta_binomial_wor2"]})
    k, q = 1 - 1 / setting.size, setting.size / incidence.PLOTS
    f11, skew = _count(found, 1, 1), _count(found, 1, 2) / _count(found, 2, 1)
    u1, u2 = (np.sqrt(f11 / _count(found, 2, 2) * each) - 1 for each in (skew, 1 / skew))
    h1, h2 = (k * (1 + u) * (1 - q) / (1 + q * u) for u in (u1, u2))
    unseen = _count(found, 1, None) * h1 + _count(found, None, 1) * h2 + f11 * h1 * h2
    return result.assign(estimate=result["observed"] + unseen)
