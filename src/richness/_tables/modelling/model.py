"""Fit the logarithm of diversity to a formula, and say clearly when that can't be done."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from richness._base.messages import say
from richness._base.problems import TableError, listing, refusal, show, warn
from richness._counts.arrays import Array
from richness._tables.community import Community
from richness._tables.labelling.labels import Labels, free_name
from richness._tables.modelling import variables
from richness._tables.modelling.coefficients import Design, Term
from richness._tables.modelling.dependence import FEWEST, Dependence, Period, dependence
from richness._tables.modelling.formula import Formula
from richness._tables.modelling.usable import usable_assemblages
from richness._tables.pooling.covariates import NEEDS_SEVERAL_ASSEMBLAGES
from richness._tables.reading.layout import Names, as_list, refuse_expressions
from richness.estimators._curves.ratios import Standardized
from richness.estimators._regression.fit import ContrastTests, Regression, TermTest


@dataclass(frozen=True)
class Fit:
    """A fitted model. That of a lazy table's placeholder has no regression, and NaN for tests."""

    each: Standardized
    known: pd.DataFrame
    """The variables of the assemblages that were used, indexed by their positions."""
    design: Design
    level: float
    labels: Labels
    """Those of a result that is about all the assemblages together."""
    dependence: Dependence | None = None
    regression: Regression | None = None

    @property
    def coverage(self) -> float:
        """The common coverage or, at a common size, the lowest."""
        return float(np.fmin.reduce(self.each.coverage[:, 0]))

    def test(self, contrasts: Array, names: pd.Index[Any]) -> ContrastTests:
        """Test each row of `contrasts`, and warn of those that can't be, by their `names`."""
        if self.regression is None:
            shape = len(ContrastTests._fields), len(contrasts), self.each.estimate.shape[1]
            return ContrastTests._make(np.full(shape, np.nan))
        tests = self.regression.test(contrasts, self.level)
        self._warn(contrasts, names[np.isnan(tests.p[:, 0])])
        return tests

    def test_terms(self, terms: Sequence[Term]) -> TermTest:
        """Test each term beside those that don't contain it. Each field is terms × orders."""
        found = np.full((len(TermTest._fields), len(terms), self.each.estimate.shape[1]), np.nan)
        if self.regression is None:
            return TermTest._make(found)
        hypotheses = [
            self.regression.hypothesis(term.columns, self.design.columns_beside(term))
            for term in terms
        ]
        for i, hypothesis in enumerate(hypotheses):
            found[:, i] = self.regression.test_jointly(hypothesis)
        names = pd.Index([term.name for term in terms])
        self._warn(np.concatenate(hypotheses), names[np.isnan(found[-1, :, 0])])
        return TermTest._make(found)

    @property
    def estimated_periods(self) -> list[int]:
        """The positions of the periods whose variance is in the errors."""
        return [] if self.regression is None else self.regression.estimated_effects

    def unreplicated(self, contrasts: Array) -> list[Period]:
        """The periods whose good and bad times the model can't tell from these contrasts."""
        assert self.regression is not None
        assert self.dependence is not None
        confounded = self.regression.confounded(contrasts)
        return [self.dependence.periods[j] for j in confounded if confounded[j].any()]

    def _warn(self, contrasts: Array, untested: pd.Index[Any]) -> None:
        if len(untested):
            warn(
                say(
                    "There is no test of {}: what rests on a single {cluster} has nothing to be "
                    "judged by.",
                    listing(untested),
                )
            )
        for period in self.unreplicated(contrasts):
            if period.must_be_replicated:
                warn(
                    say(
                        "With only {} values of {}, a lasting change can't be told from a good or "
                        "bad time that the sites shared. The tests say whether these very times "
                        "differed. Confirm that with {period:False}, or survey more times.",
                        period.effect.periods.max() + 1,
                        listing(period.names),
                    )
                )
                return


@dataclass(frozen=True)
class Model:
    """A regression as the user asked for it."""

    formula: Formula
    given: pd.DataFrame
    """The argument `covariates`."""
    cluster: Names
    period: Names
    level: float

    def __post_init__(self) -> None:
        if self.cluster is True:
            raise ValueError('cluster must name what is surveyed repeatedly, such as "site".')
        if self.period is True:
            raise ValueError('period must name the times that the sites share, such as "year".')
        refuse_expressions(self.cluster, "cluster")
        refuse_expressions(self.period, "period")

    @property
    def names(self) -> list[Hashable]:
        named = [*self.formula.names, *as_list(self.cluster), *as_list(self.period)]
        return list(dict.fromkeys(named))

    @property
    def from_table(self) -> dict[Hashable, bool]:
        """Whether each variable must come from the table, since `covariates` lacks it."""
        return {name: name not in self.given for name in self.names}

    def fit(self, community: Community, each: Standardized) -> Fit:
        """Fit the logarithms of the diversities by least squares."""
        index = community.labels.index
        if index is None:
            raise refusal(NEEDS_SEVERAL_ASSEMBLAGES)
        labels = community.labels.of_groups(None, [True] * len(community.grouping.keys))
        known = variables.collect(community, self.given, self.names)
        if community.is_placeholder and not len(index):
            return Fit(each, known, Design(np.empty((0, 0)), {}, [], known), self.level, labels)
        if not community.is_placeholder:
            known = known.loc[usable_assemblages(community, each)]
        _require_assemblages(len(known), FEWEST, "a regression")
        rows = known.index.to_numpy()
        design = self.formula.design(known.set_axis(index.to_flat_index()[rows]))
        if community.is_placeholder:
            return Fit(each, known, design, self.level, labels)
        least = max(len(design.names) + 1, FEWEST)
        _require_assemblages(len(rows), least, f"fitting {listing(design.names)}")
        _check_rank(design)
        keys = pd.DataFrame(variables.keys_of(index)).iloc[rows]
        shared = dependence(keys, known, design, self.cluster, self.period)
        regression = Regression(
            design.matrix,
            np.log(each.estimate[rows]),
            np.nan_to_num(each.variance[rows]),
            shared.clusters,
            [period.effect for period in shared.periods],
        )
        return Fit(each, known, design, self.level, labels, shared, regression)

    def beside_keys(
        self, community: Community, taken: Sequence[str], times: int
    ) -> dict[str, Array]:
        """The formula's variables that are no keys, each repeated in `times` columns.

        A variable whose name is `taken` by the result gets an underscore after it.
        """
        keys = [name for key in community.grouping.keys for name in key.labels.names]
        every = variables.collect(community, self.given, self.names).reindex(
            range(community.grouping.size)
        )
        return {
            str(free_name(name, taken)): every[name].to_numpy()[:, None].repeat(times, axis=1)
            for name in self.formula.names
            if name not in keys
        }


def _require_assemblages(count: int, least: int, what: str) -> None:
    if count < least:
        raise TableError(
            f"Too few assemblages: {what} takes at least {least} that have an estimate, and the "
            f"table has {count}.\nUse fewer terms, or compare() for single assemblages."
        )


def _check_rank(design: Design) -> None:
    scaled = design.matrix / np.maximum(np.linalg.norm(design.matrix, axis=0), 1e-300)
    is_redundant = np.abs(np.diag(np.linalg.qr(scaled, mode="r"))) < 1e-10
    if is_redundant.any():
        raise TableError(
            f"The design can't be fitted: {show(design.names[is_redundant.argmax()])} follows "
            "from the terms before it, or no assemblage has it.\nDrop a term."
        )
