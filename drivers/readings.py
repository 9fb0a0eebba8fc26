"""What the instruments say, in SI units and radians, whichever protocol carried it."""

from enum import StrEnum
from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:  # it brings in numpy, which the light commands must not wait for
    from keelwatch.models.waves.spectrum import Spectrum

FIRST_ALERT_ID = 10_000
"""In bridge alert sentences, numbers from here up are a maker's own."""


class Quantity(StrEnum):
    """What a reading measures. Its value is a float unless a type is named here."""

    TIME = "time"  # Stamp
    DATED_TIME = "dated_time"  # seconds since 1970
    POSITION = "position"  # Position
    SPEED_OVER_GROUND = "speed_over_ground"
    COURSE = "course"
    HEADING = "heading"
    MAGNETIC_HEADING = "magnetic_heading"
    VARIATION = "variation"  # east is positive
    TURN_RATE = "turn_rate"  # to starboard is positive
    SPEED_THROUGH_WATER = "speed_through_water"
    DEPTH_BELOW_TRANSDUCER = "depth_below_transducer"
    DEPTH_BELOW_KEEL = "depth_below_keel"
    DEPTH_BELOW_SURFACE = "depth_below_surface"
    TRUE_WIND = "true_wind"  # Wind, with its direction from true north
    TRUE_WIND_FROM_BOW = "true_wind_from_bow"  # Wind, with its direction from the bow
    APPARENT_WIND = "apparent_wind"  # Wind, with its direction from the bow
    ROLL = "roll"  # to starboard is positive
    PITCH = "pitch"  # bow up is positive
    HEAVE = "heave"  # up is positive
    ROLL_AMPLITUDE = "roll_amplitude"
    CURRENT = "current"  # CurrentReport
    SEA = "sea"  # SeaReport
    SPECTRUM = "spectrum"  # SpectrumReport
    WATER_LEVEL = "water_level"  # GaugeReport
    ALERT_COMMAND = "alert_command"  # AlertCommand


class Stamp(NamedTuple):
    """A time as a sentence states it, which is often without a date."""

    time_of_day_s: float
    midnight_s: float | None
    """The start of the day in seconds since 1970, or None if the sentence has no date."""


class Position(NamedTuple):
    """A place on the earth. North and east are positive."""

    latitude_rad: float
    longitude_rad: float


class Wind(NamedTuple):
    """The wind's speed, and the direction that it blows from."""

    speed_m_s: float
    from_rad: float


class CurrentReport(NamedTuple):
    """The current's drift, and its set: the true direction that it flows to."""

    speed_m_s: float
    to_rad: float


class Broadcast(NamedTuple):
    """Where and when an AIS station made its report. Either is None if the station does not say."""

    position: Position | None
    made: tuple[int, int, int] | None
    """The day of the month, the hour and the minute, in UTC."""


class SeaReport(NamedTuple):
    """A sea state from a wave sensor or an AIS station: significant height, peak period and direction."""

    hs_m: float
    tp_s: float | None
    from_rad: float | None
    stamp_s: float | None = None
    """Seconds since 1970, by the sensor's own clock."""
    station: str = ""
    broadcast: Broadcast | None = None
    swell: tuple[float, float, float] | None = None
    """The height, period and direction of a separate swell. Its direction is NaN if it is not known."""


class SpectrumReport(NamedTuple):
    """A wave sensor's spectrum, with the time of its burst by the sensor's own clock."""

    stamp_s: float
    spectrum: "Spectrum"


class GaugeReport(NamedTuple):
    """A water level from a tide gauge or an AIS station, above that station's own datum."""

    level_m: float
    station: str
    stamp_s: float | None = None
    broadcast: Broadcast | None = None


class AlertCommand(NamedTuple):
    """A command from the bridge's alert panel."""

    letter: str
    """A to acknowledge, S to silence, Q to repeat or O to transfer responsibility."""
    number: int
    """The alert's number, or 0 for every alert."""
    manufacturer: str | None = None


class Reading(NamedTuple):
    """One value from one sentence."""

    quantity: Quantity
    value: Any
    """Of the type that `Quantity` names, or None when the instrument says that it has no valid value."""
    source: str
    """The talker, such as GP, or the source that a tag block names."""
    sentence: str
    """The kind of sentence, such as RMC."""
    measured_at: Stamp | None = None
    """The time of measurement, if the sentence states one. It is by the instrument's clock, which may be wrong."""
