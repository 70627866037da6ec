"""Plot the species kept, lost and gained from one survey to the next."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from richness._counts.arrays import Array
from richness.plot import _rows, _style, _words
from richness.plot._estimates import MOST_ROWS, estimates
from richness.plot._fonts import add_fallback_fonts
from richness.plot._rows import POSITION

_COLOURS = {"kept": _style.GREY, "gained": _style.PALETTE[0], "lost": _style.PALETTE[1]}
_MOST_HORIZONTAL_LABELS = 6


def turnover(result: _rows.Result, *, ax: Axes | None = None) -> Axes:
    """Draw the species kept, gained and lost in each pair, with their intervals.

    The open dots are the raw lists' figures. Consecutive periods are joined by lines. With more
    than 40 pairs each measure gets a panel, as in `estimates`.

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
        return estimates(frame.set_index(keys), ax=ax)
    frame = _rows.with_position(frame, _rows.group_codes(frame, pair_keys))
    has_vertical_labels = n_pairs > _MOST_HORIZONTAL_LABELS
    names = [_name_of_pair(pair.rows, sides, group_keys) for pair in _rows.split(frame, pair_keys)]

    n_labels = 0
    if has_vertical_labels:  # Three characters take as much height as a line of text.
        n_labels = 20 + max(map(len, names)) // 3
        names = [name.replace("\n", ", ") for name in names]
    ax = _style.axes(ax, n_labels, width=min(max(7, 2 + 1.1 * n_pairs), 9))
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
    add_fallback_fonts(ax)
    return ax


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
