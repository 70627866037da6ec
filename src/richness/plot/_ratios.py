"""Ratios of diversity, with their intervals."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullLocator

from richness._analyses.base.glossary import DIVERSITIES
from richness.plot import _rows, _style
from richness.plot._fonts import lettered


@lettered
def ratios(result: _rows.Result, *, alpha: float = 0.05, ax: Axes | None = None) -> Axes:
    """Draw each ratio with its interval, on a logarithmic axis with a line at 1.

    Parameters
    ----------
    result
        What ``.richness.compare`` gave, or ``.richness.regress``, whose coefficients become ratios.
    alpha
        A dot is filled where the p-value, adjusted if the result has that, is below this.
    ax
        The axes to draw on. By default those of a new figure.

    Returns
    -------
    matplotlib.axes.Axes
    """
    frame, keys = _rows.flatten(result, ["lower", "upper", "p"], "compare() or regress()")
    is_model = "coefficient" in frame
    if is_model:
        frame = _as_ratios(frame)
    outer = [key for key in keys if key != "order"]
    sides = [key for key in ("b", "a") if key in outer and not is_model]
    rest = outer if is_model else _rows.varying(frame, [key for key in outer if key not in sides])
    frame = frame.assign(_row=_rows.numbered(frame, outer))
    names = [
        ": ".join(
            filter(
                None,
                [_rows.name_of(part, rest), " ÷ ".join(_rows.text(part[s].iloc[0]) for s in sides)],
            )
        )
        for _, part in frame.groupby("_row")
    ]
    series = list(_rows.split(frame, _rows.varying(frame, [key for key in keys if key == "order"])))
    ax = _style.axes(ax, len(frame))
    column, entries = "p" if is_model else "p_adjusted", []
    for i, ((name, part), shade) in enumerate(
        zip(series, _style.colours(range(len(series))), strict=True)
    ):
        y = part["_row"].to_numpy() + 0.6 * ((i + 0.5) / len(series) - 0.5)
        style: dict[str, Any] = {"color": shade, "marker": _style.marker(i), "ls": ""}
        style["ms"] = 6 if len(frame) < 25 else 4
        x, is_clear = part["ratio"].to_numpy(), (part[column] < alpha).to_numpy()
        ax.hlines(y, part["lower"].to_numpy(), part["upper"].to_numpy(), color=shade)
        ax.plot(x[is_clear], y[is_clear], **style)
        ax.plot(x[~is_clear], y[~is_clear], mfc="white", **style)
        entries += [_style.key(name, **style)] * bool(name)
    p = "p" if is_model else "Adjusted p"
    entries += [
        _style.key(f"{p} {sign} {alpha:g}", marker="o", ls="", mfc=fill)
        for sign, fill in (("<", _style.GREY), ("≥", "white"))
    ]
    _style.legend(ax, entries)
    ax.axvline(1, color=_style.GREY, lw=0.8, zorder=0)
    ax.set_yticks(**_style.ticks(names))
    ax.set(xscale="log", xlabel=_ratio_of(frame), ylim=(len(names) - 0.5, -0.5))
    low, high = ax.get_xlim()
    subs = (1, 2, 5) if high / low < 1_000 else (1,)
    ax.xaxis.set_major_locator(MaxNLocator(6) if high / low < 6 else LogLocator(subs=subs))
    ax.xaxis.set_minor_locator(NullLocator())
    ax.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    return ax


def _ratio_of(frame: pd.DataFrame) -> str:
    analysis = _rows.analysis_of(frame)
    if analysis is None or not analysis.orders_are_diversities:
        return "Ratio"
    return f"Ratio of {DIVERSITIES.get(_rows.only_label(frame, 'order'), 'diversity')}"


def _as_ratios(frame: pd.DataFrame) -> pd.DataFrame:
    frame = frame[frame["term"] != "Intercept"] if "term" in frame else frame
    if frame.empty:
        raise ValueError("The model has only an intercept, which is no ratio.")
    logs = {"ratio": "coefficient", "lower": "lower", "upper": "upper"}
    return frame.assign(**{name: np.exp(frame[log].clip(-50, 50)) for name, log in logs.items()})
