"""Read a Darwin Core archive by the standard's text guide: `meta.xml` describes each file."""

from __future__ import annotations

import codecs
from dataclasses import dataclass
from xml.etree import ElementTree

import pandas as pd

from richness._base.problems import TableError, warn
from richness._files import decoding, delimited, scan_text
from richness._files.formats import _records, darwin_core
from richness._files.pandas_parser import Parser
from richness._files.unpacking import File, Folder, refuse_if_damaged

_MAX_META_BYTES = 10_000_000
_MAX_FIELDS = 10_000
_ID = "id"
"""The column that links an extension's rows to those of the core."""


def from_folder(folder: Folder) -> pd.DataFrame | None:
    meta_path = folder.find("meta.xml")
    meta = folder.open(meta_path).first_bytes(_MAX_META_BYTES) if meta_path else b""
    if meta_path is None or not meta.strip():
        return _read_without_meta(folder)
    with refuse_if_damaged("meta.xml"):
        if b"<!ENTITY" in meta:
            raise ValueError("it defines entities")
        archive = ElementTree.fromstring(meta.lstrip())
    core = archive.find("{*}core")
    if core is None:
        raise TableError("meta.xml describes no core file.")
    core_type = _row_type(core).replace("darwincore", "occurrence")
    extensions = [
        entity for entity in archive.findall("{*}extension") if _row_type(entity) == "occurrence"
    ]
    if core_type == "event" and not extensions:
        raise TableError("The archive has events, but no occurrences.")

    core_rows = _read_entity(folder, meta_path, core)
    if core_type == "occurrence" or not extensions:
        if core_type == "taxon":
            warn("The archive is a checklist, not a survey: each of its taxa was counted once.")
        table = darwin_core.with_counts(core_rows)
        return darwin_core.with_format_info(table, f"a Darwin Core archive of {core_type} records")

    occurrences = _read_entity(folder, meta_path, extensions[0])
    if _ID not in core_rows or _ID not in occurrences:
        raise TableError("meta.xml must link the occurrences to the core, with id and coreid.")
    if core_type == "event":
        return _join_events(core_rows, occurrences, _ID)
    # The core's rows are not samples, so those without an occurrence are dropped again.
    marker = "(none)"
    joined = _records.with_empty_samples(occurrences, core_rows, _ID, count=marker)
    if marker in joined:
        joined = joined[joined.pop(marker).isna()]
    table = darwin_core.with_counts(joined)
    return darwin_core.with_format_info(table, "a Darwin Core archive of occurrences")


def _join_events(events: pd.DataFrame, occurrences: pd.DataFrame, key: str) -> pd.DataFrame:
    """Make each event a sample, except for a parent event without occurrences of its own."""
    if "eventID" not in events or events["eventID"].hasnans:
        events = events.assign(eventID=events[key])
    if key != "eventID":
        occurrences = occurrences.drop(columns="eventID", errors="ignore")
    parent_ids = _records.lowercase_column(events, "parentEventID")
    event_ids = _records.lowercase_column(events, "eventID")
    is_parent = event_ids.isin(parent_ids[(parent_ids != "") & (parent_ids != event_ids)])
    keys_of_occurrences = _records.lowercase_column(occurrences, key)
    has_occurrences = _records.lowercase_column(events, key).isin(keys_of_occurrences)
    samples = events[~is_parent | has_occurrences]
    records = darwin_core.with_counts(occurrences)
    table = _records.with_empty_samples(records, samples, key, darwin_core.COUNT)
    if "eventID" in table and table["eventID"].hasnans:  # The core lacks these records' events.
        table["eventID"] = _records.fill_blanks(table["eventID"], table[key])
    description = "a Darwin Core archive of events, each a sample even if it held nothing"
    return darwin_core.with_format_info(table, description)


def _read_without_meta(folder: Folder) -> pd.DataFrame | None:
    """Without `meta.xml`, the files must have their usual names, and headers."""
    occurrence_path = folder.find("occurrence.txt") or folder.find("occurrence.csv")
    event_path = folder.find("event.txt") or folder.find("event.csv")
    if occurrence_path is None or len(folder.names) == 1:
        return None
    occurrences = delimited.read_standard_table(folder.open(occurrence_path))
    if event_path:
        events = delimited.read_standard_table(folder.open(event_path))
        if _records.has_columns(events, "eventID") and _records.has_columns(occurrences, "eventID"):
            return _join_events(events, occurrences, "eventID")
    return darwin_core.from_table(occurrences, folder.options)


def _term_name(uri: str) -> str:
    """A term's last part, with a small first letter. Early drafts wrote "ScientificName"."""
    name = uri.replace("#", "/").replace(":", "/").rpartition("/")[2]
    return name[:1].lower() + name[1:]


def _row_type(entity: ElementTree.Element) -> str:
    return _term_name(entity.get("rowType", "Occurrence")).lower()


@dataclass(frozen=True, kw_only=True)
class _FileFormat:
    """What `meta.xml` says about the files of the core or of an extension."""

    sep: str
    quote: str
    declares_quote: bool
    header_lines: int
    positions: dict[str, int]
    """The column of each term, from the term that is listed last to the first."""
    defaults: dict[str, str]
    """The value of a term where it is blank."""


def _file_format(entity: ElementTree.Element) -> _FileFormat:
    """Raises a ValueError or a KeyError if the description is invalid."""
    sep = _unescape(entity.get("fieldsTerminatedBy", ","))
    quote = _unescape(entity.get("fieldsEnclosedBy", '"'))
    header_lines = int(entity.get("ignoreHeaderLines") or 0)
    fields = [(_term_name(field.attrib["term"]), field) for field in entity.findall("{*}field")]
    fields += [(_ID, field) for field in [*entity.findall("{*}id"), *entity.findall("{*}coreid")]]
    # In reverse, so that a term that is listed twice keeps its first column.
    positions = {
        term: int(field.attrib["index"]) for term, field in reversed(fields) if field.get("index")
    }
    if not positions or not all(0 <= i < _MAX_FIELDS for i in positions.values()):
        raise ValueError("its fields have no valid index")
    if len(sep) != 1 or len(quote) > 1 or sep in "\r\n\0" + quote:
        raise ValueError(f"cells can't be separated by {sep!r} and enclosed in {quote!r}")
    return _FileFormat(
        sep=sep,
        quote=quote,
        declares_quote="fieldsEnclosedBy" in entity.attrib,
        header_lines=header_lines,
        positions=positions,
        defaults={term: field.attrib["default"] for term, field in fields if field.get("default")},
    )


def _unescape(text: str) -> str:
    return codecs.decode(text.encode("ascii"), "unicode_escape")


def _read_entity(folder: Folder, meta_path: str, entity: ElementTree.Element) -> pd.DataFrame:
    """Read all files of the core or of an extension into one table, with a column for each term."""
    with refuse_if_damaged("meta.xml"):
        file_format = _file_format(entity)
    encoding = folder.options.encoding or entity.get("encoding")
    locations = [
        (element.text or "").strip() for element in entity.iterfind("{*}files/{*}location")
    ]
    parts: list[pd.DataFrame] = []
    for location in dict.fromkeys(locations):
        file = decoding.as_utf8(folder.open(location, relative_to=meta_path), encoding)
        parser = _parser(file, file_format)
        folder.options.check_cells(sum(map(len, parts)) + parser.scan.lines, len(parser.header))
        with refuse_if_damaged(location):
            rows = parser.read(decimal=".")
        columns = {term: rows[i] for term, i in reversed(file_format.positions.items())}
        parts.append(pd.DataFrame(columns))
    if not parts:
        raise TableError("meta.xml names no file for its records.")
    table = pd.concat(parts, ignore_index=True) if len(parts) > 1 else parts[0]
    with_defaults = {
        term: _records.fill_blanks(table[term], default) if term in table else default
        for term, default in file_format.defaults.items()
    }
    return table.copy().assign(**with_defaults)


def _parser(file: File, file_format: _FileFormat) -> Parser:
    sep, positions = file_format.sep, file_format.positions
    scan = scan_text.scan(file, sep)
    header = [""] * max(scan_text.max_cells_per_line(file, sep), max(positions.values()) + 1)
    for term, position in positions.items():
        if term != _ID:
            header[position] = term
        elif not header[position]:
            header[position] = "occurrenceID"  # Under this heading, its cells are read as labels.
    quote = file_format.quote or None
    if quote and sep == "\t":
        # The guide's default is to quote, but tab-separated files seldom say that they don't.
        is_quoted = file_format.declares_quote or file.first_bytes(1) == b'"'
        if not is_quoted or scan_text.has_unclosed_quotes(file):
            quote = None
    skip = file_format.header_lines
    return Parser(file=file, scan=scan, header=header, skip=skip, sep=sep, quote=quote)
