"""Partition the diversity of many sets of assemblages into alpha, beta and gamma."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from richness._base.messages import say
from richness._base.problems import first_few, refusal, warn
from richness._base.progress import tracked
from richness._counts.arrays import Array, blocks_by_cost, sparse_rows
from richness._counts.tally import Assemblages
from richness.estimators._beta import imbalance, variances
from richness.estimators._beta.count_weights import CountedSets
from richness.estimators._beta.equal_weights import EqualSets
from richness.estimators._beta.sets import Sets
from richness.estimators._curves import equal_coverage
from richness.estimators._curves.accumulation import Accumulation
from richness.estimators._curves.inputs import CurveInputs
from richness.estimators._engine.notes import (
    FEW_RECORDS,
    LOW_COVERAGE,
    WIDEST_FACTOR,
    Note,
    flags,
    has_flag,
)
from richness.estimators._engine.options import CurveOptions
from richness.estimators._engine.uncertainty import t_quantile

Weights: TypeAlias = Literal["counts", "equal"]

MEASURES = ("gamma", "alpha", "beta", "sorensen", "jaccard")
_GAMMA, _ALPHA, _BETA = range(3)
"""Their positions in a stack of the three."""
_FREEDOM_PER_TERM = 0.5
_LEAST_FREEDOM = 3
"""These give the degrees of freedom of beta below order 1, from `Errors.n_terms`."""
_LEAST_DEFICIT = 1e-12
"""A curve with singletons never reaches a deficit of 0, and is followed this far."""


class Beta(NamedTuple):
    """One measure of a partition. After the leading shape comes an axis of orders."""

    observed: Array
    """The measure of the counts as they are. With equal weights, each assemblage's are divided by
    its number of individuals or samples."""
    estimate: Array
    """The measure at the common coverage, or NaN where `note` says why not."""
    se: Array
    """The estimate's standard error."""
    lower: Array
    """The interval's lower limit."""
    upper: Array
    """The interval's upper limit."""
    coverage: Array
    """The common coverage."""
    note: Array
    """`Note` flags: cautions about the figures, or why there are none."""


def check_interval(options: CurveOptions) -> None:
    if options.interval == "bootstrap":
        raise ValueError('beta has no bootstrap: interval must be "analytic" or "samples".')


def check_weights(weights: object) -> None:
    if not isinstance(weights, str) or weights not in ("counts", "equal"):
        raise ValueError(f'weights must be "counts" or "equal", not {weights!r}.')


class _Diversities(NamedTuple):
    """The first two fields are stacks of gamma, alpha and beta, which are each orders × sets."""

    observed: Array
    estimate: Array
    errors: variances.Errors
    note: Array
    """Orders × sets."""


@dataclass
class Partition:
    """The sets of assemblages that a call partitions. Members without a curve are dropped."""

    assemblages: Assemblages
    members: Array
    """The row of each member in `assemblages`, or −1 for one that the table lacks."""
    owners: Array
    """The set of each member."""
    count: int
    """The number of sets."""
    options: CurveOptions
    weights: Weights
    groups: Array
    """The group of each of the `assemblages`. A set is a group, or a pair within one."""

    def __post_init__(self) -> None:
        given = self.assemblages
        matches_samples = given.data == "incidence" and self.weights == "counts"
        if matches_samples and given.samples is None:
            raise refusal(
                "For incidence data beta needs the samples themselves, since it lays those of the "
                "assemblages on top of each other.\nGive the records with {sample}, or use "
                "{weights:equal}, similarity() or turnover(), which take frequencies."
            )
        self.inputs = CurveInputs(given, self.options)
        self.assemblages = replace(
            given, counts=sparse_rows(given.totals, np.arange(len(given.total)))
        )
        # Row −1 takes the appended value.
        has_curve = np.append(self.inputs.has_curve, False)[self.members]
        has_species = np.append(given.total > 0, False)[self.members]
        n_given = np.bincount(self.owners, minlength=self.count)
        self.sizes = self._sum_by_set(has_curve)
        """The number of members that each set keeps."""
        has_too_few = self.sizes < 2
        is_empty = has_too_few & (self._sum_by_set(has_species) < np.maximum(n_given, 1))

        kept = np.flatnonzero(has_curve)[np.argsort(self.owners[has_curve], kind="stable")]
        self.members, self.owners = self.members[kept], self.owners[kept]
        n = self.inputs.n[self.members]
        differs_from_first = n != n[np.searchsorted(self.owners, self.owners)]
        is_unequal = (self._sum_by_set(differs_from_first) > 0) & matches_samples
        self.is_usable = ~has_too_few & ~is_unequal
        self.uses_samples = self._sum_by_set(~self.inputs.uses_samples[self.members]) == 0
        """Whether a set's standard errors come from the samples, as all its members' must."""
        self.fewest_samples = np.full(self.count, np.inf)
        """The smallest number of samples among a set's members."""
        np.minimum.at(self.fewest_samples, self.owners, self.inputs.n_samples[self.members])
        wants_samples = self.options.needs_samples and self.options.n_boot > 0
        self.note = flags(
            {
                Note.EMPTY: is_empty,
                Note.TOO_SMALL: has_too_few & ~is_empty,
                Note.UNEQUAL_SAMPLES: is_unequal,
                Note.SOME_LEFT_OUT: ~has_too_few & (self.sizes < n_given),
                Note.TAKEN_AS_INDEPENDENT: self.is_usable & ~self.uses_samples & wants_samples,
            }
        )

    def _sum_by_set(self, by_member: Array) -> Array:
        return np.bincount(self.owners, by_member, self.count).astype(np.int64)

    def _blocks(self, is_wanted: Array) -> Iterator[tuple[Array, Sets]]:
        """The wanted sets, in blocks that fit in memory: their numbers, and the `Sets`."""
        wanted = np.flatnonzero(is_wanted)
        members = self.members[is_wanted[self.owners]]
        starts = np.append(0, np.cumsum(self.sizes[wanted]))
        samples = self.assemblages.samples
        if samples is None:
            n_cells = self.inputs.chao.observed
        else:
            n_cells = np.bincount(
                samples.owners, np.diff(samples.counts.indptr), len(self.inputs.n)
            )
        weighted = EqualSets if self.weights == "equal" else CountedSets
        cost = self._sum_by_set(n_cells[self.members])[wanted] + 100
        for block in tracked(blocks_by_cost(cost, 2**17), len(wanted), "Partitions"):
            rows = wanted[block]
            block_members = members[starts[block.start] : starts[block.stop]]
            owners = np.arange(len(rows)).repeat(self.sizes[rows])
            yield rows, weighted(self.assemblages, block_members, owners)

    def largest_joint_deficit(self) -> float:
        """1 − the lowest coverage among the sets' joint assemblages."""
        deficits = (
            Accumulation.of(sets.joint, sets.n[1]).deficit.max()
            for _, sets in self._blocks(self.is_usable)
        )
        return float(max(deficits, default=0))

    def largest_single_deficit(self) -> tuple[float, int]:
        """1 − the lowest coverage of a single assemblage, and the assemblage that is the cause.

        With equal weights, each is first thinned to the size of the smallest in its group.
        """
        inputs = self.inputs
        sizes = inputs.n.astype(float)
        if self.weights == "equal":
            smallest = np.full(self.groups.max() + 1, np.inf)
            np.minimum.at(smallest, self.groups[inputs.has_curve], sizes[inputs.has_curve])
            sizes = smallest[self.groups]
        deficit = np.zeros(len(sizes))
        for rows, curves in inputs.blocks(1):
            deficit[rows] = curves.at(sizes[rows, None], []).deficit[:, 0]
        least_complete = int(deficit.argmax())
        if sizes[least_complete] == inputs.n[least_complete]:
            return float(deficit.max()), least_complete
        is_cause = (self.groups == self.groups[least_complete]) & (inputs.n == sizes)
        return float(deficit.max()), int(is_cause.argmax())

    def diversities(
        self, orders: Sequence[float], deficit: float, is_asymptote: bool
    ) -> _Diversities:
        """Gamma, alpha and beta at the coverage 1 − `deficit`, or at the asymptotes."""
        observed, estimate, variance = np.full((3, 3, len(orders), self.count), np.nan)
        bias, n_terms = np.zeros((2, len(orders), self.count))
        note = self.note.copy()
        is_far = np.zeros(self.count, bool)
        for uses_samples in (False, True):
            for rows, sets in self._blocks(self.is_usable & (self.uses_samples == uses_samples)):
                observed[:_BETA, :, rows] = np.stack([sets.observed(q) for q in orders], axis=1)
                combined = []
                for spectrum, n in zip((sets.pooled, sets.joint), sets.n, strict=True):
                    curves = Accumulation.of(spectrum, n)
                    target = np.maximum(deficit, np.fmin(curves.deficit[:, 0], _LEAST_DEFICIT))
                    m, values, statistic = equal_coverage.solve(
                        curves, target, orders, is_asymptote
                    )
                    diversity = values.diversity[..., 0]
                    combined.append(variances.Diversity(spectrum, n, statistic, diversity))
                    is_far[rows] |= (m > 2 * curves.n)[:, 0]
                    note[rows] |= flags(
                        {
                            Note.COVERAGE_PASSED: equal_coverage.is_passed(m, values, target),
                            Note.NO_SINGLETONS: ((curves.f1 < 0.5) & (m >= curves.n))[:, 0],
                        }
                    )
                pooled, joint = combined
                estimate[:_BETA, :, rows] = pooled.estimate, joint.estimate
                # The last of the curves are those of the joint assemblages.
                is_thinned = np.minimum.reduceat(sets.share_kept, sets.starts) < 0.5
                has_few = curves.U[:, 0].round() < FEW_RECORDS
                is_low = 1 - curves.deficit[:, 0] < LOW_COVERAGE
                note[rows] |= flags(
                    {Note.LOW_COVERAGE: is_thinned & is_low, Note.FEW_RECORDS: has_few}
                )
                if self.options.n_boot:
                    n_samples = self.fewest_samples[rows] if uses_samples else None
                    errors = variances.errors(sets, pooled, joint, n_samples)
                    variance[..., rows], bias[:, rows], n_terms[:, rows] = errors
        for stack in (observed, estimate):
            stack[_ALPHA] /= self.sizes  # So far it was the diversity of the joint assemblage.
            stack[_BETA] = (stack[_GAMMA] / stack[_ALPHA]).clip(1, np.maximum(self.sizes, 1))
        estimate[:, np.isnan(estimate[_BETA])] = np.nan
        note = note | flags(
            {
                Note.FAR_EXTRAPOLATION: is_far & (np.array(orders)[:, None] < 1),
                Note.TOO_SMALL: self.is_usable & np.isnan(estimate[_BETA]),
                Note.UNEQUAL_EFFORT: self._has_unequal_effort(orders),
            }
        )
        return _Diversities(observed, estimate, variances.Errors(variance, bias, n_terms), note)

    def _has_unequal_effort(self, orders: Sequence[float]) -> Array | bool:
        if self.weights == "equal" or self.assemblages.data == "incidence":
            return False
        totals = self.inputs.n[self.members]
        return imbalance.weights_matter(totals, self.owners, self.count, orders)

    def tiny_members(self, is_wanted: Array) -> Array:
        """The members of the wanted sets that are far smaller than is usual in their group."""
        tiny = imbalance.tiny(np.flatnonzero(self.inputs.has_curve), self.inputs.n, self.groups)
        return tiny[np.isin(tiny, self.members[is_wanted[self.owners]])]


@np.errstate(all="ignore")
def beta(
    partition: Partition,
    orders: Sequence[float],
    coverage: float | None,
    of_pairs: bool,
    name: Callable[[int], str],
    name_member: Callable[[int], str],
) -> dict[str, Beta]:
    """Each of `MEASURES`, whose fields are sets × orders.

    The default coverage is the lowest among the joint assemblages, so that nothing is
    extrapolated. If the sets are pairs (`of_pairs`), it is the lowest among the single assemblages,
    so that it doesn't depend on which pairs were asked for. `name` gives a set's name from its
    number, and `name_member` an assemblage's.
    """
    set_by = None
    if coverage is not None:
        deficit = 1 - coverage
    elif of_pairs and partition.count:
        deficit, cause = partition.largest_single_deficit()
        set_by = name_member(cause)
    else:
        deficit = partition.largest_joint_deficit()
    observed, estimate, errors, note = partition.diversities(
        orders, deficit, is_asymptote=coverage == 1
    )
    _warn_of_unequal_samples(note[0], name)
    _warn_of_unequal_effort(partition, note, name, name_member)
    _warn_of_thinning(partition, note[0], name_member)
    _warn_of_clumps(estimate[_BETA], errors.bias, name)
    _warn_of_low_coverage(partition.inputs, note[0], deficit, set_by, name)

    N = partition.sizes
    se = estimate * np.sqrt(errors.variance)
    lower, upper = _limits(partition, orders, estimate, errors)
    reached = np.where(np.isnan(estimate[_BETA]), np.nan, 1 - deficit)
    is_above = estimate[_ALPHA] > estimate[_GAMMA] * (1 + 1e-9)
    is_too_wide = upper[:_BETA] > WIDEST_FACTOR * estimate[:_BETA]
    upper[:_BETA][is_too_wide] = np.nan
    notes = [
        *note | flags({Note.ALPHA_ABOVE_GAMMA: is_above, Note.NO_UPPER_LIMIT: is_too_wide}),
        note,
    ]
    results = {
        MEASURES[i]: Beta(
            observed[i].T, estimate[i].T, se[i].T, lower[i].T, upper[i].T, reached.T, notes[i].T
        )
        for i in (_GAMMA, _ALPHA, _BETA)
    }
    q = np.array(orders)
    results["sorensen"] = _dissimilarity(results["beta"], N[:, None], power=1 - q)
    results["jaccard"] = _dissimilarity(results["beta"], N[:, None], power=q - 1)
    return results


def _limits(
    partition: Partition, orders: Sequence[float], estimate: Array, errors: variances.Errors
) -> tuple[Array, Array]:
    """The lower and the upper limits, as stacks of gamma, alpha and beta."""
    is_low = np.array(orders) < 1
    freedom = np.empty(estimate.shape)
    freedom[:] = np.where(partition.uses_samples, partition.fewest_samples - 1, np.inf)
    if partition.weights == "equal":
        # Below order 1, the variance may rest on a handful of rare species, and is then unsteady.
        of_terms = np.maximum(_FREEDOM_PER_TERM * errors.n_terms, _LEAST_FREEDOM)
        freedom[_BETA, is_low] = np.minimum(freedom[_BETA], of_terms)[is_low]
    factor = np.exp(t_quantile(freedom, partition.options.level) * np.sqrt(errors.variance))
    lower, upper = estimate / factor, estimate * factor
    # The jackknife takes a bias to fall as 1/samples. That of rare species falls more slowly, and
    # one that falls as 1/√samples is twice what it finds.
    lower[_BETA] /= np.exp(errors.bias.clip(min=0) * np.where(is_low, 2, 1)[:, None])
    for limit in (lower, upper):
        limit[_BETA] = limit[_BETA].clip(1, np.maximum(partition.sizes, 1))
    return np.maximum(lower, np.minimum(estimate, 1)), upper


def _dissimilarity(beta: Beta, N: Array, power: Array) -> Beta:
    """(beta^power − 1)/(N^power − 1), which at a power of 0 is log beta/log N."""
    power = np.where(power == 0, 1e-100, power)
    denominator = np.expm1(power * np.log(N))

    def transformed(values: Array) -> Array:
        return np.asarray((np.expm1(power * np.log(values)) / denominator).clip(0, 1))

    return beta._replace(
        observed=transformed(beta.observed),
        estimate=transformed(beta.estimate),
        se=beta.se * power * beta.estimate ** (power - 1) / denominator,  # The delta method.
        lower=transformed(beta.lower),
        upper=transformed(beta.upper),
    )


def _names_with(flag: Note, note: Array, name: Callable[[int], str]) -> str:
    """The names of the first few sets whose note has a flag, or "" if none has."""
    rows = np.flatnonzero(has_flag(note, flag))
    return first_few((name(int(row)) for row in rows), len(rows))


def _sized_names(partition: Partition, rows: Array, name_member: Callable[[int], str]) -> str:
    """The names of the first few of some assemblages, each with its size."""
    n = partition.inputs.n
    return first_few((f"{name_member(int(row))} (n = {n[row]:,})" for row in rows), len(rows))


def _warn_of_unequal_samples(note: Array, name: Callable[[int], str]) -> None:
    if unequal := _names_with(Note.UNEQUAL_SAMPLES, note, name):
        warn(
            say(
                "The assemblages have unequal numbers of samples in {}, so their samples can't be "
                "matched and beta is NaN. Use {weights:equal}, which needs no matching.",
                unequal,
            )
        )


def _warn_of_unequal_effort(
    partition: Partition, note: Array, name: Callable[[int], str], name_member: Callable[[int], str]
) -> None:
    of_any_order = np.bitwise_or.reduce(note)
    unequal = _names_with(Note.UNEQUAL_EFFORT, of_any_order, name)
    if not unequal:
        return
    tiny = partition.tiny_members(has_flag(of_any_order, Note.UNEQUAL_EFFORT))
    smallest = ""
    if len(tiny):
        smallest = f" Far smaller than the rest: {_sized_names(partition, tiny, name_member)}."
    warn(
        say(
            "The assemblages have unequal totals in {}. They weigh by their counts, so this alone "
            "makes them look different.{} If the totals reflect effort, use {weights:equal}.",
            unequal,
            smallest,
        )
    )


def _warn_of_thinning(partition: Partition, note: Array, name_member: Callable[[int], str]) -> None:
    tiny = partition.tiny_members(has_flag(note, Note.LOW_COVERAGE))
    if len(tiny):
        warn(
            "Equal weights thin each assemblage to the size of the smallest that it is compared "
            "with, which here leaves a low coverage and can hide differences. Consider leaving "
            f"out {_sized_names(partition, tiny, name_member)}."
        )


def _warn_of_clumps(beta: Array, bias: Array, name: Callable[[int], str]) -> None:
    """Warn where clumps raise beta by a tenth, and make up most of what it has above 1."""
    rows = np.flatnonzero(((np.exp(bias) > 1.1) & (np.log(beta) < 2 * bias) & (beta > 1.1)).any(0))
    if len(rows):
        warn(
            say(
                "Individuals come in clumps, which accounts for most of the beta in {}. The lower "
                "limit allows for that, but the estimate is too high. {data:incidence} counts a "
                "clump once.",
                first_few((name(int(row)) for row in rows), len(rows)),
            )
        )


def _warn_of_low_coverage(
    inputs: CurveInputs, note: Array, deficit: float, set_by: str | None, name: Callable[[int], str]
) -> None:
    """Warn if a size of 1 passes the coverage, or if one assemblage set it far too low."""
    passed = _names_with(Note.COVERAGE_PASSED, note, name)
    coverages = inputs.chao.coverage[inputs.has_curve]
    is_far_below = (
        set_by is not None
        and len(coverages) > 0
        and deficit > max(0.3, 5 * (1 - np.median(coverages)))
    )
    if not passed and not is_far_below:
        return
    sentences = [f"The common coverage is only {1 - deficit:.3f}."]
    if set_by is not None:
        sentences.append(f"It was set by {set_by}.")
    if passed:
        sentences.append(f"A single record already passes it in {passed}.")
    advice = "{} Leave out the smallest samples, or choose a higher {coverage}."
    warn(say(advice, " ".join(sentences)))
