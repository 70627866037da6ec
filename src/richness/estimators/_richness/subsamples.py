"""Apply the estimators to random subsamples of growing size, for `accumulate`."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from math import prod
from typing import Literal, NamedTuple, TypeAlias

import numpy as np
import scipy

from richness._base import memory
from richness._base.problems import TableError, refusal
from richness._base.progress import tracked
from richness._counts.arrays import Array, Sparse, blocks
from richness._counts.samples import sorted_by_content
from richness._counts.spectrum import Spectrum
from richness._counts.tally import Assemblages
from richness.estimators._engine.notes import NOTE_DTYPE, Note, flags, has_flag
from richness.estimators._engine.options import MOST_DRAWS, RESULT_BYTES, Options, check_whole
from richness.estimators._engine.records import Estimator
from richness.estimators._richness import estimates

Over: TypeAlias = Literal["individuals", "samples"]
"""What a subsample is made of."""
_N_DEFAULT_SIZES = 40
_SIZE_LIMIT = 10**9
"""NumPy draws without replacement only from fewer items than this."""
_BLOCK_CELLS = 2**21


class Settling(NamedTuple):
    """Estimates from part of a survey. After the input's leading shape comes an axis of sizes."""

    n: Array
    """The number of individuals or samples taken."""
    observed: Array
    """The mean number of species seen by then."""
    estimate: Array
    """The mean estimate, or NaN where `note` says why not."""
    lower: Array
    """The lower end of the range that holds most random orders. It is not a confidence limit."""
    upper: Array
    """The upper end of that range, which closes at the full size, where all orders agree."""
    note: Array
    """The `Note` flags that at least half of the random orders have."""


def check(over: Over | None, sizes: Array | None, options: Options) -> None:
    """Check the arguments of `accumulate`."""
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
    """Each field of the result is assemblages × methods × sizes.

    A size above an assemblage's own has NaN, and the note `too_small`.
    """
    n = _full_sizes(assemblages, over)
    if sizes is None:
        sizes = _default_sizes(n)
    sizes = np.broadcast_to(sizes, (len(n), sizes.shape[-1]))
    shape = len(n), len(estimators), sizes.shape[1]
    memory.require(prod(shape) * RESULT_BYTES, "These curves", "Ask for fewer sizes.")
    is_empty = assemblages.total == 0
    figures = np.full((4, *shape), np.nan)
    note = np.empty(shape, NOTE_DTYPE)
    note[:] = flags({Note.EMPTY: is_empty, Note.TOO_SMALL: ~is_empty})[:, None, None]
    rows = np.flatnonzero(~is_empty).tolist()
    for row in tracked(rows, len(rows), "Assemblages", lambda _: 1):
        # The sizes rise, so those that the assemblage can supply come first.
        possible = sizes[row, sizes[row] <= n[row]]
        if not len(possible):
            continue
        m, position = np.unique(possible, return_inverse=True)
        subsamples = _draw(assemblages, row, n[row], m, over, options)
        q = None if fraction is None else np.tile(fraction[row] * m / n[row], options.n_boot)
        row_figures, row_notes = _summarize_orders(subsamples, estimators, len(m), options, q)
        figures[:, row, :, : len(possible)] = row_figures[..., position]
        note[row, :, : len(possible)] = row_notes[:, position]
    observed, estimate, lower, upper = figures
    observed[is_empty] = np.where(sizes <= n[:, None], 0, np.nan)[is_empty, None]
    if assemblages.units is not None and assemblages.samples is None:
        note |= flags({Note.TAKEN_AS_INDEPENDENT: np.isfinite(estimate)})
    sizes = np.broadcast_to(sizes[:, None], shape).copy()
    return Settling(sizes, observed, estimate, lower, upper, note)


def _full_sizes(assemblages: Assemblages, over: Over | None) -> Array:
    """The number of individuals or samples that each assemblage has to draw from."""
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
    if n.max(initial=0) >= _SIZE_LIMIT:
        raise TableError(
            f"Random orders can be drawn of fewer than {_SIZE_LIMIT:,} individuals or samples."
        )
    return n


def _default_sizes(n: Array) -> Array:
    """Assemblages × sizes, evenly spaced from 2 or more up to `n`. A small survey repeats `n`."""
    steps = np.arange(1, _N_DEFAULT_SIZES + 1)
    evenly_spaced = np.round(n[:, None] * steps / _N_DEFAULT_SIZES).astype(np.int64)
    return np.asarray(np.minimum(np.maximum(evenly_spaced, steps + 1), n[:, None]))


def _draw(
    assemblages: Assemblages, row: int, n: int, sizes: Array, over: Over | None, options: Options
) -> Assemblages:
    """Subsamples of one assemblage: for each random order in turn, one of each size.

    Every assemblage starts from the same seed, so that its draws don't depend on the others.
    """
    rng = np.random.default_rng(options.seed)
    spectrum = assemblages.spectrum[np.array([row])]
    counts = spectrum.counts.repeat(spectrum.species)
    is_incidence = assemblages.units is not None
    is_over_samples = is_incidence or over == "samples"

    samples = None
    if is_over_samples and assemblages.samples is not None:
        samples = assemblages.samples[np.array([row])].counts
        samples = samples[:, np.unique(samples.indices)]  # Keep only the species that it has.
        samples = sorted_by_content(samples)  # So that renaming them changes no draw.

    cells_per_order = len(sizes) * len(counts)
    if is_over_samples:
        cells_per_order += n
    spectra = []
    for block in blocks(options.n_boot, cells_per_order, _BLOCK_CELLS):
        n_orders = block.stop - block.start
        if samples is not None:
            totals = _pool_first_samples(samples, n, sizes, n_orders, rng)
        elif is_incidence:  # Only frequencies are known, so each species is drawn on its own.
            shape = n_orders, len(sizes), len(counts)
            totals = rng.hypergeometric(counts, n - counts, sizes[:, None], shape)
        else:
            by_size = [rng.multivariate_hypergeometric(counts, m, n_orders) for m in sizes]
            totals = np.stack(by_size, axis=1)
        spectra.append(Spectrum.of(totals.reshape(-1, len(counts))))
    units = np.tile(sizes, options.n_boot) if is_incidence else None
    return Assemblages(Spectrum.stacked(spectra), units)


def _pool_first_samples(
    samples: Sparse, n: int, sizes: Array, n_orders: int, rng: np.random.Generator
) -> Array:
    """Orders × sizes × species: the totals of the first samples of each random order.

    `samples` is samples × species. It has no rows for the empty ones among the `n` samples.
    """
    n_filled = samples.shape[0]
    ranks = rng.permuted(np.tile(np.arange(n), (n_orders, 1)), axis=1)[:, :n_filled]
    first_size = np.searchsorted(sizes, ranks, "right")  # The first size that includes a sample.
    order, sample = np.nonzero(first_size < len(sizes))
    step = order * len(sizes) + first_size[order, sample]
    joins_at_step = scipy.sparse.csr_array(
        (np.ones(len(order), np.int64), (step, sample)), (n_orders * len(sizes), n_filled)
    )
    added = (joins_at_step @ samples).toarray().reshape(n_orders, len(sizes), -1)
    return np.asarray(added.cumsum(axis=1))


def _summarize_orders(
    subsamples: Assemblages,
    estimators: Sequence[Estimator],
    n_sizes: int,
    options: Options,
    fraction: Array | None,
) -> tuple[Array, Array]:
    """Estimate from each subsample, and summarize over the random orders.

    Returns a stack of observed, estimate, lower and upper, and the notes. Each is methods × sizes.
    A subsample that has no estimate contributes its observed count. If half of them or more have
    none, the result is NaN.
    """
    # The subsamples' own intervals are not used, and `calibrated` would refuse a very high level.
    results = estimates.estimate(subsamples, estimators, replace(options, level=0.95), fraction)
    shape = len(results), -1, n_sizes
    observed = np.reshape([result.observed for result in results.values()], shape)
    estimate = np.reshape([result.estimate for result in results.values()], shape)
    note = np.reshape([result.note for result in results.values()], shape)

    has_estimate = np.isfinite(estimate).mean(axis=1) > 0.5
    estimate = np.where(np.isfinite(estimate), estimate, observed)
    lower, upper = np.quantile(estimate, [0.5 - options.level / 2, 0.5 + options.level / 2], axis=1)
    mean = estimate.mean(axis=1)  # If nearly all orders agree, it can lie outside their range.
    figures = np.where(has_estimate, [mean, np.fmin(lower, mean), np.fmax(upper, mean)], np.nan)
    usual_note = flags({flag: has_flag(note, flag).mean(axis=1) >= 0.5 for flag in Note})
    usual_note = np.where(has_estimate, usual_note, NOTE_DTYPE(Note.TOO_SMALL))
    return np.array([observed.mean(axis=1), *figures]), usual_note
