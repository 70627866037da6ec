"""Each estimator against effort, over random orders of the samples or individuals."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Literal, NamedTuple, TypeAlias

import numpy as np
import scipy

from richness._base import memory
from richness._base.problems import TableError, refusal
from richness._base.progress import tracked
from richness._counts.arrays import Array, Sparse, blocks
from richness._counts.spectrum import Spectrum
from richness._counts.tally import Assemblages
from richness.estimators._engine.notes import NOTE_DTYPE, Note, flags
from richness.estimators._engine.options import MOST_DRAWS, RESULT_BYTES, Options, check_whole
from richness.estimators._engine.records import Estimator
from richness.estimators._richness import estimates

Over: TypeAlias = Literal["individuals", "samples"]
POINTS = 40
_MOST = 10**9
"""NumPy draws without replacement from fewer than this."""
_CELLS = 2**21


class Settling(NamedTuple):
    """Estimates from part of a survey. After the input's leading shape comes an axis of sizes."""

    n: Array
    """The number of individuals or samples taken."""
    observed: Array
    """The mean number of species seen by then."""
    estimate: Array
    """The mean estimate, or NaN where `note` says why not."""
    lower: Array
    """The lower end of the range of most random orders. It is no interval for the truth."""
    upper: Array
    """The upper end of that range, which closes at the full size, where all orders agree."""
    note: Array
    """The `Note` flags of most random orders."""


def check(over: Over | None, sizes: Array | None, options: Options) -> None:
    check_whole("n_boot", options.n_boot, 2, MOST_DRAWS, "It is the number of random orders.")
    if over not in (None, "individuals", "samples"):
        raise ValueError(f'over must be "individuals" or "samples", not {over!r}.')
    if sizes is not None and sizes.dtype.kind != "i":
        raise ValueError("sizes must be whole numbers here.")


@np.errstate(all="ignore")
def accumulate(
    assemblages: Assemblages,
    estimators: Sequence[Estimator],
    sizes: Array | None,
    over: Over | None,
    options: Options,
    fraction: Array | None = None,
) -> Settling:
    """Each field is assemblages × methods × sizes."""
    n = _efforts(assemblages, over)
    if sizes is None:
        steps = np.arange(POINTS)
        even = np.round(n[:, None] * (steps + 1) / POINTS).astype(np.int64)
        sizes = np.minimum(np.maximum(even, steps + 2), n[:, None])
    sizes = np.broadcast_to(sizes, (len(n), sizes.shape[-1]))
    shape = len(n), len(estimators), sizes.shape[1]
    memory.require(int(np.prod(shape)) * RESULT_BYTES, "These curves", "Ask for fewer sizes.")
    figures, filled = np.full((4, *shape), np.nan), assemblages.total > 0
    note = flags({Note.EMPTY: ~filled, Note.TOO_SMALL: filled})[:, None, None] + np.zeros(
        shape, NOTE_DTYPE
    )
    rows = np.flatnonzero(filled).tolist()
    for row in tracked(rows, len(rows), "Assemblages", lambda _: 1):
        within = sizes[row] <= n[row]
        m, point = np.unique(sizes[row, within], return_inverse=True)
        if len(m):
            parts = _parts(assemblages, row, n[row], m, over, options)
            q = None if fraction is None else np.tile(fraction[row] * m / n[row], options.n_boot)
            found, notes = _summary(parts, estimators, len(m), options, q)
            figures[:, row, :, : len(point)], note[row, :, : len(point)] = (
                found[..., point],
                notes[:, point],
            )
    if assemblages.units is not None and assemblages.samples is None:
        note |= flags({Note.TAKEN_AS_INDEPENDENT: np.isfinite(figures[1])})
    return Settling._make([np.broadcast_to(sizes[:, None], shape).copy(), *figures, note])


def _efforts(assemblages: Assemblages, over: Over | None) -> Array:
    if assemblages.singletons:
        raise refusal("Estimated singletons can't be drawn one by one. Leave {singletons} out.")
    if assemblages.units is not None:
        if over == "individuals":
            raise refusal("Incidence data have no individuals. Leave {over} out.")
        n = assemblages.units
    elif over != "samples":
        n = assemblages.total
    elif assemblages.samples is None:
        raise refusal("{over:samples} needs to know the samples. Name them with {sample}.")
    else:
        n = assemblages.samples.n_samples(np.arange(len(assemblages.total)))
    if n.max(initial=0) >= _MOST:
        raise TableError(
            f"Random orders can be drawn of fewer than {_MOST:,} individuals or samples."
        )
    return n


def _parts(
    assemblages: Assemblages, row: int, n: int, sizes: Array, over: Over | None, options: Options
) -> Assemblages:
    """Random orders × sizes. Each assemblage has the same seed, to be free of the others."""
    rng, samples = np.random.default_rng(options.seed), assemblages.samples
    own = assemblages.spectrum[np.array([row])]
    counts, is_incidence = own.counts.repeat(own.species), assemblages.units is not None
    runs = (
        run.stop - run.start
        for run in blocks(
            options.n_boot,
            len(sizes) * len(counts) + n * (over == "samples" or is_incidence),
            _CELLS,
        )
    )
    drawn: Iterator[Array]
    if samples is not None and (is_incidence or over == "samples"):
        cells = samples[np.array([row])].counts
        drawn = (_of_samples(cells[:, np.unique(cells.indices)], n, sizes, k, rng) for k in runs)
    elif is_incidence:
        drawn = (
            rng.hypergeometric(counts, n - counts, sizes[:, None], (k, len(sizes), len(counts)))
            for k in runs
        )
    else:
        drawn = (
            np.stack([rng.multivariate_hypergeometric(counts, m, k) for m in sizes], 1)
            for k in runs
        )
    spectrum = Spectrum.stacked([Spectrum.of(each.reshape(-1, len(counts))) for each in drawn])
    return Assemblages(spectrum, np.tile(sizes, options.n_boot) if is_incidence else None)


def _of_samples(
    cells: Sparse, n: int, sizes: Array, orders: int, rng: np.random.Generator
) -> Array:
    """`cells` lacks the empty ones among the `n` samples."""
    turns = rng.permuted(np.tile(np.arange(n), (orders, 1)), axis=1)[:, : cells.shape[0]]
    stage = np.searchsorted(sizes, turns, "right")
    order, sample = np.nonzero(stage < len(sizes))
    entries = np.ones(len(order), np.int64), (order * len(sizes) + stage[order, sample], sample)
    added = scipy.sparse.csr_array(entries, (orders * len(sizes), cells.shape[0])) @ cells
    return np.asarray(added.toarray().reshape(orders, len(sizes), -1).cumsum(axis=1))


def _summary(
    parts: Assemblages,
    estimators: Sequence[Estimator],
    points: int,
    options: Options,
    q: Array | None,
) -> tuple[Array, Array]:
    """Figures × methods × sizes, and the notes. A part with no estimate counts what it saw."""
    found = estimates.estimate(parts, estimators, replace(options, level=0.95), q).values()
    observed, estimate, note = (
        np.array([getattr(each, name) for each in found]).reshape(len(found), -1, points)
        for name in ("observed", "estimate", "note")
    )
    is_known = np.isfinite(estimate).mean(axis=1) > 0.5
    estimate = np.where(np.isfinite(estimate), estimate, observed)
    limits = np.quantile(estimate, [0.5 - options.level / 2, 0.5 + options.level / 2], axis=1)
    usual = flags({each: (note & each.value > 0).mean(axis=1) >= 0.5 for each in Note})
    figures = np.where(is_known, [estimate.mean(axis=1), *limits], np.nan)
    return np.array([observed.mean(axis=1), *figures]), np.where(
        is_known, usual, NOTE_DTYPE(Note.TOO_SMALL)
    )
