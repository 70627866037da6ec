"""Turn options, as they were typed or chosen, into the values that Python takes."""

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
from richness._tables.labelling.comparison import PAIR_WORDS
from richness._tables.reading import names
from richness._tables.reading.fields import Fields
from richness._tables.reading.layout import EACH_SAMPLE, as_list
from richness.estimators._catalogue import RICHNESS, SHARED, SIMILARITY

Texts: TypeAlias = Mapping[str, list[str]]
"""What was typed or chosen for each option."""

_BOOLEANS = {"true": True, "yes": True, "false": False, "no": False}
_AXES = {"rows": "index", "index": "index", "columns": "columns"}
_FORMULA_TOKEN = re.compile(
    r"""
    (?P<quote>["']).*?(?P=quote)        # A quoted level, which stays as it is.
    | `(?P<in_backticks>[^`]*)`
    | (?P<name>[^\W\d][\w.]*)(?![\w.(])  # A bare name, unless it is that of a function.
    """,
    re.VERBOSE,
)


def parse(name: str, texts: list[str]) -> Any:
    """The value of an option that names nothing in a table. For others, see `Vocabulary`."""
    kind = SETTINGS[name].kind
    if kind == "numbers":
        return [parse_number(name, part) for text in texts for part in text.split(",")]
    if kind == "methods":
        return Matcher([*RICHNESS, *SHARED, *SIMILARITY]).several(texts)
    last = texts[-1]
    if kind in ("number", "whole number"):
        return parse_number(name, last, whole=kind == "whole number")
    if kind == "whole number or auto":
        return "auto" if last.strip().lower() == "auto" else parse_number(name, last, whole=True)
    if kind == "true or false":
        if last.lower() not in _BOOLEANS:
            raise refusal("{} takes true or false, not {}.", Option(name), show(last))
        return _BOOLEANS[last.lower()]
    return last


def parse_number(name: str, text: str, whole: bool = False) -> float:
    """An option's number, as an int if it is whole."""
    kind = "whole number" if whole else "number"
    error = refusal("{} takes a {}, not {}.", Option(name), kind, show(text))
    try:
        value = float(text)
    except ValueError:
        raise error from None
    if value.is_integer():
        return int(value)
    if whole:
        raise error
    return value


def as_texts(value: Any) -> list[str]:
    """What a user would type for a value. Nothing, if it holds `...` for the user to fill in."""
    items = [value] if value is False else as_list(value)
    if any(item is ... for item in items):
        return []
    return [str(item).lower() if isinstance(item, bool) else str(item) for item in items]


def as_code(options: Mapping[str, Any]) -> str:
    """Keyword arguments, as Python."""
    return ", ".join(f"{name}={value!r}" for name, value in options.items())


def reading_options(given: Texts) -> dict[str, Any]:
    """The arguments of `read_table`, including what the declared kind of data implies."""
    options = {name: parse(name, given[name]) for name in FILE if given.get(name)}
    if given.get("units") or given.get("data") == ["abundance"]:
        options.setdefault("first_row", "species")
    elif given.get("data") == ["incidence_frequency"]:
        options.setdefault("first_row", "units")
    return options


@dataclass
class Vocabulary:
    """The names and labels of a table, to which typed options are matched."""

    table: pd.DataFrame

    @cached_property
    def _fields(self) -> Fields:
        return Fields(self.table)

    @cached_property
    def names(self) -> Matcher:
        """The columns and levels, and the word "sample" unless one of them is called so."""
        # `by_name` lacks the names that several columns share, which a list of species may use.
        known = [*self._fields.column_names, *self._fields.by_name]
        if not any(str(name).casefold() == EACH_SAMPLE for name in known):
            known.append(EACH_SAMPLE)
        return Matcher(known)

    @cached_property
    def ignorable(self) -> Matcher:
        """What `ignore` may name: the columns, and then the labels of species and of rows."""
        fields, index = self._fields, self.table.index
        sources = fields.named(names.is_species, "index")
        has_row_numbers = index.names == [None] and index.dtype.kind == "i"
        if not has_row_numbers:
            sources += fields.levels("index")
        labels = [*self.table.columns.get_level_values(0)]
        for source in sources:
            labels += fields.values(source).dropna().unique().tolist()
        return Matcher(labels)

    @cached_property
    def text_labels(self) -> Matcher:
        """All the labels and cells that are text."""
        table = self.table
        sources: list[Any] = [table.index, table.columns.get_level_values(0)]
        sources += [column for _, column in table.items() if column.dtype.kind == "O"]
        labels = (label for source in sources for label in source.unique().tolist())
        return Matcher(label for label in labels if isinstance(label, str))

    def label(self, text: str) -> Any:
        """The label that a text stands for. Digits are a number, unless the table has the text."""
        label = self.text_labels(text)
        if label not in self.text_labels and re.fullmatch(r"-?\d+", text):
            return int(text)
        return label

    def parse(self, name: str, texts: list[str]) -> Any:
        """The value of any option, with the table's own spelling of what it names."""
        match SETTINGS[name].kind:
            case "number for each assemblage":
                return self._parse_labelled_numbers(name, texts)
            case "pairs":
                return self._parse_pairs(texts)
            case "formula":
                return _FORMULA_TOKEN.sub(self._respell_token, " ".join(texts))
            case "name":
                return self.names(texts[-1])
            case "names":
                return self._parse_names(name, texts)
            case "keys":
                return self.names.several(texts)
            case "labels":
                return self.ignorable.several(texts)
            case _:
                return parse(name, texts)

    def layout(self, given: Texts) -> dict[str, Any]:
        return {name: self.parse(name, given[name]) for name in LAYOUT if given.get(name)}

    def _parse_names(self, name: str, texts: list[str]) -> Any:
        """A list of names, one name, False or, for `species`, an axis."""
        listed = self.names.several(texts)
        if len(listed) > 1:
            return listed
        [only] = listed
        if only in self.names:
            return only
        if only.lower() == "false":
            return False
        if name == "species":
            return _AXES.get(only.lower(), only)
        return only

    def _parse_pairs(self, texts: list[str]) -> Any:
        if texts[0].lower() in PAIR_WORDS:
            return texts[0].lower()
        return [tuple(map(self.label, pair.split(":"))) for pair in texts]

    def _respell_token(self, token: re.Match[str]) -> str:
        if token["quote"]:
            return token[0]
        if token["name"]:
            return str(self.names(token["name"]))
        return f"`{self.names(token['in_backticks'])}`"

    def _parse_labelled_numbers(self, name: str, texts: list[str]) -> Any:
        try:
            if len(texts) == 1 and "=" not in texts[0]:
                return parse_number(name, texts[0])
            pairs = (text.rsplit("=", 1) for text in texts)
            return {self.label(label): parse_number(name, value) for label, value in pairs}
        except ValueError:
            raise refusal(
                "{} takes one number, or LABEL=NUMBER for each assemblage.", Option(name)
            ) from None
