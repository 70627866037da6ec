"""Fit the logarithm of diversity to a formula, and say clearly when that can't be done."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from richness._base.messages import Option, say
from richness._base.problems import TableError, listing, refusal, show, warn
from richness._counts.arrays import Array
from richness._tables.cells import are_numbers
from richness._tables.chronology import is_time
from richness._tables.community import Community
from richness._tables.keys import ROWS, combinations, factorize
from richness._tables.labelling.labels import free_name
from richness._tables.modelling import variables
from richness._tables.modelling.formula import Formula
from richness._tables.pooling.covariates import NEEDS_SEVERAL_ASSEMBLAGES
from richness._tables.reading.layout import Names, as_list, refuse_expressions
from richness.estimators._curves.ratios import Standardized
from richness.estimators._engine.notes import Note
from richness.estimators._regression import ContrastTests, standard_errors

FEWEST = 3
"""The least number of assemblages, and of clusters, that a regression needs."""


@dataclass(frozen=True)
class Model:
    """A regression as the user asked for it."""

    formula: Formula
    given: pd.DataFrame
    """The argument `covariates`."""
    cluster: Names
    level: float

    def __post_init__(self) -> None:
        if self.cluster is True:
            raise ValueError('cluster must name what is surveyed repeatedly, such as "site".')
        refuse_expressions(self.cluster, "cluster")

    @property
    def names(self) -> list[Hashable]:
        return list(dict.fromkeys([*self.formula.names, *as_list(self.cluster)]))

    @property
    def from_table(self) -> dict[Hashable, bool]:
        """Whether each variable must come from the table, since `covariates` lacks it."""
        return {name: name not in self.given for name in self.names}

    def design(self, community: Community, each: Standardized) -> tuple[pd.DataFrame, pd.DataFrame]:
        """The variables and the design matrix, both indexed by the assemblages' positions."""
        index = community.labels.index
        if index is None:
            raise refusal(NEEDS_SEVERAL_ASSEMBLAGES)
        known = variables.collect(community, self.given, self.names)
        if community.is_placeholder and not len(index):
            return known, pd.DataFrame(index=known.index)
        if not community.is_placeholder:
            known = known.loc[_usable_assemblages(community, each)]
        _require_assemblages(len(known), FEWEST, "a regression")
        matrix = self.formula.matrix(known.set_axis(index.to_flat_index()[known.index]))
        return known, matrix.set_axis(known.index)

    def fit(
        self,
        community: Community,
        known: pd.DataFrame,
        matrix: pd.DataFrame,
        each: Standardized,
        contrasts: Array,
    ) -> ContrastTests:
        """Fit by least squares, and test each row of `contrasts`. `design` gives the tables."""
        if community.is_placeholder:
            shape = len(ContrastTests._fields), len(contrasts), each.estimate.shape[1]
            return ContrastTests._make(np.full(shape, np.nan))
        rows = known.index.to_numpy()
        design, response = matrix.to_numpy(), np.log(each.estimate[rows])
        _require_assemblages(
            len(rows), max(design.shape[1] + 1, FEWEST), f"fitting {listing(matrix.columns)}"
        )
        scale = np.maximum(np.linalg.norm(design, axis=0), 1e-300)
        design, contrasts = design / scale, contrasts / scale
        _check_rank(design, matrix.columns)
        basis, triangle = np.linalg.qr(design)
        coefficients = np.linalg.solve(triangle, basis.T @ response)
        residuals = response - design @ coefficients
        least_variance = np.nan_to_num(each.variance[rows])
        clusters = self._clusters(community, known)
        errors = standard_errors(design, residuals, least_variance, clusters, contrasts)
        return errors.test(contrasts @ coefficients, self.level)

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

    def _clusters(self, community: Community, known: pd.DataFrame) -> Array | None:
        """Each assemblage's cluster, or None if the assemblages are independent."""
        if self.cluster is None:
            _warn_of_repeats(community, known)
        named = as_list(self.cluster)
        if not named:
            return None
        keys = [factorize(known[name], name, ROWS) for name in named]
        codes, _ = combinations(keys, len(known))
        if codes.max() + 1 < FEWEST:
            raise refusal(
                "{cluster} has only {} of {}, and a test needs {} or more.\nFor a trend at these "
                "places alone, add it to the formula instead.",
                codes.max() + 1,
                listing(named),
                FEWEST,
            )
        return codes


def _require_assemblages(count: int, least: int, what: str) -> None:
    if count < least:
        raise TableError(
            f"Too few assemblages: {what} takes at least {least} that have an estimate, and the "
            f"table has {count}.\nUse fewer terms, or compare() for single assemblages."
        )


def _usable_assemblages(community: Community, each: Standardized) -> Array:
    """The positions of the assemblages that have an estimate."""
    present, index = community.present, community.labels.index
    assert index is not None
    is_known = np.isfinite(each.estimate[present]).all(axis=1)
    if not is_known.all():
        warn(
            f"{(~is_known).sum():,} of {len(present):,} assemblages are empty or too small to "
            f"estimate, and were left out of the regression: {listing(index[present[~is_known]])}."
        )
    passed = np.flatnonzero(each.note[:, 0] & Note.COVERAGE_PASSED.value)
    if 10 * len(passed) > is_known.sum():
        raise refusal(
            "{:,} of {:,} assemblages can't be taken down to a coverage of {:.3f}, so they can't "
            "be compared at equal coverage.\nChoose a higher {coverage}, or leave out the "
            "smallest surveys.",
            len(passed),
            is_known.sum(),
            np.nanmin(each.coverage),
        )
    far = np.flatnonzero((each.note & Note.FAR_EXTRAPOLATION.value).any(axis=1))
    if len(far):
        warn(
            say(
                "The richness of {} was extrapolated beyond twice the sample, where it is too low, "
                "so unequal effort can pass for an effect. Choose a lower {coverage}.",
                listing(index[far]),
            )
        )
    return np.asarray(present[is_known])


def _check_rank(design: Array, terms: pd.Index[Any]) -> None:
    is_redundant = np.abs(np.diag(np.linalg.qr(design, mode="r"))) < 1e-10
    if is_redundant.any():
        raise TableError(
            f"The design can't be fitted: {show(terms[is_redundant.argmax()])} follows from the "
            "terms before it, or no assemblage has it.\nDrop a term."
        )


def _is_gradient(values: pd.Series[Any]) -> bool:
    return values.dtype.kind == "M" or are_numbers(values)


def _warn_of_repeats(community: Community, known: pd.DataFrame) -> None:
    """Warn of a key that should probably be the `cluster`.

    That is a place which is surveyed at several times or along a gradient, or a key within whose
    labels one of the variables never changes.
    """
    assert community.labels.index is not None
    index = community.labels.index[known.index]
    times = [name for i, name in enumerate(index.names) if is_time(index.get_level_values(i))]
    for i, name in enumerate(index.names):
        codes, labels = pd.factorize(index.get_level_values(i), use_na_sentinel=False)
        if name in known or not FEWEST <= len(labels) < len(codes):
            continue
        others = [each for each in index.names if each != name]
        has_time_or_gradient = any(
            each in times or (each in known and _is_gradient(known[each])) for each in others
        )
        is_revisited = name not in times and has_time_or_gradient
        has_constant_variable = (known.groupby(codes).nunique() == 1).all().any()
        if is_revisited or has_constant_variable:
            warn(
                say(
                    "Each {} has several of the {:,} assemblages, and those were taken as "
                    "independent. Allow for that with {cluster}, or confirm it with {}.",
                    name,
                    len(codes),
                    Option("cluster", False),
                    cluster=name,
                )
            )
            return
