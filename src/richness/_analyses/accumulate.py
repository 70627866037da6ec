"""Each estimator against effort, to see whether it has settled."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from richness._analyses.base.glossary import COLUMNS
from richness._analyses.base.options import EstimatorOptions
from richness._analyses.base.paragraphs import Paragraph
from richness._analyses.base.record import Analysis
from richness._analyses.base.sentences import ResultRows
from richness._analyses.base.settings import Control, one_of
from richness._analyses.base.views import View, advised
from richness._counts.arrays import Data
from richness._tables.community import Community
from richness._tables.read import Needs
from richness.estimators._catalogue import RICHNESS
from richness.estimators._curves.arguments import Sizes, check_sizes
from richness.estimators._richness import methods, subsamples
from richness.estimators._richness.subsamples import Over

_SETTLED = 0.05
"""An estimate has settled if it rose by at most this share over the last half of the effort."""


@dataclass(kw_only=True)
class Options(EstimatorOptions):
    ESTIMATORS = methods.ESTIMATORS

    sizes: Sizes | None = None
    """Numbers of individuals or samples, up to the assemblage's own. By default up to 40."""
    over: Over | None = None
    """``"individuals"`` or ``"samples"``: what is put in random order. By default samples for
    incidence data, and individuals for abundance data."""
    level: float = 0.95
    """The share of the random orders that lie between `lower` and `upper`."""
    n_boot: int = 100
    """The number of random orders."""

    def __post_init__(self) -> None:
        super().__post_init__()
        self.sizes = self.grid = None if self.sizes is None else check_sizes("sizes", self.sizes)
        subsamples.check(self.over, self.grid, self.engine)

    def needs(self) -> Needs:
        needs = super().needs()
        return replace(needs, samples=self.over == "samples" or "incidence" in needs.takes)

    def effort(self, data: Data) -> str:
        return "samples" if self.over == "samples" else super().effort(data)


def run(community: Community, options: Options) -> Any:
    """What each estimator would have said after part of the survey, to see if it has settled.

    The individuals or samples are put in random orders, and each estimator is applied to the first
    so many. An estimate that still rises at the full size is probably too low. The estimators' own
    methods give their sources, such as that of Chao1 (Chao 1984).

    Examples
    --------
    >>> import richness
    >>> forest = richness.datasets.simulated_survey().query("site == 'forest' and year == 2023")
    >>> found = forest.richness(sample="plot").accumulate("chao2", sizes=[5, 10, 20])
    >>> found[["observed", "estimate"]].round()
               observed  estimate
    method n
    chao2  5       46.0      60.0
           10      57.0      71.0
           20      67.0      82.0
    """
    chosen = options.estimators(community.data)
    fraction = community.fraction(options.fraction)
    found = subsamples.accumulate(
        community.assemblages, chosen, options.grid, options.over, options.engine, fraction
    )
    columns = found._asdict()
    sizes = columns.pop("n")
    names = pd.Index([estimator.name for estimator in chosen], name="method")
    return community.labels.report_curves(columns, sizes, names, options.grid)


def sentence(rows: ResultRows, options: Options) -> str:
    first = rows.of_first("method")
    curves = [first]
    if rows.keys:
        curves = [curve for _, curve in first.groupby(rows.keys, dropna=False, observed=True)]
    rises = [_late_rise(curve["estimate"]) for curve in curves]
    row = curves[int(np.argmax(rises))].astype(object).iloc[-1]
    n_rising = sum(rise > _SETTLED for rise in rises)
    if not n_rising:
        rows.quoted += [curve.iloc[-1] for curve in curves]
        return (
            f"{rows.method(row)} rose by {_SETTLED:.0%} or less over the second half of the "
            "effort, so it has settled."
        )
    text = (
        f"{rows.method(row)} still rose by {max(rises):.0%} over the second half of the effort in "
        f"{rows.assemblage(row)}, so take it as too low."
    )
    if len(curves) > 1:
        text += f" It rose by more than {_SETTLED:.0%} in {n_rising} of {len(curves)} assemblages."
    return text


def _late_rise(estimates: pd.Series[float]) -> float:
    halfway = estimates.iloc[(len(estimates) - 1) // 2]
    return estimates.iloc[-1] / halfway - 1


def paragraph(text: Paragraph, options: Options) -> None:
    text.add(
        f"Richness was estimated with {text.methods()} at rising effort, as the mean of "
        f"{options.n_boot} random orders."
    )


def _seconds(options: Options, community: Community) -> float:
    return 0.02 * len(options.names or RICHNESS) + 5e-5 * community.reading.n_species


ANALYSIS = Analysis(
    name="accumulate",
    title="Each estimator against effort",
    quantity="Species richness",
    options=Options,
    run=run,
    levels=("method", "n"),
    fields=subsamples.Settling,
    has_intervals=False,
    methods=RICHNESS,
    columns={
        "lower": COLUMNS["lower"]._replace(long_name="Lower end of {level} of the random orders"),
        "upper": COLUMNS["upper"]._replace(long_name="Upper end of {level} of the random orders"),
    },
    plots=("accumulation",),
    example="--by site --method chao1 -o settled.png",
    settings={
        "over": one_of(
            "what is put in random order",
            "individuals",
            "samples",
            control=Control(
                "In random order",
                choices={"": "The usual", "individuals": "Individuals", "samples": "Samples"},
            ),
        )
    },
    views=(
        View(
            question="enough",
            label="Has the estimate settled?",
            controls=("methods",),
            more=("over",),
            defaults={"methods": advised()},
            seconds=_seconds,
        ),
    ),
    sentence=sentence,
    paragraph=paragraph,
)
