"""The one way to the bytes of a user's file, so that what was read can be watched, recorded and played back."""

import gzip
import io
import os
import stat
import zipfile
import zlib
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from lzma import LZMAError
from pathlib import Path
from typing import IO, cast

from keelwatch.drivers.errors import InputError

LARGEST_FILE_BYTES = 200_000_000
"""On disk, and again unpacked."""

MOST_MEMBERS = 10_000
"""Of a folder or a zip."""

GZIP, ZIP, _FOLDER = b"\x1f\x8b", b"PK\x03\x04", b"\0folder\0"
DAMAGE = OSError, EOFError, ValueError, RuntimeError, zlib.error, LZMAError, zipfile.BadZipFile

Contents = dict[Path, bytes | None]
"""None for a file that was looked for and not found."""

_NOTES: ContextVar[tuple[Contents, ...]] = ContextVar("notes", default=())


@contextmanager
def noting(known: Mapping[Path, bytes | None] | None = None) -> Iterator[Contents]:
    """Yields all that is read inside it. Each file is read once, and one in `known` not at all. It may be nested."""
    contents: Contents = dict(known or {})
    token = _NOTES.set((*_NOTES.get(), contents))
    try:
        yield contents
    finally:
        _NOTES.reset(token)


def unreadable(path: Path, error: BaseException) -> InputError:
    reason = getattr(error, "strerror", None) or error
    return InputError(f"{path}: cannot be read ({reason}). Check the path and the file")


def _too_large(path: Path, how: str = "") -> InputError:
    return InputError(f"{path}: is larger than {LARGEST_FILE_BYTES // 10**6} MB{how}. Give a smaller file")


def _from_disk(path: Path) -> bytes | None:
    try:
        facts = path.stat()
        if stat.S_ISDIR(facts.st_mode):
            names = sorted(each.name for each in path.iterdir() if each.is_file() and not each.name.startswith("."))
            return _FOLDER + b"\0".join(map(os.fsencode, names))
        if facts.st_size > LARGEST_FILE_BYTES:
            raise _too_large(path)
        with path.open("rb") as file:
            return file.read(facts.st_size or LARGEST_FILE_BYTES + 1)  # a pipe or a device states no size
    except FileNotFoundError:
        return None
    except DAMAGE as error:
        raise unreadable(path, error) from None


def note(path: Path, data: bytes) -> None:
    """As if it had been read."""
    for contents in _NOTES.get():
        contents[path] = data


def stored(path: Path, fetch: Callable[[Path], bytes | None] = _from_disk) -> bytes | None:
    notes, data = _NOTES.get(), None
    try:
        known = next((contents for contents in notes if path in contents), None)
        data = fetch(path) if known is None else known[path]
    finally:  # one that cannot be read is noted too, so that it is watched
        for contents in notes:
            contents[path] = data
    return data


def exists(path: Path) -> bool:
    return stored(path) is not None


def files_in(path: Path) -> list[Path]:
    """The files of a folder, or else the one file."""
    if not (data := stored(path) or b"").startswith(_FOLDER):
        return [path]
    names = data.removeprefix(_FOLDER).split(b"\0")
    if not names[0] or len(names) > MOST_MEMBERS:
        raise InputError(f"{path}: is a folder with no files, or over {MOST_MEMBERS:,}. Give a file or another folder")
    return [path / os.fsdecode(name) for name in names]


def members(archive: zipfile.ZipFile) -> list[str]:
    """Without folders, and without the hidden files that a Mac adds."""
    if len(names := archive.namelist()) > MOST_MEMBERS:
        raise ValueError(f"it has over {MOST_MEMBERS:,} files in it")
    return sorted(name for name in names if name.rpartition("/")[2][:1] not in ("", "."))


def _unpacking(path: Path, file: IO[bytes]) -> IO[bytes]:
    """An RTZP holds its route beside attachments."""
    start = file.read(4)
    file.seek(0)
    if start.startswith(GZIP):
        return cast(IO[bytes], gzip.GzipFile(fileobj=file))
    if start != ZIP:
        return file
    archive = zipfile.ZipFile(file)
    names = [name for name in members(archive) if name.lower().endswith(".rtz")] or members(archive)
    if "[Content_Types].xml" in names or "content.xml" in names:
        raise InputError(f"{path}: is a spreadsheet. Save it as CSV")
    if len(names) != 1:
        raise InputError(f"{path}: is a zip of {len(names)} files. Unpack it, and give one of them")
    return archive.open(names[0])


def read_bytes(path: Path) -> bytes:
    """The content, unpacked if it is gzip or a zip of one file."""
    if (data := stored(path)) is None:
        raise InputError(f"{path}: cannot be read (No such file or directory). Check the path and the file")
    if data.startswith(_FOLDER):
        raise InputError(f"{path}: is a folder. Give a file")
    try:
        data = _unpacking(path, io.BytesIO(data)).read(LARGEST_FILE_BYTES + 1)
    except DAMAGE as error:
        raise unreadable(path, error) from None
    if len(data) > LARGEST_FILE_BYTES:
        raise _too_large(path, " unpacked")
    return data


def first_bytes(path: Path, count: int) -> bytes:
    """To tell the kind of a file of any size. Empty if that fails; reading it in full then says why."""
    with suppress(InputError, *DAMAGE), path.open("rb") as file:
        return _unpacking(path, file).read(count)
    return b""
