"""The ``.richness`` accessor."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import pandas as pd

from richness._accessors.base import Result
from richness._accessors.curves import with_effort
from richness._accessors.inference import InferenceMethods
from richness._accessors.misidentification import Errors, rates_for
from richness._counts.tally import tally
from richness._tables.community import Community
from richness._tables.read import Needs, explain
from richness._tables.reading.layout import By, PerAssemblage
from richness._tables.reading.report import Reading
from richness.estimators._curves.arguments import Sizes, check_sizes
from richness.estimators._engine.options import Interval, Options, Seed
from richness.estimators._engine.records import EITHER, choose, kinds_for, method_names
from richness.estimators._engine.signatures import ACCUMULATING, Template, documented
from richness.estimators._misidentification.estimates import misidentified
from richness.estimators._richness import estimates, subsamples
from richness.estimators._richness.methods import ESTIMATORS


class RichnessAccessor(InferenceMethods[Result]):
    """Estimates of species richness: ``.richness`` on pandas and xarray objects.

    Call it to declare the table's layout, or use its methods directly where the table's names
    already tell. pandas objects give a DataFrame, and xarray objects a Dataset.

    Examples
    --------
    >>> import richness
    >>> records = richness.datasets.simulated_survey()
    >>> result = records.richness(sample="plot").chao2(by=["site", "year"])
    >>> list(result.columns)
    ['observed', 'estimate', 'se', 'lower', 'upper', 'n', 'coverage', 'f1', 'f2', 'note']
    """

    @documented
    def estimate(
        self,
        methods: str | Iterable[str] | None = None,
        *,
        by: By = None,
        fraction: PerAssemblage | None = None,
        cutoff: int = 10,
        small_sample: bool = True,
        level: float = 0.95,
        interval: Interval = "analytic",
        n_boot: int = 200,
        rng: Seed = 0,
    ) -> Result:
        """Several estimates side by side.

        Returns
        -------
        DataFrame or Dataset
            What each method gives, with a last level or dimension `method`.

        Examples
        --------
        >>> import richness
        >>> birds = richness.datasets.ke_yar_birds()
        >>> birds.richness.estimate(["ace", "ace1"])[["estimate", "se"]].round()
                estimate    se
        method
        ace        181.0  11.0
        ace1       193.0  18.0
        """
        options = Options(level, interval, n_boot, rng, cutoff, small_sample)
        return self._estimate(methods, by, fraction, options, side_by_side=True)

    def explain(self, method: str | Iterable[str] | None = None, *, by: By = None) -> Reading:
        """How the table is read: its species and samples, what is left out, and any doubts.

        Parameters
        ----------
        method
            The estimator to read it for, since that can decide the kind of data. By default it is
            read as for `estimate`.
        by
            As for an estimate.

        Returns
        -------
        Reading
            A dask-backed table is computed for it.

        Examples
        --------
        >>> import richness
        >>> richness.datasets.simulated_survey().richness(sample="plot").explain("chao2", by="site")
        Long records of incidence data, in 3 assemblages.
        Species: 111, in the column 'species'.
        Counts: in the column 'count'.
        Samples: 40, told apart by the column 'plot'.
        Left out: 'year' (not needed).
        """
        names = [name for name in method_names(method) or () if not hasattr(InferenceMethods, name)]
        return explain(
            self._source, self._layout, Needs(takes=kinds_for(ESTIMATORS, names or None), by=by)
        ).reading

    @documented
    def misidentified(
        self, error: Errors, *, by: By = None, level: float = 0.95, n_boot: int = 200, rng: Seed = 0
    ) -> Result:
        """Richness from incidence data in which some species were misnamed (Yen & Chiu 2020).

        Returns
        -------
        DataFrame or Dataset
            The fields of `richness.estimators.Estimate`, for three methods. `chao2` takes the
            records as they are, `corrected` applies it to the counts with the errors undone,
            and `adjusted`, the one to report, also removes the bias that their noise adds.

        Examples
        --------
        >>> import richness
        >>> error = richness.Misidentification.from_checklist(present=40, found=35, foreign=1)
        >>> weeds = richness.datasets.paddy_weeds().richness(units=12)
        >>> weeds.misidentified(error)[["observed", "estimate"]].round(2)
                   observed  estimate
        method
        chao2         74.00     92.38
        corrected     83.64    108.78
        adjusted      83.64    105.36
        """
        options = Options(level, n_boot=n_boot, rng=rng)

        def finish(survey: Community) -> Any:
            results = misidentified(survey.assemblages, *rates_for(error, survey), options)
            return survey.labels.report_methods(results)

        return self._apply(finish, ["incidence"], by)

    @documented(**ACCUMULATING)
    def accumulate(
        self,
        methods: str | Iterable[str] | None = None,
        *,
        by: By = None,
        sizes: Sizes | None = None,
        over: subsamples.Over | None = None,
        fraction: PerAssemblage | None = None,
        cutoff: int = 10,
        small_sample: bool = True,
        level: float = 0.95,
        n_boot: int = 100,
        rng: Seed = 0,
    ) -> Result:
        """What each estimator would have said after part of the survey, to see if it has settled.

        Returns
        -------
        DataFrame or Dataset
            The fields of `richness.estimators.Settling`, by `method` and `n`.

        Examples
        --------
        >>> import richness
        >>> forest = richness.datasets.simulated_survey().query("site == 'forest' and year == 2023")
        >>> found = forest.richness(sample="plot").accumulate("chao2", sizes=[5, 10, 20])
        >>> found[["observed", "estimate"]].round()
                   observed  estimate
        method n
        chao2  5       46.0      59.0
               10      57.0      70.0
               20      67.0      82.0

        """
        options, names = (
            Options(level, "analytic", n_boot, rng, cutoff, small_sample),
            method_names(methods),
        )
        m = None if sizes is None else check_sizes("sizes", sizes)
        subsamples.check(over, m, options)

        def finish(survey: Community) -> Any:
            assemblages = survey.assemblages
            chosen = choose(ESTIMATORS, names, assemblages.data, fraction is not None)
            found = subsamples.accumulate(
                assemblages, chosen, m, over, options, survey.fraction(fraction)
            )
            index = pd.Index([each.name for each in chosen], name="method")
            columns = dict(zip(found._fields[1:], found[1:], strict=True))
            return with_effort(
                survey, survey.labels.report_curves(columns, found.n, index, m), over == "samples"
            )

        takes = kinds_for(ESTIMATORS, names, fraction is not None)
        return self._apply(
            finish, takes, by, keeps_samples=over == "samples" or "incidence" in takes
        )

    @documented
    def summary(self, *, by: By = None, cutoff: int = 10) -> Result:
        """Sample size, coverage and unevenness, of all species and of the rare group.

        Returns
        -------
        DataFrame or Dataset
            The fields of `richness.estimators.Summary`.

        Examples
        --------
        >>> import richness
        >>> birds = richness.datasets.ke_yar_birds()
        >>> birds.richness.summary()[["observed", "rare_observed", "rare_coverage"]].round(3)
             observed  rare_observed  rare_coverage
        all       155             59          0.864
        """
        options = Options(cutoff=cutoff)

        def finish(survey: Community) -> Any:
            return survey.labels.report(estimates.summarize(survey.assemblages, options))

        return self._apply(finish, EITHER, by)

    @documented
    def frequencies(self, *, by: By = None, cutoff: int = 10) -> Result:
        """How many species were seen once, twice, and so on.

        Returns
        -------
        DataFrame or Dataset
            `f1`, `f2`, … up to the cutoff, and `abundant` for all species above it.

        Examples
        --------
        >>> import richness
        >>> richness.datasets.ke_yar_birds().richness.frequencies(cutoff=4)
             f1  f2  f3  f4  abundant
        all  25   6  10   3       111
        """
        options = Options(cutoff=cutoff)
        names = [*(f"f{i}" for i in range(1, cutoff + 1)), "abundant"]

        def finish(survey: Community) -> Any:
            classes = tally(survey.assemblages, options.cutoff).classes
            return survey.labels.wrap(dict(zip(names, classes.T, strict=True)))

        return self._apply(finish, EITHER, by)

    def _estimate(
        self,
        methods: str | Iterable[str] | None,
        by: By,
        fraction: PerAssemblage | None,
        options: Options,
        side_by_side: bool = False,
    ) -> Result:
        names = method_names(methods)

        def finish(survey: Community) -> Any:
            assemblages, labels = survey.assemblages, survey.labels
            chosen = choose(ESTIMATORS, names, assemblages.data, fraction is not None)
            results = estimates.estimate(assemblages, chosen, options, survey.fraction(fraction))
            return (
                labels.report_methods(results)
                if side_by_side
                else labels.report(results[chosen[0].name])
            )

        return self._apply(finish, kinds_for(ESTIMATORS, names, fraction is not None), by)

    def _one(
        self, *, methods: str, by: By = None, fraction: PerAssemblage | None = None, **options: Any
    ) -> Any:
        return self._estimate(methods, by, fraction, Options(**options))

    _method = Template(
        ESTIMATORS,
        estimate,
        _one,
        "DataFrame or Dataset\n    The fields of `richness.estimators.Estimate`.",
    )

    chao1 = _method("chao1")
    chao1_bc = _method("chao1_bc")
    chao1_wor = _method("chao1_wor")
    ichao1 = _method("ichao1")
    ace = _method("ace")
    ace1 = _method("ace1")
    gamma_poisson = _method("gamma_poisson")
    homogeneous_mle = _method("homogeneous_mle")

    chao2 = _method("chao2")
    chao2_bc = _method("chao2_bc")
    chao2_wor = _method("chao2_wor")
    ichao2 = _method("ichao2")
    ice = _method("ice")
    ice1 = _method("ice1")
    beta_binomial = _method("beta_binomial")

    homogeneous = _method("homogeneous")
    jackknife1 = _method("jackknife1")
    jackknife2 = _method("jackknife2")
    calibrated = _method("calibrated")
