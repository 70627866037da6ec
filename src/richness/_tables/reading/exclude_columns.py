"""The columns that are left out before a DataFrame's layout is told."""

from __future__ import annotations

from collections.abc import Collection, Hashable
from dataclasses import replace

from richness._base.messages import say
from richness._base.problems import leave_out, listing, refusal, warn
from richness._tables.reading import format_info, names
from richness._tables.reading.fields import Field, Fields
from richness._tables.reading.layout import Layout, as_list

IGNORED = "ignored"


def ignored_columns(fields: Fields, layout: Layout) -> list[Hashable]:
    """Set aside those that `ignore` names, by their name or a part of it. Returns the names."""
    found = []
    columns = fields.frame.columns
    for name in layout.ignored:
        positions = fields.column_positions(name)
        if not positions and columns.nlevels > 1:
            positions = [i for i, parts in enumerate(columns.tolist()) if name in [*parts]]
        if positions:
            fields.aside.update(positions)
            found.append(name)
    leave_out(found, IGNORED)
    gone = format_info.from_attrs(fields.frame).left_out
    return [*found, *(name for name in layout.ignored if str(name) in gone)]


def covariates(fields: Fields, named: Collection[Field]) -> None:
    """What a formula names holds no counts. It may still tell the samples apart."""
    columns = (each for each in named if each.is_column and not names.is_sample(each.name))
    fields.aside.update(each.position for each in columns)


def other_variables(fields: Fields, layout: Layout, used: Collection[Field]) -> Layout:
    """`unstack` and `pivot_table` spread every column, under an unnamed level. One is the counts.

    Returns the layout without a `count` that has chosen among them.
    """
    levels = fields.levels("columns")
    unnamed = [level for level in levels if level.name is None and level not in used]
    if not 0 < len(unnamed) < len(levels) or unnamed[-1].position >= len(unnamed):
        return layout
    tuples = {
        i: name[: len(unnamed)]
        for i, name in enumerate(fields.column_names)
        if isinstance(name, tuple) and i not in fields.aside
    }
    varying = [i for i in range(len(unnamed)) if len({name[i] for name in tuples.values()}) > 1]
    spread: dict[int, Hashable] = {
        i: name if varying[1:] else name[next(iter(varying), 0)] for i, name in tuples.items()
    }
    variables = list(dict.fromkeys(spread.values()))
    chosen = [name for name in as_list(layout.count) if name in variables]
    if chosen:
        layout, message = replace(layout, count=None), ""
    elif len(variables) < 2 or layout.count is not None or isinstance(layout.species, list):
        return layout
    else:
        chosen = _counts_among(variables)
        message = say(
            "The columns under {} were read as the counts, and the others left out. Confirm that "
            "with {count}.",
            listing(chosen),
            count=chosen[0],
        )
    fields.aside.update(i for i, variable in spread.items() if variable not in chosen)
    leave_out([name for name in variables if name not in chosen], "not the counts", message)
    return layout


def _counts_among(variables: list[Hashable]) -> list[Hashable]:
    usual = [name for name in variables if names.is_count(name)]
    sums = [name for name in variables if names.is_total(name)]
    if len(usual) == 1 and not sums:
        return usual
    if usual or any(map(names.is_metadata, variables)):
        unknown = sums or [name for name in variables if not names.is_metadata(name)]
        raise refusal(
            "Which of {} holds the counts?\nName it with {count}.",
            listing(variables),
            count=unknown[0] if len(unknown) == 1 else None,
        )
    warn(
        say(
            "The columns under {} were all read as counts. Name those that are with {count}.",
            listing(variables),
        )
    )
    return variables
