"""The shared-species estimators as functions of plain arrays.

`x` and `y` hold the same species in the same order along their last axis. Their leading shapes
broadcast, so ``chao1(counts[:, None], counts)`` compares every row with every other.

>>> from richness.estimators import shared
>>> float(shared.chao2([1, 1, 2, 2, 0], [1, 2, 2, 4, 3], units=(4, 5)).estimate)
5.1
"""

from richness.estimators.shared import _functions
from richness.estimators.shared._common import Common
from richness.estimators.shared._estimates import Estimate, Summary
from richness.estimators.shared._functions import common, estimate, similarity, summary

__all__ = [
    "Common",
    "Estimate",
    "Summary",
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
    "common",
    "estimate",
    "homogeneous",
    "similarity",
    "summary",
]

homogeneous = _functions.abundance("homogeneous")
ace = _functions.abundance("ace")
ace_1995 = _functions.abundance("ace_1995")
ace_independent = _functions.abundance("ace_independent")
chao1 = _functions.abundance("chao1")
chao1_bc = _functions.abundance("chao1_bc")

chao2 = _functions.incidence("chao2")
chao2_bc = _functions.incidence("chao2_bc")
chao2_wor = _functions.incidence("chao2_wor")
beta_binomial = _functions.incidence("beta_binomial")
beta_binomial_wor1 = _functions.incidence("beta_binomial_wor1")
beta_binomial_wor2 = _functions.incidence("beta_binomial_wor2")

calibrated = _functions.either("calibrated")
