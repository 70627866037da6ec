"""The options that estimators share, checked once."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from numbers import Integral, Real
from statistics import NormalDist
from typing import ClassVar, Literal, TypeAlias, get_args

import numpy as np

from richness._base.problems import listing
from richness._counts.arrays import Array

Interval: TypeAlias = Literal["analytic", "bootstrap"]
CurveInterval: TypeAlias = Literal["analytic", "bootstrap", "samples"]
Seed: TypeAlias = "int | np.random.Generator | None"

MOST_DRAWS = 100_000
LARGEST_CUTOFF = 1_000
RESULT_BYTES = 350
"""The peak memory for each row of a result."""
MOST_RESULTS = 60_000_000
"""The most rows that one result may have. A finished result takes about 100 bytes a row."""


@dataclass(frozen=True)
class Options:
    """The options of the estimators of richness and of shared species."""

    INTERVALS: ClassVar[tuple[str | None, ...]] = get_args(Interval)

    level: float = 0.95
    interval: CurveInterval | None = "analytic"
    n_boot: int = 200
    rng: Seed = 0
    cutoff: int = 10
    small_sample: bool = True

    def __post_init__(self) -> None:
        check_share("level", self.level)
        if self.interval not in self.INTERVALS:
            choices = " or ".join(f'"{each}"' for each in self.INTERVALS if each)
            raise ValueError(f"interval must be {choices}, not {self.interval!r}.")
        if self.n_boot != 0:
            check_whole("n_boot", self.n_boot, 2, MOST_DRAWS, "Use 200 to 2,000, or 0 for none.")
        check_whole("cutoff", self.cutoff, 1, LARGEST_CUTOFF, "10 is usual.")
        if not isinstance(self.small_sample, bool | np.bool_):
            raise ValueError(f"small_sample must be True or False, not {self.small_sample!r}.")

    @property
    def z(self) -> float:
        """The normal quantile of a two-sided interval."""
        return NormalDist().inv_cdf(0.5 + self.level / 2)

    @cached_property
    def seed(self) -> int:
        """One seed for the whole call, so that no result depends on what else is in it."""
        return int(np.random.default_rng(self.rng).integers(2**63))


class CurveOptions(Options):
    """The options of curves, and of all that is computed from them.

    With ``interval=None``, standard errors come from the samples wherever there are enough.
    """

    INTERVALS = (*get_args(CurveInterval), None)

    @property
    def needs_samples(self) -> bool:
        """Whether the counts of single samples are to be kept, for the standard errors."""
        return self.interval in (None, "samples")


def check_whole(name: str, value: object, least: int, most: int, advice: str = "") -> None:
    if isinstance(value, Integral) and not isinstance(value, bool) and least <= int(value) <= most:
        return
    message = f"{name} must be a whole number from {least} to {most:,}, not {value!r}. {advice}"
    raise ValueError(message.strip())


def check_share(name: str, value: object) -> None:
    """Refuse a value that is not a proportion strictly between 0 and 1."""
    if not isinstance(value, Real) or not 0 < float(value) < 1:
        raise ValueError(f"{name} must lie between 0 and 1, such as 0.95, not {value!r}.")


def check_fraction(fraction: Array) -> Array:
    """Check and return the share of each assemblage that was sampled without replacement."""
    wrong = ~((fraction > 0) & (fraction <= 1))
    if wrong.any():
        raise ValueError(
            "fraction is the share of the assemblage that was sampled: above 0 and at most 1, "
            f"not {listing(np.unique(fraction[wrong]))}."
        )
    return fraction
