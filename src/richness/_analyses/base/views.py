"""Where the page offers an analysis, and the defaults in which it differs from Python."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from richness._analyses.base.record import Analysis
from richness._tables.community import Community
from richness.estimators._engine.options import Options
from richness.estimators._richness.estimates import summarize

QuestionName: TypeAlias = Literal["many", "richer", "shared", "enough", "errors"]


class Compared(NamedTuple):
    """What the page knows of the key that is compared, before the table is read."""

    is_time: bool = False
    n_labels: int = 0
    n_groups: float = 1
    """How many groups the other keys make, on average for a label."""

    def n_pairs(self, choice: object) -> float:
        if choice in ("consecutive", "first"):
            return self.n_groups * (self.n_labels - 1)
        return self.n_groups * self.n_labels * (self.n_labels - 1) / 2


class PageDefault(NamedTuple):
    choose: Callable[[Community, Compared], Any]
    """Gives the option's value, or None to keep Python's default."""
    reason: str
    gives_way_to: tuple[str, ...] = ()
    """The options that can't be used with this one. If the user set any, nothing is chosen."""


@dataclass(frozen=True, kw_only=True)
class View:
    """One choice under "Show", for one of the page's questions."""

    question: QuestionName
    label: str
    name: str = ""
    """Needed if the analysis has several views."""
    controls: tuple[str, ...] = ()
    """The options that are in sight."""
    more: tuple[str, ...] = ("level",)
    """The options behind "More"."""
    defaults: Mapping[str, PageDefault] = field(default_factory=dict)
    """They are chosen once the table is read, and so must not change what is read."""
    suits: Callable[[Compared], bool] | None = None
    """Whether it may be the view that a question opens on. The first that may is taken."""
    prompt: str = ""
    """What the page says until the options that have no default are given."""
    seconds: float | Callable[[Any, Community], float] = 0
    """Roughly how long one assemblage or pair takes, perhaps given the options and the table."""
    draws: Analysis | None = None
    """Another analysis with the same options, whose result is drawn instead."""
    draws_measure: str = ""
    """The one measure that is drawn."""


def fixed(value: object, reason: str) -> PageDefault:
    return PageDefault(lambda community, compared: value, reason)


def advised(*others: str) -> PageDefault:
    """Chao's lower bound for the table's kind of data, and then some other estimators."""

    def choose(community: Community, compared: Compared) -> list[str]:
        return ["chao1" if community.data == "abundance" else "chao2", *others]

    return PageDefault(choose, "A reader who has not chosen an estimator should get the advised.")


def _pairs(community: Community, compared: Compared) -> str:
    return "consecutive" if compared.is_time and compared.n_labels > 2 else "all"


PAIRS = PageDefault(_pairs, "All pairs of many years are too many to read.")


def _coverages(community: Community) -> pd.Series[float]:
    coverage = summarize(community.assemblages, Options()).coverage
    return pd.Series(coverage[community.present]).dropna()


def _coverage_above_tiny_samples(community: Community, compared: Compared) -> float | None:
    """The tenth percentile of the coverages, if the lowest is far below the rest."""
    coverages = _coverages(community)
    if coverages.empty or 1 - coverages.min() <= max(0.3, 5 * (1 - coverages.median())):
        return None
    return float(np.floor(coverages.quantile(0.1, "higher") * 100).clip(1, 99) / 100)


def _lowest_coverage(community: Community, compared: Compared) -> float | None:
    """Rounded down, with enough digits to show what is missing from 1."""
    raised = _coverage_above_tiny_samples(community, compared)
    coverages = _coverages(community)
    if raised is not None or coverages.empty:
        return raised
    scale = 10 ** int(np.clip(2 - np.log10(1 - coverages.min() + 1e-9), 3, 7))
    return float(np.floor(coverages.min() * scale).clip(1, scale - 1) / scale)


COVERAGE = PageDefault(
    _coverage_above_tiny_samples,
    "A few tiny samples would take all the others down to nothing.",
    gives_way_to=("n", "min_count"),
)
LOWEST_COVERAGE = PageDefault(
    _lowest_coverage,
    f"The question's other views compare at the lowest coverage too. {COVERAGE.reason}",
    COVERAGE.gives_way_to,
)
