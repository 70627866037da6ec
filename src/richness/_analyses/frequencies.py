"""The frequency counts: how many species were seen once, twice and so on."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from richness._analyses.base import options as base
from richness._analyses.base.glossary import Column
from richness._analyses.base.record import Analysis
from richness._counts.tally import tally
from richness._tables.community import Community
from richness.estimators._engine.options import LARGEST_CUTOFF


@dataclass(kw_only=True)
class Options(base.Options):
    cutoff: int = 10
    """The highest count that has a column of its own."""


def run(community: Community, options: Options) -> Any:
    """How many species were seen once, twice, and so on.

    These frequency counts are all that most estimators use of a table (Chao 2005). For incidence
    data, a species is seen once if one sample held it.

    Returns
    -------
    The columns `f1`, `f2` and so on up to `cutoff` have the numbers of species with those counts.
    The column `abundant` has the number with any higher count.

    Examples
    --------
    >>> import richness
    >>> richness.datasets.ke_yar_birds().richness.frequencies(cutoff=4)
         f1  f2  f3  f4  abundant
    all  25   6  10   3       111
    """
    names = [*(f"f{count}" for count in range(1, options.cutoff + 1)), "abundant"]
    classes = tally(community.assemblages, options.cutoff).classes
    return community.labels.wrap(dict(zip(names, classes.T, strict=True)))


ANALYSIS = Analysis(
    name="frequencies",
    title="Species seen once, twice and so on",
    quantity="Frequency counts",
    options=Options,
    run=run,
    figure="f1",
    has_intervals=False,
    columns={
        "abundant": Column("Species seen more often"),
        **{f"f{i}": Column(f"Species seen {i} times") for i in range(3, LARGEST_CUTOFF + 1)},
    },
)
