"""Accumulation curves."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, Literal

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from richness.plot import _rows, _style
from richness.plot._fonts import lettered

_COLUMNS = {
    "size": ("n", "estimate"),
    "coverage": ("coverage", "estimate"),
    "completeness": ("n", "coverage"),
}
_MOST_NAMED = 40


@lettered
def curve(
    result: _rows.Result,
    kind: Literal["size", "coverage", "completeness"] = "size",
    *,
    order: float | None = None,
    bands: bool | None = None,
    colour: Any = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw rarefaction solid, extrapolation dashed, and a dot at each observed sample.

    Parameters
    ----------
    result
        What ``.richness.curve()`` gave.
    kind
        ``"size"``: diversity by sample size. ``"coverage"``: diversity by coverage.
        ``"completeness"``: coverage by sample size.
    order
        The one order to draw. By default all: a panel for each, if there are several groups.
    bands
        Whether to shade the intervals. By default, for up to seven groups.
    colour
        The key or column to colour by, or a dict or Series that labels the values of a key.
    ax
        The axes to draw on, or to split into panels. By default those of a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The first panel.
    """
    if kind not in _COLUMNS:
        raise ValueError(f'kind must be "size", "coverage" or "completeness", not {kind!r}.')
    x, y = _COLUMNS[kind]
    frame, keys = _rows.flatten(result, ["n", "estimate", "coverage", "kind"], "curve()")
    frame = _rows.of_order(frame, order, kind == "completeness")
    frame = frame if colour is None else _rows.with_colour(frame, keys, colour)
    groups = _rows.varying(frame, [key for key in keys if key != "order"])
    orders = _rows.varying(frame, ["order"] if "order" in frame else [])
    parts = list(_rows.split(frame, orders if groups else []))
    count = len(frame.drop_duplicates(groups)) if groups else 1
    is_named = len(_style.PALETTE) < count <= _MOST_NAMED and colour is None and len(parts) == 1
    found = _style.panels(ax, [name for name, _ in parts], share_y=False, lines=count * is_named)
    first = [part for _, part in _rows.split(parts[0][1], groups or orders)]
    shades, coloured = _style.shades_of(first, [part[y].max() for part in first])
    words = {"n": _rows.effort(frame), "coverage": "Sample coverage"}
    few = len(first) <= len(_style.PALETTE)
    for panel, (_, part) in zip(found, parts, strict=True):
        series = list(_rows.split(part, groups or orders))
        for (name, rows), shade in zip(series, shades, strict=False):
            for line in _lines(rows):
                _draw(panel, line, x, y, name, shade, few)
                if (few if bands is None else bands) and y == "estimate" and "lower" in frame:
                    at, lower, upper = line[[x, "lower", "upper"]].dropna().to_numpy(float).T
                    panel.fill_between(at, lower, upper, color=shade, alpha=0.15, lw=0)
        if is_named:
            ends = [
                tuple(rows.sort_values([y, "n"], na_position="first")[[x, y]].iloc[-1])
                for _, rows in series
            ]
            _style.name_ends(panel, [name for name, _ in series], ends, shades)
        label = words.get(y, _rows.quantity(frame)) if panel is found[0] else ""
        panel.set(xlabel=words[x], ylabel=label, ylim=(0, None))
        if x == "n":
            panel.xaxis.set_major_locator(MaxNLocator(5, integer=True, steps=[1, 2, 5, 10]))
        elif 0 < (deficit := 1 - frame.loc[frame["kind"] == "observed", x].min()) < 0.1:
            panel.set_xlim(
                1 - 8 * deficit, 1 + deficit / 4
            )  # Well-covered samples differ only near 1.

    named = zip(series, shades, strict=False) if few else ()
    entries = coloured or [_style.key(name, color=shade) for (name, _), shade in named if name]
    entries += [
        _style.key("Rarefied"),
        _style.key("Observed", marker="o", ls=""),
        _style.key("Extrapolated", ls="--"),
    ]
    _style.legend(_style.last_of_top_row(found), entries, inside=is_named)
    return found[0]


def _lines(rows: pd.DataFrame) -> Iterator[pd.DataFrame]:
    """One for each of the assemblages that share a label, through its survey's own size."""
    starts = rows["n"].eq(rows["n"].iloc[0]) & rows["n"].diff().ne(0)
    for _, line in rows.groupby(starts.cumsum()):
        if "n_observed" in line and line["n"].min() < line["n_observed"].iloc[0] < line["n"].max():
            own = {
                name: line[f"{name}_observed"].iloc[:1] for name in ("n", "estimate", "coverage")
            }
            line = pd.concat([line, pd.DataFrame(own).assign(kind="observed")]).drop_duplicates("n")
        yield line.sort_values("n")


def _draw(ax: Axes, line: pd.DataFrame, x: str, y: str, name: str, shade: Any, bold: bool) -> None:
    within = int(np.sum(line["kind"] != "extrapolated"))
    style: dict[str, Any] = {"color": shade, "lw": 1.8 if bold else 1.1}
    ax.plot(line[x].iloc[:within].to_numpy(), line[y].iloc[:within].to_numpy(), label=name, **style)
    beyond = line.iloc[max(within - 1, 0) :]
    if within < len(line):
        ax.plot(beyond[x].to_numpy(), beyond[y].to_numpy(), ls="--", **style)
    dots = line[(line["kind"] == "observed") | (len(line) == 1)]
    ax.plot(
        dots[x].to_numpy(), dots[y].to_numpy(), "o", ms=6 if bold else 3.5, color=shade, zorder=3
    )
