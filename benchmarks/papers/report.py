"""A study's comparison as text."""

import pandas as pd

LEGEND = """\
Published figures are in brackets. sd: true standard error, within a community. se: mean estimated
standard error. held: share of 95% intervals that hold the truth. z: our mean less the published
one, in units of simulation noise."""

BEYOND_NOISE = 3


def text(title: str, table: pd.DataFrame) -> str:
    shown = pd.DataFrame(
        {
            "mean": _beside(table, "mean"),
            "bias": table["bias"].map("{:+.1f}".format),
            **{name: _beside(table, name) for name in ("sd", "se", "rmse")},
            "held": _beside(table, "held", digits=2),
            "z": table["z"].map("{:+.1f}".format),
        }
    )
    unused = ["study"] if table.index.get_level_values("rate").any() else ["study", "rate"]
    return f"\n{title}\n{shown.droplevel(unused).to_string()}\n{_agreement(table)}"


def _beside(table: pd.DataFrame, name: str, digits: int = 1) -> pd.Series:
    ours = table[name].map(f"{{:.{digits}f}}".format, na_action="ignore")
    theirs = table[f"{name}_paper"].map(f" ({{:.{digits}f}})".format, na_action="ignore")
    return ours.astype("string").fillna("") + theirs.astype("string").fillna("")


def _agreement(table: pd.DataFrame) -> str:
    gap = (table["mean"] / table["mean_paper"] - 1).abs()
    return (
        f"{(table['z'].abs() <= BEYOND_NOISE).sum()} of {len(table)} means have "
        f"|z| ≤ {BEYOND_NOISE}. Median gap {gap.median():.1%}, largest {gap.max():.1%}. "
        f"Estimates missing: {table['failed'].sum()}."
    )
