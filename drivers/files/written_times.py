"""Times as people, spreadsheets and agencies write them."""

import re
from collections.abc import Iterable
from datetime import UTC, datetime, tzinfo

BELIEVED_YEARS = range(1900, 2200)

_LONGEST_TIME = 80
_MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")

# Every pattern here is for text in capitals.
_WEEKDAY = re.compile(r"^(MON|TUE|WED|THU|FRI|SAT|SUN)[A-Z]*\.?,? ")
_UTC_AT_END = re.compile(r" ?(UTC|GMT)$")
_UTC_BEFORE_OFFSET = re.compile(r" ?(UTC|GMT)(?=[+-])")
_CLOCK = (
    r"(?:[T ,_]+(?P<hour>\d\d?)[:.H]?(?P<minute>\d\d)(?:[:.](?P<seconds>\d\d(?:[.,]\d+)?))?"
    r" ?(?:(?P<half>[AP])\.?M\.?)?)? ?(?P<offset>Z|[+-]\d\d?(?::?\d\d)?)?"
)


def _with_clock(date: str) -> re.Pattern[str]:
    return re.compile(date + _CLOCK, re.ASCII)


_DAY_OR_MONTH_FIRST = _with_clock(r"(?P<first>\d\d?)[-/](?P<second>\d\d?)[-/](?P<year>\d{4}|\d\d)")
_SPELLINGS = (
    # 2024/06/13
    _with_clock(r"(?P<year>\d{4})[-/.](?P<month>\d\d?|[A-Z]{3,9})[-/.](?P<day>\d\d?)"),
    # 13.06.2024
    _with_clock(r"(?P<day>\d\d?)\. ?(?P<month>\d\d?)\. ?(?P<year>\d{4}|\d\d)"),
    # 13/06/2024 or 06/13/2024
    _DAY_OR_MONTH_FIRST,
    # 13TH JUNE 2024
    _with_clock(r"(?P<day>\d\d?)(?:ST|ND|RD|TH|\.)?[- /]?(?P<month>[A-Z]{3,9})\.?[- /,]*(?P<year>\d{4}|\d\d)"),
    # JUNE 13, 2024
    _with_clock(r"(?P<month>[A-Z]{3,9})\.? (?P<day>\d\d?)(?:ST|ND|RD|TH)?,? (?P<year>\d{4})"),
)
_COMPACT = re.compile(r"((?:19|2[01])\d{6}) ?(\d{4}|\d{6})", re.ASCII)  # 202406132230
_EPOCH = re.compile(r"[1-9]\d{9}(\.\d+)?|[1-9]\d{12}", re.ASCII)
_DOT_AFTER_HOUR = re.compile(r"[T ]\d\d\.")
_ONE_DIGIT_OFFSET = re.compile(r"^([+-])(\d)(?=$|:)")


class _AmbiguousError(ValueError):
    """A time that could mean two things. The message says how."""


def parse_epoch_s(text: str) -> float:
    """Return the seconds since 1970 that a number stands for. A whole number of 13 digits is in milliseconds."""
    is_milliseconds = len(text) == 13 and text.isdigit()
    return float(text) / 1000 if is_milliseconds else float(text)


def _tidied(text: str) -> str:
    """Return a time in capitals, with single spaces, without its weekday, and with UTC as Z or as a bare offset."""
    text = " ".join(text.upper().split())
    text = _WEEKDAY.sub("", text)
    text = _UTC_AT_END.sub("Z", text)
    return _UTC_BEFORE_OFFSET.sub("", text)


def day_comes_first(texts: Iterable[str]) -> bool | None:
    """Return whether the dates of one file, written like 01/02/2024, begin with the day.

    Return None if no date shows it by a number over 12, or if they disagree.
    """
    verdicts = set()
    for text in texts:
        date = _DAY_OR_MONTH_FIRST.fullmatch(_tidied(text))
        if date is None:
            continue
        if int(date["first"]) > 12:
            verdicts.add(True)
        elif int(date["second"]) > 12:
            verdicts.add(False)
    return verdicts.pop() if len(verdicts) == 1 else None


def _split_into_parts(text: str) -> dict[str, str]:
    """Return the parts that a time has, by the names of their groups in the first spelling that fits."""
    for spelling in _SPELLINGS:
        if found := spelling.fullmatch(text):
            return {name: part for name, part in found.groupdict().items() if part}
    raise ValueError("no spelling fits")


def _day_and_month(parts: dict[str, str], day_first: bool | None) -> tuple[int, int]:
    if "month" in parts:
        name = parts["month"]
        month = int(name) if name.isdigit() else _MONTHS.index(name[:3]) + 1
        return int(parts["day"]), month
    first = int(parts["first"])
    second = int(parts["second"])
    if day_first is None:
        if first != second and max(first, second) <= 12:
            raise _AmbiguousError("could have the day or the month first")
        day_first = first > 12
    return (first, second) if day_first else (second, first)


def _hour_of_day(parts: dict[str, str]) -> int:
    """Return the hour on the 24-hour clock."""
    hour = int(parts.get("hour", 0))
    if "half" not in parts:
        return hour
    if not 1 <= hour <= 12:
        raise ValueError("there is no such hour on the 12-hour clock")
    if parts["half"] == "P":
        return hour % 12 + 12
    return hour % 12


def _parse_spelt(text: str, day_first: bool | None) -> datetime:
    """Return a time in one of the `_SPELLINGS`, by writing it again in ISO 8601."""
    parts = _split_into_parts(text)
    if len(parts["year"]) == 2:
        raise _AmbiguousError("has a year of two digits")
    day, month = _day_and_month(parts, day_first)
    date = f"{parts['year']}-{month:02d}-{day:02d}"
    clock = f"{_hour_of_day(parts):02d}:{parts.get('minute', '00')}:{parts.get('seconds', '00')}"
    offset = _ONE_DIGIT_OFFSET.sub(r"\g<1>0\2", parts.get("offset", ""))
    return datetime.fromisoformat(f"{date}T{clock}{offset}")


def _parse_tidy(text: str, day_first: bool | None) -> datetime:
    """Return a tidied time in any form, with a zone only if it states one."""
    if _EPOCH.fullmatch(text):
        return datetime.fromtimestamp(parse_epoch_s(text), UTC)
    if compact := _COMPACT.fullmatch(text):
        text = "T".join(compact.groups())
    if _DOT_AFTER_HOUR.search(text):  # Python would take the dot of 10.30 for the start of a fraction of a second
        return _parse_spelt(text, day_first)
    try:
        return datetime.fromisoformat(text)
    except ValueError:
        return _parse_spelt(text, day_first)


def parse_time(text: str, zone: tzinfo | None, day_first: bool | None = None) -> float:
    """Return a written time in seconds since 1970. Raise ValueError with the remedy if it is not surely one time.

    `zone` is for a time that states none, and `day_first` for a date like 01/02/2024.
    """
    start = text[:_LONGEST_TIME]
    try:
        moment = _parse_tidy(_tidied(start), day_first)
    except ValueError as error:
        fault = error if isinstance(error, _AmbiguousError) else "is not a time"
        raise ValueError(f"{start!r} {fault}. Write it like 2024-06-01T10:15:00Z") from None
    if moment.year not in BELIEVED_YEARS:
        raise ValueError(f"{text!r} is not between the years 1900 and 2200. Check the year")
    if moment.tzinfo is None:
        if zone is None:
            raise ValueError(f"{text!r} has no time zone. End it with Z or an offset, or set time_zone for this file")
        moment = moment.replace(tzinfo=zone)
        if moment.utcoffset() != moment.replace(fold=1).utcoffset():
            raise ValueError(f"{text!r} is in the hour when the clocks change. Give its offset, or times in UTC")
    return moment.timestamp()
