"""The species seen on one side of a pair only, and the chance that each is gone from the other."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

from richness._analyses.base.glossary import OUR_OWN, Column
from richness._analyses.base.options import PairOptions
from richness._analyses.base.record import Analysis
from richness._tables.community import Community
from richness._tables.labelling.comparison import PairChoice
from richness._tables.read import Needs
from richness._tables.reading.layout import By
from richness.estimators._engine.notes import warn_of_missing_estimates
from richness.estimators.shared import _absences


@dataclass
class Options(PairOptions):
    between: By = None
    pairs: PairChoice = "all"

    def needs(self) -> Needs:
        return replace(super().needs(), species=True, samples=True)


def run(community: Community, options: Options) -> Any:
    """Which species are gone: each one's chance of being truly absent where it was not seen.

    The species seen on both sides show how well a count on one predicts that on the other. A
    species is likely absent if it would hardly have been missed::

        probability = share/(share + (1 − share)·missed)
        share = the share of this side's species that the other lacks
        missed = the chance that the other survey misses such a species, if it is there

    Both are averaged over our own models, weighed by all the species of the pair. Name the
    `sample` for counts of individuals: 40 in one plot then weigh like one, and 40 in 20 plots like
    many. Without three samples a side, the note is `taken_as_independent`.

    pandas results have a row for each species seen on one side only. xarray results have every
    species, with NaN and an empty `seen_in` for the others.

    Examples
    --------
    >>> import pandas as pd
    >>> import richness
    >>> before = {"ant": 900, "bee": 60, "fly": 22, "moth": 9, "wasp": 3, "gnat": 2, "tick": 1}
    >>> after = {"bee": 55, "fly": 25, "moth": 7, "wasp": 4, "gnat": 1}
    >>> table = pd.DataFrame({2020: before, 2024: after}).fillna(0)
    >>> found = table.shared(species="index").absences()
    >>> found[["seen_in", "count", "probability"]].round(1)
                      seen_in  count  probability
    a    b    species
    2020 2024 ant           a    900          1.0
              tick          a      1          0.4
    """
    comparison = replace(options.comparison(community), looks_forward=True)
    pairs, labels = comparison.pairs(options.pairs, 1)
    if community.data == "abundance":
        community.warn_of_unused_samples(can_confirm=False)
    warn_of_missing_estimates(pairs.failure_notes(), labels.name, "pairs")
    rows, codes, found = _absences.absences(pairs)
    assert community.species is not None
    species = community.species.to_flat_index().rename("species")
    return labels.wrap_cells(found._asdict(), rows, species, codes)


ANALYSIS = Analysis(
    name="absences",
    accessor="shared",
    title="Which species are gone, and which are new",
    quantity="Chance of being truly absent",
    options=Options,
    run=run,
    levels=("species",),
    fields=_absences.Absence,
    figure="probability",
    has_intervals=False,
    looks_forward=True,
    columns={
        "species": Column("Species", "One that was seen on one side only."),
        "seen_in": Column("Seen in", "The side where it was seen: a is the first, b the second."),
        "count": Column("Count", "Its individuals there, or the samples that held it."),
        "expected": Column(
            "Expected",
            "Its count on the other side, had it been as common there.",
            "Count expected on the other side",
            digits=1,
        ),
        "probability": Column(
            "Chance of absence",
            "The chance that it is truly absent from the other side.",
            "{quantity}",
            digits=3,
        ),
    },
    notes={
        "taken_as_independent": "Without three samples a side, individuals were taken as "
        "independent. If they come in clumps, the chances are too high.",
        "none_shared": "No species was seen in both, so the chances rest on the model's prior.",
    },
    remarks=(OUR_OWN,),
    is_our_own=True,
    plots=("absences",),
    example="--between year --by site --sample plot --pairs first",
)
