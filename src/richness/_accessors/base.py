"""What both accessors have: a table, and a declared layout."""

from __future__ import annotations

import inspect
from collections.abc import Callable
from dataclasses import replace
from functools import wraps
from typing import Any, Generic, Self, TypeVar

from richness._analyses.base.options import Options
from richness._analyses.base.record import Analysis
from richness._tables.read import Source
from richness._tables.reading.layout import (
    DeclaredData,
    Empty,
    Layout,
    Missing,
    Names,
    PerAssemblage,
    SingletonsAre,
    Taxa,
)

Result = TypeVar("Result")
"""A DataFrame for pandas objects, a Dataset for xarray ones."""


def _listing_its_options(method: Callable[..., Any]) -> Callable[..., Any]:
    """The method, with an error for a wrong option that says which ones it takes."""

    @wraps(method)
    def checked(*arguments: Any, **options: Any) -> Any:
        try:
            return method(*arguments, **options)
        except TypeError:
            signature = inspect.signature(method)
            try:
                signature.bind(*arguments, **options)
            except TypeError as error:
                takes = ", ".join(list(signature.parameters)[1:])
                raise TypeError(f"{method.__name__}(): {error}. It takes {takes}.") from None
            raise

    return checked


class Accessor(Generic[Result]):
    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        for name, method in list(vars(cls).items()):
            if inspect.isfunction(method) and not name.startswith("_"):
                setattr(cls, name, _listing_its_options(method))

    def __init__(self, source: Source, layout: Layout | None = None) -> None:
        self._source = source
        self._layout = layout or Layout()

    def __call__(
        self,
        *,
        species: Names = None,
        sample: Names = None,
        count: Names = None,
        data: DeclaredData | None = None,
        units: PerAssemblage | None = None,
        missing: Missing | None = None,
        ignore: Names = None,
        taxa: Taxa | None = None,
        singletons: SingletonsAre | None = None,
        empty: Empty | None = None,
    ) -> Self:
        """Say what the table is. Whatever is left out is told from its names and values.

        Parameters
        ----------
        species
            The column, level or dimension of species; ``"index"`` or ``"columns"``; or a list
            of the species columns.
        sample
            The columns, levels or dimensions that identify a sample. Only incidence methods
            need it, and not for a wide table.
        count
            A long table's count column, a Dataset's variable, or a list of a wide table's
            sample columns. ``False`` if each row is one individual.
        data
            ``"abundance"``, ``"incidence"`` or ``"incidence_frequency"``. By default what the
            method implies.
        units
            The number of samples taken in each assemblage: for incidence frequencies, and for
            surveys whose empty samples have no row.
        missing
            ``"raise"`` (the default) refuses blanks. With ``"absent"`` a blank is zero, a row
            without a species only shows that its sample was taken, and a wide sample that is
            all blank was not taken.
        ignore
            Columns, or species labels, to leave out. A wide table's rows can be named too.
        taxa
            ``"species"`` joins subspecies and varieties to their species, and leaves out what is
            not named to species. ``"as_written"`` counts every label, as the default does, but
            without a warning.
        singletons
            ``"estimated"`` replaces each assemblage's singletons by an estimate from the species
            seen two to four times. It is a check for sequencing data, whose singletons may be
            false or removed. The default is ``"observed"``.
        empty
            ``"keep"`` gives a row to each assemblage that `units` lists and the table lacks, as
            one that was surveyed and held nothing. ``"drop"`` leaves them out, as the default does,
            but without a warning.

        Returns
        -------
        An accessor with this layout.

        Examples
        --------
        >>> import richness
        >>> records = richness.datasets.simulated_survey()
        >>> records.richness(species="species", count="count", sample="plot").explain().n_samples
        20
        """
        given: dict[str, Any] = {
            "species": species,
            "sample": sample,
            "count": count,
            "data": data,
            "units": units,
            "missing": missing,
            "ignore": ignore,
            "taxa": taxa,
            "singletons": singletons,
            "empty": empty,
        }
        changes = {name: value for name, value in given.items() if value is not None}
        return type(self)(self._source, replace(self._layout, **changes))

    def _run(self, analysis: Analysis, options: Options) -> Result:
        community = analysis.read(self._source, self._layout, options)
        result: Result = analysis.result(community, options)
        return result

    def __repr__(self) -> str:
        return f"<{type(self).__name__} of a {type(self._source).__name__}>"
