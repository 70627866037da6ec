"""The diversity of all assemblages at one size or one coverage."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from richness._analyses.base.glossary import HILL_NUMBER
from richness._analyses.base.options import CurveErrorOptions, StandardOptions
from richness._analyses.base.paragraphs import Paragraph
from richness._analyses.base.record import Analysis
from richness._analyses.base.sentences import ResultRows, diversity, percent
from richness._analyses.base.views import LOWEST_COVERAGE, View
from richness._tables.community import Community
from richness.estimators._curves import results
from richness.estimators._min_count import results as above_floor


@dataclass(kw_only=True)
class Options(CurveErrorOptions, StandardOptions):
    coverage: float | None = None
    """The coverage to compare at, between 0 and 1. With neither this nor `n`, the highest that
    every assemblage reaches at twice its size."""


def run(community: Community, options: Options) -> Any:
    """The diversity of all assemblages at one size or one coverage (Chao & Jost 2012).

    Each assemblage is rarefied or extrapolated along its `curve` (Chao et al. 2014). Equal coverage
    is fairer than equal size, at which a poor assemblage is more complete than a rich one. Neither
    is fair if the rare counts were removed, as by denoising: such a table needs `min_count`.

    Examples
    --------
    >>> import richness
    >>> records = richness.datasets.simulated_survey()
    >>> records.richness.standardize(by="site", coverage=0.95)[["n", "estimate"]].round(1)
                      n  estimate
    site   order
    forest 0      338.9      63.5
    marsh  0      173.8      31.8
    meadow 0      230.8      49.1
    """
    assemblages, orders, name = community.assemblages, options.orders, community.labels.name
    if options.min_count is None:
        found = results.standardize(
            assemblages, orders, options.size, options.coverage, options.engine, name
        )
        found.note[:] |= above_floor.void_notes(assemblages, community.rarest.histogram)
    else:
        found = above_floor.standardize(options.kept_reads(community), orders, options.engine, name)
    return community.labels.report(found, "assemblages", options.order_index)


def sentence(rows: ResultRows, options: Options) -> str:
    low, high = rows.lowest_and_highest(rows.of_first("order"))
    standard = rows.other_standard() or f"an equal coverage of {percent(low['coverage'])}"
    return (
        f"At {standard}, {diversity(high)} is highest in "
        f"{rows.assemblage(high)}, at {high['estimate']:,.1f}, and lowest in "
        f"{rows.assemblage(low)}, at {low['estimate']:,.1f}. That compares like with like, and is "
        "not the total richness."
    )


def paragraph(text: Paragraph, options: Options) -> None:
    text.add(f"{text.standardized(text.coverage(options.coverage))}.")
    text.add_intervals_of_diversity()


ANALYSIS = Analysis(
    name="standardize",
    title="Diversity at equal coverage or size",
    quantity=HILL_NUMBER,
    options=Options,
    run=run,
    levels=("order",),
    fields=results.Curve,
    orders_are_diversities=True,
    plots=("estimates", "profile"),
    example="--by site --coverage 0.9",
    views=(
        View(
            question="richer",
            label="Each at equal coverage",
            controls=("order", "coverage"),
            more=("min_count", "n", "interval", "colour", "level"),
            defaults={"coverage": LOWEST_COVERAGE},
        ),
    ),
    sentence=sentence,
    paragraph=paragraph,
)
