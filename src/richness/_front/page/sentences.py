"""A result in a sentence or two."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from richness._front.page.telling import Row, Told, percent, what
from richness._front.showing import flat, p_value
from richness._tables.reading import names
from richness.estimators._catalogue import title


def _estimate(told: Told) -> str:
    rows = told.first("method")
    low, high = told.ends(rows)
    method = high["method"]
    bound = "at least" if method.startswith(("chao", "ichao")) else "about"
    if len(rows) == 1:
        text = (
            f"{high['observed']:,.0f} species were seen, and {title(method)} estimates {bound} "
            f"{high['estimate']:,.0f} ({told.interval(high)})."
        )
    else:
        text = (
            f"{title(method)} estimates {bound} {high['estimate']:,.0f} species in "
            f"{told.name(high)} ({told.interval(high)}), where {high['observed']:,.0f} were seen. "
            f"Its lowest estimate is {low['estimate']:,.0f}, in {told.name(low)}."
        )
    ours = told.of(high, told.only("method", "calibrated"))
    if len(ours) and method != "calibrated":
        row = ours.iloc[0]
        text += (
            " Our own calibrated method puts the true "
            f"number{f' in {told.name(high)}' * bool(told.keys)} between {row['lower']:,.0f} and "
            f"{row['upper']:,.0f}."
        )
    return text


def _hill(told: Told) -> str:
    _, high = told.ends(rows := told.first("order"))
    each = ", ".join(
        f"{what(row)} of {row['estimate']:,.1f}" for _, row in told.of(high, told.all).iterrows()
    )
    who = f"{told.name(high)}, the richest," if len(rows) > 1 else told.name(high)
    return (
        f"With the unseen species allowed for, {who} has a {each}. The last two count its common "
        "and its dominant species, and are far surer."
    )


def _compare(told: Told) -> str:
    rows = told.first("order")
    row, _ = told.ends(rows.assign(_p=rows["p"].fillna(2)), "_p")
    clear = int((rows["p_adjusted"] < 1 - told.level).sum())
    text = (
        f"t {percent(row['coverage'])} coverage, {told.side(row, 'b')} has {row['ratio']:.2f} "
        f"times the {what(row)} of {told.side(row, 'a')}{told.where(row)} "
        f"({told.interval(row, 2)}; adjusted p {_p(row['p_adjusted'])})."
    )
    if len(rows) == 1:
        return f"A{text} That is {'more' if clear else 'no more'} than chance would explain."
    return (
        f"{_some(clear, len(rows), 'differ')} by more than chance would explain. The clearest "
        f"case: a{text}"
    )


def _some(count: int, pairs: int, verb: str) -> str:
    if pairs == 2:
        return (f"Neither pair {verb}s", f"One of the two pairs {verb}s", f"Both pairs {verb}")[
            count
        ]
    if count == pairs:
        return f"All {pairs:,} pairs {verb}"
    some = f"{count:,}" if count else "None"
    return f"{some} of the {pairs:,} pairs {verb}{'s' * (count < 2)}"


def _p(p: float) -> str:
    return "unknown" if np.isnan(p) else "< 0.001" if p < 0.001 else f"= {p_value(p)}"


def _standardize(told: Told) -> str:
    low, high = told.ends(told.first("order"))
    return (
        f"At an equal coverage of {percent(low['coverage'])}, {what(high)} is highest in "
        f"{told.name(high)}, at {high['estimate']:,.1f}, and lowest in {told.name(low)}, at "
        f"{low['estimate']:,.1f}. That compares like with like, and is not the total richness."
    )


def _regress(told: Told) -> str:
    rows = told.first("order")
    rows = rows[rows["term"] != "Intercept"]
    crossed = rows[rows["term"].str.contains(r"\]:|:[^\]]*$")]
    trends = rows[rows["term"].str.strip("`").map(names.is_time_heading)]
    chosen = next(each for each in (crossed, trends, rows) if len(each))
    row, _ = told.ends(chosen.fillna({"p": 2}), "p")
    ratio = row.copy()
    ratio[["coefficient", "lower", "upper"]] = np.exp(
        row[["coefficient", "lower", "upper"]].astype(float).clip(-50, 50)
    )
    verdict = "more" if row["p"] < 1 - told.level else "no more"
    term = str(row["term"]).replace("[T.", " “").replace("]", "”")
    if len(crossed):
        effect = "the effect of " + " changes with ".join(term.split(":")[::-1]) + " by a factor of"
    else:
        name = str(row["term"]).partition("[T.")[0].strip("`")
        values = flat(told.fitted).get(name, pd.Series([], dtype=float))
        if "“" in term:
            effect = f"{term} against {_reference(name, values, rows)}"
        elif names.is_year(name) or values.dtype.kind not in "iuf":  # Dates count in years.
            effect = "each year"
        else:
            effect = f"each unit of {term}"
        effect += f" multiplies {what(row)} by"
    return (
        f"At {percent(row['coverage'])} coverage, {effect} {ratio['coefficient']:.3f} "
        f"({told.interval(ratio, 3)}; p {_p(row['p'] if row['p'] <= 1 else np.nan)}). That is "
        f"{verdict} than chance would explain."
    )


def _reference(name: str, values: pd.Series[Any], rows: pd.DataFrame) -> str:
    """The level that has no term."""
    terms = set(rows["term"].str.replace("`", ""))
    rest = [each for each in values.dropna().unique() if f"{name}[T.{each}]" not in terms]
    return f"“{rest[0]}”" if len(rest) == 1 else "the first level"


def _pair(told: Told, row: Row) -> str:
    return f"{told.side(row, 'a')} and {told.side(row, 'b')}{told.where(row)}"


def _shared(told: Told) -> str:
    rows = told.first("method")
    low, high = told.ends(rows)
    bound = "at least" if high["method"].startswith("chao") else "about"
    text = (
        f"{high['observed']:,} species were seen in both {_pair(told, high)}, and they share "
        f"{bound} {high['estimate']:,.0f} ({told.interval(high)})."
    )
    return text + (
        f" That is the most of any pair, and {_pair(told, low)} share the fewest, {bound} "
        f"{low['estimate']:,.0f}."
    ) * (len(rows) > 1)


def _similarity(told: Told) -> str:
    rows = told.first("method")
    low, high = told.ends(rows)
    text = (
        f"On a scale from 0 to 1, {_pair(told, high)} have a similarity of {high['estimate']:.2f} "
        f"({told.interval(high, 2)})."
    )
    return (
        text
        + f" They are the most alike, and {_pair(told, low)} the least, at {low['estimate']:.2f}."
        * (len(rows) > 1)
    )


def _turnover(told: Told) -> str:
    lost, gained = (told.only("measure", name).astype(object) for name in ("lost", "gained"))
    at = int(
        np.argmax(
            (lost["lower"].to_numpy() + gained["lower"].to_numpy()) * 1e3
            + lost["estimate"].to_numpy()
        )
    )
    down, up = lost.iloc[at], gained.iloc[at]
    clear = int(((lost["lower"].to_numpy() > 0) | (gained["lower"].to_numpy() > 0)).sum())
    text = (
        f"From {told.side(down, 'a')} to {told.side(down, 'b')}{told.where(down)}, the raw lists "
        f"lost {down['observed']:.0f} species and gained {up['observed']:.0f}. Allowing for those "
        f"missed, {down['lower']:.0f} to {down['upper']:.0f} were lost and {up['lower']:.0f} to "
        f"{up['upper']:.0f} gained."
    )
    if len(lost) == 1:
        return text + " So the change may all be due to missed species." * (not clear)
    return text + (
        f" {_some(clear, len(lost), 'show')} a change that missed species can't "
        f"explain{', though among so many a few will by chance' * (len(lost) > 10 and clear > 0)}."
    )


def _beta(told: Told) -> str:
    rows = told.first("order")
    low, high = told.ends(rows := rows[rows["measure"] == "beta"])
    who = _pair(told, high) if "a" in rows else f"the assemblages{told.where(high)}"
    text = (
        f"At {percent(high['coverage'])} coverage and by {what(high)}, {who} differ as much as "
        f"{high['estimate']:.2f} wholly distinct ones would ({told.interval(high, 2)})."
    )
    return text + (
        f" That is the highest, and the lowest is {low['estimate']:.2f}."
        if len(rows) > 1
        else " Identical ones would give 1."
    )


def _common(told: Told) -> str:
    _, row = told.ends(told.all)
    count = row["assemblages"]
    return (
        f"{row['observed']:,} species were seen in {'both' if count == 2 else f'all {count:,}'} "
        f"assemblages{told.where(row)}, and they share at least {row['estimate']:,.0f}."
    )


def _curve(told: Told) -> str:
    rows = told.first("order")
    low, _ = told.ends(own := rows[rows["kind"] == "observed"], "coverage")
    doubled = told.of(low, rows)["estimate"].max()
    start = (
        f"The lowest coverage is in {told.name(low)}: its survey" if len(own) > 1 else "The survey"
    )
    return (
        f"{start} covers {percent(low['coverage'])} of the assemblage, and doubling its "
        f"{low['n']:,.0f} {told.effort} would raise its {what(low)} from {low['estimate']:,.0f} to "
        f"about {doubled:,.0f}. Where a curve still climbs at its dot, more effort "
        "would find more species."
    )


def _accumulate(told: Told) -> str:
    rows = told.first("method")
    each = [part for _, part in rows.groupby(told.keys, dropna=False)] if told.keys else [rows]
    rises = [
        part["estimate"].iloc[-1] / part["estimate"].iloc[(len(part) - 1) // 2] - 1 for part in each
    ]
    row, most = each[int(np.argmax(rises))].astype(object).iloc[-1], max(rises)
    rising = sum(rise > 0.05 for rise in rises)
    if not rising:
        return (
            f"{title(row['method'])} rose by 5% or less over the second half of the effort, so it "
            "has settled."
        )
    count = f" It rose by more than 5% in {rising} of {len(each)} assemblages." * (len(each) > 1)
    return (
        f"{title(row['method'])} still rose by {most:.0%} over the second half of the effort in "
        f"{told.name(row)}, so take it as too low.{count}"
    )


def _completeness(told: Told) -> str:
    low, _ = told.ends(rows := told.first("order"))
    covered = told.only("order", 1)["estimate"].min()
    return (
        f"At most {low['estimate']:.0%} of the species were seen in {told.name(low)}"
        f"{', the least complete' * (len(rows) > 1)}. The species seen make up {percent(covered)} "
        f"of the records{' or more in each' * (len(rows) > 1)}."
    )


def _evenness(told: Told) -> str:
    low, high = told.ends(told.first("order"))
    return (
        f"On a scale where 1 means equally common species, {told.name(high)} is the most even, at "
        f"{high['estimate']:.2f}, and {told.name(low)} the least, at {low['estimate']:.2f}."
    )


def _effort(told: Told) -> str:
    _, row = told.ends(told.all, "additional")
    if not row["additional"]:
        return (
            f"{row['target'] / row['estimate']:.0%} of the estimated species have been found "
            "already."
        )
    return (
        f"To find {row['target'] / row['estimate']:.0%} of the estimated species in "
        f"{told.name(row)} takes at least {np.ceil(row['additional']):,.0f} more {told.effort}, on "
        f"top of its {row['n']:,.0f}.{' That is the most that any needs.' * (len(told.all) > 1)}"
    )


def _misidentified(told: Told) -> str:
    plain, adjusted = (told.only("method", name).astype(object) for name in ("chao2", "adjusted"))
    if not len(adjusted):
        return "The errors could not be undone for these counts. The notes say why."
    low, row = told.ends(adjusted)
    plain = told.of(row, plain)
    return (
        f"With the wrong names allowed for, {told.name(row)} has about {row['estimate']:,.0f} "
        f"species ({told.interval(row)}). Taking the records as they are would give "
        f"{plain['estimate'].max():,.0f}."
    ) + f" That is the most, and {told.name(low)} has the fewest, {low['estimate']:,.0f}." * (
        len(adjusted) > 1
    )


_TELLERS: dict[str, Callable[[Told], str]] = {
    "estimate": _estimate,
    "hill": _hill,
    "compare": _compare,
    "standardize": _standardize,
    "regress": _regress,
    "evenness": _evenness,
    "shared": _shared,
    "similarity": _similarity,
    "turnover": _turnover,
    "beta": _beta,
    "common": _common,
    "curve": _curve,
    "accumulate": _accumulate,
    "completeness": _completeness,
    "effort": _effort,
    "misidentified": _misidentified,
}


def sentence(
    verb: str, result: pd.DataFrame, options: dict[str, Any], effort: str, fitted: pd.DataFrame
) -> str:
    """The advised method must come first in `result`. A regression also has what was `fitted`."""
    between = options.get("between", [""])[0]
    told = Told(result, options.get("level", 0.95), effort, between, fitted)
    if not len(told.all):
        return "Nothing could be estimated. The notes say why."
    if "note" in result and result["note"].str.contains("coverage_passed").mean() > 0.1:
        return "These assemblages can't be put on an equal footing at so low a coverage."
    text = _TELLERS[verb](told)
    is_weak = any("low_coverage" in row.get("note", "") for row in told.quoted)
    which = " of the shared species" * ("n_a" in result)
    return text + f" Coverage{which} is low here, so treat these figures as rough." * is_weak
