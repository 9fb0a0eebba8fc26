"""Checked access to the fields of a sentence.

pynmea2 knows which field is where. Its conversions are not used: they take `nan` for a number and an empty
position for 0.
"""

import math
import re
from collections.abc import Callable, Iterator
from datetime import UTC, datetime
from typing import Any

import pynmea2

from keelwatch.drivers.readings import Quantity

_NUMBER = re.compile(r"[+-]?(\d+(\.\d*)?|\.\d+)")
_CLOCK = re.compile(r"([01]\d|2[0-3])([0-5]\d)((?:[0-5]\d|60)(?:\.\d*)?)")
_DEGREES_MINUTES = re.compile(r"(\d{0,3})([0-5]\d(?:\.\d*)?)")

LAYOUTS: dict[str, dict[str, int]] = {
    kind: dict(sentence.name_to_idx) for kind, sentence in pynmea2.TalkerSentence.sentence_types.items()
}
LAYOUTS["DBK"] = LAYOUTS["DBS"] = LAYOUTS["DBT"]
LAYOUTS["THS"] = {"heading": 0, "mode": 1}
LAYOUTS["PNORW"] = {"hm0": 4, "tm02": 8, "tp": 9, "peak_direction": 11, "mean_direction": 13}
LAYOUTS["PWAM"] = {"hm0": 0, "tm02": 1, "peak_direction": 2, "tp": 3}
LAYOUTS["PASHR"] = {"heading": 1, "true": 2, "roll": 3, "pitch": 4, "heave": 5}
LAYOUTS["PSXN"] = {"roll": 1, "pitch": 2, "heading": 3, "heave": 4}
LAYOUTS["PRDID"] = {"pitch": 0, "roll": 1}
LAYOUTS["HRM"] = {"heel": 0, "port": 2, "starboard": 3, "status": 4}
LAYOUTS["PVTM0"] = {"station": 0, "height": 3, "unit": 5}
LAYOUTS["TSPWA"] = {"tm02": 8, "tp": 15, "hm0": 17, "mean_direction": 18}


class RefusedError(Exception):
    """A sentence that cannot be trusted. The message is one of a few fixed reasons, under which it is counted."""


def number(text: str, lowest: float, highest: float) -> float | None:
    """None for an empty field."""
    if not text:
        return None
    if not _NUMBER.fullmatch(text):
        raise RefusedError("a field is not a number")
    value = float(text)
    if not lowest <= value <= highest:
        raise RefusedError("a value is out of range")
    return value


def first(*values: float | None) -> float | None:
    return next((value for value in values if value is not None), None)


def midnight_s(year: int, month: int, day: int) -> float | None:
    try:
        return datetime(year, month, day, tzinfo=UTC).timestamp()
    except ValueError:
        return None


class Fields:
    """`memory` is the input's own, for what one sentence says about the next."""

    def __init__(self, kind: str, values: list[str], memory: dict[str, Any]) -> None:
        self._places, self.values, self.memory = LAYOUTS.get(kind, {}), values, memory

    def require(self, count: int) -> None:
        if len(self.values) < count:
            raise RefusedError("a sentence is cut short")

    def text(self, name: str) -> str:
        """Empty for a field that an older version of the sentence lacks."""
        place = self._places[name]
        return self.values[place] if place < len(self.values) else ""

    def number(self, name: str, lowest: float, highest: float, unit: float = 1.0) -> float | None:
        value = number(self.text(name), lowest, highest)
        return None if value is None else value * unit

    def bearing_rad(self, name: str) -> float | None:
        degrees = self.number(name, 0, 360)
        return None if degrees is None else math.radians(degrees % 360)

    def easterly_rad(self, name: str, side: str) -> float | None:
        """A variation or deviation. One that does not say east or west is unknown."""
        degrees, sign = self.number(name, -180, 180), {"E": 1, "W": -1}.get(self.text(side))
        return None if degrees is None or sign is None else math.radians(abs(degrees) * sign)

    def coordinate_rad(self, name: str, sides: tuple[str, str], highest_deg: int) -> float | None:
        text, side = self.text(name), self.text(f"{name}_dir")
        if not text:
            return None
        parts = _DEGREES_MINUTES.fullmatch(text)
        if not parts or side not in sides or (degrees := int(parts[1] or 0) + float(parts[2]) / 60) > highest_deg:
            raise RefusedError("a position is malformed")
        return math.radians(degrees if side == sides[0] else -degrees)

    def time_of_day_s(self) -> float | None:
        if not (text := self.text("timestamp")):
            return None
        if not (parts := _CLOCK.fullmatch(text)):
            raise RefusedError("a time is malformed")
        return int(parts[1]) * 3600 + int(parts[2]) * 60 + float(parts[3])


Values = Iterator[tuple[Quantity, Any]]
Decode = Callable[[Fields], Values]
