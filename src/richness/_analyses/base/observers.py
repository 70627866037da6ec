"""`Misidentification`: how often observers misname species, as given or as calibrated."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple, Self, TypeAlias

import numpy as np
import pandas as pd

from richness._base.problems import TableError, first_few, listing, refusal, show
from richness._counts.arrays import Array
from richness._counts.tally import tally
from richness._tables.community import Community
from richness._tables.labelling.labels import labelled
from richness._tables.read import Needs, read
from richness._tables.reading import names
from richness._tables.reading.layout import By, Layout, Missing, Names, PerAssemblage
from richness.estimators._misidentification import one_observer, several_observers
from richness.estimators._misidentification.model import Rates

Errors: TypeAlias = "Misidentification | Mapping[Any, Misidentification] | pd.Series[Any]"


@dataclass(frozen=True, kw_only=True, eq=False)
class Misidentification:
    """The errors of a survey's observers, for ``.richness.misidentified``.

    Make one from a calibration, with `from_checklist` or `from_observers`, so that standard
    errors carry the calibration's own uncertainty. Rates given directly are taken as exact.
    Each number can also be a Series, dict or DataArray labelled by assemblage.

    Parameters
    ----------
    rate
        The chance of an error, from 0 to below 1: for each species if there is one observer,
        and for each detection if there are several.
    confusion
        For one observer, the share of errors that name another species of the area.
    observers
        ``"one"``, or ``"several"`` if each sample is an observer of their own.

    Examples
    --------
    >>> import richness
    >>> error = richness.Misidentification.from_checklist(present=40, found=35, foreign=1)
    >>> round(error.rate, 4), round(error.confusion, 4)
    (0.1402, 0.8217)
    """

    rate: PerAssemblage
    confusion: PerAssemblage | None = None
    observers: Literal["one", "several"] = "one"
    _plot_species: PerAssemblage = field(default=0, init=False, repr=False)
    """The number of species in the calibration plot, or 0 if the rates are taken as exact."""
    _n_observers: PerAssemblage = field(default=0, init=False, repr=False)
    """The number of observers in a calibration of several, and otherwise 0."""

    __module__ = "richness"

    def __post_init__(self) -> None:
        if self.observers not in ("one", "several"):
            raise ValueError(f'observers must be "one" or "several", not {self.observers!r}.')
        if self.observers == "one" and self.confusion is None:
            raise ValueError(
                "One observer needs confusion=, the share of errors that name another species of "
                'the area. For several observers, say observers="several".'
            )
        if self.observers == "several" and self.confusion is not None:
            raise ValueError("Each error of several observers is a new name: leave confusion= out.")
        self._set_probability("rate", may_be_one=False)
        if self.confusion is not None:
            self._set_probability("confusion", may_be_one=True)

    def _set_probability(self, name: str, may_be_one: bool) -> None:
        """Check a field, and replace it by a float or by a Series of our own."""
        given = labelled(name, getattr(self, name))
        values = np.atleast_1d(np.asarray(given, float))
        is_small_enough = values <= 1 if may_be_one else values < 1
        wrong = values[~((values >= 0) & is_small_enough)]
        if len(wrong):
            limit = "1" if may_be_one else "below 1"
            raise ValueError(f"{name} must be from 0 to {limit}, not {listing(wrong)}.")
        object.__setattr__(self, name, given.copy() if isinstance(given, pd.Series) else given)

    def _calibrated_on(self, plot_species: PerAssemblage, n_observers: PerAssemblage = 0) -> Self:
        object.__setattr__(self, "_plot_species", plot_species)
        object.__setattr__(self, "_n_observers", n_observers)
        return self

    @classmethod
    def from_checklist(
        cls, *, present: PerAssemblage, found: PerAssemblage, foreign: PerAssemblage
    ) -> Self:
        """One observer's errors, from a test on a plot or picture set whose species are known.

        Parameters
        ----------
        present
            The number of species there.
        found
            How many of their names the observer recorded.
        foreign
            How many other names the observer recorded.
        """
        given = {"present": present, "found": found, "foreign": foreign}
        values = {name: labelled(name, value) for name, value in given.items()}
        is_labelled = any(isinstance(value, pd.Series) for value in values.values())
        tests = pd.DataFrame(values, index=None if is_labelled else [0], dtype=float)
        counts = tests.to_numpy().T
        n_present, n_found, n_foreign = counts
        are_whole = (np.isfinite(counts) & (counts >= 0) & (counts == np.floor(counts))).all(axis=0)

        def refuse_where(is_wrong: Array, cause: str) -> None:
            if is_wrong.any():
                raise TableError(f"{cause}: {_describe_tests(tests[is_wrong], is_labelled)}.")

        refuse_where(
            ~are_whole | (n_present < 2), "These must be whole numbers, and present at least 2"
        )
        refuse_where(n_found > n_present, "found can't be more than present")
        refuse_where(
            n_found + n_foreign > n_present,
            "Each foreign name replaces one, so found + foreign ≤ present",
        )
        rate, confusion, fits = one_observer.checklist_rates(n_present, n_found, n_foreign)
        refuse_where(fits == 0, "No error rate below 1 loses so many names")
        index = tests.index if is_labelled else None
        error = cls(rate=_per_assemblage(rate, index), confusion=_per_assemblage(confusion, index))
        return error._calibrated_on(_per_assemblage(n_present, index))

    @classmethod
    def from_observers(
        cls,
        table: Any,
        *,
        by: By = None,
        species: Names = None,
        sample: Names = None,
        count: Names = None,
        missing: Missing = "raise",
    ) -> Self:
        """Several observers' errors, from their complete lists of one small plot.

        Every disagreement counts as a wrong name, so each must have seen all its species.

        Parameters
        ----------
        table
            Species × observers, or any other table that the accessors read, with the observers
            as its samples.
        by
            Keys that tell several calibrations apart.
        species, sample, count, missing
            The layout, as for the accessors. A field named `observer` is the default sample.
        """
        if isinstance(table, np.ndarray | list):
            table = pd.DataFrame(table)
        if isinstance(table, pd.DataFrame):
            known = [*table.index.names, *table.columns.names, *table.columns]
            if species is None and by is None and not any(map(names.is_usual, known)):
                species = "index"
            if sample is None and "observer" in known:
                sample = "observer"
        layout = Layout(species, sample, count, missing=missing)
        community = read(table, layout, Needs(takes=["incidence"], by=by)).compute()
        counts = tally(community.assemblages, 1)
        checks = [
            (counts.n < 2, "A calibration needs at least two observers"),
            (counts.total == counts.observed, "The observers have no name in common"),
        ]
        for wrong, cause in checks:
            if wrong.any():
                places = (community.labels.name(int(row)) for row in np.flatnonzero(wrong))
                raise TableError(f"{cause}, in {first_few(places, wrong.sum())}.")
        per_observer = counts.total / counts.n
        rate = several_observers.rate(counts.observed, per_observer, counts.n)
        index = community.labels.index
        error = cls(rate=_per_assemblage(rate, index), observers="several")
        return error._calibrated_on(
            _per_assemblage(per_observer, index), _per_assemblage(counts.n, index)
        )


def errors_in_words(error: Misidentification) -> str:
    """Describe errors that are the same in all assemblages."""
    if error.observers == "several":
        return (
            f"Each sample was taken as one observer's, who misnames {error.rate:.1%} of their "
            "detections, each time with a new name."
        )
    return (
        f"One observer was taken to misname {error.rate:.1%} of the species, in "
        f"{error.confusion:.0%} of cases as another species of the area."
    )


def _per_assemblage(values: Array, index: pd.Index[Any] | None) -> Any:
    """A Series or, where there are no labels, the one number."""
    return float(values[0]) if index is None else pd.Series(values, index)


def _describe_tests(tests: pd.DataFrame, is_labelled: bool) -> str:
    def describe(label: Any, test: pd.Series[float]) -> str:
        numbers = ", ".join(f"{name}={value:g}" for name, value in test.items())
        return f"{numbers} for {show(label)}" if is_labelled else numbers

    return first_few((describe(label, test) for label, test in tests.iterrows()), len(tests), "; ")


def rates_for(error: Errors, community: Community) -> tuple[Rates, bool]:
    """Each assemblage's rates, and whether they are those of several observers."""
    numbers, are_several = _numbers_of(error)
    has_counts = community.assemblages.total > 0
    each = _Numbers(*(community.labels.align("error", value, has_counts, 0) for value in numbers))
    if are_several:
        _check_samples_are_observers(community, each.n_observers, has_counts)
    return Rates(each.rate, each.confusion, each.plot_species), are_several


def _check_samples_are_observers(
    community: Community, n_observers: Array, has_counts: Array
) -> None:
    n_samples = community.assemblages.units
    if n_samples is None:
        return
    is_comparable = has_counts & (n_samples > 1) & (n_observers > 0)
    differing = np.flatnonzero(is_comparable & (n_observers != n_samples))
    if len(differing):
        cases = (
            f"{n_samples[i]} for {n_observers[i]:g} in {community.labels.name(int(i))}"
            for i in differing
        )
        raise refusal(
            "The survey's samples must be the calibration's observers, but their "
            "numbers differ: {}.\nName the observers with {sample}.",
            first_few(cases, len(differing), "; "),
        )
    if n_samples.max(initial=0) > several_observers.MOST_OBSERVERS:
        raise refusal(
            "Each sample is taken as an observer, and {:,} are more than the limit of "
            "{}.\nName the observers with {sample}.",
            n_samples.max(),
            several_observers.MOST_OBSERVERS,
        )


class _Numbers(NamedTuple):
    """The numbers of a `Misidentification`. Each is one number, or one for each assemblage."""

    rate: Any
    confusion: Any
    plot_species: Any
    n_observers: Any


def _numbers_of(error: Errors) -> tuple[_Numbers, bool]:
    """The numbers of one calibration or of many, and whether they are of several observers."""
    if isinstance(error, Misidentification):
        confusion = 0 if error.confusion is None else error.confusion
        numbers = _Numbers(error.rate, confusion, error._plot_species, error._n_observers)
        return numbers, error.observers == "several"
    errors = pd.Series(dict(error)) if isinstance(error, Mapping) else error
    if not isinstance(errors, pd.Series) or set(map(type, errors)) != {Misidentification}:
        raise TypeError("error must be a richness.Misidentification, or a dict of them by group.")
    rows, designs = zip(*map(_numbers_of, errors), strict=True)
    is_any_labelled = any(isinstance(value, pd.Series) for row in rows for value in row)
    if len(set(designs)) > 1 or is_any_labelled:
        raise ValueError("The calibrations must all be of one design, and not labelled themselves.")
    columns = zip(*rows, strict=True)
    return _Numbers(*(pd.Series(column, errors.index) for column in columns)), designs[0]
