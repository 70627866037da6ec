"""The species kept, lost and gained between two assemblages."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from richness._analyses.base.glossary import OUR_OWN, Measure
from richness._analyses.base.options import PairOptions
from richness._analyses.base.paragraphs import Paragraph
from richness._analyses.base.record import Analysis
from richness._analyses.base.sentences import ResultRows, some_pairs
from richness._analyses.base.views import PAIRS, View
from richness._tables.community import Community
from richness._tables.read import Needs
from richness._tables.reading.layout import PerAssemblage
from richness.estimators._sources import OWN_CITATION
from richness.estimators.shared import _turnover

MEASURES = {
    "kept": Measure("Kept", "The species in both."),
    "lost": Measure("Lost", "Those in the first only."),
    "gained": Measure("Gained", "Those in the second only."),
    "net": Measure("Net", "Gained less lost."),
    "turnover": Measure("Turnover", "The share of all the species that were lost or gained."),
    "replacement": Measure(
        "Replacement", "The part of the turnover where one species took another's place."
    ),
    "nestedness": Measure("Nestedness", "The part that comes of one side having fewer species."),
}


@dataclass(kw_only=True)
class Options(PairOptions):
    fraction: PerAssemblage | None = None
    level: float = 0.95

    def needs(self) -> Needs:
        return replace(super().needs(), samples=True)


def run(community: Community, options: Options) -> Any:
    """The species kept, lost and gained from `a` to `b`, allowing for those that were missed.

    A species that one survey missed is not thereby lost or gained, and our own joint model of the
    pair allows for that. Turnover has two parts, the replacement of species and the nestedness of
    the lists (Baselga 2012). `lost` and `gained` are at least what the chances of `absences` add
    up to. Those allow for clumps if you name the `sample`.

    Examples
    --------
    >>> import richness
    >>> forest = richness.datasets.simulated_survey().query("site == 'forest'")
    >>> change = forest.shared.turnover(between="year", pairs="consecutive")
    >>> change.xs("lost", level="measure")["observed"].tolist()
    [9.0, 8.0]
    """
    comparison = replace(options.comparison(community), looks_forward=True)
    pairs, labels = comparison.pairs(options.pairs, len(MEASURES), options.fraction)
    return labels.report_methods(_turnover.turnover(pairs, options.level), "pairs", "measure")


def sentence(rows: ResultRows, options: Options) -> str:
    """On the pair with the most changes that are certain, and then with the most losses."""
    lost, gained = rows.where("measure", "lost"), rows.where("measure", "gained")
    certain = lost["lower"].to_numpy() + gained["lower"].to_numpy()
    clearest = np.lexsort((-lost["estimate"].to_numpy(), -certain))[0]
    loss, gain = lost.astype(object).iloc[clearest], gained.astype(object).iloc[clearest]
    text = (
        f"From {rows.side(loss, 'a')} to {rows.side(loss, 'b')}{rows.group(loss)}, the raw lists "
        f"lost {loss['observed']:.0f} species and gained {gain['observed']:.0f}. Allowing for "
        f"those missed, {loss['lower']:.0f} to {loss['upper']:.0f} were lost and "
        f"{gain['lower']:.0f} to {gain['upper']:.0f} gained."
    )
    n_pairs, n_changed = len(lost), int((certain > 0).sum())
    if n_pairs == 1:
        return text if n_changed else f"{text} So the change may all be due to missed species."
    text += f" {some_pairs(n_changed, n_pairs, 'show')} a change that missed species can't explain"
    if n_pairs > 10 and n_changed:
        return f"{text}, though among so many a few will by chance."
    return f"{text}."


def paragraph(text: Paragraph, options: Options) -> None:
    text.add(
        "Species kept, lost and gained were estimated from a joint model of each pair of surveys, "
        f"{OWN_CITATION}."
    )
    text.add(f"Turnover was split into replacement and nestedness {text.cite('Baselga 2012')}.")
    text.add_pairs(options, options.pairs)
    text.add_fraction(options.fraction)
    text.add_intervals()


ANALYSIS = Analysis(
    name="turnover",
    accessor="shared",
    title="Species kept, lost and gained",
    quantity="Species kept, lost and gained, and turnover",
    options=Options,
    run=run,
    levels=("measure",),
    fields=_turnover.Turnover,
    looks_forward=True,
    measures=MEASURES,
    notes={
        "unequal_effort": "One survey is far thinner than the other, so it can't show which of the "
        "rarer species are missing."
    },
    remarks=(OUR_OWN,),
    is_our_own=True,
    plots=("turnover",),
    example="--between year --by site --pairs consecutive",
    views=(
        View(
            question="shared",
            label="Kept, lost and gained",
            controls=("pairs",),
            more=("fraction", "level"),
            defaults={"pairs": PAIRS},
            seconds=5e-5,
        ),
    ),
    sentence=sentence,
    paragraph=paragraph,
)
