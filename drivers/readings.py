"""What a sentence says, in SI units and radians."""

from enum import StrEnum
from typing import Any, NamedTuple

from keelwatch.models.waves.spectrum import Spectrum

FIRST_ALERT_ID = 10_000
"""In bridge alert sentences, numbers from here up are a maker's own."""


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
    ROLL_AMPLITUDE = "roll_amplitude"
    CURRENT = "current"
    SEA = "sea"
    SPECTRUM = "spectrum"
    WATER_LEVEL = "water_level"
    ALERT_COMMAND = "alert_command"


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


class CurrentReport(NamedTuple):
    speed_m_s: float
    to_rad: float


class Broadcast(NamedTuple):
    """Where an AIS station is, and the day of the month, hour and minute of its report."""

    position: Position | None
    made: tuple[int, int, int] | None


class SeaReport(NamedTuple):
    """`stamp_s` is by the sensor's own clock. A swell has height, period and direction, which may be NaN."""

    hs_m: float
    tp_s: float | None
    from_rad: float | None
    stamp_s: float | None = None
    station: str = ""
    broadcast: Broadcast | None = None
    swell: tuple[float, float, float] | None = None


class SpectrumReport(NamedTuple):
    stamp_s: float
    spectrum: Spectrum


class GaugeReport(NamedTuple):
    level_m: float
    station: str
    stamp_s: float | None = None
    broadcast: Broadcast | None = None


class AlertCommand(NamedTuple):
    """`letter` is A to acknowledge, S to silence, Q to repeat or O to transfer. Number 0 is every alert."""

    letter: str
    number: int
    manufacturer: str | None = None


class Reading(NamedTuple):
    """`value` is a float or one of the tuples above; None when the instrument says that it has no valid one."""

    quantity: Quantity
    value: Any
    source: str
    sentence: str
