"""Find the records of a long table that are totals, such as those of a stacked pivot table."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from richness._base.messages import say
from richness._base.problems import leave_out, show, warn
from richness._counts.arrays import Array
from richness._tables.cells import holds_text
from richness._tables.keys import Key, combinations
from richness._tables.reading import names
from richness._tables.reading.detection import Detector
from richness._tables.reading.drop_totals import LABELLED_AS_TOTAL, SUM_OF_OTHERS
from richness._tables.reading.fields import Field, Fields

_MAX_SEARCHED_LABELS = 2_000
"""In a longer field, only the first and last rows and an even sample are searched for totals."""
_MAX_SEARCHED_RECORDS = 200_000
"""Among more records, a total is found only if it is labelled as one."""


def rows_by_total_label(fields: Fields, field: Field) -> dict[Hashable, Array]:
    """Each label of a field that mentions a total, and its rows, unless those are all rows."""
    index = fields.frame.index
    if isinstance(index, pd.MultiIndex) and not field.is_column and field.position >= 0:
        values = index.levels[field.position].array
    else:
        values = fields.values(field).array
    if not holds_text(values.dtype):
        return {}
    size = len(values)
    if size > _MAX_SEARCHED_LABELS:
        spread = np.linspace(0, size - 1, _MAX_SEARCHED_LABELS // 4).astype(int)
        values = values.take(np.concatenate([np.arange(20), spread, np.arange(size - 20, size)]))
    labels = np.asarray(values, object).tolist()
    found = {}
    for label in dict.fromkeys(labels[i] for i in names.mentioning_totals(labels)):
        rows = np.flatnonzero(fields.values(field).isin([label]))
        if 0 < len(rows) < len(index):
            found[label] = rows
    return found


def total_label_by_row(fields: Fields, searched: Iterable[Field]) -> dict[int, Hashable]:
    """Each row with a label that mentions a total, and that label. A later field's is preferred."""
    labels: dict[int, Hashable] = {}
    for field in searched:
        for label, rows in rows_by_total_label(fields, field).items():
            labels |= dict.fromkeys(rows.tolist(), label)
    return labels


@dataclass
class Records:
    """A long table. Its species and counts are functions, since most tables never need them."""

    detector: Detector
    species: list[Field]
    species_key: Callable[[], Key]
    counts: Callable[[], Array]

    def leave_out_totals(self, labelled_only: bool) -> Array:
        """Report the records that are totals as left out, and return their positions."""
        dropped = [np.empty(0, np.intp)]
        for field, labels in self._total_labels.items():
            for label, rows in labels.items():
                if self._leave_out_if_total(field, label, rows, labelled_only):
                    dropped.append(rows)
        if not labelled_only and len(self.detector.fields.frame) <= _MAX_SEARCHED_RECORDS:
            dropped += self._leave_out_unlabelled(already_dropped=np.concatenate(dropped))
        return np.unique(np.concatenate(dropped))

    @cached_property
    def _identifying_fields(self) -> list[Field]:
        """The fields that say which species and which sample a record is of."""
        fields = self.detector.fields
        places = fields.named(names.is_place, "index")
        return [*self.species, *fields.levels("index"), *self.detector.samples, *places]

    @cached_property
    def _total_labels(self) -> dict[Field, dict[Hashable, Array]]:
        """For each field that labels the records, its labels that mention a total."""
        fields = self.detector.fields
        texts = map(fields.column, self.detector.column_kinds(self.species).text[:30])
        return {
            field: rows_by_total_label(fields, field)
            for field in dict.fromkeys([*self._identifying_fields, *self.detector.keys, *texts])
            if field.side == "index" and not (field.is_column and field.position in fields.excluded)
        }

    def _leave_out_if_total(
        self, field: Field, label: Hashable, rows: Array, labelled_only: bool
    ) -> bool:
        """Whether the rows of a label that mentions a total are one. If so, they are reported."""
        is_species = field in self.species
        is_total_label = names.is_total(label) or (is_species and names.is_subtotal(label))
        if _adds_up(self.counts(), rows, None if is_species else self.species_key()):
            if labelled_only and not names.may_be_total(label):
                return False
            needs_no_warning = labelled_only and len(rows) == 1
            message = "" if needs_no_warning else _left_out_message(label, len(rows))
            leave_out([label], SUM_OF_OTHERS, message)
            return True
        if not is_total_label:
            return False

        # The label alone must decide. "All" may be a real one, except in pandas' pivot tables.
        is_pivot = any("All" in self._total_labels.get(each, ()) for each in self.species)
        is_pooled = field in self._identifying_fields and field not in self.detector.keys
        if is_pivot or (is_pooled and label != "All"):
            leave_out([label], LABELLED_AS_TOTAL, _left_out_message(label, len(rows)))
            return True
        if is_pooled and not labelled_only:
            warn(
                say(
                    "The records of {} were counted, since the others don't add up to them. "
                    "Drop them if they are a summary.",
                    show(label),
                )
            )
        return False

    def _leave_out_unlabelled(self, already_dropped: Array) -> Iterator[Array]:
        """Yield the rows of a field's first or last label, if they are the sum of all others."""
        detector = self.detector
        has_levels = detector.fields.frame.index.nlevels > 1
        fields = [
            field
            for field in dict.fromkeys([*self._identifying_fields, *detector.keys])
            if field in self._total_labels and (field.is_column or has_levels)
        ]
        if len(fields) < 2:
            return
        counts = self.counts()
        if counts.max(initial=0) <= 1 or counts.sum() % 2:  # A total doubles the table's sum.
            return
        for field in fields:
            if field in detector.keys:
                continue
            key = detector.key(field)
            min_labels = 4 if field in self.species else 3
            if len(key) < min_labels:
                continue
            other_fields = [other for other in fields if other != field]
            for code in dict.fromkeys(key.codes[[-1, 0]].tolist()):
                has_label = key.codes == code
                if not self._is_certain_sum(counts, has_label, other_fields):
                    continue
                rows = np.flatnonzero(has_label)
                if not np.isin(rows, already_dropped).all():
                    label = key.labels[code]
                    message = f"The rows {show(label)} were left out as a total: the others add up."
                    leave_out([label], SUM_OF_OTHERS, message)
                    yield rows

    def _is_certain_sum(self, counts: Array, is_total: Array, within: list[Field]) -> bool:
        """Whether some rows sum the rest in each group of `within`, too well to do so by chance."""
        totals = counts[is_total]
        if 2 * totals.sum() != counts.sum():
            return False
        groups, _ = combinations(map(self.detector.key, within), len(counts))
        differences = np.bincount(groups, np.where(is_total, counts, -counts))
        has_enough_evidence = np.count_nonzero(totals) >= 3 and np.log1p(totals).sum() > 7
        return bool(has_enough_evidence and not differences.any())


def _left_out_message(label: Hashable, n_rows: int) -> str:
    if n_rows == 1:
        return f"The row {show(label)} was left out as a total. If it is not a total, rename it."
    return f"The rows {show(label)} were left out as a total. If they are not totals, rename them."


def _adds_up(counts: Array, rows: Array, species: Key | None) -> bool:
    """Whether `rows` are the sum of the other records: for each species or, given none, in all."""
    signed = -counts
    signed[rows] *= -1
    n_totals, n_others = int((signed > 0).sum()), int((signed < 0).sum())
    if n_others < max(n_totals + 1, 3) or not (counts > 1).any():
        return False
    differences = signed.sum() if species is None else np.bincount(species.codes, signed)
    return bool(np.allclose(differences, 0, atol=1e-9 * counts.max()))
