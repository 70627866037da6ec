"""Find the label that a user means by a typed name, whatever its case."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator
from typing import Any


class Matcher:
    """An exact match wins. Otherwise the case is ignored, if that leaves only one label."""

    def __init__(self, labels: Iterable[Hashable]) -> None:
        self._exact: dict[str, Hashable] = {}
        self._caseless: dict[str, set[Hashable]] = defaultdict(set)
        for label in labels:
            for text in _spellings(label):
                self._exact.setdefault(text, label)
                self._caseless[text.casefold()].add(self._exact[text])

    def __contains__(self, label: object) -> bool:
        return str(label) in self._exact

    def __iter__(self) -> Iterator[Hashable]:
        return iter(dict.fromkeys(self._exact.values()))

    def __call__(self, text: str) -> Any:
        """The matching label, or the text itself if there is none."""
        if text in self._exact:
            return self._exact[text]
        candidates = list(self._caseless.get(text.casefold(), ()))
        return candidates[0] if len(candidates) == 1 else text

    def several(self, texts: Iterable[str]) -> list[Any]:
        """Match each text. One that is no label as a whole is split at its commas."""
        labels = []
        for text in texts:
            if self(text) in self:
                labels.append(self(text))
            else:
                labels += [self(part.strip()) for part in text.split(",")]
        return labels


def _spellings(label: Hashable) -> list[str]:
    """The ways to type a label. The number 2020.0 may be typed as 2020."""
    if isinstance(label, float):
        return [str(label), str(label).removesuffix(".0")]
    return [str(label)]
