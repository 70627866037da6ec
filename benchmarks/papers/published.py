"""The settings that the papers simulated, and the figures they print."""

from functools import cache
from pathlib import Path
from typing import NamedTuple

import pandas as pd


class Setting(NamedTuple):
    """One cell of a study. `size` counts individuals or samples, and `rate` is that of errors."""

    study: str
    models: str
    truth: int
    size: int
    rate: float = 0.0

    def __str__(self) -> str:
        errors = f", error rate {self.rate:g}" if self.rate else ""
        return f"{self.study} {self.models}, truth {self.truth}, size {self.size}{errors}"


KEYS = [*Setting._fields, "method"]


@cache
def figures() -> pd.DataFrame:
    """A row for each setting and method, blank where the paper prints nothing."""
    path = Path(__file__).with_name("published.csv")
    return pd.read_csv(path, dtype={"study": str}, index_col=KEYS)


def settings(study: str) -> list[Setting]:
    keys = figures().index.droplevel("method").unique()
    return [setting for setting in map(Setting._make, keys) if setting.study == study]


def methods(setting: Setting) -> list[str]:
    """The estimators that the paper reports for a setting."""
    reported = [method for *key, method in figures().index if Setting(*key) == setting]
    return [method for method in reported if method != "observed"]
