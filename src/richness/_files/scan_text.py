"""Look over a text file, and hold it to the limits before any cell is made."""

from __future__ import annotations

import re
import unicodedata
from dataclasses import dataclass
from itertools import islice

import numpy as np

from richness._base.problems import TableError
from richness._counts.arrays import Array
from richness._files.unpacking import Saved, chunks

HEAD_BYTES = 2**17
_IN_CACHE = 2**17
_HEAD_LINES = 25, 400
_INVISIBLE = re.compile(
    "[\ufeff\u200b\u200e\u200f\u0085\u00a0\u1680\u2000-\u200a\u2028-\u202f\u205f\u3000]"
)


@dataclass
class Scan:
    lines: int = 0
    has_quotes: bool = False
    comments: int = 0
    """At least the lines that start with a hash."""
    has_padding: bool = False
    """Whether a cell may be a number with a zero or a plus before it."""
    is_tidy: bool = True
    """Whether no cell needs trimming."""
    has_lone_returns: bool = False


def head(saved: Saved, skip: int) -> tuple[str, bool]:
    """The first lines, and whether they are all."""
    options, file = saved.opener.options, saved.rewound()
    lines: list[bytes] = []
    size = 0
    for line in islice(
        iter(lambda: file.readline(options.max_line + 2), b""), skip + _HEAD_LINES[1]
    ):
        options.check_line(len(line.rstrip(b"\r\n")), len(lines) + 1)
        lines.append(line)
        size += len(line)
        is_enough = len(lines) >= skip + _HEAD_LINES[0] or size > 64 * HEAD_BYTES
        if size > HEAD_BYTES and is_enough:
            break
    return text_of(b"".join(lines)), not file.read(1)


def text_of(saved: bytes) -> str:
    return saved.decode().lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")


def scan(saved: Saved, sep: str) -> Scan:
    options, found, last = saved.opener.options, Scan(), b"\n"
    cells = 0
    for chunk in chunks(saved.rewound(), _IN_CACHE):
        if b"\x00" in chunk:
            line = found.lines + chunk[: chunk.index(0)].count(b"\n") + 1
            raise TableError(
                f"Line {line:,} holds a NUL byte, so this is not a table in text. Save it as CSV."
            )
        codes = np.frombuffer(chunk := last + chunk, np.uint8)
        ends = codes == 10
        found.lines += int(np.count_nonzero(ends[len(last) :]))
        edges = ends | (codes == sep.encode()[-1])
        cells += int(np.count_nonzero(edges[len(last) :]))
        options.check_cells(found.lines, cells // max(found.lines, 1))
        _note_oddities(found, chunk, codes, edges)
        if sep != "\t" and b"\t" in chunk:
            found.is_tidy = False
        last = chunk[-4:]
    found.lines += not last.endswith(b"\n")
    if saved.size > min(options.max_line, options.max_cells):
        widest(saved, sep)
    return found


def widest(saved: Saved, sep: str) -> int:
    """The most cells that a line can have. Holds every line to the limits."""
    options, mark = saved.opener.options, sep.encode()[-1]
    lines = most = length = cuts = 0  # The last two are of the line that a chunk ended in.
    for chunk in chunks(saved.rewound()):
        codes = np.frombuffer(chunk, np.uint8)
        ends = np.flatnonzero(codes == 10)
        starts = np.concatenate([[0], ends + 1])
        lengths = np.append(ends, len(codes)) - starts
        widths = np.add.reduceat(np.append(codes == mark, False), starts, dtype=np.int32)
        lengths[0] += length
        widths[0] += cuts
        length, cuts = int(lengths[-1]), int(widths[-1])
        options.check_line(int(lengths.max()) - 1, lines + int(lengths.argmax()) + 1)
        lines, most = lines + len(ends), max(most, int(widths.max()))
        options.check_cells(lines + (length > 0), most + 1)
    return most + 1


def _note_oddities(found: Scan, chunk: bytes, codes: Array, edges: Array) -> None:
    """`edges` marks the bytes that part the cells."""
    if b'"' in chunk:
        found.has_quotes = True
        edges |= codes == 34
    if b"\r" in chunk:
        returns = codes == 13
        found.has_lone_returns |= bool((returns[:-1] & (codes[1:] != 10)).any())
        edges |= returns
    if b"#" in chunk:
        found.comments += chunk.count(b"\n#")
    if not found.has_padding:
        padded = edges[:-2] & (codes[1:-1] == 48) & (codes[2:] - np.uint8(48) < 10)
        found.has_padding = b"+" in chunk or bool(padded.any())
    if found.is_tidy and b" " in chunk:
        spaces = codes == 32
        found.is_tidy = not ((spaces[1:] & edges[:-1]).any() or (spaces[:-1] & edges[1:]).any())
    if found.is_tidy and not chunk.isascii():
        text = chunk.decode(errors="ignore").lstrip("\ufeff")
        found.is_tidy = unicodedata.is_normalized("NFC", text) and not _INVISIBLE.search(text)


def has_bare_quotes(saved: Saved) -> bool:
    """Whether, between tabs, a cell opens a quotation that it does not close."""
    opened = re.compile(rb'[\t\n]"[^"\t\n]*\t|\t"\r?\n')
    return any(b'"' in chunk and opened.search(chunk) for chunk in chunks(saved.rewound()))
