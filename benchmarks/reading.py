"""Measure how often a column of measurements is noticed, and how often a clean table is doubted.

Run with ``python -m benchmarks.reading``.
"""

from __future__ import annotations

import argparse
import string
from collections.abc import Callable, Iterator
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
from numpy.random import Generator

import richness
from benchmarks.real import REAL


def _word(rng: Generator, low: int = 4, high: int = 10) -> str:
    return "".join(rng.choice(list(string.ascii_lowercase), rng.integers(low, high + 1)))


def _binomial(rng: Generator, between: str) -> str:
    return f"{_word(rng).title()}{between}{_word(rng)}{rng.choice(['a', 'us', 'is', 'um'])}"


SPECIES_NAMES: dict[str, Callable[[Generator, int], str]] = {
    "numbered": lambda rng, i: f"sp{i + 1}",
    "scientific": lambda rng, i: _binomial(rng, " "),
    "snake case": lambda rng, i: _binomial(rng, "_").lower(),
    "codes": lambda rng, i: _word(rng, 6, 6).upper(),
    "words": lambda rng, i: _word(rng),
    "common": lambda rng, i: " ".join(_word(rng) for _ in range(rng.integers(1, 4))).capitalize(),
    "mixed": lambda rng, i: rng.choice(
        [_binomial(rng, " "), f"{_word(rng).title()} sp. {i}", _word(rng).title()],
        p=[0.8, 0.1, 0.1],
    ),
}
HEADINGS: list[Callable[[Generator], str]] = [
    _word,
    lambda rng: _word(rng).title(),
    lambda rng: f"{_word(rng)}_{_word(rng, 1, 5)}",
    lambda rng: _word(rng, 2, 6).upper(),
    lambda rng: f"{_word(rng).title()} {_word(rng)}",
]
MEASUREMENTS: dict[str, Callable[[Generator, pd.DataFrame], Any]] = {
    "elevation": lambda rng, table: rng.integers(100, 2_500, len(table)),
    "pH": lambda rng, table: rng.normal(6, 0.8, len(table)).round(1),
    "area": lambda rng, table: rng.lognormal(3, 1.2, len(table)).round(1),
    "longitude": lambda rng, table: rng.normal(-70, 1, len(table)).round(4),
    "whole degrees": lambda rng, table: rng.normal(18, 4, len(table)).round().astype(int),
    "per cent": lambda rng, table: rng.integers(5, 101, len(table)),
    "day of the year": lambda rng, table: rng.integers(120, 270, len(table)),
    "year": lambda rng, table: rng.integers(2018, 2024, len(table)),
    "minutes": lambda rng, table: rng.choice([30, 45, 60, 90], len(table)),
    "trap days": lambda rng, table: rng.choice([27, 28, 34], len(table)),
    "serial number": lambda rng, table: np.arange(1, len(table) + 1),
    "total": lambda rng, table: table.sum(axis=1).to_numpy(),
    "richness": lambda rng, table: (table > 0).sum(axis=1).to_numpy(),
}


def _log_uniform(rng: Generator, low: float, high: float) -> float:
    return np.exp(rng.uniform(np.log(low), np.log(high)))


def simulated(rng: Generator) -> pd.DataFrame:
    """6 to 80 samples of 15 to 200 lognormal species: clumped or not, at equal effort or not."""
    n_samples = int(_log_uniform(rng, 6, 81))
    n_species = int(_log_uniform(rng, 15, 201))
    weights = rng.lognormal(0, rng.uniform(0.8, 2), n_species)
    usual_effort = _log_uniform(rng, 15, 600)
    effort = usual_effort * rng.lognormal(0, rng.choice([0, 0.3, 0.6]), (n_samples, 1))
    shape = rng.choice([0.5, 2, 1e6])
    clumping = rng.gamma(shape, 1 / shape, (n_samples, n_species))
    cells = rng.poisson(effort * weights / weights.sum() * clumping)
    name = SPECIES_NAMES[rng.choice(list(SPECIES_NAMES))]
    table = pd.DataFrame(cells, columns=[name(rng, i) for i in range(n_species)])
    return (table > 0).astype(int) if rng.random() < 0.15 else table


@cache
def real_tables() -> list[pd.DataFrame]:
    """Make tables of samples × species from the real surveys, some in more than one way."""
    ants, birds, rodents = (
        pd.read_csv(REAL / f"{name}.csv")
        for name in ("portal_ant_bait", "hong_kong_bird_race", "portal_rodents")
    )
    gut = pd.read_csv(REAL / "mouse_gut.shared", sep="\t").iloc[:, 3:]
    rodents = rodents.rename(columns={"species_id": "species"}).assign(count=1)
    ants = ants.rename(columns={"abundance": "count"})
    samples = [
        (ants, "plot"),
        (rodents, "plot_id"),
        (ants, "year"),
        (rodents, "year"),
        (birds, ["year", "team"]),
    ]
    pivots = [
        records.pivot_table("count", sample, "species", "sum", fill_value=0)
        for records, sample in samples
    ]
    return [*pivots, gut]


def real(rng: Generator) -> pd.DataFrame:
    """6 to 60 random samples of a real survey."""
    table = real_tables()[rng.integers(len(real_tables()))]
    return table.sample(min(len(table), rng.integers(6, 61)), random_state=rng).sort_index()


def _clean(rng: Generator, make: Callable[[Generator], pd.DataFrame]) -> tuple[pd.DataFrame, str]:
    """Make a table that holds only counts. Return it with the name of its species' order."""
    table = make(rng)
    table = table.loc[:, table.any()].set_axis([f"plot {i + 1}" for i in range(len(table))])
    order = rng.choice(["as it came", "commonest first", "commonest last"], p=[0.5, 0.4, 0.1])
    if order != "as it came":
        table = table.iloc[:, np.argsort(-table.sum().to_numpy(), kind="stable")]
    if order == "commonest last":
        table = table.iloc[:, ::-1]
    return table.rename_axis(columns=None), str(order)


def _read(table: pd.DataFrame, side: str) -> richness.Reading:
    reading: richness.Reading = table.richness(species=side, taxa="as_written").explain("chao2")
    return reading


def trials(
    make: Callable[[Generator], pd.DataFrame], tables: int, seed: int, inside: bool = False
) -> Iterator[dict[str, Any]]:
    """Each table clean, and with one to three measurements at an edge or `inside`.

    Where the species are rows, the measurements are rows too, or else traits beside the samples.
    """
    rng = np.random.default_rng(seed)
    for _ in range(tables):
        table, order = _clean(rng, make)
        lines = rng.choice(["columns", "rows", "traits"], p=[0.6, 0.2, 0.2])
        side = "columns" if lines == "columns" else "index"
        case = {"order": order, "lines": lines, "samples": len(table)}
        clean = _read(table if side == "columns" else table.T, side)
        said = [*clean.doubts, *map(str, clean.left_out)]
        yield {**case, "kind": "clean", "named": bool(said), "said": said}
        if lines == "traits":
            table = table.T
        kinds = rng.choice(list(MEASUREMENTS), rng.integers(1, 4), replace=False)
        headings = {HEADINGS[rng.integers(len(HEADINGS))](rng): kind for kind in kinds}
        added = pd.DataFrame(
            {heading: MEASUREMENTS[kind](rng, table) for heading, kind in headings.items()},
            table.index,
        )
        at = rng.choice([0, table.shape[1]], p=[0.7, 0.3])
        if inside:
            at = rng.integers(table.shape[1] // 4, 3 * table.shape[1] // 4 + 1)
        table = pd.concat([table.iloc[:, :at], added, table.iloc[:, at:]], axis=1)
        reading = _read(table.T if lines == "rows" else table, side)
        for heading, kind in headings.items():
            named = heading in reading.left_out or f"'{heading}'" in " ".join(reading.doubts)
            yield {**case, "kind": kind, "named": named, "said": reading.doubts}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tables", type=int, default=2_000)
    parser.add_argument("--seed", type=int, default=2026)
    parser.add_argument("--inside", action="store_true", help="put them among the counts")
    options = parser.parse_args()
    makers = [simulated, real] if (REAL / "mouse_gut.shared").exists() else [simulated]
    parts = []
    for make in makers:
        part = pd.DataFrame(trials(make, options.tables, options.seed, options.inside))
        parts.append(part.assign(tables=make.__name__))
    found = pd.concat(parts)
    found["is"] = found["kind"].where(found["kind"] == "clean", "measurement")
    found["size"] = pd.cut(found["samples"], [5, 9, 19, 80])
    for keys in (["is"], ["kind"], ["is", "order"], ["is", "lines"], ["is", "size"]):
        shares = found.groupby([*keys, "tables"], observed=True)["named"].mean().unstack()
        print((100 * shares).round(1), end="\n\n")


if __name__ == "__main__":
    main()
