"""Tell measurements from counts by their values, their place and the look of their headings.

A line is a column or a row of a wide table. Each sign against one is worth some points: about
the power of ten by which it is rarer in counts than in measurements. The commonest species shows
some of the signs too, so the points make a doubt and never more.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from richness._base.messages import say
from richness._base.problems import first_few, show, warn
from richness._counts.arrays import Array, Matrix
from richness._tables.reading import names
from richness._tables.reading.table_axis import TableAxis, sample_rows

DOUBT = 2.15
"""The points that make a doubt."""
EDGE = 30
"""How far into a table a block of measurements is looked for."""
_PEERS = 8
_HEADED = 60
_CELLS = 60_000
_LINES = 1_200


def warn_of_measurements(lines: TableAxis) -> None:
    """Name the lines that don't behave like counts."""
    if lines.cells is None:
        return
    found = suspects(lines.cells, lines.labels.__getitem__)
    if lines.are_species and _may_be_units(lines):
        found.pop(0, None)
        warn(
            say(
                "The first {}, {}, was counted as a species, but may be the number of samples. If "
                "so, read the file with {first_row:units}, or say {ignore} and give {units}.",
                lines.noun,
                show(lines.labels[0]),
                ignore=lines.at([0]),
            )
        )
    if found:
        cases = (f"{show(lines.labels[line])} {why}" for line, why in found.items())
        warn(
            say(
                "{} counted as {}, but may hold measurements: {}. If so, say {ignore}.",
                lines.naming([*found]),
                "species" if lines.are_species else "samples",
                first_few(cases, len(found), "; "),
                ignore=lines.at([*found]),
            )
        )


def _may_be_units(lines: TableAxis) -> bool:
    label = lines.labels[0] if len(lines.labels) > 2 else ""
    if lines.cells is None or len(str(label)) < 2 or not names.is_units(label):
        return False
    values = sample_rows(lines.cells, 20)
    return bool((values[:, 0] >= values.max(axis=1)).all())


def suspects(cells: Matrix, label: Callable[[int], Hashable]) -> dict[int, str]:
    """The columns of `cells` that do not behave like the others, and how."""
    n, m = cells.shape
    if n < 2 or m < 3:
        return {}
    chosen: Array | slice = slice(None)
    if m > _LINES:
        ends = np.arange(_LINES // 8)
        spread = np.linspace(len(ends), m - 1 - len(ends), _LINES // 4).astype(int)
        chosen = np.concatenate([ends, spread, m - 1 - ends[::-1]])
    positions = np.arange(m)[chosen]
    values = sample_rows(cells, min(_CELLS // len(positions), 120), chosen)
    lines = _Lines(values, lambda line: label(int(positions[line])))
    return {int(positions[line]): why for line, why in sorted(lines.suspects().items())}


def _stem(text: str) -> str:
    return re.sub(r"\d+", "0", text)


def _letters(text: str) -> str:
    """ "Poa 2" is "Aaa 0"."""
    return "".join(
        "A" if c.isupper() else "a" if c.islower() else "字" if c.isalpha() else c
        for c in _stem(text)
    )


def _runs(text: str) -> str:
    return re.sub(r"(.)\1+", r"\1", _letters(text))


def _opening(text: str) -> str:
    """The first two words' case, and what parts them."""
    return re.sub(r"^(\w+?[\W_]\w).*", r"\1", _runs(text))


@dataclass
class _Lines:
    values: Array
    label: Callable[[int], Hashable]

    def __post_init__(self) -> None:
        self.n, self.m = self.values.shape
        self.filled = np.count_nonzero(self.values, axis=0)
        self.means = np.abs(self.values).mean(axis=0)
        self.dense = self.filled >= 0.85 * self.n
        self.found: dict[int, str] = {}

    def suspects(self) -> dict[int, str]:
        self._fractions()
        for order in (np.arange(self.m), np.arange(self.m)[::-1]):
            self._edge(order)
        inner = [line for line in np.flatnonzero(self.dense).tolist() if line not in self.found]
        inner.sort(key=lambda line: -self.means[line])
        odd = [line for line in inner[_PEERS:_HEADED] if self._heading(line) >= DOUBT]
        for line in [*inner[:_PEERS], *odd[:_PEERS]] if not self.dense.all() else ():
            self._judge(line, self._others(np.arange(self.m), line), -0.5)
        # Where most lines look wrong, it is the table that is unusual.
        return self.found if self.m - len(self.found) >= 2 else {}

    def _others(self, lines: Array, line: int) -> Array:
        kept = self.filled > 0
        kept[[line, *self.found]] = False
        return np.asarray(lines[kept[lines]])

    def _fractions(self) -> None:
        odd = np.count_nonzero((self.values != np.floor(self.values)) | (self.values < 0), axis=0)
        if not odd.any():
            return
        measured = (odd >= 0.3 * self.filled) & (self.filled > self.n / 2)
        whole = (odd == 0) & (self.filled > 0)
        is_cover = ((odd > 0) & ~measured).sum() > max(0.05 * whole.sum(), measured.sum() / 2)
        if not is_cover and whole.sum() >= 2 and self.filled[whole].sum() >= min(self.n, 6):
            why = "has fractions or negative values, where the others have whole counts"
            self.found |= dict.fromkeys(np.flatnonzero(measured).tolist(), why)

    def _edge(self, order: Array) -> None:
        """Judge the run of unusual lines at one end, from the inside out."""
        depth = usual = 0
        for place, line in enumerate(order[: min(EDGE, self.m - 3)].tolist()):
            if line in self.found and 2 * usual <= place:  # A block of measurements reaches here.
                depth = place + 1
            elif not (self.dense[line] or line in self.found or self._heading(line) > 0):
                usual += 1
            elif depth == place:
                depth += 1
            if usual > 5:
                break
        for place in reversed(range(depth)):
            self._judge_place(order, place)
        for place in range(1, depth):
            if int(order[place - 1]) in self.found:
                self._judge_place(order, place)

    def _judge_place(self, order: Array, place: int) -> None:
        line = int(order[place])
        inside = self._others(order[place + 1 :], line)
        if line in self.found:
            return
        if int(order[place + 1]) in self.found and (self.dense[line] or self._heading(line) >= 0):
            self.found[line] = "lies beyond a measurement, at the edge"
        elif len(inside) >= 3:
            points = self._position(line, inside)
            if place:
                points += 0.4 if int(order[place - 1]) in self.found else -0.3
            self._judge(line, inside, points)
        elif self.dense[line] and self.n >= 6 and self._heading(line) >= DOUBT - 0.5:
            self.found[line] = "is seldom zero and is headed unlike the others"

    def _position(self, line: int, inside: Array) -> float:
        """How rare it is that a count as large as this lies at the edge."""
        if not self.dense[line]:
            return 0.0
        means, near = self.means[inside], self.means[inside[:_PEERS]]
        if len(near) >= 6 and (np.diff(near) <= 0).all() and near[0] > near[-1]:
            return 1.5 if self.means[line] < 0.8 * near[0] else -0.3
        if np.median(near[:3]) >= np.quantile(means, 0.8) and self.dense[inside[:3]].any():
            return -0.3
        peers = (self.dense[inside] & (means >= self.means[line] / 2)).sum()
        return float(np.log10(0.45 * (len(inside) + 1) / (peers + 1)))

    def _judge(self, line: int, others: Array, position: float) -> None:
        if len(others) < 3:
            return
        signs = {"is headed unlike the others": self._heading(line)}
        if self.dense[line]:
            peers = others[np.argsort(-self.means[others])[:_PEERS]]
            signs |= {
                "is never zero" if self.filled[line] == self.n else "is seldom zero": position,
                "is far larger than the others": self._gap(line, peers),
                "varies unlike the others": self._spread(line, peers),
                "runs in steps or repeats itself, as counts don't": self._pattern(line),
                "is large, where the others are 0 or 1": self._among_ones(line, others),
            }
            position = 0
        if sum(signs.values()) + position >= DOUBT:
            shown = sorted(signs, key=lambda sign: -signs[sign])[:2]
            self.found[line] = " and ".join(sign for sign in shown if signs[sign] > 0)

    @cached_property
    def _fashions(self) -> list[tuple[Callable[[str], str], Counter[str]]]:
        """The ways in which most headings are alike, from the strictest."""
        lines = np.flatnonzero(~self.dense)
        if len(lines) < 4:
            lines = np.arange(self.m)
        texts = [str(self.label(int(line))) for line in lines[:: -(-len(lines) // 40)]]
        fashions: list[tuple[Callable[[str], str], Counter[str]]] = []
        for form in (_stem, _letters, _runs, _opening):
            seen = Counter(map(form, texts))
            if (most := seen.most_common(1)[0][1]) >= 4 and most >= 0.6 * len(texts):
                fashions.append((form, seen))
                if most == len(texts) and form is _stem:
                    break
        return fashions

    def _heading(self, line: int) -> float:
        text, points = str(self.label(line)), 0.0
        if names.mentions_measurement(text) and not self._often_mention:
            return DOUBT + 0.5
        for form, seen in self._fashions:
            usual, most = seen.most_common(1)[0]
            if form(text) == usual:
                if form is _stem:
                    return -4.0
                return -0.5 if form is _letters or len(usual) > 2 else min(points, 1.0)
            strays = seen.total() - most - (form(text) in seen)
            points = float(np.log10(seen.total() / (strays + 0.05)))
            if points >= DOUBT and not self.dense[line] and self._has_twin(line, form):
                points = 1.0
        return points

    @cached_property
    def _often_mention(self) -> bool:
        """Samples may all be named for their depth."""
        labels = [str(self.label(line)) for line in range(0, self.m, -(-self.m // 40))]
        return sum(map(names.mentions_measurement, labels)) > max(0.3 * len(labels), 1)

    def _has_twin(self, line: int, form: Callable[[str], str]) -> bool:
        """Whether a line further in is headed in the same unusual way."""
        own = form(str(self.label(line)))
        inner = (i for i in range(3, self.m - 3) if abs(i - line) > 2)
        return any(form(str(self.label(i))) == own for i in inner)

    def _gap(self, line: int, peers: Array) -> float:
        """Against the gaps between the largest of the others."""
        logs = np.log(self.means[peers])
        gap = np.log(self.means[line]) - logs[0]
        usual = max(float((logs[:-1] - logs[-1]).sum()), 0.4 * (len(logs) - 1))
        points = (len(logs) - 1) * np.log10(1 + max(gap, 0) / usual)
        return max(float(points) - 0.3, 0.7 * float(gap) - 0.3, 0.0)

    def _spread(self, line: int, peers: Array) -> float:
        """Counts vary as Poisson counts do and by a share of their mean, much the same for all."""
        own, mean, free = self.values[:, line], self.means[line], self.n - 1
        means = self.means[peers]
        shares = np.maximum(self.values[:, peers].var(axis=0, ddof=1) - means, 0) / means**2
        noise = np.sqrt(2 / free) * (1 / means + shares)
        low = max(float(np.median(shares - noise)), 0) / 4
        low = min(low, 0.25) * min(1, float(np.median(means)) / 2)
        high = 2 * float(np.median(shares + 2 * noise))
        if mean < 3 or np.ptp(self.values.sum(axis=1)) == 0:  # Rarefied counts vary less.
            return 0.0
        dominance = mean / self.means.sum()
        least = mean * (1 - dominance / 2) + low * mean**2
        ratios = own.var(ddof=1) / np.array([least, mean + high * mean**2])
        # Wilson and Hilferty's normal form of a chi-square.
        below, above = (np.cbrt(ratios) - 1 + 2 / (9 * free)) / np.sqrt(2 / (9 * free))
        points = max(-below, above, 0) ** 2 / 4.6
        return float(min(points, 3)) if points > 0.5 else -0.3

    def _pattern(self, line: int) -> float:
        """Serial numbers, round numbers, and a few large values over and over."""
        own, mean = self.values[:, line], self.means[line]
        distinct = np.unique(own)
        if self.n >= 4 and len(distinct) == self.n and np.ptp(np.diff(own)) == 0:
            return min(self.n - 2.5, 6)
        if self.n >= 6 and len(distinct) == self.n and np.ptp(np.diff(distinct)) == 0:
            return min(self.n / 2 - 1, 6)
        if mean >= 10 and not (own % 5).any():
            return min(0.7 * len(distinct) - 0.5, 4)
        expected = min(self.n / 2, np.sqrt(mean))
        return 2.0 if self.n >= 6 and mean >= 10 and len(distinct) < 0.8 * expected else 0.0

    def _among_ones(self, line: int, others: Array) -> float:
        sparse = others[self.means[others] <= 1]
        if len(sparse) < 0.6 * len(others) or self.means[line] < 1.5:
            return 0.0
        if self.values[:, sparse].max() > 1:
            return 0.0
        # Counts with these means would have shown this many cells above 1.
        expected = float(self.n * (self.means[sparse] ** 2).sum() / 3)
        return min(expected / 2.3, 4)
