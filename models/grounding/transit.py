"""The clearance budget and the risk of a passage, for many speeds, departures and draughts at once."""

import math
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from keelwatch.models.grounding.errors import Sizes, Sources, spreads, squat_error_m
from keelwatch.models.grounding.extremes import crossing_level_m, equal_part
from keelwatch.models.grounding.first_passage import RESOLUTION, touch_probabilities, touch_probability
from keelwatch.models.grounding.heel import turn_heel_rad, wind_heel_rad
from keelwatch.models.grounding.keel_motion import Motion
from keelwatch.models.grounding.motion_table import crossings
from keelwatch.models.grounding.passage import LOG_NOISE_M_S, STOPPED_M_S, Passage
from keelwatch.models.grounding.squat import Flags, squat
from keelwatch.models.grounding.touches import Exposure
from keelwatch.models.numerics.interpolation import clip
from keelwatch.models.numerics.jit import kernel
from keelwatch.models.numerics.units import Floats

TOUCH, PENETRATION = "touch_probability", "penetration_probability"
GROSS, MARGIN, NET = "gross_clearance", "manoeuvring_margin", "net_clearance"
CRITICAL, SPEED_LIMIT, LEAST_SPEED = "critical_speed", "speed_limit", "least_speed"
HEADWAY = "headway"
SPEED_RULES = (CRITICAL, SPEED_LIMIT, LEAST_SPEED, HEADWAY)

PRESENT_TURN_LENGTHS = 3
_NEGLIGIBLE_FRACTION = 1e-4
_ROUGH_PERIOD_S, _ROUGH_RULE_M, _ROUGH_INDEX = 10.0, 0.25, 4.0

Chances = dict[str, tuple[float, float]]
"""By name, a probability and its limit."""


def least_of_points(values: Floats) -> Floats:
    """Over the last axis, which numpy is slow to reduce when it is short."""
    return np.asarray(np.ascontiguousarray(values.T).min(axis=0).T)


@kernel
def _budget_m(
    depth_m: Floats, ends_m: Floats, heel_rad: Floats, draughts_m: Floats, from_ends: Floats, levers: Floats
) -> Floats:
    """Static clearance, squat, heel and what they leave, each as [case, node, point]."""
    found = np.empty((4, *depth_m.shape, len(draughts_m)))
    for case, node in np.ndindex(depth_m.shape):
        sine = math.sin(heel_rad[case, node])
        for point in range(len(draughts_m)):
            static_m, heel_m = depth_m[case, node] - draughts_m[point], sine * abs(levers[point, 1])
            squat_m = ends_m[case, node, 0] * from_ends[0, point] + ends_m[case, node, 1] * from_ends[1, point]
            for part, value_m in enumerate((static_m, squat_m, heel_m, static_m - squat_m - heel_m)):
                found[part, case, node, point] = value_m
    return found


class Transit:
    """Arrays are [case, node] or [case, node, keel point]. They are NaN where depth, tide, current or sea is not known.

    `deeper_m` is added to her draughts; the response is then read at the new depth/draught.
    """

    def __init__(
        self, passage: Passage, speeds_m_s: Floats, departures_s: ArrayLike | None = None, deeper_m: ArrayLike = 0.0
    ) -> None:
        ship, track, reach, observed = passage.ship, passage.track, passage.track.reach, passage.observed
        speeds_m_s = np.ascontiguousarray(speeds_m_s)  # another layout would be compiled anew, in mid-cycle
        self.passage, self.speeds_m_s = passage, speeds_m_s
        departures = np.asarray(passage.start_s if departures_s is None else departures_s).reshape(-1, 1)
        self.elapsed_s, self.exposure_s, self.over_ground_m_s = passage.timetable(speeds_m_s, departures)
        self._times_s = departures + self.elapsed_s
        self.charted_depth_m: Floats = passage.depth.depth_m(track, self._times_s)
        self.tide_m: Floats = passage.level.level_m(track, self._times_s)
        self.blend = passage.sea.blend(track, self._times_s, departures)
        self.known: Flags = np.isfinite(self.tide_m + self.over_ground_m_s + self.blend.age_s + self.charted_depth_m)
        bed_m = self.charted_depth_m - reach.allowance_m - observed.shortfall_m
        self.water_depth_m: Floats = np.where(self.known, bed_m + self.tide_m, np.nan)

        loaded_m = np.asarray(deeper_m).reshape(-1, 1)
        self.density_sinkage_m: Floats = ship.sinkage_in_m(reach.density_kg_m3)
        self.draught_m: Floats = float(ship.keel_draughts_m.max()) + loaded_m + self.density_sinkage_m
        sunk_m = loaded_m + self.density_sinkage_m
        mean_m = ship.particulars.draught_m + sunk_m
        self.afloat_depth_m: Floats = np.fmax(self.water_depth_m, mean_m)
        if self.afloat_depth_m.shape != speeds_m_s.shape:  # the kernels check no bounds
            raise ValueError("each departure and each draught needs its own row of speeds")
        self.depth_ratio: Floats = self.afloat_depth_m / mean_m
        self._response_depth_m = self.depth_ratio * ship.particulars.draught_m
        places = mean_m, speeds_m_s, self.afloat_depth_m, reach.width_m, reach.bank_slope, reach.trench_m
        self.squat = squat(ship.particulars, places, passage.squat_methods)
        self.squat_in_range: Flags = self.squat.in_range | ~self.known

        present = (track.distance_m <= PRESENT_TURN_LENGTHS * ship.particulars.length_m) * abs(observed.turn_rate_rad_s)
        heel_rad = turn_heel_rad(ship, speeds_m_s, np.maximum(speeds_m_s * track.curvature_1_m, present))
        # A measured list already holds the present wind's heel.
        wind_rad = wind_heel_rad(ship, passage.wind_m_s, passage.wind_from_rad - track.heading_rad)
        heel_rad = np.minimum(heel_rad + np.maximum(wind_rad, abs(observed.list_rad)), math.pi / 2)
        keel = ship.keel_draughts_m, ship.keel_from_ends, ship.keel_levers
        budget_m = _budget_m(self.water_depth_m - sunk_m, self.squat.mean_m, heel_rad, *keel)
        self.static_m: Floats = budget_m[0]
        self.squat_m: Floats = budget_m[1]
        self.heel_m: Floats = budget_m[2]
        self.clearance_m: Floats = budget_m[3]

    @property
    def duration_s(self) -> Floats:
        return self.elapsed_s[:, -1]

    def _motion(self, size_only: bool) -> Motion:
        passage, track = self.passage, self.passage.track
        waves = passage.sea.seas, self.blend, passage.sea.height_factor(track)
        return passage.motion.at(*waves, self._response_depth_m, track.heading_rad, self.speeds_m_s, size_only)

    @cached_property
    def motion(self) -> Motion:
        return self._motion(size_only=False)

    @cached_property
    def error_sources(self) -> Sources:
        passage, errors = self.passage, self.passage.errors
        motion = self.__dict__.get("motion") or self._motion(size_only=True)
        ageing_s = errors.forecast_ageing_s if passage.sea.is_forecast else errors.measured_sea_ageing_s
        slowest_m_s, fastest_m_s = passage.covered_speeds_m_s
        outside = (self.speeds_m_s < slowest_m_s) | (self.speeds_m_s > fastest_m_s)
        return Sources(
            errors=Sizes.of(errors),
            squat_m=squat_error_m(errors, self.squat, np.maximum(self.speeds_m_s, STOPPED_M_S))
            @ passage.ship.keel_from_ends,
            tide_error_fraction=passage.level.error_fraction(passage.track, self._times_s),
            sea_growth=np.sqrt(1 + self.blend.age_s / ageing_s),
            is_outside=outside | (self._response_depth_m < passage.covered_depth_m),
            motion=motion.figures,
        )

    @cached_property
    def _extra_m(self) -> Floats:
        return np.zeros(len(self.passage.ship.keel_points)) + self.passage.observed.extra_motion_m

    @cached_property
    def _spreads(self) -> Floats:
        return spreads(self.error_sources, float(self.passage.observed.motion_factor), self._extra_m)

    @cached_property
    def exposure(self) -> Exposure:
        figures, (level_m, std_m, share) = self.motion.figures, self._spreads
        rhythm = crossings(figures, std_m, self._extra_m, self.exposure_s, self.passage.ship.roll_period_s)
        return Exposure(self.clearance_m, level_m, std_m, share, *rhythm)

    def exposure_of(self, case: int) -> Exposure:
        return Exposure._make([part[case] for part in self.exposure])

    @cached_property
    def cycles_in_leg(self) -> Floats:
        return self.in_each_leg(self.exposure.cycles)

    def in_each_leg(self, values: Floats) -> Floats:
        """For each node, the sum over the nodes of its leg."""
        track = self.passage.track
        return np.asarray(np.add.reduceat(values, track.leg_starts, axis=1)[:, track.leg])

    @cached_property
    def limit_per_segment(self) -> float:
        """What each segment has if the limit is shared equally."""
        return equal_part(self.passage.limits.touch_probability, sum(not leg.is_approach for leg in self.passage.legs))

    @cached_property
    def wave_allowance_m(self) -> Floats:
        return crossing_level_m(self.exposure.motion_std_m, self.cycles_in_leg, self.limit_per_segment)

    @cached_property
    def spare(self) -> dict[str, Floats]:
        """By how much each rule is met at each node: in m, in m/s, or as a share of the highest pace."""
        limits, reach = self.passage.limits, self.passage.track.reach
        slack_m_s = 1e-6 if self.passage.observed.speed_m_s is None else LOG_NOISE_M_S
        spare: dict[str, Floats] = {MARGIN: least_of_points(self.clearance_m) - limits.margin.at(self.draught_m)}
        if limits.gross:
            spare[GROSS] = least_of_points(self.static_m) - limits.gross.at(self.draught_m)
        if limits.net:
            spare[NET] = least_of_points(self.clearance_m - self.wave_allowance_m) - limits.net.at(self.draught_m)
        spare[CRITICAL] = np.where(self.known, 1 - self.squat.critical_speed_ratio, np.nan)
        if self.passage.current:
            spare[HEADWAY] = self.over_ground_m_s - STOPPED_M_S
        if self.passage.track.has_speed_limit:
            spare[SPEED_LIMIT] = reach.speed_limit_m_s + slack_m_s - self.speeds_m_s
        if self.passage.track.has_least_speed:
            spare[LEAST_SPEED] = self.speeds_m_s + slack_m_s - reach.least_speed_m_s
        return spare

    @cached_property
    def keeps_rules(self) -> Flags:
        return np.asarray(np.all([spare.min(axis=1) >= 0 for spare in self.spare.values()], axis=0))

    def probability(
        self, case: int, nodes: Flags | None = None, into_bed_m: float = 0.0, limit: float | None = None
    ) -> float:
        """Of a touch at those of the nodes that are known. Given a limit, only as exact as a comparison needs."""
        chosen = self.known[case] if nodes is None else self.known[case] & nodes
        if not chosen.any():
            return 0.0
        return touch_probability(
            self.exposure_of(case), chosen, into_bed_m, RESOLUTION if limit is None else _NEGLIGIBLE_FRACTION * limit
        )

    @cached_property
    def _grounds(self) -> list[tuple[str, Flags, float, float]]:
        limits, soft = self.passage.limits, self.passage.track.reach.is_soft > 0
        grounds = (
            (TOUCH, ~soft, 0.0, limits.touch_probability),
            (PENETRATION, soft, float(limits.penetration_m), limits.penetration_probability),
        )
        return [ground for ground in grounds if ground[1].any()]

    def chances(self, case: int, exact: bool = False) -> Chances:
        """Of a touch on hard ground, and of going too deep into soft ground."""
        return {
            name: (self.probability(case, nodes, into_bed_m, None if exact else limit), limit)
            for name, nodes, into_bed_m, limit in self._grounds
        }

    def touch_probability(self, case: int, exact: Chances) -> float:
        """On ground of either kind."""
        return self.probability(case) if PENETRATION in exact else exact[TOUCH][0]

    def risk_ratio(self, case: int, chances: Chances | None = None) -> float:
        """The greater probability over its limit. Infinite if a rule is broken or anything is unknown."""
        if not self.keeps_rules[case]:
            return math.inf
        risk_ratios = [probability / limit for probability, limit in (chances or self.chances(case)).values()]
        return math.inf if any(map(math.isnan, risk_ratios)) else max(risk_ratios)

    def risk_ratios(self) -> Floats:
        cases = np.flatnonzero(self.keeps_rules)
        risk_ratios = np.max(
            [
                touch_probabilities(self.exposure, cases, nodes.nonzero()[0], into_bed_m, _NEGLIGIBLE_FRACTION * limit)
                / limit
                for _, nodes, into_bed_m, limit in self._grounds
            ],
            axis=0,
        )
        return np.where(np.isnan(risk_ratios), np.inf, risk_ratios)

    @cached_property
    def rough_margins(self) -> tuple[Floats, Floats]:
        """Clearance less a leg's likely greatest motion, and the error of that difference."""
        level_m, std_m, share = self._spreads
        peak = np.sqrt(2 * np.log(np.maximum(self.in_each_leg(self.exposure_s) / _ROUGH_PERIOD_S, 3)))[..., None]
        clearance_m = self.clearance_m + (self.passage.track.reach.is_soft * self.passage.limits.penetration_m)[:, None]
        likely_m = std_m * peak
        reached_m2 = likely_m * clip(clearance_m, likely_m, 3 * likely_m)
        return clearance_m - likely_m, np.sqrt(level_m**2 + reached_m2 * (share**2 + (1.6 / peak**2) ** 2) + 1e-4)

    def rough_log_risk_ratios(self, with_clearance_rules: bool = True) -> Floats:
        """A quick, smooth stand-in for the logarithm of the load, only for ranking. Infinite where it is unknown."""
        limits = self.passage.limits
        index = least_of_points(np.divide(*self.rough_margins))
        limit = np.where(self.passage.track.reach.is_soft, limits.penetration_probability, limits.touch_probability)
        weights = self.exposure_s / self.in_each_leg(self.exposure_s) / (10 * limit)
        terms = [np.log(weights + 1e-300) - index * np.abs(index) / 2]
        for name, spare in self.spare.items():
            if name in SPEED_RULES:  # no lighter loading mends these
                terms.append(np.where(spare >= 0, -1e9, 1e3 - spare))
            elif with_clearance_rules:  # as if it were the margin against a usual error of level
                index = _ROUGH_INDEX + spare / _ROUGH_RULE_M
                terms.append((_ROUGH_INDEX**2 - index * np.abs(index)) / 2 - 2)
        known = np.asarray(self.known.all(axis=1))
        stacked = np.where(known[:, None], np.hstack(terms), 0)
        greatest = stacked.max(axis=1)
        return np.where(known, greatest + np.log(np.exp(stacked - greatest[:, None]).sum(axis=1)), np.inf)
