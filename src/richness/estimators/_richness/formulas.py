"""Estimators of one assemblage's richness, as the papers write them.

A formula's parameters name the symbols that it needs:

=========  =======================================================================
D          species seen
f1…f4      species seen once … four times
n          individuals (abundance data) or samples (incidence data)
k          (n − 1)/n, or 1 with ``small_sample=False``
q          the fraction sampled without replacement
R          rare species: those with a count up to the cutoff
m, s       Σ count and Σ count·(count − 1) over the rare species
n_capped   Σ min(count, 11) over all species
n_excess   the other individuals, n − n_capped, which are held constant
=========  =======================================================================
"""

from __future__ import annotations

import numpy as np
import scipy

from richness.estimators._engine.algebra import Value, at_least, at_most, is_zero, positive, ratio


def unseen(f1: Value, f2: Value, k: Value) -> Value:
    """Chao's lower bound f0 on the number of species missed."""
    return k * np.where(is_zero(f2), f1 * (f1 - 1) / 2, ratio(f1**2, 2 * f2))


def singleton_weight(f1: Value, f2: Value, n: Value) -> Value:
    """A, the factor that corrects Turing's estimate of the missing coverage."""
    f0 = unseen(f1, f2, (n - 1) / n)
    return ratio(n * f0, n * f0 + f1)


def coverage(f1: Value, f2: Value, n: Value, total: Value) -> Value:
    """The share of `total` that belongs to species already seen (Chao & Jost 2012)."""
    return 1 - singleton_weight(f1, f2, n) * ratio(f1, total)


def mixing_factor(f1: Value, f2: Value, f3: Value) -> Value:
    """F, from 1 to 1.5: how far uneven detection lifts the truth above Chao's bound."""
    evenness = 2 * f2**2 / (3 * at_least(f1, 1) * at_least(f3, 1))
    return 2 - at_most(at_least(evenness, 0.5), 1)


def chao(D: Value, f1: Value, f2: Value, k: Value) -> Value:
    """Chao's lower bound on richness (Chao 1984; Chao 1987).

    It holds however uneven the species are, and is nearly unbiased if the rare ones are about
    equally rare::

        S = D + f0
        f0 = k·f1²/(2·f2) if f2 > 0, else k·f1·(f1 − 1)/2
    """
    return D + unseen(f1, f2, k)


def chao_bc(D: Value, f1: Value, f2: Value, k: Value) -> Value:
    """Chao's lower bound, bias-corrected for equally detectable species (Chao 2005).

    With ``small_sample=False`` and abundance data, this is what vegan and scikit-bio call Chao1::

        S = D + k·f1·(f1 − 1)/(2·(f2 + 1))
    """
    return D + k * f1 * (f1 - 1) / (2 * (f2 + 1))


def _improvement(f1: Value, f2: Value, f3: Value, f4: Value, b: Value) -> Value:
    """What the improved bounds add to Chao's. `b` is 1 for abundance data."""
    f4 = at_least(f4, 1)
    return f3 / (4 * f4) * positive(f1 - b * f2 * f3 / (2 * f4))


def ichao1(D: Value, f1: Value, f2: Value, f3: Value, f4: Value, k: Value) -> Value:
    """The improved Chao1 lower bound (Chiu et al. 2014).

    It has less bias than Chao1 among uneven species, and more variance. An ``f4`` of 0 is taken
    as 1::

        S = D + f0 + f3/(4·f4)·max(f1 − f2·f3/(2·f4), 0)
        f0 = k·f1²/(2·f2) if f2 > 0, else k·f1·(f1 − 1)/2
    """
    return chao(D, f1, f2, k) + _improvement(f1, f2, f3, f4, b=1)


def ichao2(D: Value, f1: Value, f2: Value, f3: Value, f4: Value, n: Value, k: Value) -> Value:
    """The improved Chao2 lower bound (Chiu et al. 2014).

    It has less bias than Chao2 among uneven species, and more variance. Below four samples it
    equals Chao2. An ``f4`` of 0 is taken as 1::

        S = D + f0 + (n − 3)/n·f3/(4·f4)·max(f1 − (n − 3)/(n − 1)·f2·f3/(2·f4), 0)
        f0 = k·f1²/(2·f2) if f2 > 0, else k·f1·(f1 − 1)/2
    """
    a, b = positive(n - 3) / n, (n - 3) / (n - 1)
    return chao(D, f1, f2, k) + a * _improvement(f1, f2, f3, f4, b)


def mixture(D: Value, f1: Value, f2: Value, f3: Value, k: Value) -> Value:
    """Chao's bound, raised for gamma- or beta-distributed detectability (Chiu 2023).

    It has less bias than the bound among uneven species, and more variance::

        S = D + f0·F
        f0 = k·f1²/(2·f2) if f2 > 0, else k·f1·(f1 − 1)/2
        F = 2 − clip(2·f2²/(3·max(f1, 1)·max(f3, 1)), 0.5, 1)
    """
    return D + unseen(f1, f2, k) * mixing_factor(f1, f2, f3)


def jackknife1(D: Value, f1: Value, n: Value) -> Value:
    """The first-order jackknife (Burnham & Overton 1978).

    It is too low for small samples, and often too high for large ones::

        S = D + f1·(n − 1)/n
    """
    return D + f1 * (n - 1) / n


def jackknife2(D: Value, f1: Value, f2: Value, n: Value) -> Value:
    """The second-order jackknife (Burnham & Overton 1978).

    Where the formula gives less than the species seen, their number stands in::

        S = D + f1·(2·n − 3)/n − f2·(n − 2)²/(n·(n − 1))
    """
    return D + f1 * (2 * n - 3) / n - f2 * (n - 2) ** 2 / (n * (n - 1))


def unseen_wor(f1: Value, f2: Value, k: Value, q: Value) -> Value:
    """Chao and Lin's f0, multiplied through by 1 − q so that a full census gives 0."""
    return ratio((1 - q) * f1**2, (1 - q) * 2 * f2 / k + q * f1)


def chao_wor(D: Value, f1: Value, f2: Value, k: Value, q: Value) -> Value:
    """Chao's lower bound for sampling without replacement (Chao & Lin 2012).

    A full census gives the species seen::

        S = D + f1²/(2·f2/k + f1·q/(1 − q))
    """
    return D + unseen_wor(f1, f2, k, q)


def homogeneous_mle(D: Value, n_capped: Value, n_excess: Value) -> Value:
    """The maximum-likelihood estimate if all species are equally abundant.

    Real assemblages are uneven, and then it is far too low. It has no finite value if every species
    is a singleton. It solves this equation::

        S·(1 − exp(−n/S)) = D
    """
    # D depends on n so closely that a bootstrap must let both vary. So n is a sum over species.
    n = n_capped + n_excess
    mean = n / D
    rate = mean + scipy.special.lambertw(-mean * np.exp(-mean)).real
    return np.where(n > D, n / rate, np.nan)


def mle_variance(S: Value, n: Value) -> Value:
    """The asymptotic variance of `homogeneous_mle`."""
    return S / (np.expm1(n / S) - n / S)


def squared_cv(R: Value, C: Value, m: Value, s: Value, w: Value) -> Value:
    """g, the squared coefficient of variation of the rare species' detectability.

    `C` is their coverage. `w` is 1 for abundance data, and n/(n − 1) for incidence data.
    """
    return positive(w * ratio(R, C) * ratio(s, m * (m - 1)) - 1)


def _raised_cv(g: Value, f1: Value, C: Value, m: Value, s: Value, w: Value) -> Value:
    """The larger g that ACE-1 and ICE-1 use for very uneven assemblages."""
    return g * (1 + w * ratio(f1, C) * ratio(s, m * (m - 1)))


def _from_coverage(D: Value, f1: Value, f2: Value, R: Value, n: Value, C: Value, g: Value) -> Value:
    """S = D − R + (R + f1·g)/C, or the bias-corrected Chao estimate where C is 0."""
    return np.where(is_zero(C), chao_bc(D, f1, f2, (n - 1) / n), D - R + ratio(R + f1 * g, C))


def turing_coverage(f1: Value, m: Value) -> Value:
    """Turing's estimate of the coverage of `m` individuals."""
    return 1 - ratio(f1, m)


def homogeneous(D: Value, f1: Value, f2: Value, R: Value, m: Value, n: Value) -> Value:
    """The coverage estimate if the rare species are equally detectable (Chao & Lee 1992).

    It is too low if they are uneven. ``C`` is their coverage, which for incidence data is that of
    `ice`. If it is 0, the bias-corrected Chao estimate stands in::

        S = D − R + R/C
        C = 1 − f1/m
    """
    return _from_coverage(D, f1, f2, R, n, turing_coverage(f1, m), g=0)


def ace(D: Value, f1: Value, f2: Value, R: Value, m: Value, s: Value, n: Value) -> Value:
    """The abundance-based coverage estimator, ACE (Chao & Lee 1992).

    ``C`` is the coverage of the rare species, and ``g`` their squared coefficient of variation. If
    ``C`` is 0, the bias-corrected Chao1 stands in::

        S = D − R + (R + f1·g)/C
        C = 1 − f1/m
        g = max(R/C·s/(m·(m − 1)) − 1, 0)
    """
    C = turing_coverage(f1, m)
    g = squared_cv(R, C, m, s, w=1)
    return _from_coverage(D, f1, f2, R, n, C, g)


def ace1(D: Value, f1: Value, f2: Value, R: Value, m: Value, s: Value, n: Value) -> Value:
    """ACE for very uneven assemblages (Chao & Lee 1992).

    Consider it if `summary` gives a `rare_cv` above 0.8. ``C`` is the coverage of the rare species,
    and ``g`` their squared coefficient of variation, which is raised here. If ``C`` is 0, the
    bias-corrected Chao1 stands in::

        S = D − R + (R + f1·g·(1 + f1/C·s/(m·(m − 1))))/C
        C = 1 − f1/m
        g = max(R/C·s/(m·(m − 1)) − 1, 0)
    """
    C = turing_coverage(f1, m)
    g = squared_cv(R, C, m, s, w=1)
    return _from_coverage(D, f1, f2, R, n, C, _raised_cv(g, f1, C, m, s, w=1))


def homogeneous_incidence(D: Value, f1: Value, f2: Value, R: Value, m: Value, n: Value) -> Value:
    """`homogeneous` for incidence data, with the coverage that `ice` uses."""
    return _from_coverage(D, f1, f2, R, n, coverage(f1, f2, n, m), g=0)


def ice(D: Value, f1: Value, f2: Value, R: Value, m: Value, s: Value, n: Value) -> Value:
    """The incidence-based coverage estimator, ICE (Lee & Chao 1994).

    ``C`` is the coverage of the rare species, and ``g`` their squared coefficient of variation::

        S = D − R + (R + f1·g)/C
        C = 1 − A·f1/m
        g = max(n/(n − 1)·R/C·s/(m·(m − 1)) − 1, 0)
    """
    C = coverage(f1, f2, n, m)
    g = squared_cv(R, C, m, s, w=n / (n - 1))
    return _from_coverage(D, f1, f2, R, n, C, g)


def ice1(D: Value, f1: Value, f2: Value, R: Value, m: Value, s: Value, n: Value) -> Value:
    """ICE for very uneven assemblages (Lee & Chao 1994).

    Consider it if `summary` gives a `rare_cv` above 0.8. ``C`` is the coverage of the rare species,
    and ``g`` their squared coefficient of variation, which is raised here::

        S = D − R + (R + f1·g·(1 + n/(n − 1)·f1/C·s/(m·(m − 1))))/C
        C = 1 − A·f1/m
        g = max(n/(n − 1)·R/C·s/(m·(m − 1)) − 1, 0)
    """
    C, w = coverage(f1, f2, n, m), n / (n - 1)
    g = squared_cv(R, C, m, s, w)
    return _from_coverage(D, f1, f2, R, n, C, _raised_cv(g, f1, C, m, s, w))
