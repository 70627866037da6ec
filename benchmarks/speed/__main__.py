"""Print each job's time beside a peer's, its peak memory, and the growth of both."""

import argparse
import sys

from benchmarks.speed.jobs import JOBS, Job
from benchmarks.speed.measure import peak_bytes, timed


def relative(ratio: float) -> str:
    return f"{1 / ratio:.1f}× faster than" if ratio < 1 else f"{ratio:.2f}× the time of"


def target(ratio: float) -> str:
    return f"{1 / ratio:.1f}× faster" if ratio < 1 else f"{ratio:.2f}× the time"


def run(job: Job) -> bool:
    """Print a job's figures, and return whether it meets its targets."""
    race = job.build(1)
    race.check()
    ours, theirs = race.seconds()
    peak = peak_bytes(race.ours)
    is_too_slow = job.most is not None and ours / theirs > job.most
    is_too_large = job.most_bytes is not None and peak > job.most_bytes
    met = not (is_too_slow or is_too_large)
    print(job.title if met else f"{job.title}: TARGET MISSED")
    line = f"  time    {ours:.3g} s"
    if job.beside:
        line += f", {relative(ours / theirs)} {job.beside}"
        if job.most:
            line += f"; target {target(job.most)}"
    print(line)
    if race.input_bytes:
        print(f"  memory  {peak / 1e6:.3g} MB, {peak / race.input_bytes:.2g}× the input")
    for scale in job.scales[1:]:
        scaled = job.build(scale).ours
        time = min(timed(scaled) for _ in range(3)) / ours
        memory = peak_bytes(scaled) / peak
        step = "to ten times the size"
        if scale < 1:
            time, memory = 1 / time, 1 / memory
            step = "from a tenth of the size"
        print(f"  growth  time {time:.1f}×, memory {memory:.1f}×, {step}")
    return met


def main() -> int:
    parser = argparse.ArgumentParser("python -m benchmarks.speed", description=__doc__)
    choices = [*JOBS, "files", "dask"]
    parser.add_argument("--job", nargs="+", choices=choices, default=choices, help="default: all")
    names = parser.parse_args().job
    met = True
    sys.stdout.reconfigure(line_buffering=True)
    for name in names:
        try:
            if name == "dask":
                from benchmarks.speed import beyond_memory

                print(*beyond_memory.run(), sep="\n")
            elif name == "files":
                from benchmarks.speed import files

                for line in files.run():
                    print(line)
                    met &= "MISSED" not in line
            else:
                met &= run(JOBS[name])
        except (ModuleNotFoundError, FileNotFoundError) as error:
            print(f"{name}: skipped. {error}")
    return int(not met)


if __name__ == "__main__":
    sys.exit(main())
