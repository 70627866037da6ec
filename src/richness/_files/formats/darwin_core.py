"""Read a table of Darwin Core occurrences, such as a download from GBIF."""

from __future__ import annotations

import re

import pandas as pd

from richness._base.problems import TableError, leave_out
from richness._files.formats import _records
from richness._files.options import Options
from richness._tables.reading import format_info, names

COUNT = "individualCount"
_DISTINCTIVE_TERMS = (
    "occurrenceID",
    "gbifID",
    "basisOfRecord",
    "occurrenceStatus",
    "organismQuantityType",
)
_SPECIES_TERMS = ("scientificName", "species", "acceptedScientificName", "verbatimScientificName")
_QUANTITY_OF_INDIVIDUALS = re.compile(
    r"((number|no|count)(of)?)?(individu(als?|os?|s|en)|specimens?|organisms|ind)(counts?|counted)?"
    r"|counts?|number|"
)
_CAMEL_CASE_TERM = re.compile(r"[a-z]+\d?[A-Z]\w*")


def from_table(table: pd.DataFrame, options: Options) -> pd.DataFrame | None:
    if not _has_darwin_core_terms(table):
        return None
    if not _records.first_filled_column(table, _SPECIES_TERMS) or _has_other_counts(table):
        return None
    return with_format_info(with_counts(table), "Darwin Core occurrences")


def _has_darwin_core_terms(table: pd.DataFrame) -> bool:
    if any(_records.has_columns(table, term) for term in _DISTINCTIVE_TERMS):
        return True
    other_terms = ("eventID", "organismQuantity", COUNT)
    return any(_records.has_columns(table, "scientificName", term) for term in other_terms)


def _has_other_counts(table: pd.DataFrame) -> bool:
    """Whether a table that only borrows a term has numbers of its own, which may be the counts."""
    if _records.first_filled_column(table, [COUNT, "organismQuantity", "gbifID"]):
        return False
    if _only_count_column(table) is not None:
        return False
    unexplained = [
        name
        for name, dtype in table.dtypes.items()
        if dtype.kind in "if"
        and not names.describes_survey(name)
        and not _CAMEL_CASE_TERM.fullmatch(str(name))
    ]
    return _records.first_filled_column(table, unexplained) is not None  # type: ignore[arg-type]


def _only_count_column(table: pd.DataFrame) -> str | None:
    """The column with a usual name for counts, or None unless there is exactly one."""
    found = [name for name in table.columns if names.is_count(name)]
    return found[0] if len(found) == 1 else None


def with_counts(table: pd.DataFrame) -> pd.DataFrame:
    """Give each occurrence a count. One that has no number of individuals is a presence."""
    table = table.dropna(axis=1, how="all").copy()
    species = _records.first_filled_column(table, _SPECIES_TERMS)
    if species is None:
        species = "scientificName"
        table[species] = _join_genus_and_epithet(table)
    if "organismQuantity" in table:
        table = _with_quantities(table)
    elif COUNT not in table:
        count = _only_count_column(table)
        table[COUNT] = 1 if count is None else table[count]

    status = _records.lowercase_column(table, "occurrenceStatus")
    is_absent = status.isin([*filter(names.is_absent, status.unique())])
    is_nameless = table[species].isna()
    if is_nameless.any():
        leave_out(["(blank)"], "not named")
    is_zero = is_nameless | (is_absent & table[COUNT].isna())
    if is_zero.any():
        table[COUNT] = table[COUNT].astype(object).mask(is_zero, 0).infer_objects()
    return _records.with_presences(table, COUNT, table[COUNT].isna())


def _join_genus_and_epithet(table: pd.DataFrame) -> pd.Series[str]:
    if not _records.has_columns(table, "genus", "specificEpithet"):
        raise TableError("The records have no scientificName.")
    epithets = (" " + table["specificEpithet"].dropna().astype(str)).reindex(table.index)
    return table["genus"].dropna().astype(str) + epithets.fillna(" sp.")


def _with_quantities(table: pd.DataFrame) -> pd.DataFrame:
    """Take `organismQuantity` as the count where it is a number of individuals, or zero.

    Cover, biomass and density only show that a taxon was there, or with 0 that it was not.
    """
    quantities = pd.to_numeric(table["organismQuantity"], errors="coerce").astype(float)
    types = _records.lowercase_column(table, "organismQuantityType")
    if COUNT not in table and types[quantities.notna()].str.contains("read").all():
        counted_types = list(types.unique())  # A table of nothing but reads is like an OTU table.
    else:
        counted_types = [each for each in types.unique() if _is_number_of_individuals(each)]
    is_count = types.isin(counted_types) & (quantities.round() == quantities)
    counts = quantities.where(is_count | (quantities == 0))
    if COUNT not in table:
        return table.assign(**{COUNT: counts})
    given = table[COUNT] if table[COUNT].dtype.kind in "if" else table[COUNT].astype(object)
    table = table.assign(**{COUNT: given.where(given.notna(), counts)})
    return table.rename(columns={"organismQuantity": "organismQuantity (not counted)"})


def _is_number_of_individuals(quantity_type: str) -> bool:
    if "%" in quantity_type:
        return False
    return bool(_QUANTITY_OF_INDIVIDUALS.fullmatch(names.plain(quantity_type)))


def with_format_info(table: pd.DataFrame, description: str) -> pd.DataFrame:
    """Record which columns hold the species and the counts."""
    species = _records.first_filled_column(table, _SPECIES_TERMS)
    accepted, choice = None, ""
    if species == "scientificName" and _has_accepted_species(table):
        accepted = "species"
        pairs = table[["species", "scientificName"]].dropna().drop_duplicates()
        if pairs["species"].duplicated().any():
            choice = (
                "The names in 'scientificName' were counted, though the column 'species' joins "
                "some of them as synonyms or subspecies."
            )
    if species == "species":  # It may hold mere epithets, so leave it to the detector to check.
        species = None
    return format_info.attach(
        table,
        format=description,
        species=species,
        accepted=accepted,
        choice=choice,
        count=COUNT,
        uncounted=_records.PRESENCE_ONLY,
    )


def _has_accepted_species(table: pd.DataFrame) -> bool:
    """Whether a column `species` holds whole binomials, as GBIF adds them, and no mere epithet."""
    if "species" not in table:
        return False
    return bool(table["species"].dropna().astype(str).str.contains(" ").all())
