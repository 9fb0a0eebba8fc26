"""The sentences of echo sounders.

A depth of zero is many sounders' word for no bottom. It is read as a depth only when the soundings have run down to it.
"""

from keelwatch.drivers.nmea0183.fields import FOOT_M, Fields, SentenceFormat, Values, first_given, standard_layout
from keelwatch.drivers.readings import Quantity

# Design choices: deeper than any ocean, and further than any transducer is from the keel or the waterline.
_DEEPEST_M = 12000
_LARGEST_OFFSET_M = 50

_NEAR_ZERO_M = 1.0
_SHOALING_FROM_M = 3.0
"""Design choices: a zero is a depth after a sounding of the first figure or less. So it is after one of up to the
second, if the soundings were falling fast enough to reach the first in one more step."""

_MOST_SOUNDERS = 32

_FATHOM_M = 1.8288
_DEPTH_FIELDS = (("depth_meters", 1.0), ("depth_feet", FOOT_M), ("depth_fathoms", _FATHOM_M))


def _unless_no_bottom(fields: Fields, depth_m: float | None) -> float | None:
    """Return a depth, or None for a zero that means no bottom. Note whether this sounder is now near zero."""
    shallow_m = fields.state.shallow_soundings_m
    sounder = fields.origin
    if depth_m is None:
        return None
    if depth_m == 0:
        return 0.0 if _is_near_zero(shallow_m.get(sounder, [])) else None

    earlier_m = shallow_m.pop(sounder, [])
    if depth_m <= _SHOALING_FROM_M and len(shallow_m) < _MOST_SOUNDERS:
        shallow_m[sounder] = [*earlier_m[-1:], depth_m]
    return depth_m


def _is_near_zero(soundings_m: list[float]) -> bool:
    if not soundings_m:
        return False
    last_m = soundings_m[-1]
    fall_m = max(soundings_m[0] - last_m, 0)
    return last_m - fall_m <= _NEAR_ZERO_M


def _dpt(fields: Fields) -> Values:
    """Read the depth below the transducer, and below the keel (offset under 0) or the surface (offset over 0).

    An offset that is zero or empty says nothing about either.

    $SDDPT,14.2,-0.8*45
    """
    depth_m = _unless_no_bottom(fields, fields.number("depth", 0, _DEEPEST_M))
    offset_m = fields.number("offset", -_LARGEST_OFFSET_M, _LARGEST_OFFSET_M)
    values: Values = [(Quantity.DEPTH_BELOW_TRANSDUCER, depth_m)]
    if depth_m is None:
        values.append((Quantity.DEPTH_BELOW_KEEL, None))
        values.append((Quantity.DEPTH_BELOW_SURFACE, None))
    elif offset_m:
        quantity = Quantity.DEPTH_BELOW_KEEL if offset_m < 0 else Quantity.DEPTH_BELOW_SURFACE
        values.append((quantity, depth_m + offset_m))
    return values


def _depth_m(fields: Fields, lowest: float = 0) -> float | None:
    """Return the depth from the first of the fields in metres, feet and fathoms that holds one."""
    depths_m = [fields.number(name, lowest, _DEEPEST_M / unit_m, unit_m) for name, unit_m in _DEPTH_FIELDS]
    not_zero_m = [depth_m for depth_m in depths_m if depth_m]  # some fill the fields that they do not use with zeros
    return _unless_no_bottom(fields, first_given(*not_zero_m, *depths_m))


def _dbt(fields: Fields) -> Values:
    """Read the depth below the transducer.

    $SDDBT,46.6,f,14.2,M,7.8,F*0A
    """
    return [(Quantity.DEPTH_BELOW_TRANSDUCER, _depth_m(fields))]


def _dbk(fields: Fields) -> Values:
    """Read the depth below the keel, which the sounder's own offset can make negative.

    $SDDBK,44.0,f,13.4,M,7.3,F*1B
    """
    return [(Quantity.DEPTH_BELOW_KEEL, _depth_m(fields, lowest=-_LARGEST_OFFSET_M))]


def _dbs(fields: Fields) -> Values:
    """Read the depth below the surface.

    $SDDBS,73.5,f,22.4,M,12.2,F*35
    """
    return [(Quantity.DEPTH_BELOW_SURFACE, _depth_m(fields))]


DECODERS = {
    "DPT": SentenceFormat(_dpt, least_fields=2, layout=standard_layout("DPT"), uses_state=True),
    "DBT": SentenceFormat(_dbt, least_fields=6, layout=standard_layout("DBT"), uses_state=True),
    "DBK": SentenceFormat(_dbk, least_fields=6, layout=standard_layout("DBT"), uses_state=True),
    "DBS": SentenceFormat(_dbs, least_fields=6, layout=standard_layout("DBT"), uses_state=True),
}
