"""The lines of a log of any size: plain, gzipped or in a zip. A log is streamed, so it is not noted by `access`."""

import codecs
import gzip
import zipfile
from collections.abc import Iterator
from contextlib import ExitStack
from itertools import islice
from pathlib import Path
from typing import IO, cast

from keelwatch.drivers.errors import InputError
from keelwatch.drivers.files.access import DAMAGE, GZIP, ZIP, members, unreadable
from keelwatch.drivers.nmea0183.decoder import has_sentence
from keelwatch.drivers.nmea0183.framing import LineFramer

MOST_BYTES_WITHOUT_SENTENCE = 50_000_000
MOST_LOGS_IN_ZIP = 500

_FIRST_CHUNK_BYTES = 4096
_CHUNK_BYTES = 65536
_CHUNKS_SEARCHED_FOR_SENTENCE = 4

Member = str | None
"""The name of a file in a zip, or None for a file that is not a zip."""


def members_of(path: Path) -> list[Member]:
    """Return the files in a zip, or one None for any other file."""
    try:
        with path.open("rb") as file:
            if file.read(len(ZIP)) != ZIP:
                return [None]
            names = members(zipfile.ZipFile(file))
    except DAMAGE as error:
        raise unreadable(path, error) from None
    if not 0 < len(names) <= MOST_LOGS_IN_ZIP:
        raise InputError(f"{path}: has {len(names)} files in it. Give a zip of 1 to {MOST_LOGS_IN_ZIP} logs")
    return list(names)


def _open_unpacked(path: Path, member: Member, stack: ExitStack) -> IO[bytes]:
    """Open a log so that it reads as plain bytes. `stack` closes it."""
    stream: IO[bytes] = stack.enter_context(path.open("rb"))
    if member is not None:
        archive = stack.enter_context(zipfile.ZipFile(stream))
        stream = stack.enter_context(archive.open(member))
    is_gzipped = stream.read(len(GZIP)) == GZIP
    stream.seek(0)
    if is_gzipped:
        return cast(IO[bytes], gzip.GzipFile(fileobj=stream))
    return stream


def _read_chunks(path: Path, member: Member) -> Iterator[bytes]:
    """Yield a log's bytes, and then a line ending in case it lacks its last. UTF-16 is turned into UTF-8."""
    try:
        with ExitStack() as stack:
            stream = _open_unpacked(path, member, stack)
            chunk = stream.read(_FIRST_CHUNK_BYTES)
            is_utf_16 = chunk.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))  # as PowerShell redirects
            utf_16 = codecs.getincrementaldecoder("utf-16")("replace")
            while chunk:
                yield utf_16.decode(chunk).encode() if is_utf_16 else chunk
                chunk = stream.read(_CHUNK_BYTES)
    except DAMAGE as error:
        raise unreadable(path, error) from None
    yield b"\n"


def read_lines(path: Path, member: Member) -> Iterator[bytes]:
    """Yield the lines of a log that are not empty or comments, without what a logger adds after the sentence."""
    framer = LineFramer()
    bytes_without_sentence = 0
    for chunk in _read_chunks(path, member):
        if b"$" in chunk or b"!" in chunk:
            bytes_without_sentence = 0
        else:
            bytes_without_sentence += len(chunk)
        if bytes_without_sentence > MOST_BYTES_WITHOUT_SENTENCE:
            megabytes = bytes_without_sentence // 10**6
            raise InputError(f"{path}: has {megabytes} MB without a sentence. Check that it is an NMEA log")
        for line in framer.feed(chunk):
            # OpenCPN's VDR quotes each sentence, and spells out its line ending.
            line = line.removeprefix(codecs.BOM_UTF8).rstrip(b'" \t').removesuffix(b"<0D><0A>")
            if line and line[:1] != b"#":
                yield line


def begins_with_sentences(path: Path, member: Member) -> bool:
    """Return whether there is a sentence near the start of a file."""
    start = b"".join(islice(_read_chunks(path, member), _CHUNKS_SEARCHED_FOR_SENTENCE))
    return any(has_sentence(line) for line in start.splitlines())
