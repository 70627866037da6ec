"""Rarefaction and extrapolation curves."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from richness._analyses.base.glossary import HILL_NUMBER, Column
from richness._analyses.base.options import CurveErrorOptions
from richness._analyses.base.paragraphs import Paragraph
from richness._analyses.base.record import Analysis
from richness._analyses.base.sentences import ResultRows, diversity, percent, too_few_records
from richness._analyses.base.views import Compared, PageDefault, View
from richness._tables.community import Community
from richness.estimators._curves import results
from richness.estimators._curves.arguments import Sizes, check_sizes

_MOST_BANDS = 100
_REFERENCE_SAMPLE = {
    "n_observed": Column("Individuals or samples of the survey"),
    "estimate_observed": Column("Observed", long_name="{quantity}, as observed"),
    "coverage_observed": Column("Coverage of the survey", digits=3),
}


@dataclass(kw_only=True)
class Options(CurveErrorOptions):
    sizes: Sizes | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        self.sizes = self.grid = None if self.sizes is None else check_sizes("sizes", self.sizes)


def run(community: Community, options: Options) -> Any:
    """Rarefaction and extrapolation curves, with their bands (Chao et al. 2014).

    Up to the survey's own size, a figure is the expectation for a random part of it. Beyond that it
    approaches the estimate of `hill`. Richness is reliable up to about twice the size.

    Returns
    -------
    In xarray the default sizes differ between assemblages, so `n` is a coordinate along a dimension
    `point`. With `sizes`, the columns `n_observed`, `estimate_observed` and `coverage_observed`
    give the survey's own place on the curve.

    Examples
    --------
    >>> import richness
    >>> weeds = richness.datasets.paddy_weeds().richness(units=12)
    >>> weeds.curve(sizes=[6, 12, 24])[["estimate", "coverage", "kind"]].round(2)
              estimate  coverage          kind
    order n
    0     6      61.07      0.88      rarefied
          12     74.00      0.94      observed
          24     85.56      0.98  extrapolated
    """
    assemblages, orders, grid = community.assemblages, options.orders, options.grid
    curves = results.curve(assemblages, orders, grid, options.engine)
    names = ("estimate", "se", "lower", "upper", "coverage", "kind", "note")
    columns = {name: getattr(curves, name) for name in names}
    if grid is not None:
        columns |= results.at_reference_sample(assemblages, orders, len(grid))
    return community.labels.report_curves(columns, curves.n, options.order_index, grid)


def sentence(rows: ResultRows, options: Options) -> str:
    first = rows.of_first("order")
    surveys = first[first["kind"] == "observed"]
    judged = rows.with_enough_records(surveys)
    left_out = too_few_records(len(surveys) - len(judged), len(surveys))
    if judged.empty:
        return left_out
    low, _ = rows.lowest_and_highest(judged, "coverage")
    doubled = rows.of_same_assemblage(low, first)["estimate"].max()
    subject = "The survey"
    if len(surveys) > 1:
        subject = f"The lowest coverage is in {rows.assemblage(low)}: its survey"
    return (
        f"{subject} covers {percent(low['coverage'])} of the assemblage, and doubling its "
        f"{low['n']:,.0f} {rows.effort} would raise its {diversity(low)} from "
        f"{low['estimate']:,.0f} to about {doubled:,.0f}. Where a curve still climbs at its dot, "
        f"more effort would find more species. {left_out}"
    ).strip()


def paragraph(text: Paragraph, options: Options) -> None:
    text.add(
        "Diversity and sample coverage were rarefied, and extrapolated to twice the effort "
        f"{text.cite('Chao et al. 2014', 'Chao & Jost 2012')}."
    )
    text.add_intervals_of_diversity()


def _draws(community: Community, compared: Compared) -> int | None:
    return 0 if len(community.present) > _MOST_BANDS else None


ANALYSIS = Analysis(
    name="curve",
    title="Rarefaction and extrapolation",
    quantity=HILL_NUMBER,
    options=Options,
    run=run,
    levels=("order", "n"),
    fields=results.Curve,
    orders_are_diversities=True,
    columns=_REFERENCE_SAMPLE,
    plots=("curve",),
    columns_for_plots=tuple(_REFERENCE_SAMPLE),
    example="--by site --order 0 1 -o curves.png",
    views=(
        View(
            question="enough",
            label="Species against effort",
            controls=("order", "kind"),
            more=("colour", "level", "interval"),
            defaults={"n_boot": PageDefault(_draws, "No bands are drawn for very many curves.")},
            seconds=0.02,
        ),
    ),
    sentence=sentence,
    paragraph=paragraph,
)
