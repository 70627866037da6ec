"""Fit many responses at once, by the functions that `regress`, `anova` and `contrasts` call."""

import numpy as np
import pandas as pd

from richness._base.problems import holding_remarks
from richness._tables.modelling.dependence import dependence
from richness._tables.modelling.formula import Formula
from richness.estimators._regression.fit import Regression


class Fits:
    """`surveys` has a row for each assemblage, and `responses` a column for each run."""

    def __init__(
        self,
        formula: str,
        surveys: pd.DataFrame,
        responses: np.ndarray,
        variances: np.ndarray | None = None,
        period: bool | None = None,
    ) -> None:
        parsed = Formula.parse(formula)
        known, keys = surveys[parsed.names], surveys.filter(["site", "year", "season"])
        self.design = parsed.design(known)
        cluster = "site" if surveys["site"].nunique() > 2 else None
        with holding_remarks():
            shared = dependence(keys, keys.assign(**known), self.design, cluster, period)
        effects = [each.effect for each in shared.periods]
        if variances is None:
            variances = np.zeros_like(responses)
        self.regression = Regression(
            self.design.matrix, responses, variances, shared.clusters, effects
        )

    def regress(self, coefficient: str) -> np.ndarray:
        contrast = np.array([self.design.names == coefficient], float)
        return self.regression.test(contrast, 0.95).p[0]

    def anova(self, name: str) -> np.ndarray:
        [term] = [each for each in self.design.terms if each.name == name]
        hypothesis = self.regression.hypothesis(term.columns, self.design.columns_beside(term))
        return self.regression.test_jointly(hypothesis).p

    def contrasts(self, factor: str) -> np.ndarray:
        """The smallest of the pairs' p-values after Holm's adjustment."""
        rows = self.design.mean_rows(factor, self.design.values[factor].cat.categories.tolist())
        a, b = np.triu_indices(len(rows), 1)
        return len(a) * self.regression.test(rows[b] - rows[a], 0.95).p.min(axis=0)
