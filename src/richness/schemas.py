"""The pandera schemas that tables are checked against.

Each takes a DataFrame of any shape that holds nothing but counts (or, for `labels`, labels):
a wide table, or a long table's count column. Their checks span the whole frame, since
pandera takes seconds to go through thousands of columns one by one.

>>> import pandas as pd
>>> from richness import schemas
>>> schemas.abundance.validate(pd.DataFrame({"spring": [3, 0], "autumn": [1, 2]})).shape
(2, 2)
>>> schemas.incidence.validate(pd.DataFrame({"cover": [0.5, 0.0]})).shape
(2, 1)
>>> schemas.labels.validate(pd.DataFrame({"species": ["Poa annua", " "]}))
Traceback (most recent call last):
pandera.errors.SchemaError: ...Labels must not be blank...

A schema's ``validate`` returns the frame, or raises ``pandera.errors.SchemaError`` with the first
check that failed. The checks on counts are named `numbers`, `no_blanks`, `finite` (at most 10^15),
`not_negative`, `whole` and `within_units`, and the check on labels `labelled`.

The accessors validate only the cells that decide the matter: the smallest, the largest, and
the first that is blank, text or a fraction. They report a failure as a `richness.TableError`.
"""

from __future__ import annotations

from collections.abc import Iterable as _Iterable

import pandas as _pd
import pandera.pandas as _pa

from richness._counts import arrays as _arrays
from richness._counts import rules as _rules
from richness._tables import cells as _cells

__all__ = ["abundance", "incidence", "incidence_frequency", "labels"]


def _check(rule: _rules.Rule) -> _pa.Check:
    def holds(frame: _pd.DataFrame) -> bool:
        return not rule.broken(_arrays.stored(_cells.frame_cells(frame))).any()

    return _pa.Check(holds, name=rule.name, error=rule.cause, ignore_na=False)


def _schema(name: str, rules: _Iterable[_rules.Rule]) -> _pa.DataFrameSchema:
    return _pa.DataFrameSchema(checks=[_check(rule) for rule in rules], name=name)


def _all_labelled(frame: _pd.DataFrame) -> bool:
    return not any(_cells.blank_labels(_pd.Index(column)).any() for _, column in frame.items())


abundance = _schema("abundance", _rules.COUNT_RULES)
"""Counts of individuals: whole numbers from 0 up, with no blanks."""

incidence = _schema("incidence", _rules.DETECTION_RULES)
"""Detections: any finite numbers from 0 up, with no blanks. Any value above 0 is a detection."""

labels = _pa.DataFrameSchema(
    checks=_pa.Check(
        _all_labelled, name="labelled", error="Labels must not be blank", ignore_na=False
    ),
    name="labels",
)
"""Species or sample labels: none is missing or only white space."""


def incidence_frequency(units: int) -> _pa.DataFrameSchema:
    """Make the schema for incidence frequencies: the number of samples that held each species.

    Parameters
    ----------
    units
        The number of samples that were taken.

    Returns
    -------
    pandera.pandas.DataFrameSchema
        It accepts whole numbers from 0 to `units`, with no blanks.

    Examples
    --------
    >>> import pandas as pd
    >>> from richness import schemas
    >>> frequencies = pd.DataFrame({"meadow": [1, 4, 12]})
    >>> schemas.incidence_frequency(12).validate(frequencies).shape
    (3, 1)
    >>> schemas.incidence_frequency(10).validate(frequencies)
    Traceback (most recent call last):
    pandera.errors.SchemaError: ...A species can't be in more than all 10 samples...
    """
    return _schema("incidence_frequency", [*_rules.COUNT_RULES, _rules.at_most(units)])
