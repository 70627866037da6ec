"""`CurveInputs`: a call's assemblages, with their curves and the chosen kind of standard error."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from richness._base.problems import refusal
from richness._base.progress import tracked
from richness._counts.arrays import Array, blocks_by_cost, with_cells
from richness._counts.singletons import with_singletons
from richness._counts.tally import Assemblages
from richness._counts.totals import row_sums
from richness.estimators._curves import analytic, bootstrap, jackknife
from richness.estimators._curves.accumulation import Accumulation, Statistic
from richness.estimators._engine.notes import NOTE_DTYPE, Note, few_records, flags
from richness.estimators._engine.options import CurveOptions, Options
from richness.estimators._engine.records import choose
from richness.estimators._engine.uncertainty import t_quantile
from richness.estimators._richness import estimates
from richness.estimators._richness.methods import ESTIMATORS


@dataclass
class CurveInputs:
    """What every analysis of curves starts from. Each attribute has a value for each assemblage."""

    assemblages: Assemblages
    options: CurveOptions

    def __post_init__(self) -> None:
        data, samples, options = self.assemblages.data, self.assemblages.samples, self.options
        name = "chao1" if data == "abundance" else "chao2"
        chao = choose(ESTIMATORS, [name], data, has_fraction=False)
        found = estimates.estimate(self.assemblages, chao, Options(options.level))[name]
        cautions = np.where(np.isfinite(found.estimate), few_records(self.assemblages.total), 0)
        self.chao = found._replace(note=found.note | cautions)
        """The result of Chao1 or Chao2."""
        self.n = self.assemblages.total if self.assemblages.singletons else self.chao.n
        """The number of individuals or samples, with any estimated singletons rounded."""
        self.has_curve = np.isfinite(self.chao.estimate) & (self.n > 1)
        if options.interval == "samples" and samples is None:
            raise refusal(
                "{interval:samples} needs the counts of each sample, and these are totals.\nName "
                "what identifies a sample with {sample}, or leave {interval} out."
            )
        self.n_samples = self._count_samples()
        """The number of samples, or 0 if they are unknown or not wanted."""
        self.uses_samples = self.n_samples >= jackknife.FEWEST_SAMPLES
        """Whether the standard errors come from the samples."""
        self.freedom = np.where(self.uses_samples, self.n_samples - 1, np.inf)
        """The degrees of freedom of the standard errors."""

    def _count_samples(self) -> Array:
        samples = self.assemblages.samples
        if samples is None or not self.options.needs_samples:
            return np.zeros(len(self.n), np.int64)
        if self.assemblages.data == "incidence":
            return self.n
        return samples.n_samples(np.arange(len(self.n)))

    def blocks(self, n_points: int) -> Iterator[tuple[Array, Accumulation]]:
        """The rows that have curves, and those curves, in blocks that are sized for `n_points`."""
        spectrum, with_curve = self.assemblages.spectrum, np.flatnonzero(self.has_curve)
        n_cells = np.bincount(spectrum.rows, minlength=spectrum.size)[with_curve]
        cost = (n_cells + analytic.N_LOW_COUNTS) * n_points
        for block in tracked(blocks_by_cost(cost, 2**18), len(with_curve), "Assemblages"):
            rows = with_curve[block]
            yield rows, Accumulation.of(spectrum[rows], self.n[rows])

    def standard_errors(
        self, rows: Array, statistic: Statistic, estimate: Array, describes_survey: bool = False
    ) -> Array:
        """The standard errors of a block's `estimate`, which is orders × assemblages × points.

        If the statistic describes the survey itself, as its coverage does, its true value varies
        from one survey to the next. Its variance is then not corrected for rare species.
        """
        if not self.options.n_boot:
            return np.full(estimate.shape, np.nan)
        spectrum, n, data = self.assemblages.spectrum[rows], self.n[rows], self.assemblages.data
        if self.options.interval == "bootstrap":
            se = bootstrap.standard_errors(spectrum, n, data, statistic, estimate, self.options)
            return np.asarray(np.hypot(se, self._se_from_singletons(rows, statistic)))
        independent = analytic.influence(spectrum, n, data, statistic).variance
        if describes_survey:
            independent = independent._replace(value=independent.jackknife)
        variance = independent.value.copy()
        sampled = np.flatnonzero(self.uses_samples[rows])
        if len(sampled):
            between_samples = self._jackknife_variance(
                rows[sampled],
                lambda curves, at: statistic(curves, sampled[at]),
                estimate[:, sampled],
            )
            variance[:, sampled] = jackknife.corrected_for_rare_species(
                between_samples,
                analytic.Variance._make(field[:, sampled] for field in independent),
                self.n_samples[rows[sampled], None],
            )
        if self.assemblages.singletons:  # The samples hold no singletons, so they vary too little.
            variance = np.maximum(variance, independent.value)
        se = np.hypot(np.sqrt(variance), self._se_from_singletons(rows, statistic))
        return np.where(np.isfinite(estimate), se, np.nan)

    def _jackknife_variance(self, rows: Array, statistic: Statistic, estimate: Array) -> Array:
        assert self.assemblages.samples is not None
        spectrum, n, data = self.assemblages.spectrum[rows], self.n[rows], self.assemblages.data
        left_out = jackknife.samples_to_leave_out(self.assemblages.samples[rows], n, data)
        changes = jackknife.log_changes(spectrum, n, data, left_out, statistic, estimate)
        variance_of_log = jackknife.variance(changes, left_out.weights, left_out.owners)
        return np.asarray(estimate**2 * variance_of_log)

    def _se_from_singletons(self, rows: Array, statistic: Statistic) -> Array | float:
        """How far a statistic moves if estimated singletons are off by one standard error."""
        singletons = self.assemblages.singletons
        if singletons is None:
            return 0

        def with_singletons_moved(n_errors: float) -> Array:
            f1 = singletons.moved(n_errors)[rows]
            spectrum = with_singletons(self.assemblages.spectrum[rows], f1)
            n = np.maximum(spectrum.sum(spectrum.counts), 2)
            return statistic(Accumulation.of(spectrum, n), np.arange(len(rows)))

        difference = with_singletons_moved(1) - with_singletons_moved(-1)
        return np.asarray(np.nan_to_num(np.abs(difference) / 2, posinf=0))

    def clumping(self) -> Array:
        """Of the species seen in one sample only, the share that are not singletons."""
        samples = self.assemblages.samples
        if samples is None:
            return np.zeros(len(self.n))
        detections = samples.as_detections().totals(len(self.n))
        uniques = row_sums(with_cells(detections, detections.data == 1))
        return np.where(uniques > 0, 1 - self.chao.f1 / np.maximum(uniques, 1), 0)

    def t_quantile(self) -> Array:
        """How many standard errors an interval extends: Student's t, or the normal quantile."""
        return t_quantile(self.freedom, self.options.level)

    def missing_value_notes(self, estimate: Array) -> Array:
        """`too_small` where an `estimate` (assemblages first) is NaN although there is a curve."""
        has_curve = self.has_curve.reshape(-1, *[1] * (estimate.ndim - 1))
        return flags({Note.TOO_SMALL: has_curve & np.isnan(estimate)})

    def assemblage_notes(self) -> Array:
        """The notes that hold for every result of an assemblage."""
        has_too_few_samples = self.options.needs_samples & self.has_curve & ~self.uses_samples
        of_singletons = self.chao.note & NOTE_DTYPE(Note.SINGLETONS_ESTIMATED | Note.FALLBACK)
        return np.asarray(flags({Note.TAKEN_AS_INDEPENDENT: has_too_few_samples}) | of_singletons)
