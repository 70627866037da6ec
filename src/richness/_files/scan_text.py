"""Scan a text file's bytes before it is parsed, to enforce the limits and note irregularities."""

from __future__ import annotations

import re
import unicodedata
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from richness._base.problems import TableError
from richness._counts.arrays import Array
from richness._files.unpacking import File, chunks

_HEAD_BYTES = 2**17
_MIN_HEAD_LINES = 25
_MAX_HEAD_LINES = 400
_SCANNED_BYTES = 2**17
"""The size of a chunk that fits in the processor's cache."""
_INVISIBLE = re.compile(
    "[\ufeff\u200b\u200e\u200f\u0085\u00a0\u1680\u2000-\u200a\u2028-\u202f\u205f\u3000]"
)
_NEWLINE, _RETURN, _SPACE, _QUOTE, _ZERO = b'\n\r "0'


@dataclass
class TextScan:
    """What a scan of the whole file found."""

    lines: int = 0
    has_quotes: bool = False
    comment_lines: int = 0
    """An upper bound on the lines that start with a hash."""
    has_padded_numbers: bool = False
    """Whether a cell may be a number with a zero or a plus before it."""
    is_trimmed: bool = True
    """Whether no cell needs trimming."""
    has_lone_returns: bool = False
    """Whether any carriage return is not followed by a newline."""


class Head(NamedTuple):
    """A file's first lines."""

    text: str
    is_whole_file: bool


def read_head(file: File, skip: int) -> Head:
    """Read `skip` lines, and enough lines after them to show how the table is written."""
    stream = file.rewind()
    lines: list[bytes] = []
    size = 0
    while len(lines) < skip + _MAX_HEAD_LINES:
        line = stream.readline(file.options.max_line + 2)
        if not line:
            break
        file.options.check_line(len(line.rstrip(b"\r\n")), len(lines) + 1)
        lines.append(line)
        size += len(line)
        has_enough_lines = len(lines) >= skip + _MIN_HEAD_LINES
        if size > (_HEAD_BYTES if has_enough_lines else 64 * _HEAD_BYTES):
            break
    return Head(decode(b"".join(lines)), is_whole_file=not stream.read(1))


def decode(data: bytes) -> str:
    """Decode UTF-8, without a byte-order mark and with a newline at the end of each line."""
    return data.decode().lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")


def scan(file: File, sep: str) -> TextScan:
    """Count the lines and note irregularities. Raises if the file is over a limit or not text."""
    options, found = file.options, TextScan()
    cells = 0
    overlap = b"\n"  # The end of the previous chunk, so that no pattern is missed between two.
    for new_bytes in chunks(file.rewind(), _SCANNED_BYTES):
        if b"\x00" in new_bytes:
            line = found.lines + new_bytes[: new_bytes.index(0)].count(b"\n") + 1
            raise TableError(
                f"Line {line:,} holds a NUL byte, so this is not a table in text. Save it as CSV."
            )
        chunk = overlap + new_bytes
        values = np.frombuffer(chunk, np.uint8)
        is_newline = values == _NEWLINE
        is_boundary = is_newline | (values == sep.encode()[-1])
        found.lines += int(np.count_nonzero(is_newline[len(overlap) :]))
        cells += int(np.count_nonzero(is_boundary[len(overlap) :]))
        options.check_cells(found.lines, cells // max(found.lines, 1))
        _note_irregularities(found, chunk, values, is_boundary)
        if sep != "\t" and b"\t" in chunk:
            found.is_trimmed = False
        overlap = chunk[-4:]
    if not overlap.endswith(b"\n"):
        found.lines += 1
    if file.size > min(options.max_line, options.max_cells):
        max_cells_per_line(file, sep)  # For its checks: a single line could be over a limit.
    return found


def _note_irregularities(found: TextScan, chunk: bytes, values: Array, is_boundary: Array) -> None:
    """Update `found`. `values` are the chunk's bytes. `is_boundary` marks those between cells."""
    if b'"' in chunk:
        found.has_quotes = True
        is_boundary |= values == _QUOTE
    if b"\r" in chunk:
        is_return = values == _RETURN
        found.has_lone_returns |= bool((is_return[:-1] & (values[1:] != _NEWLINE)).any())
        is_boundary |= is_return
    if b"#" in chunk:
        found.comment_lines += chunk.count(b"\n#")
    if not found.has_padded_numbers:
        is_digit = values - np.uint8(_ZERO) < 10  # Smaller bytes wrap round to large ones.
        is_padded = is_boundary[:-2] & (values[1:-1] == _ZERO) & is_digit[2:]
        found.has_padded_numbers = b"+" in chunk or bool(is_padded.any())
    if found.is_trimmed and b" " in chunk:
        is_space = values == _SPACE
        has_leading_space = (is_boundary[:-1] & is_space[1:]).any()
        has_trailing_space = (is_space[:-1] & is_boundary[1:]).any()
        found.is_trimmed = not (has_leading_space or has_trailing_space)
    if found.is_trimmed and not chunk.isascii():
        text = chunk.decode(errors="ignore").lstrip("\ufeff")
        found.is_trimmed = unicodedata.is_normalized("NFC", text) and not _INVISIBLE.search(text)


def max_cells_per_line(file: File, sep: str) -> int:
    """An upper bound on the cells of any line. Raises if a line is over a limit."""
    options, sep_byte = file.options, sep.encode()[-1]
    lines = max_separators = 0
    carried_length = carried_separators = 0  # Of the line in which the previous chunk ended.
    for chunk in chunks(file.rewind()):
        values = np.frombuffer(chunk, np.uint8)
        ends = np.flatnonzero(values == _NEWLINE)
        starts = np.concatenate([[0], ends + 1])
        lengths = np.append(ends, len(values)) - starts
        separators = np.add.reduceat(np.append(values == sep_byte, False), starts, dtype=np.int32)
        lengths[0] += carried_length
        separators[0] += carried_separators
        carried_length, carried_separators = int(lengths[-1]), int(separators[-1])
        options.check_line(int(lengths.max()) - 1, lines + int(lengths.argmax()) + 1)
        lines += len(ends)
        max_separators = max(max_separators, int(separators.max()))
        options.check_cells(lines + 1 if carried_length else lines, max_separators + 1)
    return max_separators + 1


def has_unclosed_quotes(file: File) -> bool:
    """Whether a cell of a tab-separated file opens a quotation that it does not close."""
    unclosed = re.compile(rb'[\t\n]"[^"\t\n]*\t|\t"\r?\n')
    return any(b'"' in chunk and unclosed.search(chunk) for chunk in chunks(file.rewind()))
