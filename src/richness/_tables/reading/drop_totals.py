"""Leave the totals out of a wide table's rows or columns, and name those that are in doubt."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from itertools import takewhile
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from richness._base.messages import say
from richness._base.problems import leave_out, show, warn
from richness._counts.arrays import Array, Matrix, row_blocks
from richness._tables.cells import holds_text
from richness._tables.keys import Key, combinations
from richness._tables.reading import names
from richness._tables.reading.detection import Detector
from richness._tables.reading.fields import Field, Fields
from richness._tables.reading.table_axis import TableAxis, sample_rows

SUM = "the sum of the others"
LABELLED = "labelled as a total"


def descriptions(lines: TableAxis) -> list[int]:
    """Leave out rows such as Date or Richness, above or below the species."""
    size, labels = len(lines.labels), lines.labels

    def is_margin(line: int) -> bool:
        return line in lines.mentions or names.is_description(labels[line])

    ends = {*takewhile(is_margin, range(size)), *takewhile(is_margin, reversed(range(size)))}
    found = sorted(
        ends - {*lines.mentions} - ({0} if size and names.is_units(labels[0]) else set())
    )
    if not found or len(ends) == size:
        return []
    message = f"{lines.naming(found)} left out. Rename any that is a species."
    leave_out(lines.at(found), "describes the samples", message)
    return found


def labelled_totals(lines: TableAxis) -> list[int]:
    """Leave out only what calls itself a total, as a file's reader does before it knows more.

    One that also adds up needs no warning. Nor does a last one that adds up and has no label.
    """
    last = [len(lines.labels) - 1] if pd.isna(lines.at([-1])[0]) else []
    if not (lines.mentions or last) or lines.cells is None:
        return []
    labels = dict(zip(lines.mentions, lines.at(lines.mentions), strict=True))
    adding = {
        each.line: labels.get(each.line, "(blank)")
        for each in find_sums(lines.cells, lines.mentions)
        if not each.of_species and (each.line in last or names.says_total(labels.get(each.line)))
    }
    leave_out(adding.values(), SUM)
    named = [line for line in labels if line not in adding and names.is_total(labels[line])]
    return sorted([*adding, *_named_totals(lines, named)])


def _named_totals(lines: TableAxis, named: list[int]) -> list[int]:
    if not named or len(named) == len(lines.labels):
        return []
    unchecked = "" if lines.cells is None else ", though it is not the sum of the others"
    message = f"{lines.naming(named)} left out as a total{unchecked}. Rename any that is none."
    leave_out(lines.at(named), LABELLED, message)
    return named


def along_axis(lines: TableAxis, trust_all: bool = True) -> list[int]:
    """Leave out the totals. "All" may be a real label, unless it adds up or we `trust_all`."""
    found = [] if lines.cells is None else find_sums(lines.cells, lines.mentions)
    adding = [each.line for each in found if each.sure and not each.of_species]
    if adding:
        message = f"{lines.naming(adding)} left out as a total: the others add up to it."
        leave_out(lines.at(adding), SUM, message)
    counting = [each.line for each in found if each.sure and each.of_species]
    if counting:
        message = f"{lines.naming(counting)} left out: it counts the others that are above zero."
        leave_out(lines.at(counting), "the number of others above zero", message)
    named = [
        line
        for line, label in zip(lines.mentions, lines.at(lines.mentions), strict=True)
        if line not in adding + counting
        and (names.is_total(label) or (lines.are_species and names.is_subtotal(label)))
        and (trust_all or label != "All")
    ]
    named = _named_totals(lines, named)
    warn_of_sums(lines, [each.line for each in found if not each.sure])
    return sorted([*adding, *counting, *named])


def warn_of_sums(lines: TableAxis, found: Sequence[int]) -> None:
    for line in found:
        warn(
            say(
                "The {} {} is the sum of the others, and was counted. If it is a total, leave it "
                "out with {ignore}.",
                lines.noun,
                show(lines.labels[line]),
                ignore=lines.at([line]),
            )
        )


_CELLS = 30_000
_REACH = 15
"""How many lines at either edge may stand outside a sum."""


class Sum(NamedTuple):
    line: int
    of_species: bool
    """Whether it counts those that are above zero, as a column of richness does."""
    sure: bool
    """Whether the table is large enough for that to be no accident."""


def find_sums(cells: Matrix, named: Sequence[int] = ()) -> list[Sum]:
    """The columns that sum the rest, and `named` ones that sum their neighbours."""
    n, m = cells.shape
    if not n or m < 2 or (m < 3 and not named):
        return []
    values = sample_rows(cells, min(max(_CELLS // m, 2), 40))
    weights = np.sqrt(np.arange(2, len(values) + 2))  # Unlike rows don't cancel out.
    own = np.einsum("i,ij->j", weights, values)
    found: dict[int, Sum] = {}
    for of_species in (False, True):
        parts = np.einsum("i,ij->j", weights, values > 0) if of_species else own
        for line, run in _candidates(own, parts, () if of_species else named):
            if line in found:
                continue
            odds = _odds(cells, line, run, of_species)
            if odds is None:
                continue
            size = np.count_nonzero(parts[run])
            filled = np.count_nonzero(values[:, line])
            sure = size >= 3 and filled >= 3 and odds >= (1e5 if of_species else 100)
            likely = not of_species and size >= (2 if filled >= 3 else 4) and odds >= 50
            if (line in named and not of_species) or sure or likely:
                found[line] = Sum(line, of_species, sure or line in named)
    return list(found.values())


def _candidates(
    own: Array, parts: Array, named: Sequence[int]
) -> Iterator[tuple[int, slice | Array]]:
    """Lines and runs of lines whose weighted sums agree."""
    m, running = len(own), np.concatenate([[0], np.cumsum(parts)])
    if named:
        rest = np.delete(np.arange(m), named)
        for line in named:
            before = max((i for i in named if i < line), default=-1) + 1
            after = min((i for i in named if i > line), default=m)
            for run in (slice(before, line), slice(line + 1, after)):
                if run.start < run.stop and _agree(
                    running[run.stop] - running[run.start], own[line]
                ):
                    yield line, run
            if len(rest) and _agree(parts[rest].sum(), own[line]):
                yield line, rest
    for line in np.flatnonzero(_agree(running[-1] - parts, own) & (own > 0))[:2].tolist():
        yield line, np.delete(np.arange(m), line)
    reach = min(_REACH, m // 2)
    starts, stops = np.arange(reach + 1)[:, None], m - np.arange(reach + 1)[None, :]
    lines = np.unique([*range(reach), *range(m - reach, m), *named])[:, None, None]
    fits = _agree(running[stops] - running[starts], own[lines]) & (own[lines] > 0)
    fits &= ((lines < starts) | (lines >= stops)) & (2 * (stops - starts) >= m - 1)
    for line, start, stop in np.argwhere(fits)[:40].tolist():
        yield int(lines[line, 0, 0]), slice(start, m - stop)


def _agree(these: Array | float, those: Array | float) -> Array:
    return np.asarray(np.abs(these - those) <= 1e-9 * np.abs(those))


def _odds(cells: Matrix, line: int, run: slice | Array, of_species: bool) -> float | None:
    """If the line is that sum in every row, roughly the odds against an accident."""
    log_odds = 0.0
    for block in row_blocks(cells):
        part: Any = cells[block]
        own = sample_rows(part, part.shape[0], slice(line, line + 1))[:, 0]
        if isinstance(part, np.ndarray):
            part = sample_rows(part, len(part))
        total = (part[:, run] > 0 if of_species else part[:, run]).sum(axis=1)
        if not _agree(total, own).all():
            return None
        log_odds += np.log1p(np.abs(own) * (1 if (own % 1 == 0).all() else 100)).sum()
    return float(np.exp(min(log_odds, 50)))


_PROBED = 2_000
_SEARCHED = 200_000
"""Among more records, a total must be labelled as one."""


def mentions(fields: Fields, source: Field) -> dict[Hashable, Array]:
    """Each label that speaks of a total, and its rows. Of many rows, the ends and a spread tell."""
    index = fields.frame.index
    if isinstance(index, pd.MultiIndex) and not source.is_column and source.position >= 0:
        probe = index.levels[source.position].array
    else:
        probe = fields.values(source).array
    if not holds_text(probe.dtype):
        return {}
    if len(probe) > _PROBED:
        spread = np.linspace(0, len(probe) - 1, _PROBED // 4).astype(int)
        probe = probe.take(np.concatenate([np.arange(20), spread, np.arange(-20, 0) + len(probe)]))
    labels = np.asarray(probe, object).tolist()
    found = dict.fromkeys(labels[i] for i in names.mentioning_totals(labels))
    rows = {label: np.flatnonzero(fields.values(source).isin([label])) for label in found}
    return {label: at for label, at in rows.items() if 0 < len(at) < len(index)}


def labelled_rows(fields: Fields, sources: Iterable[Field]) -> dict[int, Hashable]:
    """The same, as the label of each such row."""
    return {
        row: label
        for source in sources
        for label, rows in mentions(fields, source).items()
        for row in rows.tolist()
    }


def of_records(
    reader: Detector,
    species: list[Field],
    key: Callable[[], Key],
    counts: Callable[[], Array],
    labelled_only: bool,
) -> Array:
    """Leave out the records that are margins, such as those of a stacked pivot table."""
    fields = reader.fields
    telling = [*species, *fields.levels("index"), *reader.samples]
    telling += fields.named(names.is_place, "index")
    texts = [fields.column(i) for i in reader.sorted_columns(species).text[:30]]
    found = {
        source: mentions(fields, source)
        for source in dict.fromkeys([*telling, *reader.keys, *texts])
        if source.side == "index" and not (source.is_column and source.position in fields.aside)
    }
    is_pivot = any("All" in found.get(source, ()) for source in species)
    gone = [np.empty(0, np.intp)]
    for source, labelled in found.items():
        for label, rows in labelled.items():
            is_exact = names.is_total(label) or (source in species and names.is_subtotal(label))
            is_pooled = source in telling and source not in reader.keys
            adds_up = _adds_up(counts(), rows, None if source in species else key())
            if labelled_only and not (names.says_total(label) if adds_up else is_exact):
                continue
            if adds_up or (is_exact and (is_pivot or (is_pooled and label != "All"))):
                rows_were = "row {} was" if len(rows) == 1 else "rows {} were"
                message = f"The {rows_were.format(show(label))} left out as a total. "
                message += "Drop or rename any that is none."
                is_plain = labelled_only and adds_up and len(rows) == 1
                leave_out([label], SUM if adds_up else LABELLED, "" if is_plain else message)
                gone.append(rows)
            elif is_exact and is_pooled and not labelled_only:
                warn(
                    say(
                        "The records of {} were counted, since the others don't add up to them. "
                        "Drop them if they are a summary.",
                        show(label),
                    )
                )
    if not labelled_only and len(fields.frame) <= _SEARCHED:
        sources = [source for source in dict.fromkeys([*telling, *reader.keys]) if source in found]
        gone += _unlabelled(reader, sources, species, counts, np.concatenate(gone))
    return np.unique(np.concatenate(gone))


def _unlabelled(
    reader: Detector,
    sources: list[Field],
    species: list[Field],
    counts: Callable[[], Array],
    known: Array,
) -> Iterator[Array]:
    """The rows of a first or last label that is the sum of the others, whatever the other keys."""
    index = reader.fields.frame.index
    sources = [source for source in sources if source.is_column or index.nlevels > 1]
    if len(sources) < 2 or (values := counts()).max(initial=0) <= 1 or values.sum() % 2:
        return
    for source in (each for each in sources if each not in reader.keys):
        key = reader.key(source)
        for code in dict.fromkeys(key.codes[[-1, 0]].tolist()):
            own = key.codes == code
            if len(key) < 4 - (source not in species) or 2 * values[own].sum() != values.sum():
                continue
            cell, _ = combinations((reader.key(s) for s in sources if s != source), len(own))
            agrees = not np.bincount(cell, np.where(own, values, -values)).any()
            is_sure = np.count_nonzero(values[own]) >= 3 and np.log1p(values[own]).sum() > 7
            if agrees and is_sure and not np.isin(np.flatnonzero(own), known).all():
                label = key.labels[code]
                message = f"The rows {show(label)} were left out as a total: the others add up."
                leave_out([label], SUM, message)
                yield np.flatnonzero(own)


def _adds_up(counts: Array, rows: Array, species: Key | None) -> bool:
    """For each species or, without their key, in all."""
    signed = -counts
    signed[rows] *= -1
    if (signed < 0).sum() < max(int((signed > 0).sum()) + 1, 3) or not (counts > 1).any():
        return False
    left = signed.sum() if species is None else np.bincount(species.codes, signed)
    return bool(np.allclose(left, 0, atol=1e-9 * counts.max()))
