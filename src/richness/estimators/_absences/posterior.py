"""The chances of absence, from the models weighed by the species of a pair."""

from __future__ import annotations

from functools import cache
from typing import NamedTuple

import numpy as np

from richness._counts.arrays import Array, blocks
from richness.estimators._absences.models import (
    CLUMPED_LOSS,
    LARGE_CLUMP,
    LOSSES,
    N_CLASSES,
    TYPICAL,
    models,
)

_EFFORT_SCALE, _EFFORT_DEGREES = 0.3, 6
"""The prior of how far a typical species' log λ is from what the efforts imply: Student's t."""
_MOST_IN_EFFORT = 3
"""A species seen on one side only adds no more encounters than this to that side's effort."""
_LEAST_LOG_WEIGHT = -30


class _Terms(NamedTuple):
    """The models' log likelihoods and answers, laid out for matrix products."""

    of_shared: Array
    """Cells of the table with y above 0 × models."""
    of_missed: Array
    """Classes of x with y = 0 × (losses × models)."""
    of_losses: Array
    """Classes of x with y above 0, and then the prior × losses."""
    absent: Array
    """(Losses × models) × classes of x: the chance that a species with y = 0 is absent. A last
    column of ones adds up the weights."""


def _exact(values: Array) -> Array:
    """Round to a grid on which float32 adds exactly, so that no pair depends on its block."""
    return np.asarray(np.round(values * 256) / 256, np.float32)


@cache
def _terms(may_be_clumped: bool) -> _Terms:
    p = models().probabilities
    losses = (*LOSSES, CLUMPED_LOSS) if may_be_clumped else LOSSES
    share, prior, in_one_clump = np.transpose(losses)
    x = TYPICAL[:, None]
    can_be_seen = (1 - share) * (1 - in_one_clump / (x * (1 + x / LARGE_CLUMP)))
    missed = 1 - can_be_seen[..., None] * (1 - p[:, :1])
    absent = np.vstack([share[:, None] / missed, np.ones_like(missed[:1])])
    return _Terms(
        _exact(np.log(p[:, 1:]).reshape(N_CLASSES**2, -1)),
        _exact(np.log(missed).reshape(N_CLASSES, -1)),
        np.log(np.vstack([can_be_seen, prior])),
        np.ascontiguousarray(absent.reshape(N_CLASSES + 1, -1).T),
    )


def log_effort(table: Array) -> Array:
    """The logarithm of the second side's effort over the first's, from whole joint tables.

    A common species on one side alone is likely absent from the other, so it counts for little.
    """
    shared, capped = table[:, 1:, 1:], np.minimum(TYPICAL, _MOST_IN_EFFORT)
    first = shared.sum(axis=2) @ TYPICAL + table[:, 1:, 0] @ capped
    second = shared.sum(axis=1) @ TYPICAL + table[:, 0, 1:] @ capped
    return np.asarray(np.log1p(second) - np.log1p(first))


def weights(table: Array, log_effort: Array, may_be_clumped: bool) -> Array:
    """Pairs × losses × models: the posterior, scaled to a maximum of 1."""
    terms, n_pairs = _terms(may_be_clumped), len(table)
    shared, missed = table[:, :, 1:].astype(np.float32), table[:, :, 0].astype(np.float32)
    logs = (missed @ terms.of_missed).reshape(n_pairs, -1, terms.of_shared.shape[1])
    of_models = shared.reshape(n_pairs, -1) @ terms.of_shared + _log_prior(table, log_effort)
    logs += of_models[:, None]
    logs += _exact(shared.sum(axis=2) @ terms.of_losses[:-1] + terms.of_losses[-1])[..., None]
    logs -= logs.max(axis=(1, 2), keepdims=True)
    logs.clip(_LEAST_LOG_WEIGHT, 0, out=logs)  # Smaller weights would be slow subnormal numbers.
    return np.asarray(np.exp(logs, out=logs))


def _log_prior(table: Array, log_effort: Array) -> Array:
    """Pairs × models. A typical species is about as common on one side as on the other."""
    by_class = table.sum(axis=2)
    by_class = by_class / np.maximum(by_class.sum(axis=1, keepdims=True), 1)
    implied = by_class @ np.log(TYPICAL) + log_effort
    distance = (by_class @ models().mean_log_rate - implied[:, None]).astype(np.float32)
    spread = _EFFORT_DEGREES * _EFFORT_SCALE**2
    return _exact(-(_EFFORT_DEGREES + 1) / 2 * np.log(distance**2 + spread))


def chances(table: Array, log_effort: Array, may_be_clumped: bool) -> Array:
    """Pairs × classes of x: the chance that a species which the other side missed is absent there.

    `table` is pairs × classes of x × classes of y from 0, and counts the species seen on the first
    side. `log_effort` is the logarithm of the other side's effort over that of the first. The
    counts `may_be_clumped` if they are of individuals, and no samples show their clumps.
    """
    absent = _terms(may_be_clumped).absent
    sums = np.empty((len(table), N_CLASSES + 1))
    for rows in blocks(len(table), len(absent), 2**18):
        posterior = weights(table[rows], log_effort[rows], may_be_clumped)
        sums[rows] = posterior.reshape(-1, len(absent)).astype(float) @ absent
    return np.minimum(sums[:, :-1] / sums[:, -1:], 1)
