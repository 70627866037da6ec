"""Parse a formula and make its design matrix. formulaic reads the terms and codes categories."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from richness._base.problems import TableError, listing, needs, show
from richness._tables.modelling.coefficients import Design
from richness._tables.modelling.expressions import Expression

MOST_CHARACTERS = 2_000
MOST_COEFFICIENTS = 500
"""The most that one term may have."""


def _without_calls(text: str) -> str:
    """Blank out what is inside a function's brackets, where a power is arithmetic."""
    is_in_call = [False]  # One entry for each bracket that is open, and one for the outside.
    kept = []
    for before, letter in zip(f" {text}", text, strict=False):
        if letter in "({":
            is_in_call.append(is_in_call[-1] or letter == "{" or before.isalnum())
        kept.append(" " if is_in_call[-1] else letter)
        if letter in ")}" and len(is_in_call) > 1:
            is_in_call.pop()
    return "".join(kept)


def _check_operators(text: str) -> None:
    """Refuse what formulaic would misread, or would take very long to expand."""
    unquoted = "".join(text.strip().removeprefix("~").split("`")[::2])
    if "|" in unquoted or "~" in unquoted:
        raise ValueError(
            f"Give only the fixed terms on the right of ~, not {show(text)}. The response is "
            "always diversity, and cluster= allows for repeated surveys."
        )
    if unquoted.count("*") > 12 or re.search(r"(\*\*|\^)[\s(]*([5-9]|\d\d)", unquoted):
        raise ValueError(f"The formula {show(text)} has too many interactions, or a power above 4.")
    if power := re.search(r"([\w.]+)\s*(\*\*|\^)\s*(\d)", _without_calls(unquoted)):
        raise ValueError(f"In a formula, write a power as I({power[1]}**{power[3]}).")


def _factors_of(term: Any, text: str) -> list[Expression]:
    """The factors of one of formulaic's terms. `text` is the whole formula."""
    factors = []
    for factor in term.factors:
        if factor.eval_method.value == "lookup":
            factors.append(Expression.named(factor.expr))
        elif factor.eval_method.value == "python":
            factors.append(Expression.parse(factor.expr))
        elif factor.expr != "1":
            raise ValueError(f"In the formula {show(text)}, put arithmetic inside I().")
    return factors


@dataclass(frozen=True)
class Formula:
    terms: list[list[Expression]]
    """The factors of each term. The intercept has none."""

    @classmethod
    def parse(cls, text: str) -> Formula:
        if not isinstance(text, str) or not text.strip() or len(text) > MOST_CHARACTERS:
            raise ValueError(f'formula must be a line such as "habitat + year", not {show(text)}.')
        with needs("regress", "Regression"):
            import formulaic
        _check_operators(text)
        try:
            parsed = formulaic.Formula(text)
        except (formulaic.errors.FormulaicError, SyntaxError, RecursionError, ValueError) as error:
            # What follows the cause is advice on formulaic's own options.
            cause = str(error).partition("\n")[0].partition(" This can be")[0]
            raise ValueError(f"The formula {show(text)} can't be read: {cause}") from None
        terms = [_factors_of(term, text) for term in parsed]
        if not terms:
            raise ValueError(f"The formula {show(text)} has no terms.")
        return cls(terms)

    @property
    def factors(self) -> dict[str, Expression]:
        """Each factor, under its text."""
        return {each.text: each for term in self.terms for each in term}

    @property
    def names(self) -> list[str]:
        """The variables that the formula uses."""
        factors = self.factors.values()
        return list(dict.fromkeys(name for each in factors for name in each.names.values()))

    @np.errstate(all="ignore")
    def design(self, variables: pd.DataFrame) -> Design:
        """The design matrix, with a column for each coefficient.

        The factors are evaluated here, so that formulaic only looks columns up and runs no code.
        """
        from formulaic import Formula as Terms
        from formulaic.parser.types import Factor, Term

        columns = {name: variables[name] for name in self.names}
        values = {text: each.value(columns) for text, each in self.factors.items()}
        widths = {}
        for text, column in values.items():
            is_category = column.dtype == "category"
            if not is_category and not np.isfinite(column).all():
                lacking = column.index[~np.isfinite(column)]
                raise TableError(f"{text} has no finite value for {listing(lacking)}.")
            if column.nunique() < 2:
                raise TableError(f"{text} is the same in every assemblage, so it explains nothing.")
            widths[text] = column.nunique() if is_category else 1
        widest_term = max(np.prod([widths[each.text] for each in term]) for term in self.terms)
        if widest_term > MOST_COEFFICIENTS:
            raise TableError(
                f"{max(widths, key=widths.__getitem__)} has too many levels: a term may have "
                f"{MOST_COEFFICIENTS} coefficients. If it holds numbers as text, convert it."
            )
        terms = []
        for term in self.terms:
            if term:
                terms.append(Term([Factor(each.text, eval_method="lookup") for each in term]))
            else:
                terms.append(Term([Factor("1", eval_method="literal")]))
        data = pd.DataFrame(values, index=variables.index).reset_index(drop=True)
        encoded = Terms(terms).get_model_matrix(data, context={})
        return Design.of(encoded, self.factors, data, variables)
