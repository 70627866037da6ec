"""Estimate how many species a survey missed, from pandas and xarray objects.

Importing the package puts the accessors ``.richness`` and ``.shared`` on them.
`of` and `shared_of` give the same two, in a way that editors and type checkers can follow.

>>> import pandas as pd
>>> import richness
>>> pd.Series([1, 1, 1, 2, 5]).richness.chao1()[["observed", "estimate"]]
     observed  estimate
all         5      9.05
"""

import importlib as _importlib
import typing as _typing

from richness import estimators
from richness._accessors import registration as _registration
from richness._accessors.generated_of import of, shared_of
from richness._analyses.base.observers import Misidentification
from richness._base.problems import RichnessWarning, TableError
from richness._base.progress import progress
from richness._tables.containers.tallies import from_frequency_counts
from richness._tables.labelling.squares import square
from richness._tables.reading.report import Reading

if _typing.TYPE_CHECKING:
    from richness import datasets, schemas, simulate
    from richness import plot as plot
    from richness._files import read_table

__version__ = "0.1.0"

__all__ = [
    "Misidentification",
    "Reading",
    "RichnessWarning",
    "TableError",
    "datasets",
    "estimators",
    "from_frequency_counts",
    "of",
    "progress",
    "read_table",
    "schemas",
    "shared_of",
    "simulate",
    "square",
]

_registration.register()


def _load(name: str) -> object:
    """Load on first use what is slow to import."""
    if name == "read_table":
        return _importlib.import_module("richness._files").read_table
    if name in ("datasets", "plot", "schemas", "simulate"):
        return _importlib.import_module(f"richness.{name}")
    raise AttributeError(f"module 'richness' has no attribute {name!r}")


if not _typing.TYPE_CHECKING:  # A type checker would accept any name.
    __getattr__ = _load


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
