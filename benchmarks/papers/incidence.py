"""Shared species from incidence data: the thesis that extends Chiu 2023 to two assemblages."""

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
import xarray as xr

from benchmarks.papers.published import Setting, methods
from richness import simulate

SPECIES, PLOTS = 400, 100

Occupancy: TypeAlias = Callable[[pd.DataFrame, np.random.Generator], pd.DataFrame]

MODELS: dict[str, Callable[[np.random.Generator], pd.Series]] = {
    "I": lambda rng: simulate.detection(simulate.equal(SPECIES), 0.1),
    "II": lambda rng: simulate.detection(simulate.uniform(SPECIES, rng=rng), 0.12),
    "III": lambda rng: simulate.detection(simulate.broken_stick(SPECIES, rng=rng), 0.15),
    "IV": lambda rng: simulate.detection(simulate.lognormal(SPECIES, rng=rng), 0.15),
}


def rounded(chances: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    return (chances * PLOTS).round()


def frequencies(
    setting: Setting, surveys: int, rng: np.random.Generator, occupancy: Occupancy = rounded
) -> xr.DataArray:
    """Samples of an area of `PLOTS` plots, of which each of its species occupies at least one."""
    p, plots = _chances(setting, rng), _plots(setting)
    community = np.maximum(occupancy(p, rng), p > 0) / PLOTS
    return simulate.incidence(
        community, setting.size, surveys=surveys, plots=plots, frequencies=True, rng=rng
    )


def estimate(found: xr.DataArray, setting: Setting, **options: Any) -> xr.Dataset:
    plots = _plots(setting)
    fraction = None if plots is None else setting.size / plots
    shared = found.shared(data="incidence_frequency", units=setting.size)
    result = shared.estimate(methods(setting), between="assemblage", fraction=fraction, **options)
    return result.squeeze("pair")


def _chances(setting: Setting, rng: np.random.Generator) -> pd.DataFrame:
    a, b = (MODELS[name](rng) for name in setting.models.split("-"))
    return simulate.overlap({"a": a, "b": b}, setting.truth)


def _plots(setting: Setting) -> int | None:
    return PLOTS if setting.study == "incidence-wor" else None
