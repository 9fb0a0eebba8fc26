"""A recording on disk: numbered parts of gzipped JSON lines, and the files that they name by content.

docs/service.md describes the format.
"""

import gzip
import hashlib
import json
import os
import re
import zlib
from collections.abc import Iterator
from pathlib import Path

from keelwatch.drivers.errors import InputError
from keelwatch.drivers.files.access import DAMAGE, Contents, unreadable
from keelwatch.drivers.json_text import Message, to_json

FORMAT_VERSION = 1
_PART = re.compile(r"(\d{6,})-\w+\.jsonl\.gz")


def parts_in(path: Path) -> list[Path]:
    """The parts of a folder, oldest first, or else the one part."""
    found = [each for each in (path.iterdir() if path.is_dir() else [path]) if _PART.fullmatch(each.name)]
    return sorted(found, key=lambda part: int(part.name.partition("-")[0]))


def write_durably(path: Path, data: bytes) -> None:
    """After a loss of power it is the old content or the new."""
    with (partial := path.with_name(f"{path.name}.part")).open("wb") as file:
        file.write(data)
        file.flush()
        os.fsync(file.fileno())
    partial.replace(path)
    _sync_folder(path.parent)


def _sync_folder(folder: Path) -> None:
    if os.name == "posix":
        handle = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(handle)
        finally:
            os.close(handle)


def _uses(part: Path) -> Path:
    return part.with_name(part.name.replace(".jsonl.gz", ".files"))


class PartWriter:
    """Raises OSError."""

    def __init__(self, folder: Path, time: str) -> None:
        (folder / "files").mkdir(parents=True, exist_ok=True)
        number = max((int(part.name.partition("-")[0]) for part in parts_in(folder)), default=0) + 1
        self.path = folder / f"{number:06d}-{re.sub('[-:]', '', time)}.jsonl.gz"
        self._file, self._packer = self.path.open("xb", buffering=0), zlib.compressobj(wbits=31)
        self._packed, self._used = b"", set[str]()
        self.size = 0
        """With the files that it has added."""
        _sync_folder(folder)

    def _kept(self, data: bytes) -> str:
        digest = hashlib.sha256(data).hexdigest()
        if digest not in self._used:
            self._used.add(digest)
            write_durably(_uses(self.path), "\n".join(sorted(self._used)).encode())
            if not (path := self.path.parent / "files" / f"{digest}.gz").exists():
                write_durably(path, gzip.compress(data, 3))
                self.size += path.stat().st_size
        return digest

    def write(self, record: Message) -> None:
        """Its `files` are stored apart."""
        if "files" in record:
            record = record | {
                "files": {
                    str(path): data if data is None else self._kept(data) for path, data in record["files"].items()
                }
            }
        self._packed += self._packer.compress(f"{to_json(record)}\n".encode())

    def sync(self, is_last: bool = False) -> None:
        packed, self._packed = self._packed + self._packer.flush(zlib.Z_FINISH if is_last else zlib.Z_SYNC_FLUSH), b""
        while packed:
            written = self._file.write(packed)
            packed, self.size = packed[written:], self.size + written
        os.fsync(self._file.fileno())

    def close(self) -> None:
        self._file.close()


def prune(folder: Path, most_bytes: int) -> None:
    """Removes the oldest parts, and the files that only they name. The newest part stays."""
    parts = parts_in(folder)
    uses = [set(_uses(part).read_text().split()) if _uses(part).exists() else set() for part in parts]
    stored = {
        path.name[:64]: path for path in (folder / "files").iterdir() if re.fullmatch(r"[0-9a-f]{64}\.gz", path.name)
    }
    size = sum(path.stat().st_size for path in (*parts, *stored.values()))
    while size > most_bytes and len(parts) > 1:
        oldest, its = parts.pop(0), uses.pop(0)
        for path in (oldest, *(stored.pop(digest) for digest in its.difference(*uses) if digest in stored)):
            size -= path.stat().st_size
            path.unlink()
        _uses(oldest).unlink(missing_ok=True)


def _contents(part: Path, digests: dict[str, str | None]) -> Contents:
    def content(digest: str) -> bytes:
        path = part.parent / "files" / f"{Path(digest).name}.gz"
        try:
            if hashlib.sha256(data := gzip.decompress(path.read_bytes())).hexdigest() != digest:
                raise ValueError("it has been changed")
        except DAMAGE as error:
            raise unreadable(path, error) from None
        return data

    return {Path(name): content(digest) if digest else None for name, digest in digests.items()}


class PartReader:
    """The records of a part, as far as they are whole. `is_torn` then says whether it was not closed."""

    def __init__(self, path: Path) -> None:
        self.path, self.is_torn = path, False

    def _text(self) -> Iterator[bytes]:
        unpacker = zlib.decompressobj(wbits=31)
        try:
            with self.path.open("rb") as file:
                while data := file.read(4096):
                    before = unpacker.copy()
                    try:
                        yield unpacker.decompress(data)
                    except zlib.error:  # as after a loss of power: what comes before the damage is still good
                        yield from (before.decompress(data[index : index + 1]) for index in range(len(data)))
        except zlib.error:
            pass
        except OSError as error:
            raise unreadable(self.path, error) from None
        self.is_torn = not unpacker.eof

    def __iter__(self) -> Iterator[Message]:
        pending = b""
        for text in self._text():
            *lines, pending = (pending + text).split(b"\n") if b"\n" in text else [pending + text]
            for line in lines:
                try:
                    record = dict(json.loads(line))
                except (ValueError, TypeError):
                    self.is_torn = True
                    return
                if record.get("format", FORMAT_VERSION) != FORMAT_VERSION:
                    raise InputError(f"{self.path}: is of format {record['format']}. Read it with a later Keelwatch")
                yield record | ({"files": _contents(self.path, record["files"])} if "files" in record else {})
