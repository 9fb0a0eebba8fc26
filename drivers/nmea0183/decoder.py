"""From lines to readings, and from fields back to a sentence."""

import re
from collections import Counter
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from keelwatch.drivers.nmea0183 import (
    ais,
    alert_command_sentences,
    depth_sentences,
    motion_sentences,
    navigation_sentences,
    tide_sentences,
    wave_sentences,
    wind_sentences,
)
from keelwatch.drivers.nmea0183.fields import CUT_SHORT, Fields, RefusedError, SentenceFormat
from keelwatch.drivers.nmea0183.framing import LONGEST_LINE
from keelwatch.drivers.nmea0183.state import SentenceState
from keelwatch.drivers.readings import Reading

DECODERS: dict[str, SentenceFormat] = {
    **navigation_sentences.DECODERS,
    **depth_sentences.DECODERS,
    **wind_sentences.DECODERS,
    **tide_sentences.DECODERS,
    **alert_command_sentences.DECODERS,
    **motion_sentences.DECODERS,
    **wave_sentences.DECODERS,
    **ais.DECODERS,
}
"""Every kind of sentence that is read."""

# What follows the $ or !. The fields are printable ASCII other than *, and some talkers drop a checksum's first 0.
_SENTENCE = re.compile(
    rb"(?P<content>(?P<address>[A-Z0-9-]{3,8})(?:,(?P<fields>[\x20-\x29\x2b-\x7e]*))?)"
    rb"(?:\*(?P<checksum>[0-9A-Fa-f]{1,2}))?"
)
_TAG_BLOCK_SOURCE = re.compile(rb"[\\,]s:(\w{1,15})[,*]")
_NEVER_CHECKSUMMED = ("PWAM",)
_NOT_A_SENTENCE = "not a sentence"

# Noise must not fill the memory, so all that is kept by address or by line is bounded.
_MOST_ADDRESSES = 200
_MOST_MEMO_LINES = 1024
_LONGEST_MEMO_LINE = 120


def checksum(content: bytes) -> int:
    """Return the exclusive or of all the bytes between a sentence's $ and its *."""
    # Each pass doubles how many bytes have been folded into the lowest, which is quicker than taking one at a time.
    folded = int.from_bytes(content)
    shift_bits = 8
    length_bits = 8 * len(content)
    while shift_bits < length_bits:
        folded ^= folded >> shift_bits
        shift_bits *= 2
    return folded & 0xFF


def sentence(*fields: str) -> str:
    """Return the sentence made of an address and its fields, with a checksum and no line ending."""
    content = ",".join(fields)
    return f"${content}*{checksum(content.encode()):02X}"


def kind_of(address: str) -> str:
    """Return an address without its talker: RMC for GPRMC. A proprietary sentence has no talker to remove."""
    if address in DECODERS or address.startswith("P"):
        return address
    return address[2:]


def _split_at_starts(line: bytes) -> list[bytes]:
    """Return what stands before the first $ or ! of a line, and then what follows each."""
    return line.replace(b"!", b"$").split(b"$")


def has_right_checksum(line: bytes) -> bool:
    """Return whether a line ends with a sentence whose checksum is there and right."""
    parts = _SENTENCE.fullmatch(_split_at_starts(line)[-1].rstrip())
    if not parts or not parts["checksum"]:
        return False
    return int(parts["checksum"], 16) == checksum(parts["content"])


def has_sentence(line: bytes) -> bool:
    """Return whether a line of a file, quoted or not, holds something in the form of a sentence."""
    pieces = _split_at_starts(line)[1:]
    return any(b"," in piece and _SENTENCE.fullmatch(piece.rstrip(b'" ')) for piece in pieces)


class _Address(NamedTuple):
    """What the address of a sentence tells."""

    text: str
    talker: str
    kind: str
    format: SentenceFormat | None
    """None for a kind that is not read."""


@lru_cache(_MOST_ADDRESSES)
def _parse_address(address: bytes) -> _Address:
    """Return the parts of an address. A proprietary sentence counts as its own talker."""
    text = address.decode()
    kind = kind_of(text)
    talker = text if kind == text else text[:2]
    return _Address(text, talker, kind, DECODERS.get(kind))


def _tagged_source(prefix: bytes) -> str | None:
    """Return the source that a tag block before the sentence names, if there is one."""
    tag = _TAG_BLOCK_SOURCE.search(prefix)
    return tag[1].decode() if tag else None


class SentenceDecoder:
    """The `Decoder` of one NMEA 0183 input. `ignore` holds addresses such as IIXDR, or kinds such as XDR."""

    def __init__(self, ignore: Iterable[str] = (), allow_no_checksum: bool = False) -> None:
        self._ignore = tuple(ignore)
        self._allow_no_checksum = allow_no_checksum
        self.state = SentenceState()
        self.lines = 0
        self.refused: Counter[str] = Counter()
        self.heard: dict[str, int] = {}
        # Most lines of a feed repeat a recent one. This holds the address and readings of those; it changes no result.
        self._memo: dict[bytes, tuple[str, list[Reading]]] = {}

    def fresh(self) -> "SentenceDecoder":
        """Return a decoder with the same settings, and with no counts or state."""
        return SentenceDecoder(self._ignore, self._allow_no_checksum)

    def decode(self, line: bytes) -> list[Reading]:
        """Return the readings of every sentence in a line. Count and skip the sentences that cannot be trusted."""
        self.lines += 1
        remembered = self._memo.get(line)
        if remembered is None:
            return self._decode_new_line(line)
        address, readings = remembered
        self.heard[address] += 1
        return readings.copy()

    def _decode_new_line(self, line: bytes) -> list[Reading]:
        if len(line) >= LONGEST_LINE:
            self.refused[f"a line is over {LONGEST_LINE - 1:,} bytes"] += 1
            return []
        prefix, *pieces = _split_at_starts(line)
        if not pieces:
            self.refused[_NOT_A_SENTENCE] += 1
        source = _tagged_source(prefix) if prefix else None
        # A prefix is a time or a line count, so a line that has one will not come again.
        may_repeat = len(pieces) == 1 and not prefix and len(line) <= _LONGEST_MEMO_LINE
        readings: list[Reading] = []
        for number, piece in enumerate(pieces, start=1):
            try:
                address, body = self._check(piece, ends_line=number == len(pieces))
                if address is None:
                    continue
                if address.format is not None:
                    readings += self._read_fields(body, address.format, address.kind, source or address.talker)
            except RefusedError as reason:
                self.refused[str(reason)] += 1
                continue
            if may_repeat:
                self._remember(line, address, readings)
        return readings

    def _check(self, piece: bytes, ends_line: bool) -> tuple[_Address | None, bytes]:
        """Check a sentence's form and checksum, and count it. Return its address, None if ignored, and its fields."""
        parts = _SENTENCE.fullmatch(piece.rstrip())
        if not parts:
            raise RefusedError(_NOT_A_SENTENCE)
        content, raw_address, body, stated_checksum = parts.groups(b"")
        address = _parse_address(raw_address)
        name = address.text
        if name in self._ignore or name[2:] in self._ignore:
            return None, body
        if stated_checksum:
            if int(stated_checksum, 16) != checksum(content):
                raise RefusedError("wrong checksum")
        elif not ends_line:
            raise RefusedError(CUT_SHORT)
        elif not self._allow_no_checksum and name not in _NEVER_CHECKSUMMED:
            raise RefusedError("no checksum (set allow_no_checksum on the input to accept it)")
        if name in self.heard:
            self.heard[name] += 1
        elif len(self.heard) < _MOST_ADDRESSES:
            self.heard[name] = 1
        return address, body

    def _read_fields(self, body: bytes, form: SentenceFormat, kind: str, source: str) -> list[Reading]:
        """Return the readings in the fields of a sound sentence."""
        text = body.decode()
        values = text.split(",")
        if " " in text:
            values = [value.strip() for value in values]
        if len(values) < form.least_fields:
            raise RefusedError(CUT_SHORT)
        fields = Fields(values, form.layout, self.state, source + kind)
        said = form.decode(fields)
        if form.completes:  # a maker's own sentence has no talker, so its source is its name
            source = kind = form.completes
        return [Reading(quantity, value, source, kind, fields.measured_at) for quantity, value in said]

    def _remember(self, line: bytes, address: _Address, readings: list[Reading]) -> None:
        """Keep the readings of a line for when it comes again, unless they depend on other lines."""
        uses_state = address.format is not None and address.format.uses_state
        if uses_state or address.text not in self.heard:
            return
        if len(self._memo) >= _MOST_MEMO_LINES:
            self._memo.clear()
        self._memo[line] = (address.text, readings.copy())
