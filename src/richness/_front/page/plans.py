"""Turn a question and the user's settings into one call of an analysis, reading the table once."""

from __future__ import annotations

import io
from collections.abc import Hashable
from dataclasses import dataclass, field
from itertools import combinations, pairwise
from typing import Any, NamedTuple

import numpy as np

import richness
from richness._analyses.base.observers import errors_in_words
from richness._analyses.base.options import Options
from richness._analyses.base.record import Analysis
from richness._analyses.base.views import Compared, View
from richness._base.problems import TableError, refusal, warn
from richness._counts.arrays import Data
from richness._front.names import Matcher
from richness._front.observers import CHECKLIST, observer_errors
from richness._front.page.controls import Panel
from richness._front.page.questions import Question
from richness._front.settings import PLOTS, SETTINGS
from richness._front.values import as_texts
from richness._tables import dates
from richness._tables.chronology import chronology
from richness._tables.community import Community
from richness._tables.reading.layout import EACH_SAMPLE

_MOST_ORDERED = 12
"""The order of more labels than this is not offered for typing."""


class Waiting(TableError):
    """Nothing is wrong, but something has yet to be given."""


@dataclass
class Arguments:
    """The options of a call, and what is needed to write them as Python and in words."""

    values: dict[str, Any] = field(default_factory=dict)
    code: dict[str, str] = field(default_factory=dict)
    """The Python for the values that have no literal."""
    setup: list[str] = field(default_factory=list)
    """The lines of Python that must come before."""
    remarks: list[str] = field(default_factory=list)
    """Sentences on where the values came from, for the methods paragraph."""
    of_plot: dict[str, Any] = field(default_factory=dict)


class Call(NamedTuple):
    analysis: Analysis
    view: View
    arguments: Arguments
    options: Options
    community: Community
    size: int
    """The number of assemblages, groups or pairs."""

    @property
    def seconds(self) -> float:
        """A rough guess at how long it takes."""
        each = self.view.seconds
        return self.size * (each(self.options, self.community) if callable(each) else each)


class Plan:
    """The controls are listed as the call is made, so they are there even if it is refused."""

    def __init__(self, panel: Panel) -> None:
        self.panel, self.table = panel, panel.table
        self.controls: list[str] = []
        self.more: list[str] = []
        self._arguments = Arguments()

    def make(self, question: Question) -> Call:
        between = self._between(question) if question.compares else None
        compared = Compared() if between is None else self._compared(between)
        analysis, view = self._view(question, compared)
        self._set_keys(analysis, between)
        self._list_controls(analysis, view)
        self._take_settings(analysis, view)
        values = self._arguments.values
        community = self.table.read(analysis, analysis.options(**values))
        self._take_defaults(analysis, view, community, compared)
        size = len(community.present)
        if "between" in analysis.defaults:
            size = max(round(compared.n_groups), 1)
        if "pairs" in values:
            size = round(compared.n_pairs(values["pairs"]))
            if values["pairs"] in ("consecutive", "first") or analysis.looks_forward:
                self._order_pairs(between)
        return Call(analysis, view, self._arguments, analysis.options(**values), community, size)

    def _between(self, question: Question) -> Hashable:
        """The key that was chosen, or one of those kept apart, or else the table's likeliest."""
        table = self.table
        if table.by:
            prefers_time = question.compares == "times"
            keys = sorted(table.by, key=lambda key: table.keys.is_time(key) != prefers_time)
        else:
            keys = [key for key in table.key_names if key not in table.samples] or table.key_names
        if not keys:
            raise Waiting(
                "This table holds a single assemblage, so there is nothing to compare it with. Try "
                "a table with a column of sites or years, or one of the first four examples."
            )
        self.panel.defaults["between"] = [str(keys[0])]
        chosen: Hashable = table.words.names(self.panel.chosen("between")[0])
        return chosen if chosen in keys or len(table.keys.labels(chosen)) > 1 else keys[0]

    def _compared(self, between: Hashable) -> Compared:
        keys = self.table.keys
        n_labels = len(keys.labels(between))
        n_assemblages = keys.n_assemblages(list(dict.fromkeys([*self.table.by, between])))
        return Compared(keys.is_time(between), n_labels, n_assemblages / max(n_labels, 1))

    def _view(self, question: Question, compared: Compared) -> tuple[Analysis, View]:
        views = question.views
        default = next(
            name for name, (_, view) in views.items() if view.suits is None or view.suits(compared)
        )
        self.panel.defaults["view"] = [default]
        self.panel.choices["view"] = {name: view.label for name, (_, view) in views.items()}
        self.controls.append("view")
        return views.get(self.panel.chosen("view")[0], views[default])

    def _set_keys(self, analysis: Analysis, between: Hashable | None) -> None:
        by, values = list(self.table.by), self._arguments.values
        if "between" in analysis.defaults:
            values["between"] = [between]
            by = [key for key in by if key != between]
            self.controls.append("between")
        elif between is not None and between not in by:
            by.append(between)
            self.controls.append("between")
        if by:
            values["by"] = by

    def _list_controls(self, analysis: Analysis, view: View) -> None:
        for name in view.controls:
            self.controls.append("against" if name == "formula" else name)
        self.more += view.more
        for name in (*view.controls, *view.more):
            control, default = SETTINGS[name].control, analysis.defaults.get(name)
            if control and control.choices and "" not in control.choices and default is not None:
                self.panel.defaults[name] = as_texts(_as_list(default))
        if "methods" in view.controls:
            self.panel.defaults["methods"] = ["advised"]
            self.panel.choices["methods"] = _method_choices(analysis, [], None)

    def _take_settings(self, analysis: Analysis, view: View) -> None:
        """What the user chose."""
        values = self._arguments.values
        for name in (*view.controls, *view.more):
            if name == "formula":
                values[name] = self._formula(view)
            elif (value := self.table.option(name)) is None:
                continue
            elif name in PLOTS:
                self._arguments.of_plot[name] = value
            elif name in analysis.defaults:
                values[name] = value
        # "advised" and "all" name no method, and neither does a choice that another view left.
        if "methods" in values and not set(values["methods"]) <= set(analysis.methods):
            del values["methods"]
        if "error" in analysis.defaults:
            self._observers(view)

    def _take_defaults(
        self, analysis: Analysis, view: View, community: Community, compared: Compared
    ) -> None:
        """What the page chooses where the user did not, now that the table is read."""
        values = self._arguments.values
        for name, default in view.defaults.items():
            if any(other in values for other in default.gives_way_to):
                continue
            value = default.choose(community, compared)
            if name == "methods":
                # A method that was chosen may have had the table read as another kind of data.
                advised = [] if name in values else value
                self.panel.choices[name] = _method_choices(analysis, advised, community.data)
                if self.panel.chosen(name) != ["all"]:
                    values.setdefault(name, value)
            elif value is not None:
                self.panel.defaults[name] = as_texts(value)
                values.setdefault(name, value)

    def _formula(self, view: View) -> str:
        times = [key for key in self._arguments.values["by"] if self.table.keys.is_time(key)]
        self.panel.defaults["against"] = [str(key) for key in times[:1]]
        variables = self.panel.chosen("against")
        if not variables:
            raise Waiting(view.prompt)
        if any("`" in name for name in variables):
            raise refusal("A column with ` in its name can't be used here. Rename it.")
        if len(variables) > 1:
            self.controls.insert(self.controls.index("against") + 1, "crossed")
        sign = " * " if any(self.panel.chosen("crossed")) else " + "
        return sign.join(name if name.isidentifier() else f"`{name}`" for name in variables)

    def _observers(self, view: View) -> None:
        given = {name: texts for name in view.controls if (texts := self.table.given.get(name))}
        lacks_checklist = any(name in CHECKLIST and name not in given for name in view.controls)
        if not given or lacks_checklist:
            raise Waiting(view.prompt)
        arguments, lists = self._arguments, None
        if "calibration" in given:
            text = given["calibration"][0]
            lists = richness.read_table(io.StringIO(text))
            arguments.setup.append(f"calibration = richness.read_table(io.StringIO({text!r}))")
        errors = observer_errors(given, lists)
        arguments.values["error"], arguments.code["error"] = errors.value, errors.code
        arguments.remarks += [errors_in_words(errors.value), errors.origin]

    def _order_pairs(self, between: Hashable) -> None:
        """List the pairs, if the user typed an order or the accessor might take another."""
        values = self._arguments.values
        choice = values["pairs"]
        order = self._sequence(between, is_by_time=choice in ("consecutive", "first"))
        if not order:
            return
        if choice == "consecutive":
            values["pairs"] = list(pairwise(order))
        elif choice == "first":
            values["pairs"] = [(order[0], later) for later in order[1:]]
        else:
            values["pairs"] = list(combinations(order, 2))

    def _sequence(self, between: Hashable, is_by_time: bool) -> list[str]:
        """The order of a few labels of text. It is empty if the accessor's own is right."""
        labels = self.table.keys.labels(between)
        texts = dates.texts_of(labels)
        if not 1 < len(texts) <= _MOST_ORDERED or "," in "".join(texts) or dates.readings(labels):
            return []
        ranks, _, is_sure = chronology(labels)
        if ranks is not None:
            texts = labels[np.argsort(ranks)].tolist()
        elif is_sure and (between != EACH_SAMPLE or is_by_time):
            texts = sorted(texts)
        guess = ", ".join(texts)  # For times that are not known, the table's order is the best one.
        self.panel.defaults["sequence"] = [guess]
        self.controls.insert(self.controls.index("pairs") + 1, "sequence")
        typed = self.panel.chosen("sequence")[0]
        if typed == guess:
            if is_sure:
                return []
            warn(f"The order in time was taken to be {guess}. Check “From first to last”.")
            return texts
        chosen = Matcher(texts).several([typed])
        if len(set(chosen) & set(texts)) < max(len(chosen), 2):
            raise TableError(
                f"“From first to last” takes two or more of {guess}, each once. Or clear it."
            )
        return chosen


def _as_list(default: object) -> list[object]:
    return list(default) if isinstance(default, tuple) else [default]


def _method_choices(analysis: Analysis, advised: list[str], data: Data | None) -> dict[str, str]:
    """The advised methods first, and last those for another kind of data than the table's."""
    choices = {"advised": "Advised"}
    if advised:
        choices["advised"] += f": {' and '.join(map(analysis.title_of, advised))}"
    methods = sorted(analysis.methods.values(), key=lambda method: method.priority)
    others = [method for method in methods if data is not None and data not in method.takes]
    for method in methods:
        if method not in others:
            choices[method.name] = analysis.title_of(method.name)
    for method in others:
        choices[method.name] = f"{analysis.title_of(method.name)} ({method.takes[0]} data)"
    return choices | {"all": "All that fit, side by side"}
