"""Messages that keep apart the options they name, so that each front end can word those."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from string import Formatter
from typing import Any, Self

MOST_VALUES = 12
"""A message shows at most so many of an option's values."""
_LITERALS: dict[str, object] = {"": None, "True": True, "False": False, "[...]": [...]}
"""In a template, these texts after an option's colon stand for values other than strings."""


@dataclass(frozen=True)
class Option:
    """An option that would mend a problem."""

    name: str
    value: object = None
    """The value is None if only the user can know it. In a list, `...` stands for such values."""

    def __str__(self) -> str:
        if self.value is None:
            return f"{self.name}="
        return f"{self.name}={_as_python(self.value)}"


def _as_python(value: object) -> str:
    """Write a value as it is typed in Python, with a long list cut short."""
    if isinstance(value, list):
        shown = value if len(value) <= MOST_VALUES else [*value[:MOST_VALUES], ...]
        return f"[{', '.join(map(_as_python, shown))}]"
    if isinstance(value, str):
        return json.dumps(value, ensure_ascii=False)
    return "..." if value is ... else str(value)


class Message(str):
    """Text as Python's users read it, which remembers its parts."""

    parts: tuple[str | Option, ...]

    def __new__(cls, *parts: str | Option) -> Self:
        self = super().__new__(cls, "".join(map(str, parts)))
        flat: list[str | Option] = []
        for part in parts:
            if isinstance(part, Message):
                flat.extend(part.parts)
            else:
                flat.append(part)
        self.parts = tuple(flat)
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        return Message, self.parts

    def worded(self, word: Callable[[Option], str]) -> str:
        """Return the text with each option as `word` writes it, for instance as a flag."""
        return "".join(word(part) if isinstance(part, Option) else part for part in self.parts)


def say(template: str, *texts: object, **values: object) -> Message:
    """Fill each `{}` with a text. A named field is an option: `{count}`, `{count:False}`.

    The template is always our own. Users' words go in `texts`, or in an option's `values`.

    >>> say("Name {} with {species}, or say {count:False}.", "it", species="taxon")
    'Name it with species="taxon", or say count=False.'
    """
    parts: list[str | Option] = []
    unused_texts = iter(texts)
    for literal, name, spec, _ in Formatter().parse(template):
        parts.append(literal)
        if name:
            value_in_template = _LITERALS.get(spec or "", spec)
            parts.append(Option(name, values.get(name, value_in_template)))
        elif name == "":
            text = next(unused_texts)
            parts.append(text if isinstance(text, Message | Option) else format(text, spec or ""))
    return Message(*parts)


def any_of(options: Iterable[Option]) -> Message:
    """Join options with "or"."""
    parts: list[str | Option] = []
    for option in options:
        if parts:
            parts.append(" or ")
        parts.append(option)
    return Message(*parts)


def message_of(problem: BaseException) -> Message:
    """Return what an error or a warning says, with its options if it names any."""
    said = problem.args[0] if problem.args else None
    return said if isinstance(said, Message) else Message(str(problem))


def plural(count: int, singular: str, plural: str | None = None) -> str:
    """Write a count with its noun. Unless `plural` is given, the noun takes an "s".

    >>> plural(1, "sample"), plural(2_500, "sample"), plural(3, "species", "species")
    ('1 sample', '2,500 samples', '3 species')
    """
    if count == 1:
        return f"1 {singular}"
    if plural is None:
        plural = f"{singular}s"
    return f"{count:,} {plural}"
