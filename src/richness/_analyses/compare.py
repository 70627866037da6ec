"""The ratio of two assemblages' diversities at equal coverage, with a test."""

from __future__ import annotations

from dataclasses import KW_ONLY, dataclass
from typing import Any

from richness._analyses.base.glossary import Column
from richness._analyses.base.options import CurveErrorOptions, PairOptions, StandardOptions
from richness._analyses.base.paragraphs import Paragraph, in_prose
from richness._analyses.base.record import Analysis
from richness._analyses.base.sentences import (
    ResultRows,
    diversity,
    p_is,
    some_pairs,
    than_chance,
)
from richness._analyses.base.views import COVERAGE, PAIRS, Compared, View
from richness._tables.community import Community
from richness._tables.labelling.comparison import PairChoice
from richness._tables.reading.layout import By, as_list
from richness.estimators._curves import ratios
from richness.estimators._curves.adjustment import Adjust, check_adjust
from richness.estimators._engine.options import CurveInterval
from richness.estimators._sources import OWN_CITATION

_MOST_PAIRS_TO_READ = 30


@dataclass
class Options(PairOptions, CurveErrorOptions, StandardOptions):
    between: By = None
    pairs: PairChoice = "all"
    _: KW_ONLY
    adjust: Adjust | None = "holm"
    interval: CurveInterval | None = None  # type: ignore[assignment]
    """Where the standard error comes from: ``"analytic"``, ``"samples"`` or ``"bootstrap"``, as in
    `curve`. By default the samples, wherever there are three or more."""

    def __post_init__(self) -> None:
        super().__post_init__()
        self.adjustment = check_adjust(self.adjust)


def run(community: Community, options: Options) -> Any:
    """The ratio of two assemblages' diversities at equal coverage, and whether it is 1.

    It speaks of these two assemblages. For kinds of site, each with several, use `regress`. Both
    are taken to equal coverage (Chao & Jost 2012). The test is our own form of Welch's test on the
    logarithms, and its p-values are adjusted within each group (Holm 1979). A table whose rare
    counts were removed, as by denoising, needs `min_count`.

    Examples
    --------
    >>> import richness
    >>> records = richness.datasets.simulated_survey().query("year == 2021")
    >>> found = records.richness(sample="plot").compare(between="site")
    >>> found[["ratio", "lower", "upper", "p_adjusted"]].round(2)
                         ratio  lower  upper  p_adjusted
    a      b      order
    forest marsh  0       0.54   0.37   0.79        0.01
           meadow 0       0.74   0.61   0.88        0.01
    marsh  meadow 0       1.37   0.95   1.98        0.08
    """
    comparison = options.comparison(community)
    a, b, groups, labels = comparison.rows(options.pairs, len(options.orders))
    if options.interval is None:
        community.warn_of_unused_samples()
    each = options.standardized(community, comparison.groups)
    found = ratios.ratios(each, a, b, groups, options.adjustment, options.level)
    return labels.report(found, "pairs", options.order_index)


def sentence(rows: ResultRows, options: Options) -> str:
    first = rows.of_first("order")
    row, _ = rows.lowest_and_highest(first, "p")
    n_significant = int((first["p_adjusted"] < 1 - options.level).sum())
    case = (
        f"{rows.standard(row)}, {rows.side(row, 'b')} has {row['ratio']:.2f} times "
        f"the {diversity(row)} of {rows.side(row, 'a')}{rows.group(row)} "
        f"({rows.interval(row, 2)}; adjusted p {p_is(row['p_adjusted'])})"
    )
    if len(first) == 1:
        return f"At {case}. {than_chance(n_significant > 0)}"
    return (
        f"{some_pairs(n_significant, len(first), 'differ')} by more than chance would explain. "
        f"The clearest case: at {case}."
    )


def paragraph(text: Paragraph, options: Options) -> None:
    coverages = text.answer.result["coverage"]
    coverage = text.coverage(options.coverage)
    if options.coverage is None and f"{coverages.min():.3f}" != f"{coverages.max():.3f}":
        coverage = ", the lowest observed in each group"
    groups = f" within each {in_prose(as_list(options.by))}" if options.by else ""
    text.add(f"{text.standardized(coverage)}.")
    text.add(f"Their logarithms were compared by a Welch-type test, {OWN_CITATION}.")
    text.add(f"P-values were adjusted for the number of pairs{groups} {text.cite('Holm 1979')}.")
    text.add_pairs(options, options.pairs)
    text.add_intervals_of_diversity()


def _has_few_pairs(compared: Compared) -> bool:
    return compared.n_pairs("consecutive" if compared.is_time else "all") <= _MOST_PAIRS_TO_READ


ANALYSIS = Analysis(
    name="compare",
    title="Ratios of diversity at equal coverage",
    quantity="Ratio of diversity",
    options=Options,
    run=run,
    levels=("order",),
    fields=ratios.Ratio,
    figure="ratio",
    orders_are_diversities=True,
    columns={
        "estimate_a": Column(
            "Diversity, first", "That of the first, at the common coverage.", "Diversity of a"
        ),
        "estimate_b": Column("Diversity, second", "That of the second.", "Diversity of b"),
    },
    is_our_own=True,
    plots=("ratios", "pairs"),
    example="--between site --sample plot",
    views=(
        View(
            question="richer",
            label="Ratios between pairs",
            controls=("pairs", "order", "coverage"),
            more=("min_count", "n", "interval", "level"),
            defaults={"pairs": PAIRS, "coverage": COVERAGE},
            suits=_has_few_pairs,
            seconds=1e-5,
        ),
    ),
    sentence=sentence,
    paragraph=paragraph,
)
