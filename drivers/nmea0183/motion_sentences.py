"""The sentences of motion sensors. In a reading, roll to starboard, pitch bow up and heave up are positive."""

import math
import re

from keelwatch.drivers.nmea0183.fields import (
    CUT_SHORT,
    Fields,
    RefusedError,
    SentenceFormat,
    Values,
    parse_number,
    parse_time_of_day_s,
)
from keelwatch.drivers.nmea0183.state import SeatexValidity
from keelwatch.drivers.readings import Quantity, Stamp

_DEG_RAD = math.radians(1)
_LARGEST_HEAVE_M = 50  # a design choice: higher than any wave

_XDR_ATTITUDES = {
    "ROLL": Quantity.ROLL,
    "HEEL": Quantity.ROLL,
    "PITCH": Quantity.PITCH,
    "PTCH": Quantity.PITCH,
    "TRIM": Quantity.PITCH,
}
_XDR_ATTITUDE_NAME = re.compile(rf"(?:M5_)?({'|'.join(_XDR_ATTITUDES)})(?:[ _]?ANGLE)?", re.IGNORECASE)

_PASHR_LAYOUT = {"time": 0, "heading": 1, "true": 2, "roll": 3, "pitch": 4, "heave": 5}
_PSXN_LAYOUT = {"message": 0, "roll": 1, "pitch": 2, "heading": 3, "heave": 4}
_HRM_LAYOUT = {"heel": 0, "port": 2, "starboard": 3, "status": 4}
_PSXN_FIELDS = 5
_PSXN_INVALID = "2"


def _xdr(fields: Fields) -> Values:
    """Read roll, pitch and heave from among a list of transducers, each with a type, value, unit and name.

    A transducer's four fields are looked for anywhere, because some talkers shift the groups with a stray field.

    $IIXDR,A,-4.5,D,ROLL,A,0.8,D,PITCH,D,0.35,M,HEAVE*7F
    """
    texts = fields.values
    values: Values = []
    for transducer_type, text, unit, name in zip(texts, texts[1:], texts[2:], texts[3:], strict=False):
        if transducer_type == "A" and unit == "D":  # an angle, in degrees
            attitude = _XDR_ATTITUDE_NAME.fullmatch(name)
            if attitude:
                degrees = parse_number(text, -180, 180)
                angle_rad = None if degrees is None else math.radians(degrees)
                values.append((_XDR_ATTITUDES[attitude[1].upper()], angle_rad))
        elif transducer_type == "D" and unit == "M" and name.upper().startswith("HEAV"):  # a displacement, in metres
            values.append((Quantity.HEAVE, parse_number(text, -_LARGEST_HEAVE_M, _LARGEST_HEAVE_M)))
    return values


def _read_attitude(fields: Fields, is_valid: bool = True) -> Values:
    """Return the roll and pitch, from the fields of those names."""
    if not is_valid:
        return [(Quantity.ROLL, None), (Quantity.PITCH, None)]
    roll_rad = fields.number("roll", -180, 180, _DEG_RAD)
    pitch_rad = fields.number("pitch", -90, 90, _DEG_RAD)
    return [(Quantity.ROLL, roll_rad), (Quantity.PITCH, pitch_rad)]


def _pashr(fields: Fields) -> Values:
    """Read the true heading, roll, pitch and heave of an inertial sensor.

    $PASHR,083000.00,74.50,T,-4.50,0.80,0.35,0.02,0.02,0.05,1,1*0A
    """
    # Ashtech's receivers send other sentences under this address, with a word in place of the time.
    if fields.text("time").isalpha() or len(fields.values) < len(_PASHR_LAYOUT):
        return []
    time_of_day_s = parse_time_of_day_s(fields.text("time"))
    if time_of_day_s is not None:
        fields.measured_at = Stamp(time_of_day_s, None)
    attitude = _read_attitude(fields)
    heave_m = fields.number("heave", -_LARGEST_HEAVE_M, _LARGEST_HEAVE_M)
    heading_rad = fields.bearing_rad("heading") if fields.text("true") == "T" else None
    return [*attitude, (Quantity.HEAVE, heave_m), (Quantity.HEADING, heading_rad)]


def _psxn(fields: Fields) -> Values:
    """Read a Seatex sensor. Message 23 has roll, pitch, heading and heave, and message 20 says which will be valid.

    $PSXN,20,0,0,0,0*3B
    $PSXN,23,-4.50,0.80,74.50,-0.35*01
    """
    message = fields.text("message")
    is_whole = len(fields.values) >= _PSXN_FIELDS
    if message == "20" and is_whole:
        _, _position, heave, heading, attitude = fields.values[:_PSXN_FIELDS]
        fields.state.seatex_validity = SeatexValidity(
            heave=heave != _PSXN_INVALID, heading=heading != _PSXN_INVALID, attitude=attitude != _PSXN_INVALID
        )
    if message != "23":
        return []
    if not is_whole:
        raise RefusedError(CUT_SHORT)
    valid = fields.state.seatex_validity
    roll_and_pitch = _read_attitude(fields, valid.attitude)
    # The sensor counts heave downwards.
    heave_m = fields.number("heave", -_LARGEST_HEAVE_M, _LARGEST_HEAVE_M, unit=-1) if valid.heave else None
    heading_rad = fields.bearing_rad("heading") if valid.heading else None
    return [*roll_and_pitch, (Quantity.HEAVE, heave_m), (Quantity.HEADING, heading_rad)]


def _prdid(fields: Fields) -> Values:
    """Read the pitch and roll. The heading that follows them is not used, because it may be magnetic.

    $PRDID,0.80,-4.50,74.50*6B
    """
    return _read_attitude(fields)


def _hrm(fields: Fields) -> Values:
    """Read an inclinometer's heel, and the larger of its roll amplitudes to port and to starboard.

    $IIHRM,-4.5,12.0,9.0,7.5,A*2E
    """
    port_rad = fields.number("port", -180, 180, _DEG_RAD)
    starboard_rad = fields.number("starboard", -180, 180, _DEG_RAD)
    if fields.text("status") != "A":
        return [(Quantity.ROLL, None), (Quantity.ROLL_AMPLITUDE, None)]
    heel_rad = fields.number("heel", -180, 180, _DEG_RAD)
    amplitudes_rad = [abs(angle_rad) for angle_rad in (port_rad, starboard_rad) if angle_rad is not None]
    return [(Quantity.ROLL, heel_rad), (Quantity.ROLL_AMPLITUDE, max(amplitudes_rad, default=None))]


DECODERS = {
    "XDR": SentenceFormat(_xdr, least_fields=4, layout={}),
    "PASHR": SentenceFormat(_pashr, least_fields=1, layout=_PASHR_LAYOUT),
    "PSXN": SentenceFormat(_psxn, least_fields=1, layout=_PSXN_LAYOUT, uses_state=True),
    "PRDID": SentenceFormat(_prdid, least_fields=3, layout={"pitch": 0, "roll": 1}),
    "HRM": SentenceFormat(_hrm, least_fields=5, layout=_HRM_LAYOUT),
}
