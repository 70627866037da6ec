"""Find each assemblage's value of the covariates that are columns or coordinates of the table."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from richness._base.problems import refusal, show
from richness._tables.keys import Key
from richness._tables.table import Grouping, Table

Covariates: TypeAlias = "dict[Hashable, pd.Index[Any]]"
"""A value for each assemblage, under each name."""
NEEDS_SEVERAL_ASSEMBLAGES = "A regression needs several assemblages. Tell them apart with {by}."


def of_assemblages(table: Table, grouping: Grouping) -> Covariates:
    return {key.labels.name: _one_value_each(key, grouping) for key in table.covariates}


def _one_value_each(key: Key, grouping: Grouping) -> pd.Index[Any]:
    """Each assemblage's label of a key. A key that varies within an assemblage is refused."""
    groups = grouping.along(key.axis)
    lookup = np.moveaxis(grouping.lookup, key.axis, 0)
    codes = np.zeros(len(lookup), np.intp)
    codes[groups] = key.codes
    differing = np.flatnonzero(codes[groups] != key.codes)
    if len(differing):
        group, index = groups[differing[0]], grouping.index
        if index is None:
            raise refusal(NEEDS_SEVERAL_ASSEMBLAGES)
        raise refusal(
            "{} varies within {}, which has both {} and {}. A covariate needs one value in each "
            "assemblage.\nAdd it to {by}, or give a summary of it in {covariates}.",
            show(key.labels.name),
            show(index[lookup[group, 0]]),
            show(key.labels[key.codes[differing[0]]]),
            show(key.labels[codes[group]]),
        )
    own = np.zeros(grouping.size, np.intp)
    own[lookup] = codes[:, None]
    return key.labels.take(own) if len(key) else key.labels
