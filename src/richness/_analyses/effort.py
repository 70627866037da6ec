"""The further sampling that finds a share of the estimated species."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from richness._analyses.base import options as base
from richness._analyses.base.glossary import COLUMNS, Column
from richness._analyses.base.paragraphs import Paragraph
from richness._analyses.base.record import Analysis
from richness._analyses.base.sentences import ResultRows, too_few_records
from richness._analyses.base.settings import Control, Setting
from richness._analyses.base.views import View
from richness._tables.community import Community
from richness.estimators._curves import results
from richness.estimators._engine.options import check_share


@dataclass(kw_only=True)
class Options(base.Options):
    completeness: float = 0.95

    def __post_init__(self) -> None:
        super().__post_init__()
        check_share("completeness", self.completeness)


def run(community: Community, options: Options) -> Any:
    """The further sampling that finds a share of the estimated species (Chao et al. 2009).

    It rests on Chao's lower bound, so take it as the least that will do. Fewer than 20 records can
    look complete by chance, and have the note ``few_records``.

    Returns
    -------
    The answer is `additional`.

    Examples
    --------
    >>> import richness
    >>> weeds = richness.datasets.paddy_weeds().richness(units=12)
    >>> weeds.effort(completeness=0.9).round(1)
         observed  estimate  target   n  additional note
    all        74      92.4    83.1  12         8.3
    """
    return community.labels.report(results.effort(community.assemblages, options.completeness))


def sentence(rows: ResultRows, options: Options) -> str:
    judged = rows.with_enough_records(rows.all)
    left_out = too_few_records(len(rows.all) - len(judged), len(rows.all))
    if judged.empty:
        return left_out
    _, row = rows.lowest_and_highest(judged, "additional")
    share = f"{options.completeness * 100:g}%"
    if not row["additional"]:
        text = f"At least {share} of the estimated species have been found already."
        return f"{text} {left_out}".strip()
    text = (
        f"To find {share} of the estimated species in {rows.assemblage(row)} takes at least "
        f"{np.ceil(row['additional']):,.0f} more {rows.effort}, on top of its {row['n']:,.0f}."
    )
    if len(judged) > 1:
        text += " That is the most that any needs."
    return f"{text} {left_out}".strip()


def paragraph(text: Paragraph, options: Options) -> None:
    text.add(
        "The further effort needed was estimated from Chao's lower bound "
        f"{text.cite('Chao et al. 2009')}."
    )


ANALYSIS = Analysis(
    name="effort",
    title="The further sampling that is needed",
    quantity="Further effort",
    options=Options,
    run=run,
    fields=results.Effort,
    figure="additional",
    has_intervals=False,
    columns={
        "observed": COLUMNS["observed"]._replace(long_name="Species seen"),
        "estimate": COLUMNS["estimate"]._replace(long_name="Species richness"),
        "target": Column("Target", "The number of species to be found.", "Species to be found"),
        "additional": Column(
            "Further effort", "The least number of further individuals or samples that it takes."
        ),
    },
    example="--by site --completeness 0.9",
    settings={
        "completeness": Setting(
            "the share of the species to find",
            placeholder="SHARE",
            control=Control("Share of species to find", "number", hint="0.95"),
        )
    },
    views=(
        View(
            question="enough",
            label="How much more is needed",
            controls=("completeness",),
            more=(),
            seconds=0.02,
        ),
    ),
    sentence=sentence,
    paragraph=paragraph,
)
