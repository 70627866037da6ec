"""The study's tables and picture."""

import pandas as pd
from matplotlib.figure import Figure

APART = ["real", "beyond the assumption"]


def promised(table: pd.DataFrame) -> pd.DataFrame:
    """The standard settings, and the other simulated ones where half the species were seen."""
    return table[
        (table["group"] == "standard") | ((table["seen"] >= 0.5) & ~table["group"].isin(APART))
    ]


def summary(table: pd.DataFrame) -> pd.Series:
    figures = {
        "settings": len(table),
        "worst": table["ours 0.95"].min(),
        "mean": table["ours 0.95"].mean(),
    }
    figures |= {"80%": table["ours 0.8"].mean()}
    figures |= {
        "classic worst": table["classic 0.95"].min(),
        "classic mean": table["classic 0.95"].mean(),
    }
    figures |= {
        name: table[name].abs().mean()
        for name in ("ours score", "classic score", "ours bias", "classic bias", "strained")
    }
    return pd.Series(figures)


def text(table: pd.DataFrame) -> str:
    within = promised(table)
    rest = table.drop(within.index)
    rest = rest.assign(group=rest["group"].where(rest["group"].isin(APART), "under half seen"))
    standard = within[within["group"] == "standard"].assign(kind="both")
    parts = pd.concat([standard, within, within.assign(group="all of the above"), rest])
    groups = parts.groupby(["group", "kind"], sort=False)[list(table.columns[3:])].apply(summary)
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
    sections = {
        "By group. Score and absolute bias are means, as shares of the truth": groups.round(
            3
        ).to_string(),
        "Below 0.90, though half the species were seen": within.loc[
            within["ours 0.95"] < 0.9, columns
        ]
        .round(3)
        .to_string(index=False),
        "Real populations": table.loc[table["group"] == "real", columns[1:]]
        .round(3)
        .to_string(index=False),
    }
    return "\n\n".join(f"{title}\n{body}" for title, body in sections.items())


def picture(table: pd.DataFrame, levels: tuple[float, ...]) -> Figure:
    figure = Figure((9, 4), layout="constrained")
    titles = {"one": "One assemblage", "pair": "Shared species"}
    for ax, (kind, rows) in zip(
        figure.subplots(1, 2, sharey=True), promised(table).groupby("kind"), strict=False
    ):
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
