"""From a joint table to the quantiles of each measure, through the fitted weights."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from pathlib import Path

import numpy as np

from richness._counts.arrays import Array
from richness.estimators._turnover.joint import MEASURES, Joint

WEIGHTS = Path(__file__).with_name("weights.npz")
"""``weights.json``, beside it, says what made them."""
Z = np.array([-3.4, -2.8, -2.3, -1.9, -1.4, -0.7, 0, 0.7, 1.4, 1.9, 2.3, 2.8, 3.4])
"""The quantiles that are fitted, as normal deviates."""


def layers(weights: Sequence[Array], features: Array) -> list[Array]:
    """The values at each layer. A matrix's last row is its bias."""
    values = [features]
    for matrix in weights:
        value = values[-1] @ matrix[:-1] + matrix[-1]
        values.append(value if matrix is weights[-1] else np.maximum(value, 0, out=value))
    return values


@cache
def _fitted() -> list[Array]:
    with np.load(WEIGHTS) as saved:
        return [saved[name].astype(float) for name in saved.files]


def quantiles(joint: Joint) -> Array:
    """Measures × pairs × `Z`. Both orders of a pair are read, so that neither side comes first."""
    forth, back = (
        layers(_fitted(), each.features())[-1].reshape(-1, len(MEASURES), len(Z)).swapaxes(0, 1)
        for each in (joint, joint.swapped())
    )
    # In the swapped pair, lost and gained trade places, and net changes its sign.
    back = back[[0, 2, 1, 3, 4, 5, 6]]
    back[3] = -back[3, :, ::-1]
    steps = np.sort((forth + back) / 2, axis=2)
    return np.asarray(joint.observed[..., None] + joint.units[..., None] * steps)
