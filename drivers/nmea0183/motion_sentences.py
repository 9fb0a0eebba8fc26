"""The sentences of motion sensors. Roll is to starboard, pitch bow up and heave up."""

import math
import re

from keelwatch.drivers.nmea0183.fields import Decode, Fields, Values, number
from keelwatch.drivers.readings import Quantity

_DEG = math.radians(1)
_ATTITUDES = dict.fromkeys(("ROLL", "HEEL"), Quantity.ROLL) | dict.fromkeys(("PITCH", "PTCH", "TRIM"), Quantity.PITCH)
_ATTITUDE_NAME = re.compile(rf"(?:M5_)?({'|'.join(_ATTITUDES)})(?:[ _]?ANGLE)?", re.IGNORECASE)


def _xdr(fields: Fields) -> Values:
    """Looks for an angle's four fields anywhere, because some talkers shift the groups with a stray field."""
    values = fields.values
    for kind, text, unit, name in zip(values, values[1:], values[2:], values[3:], strict=False):
        if kind == "A" and unit == "D" and (known := _ATTITUDE_NAME.fullmatch(name)):
            degrees = number(text, -180, 180)
            yield _ATTITUDES[known[1].upper()], None if degrees is None else math.radians(degrees)
        elif kind == "D" and unit == "M" and name.upper().startswith("HEAV"):
            yield Quantity.HEAVE, number(text, -50, 50)


def _attitude(fields: Fields, valid: bool = True) -> Values:
    yield Quantity.ROLL, fields.number("roll", -180, 180, _DEG) if valid else None
    yield Quantity.PITCH, fields.number("pitch", -90, 90, _DEG) if valid else None


def _pashr(fields: Fields) -> Values:
    """Ashtech's receivers send other sentences under this address, with a word in place of the time."""
    if not fields.values[0].isalpha() and len(fields.values) >= 6:
        yield from _attitude(fields)
        yield Quantity.HEAVE, fields.number("heave", -50, 50)
        yield Quantity.HEADING, fields.bearing_rad("heading") if fields.text("true") == "T" else None


def _psxn(fields: Fields) -> Values:
    """Message 20 has a 2 for each of position, heave, heading and attitude that is invalid in the next 23."""
    if fields.values[0] == "20" and len(fields.values) >= 5:
        fields.memory["PSXN"] = [quality != "2" for quality in fields.values[2:5]]
    elif fields.values[0] == "23":
        fields.require(5)
        has_heave, has_heading, has_attitude = fields.memory.get("PSXN", (True, True, True))
        yield from _attitude(fields, has_attitude)
        yield Quantity.HEAVE, fields.number("heave", -50, 50, -1) if has_heave else None
        yield Quantity.HEADING, fields.bearing_rad("heading") if has_heading else None


def _hrm(fields: Fields) -> Values:
    valid = fields.text("status") == "A"
    amplitudes_rad = [fields.number(side, -180, 180, _DEG) for side in ("port", "starboard")]
    yield Quantity.ROLL, fields.number("heel", -180, 180, _DEG) if valid else None
    yield Quantity.ROLL_AMPLITUDE, max((abs(a) for a in amplitudes_rad if a is not None and valid), default=None)


DECODERS: dict[str, tuple[int, Decode]] = {
    "XDR": (4, _xdr),
    "PASHR": (1, _pashr),
    "PSXN": (1, _psxn),
    "PRDID": (3, _attitude),  # its heading may be magnetic
    "HRM": (5, _hrm),
}
