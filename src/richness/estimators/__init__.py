"""The estimators as functions of plain arrays.

Species lie along the last axis, and every position of the leading shape is an assemblage.

>>> from richness import estimators
>>> estimators.chao1([[1, 1, 1, 2, 5], [1, 1, 2, 5, 0]]).estimate.round(2)
array([9.05, 5.78])
>>> float(estimators.chao2([4, 2, 1, 1], units=4).estimate)
5.5
"""

import sys as _sys

from richness.estimators import shared
from richness.estimators._curves.functions import (
    compare,
    completeness,
    curve,
    effort,
    evenness,
    hill,
    standardize,
)
from richness.estimators._curves.profiles import Completeness, Evenness
from richness.estimators._curves.ratios import Ratio
from richness.estimators._curves.results import Curve, Effort, Hill
from richness.estimators._engine.notes import Note
from richness.estimators._richness.estimates import Estimate, Summary
from richness.estimators._richness.functions import accumulate, estimate, frequencies, summary
from richness.estimators._richness.generated_functions import (
    ace,
    ace1,
    beta_binomial,
    calibrated,
    chao1,
    chao1_bc,
    chao1_wor,
    chao2,
    chao2_bc,
    chao2_wor,
    gamma_poisson,
    homogeneous,
    homogeneous_mle,
    ice,
    ice1,
    ichao1,
    ichao2,
    jackknife1,
    jackknife2,
)
from richness.estimators._richness.subsamples import Settling

__all__ = [
    "Completeness",
    "Curve",
    "Effort",
    "Estimate",
    "Evenness",
    "Hill",
    "Note",
    "Ratio",
    "Settling",
    "Summary",
    "accumulate",
    "compare",
    "completeness",
    "curve",
    "effort",
    "estimate",
    "evenness",
    "frequencies",
    "hill",
    "shared",
    "standardize",
    "summary",
]

# python -m tools.generate keeps this list, and the import of these names, up to date.
__all__ += [
    "ace",
    "ace1",
    "beta_binomial",
    "calibrated",
    "chao1",
    "chao1_bc",
    "chao1_wor",
    "chao2",
    "chao2_bc",
    "chao2_wor",
    "gamma_poisson",
    "homogeneous",
    "homogeneous_mle",
    "ice",
    "ice1",
    "ichao1",
    "ichao2",
    "jackknife1",
    "jackknife2",
]


# A result that an earlier release pickled looks for its class in the module that had it then.
_FORMER_MODULES = {"_notes": Note, "_curves.shares": Completeness, "_richness.settling": Settling}
for _former, _moved in _FORMER_MODULES.items():
    _sys.modules[f"{__name__}.{_former}"] = _sys.modules[_moved.__module__]
