"""The sentences of anemometers."""

from keelwatch.drivers.nmea0183.fields import Fields, SentenceFormat, Values, first_given, standard_layout
from keelwatch.drivers.readings import Quantity, Wind
from keelwatch.models.numerics.units import KNOT_M_S

# A design choice: no wind at sea is this strong, so a sentence that says so is corrupt.
_STRONGEST_M_S = 100
_STRONGEST_KN = 200

_SPEED_UNITS_M_S = {"N": KNOT_M_S, "M": 1.0, "K": 1 / 3.6, "S": 0.44704}  # knots, m/s, km/h, statute miles an hour
_MWV_QUANTITIES = {"R": Quantity.APPARENT_WIND, "T": Quantity.TRUE_WIND_FROM_BOW}


def _wind(speed_m_s: float | None, from_rad: float | None) -> Wind | None:
    """Return the wind, if both its speed and its direction are known."""
    if speed_m_s is None or from_rad is None:
        return None
    return Wind(speed_m_s, from_rad)


def _mwv(fields: Fields) -> Values:
    """Read the apparent (R) or true (T) wind, with its angle from the bow.

    $WIMWV,35.0,R,24.0,N,A*23
    """
    quantity = _MWV_QUANTITIES.get(fields.text("reference"))
    if quantity is None:
        return []
    unit_m_s = _SPEED_UNITS_M_S.get(fields.text("wind_speed_units"))
    if unit_m_s is None or fields.text("status") != "A":
        return [(quantity, None)]
    speed_m_s = fields.number("wind_speed", 0, _STRONGEST_M_S / unit_m_s, unit_m_s)
    return [(quantity, _wind(speed_m_s, fields.bearing_rad("wind_angle")))]


def _mwd(fields: Fields) -> Values:
    """Read the true wind, with its direction from true north.

    $WIMWD,130.0,T,128.5,M,16.0,N,8.2,M*6B
    """
    speed_m_s = first_given(
        fields.number("wind_speed_knots", 0, _STRONGEST_KN, KNOT_M_S),
        fields.number("wind_speed_meters", 0, _STRONGEST_M_S),
    )
    return [(Quantity.TRUE_WIND, _wind(speed_m_s, fields.bearing_rad("direction_true")))]


DECODERS = {
    "MWV": SentenceFormat(_mwv, least_fields=5, layout=standard_layout("MWV")),
    "MWD": SentenceFormat(_mwd, least_fields=8, layout=standard_layout("MWD")),
}
