"""How much of each assemblage was seen."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from richness._analyses.base.options import CurveErrorOptions
from richness._analyses.base.paragraphs import Paragraph, in_prose
from richness._analyses.base.record import Analysis
from richness._analyses.base.sentences import ResultRows, percent, too_few_records
from richness._analyses.base.views import View
from richness._tables.community import Community
from richness.estimators._curves import profiles
from richness.estimators._curves.arguments import Orders
from richness.estimators._curves.inputs import CurveInputs


@dataclass
class Options(CurveErrorOptions):
    order: Orders = (0, 1, 2)
    """0 weighs all species alike, 1 by their abundance, and 2 by its square. Any other number from
    0 to 100 may be given, or a list."""


def run(community: Community, options: Options) -> Any:
    """How much of each assemblage was seen (Chao et al. 2020).

    Order 0 is the share of the species, at most, since it rests on Chao's lower bound. Order 1 is
    the coverage, and order 2 weighs the common species still more. Fewer than 20 records can look
    complete by chance, and have the note ``few_records``. The sum below runs over all species, seen
    or not, and is estimated as in `hill`.

    Examples
    --------
    >>> import richness
    >>> weeds = richness.datasets.paddy_weeds().richness(units=12)
    >>> weeds.completeness()["estimate"].round(2).tolist()
    [0.8, 0.94, 0.99]
    """
    inputs = CurveInputs(community.assemblages, options.engine)
    found = profiles.completeness(inputs, options.orders)
    return community.labels.report(found, "assemblages", options.order_index)


def sentence(rows: ResultRows, options: Options) -> str:
    first = rows.of_first("order")
    judged = rows.with_enough_records(first)
    left_out = too_few_records(len(first) - len(judged), len(first))
    if judged.empty:
        return left_out
    low, _ = rows.lowest_and_highest(judged)
    seen = f"At most {low['estimate']:.0%} of the species were seen in {rows.assemblage(low)}"
    coverage = percent(rows.with_enough_records(rows.where("order", 1))["estimate"].min())
    if len(judged) == 1:
        return f"{seen}. The species seen make up {coverage} of the records. {left_out}".strip()
    return (
        f"{seen}, the least complete. The species seen make up {coverage} of the records or more "
        f"in each. {left_out}"
    ).strip()


def paragraph(text: Paragraph, options: Options) -> None:
    text.add(
        f"Sample completeness was estimated at orders {in_prose(options.orders)} "
        f"{text.cite('Chao et al. 2020')}."
    )
    text.add_intervals_of_diversity()


ANALYSIS = Analysis(
    name="completeness",
    title="How much of each assemblage was seen",
    quantity="Completeness",
    options=Options,
    run=run,
    levels=("order",),
    fields=profiles.Completeness,
    plots=("estimates", "profile"),
    views=(
        View(
            question="enough",
            label="The share that was seen",
            more=("level", "interval"),
            seconds=0.02,
        ),
    ),
    sentence=sentence,
    paragraph=paragraph,
)
