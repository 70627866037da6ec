"""Ask how the accessors would read a table. Their doubts wait until the user has said more."""

from __future__ import annotations

from contextlib import suppress

import pandas as pd

from richness._base.problems import TableError, holding_remarks
from richness._tables.reading.detection import Detector, Plan
from richness._tables.reading.fields import Fields
from richness._tables.reading.layout import Layout


def detector_of(table: pd.DataFrame) -> Detector:
    return Detector(Fields(table), Layout())


def plan_of(detector: Detector) -> Plan | None:
    """None if they would ask."""
    with holding_remarks(), suppress(TableError):
        return detector.plan()
    return None


def count_columns(detector: Detector) -> list[int]:
    """Those that hold only numbers."""
    dtypes = detector.fields.frame.dtypes.tolist()
    return [i for i in detector.sorted_columns([]).counts if dtypes[i].kind in "if"]
