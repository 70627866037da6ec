"""Say where a DataFrame's species, counts and samples were found."""

from __future__ import annotations

from collections.abc import Hashable, Sequence

from richness._base.problems import listing, show
from richness._tables.reading.detection import Plan
from richness._tables.reading.fields import Field
from richness._tables.table import Places


def list_ends(labels: Sequence[Hashable]) -> str:
    """List the first and the last labels, since that is where a stray measurement would be."""
    if len(labels) <= 6:
        return listing(labels)
    return f"{listing(labels[:3])} … {listing(labels[-3:])}"


def _describe_field(field: Field) -> str:
    if field.is_column:
        return f"the column {show(field.name)}"
    axis = "the rows" if field.side == "index" else "the columns"
    return axis if field.name is None else f"{axis}' labels {show(field.name)}"


def describe_frame(
    plan: Plan, counts: Sequence[Hashable], samples: Sequence[Field | None], is_series: bool
) -> Places:
    """Describe a plan in words. Among the `samples`, None stands for a wide table's other axis."""
    noun = "column" if len(counts) == 1 else "columns"
    in_columns = f"in the {noun} {list_ends(counts)}"
    if plan.side == "columns":
        species, cells, other_axis = in_columns, "in those columns", "the rows"
    else:
        species_fields = " and ".join(map(_describe_field, plan.species))
        species = f"in {species_fields}" if species_fields else "in the rows"
        other_axis = "those columns"
        if is_series:
            cells = "the values"
        elif counts:
            cells = in_columns
        else:
            cells = "one for each row"
    fields = " and ".join(_describe_field(field) if field else other_axis for field in samples)
    return Places(species, cells, f"told apart by {fields}" if any(samples) else f"in {fields}")
