"""Draw abundance and incidence surveys from a known community."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from math import prod
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
import xarray as xr

from richness._base.problems import TableError, listing
from richness._counts.arrays import Array
from richness.estimators._engine.options import Seed, check_whole
from richness.simulate._communities import Weights, as_table

Effort: TypeAlias = "int | Mapping[Hashable, int] | pd.Series[Any]"

MOST_CELLS = 2_000_000_000


def abundance(
    community: Weights, individuals: Effort, *, surveys: int = 1, replace: bool = True, rng: Seed
) -> xr.DataArray:
    """Simulate surveys that each count a fixed number of individuals.

    Each individual belongs to a species with a chance in proportion to the species' weight. So
    the counts are multinomial, or multivariate hypergeometric without replacement.

    Parameters
    ----------
    community
        The weight of each species, from a model such as `lognormal` or from `overlap`.
    individuals
        The sample size: one number, or one for each assemblage by its label.
    surveys
        How many independent surveys to make.
    replace
        If False, the weights are the numbers of individuals there are, and none is caught twice.
    rng
        A seed or a NumPy Generator.

    Returns
    -------
    DataArray
        Counts, with the dimensions `survey`, `assemblage` (if there are several) and `species`.

    Examples
    --------
    >>> from richness import simulate
    >>> counts = simulate.abundance(simulate.zipf(50), 200, surveys=3, rng=1)
    >>> dict(counts.sizes)
    {'survey': 3, 'species': 50}
    >>> counts.sum("species").values.tolist()
    [200, 200, 200]
    """
    table = as_table(community)
    generator = np.random.default_rng(rng)
    weights = _by_assemblage(table)
    n = _effort("individuals", individuals, table)
    shape = _checked_shape(surveys, weights.shape)
    if replace:
        shares = weights / weights.sum(axis=1, keepdims=True)
        # NumPy gives the last species what rounding leaves over, even at a weight of 0. So
        # the absent species are moved to the front for the draw.
        order = np.argsort(shares > 0, axis=1, kind="stable")
        drawn = generator.multinomial(n, np.take_along_axis(shares, order, 1), shape[:2])
        in_own_order = np.take_along_axis(drawn, np.argsort(order)[None], -1)
        return _labelled(in_own_order, table)
    if (weights % 1).any() or (n > weights.sum(axis=1)).any():
        raise TableError(
            "Without replacement, the weights are whole numbers of individuals, and must add up "
            "to at least the sample size."
        )
    counts = [
        generator.multivariate_hypergeometric(row.astype(np.int64), size, surveys)
        for row, size in zip(weights, n, strict=True)
    ]
    return _labelled(np.stack(counts, axis=1), table)


def incidence(
    chances: Weights,
    samples: Effort,
    *,
    surveys: int = 1,
    plots: Effort | None = None,
    frequencies: bool = False,
    rng: Seed,
) -> xr.DataArray:
    """Simulate surveys that record which species each of a number of samples holds.

    Species are detected independently of each other. The number of samples that hold a species
    is binomial, or hypergeometric without replacement.

    Parameters
    ----------
    chances
        Each species' chance of detection in one sample: see `detection` and `overlap`.
    samples
        The number of samples: one number, or one for each assemblage by its label.
    surveys
        How many independent surveys to make.
    plots
        To sample without replacement, the number of plots that there are. Each species then
        occupies its chance's share of them, rounded, and at least one.
    frequencies
        Whether to add the samples up, which takes far less memory. Estimate from the result
        with ``data="incidence_frequency", units=samples``.
    rng
        A seed or a NumPy Generator.

    Returns
    -------
    DataArray
        0 and 1, with the dimensions `survey`, `assemblage` (if there are several), `sample` and
        `species`. Samples that only another assemblage has are NaN: use ``missing="absent"``.
        With `frequencies`, there is no `sample`, and a cell is the number of samples that held
        the species.

    Examples
    --------
    >>> from richness import simulate
    >>> chances = simulate.detection(simulate.zipf(50), mean=0.2)
    >>> found = simulate.incidence(chances, 10, surveys=3, rng=1)
    >>> dict(found.sizes)
    {'survey': 3, 'sample': 10, 'species': 50}
    >>> found.richness.chao2()["n"].values.tolist()
    [10, 10, 10]
    """
    table = as_table(chances)
    generator = np.random.default_rng(rng)
    p = _by_assemblage(table)
    n = _effort("samples", samples, table)[:, None]
    if p.max() > 1:
        raise TableError("A chance of detection is at most 1. Scale weights with detection().")
    n_plots = None if plots is None else _effort("plots", plots, table)[:, None]
    if n_plots is not None and (n > n_plots).any():
        raise ValueError("Without replacement there can't be more samples than plots.")
    shape = _checked_shape(surveys, p.shape, 1 if frequencies else int(n.max()))
    if n_plots is None:
        found = generator.binomial(n, p, shape)
    else:
        occupied = np.maximum(np.round(p * n_plots), p > 0).astype(np.int64)
        found = generator.hypergeometric(occupied, n_plots - occupied, n, shape)
    if frequencies:
        return _labelled(found, table)
    return _labelled(_spread_over_samples(found, n, generator), table)


def _spread_over_samples(frequencies: Array, n: Array, generator: np.random.Generator) -> Array:
    """Put each species into as many of the `n` samples as its frequency says, at random."""
    n_surveys, n_assemblages, n_species = frequencies.shape
    sample = np.arange(n.max())
    cells = np.empty((n_surveys, n_assemblages, len(sample), n_species), np.uint8)
    for assemblage, size in enumerate(n[:, 0]):
        in_first_samples = sample[:size, None] < frequencies[:, assemblage, None]
        cells[:, assemblage, :size] = generator.permuted(in_first_samples, axis=1)
    if n.min() == n.max():
        return cells
    was_taken = sample < n
    return np.where(was_taken[..., None], cells, np.float32(np.nan))


def _by_assemblage(table: pd.Series[Any] | pd.DataFrame) -> Array:
    """Return the weights as assemblages × species."""
    return np.atleast_2d(table.to_numpy().T)


def _effort(name: str, effort: Effort, table: pd.Series[Any] | pd.DataFrame) -> Array:
    """Check the argument `name`, and return its value for each of the table's assemblages."""
    labels: list[Any] = list(table.columns) if isinstance(table, pd.DataFrame) else [None]
    if isinstance(effort, Mapping | pd.Series):
        absent = [label for label in labels if label not in effort]
        if absent:
            raise TableError(f"{name} has no value for the assemblage {listing(absent)}.")
        values = [effort[label] for label in labels]
    else:
        values = [effort] * len(labels)
    for value in values:
        check_whole(name, value, 1, 10**9 - 1)
    return np.array(values)


def _checked_shape(surveys: int, community: tuple[int, ...], samples: int = 1) -> tuple[int, ...]:
    """Return the shape surveys × assemblages × species, unless the table would be too large."""
    check_whole("surveys", surveys, 1, MOST_CELLS)
    if surveys * prod(community) * samples > MOST_CELLS:
        raise ValueError(
            f"The table would have more than {MOST_CELLS:,} cells. Make fewer surveys at a time, "
            "or ask for frequencies=True."
        )
    return surveys, *community


def _labelled(cells: Array, table: pd.Series[Any] | pd.DataFrame) -> xr.DataArray:
    """Label surveys × assemblages × species, with or without samples before the species."""
    coords: dict[str, Any] = {"survey": np.arange(len(cells))}
    if isinstance(table, pd.DataFrame):
        coords["assemblage"] = table.columns.to_numpy()
    else:
        cells = cells[:, 0]
    has_samples = cells.ndim > len(coords) + 1
    if has_samples:
        coords["sample"] = np.arange(1, cells.shape[-2] + 1)
    coords["species"] = table.index.to_numpy()
    return xr.DataArray(cells, coords, list(coords), name="count")
