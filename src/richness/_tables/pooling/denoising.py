"""Notice a table whose rare counts were removed, even if a few counts of 1 are left."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from richness._base.messages import say
from richness._base.problems import warn
from richness._counts.arrays import Array, Matrix, cell_blocks
from richness._counts.tally import Assemblages
from richness._tables.reading import names
from richness.estimators._min_count import floors

_FEWEST_READS = 1_000
"""From this many reads on, a table without singletons is no accident."""


class Rarest(NamedTuple):
    """How many of a table's cells hold each of the low counts."""

    histogram: Array = np.zeros(floors.N_CLASSES, np.int64)

    @classmethod
    def of(cls, cells: Matrix) -> Rarest:
        """Count such cells in a matrix, but stop as soon as ones are plainly common."""
        found = cls()
        for block in cell_blocks(cells, 2**16):
            found = cls(found.histogram + floors.histogram(block[block != 0]))
            if found.ones > max(1_000, found.filled / 10):
                break
        return found

    @property
    def ones(self) -> int:
        return int(self.histogram[1])

    @property
    def filled(self) -> int:
        """The cells that hold anything above 0."""
        return int(self.histogram.sum())


def check(cells: Rarest, assemblages: Assemblages, species: pd.Index[Any] | None) -> None:
    """Warn if a table of many reads has too few counts of 1."""
    # The reads are added up last, since that takes a pass over the whole table.
    if not _lacks_singletons(cells, species) or assemblages.total.sum() < _FEWEST_READS:
        return
    if cells.ones:
        finding = f"Only {cells.ones:,} of {cells.filled:,} counts are 1"
    else:
        finding = "No species has a count of 1 in any sample"
    warn(
        say(
            "{}. Denoising (DADA2, Deblur) and filtering remove singletons, and that voids "
            "these estimators: they find nothing unseen. If the counts of 2 to 4 are intact, "
            "{singletons:estimated} shows how much that may matter.",
            finding,
        )
    )


def _lacks_singletons(cells: Rarest, species: pd.Index[Any] | None) -> bool:
    """Tell whether the counts of 1 are too few. For sequence variants, less evidence is enough."""
    ones, twos, filled = cells.ones, int(cells.histogram[2]), cells.filled
    if ones == 0:
        return True
    if 50 * ones <= filled and 4 * ones < twos:
        return True
    return ones <= min(filled / 5, max(twos, 3)) and are_variants(species)


def are_variants(species: pd.Index[Any] | None) -> bool:
    """Whether the species are labelled as a denoiser labels them."""
    return species is not None and all(map(names.is_sequence, species[:20]))
