"""Checked access to the fields of a sentence, and the form that a sentence's decoder takes.

pynmea2 knows which field is where. Its conversions are not used: they take `nan` for a number and an empty
position for 0.
"""

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import lru_cache
from typing import Any

import pynmea2

from keelwatch.drivers.nmea0183.state import SentenceState
from keelwatch.drivers.readings import Quantity, Stamp

CUT_SHORT = "a sentence is cut short"
MALFORMED_TIME = "a time is malformed"
FOOT_M = 0.3048

_NOT_A_NUMBER = "a field is not a number"
_MALFORMED_POSITION = "a position is malformed"
_NUMBER_CHARACTERS = "0123456789.+-"
_HHMMSS = re.compile(r"([01]\d|2[0-3])([0-5]\d)((?:[0-5]\d|60)(?:\.\d*)?)")  # second 60 is a leap second
_DEGREES_MINUTES = re.compile(r"(\d{0,3})([0-5]\d(?:\.\d*)?)")
_EASTERLY_SIGNS = {"E": 1, "W": -1}

# A receiver repeats one time, date and position in several sentences, so the last few that were parsed are kept.
_RECENT_TEXTS = 8

Layout = Mapping[str, int]
"""The place of each named field, counting from 0 after the address."""

Values = list[tuple[Quantity, Any]]
"""What one sentence says: each quantity with its value, which is None if the instrument has no valid one."""


class RefusedError(Exception):
    """A sentence that cannot be trusted. The message is one of a few fixed reasons, under which it is counted."""


def standard_layout(kind: str) -> Layout:
    """Return the layout of a standard sentence such as RMC, with the names that pynmea2 gives its fields."""
    return dict(pynmea2.TalkerSentence.sentence_types[kind].name_to_idx)


def parse_number(text: str, lowest: float, highest: float) -> float | None:
    """Return the decimal number in a field, or None if it is empty. Refuse anything else, or one out of range."""
    if not text:
        return None
    if text.strip(_NUMBER_CHARACTERS):  # `float` alone would take "nan", "1e9" and "1_0"
        raise RefusedError(_NOT_A_NUMBER)
    try:
        value = float(text)
    except ValueError:
        raise RefusedError(_NOT_A_NUMBER) from None
    if not lowest <= value <= highest:
        raise RefusedError("a value is out of range")
    return value


@lru_cache(_RECENT_TEXTS)
def parse_time_of_day_s(text: str) -> float | None:
    """Return the seconds since midnight of hhmmss.ss, or None if the text is not such a time."""
    parts = _HHMMSS.fullmatch(text)
    if not parts:
        return None
    hours, minutes, seconds = parts.groups()
    return int(hours) * 3600 + int(minutes) * 60 + float(seconds)


@lru_cache(_RECENT_TEXTS)
def parse_coordinate_rad(text: str, side: str, sides: tuple[str, str], highest_deg: int) -> float | None:
    """Return a latitude or longitude written dddmm.mm, or None if it is empty. The first of `sides` is positive."""
    if not text:
        return None
    parts = _DEGREES_MINUTES.fullmatch(text)
    if not parts or side not in sides:
        raise RefusedError(_MALFORMED_POSITION)
    degrees = int(parts[1] or 0) + float(parts[2]) / 60
    if degrees > highest_deg:
        raise RefusedError(_MALFORMED_POSITION)
    return math.radians(degrees if side == sides[0] else -degrees)


@lru_cache(_RECENT_TEXTS)
def start_of_day_s(year: int, month: int, day: int) -> float | None:
    """Return the start of a UTC day in seconds since 1970, or None if there is no such date."""
    try:
        return datetime(year, month, day, tzinfo=UTC).timestamp()
    except ValueError:
        return None


def first_given(*values: float | None) -> float | None:
    """Return the first of the values that is not None, if there is one."""
    for value in values:
        if value is not None:
            return value
    return None


class Fields:
    """The fields of one sentence, as its decoder sees them. A method raises RefusedError for a malformed field.

    `values` are the fields after the address, and `state` is the input's memory of earlier sentences.
    `origin` is the talker and the kind of sentence, such as SDDBK.
    A decoder sets `measured_at` if its sentence states a time of measurement, and each reading then carries it.
    """

    __slots__ = ("_layout", "measured_at", "origin", "state", "values")

    def __init__(self, values: list[str], layout: Layout, state: SentenceState, origin: str) -> None:
        self.origin = origin
        self.values = values
        self.state = state
        self.measured_at: Stamp | None = None
        self._layout = layout

    def text(self, name: str) -> str:
        """Return a field as it stands. One that an older version of the sentence lacks is empty."""
        try:
            return self.values[self._layout[name]]
        except IndexError:
            return ""

    def number(self, name: str, lowest: float, highest: float, unit: float = 1.0) -> float | None:
        """Return a number times `unit`, or None if the field is empty. The range is in the sentence's own unit."""
        value = parse_number(self.text(name), lowest, highest)
        return None if value is None else value * unit

    def bearing_rad(self, name: str) -> float | None:
        """Return a bearing given in degrees as one in [0, 2π), or None if the field is empty."""
        degrees = parse_number(self.text(name), 0, 360)
        return None if degrees is None else math.radians(degrees % 360)

    def easterly_rad(self, name: str, side_name: str) -> float | None:
        """Return a variation or deviation, with east positive. One that does not say east or west is unknown."""
        degrees = parse_number(self.text(name), -180, 180)
        sign = _EASTERLY_SIGNS.get(self.text(side_name))
        if degrees is None or sign is None:
            return None
        return math.radians(abs(degrees) * sign)


@dataclass(frozen=True)
class SentenceFormat:
    """How one kind of sentence is read: a row of a `DECODERS` table."""

    decode: Callable[[Fields], Values]
    least_fields: int
    """A sentence with fewer fields after its address is refused as cut short."""
    layout: Layout
    uses_state: bool = False
    """Must be set if `decode` reads or changes `Fields.state`. If not, a repeated line is not decoded again."""
    completes: str | None = None
    """The sentence whose reading this one improves on. Its readings count as that one's, and not as a second source."""
