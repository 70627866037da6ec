"""`read_table` beside `pandas.read_csv`, on clean files."""

import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

from benchmarks.speed import data

MOST_TIME, MOST_MEMORY = 2.5, 1.5
# Neither parser's memory is all seen by tracemalloc, so each gets a process of its own.
_RUN = """
import re, sys, time, pandas, richness
from pathlib import Path
read = richness.read_table if sys.argv[1] == "ours" else pandas.read_csv
def kilobytes(name):
    return int(re.search(name + r":\\s*(\\d+)", Path("/proc/self/status").read_text())[1])
before, start = kilobytes("VmRSS"), time.perf_counter()
table = read(sys.argv[2])
seconds, peak = time.perf_counter() - start, kilobytes("VmHWM") - before
print(seconds, 1024 * peak, table.select_dtypes("number").sum().sum())
"""


def _wide(rows: int) -> pd.DataFrame:
    species = [f"Otu{i}" for i in range(2_000)]
    samples = pd.Index([f"s{i}" for i in range(rows)], name="sample")
    return pd.DataFrame(data.counts(rows), samples, species).reset_index()


def _long(rows: int) -> pd.DataFrame:
    rng = np.random.default_rng(0)
    sites = np.array([f"site {i}" for i in range(300)])
    species = np.array([f"Genus sp{i}" for i in range(2_000)])
    return pd.DataFrame(
        {
            "site": sites[rng.integers(300, size=rows)],
            "year": rng.integers(2005, 2025, rows),
            "plot": rng.integers(1, 21, rows),
            "species": species[rng.integers(2_000, size=rows)],
            "count": rng.geometric(0.4, rows),
        }
    )


def _measure(who: str, path: Path) -> np.ndarray:
    """Return the seconds and the peak bytes of reading a file, and the sum of its numbers."""
    command = [sys.executable, "-c", _RUN, who, str(path)]
    return np.array(subprocess.check_output(command, text=True).split(), float)


def run() -> Iterator[str]:
    with TemporaryDirectory() as folder:
        path = Path(folder, "table.csv")
        for name, table in (("wide", _wide(12_300)), ("long", _long(1_580_000))):
            table.to_csv(path, index=False)
            turns = [[_measure(who, path) for who in ("ours", "theirs")] for _ in range(3)]
            ours, theirs = np.min(turns, axis=0)
            np.testing.assert_equal(ours[2], theirs[2])
            time, memory, _ = ours / theirs
            met = "" if time <= MOST_TIME and memory <= MOST_MEMORY else ": TARGET MISSED"
            yield f"read_table, {name}, {path.stat().st_size / 1e6:.0f} MB{met}"
            yield f"  time    {ours[0]:.3g} s, {time:.2f}× pandas.read_csv; target {MOST_TIME}×"
            yield f"  memory  {ours[1] / 1e6:.0f} MB, {memory:.2f}× the same; target {MOST_MEMORY}×"
            # Nine more copies of the rows follow, with other names for their samples or sites.
            rows = path.read_bytes().partition(b"\n")[2]
            with path.open("ab") as file:
                file.writelines(rows.replace(b"\ns", b"\n%ds" % i) for i in range(9))
            time, memory, _ = _measure("ours", path) / ours
            yield f"  growth  time {time:.1f}×, memory {memory:.1f}×, to ten times the size"
