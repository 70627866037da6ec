"""Our figures for a setting, beside the paper's."""

import numpy as np
import pandas as pd
import xarray as xr

from benchmarks.papers.published import KEYS, Setting, figures
from benchmarks.papers.studies import STUDIES

ALL = ["community", "survey"]


def compare(setting: Setting, result: xr.Dataset) -> pd.DataFrame:
    """A row for each method that the paper reports. Its figures end in ``_paper``.

    `z` is the difference of the two means, in units of what chance alone would make it.
    """
    ours = _summary(_with_observed(result), setting)
    ours.index = pd.MultiIndex.from_tuples([(*setting, m) for m in ours.index], names=KEYS)
    table = ours.join(figures().add_suffix("_paper"), how="inner")
    return table.assign(z=(table["mean"] - table["mean_paper"]) / table.pop("noise"))


def _with_observed(result: xr.Dataset) -> xr.Dataset:
    observed = result["observed"].isel(method=[0]).assign_coords(method=["observed"])
    estimates = result[["estimate", "se", "lower", "upper"]]
    blank = xr.full_like(estimates.isel(method=[0]), np.nan).assign_coords(method=["observed"])
    return xr.concat([blank.assign(estimate=observed), estimates], "method")


def _summary(result: xr.Dataset, setting: Setting) -> pd.DataFrame:
    estimate, truth = result["estimate"], setting.truth
    variance = estimate.var("survey", ddof=1).mean("community")
    held = (result["lower"] <= truth) & (truth <= result["upper"])
    columns = {
        "mean": estimate.mean(ALL),
        "bias": estimate.mean(ALL) - truth,
        "sd": np.sqrt(variance),
        "se": result["se"].mean(ALL),
        "rmse": np.sqrt(((estimate - truth) ** 2).mean(ALL)),
        "held": held.mean(ALL).where(result["lower"].notnull().any(ALL)),
        "failed": estimate.isnull().sum(ALL),
        "noise": _noise(estimate, variance, STUDIES[setting.study].runs),
    }
    return xr.Dataset(columns).to_dataframe()


def _noise(estimate: xr.DataArray, variance: xr.DataArray, runs: int) -> xr.DataArray:
    """The standard error of our mean minus the paper's, which is of `runs` in one community."""
    communities, surveys = (estimate.sizes[name] for name in ALL)
    of_surveys = variance * (1 / runs + 1 / (communities * surveys))
    if communities == 1:
        return np.sqrt(of_surveys)
    between = estimate.mean("survey").var("community", ddof=1) - variance / surveys
    # A variance between communities can't be told from zero below its own standard error.
    resolution = variance / surveys * np.sqrt(2 / (communities - 1))
    return np.sqrt(of_surveys + between.clip(min=resolution) * (1 + 1 / communities))
