"""Measure how well the chances of absence match the truth."""

import argparse
from collections.abc import Iterator

import numpy as np
import pandas as pd

from benchmarks.absences import surveys
from benchmarks.calibration.families import FAMILIES
from benchmarks.real import REAL
from richness.estimators.shared._absences import absences
from richness.estimators.shared._pairs import Pairs
from richness.estimators.shared._turnover import turnover

FIFTHS = ["0–0.2", "0.2–0.4", "0.4–0.6", "0.6–0.8", "0.8–1"]
NAMED_FROM = 0.95


def calibration(group: str, runs: int, seed: int) -> pd.DataFrame:
    """For each design and fifth, the share that was truly absent less the mean stated chance."""
    rows = {}
    for number, design in enumerate(surveys.DESIGNS):
        rng = np.random.default_rng([seed, number])
        pairs, is_absent = surveys.simulated(group, design, runs, rng)
        pair, species, found = absences(pairs)
        table = pd.DataFrame({"stated": found.probability, "true": is_absent[pair, species]})
        means = table.groupby(pd.cut(table["stated"], np.linspace(0, 1, 6), labels=FIFTHS)).mean()
        is_unchanged = np.bincount(pair, table["true"], len(pairs)) == 0
        rows[design] = dict(means["true"] - means["stated"]) | {
            "true above 0.95": table["true"][table["stated"] > NAMED_FROM].mean(),
            "false pairs": names_a_species(pairs)[is_unchanged].mean(),
            "Brier": ((table["stated"] - table["true"]) ** 2).mean(),
            "pairs": len(pairs),
        }
    return pd.DataFrame(rows).T


def names_a_species(pairs: Pairs) -> np.ndarray:
    pair, _, found = absences(pairs)
    return np.bincount(pair, found.probability > NAMED_FROM, len(pairs)) > 0


def finds_four(pairs: Pairs) -> float:
    return np.mean(turnover(pairs, 0.95)["lost"].lower >= 4)


def real_halves(runs: int, seed: int) -> Iterator[dict]:
    for name, table in surveys.real_tables().items():
        for data, is_named in (("incidence", True), ("abundance", True), ("abundance", False)):
            if name == "birds" and data == "abundance":  # The race noted only presences.
                continue
            halves, rng = surveys.Halves(table, data, is_named), np.random.default_rng(seed)
            unchanged = halves.pairs(runs, rng)
            yield {
                "survey": f"{name} ({len(table)} samples, {table.shape[1]} species)",
                "data": data if is_named else "abundance, unnamed",
                "names a species": names_a_species(unchanged).mean(),
                "lost from above 0": np.mean(turnover(unchanged, 0.95)["lost"].lower > 0),
                "five removed: from 4": finds_four(halves.pairs(runs, rng, n_removed=5)),
            }


def five_removed(runs: int, seed: int) -> pd.DataFrame:
    """300 species and 3,000 individuals a side, or 20 samples that hold as many."""
    rng, rows = np.random.default_rng(seed), {}
    for family in ("1/i", "lognormal(1)", "lognormal(2)", "exponential", "geometric"):
        tables = []
        for _ in range(runs):
            weights = np.sort(FAMILIES[family](300, rng))[::-1]
            for side in (weights, weights * (np.arange(300) >= 5)):
                tables.append(rng.multinomial(150, side / side.sum(), 20))
        rows[family] = {
            "abundance": finds_four(surveys.as_pairs(tables, "abundance", is_named=False)),
            "in samples": finds_four(surveys.as_pairs(tables, "abundance")),
            "incidence": finds_four(surveys.as_pairs(tables, "incidence")),
        }
    return pd.DataFrame(rows).T


def main() -> None:
    parts = ["tuning", "held out", "removed", "real"]
    parser = argparse.ArgumentParser("python -m benchmarks.absences", description=__doc__)
    parser.add_argument("--part", nargs="+", choices=parts, default=parts, help="default: all")
    parser.add_argument("--runs", type=int, default=200, help="for each real or thinned survey")
    parser.add_argument("--pairs", type=int, default=10, help="for each kind of community")
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    for part in options.part:
        if part == "removed":
            table = five_removed(options.runs, options.seed)
        elif part != "real":
            table = calibration(part, options.pairs, options.seed)
        elif REAL.exists():
            table = pd.DataFrame(real_halves(options.runs, options.seed))
        else:
            continue
        print(f"{part}\n{table.round(3).to_string()}\n")


if __name__ == "__main__":
    main()
