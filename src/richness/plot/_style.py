"""Make axes, colours, ticks and legends that stay readable with 2 groups or 40."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Sequence
from math import ceil
from typing import Any, Literal
from weakref import WeakSet

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.dates import ConciseDateFormatter
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.text import Annotation, Text
from matplotlib.ticker import MaxNLocator

from richness.plot._fonts import add_fallback_fonts
from richness.plot._rows import COLOUR, Group
from richness.plot._words import text

PALETTE = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
"""Okabe and Ito's colours, which colour-blind readers can tell apart, less the faint yellow."""
GREY = "0.35"
MOST_LEGEND_ENTRIES = 15
_MARKERS = "os^DvPX"
_MOST_LABELS = 60
_MOST_PANELS = 24
_INCHES_PER_LABEL = 0.15
_INCHES_FOR_LABELS = 1.1
"""The usual size of a figure leaves this much room for the labels on one side."""

_unfinished: WeakSet[Any] = WeakSet()
"""The figures that are being drawn and that we made. The user's own are never resized."""


def axes(ax: Axes | None, n_labels: int = 0, width: float = 7) -> Axes:
    """The given axes, or new ones that are tall enough for `n_labels` lines of text."""
    if ax is not None:
        return ax
    from matplotlib import pyplot

    height = max(4.2, 1.2 + _height_of_labels(n_labels))
    _, new = pyplot.subplots(figsize=(width, height), layout="constrained")
    new.spines[["top", "right"]].set_visible(False)
    _unfinished.add(new.figure)
    return new


def finish(ax: Axes) -> None:
    """Find fonts for a plot's labels and, if its figure is our own, make room for long ones."""
    add_fallback_fonts(ax)
    figure = ax.figure
    if not isinstance(figure, Figure) or figure not in _unfinished:
        return
    _unfinished.discard(figure)
    legends = [legend for each in figure.axes if (legend := each.get_legend())]
    beside = [
        _largest_extent(ax.get_yticklabels(), "width"),
        _largest_extent([label for legend in legends for label in legend.get_texts()], "width"),
        _largest_extent([label for label in ax.texts if isinstance(label, Annotation)], "width"),
    ]
    below = _largest_extent(ax.get_xticklabels(), "height")
    width, height = figure.get_size_inches()
    figure.set_size_inches(
        width + sum(max(inches - _INCHES_FOR_LABELS, 0) for inches in beside),
        height + max(below - _INCHES_FOR_LABELS / 2, 0),
    )


def _largest_extent(labels: Iterable[Text], direction: Literal["width", "height"]) -> float:
    """In inches."""
    with warnings.catch_warnings():
        # A font that lacks a character has had our own warning already.
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        extents = [
            getattr(Text.get_window_extent(label), direction) / label.figure.dpi for label in labels
        ]
    return float(max(extents, default=0))


def panels(
    ax: Axes | None, titles: Sequence[str], share_y: bool = True, n_labels: int = 0
) -> list[Axes]:
    """A panel for each title, in a new figure or in the place of the given axes."""
    n_panels = len(titles)
    if n_panels == 1:
        return [axes(ax, n_labels)]
    if n_panels > _MOST_PANELS:
        raise ValueError(f"That would take {n_panels} panels. Select at most {_MOST_PANELS}.")
    first = axes(ax)
    figure, place = first.figure, first.get_subplotspec()
    if place is None:  # Axes that were placed by hand can't be split.
        return [first] * n_panels
    n_columns = _count_columns(n_panels)
    n_rows = ceil(n_panels / n_columns)
    if ax is None and isinstance(figure, Figure):
        row_height = max(3.2 if n_rows == 1 else 2.2, _height_of_labels(n_labels))
        figure.set_size_inches(2.6 + 2.7 * n_columns, 1 + row_height * n_rows)
    grid = place.subgridspec(n_rows, n_columns)
    first.set_subplotspec(grid[0])
    shared = first if share_y else None
    others = [figure.add_subplot(grid[i], sharey=shared) for i in range(1, n_panels)]
    for panel, title in zip([first, *others], titles, strict=True):
        panel.set_title(title, fontsize="medium" if len(title) < 32 else "small")
        panel.spines[["top", "right"]].set_visible(False)
    return [first, *others]


def _height_of_labels(n_labels: int) -> float:
    return _INCHES_PER_LABEL * min(n_labels, _MOST_LABELS)


def _count_columns(n_panels: int) -> int:
    if n_panels == 4:
        return 2
    if n_panels < 10:
        return min(n_panels, 3)
    return 4


def fits_palette(n_groups: int) -> bool:
    """Whether each group can have a distinct colour. More are drawn thinner, and without bands."""
    return n_groups <= len(PALETTE)


def colours(heights: Sequence[float]) -> list[Any]:
    """For a few groups, distinct colours. For many, a scale that follows their order in height."""
    if fits_palette(len(heights)):
        return list(PALETTE[: len(heights)])
    ranks = np.argsort(np.argsort(heights))
    return [tuple(rgba) for rgba in mpl.colormaps["viridis"](0.85 * ranks / ranks.max())]


def group_colours(
    groups: Sequence[Group], heights: Sequence[float]
) -> tuple[list[Any], list[Line2D]]:
    """A colour for each group and, if the user chose what to colour by, the legend's entries."""
    if not groups or COLOUR not in groups[0].rows:
        return colours(heights), []
    values = pd.Series([group.rows[COLOUR].iloc[0] for group in groups])
    codes, labels = pd.factorize(values, sort=values.dtype.kind in "iufM", use_na_sentinel=False)
    label_colours = colours(range(len(labels)))
    entries = [
        legend_entry(text(labels[i]), color=label_colours[i])
        for i in _evenly_spaced(len(labels), MOST_LEGEND_ENTRIES)
    ]
    return [label_colours[code] for code in codes], entries


def marker(number: int) -> str:
    return _MARKERS[number % len(_MARKERS)]


def offset(number: int, n_groups: int, width: float) -> float:
    """How far to shift one of several groups, so that they lie side by side within `width`."""
    return width * ((number + 0.5) / n_groups - 0.5)


def legend_entry(label: str, **style: Any) -> Line2D:
    return Line2D([], [], label=label, **{"color": GREY, **style})


def legend(all_panels: Sequence[Axes], entries: Sequence[Artist], above: bool = False) -> None:
    """Put the legend beside or above the top right panel, where it hides nothing."""
    if not entries:
        return
    place: dict[str, Any] = {"loc": "upper left", "bbox_to_anchor": (1.01, 1)}
    if above:
        place = {"loc": "lower left", "bbox_to_anchor": (0, 1), "ncols": 3}
    # matplotlib drops a label that starts with "_", so the real ones are set afterwards.
    placeholders = ["-"] * len(entries)
    box = _top_right(all_panels).legend(
        entries, placeholders, frameon=False, fontsize="small", **place
    )
    for label, entry in zip(box.get_texts(), entries, strict=True):
        label.set_text(entry.get_label())


def _top_right(all_panels: Sequence[Axes]) -> Axes:
    for panel in reversed(all_panels):
        place = panel.get_subplotspec()
        if place is None or place.is_first_row():
            return panel
    return all_panels[0]  # It is the user's, in a lower row of their own grid.


def label_line_ends(
    ax: Axes, groups: Sequence[Group], ends: Sequence[tuple[Any, Any]], line_colours: Sequence[Any]
) -> None:
    """Name many lines in the right margin, in the order of their `ends`, which are points."""
    heights = [y for _, y in ends]
    from_bottom = [i for i in np.argsort(heights) if np.isfinite(heights[i])]
    if len(from_bottom) > _MOST_LABELS:
        return
    for rank, i in enumerate(from_bottom):
        ax.annotate(
            groups[i].name,
            ends[i],
            (1.06, (rank + 0.5) / len(from_bottom)),
            textcoords="axes fraction",
            va="center",
            fontsize="x-small",
            zorder=0,
            arrowprops={
                "arrowstyle": "-",
                "color": line_colours[i],
                "alpha": 0.3,
                "lw": 0.6,
                "relpos": (0, 0.5),
            },
        )


def last_point(rows: pd.DataFrame, x: str, y: str) -> tuple[Any, Any]:
    return rows[x].iloc[-1], rows[y].iloc[-1]


def set_integer_x_ticks(ax: Axes) -> None:
    ax.xaxis.set_major_locator(MaxNLocator(5, integer=True, steps=[1, 2, 5, 10]))


def set_x_ticks_for(ax: Axes, values: pd.Series[Any]) -> None:
    """Choose ticks that suit a horizontal axis of whole numbers, such as years, or of dates."""
    if values.dtype.kind in "iu":
        set_integer_x_ticks(ax)
        ax.ticklabel_format(axis="x", useOffset=False)
    elif values.dtype.kind == "M":
        ax.xaxis.set_major_formatter(ConciseDateFormatter(ax.xaxis.get_major_locator()))  # type: ignore[no-untyped-call]


def ticks(labels: Sequence[str], most: int = _MOST_LABELS) -> dict[str, Any]:
    """The arguments of `set_xticks` or `set_yticks`, for as many labels as can be read."""
    shown = _evenly_spaced(len(labels), most)
    if len(labels) <= 15:
        size = "medium"
    elif len(shown) <= 26:
        size = "small"
    else:
        size = "x-small"
    return {"ticks": list(shown), "labels": [labels[i] for i in shown], "fontsize": size}


def _evenly_spaced(length: int, most: int) -> range:
    """At most `most` of the positions below `length`."""
    return range(0, length, ceil(length / most))
