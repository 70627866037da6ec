"""Exclude the columns that are known not to be counts, before a DataFrame's layout is detected."""

from __future__ import annotations

from collections.abc import Collection, Hashable
from dataclasses import replace

from richness._base.messages import say
from richness._base.problems import leave_out, listing, refusal, warn
from richness._tables.reading import format_info, names
from richness._tables.reading.fields import Field, Fields
from richness._tables.reading.layout import Layout, as_list

IGNORED = "ignored"


def exclude_ignored(fields: Fields, layout: Layout) -> list[Hashable]:
    """Exclude the columns that `ignore` names, by their label or by one level of it.

    Returns the names that were found, and those that `read_table` has left out already.
    """
    found = []
    columns = fields.frame.columns
    for name in layout.ignored:
        positions = fields.column_positions(name)
        if not positions and columns.nlevels > 1:
            positions = [i for i, parts in enumerate(columns.tolist()) if name in [*parts]]
        if positions:
            fields.excluded.update(positions)
            found.append(name)
    leave_out(found, IGNORED)
    left_out_of_file = format_info.from_attrs(fields.frame).left_out
    return [*found, *(name for name in layout.ignored if str(name) in left_out_of_file)]


def exclude_covariates(fields: Fields, covariates: Collection[Field]) -> None:
    """Exclude the columns that a formula names, except one that identifies the samples."""
    for covariate in covariates:
        if covariate.is_column and not names.is_sample(covariate.name):
            fields.excluded.add(covariate.position)


def exclude_other_variables(fields: Fields, layout: Layout, used: Collection[Field]) -> Layout:
    """Exclude the variables that `unstack` or `pivot_table` has spread beside the counts.

    Returns the layout, without its `count` if that has chosen among the variables.
    """
    variable_of = _spread_variables(fields, used)
    if not variable_of:
        return layout
    variables = list(dict.fromkeys(variable_of.values()))
    chosen = [name for name in as_list(layout.count) if name in variables]
    message = ""
    if chosen:
        layout = replace(layout, count=None)
    elif len(variables) < 2 or layout.count is not None or isinstance(layout.species, list):
        return layout
    else:
        chosen = _guess_counts(variables)
        message = say(
            "The columns under {} were read as the counts, and the others left out. Confirm that "
            "with {count}.",
            listing(chosen),
            count=chosen[0],
        )
    fields.excluded.update(i for i, variable in variable_of.items() if variable not in chosen)
    leave_out([name for name in variables if name not in chosen], "not the counts", message)
    return layout


def _spread_variables(fields: Fields, used: Collection[Field]) -> dict[int, Hashable]:
    """Each column's variable, which pandas puts in unnamed levels above the named ones.

    The result is empty if the columns have no such levels.
    """
    levels = fields.levels("columns")
    unnamed = [level for level in levels if level.name is None and level not in used]
    depth = len(unnamed)
    if not 0 < depth < len(levels) or unnamed != levels[:depth]:
        return {}
    prefixes = {
        i: name[:depth]
        for i, name in enumerate(fields.column_names)
        if isinstance(name, tuple) and i not in fields.excluded
    }
    varying = [
        level for level in range(depth) if len({prefix[level] for prefix in prefixes.values()}) > 1
    ]
    if len(varying) > 1:
        return dict(prefixes)
    level = varying[0] if varying else 0
    return {i: prefix[level] for i, prefix in prefixes.items()}


def _guess_counts(variables: list[Hashable]) -> list[Hashable]:
    """The variables that hold counts, judging by their names. Raises if that is ambiguous."""
    named_as_counts = [name for name in variables if names.is_count(name)]
    totals = [name for name in variables if names.is_total(name)]
    if len(named_as_counts) == 1 and not totals:
        return named_as_counts
    if named_as_counts or any(map(names.is_metadata, variables)):
        likely = totals or [name for name in variables if not names.is_metadata(name)]
        raise refusal(
            "Which of {} holds the counts?\nName it with {count}.",
            listing(variables),
            count=likely[0] if len(likely) == 1 else None,
        )
    warn(
        say(
            "The columns under {} were all read as counts. If only some of them are counts, name "
            "those with {count}.",
            listing(variables),
        )
    )
    return variables
