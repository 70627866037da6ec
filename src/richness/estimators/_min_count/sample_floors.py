"""Find the floors of single samples, since the runs that were merged into a table may differ."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import scipy

from richness._counts.arrays import Array
from richness._counts.spectrum import Spectrum
from richness.estimators._min_count import floors
from richness.estimators._min_count.floors import HIGHEST_FLOOR, N_CLASSES, Floor


class SampleFloors(NamedTuple):
    start: Array
    """Each sample's least count, but for a few strays. It is 0 if the sample is empty."""
    floor: Array
    """Each sample's floor, or 1 where chance could explain its start."""
    highest: Floor
    """The least count that seems intact in all samples."""

    def take(self, rows: Array) -> SampleFloors:
        return SampleFloors(self.start[rows], self.floor[rows], self.highest)


def find(spectrum: Spectrum) -> SampleFloors:
    """The floors of a spectrum's samples. Those that start at the same count pool their evidence.

    Going upward, each start is tested against the last floor that was found. So a sample that lacks
    the count at its floor by chance is not taken to have a higher one.
    """
    classes = np.minimum(spectrum.counts, N_CLASSES - 1)
    start = _starts(spectrum, classes)
    bins = start[spectrum.rows] * N_CLASSES + classes
    cells = np.bincount(bins, spectrum.species, N_CLASSES**2).reshape(N_CLASSES, N_CLASSES)
    n_samples = np.bincount(start, minlength=N_CLASSES)
    floor = np.ones(spectrum.size, np.intp)

    # Where a soft floor has taken most doubletons too, only the want of singletons shows it.
    lacks_ones = start > 1
    lacks_ones[spectrum.rows[classes == 1]] = False
    in_those = lacks_ones[spectrum.rows]
    those = floors.histogram(classes[in_those], spectrum.species[in_those])
    ones = floors.expected_below(those[2:4].sum(), those[4:6].sum()) / 2
    if floors.is_wide(those) and _is_firm(ones, 0, lacks_ones.sum(), n_samples[1:]):
        floor[lacks_ones] = 2

    starts = np.flatnonzero(n_samples[1 : HIGHEST_FLOOR + 1]) + 1
    last = floor.max(initial=1)
    for count in starts[starts > 1]:
        # The table's lowest start is tested against no floor at all, and the others against it.
        lowest = 1 if count in (2, starts[0]) else max(last, starts[0])
        width = int(np.sqrt(count))
        # A sample is in this pool for having a cell at its start, so that one is no evidence.
        first = cells[count, count : count + width].sum() - n_samples[count]
        second = cells[count, count + width : count + 2 * width].sum()
        expected = floors.expected_below(first, second) * min((count - lowest) / width, 1)
        found = cells[count, lowest:count].sum()
        if _is_firm(expected, found, n_samples[count], n_samples[lowest:]):
            floor[(start >= count) & (start < count + width)] = last = count

    # Mixed sharp floors would look soft, and intact samples would hide a soft one. So the samples
    # from each floor up to the next are judged apart.
    bounds = np.union1d(floor, 1)
    candidates = [floors.find_floor(part) for part in np.add.reduceat(cells, bounds)]
    candidates.append(Floor(int(bounds[-1]), is_soft=False))
    return SampleFloors(start, floor, max(candidates))


def _starts(spectrum: Spectrum, classes: Array) -> Array:
    """Each sample's least class that has more than a few strays, beside its fullest."""
    start = np.zeros(spectrum.size, np.intp)
    if len(classes):
        firsts = np.flatnonzero(np.diff(spectrum.rows, prepend=-1))
        fullest = np.maximum.reduceat(spectrum.species, firsts)
        strays = np.repeat(floors.STRAYS * fullest, np.diff(firsts, append=len(classes)))
        filled = np.where(spectrum.species > strays, classes, N_CLASSES - 1)
        start[spectrum.rows[firsts]] = np.minimum.reduceat(filled, firsts)
    return start


def _is_firm(expected: float | Array, found: float, n_pooled: int, looked_at: Array) -> bool:
    """Whether some samples have too few low cells, although they were picked for having few.

    The log of the Poisson chance of so few must outweigh that of the number of ways to pick them.
    `looked_at` has the numbers of samples that they were picked from.
    """
    if expected < floors.FEWEST_MISSED or found > floors.SHARE_LEFT * expected:
        return False
    n = looked_at.sum()
    log_ways = -np.log(n + 1) - scipy.special.betaln(n_pooled + 1, n - n_pooled + 1)
    return bool(scipy.special.kl_div(found, expected) >= floors.FEWEST_MISSED + log_ways)
