"""`read_table`: read a file into a DataFrame that the accessors understand.

`unpacking` opens the file, and a module of `formats` reads it if it is of a known format. Any
other goes through these steps:

1. `delimited` or `workbooks` splits it into cells.
2. `find_header` finds the header and the body.
3. `column_types` converts the numbers.
4. `apply_layout` names the axes and drops labelled totals.
"""

from __future__ import annotations

from contextlib import ExitStack
from typing import Literal

import pandas as pd

from richness._base.problems import holding_remarks, pass_on
from richness._files import delimited, formats, iso_dates, workbooks
from richness._files.apply_layout import apply_layout
from richness._files.options import MAX_BYTES, MAX_CELLS, MAX_LINE, Format, Options
from richness._files.unpacking import File, Folder, Opener, Source
from richness._tables.dates import Order
from richness._tables.reading import format_info
from richness._tables.reading.report import left_out_of


def read_table(
    path_or_buffer: Source,
    *,
    sep: str | None = None,
    decimal: Literal[".", ","] | None = None,
    encoding: str | None = None,
    sheet: str | int | None = None,
    skip: int | None = None,
    header: bool | None = None,
    first_row: Literal["units", "species"] | None = None,
    label: str | None = None,
    format: Format | None = None,
    dates: Order | None = None,
    max_bytes: int | None = None,
    max_cells: int | None = None,
    max_line: int | None = None,
) -> pd.DataFrame:
    """Read a survey table, as a spreadsheet, R, a database or a sequencing pipeline saved it.

    Every option is detected from the file. Where the file is ambiguous, an error or a warning names
    the option to set.

    Parameters
    ----------
    path_or_buffer
        A path or an open file: delimited text, which may be compressed, a workbook, or one of the
        known formats. An archive may also be given unpacked, as a folder.
    sep
        The one character between cells. ``" "`` stands for any run of spaces.
    decimal
        The decimal mark. The other of the two then groups thousands.
    encoding
        The encoding of a text file, such as ``"cp1252"``.
    sheet
        A workbook's sheet, by name or by position from 0.
    skip
        The number of lines above the table.
    header
        Whether the table's first line names the columns.
    first_row
        ``"units"`` if the first row of numbers is the number of samples, as in SpadeR and iNEXT,
        and ``"species"`` if it is a species like the others.
    label
        The one label, such as ``"0.03"``, to read from a mothur file that has several.
    format
        For bare numbers: SpadeR's ``"frequency_counts"``, iNEXT's ``"lists"``, or a plain
        ``"table"``.
    dates
        ``"dmy"``, ``"mdy"`` or ``"ymd"``: the order of day, month and year in dates such as
        ``03/05/2024``. They are then rewritten as ``2024-05-03``, and otherwise left as they are.
    max_bytes, max_cells, max_line
        The limits on a file's size as saved or unpacked, its cells, and the bytes of a line. By
        default 1 GB, 300 million and 100 MB.

    Returns
    -------
    DataFrame
        Its axes are named if the file shows its layout. A table of incidence frequencies has
        its numbers of samples in a level `units` of the columns.

    Examples
    --------
    >>> import io
    >>> import richness
    >>> lines = ["Ants of 2024", "", "Species;01;02;Total", "Lasius niger;3;1;4", "NA;0;2;2"]
    >>> richness.read_table(io.StringIO("\\n".join(lines)))
    sample        01  02
    Species
    Lasius niger   3   1
    NA             0   2
    """
    options = Options(
        sep=sep,
        decimal=decimal,
        encoding=encoding,
        sheet=sheet,
        skip=skip,
        header=header,
        first_row=first_row,
        label=label,
        format=format,
        dates=dates,
        max_bytes=MAX_BYTES if max_bytes is None else int(max_bytes),
        max_cells=MAX_CELLS if max_cells is None else int(max_cells),
        max_line=MAX_LINE if max_line is None else int(max_line),
    )
    with holding_remarks() as remarks, ExitStack() as stack:
        opened = Opener(options, stack).open(path_or_buffer)
        table = _read_folder(opened) if isinstance(opened, Folder) else _read_file(opened)
    if dates is not None:
        table = iso_dates.with_iso_dates(table, dates)
    left_out = {str(label): reason for label, reason in left_out_of(remarks).items()}
    pass_on(remarks)
    return format_info.attach(table, left_out=format_info.from_attrs(table).left_out | left_out)


def _read_folder(folder: Folder) -> pd.DataFrame:
    known = formats.from_folder(folder)
    return _read_file(folder.open_only_file()) if known is None else known


def _read_file(file: File) -> pd.DataFrame:
    options = file.options
    table = formats.from_file(file)
    if table is not None:
        if table.attrs or table.index.names != [None] or table.columns.names != [None]:
            return table
        # Parquet or Feather that says nothing of its layout may have a known format's columns.
        known = formats.from_table(table.reset_index(drop=True), options)
        return table if known is None else known

    if workbooks.is_workbook(file):
        grid = workbooks.read_sheet(file)
        known = formats.from_grid(grid, lambda: grid, options)
        if known is not None:
            return known
        table = delimited.grid_to_frame(grid, options)
    else:
        text = delimited.TextFile(file)
        known = formats.from_grid(text.first_rows, lambda: text.all_rows, options)
        if known is not None:
            return known
        table = text.to_frame()

    known = formats.from_table(table, options) if options.format is None else None
    return apply_layout(table, options.first_row) if known is None else known
