"""Estimators of the number of species that two assemblages share, as the papers write them.

A formula's parameters name the symbols that it needs. All sums run over the species seen in
both assemblages, whose two counts are (x, y).

==========  ======================================================================
D           their number
f1p, fp1    the papers' f1+ and f+1: those with x = 1, and those with y = 1
f12         those with (x, y) = (1, 2), and so on
k1, k2      each side's (n − 1)/n, or 1 with ``small_sample=False``
q1, q2      each side's fraction sampled without replacement
==========  ======================================================================

The coverage estimators sum over the rare ones alone, with both counts up to the cutoff.

==========  ======================================================================
M           their number
r1p, rp1    those with x = 1, and those with y = 1
Tij         Σ x⁽ⁱ⁾·y⁽ʲ⁾ in falling powers: T21 is Σ x(x − 1)y
Z           Σ xy over those with x = 1 or y = 1
w1, w2      n/(n − 1), of each sample less its abundant shared species
==========  ======================================================================
"""

from __future__ import annotations

from types import SimpleNamespace

import numpy as np

from richness.estimators._engine.algebra import Value, at_least, is_zero, positive, ratio
from richness.estimators._engine.records import with_symbols
from richness.estimators._richness.formulas import mixing_factor, unseen_wor

_LOWER_BOUND = "D f1p f2p fp1 fp2 f11 f22 k1 k2"
_COVERAGE = f"{_LOWER_BOUND} M Z T11"
_COVARIATION = f"{_COVERAGE} r1p rp1 T10 T01 w1 w2"
_WITHOUT_REPLACEMENT = f"{_LOWER_BOUND} q1 q2"

Symbols = SimpleNamespace


def bound_term(f1: Value, f2: Value, corrected: Value) -> Value:
    """f1²/f2 or, where `corrected`, its bias-corrected form f1·(f1 − 1)/(f2 + 1)."""
    return np.where(corrected, f1 * (f1 - 1), f1 * f1) / np.where(corrected, f2 + 1, f2)


def lacks_doubletons(f2p: Value, fp2: Value, f22: Value) -> Value:
    return is_zero(f22) | is_zero(f2p) | is_zero(fp2)


def missed(s: Symbols, corrected: Value = False) -> tuple[Value, Value, Value]:
    """The shared species missed in the first survey alone, in the second alone, and in both."""
    corrected = corrected | lacks_doubletons(s.f2p, s.fp2, s.f22)
    return (
        s.k1 / 2 * bound_term(s.f1p, s.f2p, corrected),
        s.k2 / 2 * bound_term(s.fp1, s.fp2, corrected),
        s.k1 * s.k2 / 4 * bound_term(s.f11, s.f22, corrected),
    )


@with_symbols(_LOWER_BOUND)
def chao(s: Symbols) -> Value:
    """A lower bound on the number of shared species (Pan, Chao & Foissner 2009).

    It adds those missed in the first survey alone, in the second alone, and in both. If any
    denominator is zero, all three terms take the bias-corrected form::

        S = D + a + b + c
        a = k1·f1p²/(2·f2p)
        b = k2·fp1²/(2·fp2)
        c = k1·k2·f11²/(4·f22)
    """
    return s.D + sum(missed(s))


@with_symbols(_LOWER_BOUND)
def chao_bc(s: Symbols) -> Value:
    """The bias-corrected lower bound on shared species (Pan, Chao & Foissner 2009).

    It adds those missed in the first survey alone, in the second alone, and in both::

        S = D + a + b + c
        a = k1·f1p·(f1p − 1)/(2·(f2p + 1))
        b = k2·fp1·(fp1 − 1)/(2·(fp2 + 1))
        c = k1·k2·f11·(f11 − 1)/(4·(f22 + 1))
    """
    return s.D + sum(missed(s, corrected=True))


@with_symbols(f"{_LOWER_BOUND} f3p fp3")
def beta_binomial(s: Symbols) -> Value:
    """The lower bound on shared species, raised for beta-distributed detectability.

    It has less bias than `chao2` among uneven species, and more variance. If a denominator of
    ``a``, ``b`` or ``c`` is zero, all three take the form that they have in `chao2_bc`::

        S = D + F1·a + F2·b + F1·F2·c
        a = k1·f1p²/(2·f2p)
        b = k2·fp1²/(2·fp2)
        c = k1·k2·f11²/(4·f22)
        F1 = 2 − clip(2·f2p²/(3·max(f1p, 1)·max(f3p, 1)), 0.5, 1)
        F2 = 2 − clip(2·fp2²/(3·max(fp1, 1)·max(fp3, 1)), 0.5, 1)
    """
    F1, F2 = mixing_factor(s.f1p, s.f2p, s.f3p), mixing_factor(s.fp1, s.fp2, s.fp3)
    a, b, c = missed(s)
    return s.D + F1 * a + F2 * b + F1 * F2 * c


def coverage(Z: Value, T11: Value) -> Value:
    """C, the share of Σ p·p' that belongs to shared species already seen."""
    return 1 - ratio(Z, T11)


def covariation(s: Symbols, N: Value) -> tuple[Value, Value, Value]:
    """G1, G2 and G12, the coefficients of covariation, for N rare shared species."""
    G1 = N * s.w1 * ratio(s.T21, s.T10 * s.T11) - 1
    G2 = N * s.w2 * ratio(s.T12, s.T01 * s.T11) - 1
    joint = N**2 * s.w1 * s.w2 * ratio(s.T22, s.T10 * s.T01 * s.T11)
    return G1, G2, joint - N * ratio(s.T11, s.T10 * s.T01) - G1 - G2


def _from_coverage(s: Symbols, excess: Value) -> Value:
    """S = D − M + (M + excess)/C, or the bias-corrected lower bound where C is 0."""
    C = coverage(s.Z, s.T11)
    fallback = s.D + sum(missed(s, corrected=True))
    return np.where(is_zero(C), fallback, s.D - s.M + ratio(s.M + excess, C))


def _with_covariation(s: Symbols, G1: Value, G2: Value, G12: Value) -> Value:
    return _from_coverage(s, s.r1p * G1 + s.rp1 * G2 + s.f11 * G12)


@with_symbols(_COVERAGE)
def homogeneous(s: Symbols) -> Value:
    """Shared species, if the rare ones are equally detectable (Chao et al. 2000).

    It is too low if they are uneven. If ``C`` is 0, `chao1_bc` stands in::

        S = D − M + M/C
    """
    return _from_coverage(s, 0)


@with_symbols(f"{_COVARIATION} T21 T12 T22")
def ace(s: Symbols) -> Value:
    """The coverage estimator of shared species (Chao et al. 2000).

    ``G1``, ``G2`` and ``G12`` are the coefficients of covariation, estimated for ``N`` rare shared
    species. If ``C`` is 0, `chao1_bc` stands in::

        S = D − M + (M + r1p·G1 + rp1·G2 + f11·G12)/C
        G1 = N·w1·T21/(T10·T11) − 1
        G2 = N·w2·T12/(T01·T11) − 1
        G12 = N²·w1·w2·T22/(T10·T01·T11) − N·T11/(T10·T01) − G1 − G2
        N = M/C
    """
    return _with_covariation(s, *covariation(s, ratio(s.M, coverage(s.Z, s.T11))))


@with_symbols(f"{_COVARIATION} T21 T12 T22")
def ace_1995(s: Symbols) -> Value:
    """The first coverage estimator of shared species (Chen et al. 1995).

    It is lower and steadier than `ace`, since the coefficients of covariation ``G1``, ``G2`` and
    ``G12`` are estimated for the rare species that were seen. If ``C`` is 0, `chao1_bc` stands in::

        S = D − M + (M + r1p·G1 + rp1·G2 + f11·G12)/C
        G1 = M·w1·T21/(T10·T11) − 1
        G2 = M·w2·T12/(T01·T11) − 1
        G12 = M²·w1·w2·T22/(T10·T01·T11) − M·T11/(T10·T01) − G1 − G2
    """
    return _with_covariation(s, *covariation(s, s.M))


@with_symbols(f"{_COVARIATION} T20 T02")
def ace_independent(s: Symbols) -> Value:
    """The coverage estimator if the two abundances are independent (Chen et al. 1995).

    ``G1`` and ``G2`` are each side's squared coefficient of variation. If ``C`` is 0, `chao1_bc`
    stands in::

        S = D − M + (M + r1p·G1 + rp1·G2 + f11·G1·G2)/C
        G1 = max(M·w1·T20/T10² − 1, 0)
        G2 = max(M·w2·T02/T01² − 1, 0)
    """
    G1 = positive(s.M * s.w1 * ratio(s.T20, s.T10**2) - 1)
    G2 = positive(s.M * s.w2 * ratio(s.T02, s.T01**2) - 1)
    return _with_covariation(s, G1, G2, G1 * G2)


@with_symbols(f"{_WITHOUT_REPLACEMENT} f12 f21")
def chao_wor(s: Symbols) -> Value:
    """The lower bound on shared species for sampling without replacement (Chao & Lin 2012).

    Each side has its own `fraction`, and a full census of both gives the species seen in both::

        S = D + f1p²/(2·f2p/k1 + r1·f1p) + fp1²/(2·fp2/k2 + r2·fp1)
              + f11²/(4·f22/(k1·k2) + 2·r2·f21/k1 + 2·r1·f12/k2 + r1·r2·f11)
        r1 = q1/(1 − q1)
        r2 = q2/(1 − q2)
    """
    p1, p2 = (1 - s.q1) / s.k1, (1 - s.q2) / s.k2  # Multiplied through by (1 − q1)(1 − q2).
    both = ratio(
        (1 - s.q1) * (1 - s.q2) * s.f11**2,
        4 * p1 * p2 * s.f22 + 2 * p1 * s.q2 * s.f21 + 2 * s.q1 * p2 * s.f12 + s.q1 * s.q2 * s.f11,
    )
    return s.D + unseen_wor(s.f1p, s.f2p, s.k1, s.q1) + unseen_wor(s.fp1, s.fp2, s.k2, s.q2) + both


def _beta_binomial_wor(s: Symbols, u1: Value, u2: Value) -> Value:
    """The formula of both estimators below, which differ in each side's unevenness u."""

    def side(f1: Value, f2: Value, k: Value, q: Value) -> Value:
        usual = ratio(f1**2, f2 + q * positive(f1 - f2))
        return k * (1 - q) * np.where(is_zero(f2), positive(f1 - 1) / q, usual)

    h1 = s.k1 * (1 + u1) * (1 - s.q1) / (1 + s.q1 * u1)
    h2 = s.k2 * (1 + u2) * (1 - s.q2) / (1 + s.q2 * u2)
    sides = side(s.f1p, s.f2p, s.k1, s.q1) + side(s.fp1, s.fp2, s.k2, s.q2)
    return s.D + sides + s.f11 * h1 * h2


@with_symbols(_WITHOUT_REPLACEMENT)
def beta_binomial_wor1(s: Symbols) -> Value:
    """The beta-binomial estimator of shared species for sampling without replacement.

    It is advised from a `fraction` of 0.4 up. Each side's unevenness, ``u1`` or ``u2``, comes from
    its own singletons and doubletons::

        S = D + s1 + s2 + f11·h1·h2
        s1 = k1·(1 − q1)·(f1p²/(f2p + q1·max(f1p − f2p, 0)) if f2p > 0, else max(f1p − 1, 0)/q1)
        s2 = k2·(1 − q2)·(fp1²/(fp2 + q2·max(fp1 − fp2, 0)) if fp2 > 0, else max(fp1 − 1, 0)/q2)
        h1 = k1·(1 + u1)·(1 − q1)/(1 + q1·u1)
        h2 = k2·(1 + u2)·(1 − q2)/(1 + q2·u2)
        u1 = max(f1p − f2p, 0)/max(f2p, 1)
        u2 = max(fp1 − fp2, 0)/max(fp2, 1)
    """
    u1 = positive(s.f1p - s.f2p) / at_least(s.f2p, 1)
    u2 = positive(s.fp1 - s.fp2) / at_least(s.fp2, 1)
    return _beta_binomial_wor(s, u1, u2)


@with_symbols(f"{_WITHOUT_REPLACEMENT} f12 f21")
def beta_binomial_wor2(s: Symbols) -> Value:
    """The beta-binomial estimator of shared species without replacement, from the joint counts.

    It is advised from a `fraction` of 0.4 up. In each side's unevenness, ``u1`` or ``u2``, a
    frequency of 0 is taken as 1::

        S = D + s1 + s2 + f11·h1·h2
        s1 = k1·(1 − q1)·(f1p²/(f2p + q1·max(f1p − f2p, 0)) if f2p > 0, else max(f1p − 1, 0)/q1)
        s2 = k2·(1 − q2)·(fp1²/(fp2 + q2·max(fp1 − fp2, 0)) if fp2 > 0, else max(fp1 − 1, 0)/q2)
        h1 = k1·(1 + u1)·(1 − q1)/(1 + q1·u1)
        h2 = k2·(1 + u2)·(1 − q2)/(1 + q2·u2)
        u1 = max(sqrt(f11·f12/(f22·f21)) − 1, 0)
        u2 = max(sqrt(f11·f21/(f22·f12)) − 1, 0)
    """
    f11, f12, f21, f22 = (at_least(f, 1) for f in (s.f11, s.f12, s.f21, s.f22))
    u1 = positive(np.sqrt(f11 * f12 / (f22 * f21)) - 1)
    u2 = positive(np.sqrt(f11 * f21 / (f22 * f12)) - 1)
    return _beta_binomial_wor(s, u1, u2)
