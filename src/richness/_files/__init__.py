"""From a file as it was saved to a DataFrame that the accessors understand.

`content` unpacks it. A module of `formats` reads it if it is of a known format. Otherwise
`delimited` or `workbooks` cuts it into cells, `framing` finds the header and the body, `numbers`
types the columns, `axes` names the layout, `margins` drops totals, and `iso_dates` rewrites dates.
"""

from __future__ import annotations

from collections.abc import Callable
from contextlib import ExitStack
from functools import partial
from typing import Literal

import pandas as pd

from richness._base.problems import holding_remarks, pass_on
from richness._files import (
    axes,
    delimited,
    formats,
    iso_dates,
    margins,
    units_row,
    unpacking,
    workbooks,
)
from richness._files.cell_grid import Grid
from richness._files.options import MAX_BYTES, MAX_CELLS, MAX_LINE, Format, Options
from richness._tables.dates import Order
from richness._tables.reading import format_info
from richness._tables.reading.report import left_out_of


def read_table(
    path_or_buffer: unpacking.Source,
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

    Every option is told from the file. Where the file can't tell, an error or a warning names the
    option to set.

    Parameters
    ----------
    path_or_buffer
        A path or an open file: delimited text, also packed, a workbook, or one of the known
        formats. An archive may also be unpacked, as a folder.
    sep
        The one character between cells. ``" "`` stands for any run of spaces.
    decimal
        The decimal mark. The other of the two then groups thousands.
    encoding
        Of a text file, such as ``"cp1252"``.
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
        With its axes named where the file shows its layout. A table of incidence frequencies has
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
    given = (max_bytes, MAX_BYTES), (max_cells, MAX_CELLS), (max_line, MAX_LINE)
    limits = (int(default if limit is None else limit) for limit, default in given)
    options = Options(
        sep, decimal, encoding, sheet, skip, header, first_row, label, format, dates, *limits
    )
    with holding_remarks() as remarks, ExitStack() as stack:
        table = _read(unpacking.Opener(options, stack).open(path_or_buffer))
    table = table if dates is None else iso_dates.with_iso_dates(table, dates)
    left_out = {str(label): why for label, why in left_out_of(remarks).items()}
    pass_on(remarks)
    return format_info.attach(table, left_out=format_info.from_attrs(table).left_out | left_out)


def _read(saved: unpacking.Saved | unpacking.Folder) -> pd.DataFrame:
    if isinstance(saved, unpacking.Folder):
        known = formats.first(formats.OF_FOLDERS, saved)
        return _read(saved.only_file()) if known is None else known
    options = saved.opener.options
    if (table := formats.first(formats.OF_BYTES, saved)) is not None:
        is_bare = not table.attrs and table.index.names == [None] == table.columns.names
        known = (
            formats.first(formats.OF_TABLES, table.reset_index(drop=True), options)
            if is_bare
            else None
        )
        return table if known is None else known
    if workbooks.is_workbook(saved):
        cells = workbooks.read(saved)
        return _of_cells(cells, lambda: cells, partial(delimited.of_grid, cells, options), options)
    text = delimited.Text(saved)
    return _of_cells(text.top, lambda: text.whole, text.table, options)


def _of_cells(
    top: Grid, whole: Callable[[], Grid], read: Callable[[], pd.DataFrame], options: Options
) -> pd.DataFrame:
    table = formats.first(formats.OF_GRIDS, top, whole, options)
    if table is None:
        plain = read()
        if options.format is None:
            table = formats.first(formats.OF_TABLES, plain, options)
        if table is None:
            table = margins.without_totals(axes.name(plain))
            table = units_row.with_units(table, options.first_row)
            axes.check_spellings(table)
    return table
