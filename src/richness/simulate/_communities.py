"""Models of how common each species is."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from richness._base.problems import TableError
from richness.estimators._engine.options import Seed, check_whole

Weights: TypeAlias = "pd.Series[Any] | pd.DataFrame | ArrayLike"

MOST_SPECIES = 10_000_000


def _checked_size(species: int) -> int:
    check_whole("species", species, 1, MOST_SPECIES)
    return species


def _species_index(n_species: int) -> pd.RangeIndex:
    return pd.RangeIndex(1, n_species + 1, name="species")


def _series(weights: ArrayLike) -> pd.Series[Any]:
    values = np.asarray(weights, float)
    return pd.Series(values, _species_index(len(values)), name="weight")


def equal(species: int) -> pd.Series[Any]:
    """Make a community of equally common species, each with a weight of 1.

    This is the homogeneous model in the simulations of Chao et al. (2000).

    Parameters
    ----------
    species
        The number of species.

    Returns
    -------
    Series
        The `weight` of each `species`. The species are numbered from 1.

    References
    ----------
    - Chao, A., Hwang, W.-H., Chen, Y.-C., Kuo, C.-Y. (2000). Estimating the number of shared
      species in two communities. Statistica Sinica 10, 227–246.

    Examples
    --------
    >>> from richness import simulate
    >>> simulate.equal(3).to_dict()
    {1: 1.0, 2: 1.0, 3: 1.0}
    """
    return _series(np.ones(_checked_size(species)))


def zipf(species: int, offset: float = 0) -> pd.Series[Any]:
    """Make a community in which the i-th species has the weight ``1 / (i + offset)``.

    The simulations of Chao et al. (2000) use the offsets 0 and 10.

    Parameters
    ----------
    species
        The number of species.
    offset
        A number above −1. The larger it is, the more even is the community.

    Returns
    -------
    Series
        The `weight` of each `species`. The species are numbered from 1.

    References
    ----------
    - Chao, A., Hwang, W.-H., Chen, Y.-C., Kuo, C.-Y. (2000). Estimating the number of shared
      species in two communities. Statistica Sinica 10, 227–246.

    Examples
    --------
    >>> from richness import simulate
    >>> simulate.zipf(4).round(2).tolist()
    [1.0, 0.5, 0.33, 0.25]
    """
    if not offset > -1:
        raise ValueError(f"offset must be above -1, not {offset!r}.")
    return _series(1 / (np.arange(1, _checked_size(species) + 1) + offset))


def blocks(species: int, weights: Sequence[float]) -> pd.Series[Any]:
    """Make a community of equally large groups of species, with one weight in each group.

    The simulations of Chao et al. (2000) use the weights 10, 5, 3 and 2.

    Parameters
    ----------
    species
        The number of species.
    weights
        The weight of each group's species. If the species don't divide evenly, the groups' sizes
        differ by one.

    Returns
    -------
    Series
        The `weight` of each `species`. The species are numbered from 1.

    References
    ----------
    - Chao, A., Hwang, W.-H., Chen, Y.-C., Kuo, C.-Y. (2000). Estimating the number of shared
      species in two communities. Statistica Sinica 10, 227–246.

    Examples
    --------
    >>> from richness import simulate
    >>> simulate.blocks(6, [10, 5, 2]).tolist()
    [10.0, 10.0, 5.0, 5.0, 2.0, 2.0]
    """
    groups = np.arange(_checked_size(species)) * len(weights) // species
    return _series(np.asarray(weights)[groups])


def uniform(species: int, low: float = 0, high: float = 1, *, rng: Seed) -> pd.Series[Any]:
    """Draw the weights of a community from a uniform distribution.

    Weights from 0 to 1 can also serve as the chances of detection that `incidence` takes, as
    in the simulations of Yen (2019).

    Parameters
    ----------
    species
        The number of species.
    low, high
        The bounds of the weights.
    rng
        A seed or a NumPy Generator.

    Returns
    -------
    Series
        The `weight` of each `species`. The species are numbered from 1.

    References
    ----------
    - Yen, J.-H. (2019). Richness estimation with the presence of species identity error. Master's
      thesis, Department of Agronomy, National Taiwan University (in Chinese).

    Examples
    --------
    >>> from richness import simulate
    >>> weights = simulate.uniform(100, 0.2, 0.6, rng=1)
    >>> bool(weights.between(0.2, 0.6).all())
    True
    """
    return _series(np.random.default_rng(rng).uniform(low, high, _checked_size(species)))


def beta(species: int, a: float, b: float, *, rng: Seed) -> pd.Series[Any]:
    """Draw the weights of a community from a beta distribution.

    They lie between 0 and 1, so they can also serve as the chances of detection that `incidence`
    takes.

    Parameters
    ----------
    species
        The number of species.
    a, b
        The two shape parameters, both above 0. The mean weight is ``a / (a + b)``.
    rng
        A seed or a NumPy Generator.

    Returns
    -------
    Series
        The `weight` of each `species`. The species are numbered from 1.

    Examples
    --------
    >>> from richness import simulate
    >>> float(simulate.beta(10_000, 1, 4, rng=1).mean().round(1))
    0.2
    """
    return _series(np.random.default_rng(rng).beta(a, b, _checked_size(species)))


def gamma(species: int, shape: float, *, rng: Seed) -> pd.Series[Any]:
    """Draw the weights of a community from a gamma distribution with a scale of 1.

    The species' shares of the total then follow a symmetric Dirichlet distribution, as in the
    simulations of Chao et al. (2000).

    Parameters
    ----------
    species
        The number of species.
    shape
        A number above 0. The weights' coefficient of variation is ``1 / sqrt(shape)``.
    rng
        A seed or a NumPy Generator.

    Returns
    -------
    Series
        The `weight` of each `species`. The species are numbered from 1.

    References
    ----------
    - Chao, A., Hwang, W.-H., Chen, Y.-C., Kuo, C.-Y. (2000). Estimating the number of shared
      species in two communities. Statistica Sinica 10, 227–246.

    Examples
    --------
    >>> from richness import simulate
    >>> weights = simulate.gamma(10_000, 4, rng=1)
    >>> float((weights.std() / weights.mean()).round(1))
    0.5
    """
    return _series(np.random.default_rng(rng).gamma(shape, size=_checked_size(species)))


def broken_stick(species: int, *, rng: Seed) -> pd.Series[Any]:
    """Draw the weights of a community from an exponential distribution with a mean of 1.

    The species' shares are then like the pieces of a stick that is broken at random points. This
    is `gamma` with a shape of 1, and one of the models in the simulations of Yen (2019).

    Parameters
    ----------
    species
        The number of species.
    rng
        A seed or a NumPy Generator.

    Returns
    -------
    Series
        The `weight` of each `species`. The species are numbered from 1.

    References
    ----------
    - Yen, J.-H. (2019). Richness estimation with the presence of species identity error. Master's
      thesis, Department of Agronomy, National Taiwan University (in Chinese).

    Examples
    --------
    >>> from richness import simulate
    >>> simulate.broken_stick(100, rng=1).equals(simulate.gamma(100, 1, rng=1))
    True
    """
    return gamma(species, 1, rng=rng)


def lognormal(species: int, sigma: float = 1, *, rng: Seed) -> pd.Series[Any]:
    """Draw the weights of a community from a lognormal distribution with a median of 1.

    Parameters
    ----------
    species
        The number of species.
    sigma
        The standard deviation of the weights' natural logarithms. The larger it is, the less even
        is the community.
    rng
        A seed or a NumPy Generator.

    Returns
    -------
    Series
        The `weight` of each `species`. The species are numbered from 1.

    Examples
    --------
    >>> from richness import simulate
    >>> float(simulate.lognormal(10_000, sigma=1, rng=1).median().round(1))
    1.0
    """
    return _series(np.random.default_rng(rng).lognormal(0, sigma, _checked_size(species)))


def overlap(communities: Mapping[Hashable, ArrayLike], shared: int) -> pd.DataFrame:
    """Join communities into assemblages that have their first `shared` species in common.

    Each of the other species occurs in only one assemblage.

    Parameters
    ----------
    communities
        The weights of each assemblage's species, under the assemblage's label.
    shared
        The number of species that all assemblages have. It is at most that of the smallest.

    Returns
    -------
    DataFrame
        The weights, with a row for each `species` and a column for each `assemblage`. A species
        that is absent has 0.

    Examples
    --------
    >>> from richness import simulate
    >>> simulate.overlap({"wood": [5, 3, 1], "field": [2, 2]}, shared=1).T
    species       1    2    3    4
    assemblage
    wood        5.0  3.0  1.0  0.0
    field       2.0  0.0  0.0  2.0
    """
    weights = [np.asarray(community, float) for community in communities.values()]
    check_whole("shared", shared, 0, min(map(len, weights)), "None can share more than it has.")
    n_species = shared + sum(len(each) - shared for each in weights)
    table = np.zeros((n_species, len(weights)))
    start = shared
    for column, each in enumerate(weights):
        unshared = each[shared:]
        table[:shared, column] = each[:shared]
        table[start : start + len(unshared), column] = unshared
        start += len(unshared)
    columns = pd.Index(list(communities), name="assemblage", tupleize_cols=False)
    return pd.DataFrame(table, _species_index(n_species), columns)


def detection(weights: ArrayLike, mean: float) -> pd.Series[Any]:
    """Scale one community's weights into chances of detection in a sample, with a given mean.

    A chance that would be above 1 is set to 1, and the others are raised to keep the mean.

    Parameters
    ----------
    weights
        One weight for each species, as the models give them.
    mean
        The mean chance of the species whose weights are above 0. It is above 0 and at most 1.

    Returns
    -------
    Series
        Each species' chance of being detected in one sample, for `incidence` or `overlap`.

    Examples
    --------
    >>> from richness import simulate
    >>> simulate.detection([1, 1, 2, 16], mean=0.5).tolist()
    [0.25, 0.25, 0.5, 1.0]
    """
    if not 0 < mean <= 1:
        raise ValueError(f"mean is a probability: above 0 and at most 1, not {mean!r}.")
    values = as_table(weights)
    if not isinstance(values, pd.Series):
        raise TableError("detection() takes one community. Scale each before overlap().")
    ascending = np.sort(values[values > 0].to_numpy())
    # If the k commonest species are set to 1, the rest need the k-th of these scales. The right
    # k is the one that gives the largest scale.
    k = np.arange(len(ascending))
    weight_of_rest = np.cumsum(ascending)[::-1]
    scales = (mean * len(ascending) - k) / weight_of_rest
    return (values * float(scales.max())).clip(upper=1)


def as_table(community: Weights) -> pd.Series[Any] | pd.DataFrame:
    """Check a community's weights, and return them with the species in the index."""
    is_labelled = isinstance(community, pd.Series | pd.DataFrame)
    values = np.asarray(community, float)
    if (not is_labelled and values.ndim != 1) or not values.size:
        raise TableError("A community is one weight for each species, or a table from overlap().")
    if not (np.isfinite(values) & (values >= 0)).all() or not values.any(axis=0).all():
        raise TableError("Weights must be finite numbers from 0 up, and not all 0.")
    if isinstance(community, pd.Series | pd.DataFrame):
        return community.astype(float)
    return _series(values)
