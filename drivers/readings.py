"""What a sentence says, in SI units and radians."""

from enum import StrEnum
from typing import Any, NamedTuple


class Quantity(StrEnum):
    TIME = "time"
    DATED_TIME = "dated_time"
    POSITION = "position"
    SPEED_OVER_GROUND = "speed_over_ground"
    COURSE = "course"
    HEADING = "heading"
    MAGNETIC_HEADING = "magnetic_heading"
    VARIATION = "variation"
    TURN_RATE = "turn_rate"
    SPEED_THROUGH_WATER = "speed_through_water"
    DEPTH_BELOW_TRANSDUCER = "depth_below_transducer"
    DEPTH_BELOW_KEEL = "depth_below_keel"
    DEPTH_BELOW_SURFACE = "depth_below_surface"
    TRUE_WIND = "true_wind"
    TRUE_WIND_FROM_BOW = "true_wind_from_bow"
    APPARENT_WIND = "apparent_wind"
    ROLL = "roll"
    PITCH = "pitch"
    HEAVE = "heave"
    SEA = "sea"
    WATER_LEVEL = "water_level"


class Stamp(NamedTuple):
    """UTC. `midnight_s` is the start of the day since 1970, where the sentence has a date."""

    time_of_day_s: float
    midnight_s: float | None


class Position(NamedTuple):
    latitude_rad: float
    longitude_rad: float


class Wind(NamedTuple):
    speed_m_s: float
    from_rad: float


class SeaReport(NamedTuple):
    hs_m: float
    tp_s: float | None
    from_rad: float | None


class GaugeReport(NamedTuple):
    level_m: float
    station: str


class Reading(NamedTuple):
    """`value` is a float or one of the tuples above; None when the instrument says that it has no valid one."""

    quantity: Quantity
    value: Any
    source: str
    sentence: str
