"""The methods of the ``.richness`` accessor that rest on accumulation curves."""

from __future__ import annotations

from typing import Any

import pandas as pd

from richness._accessors.base import Accessor, Result
from richness._tables.community import Community
from richness._tables.reading.layout import By
from richness.estimators._curves import profiles, results
from richness.estimators._curves.arguments import (
    Orders,
    Sizes,
    check_coverage,
    check_orders,
    check_sizes,
    check_standard,
)
from richness.estimators._curves.inputs import CurveInputs
from richness.estimators._engine.options import CurveInterval, CurveOptions, Seed, check_share
from richness.estimators._engine.records import EITHER
from richness.estimators._engine.signatures import CURVES, EVENING, documented


class CurveMethods(Accessor[Result]):
    @documented(**CURVES)
    def curve(
        self,
        *,
        by: By = None,
        order: Orders = 0,
        sizes: Sizes | None = None,
        level: float = 0.95,
        interval: CurveInterval = "analytic",
        n_boot: int = 200,
        rng: Seed = 0,
    ) -> Result:
        """Rarefaction and extrapolation curves, with their bands (Chao et al. 2014).

        Returns
        -------
        DataFrame or Dataset
            The fields of `richness.estimators.Curve`, by `order` and `n`. In xarray the default
            sizes differ between assemblages, so `n` is a coordinate along a dimension `point`.
            With `sizes`, three more columns give the survey's own place on the curve.

        Examples
        --------
        >>> import richness
        >>> weeds = richness.datasets.paddy_weeds().richness(units=12)
        >>> weeds.curve(sizes=[6, 12, 24])[["estimate", "coverage", "kind"]].round(2)
                  estimate  coverage          kind
        order n
        0     6      61.07      0.88      rarefied
              12     74.00      0.94      observed
              24     85.56      0.98  extrapolated
        """
        options, orders = CurveOptions(level, interval, n_boot, rng), check_orders(order)
        m = None if sizes is None else check_sizes("sizes", sizes)

        def finish(survey: Community) -> Any:
            curves = results.curve(survey.assemblages, orders, m, options)
            names = ("estimate", "se", "lower", "upper", "coverage", "kind", "note")
            columns = {name: getattr(curves, name) for name in names}
            columns |= (
                {} if m is None else results.at_reference_sample(survey.assemblages, orders, len(m))
            )
            return with_effort(
                survey, survey.labels.report_curves(columns, curves.n, order_index(orders), m)
            )

        return self._apply(finish, EITHER, by, keeps_samples=options.needs_samples)

    @documented(**CURVES)
    def standardize(
        self,
        *,
        by: By = None,
        n: float | None = None,
        coverage: float | None = None,
        order: Orders = 0,
        level: float = 0.95,
        interval: CurveInterval = "analytic",
        n_boot: int = 200,
        rng: Seed = 0,
    ) -> Result:
        """The diversity of all assemblages at one size or one coverage (Chao & Jost 2012).

        Returns
        -------
        DataFrame or Dataset
            The fields of `richness.estimators.Curve`, by `order`.

        Examples
        --------
        >>> import richness
        >>> records = richness.datasets.simulated_survey()
        >>> records.richness.standardize(by="site", coverage=0.95)[["n", "estimate"]].round(1)
                          n  estimate
        site   order
        forest 0      338.9      63.5
        marsh  0      173.8      31.8
        meadow 0      230.8      49.1
        """
        options, orders = CurveOptions(level, interval, n_boot, rng), check_orders(order)
        m = check_standard(n, coverage)

        def finish(survey: Community) -> Any:
            labels = survey.labels
            found = results.standardize(
                survey.assemblages, orders, m, coverage, options, labels.name
            )
            return labels.report(found, "assemblages", order_index(orders))

        return self._apply(finish, EITHER, by, keeps_samples=options.needs_samples)

    @documented(**CURVES)
    def hill(
        self,
        *,
        by: By = None,
        order: Orders = (0, 1, 2),
        level: float = 0.95,
        interval: CurveInterval = "analytic",
        n_boot: int = 200,
        rng: Seed = 0,
    ) -> Result:
        """Observed and asymptotic richness, Shannon and Simpson diversity (Chao et al. 2014).

        All are effective numbers of species: the exponential of Shannon's entropy, and the
        inverse of Simpson's concentration. Order 0 is `chao1` or `chao2`, with its interval.

        Returns
        -------
        DataFrame or Dataset
            The fields of `richness.estimators.Hill`, by `order`.

        Examples
        --------
        >>> import richness
        >>> weeds = richness.datasets.paddy_weeds().richness(units=12)
        >>> weeds.hill()[["observed", "estimate"]].round(1)
               observed  estimate
        order
        0          74.0      92.4
        1          56.0      63.2
        2          46.5      50.1
        """
        options, orders = CurveOptions(level, interval, n_boot, rng), check_orders(order)

        def finish(survey: Community) -> Any:
            found = results.hill(survey.assemblages, orders, options)
            return survey.labels.report(found, "assemblages", order_index(orders))

        return self._apply(finish, EITHER, by, keeps_samples=options.needs_samples)

    @documented(**CURVES)
    def completeness(
        self,
        order: Orders = (0, 1, 2),
        *,
        by: By = None,
        level: float = 0.95,
        interval: CurveInterval = "analytic",
        n_boot: int = 200,
        rng: Seed = 0,
    ) -> Result:
        """How much of each assemblage was seen (Chao et al. 2020).

        Order 0 is the share of the species, at most, since it rests on Chao's lower bound. Order 1
        is the coverage, and order 2 weighs the common species still more.

        Returns
        -------
        DataFrame or Dataset
            The fields of `richness.estimators.Completeness`, by `order`.

        Examples
        --------
        >>> import richness
        >>> weeds = richness.datasets.paddy_weeds().richness(units=12)
        >>> weeds.completeness()["estimate"].round(2).tolist()
        [0.8, 0.94, 0.99]

        """
        options, orders = CurveOptions(level, interval, n_boot, rng), check_orders(order)

        def finish(survey: Community) -> Any:
            found = profiles.completeness(CurveInputs(survey.assemblages, options), orders)
            return survey.labels.report(found, "assemblages", order_index(orders))

        return self._apply(finish, EITHER, by, keeps_samples=options.needs_samples)

    @documented(**EVENING)
    def evenness(
        self,
        order: Orders = (1, 2),
        *,
        by: By = None,
        coverage: float | None = None,
        level: float = 0.95,
        interval: CurveInterval = "analytic",
        n_boot: int = 200,
        rng: Seed = 0,
    ) -> Result:
        """How alike the species' abundances are, at equal coverage (Chao & Ricotta 2019).

        It is (diversity − 1)/(richness − 1), from near 0 up to 1.

        Returns
        -------
        DataFrame or Dataset
            The fields of `richness.estimators.Evenness`, by `order`.
        """
        options, orders = CurveOptions(level, interval, n_boot, rng), check_orders(order)
        check_coverage(coverage)

        def finish(survey: Community) -> Any:
            surveys = CurveInputs(survey.assemblages, options)
            found = profiles.evenness(surveys, orders, coverage, survey.labels.name)
            return survey.labels.report(found, "assemblages", order_index(orders))

        return self._apply(finish, EITHER, by, keeps_samples=options.needs_samples)

    @documented
    def effort(self, *, by: By = None, completeness: float = 0.95) -> Result:
        """The further sampling that finds a share of the estimated species (Chao et al. 2009).

        It rests on Chao's lower bound, so take it as the least that will do.

        Returns
        -------
        DataFrame or Dataset
            The fields of `richness.estimators.Effort`. The answer is `additional`.

        Examples
        --------
        >>> import richness
        >>> weeds = richness.datasets.paddy_weeds().richness(units=12)
        >>> weeds.effort(completeness=0.9).round(1)
             observed  estimate  target   n  additional note
        all        74      92.4    83.1  12         8.3
        """
        check_share("completeness", completeness)

        def finish(survey: Community) -> Any:
            return survey.labels.report(results.effort(survey.assemblages, completeness))

        return self._apply(finish, EITHER, by)


def with_effort(community: Community, result: Any, over_samples: bool = False) -> Any:
    """Tell plots what a result's `n` counts."""
    if not community.data_is_assumed:
        counts_samples = over_samples or community.data == "incidence"
        result.attrs["effort"] = "samples" if counts_samples else "individuals"
    return result


def order_index(orders: list[float]) -> pd.Index[Any]:
    return pd.Index(orders, name="order")
