"""Observed and estimated values, with their intervals."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from richness._tables.chronology import is_time
from richness.plot import _rows, _style
from richness.plot._fonts import lettered

_INNER = ("method", "order", "measure")
MOST_ROWS = 40


@lettered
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
    """
    frame, keys = _rows.flatten(result, ["estimate", "lower", "upper"], "an estimator")
    frame = _rows.advised_first(frame if colour is None else _rows.with_colour(frame, keys, colour))
    if over is None:
        over = next((key for key in _rows.varying(frame, keys) if _is_time(frame[key])), False)
        over = False if _rows.are_pairs(frame, keys) else over
    elif over is not False and not (over in keys and _rows.is_scale(frame[over])):
        raise ValueError(f"over= must name a key of numbers or dates. The keys are {keys}.")
    inner = _rows.varying(frame, [key for key in keys if key in _INNER and key != over])
    outer = [key for key in keys if key not in _INNER]
    if over is False and not _rows.varying(frame, outer):
        outer, inner = inner or outer, []
    parts = list(_rows.split(frame, inner))
    count = _rows.numbered(frame, outer).max() + 1
    in_rows = over is False and count <= MOST_ROWS
    lines = count if in_rows else 0
    is_alike = inner == ["method"]
    found = _style.panels(ax, [name for name, _ in parts], share_y=in_rows or is_alike, lines=lines)
    for panel, (_, part) in zip(found, parts, strict=True):
        if over is not False:
            entries = _over(
                panel, part, [key for key in outer if key != over], over, len(parts) == 1
            )
        else:
            entries = _in_rows(panel, part, outer) if in_rows else _ranked(panel, part, outer)
    if len(found) > 1 and (in_rows or is_alike):
        _share(found, frame, in_rows, is_alike)
    if entries:
        _style.legend(_style.last_of_top_row(found), entries)
    return found[0]


def _is_time(values: pd.Series[Any]) -> bool:
    """Whether a key is a time that can be put on an axis."""
    return _rows.is_scale(values) and is_time(values)


def _top(frame: pd.DataFrame) -> float | None:
    """Where to end an axis, if the widest of the intervals would flatten all else."""
    top = 2.5 * frame["estimate"].max()
    return float(top) if frame["upper"].max() > top > 0 else None


def _share(found: list[Axes], frame: pd.DataFrame, in_rows: bool, is_alike: bool) -> None:
    for panel in found:
        if (place := panel.get_subplotspec()) and not place.is_first_col():
            panel.set_ylabel("")
            panel.tick_params(labelleft=False)
    if in_rows and is_alike:
        low, high = np.array([panel.get_xlim() for panel in found]).T
        for panel in found:
            panel.set_xlim(low.min(), _top(frame) or high.max())
    elif not in_rows:
        found[0].autoscale(axis="y")
        found[0].set_ylim(top=_top(frame))


def _dots(ax: Axes, frame: pd.DataFrame, upright: bool, size: float) -> list[Any]:
    """At the places `_at`. Returns the legend's keys."""
    series = [part for _, part in _rows.split(frame, ["_colour"] if "_colour" in frame else [])]
    shades, entries = _style.shades_of(series, [0])
    turn = slice(None, None, 1 if upright else -1)
    for part, shade in zip(series, shades, strict=True):
        at, lower, upper = (part[name].to_numpy() for name in ("_at", "lower", "upper"))
        bars = ax.vlines if upright else ax.hlines
        bars(at, lower, upper, color=shade, alpha=0.35 if upright else 1, lw=size / 4)
        if "observed" in part:
            ax.plot(
                *(at, part["observed"].to_numpy())[turn],
                "o",
                ms=size,
                mfc="white",
                mew=size / 6,
                color=_style.GREY,
            )
        ax.plot(*(at, part["estimate"].to_numpy())[turn], "o", ms=size, color=shade)
    return (entries or [_style.key("Estimated", color=shades[0], marker="o")]) + _observed_key(
        frame, ""
    )


def _called(frame: pd.DataFrame, keys: list[Any]) -> str:
    if _rows.are_pairs(frame, keys):
        return "Pair"
    return ", ".join(map(_rows.text, keys)) or "Assemblage"


def _in_rows(ax: Axes, frame: pd.DataFrame, keys: list[Any]) -> list[Any]:
    names = [name or "All" for name, _ in _rows.split(frame, keys)]
    entries = _dots(
        ax, frame.assign(_at=_rows.numbered(frame, keys)), False, 6 if len(names) < 25 else 4
    )
    ax.set_yticks(**_style.ticks(names))
    label = "" if set(keys) <= set(_INNER) else _called(frame, keys)
    ax.set(xlabel=_rows.quantity(frame), ylabel=label, ylim=(len(names) - 0.5, -0.5))
    if top := _top(frame):
        ax.set_xlim(0, top)
    ax.grid(axis="y", color="0.93")
    ax.set_axisbelow(True)
    return entries


def _ranked(ax: Axes, frame: pd.DataFrame, keys: list[Any]) -> list[Any]:
    entries = _dots(ax, frame.assign(_at=frame["estimate"].rank(method="first")), True, 2.5)
    ax.set(xlabel=f"{_called(frame, keys)}, from lowest to highest", ylabel=_rows.quantity(frame))
    if top := _top(frame):
        ax.set_ylim(0, top)
    return entries


def _over(ax: Axes, frame: pd.DataFrame, keys: list[Any], over: Any, is_alone: bool) -> list[Any]:
    frame = frame.assign(_at=_rows.positions(frame[over])).dropna(subset="_at")
    series = [
        (name, part.sort_values("_at"))
        for name, part in _rows.split(frame, _rows.varying(frame, keys))
    ]
    ends = [tuple(part[["_at", "estimate"]].ffill().iloc[-1]) for _, part in series]
    few = len(series) <= len(_style.PALETTE)
    is_named = not few and is_alone and "_colour" not in frame and len(series) <= 25
    heights = [end[1] for end in ends] if is_named else range(len(ends))
    shades, coloured = _style.shades_of([part for _, part in series], heights)
    entries = []
    for i, ((name, part), shade) in enumerate(zip(series, shades, strict=True)):
        x, lower, upper = (part[column].to_numpy() for column in ("_at", "lower", "upper"))
        style: dict[str, Any] = {
            "color": shade,
            "marker": _style.marker(i * few),
            "ms": 4 if few else 2,
        }
        ax.plot(x, part["estimate"].to_numpy(), label=name, lw=1.6 if few else 0.8, **style)
        if few:
            ax.fill_between(x, lower, upper, color=shade, alpha=0.15, lw=0)
            entries.append(_style.key(name or "Estimated", **style))
        else:
            ax.vlines(x, lower, upper, color=shade, alpha=0.1, lw=1)
        if few and "observed" in part:
            ax.plot(x, part["observed"].to_numpy(), mfc="white", ls=":", lw=1, **style)
    if is_named:
        _style.name_ends(ax, [name for name, _ in series], ends, shades)
    if top := _top(frame):
        ax.set_ylim(0, top)
    _style.scale_along(ax, frame["_at"])
    ax.set(xlabel=_rows.text(over), ylabel=_rows.quantity(frame))
    return (coloured or entries) + _observed_key(frame, ":") * few


def _observed_key(frame: pd.DataFrame, ls: str) -> list[Any]:
    return [_style.key("Observed", marker="o", mfc="white", ls=ls)] if "observed" in frame else []
