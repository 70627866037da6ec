"""The assemblages of a call, a block at a time, and the standard error that was asked for."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import scipy

from richness._base.problems import refusal
from richness._base.progress import tracked
from richness._counts.arrays import Array, blocks_by_cost, with_cells
from richness._counts.singletons import with_singletons
from richness._counts.tally import Assemblages
from richness._counts.totals import row_sums
from richness.estimators._curves import analytic, bootstrap, jackknife
from richness.estimators._curves.accumulation import Accumulation
from richness.estimators._curves.statistics import Statistic
from richness.estimators._engine.notes import NOTE_DTYPE, Note, flags
from richness.estimators._engine.options import CurveOptions, Options
from richness.estimators._engine.records import choose
from richness.estimators._richness import estimates
from richness.estimators._richness.methods import ESTIMATORS


@dataclass
class CurveInputs:
    """Those that have a Chao estimate are `known`, and have curves."""

    assemblages: Assemblages
    options: CurveOptions

    def __post_init__(self) -> None:
        data, samples, options = self.assemblages.data, self.assemblages.samples, self.options
        name = "chao1" if data == "abundance" else "chao2"
        chao = choose(ESTIMATORS, [name], data, has_fraction=False)
        self.chao = estimates.estimate(self.assemblages, chao, Options(options.level))[name]
        self.n = self.assemblages.total if self.assemblages.singletons else self.chao.n
        self.known = np.isfinite(self.chao.estimate) & (self.n > 1)
        if options.interval == "samples" and samples is None:
            raise refusal(
                "{interval:samples} needs the counts of each sample, and these are totals.\nName "
                "what identifies a sample with {sample}, or leave {interval} out."
            )
        self.samples = np.zeros(len(self.n), np.int64)
        if samples is not None and options.needs_samples:
            self.samples = (
                self.n if data == "incidence" else samples.n_samples(np.arange(len(self.n)))
            )
        self.by_samples = self.samples >= jackknife.FEWEST_SAMPLES
        """Whose standard errors come from their samples."""
        self.freedom = np.where(self.by_samples, self.samples - 1, np.inf)
        """The degrees of freedom of each one's standard errors."""

    def blocks(self, points: int) -> Iterator[tuple[Array, Accumulation]]:
        spectrum, rows = self.assemblages.spectrum, np.flatnonzero(self.known)
        cells = np.bincount(spectrum.rows, minlength=spectrum.size)[rows]
        cost = (cells + analytic.PROBES) * points
        for block in tracked(blocks_by_cost(cost, 2**18), len(rows), "Assemblages"):
            yield rows[block], Accumulation.of(spectrum[rows[block]], self.n[rows[block]])

    def spread(
        self, rows: Array, statistic: Statistic, estimate: Array, of_own: bool = False
    ) -> Array:
        """The standard errors of a block's `estimate`, which is orders × assemblages × points.

        A figure `of_own` survey, such as its coverage, has a truth that varies with the survey.
        Its error is then just what the jackknife gives.
        """
        if not self.options.n_boot:
            return np.full(estimate.shape, np.nan)
        spectrum, n, data = self.assemblages.spectrum[rows], self.n[rows], self.assemblages.data
        if self.options.interval == "bootstrap":
            se = bootstrap.standard_errors(spectrum, n, data, statistic, estimate, self.options)
            return np.asarray(np.hypot(se, self._due_to_singletons(rows, statistic)))
        found = analytic.variance(spectrum, n, data, statistic).total
        if of_own:
            found = found._replace(value=found.jackknife)
        variance, some = found.value.copy(), np.flatnonzero(self.by_samples[rows])
        if len(some) and (samples := self.assemblages.samples) is not None:
            units = jackknife.units(samples[rows[some]], n[some], data)
            gaps = jackknife.gaps(
                spectrum[some],
                n[some],
                data,
                units,
                lambda each, at: statistic(each, some[at]),
                estimate[:, some],
            )
            between = estimate[:, some] ** 2 * jackknife.variance(gaps, units.weights, units.owners)
            own = analytic.Variance._make(each[:, some] for each in found)
            variance[:, some] = jackknife.without_excess(
                between, own, self.samples[rows[some], None]
            )
        if self.assemblages.singletons:
            variance = np.maximum(variance, found.value)
        se = np.hypot(np.sqrt(variance), self._due_to_singletons(rows, statistic))
        return np.where(np.isfinite(estimate), se, np.nan)

    def _due_to_singletons(self, rows: Array, statistic: Statistic) -> Array | float:
        """How far a figure moves with an estimate of them that is off by its standard error."""
        if not (f1 := self.assemblages.singletons):
            return 0
        spectra = (
            with_singletons(self.assemblages.spectrum[rows], f1.moved(z)[rows]) for z in (-1, 1)
        )
        low, high = (
            statistic(
                Accumulation.of(each, np.maximum(each.sum(each.counts), 2)), np.arange(len(rows))
            )
            for each in spectra
        )
        return np.asarray(np.nan_to_num(np.abs(high - low) / 2, posinf=0))

    def clumping(self) -> Array:
        """Of the species seen in one sample only, the share that are no singletons."""
        if (samples := self.assemblages.samples) is None:
            return np.zeros(len(self.n))
        detections = samples.as_detections().totals(len(self.n))
        uniques = row_sums(with_cells(detections, detections.data == 1))
        return np.where(uniques > 0, 1 - self.chao.f1 / np.maximum(uniques, 1), 0)

    def quantile(self) -> Array:
        """Of Student's t for each assemblage, or of the normal distribution."""
        return quantile(self.freedom, self.options.level)

    def with_gaps(self, note: Array, estimate: Array) -> Array:
        """Note the figures that have no finite value, though their assemblage has a curve."""
        known = self.known.reshape(-1, *[1] * (estimate.ndim - 1))
        return np.asarray(note | flags({Note.TOO_SMALL: known & np.isnan(estimate)}))

    def footnotes(self) -> Array:
        """The notes that hold for every figure of an assemblage."""
        too_few = self.options.needs_samples & self.known & ~self.by_samples
        estimated = self.chao.note & NOTE_DTYPE(Note.SINGLETONS_ESTIMATED | Note.FALLBACK)
        return np.asarray(flags({Note.TAKEN_AS_INDEPENDENT: too_few}) | estimated)


def quantile(freedom: Array, level: float) -> Array:
    return np.asarray(scipy.special.stdtrit(np.minimum(freedom, 1e15), 0.5 + level / 2))
