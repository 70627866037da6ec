"""A heat map of pairs."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes

from richness._tables.labelling.squares import square
from richness.plot import _rows, _style
from richness.plot._fonts import lettered

_MOST_WRITTEN = 12
_MOST_NAMED = 40


@lettered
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
    """
    frame, _ = _rows.flatten(result, ["a", "b", value], "a method of .shared")
    advised = {}
    if "method" in frame:
        advised = {"method": _rows.advised_first(frame)["method"].iloc[0]}
        frame = frame[frame["method"] == advised["method"]]
    table = square(result, value, diagonal=np.nan, **advised)
    cells, labels = table.to_numpy(), table.index

    shown = len(labels) if len(labels) <= _MOST_NAMED else 0
    ax = _style.axes(ax, shown + 10 if shown else 25, 5.6 + 0.09 * shown if shown else 6.4)
    image = ax.imshow(cells, cmap="viridis", interpolation="nearest")
    ax.set_facecolor("0.92")
    words = _rows.quantity(frame)
    if advised:
        words += f": {_rows.name_of(frame, ['method'])}"
    ax.figure.colorbar(
        image,
        ax=ax,
        shrink=0.8,
        label={"estimate": words, "observed": f"{words}, observed", "ratio": "Ratio, b ÷ a"}.get(
            value, value
        ),
    )
    ticks = _style.ticks([_rows.text(label) for label in labels], _MOST_NAMED if shown else 15)
    ax.set_xticks(
        **ticks, rotation=90 if len(labels) > 6 or max(map(len, ticks["labels"])) > 7 else 0
    )
    ax.set_yticks(**ticks)
    ax.set(xlabel="Assemblage b", ylabel="Assemblage a")
    digits = 2 if np.nanmax(np.abs(cells), initial=0) <= 1 or value == "ratio" else 0
    for i, j in np.argwhere(np.isfinite(cells)) if len(labels) <= _MOST_WRITTEN else ():
        colour = "black" if np.asarray(image.norm(cells[i, j])) > 0.55 else "white"
        ax.text(
            j, i, f"{cells[i, j]:.{digits}f}", ha="center", va="center", color=colour, size="small"
        )
    return ax
