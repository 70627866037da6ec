"""Richness with misidentified species: Yen 2019."""

from typing import Any

import numpy as np
import xarray as xr

from benchmarks.papers.published import Setting
from richness import Misidentification, simulate

CALIBRATION_PLOT = 40
"""The number of species in the plot on which the observers are tested."""
CONFUSION = 0.91


def detections(setting: Setting, surveys: int, rng: np.random.Generator) -> xr.DataArray:
    """Surveys before any species is misnamed."""
    bounds = (0.2, 0.6) if _has_several_observers(setting) else (0, 1)
    chances = simulate.uniform(setting.truth, *bounds, rng=rng)
    return simulate.incidence(chances, setting.size, surveys=surveys, rng=rng)


def estimate(
    true: xr.DataArray,
    setting: Setting,
    *,
    rng: np.random.Generator,
    exact: bool = False,
    **options: Any,
) -> xr.Dataset:
    """Put errors in, and correct each survey with a calibration of its own.

    If `exact`, the standard errors take the rates that it measured for the true ones.
    """
    error = _error(setting)
    observers = setting.size if _has_several_observers(setting) else None
    recorded = simulate.misidentify(true, error, rng=rng)
    measured = simulate.calibration(
        error, CALIBRATION_PLOT, observers=observers, surveys=true.sizes["survey"], rng=rng
    )
    if exact:
        measured = Misidentification(
            rate=measured.rate, confusion=measured.confusion, observers=measured.observers
        )
    return recorded.richness.misidentified(measured, rng=rng, **options)


def _error(setting: Setting) -> Misidentification:
    if _has_several_observers(setting):
        return Misidentification(rate=setting.rate, observers="several")
    return Misidentification(rate=setting.rate, confusion=CONFUSION)


def _has_several_observers(setting: Setting) -> bool:
    return setting.study == "several-observers"
