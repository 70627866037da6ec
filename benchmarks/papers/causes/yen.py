"""Yen 2019: its bootstrap."""

import pandas as pd

from benchmarks.papers.comparison import compare
from benchmarks.papers.published import settings
from benchmarks.papers.studies import run


def exact_rates() -> pd.DataFrame:
    """Yen 2019: a bootstrap that takes the calibrated rates as exact."""
    tables = []
    for setting in settings("one-observer") + settings("several-observers"):
        if setting.size in (5, 20) and round(setting.rate, 2) in (0.1, 0.2):
            changed = compare(setting, run(setting, exact=True))["se"]
            tables.append(compare(setting, run(setting)).assign(changed=changed))
    return pd.concat(tables).xs("adjusted", level="method")[["sd", "se", "changed", "se_paper"]]
