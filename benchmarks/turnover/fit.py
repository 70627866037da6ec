"""Make the weights of `turnover`: ``python -m benchmarks.turnover.fit``.

Pairs are drawn from the model, and a network learns the quantiles of their true measures by the
pinball loss. So its output approximates the model's posterior.
"""

import argparse
import json
from hashlib import sha256
from itertools import pairwise

import numpy as np
from scipy.special import ndtr
from tqdm import tqdm

from benchmarks.parallel import in_processes
from benchmarks.turnover import model
from richness.estimators._turnover.joint import MEASURES
from richness.estimators._turnover.network import WEIGHTS, Z, layers

HIDDEN = (224, 160, 160)
PAIRS_SEED, FIT_SEED = 2026, 0
BATCH, RATE = 512, 2e-3
CHANCES = ndtr(Z).astype(np.float32)
EMPHASIS = (CHANCES * (1 - CHANCES) + 0.003) ** -0.5


def examples(seed: int) -> np.ndarray:
    """A row for each pair: its features, its measures in their units, and which are least."""
    rng, rows = np.random.default_rng([PAIRS_SEED, seed]), []
    for _ in range(200):
        joint, truth = model.draw(rng)
        usable = (joint.units[0] > 0) & (joint.totals.min(axis=0, initial=2) > 1)
        steps = (truth - joint.observed) / np.maximum(joint.units, 1e-9)
        is_least = truth == 0
        is_least[0], is_least[3] = steps[0] == 0, False
        if usable.any():
            rows.append(np.hstack([joint.features(), steps.T.clip(-50, 50), is_least.T])[usable])
    return np.vstack(rows).astype(np.float16)


def gradients(weights: list[np.ndarray], rows: np.ndarray) -> list[np.ndarray]:
    features, steps, is_least = np.split(rows, [-2 * len(MEASURES), -len(MEASURES)], axis=1)
    *values, output = layers(weights, features)
    is_above = output.reshape(len(rows), len(MEASURES), len(Z)) > steps[..., None]
    # Below the least that a measure can be, a quantile is cut off, and so it is right.
    slope = np.where(is_above, 1 - CHANCES, -CHANCES * (1 - 0.9 * is_least[..., None])) * EMPHASIS
    slope, found = slope.reshape(len(rows), -1), []
    for matrix, value in zip(weights[::-1], values[::-1], strict=True):
        found.append(np.vstack([value.T @ slope, slope.sum(axis=0)]))
        if value is not features:
            slope = slope @ matrix[:-1].T * (value > 0)
    return found[::-1]


def fit(rows: np.ndarray, steps: int) -> list[np.ndarray]:
    """Adam, with a rate that falls to zero."""
    rng = np.random.default_rng(FIT_SEED)
    sizes = [rows.shape[1] - 2 * len(MEASURES), *HIDDEN, len(MEASURES) * len(Z)]
    weights = [rng.normal(0, m**-0.5, (m + 1, n)).astype(np.float32) for m, n in pairwise(sizes)]
    weights[-1] /= 10
    means, squares = ([np.zeros_like(matrix) for matrix in weights] for _ in range(2))
    for step in tqdm(range(steps), leave=False, disable=None):
        batch = rows[rng.integers(len(rows), size=BATCH)].astype(np.float32)
        rate = RATE * min((step + 1) / 2_000, 1 - step / steps)
        for matrix, slope, mean, square in zip(
            weights, gradients(weights, batch), means, squares, strict=True
        ):
            mean += 0.1 * (slope - mean) + 1e-20
            square += 0.005 * (slope * slope - square) + 1e-20
            matrix *= 1 - 0.02 * rate
            matrix -= rate * mean / (np.sqrt(square) + 1e-3)
    return weights


def simulated(parts: int) -> np.ndarray:
    return np.vstack(in_processes(examples, range(parts)))


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks.turnover.fit", description=__doc__)
    parser.add_argument("--parts", type=int, default=250, help="of about 10,000 pairs each")
    parser.add_argument("--steps", type=int, default=60_000)
    options = parser.parse_args()
    weights = fit(simulated(options.parts), options.steps)
    np.savez_compressed(WEIGHTS, *(matrix.astype(np.float16) for matrix in weights))
    made_by = {
        "script": "benchmarks/turnover/fit.py",
        "seeds": {"pairs": PAIRS_SEED, "fit": FIT_SEED},
        "parts": options.parts,
        "steps": options.steps,
        "hidden": HIDDEN,
        "sha256": sha256(WEIGHTS.read_bytes()).hexdigest(),
    }
    WEIGHTS.with_suffix(".json").write_text(json.dumps(made_by, indent=2) + "\n")


if __name__ == "__main__":
    main()
