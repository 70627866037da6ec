"""Read Parquet and Feather, which keep a table's types and axes themselves."""

from __future__ import annotations

import pandas as pd

from richness._base.problems import needs
from richness._files.unpacking import File, refuse_if_damaged


def from_file(file: File) -> pd.DataFrame | None:
    options, start = file.options, file.first_bytes(8)
    # Text can start with "PAR1" too, but does not go on with a control character.
    is_parquet = start[:4] == b"PAR1" and start[4:5] < b" " and start[4:5] not in b"\t\r\n"
    if not is_parquet and start != b"ARROW1\x00\x00":
        return None
    with needs("arrow", "Reading Parquet or Feather"):
        from pyarrow import BufferReader, dataset
    with refuse_if_damaged("The Parquet or Feather file"):
        file_format = dataset.ParquetFileFormat() if is_parquet else dataset.IpcFileFormat()
        fragment = file_format.make_fragment(BufferReader(file.rewind().read()))
        options.check_cells(fragment.count_rows(), len(fragment.physical_schema))
        if is_parquet:
            options.check_bytes(sum(group.total_byte_size for group in fragment.row_groups))
        table: pd.DataFrame = fragment.to_table().to_pandas()
    return table
