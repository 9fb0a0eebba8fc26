"""The sentences of echo sounders. A depth of zero is a sounder's word for no bottom, and is read as no depth."""

from keelwatch.drivers.nmea0183.fields import FOOT_M, Fields, SentenceFormat, Values, first_given, standard_layout
from keelwatch.drivers.readings import Quantity

# Design choices: deeper than any ocean, and further than any transducer is from the keel or the waterline.
_DEEPEST_M = 12000
_LARGEST_OFFSET_M = 50

_FATHOM_M = 1.8288
_DEPTH_FIELDS = (("depth_meters", 1.0), ("depth_feet", FOOT_M), ("depth_fathoms", _FATHOM_M))


def _dpt(fields: Fields) -> Values:
    """Read the depth below the transducer, and below the keel (offset under 0) or the surface (offset over 0).

    An offset that is zero or empty says nothing about either.

    $SDDPT,14.2,-0.8*45
    """
    depth_m = fields.number("depth", 0, _DEEPEST_M) or None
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
    depths_m = [fields.number(name, lowest, _DEEPEST_M / unit_m, unit_m) or None for name, unit_m in _DEPTH_FIELDS]
    return first_given(*depths_m)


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
    "DPT": SentenceFormat(_dpt, least_fields=2, layout=standard_layout("DPT")),
    "DBT": SentenceFormat(_dbt, least_fields=6, layout=standard_layout("DBT")),
    "DBK": SentenceFormat(_dbk, least_fields=6, layout=standard_layout("DBT")),
    "DBS": SentenceFormat(_dbs, least_fields=6, layout=standard_layout("DBT")),
}
