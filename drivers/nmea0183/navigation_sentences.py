"""The sentences of position, time, course, heading and speed."""

import math

from keelwatch.drivers.nmea0183.fields import (
    MALFORMED_TIME,
    Fields,
    RefusedError,
    SentenceFormat,
    Values,
    first_given,
    parse_coordinate_rad,
    parse_time_of_day_s,
    standard_layout,
    start_of_day_s,
)
from keelwatch.drivers.readings import Position, Quantity, Stamp
from keelwatch.models.numerics.units import KNOT_M_S

# A design choice: no ship is this fast, so a sentence that says so is corrupt.
_FASTEST_KN = 100
_FASTEST_KM_H = 200
_KM_H_M_S = 1 / 3.6
_DEG_MIN_RAD_S = math.radians(1 / 60)

_UNMEASURED_MODES = ("N", "E", "M")  # no fix, dead reckoning, typed in
_UNMEASURED_GGA_QUALITIES = (None, 0, 6, 7)  # not stated, and then the same three
_BELIEVED_YEARS = range(1990, 2200)  # a receiver that has no date yet sends 1970 or 1980


def _read_time(fields: Fields, midnight_s: float | None) -> Values:
    """Return the time that a sentence tells, and note it as the time of measurement."""
    text = fields.text("timestamp")
    if not text:
        return []
    time_of_day_s = parse_time_of_day_s(text)
    if time_of_day_s is None:
        raise RefusedError(MALFORMED_TIME)
    fields.measured_at = Stamp(time_of_day_s, midnight_s)
    values: Values = [(Quantity.TIME, fields.measured_at)]
    if midnight_s is not None:
        values.append((Quantity.DATED_TIME, midnight_s + time_of_day_s))
    return values


def _read_fix(fields: Fields, is_valid: bool, midnight_s: float | None = None) -> Values:
    """Return the time and position of a fix. A position of exactly 0°N 0°E is taken for no fix."""
    latitude_rad = parse_coordinate_rad(fields.text("lat"), fields.text("lat_dir"), ("N", "S"), 90)
    longitude_rad = parse_coordinate_rad(fields.text("lon"), fields.text("lon_dir"), ("E", "W"), 180)
    if not is_valid or latitude_rad is None or longitude_rad is None or latitude_rad == longitude_rad == 0:
        position = None
    else:
        position = Position(latitude_rad, longitude_rad)
    return [*_read_time(fields, midnight_s), (Quantity.POSITION, position)]


def _rmc_midnight_s(ddmmyy: str) -> float | None:
    """Return the start of the day that an RMC names, or None if it is not believed. Its years run from 1970 to 2069."""
    if len(ddmmyy) != 6 or not ddmmyy.isdigit():
        return None
    year = 1970 + (int(ddmmyy[4:]) + 30) % 100
    if year not in _BELIEVED_YEARS:
        return None
    return start_of_day_s(year, int(ddmmyy[2:4]), int(ddmmyy[:2]))


def _rmc(fields: Fields) -> Values:
    """Read the time, date, position, speed and course over the ground, and the magnetic variation.

    $GPRMC,083000,A,5120.50,N,00310.25,E,11.5,72.0,140325,1.5,E,A*13
    """
    is_valid = fields.text("status") == "A" and fields.text("mode_indicator") not in _UNMEASURED_MODES
    midnight_s = _rmc_midnight_s(fields.text("datestamp")) if is_valid else None
    fix = _read_fix(fields, is_valid, midnight_s)
    speed_m_s = fields.number("spd_over_grnd", 0, _FASTEST_KN, KNOT_M_S) if is_valid else None
    course_rad = fields.bearing_rad("true_course") if is_valid else None
    return [
        *fix,
        (Quantity.SPEED_OVER_GROUND, speed_m_s),
        (Quantity.COURSE, course_rad),
        (Quantity.VARIATION, fields.easterly_rad("mag_variation", "mag_var_dir")),
    ]


def _gga(fields: Fields) -> Values:
    """Read the time and position, if the quality of the fix says that it was measured.

    $GPGGA,083000,5120.50,N,00310.25,E,1,09,0.9,24.0,M,47.0,M,,*7A
    """
    is_valid = fields.number("gps_qual", 0, 9) not in _UNMEASURED_GGA_QUALITIES
    return _read_fix(fields, is_valid)


def _gll(fields: Fields) -> Values:
    """Read the position and time. The oldest form has neither time nor status, and counts as valid.

    $GPGLL,5120.50,N,00310.25,E,083000,A,A*4A
    """
    is_valid = fields.text("status") in ("A", "") and fields.text("faa_mode") not in _UNMEASURED_MODES
    return _read_fix(fields, is_valid)


def _vtg(fields: Fields) -> Values:
    """Read the course and speed over the ground.

    $GPVTG,72.0,T,70.5,M,11.5,N,21.3,K,A*21
    """
    speed_m_s = first_given(
        fields.number("spd_over_grnd_kts", 0, _FASTEST_KN, KNOT_M_S),
        fields.number("spd_over_grnd_kmph", 0, _FASTEST_KM_H, _KM_H_M_S),
    )
    if fields.text("faa_mode") in _UNMEASURED_MODES:
        return [(Quantity.SPEED_OVER_GROUND, None), (Quantity.COURSE, None)]
    return [(Quantity.SPEED_OVER_GROUND, speed_m_s), (Quantity.COURSE, fields.bearing_rad("true_track"))]


def _zda(fields: Fields) -> Values:
    """Read the time and date in UTC.

    $GPZDA,083000,14,03,2025,00,00*40
    """
    year = int(fields.number("year", 0, 9999) or 0)
    month = int(fields.number("month", 0, 9999) or 0)
    day = int(fields.number("day", 0, 9999) or 0)
    midnight_s = start_of_day_s(year, month, day) if year in _BELIEVED_YEARS else None
    return _read_time(fields, midnight_s)


def _hdt(fields: Fields) -> Values:
    """Read the true heading.

    $HEHDT,74.5,T*19
    """
    return [(Quantity.HEADING, fields.bearing_rad("heading"))]


def _ths(fields: Fields) -> Values:
    """Read the true heading, if its mode is autonomous (A) or simulator (S).

    $HETHS,74.5,A*1B
    """
    is_valid = fields.text("mode") in ("A", "S")
    return [(Quantity.HEADING, fields.bearing_rad("heading") if is_valid else None)]


def _hdg(fields: Fields) -> Values:
    """Read the magnetic heading, which is the compass heading corrected for deviation, and the variation.

    $HCHDG,75.0,2.0,W,1.5,E*64
    """
    compass_rad = fields.bearing_rad("heading")
    deviation_rad = fields.easterly_rad("deviation", "dev_dir") or 0
    magnetic_rad = None if compass_rad is None else (compass_rad + deviation_rad) % math.tau
    variation_rad = fields.easterly_rad("variation", "var_dir")
    return [(Quantity.MAGNETIC_HEADING, magnetic_rad), (Quantity.VARIATION, variation_rad)]


def _hdm(fields: Fields) -> Values:
    """Read the magnetic heading.

    $HCHDM,73.0,M*1D
    """
    return [(Quantity.MAGNETIC_HEADING, fields.bearing_rad("heading"))]


def _rot(fields: Fields) -> Values:
    """Read the rate of turn, which is sent in degrees a minute.

    $HEROT,-12.5,A*30
    """
    rate_rad_s = fields.number("rate_of_turn", -9999, 9999, _DEG_MIN_RAD_S)
    is_valid = fields.text("status") == "A"
    return [(Quantity.TURN_RATE, rate_rad_s if is_valid else None)]


def _vhw(fields: Fields) -> Values:
    """Read the speed through the water. The headings in this sentence are not used.

    $VWVHW,74.5,T,73.0,M,10.8,N,20.0,K*5D
    """
    speed_m_s = first_given(
        fields.number("water_speed_knots", -_FASTEST_KN, _FASTEST_KN, KNOT_M_S),
        fields.number("water_speed_km", -_FASTEST_KM_H, _FASTEST_KM_H, _KM_H_M_S),
    )
    return [(Quantity.SPEED_THROUGH_WATER, speed_m_s)]


def _vbw(fields: Fields) -> Values:
    """Read the fore-and-aft speed through the water from a Doppler log.

    $VDVBW,10.8,0.2,A,11.5,0.1,A*5E
    """
    is_valid = fields.text("data_validity_water_spd") == "A"
    speed_m_s = fields.number("lon_water_spd", -_FASTEST_KN, _FASTEST_KN, KNOT_M_S) if is_valid else None
    return [(Quantity.SPEED_THROUGH_WATER, speed_m_s)]


DECODERS = {
    "RMC": SentenceFormat(_rmc, least_fields=11, layout=standard_layout("RMC")),
    "GGA": SentenceFormat(_gga, least_fields=12, layout=standard_layout("GGA")),
    "GLL": SentenceFormat(_gll, least_fields=4, layout=standard_layout("GLL")),
    "VTG": SentenceFormat(_vtg, least_fields=8, layout=standard_layout("VTG")),
    "ZDA": SentenceFormat(_zda, least_fields=4, layout=standard_layout("ZDA")),
    "HDT": SentenceFormat(_hdt, least_fields=2, layout=standard_layout("HDT")),
    "THS": SentenceFormat(_ths, least_fields=2, layout={"heading": 0, "mode": 1}),
    "HDG": SentenceFormat(_hdg, least_fields=5, layout=standard_layout("HDG")),
    "HDM": SentenceFormat(_hdm, least_fields=2, layout=standard_layout("HDM")),
    "ROT": SentenceFormat(_rot, least_fields=2, layout=standard_layout("ROT")),
    "VHW": SentenceFormat(_vhw, least_fields=6, layout=standard_layout("VHW")),
    "VBW": SentenceFormat(_vbw, least_fields=3, layout=standard_layout("VBW")),
}
