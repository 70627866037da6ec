"""Read Bracken's abundances, of one sample or of several combined."""

from __future__ import annotations

import pandas as pd

from richness._base.problems import leave_out
from richness._files.formats import _records
from richness._files.options import Options
from richness._tables.reading import format_info

_READS = "new_est_reads"


def from_table(table: pd.DataFrame, options: Options) -> pd.DataFrame | None:
    if not _records.has_columns(table, "name", "taxonomy_id", "taxonomy_lvl"):
        return None
    if _READS in table:
        description = "Bracken's estimated reads"
        return format_info.attach(table, format=description, species="name", count=_READS)
    samples = [name for name in table.columns if str(name).endswith("_num")]
    if not samples:
        return None
    leave_out([name for name in table.columns[1:] if name not in samples], "not counts")
    counts = table.set_index("name")[samples].rename(columns=lambda name: name.removesuffix("_num"))
    counts = counts.rename_axis(index="species", columns="sample")
    return format_info.attach(counts, format="Bracken's estimated reads, combined")
