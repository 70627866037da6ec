"""The methods of the ``.richness`` accessor that test for differences in diversity."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np

from richness._accessors.base import Result
from richness._accessors.curves import CurveMethods, order_index
from richness._base.messages import say
from richness._base.problems import listing, warn
from richness._tables.community import Community
from richness._tables.labelling.comparison import Comparison, PairChoice, pair_choice
from richness._tables.modelling.formula import Formula
from richness._tables.modelling.model import Model
from richness._tables.modelling.variables import Given, as_frame
from richness._tables.reading.layout import By, Names
from richness.estimators._curves import ratios
from richness.estimators._curves.adjustment import Adjust, check_adjust
from richness.estimators._curves.arguments import Orders, check_orders, check_standard
from richness.estimators._curves.inputs import CurveInputs
from richness.estimators._engine.options import CurveInterval, CurveOptions, Seed
from richness.estimators._engine.records import EITHER
from richness.estimators._engine.signatures import COMPARING, documented


class InferenceMethods(CurveMethods[Result]):
    @documented(**COMPARING)
    def compare(
        self,
        between: By = None,
        pairs: PairChoice = "all",
        *,
        by: By = None,
        order: Orders = 0,
        coverage: float | None = None,
        n: float | None = None,
        adjust: Adjust | None = "holm",
        level: float = 0.95,
        interval: CurveInterval | None = None,
        n_boot: int = 200,
        rng: Seed = 0,
    ) -> Result:
        """The ratio of two assemblages' diversities at equal coverage, and whether it is 1.

        It speaks of these two assemblages. For kinds of site, each with several, use `regress`.
        The footing is that of Chao & Jost (2012), and the test is our own.

        Returns
        -------
        DataFrame or Dataset
            The fields of `richness.estimators.Ratio`, by `a`, `b` and `order`.

        Examples
        --------
        >>> import richness
        >>> records = richness.datasets.simulated_survey().query("year == 2021")
        >>> found = records.richness(sample="plot").compare(between="site")
        >>> found[["ratio", "lower", "upper", "p_adjusted"]].round(2)
                             ratio  lower  upper  p_adjusted
        a      b      order
        forest marsh  0       0.54   0.37   0.79        0.01
               meadow 0       0.74   0.61   0.88        0.01
        marsh  meadow 0       1.37   0.95   1.98        0.08

        """
        options, orders = CurveOptions(level, interval, n_boot, rng), check_orders(order)
        m, adjust, pairs = check_standard(n, coverage), check_adjust(adjust), pair_choice(pairs)

        def finish(comparison: Comparison) -> Any:
            survey = comparison.community
            a, b, groups, labels = comparison.rows(pairs, len(orders))
            surveys = CurveInputs(survey.assemblages, options)
            if interval is None:
                survey.warn_of_unused_samples()
            each = ratios.standardized(
                surveys, orders, m, coverage, comparison.groups, survey.labels.name
            )
            found = ratios.ratios(each, a, b, groups, adjust, level)
            return labels.report(found, "pairs", order_index(orders))

        return self._compare(finish, EITHER, by, between, options.needs_samples)

    @documented(**COMPARING)
    def regress(
        self,
        formula: str,
        *,
        by: By = None,
        covariates: Given = None,
        cluster: Names = None,
        order: Orders = 0,
        coverage: float | None = None,
        n: float | None = None,
        level: float = 0.95,
    ) -> Result:
        """Diversity at equal coverage against groups, gradients and time.

        It is least squares on the logarithm, so ``exp(coefficient)`` is a ratio: to the first
        level, or for each unit. Dates count in years. Needs the `regress` extra.
        The footing is that of Chao & Jost (2012), and the errors those of Bell & McCaffrey (2002).

        Returns
        -------
        DataFrame or Dataset
            `coefficient`, `se`, `lower`, `upper`, `p` and `coverage`, by `order` and `term`.

        Examples
        --------
        >>> import richness
        >>> records = richness.datasets.restoration().query("year == 2020")
        >>> fit = records.richness.regress("habitat", by="site")
        >>> fit[["coefficient", "lower", "upper"]].round(2)
                                   coefficient  lower  upper
        order term
        0     Intercept                   4.39   4.33   4.45
              habitat[T.restored]        -0.43  -0.56  -0.29

        """
        options, orders = CurveOptions(level), check_orders(order)
        m = check_standard(n, coverage)
        model = Model(Formula.parse(formula), as_frame(covariates), cluster, level)

        def finish(survey: Community) -> Any:
            surveys = CurveInputs(survey.assemblages, options)
            each = ratios.standardized(surveys, orders, m, coverage, None, survey.labels.name)
            known, matrix = model.design(survey, each)
            found = model.fit(survey, known, matrix, each, np.eye(matrix.shape[1]))
            if not survey.is_placeholder and np.isnan(found.se).any():
                _warn_of_untested(matrix.columns[np.flatnonzero(np.isnan(found.se[:, 0]))])
            lowest = np.full_like(found.se, np.fmin.reduce(each.coverage[:, 0]))
            columns = {k: v.T[None] for k, v in (found._asdict() | {"coverage": lowest}).items()}
            labels = survey.labels.of_groups(None, [True] * len(survey.grouping.keys))
            return labels.wrap(
                columns, order_index(orders), matrix.columns.astype(str).rename("term")
            )

        return self._apply(finish, EITHER, by, covariates=model.from_table)

    @documented(**COMPARING)
    def fitted(
        self,
        formula: str,
        *,
        by: By = None,
        covariates: Given = None,
        cluster: Names = None,
        order: Orders = 0,
        coverage: float | None = None,
        n: float | None = None,
        level: float = 0.95,
    ) -> Result:
        """Each assemblage's diversity beside what `regress` fits to it, for `plot.trend`.

        Returns
        -------
        DataFrame or Dataset
            By `order`: the formula's variables that are no keys, the assemblage's `estimate`,
            the `fitted` value with its `lower` and `upper` limits, `coverage` and `note`.
        """
        options, orders = CurveOptions(level), check_orders(order)
        m = check_standard(n, coverage)
        model = Model(Formula.parse(formula), as_frame(covariates), cluster, level)

        def finish(survey: Community) -> Any:
            surveys = CurveInputs(survey.assemblages, options)
            each = ratios.standardized(surveys, orders, m, coverage, None, survey.labels.name)
            known, matrix = model.design(survey, each)
            found = model.fit(survey, known, matrix, each, matrix.to_numpy())
            fits = np.full((3, survey.grouping.size, len(orders)), np.nan)
            fits[:, known.index] = np.exp([found.coefficient, found.lower, found.upper])
            columns = dict(zip(["fitted", "lower", "upper"], fits, strict=True))
            columns = {"estimate": each.estimate[:-1], **columns}
            columns |= {"coverage": each.coverage[:-1], "note": each.note[:-1]}
            beside = model.beside_keys(survey, [*columns, "order"], len(orders))
            return survey.labels.wrap(beside | columns, order_index(orders))

        return self._apply(finish, EITHER, by, covariates=model.from_table)


def _warn_of_untested(terms: Iterable[object]) -> None:
    warn(
        say(
            "There is no test of {}: a coefficient that rests on a single {cluster} has nothing "
            "to be judged by.",
            listing(terms),
        )
    )
