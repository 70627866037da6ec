"""The array functions for curves, Hill numbers and comparisons.

Each docstring's opening text and example are written by hand. ``python -m tools.generate`` writes
its symbols, Parameters, Returns and References.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from richness._counts.tally import Assemblages
from richness.estimators._curves import profiles, ratios, results
from richness.estimators._curves.adjustment import Adjust, check_adjust
from richness.estimators._curves.arguments import (
    Orders,
    Sizes,
    check_coverage,
    check_orders,
    check_sizes,
    check_standard,
)
from richness.estimators._curves.inputs import CurveInputs
from richness.estimators._curves.profiles import Completeness, Evenness
from richness.estimators._curves.ratios import Ratio
from richness.estimators._curves.results import Curve, Effort, Hill
from richness.estimators._engine import inputs
from richness.estimators._engine.options import CurveInterval, CurveOptions, Seed, check_share
from richness.estimators._min_count import results as above_floor
from richness.estimators._min_count import sample_floors
from richness.estimators._min_count.floors import MinCount, histogram_of
from richness.estimators._min_count.results import KeptReads, void_notes


def curve(
    counts: ArrayLike,
    units: ArrayLike | None = None,
    *,
    order: Orders = 0,
    sizes: Sizes | None = None,
    level: float = 0.95,
    interval: CurveInterval = "analytic",
    n_boot: int = 200,
    rng: Seed = 0,
) -> Curve:
    """Diversity and coverage at smaller and larger sample sizes (Chao et al. 2014).

    Up to the sample's own size, a figure is the expectation for a random part of it. Beyond that it
    approaches the estimate of `hill`. Richness is reliable up to about twice the size::

        diversity = (Σ p^q)^(1/(1 − q)), or exp(−Σ p·log(p)) if q = 1
        richness = D − Σ choose(n − x, m)/choose(n, m) if m < n, else D + f0·(1 − A^(m − n))
        coverage = 1 − f1/U·A^(m − n + 1) if m ≥ n

    Symbols, where a count is of individuals or, for incidence data, of samples:

    - ``D``: the number of species seen
    - ``x``: a species' count
    - ``f1``: the number of species with a count of 1
    - ``n``: the number of individuals or samples
    - ``U``: the sum of all counts
    - ``q``: the `order`
    - ``m``: the number of individuals or samples that the figure is for
    - ``A``: (n − 1)·f1/((n − 1)·f1 + 2·f2), where f2 species have a count of 2. If none has, it
      is (n − 1)·(f1 − 1)/((n − 1)·(f1 − 1) + 2)
    - ``f0``: the number of unseen species, by Chao1 or Chao2
    - ``p``: a species' relative abundance or, for incidence data, its share of the incidences

    Parameters
    ----------
    counts
        Each species' count, with species on the last axis. May be a SciPy sparse array.
    units
        The number of samples in each assemblage. It marks the counts as incidence frequencies.
    order
        0 for richness, 1 for Shannon diversity, 2 for Simpson diversity, any other number from
        0 to 100, or a list. The higher it is, the less that rare species count.
    sizes
        Numbers of individuals or samples. By default 40, from 1 to twice each assemblage's own.
    level
        The interval's confidence level.
    interval
        Where the standard error comes from. ``"analytic"`` takes individuals or detections as
        independent. ``"bootstrap"`` is the published method, whose intervals are too narrow.
    n_boot
        Draws for the bootstrap. 0 skips any kind of standard error, and leaves it NaN.
    rng
        A seed or a NumPy Generator for the draws.

    Returns
    -------
    Curve
        Diversity at other sample sizes. After the input's leading shape comes an axis of orders
        and, from `curve`, one of sizes.

        - ``n``: The number of individuals or samples that the figures are for.
        - ``coverage``: The expected coverage of a sample of that size.
        - ``estimate``: The expected diversity at that size, or NaN where `note` says why not.
        - ``se``: The estimate's standard error.
        - ``lower``: The interval's lower limit.
        - ``upper``: The interval's upper limit.
        - ``kind``: ``"rarefied"``, ``"observed"`` or ``"extrapolated"``.
        - ``note``: `Note` flags: cautions about the figures, or why there are none.

    References
    ----------
    - Chao, A., Gotelli, N. J., Hsieh, T. C., Sander, E. L., Ma, K. H., Colwell, R. K., Ellison,
      A. M. (2014). Rarefaction and extrapolation with Hill numbers: a framework for sampling
      and estimation in species diversity studies. Ecological Monographs 84, 45–67.
      https://doi.org/10.1890/13-0133.1

    Examples
    --------
    >>> from richness import estimators
    >>> estimators.curve([2], units=4, sizes=[1, 2, 3, 4]).estimate.round(3)
    array([[0.5  , 0.833, 1.   , 1.   ]])
    """
    options, orders = CurveOptions(level, interval, n_boot, rng), check_orders(order)
    m = None if sizes is None else check_sizes("sizes", sizes)
    assemblages, shape = inputs.read(counts, units)
    return shape.report_one(results.curve(assemblages, orders, m, options))


def standardize(
    counts: ArrayLike,
    units: ArrayLike | None = None,
    *,
    n: float | None = None,
    coverage: float | None = None,
    min_count: MinCount | None = None,
    order: Orders = 0,
    level: float = 0.95,
    interval: CurveInterval = "analytic",
    n_boot: int = 200,
    rng: Seed = 0,
) -> Curve:
    """The diversity of all assemblages at one size or one coverage (Chao & Jost 2012).

    Each assemblage is rarefied or extrapolated along its `curve` (Chao et al. 2014). Equal coverage
    is fairer than equal size, at which a poor assemblage is more complete than a rich one::

        diversity = (Σ p^q)^(1/(1 − q)), or exp(−Σ p·log(p)) if q = 1

    Symbols, where a count is of individuals or, for incidence data, of samples:

    - ``q``: the `order`
    - ``p``: a species' relative abundance or, for incidence data, its share of the incidences

    Parameters
    ----------
    counts
        Each species' count, with species on the last axis. May be a SciPy sparse array.
    units
        The number of samples in each assemblage. It marks the counts as incidence frequencies.
    n
        The number of individuals or samples to compare at. With `min_count` it is the number of
        kept reads in a sample, and by default the least.
    coverage
        The coverage to compare at, between 0 and 1. With neither this nor `n`, the highest that
        every assemblage reaches at twice its size.
    min_count
        For samples whose counts below this, from 1 to 100, were removed, as by denoising. Only
        the species with so many reads in a subsample count, at an equal number of their reads
        and an unknown coverage. Each assemblage must be a single sample, and not a sum of
        several. ``"auto"`` takes it from the counts. The method is our own.
    order
        0 for richness, 1 for Shannon diversity, 2 for Simpson diversity, any other number from
        0 to 100, or a list. The higher it is, the less that rare species count.
    level
        The interval's confidence level.
    interval
        Where the standard error comes from. ``"analytic"`` takes individuals or detections as
        independent. ``"bootstrap"`` is the published method, whose intervals are too narrow.
    n_boot
        Draws for the bootstrap. 0 skips any kind of standard error, and leaves it NaN.
    rng
        A seed or a NumPy Generator for the draws.

    Returns
    -------
    Curve
        Diversity at other sample sizes. After the input's leading shape comes an axis of orders
        and, from `curve`, one of sizes.

        - ``n``: The number of individuals or samples that the figures are for.
        - ``coverage``: The expected coverage of a sample of that size.
        - ``estimate``: The expected diversity at that size, or NaN where `note` says why not.
        - ``se``: The estimate's standard error.
        - ``lower``: The interval's lower limit.
        - ``upper``: The interval's upper limit.
        - ``kind``: ``"rarefied"``, ``"observed"`` or ``"extrapolated"``.
        - ``note``: `Note` flags: cautions about the figures, or why there are none.

    References
    ----------
    - Chao, A., Jost, L. (2012). Coverage-based rarefaction and extrapolation: standardizing
      samples by completeness rather than size. Ecology 93, 2533–2547.
      https://doi.org/10.1890/11-1952.1
    - Chao, A., Gotelli, N. J., Hsieh, T. C., Sander, E. L., Ma, K. H., Colwell, R. K., Ellison,
      A. M. (2014). Rarefaction and extrapolation with Hill numbers: a framework for sampling
      and estimation in species diversity studies. Ecological Monographs 84, 45–67.
      https://doi.org/10.1890/13-0133.1

    Examples
    --------
    >>> from richness import estimators
    >>> counts = [[1, 1, 1, 2, 2, 3, 5, 9, 16], [1, 1, 2, 2, 4, 6, 7, 8, 9]]
    >>> estimators.standardize(counts, coverage=0.9).estimate.round(1)
    array([[8.2],
           [7.7]])

    If the singletons were removed, each row being one sample:

    >>> estimators.standardize([30, 12, 5, 3, 2, 2], min_count=2, n=25.4482).estimate.round(4)
    array([3.8141])
    """
    options, orders = CurveOptions(level, interval, n_boot, rng), check_orders(order)
    m = check_standard(n, coverage)
    above_floor.check_options(min_count, coverage, options)
    assemblages, shape = inputs.read(counts, units)
    if min_count is None:
        found = results.standardize(assemblages, orders, m, coverage, options, shape.name)
        found.note[:] |= void_notes(assemblages, histogram_of(assemblages.spectrum))
    else:
        kept = KeptReads(assemblages, min_count, m)
        found = above_floor.standardize(kept, orders, options, shape.name)
    return shape.report_one(found)


def hill(
    counts: ArrayLike,
    units: ArrayLike | None = None,
    *,
    order: Orders = (0, 1, 2),
    level: float = 0.95,
    interval: CurveInterval = "analytic",
    n_boot: int = 200,
    rng: Seed = 0,
) -> Hill:
    """Observed and asymptotic richness, Shannon and Simpson diversity (Chao et al. 2014).

    A Hill number is the number of equally common species that would be as diverse. Its estimate is
    Chao1 or Chao2 at order 0, and allows for unseen species at order 1 (Chao, Wang & Jost 2013) and
    at the others (Chao & Jost 2015). Above order 0 the analytic interval has gamma limits (Fay &
    Feuer 1997)::

        diversity = (Σ p^q)^(1/(1 − q)), or exp(−Σ p·log(p)) if q = 1

    Symbols, where a count is of individuals or, for incidence data, of samples:

    - ``q``: the `order`
    - ``p``: a species' relative abundance or, for incidence data, its share of the incidences

    Parameters
    ----------
    counts
        Each species' count, with species on the last axis. May be a SciPy sparse array.
    units
        The number of samples in each assemblage. It marks the counts as incidence frequencies.
    order
        0 for richness, 1 for Shannon diversity, 2 for Simpson diversity, any other number from
        0 to 100, or a list. The higher it is, the less that rare species count.
    level
        The interval's confidence level.
    interval
        Where the standard error comes from. ``"analytic"`` takes individuals or detections as
        independent. ``"bootstrap"`` is the published method, whose intervals are too narrow.
    n_boot
        Draws for the bootstrap. 0 skips any kind of standard error, and leaves it NaN.
    rng
        A seed or a NumPy Generator for the draws.

    Returns
    -------
    Hill
        Effective numbers of species. After the input's leading shape comes an axis of orders.

        - ``observed``: The diversity of the sample.
        - ``estimate``: The diversity of the whole assemblage, or NaN where `note` says why not.
        - ``se``: The estimate's standard error.
        - ``lower``: The interval's lower limit.
        - ``upper``: The interval's upper limit.
        - ``note``: `Note` flags: cautions about the figures, or why there are none.

    References
    ----------
    - Chao, A., Jost, L. (2015). Estimating diversity and entropy profiles via discovery rates
      of new species. Methods in Ecology and Evolution 6, 873–882.
      https://doi.org/10.1111/2041-210X.12349
    - Chao, A., Gotelli, N. J., Hsieh, T. C., Sander, E. L., Ma, K. H., Colwell, R. K., Ellison,
      A. M. (2014). Rarefaction and extrapolation with Hill numbers: a framework for sampling
      and estimation in species diversity studies. Ecological Monographs 84, 45–67.
      https://doi.org/10.1890/13-0133.1
    - Chao, A., Wang, Y. T., Jost, L. (2013). Entropy and the species accumulation curve: a
      novel entropy estimator via discovery rates of new species. Methods in Ecology and
      Evolution 4, 1091–1100. https://doi.org/10.1111/2041-210x.12108
    - Fay, M. P., Feuer, E. J. (1997). Confidence intervals for directly standardized rates: a
      method based on the gamma distribution. Statistics in Medicine 16, 791–801.
      https://doi.org/10.1002/%28SICI%291097-0258%2819970415%2916%3A7%3C791%3A%3AAID-SIM500%3E3.0.CO%3B2-%23

    Examples
    --------
    >>> from richness import estimators
    >>> counts = [1, 1, 1, 2, 2, 3, 5, 9, 16]
    >>> estimators.hill(counts).estimate.round(1)
    array([11.2,  6.5,  4.6])
    """
    options, orders = CurveOptions(level, interval, n_boot, rng), check_orders(order)
    assemblages, shape = inputs.read(counts, units)
    return shape.report_one(results.hill(assemblages, orders, options))


def completeness(
    counts: ArrayLike,
    units: ArrayLike | None = None,
    *,
    order: Orders = (0, 1, 2),
    level: float = 0.95,
    interval: CurveInterval = "analytic",
    n_boot: int = 200,
    rng: Seed = 0,
) -> Completeness:
    """How much of each assemblage was seen (Chao et al. 2020).

    At order 0 this is the share of its species, and at order 1 the coverage. The sum runs over all
    species, seen or not, and is estimated as in `hill`::

        completeness = 1 − f1/n·A·(1 − A)^(q − 1)/Σ (p·U/n)^q

    Symbols, where a count is of individuals or, for incidence data, of samples:

    - ``f1``: the number of species with a count of 1
    - ``n``: the number of individuals or samples
    - ``U``: the sum of all counts
    - ``q``: the `order`
    - ``A``: (n − 1)·f1/((n − 1)·f1 + 2·f2), where f2 species have a count of 2. If none has, it
      is (n − 1)·(f1 − 1)/((n − 1)·(f1 − 1) + 2)
    - ``p``: a species' relative abundance or, for incidence data, its share of the incidences

    Parameters
    ----------
    counts
        Each species' count, with species on the last axis. May be a SciPy sparse array.
    units
        The number of samples in each assemblage. It marks the counts as incidence frequencies.
    order
        0 for richness, 1 for Shannon diversity, 2 for Simpson diversity, any other number from
        0 to 100, or a list. The higher it is, the less that rare species count.
    level
        The interval's confidence level.
    interval
        Where the standard error comes from. ``"analytic"`` takes individuals or detections as
        independent. ``"bootstrap"`` is the published method, whose intervals are too narrow.
    n_boot
        Draws for the bootstrap. 0 skips any kind of standard error, and leaves it NaN.
    rng
        A seed or a NumPy Generator for the draws.

    Returns
    -------
    Completeness
        How much of an assemblage was seen. After the leading shape comes an axis of orders.

        - ``estimate``: The share of its species at order 0, and of its individuals at order 1.
        - ``se``: The estimate's standard error.
        - ``lower``: The interval's lower limit.
        - ``upper``: The interval's upper limit.
        - ``note``: `Note` flags: cautions about the figures, or why there are none.

    References
    ----------
    - Chao, A., Kubota, Y., Zelený, D., Chiu, C.-H., Li, C.-F., Kusumoto, B., Yasuhara, M.,
      Thorn, S., Wei, C.-L., Costello, M. J., Colwell, R. K. (2020). Quantifying sample
      completeness and comparing diversities among assemblages. Ecological Research 35, 292–314.
      https://doi.org/10.1111/1440-1703.12102

    Examples
    --------
    >>> from richness import estimators
    >>> counts = [1, 1, 1, 2, 2, 3, 5, 9, 16]
    >>> estimators.completeness(counts).estimate.round(2)
    array([0.8 , 0.93, 0.99])
    """
    options, orders = CurveOptions(level, interval, n_boot, rng), check_orders(order)
    assemblages, shape = inputs.read(counts, units)
    return shape.report_one(profiles.completeness(CurveInputs(assemblages, options), orders))


def evenness(
    counts: ArrayLike,
    units: ArrayLike | None = None,
    *,
    order: Orders = (1, 2),
    coverage: float | None = None,
    level: float = 0.95,
    interval: CurveInterval = "analytic",
    n_boot: int = 200,
    rng: Seed = 0,
) -> Evenness:
    """How alike the species' abundances are, at equal coverage (Chao & Ricotta 2019).

    The diversity and the richness are both those of `standardize`::

        evenness = (diversity − 1)/(richness − 1)
        diversity = (Σ p^q)^(1/(1 − q)), or exp(−Σ p·log(p)) if q = 1
        richness = Σ p^0

    Symbols, where a count is of individuals or, for incidence data, of samples:

    - ``q``: the `order`
    - ``p``: a species' relative abundance or, for incidence data, its share of the incidences

    Parameters
    ----------
    counts
        Each species' count, with species on the last axis. May be a SciPy sparse array.
    units
        The number of samples in each assemblage. It marks the counts as incidence frequencies.
    order
        0 for richness, 1 for Shannon diversity, 2 for Simpson diversity, any other number from
        0 to 100, or a list. The higher it is, the less that rare species count.
    coverage
        The coverage to compare at, above 0. By default the lowest observed, so that nothing is
        extrapolated. 1 gives the limit.
    level
        The interval's confidence level.
    interval
        Where the standard error comes from. ``"analytic"`` takes individuals or detections as
        independent. ``"bootstrap"`` is the published method, whose intervals are too narrow.
    n_boot
        Draws for the bootstrap. 0 skips any kind of standard error, and leaves it NaN.
    rng
        A seed or a NumPy Generator for the draws.

    Returns
    -------
    Evenness
        How alike the species' counts are. After the leading shape comes an axis of orders.

        - ``estimate``: 1 if all are equally common, and near 0 if one has nearly everything.
        - ``se``: The estimate's standard error.
        - ``lower``: The interval's lower limit.
        - ``upper``: The interval's upper limit.
        - ``coverage``: The common coverage.
        - ``note``: `Note` flags: cautions about the figures, or why there are none.

    References
    ----------
    - Chao, A., Ricotta, C. (2019). Quantifying evenness and linking it to diversity, beta
      diversity, and similarity. Ecology 100, e02852. https://doi.org/10.1002/ecy.2852

    Examples
    --------
    >>> from richness import estimators
    >>> counts = [[1, 1, 1, 2, 2, 3, 5, 9, 16], [1, 1, 2, 2, 4, 6, 7, 8, 9]]
    >>> estimators.evenness(counts).estimate.round(2)
    array([[0.58, 0.4 ],
           [0.78, 0.67]])
    """
    options, orders = CurveOptions(level, interval, n_boot, rng), check_orders(order)
    check_coverage(coverage)
    assemblages, shape = inputs.read(counts, units)
    return shape.report_one(
        profiles.evenness(CurveInputs(assemblages, options), orders, coverage, shape.name)
    )


def compare(
    x: ArrayLike,
    y: ArrayLike,
    units: Any = None,
    *,
    order: Orders = 0,
    coverage: float | None = None,
    n: float | None = None,
    min_count: MinCount | None = None,
    adjust: Adjust | None = "holm",
    level: float = 0.95,
) -> Ratio:
    """The diversity of `y` over that of `x` at equal coverage, with an interval and a p-value.

    Each pair is standardized to a coverage of its own (Chao & Jost 2012). The test is our own form
    of Welch's test on the logarithms, with a larger variance for the survey with less effort. The
    p-values are adjusted over all pairs (Holm 1979; Benjamini & Hochberg 1995). Arrays hold only
    totals, so individuals are taken as independent.

    Parameters
    ----------
    x
        Each species' count in one assemblage, with species on the last axis.
    y
        Each species' count in the other. They need not be the same species. The leading shapes
        broadcast.
    units
        The number of samples: one value or array for both sides, or a tuple of two. It marks
        the counts as incidence frequencies.
    order
        0 for richness, 1 for Shannon diversity, 2 for Simpson diversity, any other number from
        0 to 100, or a list. The higher it is, the less that rare species count.
    coverage
        The coverage to compare at, between 0 and 1. By default the lowest observed, so that
        nothing is extrapolated.
    n
        The number of individuals or samples to compare at. With `min_count` it is the number of
        kept reads in a sample, and by default the least.
    min_count
        For samples whose counts below this, from 1 to 100, were removed, as by denoising. Only
        the species with so many reads in a subsample count, at an equal number of their reads
        and an unknown coverage. Each assemblage must be a single sample, and not a sum of
        several. ``"auto"`` takes it from the counts. The method is our own.
    adjust
        How the p-values allow for their number: ``"holm"``, ``"bonferroni"``, ``"fdr"``
        (Benjamini and Hochberg's false discovery rate) or ``"none"``.
    level
        The interval's confidence level.

    Returns
    -------
    Ratio
        Two diversities and their ratio. After the pairs' shape comes an axis of orders.

        - ``estimate_a``: The first assemblage's diversity at the common coverage or size.
        - ``estimate_b``: The second assemblage's diversity there.
        - ``ratio``: The second over the first, or NaN where `note` says why not.
        - ``lower``: The lower limit of the ratio's interval, which is not adjusted for the
          number of pairs.
        - ``upper``: The upper limit of that interval.
        - ``p``: The two-sided p-value of a ratio of 1.
        - ``p_adjusted``: The p-value, allowing for the other pairs of its group and order.
        - ``coverage``: The common coverage or, at a common size, the lower of the two.
        - ``note``: The `Note` flags of both assemblages together.

    References
    ----------
    - The method is the package's own, and has not been peer-reviewed.
    - Benjamini, Y., Hochberg, Y. (1995). Controlling the false discovery rate: a practical and
      powerful approach to multiple testing. Journal of the Royal Statistical Society, Series B
      57, 289–300. https://doi.org/10.1111/j.2517-6161.1995.tb02031.x
    - Chao, A., Jost, L. (2012). Coverage-based rarefaction and extrapolation: standardizing
      samples by completeness rather than size. Ecology 93, 2533–2547.
      https://doi.org/10.1890/11-1952.1
    - Holm, S. (1979). A simple sequentially rejective multiple test procedure. Scandinavian
      Journal of Statistics 6, 65–70.

    Examples
    --------
    >>> from richness import estimators
    >>> result = estimators.compare([20, 12, 5, 2, 1], [9, 8, 7, 6, 4, 3, 2, 2, 1])
    >>> result.ratio.round(2), result.p.round(2)
    (array([1.8]), array([0.02]))
    """
    options, orders = CurveOptions(level, None), check_orders(order)
    m, adjust = check_standard(n, coverage), check_adjust(adjust)
    above_floor.check_options(min_count, coverage, options)
    sides = inputs.read_sides(x, y, units, same_species=False)
    shape = sides.shape
    # Each pair has a coverage of its own, so an assemblage gets a row for every pair that it is in.
    rows = np.concatenate(sides.rows())
    n_pairs = len(rows) // 2
    pairs = np.arange(n_pairs)
    row_units = None if sides.both.units is None else sides.both.units[rows]
    both, groups = Assemblages(sides.both.spectrum[rows], row_units), np.tile(pairs, 2)

    def name(row: int) -> str:
        side = "x" if row < n_pairs else "y"
        return side + shape.position(row % n_pairs) if shape.leading else side

    cells = histogram_of(sides.both.spectrum)
    floors = sample_floors.find(sides.both.spectrum).take(rows)
    if min_count is None:
        curves = CurveInputs(both, options)
        diversities = ratios.standardized(curves, orders, m, coverage, groups, name)
        diversities.note[:-1] |= void_notes(both, cells, groups, floors)
    else:
        kept = KeptReads(both, min_count, m, groups, cells, known_floors=floors)
        diversities = above_floor.standardized(kept, orders, options, name)
    one_family = np.zeros_like(pairs)
    result = ratios.ratios(diversities, pairs, pairs + n_pairs, one_family, adjust, level)
    return shape.report_one(result, "pairs")


def effort(
    counts: ArrayLike, units: ArrayLike | None = None, *, completeness: float = 0.95
) -> Effort:
    """The further sampling that finds a share of the estimated species (Chao et al. 2009).

    The extrapolation of richness is solved for the size at which it reaches the target::

        target = completeness·(D + f0)
        additional = log(f0/(D + f0 − target))/log(1 + f1/(n·f0)) if target > D, else 0

    Symbols, where a count is of individuals or, for incidence data, of samples:

    - ``D``: the number of species seen
    - ``f1``: the number of species with a count of 1
    - ``n``: the number of individuals or samples
    - ``f0``: the number of unseen species, by Chao1 or Chao2
    - ``completeness``: the share of the species to find

    Parameters
    ----------
    counts
        Each species' count, with species on the last axis. May be a SciPy sparse array.
    units
        The number of samples in each assemblage. It marks the counts as incidence frequencies.
    completeness
        The share of the estimated species to find, between 0 and 1.

    Returns
    -------
    Effort
        What it takes to find more species. Each field has the leading shape of the input.

        - ``observed``: Species seen.
        - ``estimate``: Species present, by Chao1 or Chao2.
        - ``target``: The number of species to be reached: `completeness` times the estimate.
        - ``n``: Individuals or samples so far.
        - ``additional``: How many more individuals or samples it is expected to take.
        - ``note``: `Note` flags: cautions about the figures, or why there are none.

    References
    ----------
    - Chao, A., Colwell, R. K., Lin, C.-W., Gotelli, N. J. (2009). Sufficient sampling for
      asymptotic minimum species richness estimators. Ecology 90, 1125–1133.
      https://doi.org/10.1890/07-2147.1

    Examples
    --------
    >>> from richness import estimators
    >>> counts = [1, 1, 1, 2, 2, 3, 5, 9, 16]
    >>> result = estimators.effort(counts, completeness=0.9)
    >>> print(f"{result.additional:.0f} more individuals, after {result.n}")
    20 more individuals, after 40
    """
    check_share("completeness", completeness)
    assemblages, shape = inputs.read(counts, units)
    return shape.report_one(results.effort(assemblages, completeness))
