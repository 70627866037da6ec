"""Measure whether the standard errors, intervals and tests of diversity keep their level."""

import argparse
from functools import partial
from itertools import chain

import pandas as pd

from benchmarks.levels.parts import PARTS, run_part
from benchmarks.parallel import in_processes
from benchmarks.real import REAL


def main() -> None:
    parts = [name for name in PARTS if REAL.exists() or not name.startswith("real")]
    parser = argparse.ArgumentParser("python -m benchmarks.levels", description=__doc__)
    parser.add_argument("--part", nargs="+", choices=parts, default=parts, help="default: all")
    parser.add_argument("--runs", type=int, default=1_000, help="for each setting")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--csv", help="write every setting's figures to files with this prefix")
    options = parser.parse_args()
    for part in options.part:
        settings, report = list(PARTS[part].settings()), PARTS[part].report
        work = partial(run_part, part, count=options.runs, seed=options.seed)
        table = pd.DataFrame(chain.from_iterable(in_processes(work, settings)))
        if options.csv:
            table.to_csv(f"{options.csv}{part}.csv", index=False)
        print(part, *(each.round(3).to_string() for each in report(table)), sep="\n\n", end="\n\n")


if __name__ == "__main__":
    main()
