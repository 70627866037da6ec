"""Run the shared-species estimators on many pairs at once."""

from __future__ import annotations

from collections.abc import Sequence
from types import SimpleNamespace
from typing import NamedTuple

import numpy as np

from richness._counts.arrays import Array
from richness.estimators._engine.algebra import ratio
from richness.estimators._engine.notes import NOTE_DTYPE, Note, has_flag
from richness.estimators._engine.options import Options
from richness.estimators._engine.records import Estimator, symbols_of
from richness.estimators._engine.uncertainty import fit
from richness.estimators.shared import _formulas
from richness.estimators.shared._pairs import Block, Pairs, data_notes, max_count_for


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


NONE_SHARED_FIGURES = np.array([[0], [np.nan], [0], [np.nan]])
"""The estimate, standard error and limits of a published method if no shared species was seen."""


class Collector:
    """Gathers one method's results, block by block."""

    def __init__(
        self, pairs: Pairs, dtype: type = np.int64, has_own_interval: bool = False
    ) -> None:
        """`dtype` is that of `observed`.

        A method that `has_own_interval` keeps it even where no species was seen in both.
        """
        self._pairs, self._has_own_interval = pairs, has_own_interval
        self.observed: Array = np.empty(len(pairs), dtype)
        self.figures = np.empty((4, len(pairs)))
        """Four rows: the estimate, its standard error, and the lower and upper limits."""
        self.coverage = np.empty(len(pairs))
        self.note = np.empty(len(pairs), NOTE_DTYPE)

    def result(self, is_census: Array | bool = False) -> Estimate:
        """The finished result, with NaN for what can't be estimated."""
        pairs, figures = self._pairs, self.figures
        none_shared = has_flag(self.note, Note.NONE_SHARED)
        if not self._has_own_interval:
            figures[:, none_shared & np.logical_not(is_census)] = NONE_SHARED_FIGURES
        self.note[none_shared] = Note.NONE_SHARED
        failure_notes = pairs.failure_notes(is_census)
        has_failed = failure_notes > 0
        figures[:, has_failed] = np.nan
        # Too small a survey has no coverage, even if it is a census.
        self.coverage[none_shared | (pairs.failure_notes() > 0)] = np.nan
        estimate, se, lower, upper = figures
        n_a, n_b = pairs.both(pairs.members.n)
        note = np.where(has_failed, failure_notes, self.note)
        return Estimate(self.observed, estimate, se, lower, upper, n_a, n_b, self.coverage, note)


@np.errstate(all="ignore")
def estimate(
    pairs: Pairs, estimators: Sequence[Estimator], options: Options
) -> dict[str, Estimate]:
    """One result for each estimator, from a single count of each pair."""
    symbols = {name for estimator in estimators for name in symbols_of(estimator.formula)}
    max_count = max_count_for(symbols, options.cutoff)
    collectors = {
        estimator.name: Collector(pairs, has_own_interval=estimator.has_own_interval)
        for estimator in estimators
    }
    ordered = pairs if options.interval == "analytic" else pairs.in_rank_order()
    for positions, block in ordered.blocks(max_count):
        for estimator in estimators:
            _fit_block(estimator, block, options, collectors[estimator.name], positions)
    return {
        estimator.name: collectors[estimator.name].result(_is_census(pairs, estimator))
        for estimator in estimators
    }


def _is_census(pairs: Pairs, estimator: Estimator) -> Array:
    """Only a method that takes `fraction` knows that a pair was sampled completely."""
    if "fraction" in estimator.options:
        return pairs.is_census()
    return np.zeros(len(pairs), bool)


def _fit_block(
    estimator: Estimator, block: Block, options: Options, collector: Collector, positions: Array
) -> None:
    """Apply an estimator to a block of pairs, and store the results at their `positions`."""
    if "cutoff" in estimator.options:
        classes = block.classes(cutoff=options.cutoff)
        coverage = _formulas.coverage(classes.symbols["Z"], classes.symbols["T11"])
    else:
        classes, coverage = block.classes(options.small_sample), block.coverage
    is_census = _is_census(block.pairs, estimator)
    if estimator.has_own_interval:
        figures, note = estimator.formula(block.pairs, options.level)
    else:
        figures, note = fit(estimator, classes, block.pairs.expected_misses, is_census, options)
    note |= data_notes(classes.symbols, coverage)
    collector.figures[:, positions] = figures
    collector.note[positions] = np.where(is_census, note & Note.NONE_SHARED.value, note)
    collector.observed[positions] = classes.symbols["D"]
    collector.coverage[positions] = coverage


_SYMBOL_OF_FIELD = {
    "observed": "D",
    "f1_a": "f1p",
    "f2_a": "f2p",
    "f1_b": "fp1",
    "f2_b": "fp2",
    "f11": "f11",
    "f12": "f12",
    "f21": "f21",
    "f22": "f22",
    "rare_observed": "M",
    "rare_n_a": "n1",
    "rare_n_b": "n2",
}
"""The fields of `Summary` that are just a symbol of the formulas."""


@np.errstate(all="ignore")
def summarize(pairs: Pairs, options: Options) -> Summary:
    counts = {field: np.empty(len(pairs), np.int64) for field in _SYMBOL_OF_FIELD}
    coverage, rare_coverage = np.empty((2, len(pairs)))
    ccv = np.empty((3, len(pairs)))
    note = np.empty(len(pairs), NOTE_DTYPE)
    for positions, block in pairs.blocks(max_count_for(["M"], options.cutoff)):
        symbols = block.classes(cutoff=options.cutoff).symbols
        for field, symbol in _SYMBOL_OF_FIELD.items():
            counts[field][positions] = symbols[symbol]
        s = SimpleNamespace(**symbols)
        C = _formulas.coverage(s.Z, s.T11)
        coverage[positions] = np.where(s.D > 0, block.coverage, np.nan)
        rare_coverage[positions] = np.where(s.M > 0, C, np.nan)
        covariation = _formulas.covariation(s, ratio(s.M, C))
        ccv[:, positions] = np.where((s.M > 0) & (C > 0), covariation, np.nan)
        note[positions] = data_notes(symbols, block.coverage)
    failure_notes = pairs.failure_notes()
    has_failed = failure_notes > 0
    coverage[has_failed] = rare_coverage[has_failed] = ccv[:, has_failed] = np.nan
    n_a, n_b = pairs.both(pairs.members.n)
    observed_a, observed_b = pairs.both(pairs.members.observed)
    ccv_a, ccv_b, ccv_ab = ccv
    return Summary(
        n_a=n_a,
        n_b=n_b,
        observed_a=observed_a,
        observed_b=observed_b,
        **counts,
        coverage=coverage,
        rare_coverage=rare_coverage,
        ccv_a=ccv_a,
        ccv_b=ccv_b,
        ccv_ab=ccv_ab,
        note=np.where(has_failed, failure_notes, note),
    )
