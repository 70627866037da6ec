"""Plot the species kept, lost and gained from one survey to the next."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from richness._counts.arrays import Array
from richness._tables.chronology import chronology, is_time
from richness.plot import _rows, _style, _words
from richness.plot._estimates import MOST_ROWS, estimates
from richness.plot._rows import POSITION

_COLOURS = {"kept": _style.GREY, "gained": _style.PALETTE[0], "lost": _style.PALETTE[1]}
_MOST_HORIZONTAL_LABELS = 6
_MOST_LABELS_OF_TWO_LINES = 15
_CHARACTERS_ACROSS = 70
"""About so many characters fit side by side below the axes."""


def turnover(result: _rows.Result, *, ax: Axes | None = None) -> Axes:
    """Draw the species kept, gained and lost in each pair, with their intervals.

    The open dots are the raw lists' figures. Consecutive periods are joined by lines. With more
    than 40 pairs each measure gets a panel, as in `estimates`, with any times along its axis.

    Parameters
    ----------
    result
        What ``.shared.turnover`` gave.
    ax
        The axes to draw on. By default those of a new figure.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import richness
    >>> from matplotlib import pyplot
    >>> forest = richness.datasets.simulated_survey().query("site == 'forest'")
    >>> ax = richness.plot.turnover(forest.shared.turnover(between="year", pairs="consecutive"))
    >>> [label.get_text() for label in ax.get_xticklabels()]
    ['2021 → 2022', '2022 → 2023']
    >>> pyplot.close(ax.figure)
    """
    needed = ["measure", "observed", "estimate", "lower", "upper"]
    frame, keys = _rows.flatten(result, needed, ".shared.turnover()")
    frame = frame[frame["measure"].isin(list(_COLOURS))]
    if frame.empty:
        raise ValueError("The result has none of the measures kept, lost and gained.")
    sides = [key for key in ("a", "b") if key in keys]
    group_keys = _rows.varying(frame, [key for key in keys if key not in ("a", "b", "measure")])
    pair_keys = [*group_keys, *sides]
    n_pairs = _rows.count_groups(frame, pair_keys)
    if n_pairs > MOST_ROWS:
        return _in_panels(frame, keys, group_keys, ax)
    frame = _rows.with_position(frame, _rows.group_codes(frame, pair_keys))
    names = [_name_of_pair(pair.rows, sides, group_keys) for pair in _rows.split(frame, pair_keys)]
    names, has_vertical_labels = _fitting(names)
    ax = _style.axes(ax, width=min(max(7, 2 + 1.1 * n_pairs), 9))
    size = 6 if n_pairs < 25 else 3
    entries = []
    for i, (measure, colour) in enumerate(_COLOURS.items()):
        rows = frame[frame["measure"] == measure]
        if rows.empty:
            continue
        observed, estimate = _rows.arrays(rows, "observed", "estimate")
        lower, upper = _rows.arrays(rows, "lower", "upper")
        x = rows[POSITION].to_numpy() + 0.12 * (i - 1)
        style: dict[str, Any] = {"color": colour, "marker": _style.marker(i), "ms": size}
        ax.vlines(x, lower, upper, color=colour, alpha=0.6)
        ax.plot(x, observed, mfc="white", ls="", **style)
        breaks = _line_breaks(rows, sides, group_keys)
        x, estimate = np.insert(x, breaks, np.nan), np.insert(estimate, breaks, np.nan)
        ax.plot(x, estimate, label=measure.capitalize(), lw=1.2, **style)
        entries.append(_style.legend_entry(measure.capitalize(), **style))
    entries.append(_style.legend_entry("Raw lists", marker="o", mfc="white", ls=""))
    _style.legend([ax], entries)
    ax.set_xticks(**_style.ticks(names))
    ax.tick_params(axis="x", labelrotation=90 if has_vertical_labels else 0)
    ax.yaxis.set_major_locator(MaxNLocator("auto", integer=True))
    ax.axhline(0, color="0.85", lw=0.8, zorder=0)
    y_label = _words.UNKNOWN_QUANTITY if _words.analysis_of(frame) is None else "Species"
    ax.set(ylabel=y_label, xlim=(-0.5, n_pairs - 0.5))
    _style.finish(ax)
    return ax


def _in_panels(
    frame: pd.DataFrame, keys: list[Any], group_keys: list[Any], ax: Axes | None
) -> Axes:
    """A panel for each measure. Pairs of times are drawn along the later one, and others ranked."""
    if "b" not in keys or not (_rows.is_scale(frame["b"]) or is_time(frame["b"])):
        return estimates(frame.set_index(keys), ax=ax)
    if not frame.duplicated([*group_keys, "b", "measure"]).any():
        # Each pair is known by its second survey. Otherwise each first one has its own line.
        frame, keys = frame.drop(columns="a", errors="ignore"), [key for key in keys if key != "a"]
    names = None
    if not _rows.is_scale(frame["b"]):
        labels = pd.Index(frame["b"].unique())
        ranks = chronology(labels).ranks
        names = labels if ranks is None else labels[np.argsort(ranks)]
        frame = frame.assign(b=names.get_indexer(pd.Index(frame["b"])))
    siblings = set() if ax is None else set(ax.figure.axes) - {ax}
    first = estimates(frame.set_index(keys), over="b", ax=ax)
    for panel in set(first.figure.axes) - siblings:
        panel.set_xlabel("Second survey of each pair")
        if names is not None:
            panel.set_xticks(**_style.ticks([*map(_words.text, names)], most=8), rotation=90)
    return first


def _fitting(names: list[str]) -> tuple[list[str], bool]:
    """The pairs' names, broken into lines so that they don't overlap, and whether to turn them."""
    broken = [name.replace(" → ", " →\n") for name in names]
    if len(names) <= _MOST_HORIZONTAL_LABELS:
        for candidates in (names, broken):
            longest = max(len(line) for name in candidates for line in name.splitlines() or [""])
            if longest * len(names) <= _CHARACTERS_ACROSS:
                return candidates, False
    in_one_line = [name.replace("\n", ", ") for name in names]
    if len(names) > _MOST_LABELS_OF_TWO_LINES or max(map(len, in_one_line)) <= 25:
        return in_one_line, True
    return [name.replace(" → ", " →\n") for name in in_one_line], True


def _name_of_pair(rows: pd.DataFrame, sides: list[str], group_keys: list[Any]) -> str:
    """Such as "2021 → 2022", with the name of its group on a second line."""
    pair = " → ".join(_words.text(rows[side].iloc[0]) for side in sides)
    group = _words.name_of(rows, group_keys)
    return "\n".join(line for line in (pair, group) if line)


def _line_breaks(rows: pd.DataFrame, sides: list[str], group_keys: list[Any]) -> Array:
    """The positions of the pairs that don't start where the pair before them has ended."""
    if len(sides) < 2:
        return np.arange(1, len(rows))
    is_same_group = np.diff(_rows.group_codes(rows, group_keys)) == 0
    a, b = _rows.arrays(rows, "a", "b")
    follows_on = is_same_group & (a[1:] == b[:-1])
    return np.flatnonzero(~follows_on) + 1
