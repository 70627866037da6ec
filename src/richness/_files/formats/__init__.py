"""Read the known formats. Each module recognizes its own format, and returns None for any other.

A module attaches what its format prescribes as a `FormatInfo`, and never guesses a layout.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable

import pandas as pd

from richness._files.cell_grid import Grid
from richness._files.formats import (
    arrow,
    biom,
    bracken,
    camtrap,
    clones,
    dada2,
    darwin_core,
    darwin_core_archive,
    ebird,
    estimate_s,
    frequency_counts,
    inaturalist,
    kraken,
    lists,
    mothur,
    qiime,
)
from richness._files.options import Options
from richness._files.unpacking import File, Folder


def from_folder(folder: Folder) -> pd.DataFrame | None:
    """Try the formats that consist of several files."""
    modules = (darwin_core_archive, camtrap, qiime, ebird)
    return _first_table(module.from_folder(folder) for module in modules)


def from_file(file: File) -> pd.DataFrame | None:
    """Try the formats that are not delimited text."""
    return _first_table(module.from_file(file) for module in (biom, arrow))


def from_grid(
    first_rows: Grid, all_rows: Callable[[], Grid], options: Options
) -> pd.DataFrame | None:
    """Try the formats without a header. They call `all_rows` only if the first rows fit."""
    modules = (estimate_s, kraken, lists, frequency_counts)
    return _first_table(module.from_grid(first_rows, all_rows, options) for module in modules)


def from_table(table: pd.DataFrame, options: Options) -> pd.DataFrame | None:
    """Try the formats that are recognized by their headings."""
    modules = (mothur, camtrap, ebird, inaturalist, darwin_core, bracken, clones, dada2)
    return _first_table(module.from_table(table, options) for module in modules)


def _first_table(results: Iterable[pd.DataFrame | None]) -> pd.DataFrame | None:
    return next((table for table in results if table is not None), None)
