"""Each species' terms in the formulas of the curves, computed to stay accurate for large counts.

`J` is what remains of a count `x` when `m` of the `n` individuals or samples are kept, so it is
hypergeometric. Where a function takes `x`, `m` and `n`, they are flat arrays of one length.
"""

from __future__ import annotations

import numpy as np
import scipy

from richness._counts.arrays import Array, blocks

_EXPANDED_FROM = 256
"""The mean from which the expansion of E[J·log J] is right to nine digits."""
_NEVER_LOST = 60
"""The mean from which P(J = 0) is far below any rounding error."""
_STEP = 0.45
_NODES = np.exp(np.arange(-38, 3.7, _STEP))
"""The nodes s of a trapezoid rule in log s, which gives integrals against e^−s to nine digits."""


def log_chance_lost(x: Array, m: Array, n: Array, never_lost: float = _NEVER_LOST) -> Array:
    """log P(J = 0), which is log(C(n−x, m)/C(n, m)).

    This is Stirling's series, with the large terms cancelled by hand. Differences of `gammaln`
    would lose as many digits as `n` has. It is −inf if the mean of J is `never_lost` or more.
    """
    log = np.full(len(x), -np.inf)
    is_possible = (x + m <= n) & (x * m < never_lost * n)
    x, m, n = x[is_possible], m[is_possible], n[is_possible]
    N = n + 1.0
    rest = np.maximum(N - x - m, 1)
    main = (rest - 0.5) * np.log1p(x * m / (N * rest)) + m * np.log1p(-x / N) + x * np.log1p(-m / N)
    log[is_possible] = (
        main + _remainder(N - x) + _remainder(N - m) - _remainder(N) - _remainder(rest)
    )
    return log


def _remainder(z: Array) -> Array:
    """What Stirling's formula leaves out of log Γ(z)."""
    square = 1 / (z * z)
    remainder = (1 / 12 - square * (1 / 360 - square / 1260)) / z
    is_small = z < 50
    if is_small.any():
        z = z[is_small]
        remainder[is_small] = (
            scipy.special.gammaln(z) - (z - 0.5) * np.log(z) + z - np.log(2 * np.pi) / 2
        )
    return np.asarray(remainder)


def chance_kept(x: Array, m: Array, n: Array) -> Array:
    """P(J > 0): a species' term in the rarefied richness."""
    return np.asarray(-np.expm1(log_chance_lost(x, m, n)))


def uncovered_count(x: Array, m: Array, n: Array) -> Array:
    """x·C(n−x, m)/C(n−1, m): a species' term in the rarefied coverage deficit."""
    return np.asarray(x * np.exp(log_chance_lost(x - 1, m, n - 1)))


def weight(j: Array, order: float, scale: Array) -> Array:
    """A count's term in a Hill number: j·log j at order 1, and otherwise (j/scale)^order.

    The `scale` keeps high powers from overflowing.
    """
    if order == 1:
        return np.asarray(scipy.special.xlogy(j, j))
    return np.asarray((j / scale) ** order)


def mean_weight(x: Array, m: Array, n: Array, scale: Array, order: float) -> Array:
    """The expected `weight` of J.

    Where the mean of J is large, it comes from a Taylor expansion. Elsewhere it is summed over
    the values of J that are not vanishingly unlikely.
    """
    mean = x * m / n
    variance = mean * (1 - x / n) * (n - m) / (n - 1)
    third_moment = variance * (n - 2 * x) * (n - 2 * m) / (n * np.maximum(n - 2, 1))
    result = _expanded_weight(mean, variance, third_moment, scale, order)

    half_range = 7 * np.sqrt(variance) + 8
    first = np.maximum(np.maximum(x + m - n, 0), np.floor(mean - half_range))
    last = np.minimum(np.minimum(x, m), np.ceil(mean + half_range + order))
    is_summed = mean < _EXPANDED_FROM * max(order / 2, 1) ** 2
    # Ranges are padded to a multiple of 8 values, so that many can be summed in one array.
    widths = np.where(is_summed, 8 * np.ceil((last - first + 1) / 8), 0).astype(int)
    for width in np.unique(widths[widths > 0]):
        of_this_width = np.flatnonzero(widths == width)
        for block in blocks(len(of_this_width), width, 2**16):
            at = of_this_width[block]
            j = first[at] + np.arange(width)[:, None]
            chances = relative_chances(x[at], m[at], n[at], j)
            if order == 1:  # Looking the logarithms up in a table is quicker.
                weights = weight(np.arange(j[-1].max() + 1), 1, scale)[j.astype(np.intp)]
            else:
                weights = weight(j, order, scale[at])
            result[at] = np.einsum("ij,ij->j", chances, weights) / chances.sum(axis=0)
    return result


def _expanded_weight(
    mean: Array, variance: Array, third_moment: Array, scale: Array, order: float
) -> Array:
    """The expected `weight` of J, by its Taylor expansion about the mean, to the fourth moment."""
    second, third, fourth = variance / mean**2, third_moment / mean**3, 3 * variance**2 / mean**4
    correction = order * (second / 2 + (order - 2) * (third / 6 + (order - 3) * fourth / 24))
    at_mean = weight(mean, order, scale)
    if order == 1:
        return np.asarray(at_mean + mean * correction)
    return np.asarray(at_mean + at_mean * (order - 1) * correction)


def relative_chances(x: Array, m: Array, n: Array, j: Array) -> Array:
    """P(J = j) for consecutive values along the first axis, divided by that of the first."""
    ratios = np.ones(j.shape)
    later = j[1:]
    ratios[1:] = (x - later + 1) * (m - later + 1) / (later * (n - x - m + later))
    return np.cumprod(ratios, axis=0)


def falling_power(x: Array, order: float, scale: Array) -> Array:
    """Γ(x + 1)/Γ(x + 1 − order), divided by scale^order."""
    whole, part = divmod(order, 1)
    result = scipy.special.poch(x + 1 - part, part) / scale**part
    for step in range(int(whole)):
        result = result * ((x - part - step) / scale)
    return np.asarray(result)


def unseen_series(odds: Array, n: Array, order: float) -> Array:
    """A·₂F₁(1, n + 1 − order; n + 1; A), where A/(1 − A) is `odds`, which may be complex.

    SciPy's own fails for large `n`. By Euler's integral it is odds·∫e^−s·(1 + odds·u)^−order ds,
    with u = 1 − e^(−s/n).
    """
    # Many assemblages share a pair of odds and n. As complex numbers, those are found quickly.
    pairs, pair_of = np.unique((np.real(odds) + 1j * n).ravel(), return_inverse=True)
    integrals = np.empty((2, len(pairs)))
    for block in blocks(len(pairs), len(_NODES)):
        real_odds, size = pairs[block, None].real, pairs[block, None].imag
        odds_u = real_odds * -np.expm1(-_NODES / size)
        terms = (1 + odds_u) ** -order * (_STEP * _NODES * np.exp(-_NODES))
        integrals[:, block] = terms.sum(axis=1), (terms * odds_u / (1 + odds_u)).sum(axis=1)
    integral, slope = integrals[:, pair_of].reshape(2, *odds.shape)
    # The integral used only the real part of the odds. The last term adds its complex step.
    return np.asarray(odds * integral - order * slope * (odds - np.real(odds)))
