"""Score one explicit model against the network: ``python -m benchmarks.turnover.explicit``.

The rival is the model of `absences` with the unseen species added. Each side's unseen species are
drawn as in `calibrated`. Those that the other side did not see either are absent from it with the
chance of the rarest species seen.
"""

import argparse
from functools import partial
from zlib import crc32

import numpy as np
import pandas as pd
from numpy.random import Generator

from benchmarks.parallel import in_processes
from benchmarks.turnover.scores import truths
from benchmarks.turnover.settings import Setting, settings
from richness.estimators._absences import posterior
from richness.estimators._absences.models import LOSSES, models
from richness.estimators._calibrated import estimates as calibrated
from richness.estimators._turnover.joint import MEASURES, measures
from richness.estimators.shared._absences import tables
from richness.estimators.shared._functions import _read
from richness.estimators.shared._turnover import turnover

DRAWS = 512


def _absent(table: np.ndarray, log_effort: np.ndarray, rng: Generator) -> np.ndarray:
    """Pairs × draws: the absent among a side's species seen, and the share of absent ones."""
    weights = posterior.weights(table, log_effort, False).reshape(len(table), -1).astype(float)
    drawn = np.array([rng.choice(len(row), DRAWS, p=row / row.sum()) for row in weights])
    share_index, model = np.divmod(drawn, models().probabilities.shape[2])
    share = np.array([loss.share for loss in LOSSES])[share_index]
    missed = models().probabilities[:, 0].T[model]
    chance = share[..., None] / (share[..., None] + (1 - share[..., None]) * missed)
    seen = rng.binomial(table[:, None, :, 0].astype(int), chance).sum(axis=2)
    return np.array([seen, share])


def _unseen(counts: np.ndarray, samples: int, rng: Generator) -> np.ndarray:
    f = (counts[..., None] == np.arange(1, 11)).sum(axis=1)
    found = calibrated._posterior(f, np.full(len(f), samples), np.zeros(len(f)), DRAWS)
    odds = rng.permuted(found.odds.astype(float), axis=1) + 1e-9
    return rng.negative_binomial(f.sum(axis=1, keepdims=True) + 0.5, 1 / (1 + odds))


def explicit(counts: np.ndarray, units: tuple | None, rng: Generator) -> np.ndarray:
    """Measures × pairs × draws."""
    pairs, _ = _read(*counts, units, None, 1)
    [(_, table, log_effort)] = tables(pairs)
    sides = ((table[:, 1:], log_effort), (table.swapaxes(1, 2)[:, 1:], -log_effort))
    seen_absent, share = np.stack([_absent(*side, rng) for side in sides], axis=1)
    unseen = np.array([_unseen(counts[i], units[i] if units else 0, rng) for i in range(2)])
    own = seen_absent + rng.binomial(unseen, share)
    kept_by_side = np.count_nonzero(counts, axis=2)[..., None] + unseen - own
    # Each side gives a number kept. A draw takes that of one, the more precise more often.
    precision = 1 / (kept_by_side.var(axis=2, keepdims=True) + 0.1)
    takes_first = rng.random(own.shape[1:]) < precision[0] / precision.sum(axis=0)
    seen_in_either = np.count_nonzero(counts.sum(axis=0), axis=1)[:, None]
    kept = np.maximum(
        np.where(takes_first, *kept_by_side), seen_in_either - seen_absent.sum(axis=0)
    )
    return measures(kept, *own)


@np.errstate(all="ignore")
def score(setting: Setting, count: int, seed: int, level: float) -> list[dict]:
    """The score is the width plus 40 times the miss. Counts are shares of the first's species."""
    rng = np.random.default_rng([seed, crc32(str(setting).encode())])
    counts, weights, units, _ = setting.surveys(count, rng)
    if (np.count_nonzero(counts, axis=2) / np.count_nonzero(weights, axis=2)).mean(1).min() < 0.5:
        return []
    chances = [0.5, (1 - level) / 2, (1 + level) / 2]
    rival = np.quantile(explicit(counts, units, rng), chances, axis=2, method="nearest")
    ours = turnover(_read(*counts, units, None, 1)[0], 0.95)
    rows = []
    for i, name in enumerate(MEASURES[:5]):
        true, scale = truths(weights)[name], setting.species if i < 4 else 1
        network = ours[name].estimate, ours[name].lower, ours[name].upper
        for model, (estimate, lower, upper) in (("explicit", rival[:, i]), ("network", network)):
            outside = np.maximum(lower - true, 0) + np.maximum(true - upper, 0)
            figures = {
                "held": np.mean(outside < 1e-9),
                "score": np.mean(upper - lower + 40 * outside) / scale,
                "error": np.sqrt(np.mean((estimate - true) ** 2)) / scale,
            }
            rows.append({"measure": name, "model": model, **figures})
    return rows


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks.turnover.explicit", description=__doc__)
    parser.add_argument("--surveys", type=int, default=50, help="for each setting")
    parser.add_argument("--every", type=int, default=7, help="take one setting in so many")
    parser.add_argument("--level", type=float, default=0.95, help="of the rival, to widen it")
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    chosen = [each for each in list(settings())[:: options.every] if not each.fraction]
    work = partial(score, count=options.surveys, seed=options.seed, level=options.level)
    table = pd.DataFrame([row for rows in in_processes(work, chosen) for row in rows])
    groups = table.groupby(["measure", "model"], sort=False)
    summary = groups.mean().assign(worst=groups["held"].min(), settings=groups.size())
    print(summary.round(3).to_string())


if __name__ == "__main__":
    main()
