"""Similarity indices, corrected for unseen species."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import KW_ONLY, dataclass, replace
from typing import Any

from richness._analyses.base.glossary import SHARED_COLUMNS, SHARED_NOTES
from richness._analyses.base.options import PairOptions
from richness._analyses.base.paragraphs import Paragraph
from richness._analyses.base.record import Analysis
from richness._analyses.base.sentences import ResultRows
from richness._analyses.base.views import PAIRS, View, fixed
from richness._counts.arrays import Data
from richness._tables.community import Community
from richness._tables.read import Needs
from richness.estimators._catalogue import SIMILARITY
from richness.estimators._engine.options import Seed
from richness.estimators._engine.records import kinds_for, method_names
from richness.estimators.shared import _similarity
from richness.estimators.shared._estimates import Estimate
from richness.estimators.shared._methods import INDICES


@dataclass
class Options(PairOptions):
    methods: str | Iterable[str] | None = None
    """Names of indices. By default all that fit the data."""
    _: KW_ONLY
    level: float = 0.95
    n_boot: int = 200
    rng: Seed = 0

    def __post_init__(self) -> None:
        super().__post_init__()
        self.methods = self.names = method_names(self.methods)

    def needs(self) -> Needs:
        takes = kinds_for(INDICES, self.names, noun="index")
        samples = _similarity.rests_on_turnover(self.names, self.n_boot)
        return replace(super().needs(), takes=takes, samples=samples)

    def methods_used(self, data: Data) -> list[str]:
        return self.names or [index.name for index in INDICES if data in index.takes]


def run(community: Community, options: Options) -> Any:
    """Similarity indices from 0 to 1, corrected for unseen species.

    `jaccard` and `sorensen` rest on Chao1 or Chao2 (Pan, Chao & Foissner 2009), with intervals from
    our own model of `turnover`. `chao_jaccard` and `chao_sorensen` weigh species by their abundance
    (Chao et al. 2005), with intervals from a bootstrap: ``V`` and ``W`` below are each side's share
    that belongs to shared species. `morisita`, for abundance data, rests on the commonest species
    (Morisita 1959). For a distance matrix, ``n_boot=0`` skips all intervals.

    Examples
    --------
    >>> import pandas as pd
    >>> import richness
    >>> table = pd.DataFrame({"wood": [1, 1, 2, 9, 0], "field": [1, 3, 1, 4, 2]})
    >>> table.shared(species="index").similarity("jaccard")["observed"].tolist()  # 4 of 5
    [0.8]
    """
    n_methods = len(options.names or INDICES)
    pairs, labels = options.comparison(community).pairs(options.pairs, n_methods)
    results = _similarity.similarity(pairs, options.names, options.engine)
    return labels.report_methods(results, "pairs")


def sentence(rows: ResultRows, options: Options) -> str:
    first = rows.of_first("method")
    low, high = rows.lowest_and_highest(first)
    text = (
        f"On a scale from 0 to 1, {rows.pair(high)} have a similarity of {high['estimate']:.2f} "
        f"({rows.interval(high, 2)})."
    )
    if len(first) > 1:
        text += (
            f" They are the most alike, and {rows.pair(low)} the least, at {low['estimate']:.2f}."
        )
    return text


def paragraph(text: Paragraph, options: Options) -> None:
    text.add(f"Similarity was estimated with {text.methods()}, allowing for unseen species.")
    text.add_pairs(options, options.pairs)
    text.add_intervals()


def _seconds(options: Options, community: Community) -> float:
    needs_no_bootstrap = set(options.methods_used(community.data)) <= {"jaccard", "sorensen"}
    return 5e-5 if needs_no_bootstrap else 2e-3


ANALYSIS = Analysis(
    name="similarity",
    accessor="shared",
    title="Similarity",
    quantity="Similarity",
    options=Options,
    run=run,
    levels=("method",),
    fields=Estimate,
    methods=SIMILARITY,
    columns=SHARED_COLUMNS,
    notes=SHARED_NOTES,
    plots=("estimates", "pairs"),
    example="--between site --method jaccard",
    views=(
        View(
            question="shared",
            label="Similarity",
            controls=("methods", "pairs"),
            defaults={
                "methods": fixed(["jaccard"], "It is the best known index, and needs no draws."),
                "pairs": PAIRS,
            },
            seconds=_seconds,
        ),
    ),
    sentence=sentence,
    paragraph=paragraph,
)
