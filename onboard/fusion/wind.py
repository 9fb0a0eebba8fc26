"""The choice of wind: measured, typed, or the one that matches the sea. It is made here and nowhere else."""

import cmath
import math
from dataclasses import dataclass

from keelwatch.drivers.readings import Quantity, Wind
from keelwatch.models.waves.spectrum import Sea
from keelwatch.onboard.fusion.navigation import Navigation
from keelwatch.onboard.fusion.sensors import Sensors
from keelwatch.onboard.fusion.values import CONFIGURATION, InputStatus, Value, first_usable

AVERAGING_CYCLES = 60
"""A design choice: the models want the mean wind, and add the gusts for themselves."""

CALM = Wind(0.0, 0.0)
SEA_STATE = "sea state"
"""The source of a wind that is inferred from the waves."""


@dataclass(frozen=True)
class WindChoice:
    """The wind for each purpose, given what the anemometer and the configuration say."""

    typed: Wind | None
    measured: Wind | None = None
    """The mean wind, or what stands in for it, once an anemometer has been heard."""

    def for_heel(self) -> Wind:
        """Return the wind that heels her in a channel. A swell says nothing of the wind in port."""
        return self.measured or self.typed or CALM

    def at_sea(self, sea: Sea) -> Wind:
        """Return the measured wind, or else the stronger of the typed one and the one that matches the sea."""
        if self.measured:
            return self.measured
        matching = Wind(sea.matching_wind_m_s, sea.from_rad)
        return max(matching, self.typed) if self.typed else matching

    def for_roll(self, sea: Sea, is_sheltered: bool = False) -> Wind | None:
        """Return the wind for the roll model, or None if that is to take the wind that matches its own sea.

        `sea` is the sea outside. Shelter lowers the waves, but not the wind.
        """
        wind = self.at_sea(sea)
        if self.measured or is_sheltered or wind.speed_m_s > sea.matching_wind_m_s:
            return wind
        return None


@dataclass
class MeanWind:
    """A running mean of the true wind, which stands when the anemometer is lost."""

    mean: Wind | None = None

    def update(
        self, sensors: Sensors, navigation: Navigation, typed: Wind | None, sea: Sea | None, now_s: float
    ) -> Value[Wind]:
        """Return the mean wind. Without a reading, return the last mean or the assumed wind, whichever is stronger."""
        reading = _true_wind(sensors, navigation, now_s)
        if reading.value is not None:
            self.mean = _averaged(self.mean or reading.value, reading.value)
            return reading.with_value(self.mean)

        if sea:
            assumed = WindChoice(typed).at_sea(sea)
            if self.mean is None or assumed.speed_m_s > self.mean.speed_m_s:
                source = CONFIGURATION if assumed.speed_m_s > sea.matching_wind_m_s else SEA_STATE
                return Value(assumed, InputStatus.FALLBACK, source, reading.age_s)
        return reading.as_fallback(self.mean) if self.mean else reading


def _true_wind(sensors: Sensors, navigation: Navigation, now_s: float) -> Value[Wind]:
    """Return the anemometer's reading as a true wind from a true direction."""
    true = sensors.latest(Quantity.TRUE_WIND, now_s)
    from_bow = sensors.latest(Quantity.TRUE_WIND_FROM_BOW, now_s)
    apparent = sensors.latest(Quantity.APPARENT_WIND, now_s)
    reading = first_usable(true, from_bow, apparent)
    if reading.value is None or reading is true:
        return reading
    heading_rad = navigation.heading.value
    if heading_rad is None:
        return reading.as_invalid()

    vector_m_s = cmath.rect(reading.value.speed_m_s, reading.value.from_rad + heading_rad)
    if reading is apparent:
        course_rad = heading_rad if navigation.course.value is None else navigation.course.value
        vector_m_s -= cmath.rect(navigation.speed_over_ground.value or 0, course_rad)
    return reading.with_value(Wind(abs(vector_m_s), cmath.phase(vector_m_s)))


def _averaged(mean: Wind, reading: Wind) -> Wind:
    """Return the mean with one more reading. Speeds are averaged apart, so that a veering wind is no weaker."""
    weight = 1 / AVERAGING_CYCLES
    speed_m_s = (1 - weight) * mean.speed_m_s + weight * reading.speed_m_s
    vector_m_s = (1 - weight) * cmath.rect(*mean) + weight * cmath.rect(*reading)
    return Wind(speed_m_s, cmath.phase(vector_m_s) % math.tau)
