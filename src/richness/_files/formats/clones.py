"""Tables of immune receptors, in which a clone is a species."""

from __future__ import annotations

from typing import NamedTuple

import pandas as pd

from richness._base.problems import leave_out
from richness._files.formats import _records
from richness._files.options import Options
from richness._tables.reading import format_info


class _Kind(NamedTuple):
    name: str
    marks: tuple[str, ...]
    clones: tuple[str, ...]
    """The first of these that is filled is taken, here and below."""
    counts: tuple[str, ...] = ()
    cell: str = ""
    """Where cells are told apart, each counts once, however many chains and reads it has."""


_KINDS = (
    _Kind(
        "an AIRR table",
        ("sequence_id", "v_call", "j_call"),
        ("clone_id", "junction", "junction_aa", "sequence"),
        ("duplicate_count", "umi_count"),
        "cell_id",
    ),
    _Kind(
        "a 10x table of contigs", ("barcode", "contig_id"), ("raw_clonotype_id",), cell="barcode"
    ),
    _Kind(
        "a 10x table of clonotypes", ("cdr3s_aa", "frequency"), ("clonotype_id",), ("frequency",)
    ),
    _Kind("a MiXCR table", ("cloneId", "cloneCount"), ("cloneId",), ("cloneCount",)),
    _Kind(
        "a MiXCR table",
        ("cloneId", "readCount"),
        ("cloneId",),
        ("uniqueMoleculeCount", "uniqueUMICount", "readCount"),
    ),
    _Kind("a MiXCR table", ("Clone count",), ("Clonal sequence(s)",), ("Clone count",)),
    _Kind(
        "an immunoSEQ table",
        ("amino_acid", "frame_type"),
        ("rearrangement",),
        ("templates", "reads"),
    ),
    _Kind(
        "an immunoSEQ table",
        ("aminoAcid",),
        ("nucleotide",),
        ("count (templates/reads)", "count (templates)", "count (reads)", "count"),
    ),
    _Kind("a VDJtools table", ("count", "freq", "cdr3aa"), ("cdr3nt",), ("count",)),
    _Kind("a MiTCR table", ("Seq. Count", "AA Sequence"), ("N Sequence",), ("Seq. Count",)),
)


def of_table(table: pd.DataFrame, options: Options) -> pd.DataFrame | None:
    kind = next((each for each in _KINDS if _records.has(table, *each.marks)), None)
    if kind is None or (clone := _records.first_filled(table, kind.clones)) is None:
        return None
    has_clone = ~_records.words(table, clone).isin(["", "none"])
    leave_out(["(blank)"] * (not has_clone.all()), "in no clone")
    table, count = table[has_clone], _records.first_filled(table, kind.counts)
    unit = repr(count) if count else "its rows"
    if cell := _records.first_filled(table, [kind.cell]):
        is_repeat = table.duplicated([cell, clone]) & table[cell].notna()
        table, count, unit = table[~is_repeat], None, "its cells"
    return format_info.attach(
        table.reset_index(drop=True),
        format=f"{kind.name}, in which a clone is a species",
        species=clone,
        count=count or False,
        choice=f"A clone was told by {clone!r}, and its size by {unit}.",
    )
