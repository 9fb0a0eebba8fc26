"""What truly happens in each second: where she goes, how she moves, and how much water is under her."""

import cmath
import math
from collections.abc import Iterator
from random import Random

from benchmarks.campaign.feed import Figure, Figures
from benchmarks.campaign.world.noise import Wander
from benchmarks.campaign.world.scenario import Leg, Scenario
from keelwatch.models.grounding.squat import squat
from keelwatch.models.numerics.units import KNOT_M_S, wrap_rad
from keelwatch.models.route.channel import Reach
from keelwatch.models.ship.ship import Ship
from keelwatch.models.waves.spectrum import Sea
from keelwatch.onboard.setup.setup import Setup
from keelwatch.replay.simulator import OPEN_SEA_DEPTH_M, WaveMotion

# Design choices, in the manner of a careful helmsman.
TURNING_RADIUS_LENGTHS = 3
LOOK_AHEAD_LENGTHS = 1.5
STEERAGE_M_S = 0.5
MOST_CRAB_SINE = 0.7
MOST_LEEWAY_DEG = 3
YAW_MEMORY_S = 10


def _squat_m(ship: Ship, draught_m: float, speed_m_s: float, depth_m: float) -> float:
    """Return her squat midships in open water."""
    reach = Reach()
    waterway = draught_m, abs(speed_m_s), max(depth_m, draught_m), reach.width_m, reach.bank_slope, reach.trench_m
    return float(squat(ship.particulars, waterway).mean_m.mean())


class Sailing:
    """She is steered along the channel, crabbing into any stream, or holds her ordered heading in the open sea.

    Her squat, her motions and the bed differ a little from what the models and the chart say, as real ones do.
    """

    def __init__(self, scenario: Scenario, setup: Setup, random: Random) -> None:
        self._scenario = scenario
        self._ship = setup.ship
        self._handling = setup.handling
        self._motion = WaveMotion(setup.ship, random.randrange(2**31))
        self._yaw_deg = Wander(random, scenario.vessel.yaw_deg, YAW_MEMORY_S)
        self._leeway_rad = math.radians(random.uniform(-MOST_LEEWAY_DEG, MOST_LEEWAY_DEG))
        self._squat_factor = random.uniform(0.85, 1.1)
        self._motion_factor = random.uniform(0.85, 1.1)
        self._below_chart_m = random.uniform(0, 0.15)
        self._legs_ahead = scenario.legs
        self._place_m = 0j
        self._speed_m_s = scenario.orders[0].speed_kn * KNOT_M_S
        self._heading_rad = self._wanted_heading_rad(0)

    def seconds(self) -> Iterator[Figures]:
        """Yield the true figures of each second."""
        for second in range(self._scenario.duration_s):
            heading_rad = self._heading_rad + math.radians(self._yaw_deg.step())
            ground_m_s = cmath.rect(self._speed_m_s, heading_rad + self._leeway_rad) + self._stream_m_s(second)
            yield self._navigation(heading_rad, ground_m_s) | self._water(second)
            self._move(second, ground_m_s)

    def _navigation(self, heading_rad: float, ground_m_s: complex) -> Figures:
        return {
            Figure.NORTH_M: self._place_m.real,
            Figure.EAST_M: self._place_m.imag,
            Figure.GROUND_SPEED_KN: abs(ground_m_s) / KNOT_M_S,
            Figure.COURSE_DEG: math.degrees(cmath.phase(ground_m_s)),
            Figure.HEADING_DEG: math.degrees(heading_rad),
            Figure.WATER_SPEED_KN: self._speed_m_s / KNOT_M_S,
        }

    def _water(self, second: int) -> Figures:
        scenario = self._scenario
        waves = scenario.waves
        hs_m = waves.hs_m.at(second)
        level_m = scenario.tide.level_m(second) if scenario.tide else 0.0
        depth_m = OPEN_SEA_DEPTH_M
        if self._legs_ahead:
            depth_m = self._legs_ahead[0].charted_m + self._below_chart_m - scenario.silting_m.at(second) + level_m

        # Each new height costs a new sum of waves, so the height goes in steps of 5 cm.
        sea = Sea(max(round(20 * hs_m), 1) / 20, waves.tp_s, math.radians(waves.from_deg))
        motions = self._motion.step(sea, depth_m, self._heading_rad, abs(self._speed_m_s))
        heave_m, roll_rad, pitch_rad = (self._motion_factor * motions[:3]).tolist()
        sinkage_m = self._squat_factor * _squat_m(self._ship, scenario.draught_m, self._speed_m_s, depth_m)
        return {
            Figure.UNDER_KEEL_M: depth_m - scenario.draught_m - sinkage_m + heave_m,
            Figure.HEAVE_M: heave_m,
            Figure.ROLL_DEG: math.degrees(roll_rad),
            Figure.PITCH_DEG: math.degrees(pitch_rad),
            Figure.HS_M: hs_m,
            Figure.TP_S: waves.tp_s,
            Figure.FROM_DEG: waves.from_deg,
            Figure.LEVEL_M: level_m,
        }

    def _stream_m_s(self, second: int) -> complex:
        stream = self._scenario.stream
        return cmath.rect(stream.speed_kn.at(second) * KNOT_M_S, math.radians(stream.to_deg))

    def _move(self, second: int, ground_m_s: complex) -> None:
        """Move her on by a second, changing speed and heading no faster than she can."""
        self._place_m += ground_m_s
        legs = self._scenario.legs
        passed_count = sum(_to_go_m(leg, self._place_m) < 0 for leg in legs[:-1])
        self._legs_ahead = legs[passed_count:]
        wanted_change_m_s = self._scenario.order_at(second).speed_kn * KNOT_M_S - self._speed_m_s
        self._speed_m_s += min(max(wanted_change_m_s, -self._handling.slowing_m_s2), self._handling.speeding_up_m_s2)
        if self._speed_m_s > STEERAGE_M_S:
            most_turn_rad = self._speed_m_s / (TURNING_RADIUS_LENGTHS * self._scenario.vessel.length_m)
            wanted_turn_rad = wrap_rad(self._wanted_heading_rad(second) - self._heading_rad)
            self._heading_rad += min(max(wanted_turn_rad, -most_turn_rad), most_turn_rad)

    def _wanted_heading_rad(self, second: int) -> float:
        scenario = self._scenario
        if not self._legs_ahead:
            return math.radians(scenario.course_deg + scenario.order_at(second).turn_deg)
        course_rad = cmath.phase(self._aim_m() - self._place_m)
        across_m_s = (self._stream_m_s(second) / cmath.rect(1, course_rad)).imag
        crab_sine = min(max(across_m_s / self._speed_m_s, -MOST_CRAB_SINE), MOST_CRAB_SINE)
        return course_rad - math.asin(crab_sine) - self._leeway_rad

    def _aim_m(self) -> complex:
        """Return the point on the centreline that she steers for."""
        leg = self._legs_ahead[0]
        beyond_m = LOOK_AHEAD_LENGTHS * self._scenario.vessel.length_m - _to_go_m(leg, self._place_m)
        is_on_next_leg = beyond_m > 0 and len(self._legs_ahead) > 1
        return leg.end_m + beyond_m * _direction(self._legs_ahead[1] if is_on_next_leg else leg)


def _direction(leg: Leg) -> complex:
    return (leg.end_m - leg.start_m) / abs(leg.end_m - leg.start_m)


def _to_go_m(leg: Leg, place_m: complex) -> float:
    return ((leg.end_m - place_m) / _direction(leg)).real
