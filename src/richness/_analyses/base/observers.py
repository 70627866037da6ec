"""How often observers misname species, and how to find that out."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, Self, TypeAlias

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
    _plot: PerAssemblage = field(default=0, init=False, repr=False)
    _team: PerAssemblage = field(default=0, init=False, repr=False)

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
        self._keep_share("rate", "below 1")
        if self.confusion is not None:
            self._keep_share("confusion", "1")

    def _keep_share(self, name: str, limit: str) -> None:
        given = labelled(name, getattr(self, name))
        values = np.atleast_1d(np.asarray(given, float))
        wrong = ~((values >= 0) & (values <= 1 if limit == "1" else values < 1))
        if wrong.any():
            raise ValueError(f"{name} must be from 0 to {limit}, not {listing(values[wrong])}.")
        object.__setattr__(self, name, given.copy() if isinstance(given, pd.Series) else given)

    def _calibrated_on(self, plot: PerAssemblage, team: PerAssemblage = 0) -> Self:
        object.__setattr__(self, "_plot", plot)
        object.__setattr__(self, "_team", team)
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
        counts = P, named, others = tests.to_numpy().T
        whole = np.isfinite(counts) & (counts >= 0) & (counts == np.floor(counts))
        checks = [
            (~whole.all(axis=0) | (P < 2), "These must be whole numbers, and present at least 2"),
            (named > P, "found can't be more than present"),
            (named + others > P, "Each foreign name replaces one, so found + foreign ≤ present"),
        ]
        for wrong, cause in checks:
            _refuse_tests(tests[wrong], cause, is_labelled)
        e, r, fits = one_observer.checklist_rates(P, named, others)
        _refuse_tests(tests[fits == 0], "No error rate below 1 loses so many names", is_labelled)
        e, r, P = (_like(column, tests.index if is_labelled else None) for column in (e, r, P))
        return cls(rate=e, confusion=r)._calibrated_on(P)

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
        e = several_observers.rate(counts.observed, per_observer, counts.n)
        rate, plot, team = (_like(x, community.labels.index) for x in (e, per_observer, counts.n))
        return cls(rate=rate, observers="several")._calibrated_on(plot, team)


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


def _like(values: Array, index: pd.Index[Any] | None) -> Any:
    return float(values[0]) if index is None else pd.Series(values, index)


def _refuse_tests(tests: pd.DataFrame, cause: str, is_labelled: bool) -> None:
    if len(tests):
        cases = (
            ", ".join(f"{name}={value:g}" for name, value in test.items())
            + (f" for {show(label)}" if is_labelled else "")
            for label, test in tests.iterrows()
        )
        raise TableError(f"{cause}: {first_few(cases, len(tests), '; ')}.")


def rates_for(error: Errors, community: Community) -> tuple[Rates, bool]:
    """Each assemblage's rates, and whether they are those of several observers."""
    fields, several = _fields(error)
    n, needed = community.assemblages.units, community.assemblages.total > 0
    e, r, plot, team = (community.labels.align("error", value, needed, 0) for value in fields)
    if several and n is not None:
        differ = np.flatnonzero(needed & (n > 1) & (team > 0) & (team != n))
        if len(differ):
            cases = (f"{n[i]} for {team[i]:g} in {community.labels.name(int(i))}" for i in differ)
            raise refusal(
                "The survey's samples must be the calibration's observers, but their "
                "numbers differ: {}.\nName the observers with {sample}.",
                first_few(cases, len(differ), "; "),
            )
        if n.max(initial=0) > several_observers.MOST_OBSERVERS:
            raise refusal(
                "Each sample is taken as an observer, and {:,} are more than the limit of "
                "{}.\nName the observers with {sample}.",
                n.max(),
                several_observers.MOST_OBSERVERS,
            )
    return Rates(e, r, plot), several


def _fields(error: Errors) -> tuple[list[Any], bool]:
    if isinstance(error, Misidentification):
        confusion = 0 if error.confusion is None else error.confusion
        return [error.rate, confusion, error._plot, error._team], error.observers == "several"
    each = pd.Series(dict(error)) if isinstance(error, Mapping) else error
    if not isinstance(each, pd.Series) or {type(one) for one in each} != {Misidentification}:
        raise TypeError("error must be a richness.Misidentification, or a dict of them by group.")
    fields, designs = zip(*map(_fields, each), strict=True)
    if len(set(designs)) > 1 or any(isinstance(x, pd.Series) for one in fields for x in one):
        raise ValueError("The calibrations must all be of one design, and not labelled themselves.")
    return [pd.Series(column, each.index) for column in zip(*fields, strict=True)], designs[0]
