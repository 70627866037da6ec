"""Print every experiment."""

from tqdm import tqdm

from benchmarks.papers.causes import chen, thesis, yen

EXPERIMENTS = [
    chen.short_draws,
    chen.no_fallback,
    thesis.standard_errors,
    thesis.wor2_everywhere,
    thesis.occupancy,
    yen.exact_rates,
]


def main() -> None:
    for experiment in tqdm(EXPERIMENTS, unit="experiment", leave=False):
        tqdm.write(f"\n{experiment.__doc__}\n{experiment().round(2).to_string()}")


if __name__ == "__main__":
    main()
