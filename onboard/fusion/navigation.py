"""Her position, heading and speeds, with a stated fallback for each that has one."""

import cmath
import math
from dataclasses import dataclass
from statistics import fmean

from keelwatch.drivers.readings import CurrentReport, Position, Quantity
from keelwatch.models.numerics.units import KNOT_M_S
from keelwatch.models.route.geodesy import sail
from keelwatch.onboard.config.tables import Spot
from keelwatch.onboard.fusion.quantities import STALE_S
from keelwatch.onboard.fusion.sensors import Sensors
from keelwatch.onboard.fusion.values import Value, first_usable

MOVING_M_S = 1 * KNOT_M_S
"""A design choice: under this speed a GNSS course is mostly noise."""

FOULED_LOG_FRACTION = 1 / 3
FOULED_LOG_SHORTFALL_M_S = 3 * KNOT_M_S
"""A design choice: a log that reads under that fraction of the speed over ground, and this much less, is fouled."""


@dataclass(frozen=True)
class Navigation:
    """In SI units and radians, with true directions."""

    position: Value[Position]
    """Of midships."""
    speed_over_ground: Value[float]
    course: Value[float]
    heading: Value[float]
    speed_through_water: Value[float]
    turn_rate: Value[float]
    current: Value[CurrentReport]

    @property
    def is_moving(self) -> bool:
        speed = first_usable(self.speed_over_ground, self.speed_through_water)
        return speed.value is not None and speed.value > MOVING_M_S


@dataclass
class Navigator:
    foul_current_m_s: float = 0.0
    """By how much the log last exceeded the speed over ground."""

    def update(self, sensors: Sensors, antenna: Spot | None, now_s: float) -> Navigation:
        """Return her navigation as the sensors now have it."""
        over_ground = sensors.latest(Quantity.SPEED_OVER_GROUND, now_s)
        course = sensors.latest(Quantity.COURSE, now_s)
        current = sensors.latest(Quantity.CURRENT, now_s)
        log = sensors.latest(Quantity.SPEED_THROUGH_WATER, now_s)
        heading = _true_heading(sensors, over_ground, course, now_s)
        return Navigation(
            position=_midships(sensors.latest(Quantity.POSITION, now_s), antenna, heading.value),
            speed_over_ground=over_ground,
            course=course,
            heading=heading,
            speed_through_water=self._speed_through_water(log, over_ground, course.value, current.value),
            turn_rate=_mean_turn_rate(sensors, now_s),
            current=current,
        )

    def _speed_through_water(
        self, log: Value[float], over_ground: Value[float], course_rad: float | None, current: CurrentReport | None
    ) -> Value[float]:
        """Return the log's speed. If that is lost or fouled, return the speed over ground plus any foul current."""
        if log.value is not None:
            log = log.with_value(abs(log.value))
        ground_m_s = over_ground.value
        if ground_m_s is None:
            return first_usable(log, over_ground)
        if log.value is not None and not _is_fouled(log.value, ground_m_s):
            self.foul_current_m_s = max(log.value - ground_m_s, 0)
            return log

        # The foul current is kept, so that losing the log never lessens her squat.
        speed_m_s = ground_m_s + self.foul_current_m_s
        if current and course_rad is not None:
            through_water_m_s = cmath.rect(ground_m_s, course_rad) - cmath.rect(*current)
            speed_m_s = max(speed_m_s, abs(through_water_m_s))
        return over_ground.as_fallback(speed_m_s)


def _is_fouled(log_m_s: float, ground_m_s: float) -> bool:
    return log_m_s <= FOULED_LOG_FRACTION * ground_m_s and ground_m_s - log_m_s >= FOULED_LOG_SHORTFALL_M_S


def _true_heading(sensors: Sensors, over_ground: Value[float], course: Value[float], now_s: float) -> Value[float]:
    """Return the true heading. Without one her course stands in, and after that the magnetic heading."""
    true = sensors.latest(Quantity.HEADING, now_s)
    if true.value is not None:
        return true
    magnetic = sensors.latest(Quantity.MAGNETIC_HEADING, now_s)
    variation_rad = sensors.latest(Quantity.VARIATION, now_s).value
    if magnetic.value is not None and variation_rad is not None:
        return magnetic.with_value((magnetic.value + variation_rad) % math.tau)
    if course.value is not None and (over_ground.value or 0) > MOVING_M_S:
        return course.as_fallback(course.value)
    if magnetic.value is not None:
        return magnetic.as_fallback(magnetic.value)
    return first_usable(true, magnetic)


def _midships(fix: Value[Position], antenna: Spot | None, heading_rad: float | None) -> Value[Position]:
    """Return the position of midships, corrected for the antenna offset."""
    if fix.value is None or antenna is None or heading_rad is None:
        return fix
    to_antenna_rad = heading_rad - math.atan2(antenna.port_m, antenna.forward_m)
    offset_m = math.hypot(antenna.forward_m, antenna.port_m)
    midships = sail(fix.value.latitude_rad, fix.value.longitude_rad, to_antenna_rad, -offset_m)
    return fix.with_value(Position(*midships))


def _mean_turn_rate(sensors: Sensors, now_s: float) -> Value[float]:
    """Return the mean rate of turn of the last seconds, since yawing in a seaway is not a turn."""
    latest = sensors.latest(Quantity.TURN_RATE, now_s)
    if latest.value is None:
        return latest
    rates_rad_s = [rate for age_s, rate in sensors.recent(Quantity.TURN_RATE, now_s) if age_s <= STALE_S]
    return latest.with_value(fmean(rates_rad_s or [latest.value]))
