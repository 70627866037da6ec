"""The columns and levels of a DataFrame that could tell its assemblages or samples apart."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Sequence
from functools import cached_property
from math import prod
from typing import Any

import pandas as pd

from richness._tables.chronology import are_stages, is_time
from richness._tables.reading import names
from richness._tables.reading.detection import Plan
from richness._tables.reading.fields import Field, Fields, other_side
from richness._tables.reading.layout import EACH_SAMPLE, UNITS

MOST_KEYS = 30
"""At most this many keys are offered."""


class PossibleKeys:
    """Finds the keys of a DataFrame, their labels, and which of them a choice of keys pools."""

    def __init__(
        self, fields: Fields, plan: Callable[[], Plan | None], declared: Sequence[Hashable] = ()
    ) -> None:
        """`plan` gives the layout, or None if it is ambiguous. It is called only if need be.

        `declared` are the columns that the user named as those of species or counts.
        """
        self._fields = fields
        self._find_plan = plan
        self._declared = declared
        self._labels: dict[Hashable, pd.Index[Any]] = {}

    @cached_property
    def names(self) -> list[Hashable]:
        """The keys that have several labels, with places first and then times."""
        found = [field for field in self._fields.by_name.values() if self._could_be_key(field)]
        found = found[: 3 * MOST_KEYS]
        candidates = [field.name for field in found]
        if self._is_wide and not any(map(self._names_the_samples, found)):
            candidates.append(EACH_SAMPLE)
        varying = [name for name in candidates if len(self.labels(name)) > 1]
        return self.ranked(varying)[:MOST_KEYS]

    def ranked(self, keys: Iterable[Hashable]) -> list[Hashable]:
        """Sort places first, and then times."""
        return sorted(keys, key=lambda name: (not names.is_place(name), not self.is_time(name)))

    def labels(self, name: Hashable) -> pd.Index[Any]:
        """The distinct labels of a key that are not blank, in the table's order."""
        if name not in self._labels:
            self._labels[name] = self._all_labels(name).dropna().unique()
        return self._labels[name]

    def n_assemblages(self, keys: Sequence[Hashable]) -> int:
        """How many combinations of some keys' labels the table has."""
        by_axis: dict[int, list[pd.Index[Any]]] = {}
        for labels in map(self._all_labels, keys):
            by_axis.setdefault(len(labels), []).append(labels)
        return prod(pd.MultiIndex.from_arrays(each).nunique() for each in by_axis.values())

    def is_time(self, name: Hashable) -> bool:
        return is_time(self.labels(name))

    def pooled(self, apart: Sequence[Hashable], samples: Sequence[Hashable]) -> list[Hashable]:
        """The places and times that are pooled when only the keys `apart` are kept apart.

        `samples` are the keys that were declared to identify a sample.
        """
        if EACH_SAMPLE in apart and not samples:
            return []
        times = [name for name in self.names if self.is_time(name)]
        times.sort(key=lambda name: (name not in apart, not names.is_year(name)))
        calendar = [name for name in times if not are_stages(self.labels(name))]
        # Months or dates beside the first calendar key only subdivide it, so they are not listed.
        finer = [name for name in calendar[1:] if not names.is_year(name)]
        others = [name for name in self.names if name not in (*apart, *samples, *finer)]
        if not apart and not samples:
            return [name for name in others if names.describes_survey(name) or name in times]
        others = [
            name
            for name in others
            if (names.is_place(name) or name in times) and not names.is_sample(name)
        ]
        frame = self._fields.frame
        if not apart or not set(apart) <= set(frame.columns):
            return others
        groups: Any = frame.groupby(list(apart), dropna=False, observed=True)
        return [
            name for name in others if name in frame.columns and groups[name].nunique().max() > 1
        ]

    @cached_property
    def _plan(self) -> Plan | None:
        return self._find_plan()

    @cached_property
    def _counts(self) -> set[int] | None:
        """The positions of the columns of counts, if the layout is known."""
        return None if self._plan is None else set(self._plan.counts)

    @property
    def _is_wide(self) -> bool:
        if self._plan is None:
            return self._fields.frame.shape[1] > 2 * MOST_KEYS
        return not self._plan.long

    def _could_be_key(self, field: Field) -> bool:
        name = field.name
        if not isinstance(name, str) or name == UNITS or name in self._declared:
            return False
        if field.is_column and self._holds_counts(field):
            return False
        if self._plan is not None and field in self._plan.species:
            return False
        return not names.is_species(name) and not names.is_count(name)

    def _holds_counts(self, column: Field) -> bool:
        if self._counts is not None:
            return column.position in self._counts
        is_numeric = self._fields.values(column).dtype.kind in "iuf"
        return self._is_wide and is_numeric and not names.describes_survey(column.name)

    def _names_the_samples(self, field: Field) -> bool:
        """Whether a field has a label of its own for each sample of a wide table."""
        if names.is_sample(field.name):
            return True
        if not names.is_place(field.name) or self._plan is None:
            return False
        return field.side == other_side(self._plan.side) and self._fields.values(field).is_unique

    def _all_labels(self, name: Hashable) -> pd.Index[Any]:
        field = self._fields.by_name.get(name)
        if field is not None:
            values: pd.Index[Any] = pd.Index(self._fields.values(field), tupleize_cols=False)
            return values.rename(name)
        if name != EACH_SAMPLE or self._plan is None or self._plan.long:
            return pd.Index([])
        frame = self._fields.frame
        labels = frame.columns[self._plan.counts] if self._plan.side == "index" else frame.index
        return labels.to_flat_index().rename(EACH_SAMPLE)
