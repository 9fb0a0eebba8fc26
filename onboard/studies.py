"""Single assessments, away from the cycle: one transit, or one heading and speed."""

import math
from datetime import datetime
from typing import Any

from keelwatch.drivers.errors import InputError
from keelwatch.drivers.times import format_time
from keelwatch.models.capsize.risk import Situation
from keelwatch.models.grounding.transit import Passage
from keelwatch.models.units import KNOT_M_S
from keelwatch.onboard import messages
from keelwatch.onboard.capsize_advice import Capsize, CapsizeAdvice
from keelwatch.onboard.grounding_advice import Grounding, GroundingAdvice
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


def _utc_s(time: datetime) -> float:
    if time.tzinfo is None:
        raise InputError(f"the time {time} has no time zone. Give it one, such as UTC")
    return time.timestamp()


def _require_sea(setup: Setup) -> None:
    if setup.waters.sea is None:
        raise InputError(f"{setup.path}: sea is missing. Add [sea] with hs_m, tp_s and from_deg, or with file")


def plan(setup: Setup, depart: datetime, *, speed_kn: float | None = None, reverse: bool = False) -> dict[str, Any]:
    """One transit at a speed through water, or at the advised speed. The result has `ukc`, as in a state."""
    channel, tide, depart_s = setup.waters.channel, setup.waters.tide, _utc_s(depart)
    speed_m_s = None if speed_kn is None else checked_speed_m_s(speed_kn)
    if channel is None or tide is None:
        raise InputError(f"{setup.path}: channel is missing. Add [channel] with file, and [tide]")
    _require_sea(setup)
    advice = GroundingAdvice(Verdict.UNKNOWN, "no sea state")
    if sea := configured_sea(setup, depart_s).value:
        advice = Grounding(setup).assess(
            Passage(channel.travelled(reverse), tide, depart_s), sea, setup.errors, speed_m_s
        )
    return {"schema": messages.SCHEMA, "depart": format_time(depart_s), "ukc": messages.ukc_message(advice)}


def stability(setup: Setup, *, speed_kn: float, heading_deg: float, time: datetime | None = None) -> dict[str, Any]:
    """The capsize risk in deep water on a true heading. The result has `capsize`. A sea file needs `time`."""
    speed_m_s, heading_rad = checked_speed_m_s(speed_kn), checked_heading_rad(heading_deg)
    _require_sea(setup)
    advice = CapsizeAdvice(Verdict.UNKNOWN, "no sea state")
    if sea := configured_sea(setup, _utc_s(time) if time else -math.inf).value:
        advice = Capsize(setup).assess(Situation(sea, heading_rad, speed_m_s, *wind_of(sea), setup.errors))
    ship = setup.ship
    return {
        "schema": messages.SCHEMA,
        "roll_period_s": round(ship.roll_period_s, 2),
        "failure_angle_deg": round(math.degrees(ship.failure_rad), 1),
        "capsize": messages.capsize_message(advice),
    }
