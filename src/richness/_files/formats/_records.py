"""Steps that the formats of long records share."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import pandas as pd

PRESENCE_ONLY = "presence_only"
"""The column that marks the records without a number of individuals."""


def has_columns(table: pd.DataFrame, *headings: str) -> bool:
    """Whether the table has all these columns, and no heading twice."""
    return all(heading in table.columns for heading in headings) and table.columns.is_unique


def first_filled_column(table: pd.DataFrame, headings: Iterable[str]) -> str | None:
    """The first of `headings` whose column exists and holds a value, or None."""
    for heading in headings:
        if heading in table.columns and table[heading].notna().any():
            return heading
    return None


def lowercase_column(table: pd.DataFrame, heading: str) -> pd.Series[Any]:
    """A column as text in lower case. Blanks, or all cells of an absent column, are empty text."""
    column = table[heading] if heading in table.columns else pd.Series(None, table.index, object)
    codes, distinct = pd.factorize(column)
    texts = [str(value).strip().lower() for value in distinct]
    texts.append("")  # A blank's code is −1.
    return pd.Series(pd.Index(texts, dtype=object).take(codes), table.index, object)


def with_presences(table: pd.DataFrame, count: str, is_unknown: pd.Series[Any]) -> pd.DataFrame:
    """Count each record of unknown number as 1, and mark it. Typos stay, to be refused later."""
    counts = table[count]
    if is_unknown.any():
        table = table.assign(**{PRESENCE_ONLY: is_unknown})
        counts = counts.astype(float if counts.dtype.kind in "if" else object).mask(is_unknown, 1)
    numbers = pd.to_numeric(counts, errors="coerce")
    if numbers.notna().all():
        are_integers = (numbers.abs() % 1 == 0).all() and numbers.abs().max() < 2**53
        counts = numbers.astype("int64") if are_integers else numbers
    return table.assign(**{count: counts})


def fill_blanks(column: pd.Series[Any], values: Any) -> pd.Series[Any]:
    """Like `fillna`, but `values` may be of any type. The result has the dtype object."""
    return column.astype(object).where(column.notna(), values)


def with_empty_samples(
    records: pd.DataFrame, samples: pd.DataFrame, key: str, count: str
) -> pd.DataFrame:
    """Join `samples` to the records on `key`, and add a count of 0 for each without a record."""
    records = records.assign(**{key: _as_text(records[key])})
    samples = samples.assign(**{key: _as_text(samples[key])})
    samples = samples.dropna(subset=key).drop_duplicates(key).dropna(axis=1, how="all")
    if samples.empty:
        return records
    records = _join_sample_columns(records, samples, key)
    empty = samples[~samples[key].isin(records[key])].assign(**{count: 0})
    if empty.empty:
        return records
    flags = {str(name): False for name, dtype in records.dtypes.items() if dtype.kind == "b"}
    return pd.concat([records, empty.assign(**flags).dropna(axis=1, how="all")], ignore_index=True)


def _join_sample_columns(records: pd.DataFrame, samples: pd.DataFrame, key: str) -> pd.DataFrame:
    """Add the samples' columns. Where the records have a column too, only its blanks are filled."""
    aligned = samples.set_index(key).reindex(records[key]).set_axis(records.index)
    joined = {}
    for name, column in aligned.items():
        if name not in records:
            joined[str(name)] = column
        elif records[name].hasnans:
            joined[str(name)] = fill_blanks(records[name], column).infer_objects()
    if not joined:
        return records
    others = records.drop(columns=list(joined), errors="ignore")
    return pd.concat([others, pd.DataFrame(joined)], axis=1)


def _as_text(labels: pd.Series[Any]) -> pd.Series[Any]:
    """Identifiers as text, since those of one file may all look like numbers and another's not."""
    if labels.dtype.kind not in "if":
        return labels
    texts = labels.map(lambda label: str(label).removesuffix(".0"), na_action="ignore")
    return texts.astype(object)
