"""The sample size, coverage and unevenness of each assemblage."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from richness._analyses.base import options as base
from richness._analyses.base.glossary import Column
from richness._analyses.base.record import Analysis
from richness._tables.community import Community
from richness.estimators._richness import estimates


@dataclass(kw_only=True)
class Options(base.Options):
    cutoff: int = 10


def run(community: Community, options: Options) -> Any:
    """Sample size, coverage and unevenness, of all species and of the rare group.

    The coverage (Chao & Jost 2012) is of all species. The rare ones' figures are those of ACE
    (Chao & Lee 1992) and ICE (Lee & Chao 1994). For incidence data, ``f1/m`` below is multiplied by
    ``A``, and ``R`` by ``n/(n − 1)``.

    Examples
    --------
    >>> import richness
    >>> birds = richness.datasets.ke_yar_birds()
    >>> birds.richness.summary()[["observed", "rare_observed", "rare_coverage"]].round(3)
         observed  rare_observed  rare_coverage
    all       155             59          0.864
    """
    return community.labels.report(estimates.summarize(community.assemblages, options.engine))


ANALYSIS = Analysis(
    name="summary",
    title="Sample size, coverage and unevenness",
    quantity="Summary of the counts",
    options=Options,
    run=run,
    fields=estimates.Summary,
    figure="observed",
    has_intervals=False,
    columns={
        "total": Column("Individuals or incidences"),
        "observed": Column("Species seen"),
        "cv": Column("Coefficient of variation of detectability"),
        "rare_observed": Column("Rare species seen"),
        "rare_total": Column("Individuals or incidences of the rare species"),
        "rare_coverage": Column("Coverage of the rare species"),
        "rare_cv": Column("Coefficient of variation of the rare species"),
    },
)
