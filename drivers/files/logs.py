"""Recorded NMEA logs, streamed with the time of each line."""

import codecs
import gzip
import re
import zipfile
from collections.abc import Iterator
from contextlib import ExitStack
from datetime import UTC, datetime
from itertools import islice
from pathlib import Path
from typing import IO, cast

from keelwatch.drivers.errors import InputError
from keelwatch.drivers.files.access import DAMAGE, GZIP, ZIP, members, unreadable
from keelwatch.drivers.nmea0183.decoder import has_sentence
from keelwatch.drivers.nmea0183.framing import LineFramer
from keelwatch.drivers.protocol import Decoder
from keelwatch.drivers.readings import Quantity, Reading
from keelwatch.drivers.times import DAY_S, SentenceClock

MOST_BYTES_WITHOUT_SENTENCE = 50_000_000
MOST_LOGS_IN_ZIP = 500
STEP_S = 30.0
"""A clock that moves further than this is believed only once it has ticked on from there."""

_LINES_SEARCHED_FOR_TIME, _MOST_HELD_LINES = 20_000, 2000
_CALENDAR = re.compile(rb'["\[]?(\d{4}[-/]\d\d[-/]\d\d[T ]\d\d:\d\d:\d\d(?:\.\d+)?(?:Z|[+-]\d\d:?\d\d)?)')
_DAY_OF_YEAR = re.compile(rb"(\d{4})[+ ,:/-](\d{3})[:, T](\d\d):(\d\d):(\d\d(?:\.\d+)?)")
_EPOCH = re.compile(rb'(?:(?:UdPbC\0)?\\(?:[^\\]*,)?c:|")?(\d{13}|\d{9,10}(?:\.\d+)?)\b')
_LATEST_S = datetime(2200, 1, 1, tzinfo=UTC).timestamp()

Entry = tuple[float, list[Reading]]


def _prefix_time_s(line: bytes) -> float | None:
    if found := _CALENDAR.match(line):
        moment = datetime.fromisoformat(found[1].decode().replace("/", "-"))
        return (moment if moment.tzinfo else moment.replace(tzinfo=UTC)).timestamp()
    if found := _DAY_OF_YEAR.match(line):
        year, day, hour, minute, second = map(float, found.groups())
        new_year_s = datetime(int(year), 1, 1, tzinfo=UTC).timestamp()
        return new_year_s + (day - 1) * DAY_S + hour * 3600 + minute * 60 + second
    if found := _EPOCH.match(line):
        return float(found[1]) / (1000 if len(found[1]) == 13 and found[1].isdigit() else 1)
    return None


def prefix_time_s(line: bytes) -> float | None:
    """The time that a logger wrote before the sentence, taken as UTC unless it says otherwise."""
    try:
        time_s = None if line[:1] in b"$!" else _prefix_time_s(line)
    except ValueError:
        return None
    return time_s if time_s and 0 < time_s < _LATEST_S else None


def _chunks(path: Path, member: str | None) -> Iterator[bytes]:
    try:
        with ExitStack() as stack:
            stream: IO[bytes] = stack.enter_context(path.open("rb"))
            if member is not None:
                stream = stack.enter_context(stack.enter_context(zipfile.ZipFile(stream)).open(member))
            is_packed = stream.read(2) == GZIP
            stream.seek(0)
            stream = cast(IO[bytes], gzip.GzipFile(fileobj=stream)) if is_packed else stream
            data, wide = stream.read(4096), codecs.getincrementaldecoder("utf-16")("replace")
            is_wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))  # as PowerShell redirects
            while data:
                yield wide.decode(data).encode() if is_wide else data
                data = stream.read(65536)
    except DAMAGE as error:
        raise unreadable(path, error) from None
    yield b"\n"


def _lines(path: Path, member: str | None) -> Iterator[bytes]:
    framer, barren = LineFramer(), 0
    for data in _chunks(path, member):
        barren = 0 if b"$" in data or b"!" in data else barren + len(data)
        if barren > MOST_BYTES_WITHOUT_SENTENCE:
            raise InputError(f"{path}: has {barren // 10**6} MB without a sentence. Check that it is an NMEA log")
        for line in framer.feed(data):
            text = line.removeprefix(codecs.BOM_UTF8).rstrip(b'" \t').removesuffix(b"<0D><0A>")
            if text and not text.startswith(b"#"):
                yield text


def _without_glitches(entries: Iterator[Entry]) -> Iterator[Entry]:
    """The lines of a step that the clock comes straight back from keep the time before it."""
    held: list[Entry] = []
    last_s = None
    for entry in entries:
        if held and (entry[0] != held[0][0] or len(held) >= _MOST_HELD_LINES):
            if last_s is not None and abs(entry[0] - last_s) <= STEP_S:
                held = [(last_s, [r for r in readings if "time" not in r.quantity]) for _, readings in held]
            yield from held
            last_s, held = held[0][0], []
        if held or (last_s is not None and abs(entry[0] - last_s) > STEP_S):
            held.append(entry)
        else:
            last_s = entry[0]
            yield entry
    yield from held


def _sensor_time_s(readings: list[Reading]) -> float | None:
    return next((r.value.stamp_s for r in readings if r.quantity is Quantity.SEA and r.value), None)


class Log:
    """One log. Its lines take their time from a prefix, or else from the fixes, or else from a wave sensor."""

    def __init__(
        self,
        path: Path,
        decoder: Decoder,
        day_s: float | None = None,
        needs_time: bool = True,
        member: str | None = None,
    ) -> None:
        self.path, self.decoder, self._member, self._is_told_day = path, decoder, member, day_s is not None
        self.name = Path(member or path).name.partition(".")[0]
        self.timed_by, self.has_date, self.start_s = self._find_start(day_s)
        if self.timed_by is None and needs_time:
            refused = self._searched.refused.most_common(1)
            raise InputError(
                f"{path}: no time found{''.join(f'; {count} lines refused: {why}' for why, count in refused)}. "
                "A log needs a time before each line, or RMC, GGA, GLL or ZDA sentences"
            )

    def _find_start(self, day_s: float | None) -> tuple[str | None, bool, float]:
        clock, self._searched = SentenceClock((day_s or 0) + DAY_S / 2, self._is_told_day), self.decoder.fresh()
        start_s = sensor_s = None
        for line in islice(_lines(self.path, self._member), _LINES_SEARCHED_FOR_TIME):
            if start_s is None and (time_s := prefix_time_s(line)) is not None:
                return "prefix", True, time_s
            readings = self._searched.decode(line)
            sensor_s = sensor_s or _sensor_time_s(readings)
            if (time_s := clock.hear(readings)) is None:
                continue
            start_s = time_s if start_s is None else start_s
            if clock.has_date:
                return "sentences", True, start_s + round((time_s - start_s) / DAY_S) * DAY_S
        if start_s is not None:
            return "sentences", day_s is not None, start_s
        return ("wave sensor", True, sensor_s) if sensor_s else (None, False, 0.0)

    def _entries(self) -> Iterator[Entry]:
        clock, time_s = SentenceClock(self.start_s, self.has_date), self.start_s
        for line in _lines(self.path, self._member):
            readings = self.decoder.decode(line)
            if self.timed_by == "prefix":
                time_s = prefix_time_s(line) or time_s
            else:
                time_s = (_sensor_time_s if self.timed_by == "wave sensor" else clock.hear)(readings) or time_s
            yield time_s, readings

    def __iter__(self) -> Iterator[Entry]:
        return _without_glitches(self._entries())


def _names_in(path: Path) -> list[str | None]:
    """Those in a zip, or None for a plain file."""
    try:
        with path.open("rb") as file:
            names: list[str | None] = [*members(zipfile.ZipFile(file))] if file.read(4) == ZIP else [None]
    except DAMAGE as error:
        raise unreadable(path, error) from None
    if not 0 < len(names) <= MOST_LOGS_IN_ZIP:
        raise InputError(f"{path}: has {len(names)} files in it. Give a zip of 1 to {MOST_LOGS_IN_ZIP} logs")
    return names


def _has_sentences(path: Path, member: str | None) -> bool:
    return any(map(has_sentence, b"".join(islice(_chunks(path, member), 4)).splitlines()))


def is_log(path: Path) -> bool:
    return any(_has_sentences(path, name) for name in _names_in(path))


def open_logs(path: Path, decoder: Decoder, day_s: float | None = None, needs_time: bool = True) -> list[Log]:
    """The one log, or each of those in a zip, with a decoder like this one."""
    names = _names_in(path)
    logs = [name for name in names if _has_sentences(path, name)] or names[:1]
    return [Log(path, decoder.fresh(), day_s, needs_time, name) for name in logs]
