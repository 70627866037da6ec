"""Parquet and Zarr data several times larger than a cluster's memory."""

import logging
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter

import dask
import dask.dataframe as dd
import numpy as np
import pandas as pd
import xarray as xr
from distributed import Client

import richness.dask  # noqa: F401
from benchmarks.speed import data

WORKERS, LIMIT = 2, 700e6


def parquet(folder: Path) -> tuple:
    """Write records, and return their bytes in memory, a lazy result and a check of it.

    Every file holds records of every site, so nothing is complete before the shuffle.
    """
    size = 0
    kept = []
    for i in range(250):
        part = data.records(4e5, 300, seed=i)
        part.to_parquet(folder / f"{i}.parquet")
        size += part.memory_usage(deep=True).sum()
        kept.append(part[part["site"] == "site7"])

    def call(records):
        return records.richness(sample="plot").chao2(by=["site", "year"])

    def check(result: pd.DataFrame) -> None:
        pd.testing.assert_frame_equal(
            result.loc[["site7"]], call(pd.concat(kept)), check_index_type=False
        )

    return size, call(dd.read_parquet(folder)), check


def zarr(folder: Path) -> tuple:
    """Write an array, and return its bytes in memory, a lazy result and a check of it."""

    def block(seed: int) -> np.ndarray:
        return np.random.default_rng(seed).poisson(30 * data.weights(2_000), (50, 20, 2_000))

    parts = [
        dask.array.from_delayed(dask.delayed(block)(i), (50, 20, 2_000), int) for i in range(320)
    ]
    array = xr.DataArray(dask.array.concatenate(parts), dims=["site", "sample", "species"])
    array.chunk(site=200, sample=10, species=1_000).to_dataset(name="count").to_zarr(
        folder, consolidated=False
    )
    stored = xr.open_zarr(folder, consolidated=False)

    def check(result: xr.Dataset) -> None:
        xr.testing.assert_allclose(
            result.isel(site=slice(450)), stored.isel(site=slice(450)).compute().richness.chao2()
        )

    return array.nbytes, stored.richness.chao2(), check


def run() -> Iterator[str]:
    options = {
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
        "silence_logs": logging.ERROR,
    }
    for write in (parquet, zarr):
        with TemporaryDirectory() as folder:
            size, lazy, check = write(Path(folder))
            with (
                dask.config.set({"distributed.scheduler.allowed-failures": 0}),
                Client(n_workers=WORKERS, threads_per_worker=1, memory_limit=LIMIT, **options),
            ):
                start = perf_counter()
                result = lazy.compute()
                seconds = perf_counter() - start
            check(result)
        yield (
            f"{write.__name__}: {size / 1e9:.1f} GB in memory, {size / WORKERS / LIMIT:.1f}× the "
            f"limit of {WORKERS} workers together, in {seconds:.0f} s; equal to the eager result"
        )
