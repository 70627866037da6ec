"""The list of studies, and how one setting is run."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple
from zlib import crc32

import numpy as np
import xarray as xr

from benchmarks.papers import abundance, incidence, observers
from benchmarks.papers.published import Setting


class Study(NamedTuple):
    """How to survey one community and estimate from it, and how often the paper and we do so.

    Where a paper keeps one random community for all its `runs`, we can't draw the same one,
    and so divide our `surveys` among many `communities`.
    """

    source: str
    draw: Callable[[Setting, int, np.random.Generator], xr.DataArray]
    estimate: Callable[..., xr.Dataset]
    runs: int
    surveys: int = 500
    communities: int = 1


_bootstrapped = partial(abundance.estimate, interval="bootstrap")
_incidence_study = partial(
    Study,
    draw=incidence.frequencies,
    estimate=incidence.estimate,
    runs=1000,
    surveys=4000,
    communities=100,
)
_observer_study = partial(
    Study,
    draw=observers.detections,
    estimate=observers.estimate,
    runs=500,
    surveys=1000,
    communities=50,
)

STUDIES = {
    "1995-small": Study("Chen et al. 1995, Table 1", abundance.fixed_1995, _bootstrapped, 200),
    "1995-large": Study("Chen et al. 1995, Table 2", abundance.fixed_1995, abundance.estimate, 200),
    "1995-random": Study(
        "Chen et al. 1995, Table 3", abundance.random_1995, abundance.estimate, 200
    ),
    "2000": Study("Chao et al. 2000, Tables 1 and 2", abundance.chao_2000, _bootstrapped, 200),
    "incidence": _incidence_study("Shared incidence thesis, with replacement"),
    "incidence-wor": _incidence_study("Shared incidence thesis, without replacement"),
    "one-observer": _observer_study("Yen 2019, Tables 4.1–4.3"),
    "several-observers": _observer_study("Yen 2019, Tables 4.37–4.40"),
}


def stream(setting: Setting, seed: int = 0) -> np.random.Generator:
    """Make a generator for one setting, so that its results don't depend on the others run."""
    return np.random.default_rng([seed, crc32(str(setting).encode())])


def run(
    setting: Setting,
    surveys: int | None = None,
    seed: int = 0,
    study: Study | None = None,
    **options: Any,
) -> xr.Dataset:
    """Estimates by community, survey and method. `study` replaces the setting's own design."""
    study = study or STUDIES[setting.study]
    rng = stream(setting, seed)
    surveys = surveys or study.surveys
    communities = min(study.communities, surveys // 2)
    each = surveys // communities
    drawn = xr.concat([study.draw(setting, each, rng) for _ in range(communities)], "survey")
    drawn = drawn.assign_coords(survey=np.arange(communities * each))
    result = study.estimate(drawn, setting, rng=rng, **options).reset_coords(drop=True)
    by_community = result.drop_vars("survey").coarsen(survey=each)
    return by_community.construct(survey=("community", "survey"))
