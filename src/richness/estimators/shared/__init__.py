"""The shared-species estimators as functions of plain arrays.

`x` and `y` hold the same species in the same order along their last axis. Their leading shapes
broadcast, so ``chao1(counts[:, None], counts)`` compares every row with every other.

>>> from richness.estimators import shared
>>> float(shared.chao2([1, 1, 2, 2, 0], [1, 2, 2, 4, 3], units=(4, 5)).estimate)
5.1
"""

from richness.estimators._beta.partition import Beta
from richness.estimators.shared._common import Common
from richness.estimators.shared._estimates import Estimate, Summary
from richness.estimators.shared._functions import (
    beta,
    common,
    estimate,
    similarity,
    summary,
    turnover,
)
from richness.estimators.shared._generated_functions import (
    ace,
    ace_1995,
    ace_independent,
    beta_binomial,
    beta_binomial_wor1,
    beta_binomial_wor2,
    calibrated,
    chao1,
    chao1_bc,
    chao2,
    chao2_bc,
    chao2_wor,
    homogeneous,
)
from richness.estimators.shared._turnover import Turnover

__all__ = [
    "Beta",
    "Common",
    "Estimate",
    "Summary",
    "Turnover",
    "beta",
    "common",
    "estimate",
    "similarity",
    "summary",
    "turnover",
]

# python -m tools.generate keeps this list, and the import of these names, up to date.
__all__ += [
    "ace",
    "ace_1995",
    "ace_independent",
    "beta_binomial",
    "beta_binomial_wor1",
    "beta_binomial_wor2",
    "calibrated",
    "chao1",
    "chao1_bc",
    "chao2",
    "chao2_bc",
    "chao2_wor",
    "homogeneous",
]
