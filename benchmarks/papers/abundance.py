"""Shared species from abundance data: Chen et al. 1995 and Chao et al. 2000."""

from collections.abc import Callable, Mapping
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
import xarray as xr

from benchmarks.papers.published import Setting, methods
from richness import simulate

Model: TypeAlias = Callable[[int, np.random.Generator], pd.Series]

MODELS_1995: dict[str, Model] = {
    "I": lambda species, rng: simulate.equal(species),
    "II": lambda species, rng: simulate.zipf(species, 10),
    "III": lambda species, rng: simulate.zipf(species, 10).iloc[::-1],
    "IV": lambda species, rng: simulate.zipf(species),
    "D0.5": lambda species, rng: simulate.gamma(species, 0.5, rng=rng),
    "D1": lambda species, rng: simulate.gamma(species, 1, rng=rng),
}
MODELS_2000: dict[str, Model] = {
    "I": MODELS_1995["I"],
    "II": MODELS_1995["II"],
    "III": lambda species, rng: simulate.blocks(species, [10, 5, 3, 2]),
    "IV": MODELS_1995["IV"],
    "V": lambda species, rng: simulate.gamma(species, 2, rng=rng),
}
DIRICHLET = {"D0.5", "D1", "V"}


def fixed_1995(setting: Setting, surveys: int, rng: np.random.Generator) -> xr.DataArray:
    return _counts(MODELS_1995, 100, setting, surveys, rng)


def random_1995(setting: Setting, surveys: int, rng: np.random.Generator) -> xr.DataArray:
    """Two individuals are counted for each species there is."""
    return _counts(MODELS_1995, setting.size // 2, setting, surveys, rng)


def chao_2000(setting: Setting, surveys: int, rng: np.random.Generator) -> xr.DataArray:
    return _counts(MODELS_2000, 200, setting, surveys, rng)


def estimate(counts: xr.DataArray, setting: Setting, **options: Any) -> xr.Dataset:
    return counts.shared.estimate(methods(setting), between="assemblage", **options).squeeze("pair")


def _counts(
    models: Mapping[str, Model],
    species: int,
    setting: Setting,
    surveys: int,
    rng: np.random.Generator,
) -> xr.DataArray:
    """Surveys of two assemblages. A Dirichlet model is drawn anew for each survey."""
    a, b = setting.models.split("-")

    def community() -> pd.DataFrame:
        sides = {"a": models[a](species, rng), "b": models[b](species, rng)}
        return simulate.overlap(sides, setting.truth)

    if DIRICHLET.isdisjoint({a, b}):
        return simulate.abundance(community(), setting.size, surveys=surveys, rng=rng)
    side_by_side = pd.DataFrame(np.hstack([community() for _ in range(surveys)]))
    counts = simulate.abundance(side_by_side, setting.size, rng=rng).to_numpy()
    return xr.DataArray(counts.reshape(surveys, 2, -1), dims=["survey", "assemblage", "species"])
