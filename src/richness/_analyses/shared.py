"""The number of species that two assemblages share, by one estimator or several."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

from richness._analyses import similarity
from richness._analyses.base.glossary import SHARED_COLUMNS, SHARED_NOTES
from richness._analyses.base.options import EstimateOptions, PairOptions
from richness._analyses.base.paragraphs import Paragraph
from richness._analyses.base.record import Analysis
from richness._analyses.base.sentences import ResultRows
from richness._analyses.base.views import PAIRS, View, advised
from richness._tables.community import Community
from richness._tables.read import Needs
from richness.estimators._catalogue import SHARED
from richness.estimators.shared import _estimates, _methods


@dataclass
class Options(EstimateOptions, PairOptions):
    ESTIMATORS = _methods.ESTIMATORS

    def needs(self) -> Needs:
        """`calibrated` rests on `turnover`, which reads the samples."""
        return replace(super().needs(), samples=self.names is None or "calibrated" in self.names)


class SingleMethod(Options):
    """The options of an estimator's own method."""

    SIDE_BY_SIDE = False


def run(community: Community, options: Options) -> Any:
    """Several estimates of the number of shared species, side by side.

    Each estimator also has a method of its own name, whose docstring gives its formula and
    sources. The usual interval takes the number of unseen species as lognormal (Chao 1987).

    Examples
    --------
    >>> import richness
    >>> records = richness.datasets.simulated_survey().query("year == 2021 and site != 'marsh'")
    >>> found = records.shared.estimate(["chao1", "ace"], between="site")
    >>> found.index.tolist()
    [('forest', 'meadow', 'chao1'), ('forest', 'meadow', 'ace')]
    """
    comparison = options.comparison(community)
    chosen = options.estimators(community.data)
    pairs, labels = comparison.pairs(options.pairs, len(chosen), options.fraction)
    results = _estimates.estimate(pairs, chosen, options.engine)
    if options.SIDE_BY_SIDE:
        return labels.report_methods(results, "pairs")
    return labels.report(results[chosen[0].name], "pairs")


def sentence(rows: ResultRows, options: Options) -> str:
    first = rows.of_first("method")
    low, high = rows.lowest_and_highest(first)
    text = (
        f"{high['observed']:,} species were seen in both {rows.pair(high)}, and they share "
        f"{rows.bound(high)} {high['estimate']:,.0f} ({rows.interval(high)})."
    )
    if len(first) > 1:
        text += (
            f" That is the most of any pair, and {rows.pair(low)} share the fewest, "
            f"{rows.bound(low)} {low['estimate']:,.0f}."
        )
    return text


def paragraph(text: Paragraph, options: Options) -> None:
    text.add(f"The number of shared species was estimated with {text.methods()}.")
    text.add_pairs(options, options.pairs)
    text.add_fraction(options.fraction)
    text.add_intervals()


ANALYSIS = Analysis(
    name="shared",
    accessor="shared",
    method_name="estimate",
    title="Shared species",
    quantity="Shared species",
    options=Options,
    run=run,
    levels=("method",),
    fields=_estimates.Estimate,
    methods=SHARED,
    columns=SHARED_COLUMNS,
    notes=SHARED_NOTES,
    plots=("estimates", "pairs"),
    example="--between site --sample plot --method chao2",
    hands_over_to=similarity.ANALYSIS,
    views=(
        View(
            question="shared",
            label="Shared species",
            controls=("methods", "pairs"),
            more=("fraction", "level", "interval"),
            defaults={"methods": advised("calibrated"), "pairs": PAIRS},
            suits=lambda compared: not compared.is_time,
            seconds=lambda options, community: 5e-5 * len(options.names or SHARED),
        ),
    ),
    sentence=sentence,
    paragraph=paragraph,
)
