"""Plot estimates as lines: against the order, or against effort."""

from __future__ import annotations

from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from richness.plot import _rows, _style, _words

_MOST_ASSEMBLAGE_PANELS = 6
_MOST_BANDS = 4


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

    Examples
    --------
    >>> import richness
    >>> from matplotlib import pyplot
    >>> records = richness.datasets.simulated_survey()
    >>> ax = richness.plot.profile(records.richness.hill(by="site", order=[0, 0.5, 1, 2, 3]))
    >>> ax.get_xlabel(), ax.get_ylabel()
    ('Order', 'Effective number of species')
    >>> pyplot.close(ax.figure)
    """
    needed = ["order", "estimate", "lower", "upper"]
    frame, keys = _rows.flatten(result, needed, "hill() or its like")
    if frame["order"].nunique() < 2:
        raise ValueError("A profile needs several orders, such as order=np.linspace(0, 3, 13).")
    if _has_several_sizes(frame, keys):
        raise ValueError("A profile is at one size or coverage. Use standardize(), not curve().")
    panel_keys = _rows.varying(frame, ["measure"]) if "measure" in keys else []
    line_keys = _rows.varying(frame, [key for key in keys if key not in ("order", "measure")])
    parts = _rows.split_into_panels(frame, panel_keys, line_keys)
    titles = [""] * len(parts)  # The vertical axis names each measure.
    panels = _style.panels(ax, titles, share_y=False)
    for panel, part in zip(panels, parts, strict=True):
        entries = _draw_lines(
            panel, part.rows, line_keys, "order", share_observed=False, n_panels=len(panels)
        )
        panel.set(xlabel="Order", ylabel=_words.quantity(part.rows))
    _style.legend(panels, entries)
    _style.finish(panels[0])
    return panels[0]


def _has_several_sizes(frame: pd.DataFrame, keys: list[Any]) -> bool:
    """Whether rows repeat because they are for several sizes, and not because labels repeat."""
    if not frame.duplicated(keys).any():
        return False
    analysis = _words.analysis_of(frame)
    if analysis is None:
        return "n" in frame
    return "n" in analysis.levels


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

    Examples
    --------
    >>> import richness
    >>> from matplotlib import pyplot
    >>> forest = richness.datasets.simulated_survey().query("site == 'forest' and year == 2023")
    >>> result = forest.richness(sample="plot").accumulate(["chao2", "jackknife1"], n_boot=20)
    >>> ax = richness.plot.accumulation(result)
    >>> ax.get_xlabel(), ax.get_ylabel()
    ('Samples', 'Species richness')
    >>> pyplot.close(ax.figure)
    """
    frame, keys = _rows.flatten(result, ["n", "observed", "estimate", "lower"], "accumulate()")
    method_keys = ["method"] if "method" in keys else []
    assemblage_keys = _rows.varying(frame, [key for key in keys if key != "method"])
    frame = _rows.advised_first(frame)
    has_many_assemblages = _rows.count_groups(frame, assemblage_keys) > _MOST_ASSEMBLAGE_PANELS
    if has_many_assemblages:
        panel_keys, line_keys = method_keys, assemblage_keys
        frame = frame.drop(columns="observed")
    else:
        panel_keys, line_keys = assemblage_keys, method_keys
    parts = _rows.split_into_panels(frame, panel_keys, line_keys)
    panels = _style.panels(ax, [part.name for part in parts])
    for panel, part in zip(panels, parts, strict=True):
        entries = _draw_lines(
            panel, part.rows, line_keys, "n", share_observed=True, n_panels=len(panels)
        )
        if has_many_assemblages:  # Even a single panel must then name its method.
            panel.set_title(part.name, fontsize="medium")
        panel.set(xlabel=_words.effort(part.rows), ylabel=_words.quantity(part.rows))
        _style.set_x_ticks_for(panel, part.rows["n"])
    highest = frame["estimate"].max()
    if highest > 0:
        headroom = 1.05 if has_many_assemblages else 1.5
        panels[0].set_ylim(0, min(headroom * highest, 1.05 * frame["upper"].max()))
    else:
        panels[0].set_ylim(0, 1)
    _style.legend(panels, entries)
    _style.finish(panels[0])
    return panels[0]


def _draw_lines(
    ax: Axes, frame: pd.DataFrame, keys: list[Any], x: str, share_observed: bool, n_panels: int
) -> list[Line2D]:
    """Draw a line along `x` for each combination of `keys`. Returns the legend's entries.

    With `share_observed`, all lines have the same observed values, which are drawn only once.
    """
    groups = [_rows.Group(name, rows.sort_values(x)) for name, rows in _rows.split(frame, keys)]
    colours = _style.colours(range(len(groups)))
    are_few = _style.fits_palette(len(groups))
    has_observed = "observed" in frame and (share_observed or are_few)
    fit_legend = len(groups) <= _style.MOST_LEGEND_ENTRIES
    entries = []
    for i, ((name, rows), colour) in enumerate(zip(groups, colours, strict=True)):
        width = 1.8 if are_few else 1.1
        ax.plot(*_rows.arrays(rows, x, "estimate"), color=colour, lw=width, label=name)
        if len(groups) <= _MOST_BANDS:
            positions, lower, upper = _rows.arrays(rows, x, "lower", "upper")
            ax.fill_between(positions, lower, upper, color=colour, alpha=0.13, lw=0)
        if has_observed and (i == 0 or not share_observed):
            observed_colour = _style.GREY if share_observed else colour
            ax.plot(*_rows.arrays(rows, x, "observed"), color=observed_colour, ls=":")
        if fit_legend:
            entries.append(_style.legend_entry(name or "Estimated", color=colour))
    if n_panels == 1 and not fit_legend:
        ends = [_style.last_point(group.rows, x, "estimate") for group in groups]
        _style.label_line_ends(ax, groups, ends, colours)
    if has_observed:
        entries.append(_style.legend_entry("Observed", ls=":"))
    return entries
