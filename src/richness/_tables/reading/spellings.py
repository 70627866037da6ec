"""Warn of labels that differ only in case, in spacing or in the width of their characters."""

from __future__ import annotations

import re
import unicodedata
from collections import defaultdict
from collections.abc import Hashable, Sequence
from typing import Any

import pandas as pd

from richness._base.problems import first_few, show, warn
from richness._tables.cells import holds_text
from richness._tables.reading import names

_SPACING = re.compile(r"(?<!\d)[^\S\n]+|[^\S\n]+(?!\d)")
"""A space between two numbers stays: "1 12" is not "11 2"."""


def _group_variants(labels: Sequence[Hashable]) -> list[list[str]]:
    """The groups of labels that are spellings of one. All are folded at once, a line each."""
    if names.are_serial(labels):
        return []
    texts = [label for label in labels if isinstance(label, str)]
    folded = "\n".join(text.replace("\n", " ") for text in texts)
    folded = unicodedata.normalize("NFKC", folded).casefold().replace("_", " ")
    # A quick test first: labels that differ even without any spaces are not variants.
    without_spaces = "".join(folded.replace("\n", "\0").split()).split("\0")
    if len(set(without_spaces)) >= len(set(texts)):
        return []
    key_of = dict(zip(texts, _SPACING.sub("", folded).split("\n"), strict=True))
    groups = defaultdict(list)
    for text, key in key_of.items():
        groups[key].append(text)
    return [variants for key, variants in groups.items() if key and len(variants) > 1]


def _describe_variants(labels: Sequence[Hashable]) -> str:
    """The first few groups of variants, or empty text if there are none."""
    groups = _group_variants(labels)
    return first_few((" and ".join(map(show, group)) for group in groups), len(groups), "; ")


def check_species(labels: Sequence[Hashable]) -> None:
    """Warn of variants among the species' names."""
    if cases := _describe_variants(labels):
        warn(
            f"Some names differ only in case or spacing: {cases}. Each counts as a species of "
            "its own, which makes false singletons. Correct them if they are one."
        )


def check_places(labels: pd.Index[Any]) -> None:
    """Warn of variants among the distinct labels of samples, sites and other keys."""
    levels = labels.levels if isinstance(labels, pd.MultiIndex) else [labels]
    for level in levels:
        if holds_text(level.dtype) and (cases := _describe_variants(level.tolist())):
            where = "" if level.name is None else f" in {show(level.name)}"
            warn(
                f"Some labels{where} differ only in case or spacing: {cases}. Each counts as a "
                "sample or group of its own. Correct them if they are one."
            )
