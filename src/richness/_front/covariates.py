"""Read the command's file of covariates, which describes the assemblages."""

from __future__ import annotations

import contextlib
import re
from pathlib import Path

import pandas as pd

from richness._base.problems import needs
from richness._files.iso_dates import with_iso_dates
from richness._front.values import Texts, Vocabulary, reading_options


def read(path: str, vocabulary: Vocabulary, given: Texts) -> pd.DataFrame:
    """Read the file, and spell its headings and its keys' labels as the survey does.

    It holds no counts, so `read_table` and its detection of layouts don't apply.
    """
    options = reading_options(given)
    decimal_mark = re.escape(options.get("decimal", "."))
    frame = _read_as_text(path)
    frame.columns = [vocabulary.names(str(name).strip()) for name in frame.columns]
    if "dates" in options:
        frame = with_iso_dates(frame, options["dates"])
    for name in frame:
        if name in vocabulary.names:
            frame[name] = frame[name].map(vocabulary.label, na_action="ignore")
            if any(label in vocabulary.text_labels for label in frame[name]):
                continue  # Such as "007", which would no longer match as a number.
        with contextlib.suppress(ValueError):
            frame[name] = pd.to_numeric(frame[name].replace(decimal_mark, ".", regex=True))
    return frame


def _read_as_text(path: str) -> pd.DataFrame:
    if Path(path).suffix.lower() in (".xlsx", ".xls", ".ods"):
        with needs("excel", "A workbook"):
            import python_calamine  # noqa: F401
        return pd.read_excel(path, dtype=str, engine="calamine")
    return pd.read_csv(path, dtype=str, sep=None, engine="python", encoding="utf-8-sig")
