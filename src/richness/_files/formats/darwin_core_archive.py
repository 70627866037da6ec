"""Darwin Core archives, by the standard's text guide: `meta.xml` describes each file."""

from __future__ import annotations

import codecs
from xml.etree import ElementTree

import pandas as pd

from richness._base.problems import TableError, warn
from richness._files import decoding, delimited, pandas_parser, scan_text
from richness._files.formats import _records, darwin_core
from richness._files.unpacking import Folder, damaged

_MOST_BYTES = 10_000_000
_MOST_FIELDS = 10_000
_ID = "id"


def of_folder(folder: Folder) -> pd.DataFrame | None:
    name = folder.find("meta.xml")
    text = folder.open(name).start(_MOST_BYTES) if name else b""
    if name is None or not text.strip():
        return _undescribed(folder)
    with damaged("meta.xml"):
        if b"<!ENTITY" in text:
            raise ValueError("it defines entities")
        archive = ElementTree.fromstring(text.lstrip())
    core = archive.find("{*}core")
    if core is None:
        raise TableError("meta.xml describes no core file.")
    kind = _row_type(core).replace("darwincore", "occurrence")
    extension = next(
        (e for e in archive.findall("{*}extension") if _row_type(e) == "occurrence"), None
    )
    if kind == "event" and extension is None:
        raise TableError("The archive has events, but no occurrences.")
    rows = _rows(folder, name, core)
    if kind == "occurrence" or extension is None:
        if kind == "taxon":
            warn("The archive is a checklist, not a survey: each of its taxa was counted once.")
        return darwin_core.stated(
            darwin_core.counted(rows), f"a Darwin Core archive of {kind} records"
        )
    occurrences = _rows(folder, name, extension)
    if _ID not in rows or _ID not in occurrences:
        raise TableError("meta.xml must link the occurrences to the core, with id and coreid.")
    if kind == "event":
        return _of_events(rows, occurrences, _ID)
    joined = _records.with_empty_samples(occurrences, rows, _ID, "(none)")
    if "(none)" in joined:
        joined = joined[joined.pop("(none)").isna()]
    return darwin_core.stated(darwin_core.counted(joined), "a Darwin Core archive of occurrences")


def _of_events(events: pd.DataFrame, occurrences: pd.DataFrame, key: str) -> pd.DataFrame:
    """An event that only groups others is no sample."""
    if "eventID" not in events or events["eventID"].hasnans:
        events = events.assign(eventID=events[key])
    if key != "eventID":
        occurrences = occurrences.drop(columns="eventID", errors="ignore")
    parents = _records.words(events, "parentEventID")
    own = _records.words(events, "eventID")
    is_parent = own.isin(parents[(parents != "") & (parents != own)])
    is_held = _records.words(events, key).isin(_records.words(occurrences, key))
    table = _records.with_empty_samples(
        darwin_core.counted(occurrences), events[~is_parent | is_held], key, darwin_core.COUNT
    )
    if "eventID" in table and table["eventID"].hasnans:  # Of an event that the core lacks.
        table["eventID"] = (
            table["eventID"].astype(object).where(table["eventID"].notna(), table[key])
        )
    how = "a Darwin Core archive of events, each a sample even if it held nothing"
    return darwin_core.stated(table, how)


def _undescribed(folder: Folder) -> pd.DataFrame | None:
    """Without `meta.xml`, the files go by their usual names and have headers."""
    occurrence, event = (
        folder.find(f"{stem}.txt") or folder.find(f"{stem}.csv") for stem in ("occurrence", "event")
    )
    if occurrence is None or len(folder.names) == 1:
        return None
    occurrences = delimited.plain(folder.open(occurrence))
    events = delimited.plain(folder.open(event)) if event else pd.DataFrame()
    if _records.has(events, "eventID") and _records.has(occurrences, "eventID"):
        return _of_events(events, occurrences, "eventID")
    return darwin_core.of_table(occurrences, folder.opener.options)


def _last_word(uri: str) -> str:
    """Early drafts of the standard wrote ScientificName."""
    word = uri.replace("#", "/").replace(":", "/").rpartition("/")[2]
    return word[:1].lower() + word[1:]


def _row_type(entity: ElementTree.Element) -> str:
    return _last_word(entity.get("rowType", "Occurrence")).lower()


def _rows(folder: Folder, beside: str, entity: ElementTree.Element) -> pd.DataFrame:
    with damaged("meta.xml"):
        sep, quote = (
            codecs.decode(entity.get(name, default).encode("ascii"), "unicode_escape")
            for name, default in (("fieldsTerminatedBy", ","), ("fieldsEnclosedBy", '"'))
        )
        skip = int(entity.get("ignoreHeaderLines") or 0)
        fields = [(_last_word(f.attrib["term"]), f) for f in entity.findall("{*}field")]
        fields += [(_ID, f) for f in [*entity.findall("{*}id"), *entity.findall("{*}coreid")]]
        positions = {term: int(f.attrib["index"]) for term, f in reversed(fields) if f.get("index")}
        if not positions or not all(0 <= i < _MOST_FIELDS for i in positions.values()):
            raise ValueError("its fields have no fitting index")
        if len(sep) != 1 or len(quote) > 1 or sep in "\r\n\0" + quote:
            raise ValueError(f"cells can't be cut at {sep!r} and enclosed in {quote!r}")
    parts: list[pd.DataFrame] = []
    for location in dict.fromkeys(
        (e.text or "").strip() for e in entity.iterfind("{*}files/{*}location")
    ):
        encoding = folder.opener.options.encoding or entity.get("encoding")
        saved = decoding.as_utf8(folder.open(location, beside), encoding)
        scan = scan_text.scan(saved, sep)
        header = [""] * max(scan_text.widest(saved, sep), max(positions.values()) + 1)
        for term, position in positions.items():
            header[position] = term if term != _ID else header[position] or "occurrenceID"
        folder.opener.options.check_cells(sum(map(len, parts)) + scan.lines, len(header))
        # The guide's default is to quote, but files cut by tabs seldom say that they don't.
        is_quoted = "fieldsEnclosedBy" in entity.attrib or sep != "\t" or saved.start(1) == b'"'
        is_quoted &= bool(quote) and not (sep == "\t" and scan_text.has_bare_quotes(saved))
        body = pandas_parser.Body(saved, scan, header, skip, sep, quote if is_quoted else None)
        with damaged(location):
            table = pandas_parser.read(body, ".")
        parts.append(pd.DataFrame({term: table[i] for term, i in reversed(positions.items())}))
    if not parts:
        raise TableError("meta.xml names no file for its records.")
    table = pd.concat(parts, ignore_index=True) if len(parts) > 1 else parts[0]
    defaults = {term: field.get("default") for term, field in fields if field.get("default")}
    filled = {
        term: table[term].astype(object).where(table[term].notna(), default)
        if term in table
        else default
        for term, default in defaults.items()
    }
    return table.copy().assign(**filled)
