"""Darwin Core occurrences, as in GBIF's downloads: an export has many terms, used or not."""

from __future__ import annotations

import re
from typing import Any

import pandas as pd

from richness._base.problems import TableError, leave_out
from richness._files.formats import _records
from richness._files.options import Options
from richness._tables.reading import format_info, names

COUNT = "individualCount"
_TERMS = ("occurrenceID", "gbifID", "basisOfRecord", "occurrenceStatus", "organismQuantityType")
_NAMES = ("scientificName", "species", "acceptedScientificName", "verbatimScientificName")
_INDIVIDUALS = re.compile(
    r"((number|no|count)(of)?)?(individu(als?|os?|s|en)|specimens?|organisms|ind)(counts?|counted)?"
    r"|counts?|number|"
)
_TERM = re.compile(r"[a-z]+\d?[A-Z]\w*")


def of_table(table: pd.DataFrame, options: Options) -> pd.DataFrame | None:
    is_marked = any(_records.has(table, term) for term in _TERMS) or any(
        _records.has(table, "scientificName", term)
        for term in ("eventID", "organismQuantity", COUNT)
    )
    if not is_marked or not _records.first_filled(table, _NAMES) or _has_other_counts(table):
        return None
    return stated(counted(table))


def _has_other_counts(table: pd.DataFrame) -> bool:
    """Whether a table that borrows a term has numbers of its own, which may be the counts."""
    if _records.first_filled(table, [COUNT, "organismQuantity", "gbifID"]):
        return False
    own = [name for name in table if names.is_count(name)]
    others = [
        name
        for name, dtype in table.dtypes.items()
        if dtype.kind in "if"
        and not names.describes_survey(name)
        and not _TERM.fullmatch(str(name))
    ]
    return len(own) != 1 and _records.first_filled(table, others) is not None  # type: ignore[arg-type]


def counted(table: pd.DataFrame) -> pd.DataFrame:
    """With a count for each occurrence. One that has no number of individuals is a presence."""
    table = table.dropna(axis=1, how="all").copy()
    species = _records.first_filled(table, _NAMES)
    if species is None:
        if not _records.has(table, "genus", "specificEpithet"):
            raise TableError("The records have no scientificName.")
        epithets = (" " + table["specificEpithet"].dropna().astype(str)).reindex(table.index)
        species = "scientificName"
        table[species] = table["genus"].dropna().astype(str) + epithets.fillna(" sp.")
    if COUNT not in table and "organismQuantity" not in table:
        own = [name for name in table if names.is_count(name)]
        table[COUNT] = table[own[0]] if len(own) == 1 else 1
    elif "organismQuantity" in table:
        table = _with_quantities(table)
    status = _records.words(table, "occurrenceStatus")
    is_absent = status.isin([*filter(names.is_absent, status.unique())])
    is_nameless = table[species].isna()
    leave_out(["(blank)"] * bool(is_nameless.any()), "not named")
    zero = is_nameless | (is_absent & table[COUNT].isna())
    table[COUNT] = (
        table[COUNT].astype(object).mask(zero, 0).infer_objects() if zero.any() else table[COUNT]
    )
    return _records.with_presences(table, COUNT, table[COUNT].isna())


def _with_quantities(table: pd.DataFrame) -> pd.DataFrame:
    """Cover, biomass and density only show that a taxon was there, or with 0 that it was not."""
    quantity = pd.to_numeric(table["organismQuantity"], errors="coerce").astype(float)
    kinds = _records.words(table, "organismQuantityType")
    counts = [
        kind
        for kind in kinds.unique()
        if _INDIVIDUALS.fullmatch(names.plain(kind)) and "%" not in kind
    ]
    if COUNT not in table and kinds[quantity.notna()].str.contains("read").all():
        counts = [
            *kinds.unique()
        ]  # A table of nothing but reads has one unit, as an OTU table has.
    number = quantity.where((kinds.isin(counts) & (quantity.round() == quantity)) | (quantity == 0))
    if COUNT not in table:
        return table.assign(**{COUNT: number})
    own = table[COUNT] if table[COUNT].dtype.kind in "if" else table[COUNT].astype(object)
    table = table.assign(**{COUNT: own.where(own.notna(), number)})
    return table.rename(columns={"organismQuantity": "organismQuantity (not counted)"})


def stated(table: pd.DataFrame, how: str = "Darwin Core occurrences") -> pd.DataFrame:
    species = _records.first_filled(table, _NAMES)
    accepted: dict[str, Any] = {}
    if species == "scientificName" and _is_matched(table):
        named = table[["species", species]].dropna().drop_duplicates()
        accepted = {"accepted": "species"}
        if named["species"].duplicated().any():
            accepted["choice"] = (
                "The names in 'scientificName' were counted, though the column 'species' joins "
                "some of them as synonyms or subspecies."
            )
    return format_info.attach(
        table,
        format=how,
        species=None if species == "species" else species,  # That may hold mere epithets.
        count=COUNT,
        uncounted=_records.PRESENCE_ONLY,
        **accepted,
    )


def _is_matched(table: pd.DataFrame) -> bool:
    """Whether GBIF or the like has added each record's accepted species, and no mere epithet."""
    return "species" in table and bool(
        table["species"].dropna().astype(str).str.contains(" ").all()
    )
