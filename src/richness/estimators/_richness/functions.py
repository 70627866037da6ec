"""The array functions on one assemblage, other than those of single estimators.

Each docstring's opening text and example are written by hand. ``python -m tools.generate`` writes
its symbols, Parameters, Returns and References.
"""

from __future__ import annotations

from collections.abc import Iterable

from numpy.typing import ArrayLike

from richness._counts.arrays import Array
from richness._counts.tally import tally
from richness.estimators._curves.arguments import Sizes, check_sizes
from richness.estimators._engine import inputs
from richness.estimators._engine.options import Interval, Options, Seed
from richness.estimators._engine.records import choose, kinds_for, method_names
from richness.estimators._richness import estimates, subsamples
from richness.estimators._richness.estimates import Estimate, Summary
from richness.estimators._richness.methods import ESTIMATORS
from richness.estimators._richness.subsamples import Settling


def estimate(
    counts: ArrayLike,
    units: ArrayLike | None = None,
    *,
    methods: str | Iterable[str] | None = None,
    fraction: ArrayLike | None = None,
    cutoff: int = 10,
    small_sample: bool = True,
    level: float = 0.95,
    interval: Interval = "analytic",
    n_boot: int = 200,
    rng: Seed = 0,
) -> dict[str, Estimate]:
    """Several estimates of richness, from one pass over the counts.

    Each method also has a function of its own name, whose docstring gives its formula and sources.
    The usual interval takes the number of unseen species as lognormal (Chao 1987).

    Parameters
    ----------
    counts
        Each species' count, with species on the last axis. May be a SciPy sparse array.
    units
        The number of samples in each assemblage. It marks the counts as incidence frequencies.
    methods
        Names of methods. By default all that fit the data, the ``_wor`` ones only if `fraction`
        is given.
    fraction
        The share of the assemblage that was sampled, above 0 and at most 1: one number, or one
        for each assemblage.
    cutoff
        Species with a count up to this are the rare group.
    small_sample
        Whether to apply the factor ``k = (n−1)/n``.
    level
        The interval's confidence level.
    interval
        Where the standard error comes from: ``"analytic"`` or ``"bootstrap"``.
    n_boot
        Bootstrap draws. 0 skips the bootstrap, and leaves its figures NaN.
    rng
        A seed or a NumPy Generator for the draws.

    Returns
    -------
    dict of Estimate
        A richness estimate. Each field has the leading shape of the input. The keys are the
        methods' names.

        - ``observed``: Species seen.
        - ``estimate``: Species present, or NaN where `note` says why not.
        - ``se``: The estimate's standard error.
        - ``lower``: The interval's lower limit.
        - ``upper``: The interval's upper limit.
        - ``n``: The number of individuals or samples.
        - ``coverage``: The share of the assemblage's individuals or incidences that belongs to
          species seen.
        - ``f1``: Species with a count of 1.
        - ``f2``: Species with a count of 2.
        - ``note``: `Note` flags: cautions about the figures, or why there are none.

    References
    ----------
    - Chao, A. (1987). Estimating the population size for capture-recapture data with unequal
      catchability. Biometrics 43, 783–791. https://doi.org/10.2307/2531532

    Examples
    --------
    >>> from richness import estimators
    >>> results = estimators.estimate([1, 1, 1, 2, 5], methods=["chao1", "jackknife1"])
    >>> {name: round(float(result.estimate), 2) for name, result in results.items()}
    {'chao1': 9.05, 'jackknife1': 7.7}
    """
    options = Options(level, interval, n_boot, rng, cutoff, small_sample)
    names = method_names(methods)
    data = inputs.kind_of_data(kinds_for(ESTIMATORS, names, fraction is not None), units)
    chosen = choose(ESTIMATORS, names, data, fraction is not None)
    assemblages, shape = inputs.read(counts, units)
    q = None if fraction is None else shape.flatten("fraction", fraction)
    return shape.report(estimates.estimate(assemblages, chosen, options, q))


def accumulate(
    counts: ArrayLike,
    units: ArrayLike | None = None,
    *,
    methods: str | Iterable[str] | None = None,
    sizes: Sizes | None = None,
    cutoff: int = 10,
    small_sample: bool = True,
    level: float = 0.95,
    n_boot: int = 100,
    rng: Seed = 0,
) -> dict[str, Settling]:
    """What each estimator would have said after part of the survey.

    The individuals or samples are put in random orders, and each estimator is applied to the first
    so many. An estimate that still rises at the full size is probably too low. Arrays hold only
    totals, so species are taken to be spread independently among the samples.

    Parameters
    ----------
    counts
        Each species' count, with species on the last axis. May be a SciPy sparse array.
    units
        The number of samples in each assemblage. It marks the counts as incidence frequencies.
    methods
        Names of methods. By default all that fit the data, the ``_wor`` ones only if `fraction`
        is given.
    sizes
        Numbers of individuals or samples, up to the assemblage's own. By default up to 40.
    cutoff
        Species with a count up to this are the rare group.
    small_sample
        Whether to apply the factor ``k = (n−1)/n``.
    level
        The share of the random orders that lie between `lower` and `upper`.
    n_boot
        The number of random orders.
    rng
        A seed or a NumPy Generator for the draws.

    Returns
    -------
    dict of Settling
        Estimates from part of a survey. After the input's leading shape comes an axis of sizes.
        The keys are the methods' names.

        - ``n``: The number of individuals or samples taken.
        - ``observed``: The mean number of species seen by then.
        - ``estimate``: The mean estimate, or NaN where `note` says why not.
        - ``lower``: The lower end of the range that holds most random orders. It is not a
          confidence limit.
        - ``upper``: The upper end of that range, which closes at the full size, where all
          orders agree.
        - ``note``: The `Note` flags that at least half of the random orders have.

    Examples
    --------
    >>> from richness import estimators
    >>> counts = [1, 1, 1, 2, 2, 3, 5, 9, 16]
    >>> result = estimators.accumulate(counts, methods="chao1", sizes=[10, 20, 40])["chao1"]
    >>> result.n
    array([10, 20, 40])
    >>> print(f"{result.estimate[-1]:.1f}")
    11.2
    """
    options = Options(level, "analytic", n_boot, rng, cutoff, small_sample)
    names = method_names(methods)
    m = None if sizes is None else check_sizes("sizes", sizes)
    subsamples.check(None, m, options)
    data = inputs.kind_of_data(kinds_for(ESTIMATORS, names), units)
    chosen = choose(ESTIMATORS, names, data, has_fraction=False)
    assemblages, shape = inputs.read(counts, units)
    stacked = subsamples.accumulate(assemblages, chosen, m, None, options)
    results = {}
    for i, estimator in enumerate(chosen):
        results[estimator.name] = Settling._make(field[:, i] for field in stacked)
    return shape.report(results)


def summary(counts: ArrayLike, units: ArrayLike | None = None, *, cutoff: int = 10) -> Summary:
    """Sample size, coverage and unevenness, of all species and of the rare group.

    The coverage (Chao & Jost 2012) is of all species. The rare ones' figures are those of ACE
    (Chao & Lee 1992) and ICE (Lee & Chao 1994), and `cv` is `rare_cv` over all species::

        coverage = 1 − A·f1/U
        rare_coverage = 1 − f1/m
        rare_cv = sqrt(max(R/rare_coverage·s/(m·(m − 1)) − 1, 0))

    For incidence data, ``f1/m`` is multiplied by ``A``, and ``R`` by ``n/(n − 1)``.

    Symbols, where a count is of individuals or, for incidence data, of samples:

    - ``f1``: the number of species with a count of 1
    - ``U``: the sum of all counts
    - ``R``: the number of rare species: those with a count up to `cutoff`
    - ``m``: the sum of the rare species' counts
    - ``s``: the sum of count·(count − 1) over the rare species
    - ``A``: (n − 1)·f1/((n − 1)·f1 + 2·f2), where f2 species have a count of 2. If none has, it
      is (n − 1)·(f1 − 1)/((n − 1)·(f1 − 1) + 2)

    Parameters
    ----------
    counts
        Each species' count, with species on the last axis. May be a SciPy sparse array.
    units
        The number of samples in each assemblage. It marks the counts as incidence frequencies.
    cutoff
        Species with a count up to this are the rare group.

    Returns
    -------
    Summary
        What the data look like. Each field has the leading shape of the input.

        - ``n``: The number of individuals or samples.
        - ``total``: The sum of all counts: individuals or incidences.
        - ``observed``: Species seen.
        - ``coverage``: The share of the assemblage's individuals or incidences that belongs to
          species seen.
        - ``cv``: The estimated coefficient of variation of all species' detectability.
        - ``f1``: Species with a count of 1.
        - ``f2``: Species with a count of 2.
        - ``rare_observed``: The rare species: those with a count up to the cutoff.
        - ``rare_total``: The sum of the rare species' counts.
        - ``rare_coverage``: The rare species' coverage, as ACE and ICE use it.
        - ``rare_cv``: The rare species' coefficient of variation, as ACE and ICE use it.
        - ``note``: `Note` flags: cautions about the figures, or why there are none.

    References
    ----------
    - Chao, A., Jost, L. (2012). Coverage-based rarefaction and extrapolation: standardizing
      samples by completeness rather than size. Ecology 93, 2533–2547.
      https://doi.org/10.1890/11-1952.1
    - Chao, A., Lee, S.-M. (1992). Estimating the number of classes via sample coverage. Journal
      of the American Statistical Association 87, 210–217.
      https://doi.org/10.1080/01621459.1992.10475194
    - Lee, S.-M., Chao, A. (1994). Estimating population size via sample coverage for closed
      capture-recapture models. Biometrics 50, 88–97. https://doi.org/10.2307/2533199

    Examples
    --------
    >>> from richness import estimators
    >>> counts = [1, 1, 1, 2, 2, 3, 5, 9, 16]
    >>> result = estimators.summary(counts)
    >>> print(f"{result.observed} species, with a coverage of {result.coverage:.3f}")
    9 species, with a coverage of 0.927
    """
    options = Options(cutoff=cutoff)
    assemblages, shape = inputs.read(counts, units)
    return shape.report_one(estimates.summarize(assemblages, options))


def frequencies(counts: ArrayLike, *, cutoff: int = 10) -> Array:
    """How many species were seen once, twice, and so on.

    Parameters
    ----------
    counts
        Each species' count, with species on the last axis. May be a SciPy sparse array.
    cutoff
        Species with a count up to this are the rare group.

    Returns
    -------
    numpy.ndarray
        Along the last axis, the numbers of species with a count of 1, 2 and so on up to
        `cutoff`, and then the number with any higher count.

    Examples
    --------
    >>> from richness import estimators
    >>> estimators.frequencies([1, 1, 3, 0, 50], cutoff=3)
    array([2, 0, 1, 1])
    """
    options = Options(cutoff=cutoff)
    assemblages, shape = inputs.read(counts, None)
    return tally(assemblages, options.cutoff).classes.reshape(*shape.leading, cutoff + 1)
