"""Evenness at equal coverage."""

from __future__ import annotations

from dataclasses import KW_ONLY, dataclass
from typing import Any

from richness._analyses.base.options import CurveErrorOptions
from richness._analyses.base.paragraphs import Paragraph
from richness._analyses.base.record import Analysis
from richness._analyses.base.sentences import ResultRows
from richness._analyses.base.views import COVERAGE, View
from richness._tables.community import Community
from richness.estimators._curves import profiles
from richness.estimators._curves.arguments import Orders, check_coverage
from richness.estimators._curves.inputs import CurveInputs


@dataclass
class Options(CurveErrorOptions):
    order: Orders = (1, 2)
    _: KW_ONLY
    coverage: float | None = None
    """The coverage to compare at, above 0. By default the lowest observed, so that nothing is
    extrapolated. 1 gives the limit."""

    def __post_init__(self) -> None:
        super().__post_init__()
        check_coverage(self.coverage)


def run(community: Community, options: Options) -> Any:
    """How alike the species' abundances are, at equal coverage (Chao & Ricotta 2019).

    It runs from near 0, where one species has nearly everything, up to 1.

    Examples
    --------
    >>> import richness
    >>> weeds = richness.datasets.paddy_weeds().richness(units=12)
    >>> weeds.evenness(order=1)["estimate"].round(2).tolist()  # (56.0 − 1)/(74 − 1)
    [0.75]
    """
    inputs = CurveInputs(community.assemblages, options.engine)
    found = profiles.evenness(inputs, options.orders, options.coverage, community.labels.name)
    return community.labels.report(found, "assemblages", options.order_index)


def sentence(rows: ResultRows, options: Options) -> str:
    low, high = rows.lowest_and_highest(rows.of_first("order"))
    return (
        f"On a scale where 1 means equally common species, {rows.assemblage(high)} is the most "
        f"even, at {high['estimate']:.2f}, and {rows.assemblage(low)} the least, at "
        f"{low['estimate']:.2f}."
    )


def paragraph(text: Paragraph, options: Options) -> None:
    text.add(
        f"{text.standardized(text.coverage(options.coverage))}, and turned into evenness "
        f"{text.cite('Chao & Ricotta 2019')}."
    )
    text.add_intervals_of_diversity()


ANALYSIS = Analysis(
    name="evenness",
    title="Evenness at equal coverage",
    quantity="Evenness",
    options=Options,
    run=run,
    levels=("order",),
    fields=profiles.Evenness,
    plots=("estimates", "profile"),
    views=(
        View(
            question="richer",
            label="Evenness",
            controls=("coverage",),
            more=("interval", "colour", "level"),
            defaults={"coverage": COVERAGE},
        ),
    ),
    sentence=sentence,
    paragraph=paragraph,
)
