"""Species richness, corrected for species that the observers misnamed."""

from __future__ import annotations

from dataclasses import KW_ONLY, dataclass
from typing import Any

from richness._analyses.base import options as base
from richness._analyses.base.observers import Errors, rates_for
from richness._analyses.base.paragraphs import Paragraph
from richness._analyses.base.record import Analysis
from richness._analyses.base.sentences import ResultRows
from richness._analyses.base.views import View
from richness._counts.arrays import Data
from richness._tables.community import Community
from richness.estimators._catalogue import RICHNESS
from richness.estimators._engine.options import Seed
from richness.estimators._engine.records import INCIDENCE
from richness.estimators._misidentification.estimates import misidentified
from richness.estimators._richness.estimates import Estimate


@dataclass
class Options(base.Options):
    error: Errors
    """The observers' errors: a `Misidentification`, or a dict of them by group."""
    _: KW_ONLY
    level: float = 0.95
    n_boot: int = 200
    rng: Seed = 0

    def methods_used(self, data: Data) -> list[str]:
        return ["chao2", "corrected", "adjusted"]


def run(community: Community, options: Options) -> Any:
    """Richness from incidence data in which some species were misnamed.

    It undoes the errors of one observer, or of several (Yen 2019; Yen & Chiu 2020).

    Returns
    -------
    There are three methods. `chao2` takes the records as they are, and `corrected` applies it to
    the counts with the errors undone. `adjusted`, the one to report, also removes the bias that
    their noise adds. For the last two, `observed`, `f1` and `f2` are corrected too.

    Examples
    --------
    >>> import richness
    >>> error = richness.Misidentification.from_checklist(present=40, found=35, foreign=1)
    >>> weeds = richness.datasets.paddy_weeds().richness(units=12)
    >>> weeds.misidentified(error)[["observed", "estimate"]].round(2)
               observed  estimate
    method
    chao2         74.00     92.38
    corrected     83.64    108.78
    adjusted      83.64    105.36
    """
    rates, several = rates_for(options.error, community)
    results = misidentified(community.assemblages, rates, several, options.engine)
    return community.labels.report_methods(results)


def sentence(rows: ResultRows, options: Options) -> str:
    adjusted = rows.where("method", "adjusted")
    if adjusted.empty:
        return "The errors could not be undone for these counts. The notes say why."
    low, high = rows.lowest_and_highest(adjusted)
    uncorrected = rows.of_same_assemblage(high, rows.where("method", "chao2"))["estimate"].max()
    text = (
        f"With the wrong names allowed for, {rows.assemblage(high)} has about "
        f"{high['estimate']:,.0f} species ({rows.interval(high)})."
    )
    if len(adjusted) > 1:
        text += (
            f" That is the most, and {rows.assemblage(low)} has the fewest, {low['estimate']:,.0f}."
            f" Taking the records as they are would give {rows.assemblage(high)} "
            f"{uncorrected:,.0f}."
        )
    else:
        text += f" Taking the records as they are would give {uncorrected:,.0f}."
    return text


def paragraph(text: Paragraph, options: Options) -> None:
    text.add(
        f"Chao2 {text.cite('Chao 1987')} was corrected for misidentified species "
        f"{text.cite('Yen 2019', 'Yen & Chiu 2020')}, with bootstrap standard errors."
    )
    text.add_intervals()


_WHY = "Wrong names hide some species and invent others. To correct for that,"

ANALYSIS = Analysis(
    name="misidentified",
    title="Richness corrected for misnamed species",
    quantity="Species richness",
    takes=INCIDENCE,
    options=Options,
    run=run,
    levels=("method",),
    fields=Estimate,
    methods={"chao2": RICHNESS["chao2"]},
    remarks=(
        "corrected: Chao2 of the counts with the errors undone. Its “observed” is an estimate too.",
        "adjusted: The same, less the bias that their noise adds. Report this one.",
    ),
    plots=("estimates",),
    example="--sample plot --present 40 --found 35 --foreign 1",
    views=(
        View(
            question="errors",
            name="one",
            label="One observer",
            controls=("present", "found", "foreign"),
            prompt=f"{_WHY} test the observer on a plot or on pictures whose species are known, "
            "and fill in the three numbers.",
            seconds=0.02,
        ),
        View(
            question="errors",
            name="several",
            label="Several observers, a sample each",
            controls=("rate", "calibration"),
            prompt=f"{_WHY} give the error rate, or what each observer recorded in one and the "
            "same small plot.",
            seconds=0.02,
        ),
    ),
    sentence=sentence,
    paragraph=paragraph,
)
