"""Plot ratios of diversity, with their intervals."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import FixedLocator, FuncFormatter, LogLocator, MaxNLocator, NullLocator

from richness.plot import _rows, _style, _words
from richness.plot._rows import POSITION

_INTERCEPT = "Intercept"
_MOST_POWERS = 6
"""The most ticks on an axis that has only powers of ten."""
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def ratios(result: _rows.Result, *, alpha: float = 0.05, ax: Axes | None = None) -> Axes:
    """Draw each ratio with its interval, on a logarithmic axis with a line at 1.

    Parameters
    ----------
    result
        What ``.richness.compare`` or ``.richness.contrasts`` gave, or ``.richness.regress``, whose
        coefficients become ratios.
    alpha
        A dot is filled where the p-value, adjusted if the result has that, is below this.
    ax
        The axes to draw on. By default those of a new figure.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import richness
    >>> from matplotlib import pyplot
    >>> records = richness.datasets.simulated_survey().query("year == 2023")
    >>> ax = richness.plot.ratios(records.richness(sample="plot").compare(between="site"))
    >>> ax.get_xlabel(), ax.get_yticklabels()[0].get_text()
    ('Ratio of species richness', 'marsh ÷ forest')
    >>> pyplot.close(ax.figure)
    """
    frame, keys = _rows.flatten(result, ["lower", "upper", "p"], "compare() or regress()")
    row_keys = [key for key in keys if key != "order"]
    if _column_to_draw(frame) == "coefficient":
        frame = _coefficients_as_ratios(frame)
        names = [row.name for row in _rows.split(frame, row_keys)]
    else:
        names = _names_of_pairs(frame, row_keys)
    is_adjusted = "p_adjusted" in frame and not frame["p_adjusted"].equals(frame["p"])
    p_column, p_name = ("p_adjusted", "Adjusted p") if is_adjusted else ("p", "p")
    frame = _rows.with_position(frame, _rows.group_codes(frame, row_keys))
    orders = _rows.split(frame, _rows.varying(frame, ["order"]) if "order" in keys else [])
    colours = _style.colours(range(len(orders)))
    size = 6 if len(frame) < 25 else 4

    ax = _style.axes(ax, n_labels=len(frame))
    entries = []
    for i, ((name, rows), colour) in enumerate(zip(orders, colours, strict=True)):
        ratio, lower, upper = _rows.arrays(rows, "ratio", "lower", "upper")
        y = rows[POSITION].to_numpy() + _style.offset(i, len(orders), width=0.6)
        is_significant = (rows[p_column] < alpha).to_numpy()
        style: dict[str, Any] = {"color": colour, "marker": _style.marker(i), "ls": "", "ms": size}
        ax.hlines(y, lower, upper, color=colour)
        for open_ended in y[np.isnan(upper) & np.isfinite(ratio)]:  # A bare dot would look certain.
            ax.axhline(open_ended, color=colour, ls=":", lw=1)
        ax.plot(ratio[is_significant], y[is_significant], **style)
        ax.plot(ratio[~is_significant], y[~is_significant], mfc="white", **style)
        if name:
            entries.append(_style.legend_entry(name, **style))
    entries += [
        _style.legend_entry(f"{p_name} < {alpha:g}", marker="o", ls="", mfc=_style.GREY),
        _style.legend_entry(f"{p_name} ≥ {alpha:g}", marker="o", ls="", mfc="white"),
    ]
    _style.legend([ax], entries)
    ax.axvline(1, color=_style.GREY, lw=0.8, zorder=0)
    ax.set_yticks(**_style.ticks(names))
    ax.set(xscale="log", xlabel=_words.ratio_quantity(frame), ylim=(len(names) - 0.5, -0.5))
    _set_logarithmic_ticks(ax)
    _style.finish(ax)
    return ax


def _column_to_draw(frame: pd.DataFrame) -> str:
    """The analysis's main column. Of a table without `attrs`, whichever of the two it has."""
    analysis = _words.analysis_of(frame)
    if analysis is not None:
        return analysis.figure
    return "ratio" if "ratio" in frame else "coefficient"


def _coefficients_as_ratios(frame: pd.DataFrame) -> pd.DataFrame:
    if "term" in frame:
        frame = frame[frame["term"] != _INTERCEPT]
    if frame.empty:
        raise ValueError("The model has only an intercept, which is no ratio.")
    logs = frame[["coefficient", "lower", "upper"]].clip(-50, 50)  # More can't be drawn.
    return frame.assign(
        ratio=np.exp(logs["coefficient"]), lower=np.exp(logs["lower"]), upper=np.exp(logs["upper"])
    )


def _names_of_pairs(frame: pd.DataFrame, keys: list[Any]) -> list[str]:
    """A name such as "2021: marsh ÷ forest" for each combination of the keys."""
    sides = [key for key in ("b", "a") if key in keys]
    group_keys = _rows.varying(frame, [key for key in keys if key not in sides])
    names = []
    for _, rows in _rows.split(frame, keys):
        group = _words.name_of(rows, group_keys)
        pair = " ÷ ".join(_words.text(rows[side].iloc[0]) for side in sides)
        names.append(": ".join(part for part in (group, pair) if part))
    return names


def _set_logarithmic_ticks(ax: Axes) -> None:
    low, high = ax.get_xlim()
    decades = np.log10(high) - np.log10(low)
    if decades < np.log10(6):
        ax.xaxis.set_major_locator(MaxNLocator(6))
    elif decades < 3:
        ax.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    else:
        first, last = int(np.ceil(np.log10(low))), int(np.floor(np.log10(high)))
        step = (last - first) // _MOST_POWERS + 1
        powers = [10.0**power for power in range(first, last + 1) if power % step == 0]
        ax.xaxis.set_major_locator(FixedLocator(powers))
    ax.xaxis.set_minor_locator(NullLocator())
    ax.xaxis.set_major_formatter(FuncFormatter(lambda value, _: _tick_label(value)))


def _tick_label(ratio: float) -> str:
    if ratio <= 0 or 0.001 <= ratio <= 10_000:
        return f"{ratio:g}"
    digits, exponent = f"{ratio:e}".split("e")
    power = f"10{str(int(exponent)).translate(_SUPERSCRIPTS)}"
    return power if float(digits) == 1 else f"{float(digits):g}×{power}"
