"""The clearance budget and the risk of the legs ahead, at one speed or many."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from keelwatch.models.grounding.channel import Leg
from keelwatch.models.grounding.first_passage import Exposure, crossing_level_m, equal_share, touch_probability
from keelwatch.models.grounding.heel import turn_heel_rad, wind_heel_rad
from keelwatch.models.grounding.keel_motion import KeelMotion
from keelwatch.models.grounding.squat import share_along, squat
from keelwatch.models.sea.tide import FixedTide, Tide
from keelwatch.models.uncertainty import Uncertainty
from keelwatch.models.units import KNOT_M_S, Floats

LONGEST_STRETCH_M = 500.0
"""Legs are cut into stretches this short, over which the tide hardly changes."""

STOPPED_M_S = 1 * KNOT_M_S
STOPPED_EXPOSURE_S = 1800.0


@dataclass(frozen=True)
class Passage:
    """What lies ahead, and the conditions that do not depend on her speed."""

    legs: tuple[Leg, ...]
    tide: Tide
    start_s: float
    approach_m: float = 0.0
    current_m_s: float = 0.0
    """Speed over ground less speed through water."""
    wind_m_s: float = 0.0
    wind_from_rad: float = 0.0
    list_rad: float = 0.0
    turn_rate_rad_s: float = 0.0


@dataclass(frozen=True)
class Segment:
    """One leg, with the figures of its governing keel point."""

    name: str
    keel_point: str
    distance_m: float
    time_to_s: float
    water_depth_m: float
    static_ukc_m: float
    squat_m: float
    heel_m: float
    motion_std_m: float
    wave_allowance_m: float
    touch_probability: float
    least_net_ukc_m: float
    """Over all keel points, after squat and heel."""


class Transit:
    """Arrays are [speed, stretch, keel point]. A stretch whose tide is not known has NaN clearance and risk."""

    def __init__(self, motion: KeelMotion, passage: Passage, errors: Uncertainty, speeds_m_s: Floats) -> None:
        ship, legs = motion.ship, passage.legs
        self._ship, self._passage, self._errors = ship, passage, errors
        steady = isinstance(passage.tide, FixedTide)
        counts = [1 if steady else math.ceil(leg.length_m / LONGEST_STRETCH_M) for leg in legs]
        self._leg_edges = np.append(0, np.cumsum(counts))
        per_leg = [
            (leg.length_m / count, leg.depth_m, leg.course_rad, self._wind_heel_rad(leg))
            for leg, count in zip(legs, counts, strict=True)
        ]
        length_m, bed_m, course_rad, wind_rad = np.repeat(per_leg, counts, axis=0).T
        self._distance_m = passage.approach_m + np.cumsum(length_m) - length_m

        speed_m_s = speeds_m_s[:, None]
        over_ground_m_s = np.maximum(speed_m_s + passage.current_m_s, STOPPED_M_S)
        duration_s = length_m / over_ground_m_s
        if passage.approach_m == 0:
            duration_s[speeds_m_s + passage.current_m_s < STOPPED_M_S, 0] += STOPPED_EXPOSURE_S
        self._entry_s = passage.approach_m / over_ground_m_s + np.cumsum(duration_s, axis=1) - duration_s
        passing_s = passage.start_s + self._entry_s + np.multiply.outer([0, 0.5, 1], duration_s)
        self.water_depth_m: Floats = bed_m + passage.tide.level_m(passing_s).min(axis=0)
        depth_m = np.where(np.isnan(self.water_depth_m), bed_m, self.water_depth_m)

        forward_m, port_m = np.array([(point.forward_m, point.port_m) for point in ship.keel_points]).T
        self._static_m = self.water_depth_m[..., None] - ship.keel_draughts_m
        sinkage, share = squat(ship.particulars, speed_m_s, depth_m), share_along(ship.particulars, forward_m)
        self._squat_m = sinkage.greatest_m[..., None] * share
        self.squat_in_range = np.all(sinkage.in_range, axis=1)

        # A measured list already holds the present wind's heel. The present turn ends with the present leg.
        turning = (np.arange(len(bed_m)) < counts[0]) & (passage.approach_m == 0)
        heel_rad = wind_rad + turn_heel_rad(ship, speed_m_s, passage.turn_rate_rad_s) * turning
        heel_rad = np.clip(heel_rad, abs(passage.list_rad), math.pi / 2)
        self._heel_m = np.sin(heel_rad)[..., None] * np.abs(port_m)

        squat_std_m = np.zeros_like(depth_m)
        if errors.squat_share > 0:
            squat_std_m = np.maximum(sinkage.spread_m, errors.squat_share * sinkage.greatest_m)
        from_speed_m = sinkage.greatest_m * 2 * errors.speed_m_s / np.maximum(speed_m_s, STOPPED_M_S)
        level_std_m = np.hypot(errors.level_m, np.hypot(squat_std_m, from_speed_m)[..., None] * share)

        waves = motion.at(depth_m, course_rad, speed_m_s)
        self.net_ukc_m: Floats = self._static_m - self._squat_m - self._heel_m
        cycles = waves.crossing_rate_1_s * duration_s[..., None]
        self._exposure = Exposure(self.net_ukc_m, level_std_m, waves.std_m, cycles, waves.bandwidth, waves.coherence)

    def _wind_heel_rad(self, leg: Leg) -> float:
        return wind_heel_rad(self._ship, self._passage.wind_m_s, self._passage.wind_from_rad - leg.course_rad)

    @cached_property
    def tide_known(self) -> bool:
        return bool(np.isfinite(self.water_depth_m).all())

    def risks_near(self, limit: float) -> Floats:
        """The probability at each speed, worked out only as far as a comparison with the limit needs."""
        parts = zip(*self._exposure, strict=True)
        return np.array(
            [touch_probability(Exposure(*p), self._errors.motion_share, limit / 1e4, 2 * limit) for p in parts]
        )

    def known_probability(self, speed: int = 0) -> float:
        """Over the stretches whose tide is known: the whole probability if all are, and a lower bound if not."""
        known = np.isfinite(self.water_depth_m[speed])
        if not known.any():
            return 0.0
        return touch_probability(Exposure(*(part[speed, known] for part in self._exposure)), self._errors.motion_share)

    def segments(self, limit: float, speed: int = 0) -> list[Segment]:
        """The wave allowance is the motion that uses up an equal share of the limit."""
        allowed = equal_share(limit, len(self._passage.legs))
        segments = []
        for leg, first, end in zip(self._passage.legs, self._leg_edges, self._leg_edges[1:], strict=False):
            exposure = Exposure(*(part[speed, first:end] for part in self._exposure))
            margin = exposure.clearance_m / (np.hypot(exposure.motion_std_m, exposure.level_std_m) + 1e-6)
            stretch, point = divmod(int(np.argmin(margin)), margin.shape[1])
            governing = speed, first + stretch, point
            std_m = float(exposure.motion_std_m[stretch, point])
            segments.append(
                Segment(
                    name=leg.name,
                    keel_point=self._ship.keel_points[point].name,
                    distance_m=float(self._distance_m[first]),
                    time_to_s=float(self._entry_s[speed, first]),
                    water_depth_m=float(self.water_depth_m[governing[:2]]),
                    static_ukc_m=float(self._static_m[governing]),
                    squat_m=float(self._squat_m[governing]),
                    heel_m=float(self._heel_m[governing]),
                    motion_std_m=std_m,
                    wave_allowance_m=crossing_level_m(std_m, float(exposure.cycles[:, point].sum()), allowed),
                    touch_probability=touch_probability(exposure, self._errors.motion_share),
                    least_net_ukc_m=float(exposure.clearance_m.min()),
                )
            )
        return segments
