"""The page's controls: one for each option that a user may set, or that a message may name."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from richness._analyses.base.settings import Control
from richness._base.messages import Message, Option
from richness._base.problems import first_few
from richness._front import display
from richness._front.page.tables import PageTable
from richness._front.settings import FILE, LAYOUT, ROWS, SETTINGS
from richness._front.values import as_texts
from richness._tables.reading.layout import EACH_SAMPLE

OF_THE_TABLE = (*FILE, *LAYOUT, *ROWS, "by")
"""These hold for every step. The others belong to one."""
_MOST_OFFERED = 2_000

_CONTROLS = {name: each.control for name, each in SETTINGS.items() if each.control} | {
    "view": Control("Show"),
    "sequence": Control("From first to last", "text"),
    "against": Control("Against", "ticks"),
    "crossed": Control("Their effects", choices={"": "Add up", "yes": "May interact"}),
}
_LISTS = {"species": "Only these columns are species", "count": "Only these columns are samples"}
_ELSEWHERE = {"formula": "“Against”", "covariates": "a column of its own"}
"""The words for options that a message may name, but that have no control."""
_ADDED_TO = ("ignore", "by", "where")
"""A message's advice adds to these options, and replaces any other."""


class Widget(NamedTuple):
    """A control as it is shown, with its choices and what is chosen."""

    name: str
    label: str
    kind: str
    hint: str
    choices: Mapping[str, str]
    chosen: tuple[str, ...]


class Offer(NamedTuple):
    """A button that takes a message's advice."""

    label: str
    name: str
    texts: list[str]
    adds: bool


class Notice(NamedTuple):
    kind: Literal["error", "warning", "info"]
    text: str
    offers: list[Offer]
    controls: list[Widget]


@dataclass
class Panel:
    """Makes the controls of one step, filled in from the table."""

    table: PageTable
    step: str
    defaults: dict[str, list[str]] = field(default_factory=dict)
    """What the page chose where the user did not."""
    choices: dict[str, Mapping[str, str]] = field(default_factory=dict)
    """The choices that depend on the question."""

    def chosen(self, name: str) -> list[str]:
        return self.table.given.get(name) or self.defaults.get(name, [])

    def control(self, name: str) -> Widget:
        control, chosen = _CONTROLS[name], self.chosen(name)
        try:
            offered = {**control.choices, **(self.choices.get(name) or self._from_table(name))}
        except display.INPUT_ERRORS:
            offered = dict(control.choices)
        if control.kind == "select" and len(chosen) > 1:
            chosen = [",".join(chosen)]
        if control.kind in ("select", "ticks"):
            offered |= {text: text[:40] for text in chosen if text not in offered}
        return Widget(
            self._full_name(name), control.label, control.kind, control.hint, offered, tuple(chosen)
        )

    def listed(self, name: str) -> Widget:
        """The control for `species` or `count` as a list of several columns."""
        chosen = self.table.given.get(name, [])
        several = tuple(chosen) if len(chosen) > 1 else ()
        return Widget(
            name, _LISTS[name], "list", "a column", self.control("ignore").choices, several
        )

    def notice(self, kind: Literal["error", "warning", "info"], message: str) -> Notice:
        """A message, with a button or a control for every option that it names."""
        message = Message(message)
        offers: dict[str, Offer] = {}
        controls: dict[tuple[str, bool], Widget] = {}
        for option in message.parts:
            if not isinstance(option, Option) or option.name not in _CONTROLS:
                continue
            name, texts, words = option.name, as_texts(option.value), self._words(option)
            if texts:
                offers[words] = Offer(words, self._full_name(name), texts, name in _ADDED_TO)
            if not texts or name == "sample":
                is_list = name in _LISTS and bool(option.value)
                controls[name, is_list] = self.listed(name) if is_list else self.control(name)
        text = message.worded(self._in_message)
        if kind == "warning" and Option("formula") in message.parts:
            text = text.partition("\n")[0]  # The rest is advice for those who write the formula.
        return Notice(kind, text, list(offers.values()), list(controls.values()))

    def _in_message(self, option: Option) -> str:
        if option.name in _CONTROLS:
            return f"“{self._words(option)}”"
        return _ELSEWHERE.get(option.name, str(option))

    def _words(self, option: Option) -> str:
        """An option and its value, as its control shows them."""
        control, texts = _CONTROLS[option.name], as_texts(option.value)
        is_list = option.name in _LISTS and isinstance(option.value, list) and len(texts) != 1
        label = _LISTS[option.name] if is_list else control.label
        if not texts:
            return label
        return f"{label}: {first_few((control.choices.get(t, t) for t in texts), len(texts))}"

    def _full_name(self, name: str) -> str:
        return name if name in OF_THE_TABLE else f"{self.step}.{name}"

    def _from_table(self, name: str) -> dict[str, str]:
        """The choices of a control that come from the table's own names."""
        table = self.table
        if name == "sample":
            return _as_choices(key for key in table.key_names if key != EACH_SAMPLE)
        if name == "year_of":
            return _as_choices(table.dated)
        if name == "colour":
            return _as_choices(table.by)
        if name in _LISTS:
            columns = _both_ends(table.unfiltered.columns.tolist(), 60)
            return {each: f"The column {each}" for each in columns if isinstance(each, str)}
        if name == "ignore":
            return _as_choices(_both_ends(list(table.words.ignorable), _MOST_OFFERED))
        if name == "where":
            return _as_choices(table.fields)
        if name == "against" or (name in SETTINGS and SETTINGS[name].kind in ("keys", "names")):
            return _as_choices(table.key_names)
        return {}


def _as_choices(labels: Iterable[object]) -> dict[str, str]:
    return {str(label): str(label) for label in labels}


def _both_ends(labels: list[Any], most: int) -> list[Any]:
    """The first and last of many labels. Those that are no species lie near an end."""
    return labels if len(labels) <= most else [*labels[: most // 2], *labels[-most // 2 :]]
