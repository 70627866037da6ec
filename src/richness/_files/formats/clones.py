"""Read tables of immune receptors, in which a clone is a species."""

from __future__ import annotations

from typing import NamedTuple

import pandas as pd

from richness._base.problems import leave_out
from richness._files.formats import _records
from richness._files.options import Options
from richness._tables.reading import format_info


class _Format(NamedTuple):
    name: str
    required: tuple[str, ...]
    """The headings by which the format is recognized."""
    clones: tuple[str, ...]
    """The columns that can identify a clone. The first that holds values is used."""
    counts: tuple[str, ...] = ()
    """The columns that can give a clone's size. The first that holds values is used."""
    cell: str = ""
    """The column that identifies a cell, which counts once however many chains and reads it has."""


_FORMATS = (
    _Format(
        "an AIRR table",
        required=("sequence_id", "v_call", "j_call"),
        clones=("clone_id", "junction", "junction_aa", "sequence"),
        counts=("duplicate_count", "umi_count"),
        cell="cell_id",
    ),
    _Format(
        "a 10x table of contigs",
        required=("barcode", "contig_id"),
        clones=("raw_clonotype_id",),
        cell="barcode",
    ),
    _Format(
        "a 10x table of clonotypes",
        required=("cdr3s_aa", "frequency"),
        clones=("clonotype_id",),
        counts=("frequency",),
    ),
    _Format(
        "a MiXCR table",
        required=("cloneId", "cloneCount"),
        clones=("cloneId",),
        counts=("cloneCount",),
    ),
    _Format(
        "a MiXCR table",
        required=("cloneId", "readCount"),
        clones=("cloneId",),
        counts=("uniqueMoleculeCount", "uniqueUMICount", "readCount"),
    ),
    _Format(
        "a MiXCR table",
        required=("Clone count",),
        clones=("Clonal sequence(s)",),
        counts=("Clone count",),
    ),
    _Format(
        "an immunoSEQ table",
        required=("amino_acid", "frame_type"),
        clones=("rearrangement",),
        counts=("templates", "reads"),
    ),
    _Format(
        "an immunoSEQ table",
        required=("aminoAcid",),
        clones=("nucleotide",),
        counts=("count (templates/reads)", "count (templates)", "count (reads)", "count"),
    ),
    _Format(
        "a VDJtools table",
        required=("count", "freq", "cdr3aa"),
        clones=("cdr3nt",),
        counts=("count",),
    ),
    _Format(
        "a MiTCR table",
        required=("Seq. Count", "AA Sequence"),
        clones=("N Sequence",),
        counts=("Seq. Count",),
    ),
)


def from_table(table: pd.DataFrame, options: Options) -> pd.DataFrame | None:
    found = next((each for each in _FORMATS if _records.has_columns(table, *each.required)), None)
    if found is None:
        return None
    clone = _records.first_filled_column(table, found.clones)
    if clone is None:
        return None
    has_clone = ~_records.lowercase_column(table, clone).isin(["", "none"])
    if not has_clone.all():
        leave_out(["(blank)"], "in no clone")
    count = _records.first_filled_column(table, found.counts)
    table = table[has_clone]
    size_from = repr(count) if count else "its rows"
    if cell := _records.first_filled_column(table, [found.cell]):
        is_repeat = table.duplicated([cell, clone]) & table[cell].notna()
        table = table[~is_repeat]
        count, size_from = None, "its cells"
    return format_info.attach(
        table.reset_index(drop=True),
        format=f"{found.name}, in which a clone is a species",
        species=clone,
        count=count or False,
        choice=f"Clones were identified by {clone!r}, and the size of each by {size_from}.",
    )
