"""Choose the picture that suits a result, from those that its analysis lists."""

from __future__ import annotations

from typing import Any, NamedTuple

import pandas as pd

from richness._analyses.base.record import Analysis, Answer

FORMATS = ("png", "svg", "pdf")
_MOST_ORDERS_APART = 4
"""More orders than this are drawn as a profile."""
_MOST_PAIRS_APART = 15
"""More pairs than this are drawn as a heat map."""
_OPTIONS: dict[str, dict[str, Any]] = {
    "estimates": {"colour": None},
    "curve": {"kind": "size", "colour": None},
}
"""The options of each plot that the front ends offer, with their defaults."""


class Picture(NamedTuple):
    result: pd.DataFrame
    function: str
    """Its name in `richness.plot`."""
    options: dict[str, Any]

    def figure(self) -> Any:
        from richness import plot

        return getattr(plot, self.function)(self.result, **self.options).figure


def options_of(analysis: Analysis) -> dict[str, Any]:
    """The options of an analysis's usual plot, with their defaults."""
    return _OPTIONS.get(analysis.plots[0], {}) if analysis.plots else {}


def choose(answer: Answer, options: dict[str, Any]) -> Picture:
    """The usual plot if any of its `options` are given. Otherwise the one for the result's size."""
    analysis, result = answer.analysis, answer.result
    if not analysis.plots:
        raise ValueError(f"{analysis.name} has no picture. Save its table instead.")
    if options:
        return Picture(result, analysis.plots[0], options)
    if "profile" in analysis.plots and result.index.unique("order").size > _MOST_ORDERS_APART:
        return Picture(result, "profile", {})
    if "pairs" in analysis.plots and _fills_a_heat_map(answer):
        value = {} if analysis.figure == "estimate" else {"value": analysis.figure}
        return Picture(result, "pairs", value)
    return Picture(result, analysis.plots[0], {})


def _fills_a_heat_map(answer: Answer) -> bool:
    """Whether there are many pairs, of one group, order and measure, that are not just a chain."""
    sides, index = list(answer.options.sides), answer.result.index
    others = [name for name in index.names if name not in (*sides, "method")]
    if not sides or any(index.unique(name).size > 1 for name in others):
        return False
    n_pairs = len(index.to_frame(index=False).drop_duplicates(sides))
    n_labels = len({*index.unique("a"), *index.unique("b")})
    return n_pairs > max(_MOST_PAIRS_APART, n_labels)
