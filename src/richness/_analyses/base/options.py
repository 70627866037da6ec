"""The options that several analyses share. Each is checked before the table is read.

The string below a field describes it in the accessor's docstring. Fields without one have the
usual meaning, which is in ``tools/docstrings.py``.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import KW_ONLY, dataclass, fields, replace
from typing import Any, ClassVar

import pandas as pd

from richness._counts.arrays import Array, Data
from richness._tables.community import Community
from richness._tables.labelling.comparison import Comparison, PairChoice, compare, pair_choice
from richness._tables.pooling.denoising import are_variants
from richness._tables.read import Needs
from richness._tables.reading.layout import By, PerAssemblage
from richness.estimators._curves.arguments import Orders, check_orders, check_standard
from richness.estimators._curves.inputs import CurveInputs
from richness.estimators._curves.ratios import Standardized, standardized
from richness.estimators._engine import options as engine
from richness.estimators._engine.options import CurveInterval, Interval, Seed
from richness.estimators._engine.records import Estimator, choose, kinds_for, method_names
from richness.estimators._min_count import results as above_floor
from richness.estimators._min_count.floors import MinCount
from richness.estimators._min_count.results import KeptReads, void_notes


@dataclass(kw_only=True)
class Options:
    """What every analysis takes."""

    ENGINE: ClassVar[type[engine.Options]] = engine.Options

    by: By = None

    def __post_init__(self) -> None:
        shared = {each.name for each in fields(self.ENGINE)} & {each.name for each in fields(self)}
        self.engine = self.ENGINE(**{name: getattr(self, name) for name in shared})
        """Those of the options that the formulas take, such as `level` and `n_boot`."""

    def needs(self) -> Needs:
        """What must be read from the table."""
        return Needs(by=self.by)

    @property
    def sides(self) -> tuple[str, ...]:
        """The result's levels for the two labels of a pair, if it is of pairs."""
        return ()

    def methods_used(self, data: Data) -> list[str]:
        """The estimators or indices that are run on a kind of data, if there is a choice."""
        return []

    def effort(self, data: Data) -> str:
        """What the result's `n` counts."""
        return "individuals" if data == "abundance" else "samples"

    def attrs(self, community: Community) -> dict[str, Any]:
        """The options that change what a result is, for its attributes."""
        return {}


@dataclass(kw_only=True)
class BetweenOptions(Options):
    """For an analysis that compares assemblages within groups."""

    between: By = None

    def needs(self) -> Needs:
        return replace(super().needs(), compares=True, between=self.between)

    def comparison(self, community: Community) -> Comparison:
        return compare(community, between_is_named=self.between is not None)


@dataclass(kw_only=True)
class PairOptions(BetweenOptions):
    """For an analysis of pairs of assemblages."""

    pairs: PairChoice = "all"

    def __post_init__(self) -> None:
        super().__post_init__()
        self.pairs = pair_choice(self.pairs)

    @property
    def sides(self) -> tuple[str, ...]:
        return ("a", "b")


@dataclass
class EstimatorOptions(Options):
    """For an analysis that runs a choice of estimators."""

    ESTIMATORS: ClassVar[Sequence[Estimator]]

    methods: str | Iterable[str] | None = None
    _: KW_ONLY
    fraction: PerAssemblage | None = None
    cutoff: int = 10
    small_sample: bool = True
    level: float = 0.95
    n_boot: int = 200
    rng: Seed = 0

    def __post_init__(self) -> None:
        super().__post_init__()
        self.methods = self.names = method_names(self.methods)

    def needs(self) -> Needs:
        takes = kinds_for(self.ESTIMATORS, self.names, self.fraction is not None)
        return replace(super().needs(), takes=takes)

    def estimators(self, data: Data) -> list[Estimator]:
        return choose(self.ESTIMATORS, self.names, data, self.fraction is not None)

    def methods_used(self, data: Data) -> list[str]:
        return [estimator.name for estimator in self.estimators(data)]


@dataclass(kw_only=True)
class EstimateOptions(EstimatorOptions):
    """For estimates with intervals."""

    SIDE_BY_SIDE: ClassVar[bool] = True
    """Whether the result has a level `method`. That of an estimator's own method has none."""

    interval: Interval = "analytic"


@dataclass(kw_only=True)
class OrderOptions(Options):
    """For an analysis of Hill numbers."""

    ENGINE: ClassVar[type[engine.CurveOptions]] = engine.CurveOptions

    order: Orders = 0
    level: float = 0.95

    def __post_init__(self) -> None:
        self.engine: engine.CurveOptions
        super().__post_init__()
        self.order = self.orders = check_orders(self.order)

    @property
    def order_index(self) -> pd.Index[Any]:
        return pd.Index(self.orders, name="order")


@dataclass(kw_only=True)
class CurveErrorOptions(OrderOptions):
    """For an analysis of Hill numbers with a choice of standard errors."""

    interval: CurveInterval = "analytic"
    """Where the standard error comes from. ``"analytic"`` takes individuals or detections as
    independent, ``"samples"`` uses the variation between an assemblage's samples, and
    ``"bootstrap"`` is the published method, whose intervals are too narrow."""
    n_boot: int = 200
    """Draws for the bootstrap. 0 skips any kind of standard error, and leaves it NaN."""
    rng: Seed = 0

    def needs(self) -> Needs:
        needs = super().needs()
        return replace(needs, samples=needs.samples or self.engine.needs_samples)


@dataclass(kw_only=True)
class StandardOptions(OrderOptions):
    """For an analysis of Hill numbers at one coverage or size."""

    coverage: float | None = None
    """The coverage to compare at, between 0 and 1. By default the lowest observed, so that nothing
    is extrapolated."""
    n: float | None = None
    """The number of individuals or samples to compare at. With `min_count` it is the number of kept
    reads in a sample, and by default the least."""
    min_count: MinCount | None = None
    """For tables whose counts below this, from 1 to 100, were removed, as by denoising. Only the
    species with so many reads in a subsample count, at an equal number of their reads and an
    unknown coverage. An assemblage of several samples gets their geometric mean. ``"auto"`` takes
    it from the table. The method is our own."""

    def __post_init__(self) -> None:
        super().__post_init__()
        self.size = check_standard(self.n, self.coverage)
        above_floor.check_options(self.min_count, self.coverage, self.engine)

    def needs(self) -> Needs:
        if self.min_count is None:
            return super().needs()
        return replace(super().needs(), samples=True, species=True, allows_for_floor=True)

    def kept_reads(self, community: Community, groups: Array | None = None) -> KeptReads:
        """The samples as `min_count` compares them."""
        assert self.min_count is not None
        kept = KeptReads(
            community.assemblages,
            self.min_count,
            self.size,
            groups,
            are_variants=are_variants(community.species),
        )
        community.require_samples_of_floor(bool((kept.sample_floors.floor > 1).any()))
        return kept

    def attrs(self, community: Community) -> dict[str, Any]:
        if self.min_count is None:
            return {}
        if self.min_count != "auto":
            return {"min_count": int(self.min_count)}
        if community.is_placeholder:
            return {"min_count": "auto"}
        return {"min_count": self.kept_reads(community).min_count}

    def is_void(self, community: Community) -> bool:
        """Whether the comparison of all assemblages lacks the `min_count` that it needs."""
        if self.min_count is not None:
            return bool(self.kept_reads(community).has_higher_floor.any())
        return bool(void_notes(community.assemblages, community.rarest.histogram).any())

    def standardized(self, community: Community, groups: Array | None = None) -> Standardized:
        """Each assemblage's diversities. Each of the `groups` has a default coverage of its own."""
        name = community.labels.name
        if self.min_count is not None:
            kept = self.kept_reads(community, groups)
            return above_floor.standardized(kept, self.orders, self.engine, name)
        inputs = CurveInputs(community.assemblages, self.engine)
        each = standardized(inputs, self.orders, self.size, self.coverage, groups, name)
        each.note[:-1] |= void_notes(community.assemblages, community.rarest.histogram, groups)
        return each
