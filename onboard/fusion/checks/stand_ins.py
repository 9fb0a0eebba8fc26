"""What stands in for a log or a compass that is lost or suspect, and the current that is learned for that purpose."""

import cmath
import math

from keelwatch.models.numerics.units import KNOT_M_S, wrap_rad
from keelwatch.onboard.fusion.checks.compass import heading_along_rad
from keelwatch.onboard.fusion.checks.currents import FASTEST_UNSIGNED_STERNWAY_M_S, GroundTrack

SAME_SPEED_M_S = 1 * KNOT_M_S
SAME_HEADING_RAD = math.radians(10)
"""Two stand-ins that are closer than this are one, since the error of a stand-in covers the difference."""


def stand_in_speeds_m_s(
    ground: GroundTrack, last_current_m_s: complex | None, foul_current_m_s: float, expected_m_s: float | None
) -> list[float]:
    """Return the speeds that she may have through the water. `expected_m_s` is that of the log's check, if any.

    The first is the greatest that any current gives, so that losing the log never lessens her squat. The others are its
    rivals, since slower can be worse for her roll.
    """
    in_last_current_m_s = abs(ground.velocity_m_s - (last_current_m_s or 0))
    speeds_m_s = [max(ground.speed_m_s + foul_current_m_s, abs(ground.through_water_m_s), in_last_current_m_s)]
    for other_m_s in (None if last_current_m_s is None else in_last_current_m_s, expected_m_s):
        if other_m_s is not None and all(abs(other_m_s - speed_m_s) > SAME_SPEED_M_S for speed_m_s in speeds_m_s):
            speeds_m_s.append(other_m_s)
    return speeds_m_s


def stand_in_headings_rad(ground: GroundTrack, last_current_m_s: complex | None, log_m_s: float | None) -> list[float]:
    """Return the headings that she may have: along her course, and then in the last current if that differs."""
    along_course_rad = heading_along_rad(ground.velocity_m_s, log_m_s)
    current_m_s = last_current_m_s or ground.known_current_m_s or 0
    in_current_rad = heading_along_rad(ground.velocity_m_s - current_m_s, log_m_s)
    if abs(wrap_rad(in_current_rad - along_course_rad)) <= SAME_HEADING_RAD:
        return [along_course_rad]
    return [along_course_rad, in_current_rad]


def implied_current_m_s(
    log_m_s: float, heading_rad: float | None, ground: GroundTrack, last_current_m_s: complex | None
) -> complex:
    """Return the current that a believed log implies. Without a believed heading, the last set across her is kept."""
    expected_m_s = ground.through_water_m_s if last_current_m_s is None else ground.velocity_m_s - last_current_m_s
    if heading_rad is None:
        return ground.velocity_m_s - cmath.rect(abs(log_m_s), cmath.phase(expected_m_s))
    through_water_m_s = cmath.rect(log_m_s, heading_rad)
    is_nearer_astern = abs(expected_m_s + through_water_m_s) < abs(expected_m_s - through_water_m_s)
    if 0 < log_m_s <= FASTEST_UNSIGNED_STERNWAY_M_S and is_nearer_astern:
        through_water_m_s = -through_water_m_s
    return ground.velocity_m_s - through_water_m_s
