"""How often `calibrated` holds the truth, its score and its bias, beside the classic method's."""

import warnings
from typing import Any
from zlib import crc32

import numpy as np

from benchmarks.calibration.populations import Population
from benchmarks.calibration.settings import Setting, Surveys
from richness import RichnessWarning, estimators

_PENALTY = 40
"""The interval score charges 2/α for each species by which a 95% interval misses the truth."""


def _classic_method(surveys: Surveys) -> str:
    is_pair = surveys.counts.shape[1] > 1
    if surveys.units:
        return "chao2" if surveys.fraction is None else "chao2_wor"
    # For the abundances of a pair, no classic method allows for sampling without replacement.
    return "chao1" if surveys.fraction is None or is_pair else "chao1_wor"


def _estimate(surveys: Surveys, method: str, level: float) -> Any:
    counts, units = surveys.counts, surveys.units
    fractions = None if method == "chao1" else surveys.fraction
    if counts.shape[1] == 1:
        results = estimators.estimate(
            counts[:, 0],
            units[0] if units else None,
            fraction=None if fractions is None else fractions[:, 0],
            methods=method,
            level=level,
        )
    else:
        results = estimators.shared.estimate(
            counts[:, 0],
            counts[:, 1],
            units,
            fraction=None if fractions is None else tuple(fractions.T),
            methods=method,
            level=level,
        )
    return results[method]


def score(setting: Setting | Population, count: int, seed: int, levels: tuple[float, ...]) -> dict:
    """Return a setting's row of figures. A survey without an interval has one of zero width."""
    surveys = setting.surveys(count, np.random.default_rng([seed, crc32(str(setting).encode())]))
    truth = surveys.truth
    kind = "pair" if surveys.counts.shape[1] > 1 else "one"
    row = {"group": setting.group, "kind": kind, "setting": str(setting)}
    for name, method in (("classic", _classic_method(surveys)), ("ours", "calibrated")):
        # The level of 95% comes last, since the figures after this loop are taken from it.
        for level in sorted(levels, key=lambda level: level == 0.95):
            with warnings.catch_warnings(action="ignore", category=RichnessWarning):
                result = _estimate(surveys, method, level)
            lower = np.fmax(result.lower, result.observed)
            upper = np.fmax(result.upper, result.observed)
            row[f"{name} {level}"] = np.mean((lower <= truth) & (truth <= upper))
        outside = np.maximum(lower - truth, 0) + np.maximum(truth - upper, 0)
        row[f"{name} score"] = np.mean(upper - lower + _PENALTY * outside) / truth
        row[f"{name} bias"] = np.fmax(result.estimate, result.observed).mean() / truth - 1
    strained = np.mean((result.note & estimators.Note.STRAINED) > 0)
    return row | {"seen": result.observed.mean() / truth, "strained": strained}
