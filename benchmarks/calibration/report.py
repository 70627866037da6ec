"""The study's tables and picture."""

import pandas as pd
from matplotlib.figure import Figure

REPORTED_APART = ["real", "beyond the assumption"]


def promised(table: pd.DataFrame) -> pd.DataFrame:
    """Select the settings in which the intervals are meant to keep their level.

    These are the standard settings, and the other simulated ones where half the species were seen.
    """
    is_standard = table["group"] == "standard"
    is_apart = table["group"].isin(REPORTED_APART)
    return table[is_standard | ((table["seen"] >= 0.5) & ~is_apart)]


def summary(table: pd.DataFrame) -> pd.Series:
    figures = {
        "settings": len(table),
        "worst": table["ours 0.95"].min(),
        "mean": table["ours 0.95"].mean(),
        "80%": table["ours 0.8"].mean(),
        "classic worst": table["classic 0.95"].min(),
        "classic mean": table["classic 0.95"].mean(),
    }
    for name in ("ours score", "classic score", "ours bias", "classic bias", "strained"):
        figures[name] = table[name].abs().mean()
    return pd.Series(figures)


def text(table: pd.DataFrame) -> str:
    within = promised(table)
    rest = table.drop(within.index)
    is_apart = rest["group"].isin(REPORTED_APART)
    rest = rest.assign(group=rest["group"].where(is_apart, "under half seen"))
    standard = within[within["group"] == "standard"].assign(kind="both")
    parts = pd.concat([standard, within, within.assign(group="all of the above"), rest])
    figures = list(table.columns.drop(["group", "kind", "setting"]))
    groups = parts.groupby(["group", "kind"], sort=False)[figures].apply(summary)
    columns = [
        "group",
        "kind",
        "setting",
        "seen",
        "ours 0.95",
        "classic 0.95",
        "ours bias",
        "strained",
    ]
    low = within.loc[within["ours 0.95"] < 0.9, columns]
    real = table.loc[table["group"] == "real", columns].drop(columns="group")
    lines = [
        "By group. Score and absolute bias are means, as shares of the truth",
        groups.round(3).to_string(),
        "",
        "Below 0.90, though half the species were seen",
        low.round(3).to_string(index=False),
        "",
        "Real populations",
        real.round(3).to_string(index=False),
    ]
    return "\n".join(lines)


def picture(table: pd.DataFrame, levels: tuple[float, ...]) -> Figure:
    figure = Figure((9, 4), layout="constrained")
    titles = {"one": "One assemblage", "pair": "Shared species"}
    axes = figure.subplots(1, 2, sharey=True)
    for ax, (kind, rows) in zip(axes, promised(table).groupby("kind"), strict=False):
        ax.axline((0.5, 0.5), slope=1, color="0.35", ls=":", label="As promised")
        for name, label, colour in [
            ("ours", "calibrated", "#0072B2"),
            ("classic", "Chao", "#D55E00"),
        ]:
            held = rows[[f"{name} {level}" for level in levels]]
            ax.plot(
                levels,
                held.mean(),
                "o-",
                color=colour,
                label=f"{label}: mean, and 9 settings in 10",
            )
            ax.fill_between(
                levels, held.quantile(0.05), held.quantile(0.95), color=colour, alpha=0.15, lw=0
            )
        ax.set(
            title=f"{titles[kind]}, {len(rows)} settings",
            xlabel="Nominal level",
            xticks=levels,
            ylim=(0, 1),
        )
        ax.spines[["top", "right"]].set_visible(False)
    figure.axes[0].set_ylabel("Share of intervals that held the truth")
    figure.legend(
        *ax.get_legend_handles_labels(), loc="outside lower center", ncols=3, frameon=False
    )
    return figure
