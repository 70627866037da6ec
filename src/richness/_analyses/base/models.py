"""The options that the regression and its companions share."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import KW_ONLY, dataclass, replace

from richness._analyses.base.options import StandardOptions
from richness._base.problems import holding_remarks, pass_on
from richness._tables.community import Community
from richness._tables.modelling.formula import Formula
from richness._tables.modelling.model import Fit, Model
from richness._tables.modelling.usable import without_contrary_advice
from richness._tables.modelling.variables import Given, as_frame
from richness._tables.read import Needs
from richness._tables.reading.layout import Names, as_list


@dataclass
class ModelOptions(StandardOptions):
    formula: str
    """The right side of a model, such as ``"habitat + log(area)"``. Its names are keys of `by`,
    columns or coordinates that are constant within an assemblage, or columns of `covariates`. It is
    never run as code."""
    _: KW_ONLY
    covariates: Given = None
    """A table about the assemblages, matched to them by its index or by columns named like their
    keys."""
    cluster: Names = None
    """What is surveyed repeatedly, such as the site. Surveys that share it are not taken as
    independent. Where there is a `period`, it is by default the other keys, with a warning.
    ``False`` for none."""
    period: Names = None
    """The times whose good and bad years, or seasons, all sites share. By default the keys of `by`
    that are times. With ``False``, a trend is a statement about the surveyed times alone."""

    def __post_init__(self) -> None:
        super().__post_init__()
        formula, given = Formula.parse(self.formula), as_frame(self.covariates)
        self.model = Model(formula, given, self.cluster, self.period, self.level)

    def fit(self, community: Community) -> Fit:
        with holding_remarks() as remarks:
            each = self.standardized(community)
        pass_on(without_contrary_advice(remarks, each))
        return self.model.fit(community, each)

    def _option_of(self, variable: Hashable) -> str:
        if variable in self.model.formula.names:
            return "formula"
        return "cluster" if variable in as_list(self.cluster) else "period"

    def needs(self) -> Needs:
        from_table = self.model.from_table
        return replace(
            super().needs(),
            covariates={name: self._option_of(name) for name in from_table if from_table[name]},
            outside_covariates=tuple(name for name in from_table if not from_table[name]),
        )
