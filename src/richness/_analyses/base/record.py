"""The record that describes an analysis to Python, the command line, the page and the plots."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, Literal

import pandas as pd
import xarray as xr

from richness._analyses.base import glossary
from richness._analyses.base.glossary import Column, Measure
from richness._analyses.base.options import Options
from richness._analyses.base.settings import Setting
from richness._base.problems import refusal
from richness._counts.arrays import Data
from richness._tables.community import Community, LazyCommunity
from richness._tables.read import Needs, Source, read
from richness._tables.reading.layout import Layout
from richness.estimators._engine.records import EITHER, Method

if TYPE_CHECKING:
    from richness._analyses.base.paragraphs import Paragraph
    from richness._analyses.base.sentences import ResultRows
    from richness._analyses.base.views import View


@dataclass(frozen=True, kw_only=True, eq=False)
class Analysis:
    """All that is known of one analysis."""

    name: str
    """Its command, and the `analysis` in its results' attributes."""
    accessor: Literal["richness", "shared"] = "richness"
    method_name: str = ""
    """The accessor's method, if that is not `name` with underscores for its hyphens."""
    title: str
    quantity: str
    """What its figures are of, as on the axis of a plot."""
    takes: tuple[Data, ...] = EITHER
    options: type[Options]
    """Its fields are the method's parameters, with the defaults of every front end."""
    run: Callable[[Community, Any], Any]
    """Gives the labelled result. Its docstring opens that of the accessor's method."""

    levels: tuple[str, ...] = ()
    """The levels that follow the user's keys, and any pair's labels, in the result's index."""
    keeps_keys: bool = True
    """Whether the result has rows for each assemblage or group, and not for all together."""
    fields: type | None = None
    """The named tuple that describes the result's columns."""
    figure: str = "estimate"
    """The column that answers the question."""
    has_intervals: bool = True
    """Whether `lower` and `upper` are limits for the true value."""
    orders_are_diversities: bool = False
    """Whether orders 0, 1 and 2 may be called richness, Shannon and Simpson diversity."""
    looks_forward: bool = False
    """Whether it matters that the first of a pair is the earlier."""
    methods: Mapping[str, Method] = field(default_factory=dict)
    """The estimators or indices that may stand in the level `method`."""
    measures: Mapping[str, Measure] = field(default_factory=dict)
    """What may stand in the level `measure`."""
    columns: Mapping[str, Column] = field(default_factory=dict)
    """The columns that the glossary lacks, or that mean something else here."""
    notes: Mapping[str, str] = field(default_factory=dict)
    """The notes that mean something else here."""
    remarks: tuple[str, ...] = ()
    """What the front ends say beside every result."""
    is_our_own: bool = False
    """Whether it rests on a method of this package, which has not been peer-reviewed."""

    plots: tuple[str, ...] = ()
    """The functions of `richness.plot` that suit it, with the usual one first."""
    columns_for_plots: tuple[str, ...] = ()
    """The columns that only plots need, which the command line does not print."""
    example: str = "--by site"
    """The command's options in its help."""
    settings: Mapping[str, Setting] = field(default_factory=dict)
    """How the front ends offer the options that no other analysis has."""
    hands_over_to: Analysis | None = None
    """The analysis that the command runs instead, if one of its methods is asked for."""
    views: tuple[View, ...] = ()
    """Where the page offers it. With any, it needs a `sentence` and a `paragraph`."""
    sentence: Callable[[ResultRows, Any], str] | None = None
    """Puts the result into a sentence or two."""
    paragraph: Callable[[Paragraph, Any], None] | None = None
    """Adds its part to the methods paragraph."""

    @property
    def method(self) -> str:
        return self.method_name or self.name.replace("-", "_")

    @cached_property
    def defaults(self) -> dict[str, Any]:
        """Each option's default, or `inspect.Parameter.empty` if it must be given."""
        parameters = inspect.signature(self.options).parameters
        last = [name for name in ("level", "interval", "n_boot", "rng") if name in parameters]
        first = [name for name in parameters if name not in last]
        return {name: parameters[name].default for name in first + last}

    @property
    def has_effort(self) -> bool:
        """Whether the result gives numbers of individuals or samples."""
        return not {"n", "n_a"}.isdisjoint([*self.levels, *getattr(self.fields, "_fields", ())])

    def column(self, name: Hashable) -> Column | None:
        return self.columns.get(str(name)) or glossary.COLUMNS.get(str(name))

    def note(self, name: str) -> str:
        return self.notes.get(name) or glossary.NOTES[name]

    def title_of(self, method: Hashable) -> str:
        """A method's name in words, marked if the method is our own."""
        known = self.methods.get(str(method))
        if known is None:
            return str(method)
        return f"{known.title} (our own)" if known.is_our_own else known.title

    def needs(self, options: Options) -> Needs:
        needs = options.needs()
        return replace(needs, takes=[kind for kind in needs.takes if kind in self.takes])

    def read(self, source: Source, layout: Layout, options: Options) -> Community | LazyCommunity:
        """Read a table as this analysis needs it."""
        if self.accessor == "shared" and layout.singletons == "estimated":
            raise refusal(
                "{singletons:estimated} does not tell which species they are, so it can't be used "
                "for shared species."
            )
        return read(source, layout, self.needs(options))

    def result(self, community: Community | LazyCommunity, options: Options) -> Any:
        """Run the analysis, now or in a dask task."""
        return community.apply(partial(self._described_result, options))

    def _described_result(self, options: Options, community: Community) -> Any:
        """The result, with attributes that say what it is. netCDF can hold all of them."""
        result = self.run(community, options)
        result.attrs.update(
            analysis=self.name,
            quantity=self.quantity,
            method=",".join(options.methods_used(community.data)) or self.method,
            **options.attrs(community),
        )
        if "level" in self.defaults:
            result.attrs["level"] = float(options.engine.level)
        if "n" in self.levels and not community.data_is_assumed:
            result.attrs["effort"] = options.effort(community.data)
        if isinstance(result, xr.Dataset):
            # The result of an estimator's own method has no level `method`.
            levels = [name for name in self.levels if name in result.coords]
            for name in [*result.data_vars, *options.sides, *levels]:
                result.variables[name].attrs["long_name"] = self._long_name(name, options)
        return result

    def _long_name(self, name: Hashable, options: Options) -> str:
        column = self.column(name)
        if column is None:  # Such as a covariate.
            return str(name)
        template = column.long_name or column.heading
        return template.format(quantity=self.quantity, level=f"{options.engine.level * 100:g}%")


@dataclass(frozen=True)
class Answer:
    """A pandas result together with all that it came from, as a front end has them."""

    analysis: Analysis
    options: Options
    community: Community
    result: pd.DataFrame

    @classmethod
    def of(cls, analysis: Analysis, options: Options, community: Community) -> Answer:
        return cls(analysis, options, community, analysis.result(community, options))

    @property
    def keys(self) -> list[Hashable]:
        """The levels of the result that come from the user's table."""
        own = (*self.options.sides, *self.analysis.levels)
        return [name for name in self.result.index.names if name and name not in own]

    @property
    def methods(self) -> list[Method]:
        """The estimators or indices in the result, with the advised ones first."""
        known = self.analysis.methods
        names = self.options.methods_used(self.community.data)
        return sorted((known[name] for name in names if name in known), key=lambda m: m.priority)

    @property
    def has_figures(self) -> bool:
        """Whether anything could be estimated."""
        return bool(self.result[self.analysis.figure].notna().any())

    def has_note(self, name: str) -> pd.Series[bool]:
        """Which rows have a note."""
        notes = self.result.get("note", pd.Series("", self.result.index))
        marked = [each for each in notes.unique() if name in each.split(";")]
        return notes.isin(marked)

    @property
    def notes(self) -> dict[str, str]:
        """The meaning of each note that some row has."""
        return {
            name: self.analysis.note(name) for name in glossary.NOTES if self.has_note(name).any()
        }
