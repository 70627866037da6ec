"""Plot a fitted regression, over the assemblages that it was fitted to."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.axes import Axes

from richness._counts.arrays import Array
from richness.plot import _rows, _style, _words
from richness.plot._rows import POSITION

_GOLDEN_SECTION = 0.618


def trend(
    result: _rows.Result,
    over: Hashable | None = None,
    *,
    order: float | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw each assemblage as a dot, and the fit as a line with its band.

    Along categories, or where the fit also rests on another gradient, it is drawn as bars.

    Parameters
    ----------
    result
        What ``.richness.fitted`` gave.
    over
        The key or covariate for the horizontal axis. By default the first of numbers or dates
        that the fit rests on, or else the first of any kind.
    order
        The order to draw. By default the first.
    ax
        The axes to draw on. By default those of a new figure.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import richness
    >>> from matplotlib import pyplot
    >>> records = richness.datasets.restoration()
    >>> fit = records.richness.fitted("habitat * year", by=["site", "year"], cluster="site")
    >>> ax = richness.plot.trend(fit)
    >>> ax.get_xlabel(), [label.get_text() for label in ax.get_legend().texts]
    ('year', ['reference', 'restored', 'Assemblage', 'Fitted'])
    >>> pyplot.close(ax.figure)
    """
    frame, keys = _rows.flatten(result, ["estimate", "fitted", "lower", "upper"], "fitted()")
    frame = _rows.of_order(frame, order).dropna(subset="fitted")
    covariates = _covariates(result, frame, keys)
    variables = _rows.varying(frame, list(dict.fromkeys([*covariates, *keys])))
    if over is not None and over not in variables:
        raise ValueError(f"over= must name a key or covariate that varies: one of {variables}.")
    predictors = _predictors(frame, variables, keep=[over, *covariates])
    if over is None:
        scales = [name for name in predictors if _rows.is_scale(frame[name])]
        over = (scales or predictors or variables)[0]
    line_keys = [name for name in predictors if name != over and not _is_gradient(frame[name])]
    is_scale = _rows.is_scale(frame[over])
    is_line = is_scale and _determine_fit(frame, [over, *line_keys])
    positions = _rows.as_scale(frame[over]) if is_scale else _rows.group_codes(frame, [over])
    frame = _rows.with_position(frame, positions)
    groups = _rows.split(frame, line_keys)
    colours = _style.colours([group.rows["fitted"].mean() for group in groups])
    are_few = _style.fits_palette(len(groups))

    ax = _style.axes(ax)
    entries = []
    for i, ((name, rows), colour) in enumerate(zip(groups, colours, strict=True)):
        rows = rows.sort_values(POSITION)
        x = rows[POSITION].to_numpy()
        if not is_scale:
            x = x + _style.offset(i, len(groups), width=0.7)
            rows = _rows.with_position(rows, x)
            x = x + _jitter_to_the_left(len(x), width=0.2 / len(groups))
        marker, size = (_style.marker(i), 4.0) if are_few else ("o", 2.5)
        ax.plot(x, rows["estimate"].to_numpy(), marker, color=colour, ms=size, alpha=0.6)
        _draw_fit(ax, rows, colour, is_line=is_line, is_bold=are_few)
        if name and are_few:
            entries.append(_style.legend_entry(name, color=colour, marker=marker))
    entries += [
        _style.legend_entry("Assemblage", marker="o", ls="", alpha=0.6),
        _style.legend_entry("Fitted"),
    ]
    _style.legend([ax], entries)
    if is_scale:
        _style.set_x_ticks_for(ax, frame[POSITION])
    else:
        ax.set_xticks(**_style.ticks([group.name for group in _rows.split(frame, [over])]))
    limit = 2 * frame["estimate"].max()
    if ax.get_ylim()[1] > limit:  # A very wide band would flatten the rest.
        ax.set_ylim(0, limit)
    ax.set(xlabel=_words.text(over), ylabel=_y_label(frame))
    _style.finish(ax)
    return ax


def _covariates(result: _rows.Result, frame: pd.DataFrame, keys: list[Any]) -> list[Any]:
    """The formula's variables that are no keys. `fitted` puts them before the estimate."""
    if isinstance(result, xr.Dataset):
        names: list[Any] = list(result.data_vars)
    else:
        names = [name for name in frame.columns if name not in keys]
    return names[: names.index("estimate")]


def _predictors(frame: pd.DataFrame, variables: list[Any], keep: list[Any]) -> list[Any]:
    """Drop the variables that the fit does not rest on, trying those with most values first."""
    predictors = list(variables)
    for name in sorted(variables, key=lambda name: frame[name].nunique(), reverse=True):
        others = [other for other in predictors if other != name]
        if name not in keep and _determine_fit(frame, others):
            predictors = others
    return predictors


def _determine_fit(frame: pd.DataFrame, variables: list[Any]) -> bool:
    """Whether assemblages that agree in these variables have the same fitted value."""
    fits = frame["fitted"].groupby(_rows.group_codes(frame, variables))
    return bool(np.allclose(fits.min(), fits.max(), rtol=1e-9))


def _is_gradient(values: pd.Series[Any]) -> bool:
    """Whether these are numbers or dates, with too many values for each to have a line."""
    return _rows.is_scale(values) and not _style.fits_palette(values.nunique())


def _jitter_to_the_left(n_dots: int, width: float) -> Array:
    """Shifts that spread dots evenly beside a bar, and are the same in every drawing."""
    spread = np.arange(n_dots) * _GOLDEN_SECTION % 1
    return width * (spread - 1.4)


def _draw_fit(ax: Axes, rows: pd.DataFrame, colour: Any, is_line: bool, is_bold: bool) -> None:
    fits = rows.drop_duplicates([POSITION] if is_line else [POSITION, "fitted"])
    x, fitted, lower, upper = _rows.arrays(fits, POSITION, "fitted", "lower", "upper")
    if is_line and len(x) > 1:
        ax.plot(x, fitted, color=colour, lw=1.8 if is_bold else 1)
        # Many bands would hide each other. Transparent ones still set the range of the axis.
        ax.fill_between(x, lower, upper, color=colour, alpha=0.15 if is_bold else 0, lw=0)
    else:
        ax.vlines(x, lower, upper, color=colour)
        ax.plot(x, fitted, "_", color=colour, ms=12, mew=2)


def _y_label(frame: pd.DataFrame) -> str:
    quantity = _words.quantity(frame)
    if "coverage" in frame and frame["coverage"].std() < 1e-9:
        return f"{quantity} at coverage {frame['coverage'].min():.3g}"
    return quantity
