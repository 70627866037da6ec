"""Find the totals among a wide table's rows or columns, and warn of those that are in doubt.

Each `leave_out_` function reports what it finds as left out, and returns the positions to drop.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import takewhile
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from richness._base.messages import say
from richness._base.problems import leave_out, show, warn
from richness._counts.arrays import Array, Matrix, row_blocks
from richness._tables.reading import names
from richness._tables.reading.table_axis import TableAxis, sample_rows

# Reasons for leaving something out.
SUM_OF_OTHERS = "the sum of the others"
LABELLED_AS_TOTAL = "labelled as a total"

_SAMPLED_CELLS = 30_000
_MAX_MARGIN = 15
"""How many columns at either edge may stand outside a sum."""


def leave_out_descriptions(axis: TableAxis) -> list[int]:
    """Leave out rows such as Date or Richness, above or below the species."""
    size = len(axis.labels)

    def is_margin(position: int) -> bool:
        return position in axis.total_mentions or names.is_description(axis.labels[position])

    margins = {*takewhile(is_margin, range(size)), *takewhile(is_margin, reversed(range(size)))}
    if len(margins) == size:
        return []
    descriptions = margins - set(axis.total_mentions)
    if names.is_units(axis.labels[0]):
        descriptions.discard(0)
    found = sorted(descriptions)
    if found:
        advice = "If this is a species, rename it."
        if len(found) > 1:
            advice = "If any of them is a species, rename it."
        message = f"{axis.subject(found)} left out. {advice}"
        leave_out(axis.labels_at(found), "describes the samples", message)
    return found


def leave_out_labelled_totals(axis: TableAxis) -> list[int]:
    """Leave out only what is labelled as a total, as `read_table` does before it knows more.

    One that also adds up needs no warning. Nor does a last one that adds up and has no label.
    """
    mentions = axis.total_mentions
    last = len(axis.labels) - 1
    is_last_blank = pd.isna(axis.labels_at([last])[0])
    if not (mentions or is_last_blank) or axis.cells is None:
        return []
    labels = dict(zip(mentions, axis.labels_at(mentions), strict=True))
    sums = []
    for found in find_sums(axis.cells, mentions):
        is_blank = is_last_blank and found.position == last
        if not found.is_richness and (is_blank or names.may_be_total(labels.get(found.position))):
            sums.append(found.position)
    leave_out([labels.get(position, "(blank)") for position in sums], SUM_OF_OTHERS)
    unconfirmed = [i for i, label in labels.items() if i not in sums and names.is_total(label)]
    return sorted([*sums, *_leave_out_unconfirmed(axis, unconfirmed)])


def leave_out_totals(axis: TableAxis, all_is_total: bool = True) -> list[int]:
    """Leave out what adds up like a total, or is labelled as one.

    The label "All" may be a real one. Unless `all_is_total`, it stays if it does not add up.
    """
    mentions = axis.total_mentions
    found = [] if axis.cells is None else find_sums(axis.cells, mentions)
    sums = [each.position for each in found if each.is_certain and not each.is_richness]
    if sums:
        message = f"{axis.subject(sums)} left out as a total: the others add up to it."
        leave_out(axis.labels_at(sums), SUM_OF_OTHERS, message)
    richness = [each.position for each in found if each.is_certain and each.is_richness]
    if richness:
        message = f"{axis.subject(richness)} left out: it counts the others that are above zero."
        leave_out(axis.labels_at(richness), "the number of others above zero", message)
    unconfirmed = []
    for position, label in zip(mentions, axis.labels_at(mentions), strict=True):
        if position in sums + richness or (label == "All" and not all_is_total):
            continue
        if names.is_total(label) or (axis.are_species and names.is_subtotal(label)):
            unconfirmed.append(position)
    unconfirmed = _leave_out_unconfirmed(axis, unconfirmed)
    warn_of_sums(axis, [each.position for each in found if not each.is_certain])
    return sorted([*sums, *richness, *unconfirmed])


def _leave_out_unconfirmed(axis: TableAxis, positions: list[int]) -> list[int]:
    """Leave out labelled totals that no sum confirms, unless nothing else would be left."""
    if not positions or len(positions) == len(axis.labels):
        return []
    message = f"{axis.subject(positions)} left out as a total"
    if axis.cells is not None:
        message += ", though it is not the sum of the others"
    if len(positions) == 1:
        message += ". If it is not a total, rename it."
    else:
        message += ". If any of them is not a total, rename it."
    leave_out(axis.labels_at(positions), LABELLED_AS_TOTAL, message)
    return positions


def warn_of_sums(axis: TableAxis, positions: Sequence[int]) -> None:
    """Warn of rows or columns that add up like totals, but are counted."""
    for position in positions:
        warn(
            say(
                "The {} {} is the sum of the others, and was counted. If it is a total, leave it "
                "out with {ignore}.",
                axis.noun,
                show(axis.labels[position]),
                ignore=axis.labels_at([position]),
            )
        )


class Sum(NamedTuple):
    """A column that is the sum of others."""

    position: int
    is_richness: bool
    """Whether it counts the others that are above zero, instead of adding up their values."""
    is_certain: bool
    """Whether its label, or the size of the table, shows that this is not a coincidence."""


def find_sums(cells: Matrix, labelled: Sequence[int] = ()) -> list[Sum]:
    """The columns that are the sum of the rest, and `labelled` ones that sum their neighbours.

    A weighted sum over some rows gives each column one number, a checksum. The checksums suggest
    a few candidates, and only those are compared in every row.
    """
    n_rows, n_columns = cells.shape
    if not n_rows or n_columns < 2 or (n_columns < 3 and not labelled):
        return []
    values = sample_rows(cells, min(max(_SAMPLED_CELLS // n_columns, 2), 40))
    weights = np.sqrt(np.arange(2, len(values) + 2))  # So that errors in two rows can't cancel.
    checksums = np.einsum("i,ij->j", weights, values)
    found: dict[int, Sum] = {}

    for position, parts in _candidates(checksums, checksums, labelled):
        odds = None if position in found else _odds(cells, position, parts, is_richness=False)
        if odds is None:
            continue
        n_parts = np.count_nonzero(checksums[parts])
        n_filled = np.count_nonzero(values[:, position])
        min_parts = 2 if n_filled >= 3 else 4
        if position in labelled or (n_parts >= 3 and n_filled >= 3 and odds >= 100):
            found[position] = Sum(position, is_richness=False, is_certain=True)
        elif n_parts >= min_parts and odds >= 50:
            found[position] = Sum(position, is_richness=False, is_certain=False)

    if len(values) < 3:  # Too few rows to show that a column is the richness.
        return list(found.values())
    presences = np.einsum("i,ij->j", weights, values > 0)
    for position, parts in _candidates(checksums, presences, labelled=()):
        odds = None if position in found else _odds(cells, position, parts, is_richness=True)
        if odds is None or odds < 1e5:
            continue
        if np.count_nonzero(presences[parts]) >= 3 and np.count_nonzero(values[:, position]) >= 3:
            found[position] = Sum(position, is_richness=True, is_certain=True)
    return list(found.values())


def _candidates(
    totals: Array, terms: Array, labelled: Sequence[int]
) -> Iterator[tuple[int, slice | Array]]:
    """Yield a column and some others, whose checksums in `terms` add up to its own in `totals`."""
    size = len(totals)
    cumulative = np.concatenate([[0], np.cumsum(terms)])

    # A labelled column may sum the columns up to the next such one, or all that are unlabelled.
    if labelled:
        unlabelled = np.delete(np.arange(size), labelled)
        for position in labelled:
            previous = max((i for i in labelled if i < position), default=-1)
            following = min((i for i in labelled if i > position), default=size)
            for start, stop in ((previous + 1, position), (position + 1, following)):
                if start < stop and _is_close(
                    cumulative[stop] - cumulative[start], totals[position]
                ):
                    yield position, slice(start, stop)
            if len(unlabelled) and _is_close(terms[unlabelled].sum(), totals[position]):
                yield position, unlabelled

    # Any column may sum all the others.
    sums_all_others = _is_close(cumulative[-1] - terms, totals) & (totals > 0)
    for position in np.flatnonzero(sums_all_others)[:2].tolist():
        yield position, np.delete(np.arange(size), position)

    # A column near an edge may sum the middle of the table. The axes are column, start and stop.
    margin = min(_MAX_MARGIN, size // 2)
    starts = np.arange(margin + 1)[:, None]
    stops = size - np.arange(margin + 1)[None, :]
    sums = cumulative[stops] - cumulative[starts]
    positions = np.array(sorted({*range(margin), *range(size - margin, size), *labelled}))
    # Most columns are smaller than all of these sums, and need not be compared with each.
    is_too_small = totals[positions] * (1 + 1e-8) < sums.min()
    positions = positions[~is_too_small][:, None, None]
    if not len(positions):
        return
    adds_up = _is_close(sums, totals[positions])
    is_outside = (positions < starts) | (positions >= stops)
    spans_half = 2 * (stops - starts) >= size - 1
    fits = adds_up & (totals[positions] > 0) & is_outside & spans_half
    for i, start, from_end in np.argwhere(fits)[:40].tolist():
        yield int(positions[i, 0, 0]), slice(start, size - from_end)


def _is_close(values: Array | float, expected: Array | float) -> Array:
    return np.asarray(np.abs(values - expected) <= 1e-9 * np.abs(expected))


def _odds(cells: Matrix, position: int, parts: slice | Array, is_richness: bool) -> float | None:
    """Roughly the odds that a column is not the sum of `parts` by chance. None if it differs."""
    log_odds = 0.0
    for rows in row_blocks(cells):
        block: Any = cells[rows]
        column = sample_rows(block, block.shape[0], slice(position, position + 1))[:, 0]
        if isinstance(block, np.ndarray):
            block = sample_rows(block, len(block))
        terms = block[:, parts] > 0 if is_richness else block[:, parts]
        if not _is_close(terms.sum(axis=1), column).all():
            return None
        # A value is matched by chance about once in as many times as there are smaller values.
        values_per_unit = 1 if (column % 1 == 0).all() else 100
        log_odds += np.log1p(np.abs(column) * values_per_unit).sum()
    return float(np.exp(min(log_odds, 50)))
