"""Alpha, beta and gamma diversity at equal coverage."""

from __future__ import annotations

from dataclasses import KW_ONLY, dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from richness._analyses.base.glossary import Measure
from richness._analyses.base.options import BetweenOptions, OrderOptions
from richness._analyses.base.paragraphs import Paragraph
from richness._analyses.base.record import Analysis
from richness._analyses.base.sentences import ResultRows, diversity, percent
from richness._analyses.base.settings import Control, one_of
from richness._analyses.base.views import COVERAGE, PAIRS, View, fixed
from richness._tables.community import Community
from richness._tables.labelling.comparison import PairChoice, pair_choice
from richness._tables.read import Needs
from richness._tables.reading.layout import By
from richness.estimators._beta import partition
from richness.estimators._curves.arguments import Orders, check_coverage
from richness.estimators._engine.options import CurveInterval

MEASURES = {
    "gamma": Measure("Gamma diversity", "The diversity of the assemblages together."),
    "alpha": Measure("Alpha diversity", "The diversity of one, on average."),
    "beta": Measure(
        "Beta diversity",
        "Gamma over alpha: the number of wholly distinct assemblages that they amount to.",
    ),
    "sorensen": Measure(
        "Sørensen-type dissimilarity",
        "Beta on a scale from 0 to 1: the share of one's species that are not shared.",
    ),
    "jaccard": Measure(
        "Jaccard-type dissimilarity",
        "Beta on a scale from 0 to 1: the share of all the species that are not shared.",
    ),
}


@dataclass
class Options(BetweenOptions, OrderOptions):
    between: By = None
    pairs: PairChoice | None = None
    """By default all of a group's assemblages are taken together. Or ``"all"``, ``"consecutive"``
    (in time, or sorted), ``"first"`` (against each later one), or a list of pairs of labels."""
    _: KW_ONLY
    order: Orders = (0, 1, 2)
    coverage: float | None = None
    """The coverage to partition at. 1 gives the limits. By default the lowest observed: among the
    assemblages if there are `pairs`, and otherwise among the groups."""
    weights: partition.Weights = "counts"
    """``"counts"`` weighs each assemblage by its total, as published, so that unequal effort counts
    as a difference. ``"equal"`` takes what is expected if each is thinned to the size of the
    smallest that it is compared with."""
    interval: CurveInterval | None = None
    """Where the standard error comes from: ``"analytic"`` or ``"samples"``. By default the samples,
    wherever each assemblage has three or more."""
    n_boot: int = 200
    """0 skips the standard errors and intervals. No draws are made."""

    def __post_init__(self) -> None:
        super().__post_init__()
        check_coverage(self.coverage)
        partition.check_weights(self.weights)
        partition.check_interval(self.engine)
        if self.pairs is not None:
            self.pairs = pair_choice(self.pairs)

    def needs(self) -> Needs:
        return replace(super().needs(), samples=True)

    @property
    def sides(self) -> tuple[str, ...]:
        return () if self.pairs is None else ("a", "b")


def run(community: Community, options: Options) -> Any:
    """Alpha, beta and gamma diversity at equal coverage (Chao et al. 2023).

    Beta is 1 if all the assemblages are alike, and their number if they share nothing. Assemblages
    weigh by their counts, so if their efforts differ, use ``weights="equal"``. At order 1, both
    dissimilarities are ``log(beta)/log(N)``.

    Examples
    --------
    >>> import richness
    >>> records = richness.datasets.simulated_survey().query("year == 2023")
    >>> found = records.shared(sample="plot").beta(between="site", order=1, weights="equal")
    >>> found[["observed", "estimate"]].round(2)
                    observed  estimate
    order measure
    1     gamma        40.97     36.78
          alpha        24.15     22.36
          beta          1.70      1.65
          sorensen      0.48      0.45
          jaccard       0.48      0.45
    """
    comparison = options.comparison(community)
    if options.pairs is None:
        members, labels, n_sets = community.present, comparison.labels, comparison.n_groups
        set_of_member = comparison.groups[members]
    else:
        a, b, _, labels = comparison.rows(options.pairs, len(options.orders) * len(MEASURES))
        members, n_sets = np.append(a, b), len(a)
        set_of_member = np.tile(np.arange(n_sets), 2)
    if options.interval is None and options.n_boot:
        community.warn_of_unused_samples()
    sets = partition.Partition(
        community.assemblages,
        members,
        set_of_member,
        n_sets,
        options.engine,
        options.weights,
        comparison.groups,
    )
    of_pairs = options.pairs is not None
    by_measure = partition.beta(
        sets, options.orders, options.coverage, of_pairs, labels.name, community.labels.name
    )
    stacked = partition.Beta._make(
        np.stack(field, axis=-1) for field in zip(*by_measure.values(), strict=True)
    )
    measures = pd.Index(list(by_measure), name="measure")
    return labels.report(stacked, "pairs" if of_pairs else "groups", options.order_index, measures)


def sentence(rows: ResultRows, options: Options) -> str:
    first = rows.of_first("order")
    betas = first[first["measure"] == "beta"]
    low, high = rows.lowest_and_highest(betas)
    subject = rows.pair(high) if options.sides else f"the assemblages{rows.group(high)}"
    text = (
        f"At {percent(high['coverage'])} coverage and by {diversity(high)}, {subject} differ as "
        f"much as {high['estimate']:.2f} wholly distinct ones would ({rows.interval(high, 2)})."
    )
    if len(betas) > 1:
        return f"{text} That is the highest, and the lowest is {low['estimate']:.2f}."
    return f"{text} Identical ones would give 1."


def paragraph(text: Paragraph, options: Options) -> None:
    text.add(
        "Diversity was partitioned into alpha, beta and gamma at an equal sample "
        f"coverage{text.coverage(options.coverage)} {text.cite('Chao et al. 2023')}."
    )
    if options.weights == "equal":
        text.add(
            "Assemblages were given equal weights, by taking the frequency counts that are "
            f"expected if those compared are thinned to the same number of "
            f"{options.effort(text.answer.community.data)}. That step is the package's own, and "
            "has not been peer-reviewed."
        )
    else:
        text.add("Assemblages were weighted by their counts.")
    text.add_pairs(options, options.pairs)
    text.add_intervals_of_diversity()


ANALYSIS = Analysis(
    name="beta",
    accessor="shared",
    title="Alpha, beta and gamma diversity at equal coverage",
    quantity="Partition of diversity",
    options=Options,
    run=run,
    levels=("order", "measure"),
    fields=partition.Beta,
    measures=MEASURES,
    plots=("estimates", "profile", "pairs"),
    example="--between site --sample plot --pairs all",
    settings={
        "weights": one_of(
            "of the assemblages; equal allows for unequal effort",
            "counts",
            "equal",
            control=Control(
                "Weights",
                choices={"counts": "By their counts", "equal": "Equal, whatever the effort"},
            ),
        )
    },
    views=(
        View(
            question="shared",
            label="Beta diversity of all",
            controls=("order", "coverage"),
            more=("weights", "level", "interval"),
            defaults={"coverage": COVERAGE},
            seconds=0.01,
            draws_measure="beta",
        ),
        View(
            question="shared",
            name="beta pairs",
            label="Beta diversity of pairs",
            controls=("pairs", "order", "coverage"),
            more=("weights", "level", "interval"),
            defaults={
                "pairs": PAIRS,
                "order": fixed([1], "A heat map of pairs shows one order."),
                "coverage": COVERAGE,
            },
            seconds=3e-3,
            draws_measure="sorensen",
        ),
    ),
    sentence=sentence,
    paragraph=paragraph,
)
