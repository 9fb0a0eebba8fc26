"""The polar of risk over heading and speed, and the nearest safer point on it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from keelwatch.models.capsize.cells import Situation
from keelwatch.models.capsize.risk import CapsizeRisk
from keelwatch.models.numerics.units import wrap_rad
from keelwatch.models.waves.spreading import DIRECTION_STEP_RAD

POLAR_STEP_RAD = 3 * DIRECTION_STEP_RAD
WORSE_FACTOR = 2.0
"""A design choice: a risk is clearly worse than another when it is this many times as great."""

_SAME_ANGLE_RAD = 1e-6


class HeadingAndSpeed(NamedTuple):
    heading_rad: float
    speed_m_s: float


@dataclass(frozen=True)
class Refuge:
    heading_rad: float
    speed_m_s: float
    probability: float
    worse_heading_rad: float | None = None
    """The worst heading that the shorter turn passes through, if that is clearly worse than the present one."""


def polar_headings_rad(now: Situation) -> list[float]:
    """Return the headings of the polar, beginning with her head to the sea."""
    count = round(math.tau / POLAR_STEP_RAD)
    return [(now.sea.from_rad + step * POLAR_STEP_RAD) % math.tau for step in range(count)]


def nearest_refuge(
    risk: CapsizeRisk, now: Situation, present: float, options: Sequence[HeadingAndSpeed], comfortable: float
) -> Refuge | None:
    """Return the least change of heading and speed whose probability is comfortable, or else the safest option.

    `present` is her probability now. The result is None without options, and until the cells that it needs are ready.
    """
    if not options:
        return None
    fastest_m_s = max(speed_m_s for _, speed_m_s in options)

    def change(option: HeadingAndSpeed) -> float:
        """Count a radian of turn as much as a change by her whole speed."""
        heading_rad, speed_m_s = option
        return abs(wrap_rad(heading_rad - now.heading_rad)) + abs(speed_m_s - now.speed_m_s) / fastest_m_s

    tried = []
    for heading_rad, speed_m_s in sorted(options, key=change):
        probability = risk.coarse_estimate(now, heading_rad, speed_m_s)
        if probability is None:
            return None
        tried.append((probability, heading_rad, speed_m_s))
        if probability <= comfortable:
            break
    probability, heading_rad, speed_m_s = min(tried)

    passed = [(0.0, 0.0)]
    for between_rad in _headings_on_the_way_rad(now, heading_rad):
        there = risk.coarse_estimate(now, between_rad, speed_m_s)
        if there is None:
            return None
        passed.append((there, between_rad))
    worst, worst_rad = max(passed)
    return Refuge(heading_rad, speed_m_s, probability, worst_rad if worst > WORSE_FACTOR * present else None)


def _headings_on_the_way_rad(now: Situation, to_rad: float) -> list[float]:
    """Return the headings of the polar that the shorter turn to a heading passes through."""
    turn_rad = wrap_rad(to_rad - now.heading_rad)
    passed_rad = []
    for heading_rad in polar_headings_rad(now):
        turned_rad = wrap_rad(heading_rad - now.heading_rad) * math.copysign(1, turn_rad)
        if _SAME_ANGLE_RAD < turned_rad < abs(turn_rad) - _SAME_ANGLE_RAD:
            passed_rad.append(heading_rad)
    return passed_rad
