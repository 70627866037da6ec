"""Measure how often regress, anova and contrasts find trends and differences that are not there."""

import argparse

import pandas as pd

from benchmarks.real import REAL
from benchmarks.trends import shuffled, simulated, speed


def main() -> None:
    parts = ["simulated", "shuffled", "speed"] if REAL.exists() else ["simulated", "speed"]
    parser = argparse.ArgumentParser("python -m benchmarks.trends", description=__doc__)
    parser.add_argument("--part", nargs="+", choices=parts, default=parts, help="default: all")
    parser.add_argument("--runs", type=int, default=2_000, help="for each simulated setting")
    parser.add_argument("--shuffles", type=int, default=200, help="of each real survey")
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    if "simulated" in options.part:
        runs = (simulated.run(each, options.runs, options.seed) for each in simulated.LAYOUTS)
        table = pd.concat(map(pd.DataFrame, runs))
        rows = ["test", *simulated.Layout._fields]
        table = table.pivot_table("found", rows, "world")[list(simulated.WORLDS)]
        print(table.round(3).to_string(), end="\n\n")
    if "shuffled" in options.part:
        table = pd.DataFrame(shuffled.run(options.shuffles, options.seed))
        print(table.round(3).to_string(index=False), end="\n\n")
    if "speed" in options.part:
        speed.run()


if __name__ == "__main__":
    main()
