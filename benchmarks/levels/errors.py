"""Standard errors against the spread between surveys, and Hill numbers against the truth."""

import numpy as np
from scipy.special import entr

from benchmarks.levels.settings import ORDERS, Setting
from richness import estimators


def true_hill(chances: np.ndarray, order: float) -> float:
    p = chances[chances > 0] / chances.sum()
    if order == 1:
        return np.exp(entr(p).sum())
    return (p**order).sum() ** (1 / (1 - order))


def run(setting: Setting, count: int, seed: int) -> list[dict]:
    rng = setting.generator(seed)
    weights = setting.weights(rng)
    effort = setting.effort(weights)
    counts, units = setting.surveys(weights, effort, 1, count, rng)
    n = round(effort) if units is None else int(units)
    rows = []
    targets = {
        "its coverage": {"coverage": setting.coverage},
        "a lower coverage": {"coverage": 1 - 1.25 * (1 - setting.coverage)},
        "half its size": {"n": n // 2},
        "its size": {"n": n},
        "twice its size": {"n": 2 * n},
    }
    for target, option in targets.items():
        found = estimators.standardize(counts, units, order=ORDERS, **option)
        # The errors are taken relative to the estimates, as the intervals and tests use them.
        ratios = np.sqrt(np.nanmean((found.se / found.estimate) ** 2, axis=0))
        ratios /= np.nanstd(np.log(found.estimate), axis=0, ddof=1)
        plain = np.nanmean(found.se, axis=0) / np.nanstd(found.estimate, axis=0, ddof=1)
        rows += [{"at": target, "order": q, "se": ratios[q], "plain se": plain[q]} for q in ORDERS]
    orders = (0.5, 1, 2, 3)
    hill = estimators.hill(counts, units, order=orders)
    truth = [true_hill(setting.chances(weights, effort), q) for q in orders]
    known = np.isfinite(hill.estimate)
    # An interval without an upper limit holds all that is above its lower one.
    held = ((hill.lower <= truth) & ~(truth > hill.upper)).sum(axis=0) / known.sum(axis=0)
    rows += [{"at": "hill", "order": q, "held": rate} for q, rate in zip(orders, held, strict=True)]
    return [setting._asdict() | {"n": n} | row for row in rows]
