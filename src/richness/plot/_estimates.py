"""Plot observed and estimated values, with their intervals."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from richness._tables.chronology import is_time
from richness.estimators._engine.notes import WIDEST_FACTOR
from richness.plot import _rows, _style, _words
from richness.plot._rows import COLOUR, POSITION

MOST_ROWS = 40
"""More assemblages than this are ranked along the horizontal axis, without their names."""
_MOST_LABELLED_ENDS = 25
_PANEL_KEYS = ("method", "order", "measure")


def estimates(
    result: _rows.Result,
    *,
    over: Hashable | None = None,
    colour: Any = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw each estimate as a dot with its interval, and what was observed as an open dot.

    With several assemblages, each method or order has a panel, and the advised methods come first.

    Parameters
    ----------
    result
        What an estimator, `estimate`, `hill`, `standardize` or their like gave.
    over
        A key of numbers or dates to put on the horizontal axis. By default one that holds dates,
        or is named like ``year``. Without one, or with False, each assemblage has a row. More
        than 40 are put in the order of their estimates instead.
    colour
        The key or column to colour by, or a dict or Series that labels the values of a key.
    ax
        The axes to draw on, or to split into panels. By default those of a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The first panel.

    Examples
    --------
    >>> import richness
    >>> from matplotlib import pyplot
    >>> records = richness.datasets.simulated_survey()
    >>> ax = richness.plot.estimates(records.richness.chao1(by=["site", "year"]))
    >>> ax.get_xlabel(), ax.get_ylabel()
    ('year', 'Species richness')
    >>> pyplot.close(ax.figure)
    """
    frame, keys = _rows.flatten(result, ["estimate", "lower", "upper"], "an estimator")
    frame = _rows.advised_first(_rows.with_colour(frame, keys, colour))
    # An interval without an upper limit runs off the axis. A bare dot would look certain.
    is_open = frame["lower"].notna() & frame["upper"].isna()
    far_off = WIDEST_FACTOR * frame["estimate"].max()
    frame = frame.assign(upper=frame["upper"].mask(is_open, far_off))
    if over is None:
        over = _time_key(frame, keys)
    elif over is not False and not (over in keys and _rows.is_scale(frame[over])):
        raise ValueError(f"over= must name a key of numbers or dates. The keys are {keys}.")

    panel_keys = _rows.varying(frame, [key for key in keys if key in _PANEL_KEYS and key != over])
    row_keys = [key for key in keys if key not in _PANEL_KEYS]
    if over is False and panel_keys and not _rows.varying(frame, row_keys):
        # With only one assemblage, each method or order gets a row instead of a panel.
        row_keys, panel_keys = panel_keys, []
    line_keys = [key for key in row_keys if key != over]
    parts = _rows.split_into_panels(frame, panel_keys, line_keys)
    n_rows = _rows.count_groups(frame, row_keys)
    is_in_rows = over is False and n_rows <= MOST_ROWS
    is_one_quantity = panel_keys == ["method"]
    shares_y = is_in_rows or is_one_quantity
    panels = _style.panels(
        ax, [part.name for part in parts], shares_y, n_labels=n_rows if is_in_rows else 0
    )

    for panel, part in zip(panels, parts, strict=True):
        if is_in_rows:
            entries = _draw_in_rows(panel, part.rows, row_keys)
        elif over is False:
            entries = _draw_ranked(panel, part.rows, row_keys)
        else:
            entries = _draw_lines(panel, part.rows, line_keys, over, is_only_panel=len(parts) == 1)
    if len(panels) > 1 and shares_y:
        _hide_repeated_y_labels(panels)
        if is_one_quantity:
            _set_common_limits(panels, frame, is_in_rows)
    _style.legend(panels, entries)
    _style.finish(panels[0])
    return panels[0]


def _time_key(frame: pd.DataFrame, keys: list[Any]) -> Hashable:
    """The first key that is a time and can be put on an axis, or False if there is none."""
    if _words.are_pairs(frame, keys):
        return False
    varying: list[Hashable] = _rows.varying(frame, keys)
    for key in varying:
        if _rows.is_scale(frame[key]) and is_time(frame[key]):
            return key
    return False


def _axis_limit(frame: pd.DataFrame) -> float | None:
    """Where to cut the axis if the widest interval would flatten all else, and otherwise None."""
    limit = 2.5 * frame["estimate"].max()
    return float(limit) if 0 < limit < frame["upper"].max() else None


def _hide_repeated_y_labels(panels: list[Axes]) -> None:
    for panel in panels:
        place = panel.get_subplotspec()
        if place is not None and not place.is_first_col():
            panel.set_ylabel("")
            panel.tick_params(labelleft=False)


def _set_common_limits(panels: list[Axes], frame: pd.DataFrame, is_in_rows: bool) -> None:
    """Give the axis of the estimates the same range in all panels."""
    limit = _axis_limit(frame)
    if not is_in_rows:  # The panels share that axis.
        panels[0].autoscale(axis="y")
        panels[0].set_ylim(top=limit)
        return
    left = min(panel.get_xlim()[0] for panel in panels)
    right = max(panel.get_xlim()[1] for panel in panels)
    for panel in panels:
        panel.set_xlim(left, right if limit is None else limit)


def _draw_in_rows(ax: Axes, frame: pd.DataFrame, keys: list[Any]) -> list[Line2D]:
    """Give each assemblage a named row. Returns the legend's entries."""
    names = [group.name or "All" for group in _rows.split(frame, keys)]
    frame = _rows.with_position(frame, _rows.group_codes(frame, keys))
    entries = _draw_dots(ax, frame, is_vertical=False, size=6 if len(names) < 25 else 4)
    ax.set_yticks(**_style.ticks(names))
    y_label = "" if set(keys) <= set(_PANEL_KEYS) else _name_of_keys(frame, keys)
    ax.set(xlabel=_words.quantity(frame), ylabel=y_label, ylim=(len(names) - 0.5, -0.5))
    if limit := _axis_limit(frame):
        ax.set_xlim(0, limit)
    ax.grid(axis="y", color="0.93")
    ax.set_axisbelow(True)
    return entries


def _draw_ranked(ax: Axes, frame: pd.DataFrame, keys: list[Any]) -> list[Line2D]:
    """Put the assemblages in the order of their estimates. Returns the legend's entries."""
    frame = _rows.with_position(frame, frame["estimate"].rank(method="first"))
    entries = _draw_dots(ax, frame, is_vertical=True, size=2.5)
    x_label = f"{_name_of_keys(frame, keys)}, from lowest to highest"
    ax.set(xlabel=x_label, ylabel=_words.quantity(frame))
    if limit := _axis_limit(frame):
        ax.set_ylim(0, limit)
    return entries


def _name_of_keys(frame: pd.DataFrame, keys: list[Any]) -> str:
    if _words.are_pairs(frame, keys):
        return "Pair"
    return ", ".join(map(_words.text, keys)) or "Assemblage"


def _draw_dots(ax: Axes, frame: pd.DataFrame, is_vertical: bool, size: float) -> list[Line2D]:
    """Draw each row's interval and dots at its `POSITION`. Returns the legend's entries."""

    def draw(rows: pd.DataFrame, column: str, **style: Any) -> None:
        x, y = (POSITION, column) if is_vertical else (column, POSITION)
        ax.plot(*_rows.arrays(rows, x, y), "o", ms=size, **style)

    groups = _rows.split(frame, [COLOUR] if COLOUR in frame else [])
    colours, entries = _style.group_colours(groups, range(len(groups)))
    for (_, rows), colour in zip(groups, colours, strict=True):
        positions, lower, upper = _rows.arrays(rows, POSITION, "lower", "upper")
        if is_vertical:
            ax.vlines(positions, lower, upper, color=colour, alpha=0.35, lw=size / 4)
        else:
            ax.hlines(positions, lower, upper, color=colour, alpha=1, lw=size / 4)
        if "observed" in rows:
            draw(rows, "observed", mfc="white", mew=size / 6, color=_style.GREY)
        draw(rows, "estimate", color=colour)
    if COLOUR not in frame:
        entries.append(_style.legend_entry("Estimated", color=colours[0], marker="o"))
    if "observed" in frame:
        entries.append(_style.legend_entry("Observed", marker="o", mfc="white", ls=""))
    return entries


def _draw_lines(
    ax: Axes, frame: pd.DataFrame, keys: list[Any], over: Any, is_only_panel: bool
) -> list[Line2D]:
    """Draw a line along `over` for each combination of `keys`. Returns the legend's entries."""
    frame = _rows.with_position(frame, _rows.as_scale(frame[over])).dropna(subset=POSITION)
    groups = [
        _rows.Group(name, rows.sort_values(POSITION))
        for name, rows in _rows.split(frame, _rows.varying(frame, keys))
    ]
    are_few = _style.fits_palette(len(groups))
    has_end_labels = (
        is_only_panel and COLOUR not in frame and not are_few and len(groups) <= _MOST_LABELLED_ENDS
    )
    ends = [
        _style.last_point(group.rows[[POSITION, "estimate"]].ffill(), POSITION, "estimate")
        for group in groups
    ]
    heights = [y for _, y in ends] if has_end_labels else range(len(groups))
    colours, entries = _style.group_colours(groups, heights)
    for i, ((name, rows), colour) in enumerate(zip(groups, colours, strict=True)):
        x, estimate, lower, upper = _rows.arrays(rows, POSITION, "estimate", "lower", "upper")
        if not are_few:
            ax.plot(x, estimate, label=name, lw=0.8, color=colour, marker="o", ms=2)
            ax.vlines(x, lower, upper, color=colour, alpha=0.1, lw=1)
            continue
        style: dict[str, Any] = {"color": colour, "marker": _style.marker(i), "ms": 4}
        ax.plot(x, estimate, label=name, lw=1.6, **style)
        ax.fill_between(x, lower, upper, color=colour, alpha=0.15, lw=0)
        if "observed" in rows:
            ax.plot(x, rows["observed"].to_numpy(), mfc="white", ls=":", lw=1, **style)
        if COLOUR not in frame:
            entries.append(_style.legend_entry(name or "Estimated", **style))
    if are_few and "observed" in frame:
        entries.append(_style.legend_entry("Observed", marker="o", mfc="white", ls=":"))
    if has_end_labels:
        _style.label_line_ends(ax, groups, ends, colours)
    if limit := _axis_limit(frame):
        ax.set_ylim(0, limit)
    _style.set_x_ticks_for(ax, frame[POSITION])
    ax.set(xlabel=_words.text(over), ylabel=_words.quantity(frame))
    return entries
