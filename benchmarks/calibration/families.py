"""Families of communities. Each is a function that makes the weights of S species."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from richness import simulate

Family: TypeAlias = Callable[[int, np.random.Generator], np.ndarray]

STANDARD: dict[str, Family] = {
    "equal": lambda S, rng: simulate.equal(S),
    "uniform": lambda S, rng: simulate.uniform(S, rng=rng),
    "gamma(2)": lambda S, rng: simulate.gamma(S, 2, rng=rng),
    "exponential": lambda S, rng: simulate.broken_stick(S, rng=rng),
    "lognormal(1)": lambda S, rng: simulate.lognormal(S, 1, rng=rng),
    "1/(i+S/20)": lambda S, rng: simulate.zipf(S, S / 20),
    "1/i": lambda S, rng: simulate.zipf(S),
}
UNEVEN: dict[str, Family] = {
    "lognormal(1.5)": lambda S, rng: simulate.lognormal(S, 1.5, rng=rng),
    "gamma(0.5)": lambda S, rng: simulate.gamma(S, 0.5, rng=rng),
}
SHARP: dict[str, Family] = {
    "two classes": lambda S, rng: simulate.blocks(S, [10, 1, 1, 1, 1]),
}
TUNING = STANDARD | UNEVEN | SHARP
"""The constants of `calibrated` were chosen on these."""

HELD_OUT: dict[str, Family] = {
    "blocks": lambda S, rng: simulate.blocks(S, [10, 5, 3, 2]),
    "three classes": lambda S, rng: simulate.blocks(S, [25, 6, 1, 1]),
    "geometric": lambda S, rng: np.geomspace(1, 100, S),
    "beta(2, 5)": lambda S, rng: simulate.beta(S, 2, 5, rng=rng),
    "half-normal": lambda S, rng: np.abs(rng.normal(size=S)),
    "Weibull(0.8)": lambda S, rng: rng.weibull(0.8, S),
    "inverse Gaussian": lambda S, rng: rng.wald(1, 0.5, S),
    "log-logistic": lambda S, rng: np.exp(rng.logistic(0, 0.6, S)),
    "1/√i": lambda S, rng: simulate.zipf(S) ** 0.5,
    "lognormal(2)": lambda S, rng: simulate.lognormal(S, 2, rng=rng),
}
BEYOND: dict[str, Family] = {
    "gamma(0.2)": lambda S, rng: simulate.gamma(S, 0.2, rng=rng),
    "hidden fifth": lambda S, rng: simulate.blocks(S, [1, 1, 1, 1, 0.001]),
}
"""Many of their species are almost never seen, which the method assumes away."""

FAMILIES = TUNING | HELD_OUT | BEYOND
