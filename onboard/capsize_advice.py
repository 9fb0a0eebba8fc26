"""The capsize risk on her present heading and speed, and a safer pair when it is too high."""

import math
from dataclasses import dataclass, replace

from keelwatch.models.capsize.risk import CapsizeRisk, Refuge, Situation, may_surf
from keelwatch.models.grounding.channel import Leg
from keelwatch.models.sea.spectrum import DIRECTION_STEP_RAD
from keelwatch.models.units import wrap_rad
from keelwatch.onboard.appraisal import GroundingAdvice
from keelwatch.onboard.coverage import outside_coverage, widened
from keelwatch.onboard.picture import Picture, wind_of
from keelwatch.onboard.sensors import Status
from keelwatch.onboard.setup import Setup
from keelwatch.onboard.verdict import COMFORTABLE_SHARE, Verdict, verdict

NEW_CELLS_PER_CYCLE = 1
UNSURE_HEADING_SPREAD_RAD = math.radians(25)
REFUGE_HEADING_STEPS = 3
REFUGE_SPEEDS = 3

Bands = tuple[tuple[float, float], ...]


@dataclass(frozen=True)
class CapsizeAdvice:
    status: Verdict
    reason: str | None = None
    probability: float | None = None
    is_upper_bound: bool = False
    refuge: Refuge | None = None
    keeps_to_channel: bool = False
    notes: tuple[str, ...] = ()
    beyond_model: str | None = None


class Capsize:
    def __init__(self, setup: Setup) -> None:
        self._setup = setup
        self._risk = CapsizeRisk(setup.ship)

    def advise(self, picture: Picture, grounding: GroundingAdvice, leg: Leg | None) -> CapsizeAdvice:
        """`leg` is the one that she is in or beside."""
        heading_rad, speed_m_s, sea = picture.heading.value, picture.speed_through_water.value, picture.sea.value
        if heading_rad is None or speed_m_s is None or sea is None:
            missing = "heading" if heading_rad is None else "speed" if speed_m_s is None else "sea state"
            return CapsizeAdvice(Verdict.UNKNOWN, f"no {missing}")
        wind = picture.wind.value or wind_of(self._setup, sea)
        if leg and grounding.segments:  # its shelter is not counted on once she has left it
            sea = replace(sea, hs_m=sea.hs_m * leg.reach.wave_factor)
        now = Situation(sea, heading_rad, speed_m_s, wind.speed_m_s, wind.from_rad, self._setup.errors)
        if picture.heading.status is Status.FALLBACK:
            now = replace(now, heading_spread_rad=UNSURE_HEADING_SPREAD_RAD)
        if leg and grounding.segments and math.isfinite(depth_m := grounding.segments[0].water_depth_m):
            now = replace(now, depth_m=depth_m)
        return self.assess(now, NEW_CELLS_PER_CYCLE, grounding.safe_speeds_m_s if leg else None)

    def assess(self, now: Situation, new_cells: float = math.inf, channel_speeds: Bands | None = None) -> CapsizeAdvice:
        """In a channel the only refuge is another of the `channel_speeds`, on the same heading."""
        setup, limit = self._setup, self._setup.config.limits.capsize_probability
        outside = outside_coverage(setup, now.sea, now.depth_m, now.speed_m_s)
        if outside:
            now = replace(now, errors=widened(now.errors))
        estimate = self._risk.estimate(now, new_cells)
        status = verdict(estimate.probability, limit)
        beyond = None
        if may_surf(setup.ship.particulars.length_m, now.sea, now.heading_rad, now.speed_m_s):
            beyond = "Fast enough to surf-ride and broach, which the capsize figure leaves out. Slow down"
        elif now.speed_m_s > setup.ship.speeds_m_s[-1]:
            beyond = outside[0]
        refuge = None
        if status in (Verdict.WARNING, Verdict.ALARM):
            refuge = self._risk.refuge(now, self._options(now, channel_speeds), COMFORTABLE_SHARE * limit)
        return CapsizeAdvice(
            status=Verdict.WARNING if beyond and status is Verdict.OK else status,
            probability=estimate.probability,
            is_upper_bound=estimate.is_upper_bound,
            refuge=refuge if refuge and refuge.probability < estimate.probability / 2 else None,
            keeps_to_channel=channel_speeds is not None,
            notes=tuple(dict.fromkeys(filter(None, (beyond, *outside, *setup.findings.stability_notes)))),
            beyond_model=beyond,
        )

    def _options(self, now: Situation, channel_speeds: Bands | None) -> list[tuple[float, float]]:
        """Headings and speeds on the nodes of the polar, the smallest change first."""
        ship, least_m_s, most_m_s = self._setup.ship, self._setup.handling.least_m_s, self._setup.handling.most_m_s
        bands = ((least_m_s, most_m_s),) if channel_speeds is None else channel_speeds
        speeds = [float(s) for s in ship.speeds_m_s if any(low - 1e-6 <= s <= high + 1e-6 for low, high in bands)]
        if channel_speeds is None:
            speeds = sorted(
                {speeds[round(i * (len(speeds) - 1) / (REFUGE_SPEEDS - 1))] for i in range(REFUGE_SPEEDS) if speeds}
            )
            into_sea = round(now.sea.from_rad / DIRECTION_STEP_RAD)
            headings = [
                (into_sea + step) * DIRECTION_STEP_RAD % math.tau for step in range(0, 36, REFUGE_HEADING_STEPS)
            ]
        else:
            headings = [now.heading_rad]
        options = [(h, s) for h in headings for s in speeds if not may_surf(ship.particulars.length_m, now.sea, h, s)]
        return sorted(
            options, key=lambda o: abs(wrap_rad(o[0] - now.heading_rad)) + abs(o[1] - now.speed_m_s) / most_m_s
        )
