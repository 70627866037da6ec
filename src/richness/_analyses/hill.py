"""Observed and asymptotic Hill numbers."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from richness._analyses.base.glossary import HILL_NUMBER
from richness._analyses.base.options import CurveErrorOptions
from richness._analyses.base.paragraphs import Paragraph
from richness._analyses.base.record import Analysis
from richness._analyses.base.sentences import ResultRows, diversity
from richness._analyses.base.views import View
from richness._tables.community import Community
from richness.estimators._curves import results
from richness.estimators._curves.arguments import Orders


@dataclass(kw_only=True)
class Options(CurveErrorOptions):
    order: Orders = (0, 1, 2)


def run(community: Community, options: Options) -> Any:
    """Observed and asymptotic richness, Shannon and Simpson diversity (Chao et al. 2014).

    All are effective numbers of species: the number of equally common ones that would be as
    diverse. Order 0 is `chao1` or `chao2`, with its interval. Order 1 is the exponential of
    Shannon's entropy (Chao, Wang & Jost 2013), and order 2 the inverse of Simpson's concentration.
    Any other order may be asked for (Chao & Jost 2015).

    Examples
    --------
    >>> import richness
    >>> weeds = richness.datasets.paddy_weeds().richness(units=12)
    >>> weeds.hill()[["observed", "estimate"]].round(1)
           observed  estimate
    order
    0          74.0      92.4
    1          56.0      63.2
    2          46.5      50.1
    """
    found = results.hill(community.assemblages, options.orders, options.engine)
    return community.labels.report(found, "assemblages", options.order_index)


def sentence(rows: ResultRows, options: Options) -> str:
    first = rows.of_first("order")
    _, high = rows.lowest_and_highest(first)
    figures = ", ".join(
        f"{diversity(row)} of {row['estimate']:,.1f}"
        for _, row in rows.of_same_assemblage(high, rows.all).iterrows()
    )
    subject = rows.assemblage(high)
    if len(first) > 1:
        subject += ", the richest,"
    text = (
        f"With the unseen species allowed for, {subject} has a {figures}. The last two count its "
        "common and its dominant species"
    )
    if "few_records" in high["note"]:
        return f"{text}."
    return f"{text}, and are far surer."


def paragraph(text: Paragraph, options: Options) -> None:
    text.add(
        "Asymptotic richness, Shannon and Simpson diversity were estimated as Hill numbers "
        f"{text.cite('Chao et al. 2014', 'Chao, Wang & Jost 2013')}."
    )
    text.add_intervals_of_diversity()


ANALYSIS = Analysis(
    name="hill",
    title="Hill numbers: richness, Shannon and Simpson diversity",
    quantity=HILL_NUMBER,
    options=Options,
    run=run,
    levels=("order",),
    fields=results.Hill,
    orders_are_diversities=True,
    plots=("estimates", "profile"),
    views=(
        View(
            question="many",
            label="Shannon and Simpson diversity too",
            more=("level", "interval", "colour"),
            seconds=0.003,
        ),
    ),
    sentence=sentence,
    paragraph=paragraph,
)
