"""The polar of risk over heading and speed, and the nearest safer point on it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from keelwatch.models.capsize.risk import CapsizeRisk, Situation
from keelwatch.models.numerics.units import wrap_rad
from keelwatch.models.waves.spreading import DIRECTION_STEP_RAD

POLAR_STEP_RAD = 3 * DIRECTION_STEP_RAD
WORSE_FACTOR = 2.0


@dataclass(frozen=True)
class Refuge:
    heading_rad: float
    speed_m_s: float
    probability: float
    worse_heading_rad: float | None = None
    """The worst heading that the shorter turn passes through, if that is clearly worse than the present one."""


def polar_headings_rad(now: Situation) -> list[float]:
    return [(now.sea.from_rad + step * POLAR_STEP_RAD) % math.tau for step in range(round(math.tau / POLAR_STEP_RAD))]


def nearest_refuge(
    risk: CapsizeRisk, now: Situation, present: float, options: Sequence[tuple[float, float]], comfortable: float
) -> Refuge | None:
    """The least change of heading and speed whose risk is comfortable, or else the safest. None until it is known."""
    fastest_m_s, tried = max((speed_m_s for _, speed_m_s in options), default=1.0), []
    changes = [abs(wrap_rad(h - now.heading_rad)) + abs(speed - now.speed_m_s) / fastest_m_s for h, speed in options]
    for index in np.argsort(changes, kind="stable"):
        if (probability := risk.coarse_estimate(now, *options[index])) is None:
            return None
        tried.append((probability, *options[index]))
        if probability <= comfortable:
            break
    if not tried:
        return None
    probability, heading_rad, speed_m_s = min(tried)
    turn_rad, passed = wrap_rad(heading_rad - now.heading_rad), [(0.0, 0.0)]
    for between_rad in polar_headings_rad(now):
        if 1e-6 < wrap_rad(between_rad - now.heading_rad) * math.copysign(1, turn_rad) < abs(turn_rad) - 1e-6:
            if (there := risk.coarse_estimate(now, between_rad, speed_m_s)) is None:
                return None
            passed.append((there, between_rad))
    worst, worst_rad = max(passed)
    return Refuge(heading_rad, speed_m_s, probability, worst_rad if worst > WORSE_FACTOR * present else None)
