"""A file of what is known about the assemblages."""

from __future__ import annotations

import contextlib
import re
from pathlib import Path

import pandas as pd

from richness._base.problems import needs
from richness._files.iso_dates import with_iso_dates
from richness._front.values import Texts, Vocabulary, reading_options


def read(path: str, words: Vocabulary, given: Texts) -> pd.DataFrame:
    """It holds no counts, so it is read as it stands. Keys are spelled as the survey's."""
    if Path(path).suffix.lower() in (".xlsx", ".xls", ".ods"):
        with needs("excel", "A workbook"):
            import python_calamine  # noqa: F401
        frame = pd.read_excel(path, dtype=str, engine="calamine")
    else:
        frame = pd.read_csv(path, dtype=str, sep=None, engine="python", encoding="utf-8-sig")
    frame.columns = [words.names(str(name).strip()) for name in frame.columns]
    saved = reading_options(given)
    frame = with_iso_dates(frame, saved["dates"]) if "dates" in saved else frame
    for name in frame:
        if name in words.names:
            frame[name] = frame[name].map(words.label, na_action="ignore")
        if name not in words.names or not frame[name].map(lambda each: each in words.texts).any():
            with contextlib.suppress(ValueError):
                frame[name] = pd.to_numeric(
                    frame[name].replace(re.escape(saved.get("decimal", ".")), ".", regex=True)
                )
    return frame
