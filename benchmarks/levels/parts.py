"""Each part of the study: its settings, what is run on them, and its report."""

import warnings
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any, NamedTuple

import pandas as pd

from benchmarks.levels import errors, few, groups, pairs, profiles, singletons
from benchmarks.levels.settings import UNEVEN, Setting, settings


class Part(NamedTuple):
    settings: Callable[[], Iterable[Any]]
    run: Callable[[Any, int, int], list[dict]]
    """Takes a setting, the number of runs and a seed, and gives rows of figures."""
    report: Callable[[pd.DataFrame], list[pd.DataFrame]]
    """Sums up the rows of all settings in a few tables."""


def _errors(table: pd.DataFrame) -> list[pd.DataFrame]:
    hill, table = table[table["at"] == "hill"], table[table["at"] != "hill"]
    kind = table["family"].isin(UNEVEN).map({True: "uneven", False: "even"}).rename("kind")
    by = [kind, (table["species"] > 40).rename("over 40 species"), "at"]
    return [
        table.groupby(by)[["se", "plain se"]].agg(["min", "mean", "max"]),
        hill.groupby("order")["held"].agg(["min", "mean"]),
    ]


def _rates(table: pd.DataFrame, by: list[str]) -> list[pd.DataFrame]:
    overall = table["found"].agg(["count", "mean", "max"]).to_frame("all").T
    return [table.pivot_table("found", by, "order", ["mean", "max"]), overall]


def _groups(table: pd.DataFrame) -> list[pd.DataFrame]:
    power, table = table[table["individuals"] > 0], table[table["individuals"] == 0]
    return [
        *_rates(table[table["test"] == "regress"], ["kind", "sites"]),
        table[table["kind"] == "groups"].pivot_table("found", "test", "times", ["mean", "max"]),
        power.pivot_table("found", ["test", "order"], ["gain", "times"]),
    ]


def _plots(table: pd.DataFrame) -> list[pd.DataFrame]:
    by_design, _ = _rates(table, ["interval", "data", "times"])
    return [by_design]


def _held(table: pd.DataFrame, by: list[str]) -> list[pd.DataFrame]:
    return [table.pivot_table("held", by, "order", ["mean", "min"])]


def _singletons(table: pd.DataFrame) -> list[pd.DataFrame]:
    figures = table.groupby(["damage", "singletons"])[["ratio", "held", "se"]]
    return [figures.agg(["min", "median", "max"])]


def _settings_in_samples() -> list[Setting]:
    families = ("lognormal(1)", "gamma(0.5)", "1/i", "uniform")
    return [
        setting
        for setting in settings((40, 150))
        if setting.family in families and setting.coverage in (0.6, 0.8, 0.97)
    ]


PARTS = {
    "errors": Part(settings, errors.run, _errors),
    "pairs": Part(settings, pairs.independent, partial(_rates, by=["data", "times"])),
    "samples": Part(
        _settings_in_samples, pairs.in_samples, partial(_rates, by=["data", "clumped", "times"])
    ),
    "groups": Part(groups.designs, groups.Design.run, _groups),
    "shares": Part(profiles.settings, profiles.shares, partial(_held, by=["measure"])),
    "beta": Part(profiles.settings, profiles.partitions, partial(_held, by=["at", "measure"])),
    "few": Part(few.surveys, few.SmallSurveys.run, few.report),
    "singletons": Part(singletons.damages, singletons.Damage.run, _singletons),
    "real-pairs": Part(pairs.plots, pairs.Plots.run, _plots),
    "real-groups": Part(
        groups.real_groups, groups.RealGroups.run, partial(_rates, by=["survey", "times"])
    ),
}


def run_part(part: str, setting: object, count: int, seed: int) -> list[dict]:
    with warnings.catch_warnings(action="ignore"):  # Some tiny surveys have no estimate.
        return PARTS[part].run(setting, count, seed)
