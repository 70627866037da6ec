"""Leave out the rows and columns that a file itself marks as totals or descriptions."""

from __future__ import annotations

import pandas as pd

from richness._base.problems import leave_out
from richness._files.detect_layout import detector_of, plan_of
from richness._tables.reading import drop_totals, names
from richness._tables.reading.counted_cells import Block


def without_totals(table: pd.DataFrame) -> pd.DataFrame:
    """One that only adds up like a total stays, for the accessor to judge."""
    detector = detector_of(table)
    if (plan := plan_of(detector)) is None:
        return table
    block = Block(detector, plan)
    block.drop_non_counts(labelled_only=True)
    gone = set(plan.counts) - set(block.columns)
    if not plan.long and block.columns:
        named = [i for i in detector.fields.notable if names.is_total(table.columns[i])]
        leave_out(table.columns[named], drop_totals.LABELLED)
        gone.update(named)
    if gone:
        table = table.iloc[:, [i for i in range(table.shape[1]) if i not in gone]]
    if block.rows is None:
        return table
    rest = table.iloc[block.rows]
    return rest.reset_index(drop=True) if isinstance(table.index, pd.RangeIndex) else rest
