"""A recording on disk: numbered parts of gzipped JSON lines, and the files that they name by content.

docs/service.md describes the format. What the records mean is no concern of this module.
"""

import gzip
import hashlib
import json
import os
import re
import zlib
from collections.abc import Iterator
from pathlib import Path

from keelwatch.drivers.files.access import DAMAGE, Contents, unreadable
from keelwatch.drivers.storage.durable import sync_folder, write_durably

_PART_NAME = re.compile(r"(\d{6,})-\w+\.jsonl\.gz")
_STORED_NAME = re.compile(r"[0-9a-f]{64}\.gz")
_GZIP_WINDOW_BITS = 31
_CHUNK_BYTES = 4096


def parts_in(path: Path) -> list[Path]:
    """Return the parts of a folder, oldest first, or else the one part that the path is."""
    candidates = path.iterdir() if path.is_dir() else [path]
    return sorted((each for each in candidates if _PART_NAME.fullmatch(each.name)), key=_number)


def _number(part: Path) -> int:
    return int(part.name.partition("-")[0])


def _list_of_files(part: Path) -> Path:
    """Return the path of the list of the digests that a part names."""
    return part.with_name(part.name.replace(".jsonl.gz", ".files"))


class PartWriter:
    """Writes one new part. Every method but `close` raises OSError."""

    def __init__(self, folder: Path, time: str) -> None:
        (folder / "files").mkdir(parents=True, exist_ok=True)
        number = max(map(_number, parts_in(folder)), default=0) + 1
        self.path = folder / f"{number:06d}-{re.sub('[-:]', '', time)}.jsonl.gz"
        self.size = 0
        """In bytes, with the files that it has added."""
        self._file = self.path.open("xb", buffering=0)
        self._packer = zlib.compressobj(wbits=_GZIP_WINDOW_BITS)
        self._unwritten = b""
        self._digests: set[str] = set()
        sync_folder(folder)

    def keep_files(self, contents: Contents) -> dict[str, str | None]:
        """Store each file that is not stored already, and return their digests by path."""
        return {str(path): None if data is None else self._keep(data) for path, data in contents.items()}

    def write(self, record: str) -> None:
        """Add a record, which is one line of JSON. It reaches the disk at the next `sync`."""
        self._unwritten += self._packer.compress(f"{record}\n".encode())

    def sync(self, is_last: bool = False) -> None:
        """Make every record so far durable."""
        packed = self._unwritten + self._packer.flush(zlib.Z_FINISH if is_last else zlib.Z_SYNC_FLUSH)
        self._unwritten = b""
        while packed:
            written = self._file.write(packed)
            packed = packed[written:]
            self.size += written
        os.fsync(self._file.fileno())

    def close(self) -> None:
        self._file.close()

    def _keep(self, data: bytes) -> str:
        digest = hashlib.sha256(data).hexdigest()
        if digest not in self._digests:
            self._digests.add(digest)
            write_durably(_list_of_files(self.path), "\n".join(sorted(self._digests)).encode())
            path = self.path.parent / "files" / f"{digest}.gz"
            if not path.exists():
                write_durably(path, gzip.compress(data, 3))
                self.size += path.stat().st_size
        return digest


def prune(folder: Path, most_bytes: int) -> None:
    """Remove the oldest parts, and the files that only they name, until the rest fit. The newest part stays."""
    parts = parts_in(folder)
    named = {part: _digests_named_by(part) for part in parts}
    stored = {path.stem: path for path in (folder / "files").iterdir() if _STORED_NAME.fullmatch(path.name)}
    size = sum(path.stat().st_size for path in (*parts, *stored.values()))
    for oldest in parts[:-1]:
        if size <= most_bytes:
            return
        its_digests = named.pop(oldest)
        unused = its_digests.difference(*named.values()) & stored.keys()
        for path in (oldest, *(stored[digest] for digest in unused)):
            size -= path.stat().st_size
            path.unlink()
        _list_of_files(oldest).unlink(missing_ok=True)


def _digests_named_by(part: Path) -> set[str]:
    listing = _list_of_files(part)
    return set(listing.read_text().split()) if listing.exists() else set()


class PartReader:
    """Yields the records of a part, as far as they are whole. `is_torn` then says whether it was not closed."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.is_torn = False

    def __iter__(self) -> Iterator[dict[str, object]]:
        for line in self._lines():
            try:
                record = dict(json.loads(line))
            except (ValueError, TypeError):
                self.is_torn = True
                return
            yield record

    def read_files(self, digests: dict[str, str | None]) -> Contents:
        """Return the files that a record names. Raises InputError if one is missing or has been changed."""
        return {Path(name): self._read_file(digest) if digest else None for name, digest in digests.items()}

    def _read_file(self, digest: str) -> bytes:
        path = self.path.parent / "files" / f"{Path(digest).name}.gz"
        try:
            data = gzip.decompress(path.read_bytes())
            if hashlib.sha256(data).hexdigest() != digest:
                raise ValueError("it has been changed")
        except DAMAGE as error:
            raise unreadable(path, error) from None
        return data

    def _lines(self) -> Iterator[bytes]:
        unfinished = b""
        for text in self._unpacked():
            unfinished += text
            if b"\n" in text:
                *lines, unfinished = unfinished.split(b"\n")
                yield from lines

    def _unpacked(self) -> Iterator[bytes]:
        """Yield the text in pieces. After a loss of power, what comes before the damage is still good."""
        unpacker = zlib.decompressobj(wbits=_GZIP_WINDOW_BITS)
        try:
            with self.path.open("rb") as file:
                while chunk := file.read(_CHUNK_BYTES):
                    before = unpacker.copy()
                    try:
                        yield unpacker.decompress(chunk)
                    except zlib.error:
                        # Go through it again a byte at a time, up to the one that fails.
                        for index in range(len(chunk)):
                            yield before.decompress(chunk[index : index + 1])
        except zlib.error:
            pass
        except OSError as error:
            raise unreadable(self.path, error) from None
        self.is_torn = not unpacker.eof
