"""Species richness, by one estimator or several."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from richness._analyses.base.options import EstimateOptions
from richness._analyses.base.paragraphs import Paragraph
from richness._analyses.base.record import Analysis
from richness._analyses.base.sentences import ResultRows
from richness._analyses.base.views import View, advised
from richness._tables.community import Community
from richness.estimators._catalogue import RICHNESS
from richness.estimators._richness import estimates, methods


@dataclass
class Options(EstimateOptions):
    ESTIMATORS = methods.ESTIMATORS


class SingleMethod(Options):
    """The options of an estimator's own method."""

    SIDE_BY_SIDE = False


def run(community: Community, options: Options) -> Any:
    """Several estimates of the number of species, side by side.

    Each estimator also has a method of its own name, whose docstring gives its formula and
    sources. The usual interval takes the number of unseen species as lognormal (Chao 1987).

    Examples
    --------
    >>> import richness
    >>> birds = richness.datasets.ke_yar_birds()
    >>> birds.richness.estimate(["ace", "ace1"])[["estimate", "se"]].round()
            estimate    se
    method
    ace        181.0  11.0
    ace1       193.0  18.0
    """
    chosen = options.estimators(community.data)
    fraction = community.fraction(options.fraction)
    results = estimates.estimate(community.assemblages, chosen, options.engine, fraction)
    if options.SIDE_BY_SIDE:
        return community.labels.report_methods(results)
    return community.labels.report(results[chosen[0].name])


def sentence(rows: ResultRows, options: Options) -> str:
    first = rows.of_first("method")
    low, high = rows.lowest_and_highest(first)
    claim = f"{rows.method(high)} estimates {rows.bound(high)} {high['estimate']:,.0f}"
    if len(first) == 1:
        text = f"{high['observed']:,.0f} species were seen, and {claim} ({rows.interval(high)})."
    else:
        text = (
            f"{claim} species in {rows.assemblage(high)} ({rows.interval(high)}), where "
            f"{high['observed']:,.0f} were seen. Its lowest estimate is {low['estimate']:,.0f}, in "
            f"{rows.assemblage(low)}."
        )
    calibrated = rows.of_same_assemblage(high, rows.where("method", "calibrated"))
    if len(calibrated) and high["method"] != "calibrated":
        row = calibrated.iloc[0]
        place = f" in {rows.assemblage(high)}" if rows.keys else ""
        text += (
            f" Our own calibrated method puts the true number{place} between {row['lower']:,.0f} "
            f"and {row['upper']:,.0f}."
        )
    return text


def paragraph(text: Paragraph, options: Options) -> None:
    text.add(f"Species richness was estimated with {text.methods()}.")
    text.add_fraction(options.fraction)
    text.add_intervals()


ANALYSIS = Analysis(
    name="estimate",
    title="Species richness",
    quantity="Species richness",
    options=Options,
    run=run,
    levels=("method",),
    fields=estimates.Estimate,
    methods=RICHNESS,
    plots=("estimates",),
    example="--by site --sample plot --method chao2",
    views=(
        View(
            question="many",
            label="Species richness",
            controls=("methods",),
            more=("fraction", "level", "interval", "colour"),
            defaults={"methods": advised("calibrated")},
            seconds=0.003,
        ),
    ),
    sentence=sentence,
    paragraph=paragraph,
)
