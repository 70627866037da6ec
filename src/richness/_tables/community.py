"""The `Community`: a table as it was read, which every analysis starts from."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

import numpy as np
import pandas as pd

from richness._base.messages import say
from richness._base.problems import refusal, warn
from richness._counts.arrays import Array, Data
from richness._counts.tally import Assemblages
from richness._tables.description import Description
from richness._tables.labelling.labels import Labels
from richness._tables.pooling.denoising import Rarest
from richness._tables.reading.layout import PerAssemblage
from richness._tables.reading.report import Reading
from richness._tables.table import Grouping
from richness.estimators._min_count.floors import has_floor

Result = TypeVar("Result")


@dataclass(frozen=True)
class Community:
    """The validated species totals of a table's assemblages, with all their labels."""

    assemblages: Assemblages
    """The totals and, if they were asked for, the counts of each sample."""
    species: pd.Index[Any] | None
    """The label of each column of the totals. A lazy table has them only if they were asked for."""
    labels: Labels
    """Puts the assemblages' labels on a result."""
    grouping: Grouping
    """The keys, with a code for each assemblage."""
    covariates: dict[Hashable, pd.Index[Any]]
    """Each assemblage's value of the variables that were asked for."""
    likely_samples: Sequence[Hashable]
    """The columns that may identify a sample, if the table's samples are not known."""
    rarest: Rarest
    """The low counts among the table's own cells, which show whether the rarest were removed."""
    description: Description | None = None
    """What `reading` is made from. A community inside a dask task has none."""
    is_placeholder: bool = False
    """Whether this has only a lazy table's labels, so that dask can learn the result's form."""
    data_is_assumed: bool = False
    """Whether this is a placeholder whose cells may yet show another kind of data."""

    def apply(self, analysis: Callable[[Community], Result]) -> Result:
        """Run an analysis now. A `LazyCommunity` has the same method, which runs it in a task."""
        return analysis(self)

    def compute(self) -> Community:
        return self

    @property
    def data(self) -> Data:
        return self.assemblages.data

    @cached_property
    def reading(self) -> Reading:
        """How the table was read."""
        assert self.description is not None
        return self.description.reading(self.assemblages)

    @property
    def present(self) -> Array:
        """The assemblages that the table has. The others only pad an array or a GroupBy."""
        own, added = np.unique(self.grouping.lookup), self.grouping.added
        return own if added is None else np.union1d(own, added)

    def fraction(self, value: PerAssemblage | None, used: Array | bool = True) -> Array | None:
        """The fraction sampled in each assemblage. Those that are empty or not `used` need none."""
        if value is None:
            return None
        return self.labels.align("fraction", value, used & (self.assemblages.total > 0), 1)

    def warn_of_unused_samples(self, can_confirm: bool = True) -> None:
        """Warn if the table seems to have samples that a standard error could rest on.

        `can_confirm` is whether the analysis has the option `interval`.
        """
        if self.assemblages.samples is None and self.likely_samples:
            ending = ", or confirm with {interval:analytic}." if can_confirm else "."
            warn(
                say(
                    "Individuals were taken as independent, which finds false differences where "
                    "they come in clumps. Name what identifies a sample, perhaps {sample}" + ending,
                    sample=list(self.likely_samples),
                )
            )

    def require_samples_of_floor(self, some_have_floor: bool) -> None:
        """Refuse cells without their rare counts that were added up over unknown samples."""
        if self.assemblages.samples is not None:
            return
        if not some_have_floor and not has_floor(self.rarest.histogram):
            return
        if self.rarest.filled > self.assemblages.spectrum.species.sum():
            raise refusal(
                "The rare counts were removed from each sample, so {min_count} must know the "
                "samples, but some species' counts were added up without them.\nName what "
                "identifies a sample with {sample}.",
                sample=list(self.likely_samples) or None,
            )


class LazyCommunity(NamedTuple):
    """A dask-backed table whose labels have been read, and whose counts will be read in tasks."""

    apply: Callable[[Callable[[Community], Any]], Any]
    """Gives an analysis's lazy result. The analysis must not refer to the dask collection."""
    compute: Callable[[], Community]
    """Reads the counts now."""
