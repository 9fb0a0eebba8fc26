"""Recorded NMEA logs, streamed with the time of each line."""

import gzip
import re
import zlib
from collections.abc import Iterator
from datetime import UTC, datetime
from itertools import islice
from pathlib import Path

from keelwatch.drivers.errors import InputError
from keelwatch.drivers.framing import Framer
from keelwatch.drivers.nmea import Decoder
from keelwatch.drivers.readings import Reading
from keelwatch.drivers.times import DAY_S, SentenceClock, parse_time

_LINES_SEARCHED_FOR_TIME = 20_000
_CALENDAR = re.compile(rb'["\[]?(\d{4}[-/]\d\d[-/]\d\d[T ]\d\d:\d\d:\d\d(?:\.\d+)?(?:Z|[+-]\d\d:?\d\d)?)')
_DAY_OF_YEAR = re.compile(rb"(\d{4})[+ :-](\d{3})[: T](\d\d):(\d\d):(\d\d(?:\.\d+)?)")
_EPOCH = re.compile(rb"(?:\\(?:[^\\]*,)?c:)?(\d{13}|\d{9,10}(?:\.\d+)?)\b")


def prefix_time_s(line: bytes) -> float | None:
    """The time that a logger wrote before the sentence, taken as UTC unless it says otherwise."""
    try:
        if line[:1] in b"$!":
            return None
        if found := _CALENDAR.match(line):
            return parse_time(found[1].decode(), UTC)
        if found := _DAY_OF_YEAR.match(line):
            year, day, hour, minute, second = map(float, found.groups())
            new_year_s = datetime(int(year), 1, 1, tzinfo=UTC).timestamp()
            return new_year_s + (day - 1) * DAY_S + hour * 3600 + minute * 60 + second
        if found := _EPOCH.match(line):
            return float(found[1]) / (1000 if len(found[1]) == 13 and found[1].isdigit() else 1)
    except ValueError:
        pass
    return None


def _lines(path: Path) -> Iterator[bytes]:
    framer = Framer()
    try:
        with path.open("rb") as raw:
            stream = gzip.GzipFile(fileobj=raw) if raw.peek(2)[:2] == b"\x1f\x8b" else raw
            while data := stream.read(65536):
                yield from framer.feed(data)
    except (OSError, EOFError, zlib.error) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"{path}: cannot be read ({reason}). Check the path and the file") from None
    yield from framer.feed(b"\n")


def _sentence_lines(path: Path) -> Iterator[bytes]:
    for line in _lines(path):
        if (text := line.removeprefix(b"\xef\xbb\xbf").rstrip(b'" \t')) and not text.startswith(b"#"):
            yield text


class Log:
    """One log file. Its lines take their time from a prefix, or else from the sentences."""

    def __init__(self, path: Path, decoder: Decoder, day_s: float | None = None, needs_time: bool = True) -> None:
        self.path, self.decoder = path, decoder
        self.prefixed, self.has_date, self.start_s = self._find_start(day_s, needs_time)

    def _find_start(self, day_s: float | None, needs_time: bool) -> tuple[bool, bool, float]:
        clock, decoder = SentenceClock((day_s or 0) + DAY_S / 2), self.decoder.fresh()
        start_s = None
        for line in islice(_sentence_lines(self.path), _LINES_SEARCHED_FOR_TIME):
            if start_s is None and (time_s := prefix_time_s(line)) is not None:
                return True, True, time_s
            if (time_s := clock.hear(decoder.decode(line))) is None:
                continue
            start_s = time_s if start_s is None else start_s
            if clock.has_date:
                return False, True, start_s + round((time_s - start_s) / DAY_S) * DAY_S
        if start_s is None and needs_time:
            refusals = "".join(f"; {count} lines refused: {why}" for why, count in decoder.refused.most_common(1))
            raise InputError(
                f"{self.path}: no time found{refusals}. "
                "A log needs a time before each line, or RMC, GGA, GLL or ZDA sentences"
            )
        return False, day_s is not None, start_s or 0.0

    def __iter__(self) -> Iterator[tuple[float, list[Reading]]]:
        clock, time_s = SentenceClock(self.start_s), self.start_s
        for line in _sentence_lines(self.path):
            readings = self.decoder.decode(line)
            time_s = (prefix_time_s(line) if self.prefixed else clock.hear(readings)) or time_s
            yield time_s, readings
