"""What each coefficient of a model stands for, so that nothing need be told from its name."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import product
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from richness._counts.arrays import Array
from richness._tables import dates
from richness._tables.chronology import is_time
from richness._tables.modelling.expressions import Expression
from richness._tables.reading import names

_FAR = 3
"""Zero is far from some numbers if the nearest is more than so many times their range away."""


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


class Term(NamedTuple):
    """One term of a formula. The intercept has no factors."""

    factors: list[Expression]
    columns: Array
    """The positions of its coefficients."""

    @property
    def name(self) -> str:
        return ":".join(each.text for each in self.factors)

    @property
    def variables(self) -> set[str]:
        return {name for each in self.factors for name in each.names.values()}


@dataclass(frozen=True)
class Design:
    """A design matrix, with a row for each assemblage, and the meaning of its columns."""

    matrix: Array
    parts: dict[str, tuple[Part, ...]]
    """The parts of each coefficient, under its name."""
    terms: list[Term]
    values: pd.DataFrame
    """The value of each factor, as floats or as categories."""

    @classmethod
    def of(
        cls,
        encoded: Any,
        factors: Mapping[str, Expression],
        values: pd.DataFrame,
        variables: pd.DataFrame,
    ) -> Design:
        """From formulaic's matrix, the formula's `factors` and their `values`."""
        parts: dict[str, tuple[Part, ...]] = {}
        terms = []
        for term in encoded.model_spec.structure:
            combinations: list[tuple[Part, ...]] = []
            for scoped in term.scoped_terms:
                each = [_parts(one, values, dict(variables.items())) for one in scoped.factors]
                # The first factor's level changes fastest.
                combinations += [found[::-1] for found in product(*reversed(each))]
            own = [factors[one.expr] for one in term.term.factors if one.expr in factors]
            terms.append(Term(own, len(parts) + np.arange(len(combinations))))
            parts |= dict(zip(term.columns, combinations, strict=True))
        return cls(encoded.to_numpy(float), parts, terms, values)

    @property
    def names(self) -> pd.Index[str]:
        return pd.Index(list(self.parts), dtype=str, name="term")

    @property
    def categories(self) -> list[Expression]:
        """The factors that are categories."""
        factors = {each.text: each for term in self.terms for each in term.factors}
        return [each for each in factors.values() if self.values[each.text].dtype == "category"]

    def columns_beside(self, term: Term) -> Array:
        """Which columns belong to terms that don't contain this one.

        A term contains those that have only some of its variables. Of terms with the same
        variables, such as ``x`` and ``I(x**2)``, a later one contains an earlier one.
        """
        is_beside = np.zeros(len(self.parts), bool)
        for other in self.terms:
            if other.variables == term.variables:
                is_beside[other.columns] = (other.columns < term.columns.min()).all()
            else:
                is_beside[other.columns] = not term.variables < other.variables
        return is_beside

    def at_distant_zero(self) -> dict[str, list[Term]]:
        """The terms whose coefficients hold where a number is 0, though it is never near that.

        They stand under that number, with which they interact.
        """
        by_factors = {frozenset(each.text for each in term.factors): term for term in self.terms}
        found: dict[str, list[Term]] = {}
        for factors in by_factors:
            for text in sorted(factors):
                values, rest = self.values[text], factors - {text}
                if values.dtype == "category" or not rest or rest not in by_factors:
                    continue
                if values.abs().min() > _FAR * (values.max() - values.min()):
                    found.setdefault(text, []).append(by_factors[rest])
        return found

    def mean_rows(self, factor: str, levels: list[Any]) -> Array:
        """For each level of a factor, the design's mean row if every assemblage had that level."""
        rows = np.ones((len(levels), len(self.parts)))
        for column, parts in enumerate(self.parts.values()):
            rest = np.ones(len(self.values))
            for part in parts:
                if part.variable == factor:
                    rows[:, column] = [level == part.level for level in levels]
                elif part.is_category:
                    rest *= (self.values[part.variable] == part.level).to_numpy(bool)
                else:
                    rest *= self.values[part.variable].to_numpy()
            rows[:, column] *= rest.mean()
        return rows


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
