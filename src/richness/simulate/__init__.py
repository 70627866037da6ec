"""Simulated communities and surveys, to try a design before the field season.

A community is a Series of weights, one for each species, or a DataFrame of several from
`overlap`. Surveys come as a DataArray with a dimension `survey`, so that one call of an accessor
estimates all of them. Whatever is random takes `rng`, a seed or a NumPy Generator. Pass one
Generator through a whole study: two calls with the same seed draw the same numbers.

>>> from richness import simulate
>>> surveys = simulate.abundance(simulate.equal(200), 400, surveys=500, rng=1)
>>> int(surveys.richness.chao1()["estimate"].mean().round(-1))
200
"""

from richness.simulate._communities import (
    beta,
    blocks,
    broken_stick,
    detection,
    equal,
    gamma,
    lognormal,
    overlap,
    uniform,
    zipf,
)
from richness.simulate._errors import calibration, misidentify
from richness.simulate._surveys import abundance, incidence

__all__ = [
    "abundance",
    "beta",
    "blocks",
    "broken_stick",
    "calibration",
    "detection",
    "equal",
    "gamma",
    "incidence",
    "lognormal",
    "misidentify",
    "overlap",
    "uniform",
    "zipf",
]
