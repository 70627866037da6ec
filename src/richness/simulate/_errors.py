"""Misidentification in simulated surveys, and the calibrations that measure it."""

from __future__ import annotations

from math import prod
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from richness._analyses.base.observers import Misidentification
from richness._base.problems import TableError
from richness._counts.arrays import Array
from richness.estimators._engine.options import Seed, check_whole
from richness.estimators._misidentification.one_observer import checklist_rates
from richness.simulate._communities import MOST_SPECIES, equal
from richness.simulate._surveys import incidence

_MOST_TRIES = 100
"""A checklist test that gives no estimate is taken again, up to so many times in all."""


def misidentify(table: xr.DataArray, error: Misidentification, *, rng: Seed) -> xr.DataArray:
    """Put errors of identification into incidence surveys, by the models of Yen (2019).

    One observer misnames a whole species, with the chance ``error.rate``. With the chance
    ``error.confusion`` its records then join those of another recorded species, and otherwise
    they go under a new name. If there are several observers, each sample is one of them. They
    misname single detections, and every error is a new name.

    Parameters
    ----------
    table
        Surveys from `incidence`, with their `sample` dimension.
    error
        The true rates.
    rng
        A seed or a NumPy Generator.

    Returns
    -------
    DataArray
        The surveys as recorded, with the new names added to `species`.

    References
    ----------
    - Yen, J.-H. (2019). Richness estimation with the presence of species identity error. Master's
      thesis, Department of Agronomy, National Taiwan University (in Chinese).

    Examples
    --------
    >>> from richness import Misidentification, simulate
    >>> error = Misidentification(rate=0.1, observers="several")
    >>> true = simulate.incidence(simulate.equal(40), 5, rng=1)
    >>> recorded = simulate.misidentify(true, error, rng=2)
    >>> int(recorded.sum()), recorded.sizes["species"] > 40
    (200, True)
    """
    if not isinstance(table, xr.DataArray) or not {"sample", "species"} <= set(table.dims):
        raise TableError("misidentify() takes a DataArray with the dimensions sample and species.")
    rate, confusion = _rates(error)
    generator = np.random.default_rng(rng)
    table = table.transpose(..., "sample", "species")
    if "survey" in table.dims:
        table = table.transpose("survey", ...)
    cells = (table.to_numpy() > 0).reshape(-1, *table.shape[-2:])
    if error.observers == "several":
        kept, new = _misname_detections(cells, rate, generator)
    else:
        kept, new = _misname_species(cells, rate, confusion, generator)

    # Each assemblage gets new names of its own, so that none seems shared.
    n_assemblages = prod(table.sizes[dim] for dim in table.dims[:-2] if dim != "survey")
    assemblage = np.arange(len(cells))[:, None, None] % n_assemblages
    new_by_assemblage = [new & (assemblage == each) for each in range(n_assemblages)]
    recorded = np.concatenate([kept, *new_by_assemblage], axis=-1)

    coords = {name: coord for name, coord in table.coords.items() if "species" not in coord.dims}
    names = _with_new_names(table.get_index("species"), recorded.shape[-1])
    values = recorded.astype(np.uint8).reshape(*table.shape[:-1], -1)
    result = xr.DataArray(values, {**coords, "species": names}, table.dims, name=table.name)
    if table.isnull().any():  # Samples that were not taken stay blank.
        return result.where(table.notnull().any("species"))
    return result


def calibration(
    error: Misidentification,
    present: int,
    *,
    observers: int | None = None,
    surveys: int = 1,
    rng: Seed,
) -> Misidentification:
    """Simulate a test of the observers on a small plot, and estimate their rates of error from it.

    As in Yen (2019), one observer names the species of a plot whose checklist is known, or
    several observers each record the whole plot. One observer's test is taken again if no rates
    fit its outcome.

    Parameters
    ----------
    error
        The true rates.
    present
        The number of species in the plot.
    observers
        The number of observers, if `error` is that of several.
    surveys
        How many independent calibrations to make.
    rng
        A seed or a NumPy Generator.

    Returns
    -------
    Misidentification
        The estimated `rate` and, for one observer, `confusion`, each labelled by `survey`. Pass
        it to ``.richness.misidentified``.

    References
    ----------
    - Yen, J.-H. (2019). Richness estimation with the presence of species identity error. Master's
      thesis, Department of Agronomy, National Taiwan University (in Chinese).

    Examples
    --------
    >>> from richness import Misidentification, simulate
    >>> error = Misidentification(rate=0.1, confusion=0.9)
    >>> measured = simulate.calibration(error, present=40, surveys=200, rng=1)
    >>> len(measured.rate), float(measured.rate.mean().round(1))
    (200, 0.1)
    """
    check_whole("present", present, 2, MOST_SPECIES)
    check_whole("surveys", surveys, 1, MOST_SPECIES)
    rate, confusion = _rates(error)
    generator = np.random.default_rng(rng)
    if error.observers == "several":
        check_whole("observers", observers, 2, MOST_SPECIES)
        plot = incidence(equal(present), observers or 0, surveys=surveys, rng=generator)
        return Misidentification.from_observers(misidentify(plot, error, rng=generator))
    tests = np.empty((2, surveys))
    pending = np.arange(surveys)
    for _ in range(_MOST_TRIES):
        tests[:, pending] = _checklist_tests(len(pending), present, rate, confusion, generator)
        _, _, fits = checklist_rates(np.array(present), *tests[:, pending])
        pending = pending[fits == 0]
        if not len(pending):
            break
    found, foreign = (pd.Series(counts).rename_axis("survey") for counts in tests)
    return Misidentification.from_checklist(present=present, found=found, foreign=foreign)


def _rates(error: Misidentification) -> tuple[float, float]:
    """Return the rate of error and the share of confusions, which is 0 for several observers."""
    if isinstance(error, Misidentification):
        confusion = 0.0 if error.confusion is None else error.confusion
        if isinstance(error.rate, float) and isinstance(confusion, float):
            return error.rate, confusion
    raise TypeError("error must be a richness.Misidentification with one rate for all.")


def _checklist_tests(
    n_tests: int, present: int, rate: float, confusion: float, rng: np.random.Generator
) -> Array:
    """Simulate tests of one observer on a plot that holds `present` species.

    The result has two rows: how many of the names given are on the checklist, and how many not.
    """
    shape = (n_tests, present)
    true_names = np.arange(present)
    is_wrong = rng.random(shape) < rate
    is_foreign = is_wrong & (rng.random(shape) >= confusion)
    other_names = (true_names + rng.integers(1, present, shape)) % present
    given_names = np.where(is_wrong, other_names, true_names)
    is_named = np.zeros((n_tests, present + 1), bool)  # The last column takes all foreign names.
    np.put_along_axis(is_named, np.where(is_foreign, present, given_names), True, axis=1)
    return np.array([is_named[:, :present].sum(axis=1), is_foreign.sum(axis=1)])


def _misname_detections(cells: Array, rate: float, rng: np.random.Generator) -> tuple[Array, Array]:
    """Move single detections of surveys × samples × species to new names.

    The two results hold the detections under the old names, and those under the new ones.
    """
    is_wrong = cells.copy()
    is_wrong[cells] = rng.random(cells.sum()) < rate
    survey, sample, _ = np.nonzero(is_wrong)
    name = _ranks_in_groups(survey)
    new = np.zeros((*cells.shape[:2], name.max(initial=-1) + 1), bool)
    new[survey, sample, name] = True
    return cells & ~is_wrong, new


def _misname_species(
    cells: Array, rate: float, confusion: float, rng: np.random.Generator
) -> tuple[Array, Array]:
    """Move all the detections of some species to the names of other species, or to new names.

    The two results hold the detections under the old names, and those under the new ones.
    """
    is_seen = cells.any(axis=1)
    is_wrong = is_seen & (rng.random(is_seen.shape) < rate)
    is_right = is_seen & ~is_wrong
    is_confused = is_wrong & (rng.random(is_seen.shape) < confusion)
    is_confused &= is_right.any(axis=1, keepdims=True)

    # A confused species joins one of its survey's rightly named species, chosen at random.
    kept = cells & is_right[:, None]
    survey, species = np.nonzero(is_confused)
    right_ones_first = np.argsort(~is_right, axis=1)
    target = right_ones_first[survey, rng.integers(is_right.sum(axis=1)[survey])]
    np.logical_or.at(kept.swapaxes(1, 2), (survey, target), cells[survey, :, species])

    survey, species = np.nonzero(is_wrong & ~is_confused)
    name = _ranks_in_groups(survey)
    new = np.zeros((*cells.shape[:2], name.max(initial=-1) + 1), bool)
    new[survey, :, name] = cells[survey, :, species]
    return kept, new


def _ranks_in_groups(groups: Array) -> Array:
    """Number the items 0, 1, 2, … within each group. The `groups` must be sorted."""
    return np.arange(len(groups)) - np.searchsorted(groups, groups)


def _with_new_names(names: pd.Index[Any], size: int) -> Array:
    """Add new names of species until there are `size` names."""
    extra = np.arange(1, size - len(names) + 1)
    if names.dtype.kind in "iu":
        return np.concatenate([names, names.max() + extra])
    return np.array([*names, *(f"misnamed {number}" for number in extra)], object)
