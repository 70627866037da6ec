"""Measure how often the calibrated and the classic intervals hold the truth."""

import argparse
import sys
from functools import partial

import pandas as pd

from benchmarks.calibration import report
from benchmarks.calibration.populations import populations
from benchmarks.calibration.scores import score
from benchmarks.calibration.settings import settings
from benchmarks.parallel import in_processes
from benchmarks.real import REAL


def main() -> int:
    everything = list(settings())
    if REAL.exists():
        everything.extend(populations())
    groups = list(dict.fromkeys(setting.group for setting in everything))
    parser = argparse.ArgumentParser("python -m benchmarks.calibration", description=__doc__)
    parser.add_argument("--group", nargs="+", choices=groups, default=groups, help="default: all")
    parser.add_argument("--surveys", type=int, default=1_000, help="for each setting")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--csv", help="write every setting's figures here")
    parser.add_argument("--picture", help="draw nominal against achieved levels here")
    options = parser.parse_args()

    chosen = [setting for setting in everything if setting.group in options.group]
    levels = (0.5, 0.8, 0.9, 0.95) if options.picture else (0.8, 0.95)
    work = partial(score, count=options.surveys, seed=options.seed, levels=levels)
    table = pd.DataFrame(in_processes(work, chosen))
    if options.csv:
        table.to_csv(options.csv, index=False)
    if options.picture:
        report.picture(table, levels).savefig(options.picture, dpi=110, metadata={"Software": None})
    print(report.text(table))
    return 0


if __name__ == "__main__":
    sys.exit(main())
