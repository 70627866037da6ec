"""Read a QIIME 2 artifact: a zip archive whose feature table is a BIOM file."""

from __future__ import annotations

import re

import pandas as pd

from richness._base.problems import TableError, show
from richness._files.formats import biom
from richness._files.unpacking import Folder
from richness._tables.reading import format_info


def from_folder(folder: Folder) -> pd.DataFrame | None:
    metadata = folder.find("metadata.yaml")
    if metadata is None or folder.find("VERSION") is None:
        return None
    type_line = re.search(rb"^type: *(.*)", folder.open(metadata).first_bytes(2**12), re.MULTILINE)
    artifact_type = type_line[1].decode(errors="replace").strip() if type_line else ""
    table = None
    if artifact_type.startswith("FeatureTable"):
        table = biom.from_file(folder.open("data/feature-table.biom", relative_to=metadata))
    if table is None:
        raise TableError(
            f"This QIIME 2 artifact holds {show(artifact_type)}. Give a feature table."
        )
    return format_info.attach(table, format=f"a QIIME 2 artifact of the type {show(artifact_type)}")
