"""Detect the layout of a file's table, with the same `Detector` that the accessors use."""

from __future__ import annotations

from functools import cached_property

import pandas as pd

from richness._base.problems import TableError, holding_remarks
from richness._tables.reading.detection import Detector, Plan
from richness._tables.reading.fields import Fields
from richness._tables.reading.layout import Layout


class DetectedTable:
    """A table and its layout, which is worked out at most once.

    The steps of `read_table` hand it on, and make a new one only when they change the table.
    """

    def __init__(self, table: pd.DataFrame) -> None:
        self.table = table
        self.fields = Fields(table)
        self.detector = Detector(self.fields, Layout())

    @cached_property
    def plan(self) -> Plan | None:
        """How an accessor without options reads the table. None if that is ambiguous.

        Its warnings are dropped here, since the user may still give the accessor the layout.
        """
        try:
            with holding_remarks():
                return self.detector.plan()
        except TableError:
            return None
