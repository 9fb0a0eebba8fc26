"""The times that loggers write before each sentence."""

import re
from datetime import UTC, datetime

from keelwatch.drivers.files.written_times import parse_epoch_s
from keelwatch.drivers.times import DAY_S

# Such as 2024-06-01T10:15:00Z, or 2024/06/01 10:15:00.260.
_CALENDAR = re.compile(rb'["\[]?(\d{4}[-/]\d\d[-/]\d\d[T ]\d\d:\d\d:\d\d(?:\.\d+)?(?:Z|[+-]\d\d:?\d\d)?)')
# Such as 2024+153:10:15:00.260.
_DAY_OF_YEAR = re.compile(rb"(\d{4})[+ ,:/-](\d{3})[:, T](\d\d):(\d\d):(\d\d(?:\.\d+)?)")
# Seconds or milliseconds since 1970, bare, quoted or as the c: of a tag block.
_EPOCH = re.compile(rb'(?:(?:UdPbC\0)?\\(?:[^\\]*,)?c:|")?(\d{13}|\d{9,10}(?:\.\d+)?)\b')

_LATEST_S = datetime(2200, 1, 1, tzinfo=UTC).timestamp()


def _calendar_time_s(text: str) -> float:
    moment = datetime.fromisoformat(text.replace("/", "-"))
    if moment.tzinfo is None:
        moment = moment.replace(tzinfo=UTC)
    return moment.timestamp()


def _day_of_year_time_s(year: float, day: float, hour: float, minute: float, second: float) -> float:
    new_year_s = datetime(int(year), 1, 1, tzinfo=UTC).timestamp()
    return new_year_s + (day - 1) * DAY_S + hour * 3600 + minute * 60 + second


def _written_time_s(line: bytes) -> float | None:
    """Return the time that a line begins with, if any. Raise ValueError for a date that does not exist."""
    if found := _CALENDAR.match(line):
        return _calendar_time_s(found[1].decode())
    if found := _DAY_OF_YEAR.match(line):
        return _day_of_year_time_s(*map(float, found.groups()))
    if found := _EPOCH.match(line):
        return parse_epoch_s(found[1].decode())
    return None


def prefix_time_s(line: bytes) -> float | None:
    """Return the time that a logger wrote before the sentence, if any. It is UTC unless it says otherwise."""
    if line.startswith((b"$", b"!")):
        return None
    try:
        time_s = _written_time_s(line)
    except ValueError:
        return None
    if time_s is None or not 0 < time_s < _LATEST_S:
        return None
    return time_s
