"""Rerun the source papers' simulation studies, and compare with what they print."""

import argparse
import sys

import pandas as pd
from tqdm import tqdm

from benchmarks.papers import checks, report
from benchmarks.papers.comparison import compare
from benchmarks.papers.published import settings
from benchmarks.papers.studies import STUDIES, run


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser("python -m benchmarks.papers", description=__doc__)
    parser.add_argument(
        "--study", nargs="+", choices=STUDIES, default=list(STUDIES), help="default: all"
    )
    parser.add_argument(
        "--surveys", type=int, help="for each setting; default: 500 to 4000, by study"
    )
    parser.add_argument("--seed", type=int, default=0, help="default: 0")
    options = parser.parse_args()
    if options.surveys is not None and options.surveys < 2:
        parser.error("--surveys must be at least 2")
    if options.seed < 0:
        parser.error("--seed must be at least 0")
    return options


def run_study(name: str, surveys: int | None, seed: int) -> pd.DataFrame:
    progress = tqdm(settings(name), name, unit="setting", leave=False)
    return pd.concat(compare(setting, run(setting, surveys, seed)) for setting in progress)


def main() -> int:
    options = arguments()
    results = []
    print(report.LEGEND)
    for name in options.study:
        table = run_study(name, options.surveys, options.seed)
        print(report.text(f"{name}: {STUDIES[name].source}", table), flush=True)
        results += [*checks.means(table), *checks.standard_errors(table)]
    passed = sum(check.passed for check in results)
    print("", *results, f"{passed} of {len(results)} checks pass.", sep="\n")
    return int(passed < len(results))


if __name__ == "__main__":
    sys.exit(main())
