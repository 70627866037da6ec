"""A QIIME 2 artifact: a zip archive, whose feature table is a BIOM file."""

from __future__ import annotations

import re

import pandas as pd

from richness._base.problems import TableError, show
from richness._files.formats import biom
from richness._files.unpacking import Folder
from richness._tables.reading import format_info


def of_folder(folder: Folder) -> pd.DataFrame | None:
    metadata = folder.find("metadata.yaml")
    if metadata is None or folder.find("VERSION") is None:
        return None
    stated = re.search(rb"^type: *(.*)", folder.open(metadata).start(2**12), re.MULTILINE)
    kind = stated[1].decode(errors="replace").strip() if stated else ""
    table = None
    if kind.startswith("FeatureTable"):
        table = biom.of_bytes(folder.open("data/feature-table.biom", metadata))
    if table is None:
        raise TableError(f"This QIIME 2 artifact holds {show(kind)}. Give a feature table.")
    return format_info.attach(table, format=f"a QIIME 2 artifact of the type {show(kind)}")
