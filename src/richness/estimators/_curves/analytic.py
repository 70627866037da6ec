"""Standard errors without random draws, if individuals or detections are independent.

To first order a statistic is Σ g(count) over the species, and the complex step gives g. Its
variance is then the sum of each species' own. The jackknife's term count·(g(count) − g(count − 1))²
estimates that, but is up to twice too large for a rare species, where g bends. So each rare
species' term is scaled by the ratio of the two at the rates that the species is likely to have.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import scipy

from richness._counts.arrays import Array, Data
from richness._counts.spectrum import Spectrum
from richness.estimators._curves.accumulation import Accumulation
from richness.estimators._curves.copies import Copies
from richness.estimators._curves.statistics import Statistic
from richness.estimators._engine.algebra import COMPLEX_STEP

RARE = 10
"""The counts whose terms are scaled."""
PROBES = 26
"""The counts at which g is found for every assemblage: all that a rare species may reach."""
_RATES = (np.arange(14) + 0.3) / 13.5
"""In even steps of the arcsine, up to a mean count of `_HIGHEST`."""
_HIGHEST = 12
_ROUNDS = 40
_LEAST = 1 / 8
"""No survey is surer than one with half a species that is as likely seen once as missed."""


class Variance(NamedTuple):
    """Each is orders × assemblages × points."""

    value: Array
    jackknife: Array
    """What the jackknife's terms add up to as they are."""
    least: Array


class Influence(NamedTuple):
    total: Variance
    steps: Array
    """The spectrum's entries × figures: what one more record of such a species adds."""


def variance(spectrum: Spectrum, n: Array, data: Data, statistic: Statistic) -> Influence:
    rows, x = spectrum.rows, spectrum.counts
    probed, probes = np.nonzero(np.arange(PROBES) < n[:, None])
    common = x > PROBES
    further = np.append(probed, rows[common]), np.append(probes + 1, x[common] - 1)
    copies, cells = Copies.nudged(spectrum, *further)
    found = statistic(Accumulation(copies, n), np.arange(len(n)))
    g = np.moveaxis(found.imag / COMPLEX_STEP, 1, 0).reshape(len(copies.of), -1)
    per_entry = spectrum.species.astype(float) * x, (rows, np.arange(len(x)))
    add = scipy.sparse.csr_array(per_entry, (len(n), len(x)))

    steps = g[cells] - np.where(x[:, None] > 1, g[cells - 1], 0)
    low = np.zeros((len(n), PROBES + 1, g.shape[1]))
    low[probed, probes + 1] = g[copies.counts <= PROBES]
    if data == "abundance":  # The total is given, so what is in proportion to it does not vary.
        slope = add @ steps / n[:, None]
        steps -= slope[rows]
        low -= slope[:, None] * np.arange(PROBES + 1)[:, None]
        terms = steps**2
    else:
        terms = steps**2 * ((n[rows] - x) / (n[rows] - 1))[:, None]
    only_ones = (spectrum.sum(x > 1) == 0) & (data == "abundance")  # Then a doubleton is the news.
    scaled, rare = terms.copy(), x <= RARE
    scaled[rare] *= _scales(spectrum, n, low)[rows[rare], x[rare] - 1]
    least = _LEAST * np.where(only_ones[:, None], low[:, 2], low[:, 1]) ** 2
    figures = np.maximum(add @ scaled, least), np.maximum(add @ terms, least), least
    shape = len(n), len(found), -1
    return Influence(Variance._make(each.reshape(shape).swapaxes(0, 1) for each in figures), steps)


def _scales(spectrum: Spectrum, n: Array, g: Array) -> Array:
    """Assemblages × rare counts × figures: the true variance over the jackknife's."""
    count, size = np.arange(PROBES + 1), n[:, None, None].astype(float)
    chances = _chances(n)
    true = chances @ g**2 - (chances @ g) ** 2
    weights = chances * (count * (size - count) / (size - 1))
    shares = true / (weights[..., 1:] @ np.diff(g, axis=1) ** 2)
    shares = np.nan_to_num(shares, nan=1).clip(0, 2)
    return np.asarray(_likely_rates(spectrum, chances[..., 1 : RARE + 1]).swapaxes(1, 2) @ shares)


def _chances(n: Array) -> Array:
    """Assemblages × rates × counts of binomial probabilities."""
    sizes, size = np.unique(n, return_inverse=True)
    n, count = sizes[:, None, None].astype(float), np.arange(1, PROBES + 1)
    odds = np.tan(np.arcsin(np.sqrt(np.minimum(_HIGHEST / n, 1))) * _RATES[:, None]) ** 2
    chances = np.ones((len(sizes), len(_RATES), PROBES + 1))
    chances[..., 1:] = np.cumprod(odds * np.maximum(n - count + 1, 0) / count, axis=2)
    return np.asarray((chances / chances.sum(axis=2, keepdims=True))[size])


def _likely_rates(spectrum: Spectrum, chances: Array) -> Array:
    """Assemblages × rates × rare counts: the rates' mixture, fitted by EM, given each count."""
    rare = spectrum.counts <= RARE
    f = np.zeros((spectrum.size, RARE, 1))
    f[spectrum.rows[rare], spectrum.counts[rare] - 1, 0] = spectrum.species[rare]
    seen = chances.sum(axis=2, keepdims=True)
    weights, by_count = np.ones_like(seen), chances.swapaxes(1, 2)
    for _ in range(_ROUNDS):
        weights *= chances @ (f / (by_count @ weights + 1e-200)) / seen
    joint = weights * chances
    return np.asarray(joint / (joint.sum(axis=1, keepdims=True) + 1e-200))
