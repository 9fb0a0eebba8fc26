"""One small decoder for each kind of sentence, and the table of them."""

import math
import re
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from keelwatch.drivers.nmea_fields import Fields, RefusedError, midnight_s, number
from keelwatch.drivers.readings import GaugeReport, Position, Quantity, SeaReport, Stamp, Wind
from keelwatch.models.units import KNOT_M_S

Values = Iterator[tuple[Quantity, Any]]

FASTEST_KN = 100
DEEPEST_M = 12000
PEAK_OVER_MEAN_PERIOD = 1.286  # Tp / Tm02 of a JONSWAP sea
_KM_H, _FOOT_M, _FATHOM_M = 1 / 3.6, 0.3048, 1.8288
_WIND_UNITS = {"N": KNOT_M_S, "M": 1.0, "K": _KM_H, "S": 0.44704}
_UNMEASURED_MODES = ("N", "E", "M")  # no fix, dead reckoning, typed in
_ATTITUDES = {"ROLL": Quantity.ROLL, "HEEL": Quantity.ROLL, "PITCH": Quantity.PITCH, "PTCH": Quantity.PITCH}
_ATTITUDES["TRIM"] = Quantity.PITCH
_ATTITUDE_NAME = re.compile(rf"(?:M5_)?({'|'.join(_ATTITUDES)})(?:[ _]?ANGLE)?", re.IGNORECASE)


def _first(*values: float | None) -> float | None:
    return next((value for value in values if value is not None), None)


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
        day_s = midnight_s(1980 + (int(date[4:]) + 20) % 100, int(date[2:4]), int(date[:2]))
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
    speed_m_s = _first(knots, fields.number("spd_over_grnd_kmph", 0, 2 * FASTEST_KN, _KM_H))
    yield Quantity.SPEED_OVER_GROUND, speed_m_s if valid else None
    yield Quantity.COURSE, fields.bearing_rad("true_track") if valid else None


def _zda(fields: Fields) -> Values:
    year, month, day = (int(fields.number(name, 0, 9999) or 0) for name in ("year", "month", "day"))
    return _stamp(fields, midnight_s(year, month, day) if 1980 <= year < 2200 else None)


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
    yield Quantity.SPEED_THROUGH_WATER, _first(knots, fields.number("water_speed_km", -200, 200, _KM_H))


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
    yield quantity, _first(*(fields.number(name, lowest, DEEPEST_M / unit, unit) or None for name, unit in units))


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
    speed_m_s = _first(fields.number("wind_speed_knots", 0, 200, KNOT_M_S), fields.number("wind_speed_meters", 0, 100))
    yield Quantity.TRUE_WIND, _wind(speed_m_s, fields.bearing_rad("direction_true"))


def _xdr(fields: Fields) -> Values:
    """Looks for an angle's four fields anywhere, because some talkers shift the groups with a stray field."""
    values = fields.values
    for kind, text, unit, name in zip(values, values[1:], values[2:], values[3:], strict=False):
        if kind == "A" and unit == "D" and (known := _ATTITUDE_NAME.fullmatch(name)):
            degrees = number(text, -180, 180)
            yield _ATTITUDES[known[1].upper()], None if degrees is None else math.radians(degrees)
        elif kind == "D" and unit == "M" and name.upper().startswith("HEAV"):
            yield Quantity.HEAVE, number(text, -50, 50)


def _pvtm0(fields: Fields) -> Values:
    """A pressure in dbar is not a level."""
    level, metres = fields.number("height", -300, 300), {"1": 1.0, "2": 0.3048}.get(fields.text("unit"))
    if level is not None and metres:
        yield Quantity.WATER_LEVEL, GaugeReport(level * metres, fields.text("station"))


def _waves(directions: tuple[str, ...], fields: Fields) -> Values:
    def given(name: str, highest: float) -> float | None:
        value = fields.number(name, -999, highest)
        return None if value is None or value < 0 else value

    hs_m, tp_s, mean_s = given("hm0", 30), given("tp", 100), given("tm02", 100)
    from_deg = _first(*(given(name, 360) for name in directions))
    if not hs_m:  # a sensor stuck at zero is dead, not becalmed
        yield Quantity.SEA, None
        return
    if not tp_s or not 1 <= tp_s <= 30:
        tp_s = mean_s * PEAK_OVER_MEAN_PERIOD if mean_s and 1 <= mean_s <= 23 else None
    yield Quantity.SEA, SeaReport(hs_m, tp_s, None if from_deg is None else math.radians(from_deg % 360))


_DECODERS: dict[str, tuple[int, Callable[[Fields], Values]]] = {  # least number of fields, and decoder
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
    "XDR": (4, _xdr),
    "PNORW": (15, partial(_waves, ("peak_direction", "mean_direction"))),
    "PVTM0": (8, _pvtm0),
    "TSPWA": (20, partial(_waves, ("mean_direction",))),
}


def decode_fields(address: str, body: str) -> tuple[str, list[tuple[Quantity, Any]]]:
    """The kind of sentence and what it says; nothing for a kind that is not read."""
    kind = address if address in _DECODERS or address.startswith("P") else address[2:]
    if kind not in _DECODERS:
        return kind, []
    least, decoder = _DECODERS[kind]
    values = [value.strip() for value in body.split(",")]
    if len(values) < least:
        raise RefusedError("a sentence is cut short")
    return kind, list(decoder(Fields(kind, values)))
