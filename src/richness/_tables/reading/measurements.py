"""Warn of a wide table's rows or columns that look like measurements rather than counts.

Rows and columns are judged alike, as the columns of an array: by their values, their position and
the form of their headings. Each sign of a measurement scores points, which are about the power of
ten by which that sign is rarer in counts than in measurements. The commonest species shows some of
the signs too, so a high score only gives a warning, and nothing is left out.
"""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Callable, Hashable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from richness._base.messages import say
from richness._base.problems import first_few, show, warn
from richness._counts.arrays import Array, Matrix
from richness._tables.reading import names
from richness._tables.reading.table_axis import TableAxis, sample_rows

_THRESHOLD = 2.15
"""The score from which a column is a suspect."""
_MAX_EDGE_DEPTH = 30
"""How far into a table a block of measurements is looked for."""
_PEERS = 8
"""How many other columns a column is compared with."""
_MAX_CHECKED_HEADINGS = 60
_SAMPLED_CELLS = 60_000
_MAX_COLUMNS = 1_200
"""Of more columns, only both ends and an even sample are judged."""
_SAMPLED_HEADINGS = 40
_VARIES = "varies unlike the others"
_MOST_FOR_VARIANCE = 3.0


def warn_of_measurements(axis: TableAxis) -> None:
    """Name the rows or columns that don't behave like counts."""
    if axis.cells is None:
        return
    suspects = _find_suspects(axis.cells, axis.labels.__getitem__)
    if axis.are_species and _may_start_with_units(axis, axis.cells):
        suspects.pop(0, None)
        warn(
            say(
                "The first {}, {}, was counted as a species, but may be the number of samples. If "
                "so, read the file with {first_row:units}, or say {ignore} and give {units}.",
                axis.noun,
                show(axis.labels[0]),
                ignore=axis.labels_at([0]),
            )
        )
    if suspects:
        cases = (f"{show(axis.labels[position])} {reason}" for position, reason in suspects.items())
        warn(
            say(
                "{} counted as {}, but may hold measurements: {}. If so, say {ignore}.",
                axis.subject([*suspects]),
                "species" if axis.are_species else "samples",
                first_few(cases, len(suspects), "; "),
                ignore=axis.labels_at([*suspects]),
            )
        )


def _may_start_with_units(axis: TableAxis, cells: Matrix) -> bool:
    """Whether the first species is labelled like a number of samples, and is the largest."""
    if len(axis.labels) <= 2 or len(str(axis.labels[0])) < 2 or not names.is_units(axis.labels[0]):
        return False
    values = sample_rows(cells, 20)
    return bool((values[:, 0] >= values.max(axis=1)).all())


def _find_suspects(cells: Matrix, label_of: Callable[[int], Hashable]) -> dict[int, str]:
    """The columns of `cells` that do not behave like the others, each with the reason."""
    n_rows, n_columns = cells.shape
    if n_rows < 2 or n_columns < 3:
        return {}
    chosen: Array | slice = slice(None)
    if n_columns > _MAX_COLUMNS:
        edge = _MAX_COLUMNS // 8
        middle = np.linspace(edge, n_columns - 1 - edge, _MAX_COLUMNS // 4).astype(int)
        chosen = np.concatenate([np.arange(edge), middle, np.arange(n_columns - edge, n_columns)])
    positions = np.arange(n_columns)[chosen]
    values = sample_rows(cells, min(_SAMPLED_CELLS // len(positions), 120), chosen)
    scorer = _Scorer(values, lambda column: str(label_of(int(positions[column]))))
    return {int(positions[column]): reason for column, reason in sorted(scorer.run().items())}


# Four patterns of a heading, from the strictest to the loosest.


def _mask_numbers(heading: str) -> str:
    """Turn "Poa annua 12" into "Poa annua 0"."""
    return re.sub(r"\d+", "0", heading)


def _mask_letters(heading: str) -> str:
    """Turn "Poa annua 12" into "Aaa aaaaa 0"."""
    return "".join(map(_mask_letter, _mask_numbers(heading)))


def _mask_letter(character: str) -> str:
    if character.isupper():
        return "A"
    if character.islower():
        return "a"
    return "字" if character.isalpha() else character


def _mask_words(heading: str) -> str:
    """Turn "Poa annua 12" into "Aa a 0"."""
    return re.sub(r"(.)\1+", r"\1", _mask_letters(heading))


def _mask_first_words(heading: str) -> str:
    """Turn "Poa annua 12" into "Aa a"."""
    return re.sub(r"^(\w+?[\W_]\w).*", r"\1", _mask_words(heading))


class _HeadingStyle(NamedTuple):
    """A pattern that most headings share."""

    mask: Callable[[str], str]
    patterns: Counter[str]
    """How many of the sampled headings give each pattern under the mask."""


class _Scorer:
    """Scores the columns of a sample of cells. Each `_score_` method returns points."""

    def __init__(self, values: Array, heading_of: Callable[[int], str]) -> None:
        self.values = values
        self.heading_of = heading_of
        self.n_rows, self.n_columns = values.shape
        self.n_filled = np.count_nonzero(values, axis=0)
        self.means = np.abs(values).mean(axis=0)
        self.is_dense = self.n_filled >= 0.85 * self.n_rows
        self.suspects: dict[int, str] = {}

    def run(self) -> dict[int, str]:
        """Find the suspects, each with the reason."""
        columns = np.arange(self.n_columns)
        self._check_fractions()
        self._check_edge(columns)
        self._check_edge(columns[::-1])
        if not self.is_dense.all():
            for column in self._inner_candidates():
                self._judge(column, self._ordinary(columns, column), position_score=-0.5)
        # Where nearly all columns look wrong, it is the table that is unusual.
        return self.suspects if self.n_columns - len(self.suspects) >= 2 else {}

    def _inner_candidates(self) -> list[int]:
        """Of the dense columns, the largest, and the next largest with unusual headings."""
        dense = [i for i in np.flatnonzero(self.is_dense).tolist() if i not in self.suspects]
        dense.sort(key=lambda column: -self.means[column])
        smaller = dense[_PEERS:_MAX_CHECKED_HEADINGS]
        oddly_headed = [column for column in smaller if self._score_heading(column) >= _THRESHOLD]
        return [*dense[:_PEERS], *oddly_headed[:_PEERS]]

    def _ordinary(self, columns: Array, judged: int) -> Array:
        """`columns`, without the empty ones, the suspects and the one that is being judged."""
        is_ordinary = self.n_filled > 0
        is_ordinary[[judged, *self.suspects]] = False
        return np.asarray(columns[is_ordinary[columns]])

    def _check_fractions(self) -> None:
        """Suspect the columns of fractions or negative values in a table of whole counts."""
        is_not_count = (self.values != np.floor(self.values)) | (self.values < 0)
        n_not_counts = np.count_nonzero(is_not_count, axis=0)
        if not n_not_counts.any():
            return
        is_measured = (n_not_counts >= 0.3 * self.n_filled) & (self.n_filled > self.n_rows / 2)
        is_whole = (n_not_counts == 0) & (self.n_filled > 0)
        # In a table of cover or biomass, the rare species have fractions too.
        n_other_fractional = ((n_not_counts > 0) & ~is_measured).sum()
        is_cover = n_other_fractional > max(0.05 * is_whole.sum(), is_measured.sum() / 2)
        has_counts = is_whole.sum() >= 2 and self.n_filled[is_whole].sum() >= min(self.n_rows, 6)
        if has_counts and not is_cover:
            reason = "has fractions or negative values, where the others have whole counts"
            self.suspects |= dict.fromkeys(np.flatnonzero(is_measured).tolist(), reason)

    def _check_edge(self, from_edge: Array) -> None:
        """Judge the run of unusual columns at one edge, from the inside out and then back."""
        depth = self._depth_of_unusual_run(from_edge)
        for distance in reversed(range(depth)):
            self._judge_at_edge(from_edge, distance)
        for distance in range(1, depth):
            if int(from_edge[distance - 1]) in self.suspects:
                self._judge_at_edge(from_edge, distance)

    def _depth_of_unusual_run(self, from_edge: Array) -> int:
        """How many columns from the edge are suspects, dense or unusually headed."""
        depth = n_usual = 0
        columns = from_edge[: min(_MAX_EDGE_DEPTH, self.n_columns - 3)].tolist()
        for distance, column in enumerate(columns):
            is_suspect = column in self.suspects
            if is_suspect and 2 * n_usual <= distance:  # A block of measurements reaches here.
                depth = distance + 1
            elif not (is_suspect or self.is_dense[column] or self._score_heading(column) > 0):
                n_usual += 1
            elif depth == distance:
                depth += 1
            if n_usual > 5:
                break
        return depth

    def _judge_at_edge(self, from_edge: Array, distance: int) -> None:
        column = int(from_edge[distance])
        if column in self.suspects:
            return
        is_dense = self.is_dense[column]
        further_in = self._ordinary(from_edge[distance + 1 :], column)
        is_outside_suspect = int(from_edge[distance + 1]) in self.suspects
        if is_outside_suspect and (is_dense or self._score_heading(column) >= 0):
            self.suspects[column] = "lies between a measurement and the edge of the table"
        elif len(further_in) >= 3:
            score = self._score_position(column, further_in)
            if distance > 0:
                score += 0.4 if int(from_edge[distance - 1]) in self.suspects else -0.3
            self._judge(column, further_in, score)
        elif is_dense and self.n_rows >= 6 and self._score_heading(column) >= _THRESHOLD - 0.5:
            self.suspects[column] = "is seldom zero and is headed unlike the others"

    def _judge(self, column: int, others: Array, position_score: float) -> None:
        """Add up a column's scores. If it is a suspect, its two strongest signs are the reason."""
        if len(others) < 3:
            return
        signs = {"is headed unlike the others": self._score_heading(column)}
        if self.is_dense[column]:
            peers = others[np.argsort(-self.means[others])[:_PEERS]]
            zeros = "is never zero" if self.n_filled[column] == self.n_rows else "is seldom zero"
            signs |= {
                zeros: position_score,
                "is far larger than the others": self._score_size(column, peers),
                _VARIES: _MOST_FOR_VARIANCE,
                "runs in steps or repeats itself, as counts don't": self._score_regularity(column),
                "is large, where the others are 0 or 1": self._score_among_presences(
                    column, others
                ),
            }
            if sum(signs.values()) < _THRESHOLD:
                return  # Even the highest score would not do, so spare the slowest sign.
            signs[_VARIES] = self._score_variance(column, peers)
            score = sum(signs.values())
        else:
            score = sum(signs.values()) + position_score
        if score >= _THRESHOLD:
            strongest = sorted(signs, key=lambda sign: -signs[sign])[:2]
            self.suspects[column] = " and ".join(sign for sign in strongest if signs[sign] > 0)

    def _score_position(self, column: int, further_in: Array) -> float:
        """How rare it is that a count as large as this lies at the edge."""
        if not self.is_dense[column]:
            return 0.0
        means = self.means[further_in]
        nearest = means[:_PEERS]
        is_sorted = len(nearest) >= 6 and (np.diff(nearest) <= 0).all() and nearest[0] > nearest[-1]
        if is_sorted:  # The commonest species is expected at the edge, and any other is not.
            return 1.5 if self.means[column] < 0.8 * nearest[0] else -0.3
        are_neighbours_large = np.median(nearest[:3]) >= np.quantile(means, 0.8)
        if are_neighbours_large and self.is_dense[further_in[:3]].any():
            return -0.3
        n_similar = (self.is_dense[further_in] & (means >= self.means[column] / 2)).sum()
        return float(np.log10(0.45 * (len(further_in) + 1) / (n_similar + 1)))

    @cached_property
    def _heading_styles(self) -> list[_HeadingStyle]:
        """The patterns that most headings of the sparse columns share, from the strictest."""
        columns = np.flatnonzero(~self.is_dense)
        if len(columns) < 4:
            columns = np.arange(self.n_columns)
        step = math.ceil(len(columns) / _SAMPLED_HEADINGS)
        headings = [self.heading_of(column) for column in columns[::step].tolist()]
        styles = []
        for mask in (_mask_numbers, _mask_letters, _mask_words, _mask_first_words):
            patterns = Counter(map(mask, headings))
            n_alike = max(patterns.values())
            if n_alike >= 4 and n_alike >= 0.6 * len(headings):
                styles.append(_HeadingStyle(mask, patterns))
                if mask is _mask_numbers and n_alike == len(headings):
                    break
        return styles

    def _score_heading(self, column: int) -> float:
        """Positive if a heading names a measurement or is unlike the others, negative if alike."""
        heading = self.heading_of(column)
        if names.mentions_measurement(heading) and not self._do_many_mention_measurements:
            return _THRESHOLD + 0.5
        score = 0.0
        for mask, patterns in self._heading_styles:
            usual, n_usual = patterns.most_common(1)[0]
            pattern = mask(heading)
            if pattern == usual:
                if mask is _mask_numbers:
                    return -4.0
                is_specific = mask is _mask_letters or len(usual) > 2
                return -0.5 if is_specific else min(score, 1.0)
            n_other_exceptions = patterns.total() - n_usual
            if pattern in patterns:
                n_other_exceptions -= 1
            score = float(np.log10(patterns.total() / (n_other_exceptions + 0.05)))
            is_sparse = not self.is_dense[column]
            if score >= _THRESHOLD and is_sparse and self._has_similar_heading_inside(column, mask):
                score = 1.0
        return score

    @cached_property
    def _do_many_mention_measurements(self) -> bool:
        """Whether such headings are usual here, as when all samples are named for their depth."""
        step = math.ceil(self.n_columns / _SAMPLED_HEADINGS)
        headings = [self.heading_of(column) for column in range(0, self.n_columns, step)]
        return sum(map(names.mentions_measurement, headings)) > max(0.3 * len(headings), 1)

    def _has_similar_heading_inside(self, column: int, mask: Callable[[str], str]) -> bool:
        """Whether a column away from this one and from the edges has the same unusual pattern."""
        pattern = mask(self.heading_of(column))
        inner = (i for i in range(3, self.n_columns - 3) if abs(i - column) > 2)
        return any(mask(self.heading_of(i)) == pattern for i in inner)

    def _score_size(self, column: int, peers: Array) -> float:
        """How far a column's mean lies above the largest others, given the gaps between those."""
        log_means = np.log(self.means[peers])
        n_gaps = len(peers) - 1
        gap = np.log(self.means[column]) - log_means[0]
        usual_gaps = max(float((log_means[:-1] - log_means[-1]).sum()), 0.4 * n_gaps)
        score = n_gaps * np.log10(1 + max(gap, 0) / usual_gaps)
        return max(float(score) - 0.3, 0.7 * float(gap) - 0.3, 0.0)

    def _score_variance(self, column: int, peers: Array) -> float:
        """How far a column's variance lies outside the range that counts would have.

        The variance of counts is about mean + dispersion × mean², with much the same dispersion
        for all species. The peers give a low and a high value of it.
        """
        mean, degrees_of_freedom = self.means[column], self.n_rows - 1
        is_rarefied = np.ptp(self.values.sum(axis=1)) == 0  # Rarefied counts vary less.
        if mean < 3 or is_rarefied:
            return 0.0
        means = self.means[peers]
        dispersions = np.maximum(self.values[:, peers].var(axis=0, ddof=1) - means, 0) / means**2
        errors = np.sqrt(2 / degrees_of_freedom) * (1 / means + dispersions)
        low = max(float(np.median(dispersions - errors)), 0) / 4
        low = min(low, 0.25) * min(1, float(np.median(means)) / 2)
        high = 2 * float(np.median(dispersions + 2 * errors))
        dominance = mean / self.means.sum()
        lowest_variance = mean * (1 - dominance / 2) + low * mean**2
        highest_variance = mean + high * mean**2
        ratios = self.values[:, column].var(ddof=1) / np.array([lowest_variance, highest_variance])
        # Wilson and Hilferty's normal approximation of a chi-square.
        variance = 2 / (9 * degrees_of_freedom)
        z_lowest, z_highest = (np.cbrt(ratios) - 1 + variance) / np.sqrt(variance)
        score = max(-z_lowest, z_highest, 0) ** 2 / 4.6  # 4.6 is 2 ln 10.
        return float(min(score, _MOST_FOR_VARIANCE)) if score > 0.5 else -0.3

    def _score_regularity(self, column: int) -> float:
        """Score serial numbers, round numbers, and a few large values that recur."""
        values, mean, n = self.values[:, column], self.means[column], self.n_rows
        distinct = np.unique(values)
        if n >= 4 and len(distinct) == n and np.ptp(np.diff(values)) == 0:
            return min(n - 2.5, 6)
        if n >= 6 and len(distinct) == n and np.ptp(np.diff(distinct)) == 0:
            return min(n / 2 - 1, 6)
        if mean >= 10 and not (values % 5).any():
            return min(0.7 * len(distinct) - 0.5, 4)
        expected_distinct = min(n / 2, np.sqrt(mean))
        return 2.0 if n >= 6 and mean >= 10 and len(distinct) < 0.8 * expected_distinct else 0.0

    def _score_among_presences(self, column: int, others: Array) -> float:
        """Score a column of larger numbers in a table that is mostly of 0 and 1."""
        sparse = others[self.means[others] <= 1]
        if len(sparse) < 0.6 * len(others) or self.means[column] < 1.5:
            return 0.0
        if self.values[:, sparse].max() > 1:
            return 0.0
        # Counts with these means would have shown this many cells above 1.
        expected = float(self.n_rows * (self.means[sparse] ** 2).sum() / 3)
        return min(expected / 2.3, 4)  # 2.3 is ln 10.
