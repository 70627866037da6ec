"""What each coefficient of a model stands for, so that nothing need be told from its name."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import product
from typing import Any, NamedTuple

import pandas as pd

from richness._tables import dates
from richness._tables.chronology import is_time
from richness._tables.reading import names


class Part(NamedTuple):
    """One factor of a coefficient. An interaction has several, and the intercept none."""

    variable: str
    """The factor as it is written in the formula."""
    is_category: bool = False
    level: object = None
    reference: object = None
    """The level that `level` is compared with, if it is compared with any."""
    is_time: bool = False
    """Whether it is a number or a date that measures time."""
    counts_years: bool = False


def parts_of(
    structure: Any, values: pd.DataFrame, variables: pd.DataFrame
) -> dict[str, tuple[Part, ...]]:
    """Each coefficient's parts, from formulaic's `structure` and the factors' `values`."""
    found: dict[str, tuple[Part, ...]] = {}
    for term in structure:
        combinations: list[tuple[Part, ...]] = []
        for scoped in term.scoped_terms:
            factors = [_parts(each, values, dict(variables.items())) for each in scoped.factors]
            # The first factor's level changes fastest.
            combinations += [parts[::-1] for parts in product(*reversed(factors))]
        found |= dict(zip(term.columns, combinations, strict=True))
    return found


def _parts(factor: Any, values: pd.DataFrame, variables: Mapping[Any, Any]) -> list[Part]:
    text = factor.factor.expr
    if values[text].dtype == "category":
        levels = values[text].cat.categories.tolist()
        if factor.reduced:
            return [Part(text, True, level, levels[0]) for level in levels[1:]]
        return [Part(text, True, level) for level in levels]
    if text not in variables:  # It is a function of them, such as log(area).
        return [Part(text)]
    are_dates = dates.as_scale(variables[text]).dtype.kind not in "iuf"
    counts_years = are_dates or names.is_year(text)
    return [Part(text, is_time=is_time(variables[text]), counts_years=counts_years)]
