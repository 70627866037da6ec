"""Tell from a table's low counts whether those below some floor were removed, and which floor."""

from __future__ import annotations

from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from richness._counts.arrays import Array
from richness._counts.spectrum import Spectrum
from richness.estimators._engine.options import check_whole

MinCount: TypeAlias = int | Literal["auto"]

HIGHEST_FLOOR = 100
N_CLASSES = 128
"""A histogram has the number of cells with each count from 0. Its last class takes all the rest."""
FEWEST_MISSED = 8
"""It takes so many expected cells below a floor to tell that they are missing."""
SHARE_LEFT = 1 / 4
"""They are missing if no more than this share of them is there."""
_FEWEST_LOW = 30
_SHARE_HIGH = 1 / 100
"""Counts that spread from so many cells of 2 to 5 up to such a share in the last class would
include some 1s."""
STRAYS = 1 / 10
"""A floor is sharp if the cells below it are no more than this share of those at it."""
_STANDARD_ERRORS = 3
"""By so many, the histogram must rise above its start to show a soft floor."""
_ABOVE_PEAK = 2
"""A soft floor is taken to end at this multiple of the count where that rise ends."""


class Floor(NamedTuple):
    min_count: int
    """The least count that seems intact."""
    is_soft: bool
    """Whether the counts below it thin out gradually."""


def check_min_count(min_count: object) -> None:
    if min_count is not None and not (isinstance(min_count, str) and min_count == "auto"):
        advice = 'It is the least count that was kept, and "auto" takes that from the table.'
        check_whole("min_count", min_count, 1, HIGHEST_FLOOR, advice)


def histogram(counts: Array, weights: Array | None = None) -> Array:
    """How many of some counts fall into each class."""
    classes = np.minimum(counts, np.uint8(N_CLASSES - 1)).astype(np.intp)
    return np.bincount(classes, weights, N_CLASSES).astype(np.int64)


def histogram_of(spectrum: Spectrum) -> Array:
    return histogram(spectrum.counts, spectrum.species)


def has_floor(cells: Array) -> bool:
    """Whether a histogram lacks more of its low counts than chance would explain."""
    return bool(is_wide(cells) and cells[1] == 0) or breaks_off(cells, above=1)


def is_wide(cells: Array) -> bool:
    """Whether a histogram's counts spread so widely that they would include some 1s."""
    return bool(cells[2:6].sum() >= _FEWEST_LOW and cells[-1] >= _SHARE_HIGH * cells.sum())


def breaks_off(cells: Array, above: int) -> bool:
    """Whether a histogram breaks off more sharply than chance allows, whatever the community.

    Counts vary by at least their square root. So from one band of that width to the next, the
    numbers of cells can't fall much faster than they did between the two bands above. Only floors
    `above` some count are looked for.
    """
    floor = np.arange(above + 1, HIGHEST_FLOOR + 1)
    width = np.sqrt(floor).astype(int)
    below = _band_sums(cells[1:], np.ones_like(floor), floor)
    first = _band_sums(cells[1:], floor, floor + width)
    second = _band_sums(cells[1:], floor + width, floor + 2 * width)
    expected = expected_below(first, second)
    return bool(((expected >= FEWEST_MISSED) & (below <= SHARE_LEFT * expected)).any())


def expected_below(first: Array, second: Array) -> Array:
    """The fewest cells to be expected in a band, from those in the two bands above it."""
    return np.asarray(2 / 3 * first * np.minimum(first / np.maximum(second, 1), 1))


def start_of(cells: Array) -> int:
    """A histogram's least count, but for a few strays."""
    low = cells[1 : HIGHEST_FLOOR + 1]
    return int(np.argmax(low > STRAYS * low.max())) + 1


def find_floor(cells: Array) -> Floor:
    """The floor of a histogram. Where chance could explain its low end, that is its least count.

    In reads as they are sequenced, the number of cells falls at least as fast as 1/√count. Where it
    plainly does not, the floor is taken to be soft. A very even community looks the same.
    """
    low = cells[1 : HIGHEST_FLOOR + 1]
    if not low.any():
        return Floor(1, is_soft=False)
    first = start_of(cells) - 1
    # Bands run from each count up to half as much again, but not beyond the last class.
    starts = np.arange(1, HIGHEST_FLOOR + 1)
    ends = np.minimum(np.ceil(1.5 * starts).astype(int), N_CLASSES - 1)
    in_band = _band_sums(cells[1:], starts, ends)
    width = _band_sums(np.arange(1, N_CLASSES) ** -0.5, starts, ends)
    height, se = in_band / width, np.sqrt(in_band + 1) / width
    peak = int(np.argmax(height - se))
    rises = height[peak] - height[first] > _STANDARD_ERRORS * np.hypot(se[peak], se[first])
    if not rises and low[:first].sum() <= STRAYS * low[first] + 1:
        return Floor(first + 1, is_soft=False)
    above_peak = round(_ABOVE_PEAK * (max(peak, first) + 1))
    return Floor(min(above_peak, HIGHEST_FLOOR), is_soft=True)


def _band_sums(values: Array, starts: Array, ends: Array) -> Array:
    """Add up values for the counts from 1, over bands that stop short of their `ends`."""
    below = np.append(0, np.cumsum(values))
    return np.asarray(below[ends - 1] - below[starts - 1])
