"""Options as they were typed or chosen, turned into what Python takes."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeAlias

import pandas as pd

from richness._base.messages import Option
from richness._base.problems import refusal, show
from richness._front.names import Matcher
from richness._front.settings import FILE, LAYOUT, SETTINGS
from richness._tables.reading import names
from richness._tables.reading.fields import Fields
from richness._tables.reading.layout import as_list
from richness.estimators._catalogue import RICHNESS, SHARED, SIMILARITY

Texts: TypeAlias = Mapping[str, list[str]]
"""Each option's words."""

_TRUTHS = {"true": True, "yes": True, "false": False, "no": False}


def plain(name: str, texts: list[str]) -> Any:
    """An option that names nothing in a table."""
    kind = SETTINGS[name].kind
    if kind == "numbers":
        return [number(name, part) for text in texts for part in text.split(",")]
    if kind in ("number", "whole number"):
        return number(name, texts[-1], whole=kind == "whole number")
    if kind == "true or false":
        if texts[-1].lower() not in _TRUTHS:
            raise refusal("{} takes true or false, not {}.", Option(name), show(texts[-1]))
        return _TRUTHS[texts[-1].lower()]
    if kind == "methods":
        return Matcher([*RICHNESS, *SHARED, *SIMILARITY]).several(texts)
    return texts[-1]


def as_texts(value: Any) -> list[str]:
    """The words that a user would type for a value. There are none if only the user can know it."""
    given = [value] if value is False else as_list(value)
    if any(each is ... for each in given):
        return []
    return [str(each).lower() if isinstance(each, bool) else str(each) for each in given]


def as_code(options: Mapping[str, Any]) -> str:
    """Keyword arguments, as Python."""
    return ", ".join(f"{name}={value!r}" for name, value in options.items())


def number(name: str, text: str, whole: bool = False) -> float:
    try:
        value = float(text)
        if not whole or value.is_integer():
            return int(value) if value.is_integer() else value
    except ValueError:
        pass
    kind = "whole number" if whole else "number"
    raise refusal("{} takes a {}, not {}.", Option(name), kind, show(text))


def reading_options(given: Texts) -> dict[str, Any]:
    options = {name: plain(name, given[name]) for name in FILE if given.get(name)}
    if given.get("units") or given.get("data") == ["abundance"]:
        options.setdefault("first_row", "species")
    elif given.get("data") == ["incidence_frequency"]:
        options.setdefault("first_row", "units")
    return options


@dataclass
class Vocabulary:
    """The names and labels of a table."""

    table: pd.DataFrame

    @cached_property
    def names(self) -> Matcher:
        table = self.table
        known = [*table.columns, *filter(None, [*table.index.names, *table.columns.names])]
        is_taken = "sample" in {str(name).casefold() for name in known}
        return Matcher([*known, *["sample"] * (not is_taken)])

    @cached_property
    def ignorable(self) -> Matcher:
        """The columns, then the labels of rows and species."""
        fields = Fields(self.table)
        sources = [*fields.named(names.is_species, "index"), *fields.levels("index")]
        labels = [*self.table.columns.get_level_values(0)]
        for source in sources[
            : -1
            if self.table.index.names == [None] and self.table.index.dtype.kind == "i"
            else None
        ]:
            labels += fields.values(source).dropna().unique().tolist()
        return Matcher(labels)

    @cached_property
    def texts(self) -> Matcher:
        table = self.table
        texts: list[Any] = [table.index, table.columns.get_level_values(0)]
        texts += [column for _, column in table.items() if column.dtype.kind == "O"]
        return Matcher(
            label for each in texts for label in each.unique().tolist() if isinstance(label, str)
        )

    def label(self, text: str) -> Any:
        """One of digits is a number, unless the table has it as text."""
        found = self.texts(text)
        return int(text) if found not in self.texts and re.fullmatch(r"-?\d+", text) else found

    def typed(self, name: str, texts: list[str]) -> Any:
        """An option as Python takes it, with the table's own spelling of what it names."""
        kind = SETTINGS[name].kind
        if kind == "number for each assemblage":
            return self._numbers(name, texts)
        if kind == "pairs":
            if texts[0].lower() in ("all", "consecutive"):
                return texts[0].lower()
            return [tuple(map(self.label, pair.split(":"))) for pair in texts]
        if kind == "formula":  # Names are matched, but not functions or what is quoted.
            return re.sub(
                r"""(["']).*?\1|`([^`]*)`|([^\W\d][\w.]*)(?![\w.(])""",
                self._in_formula,
                " ".join(texts),
            )
        if kind == "name":
            return self.names(texts[-1])
        if kind == "labels":
            return self.ignorable.several(texts)
        if kind not in ("keys", "names"):
            return plain(name, texts)
        listed = self.names.several(texts)
        if len(listed) > 1 or kind == "keys":
            return listed
        words: dict[str, Any] = {"false": False}
        if name == "species":
            words = {"rows": "index", "index": "index", "columns": "columns"}
        return listed[0] if listed[0] in self.names else words.get(listed[0].lower(), listed[0])

    def layout(self, given: Texts) -> dict[str, Any]:
        return {name: self.typed(name, given[name]) for name in LAYOUT if given.get(name)}

    def _in_formula(self, found: re.Match[str]) -> str:
        if found[1]:
            return found[0]
        return str(self.names(found[3])) if found[3] else f"`{self.names(found[2])}`"

    def _numbers(self, name: str, texts: list[str]) -> Any:
        try:
            if len(texts) == 1 and "=" not in texts[0]:
                return number(name, texts[0])
            pairs = (text.rsplit("=", 1) for text in texts)
            return {self.label(label): number(name, value) for label, value in pairs}
        except ValueError:
            raise refusal(
                "{} takes one number, or LABEL=NUMBER for each assemblage.", Option(name)
            ) from None
