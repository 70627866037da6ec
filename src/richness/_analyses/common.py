"""The species that all of several assemblages share."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from richness._analyses.base.glossary import SHARED_NOTES, Column
from richness._analyses.base.options import BetweenOptions
from richness._analyses.base.paragraphs import Paragraph
from richness._analyses.base.record import Analysis
from richness._analyses.base.sentences import ResultRows
from richness._analyses.base.views import View
from richness._tables.community import Community
from richness.estimators._engine.options import Interval, Seed
from richness.estimators.shared import _common


@dataclass(kw_only=True)
class Options(BetweenOptions):
    small_sample: bool = True
    level: float = 0.95
    interval: Interval = "analytic"
    n_boot: int = 200
    rng: Seed = 0


def run(community: Community, options: Options) -> Any:
    """A lower bound on species in all of up to 12 assemblages (Pan, Chao & Foissner 2009).

    For two, it is `chao1` or `chao2`. The sum below runs over the non-empty subsets of the
    assemblages. If any ``f2`` is zero, all terms take the bias-corrected form, with
    ``f1·(f1 − 1)/(f2 + 1)`` for ``f1²/f2``.

    Examples
    --------
    >>> import richness
    >>> records = richness.datasets.simulated_survey()
    >>> records.shared.common(between="year", by="site")["assemblages"].tolist()
    [3, 3, 3]
    """
    comparison = options.comparison(community)
    members, groups = comparison.groups_of_members()
    found = _common.common(members, groups, comparison.n_groups, options.engine)
    return comparison.labels.report(found, "groups")


def sentence(rows: ResultRows, options: Options) -> str:
    _, row = rows.lowest_and_highest(rows.all)
    which = "both" if row["assemblages"] == 2 else f"all {row['assemblages']:,}"
    return (
        f"{row['observed']:,} species were seen in {which} assemblages{rows.group(row)}, and they "
        f"share at least {row['estimate']:,.0f}."
    )


def paragraph(text: Paragraph, options: Options) -> None:
    text.add(
        "A lower bound was estimated for the species shared by all assemblages "
        f"{text.cite('Pan, Chao & Foissner 2009')}."
    )
    text.add_intervals()


ANALYSIS = Analysis(
    name="common",
    accessor="shared",
    title="Species shared by all assemblages",
    quantity="Shared species",
    options=Options,
    run=run,
    fields=_common.Common,
    columns={"assemblages": Column("Assemblages", "How many were compared.")},
    notes=SHARED_NOTES,
    plots=("estimates",),
    example="--between site",
    views=(
        View(question="shared", label="Species in all", more=("level", "interval"), seconds=5e-5),
    ),
    sentence=sentence,
    paragraph=paragraph,
)
