"""Pick rows of a result, and put their labels and figures into words."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from richness._analyses.base.glossary import DIVERSITIES
from richness._analyses.base.options import StandardOptions
from richness._analyses.base.record import Answer
from richness._base.problems import holding_remarks
from richness._tables.reading.layout import as_list
from richness.estimators._catalogue import priority
from richness.estimators._engine.notes import FEW_RECORDS

Row: TypeAlias = Any
"""One row of a result, with its labels."""


def sentence(answer: Answer) -> str:
    """The result in a sentence or two."""
    analysis, rows = answer.analysis, ResultRows(answer)
    assert analysis.sentence is not None
    if not answer.has_figures:
        return "Nothing could be estimated. The notes say why."
    if answer.has_note("coverage_passed").mean() > 0.1:
        return "These assemblages can't all be taken down to so low a coverage."
    if _is_void(answer):
        return (
            "These can't be compared as they are: the rare counts were removed, and the samples "
            "differ in depth or in the least count kept. The warning says what to do."
        )
    text = analysis.sentence(rows, answer.options)
    if any("few_records" in row.get("note", "") for row in rows.quoted):
        text += f" With fewer than {FEW_RECORDS} records behind them, these figures can be far off."
    elif any("low_coverage" in row.get("note", "") for row in rows.quoted):
        coverage = analysis.column("coverage")
        assert coverage is not None
        name = coverage.long_name or coverage.heading
        text += f" {name} is low here, so treat these figures as rough."
    return text


def _is_void(answer: Answer) -> bool:
    """Whether diversities were compared although the rare counts were removed."""
    options = answer.options
    if "note" in answer.result or not isinstance(options, StandardOptions):
        return bool(answer.has_note("rare_counts_removed").any())
    with holding_remarks():
        return options.is_void(answer.community)


class ResultRows:
    """The rows of a result that have a figure, with their labels as columns."""

    def __init__(self, answer: Answer) -> None:
        self.answer = answer
        self.keys = answer.keys
        rows = flat(advised_first(answer))
        rows = rows.loc[:, ~rows.columns.duplicated(keep="last")]
        self.all = rows[rows[answer.analysis.figure].notna()]
        self.quoted: list[Row] = []
        """The rows that the sentence may quote. Their notes qualify it."""

    @property
    def effort(self) -> str:
        """What `n` counts: "individuals" or "samples"."""
        return self.answer.options.effort(self.answer.community.data)

    def standard(self, row: Row) -> str:
        """What diversities were compared at, such as "95.0% coverage"."""
        return self.other_standard() or f"{percent(row['coverage'])} coverage"

    def other_standard(self) -> str:
        """The same if that is not a coverage, and else nothing."""
        options = self.answer.options
        assert isinstance(options, StandardOptions)
        if options.min_count is not None:
            least = options.kept_reads(self.answer.community).min_count
            return f"equal depth, counting species with {least} or more reads in a sample"
        return "" if options.n is None else f"an equal effort of {options.n:,} {self.effort}"

    def with_enough_records(self, rows: pd.DataFrame) -> pd.DataFrame:
        """The `rows` that have a coverage which means something."""
        enough: pd.DataFrame = rows[~rows["note"].str.contains("few_records|empty")]
        return enough

    def where(self, level: str, label: object) -> pd.DataFrame:
        rows: pd.DataFrame = self.all[self.all[level] == label]
        return rows

    def of_first(self, level: str) -> pd.DataFrame:
        """The rows of the first method or order."""
        return self.where(level, self.all[level].iloc[0])

    def of_same_assemblage(self, row: Row, rows: pd.DataFrame) -> pd.DataFrame:
        for key in self.keys:
            rows = rows[rows[key].isna() if pd.isna(row[key]) else rows[key] == row[key]]
        return rows

    def lowest_and_highest(self, rows: pd.DataFrame, column: str = "estimate") -> tuple[Row, Row]:
        order = np.argsort(rows[column].to_numpy(float), kind="stable")  # NaN comes last.
        lowest, highest = (rows.astype(object).iloc[order[i]] for i in (0, -1))
        self.quoted += [lowest, highest]
        return lowest, highest

    def assemblage(self, row: Row) -> str:
        return ", ".join(_label(key, row[key]) for key in self.keys) or "the survey"

    def group(self, row: Row) -> str:
        """The group that a pair is in, in brackets after a space, if there are groups."""
        return f" ({self.assemblage(row)})" if self.keys else ""

    def side(self, row: Row, side: str) -> str:
        between = as_list(self.answer.options.needs().between)
        return _label(between[0] if between else "", row[side])

    def pair(self, row: Row) -> str:
        return f"{self.side(row, 'a')} and {self.side(row, 'b')}{self.group(row)}"

    def method(self, row: Row) -> str:
        return self.answer.analysis.title_of(row["method"])

    def bound(self, row: Row) -> str:
        """The words that go before the estimate of a number of species."""
        is_lower_bound = self.answer.analysis.methods[row["method"]].is_lower_bound
        return "at least" if is_lower_bound else "about"

    def interval(self, row: Row, digits: int = 0) -> str:
        if not np.isfinite([row["lower"], row["upper"]]).all():
            return "no interval"
        return (
            f"{self.answer.options.engine.level * 100:g}% interval {row['lower']:,.{digits}f} to "
            f"{row['upper']:,.{digits}f}"
        )


def flat(result: pd.DataFrame) -> pd.DataFrame:
    """The result with its labels as columns."""
    return result.reset_index(drop=result.index.names == [None], allow_duplicates=True)


def advised_first(answer: Answer) -> pd.DataFrame:
    """The result, with the advised methods first within each assemblage or pair."""
    result = answer.result
    if "method" not in answer.analysis.levels or len(result) < 2:
        return result
    methods = result.index.get_level_values("method")
    is_first_method = np.asarray(methods == methods[0])
    starts_assemblage = is_first_method & np.append(True, ~is_first_method[:-1])
    return result.iloc[np.lexsort((methods.map(priority), np.cumsum(starts_assemblage)))]


def which_rows(answer: Answer, marked: pd.Series[bool]) -> str:
    """What to put before a remark on some rows: their assemblages or pairs, if those are few."""
    if marked.all():
        return ""
    keys, sides = answer.keys, list(answer.options.sides)
    if not keys and not sides:
        return "Some rows: "
    labels = answer.result.index.to_frame(index=False)[keys + sides]
    found = labels[marked.to_numpy()].drop_duplicates().astype(object)
    if not 0 < len(found) <= 3 or len(found) == len(labels.drop_duplicates()):
        return "Some rows: "
    names = []
    for row in found.to_dict("records"):
        parts = [_label(key, row[key]) for key in keys]
        if sides:
            parts.append(" and ".join(_label("", row[side]) for side in sides))
        names.append(", ".join(parts))
    return f"For {'; '.join(names)}: "


def _label(key: Hashable, label: object) -> str:
    """A bare number says too little unless it is a year, so it follows its key's name."""
    if isinstance(label, pd.Timestamp) and label == label.normalize():
        return str(label.date())
    is_bare = isinstance(label, int | float | np.number) and not 1_500 < float(label) < 2_200
    return f"{key} {label}".strip() if is_bare else str(label)


def too_few_records(n_few: int, n_all: int) -> str:
    """A sentence on the assemblages whose completeness can't be judged, or "" if there are none."""
    if not n_few:
        return ""
    reason = f"fewer than {FEW_RECORDS} records, which is too few to tell how much was missed."
    if n_all == 1:
        return f"The survey has {reason}"
    if n_few == n_all:
        return f"Every assemblage has {reason}"
    if n_few == 1:
        return f"One more assemblage has {reason}"
    return f"Another {n_few:,} assemblages have {reason}"


def diversity(row: Row) -> str:
    return DIVERSITIES.get(row["order"], "diversity")


def percent(share: float) -> str:
    """With enough digits to show what is missing from 100%."""
    digits = 1
    if 0.999 < share < 1:
        digits = min(int(-np.log10(1 - share)) - 1, 5)
    return f"{share:.{digits}%}"


def p_is(p: float) -> str:
    """What follows "p" in a sentence."""
    if np.isnan(p):
        return "unknown"
    return "< 0.001" if p < 0.001 else f"= {p:.3f}"


def than_chance(is_significant: bool) -> str:
    if is_significant:
        return "That is more than chance would explain."
    return "That is no more than chance would explain."


def some_pairs(count: int, pairs: int, verb: str) -> str:
    """The start of a sentence, such as "2 of the 6 pairs differ"."""
    if pairs == 2:
        if count == 2:
            return f"Both pairs {verb}"
        return f"One of the two pairs {verb}s" if count else f"Neither pair {verb}s"
    if count == pairs:
        return f"All {pairs:,} pairs {verb}"
    if count > 1:
        return f"{count:,} of the {pairs:,} pairs {verb}"
    return f"{count or 'None'} of the {pairs:,} pairs {verb}s"
