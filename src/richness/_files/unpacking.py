"""Open and unpack what was given: one file, or a folder of them."""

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

CHUNK = 2**22
_PACKED: dict[tuple[bytes, ...], Any] = {
    (b"\x1f\x8b",): gzip,
    tuple(b"BZh%d1AY" % level for level in range(1, 10)): bz2,
    (b"\xfd7zXZ",): lzma,
}
_MOST_LAYERS = 4
_DESCRIPTORS = ("meta.xml", "datapackage.json")


@contextmanager
def damaged(what: str) -> Iterator[None]:
    """Around another library's parser, which may raise anything at all, a Rust panic included."""
    try:
        yield
    except (TableError, KeyboardInterrupt, SystemExit, ImportError):
        raise
    except BaseException as error:
        raise TableError(f"{what} is damaged or cut short: {str(error)[:200]}") from None


def chunks(file: IO[Any], size: int = CHUNK) -> Iterator[Any]:
    while chunk := file.read(size):
        yield chunk


@dataclass(frozen=True)
class Opener:
    """Closes all that it opened when the table is read."""

    options: Options
    stack: ExitStack
    layers: int = 0

    def open(self, source: Source) -> Saved | Folder:
        if isinstance(source, str | os.PathLike):
            path = Path(source).expanduser()
            if path.is_dir() or path.name in _DESCRIPTORS:
                return Folder(self, path if path.is_dir() else path.resolve(strict=True).parent)
            if path.is_file():
                return self.of_file(path)
            source = self.stack.enter_context(path.open("rb"))  # A pipe.
        if not hasattr(source, "read"):
            raise TypeError(f"Give a path or an open file, not a {type(source).__name__}.")
        if isinstance(source.read(0), str):
            texts = (text.encode(errors="replace") for text in chunks(source))
            return Saved(
                replace(self, options=replace(self.options, encoding=None)), self.copy(texts)
            )
        return self.unpacked(self.copy(chunks(source)))

    def of_file(self, path: Path) -> Saved | Folder:
        self.options.check_bytes(path.stat().st_size)
        return self.unpacked(self.stack.enter_context(path.open("rb")))

    def copy(self, parts: Iterable[bytes]) -> IO[bytes]:
        """Much of it goes to disk, so that a refusal takes little memory."""
        file = self.stack.enter_context(SpooledTemporaryFile(16 * CHUNK))  # noqa: SIM115
        for part in parts:
            self.options.check_bytes(file.tell() + len(part))
            file.write(part)
        file.seek(0)
        return file

    def unpacked(self, file: IO[bytes]) -> Saved | Folder:
        saved = Saved(self, file)
        start, inner = saved.start(8), replace(self, layers=self.layers + 1)
        if self.layers > _MOST_LAYERS:
            raise TableError("The file is packed over and over. Unpack it.")
        for magic, module in _PACKED.items():
            if start.startswith(magic):
                with damaged("The packed file"), module.open(file) as packed:
                    file = self.copy(chunks(packed))
                return inner.unpacked(file)
        if not start.startswith(b"PK\x03\x04"):
            return saved
        with damaged("The packed file"):
            archive = self.stack.enter_context(zipfile.ZipFile(file))
        if {"[Content_Types].xml", "mimetype"} & set(archive.namelist()):
            self.options.check_bytes(sum(member.file_size for member in archive.infolist()))
            return saved
        return Folder(inner, archive)


@dataclass(frozen=True)
class Saved:
    """One file, unpacked."""

    opener: Opener
    file: IO[bytes]

    @property
    def path(self) -> str | None:
        """If it lies on disk as it is. pandas reads such a file in several threads."""
        return self.file.name if isinstance(self.file, io.BufferedReader) else None

    def rewound(self) -> IO[bytes]:
        self.file.seek(0)
        return self.file

    def start(self, size: int) -> bytes:
        start = self.rewound().read(size)
        self.file.seek(0)
        return start

    @property
    def size(self) -> int:
        return self.file.seek(0, io.SEEK_END)


@dataclass(frozen=True)
class Folder:
    """A directory or a zip archive."""

    opener: Opener
    root: Path | zipfile.ZipFile

    @property
    def names(self) -> list[str]:
        if isinstance(self.root, Path):
            return sorted(path.name for path in self.root.iterdir() if path.is_file())
        return [n for n in self.root.namelist() if not n.endswith("/") and "__MACOSX" not in n]

    def find(self, name: str) -> str | None:
        """The outermost file of this name."""
        found = (each for each in self.names if posixpath.basename(each) == name)
        return min(found, key=len, default=None)

    def open(self, name: str, beside: str = "") -> Saved:
        """Only what lies within the folder, whatever a descriptor `beside` it says."""
        path = posixpath.normpath(posixpath.join(posixpath.dirname(beside), name))
        opened: Saved | Folder | None = None
        if isinstance(self.root, Path):
            with damaged("A file's name"):
                whole = (self.root / path).resolve()
                is_within = whole.is_relative_to(self.root.resolve()) and whole.is_file()
            opened = self.opener.of_file(whole) if is_within else None
        elif path in self.root.namelist():
            self.opener.options.check_bytes(self.root.getinfo(path).file_size)
            with damaged("The packed file"), self.root.open(path) as member:
                file = self.opener.copy(chunks(member))
            opened = self.opener.unpacked(file)
        if opened is None:
            raise TableError(f"The archive names the file {show(name)}, but does not hold it.")
        return opened.only_file() if isinstance(opened, Folder) else opened

    def only_file(self) -> Saved:
        if len(self.names) != 1:
            held = listing(self.names) or "no file"
            raise TableError(f"The folder or archive holds {held}. Unpack it, and name one file.")
        return self.open(self.names[0])
