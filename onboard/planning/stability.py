"""The assessment of one heading and speed, away from the cycle."""

import math
from datetime import datetime
from typing import Any

import numpy as np

from keelwatch.drivers.errors import InputError
from keelwatch.drivers.json_text import Message
from keelwatch.models.capsize.basin import Basins
from keelwatch.models.capsize.criteria import AREA_RATIO, Criterion
from keelwatch.models.capsize.reliability import Problem
from keelwatch.models.capsize.risk import Situation
from keelwatch.models.numerics.units import KNOT_M_S
from keelwatch.models.waves.outlook import Outlook
from keelwatch.onboard.advice.capsize.advisor import Capsize, CapsizeAdvice, typed_situation
from keelwatch.onboard.advice.capsize.measures import Measurer, criteria, wind_m_s
from keelwatch.onboard.advice.status import Verdict
from keelwatch.onboard.fusion.sea_and_tide import configured_sea
from keelwatch.onboard.messages.capsize import capsize_message
from keelwatch.onboard.messages.state import SCHEMA, degrees, knots, probability, rounded
from keelwatch.onboard.setup.setup import Setup

FASTEST_KN = 60
SAMPLES = 2000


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
    if setup.environment.sea is None:
        raise InputError(f"{setup.path}: sea is missing. Add [sea] with hs_m, tp_s and from_deg, or with file")
    return setup.environment.sea


def _basin(basins: Basins, tp_s: float) -> Message:
    erosion = basins.erosion(tp_s)
    critical = {"erosion_begins_at": erosion.begins_m, "vanishes_at": erosion.vanishes_m}
    return {
        "greatest_wave_survived_m": rounded(erosion.survived_m, 2),
        **{f"{name}_m": rounded(height_m, 2) for name, height_m in critical.items()},
        **{
            f"{name}_rad_s2": height_m and rounded(float(basins.force_rad_s2(height_m, tp_s)), 5)
            for name, height_m in critical.items()
        },
        "erosion": np.column_stack([erosion.heights_m, erosion.shares]).round(3).tolist(),
    }


def _reliability(criterion: Criterion, problem: Problem) -> Message:
    first, advanced = problem.first_order(), problem.advanced()
    at_means = criterion.parts(np.array([[variable.mean] for variable in problem.variables]))
    sampled = {
        name: problem.simulate(SAMPLES, conditional="conditional" in name, antithetic="antithetic" in name)
        for name in ("direct", "conditional", "antithetic", "conditional_antithetic")
    }
    design = zip(problem.variables, advanced.design_point, strict=True)
    return {
        "arm": criterion.arm.name,
        "condition": "damaged" if criterion.is_damaged else "intact",
        "steady_heel_deg": degrees(at_means["steady_rad"][0]),
        "safety_factor": rounded(
            at_means["reserve_m_rad"][0] / max(AREA_RATIO * at_means["rolling_m_rad"][0], 1e-9), 2
        ),
        "first_order": {"beta": rounded(first.beta, 3), "probability": probability(first.probability)},
        "advanced": {"beta": rounded(advanced.beta, 3), "probability": probability(advanced.probability)},
        "design_point": {variable.name: rounded(value, 3) for variable, value in design},
        **{name: {key: probability(value) for key, value in vars(found).items()} for name, found in sampled.items()},
    }


def stability(
    setup: Setup, *, speed_kn: float, heading_deg: float, time: datetime | None = None, polar: bool = False
) -> dict[str, Any]:
    """The capsize risk in deep water on a true heading. The result has `capsize`. A sea file needs `time`."""
    speed_m_s, heading_rad, ship = checked_speed_m_s(speed_kn), checked_heading_rad(heading_deg), setup.ship
    required_sea(setup)
    result: Message = {
        "schema": SCHEMA,
        "speed_kn": speed_kn,
        "heading_deg": heading_deg,
        "roll_period_s": round(ship.roll_period_s, 2),
        "failure_angle_deg": degrees(ship.failure_rad),
        "roll_limit_deg": setup.config.limits.roll_deg,
    }
    if not (sea := configured_sea(setup, utc_s(time) if time else -math.inf).value):
        return result | {"capsize": capsize_message(CapsizeAdvice(Verdict.UNKNOWN, "no sea state"))}
    now, typed_kn = (
        typed_situation(setup, Situation(sea, heading_rad, speed_m_s, setup.errors)),
        setup.config.stability.wind_kn,
    )
    criterion_m_s = wind_m_s(now) if typed_kn is None else typed_kn * KNOT_M_S
    return result | {
        "hs_m": rounded(sea.hs_m, 2),
        "tp_s": rounded(sea.tp_s, 2),
        "waves_from_deg": degrees(sea.from_rad),
        "capsize": capsize_message(Capsize(setup).assess(now, with_polar=polar)),
        "basin": _basin(Measurer(setup).basins, sea.tp_s),
        "criterion_wind_kn": knots(criterion_m_s),
        "reliability": [_reliability(*each) for each in criteria(setup, criterion_m_s)],
    }
