"""Notice a table whose singletons were removed, even if a few strays are left."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from richness._base.messages import say
from richness._base.problems import warn
from richness._counts.arrays import Matrix, cell_blocks
from richness._tables.reading import names

_READS = 1_000
"""From this many reads on, a table without singletons is no accident."""


class Rarest(NamedTuple):
    """How many cells hold 1, 2, and anything above 0."""

    ones: int = 0
    twos: int = 0
    filled: int = 0

    @classmethod
    def of(cls, cells: Matrix) -> Rarest:
        """The count stops once ones are plainly common."""
        found = np.zeros(3, np.int64)
        for run in cell_blocks(cells, 2**16):
            found += np.count_nonzero(run == 1), np.count_nonzero(run == 2), np.count_nonzero(run)
            if found[0] > max(1_000, found[2] / 10):
                break
        return cls(*found.tolist())


def check(cells: Rarest, reads: float, species: pd.Index[Any] | None) -> None:
    if reads < _READS:
        return
    ones, twos, filled = cells
    are_variants = species is not None and all(map(names.is_sequence, species[:20]))
    are_strays = 50 * ones <= filled and 4 * ones < twos
    if not ones or are_strays or (are_variants and ones <= min(filled / 5, max(twos, 3))):
        found = (
            f"Only {ones:,} of {filled:,} counts are 1"
            if ones
            else "No species has a count of 1 in any sample"
        )
        warn(
            say(
                "{}. Denoising (DADA2, Deblur) and filtering remove singletons, and that voids "
                "these estimators: they find nothing unseen. If the counts of 2 to 4 are intact, "
                "{singletons:estimated} shows how much that may matter.",
                found,
            )
        )
