"""A regression of log diversity at equal coverage on groups, gradients and time."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from richness._analyses import fitted
from richness._analyses.base.glossary import Column
from richness._analyses.base.models import ModelOptions
from richness._analyses.base.paragraphs import Paragraph, in_prose
from richness._analyses.base.record import Analysis
from richness._analyses.base.sentences import ResultRows, diversity, p_is, than_chance
from richness._analyses.base.views import COVERAGE, View
from richness._base.messages import say
from richness._base.problems import holding_remarks, listing, warn
from richness._counts.arrays import Array
from richness._tables.chronology import is_time
from richness._tables.community import Community
from richness._tables.modelling.coefficients import Part
from richness._tables.modelling.model import Fit
from richness._tables.modelling.times import are_years
from richness.estimators._sources import OWN_CITATION


class Coefficients(NamedTuple):
    coefficient: Array
    """The change in log diversity. Its exponential is a ratio."""
    se: Array
    """The coefficient's standard error."""
    lower: Array
    """The lower limit of its interval."""
    upper: Array
    """The upper limit of its interval."""
    p: Array
    """The two-sided p-value of a coefficient of 0."""
    coverage: Array
    """The common coverage or, at a common size, the lowest."""


class Options(ModelOptions):
    """It has no options besides those of the model."""


def run(community: Community, options: Options) -> Any:
    """Diversity at equal coverage against groups, gradients and time.

    It is least squares on the logarithm of each assemblage's diversity at equal coverage (Chao &
    Jost 2012), so ``exp(coefficient)`` is a ratio: to the first level, or for each unit. Dates
    count in years. The standard errors are robust ones (Bell & McCaffrey 2002). By a method of our
    own, they also allow for good and bad periods that all sites share, and for runs of those. It
    needs the `regress` extra.

    Examples
    --------
    >>> import richness
    >>> records = richness.datasets.restoration().query("year == 2020")
    >>> fit = records.richness.regress("habitat", by="site")
    >>> fit[["coefficient", "lower", "upper"]].round(2)
                               coefficient  lower  upper
    order term
    0     Intercept                   4.39   4.33   4.45
          habitat[T.restored]        -0.43  -0.56  -0.29
    """
    fit = options.fit(community)
    _warn_of_distant_zero(fit)
    names = fit.design.names
    tests = fit.test(np.eye(len(names)), names)
    found = Coefficients(*tests, np.full_like(tests.se, fit.coverage))
    columns = {name: values.T[None] for name, values in found._asdict().items()}
    return fit.labels.wrap(columns, options.order_index, names)


def _warn_of_distant_zero(fit: Fit) -> None:
    if fit.regression is None:
        return
    for text, terms in fit.design.at_distant_zero().items():
        values = fit.design.values[text]
        written = f"`{text}`" if text in fit.known and not text.isidentifier() else text
        start = values.min() if np.ptp(values) < 1 else np.floor(values.min())
        warn(
            say(
                "The coefficients of {} hold where {} is 0, far outside the data ({:g} to {:g}), "
                "so don't interpret them. The interaction is not affected.\nIn {formula}, write "
                "center({}) or I({} {} {:g}), or compare a factor's levels with contrasts.",
                listing(term.name for term in terms),
                text,
                values.min(),
                values.max(),
                written,
                written,
                "-" if start > 0 else "+",
                abs(start),
            )
        )


def sentence(rows: ResultRows, options: Options) -> str:
    """On the clearest interaction, or else the clearest trend, or else the clearest term."""
    with holding_remarks():
        parts = options.fit(rows.answer.community).design.parts
    interactions = [name for name in parts if len(parts[name]) > 1]
    effects = [name for name in parts if len(parts[name]) == 1]
    trends = [name for name in effects if parts[name][0].is_time]
    first = rows.of_first("order")
    candidates = first[first["term"].isin(interactions or trends or effects)]
    row, _ = rows.lowest_and_highest(candidates, "p")
    ratio = row[["coefficient", "lower", "upper"]].astype(float).clip(-50, 50).map(np.exp)
    if interactions:
        names = " changes with ".join(map(_name, reversed(parts[row["term"]])))
        effect = f"the effect of {names} by a factor of"
    else:
        effect = f"{_step(parts[row['term']][0])} multiplies {diversity(row)} by"
    return (
        f"At {rows.standard(row)}, {effect} {ratio['coefficient']:.3f} "
        f"({rows.interval(ratio, 3)}; p {p_is(row['p'])}). "
        f"{than_chance(row['p'] < 1 - options.level)}"
    )


def _name(part: Part) -> str:
    return f"{part.variable} “{part.level}”" if part.is_category else part.variable


def _step(part: Part) -> str:
    """What one coefficient is the effect of."""
    if part.is_category:
        return f"{_name(part)} against “{part.reference}”"
    return "each year" if part.counts_years else f"each unit of {part.variable}"


def paragraph(text: Paragraph, options: Options) -> None:
    with holding_remarks():
        fit = options.fit(text.answer.community)
    assert fit.dependence is not None
    cluster = fit.dependence.cluster
    clustered = f", clustered by {in_prose(cluster)}" if cluster else ""
    text.add(f"{text.standardized(text.coverage(options.coverage))}.")
    text.add(
        f"Their logarithms were regressed on {options.formula} by least squares, with bias-reduced "
        f"robust standard errors{clustered} {text.cite('Bell & McCaffrey 2002')}."
    )
    _add_periods(text, fit)
    text.add_intervals()


def _add_periods(text: Paragraph, fit: Fit) -> None:
    """What was done about times that the assemblages share."""
    assert fit.dependence is not None
    periods = fit.dependence.periods
    unreplicated = fit.unreplicated(np.eye(len(fit.design.parts)))
    fixed = dict.fromkeys(name for each in unreplicated for name in each.names)
    allowed = [periods[j] for j in fit.estimated_periods]
    if allowed:
        times = in_prose(dict.fromkeys(name for each in allowed for name in each.names))
        if fit.dependence.is_one_series:
            what = f"correlation between successive values of {times}"
        else:
            what = f"random effects of {times} that the assemblages shared"
            if any(each.effect.is_correlated for each in allowed):
                what += ", and for correlation between successive ones"
        text.add(f"The errors allowed for {what}, by {OWN_CITATION}.")
    if fixed:
        text.add(f"The tests apply only to the surveyed values of {in_prose(fixed)}.")
    elif not allowed and any(is_time(each) or are_years(each) for _, each in fit.known.items()):
        text.add("Good and bad periods that the assemblages shared were not allowed for.")


ANALYSIS = Analysis(
    name="regress",
    title="Regression of log diversity at equal coverage",
    quantity="Change in log diversity",
    options=Options,
    run=run,
    levels=("order", "term"),
    keeps_keys=False,
    fields=Coefficients,
    figure="coefficient",
    orders_are_diversities=True,
    columns={
        "term": Column("Term", "A level against the first one, or one unit of a variable."),
        "coefficient": Column(
            "Coefficient", "The change in log diversity. Its exponential is a ratio.", "{quantity}"
        ),
    },
    plots=("ratios",),
    example="--formula habitat+year --by site year --cluster site",
    views=(
        View(
            question="richer",
            label="Groups, gradients or a trend",
            controls=("order", "coverage", "formula", "cluster"),
            more=("period", "min_count", "n", "level"),
            defaults={"coverage": COVERAGE},
            prompt="Tick what diversity may depend on: a column that has one value in each "
            "assemblage.",
            draws=fitted.ANALYSIS,
        ),
    ),
    sentence=sentence,
    paragraph=paragraph,
)
