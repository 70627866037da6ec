"""Plot the species that are most likely gone, or new."""

from __future__ import annotations

from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from richness.plot import _rows, _style, _words

_SIDES = {
    "a": ("Seen in the first only", _style.PALETTE[1], "v"),
    "b": ("Seen in the second only", _style.PALETTE[0], "^"),
}
_MOST_SPECIES = 60


def absences(result: _rows.Result, top: int = 25, *, ax: Axes | None = None) -> Axes:
    """Draw the species that are most likely absent from the side where they were not seen.

    Each line is one species in one pair, with its count on the side where it was seen.

    Parameters
    ----------
    result
        What ``.shared.absences`` gave.
    top
        How many lines are drawn, up to 60: those with the highest chances, half from each side.
        For the losses alone, draw ``result.query("seen_in == 'a'")``.
    ax
        The axes to draw on. By default those of a new figure.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import richness
    >>> from matplotlib import pyplot
    >>> forest = richness.datasets.simulated_survey().query("site == 'forest'")
    >>> found = forest.shared(sample="plot").absences(between="year", pairs="first")
    >>> ax = richness.plot.absences(found, top=10)
    >>> ax.get_xlabel()
    'Chance of being truly absent from the other side'
    >>> pyplot.close(ax.figure)
    """
    if not isinstance(top, Integral) or not 1 <= top <= _MOST_SPECIES:
        raise ValueError(f"top must be a whole number from 1 to {_MOST_SPECIES}, not {top!r}.")
    needed = ["species", "seen_in", "count", "probability"]
    frame, keys = _rows.flatten(result, needed, ".shared.absences()")
    frame = frame[frame["probability"].notna()]
    if frame.empty:
        raise ValueError("The result has no species with a chance of absence.")
    sides = [key for key in ("a", "b") if key in keys]
    group_keys = _rows.varying(frame, [key for key in keys if key not in (*sides, "species")])
    ranked = frame.sort_values(["probability", "count"], ascending=False, kind="stable")
    # Each side has its turn, so that many gains can't hide every loss.
    turns = ranked.groupby("seen_in", observed=True).cumcount().to_numpy()
    shown = ranked.iloc[np.sort(np.argsort(turns, kind="stable")[:top])]
    names = [
        f"{_words.text(name)} ({count:,.0f})" for name, count in _each(shown, "species", "count")
    ]
    pairs = _names_of_pairs(shown, sides, group_keys)

    ax = _style.axes(ax, round(1.4 * len(shown)), width=8)
    y = np.arange(len(shown))
    entries = []
    for side, (label, colour, marker) in _SIDES.items():
        is_side = (shown["seen_in"] == side).to_numpy()
        if is_side.any():
            probability = shown["probability"].to_numpy()[is_side]
            style: dict[str, Any] = {"color": colour, "marker": marker, "ls": ""}
            ax.hlines(y[is_side], 0, probability, color=colour, alpha=0.4)
            ax.plot(probability, y[is_side], clip_on=False, **style)
            entries.append(_style.legend_entry(label, **style))
    _style.legend([ax], entries, above=True)
    ticks = _style.ticks(names)
    ax.set_yticks(**ticks)
    title = []
    if _rows.count_groups(frame, [*group_keys, *sides]) > 1:
        right = ax.secondary_yaxis("right")
        right.set_yticks(**ticks | {"labels": pairs})
        right.tick_params(length=0, pad=8)
        right.spines["right"].set_visible(False)
    else:
        title.append(pairs[0])
    if len(shown) < len(frame):
        title.append(f"The likeliest of each side: {len(shown)} of {len(frame):,}")
    ax.set_title(". ".join(title), fontsize="medium", pad=26)
    ax.set(
        xlabel="Chance of being truly absent from the other side",
        ylabel="Species (its count where it was seen)",
        xlim=(0, 1),
        ylim=(len(shown) - 0.5, -0.5),
    )
    _style.finish(ax)
    return ax


def _each(frame: pd.DataFrame, *columns: Any) -> list[tuple[Any, ...]]:
    """The values of some columns in each row."""
    return [tuple(row) for row in frame[list(columns)].astype(object).to_numpy()]


def _names_of_pairs(rows: pd.DataFrame, sides: list[str], group_keys: list[Any]) -> list[str]:
    """Such as "forest, 2021 → 2022", for each row."""
    pairs = [" → ".join(map(_words.text, labels)) for labels in _each(rows, *sides)]
    groups = map(_words.text, _each(rows, *group_keys))
    return [", ".join(filter(None, parts)) for parts in zip(groups, pairs, strict=True)]
