"""The grounding risk ahead, and the speed to take."""

import math
from dataclasses import dataclass, replace

import numpy as np

from keelwatch.models.grounding.channel import Place, Zone
from keelwatch.models.grounding.keel_motion import KeelMotion
from keelwatch.models.grounding.speed_bands import SpeedScan, scan_speeds
from keelwatch.models.grounding.squat import HIGHEST_DEPTH_FROUDE, depth_froude
from keelwatch.models.grounding.transit import Passage, Segment, Transit
from keelwatch.models.sea.spectrum import Sea
from keelwatch.models.uncertainty import Uncertainty
from keelwatch.models.units import KNOT_M_S, Floats
from keelwatch.onboard.coverage import outside_coverage, widened
from keelwatch.onboard.picture import Picture
from keelwatch.onboard.sensors import Status
from keelwatch.onboard.setup import Setup
from keelwatch.onboard.verdict import COMFORTABLE_SHARE, Verdict, verdict

SPEED_SUBDIVISIONS = 10
UNKNOWN_CURRENT_M_S = 1 * KNOT_M_S


@dataclass(frozen=True)
class GroundingAdvice:
    status: Verdict
    reason: str | None = None
    """Why it is unknown or inactive."""
    probability: float | None = None
    speed_m_s: float | None = None
    safe_speeds_m_s: tuple[tuple[float, float], ...] = ()
    advised_speed_m_s: float | None = None
    segments: tuple[Segment, ...] = ()
    notes: tuple[str, ...] = ()
    beyond_model: str | None = None
    tide_ends: bool = False

    @property
    def least_net_ukc_m(self) -> float:
        return min((s.least_net_ukc_m for s in self.segments if not math.isnan(s.least_net_ukc_m)), default=math.inf)


class Grounding:
    def __init__(self, setup: Setup) -> None:
        self._setup = setup
        self._motion: KeelMotion | None = None
        self._standing_m_s: float | None = None

    def advise(self, picture: Picture, place: Place | None, utc_s: float) -> GroundingAdvice:
        channel, tide = self._setup.waters.channel, self._setup.waters.tide
        if channel is None or tide is None:
            return GroundingAdvice(Verdict.INACTIVE, "no channel")
        if place is None:
            return GroundingAdvice(Verdict.UNKNOWN, "no position")
        if place.zone in (Zone.PAST, Zone.FAR):
            return GroundingAdvice(
                Verdict.INACTIVE, "past the channel" if place.zone is Zone.PAST else "far from the channel"
            )
        if place.zone is Zone.BESIDE:
            return GroundingAdvice(Verdict.UNKNOWN, "off the channel")
        speed_m_s, sea, over_ground_m_s = (
            picture.speed_through_water.value,
            picture.sea.value,
            picture.speed_over_ground.value,
        )
        if speed_m_s is None or sea is None or picture.tide.value is None:
            missing = "speed" if speed_m_s is None else "sea state" if sea is None else "tide"
            return GroundingAdvice(Verdict.UNKNOWN, f"no {missing}")

        wind = (
            picture.wind.value if picture.wind.age_s is not None else None
        )  # a swell says nothing of the wind in port
        passage = Passage(
            legs=place.legs_ahead(channel, self._setup.ship.particulars.length_m),
            tide=tide,
            start_s=utc_s,
            approach_m=place.distance_m if place.zone is Zone.BEFORE else 0.0,
            current_m_s=0.0 if over_ground_m_s is None else over_ground_m_s - speed_m_s,
            wind_m_s=wind.speed_m_s if wind else 0.0,
            wind_from_rad=wind.from_rad if wind else 0.0,
            list_rad=picture.last_list_rad,
            turn_rate_rad_s=picture.turn_rate.value or 0.0,
        )
        errors = self._setup.errors
        if picture.speed_through_water.status is Status.FALLBACK:
            errors = replace(errors, speed_m_s=UNKNOWN_CURRENT_M_S * self._setup.config.uncertainty.scale)
        return self.assess(passage, sea, errors, speed_m_s)

    def assess(self, passage: Passage, sea: Sea, errors: Uncertainty, speed_m_s: float | None) -> GroundingAdvice:
        """At one speed through water; without one, at the highest that is comfortably safe."""
        setup, limits = self._setup, self._setup.config.limits
        if self._motion is None or self._motion.sea != sea:
            self._motion = KeelMotion(setup.ship, sea)
        motion = self._motion
        least_m_s, most_m_s = setup.advised_speeds_m_s
        level_m = np.nan_to_num(passage.tide.level_m(np.array(passage.start_s)))
        shallowest_m = min(leg.depth_m for leg in passage.legs) + float(level_m)
        notes = outside_coverage(setup, sea, shallowest_m, most_m_s if speed_m_s is None else speed_m_s)
        errors = widened(errors) if notes else errors

        scan = self._scan(
            motion, passage, errors if notes or most_m_s <= setup.coverage.speeds_m_s[1] else widened(errors)
        )
        comfortable = COMFORTABLE_SHARE * limits.touch_probability
        advised_m_s = scan.best_near(most_m_s if speed_m_s is None else speed_m_s, comfortable, self._standing_m_s)
        self._standing_m_s = advised_m_s
        if speed_m_s is None:
            speed_m_s = least_m_s if advised_m_s is None else advised_m_s
        transit = Transit(motion, passage, errors, np.array([speed_m_s]))
        probability = transit.known_probability()
        if probability <= comfortable and any(low <= speed_m_s <= high for low, high in scan.bands):
            advised_m_s, self._standing_m_s = speed_m_s, None
        advice = GroundingAdvice(
            status=verdict(probability, limits.touch_probability),
            probability=probability,
            speed_m_s=speed_m_s,
            safe_speeds_m_s=tuple(scan.bands),
            advised_speed_m_s=advised_m_s,
            segments=tuple(transit.segments(limits.touch_probability)),
            notes=notes,
            tide_ends=not transit.tide_known,
        )
        if limits.least_clearance_m is not None and advice.least_net_ukc_m < limits.least_clearance_m:
            advice = replace(advice, status=Verdict.ALARM)
        if advice.status is not Verdict.ALARM and (advice.tide_ends or advice.status is Verdict.UNKNOWN):
            reason = "no tide for the time of passing" if advice.tide_ends else "the model gave no result"
            return GroundingAdvice(Verdict.UNKNOWN, reason, tide_ends=advice.tide_ends)
        beyond = None
        if not transit.squat_in_range[0]:
            froude = depth_froude(np.array(speed_m_s), np.maximum(np.nanmin(transit.water_depth_m), 0.1))
            beyond = f"Too fast for the squat formulas: depth Froude number {froude:.2f} of {HIGHEST_DEPTH_FROUDE}"
        elif speed_m_s > setup.ship.speeds_m_s[-1]:
            beyond = notes[0]
        if beyond:
            status = Verdict.WARNING if advice.status is Verdict.OK else advice.status
            return replace(advice, status=status, beyond_model=beyond, notes=tuple(dict.fromkeys((beyond, *notes))))
        return advice

    def _scan(self, motion: KeelMotion, passage: Passage, errors: Uncertainty) -> SpeedScan:
        limits = self._setup.config.limits

        def risk_at(speeds_m_s: Floats) -> Floats:
            transit = Transit(motion, passage, errors, speeds_m_s)
            allowed = transit.squat_in_range & (transit.net_ukc_m.min(axis=(1, 2)) >= (limits.least_clearance_m or 0))
            return np.where(allowed, transit.risks_near(limits.touch_probability), np.inf)

        least_kn, most_kn = (round(speed_m_s / KNOT_M_S, 6) for speed_m_s in self._setup.advised_speeds_m_s)
        knots = np.unique([least_kn, *range(math.ceil(least_kn), math.floor(most_kn) + 1), most_kn])
        return scan_speeds(risk_at, knots * KNOT_M_S, limits.touch_probability, SPEED_SUBDIVISIONS)
