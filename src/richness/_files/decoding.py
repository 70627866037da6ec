"""Bring a text file into UTF-8, with plain line ends."""

from __future__ import annotations

import codecs
import io
import re
from collections.abc import Iterator
from dataclasses import replace

from richness._base.messages import say
from richness._base.problems import TableError, refusal, warn
from richness._files.unpacking import CHUNK, Saved, chunks

_MARKS = {
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_LATIN = ["cp1250", "cp1252", "cp1254", "cp1257"]
_CODE_PAGES = [f"cp{page}" for page in (*range(1250, 1259), 874, 932, 949, 950)] + ["gb18030"]


def as_utf8(saved: Saved, encoding: str | None) -> Saved:
    """The same file, if it is so already. Its lines may then end as on Windows."""
    foreign = _first_foreign(saved)
    encoding = encoding or _encoding_of(saved.start(2_000), foreign)
    try:
        "".encode(encoding)
    except (LookupError, ValueError):
        raise refusal("There is no encoding {}.\nSet {encoding}.", repr(encoding)) from None
    if (
        codecs.lookup(encoding).name not in ("utf-8", "utf-8-sig")
        or foreign
        or not _is_plain(saved)
    ):
        saved = replace(saved, file=saved.opener.copy(_recoded(saved, encoding)))
    start = saved.start(200).removeprefix(codecs.BOM_UTF8).lstrip()
    if start.startswith((b'{"', b"{\n", b"{\r", b"<?xml", b"<!DOCTYPE", b"<html", b"%PDF")):
        raise not_a_table()
    return saved


def not_a_table() -> TableError:
    return TableError("This is not a table in any format that is read. Save it as CSV.")


def _is_plain(saved: Saved) -> bool:
    start = saved.start(2**16)
    saved.file.seek(max(saved.size - 1, 0))
    ends_well = saved.file.read() not in (b"\x00", b"\x1a")
    return ends_well and not re.search(rb"\r[^\n]", start)


def _first_foreign(saved: Saved) -> bytes | None:
    """The first stretch that is not UTF-8."""
    decoder = codecs.getincrementaldecoder("utf-8")()
    chunk = b""
    try:
        for chunk in chunks(saved.rewound(), 2**18):
            if not chunk.isascii() or decoder.getstate()[0]:
                decoder.decode(chunk)
        decoder.decode(b"", final=True)
    except UnicodeDecodeError:
        return chunk
    return None


def _recoded(saved: Saved, encoding: str) -> Iterator[bytes]:
    decoder = io.IncrementalNewlineDecoder(codecs.getincrementaldecoder(encoding)(), True)
    file, chunk = saved.rewound(), b"start"
    try:
        while chunk:
            chunk = file.read(CHUNK)
            text = decoder.decode(chunk, final=not chunk)
            yield (text.rstrip("\x00\x1a") if len(chunk) < CHUNK else text).encode(errors="replace")
    except UnicodeError as error:
        raise refusal("The file is not {} text: {}.\nSet {encoding}.", encoding, error) from None


def _encoding_of(start: bytes, foreign: bytes | None) -> str:
    for mark, encoding in _MARKS.items():
        if start.startswith(mark):
            return encoding
    even, odd = (start[first::2].count(0) for first in (0, 1))
    if max(even, odd) > len(start) / 8 > 4 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    if foreign is None:
        return "utf-8"
    return "latin-1" if b"\x00" in foreign else _code_page(foreign)


def _code_page(saved: bytes) -> str:
    """No file says which it is in. Western European is taken unless another reads better."""
    from charset_normalizer import from_bytes

    lines = dict.fromkeys(line for line in saved.splitlines() if not line.isascii()) or {b"": None}
    sample = b"\n".join(lines)[:200_000]
    # Accents stand among plain letters. Other scripts make whole words.
    is_latin = 2 * len(re.findall(rb"[A-Za-z][\x80-\xff]|[\x80-\xff][a-z]", sample)) > len(
        re.findall(rb"[\x80-\xff]", sample)
    )
    matches = from_bytes(sample, cp_isolation=_LATIN if is_latin else _CODE_PAGES, threshold=0.6)
    best = matches.best()
    western = [match.chaos for match in matches if "cp1252" in match.could_be_from_charset]
    encoding = (
        "cp1252"
        if best is None
        or (western and western[0] <= best.chaos + (0.6 if is_latin and len(sample) < 200 else 0.1))
        else best.encoding
    )
    example = next(iter(lines)).decode(encoding, "replace")[:60]
    warn(
        say(
            "The file is not UTF-8, and was read as {}, as in {}. If that is garbled, "
            "set {encoding}.",
            encoding,
            repr(example),
        )
    )
    return encoding
