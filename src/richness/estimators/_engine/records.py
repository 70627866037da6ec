"""The record that describes a method, and the symbols that its formula is written in."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, cached_property, wraps
from types import SimpleNamespace
from typing import NamedTuple, TypeAlias

import numpy as np

from richness._base.messages import say
from richness._base.problems import listing
from richness._counts.arrays import Array, Data
from richness.estimators._engine.algebra import Value
from richness.estimators._engine.notes import Note
from richness.estimators._sources import OWN_CITATION, THESIS, THESIS_CITATION

Formula: TypeAlias = Callable[..., Value]
"""A function whose parameters are named after the symbols that it needs."""


ABUNDANCE: tuple[Data, ...] = ("abundance",)
INCIDENCE: tuple[Data, ...] = ("incidence",)
EITHER = ABUNDANCE + INCIDENCE
DEFAULT_PRIORITY = 2


@cache
def symbols_of(formula: Formula) -> tuple[str, ...]:
    """The names of the symbols that a formula needs."""
    return tuple(inspect.signature(formula).parameters)


def with_symbols(names: str) -> Callable[[Callable[[SimpleNamespace], Value]], Formula]:
    """Declare a formula that takes its many symbols as the attributes of one argument.

    `names` lists the symbols, separated by spaces.
    """

    symbols = names.split()

    def declare(function: Callable[[SimpleNamespace], Value]) -> Formula:
        @wraps(function)
        def formula(*values: Value) -> Value:
            return function(SimpleNamespace(**dict(zip(symbols, values, strict=True))))

        parameters = [
            inspect.Parameter(name, inspect.Parameter.POSITIONAL_ONLY) for name in symbols
        ]
        formula.__dict__["__signature__"] = inspect.Signature(parameters)
        return formula

    return declare


def evaluate(formula: Formula, symbols: Mapping[str, Value]) -> Value:
    return formula(*(symbols[name] for name in symbols_of(formula)))


@dataclass(frozen=True, kw_only=True)
class Method:
    """All that the accessors, the front ends, the plots and the manual say of a method."""

    name: str
    title: str
    takes: tuple[Data, ...]
    """The kinds of data that it takes."""
    advice: str
    references: tuple[str, ...] = ()
    """The papers that it comes from, as keys of `SOURCES`."""
    other_source: str = ""
    """A source that has no entry in `SOURCES`, worded as in a table of methods."""
    is_our_own: bool = False
    """Whether it was devised for this package, and so has not been peer-reviewed."""
    is_lower_bound: bool = False
    """Whether it estimates a lower bound on a number of species, to be reported as "at least"."""
    priority: int = DEFAULT_PRIORITY
    """Its place in lists of methods: 0 and 1 are advised, and 3 is advised against."""

    @property
    def source(self) -> str:
        """Where it comes from, as a table of methods says it."""
        if self.is_our_own:
            return "Our own, not peer-reviewed"
        parts = list(self.references)
        if self.other_source:
            parts.append(self.other_source)
        return "; ".join(parts)

    @property
    def citation(self) -> str:
        """How a methods paragraph cites it, inside brackets in the middle of a sentence."""
        if self.is_our_own:
            return OWN_CITATION
        parts = list(self.references)
        if self.other_source == THESIS:
            parts.append(THESIS_CITATION)
        elif self.other_source:
            parts.append(self.other_source[0].lower() + self.other_source[1:])
        return "; ".join(parts)


@dataclass(frozen=True, kw_only=True)
class Estimator(Method):
    """A method that estimates a number of species by a formula."""

    formula: Formula
    """Gives the estimate. Its docstring opens those of the public functions and methods."""
    for_incidence: Formula | None = None
    """Stands in for `formula`, and for its notes, where incidence data need another."""
    options: tuple[str, ...] = ()
    """Which of `cutoff`, `small_sample` and `fraction` it uses."""
    needs_fraction: bool = False
    """Whether `fraction` must be given."""
    notes: Mapping[Note, Formula] = field(default_factory=dict)
    """The condition under which each note is set, written in the same symbols."""
    variance: Formula | None = None
    """A published variance, of the symbols and the estimate `S`, in place of the general one."""
    normal_interval: bool = False
    """Whether its interval is S ± z·se rather than Chao's lognormal one."""
    has_own_interval: bool = False
    """Whether `formula` gives a whole `Fit`. It then takes no symbols, but the `Classes` (for
    shared species, the `Pairs`) and the level."""
    max_count: int = 0
    """The largest count whose frequency it needs, if the formula's symbols don't show that."""

    @property
    def has_bootstrap(self) -> bool:
        """Whether it takes `interval`, `n_boot` and `rng`."""
        return not self.has_own_interval

    def for_data(self, data: Data) -> Estimator:
        """The estimator as it applies to one kind of data."""
        if data == "incidence" and self.for_incidence:
            return replace(self, formula=self.for_incidence, notes={})
        return self


class Fit(NamedTuple):
    """One method's numbers for many assemblages or pairs."""

    figures: Array
    """Four rows: the estimate, its standard error, and the lower and upper limits."""
    note: Array


@dataclass(frozen=True)
class Classes:
    """The species seen, split into disjoint classes by their counts, such as the singletons.

    A symbol is either a sum over species, such as `f1`, or a constant of the survey, such as `n`.
    """

    sizes: Array
    """Assemblages × classes: the number of species in each."""
    weights: Mapping[str, Array]
    """For each sum, what one species of each class adds to it."""
    constants: Mapping[str, Array]
    """For each constant, its value in each assemblage."""

    @cached_property
    def symbols(self) -> dict[str, Array]:
        """The value of every symbol in each assemblage."""
        sums = self.weight_matrix(self.weights).T @ self.sizes.T
        return {**dict(zip(self.weights, sums, strict=True)), **self.constants}

    def sums_in(self, formula: Formula) -> list[str]:
        """The names of the formula's symbols that are sums over species."""
        return [name for name in symbols_of(formula) if name in self.weights]

    def weight_matrix(self, names: Iterable[str]) -> Array:
        """Classes × the named sums: what one species of a class adds to a sum."""
        return np.array([self.weights[name] for name in names], float).T


def kinds_for(
    known: Sequence[Method],
    names: Sequence[str] | None,
    has_fraction: bool = False,
    noun: str = "method",
) -> list[Data]:
    """The kinds of data that all the named methods take.

    If none is named but a fraction is given, the kinds that the methods for a fraction take.
    """
    if names is None:
        if not has_fraction:
            return list(EITHER)
        needing = [each for each in known if isinstance(each, Estimator) and each.needs_fraction]
        return [kind for kind in EITHER if any(kind in each.takes for each in needing)]
    takes = {each.name: each.takes for each in known}
    for name in names:
        if name not in takes:
            raise ValueError(f"There is no {noun} {name!r}. Choose from {', '.join(takes)}.")
    kinds = [kind for kind in EITHER if all(kind in takes[name] for name in names)]
    if not kinds:
        raise ValueError(
            f"The methods {listing(names)} mix abundance and incidence data. "
            "Ask for each kind in a call of its own."
        )
    return kinds


def method_names(methods: str | Iterable[str] | None) -> list[str] | None:
    """The `methods` argument as a list without repeats, or None if it was left out."""
    if methods is None:
        return None
    names = [methods] if isinstance(methods, str) else list(dict.fromkeys(methods))
    if not names:
        raise ValueError("methods is empty. Name at least one, or leave it out for all.")
    return names


def choose(
    known: Sequence[Estimator], names: Sequence[str] | None, data: Data, has_fraction: bool
) -> list[Estimator]:
    """The named estimators or, if `names` is None, all that apply to this kind of data."""
    fitting = {each.name: each.for_data(data) for each in known if data in each.takes}
    if names is None:
        return [each for each in fitting.values() if has_fraction or not each.needs_fraction]
    for name in names:
        if name not in fitting:
            raise ValueError(f"{name} does not take {data} data. Choose from {', '.join(fitting)}.")
        if fitting[name].needs_fraction and not has_fraction:
            raise ValueError(say("{} needs {fraction}, the share of the assemblage sampled.", name))
    if has_fraction and not any("fraction" in fitting[name].options for name in names):
        raise ValueError(
            say("{fraction} is not used by {}. Ask for a _wor method.", listing(names))
        )
    return [fitting[name] for name in names]
