"""The two accessors. Their analyses' methods are generated, and `explain` is written here."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace

from richness._accessors.base import Result
from richness._accessors.generated_richness import RichnessMethods
from richness._accessors.generated_shared import SharedMethods
from richness._analyses import ANALYSES
from richness._base.messages import message_of
from richness._base.problems import TableError
from richness._counts.arrays import Data
from richness._tables.read import Needs, explain
from richness._tables.reading.layout import By
from richness._tables.reading.report import Reading
from richness.estimators._catalogue import RICHNESS, SHARED, SIMILARITY
from richness.estimators._engine.records import Method, kinds_for, method_names


class RichnessAccessor(RichnessMethods[Result]):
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

    def explain(self, method: str | Iterable[str] | None = None, *, by: By = None) -> Reading:
        """How the table is read: its species and samples, what is left out, and any doubts.

        Parameters
        ----------
        method
            The estimator or other method to read it for, since that can decide the kind of data. By
            default it is read as for `estimate`.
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
        takes = _kinds_for("richness", [*RICHNESS.values()], method)
        return explain(self._source, self._layout, Needs(takes=takes, by=by)).reading


class SharedAccessor(SharedMethods[Result]):
    """Estimates of the species that assemblages share: ``.shared`` on pandas and xarray objects.

    Call it to declare the table's layout, as with ``.richness``. Species are matched by label.

    Examples
    --------
    >>> import richness
    >>> records = richness.datasets.simulated_survey().query("year == 2021")
    >>> records.shared(sample="plot").chao2(between="site").index.tolist()
    [('forest', 'marsh'), ('forest', 'meadow'), ('marsh', 'meadow')]
    """

    def explain(
        self, method: str | Iterable[str] | None = None, *, by: By = None, between: By = None
    ) -> Reading:
        """How the table is read: its species and samples, what is left out, and any doubts.

        Parameters
        ----------
        method
            The estimator, index or other method to read it for, since that can decide the kind of
            data.
        by, between
            As for an estimate.

        Returns
        -------
        Reading
            Its assemblages are those that would be compared.

        Examples
        --------
        >>> import richness
        >>> richness.datasets.simulated_survey().shared.explain(between="site").n_assemblages
        3
        """
        takes = _kinds_for("shared", [*SHARED.values(), *SIMILARITY.values()], method)
        needs = Needs(takes=takes, by=by, compares=True, between=between)
        try:
            return explain(self._source, self._layout, needs).reading
        except TableError as error:
            if between is not None:
                raise
            # Nothing in the table says what to compare. The rest of its reading is still of use.
            reading = explain(self._source, self._layout, Needs(takes=takes, by=by)).reading
            return replace(reading, doubts=(*reading.doubts, message_of(error)))


def _kinds_for(
    accessor: str, estimators: Sequence[Method], method: str | Iterable[str] | None
) -> list[Data]:
    """The kinds of data that all the named estimators and analyses take."""
    analyses = {each.method: each for each in ANALYSES.values() if each.accessor == accessor}
    names = method_names(method) or []
    kinds = kinds_for(estimators, [name for name in names if name not in analyses] or None)
    for name in set(names) & set(analyses):
        kinds = [kind for kind in kinds if kind in analyses[name].takes] or kinds
    return kinds
