"""A result, kept on disk so that any worker can make a file of it."""

from __future__ import annotations

import io
import pickle
from pathlib import Path
from typing import NamedTuple

import pandas as pd
from matplotlib import pyplot

from richness._base.problems import holding_remarks
from richness._front import display, pictures


class Saved(NamedTuple):
    """What the downloads are made from."""

    result: pd.DataFrame
    picture: pictures.Picture | None
    texts: dict[str, str]
    """The Python and the methods paragraph, by the suffix of their files."""


def saved_at(folder: Path, key: str) -> Path:
    return folder / f"{key}.result"


def image(picture: pictures.Picture, kind: str, dpi: int) -> bytes:
    saved = io.BytesIO()
    try:
        picture.figure().savefig(saved, format=kind, dpi=dpi)
    finally:
        pyplot.close("all")
    return saved.getvalue()


def export(path: Path, kind: str) -> bytes:
    saved: Saved = pickle.loads(path.read_bytes())
    if kind == "csv":
        return display.as_csv_file(saved.result).encode()
    if kind in saved.texts:
        return saved.texts[kind].encode()
    if saved.picture is None:
        raise ValueError("This result has no picture.")
    with holding_remarks():
        return image(saved.picture, kind, 300)
