"""Run the shared-species estimators on many pairs at once."""

from __future__ import annotations

from collections.abc import Sequence
from types import SimpleNamespace
from typing import NamedTuple

import numpy as np

from richness._counts.arrays import Array
from richness.estimators._engine.algebra import ratio
from richness.estimators._engine.notes import NOTE_DTYPE, Note
from richness.estimators._engine.options import Options
from richness.estimators._engine.records import Estimator, symbols_of
from richness.estimators._engine.uncertainty import fit
from richness.estimators.shared import _formulas
from richness.estimators.shared._pairs import Block, Pairs, data_notes, depth_for


class Estimate(NamedTuple):
    """An estimate for pairs of assemblages. Each field has the leading shape of the input."""

    observed: Array
    """Species seen in both or, for a similarity index, its value in the data as they are."""
    estimate: Array
    """The estimate for the whole assemblages, or NaN where `note` says why not."""
    se: Array
    """The estimate's standard error."""
    lower: Array
    """The interval's lower limit."""
    upper: Array
    """The interval's upper limit."""
    n_a: Array
    """Individuals or samples in the first assemblage."""
    n_b: Array
    """Individuals or samples in the second."""
    coverage: Array
    """The coverage of the shared species: of the rare ones, for methods with a cutoff."""
    note: Array
    """`Note` flags: cautions about the figures, or why there are none."""


class Summary(NamedTuple):
    """What the data of pairs look like. Each field has the leading shape of the input."""

    n_a: Array
    """Individuals or samples in the first assemblage."""
    n_b: Array
    """Individuals or samples in the second."""
    observed_a: Array
    """Species seen in the first."""
    observed_b: Array
    """Species seen in the second."""
    observed: Array
    """Species seen in both: the shared species."""
    f1_a: Array
    """Shared species seen once in the first: the papers' f1+."""
    f2_a: Array
    """Shared species seen twice in the first."""
    f1_b: Array
    """Shared species seen once in the second: the papers' f+1."""
    f2_b: Array
    """Shared species seen twice in the second."""
    f11: Array
    """Shared species seen once in each."""
    f12: Array
    """Shared species seen once in the first and twice in the second."""
    f21: Array
    """Shared species seen twice in the first and once in the second."""
    f22: Array
    """Shared species seen twice in each."""
    rare_observed: Array
    """The rare shared species: those with both counts up to the cutoff."""
    rare_n_a: Array
    """`n_a` less the individuals of the abundant shared species."""
    rare_n_b: Array
    """`n_b` less the individuals of the abundant shared species."""
    coverage: Array
    """The coverage of all shared species."""
    rare_coverage: Array
    """The coverage of the rare shared species, as `ace` uses it."""
    ccv_a: Array
    """G1, the first coefficient of covariation, as `ace` uses it."""
    ccv_b: Array
    """G2, the second coefficient of covariation."""
    ccv_ab: Array
    """G12, the joint coefficient of covariation."""
    note: Array
    """`Note` flags: cautions about the figures, or why there are none."""


class Collector:
    """Gathers one method's results, block by block."""

    def __init__(self, pairs: Pairs, dtype: type = np.int64, is_joint: bool = False) -> None:
        """The joint model has an interval even where no species was seen in both."""
        self._pairs, self._is_joint = pairs, is_joint
        self.observed: Array = np.empty(len(pairs), dtype)
        self.figures = np.empty((4, len(pairs)))
        self.coverage = np.empty(len(pairs))
        self.note = np.empty(len(pairs), NOTE_DTYPE)

    def result(self, census: Array | bool = False) -> Estimate:
        """Blank what can't be estimated."""
        pairs, figures = self._pairs, self.figures
        none_shared = (self.note & Note.NONE_SHARED.value) > 0
        if not self._is_joint:
            figures[:, none_shared & ~np.asarray(census)] = np.c_[[0, np.nan, 0, np.nan]]
        self.note[none_shared] = Note.NONE_SHARED
        gaps = pairs.gaps(census)
        figures[:, gaps > 0] = np.nan
        self.coverage[none_shared | (pairs.gaps() > 0)] = np.nan
        estimate, se, lower, upper = figures
        n_a, n_b = pairs.both(pairs.members.n)
        note = np.where(gaps, gaps, self.note)
        return Estimate(self.observed, estimate, se, lower, upper, n_a, n_b, self.coverage, note)


@np.errstate(all="ignore")
def estimate(
    pairs: Pairs, estimators: Sequence[Estimator], options: Options
) -> dict[str, Estimate]:
    """One result for each estimator, from a single count of each pair."""
    depth = depth_for({s for e in estimators for s in symbols_of(e.formula)}, options.cutoff)
    full = np.minimum(*pairs.both(pairs.members.fraction == 1))
    censuses = [full & ("fraction" in estimator.options) for estimator in estimators]
    collectors = [Collector(pairs, is_joint=each.has_own_interval) for each in estimators]
    ordered = pairs if options.interval == "analytic" else pairs.in_rank_order()
    for positions, block in ordered.blocks(depth):
        for estimator, census, out in zip(estimators, censuses, collectors, strict=True):
            _fit_block(estimator, block, census[positions], options, out, positions)
    parts = zip(estimators, collectors, censuses, strict=True)
    return {estimator.name: out.result(census) for estimator, out, census in parts}


def _fit_block(
    estimator: Estimator, block: Block, census: Array, options: Options, out: Collector, at: Array
) -> None:
    if "cutoff" in estimator.options:
        classes = block.classes(cutoff=options.cutoff)
        coverage = _formulas.coverage(classes.symbols["Z"], classes.symbols["T11"])
    else:
        classes, coverage = block.classes(options.small_sample), block.coverage
    if estimator.has_own_interval:
        out.figures[:, at], note = estimator.formula(block.pairs, options.level)
    else:
        out.figures[:, at], note = fit(estimator, classes, block.pairs.faintness, census, options)
    note |= data_notes(classes.symbols, coverage)
    out.note[at] = np.where(census, note & Note.NONE_SHARED.value, note)
    out.observed[at], out.coverage[at] = classes.symbols["D"], coverage


_COUNTED = ("D", "f1p", "f2p", "fp1", "fp2", "f11", "f12", "f21", "f22", "M", "n1", "n2")


@np.errstate(all="ignore")
def summarize(pairs: Pairs, options: Options) -> Summary:
    counts = np.empty((len(_COUNTED), len(pairs)), np.int64)
    shares = np.empty((5, len(pairs)))
    note = np.empty(len(pairs), NOTE_DTYPE)
    for positions, block in pairs.blocks(depth_for(["M"], options.cutoff)):
        symbols = block.classes(cutoff=options.cutoff).symbols
        s = SimpleNamespace(**symbols)
        C = _formulas.coverage(s.Z, s.T11)
        counts[:, positions] = [symbols[name] for name in _COUNTED]
        shares[0, positions] = np.where(s.D > 0, block.coverage, np.nan)
        shares[1, positions] = np.where(s.M > 0, C, np.nan)
        covariation = _formulas.covariation(s, ratio(s.M, C))
        shares[2:, positions] = np.where((s.M > 0) & (C > 0), covariation, np.nan)
        note[positions] = data_notes(symbols, block.coverage)
    gaps = pairs.gaps()
    shares[:, gaps > 0] = np.nan
    sides = *pairs.both(pairs.members.n), *pairs.both(pairs.members.observed)
    return Summary._make([*sides, *counts, *shares, np.where(gaps, gaps, note)])
