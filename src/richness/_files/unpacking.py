"""Open a path or a stream, and unpack it into one `File` or a `Folder` of files."""

from __future__ import annotations

import bz2
import gzip
import io
import lzma
import os
import posixpath
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from tempfile import SpooledTemporaryFile
from typing import IO, Any, TypeAlias

from richness._base.problems import TableError, listing, show
from richness._files.options import Options

Source: TypeAlias = "str | os.PathLike[str] | IO[str] | IO[bytes]"

CHUNK_BYTES = 2**22
ZIP_SIGNATURE = b"PK\x03\x04"
_DECOMPRESSORS: dict[tuple[bytes, ...], Any] = {
    (b"\x1f\x8b",): gzip,
    tuple(b"BZh%d1AY" % level for level in range(1, 10)): bz2,
    (b"\xfd7zXZ",): lzma,
}
"""The bytes that a compressed file can start with, and the module that opens it."""
_MAX_NESTING = 4
_DESCRIPTORS = ("meta.xml", "datapackage.json")
"""Files that describe the others in their folder. The path of one stands for the folder."""
_WORKBOOK_MEMBERS = {"[Content_Types].xml", "mimetype"}
"""A zip archive that holds one of these is a workbook, and is not unpacked."""


@contextmanager
def refuse_if_damaged(what: str) -> Iterator[None]:
    """Turn whatever another library's parser raises, even a Rust panic, into a `TableError`."""
    try:
        yield
    except (TableError, KeyboardInterrupt, SystemExit, ImportError):
        raise
    except BaseException as error:
        raise TableError(f"{what} is damaged or cut short: {str(error)[:200]}") from None


def chunks(stream: IO[Any], size: int = CHUNK_BYTES) -> Iterator[Any]:
    while chunk := stream.read(size):
        yield chunk


@dataclass(frozen=True)
class Opener:
    """Opens and unpacks files within the limits. `stack` closes them once the table is read."""

    options: Options
    stack: ExitStack
    nesting: int = 0
    """How many archives or compressions lie around the files that it opens."""

    def open(self, source: Source) -> File | Folder:
        if isinstance(source, str | os.PathLike):
            path = Path(source).expanduser()
            if path.is_dir():
                return Folder(self, path)
            if path.name in _DESCRIPTORS:
                return Folder(self, path.resolve(strict=True).parent)
            if path.is_file():
                return self.open_file(path)
            source = self.stack.enter_context(path.open("rb"))  # A pipe.
        if not hasattr(source, "read"):
            raise TypeError(f"Give a path or an open file, not a {type(source).__name__}.")
        if isinstance(source.read(0), str):  # It is decoded already, so `encoding` has no use.
            opener = replace(self, options=replace(self.options, encoding=None))
            return File(opener, self.copy(text.encode(errors="replace") for text in chunks(source)))
        return self.unpack(self.copy(chunks(source)))

    def open_file(self, path: Path) -> File | Folder:
        self.options.check_bytes(path.stat().st_size)
        return self.unpack(self.stack.enter_context(path.open("rb")))

    def copy(self, parts: Iterable[bytes]) -> IO[bytes]:
        """Write to a temporary file. A large one goes to disk, so a refusal takes little memory."""
        stream = self.stack.enter_context(SpooledTemporaryFile(16 * CHUNK_BYTES))  # noqa: SIM115
        for part in parts:
            self.options.check_bytes(stream.tell() + len(part))
            stream.write(part)
        stream.seek(0)
        return stream

    def unpack(self, stream: IO[bytes]) -> File | Folder:
        """Decompress a stream, or open it as a zip archive. Any other stays as it is."""
        if self.nesting > _MAX_NESTING:
            raise TableError("The file is packed over and over. Unpack it.")
        file = File(self, stream)
        start = file.first_bytes(8)
        inner = replace(self, nesting=self.nesting + 1)
        for signatures, module in _DECOMPRESSORS.items():
            if start.startswith(signatures):
                with refuse_if_damaged("The packed file"), module.open(stream) as packed:
                    decompressed = self.copy(chunks(packed))
                return inner.unpack(decompressed)
        if not start.startswith(ZIP_SIGNATURE):
            return file
        with refuse_if_damaged("The packed file"):
            archive = self.stack.enter_context(zipfile.ZipFile(stream))
        if _WORKBOOK_MEMBERS & set(archive.namelist()):
            self.options.check_bytes(sum(member.file_size for member in archive.infolist()))
            return file
        return Folder(inner, archive)


@dataclass(frozen=True)
class File:
    """One open file, unpacked."""

    opener: Opener
    stream: IO[bytes]

    @property
    def options(self) -> Options:
        return self.opener.options

    @property
    def path(self) -> str | None:
        """Its path, or None if it is a temporary copy. pandas reads a path in several threads."""
        return self.stream.name if isinstance(self.stream, io.BufferedReader) else None

    @property
    def size(self) -> int:
        return self.stream.seek(0, io.SEEK_END)

    def rewind(self) -> IO[bytes]:
        """Go back to the start, and return the stream."""
        self.stream.seek(0)
        return self.stream

    def first_bytes(self, size: int) -> bytes:
        start = self.rewind().read(size)
        self.rewind()
        return start


@dataclass(frozen=True)
class Folder:
    """A directory or a zip archive."""

    opener: Opener
    root: Path | zipfile.ZipFile

    @property
    def options(self) -> Options:
        return self.opener.options

    @property
    def names(self) -> list[str]:
        if isinstance(self.root, Path):
            return sorted(path.name for path in self.root.iterdir() if path.is_file())
        members = self.root.namelist()
        return [name for name in members if not name.endswith("/") and "__MACOSX" not in name]

    def find(self, name: str) -> str | None:
        """The path of the outermost file of this name, or None if there is none."""
        found = (path for path in self.names if posixpath.basename(path) == name)
        return min(found, key=len, default=None)

    def open(self, name: str, relative_to: str = "") -> File:
        """Open a file, whose name may be relative to another. It must lie within the folder."""
        path = posixpath.normpath(posixpath.join(posixpath.dirname(relative_to), name))
        opened: File | Folder | None = None
        if isinstance(self.root, Path):
            with refuse_if_damaged("A file's name"):
                full_path = (self.root / path).resolve()
                is_within = full_path.is_relative_to(self.root.resolve()) and full_path.is_file()
            if is_within:
                opened = self.opener.open_file(full_path)
        elif path in self.root.namelist():
            self.options.check_bytes(self.root.getinfo(path).file_size)
            with refuse_if_damaged("The packed file"), self.root.open(path) as member:
                stream = self.opener.copy(chunks(member))
            opened = self.opener.unpack(stream)
        if opened is None:
            raise TableError(f"The archive names the file {show(name)}, but does not hold it.")
        return opened.open_only_file() if isinstance(opened, Folder) else opened

    def open_only_file(self) -> File:
        """Open the folder's one file. Raises if it holds more or fewer."""
        if len(self.names) != 1:
            held = listing(self.names) or "no file"
            raise TableError(f"The folder or archive holds {held}. Unpack it, and name one file.")
        return self.open(self.names[0])
