"""Build a methods paragraph, and keep the list of what it cites."""

from __future__ import annotations

from collections.abc import Iterable

from richness._analyses.base.options import BetweenOptions, StandardOptions
from richness._analyses.base.record import Answer
from richness._analyses.base.sentences import percent
from richness._tables.labelling.comparison import PairChoice
from richness._tables.reading.layout import as_list
from richness.estimators._sources import OWN_CITATION, SOURCES


def in_prose(items: Iterable[object]) -> str:
    """Such as "a, b and c"."""
    *most, last = map(str, items)
    return f"{', '.join(most)} and {last}" if most else last


class Paragraph:
    def __init__(self, answer: Answer) -> None:
        self.answer = answer
        self.sentences: list[str] = []
        self._cited: set[str] = set()

    def __str__(self) -> str:
        return " ".join(self.sentences)

    @property
    def references(self) -> list[str]:
        return [str(SOURCES[name]) for name in sorted(self._cited)]

    def add(self, sentence: str) -> None:
        self.sentences.append(sentence)

    def cite(self, *names: str) -> str:
        """Some keys of `SOURCES`, in brackets."""
        self._cited.update(names)
        return f"({'; '.join(names)})"

    def methods(self) -> str:
        """The estimators or indices that were used, each with its source."""
        for method in self.answer.methods:
            self._cited.update(method.references)
        return in_prose(f"{method.title} ({method.citation})" for method in self.answer.methods)

    def coverage(self, asked: float | None) -> str:
        """The words after "an equal sample coverage"."""
        return f" of {percent(asked or self.answer.result['coverage'].min())}"

    def standardized(self, coverage: str) -> str:
        """The start of a sentence on Hill numbers at equal coverage, or at what stands for it."""
        options = self.answer.options
        if isinstance(options, StandardOptions) and options.min_count is not None:
            return self._above_floor(options)
        if isinstance(options, StandardOptions) and options.n is not None:
            return (
                f"Hill numbers were rarefied or extrapolated {self.cite('Chao et al. 2014')} to "
                f"{options.n:,} {options.effort(self.answer.community.data)}"
            )
        return (
            f"Hill numbers were rarefied or extrapolated {self.cite('Chao et al. 2014')} to an "
            f"equal sample coverage{coverage} {self.cite('Chao & Jost 2012')}"
        )

    def _above_floor(self, options: StandardOptions) -> str:
        kept = options.kept_reads(self.answer.community)
        reads = f"{kept.n.max(initial=0):,}"
        if options.n is None and isinstance(options, BetweenOptions) and options.by:
            reads = "the least in each group"
        mean = ""
        if len(set(kept.owners)) < len(kept.owners):
            mean = ", and the geometric mean was taken over each assemblage's samples"
        return (
            f"Since rare counts had been removed, Hill numbers were those of the species expected "
            f"to have {kept.min_count} or more reads in a subsample, by {OWN_CITATION}. Each "
            f"sample was rarefied to an equal expected number of such reads ({reads}){mean}"
        )

    def add_pairs(self, options: BetweenOptions, pairs: PairChoice | None) -> None:
        if pairs == "consecutive":
            self.add(f"Each {in_prose(as_list(options.between))} was compared with the next.")
        elif pairs == "first":
            between = in_prose(as_list(options.between))
            self.add(f"The first {between} was compared with each later one.")
        elif isinstance(pairs, list):
            listed = "; ".join(f"{a} and {b}" for a, b in pairs)
            self.add(f"Each of these pairs was compared: {listed}.")

    def add_fraction(self, fraction: object) -> None:
        if fraction is not None:
            self.add(f"Sampling was without replacement, of a share of {fraction}.")

    def add_intervals(self, source: str = "") -> None:
        """Their level and, after a comma, where they come from."""
        engine = self.answer.options.engine
        if engine.n_boot == 0:
            return
        if engine.interval == "bootstrap":
            source = f", from {engine.n_boot} bootstrap draws"
        self.add(f"Intervals are at the {engine.level * 100:g}% level{source}.")

    def add_intervals_of_diversity(self) -> None:
        """The same where they may rest on the samples."""
        independent = self.answer.has_note("taken_as_independent")
        source = ", from a jackknife over samples"
        if self.answer.has_note("mean_of_samples").any():
            source = ", from the variation between samples"
        if self.answer.options.engine.interval == "analytic" or independent.all():
            self.add_intervals(", with records taken as independent")
        elif independent.any():
            self.add_intervals(f"{source} where there were three or more")
        else:
            self.add_intervals(source)
