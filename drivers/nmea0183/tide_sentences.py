"""The sentences of water level and current. Levels that come by AIS are read in `ais`."""

from keelwatch.drivers.nmea0183.fields import FOOT_M, Fields, SentenceFormat, Values, standard_layout
from keelwatch.drivers.nmea0183.sensor_clock import read_sensor_time_s
from keelwatch.drivers.readings import CurrentReport, GaugeReport, Quantity
from keelwatch.models.numerics.units import KNOT_M_S

_FASTEST_CURRENT_KN = 20  # a design choice: faster than any current that a ship would enter
_VALEPORT_LAYOUT = {"station": 0, "date": 1, "clock": 2, "height": 3, "unit": 5}
_VALEPORT_UNITS_M = {"1": 1.0, "2": FOOT_M}  # unit 0 is a pressure in dbar, which is not a level


def _vdr(fields: Fields) -> Values:
    """Read the set and drift of the current.

    $IIVDR,215.0,T,213.5,M,1.2,N*39
    """
    to_rad = fields.bearing_rad("deg_t")
    speed_m_s = fields.number("current", 0, _FASTEST_CURRENT_KN, KNOT_M_S)
    if to_rad is None or speed_m_s is None:
        return [(Quantity.CURRENT, None)]
    return [(Quantity.CURRENT, CurrentReport(speed_m_s, to_rad))]


def _pvtm0(fields: Fields) -> Values:
    """Read the water level from a Valeport tide gauge.

    $PVTM0,4,14032025,083000,2.35,0.02,1,12.4,0*0D
    """
    height = fields.number("height", -300, 300)
    unit_m = _VALEPORT_UNITS_M.get(fields.text("unit"))
    if height is None or unit_m is None:
        return []
    ddmmyyyy = fields.text("date")
    yyyymmdd = ddmmyyyy[4:] + ddmmyyyy[2:4] + ddmmyyyy[:2]
    stamp_s = read_sensor_time_s(fields, yyyymmdd, fields.text("clock"))
    return [(Quantity.WATER_LEVEL, GaugeReport(height * unit_m, fields.text("station"), stamp_s))]


DECODERS = {
    "VDR": SentenceFormat(_vdr, least_fields=6, layout=standard_layout("VDR")),
    "PVTM0": SentenceFormat(_pvtm0, least_fields=8, layout=_VALEPORT_LAYOUT),
}
