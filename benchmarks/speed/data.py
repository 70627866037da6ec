"""Simulated tables, with lognormal(0, 2) species weights."""

import numpy as np
import pandas as pd
import scipy


def weights(species: int, seed: int = 0) -> np.ndarray:
    drawn = np.random.default_rng(seed).lognormal(0, 2, species)
    return drawn / drawn.sum()


def counts(samples: float, species: int = 2_000, individuals: int = 3_000) -> np.ndarray:
    return np.random.default_rng(1).multinomial(individuals, weights(species), round(samples))


def names(prefix: str, length: int, name: str) -> pd.Index:
    return pd.Index([f"{prefix}{i}" for i in range(length)], name=name)


def wide(cells: np.ndarray) -> pd.DataFrame:
    """Samples × species, on the same memory as `cells`."""
    axes = names("s", len(cells), "sample"), names("otu", cells.shape[1], "species")
    return pd.DataFrame(cells, *axes, copy=False)


def records(rows: float, sites: float, seed: int = 1) -> pd.DataFrame:
    """In random order: 20 years of each site, 20 plots, and 2,000 species."""
    rng, rows, sites = np.random.default_rng(seed), round(rows), round(sites)
    return pd.DataFrame(
        {
            "site": names("site", sites, "site").take(rng.integers(0, sites, rows)),
            "year": rng.integers(2000, 2020, rows),
            "plot": rng.integers(0, 20, rows),
            "species": names("sp", 2_000, "species").take(
                rng.choice(2_000, rows, p=weights(2_000))
            ),
            "count": rng.geometric(0.5, rows),
        }
    )


def sparse(samples: float) -> scipy.sparse.csr_array:
    """200,000 taxa, with 400 non-zero cells in each sample."""
    rng, samples = np.random.default_rng(1), round(samples)
    taxa = np.arange(400, dtype=np.int32) * 500 + rng.integers(0, 500, (samples, 400), np.int32)
    cells = rng.geometric(0.4, taxa.size), taxa.ravel(), np.arange(samples + 1) * 400
    return scipy.sparse.csr_array(cells, shape=(samples, 200_000))
