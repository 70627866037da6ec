"""Estimates as lines: against the order, or against effort."""

from __future__ import annotations

from typing import Any

import pandas as pd
from matplotlib.axes import Axes

from richness.plot import _rows, _style
from richness.plot._fonts import lettered

_MOST_PANELS = 6
_MOST_KEYS = 15


@lettered
def profile(result: _rows.Result, *, ax: Axes | None = None) -> Axes:
    """Draw a figure against the order, with its band. What was observed is dotted.

    Parameters
    ----------
    result
        What `hill`, `standardize`, `completeness`, `evenness` or `beta` gave, for several orders.
        Each measure of `beta` gets a panel.
    ax
        The axes to draw on, or to split into panels. By default those of a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The first panel.
    """
    frame, keys = _rows.flatten(
        result, ["order", "estimate", "lower", "upper"], "hill() or its like"
    )
    if frame["order"].nunique() < 2:
        raise ValueError("A profile needs several orders, such as order=np.linspace(0, 3, 13).")
    if frame.duplicated(keys).any() and "kind" in frame:
        raise ValueError("A profile is at one size or coverage. Use standardize(), not curve().")
    apart = _rows.varying(frame, [key for key in keys if key == "measure"])
    lines = _rows.varying(frame, [key for key in keys if key not in ("order", "measure")])
    parts = [part for _, part in _rows.split(frame, apart)]
    found = _style.panels(ax, [""] * len(parts), share_y=False)
    for panel, part in zip(found, parts, strict=True):
        entries = _draw(
            panel,
            list(_rows.split(part, lines)),
            "order",
            each_observed=True,
            is_alone=len(found) == 1,
        )
        panel.set(xlabel="Order", ylabel=_rows.quantity(part))
    _style.legend(_style.last_of_top_row(found), entries)
    return found[0]


@lettered
def accumulation(result: _rows.Result, *, ax: Axes | None = None) -> Axes:
    """Draw each estimator against effort, above the species seen. One that is level has settled.

    Parameters
    ----------
    result
        What ``.richness.accumulate`` gave. Each assemblage gets a panel, or with more than six,
        each method.
    ax
        The axes to draw on, or to split into panels. By default those of a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The first panel.
    """
    frame, keys = _rows.flatten(result, ["n", "observed", "estimate", "lower"], "accumulate()")
    lines = [key for key in keys if key == "method"]
    apart = _rows.varying(frame, [key for key in keys if key != "method"])
    frame = _rows.advised_first(frame)
    if is_crowded := _rows.numbered(frame, apart).max() >= _MOST_PANELS:
        lines, apart, frame = apart, lines, frame.drop(columns="observed")
    parts = list(_rows.split(frame, apart))
    found = _style.panels(ax, [name for name, _ in parts])
    for panel, (name, part) in zip(found, parts, strict=True):
        entries = _draw(
            panel,
            list(_rows.split(part, lines)),
            "n",
            each_observed=False,
            is_alone=len(found) == 1,
        )
        if is_crowded:
            panel.set_title(name, fontsize="medium")
        panel.set(xlabel=_rows.effort(part), ylabel=_rows.quantity(part))
        _style.scale_along(panel, part["n"])
    found[0].set_ylim(
        0,
        min((1.05 if is_crowded else 1.5) * frame["estimate"].max(), 1.05 * frame["upper"].max())
        if frame["estimate"].max() > 0
        else 1,
    )
    if entries:
        _style.legend(_style.last_of_top_row(found), entries)
    return found[0]


def _draw(
    ax: Axes,
    series: list[tuple[str, pd.DataFrame]],
    along: str,
    each_observed: bool,
    is_alone: bool,
) -> list[Any]:
    """Returns the legend's keys."""
    shades, entries = _style.colours(range(len(series))), []
    for i, ((name, part), shade) in enumerate(zip(series, shades, strict=True)):
        part = part.sort_values(along)
        x = part[along].to_numpy()
        ax.plot(
            x,
            part["estimate"].to_numpy(),
            color=shade,
            lw=1.8 if len(series) < 8 else 1.1,
            label=name,
        )
        if len(series) <= 4:
            ax.fill_between(
                x, part["lower"].to_numpy(), part["upper"].to_numpy(), color=shade, alpha=0.13, lw=0
            )
        if "observed" in part and (len(series) < 8 if each_observed else not i):
            ax.plot(
                x,
                part["observed"].to_numpy(),
                color=shade if each_observed else _style.GREY,
                ls=":",
            )
        entries += [_style.key(name or "Estimated", color=shade)] * (len(series) <= _MOST_KEYS)
    if is_alone and len(series) > _MOST_KEYS:
        ends = [tuple(part.sort_values(along)[[along, "estimate"]].iloc[-1]) for _, part in series]
        _style.name_ends(ax, [name for name, _ in series], ends, shades)
    return entries + [_style.key("Observed", ls=":")] * any(
        line.get_linestyle() == ":" for line in ax.lines
    )
