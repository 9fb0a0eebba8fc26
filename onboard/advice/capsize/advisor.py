"""The capsize risk on her present heading and speed, and a safer pair when it is too high."""

import math
from dataclasses import dataclass, replace

from keelwatch.models.capsize.refuge import Refuge, nearest_refuge, polar_headings_rad
from keelwatch.models.capsize.risk import CapsizeRisk, Risk, Situation
from keelwatch.models.capsize.zones import may_surf, zones
from keelwatch.models.numerics.units import KNOT_M_S
from keelwatch.models.route.channel import Leg
from keelwatch.models.waves.spectrum import Sea
from keelwatch.onboard.advice import words
from keelwatch.onboard.advice.capsize.measures import Measurer, Measures
from keelwatch.onboard.advice.capsize.roll_check import RollCheck, RollFindings
from keelwatch.onboard.advice.coverage import outside_coverage, widened
from keelwatch.onboard.advice.grounding.assessment import GroundingAdvice
from keelwatch.onboard.advice.status import COMFORTABLE_FRACTION, Verdict, verdict
from keelwatch.onboard.fusion.picture import Picture
from keelwatch.onboard.fusion.sea_and_tide import wind_of
from keelwatch.onboard.fusion.sensors import Status
from keelwatch.onboard.setup.setup import Setup

LEVELS_PER_CYCLE = 8
UNSURE_HEADING_SPREAD_RAD = math.radians(25)
POLAR_SPEEDS = 3
UNDERSTATED = "In seas like this the figure can be far too low: full simulation has capsized ships that it passed"


@dataclass(frozen=True)
class PolarPoint:
    heading_rad: float
    speed_m_s: float
    probability: float | None
    zones: tuple[str, ...]


@dataclass(frozen=True)
class CapsizeAdvice:
    status: Verdict
    reason: str | None = None
    risk: Risk | None = None
    zones: tuple[str, ...] = ()
    refuge: Refuge | None = None
    keeps_to_channel: bool = False
    conflict: str | None = None
    polar: tuple[PolarPoint, ...] = ()
    measures: Measures | None = None
    roll: RollFindings | None = None
    notes: tuple[str, ...] = ()
    beyond_model: str | None = None
    at_worst: float | None = None
    """Only where the figure itself is well within its limit."""
    situation: Situation | None = None


def typed_situation(setup: Setup, now: Situation) -> Situation:
    """With the typed list, and the typed wind where it is stronger than the sea's own."""
    wind = wind_of(setup, now.sea)
    typed = wind if wind.speed_m_s > now.sea.matching_wind_m_s else None
    return replace(now, wind=typed, list_rad=math.radians(setup.config.loading.list_deg))


class Capsize:
    def __init__(self, setup: Setup) -> None:
        self._roll = RollCheck(setup)
        self.take_up(setup)

    def take_up(self, setup: Setup) -> None:
        """What the roll sensor has found stands, unless it was against another loading."""
        if setup.config.loading != self._roll.setup.config.loading:
            self._roll = RollCheck(setup)
        self._setup = self._roll.setup = setup
        self._limit = setup.config.limits.capsize_probability
        self._risk = CapsizeRisk(setup.ship, math.radians(setup.config.limits.roll_deg), self._limit)
        self._measurer = Measurer(setup)
        self._spare_measures: tuple[Sea, Measures] | None = None
        least_m_s, most_m_s = setup.handling.least_m_s, setup.handling.most_m_s
        nodes_m_s = [float(speed) for speed in setup.ship.speeds_m_s if least_m_s - 1e-6 <= speed <= most_m_s + 1e-6]
        self._speeds_m_s = nodes_m_s or [most_m_s]
        last = len(self._speeds_m_s) - 1
        self._polar_m_s = sorted({self._speeds_m_s[round(i * last / (POLAR_SPEEDS - 1))] for i in range(POLAR_SPEEDS)})

    def advise(self, picture: Picture, grounding: GroundingAdvice, leg: Leg | None) -> CapsizeAdvice:
        """`leg` is the one that she is in or beside."""
        setup, ship = self._setup, self._setup.ship
        heading_rad, speed_m_s, sea = picture.heading.value, picture.speed_through_water.value, picture.sea.value
        if heading_rad is None or speed_m_s is None or sea is None:
            missing = "heading" if heading_rad is None else "speed" if speed_m_s is None else "sea state"
            self._spare_measures = None
            return CapsizeAdvice(Verdict.UNKNOWN, f"no {missing}", roll=self._roll.update(picture, None))
        now = typed_situation(setup, Situation(sea, heading_rad, speed_m_s, setup.errors))
        if (wind := picture.wind.value) and picture.wind.age_s is not None:
            now = replace(now, wind=(wind.speed_m_s, wind.from_rad))
        if picture.heading.status is Status.FALLBACK:
            now = replace(now, heading_spread_rad=UNSURE_HEADING_SPREAD_RAD)
        if leg and grounding.segments and math.isfinite(depth_m := grounding.segments[0].water_depth_m):
            sheltered = sea.scaled(leg.reach.wave_factor)
            now = replace(now, sea=sheltered, depth_m=depth_m, wind=now.wind or (wind if sheltered != sea else None))
        # A measured list holds the heel of the wind, which the model adds for itself.
        wind_m_s, from_rad = now.wind or (now.sea.matching_wind_m_s, sea.from_rad)
        own_rad = picture.last_list_rad - ship.wind_lever_m(wind_m_s * math.sin(heading_rad - from_rad)) / ship.gm_m
        if own_rad * picture.last_list_rad > 0:
            measured_rad = min(own_rad, picture.last_list_rad, key=abs)
            now = replace(now, list_rad=max(now.list_rad, measured_rad, key=abs))

        roll = self._roll.update(picture, now)
        if roll.implied_hs_m > now.sea.hs_m:
            now = replace(now, sea=now.sea.with_height(roll.implied_hs_m))
        self._risk.budget = LEVELS_PER_CYCLE
        advice = replace(self.assess(now, grounding if leg else None), roll=roll)
        if roll.is_gm_low and advice.status is Verdict.OK:
            note = "The figure rests on the declared GM, which her roll period contradicts"
            return replace(advice, status=Verdict.WARNING, notes=(note, *advice.notes))
        return advice

    def assess(self, now: Situation, channel: GroundingAdvice | None = None, with_polar: bool = False) -> CapsizeAdvice:
        """In a channel the only refuge is another of its safe speeds, on the same heading."""
        setup, asked = self._setup, now
        outside = outside_coverage(setup, now.sea, now.depth_m, now.speed_m_s)
        if outside:
            now = replace(now, errors=widened(now.errors))
        risk, beyond = self._risk.estimate(now), None
        status = verdict(risk.probability, self._limit)
        if self._may_surf(now, now.heading_rad, now.speed_m_s):
            beyond = "Fast enough to surf-ride and broach, which the capsize figure leaves out"
        elif now.speed_m_s > setup.ship.speeds_m_s[-1]:
            beyond = outside[0]
        at_worst = self._risk.at_worst(now) if status is Verdict.OK else None
        is_understated = at_worst is not None and at_worst > self._limit
        status = Verdict.WARNING if is_understated else status
        refuge, polar = None, [(heading, speed) for heading in polar_headings_rad(now) for speed in self._polar_m_s]
        if status is not Verdict.OK:
            refuge = self._refuge(now, risk, polar if channel is None else self._in_channel(now, channel, safe=True))
        conflict = channel and self._conflict(now, risk, refuge, channel)
        shown = polar if with_polar or (status is not Verdict.OK and channel is None) else []
        return CapsizeAdvice(
            status=Verdict.WARNING if beyond and status is Verdict.OK else status,
            risk=risk,
            zones=self._zones(now, now.heading_rad, now.speed_m_s),
            refuge=refuge,
            keeps_to_channel=channel is not None,
            conflict=conflict or None,
            polar=self._polar(now, shown, with_polar),
            measures=self._measures(now),
            notes=tuple(
                dict.fromkeys(
                    filter(None, (beyond, UNDERSTATED * is_understated, *outside, *setup.findings.stability_notes))
                )
            ),
            beyond_model=beyond,
            at_worst=at_worst,
            situation=asked,
        )

    def _measures(self, now: Situation) -> Measures:
        """The cycle that meets a new sea has enough to do, and leaves them to the next; never twice running."""
        spare, self._spare_measures = self._spare_measures, None
        if spare and spare[0] != now.sea and math.isfinite(self._risk.budget):
            return spare[1]
        self._spare_measures = now.sea, self._measurer.measure(now)
        return self._spare_measures[1]

    def _polar(self, now: Situation, points: list[tuple[float, float]], in_full: bool) -> tuple[PolarPoint, ...]:
        if not in_full and math.isinf(self._risk.budget):
            return ()
        return tuple(PolarPoint(*at, self._risk.coarse_estimate(now, *at), self._zones(now, *at)) for at in points)

    def _may_surf(self, now: Situation, heading_rad: float, speed_m_s: float) -> bool:
        return may_surf(self._setup.ship.particulars.length_m, now.sea, heading_rad, speed_m_s)

    def _zones(self, now: Situation, heading_rad: float, speed_m_s: float) -> tuple[str, ...]:
        ship = self._setup.ship
        return zones(ship.particulars.length_m, ship.roll_period_s, now.sea, heading_rad, speed_m_s)

    def _in_channel(self, now: Situation, channel: GroundingAdvice, safe: bool) -> list[tuple[float, float]]:
        """Her heading, with each speed that is safe from grounding, or each that is not."""
        bands = channel.safe_speeds_m_s
        speeds_m_s = [s for s in self._speeds_m_s if any(low - 1e-6 <= s <= high + 1e-6 for low, high in bands) == safe]
        return [(now.heading_rad, speed_m_s) for speed_m_s in speeds_m_s]

    def _refuge(self, now: Situation, risk: Risk, options: list[tuple[float, float]]) -> Refuge | None:
        options = [option for option in options if not self._may_surf(now, *option)]
        present = max(risk.probability, self._risk.at_worst(now, at_any_cost=False) or 0)
        found = nearest_refuge(self._risk, now, present, options, COMFORTABLE_FRACTION * self._limit)
        return found if found and found.probability < present / 2 else None

    def _conflict(self, now: Situation, risk: Risk, refuge: Refuge | None, channel: GroundingAdvice) -> str | None:
        if (advised_m_s := channel.advised_speed_m_s) is not None and abs(advised_m_s - now.speed_m_s) > KNOT_M_S:
            here, there = (
                self._risk.coarse_estimate(now, now.heading_rad, each) for each in (now.speed_m_s, advised_m_s)
            )
            if here and there and there > max(self._limit, 2 * risk.probability, 2 * here):
                return (
                    f"{words.knots(advised_m_s)} clears the bottom, but the capsize risk there is {words.odds(there)}"
                )
        if channel.segments and risk.probability > self._limit and not (refuge and refuge.probability <= self._limit):
            other = self._refuge(now, risk, self._in_channel(now, channel, safe=False))
            if other and other.probability <= self._limit:
                return f"{words.knots(other.speed_m_s)} would end the capsize risk, but is not safe from grounding"
        return None
