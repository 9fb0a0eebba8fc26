"""A voyage as NMEA, a second at a time. Unless given others, her motions are the advisor's own linear ones."""

import math
from dataclasses import replace
from datetime import UTC, datetime

import numpy as np

from keelwatch.drivers.nmea0183.decoder import sentence
from keelwatch.drivers.readings import Position
from keelwatch.models.grounding.squat import squat
from keelwatch.models.numerics.interpolation import resample
from keelwatch.models.numerics.units import KNOT_M_S, Complexes, Floats, wrap_rad
from keelwatch.models.route.channel import Reach
from keelwatch.models.route.geodesy import sail
from keelwatch.models.ship.response import MIRRORED_HEADING, MIRRORED_ROLL_SIGN
from keelwatch.models.ship.ship import Ship
from keelwatch.models.waves.dispersion import wave_number
from keelwatch.models.waves.spectrum import Sea
from keelwatch.models.waves.spreading import DIRECTION_STEP_RAD
from keelwatch.onboard.setup.setup import Setup
from keelwatch.replay.real_motion import RealMotion

WAVE_COMPONENTS = 2000
SEA_REPORT_S = 600
OPEN_SEA = Position(math.radians(56), math.radians(3))
OPEN_SEA_DEPTH_M = 200.0


class WaveMotion:
    """Heave, roll and pitch as a sum of waves of equal energy and random phase."""

    def __init__(self, ship: Ship, seed: int) -> None:
        self._ship, self._seed = ship, seed
        self._phases = np.exp(1j * np.random.default_rng(seed).uniform(0, math.tau, WAVE_COMPONENTS))
        self._key: tuple[Sea, int, int, int] | None = None

    def step(self, sea: Sea, depth_m: float, heading_rad: float, speed_m_s: float) -> Floats:
        """Heave, roll, pitch, and how far her heading and speed are from those given."""
        key = (
            sea,
            self._ship.nearest_depth(depth_m),
            round(heading_rad / DIRECTION_STEP_RAD),
            int(np.argmin(np.abs(self._ship.speeds_m_s - speed_m_s))),
        )
        if key != self._key:
            self._key, (self._amplitudes, self._turns) = key, self._components(*key)
        self._phases *= self._turns
        return np.append((self._amplitudes @ self._phases).real, (0, 0))

    def _components(self, sea: Sea, depth: int, heading: int, speed: int) -> tuple[Complexes, Complexes]:
        response, variance_m2 = self._ship.responses[depth], sea.variance_met_m2(heading)
        draws = np.random.default_rng(self._seed + 1).uniform(size=WAVE_COMPONENTS) * variance_m2.sum()
        waves, frequencies = np.unravel_index(np.searchsorted(np.cumsum(variance_m2), draws), variance_m2.shape)
        omega_rad_s = sea.omega_rad_s[frequencies]
        closing_m_s = response.speeds_m_s[speed] * np.cos(waves * DIRECTION_STEP_RAD)
        encounter_rad_s = omega_rad_s - wave_number(omega_rad_s, response.depth_m) * closing_m_s

        def amplitudes(table: Complexes) -> Complexes:
            met: Complexes = table[speed, MIRRORED_HEADING[waves], frequencies]
            return met * sea.hs_m / 4 * math.sqrt(2 / WAVE_COMPONENTS)

        rate_rad_s = 0.02
        for _ in range(4):
            roll = amplitudes(response.roll(rate_rad_s, sea.omega_rad_s)) * MIRRORED_ROLL_SIGN[waves]
            rate_rad_s = math.sqrt(rate_rad_s * float(np.linalg.norm(roll * encounter_rad_s)) / math.sqrt(2))
        heave, pitch = resample(np.stack([response.heave, response.pitch]), response.omega_rad_s, sea.omega_rad_s, -1)
        return np.array([amplitudes(heave), roll, amplitudes(pitch)]), np.exp(-1j * encounter_rad_s)


def _degrees_minutes(angle_rad: float, digits: int, sides: str) -> tuple[str, str]:
    degrees, minutes = divmod(round(abs(math.degrees(angle_rad)) * 60, 5), 60)
    return f"{degrees:0{digits}.0f}{minutes:08.5f}", sides[angle_rad < 0]


def _bearing(angle_rad: float) -> str:
    return f"{round(math.degrees(angle_rad), 1) % 360:.1f}"


class Voyage:
    """She follows the channel's centreline, or without a channel holds `ordered_heading_rad` in the open sea.

    Change the orders and `sea` between calls of `second`.
    """

    def __init__(
        self,
        setup: Setup,
        start_s: float,
        speed_m_s: float,
        heading_rad: float = 0.0,
        backwards: bool = False,
        seed: int = 0,
        motion: RealMotion | None = None,
    ) -> None:
        self.time_s, self.sea = start_s, Sea(0.0, 8.0, 0.0)
        self.ordered_speed_m_s = self.speed_m_s = speed_m_s
        self._setup, self._motion = setup, motion or WaveMotion(setup.ship, seed)
        self._position, self._legs, self._sailed_m = OPEN_SEA, [], 0.0
        if channel := setup.environment.channel:
            first = -1 if backwards else 0
            self._position = Position(float(channel.latitudes_rad[first]), float(channel.longitudes_rad[first]))
            self._legs = list(channel.travelled(backwards))
            heading_rad = self._legs[0].course_rad
        self.ordered_heading_rad = self._heading_rad = heading_rad
        self._reported: tuple[Sea, float] | None = None

    @property
    def has_arrived(self) -> bool:
        return self._setup.environment.channel is not None and not self._legs

    def second(self, reports_sea: bool = True) -> list[str]:
        """The sentences of this second. Then she moves on."""
        ship, tide = self._setup.ship, self._setup.environment.tide
        depth_m, reach = OPEN_SEA_DEPTH_M, self._legs[0].reach if self._legs else Reach()
        if self._legs and tide:
            level_m = float(np.nan_to_num(tide.level_m(np.array(self.time_s - reach.tide_delay_s))))
            charted_m = float(np.nan_to_num(self._legs[0].depth_m, nan=depth_m))
            depth_m = charted_m + level_m * reach.tide_factor + reach.tide_offset_m
        felt = replace(self.sea, hs_m=self.sea.hs_m * reach.wave_factor)
        heave_m, roll_rad, pitch_rad, yaw_rad, surge_m_s = self._motion.step(
            felt, depth_m, self._heading_rad, self.speed_m_s
        )
        flicker = self.time_s % 2 - 0.5  # an instrument that never changes is taken to be frozen
        heave_m, roll_rad = heave_m + 0.012 * flicker, roll_rad + 2e-4 * flicker
        draught_m = ship.particulars.draught_m + float(ship.sinkage_in_m(np.array(reach.density_kg_m3)))
        waterway = draught_m, self.speed_m_s, max(depth_m, draught_m), reach.width_m, reach.bank_slope, reach.trench_m
        squat_m = float(squat(ship.particulars, waterway).mean_m.mean())
        under_keel_m = max(depth_m - draught_m - squat_m + heave_m, 0)
        transducer_m = self._setup.config.vessel.transducer_above_keel_m
        transducer_m = 0.2 if transducer_m is None else transducer_m

        moment = datetime.fromtimestamp(self.time_s, UTC)
        clock, knots = f"{moment:%H%M%S}", f"{abs(self.speed_m_s + surge_m_s) / KNOT_M_S:.2f}"
        course = _bearing(self._legs[0].course_rad if self._legs else self._heading_rad)
        place = *_degrees_minutes(self._position[0], 2, "NS"), *_degrees_minutes(self._position[1], 3, "EW")
        attitude = (
            f"A,{math.degrees(wrap_rad(angle)):.2f},D,{name}"
            for angle, name in ((roll_rad, "ROLL"), (-pitch_rad, "PITCH"))
        )
        lines = [
            sentence("GPRMC", clock, "A", *place, knots, course, f"{moment:%d%m%y}", "", "", "A"),
            sentence("HEHDT", _bearing(self._heading_rad + yaw_rad), "T"),
            sentence("VWVHW", "", "T", "", "M", knots, "N", "", "K"),
            sentence("SDDPT", f"{max(under_keel_m + transducer_m, 0.01):.2f}", f"{-transducer_m:.2f}"),
            sentence("IIXDR", *attitude, f"D,{heave_m:.2f},M,HEAVE"),
        ]
        due = self._reported is None or self._reported[0] != self.sea or self.time_s - self._reported[1] >= SEA_REPORT_S
        if reports_sea and due and self.sea.hs_m > 0:
            self._reported = self.sea, self.time_s
            hs, tp, direction = f"{self.sea.hs_m:.2f}", f"{self.sea.tp_s:.2f}", _bearing(self.sea.from_rad)
            figures = hs, "-9", "-9", "-9", "-9", tp, "-9", direction, "-9", direction, "-9"
            lines.append(sentence("PNORW", f"{moment:%m%d%y}", clock, "3", "4", *figures))
        self._move()
        return lines

    def _move(self) -> None:
        length_m = self._setup.ship.particulars.length_m
        handling, most_turn_rad = self._setup.handling, max(self.speed_m_s, 1.0) / (2 * length_m)
        self.speed_m_s += min(
            max(self.ordered_speed_m_s - self.speed_m_s, -handling.slowing_m_s2), handling.speeding_up_m_s2
        )
        self.time_s += 1
        to_go_m = self.speed_m_s
        while self._legs and to_go_m > 0:
            leg = self._legs[0]
            run_m = min(to_go_m, leg.length_m - self._sailed_m)
            self._position = Position(*sail(*self._position, leg.course_rad, run_m))
            self.ordered_heading_rad, self._sailed_m, to_go_m = leg.course_rad, self._sailed_m + run_m, to_go_m - run_m
            if to_go_m > 0:
                self._legs, self._sailed_m = self._legs[1:], 0.0
        self._heading_rad += min(
            max(wrap_rad(self.ordered_heading_rad - self._heading_rad), -most_turn_rad), most_turn_rad
        )
        self._position = Position(*sail(*self._position, self._heading_rad, to_go_m))
