"""The counts behind the estimates of shared species."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from richness._analyses.base.glossary import SHARED_COLUMNS, SHARED_NOTES, Column
from richness._analyses.base.options import PairOptions
from richness._analyses.base.record import Analysis
from richness._tables.community import Community
from richness.estimators.shared import _estimates


@dataclass(kw_only=True)
class Options(PairOptions):
    cutoff: int = 10


def run(community: Community, options: Options) -> Any:
    """The frequency counts, coverage and covariation of shared species (Chao et al. 2000).

    `rare_coverage` is ``C`` below, and `coverage` is the same over all shared species. The
    coefficients of covariation are 0 if the rare shared species are equally detectable.

    Examples
    --------
    >>> import pandas as pd
    >>> import richness
    >>> table = pd.DataFrame({"wood": [1, 1, 2, 9, 0], "field": [1, 3, 1, 4, 2]})
    >>> table.shared(species="index").summary()[["observed", "f1_a", "f1_b", "f11"]]
                observed  f1_a  f1_b  f11
    a    b
    wood field         4     2     2    1
    """
    pairs, labels = options.comparison(community).pairs(options.pairs, 2)
    return labels.report(_estimates.summarize(pairs, options.engine), "pairs")


_LONG_NAMES = {
    "observed_a": "Species seen in a",
    "observed_b": "Species seen in b",
    "observed": "Species seen in both",
    "f1_a": "Shared species seen once in a",
    "f2_a": "Shared species seen twice in a",
    "f1_b": "Shared species seen once in b",
    "f2_b": "Shared species seen twice in b",
    "f11": "Species seen once in each",
    "f12": "Species seen once in a and twice in b",
    "f21": "Species seen twice in a and once in b",
    "f22": "Species seen twice in each",
    "rare_observed": "Rare shared species seen",
    "rare_n_a": "Effort of a, without the abundant shared species",
    "rare_n_b": "Effort of b, without the abundant shared species",
    "rare_coverage": "Coverage of the rare shared species",
    "ccv_a": "Coefficient of covariation of a",
    "ccv_b": "Coefficient of covariation of b",
    "ccv_ab": "Joint coefficient of covariation",
}

ANALYSIS = Analysis(
    name="shared-summary",
    accessor="shared",
    method_name="summary",
    title="The counts behind shared species",
    quantity="Shared species",
    options=Options,
    run=run,
    fields=_estimates.Summary,
    figure="observed",
    has_intervals=False,
    columns=SHARED_COLUMNS | {name: Column(words) for name, words in _LONG_NAMES.items()},
    notes=SHARED_NOTES,
    example="--between site",
)
