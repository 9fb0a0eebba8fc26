"""The sentences of position, time, heading, speed, depth, wind, current and alert commands."""

import math
import re
from functools import partial

from keelwatch.drivers.nmea0183.fields import Decode, Fields, Values, first, midnight_s, number
from keelwatch.drivers.readings import FIRST_ALERT_ID, AlertCommand, CurrentReport, Position, Quantity, Stamp, Wind
from keelwatch.models.numerics.units import KNOT_M_S

FASTEST_KN = 100
DEEPEST_M = 12000
_KM_H, _FOOT_M, _FATHOM_M = 1 / 3.6, 0.3048, 1.8288
_WIND_UNITS = {"N": KNOT_M_S, "M": 1.0, "K": _KM_H, "S": 0.44704}
_UNMEASURED_MODES = ("N", "E", "M")  # no fix, dead reckoning, typed in
_FIRST_YEAR = 1990  # a receiver that has no date yet sends 1970 or 1980


def _stamp(fields: Fields, day_s: float | None) -> Values:
    if (time_of_day_s := fields.time_of_day_s()) is not None:
        yield Quantity.TIME, Stamp(time_of_day_s, day_s)
        if day_s is not None:
            yield Quantity.DATED_TIME, day_s + time_of_day_s


def _fix(fields: Fields, valid: bool, day_s: float | None = None) -> Values:
    latitude, longitude = fields.coordinate_rad("lat", ("N", "S"), 90), fields.coordinate_rad("lon", ("E", "W"), 180)
    yield from _stamp(fields, day_s)
    if not valid or latitude is None or longitude is None or latitude == longitude == 0:
        yield Quantity.POSITION, None
    else:
        yield Quantity.POSITION, Position(latitude, longitude)


def _rmc(fields: Fields) -> Values:
    valid = fields.text("status") == "A" and fields.text("mode_indicator") not in _UNMEASURED_MODES
    day_s = None
    if valid and re.fullmatch(r"\d{6}", date := fields.text("datestamp")):
        year = 1970 + (int(date[4:]) + 30) % 100
        day_s = midnight_s(year, int(date[2:4]), int(date[:2])) if year >= _FIRST_YEAR else None
    yield from _fix(fields, valid, day_s)
    yield Quantity.SPEED_OVER_GROUND, fields.number("spd_over_grnd", 0, FASTEST_KN, KNOT_M_S) if valid else None
    yield Quantity.COURSE, fields.bearing_rad("true_course") if valid else None
    yield Quantity.VARIATION, fields.easterly_rad("mag_variation", "mag_var_dir")


def _gga(fields: Fields) -> Values:
    return _fix(fields, fields.number("gps_qual", 0, 9) not in (None, 0, 6, 7))


def _gll(fields: Fields) -> Values:
    return _fix(fields, fields.text("status") in ("A", "") and fields.text("faa_mode") not in _UNMEASURED_MODES)


def _vtg(fields: Fields) -> Values:
    valid = fields.text("faa_mode") not in _UNMEASURED_MODES
    knots = fields.number("spd_over_grnd_kts", 0, FASTEST_KN, KNOT_M_S)
    speed_m_s = first(knots, fields.number("spd_over_grnd_kmph", 0, 2 * FASTEST_KN, _KM_H))
    yield Quantity.SPEED_OVER_GROUND, speed_m_s if valid else None
    yield Quantity.COURSE, fields.bearing_rad("true_track") if valid else None


def _zda(fields: Fields) -> Values:
    year, month, day = (int(fields.number(name, 0, 9999) or 0) for name in ("year", "month", "day"))
    return _stamp(fields, midnight_s(year, month, day) if _FIRST_YEAR <= year < 2200 else None)


def _heading(quantity: Quantity, fields: Fields) -> Values:
    yield quantity, fields.bearing_rad("heading")


def _ths(fields: Fields) -> Values:
    yield Quantity.HEADING, fields.bearing_rad("heading") if fields.text("mode") in ("A", "S") else None


def _hdg(fields: Fields) -> Values:
    compass, deviation = fields.bearing_rad("heading"), fields.easterly_rad("deviation", "dev_dir")
    yield Quantity.MAGNETIC_HEADING, None if compass is None else (compass + (deviation or 0)) % math.tau
    yield Quantity.VARIATION, fields.easterly_rad("variation", "var_dir")


def _rot(fields: Fields) -> Values:
    rate_rad_s = fields.number("rate_of_turn", -9999, 9999, math.radians(1 / 60))
    yield Quantity.TURN_RATE, rate_rad_s if fields.text("status") == "A" else None


def _vhw(fields: Fields) -> Values:
    knots = fields.number("water_speed_knots", -FASTEST_KN, FASTEST_KN, KNOT_M_S)
    yield Quantity.SPEED_THROUGH_WATER, first(knots, fields.number("water_speed_km", -200, 200, _KM_H))


def _vbw(fields: Fields) -> Values:
    valid = fields.text("data_validity_water_spd") == "A"
    yield (
        Quantity.SPEED_THROUGH_WATER,
        fields.number("lon_water_spd", -FASTEST_KN, FASTEST_KN, KNOT_M_S) if valid else None,
    )


def _dpt(fields: Fields) -> Values:
    depth_m = fields.number("depth", 0, DEEPEST_M) or None  # zero is a sounder's word for no bottom
    yield Quantity.DEPTH_BELOW_TRANSDUCER, depth_m
    offset_m = fields.number("offset", -50, 50)
    if depth_m is None:
        yield from ((Quantity.DEPTH_BELOW_KEEL, None), (Quantity.DEPTH_BELOW_SURFACE, None))
    elif offset_m:
        yield Quantity.DEPTH_BELOW_KEEL if offset_m < 0 else Quantity.DEPTH_BELOW_SURFACE, depth_m + offset_m


def _sounding(quantity: Quantity, fields: Fields) -> Values:
    lowest = -50 if quantity is Quantity.DEPTH_BELOW_KEEL else 0
    units = ("depth_meters", 1.0), ("depth_feet", _FOOT_M), ("depth_fathoms", _FATHOM_M)
    yield quantity, first(*(fields.number(name, lowest, DEEPEST_M / unit, unit) or None for name, unit in units))


def _wind(speed_m_s: float | None, from_rad: float | None) -> Wind | None:
    return None if speed_m_s is None or from_rad is None else Wind(speed_m_s, from_rad)


def _mwv(fields: Fields) -> Values:
    quantity = {"R": Quantity.APPARENT_WIND, "T": Quantity.TRUE_WIND_FROM_BOW}.get(fields.text("reference"))
    unit = _WIND_UNITS.get(fields.text("wind_speed_units"))
    if quantity and unit and fields.text("status") == "A":
        yield quantity, _wind(fields.number("wind_speed", 0, 100 / unit, unit), fields.bearing_rad("wind_angle"))
    elif quantity:
        yield quantity, None


def _mwd(fields: Fields) -> Values:
    speed_m_s = first(fields.number("wind_speed_knots", 0, 200, KNOT_M_S), fields.number("wind_speed_meters", 0, 100))
    yield Quantity.TRUE_WIND, _wind(speed_m_s, fields.bearing_rad("direction_true"))


def _vdr(fields: Fields) -> Values:
    to_rad, speed_m_s = fields.bearing_rad("deg_t"), fields.number("current", 0, 20, KNOT_M_S)
    yield Quantity.CURRENT, None if to_rad is None or speed_m_s is None else CurrentReport(speed_m_s, to_rad)


def _acn(fields: Fields) -> Values:
    """One that is not marked as a command is a report. A standard alert's number is another maker's."""
    _, manufacturer, identifier, _, letter, flag = fields.values[:6]
    alert = int(number(identifier, 0, 9_999_999) or 0)
    if flag == "C" and letter in ("A", "S", "Q", "O") and (alert == 0 or (manufacturer and alert > FIRST_ALERT_ID)):
        yield Quantity.ALERT_COMMAND, AlertCommand(letter, alert and alert - FIRST_ALERT_ID, manufacturer or None)


def _ack(fields: Fields) -> Values:
    yield Quantity.ALERT_COMMAND, AlertCommand("A", int(number(fields.values[0], 0, 999) or 0))


DECODERS: dict[str, tuple[int, Decode]] = {
    "RMC": (11, _rmc),
    "GGA": (12, _gga),
    "GLL": (4, _gll),
    "VTG": (8, _vtg),
    "ZDA": (4, _zda),
    "HDT": (2, partial(_heading, Quantity.HEADING)),
    "THS": (2, _ths),
    "HDG": (5, _hdg),
    "HDM": (2, partial(_heading, Quantity.MAGNETIC_HEADING)),
    "ROT": (2, _rot),
    "VHW": (6, _vhw),
    "VBW": (3, _vbw),
    "DPT": (2, _dpt),
    "DBT": (6, partial(_sounding, Quantity.DEPTH_BELOW_TRANSDUCER)),
    "DBK": (6, partial(_sounding, Quantity.DEPTH_BELOW_KEEL)),
    "DBS": (6, partial(_sounding, Quantity.DEPTH_BELOW_SURFACE)),
    "MWV": (5, _mwv),
    "MWD": (8, _mwd),
    "VDR": (6, _vdr),
    "ACN": (6, _acn),
    "ACK": (1, _ack),
}
