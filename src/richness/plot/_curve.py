"""Plot rarefaction and extrapolation curves."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, Literal

import pandas as pd
from matplotlib.axes import Axes

from richness.plot import _rows, _style, _words

_X_AND_Y = {
    "size": ("n", "estimate"),
    "coverage": ("coverage", "estimate"),
    "completeness": ("n", "coverage"),
}
_MOST_LABELLED_ENDS = 40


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

    Examples
    --------
    >>> import richness
    >>> from matplotlib import pyplot
    >>> records = richness.datasets.simulated_survey()
    >>> ax = richness.plot.curve(records.richness.curve(by="site"), "coverage")
    >>> ax.get_xlabel(), ax.get_ylabel()
    ('Sample coverage', 'Species richness')
    >>> pyplot.close(ax.figure)
    """
    if kind not in _X_AND_Y:
        raise ValueError(f'kind must be "size", "coverage" or "completeness", not {kind!r}.')
    x, y = _X_AND_Y[kind]
    frame, keys = _rows.flatten(result, ["n", "estimate", "coverage", "kind"], "curve()")
    if order is not None or kind == "completeness":  # All orders have the same coverage.
        frame = _rows.of_order(frame, order)
    frame = _rows.with_colour(frame, keys, colour)

    assemblage_keys = _rows.varying(frame, [key for key in keys if key != "order"])
    order_keys = _rows.varying(frame, ["order"]) if "order" in frame else []
    if assemblage_keys:
        panel_keys, line_keys = order_keys, assemblage_keys
    else:
        panel_keys, line_keys = [], order_keys
    parts = _rows.split_into_panels(frame, panel_keys, line_keys)
    n_assemblages = _rows.count_groups(frame, assemblage_keys)
    has_end_labels = (
        len(parts) == 1
        and colour is None
        and not _style.fits_palette(n_assemblages)
        and n_assemblages <= _MOST_LABELLED_ENDS
    )
    panels = _style.panels(
        ax,
        [part.name for part in parts],
        share_y=False,
        n_labels=n_assemblages if has_end_labels else 0,
    )

    # The first panel decides the colours for all.
    groups = _rows.split(parts[0].rows, line_keys)
    colours, entries = _style.group_colours(groups, [group.rows[y].max() for group in groups])
    are_few = _style.fits_palette(len(groups))
    if bands is None:
        bands = are_few
    has_bands = bands and y == "estimate" and "lower" in frame
    axis_labels = {
        "n": _words.effort(frame),
        "coverage": "Sample coverage",
        "estimate": _words.quantity(frame),
    }
    for panel, part in zip(panels, parts, strict=True):
        groups = _rows.split(part.rows, line_keys)
        for group, line_colour in zip(groups, colours, strict=False):
            for line in _lines(group.rows):
                _draw_line(panel, line, x, y, group.name, line_colour, is_bold=are_few)
                if has_bands:
                    _draw_band(panel, line, x, line_colour)
        if has_end_labels:
            ends = [_highest_point(group.rows, x, y) for group in groups]
            _style.label_line_ends(panel, groups, ends, colours)
        y_label = axis_labels[y] if panel is panels[0] else ""
        panel.set(xlabel=axis_labels[x], ylabel=y_label, ylim=(0, None))
        if x == "n":
            _style.set_integer_x_ticks(panel)
        else:
            _zoom_in_on_high_coverage(panel, frame)

    if colour is None and are_few:
        entries = [
            _style.legend_entry(group.name, color=line_colour)
            for group, line_colour in zip(groups, colours, strict=False)
            if group.name
        ]
    entries += [
        _style.legend_entry("Rarefied"),
        _style.legend_entry("Observed", marker="o", ls=""),
        _style.legend_entry("Extrapolated", ls="--"),
    ]
    _style.legend(panels, entries, above=has_end_labels)
    _style.finish(panels[0])
    return panels[0]


def _lines(rows: pd.DataFrame) -> Iterator[pd.DataFrame]:
    """Split the rows of one label into lines, since several assemblages may have that label."""
    is_start = rows["n"].eq(rows["n"].iloc[0]) & rows["n"].diff().ne(0)
    for _, line in rows.groupby(is_start.cumsum()):
        yield _with_observed_point(line).sort_values("n")


def _with_observed_point(line: pd.DataFrame) -> pd.DataFrame:
    """Add the survey's own point, if it lies between the sizes that the user asked for."""
    if "n_observed" not in line:
        return line
    if not line["n"].min() < line["n_observed"].iloc[0] < line["n"].max():
        return line
    point = {name: line[f"{name}_observed"].iloc[:1] for name in ("n", "estimate", "coverage")}
    return pd.concat([line, pd.DataFrame(point).assign(kind="observed")]).drop_duplicates("n")


def _draw_line(
    ax: Axes, line: pd.DataFrame, x: str, y: str, name: str, colour: Any, is_bold: bool
) -> None:
    n_solid = int((line["kind"] != "extrapolated").sum())
    style: dict[str, Any] = {"color": colour, "lw": 1.8 if is_bold else 1.1}
    ax.plot(*_rows.arrays(line.iloc[:n_solid], x, y), label=name, **style)
    if n_solid < len(line):
        dashed = line.iloc[max(n_solid - 1, 0) :]  # It starts where the solid part ends.
        ax.plot(*_rows.arrays(dashed, x, y), ls="--", **style)
    dots = line if len(line) == 1 else line[line["kind"] == "observed"]
    ax.plot(*_rows.arrays(dots, x, y), "o", ms=6 if is_bold else 3.5, color=colour, zorder=3)


def _draw_band(ax: Axes, line: pd.DataFrame, x: str, colour: Any) -> None:
    positions, lower, upper = line[[x, "lower", "upper"]].dropna().to_numpy(float).T
    ax.fill_between(positions, lower, upper, color=colour, alpha=0.15, lw=0)


def _highest_point(rows: pd.DataFrame, x: str, y: str) -> tuple[Any, Any]:
    return _style.last_point(rows.sort_values([y, "n"], na_position="first"), x, y)


def _zoom_in_on_high_coverage(ax: Axes, frame: pd.DataFrame) -> None:
    """The curves of well-covered samples differ only near a coverage of 1."""
    deficit = 1 - frame.loc[frame["kind"] == "observed", "coverage"].min()
    if 0 < deficit < 0.1:
        ax.set_xlim(1 - 8 * deficit, 1 + deficit / 4)
