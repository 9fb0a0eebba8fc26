"""A channel with a bend and a bar, whose depth makes a voyage safe or dangerous."""

import cmath
import math
from dataclasses import replace
from random import Random

import numpy as np

from benchmarks.campaign.configuration import prepared
from benchmarks.campaign.sailing import squat_m
from benchmarks.campaign.scenario import Leg, Scenario, Tide
from keelwatch.models.numerics.units import KNOT_M_S
from keelwatch.models.waves.spectrum import Sea
from keelwatch.replay.simulator import WaveMotion

MOST_BEND_DEG = 30
BAR_LENGTH_M = 600
ROADS_LENGTH_M = 1000
MOTION_RECORD_S = 150

GREATEST_OF_TWENTY_WAVES = 2.4
"""In standard deviations: the root of 2 ln 20. She meets about twenty waves on the bar."""


def with_channel(random: Random, scenario: Scenario, tide: Tide, is_safe: bool) -> Scenario:
    """Lay a channel ahead of her. She may cross a safe bar, but is still short of a dangerous one at the end."""
    length_m = scenario.vessel.length_m
    run_m = scenario.most_speed_kn * KNOT_M_S * scenario.duration_s
    runs_to_bar = random.uniform(0.3, 1.2) if is_safe else random.uniform(1.2, 1.8)
    to_bar_m = max(runs_to_bar * run_m, 5 * length_m)
    to_bend_m = random.uniform(0.3, 0.5) * to_bar_m
    first_course = cmath.rect(1, math.radians(scenario.course_deg))
    bar_course = first_course * cmath.rect(1, math.radians(random.uniform(-MOST_BEND_DEG, MOST_BEND_DEG)))

    if is_safe:
        bar_depth_m = _safe_depth_m(scenario, tide, cmath.phase(bar_course), to_bar_m)
    else:
        arrival_s = to_bar_m / (scenario.most_speed_kn * KNOT_M_S)
        touching_m = _touching_depth_m(scenario, cmath.phase(bar_course)) + scenario.silting_m.after
        bar_depth_m = touching_m + random.uniform(-0.1, 0.3) - tide.level_m(arrival_s)
    deep_m = bar_depth_m + random.uniform(1.5, 4)

    bend_m = to_bend_m * first_course
    bar_start_m = bend_m + (to_bar_m - to_bend_m) * bar_course
    bar_end_m = bar_start_m + BAR_LENGTH_M * bar_course
    legs = (
        Leg("Approach", -2 * length_m * first_course, bend_m, deep_m + random.uniform(0, 1)),
        Leg("Reach", bend_m, bar_start_m, deep_m),
        Leg("Bar", bar_start_m, bar_end_m, bar_depth_m),
        Leg("Roads", bar_end_m, bar_end_m + ROADS_LENGTH_M * bar_course, deep_m),
    )
    return replace(scenario, legs=legs, is_route_reversed=random.random() < 0.25)


def _touching_depth_m(scenario: Scenario, course_rad: float) -> float:
    """Return the depth of water in which she would about touch, at her highest speed and in the highest sea."""
    ship = prepared(scenario.vessel).ship
    speed_m_s = scenario.most_speed_kn * KNOT_M_S
    waves = scenario.waves
    sea = Sea(max(waves.hs_m.before, waves.hs_m.after), waves.tp_s, math.radians(waves.from_deg))
    near_depth_m = scenario.draught_m + 2
    motion = WaveMotion(ship, seed=0)
    record = np.array([motion.step(sea, near_depth_m, course_rad, speed_m_s)[:3] for _ in range(MOTION_RECORD_S)])
    wave_allowance_m = GREATEST_OF_TWENTY_WAVES * float((record @ ship.keel_levers.T).std(axis=0).max())
    still_depth_m = scenario.draught_m + wave_allowance_m
    return still_depth_m + squat_m(ship, scenario.draught_m, speed_m_s, still_depth_m + 1)


def _safe_depth_m(scenario: Scenario, tide: Tide, course_rad: float, to_bar_m: float) -> float:
    """Return a charted depth that leaves three times her squat and wave allowance, and a metre more.

    That holds at the lowest water that she could meet, even if she stops and then creeps on.
    """
    allowance_m = _touching_depth_m(scenario, course_rad) - scenario.draught_m
    creeping_m_s = max(scenario.least_speed_kn / 2, 0.5) * KNOT_M_S
    latest_s = 1800 + (to_bar_m + BAR_LENGTH_M + ROADS_LENGTH_M) / creeping_m_s
    lowest_m = min(tide.level_m(second) for second in range(0, int(latest_s), 300))
    return scenario.draught_m + 3 * allowance_m + 1 - lowest_m
