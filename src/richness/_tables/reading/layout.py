"""The `Layout` that the user declares for a table, and the `Request` that an analysis makes."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence, Set
from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import ArrayLike

from richness._base.messages import Option
from richness._base.problems import TableError, refusal
from richness._counts.arrays import Array, Data

Names: TypeAlias = "Hashable | Sequence[Hashable] | Set[Hashable] | pd.Index[Any]"
By: TypeAlias = "Names | pd.Grouper | pd.Series[Any] | Sequence[Any]"
PerAssemblage: TypeAlias = "float | Mapping[Any, float] | pd.Series[Any] | xr.DataArray"
DeclaredData: TypeAlias = Literal["abundance", "incidence", "incidence_frequency"]
Missing: TypeAlias = Literal["raise", "absent"]
Taxa: TypeAlias = Literal["as_written", "species"]
Empty: TypeAlias = Literal["keep", "drop"]
SingletonsAre: TypeAlias = Literal["observed", "estimated"]
Grouper: TypeAlias = "Hashable | pd.Grouper | pd.Series[Any] | xr.DataArray | ArrayLike"
"""One key: a name, or the labels themselves."""

EACH_SAMPLE = "sample"
"""The key that stands for a table's samples, whatever they are called."""


UNITS = "units"
"""The level of a frequency table's columns that holds each one's number of samples."""


@dataclass(frozen=True)
class ColumnUnits:
    """The number of samples behind each column of frequencies."""

    values: Array


@dataclass(frozen=True)
class Layout:
    """The arguments of a call to an accessor."""

    species: Names = None
    sample: Names = None
    count: Names = None
    data: DeclaredData | None = None
    units: PerAssemblage | ColumnUnits | None = None
    missing: Missing = "raise"
    ignore: Names = None
    taxa: Taxa | None = None
    """None reads the labels as written, and warns of any that are not species."""
    singletons: SingletonsAre = "observed"
    empty: Empty | None = None
    """None drops the assemblages that only `units` lists, and warns of them."""

    def __post_init__(self) -> None:
        if self.data not in (None, "abundance", "incidence", "incidence_frequency"):
            raise ValueError(
                'data must be "abundance", "incidence" or "incidence_frequency", '
                f"not {self.data!r}."
            )
        if self.missing not in ("raise", "absent"):
            raise ValueError(f'missing must be "raise" or "absent", not {self.missing!r}.')
        if self.taxa not in (None, "as_written", "species"):
            raise ValueError(f'taxa must be "as_written" or "species", not {self.taxa!r}.')
        if self.empty not in (None, "keep", "drop"):
            raise ValueError(f'empty must be "keep" or "drop", not {self.empty!r}.')
        if self.singletons not in ("observed", "estimated"):
            raise ValueError(
                f'singletons must be "observed" or "estimated", not {self.singletons!r}.'
            )
        if self.count is True:
            raise ValueError("count must name the counts, or be False if each row is one record.")
        for argument in ("species", "sample", "count", "ignore"):
            refuse_expressions(getattr(self, argument), argument)

    @property
    def ignored(self) -> list[Hashable]:
        """The names in `ignore`. Here a tuple holds several names."""
        if isinstance(self.ignore, tuple | frozenset | pd.Series):
            return list(self.ignore)
        return as_list(self.ignore)

    def kind(self, takes: Sequence[Data]) -> Data | None:
        """The kind of data to read for a method that `takes` these. None if the cells decide."""
        if self.data == "incidence_frequency" and self.units is None:
            raise refusal("Incidence frequencies need {units}, the number of samples taken.")
        if self.empty == "keep" and self.units is None:
            raise refusal("{empty:keep} needs {units}, which lists the assemblages surveyed.")
        if self.singletons == "estimated":
            is_incidence = self.data not in (None, "abundance") or self.units is not None
            if is_incidence or "abundance" not in takes:
                raise refusal("{singletons:estimated} is for abundance data and their methods.")
            return "abundance"
        if self.data is None:
            if len(takes) == 1:
                return takes[0]
            return None if self.units is None else "incidence"
        declared: Data = "abundance" if self.data == "abundance" else "incidence"
        if declared not in takes and isinstance(self.units, ColumnUnits):
            raise TableError(
                "This method takes abundance data, but the table holds incidence frequencies and "
                "their numbers of samples.\nUse an incidence method such as chao2."
            )
        if declared not in takes:
            raise refusal(
                "This method takes {} data, but the table was declared {}.\nUse "
                "a method for {} data, or leave {data} out.",
                takes[0],
                Option("data", self.data),
                declared,
            )
        return declared


@dataclass(frozen=True, kw_only=True)
class Request:
    """An analysis's `Needs`, settled for one table and its declared layout."""

    layout: Layout
    kind: Data | None
    """The kind of data, or None if it is to be detected from the cells."""
    by: list[Grouper]
    between: list[Grouper] | None = None
    """The keys to compare: None if nothing is compared, and empty for the table's samples."""
    keeps_samples: bool = False
    """Whether the counts of each sample are wanted beside the totals."""
    keeps_labels: bool = False
    """Whether a lazy table must keep its species' labels."""
    covariates: Mapping[Hashable, str] = field(default_factory=dict)
    """The keys, columns or coordinates whose value in each assemblage is wanted."""
    outside_covariates: tuple[Hashable, ...] = ()
    """The variables that are known from elsewhere. Columns of these names are not species."""
    allows_for_floor: bool = False
    """Whether the analysis is valid although the rare counts were removed."""
    in_parts: bool = False
    """Whether the frame is one partition of some long records, which may not be like the rest."""
    latin: bool | None = None
    """Whether the species have scientific names, if that was decided for all partitions."""
    describes: bool = False
    """Whether the partitions must count their species and samples for a `Reading`."""

    @property
    def keeps_species(self) -> bool:
        """Whether a lazy table's totals must tell the species apart."""
        return self.between is not None or self.keeps_samples or self.keeps_labels

    def means_each_sample(self, key: object, exists: bool) -> bool:
        """Whether a key is the word for "each sample", rather than a field that `exists`."""
        if not is_word(key, EACH_SAMPLE):
            return False
        return not exists or EACH_SAMPLE in as_list(self.layout.sample)


def is_word(value: object, word: str) -> bool:
    """Whether `value` is this text. Unlike `==`, that is safe if the value is an array."""
    return isinstance(value, str) and value == word


def is_expression(value: object) -> bool:
    """Whether a value was made with `pandas.col`, which pandas 2 does not have."""
    return isinstance(value, getattr(pd.api.typing, "Expression", ()))


def refuse_expressions(names: Names, argument: str) -> None:
    for name in as_list(names):
        if is_expression(name):
            raise TypeError(f"{argument}= takes the names of columns, not {name!r}.")


def is_list(names: object) -> bool:
    """Whether an argument holds several names. A tuple is one name, as it is to pandas."""
    return isinstance(names, list | pd.Index | np.ndarray | range | set)


def as_list(names: Any) -> list[Any]:
    """An argument's names as a list, which is empty for None and False."""
    if names is None or names is False:
        return []
    return list(names) if is_list(names) else [names]
