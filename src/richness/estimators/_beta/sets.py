"""Sets of assemblages, each combined into a pooled one for gamma and a joint one for alpha."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from richness._counts.arrays import Array, Data, Sparse, sparse_rows
from richness._counts.samples import SampleCounts
from richness._counts.spectrum import Spectrum
from richness._counts.tally import Assemblages


class WithoutSamples(NamedTuple):
    """What becomes of the sets without each of their samples. Each field has a row for each."""

    changes: tuple[Sparse, Sparse]
    """Samples × counts: the changes in the pooled and in the joint frequency counts."""
    owners: Array
    """The sample's set."""
    strata: Array
    """The group of samples that it is compared with."""
    weights: Array
    """How many samples the row stands for."""
    n_lost: Array
    """By how much the sizes of the pooled and the joint assemblage fall."""
    share: Array
    """The sample's share of its set's weight."""
    scale: Array
    """What the change in a diversity's logarithm is multiplied by."""


@dataclass(frozen=True)
class Sets(ABC):
    """Sets of assemblages, which are called their members. A subclass says how those are weighted.

    The pooled assemblage adds up each species' counts over the members. The joint assemblage
    treats each species in each member as a separate species. Where something is given for both,
    the pooled one comes first.
    """

    assemblages: Assemblages
    members: Array
    """The row of each member in `assemblages`."""
    owners: Array
    """The set of each member, in rising order."""

    @property
    def data(self) -> Data:
        return self.assemblages.data

    @cached_property
    def sizes(self) -> Array:
        """The number of members of each set."""
        return np.bincount(self.owners)

    @cached_property
    def starts(self) -> Array:
        """The position of each set's first member."""
        return np.asarray(np.cumsum(self.sizes) - self.sizes)

    @cached_property
    def member_n(self) -> Array:
        """Each member's individuals or, for incidence data, its samples."""
        given = self.assemblages
        return (given.total if given.units is None else given.units)[self.members].astype(np.int64)

    @cached_property
    def member_totals(self) -> Sparse:
        """Members × species."""
        return sparse_rows(self.assemblages.totals, self.members)

    @cached_property
    def member_samples(self) -> SampleCounts:
        """The members' own samples, whose `owners` are positions in `members`."""
        assert self.assemblages.samples is not None
        return self.assemblages.samples[self.members]

    @property
    def width(self) -> int:
        """A number above any count, for the columns of a matrix of frequency counts."""
        return int(self.n[0].max()) + 1

    @property
    @abstractmethod
    def n(self) -> tuple[Array, Array]:
        """The sizes of the pooled and of the joint assemblages."""

    @property
    @abstractmethod
    def pooled(self) -> Spectrum:
        """The spectrum of each set's pooled assemblage."""

    @property
    @abstractmethod
    def joint(self) -> Spectrum:
        """The spectrum of each set's joint assemblage."""

    @property
    @abstractmethod
    def share_kept(self) -> Array:
        """The share of each member's individuals or samples that those two hold."""

    @abstractmethod
    def observed(self, order: float) -> tuple[Array, Array]:
        """The observed diversities of the pooled and of the joint assemblages."""

    @abstractmethod
    def effects(self, of_pooled: Array, of_joint: Array) -> tuple[Array, Array]:
        """The effects of one record, for each cell of `member_totals`.

        They are given for each entry of the `pooled` and of the `joint` spectrum.
        """

    @abstractmethod
    def without_samples(self) -> WithoutSamples:
        """For the jackknife."""

    def without_random_records(self) -> WithoutSamples | None:
        """The same for as many records as each sample has, taken at random, if that is known."""
        return None
