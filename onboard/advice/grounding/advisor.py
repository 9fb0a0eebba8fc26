"""The grounding risk ahead in each cycle."""

from dataclasses import replace

import numpy as np

from keelwatch.models.grounding.passage import Observed, Passage, approach
from keelwatch.models.grounding.transit import Transit
from keelwatch.models.numerics.units import KNOT_M_S
from keelwatch.models.route.channel import Channel, Place, Zone
from keelwatch.models.water.tide import Tide
from keelwatch.models.waves.outlook import Outlook
from keelwatch.models.waves.spectrum import Sea
from keelwatch.onboard.advice.grounding.assessment import GroundingAdvice, assess_transit
from keelwatch.onboard.advice.grounding.checks import MotionCheck, SounderCheck, report
from keelwatch.onboard.advice.grounding.passages import passage_of
from keelwatch.onboard.advice.grounding.speed_advice import SpeedAdvisor
from keelwatch.onboard.advice.status import Verdict
from keelwatch.onboard.fusion.picture import Picture
from keelwatch.onboard.fusion.sensors import Status
from keelwatch.onboard.setup.setup import Setup

UNKNOWN_CURRENT_M_S = 1 * KNOT_M_S


class Grounding:
    def __init__(self, setup: Setup) -> None:
        self._setup = setup
        self._sounder, self._motion, self._speeds = SounderCheck(setup), MotionCheck(setup), SpeedAdvisor()
        self._last_sea: Sea | None = None

    def take_up(self, setup: Setup) -> None:
        """What the instruments have found stands."""
        if setup.ship is not self._setup.ship:
            self._motion = MotionCheck(setup)
        self._setup = self._sounder.setup = self._motion.setup = setup
        self._speeds = SpeedAdvisor()

    def advise(self, picture: Picture, place: Place | None, utc_s: float, deeper_m: float) -> GroundingAdvice:
        channel = self._setup.environment.channel
        if channel is None:
            return GroundingAdvice(Verdict.INACTIVE, "no channel")
        if place is None:
            return GroundingAdvice(Verdict.UNKNOWN, "no position")
        if place.zone in (Zone.PAST, Zone.FAR):
            self._sounder, self._motion = SounderCheck(self._setup), MotionCheck(self._setup)
            if self._last_sea:  # or each crossing would leave its seas' tables behind
                self._setup.keel_motion.forget()
            self._last_sea = None
            reason = "past the channel" if place.zone is Zone.PAST else "far from the channel"
            return GroundingAdvice(Verdict.INACTIVE, reason)
        if place.zone is Zone.BESIDE:
            return GroundingAdvice(Verdict.UNKNOWN, "off the channel")
        speed_m_s, sea, outlook, tide = (
            picture.speed_through_water.value,
            picture.sea.value,
            picture.sea_ahead,
            picture.tide_ahead,
        )
        if speed_m_s is None or sea is None or outlook is None or tide is None:
            missing = "speed" if speed_m_s is None else "tide" if sea else "sea state"
            return GroundingAdvice(Verdict.UNKNOWN, f"no {missing}")

        self._last_sea = sea
        passage = self._passage(channel, picture, place, (tide, outlook, sea), utc_s)
        if deeper_m:  # until her new loading is prepared, the bed is that much nearer
            observed = passage.observed
            passage = replace(passage, observed=replace(observed, shortfall_m=observed.shortfall_m + deeper_m))
        transit = Transit(passage, passage.speeds_m_s(np.full((1, len(passage.legs)), speed_m_s)))
        self._sounder.compare(picture, place, transit)
        self._motion.compare(picture, transit)
        advice = assess_transit(self._setup, transit, sea, lambda bare: self._speeds.add_to(bare, passage, speed_m_s))
        return replace(advice, checks=report(self._sounder, self._motion))

    def _passage(
        self, channel: Channel, picture: Picture, place: Place, environment: tuple[Tide, Outlook, Sea], utc_s: float
    ) -> Passage:
        setup, (tide, outlook, sea) = self._setup, environment
        legs = place.legs_ahead(channel, setup.ship.particulars.length_m)
        if place.zone is Zone.BEFORE:
            legs = approach(place.distance_m, legs[0]), *legs
        through_m_s, over_m_s = picture.speed_through_water.value, picture.speed_over_ground.value
        is_logged = picture.speed_through_water.status is not Status.FALLBACK
        observed = Observed(
            speed_m_s=through_m_s,
            current_m_s=None if over_m_s is None or through_m_s is None else over_m_s - through_m_s,
            list_rad=picture.last_list_rad,
            turn_rate_rad_s=picture.turn_rate.value or 0.0,
            shortfall_m=self._sounder.shortfall_m,
            motion_factor=self._motion.factor,
            extra_motion_m=self._motion.extra_m,
        )
        passage = replace(passage_of(setup, legs, tide, outlook, utc_s, [sea]), observed=observed)
        if picture.wind.value and picture.wind.age_s is not None:  # a swell says nothing of the wind in port
            passage = replace(passage, wind_m_s=picture.wind.value.speed_m_s, wind_from_rad=picture.wind.value.from_rad)
        if not is_logged:
            speed_error_m_s = UNKNOWN_CURRENT_M_S * setup.config.uncertainty.scale
            passage = replace(passage, errors=replace(passage.errors, speed_m_s=speed_error_m_s))
        return passage
