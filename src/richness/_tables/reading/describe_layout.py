"""Say where a DataFrame's species, counts and samples were found."""

from __future__ import annotations

from collections.abc import Hashable, Sequence

from richness._base.problems import listing, show
from richness._tables.reading.detection import Plan
from richness._tables.reading.fields import Field
from richness._tables.table import Places


def list_ends(labels: Sequence[Hashable]) -> str:
    """The ends are where a measurement would be."""
    if len(labels) <= 6:
        return listing(labels)
    return f"{listing(labels[:3])} … {listing(labels[-3:])}"


def _field(field: Field) -> str:
    if field.is_column:
        return f"the column {show(field.name)}"
    axis = "the rows" if field.side == "index" else "the columns"
    return axis if field.name is None else f"{axis}' labels {show(field.name)}"


def of_frame(
    plan: Plan, counts: Sequence[Hashable], samples: Sequence[Field | None], is_series: bool
) -> Places:
    """Among the `samples`, None stands for a wide table's other axis."""
    columns = f"the column{'s' * (len(counts) != 1)} {list_ends(counts)}"
    if plan.side == "columns":
        species, cells, each = f"in {columns}", "in those columns", "the rows"
    else:
        species = f"in {' and '.join(map(_field, plan.species)) or 'the rows'}"
        cells = "the values" if is_series else f"in {columns}" if counts else "one for each row"
        each = "those columns"
    told = " and ".join(_field(field) if field else each for field in samples)
    return Places(species, cells, f"told apart by {told}" if any(samples) else f"in {told}")
