"""From lines to readings, and from fields back to a sentence."""

import re
from collections import Counter
from collections.abc import Iterable
from functools import reduce
from operator import xor
from typing import Any

from keelwatch.drivers.nmea0183 import ais, motion_sentences, navigation_sentences, wave_sentences
from keelwatch.drivers.nmea0183.fields import Fields, RefusedError
from keelwatch.drivers.nmea0183.framing import LONGEST_LINE
from keelwatch.drivers.readings import Reading

_SENTENCE = re.compile(rb"(([A-Z0-9-]{2}[A-Z0-9]{1,6})(?:,([\x20-\x29\x2b-\x7e]*))?)(?:\*([0-9A-Fa-f]{1,2}))?")
_START = re.compile(rb"[$!]")
_TAGGED_SOURCE = re.compile(rb"[\\,]s:(\w{1,15})[,*]")
_NEVER_SUMMED = ("PWAM",)
DECODERS = navigation_sentences.DECODERS | motion_sentences.DECODERS | wave_sentences.DECODERS | ais.DECODERS
"""By kind of sentence: its least number of fields, and its decoder."""


def checksum(content: bytes) -> int:
    return reduce(xor, content, 0)


def sentence(*fields: str) -> str:
    content = ",".join(fields)
    return f"${content}*{checksum(content.encode()):02X}"


def has_checksum(line: bytes) -> bool:
    parts = _SENTENCE.fullmatch(_START.split(line)[-1].rstrip())
    return bool(parts and parts[4] and int(parts[4], 16) == checksum(parts[1]))


def is_sentence(line: bytes) -> bool:
    return any(_SENTENCE.fullmatch(piece.rstrip(b'" ')) and b"," in piece for piece in _START.split(line)[1:])


class Decoder:
    """For one input. `ignore` holds addresses such as IIXDR, or kinds such as XDR.

    `refused` counts bad lines by reason, and `heard` good ones by address.
    """

    def __init__(self, ignore: Iterable[str] = (), allow_no_checksum: bool = False) -> None:
        self._ignore = tuple(ignore)
        self._allow_no_checksum = allow_no_checksum
        self._memory: dict[str, Any] = {}
        self.lines = 0
        self.refused: Counter[str] = Counter()
        self.heard: dict[str, int] = {}

    def fresh(self) -> "Decoder":
        """One with the same settings and no counts."""
        return Decoder(self._ignore, self._allow_no_checksum)

    def decode(self, line: bytes) -> list[Reading]:
        self.lines += 1
        if len(line) >= LONGEST_LINE:
            self.refused[f"a line is over {LONGEST_LINE - 1:,} bytes"] += 1
            return []
        prefix, *pieces = _START.split(line)
        if not pieces:
            self.refused["not a sentence"] += 1
        tag = _TAGGED_SOURCE.search(prefix) if prefix else None
        readings = []
        for index, piece in enumerate(pieces, start=1):
            try:
                readings += self._read(piece.rstrip(), tag[1].decode() if tag else None, index == len(pieces))
            except RefusedError as reason:
                self.refused[str(reason)] += 1
        return readings

    def _read(self, piece: bytes, source: str | None, ends_line: bool) -> list[Reading]:
        if not (parts := _SENTENCE.fullmatch(piece)):
            raise RefusedError("not a sentence")
        address = parts[2].decode()
        if address in self._ignore or address[2:] in self._ignore:
            return []
        if parts[4] is not None:
            if int(parts[4], 16) != checksum(parts[1]):
                raise RefusedError("wrong checksum")
        elif not ends_line:
            raise RefusedError("a sentence is cut short")
        elif not self._allow_no_checksum and address not in _NEVER_SUMMED:
            raise RefusedError("no checksum (set allow_no_checksum on the input to accept it)")
        if address in self.heard or len(self.heard) < 200:
            self.heard[address] = self.heard.get(address, 0) + 1
        if (kind := kind_of(address)) not in DECODERS:
            return []
        (least, decode), body = DECODERS[kind], (parts[3] or b"").decode()
        values = [value.strip() for value in body.split(",")] if " " in body else body.split(",")
        fields = Fields(kind, values, self._memory)
        fields.require(least)
        source = source or (address if kind == address else address[:2])
        return [Reading(quantity, value, source, kind) for quantity, value in decode(fields)]


def kind_of(address: str) -> str:
    """Without the talker, which a maker's own sentence does not have."""
    return address if address in DECODERS or address.startswith("P") else address[2:]
