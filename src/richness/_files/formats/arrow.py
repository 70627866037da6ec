"""Parquet and Feather, which keep a table's types and axes themselves."""

from __future__ import annotations

import pandas as pd

from richness._base.problems import needs
from richness._files.unpacking import Saved, damaged


def of_bytes(saved: Saved) -> pd.DataFrame | None:
    options, start = saved.opener.options, saved.start(8)
    is_parquet = start[:4] == b"PAR1" and start[4:5] < b" " and start[4:5] not in b"\t\r\n"
    if not is_parquet and start != b"ARROW1\x00\x00":
        return None
    with needs("arrow", "Reading Parquet or Feather"):
        from pyarrow import BufferReader, dataset
    with damaged("The Parquet or Feather file"):
        kind = dataset.ParquetFileFormat() if is_parquet else dataset.IpcFileFormat()
        fragment = kind.make_fragment(BufferReader(saved.rewound().read()))
        options.check_cells(fragment.count_rows(), len(fragment.physical_schema))
        if is_parquet:
            options.check_bytes(sum(group.total_byte_size for group in fragment.row_groups))
        table: pd.DataFrame = fragment.to_table().to_pandas()
    return table
