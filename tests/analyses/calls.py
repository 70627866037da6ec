"""One valid call of every analysis, for the tests that go through all the records."""

import richness
from richness._analyses import ANALYSES

RECORDS = richness.datasets.simulated_survey()
EVERY = list(ANALYSES.values())
_REQUIRED = {
    "formula": "center(year)",
    "error": richness.Misidentification(rate=0.1, confusion=0.9),
}


def name_of(analysis):
    return analysis.name


def options_for(analysis):
    """Those that keep each site and year of `RECORDS` apart."""
    options = {name: value for name, value in _REQUIRED.items() if name in analysis.defaults}
    if {"between", "formula"} <= set(analysis.defaults):
        options |= {"formula": "C(year)", "between": "year"}
    elif "between" in analysis.defaults:
        return options | {"by": "site", "between": "year"}
    if "cluster" in analysis.defaults:
        options["cluster"] = "site"
    if "sizes" in analysis.defaults:
        options["sizes"] = [3, 10]
    if "over" in analysis.defaults:
        options["methods"] = "chao1"
    return options | {"by": ["site", "year"]}


def call(analysis, table, layout=None, **options):
    accessor = getattr(table, analysis.accessor)(**{"sample": "plot", **(layout or {})})
    return getattr(accessor, analysis.method)(**options_for(analysis) | options)
