"""Choose how far the limits of `turnover` are moved: ``python -m benchmarks.turnover.stretch``.

Each measure has a factor for its limit towards zero, and one for that away from it. They are the
two that hold the truth most often in the worst tuning settings, among those that leave the mean
over all tuning settings at no more than 99%.
"""

import argparse
import json
from functools import partial
from zlib import crc32

import numpy as np

from benchmarks.parallel import in_processes
from benchmarks.turnover.scores import truths
from benchmarks.turnover.settings import Setting, settings
from richness.estimators._turnover.intervals import STRETCH
from richness.estimators._turnover.joint import MEASURES
from richness.estimators.shared._functions import _read
from richness.estimators.shared._turnover import posteriors

FACTORS = np.round(np.arange(0.75, 1.51, 0.05), 2)
HIGHEST_MEAN = 0.99
MOST_FOR_CHANGES = (1.05, 1.1)
"""For `lost` and `gained`. More would find fewer changes, and their upper tails are long."""
WORST_SHARE = 0.03
"""The worst settings are this share of them. The single worst would be mostly noise."""


@np.errstate(all="ignore")
def misses(setting: Setting, count: int, seed: int) -> np.ndarray | None:
    """Limits × `FACTORS` × measures: the share missed when one limit's factor is not 1.

    None if under half of a side's species were seen.
    """
    surveys = setting.surveys(count, np.random.default_rng([seed, crc32(str(setting).encode())]))
    seen = np.count_nonzero(surveys.counts, axis=2) / np.count_nonzero(surveys.weights, axis=2)
    if seen.mean(axis=1).min() < 0.5:
        return None
    truth = np.array([truths(surveys.weights)[name] for name in MEASURES])
    pairs, _ = _read(*surveys.counts, surveys.units, surveys.fraction, len(MEASURES))
    missed = np.zeros((2, len(FACTORS), len(MEASURES)))
    for at, posterior in posteriors(pairs):
        for limit, i in np.ndindex(2, len(FACTORS)):
            stretch = np.ones((2, len(MEASURES)))
            stretch[limit] = FACTORS[i]
            lower, upper = posterior.limits(0.95, stretch)
            is_missed = (truth[:, at] < lower - 1e-9) | (truth[:, at] > upper + 1e-9)
            missed[limit, i] += is_missed.sum(axis=1) / len(pairs)
    return missed


def choose(missed: np.ndarray) -> dict[str, list[float]]:
    """From the `misses` of all settings. The effects of the two limits add up."""
    towards, away = missed[:, 0, :, None], missed[:, 1, None]
    plain = missed[:, 0, FACTORS == 1, None]
    held = 1 - (towards + away - plain)
    held[..., 1:3] = held[..., 1:3].mean(axis=-1, keepdims=True)  # `lost` mirrors `gained`.
    n_worst = max(1, round(WORST_SHARE * len(held)))
    worst = np.sort(held, axis=0)[:n_worst].mean(axis=0)
    mean = held.mean(axis=0)
    merit = np.where(mean <= HIGHEST_MEAN, worst, -mean)
    n_towards, n_away = np.searchsorted(FACTORS, MOST_FOR_CHANGES, "right")
    merit[n_towards:, :, 1:3] = merit[:, n_away:, 1:3] = -np.inf
    merit = merit.reshape(-1, len(MEASURES))
    best = np.unravel_index(merit.argmax(axis=0), mean.shape[:2])
    return dict(zip(MEASURES, FACTORS[np.transpose(best)].tolist(), strict=True))


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks.turnover.stretch", description=__doc__)
    parser.add_argument("--surveys", type=int, default=100, help="for each setting")
    parser.add_argument("--seed", type=int, default=1, help="the study's own is 0")
    options = parser.parse_args()
    tuning = [setting for setting in settings() if setting.group == "tuning"]
    found = in_processes(partial(misses, count=options.surveys, seed=options.seed), tuning)
    factors = choose(np.array([each for each in found if each is not None]))
    command = f"{parser.prog} --surveys {options.surveys} --seed {options.seed}"
    STRETCH.write_text(json.dumps({"made_by": command, "factors": factors}, indent=2) + "\n")
    print(factors)


if __name__ == "__main__":
    main()
