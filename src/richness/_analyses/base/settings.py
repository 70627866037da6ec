"""How the command line and the page offer an option, and the options that analyses share."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, TypeAlias

Kind: TypeAlias = Literal[
    "text",
    "number",
    "whole number",
    "whole number or auto",
    "true or false",
    "numbers",
    "methods",
    "keys",
    "name",
    "names",
    "labels",
    "pairs",
    "formula",
    "number for each assemblage",
    "conditions",
]
"""What the typed words of an option are turned into. `name` is one of the table's names, `keys`
is a list of them, and `names` is a list only if several were typed. `labels` may also be rows or
species."""

_ONE_WORD: tuple[Kind, ...] = (
    "text",
    "number",
    "whole number",
    "whole number or auto",
    "true or false",
    "name",
    "formula",
)


@dataclass(frozen=True)
class Control:
    """An option's control on the page."""

    label: str
    kind: Literal["select", "ticks", "list", "number", "text", "area", "filter"] = "select"
    choices: Mapping[str, str] = field(default_factory=dict)
    """The words for each value. The value "" leaves the option out."""
    hint: str = ""


@dataclass(frozen=True)
class Setting:
    help: str
    """For the command's ``--help``."""
    kind: Kind = "number"
    placeholder: str = "N"
    """What stands for the value in that help."""
    words: tuple[str, ...] = ()
    """The only words that it takes, if there is such a list."""
    control: Control | None = None

    @property
    def takes_several(self) -> bool:
        return self.kind not in _ONE_WORD


def one_of(help: str, *words: str, control: Control | None = None) -> Setting:
    """An option that takes one of a few words."""
    return Setting(help, "text", "|".join(words), words, control)


SHARED = {
    "methods": Setting(
        "listed below; by default all that fit", "methods", "NAME", control=Control("Method")
    ),
    "by": Setting(
        "columns that tell assemblages apart; 'sample' takes each alone",
        "keys",
        "KEY",
        control=Control("Estimate separately for each", "ticks"),
    ),
    "between": Setting(
        "the column whose values are compared; by default the samples",
        "keys",
        "KEY",
        control=Control("Compare each"),
    ),
    "pairs": Setting(
        "all, consecutive, first (against each later one), or pairs as A:B",
        "pairs",
        "PAIRS",
        control=Control(
            "Pairs",
            choices={
                "all": "All",
                "consecutive": "Each with the next",
                "first": "The first with each later one",
            },
        ),
    ),
    "order": Setting(
        "0 richness, 1 Shannon, 2 Simpson, or any other",
        "numbers",
        "Q",
        control=Control(
            "Diversity",
            choices={
                "0": "Species richness",
                "1": "Shannon diversity",
                "2": "Simpson diversity",
                "0,1,2": "All three",
            },
        ),
    ),
    "sizes": Setting("numbers of individuals or samples; by default 40", "numbers"),
    "coverage": Setting(
        "the sample coverage to compare at",
        placeholder="SHARE",
        control=Control("At coverage", "number", hint="the lowest"),
    ),
    "n": Setting(
        "the size to compare at instead",
        control=Control("At effort", "number", hint="instead of a coverage"),
    ),
    "min_count": Setting(
        "for a denoised table: the least count that was kept, or auto",
        "whole number or auto",
        "N|auto",
        control=Control("Least count kept", "text", hint="if denoised: a number, or auto"),
    ),
    "adjust": one_of("for the number of pairs", "holm", "bonferroni", "fdr", "none"),
    "formula": Setting("such as habitat+log(area); it is never run as code", "formula", "TERMS"),
    "covariates": Setting("a table with a column for each key and each variable", "text", "FILE"),
    "cluster": Setting(
        "what is surveyed repeatedly, or false",
        "names",
        "KEY",
        control=Control("Surveyed repeatedly", choices={"": "Not said", "false": "Nothing"}),
    ),
    "period": Setting(
        "the times whose good and bad years all sites share, or false; by default those of --by",
        "names",
        "KEY",
        control=Control("Shared times", choices={"": "Told from the table", "false": "None"}),
    ),
    "fraction": Setting(
        "the share sampled without replacement: 0.4, or LABEL=0.4 for each",
        "number for each assemblage",
        "Q",
        control=Control("Share sampled", "number", hint="if without replacement"),
    ),
    "cutoff": Setting("the largest count of a rare species", "whole number"),
    "small_sample": Setting("apply (n-1)/n", "true or false", "BOOL"),
    "interval": one_of(
        "where standard errors come from",
        "analytic",
        "bootstrap",
        "samples",
        control=Control(
            "Standard errors",
            choices={
                "": "The usual",
                "analytic": "Records are independent",
                "samples": "From the samples",
                "bootstrap": "The published bootstrap",
            },
        ),
    ),
    "level": Setting(
        "of the intervals",
        placeholder="SHARE",
        control=Control("Confidence level", "number", hint="0.95"),
    ),
    "n_boot": Setting("random draws; 0 skips what needs them", "whole number"),
    "rng": Setting("the draws' seed", "whole number", "SEED"),
}
