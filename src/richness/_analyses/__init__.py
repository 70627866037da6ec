"""The analyses. Each has a module with its options, its `run` function and its record."""

from importlib import import_module

from richness._analyses.base.record import Analysis

_MODULES = [
    "estimate",
    "hill",
    "summary",
    "frequencies",
    "misidentified",
    "compare",
    "standardize",
    "regress",
    "fitted",
    "anova",
    "contrasts",
    "evenness",
    "curve",
    "accumulate",
    "completeness",
    "effort",
    "shared",
    "shared_summary",
    "turnover",
    "absences",
    "similarity",
    "beta",
    "common",
]
"""In the order in which the command's help and the page list them."""

_RECORDS: list[Analysis] = [import_module(f"{__name__}.{name}").ANALYSIS for name in _MODULES]
ANALYSES = {analysis.name: analysis for analysis in _RECORDS}
