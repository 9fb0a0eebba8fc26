"""What lies ahead, and everything about a transit that does not depend on her speed or time of departure."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from keelwatch.models.grounding.keel_motion import KeelMotion
from keelwatch.models.numerics.uncertainty import Uncertainty
from keelwatch.models.numerics.units import KNOT_M_S, Complexes, Floats
from keelwatch.models.route.channel import Leg, Reach
from keelwatch.models.route.fields import CurrentField, DepthField, LegDepths, LevelField, SeaField
from keelwatch.models.route.track import Handling, Track
from keelwatch.models.ship.ship import Ship

STOPPED_M_S = 1 * KNOT_M_S
STOPPED_EXPOSURE_S = 1800.0
LOG_NOISE_M_S = 0.3 * KNOT_M_S
_TIDE_STEP_M, _SLOW_M_S = 0.02, 6 * KNOT_M_S
_SHORTEST_STEP_M, _LONGEST_STEP_M, _MOST_STEPS = 100.0, 500.0, 300
_LEG_DEPTHS = LegDepths()


@dataclass(frozen=True)
class Least:
    """A clearance that a port asks for: the greater of a length and a share of the draught."""

    length_m: float = 0.0
    share: float = 0.0

    def at(self, draught_m: Floats) -> Floats:
        return np.asarray(np.maximum(self.length_m, self.share * draught_m))


@dataclass(frozen=True)
class Limits:
    touch_probability: float = 1e-4
    penetration_m: float = 0.0
    penetration_probability: float = 1e-4
    gross: Least | None = None
    """At rest in still water."""
    margin: Least = Least()
    """For manoeuvring: after squat and heel."""
    net: Least | None = None
    """After the wave allowance too."""


@dataclass(frozen=True)
class Observed:
    """What her instruments add to the prediction."""

    speed_m_s: float | None = None
    current_m_s: float | None = None
    """Speed over ground less speed through water."""
    list_rad: float = 0.0
    turn_rate_rad_s: float = 0.0
    shortfall_m: float = 0.0
    motion_factor: float = 1.0
    extra_motion_m: tuple[float, ...] = (0.0,)
    """A standard deviation at each keel point that the factor does not account for."""


@dataclass(frozen=True)
class Passage:
    motion: KeelMotion
    legs: tuple[Leg, ...]
    level: LevelField
    sea: SeaField
    start_s: float
    errors: Uncertainty
    limits: Limits
    handling: Handling
    current: CurrentField | None = None
    depth: DepthField = _LEG_DEPTHS
    wind_m_s: float = 0.0
    wind_from_rad: float = 0.0
    squat_methods: tuple[str, ...] = ()
    observed: Observed = Observed()
    covered_depth_m: float = 0.0
    covered_speeds_m_s: tuple[float, float] = (0.0, np.inf)
    """Outside these two the error of the response is widened."""
    is_sketch: bool = False
    """True keeps only a few nodes in each leg and leaves out the turns: enough to rank plans."""

    @property
    def ship(self) -> Ship:
        return self.motion.ship

    @property
    def is_steady(self) -> bool:
        """Return whether depth, level, current and sea stay as they are, so that waiting cannot help."""
        fields = self.depth, self.level, self.current, self.sea
        return all(field.is_steady for field in fields if field is not None)

    @cached_property
    def track(self) -> Track:
        """With nodes so close that the tide hardly changes between them."""
        whole_m = sum(leg.length_m for leg in self.legs)
        if self.is_sketch:
            return Track(self.legs, None, max(whole_m / 8, _LONGEST_STEP_M))
        for_tide_m = _TIDE_STEP_M * _SLOW_M_S / max(self.level.greatest_rate_m_s, 1e-12)
        step_m = min(max(for_tide_m, _SHORTEST_STEP_M), _LONGEST_STEP_M)
        return Track(self.legs, self.ship.particulars.length_m, max(step_m, whole_m / _MOST_STEPS))

    @cached_property
    def orders_range_m_s(self) -> tuple[Floats, Floats]:
        """The least and most that may be ordered on each leg."""
        least, most = np.array([(leg.reach.least_speed_m_s, leg.reach.speed_limit_m_s) for leg in self.legs]).T
        most = np.minimum(most, self.handling.most_m_s)
        return np.minimum(np.maximum(least, self.handling.least_m_s), most), most

    def speeds_m_s(self, orders_m_s: Floats) -> Floats:
        """[case, node], from her present speed, if she follows an order for each [case, leg]."""
        return self.track.speeds_m_s(orders_m_s, self.handling, self.observed.speed_m_s)

    def steady_m_s(self, speeds_m_s: Floats) -> Floats:
        """[case, node] at each of these speeds. Under way she is taken to leave it for the legs' own limits."""
        if self.observed.speed_m_s is None or not (self.track.has_least_speed or self.track.has_speed_limit):
            return self.track.steady_m_s(speeds_m_s)
        return self.track.speeds_m_s(np.repeat(speeds_m_s[:, None], len(self.legs), axis=1), self.handling, None)

    def _current_m_s(self, times_s: Floats) -> Complexes:
        """Along her heading, + i to starboard."""
        assert self.current
        velocity_m_s = self.current.velocity_m_s(self.track, times_s)
        return np.asarray(velocity_m_s * np.exp(-1j * self.track.heading_rad))

    def timetable(self, speeds_m_s: Floats, departures_s: Floats) -> tuple[Floats, Floats, Floats]:
        """For each [case, node]: the time since departure, the time that it stands for, and her speed over ground."""
        steps_m, elapsed_s = self.track.distance_m[1:] - self.track.distance_m[:-1], np.zeros(speeds_m_s.shape)
        for _ in range(8):  # the current depends on the time of passing, and that on the current
            over_ground_m_s, here_m_s = speeds_m_s.astype(float), np.zeros(())
            if self.current:
                current_m_s = self._current_m_s(departures_s + elapsed_s)
                known_m_s, unknown = np.nan_to_num(current_m_s), np.isnan(current_m_s)
                over_ground_m_s = np.sqrt(np.maximum(speeds_m_s**2 - known_m_s.imag**2, 0)) + known_m_s.real
                over_ground_m_s[np.abs(known_m_s.imag) > speeds_m_s] = 0  # she cannot hold the track
                here_m_s = known_m_s.real[:, :1]
            if self.observed.current_m_s is not None:
                over_ground_m_s += self.observed.current_m_s - here_m_s
            made_good_m_s = np.maximum(over_ground_m_s, STOPPED_M_S)
            steps_s = 2 * steps_m / (made_good_m_s[:, 1:] + made_good_m_s[:, :-1])
            if not self.legs[0].is_approach:
                steps_s[:, 0] += STOPPED_EXPOSURE_S * (over_ground_m_s[:, 0] < STOPPED_M_S)
            before_s, elapsed_s = elapsed_s, np.zeros(speeds_m_s.shape)
            steps_s.cumsum(axis=1, out=elapsed_s[:, 1:])
            if self.current is None or np.abs(elapsed_s - before_s).max() < 0.5:
                break
        exposure_s = np.zeros(elapsed_s.shape)
        exposure_s[:, 1:] += steps_s / 2
        exposure_s[:, :-1] += steps_s / 2
        return elapsed_s, exposure_s, np.where(unknown, np.nan, over_ground_m_s) if self.current else over_ground_m_s


def approach(length_m: float, first: Leg) -> Leg:
    """The way to the channel. It takes time, and its depth is not known, so it carries no risk."""
    reach = Reach(wave_factor=0.0, tide_delay_s=first.reach.tide_delay_s, current_factor=first.reach.current_factor)
    return Leg("the approach", length_m, first.course_rad, 1e4, reach, is_approach=True)
