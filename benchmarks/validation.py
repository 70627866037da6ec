"""What validation costs, beside pandera's column-by-column check of the same table.

Run with ``python benchmarks/validation.py``.
"""

from timeit import repeat

import numpy as np
import pandas as pd
import pandera.pandas as pa

import richness  # noqa: F401


def main() -> None:
    table = pd.DataFrame(np.random.default_rng(0).poisson(0.5, (1_000, 5_000)))
    accessor = table.richness(species="columns")
    by_column = pa.DataFrameSchema({name: pa.Column(int, pa.Check.ge(0)) for name in table})
    ours = min(repeat(accessor.chao1, number=1, repeat=5))
    theirs = min(repeat(lambda: by_column.validate(table, inplace=True), number=1, repeat=2))
    print(f"chao1(), validation included: {theirs / ours:.0f}× faster than validating by column")


if __name__ == "__main__":
    main()
