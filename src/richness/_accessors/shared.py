"""The ``.shared`` accessor."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from richness._accessors.base import Accessor, Result
from richness._accessors.curves import order_index
from richness._base.messages import message_of
from richness._base.problems import TableError, refusal
from richness._counts.arrays import Data
from richness._tables.labelling.comparison import Comparison, PairChoice, pair_choice
from richness._tables.read import Needs, explain
from richness._tables.reading.layout import By, PerAssemblage
from richness._tables.reading.report import Reading
from richness.estimators._beta import partition
from richness.estimators._curves.arguments import Orders, check_coverage, check_orders
from richness.estimators._engine.options import CurveInterval, CurveOptions, Interval, Options, Seed
from richness.estimators._engine.records import EITHER, choose, kinds_for, method_names
from richness.estimators._engine.signatures import PARTITIONING, Template, documented
from richness.estimators._turnover.joint import MEASURES
from richness.estimators.shared import _common, _estimates, _similarity, _turnover
from richness.estimators.shared._methods import ESTIMATORS, INDICES


class SharedAccessor(Accessor[Result]):
    """Estimates of the species that assemblages share: ``.shared`` on pandas and xarray objects.

    Call it to declare the table's layout, as with ``.richness``. Species are matched by label.

    Examples
    --------
    >>> import richness
    >>> records = richness.datasets.simulated_survey().query("year == 2021")
    >>> records.shared(sample="plot").chao2(between="site").index.tolist()
    [('forest', 'marsh'), ('forest', 'meadow'), ('marsh', 'meadow')]
    """

    @documented
    def estimate(
        self,
        methods: str | Iterable[str] | None = None,
        *,
        between: By = None,
        by: By = None,
        pairs: PairChoice = "all",
        fraction: PerAssemblage | None = None,
        cutoff: int = 10,
        small_sample: bool = True,
        level: float = 0.95,
        interval: Interval = "analytic",
        n_boot: int = 200,
        rng: Seed = 0,
    ) -> Result:
        """Several estimates of the number of shared species, side by side.

        Returns
        -------
        DataFrame or Dataset
            What each method gives, with a last level or dimension `method`.
        """
        options = Options(level, interval, n_boot, rng, cutoff, small_sample)
        return self._estimate(methods, between, by, pairs, fraction, options, side_by_side=True)

    def explain(
        self, method: str | Iterable[str] | None = None, *, by: By = None, between: By = None
    ) -> Reading:
        """How the table is read: its species and samples, what is left out, and any doubts.

        Parameters
        ----------
        method
            The estimator or index to read it for, since that can decide the kind of data.
        by, between
            As for an estimate.

        Returns
        -------
        Reading
            Its assemblages are those that would be compared.
        """
        names = [name for name in method_names(method) or () if name not in ("turnover", "beta")]
        takes = kinds_for([*ESTIMATORS, *INDICES], names or None)
        try:
            return explain(
                self._source,
                self._layout,
                Needs(takes=takes, by=by, compares=True, between=between),
            ).reading
        except TableError as error:
            if between is not None:
                raise
            reading = explain(self._source, self._layout, Needs(takes=takes, by=by)).reading
            return replace(reading, doubts=(*reading.doubts, message_of(error)))

    @documented
    def summary(
        self, *, between: By = None, by: By = None, pairs: PairChoice = "all", cutoff: int = 10
    ) -> Result:
        """The frequency counts, coverage and covariation of each pair's shared species.

        Returns
        -------
        DataFrame or Dataset
            The fields of `richness.estimators.shared.Summary`.
        """
        options, pairs = Options(cutoff=cutoff), pair_choice(pairs)

        def finish(comparison: Comparison) -> Any:
            chosen, labels = comparison.pairs(pairs, 2)
            return labels.report(_estimates.summarize(chosen, options), "pairs")

        return self._compare(finish, EITHER, by, between)

    @documented
    def similarity(
        self,
        methods: str | Iterable[str] | None = None,
        *,
        between: By = None,
        by: By = None,
        pairs: PairChoice = "all",
        level: float = 0.95,
        n_boot: int = 200,
        rng: Seed = 0,
    ) -> Result:
        """Similarity indices from 0 to 1, corrected for unseen species.

        The methods are `jaccard`, `sorensen`, `chao_jaccard`, `chao_sorensen` (Chao et al. 2005)
        and, for abundance data, `morisita` (Morisita 1959). The first two take their intervals from
        `turnover`, and the others from a bootstrap. For a distance matrix, ``n_boot=0`` skips all
        of them.

        Returns
        -------
        DataFrame or Dataset
            The fields of `richness.estimators.shared.Estimate`, with the uncorrected index as
            `observed`, and a last level or dimension `method`.
        """
        options = Options(level, "bootstrap", n_boot, rng)
        names, pairs = method_names(methods), pair_choice(pairs)

        def finish(comparison: Comparison) -> Any:
            chosen, labels = comparison.pairs(pairs, len(names or INDICES))
            return labels.report_methods(_similarity.similarity(chosen, names, options), "pairs")

        return self._compare(finish, kinds_for(INDICES, names, noun="index"), by, between)

    @documented
    def turnover(
        self,
        *,
        between: By = None,
        by: By = None,
        pairs: PairChoice = "all",
        fraction: PerAssemblage | None = None,
        level: float = 0.95,
    ) -> Result:
        """The species kept, lost and gained from `a` to `b`, allowing for those that were missed.

        The measures are `kept`, `lost`, `gained`, `net` (gained less lost), `turnover` (the share
        of all species that were lost or gained), and its parts `replacement` and `nestedness`
        (Baselga 2012). The method is our own, and not peer-reviewed.

        Returns
        -------
        DataFrame or Dataset
            The fields of `richness.estimators.shared.Turnover`, with a last level or dimension
            `measure`.

        Examples
        --------
        >>> import richness
        >>> forest = richness.datasets.simulated_survey().query("site == 'forest'")
        >>> change = forest.shared.turnover(between="year", pairs="consecutive")
        >>> change.xs("lost", level="measure")["observed"].tolist()
        [9.0, 8.0]
        """
        options, pairs = Options(level), pair_choice(pairs)

        def finish(comparison: Comparison) -> Any:
            forward = replace(comparison, looks_forward=True)
            chosen, labels = forward.pairs(pairs, len(MEASURES), fraction)
            results = _turnover.turnover(chosen, options.level)
            return labels.report_methods(results, "pairs", "measure")

        return self._compare(finish, EITHER, by, between)

    @documented(**PARTITIONING)
    def beta(
        self,
        between: By = None,
        pairs: PairChoice | None = None,
        *,
        by: By = None,
        order: Orders = (0, 1, 2),
        coverage: float | None = None,
        level: float = 0.95,
        interval: CurveInterval | None = None,
        n_boot: int = 200,
    ) -> Result:
        """Alpha, beta and gamma diversity and dissimilarities at equal coverage (Chao et al. 2023).

        `gamma` is the diversity of the assemblages pooled, and `alpha` that of a typical one.
        `beta` is their ratio: 1 if all are alike, and their number if they share nothing.
        `sorensen` and `jaccard` put it between 0 and 1. Assemblages weigh by their counts.

        Returns
        -------
        DataFrame or Dataset
            The fields of `richness.estimators.shared.Beta`, by `order` and `measure`.

        Examples
        --------
        >>> import richness
        >>> records = richness.datasets.simulated_survey().query("year == 2023")
        >>> found = records.shared(sample="plot").beta(between="site", order=1)
        >>> found[["observed", "estimate"]].round(2)
                        observed  estimate
        order measure
        1     gamma        46.12     44.60
              alpha        24.77     24.77
              beta          1.86      1.80
              sorensen      0.57      0.54
              jaccard       0.57      0.54

        """
        options, orders = CurveOptions(level, interval, n_boot), check_orders(order)
        check_coverage(coverage)
        partition.check_interval(options)
        chosen = None if pairs is None else pair_choice(pairs)
        names = pd.Index(partition.MEASURES, name="measure")

        def finish(comparison: Comparison) -> Any:
            survey, labels, count = comparison.community, comparison.labels, comparison.n_groups
            members, owners = survey.present, comparison.groups[survey.present]
            if chosen is not None:
                a, b, _, labels = comparison.rows(chosen, len(orders) * len(names))
                members, owners, count = np.append(a, b), np.tile(np.arange(len(a)), 2), len(a)
            if interval is None and n_boot:
                survey.warn_of_unused_samples()
            sets = partition.Partition(survey.assemblages, members, owners, count, options)
            found = partition.beta(
                sets, orders, coverage, chosen is not None, labels.name, survey.labels.name
            )
            stacked = partition.Beta._make(
                np.stack(each, -1) for each in zip(*found.values(), strict=True)
            )
            return labels.report(
                stacked, "groups" if chosen is None else "pairs", order_index(orders), names
            )

        return self._compare(finish, EITHER, by, between, keeps_samples=True)

    @documented
    def common(
        self,
        *,
        between: By = None,
        by: By = None,
        small_sample: bool = True,
        level: float = 0.95,
        interval: Interval = "analytic",
        n_boot: int = 200,
        rng: Seed = 0,
    ) -> Result:
        """A lower bound on species in all of up to 12 assemblages (Pan, Chao & Foissner 2009).

        For two, it is `chao1` or `chao2`.

        Returns
        -------
        DataFrame or Dataset
            The fields of `richness.estimators.shared.Common`, for each `by` group.
        """
        options = Options(level, interval, n_boot, rng, small_sample=small_sample)

        def finish(found: Comparison) -> Any:
            common = _common.common(*found.groups_of_members(), found.n_groups, options)
            return found.labels.report(common, "groups")

        return self._compare(finish, EITHER, by, between)

    def _compare(
        self,
        finish: Callable[[Comparison], Any],
        takes: Sequence[Data],
        by: By,
        between: By,
        keeps_samples: bool = False,
    ) -> Result:
        if self._layout.singletons == "estimated":
            raise refusal(
                "{singletons:estimated} does not tell which species they are, so it can't be used "
                "for shared species."
            )
        return super()._compare(finish, takes, by, between, keeps_samples)

    def _estimate(
        self,
        methods: str | Iterable[str] | None,
        between: By,
        by: By,
        pairs: PairChoice,
        fraction: PerAssemblage | None,
        options: Options,
        side_by_side: bool = False,
    ) -> Result:
        names, pairs = method_names(methods), pair_choice(pairs)

        def finish(comparison: Comparison) -> Any:
            data = comparison.community.assemblages.data
            estimators = choose(ESTIMATORS, names, data, fraction is not None)
            chosen, labels = comparison.pairs(pairs, len(estimators), fraction)
            results = _estimates.estimate(chosen, estimators, options)
            if side_by_side:
                return labels.report_methods(results, "pairs")
            return labels.report(results[estimators[0].name], "pairs")

        return self._compare(
            finish, kinds_for(ESTIMATORS, names, fraction is not None), by, between
        )

    def _one(
        self,
        *,
        methods: str,
        between: By = None,
        by: By = None,
        pairs: PairChoice = "all",
        fraction: PerAssemblage | None = None,
        **options: Any,
    ) -> Any:
        return self._estimate(methods, between, by, pairs, fraction, Options(**options))

    _method = Template(
        ESTIMATORS,
        estimate,
        _one,
        "DataFrame or Dataset\n    The fields of `richness.estimators.shared.Estimate`.",
    )

    homogeneous = _method("homogeneous")
    ace = _method("ace")
    ace_1995 = _method("ace_1995")
    ace_independent = _method("ace_independent")
    chao1 = _method("chao1")
    chao1_bc = _method("chao1_bc")

    chao2 = _method("chao2")
    chao2_bc = _method("chao2_bc")
    chao2_wor = _method("chao2_wor")
    beta_binomial = _method("beta_binomial")
    beta_binomial_wor1 = _method("beta_binomial_wor1")
    beta_binomial_wor2 = _method("beta_binomial_wor2")

    calibrated = _method("calibrated")
