"""Detect a text file's encoding, and convert the file to UTF-8."""

from __future__ import annotations

import codecs
import io
import re
from collections.abc import Iterator
from dataclasses import replace

from richness._base.messages import say
from richness._base.problems import TableError, refusal, warn
from richness._files.unpacking import CHUNK_BYTES, File, chunks

_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_LATIN_CODE_PAGES = ["cp1250", "cp1252", "cp1254", "cp1257"]
_CODE_PAGES = [f"cp{page}" for page in (*range(1250, 1259), 874, 932, 949, 950)] + ["gb18030"]
_STARTS_OF_OTHER_FORMATS = (b'{"', b"{\n", b"{\r", b"<?xml", b"<!DOCTYPE", b"<html", b"%PDF")


def as_utf8(file: File, encoding: str | None) -> File:
    """A copy in UTF-8, or the file itself if none is needed. Its lines end in LF or CRLF."""
    non_utf8 = _first_non_utf8_chunk(file)
    encoding = encoding or _detect_encoding(file.first_bytes(2_000), non_utf8)
    try:
        "".encode(encoding)
    except (LookupError, ValueError):
        raise refusal("There is no encoding {}.\nSet {encoding}.", repr(encoding)) from None
    is_utf8 = codecs.lookup(encoding).name in ("utf-8", "utf-8-sig") and not non_utf8
    if not is_utf8 or _has_legacy_endings(file):
        file = replace(file, stream=file.opener.copy(_recode(file, encoding)))
    start = file.first_bytes(200).removeprefix(codecs.BOM_UTF8).lstrip()
    if start.startswith(_STARTS_OF_OTHER_FORMATS):
        raise not_a_table_error()
    return file


def not_a_table_error() -> TableError:
    return TableError("This is not a table in any format that is read. Save it as CSV.")


def _has_legacy_endings(file: File) -> bool:
    """Whether lines end in a carriage return alone, or the file ends in NUL or DOS's Ctrl-Z."""
    if re.search(rb"\r[^\n]", file.first_bytes(2**16)):
        return True
    file.stream.seek(max(file.size - 1, 0))
    return file.stream.read() in (b"\x00", b"\x1a")


def _first_non_utf8_chunk(file: File) -> bytes | None:
    """None if the whole file is valid UTF-8."""
    decoder = codecs.getincrementaldecoder("utf-8")()
    chunk = b""
    try:
        for chunk in chunks(file.rewind(), 2**18):
            pending_bytes, _ = decoder.getstate()
            if pending_bytes or not chunk.isascii():
                decoder.decode(chunk)
        decoder.decode(b"", final=True)
    except UnicodeDecodeError:
        return chunk
    return None


def _recode(file: File, encoding: str) -> Iterator[bytes]:
    """The file's chunks in UTF-8, with a newline at the end of each line."""
    decoder = io.IncrementalNewlineDecoder(codecs.getincrementaldecoder(encoding)(), translate=True)
    stream = file.rewind()
    try:
        while True:
            chunk = stream.read(CHUNK_BYTES)
            text = decoder.decode(chunk, final=not chunk)
            if len(chunk) < CHUNK_BYTES:
                text = text.rstrip("\x00\x1a")
            yield text.encode(errors="replace")
            if not chunk:
                return
    except UnicodeError as error:
        raise refusal("The file is not {} text: {}.\nSet {encoding}.", encoding, error) from None


def _detect_encoding(start: bytes, non_utf8: bytes | None) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if start.startswith(mark):
            return encoding
    # In UTF-16, every other byte of Latin text is zero.
    even_zeros, odd_zeros = start[0::2].count(0), start[1::2].count(0)
    if max(even_zeros, odd_zeros) > len(start) / 8 > 4 * min(even_zeros, odd_zeros):
        return "utf-16-be" if even_zeros > odd_zeros else "utf-16-le"
    if non_utf8 is None:
        return "utf-8"
    if b"\x00" in non_utf8:  # A binary file. Any bytes are Latin-1, and the scan then refuses it.
        return "latin-1"
    lines = list(dict.fromkeys(line for line in non_utf8.splitlines() if not line.isascii()))
    encoding = _guess_code_page(b"\n".join(lines)[:200_000])
    example = lines[0].decode(encoding, "replace")[:60] if lines else ""
    warn(
        say(
            "The file is not UTF-8, and was read as {}, as in {}. If that is garbled, "
            "set {encoding}.",
            encoding,
            repr(example),
        )
    )
    return encoding


def _guess_code_page(sample: bytes) -> str:
    """Western European, unless another code page gives clearly more plausible text."""
    from charset_normalizer import from_bytes

    # Accented letters stand next to ASCII letters. Other scripts make up whole words.
    next_to_ascii = len(re.findall(rb"[A-Za-z][\x80-\xff]|[\x80-\xff][a-z]", sample))
    is_latin = 2 * next_to_ascii > len(re.findall(rb"[\x80-\xff]", sample))
    candidates = _LATIN_CODE_PAGES if is_latin else _CODE_PAGES
    matches = from_bytes(sample, cp_isolation=candidates, threshold=0.6)
    best = matches.best()
    if best is None:
        return "cp1252"
    western = [match for match in matches if "cp1252" in match.could_be_from_charset]
    tolerance = 0.6 if is_latin and len(sample) < 200 else 0.1
    if western and western[0].chaos <= best.chaos + tolerance:
        return "cp1252"
    return best.encoding
