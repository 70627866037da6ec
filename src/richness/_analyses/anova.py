"""One test for each term of a regression."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from richness._analyses.base.glossary import Column
from richness._analyses.base.models import ModelOptions
from richness._analyses.base.record import Analysis
from richness._base.problems import show
from richness._counts.arrays import Array
from richness._tables.community import Community


class Anova(NamedTuple):
    statistic: Array
    """The F statistic."""
    df1: Array
    """Its first degrees of freedom: the term's coefficients, or fewer if there are few sites."""
    df2: Array
    """Its second degrees of freedom."""
    p: Array
    """The p-value of the term's having no effect."""
    coverage: Array
    """The common coverage or, at a common size, the lowest."""


class Options(ModelOptions):
    """It has no options besides those of the model."""

    def __post_init__(self) -> None:
        super().__post_init__()
        if not self.model.formula.names:
            raise ValueError(f"The formula {show(self.formula)} has no term to test.")


def run(community: Community, options: Options) -> Any:
    """One test for each term of `regress`, such as whether three habitats differ at all.

    Each term is tested beside all others that don't contain it (type II). So a main effect is an
    average over the assemblages, and no test depends on a reference level, or on where a variable
    has its zero. The tests are robust F tests (Pustejovsky & Tipton 2018) of log diversity at equal
    coverage (Chao & Jost 2012), with the errors of `regress`. It needs the `regress` extra.

    Examples
    --------
    >>> import richness
    >>> records = richness.datasets.restoration()
    >>> found = records.richness.anova("habitat * year", by=["site", "year"], cluster="site")
    >>> found[["statistic", "df1", "df2", "p"]].round(3)
                        statistic  df1    df2      p
    order term
    0     habitat          19.518  1.0  9.971  0.001
          year             21.416  1.0  3.000  0.019
          habitat:year     50.942  1.0  3.000  0.006
    """
    fit = options.fit(community)
    terms = [term for term in fit.design.terms if term.factors]
    tests = fit.test_terms(terms)
    found = Anova(*tests, np.full_like(tests.p, fit.coverage))
    columns = {name: values.T[None] for name, values in found._asdict().items()}
    names = pd.Index([term.name for term in terms], dtype=str, name="term")
    return fit.labels.wrap(columns, options.order_index, names)


ANALYSIS = Analysis(
    name="anova",
    title="One test for each term of that regression",
    quantity="F statistic",
    options=Options,
    run=run,
    levels=("order", "term"),
    keeps_keys=False,
    fields=Anova,
    figure="statistic",
    has_intervals=False,
    orders_are_diversities=True,
    columns={
        "term": Column("Term", "A variable of the formula, or an interaction."),
        "statistic": Column("F", "The term's effect, against chance.", "{quantity}", digits=2),
        "df1": Column("df1", "The term's degrees of freedom.", "Degrees of freedom of the term"),
        "df2": Column("df2", "Those of its error.", "Degrees of freedom of the error"),
    },
    example="--formula habitat+year --by site year --cluster site",
)
