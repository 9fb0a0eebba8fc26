"""The assessment of one heading and speed, away from the cycle."""

import math
from datetime import datetime
from typing import Any

from keelwatch.drivers.errors import InputError
from keelwatch.models.capsize.risk import Situation
from keelwatch.models.sea.outlook import Outlook
from keelwatch.models.units import KNOT_M_S
from keelwatch.onboard import messages
from keelwatch.onboard.capsize_advice import Capsize, CapsizeAdvice
from keelwatch.onboard.picture import configured_sea, wind_of
from keelwatch.onboard.setup import Setup
from keelwatch.onboard.verdict import Verdict

FASTEST_KN = 60


def checked_speed_m_s(speed_kn: float) -> float:
    if not 0 <= speed_kn <= FASTEST_KN:
        raise InputError(f"the speed is {speed_kn:g} kn. Give one from 0 to {FASTEST_KN}")
    return speed_kn * KNOT_M_S


def checked_heading_rad(heading_deg: float) -> float:
    if not 0 <= heading_deg <= 360:
        raise InputError(f"the heading is {heading_deg:g}°. Give one from 0 to 360")
    return math.radians(heading_deg)


def utc_s(time: datetime) -> float:
    if time.tzinfo is None:
        raise InputError(f"the time {time} has no time zone. Give it one, such as UTC")
    return time.timestamp()


def required_sea(setup: Setup) -> Outlook:
    if setup.waters.sea is None:
        raise InputError(f"{setup.path}: sea is missing. Add [sea] with hs_m, tp_s and from_deg, or with file")
    return setup.waters.sea


def stability(setup: Setup, *, speed_kn: float, heading_deg: float, time: datetime | None = None) -> dict[str, Any]:
    """The capsize risk in deep water on a true heading. The result has `capsize`. A sea file needs `time`."""
    speed_m_s, heading_rad = checked_speed_m_s(speed_kn), checked_heading_rad(heading_deg)
    required_sea(setup)
    advice = CapsizeAdvice(Verdict.UNKNOWN, "no sea state")
    if sea := configured_sea(setup, utc_s(time) if time else -math.inf).value:
        advice = Capsize(setup).assess(Situation(sea, heading_rad, speed_m_s, *wind_of(setup, sea), setup.errors))
    ship = setup.ship
    return {
        "schema": messages.SCHEMA,
        "roll_period_s": round(ship.roll_period_s, 2),
        "failure_angle_deg": round(math.degrees(ship.failure_rad), 1),
        "capsize": messages.capsize_message(advice),
    }
