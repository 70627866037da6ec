"""The ratios of diversity between all pairs of one factor's levels in a regression."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from richness._analyses.base.models import ModelOptions
from richness._analyses.base.record import Analysis
from richness._analyses.base.settings import Setting
from richness._base.problems import listing, refusal, show
from richness._counts.arrays import Array
from richness._tables.chronology import chronology
from richness._tables.community import Community
from richness._tables.keys import index_of
from richness._tables.modelling.model import Fit
from richness.estimators._curves.adjustment import Adjust, adjusted, check_adjust


class Contrasts(NamedTuple):
    ratio: Array
    """The diversity of level b over that of level a."""
    lower: Array
    """The lower limit of the ratio's interval, which is not adjusted for the number of pairs."""
    upper: Array
    """The upper limit of that interval."""
    p: Array
    """The two-sided p-value of a ratio of 1."""
    p_adjusted: Array
    """The p-value, allowing for the other pairs of its order."""
    coverage: Array
    """The common coverage or, at a common size, the lowest."""


@dataclass(kw_only=True)
class Options(ModelOptions):
    between: Hashable
    """The factor of the formula whose levels are compared."""
    adjust: Adjust | None = "holm"

    def __post_init__(self) -> None:
        super().__post_init__()
        self.adjustment = check_adjust(self.adjust)
        if isinstance(self.between, list) and len(self.between) == 1:
            [self.between] = self.between
        formula = self.model.formula
        if self.between not in [*formula.names, *formula.factors]:
            raise refusal(
                "{between} must name one factor of the formula, which has {}, not {}.",
                listing(formula.names) or "none",
                show(self.between),
            )

    @property
    def sides(self) -> tuple[str, ...]:
        return ("a", "b")


def run(community: Community, options: Options) -> Any:
    """The ratio of diversity between each two levels of a factor, by the model of `regress`.

    Where the factor interacts with other variables, the ratio is the geometric mean over all the
    assemblages' values of those. The diversities are at equal coverage (Chao & Jost 2012), the
    errors are those of `regress`, and the p-values are adjusted for the number of pairs (Holm
    1979). It needs the `regress` extra.

    Examples
    --------
    >>> import richness
    >>> records = richness.datasets.restoration()
    >>> found = records.richness.contrasts(
    ...     "habitat + year", between="habitat", by=["site", "year"], cluster="site"
    ... )
    >>> found[["ratio", "lower", "upper"]].round(2)
                              ratio  lower  upper
    a         b        order
    reference restored 0       0.75   0.64   0.87
    """
    fit = options.fit(community)
    levels, rows = _levels(fit, options.between)
    a, b = np.triu_indices(len(levels), 1)
    pairs = index_of([(levels.rename("a"), a), (levels.rename("b"), b)])
    tests = fit.test(rows[b] - rows[a], pairs)
    one_family = np.zeros(len(pairs), np.intp)
    with np.errstate(over="ignore"):
        ratio, lower, upper = np.exp([tests.coefficient, tests.lower, tests.upper])
    p_adjusted = np.column_stack([adjusted(p, one_family, options.adjustment) for p in tests.p.T])
    found = Contrasts(ratio, lower, upper, tests.p, p_adjusted, np.full_like(ratio, fit.coverage))
    return fit.labels.of_pairs(pairs).wrap(found._asdict(), options.order_index)


def _levels(fit: Fit, between: Hashable) -> tuple[pd.Index[Any], Array]:
    """The factor's levels, sorted or in time, and the design's mean row for each."""
    design = fit.design
    if not design.terms:  # A dask DataFrame has no labels until it is computed.
        return pd.Index(fit.known.get(between, [])), design.matrix
    factors = [each for each in design.categories if between in (each.text, *each.names.values())]
    if not factors:
        raise refusal(
            "{} holds numbers, which have no levels to compare.\nWrite C({}) in the formula, or "
            "see its slope in regress().",
            show(between),
            between,
        )
    [factor, *others] = factors
    if others:
        written = listing(each.text for each in factors)
        raise refusal("The formula has {} as {}.\nWrite it in one way.", show(between), written)
    levels = factor.levels(fit.known)
    ranks = chronology(levels.rename(between)).ranks
    if ranks is not None:
        levels = levels[np.argsort(ranks)]
    return levels, design.mean_rows(factor.text, levels.tolist())


ANALYSIS = Analysis(
    name="contrasts",
    title="Ratios between the levels of a factor in that regression",
    quantity="Ratio of diversity",
    options=Options,
    run=run,
    levels=("order",),
    keeps_keys=False,
    fields=Contrasts,
    figure="ratio",
    orders_are_diversities=True,
    plots=("ratios", "pairs"),
    settings={
        "between": Setting("the factor of the formula whose levels are compared", "keys", "KEY")
    },
    example="--formula habitat+year --between habitat --by site year --cluster site",
)
