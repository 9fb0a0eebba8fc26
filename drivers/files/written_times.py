"""Times as people, spreadsheets and agencies write them."""

import re
from collections.abc import Iterable
from datetime import UTC, datetime, tzinfo

_MONTHS = "JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC"
_WEEKDAY = re.compile(r"^(MON|TUE|WED|THU|FRI|SAT|SUN)[A-Z]*\.?,? ")
_NAMED_UTC = re.compile(r" ?(UTC|GMT)(?=$|[+-])")
_DATES = (
    r"(?P<year>\d{4})[-/.](?P<month>\d\d?|[A-Z]{3,9})[-/.](?P<day>\d\d?)",
    r"(?P<day>\d\d?)\. ?(?P<month>\d\d?)\. ?(?P<year>\d{4}|\d\d)",
    r"(?P<first>\d\d?)[-/](?P<second>\d\d?)[-/](?P<year>\d{4}|\d\d)",
    r"(?P<day>\d\d?)(?:ST|ND|RD|TH|\.)?[- /]?(?P<month>[A-Z]{3,9})\.?[- /,]*(?P<year>\d{4}|\d\d)",
    r"(?P<month>[A-Z]{3,9})\.? (?P<day>\d\d?)(?:ST|ND|RD|TH)?,? (?P<year>\d{4})",
)
_CLOCK = (
    r"(?:[T ,_]+(?P<hour>\d\d?)[:.H]?(?P<minute>\d\d)(?:[:.](?P<seconds>\d\d(?:[.,]\d+)?))?"
    r" ?(?:(?P<half>[AP])\.?M\.?)?)? ?(?P<offset>Z|[+-]\d\d?(?::?\d\d)?)?"
)
_SPELLINGS = [re.compile(date + _CLOCK, re.ASCII) for date in _DATES]
_COMPACT = re.compile(r"((?:19|2[01])\d{6}) ?(\d{4}|\d{6})", re.ASCII)
_EPOCH = re.compile(r"[1-9]\d{9}(\.\d+)?|[1-9]\d{12}", re.ASCII)


def _tidied(text: str) -> str:
    tidy = _WEEKDAY.sub("", " ".join(text.upper().split()))
    return _NAMED_UTC.sub(lambda found: "Z" if found.end() == len(tidy) else "", tidy)


def day_comes_first(texts: Iterable[str]) -> bool | None:
    """Whether the dates of one file, written like 01/02/2024, begin with the day. None if they do not show it."""
    dates = filter(None, (_SPELLINGS[2].fullmatch(_tidied(text)) for text in texts))
    shown = {int(date["first"]) > 12 for date in dates if max(int(date["first"]), int(date["second"])) > 12}
    return shown.pop() if len(shown) == 1 else None


class _AmbiguousError(ValueError):
    pass


def _spelt(text: str, day_first: bool | None) -> datetime:
    found = next(filter(None, (spelling.fullmatch(text) for spelling in _SPELLINGS)), None)
    if found is None:
        raise ValueError
    parts = {name: part for name, part in found.groupdict().items() if part}
    if len(parts["year"]) == 2:
        raise _AmbiguousError("has a year of two digits")
    if "first" in parts:
        first, second = int(parts["first"]), int(parts["second"])
        if day_first is None and first != second and max(first, second) <= 12:
            raise _AmbiguousError("could have the day or the month first")
        day, month = (first, second) if (first > 12 if day_first is None else day_first) else (second, first)
    else:
        day, name = int(parts["day"]), parts["month"]
        month = int(name) if name.isdigit() else _MONTHS.index(name[:3]) + 1
    hour = int(parts.get("hour", 0))
    if "half" in parts:
        if not 1 <= hour <= 12:
            raise ValueError
        hour = hour % 12 + 12 * (parts["half"] == "P")
    offset = re.sub(r"^([+-])(\d)(?=$|:)", r"\g<1>0\2", parts.get("offset", ""))
    clock = f"{hour:02d}:{parts.get('minute', '00')}:{parts.get('seconds', '00')}{offset}"
    return datetime.fromisoformat(f"{parts['year']}-{month:02d}-{day:02d}T{clock}")


def _moment(text: str, day_first: bool | None) -> datetime:
    if _EPOCH.fullmatch(text):
        return datetime.fromtimestamp(float(text) / (1000 if len(text) == 13 and text.isdigit() else 1), UTC)
    if compact := _COMPACT.fullmatch(text):
        text = "T".join(compact.groups())
    try:
        # Python would take the dot of 10.30 for the start of a fraction of a second.
        return _spelt(text, day_first) if re.search(r"[T ]\d\d\.", text) else datetime.fromisoformat(text)
    except ValueError:
        return _spelt(text, day_first)


def parse_time(text: str, zone: tzinfo | None, day_first: bool | None = None) -> float:
    """`zone` is for a time that states none. Raises ValueError with the remedy."""
    try:
        moment = _moment(_tidied(text[:80]), day_first)
    except ValueError as error:
        fault = error if isinstance(error, _AmbiguousError) else "is not a time"
        raise ValueError(f"{text[:80]!r} {fault}. Write it like 2024-06-01T10:15:00Z") from None
    if not 1900 <= moment.year < 2200:
        raise ValueError(f"{text!r} is not between the years 1900 and 2200. Check the year")
    if moment.tzinfo is None:
        if zone is None:
            raise ValueError(f"{text!r} has no time zone. End it with Z or an offset, or set time_zone for this file")
        moment = moment.replace(tzinfo=zone)
        if moment.utcoffset() != moment.replace(fold=1).utcoffset():
            raise ValueError(f"{text!r} is in the hour when the clocks change. Give its offset, or times in UTC")
    return moment.timestamp()
