"""Plot a figure of all pairs as a heat map."""

from __future__ import annotations

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.image import AxesImage

from richness._counts.arrays import Array
from richness._tables.labelling.squares import square
from richness.plot import _rows, _style, _words

_MOST_WITH_NUMBERS = 12
"""With more assemblages than this, the values are not written in the cells."""
_MOST_WITH_ALL_NAMES = 40


def pairs(result: _rows.Result, value: str = "estimate", *, ax: Axes | None = None) -> Axes:
    """Draw a heat map of what pairs share. Pairs without a value are grey.

    Parameters
    ----------
    result
        What a method of ``.shared`` gave, for one `by` group. The advised method is shown.
    value
        The column to show.
    ax
        The axes to draw on. By default those of a new figure.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import richness
    >>> from matplotlib import pyplot
    >>> records = richness.datasets.simulated_survey()
    >>> ax = richness.plot.pairs(records.shared.chao1(between="site"))
    >>> [label.get_text() for label in ax.get_yticklabels()]
    ['forest', 'marsh', 'meadow']
    >>> pyplot.close(ax.figure)
    """
    frame, _ = _rows.flatten(result, ["a", "b", value], "a method of .shared")
    selection = {}
    if "method" in frame:
        selection["method"] = _rows.advised_first(frame)["method"].iloc[0]
        frame = frame[frame["method"] == selection["method"]]
    table = square(result, value, diagonal=np.nan, **selection)
    cells = table.to_numpy()
    names = [_words.text(label) for label in table.index]

    if len(names) <= _MOST_WITH_ALL_NAMES:
        ax = _style.axes(ax, n_labels=len(names) + 10, width=5.6 + 0.09 * len(names))
        ticks = _style.ticks(names)
    else:
        ax = _style.axes(ax, n_labels=25, width=6.4)
        ticks = _style.ticks(names, most=15)
    image = ax.imshow(cells, cmap="viridis", interpolation="nearest")
    ax.set_facecolor("0.92")
    ax.figure.colorbar(image, ax=ax, shrink=0.8, label=_colour_bar_label(frame, value))
    is_crowded = len(names) > 6 or max(map(len, names)) > 7
    ax.set_xticks(**ticks, rotation=90 if is_crowded else 0)
    ax.set_yticks(**ticks)
    ax.set(xlabel="Assemblage b", ylabel="Assemblage a")
    if len(names) <= _MOST_WITH_NUMBERS:
        needs_decimals = value == "ratio" or np.nanmax(np.abs(cells), initial=0) <= 1
        _write_numbers(ax, image, cells, digits=2 if needs_decimals else 0)
    _style.finish(ax)
    return ax


def _colour_bar_label(frame: pd.DataFrame, value: str) -> str:
    quantity = _words.quantity(frame)
    if "method" in frame:
        quantity += f": {_words.name_of(frame, ['method'])}"
    labels = {"estimate": quantity, "observed": f"{quantity}, observed", "ratio": "Ratio, b ÷ a"}
    return labels.get(value, value)


def _write_numbers(ax: Axes, image: AxesImage, cells: Array, digits: int) -> None:
    for row, column in np.argwhere(np.isfinite(cells)):
        cell = cells[row, column]
        is_light = np.asarray(image.norm(cell)) > 0.55
        colour = "black" if is_light else "white"
        number = f"{cell:.{digits}f}"
        ax.text(column, row, number, ha="center", va="center", color=colour, size="small")
