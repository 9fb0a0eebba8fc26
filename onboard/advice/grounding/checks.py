"""The sounder and the motion sensor against the prediction. What they find can only raise the risk ahead."""

import math
from collections import deque
from statistics import median

import numpy as np

from keelwatch.models.grounding.transit import Transit
from keelwatch.models.route.channel import Place, Zone
from keelwatch.onboard.advice.grounding.assessment import Checks
from keelwatch.onboard.config.tables import Spot
from keelwatch.onboard.fusion.picture import Picture
from keelwatch.onboard.setup.setup import Setup

SOUNDINGS, LEAST_SOUNDINGS = 60, 30
SOUNDER_NOISE_M = 0.05
SHORTFALL_HELD_CYCLES = 600
MOTION_EVERY_CYCLES, MOTION_SAMPLES, LEAST_MOTION_SAMPLES = 10, 60, 6
SMALL_MOTION_M = 0.1
"""Added to both sides of the ratio, so that sensor noise in a calm does not multiply the swell ahead."""


def beyond_chance(samples: int) -> float:
    """The share of a measured standard deviation that so short a record makes sure of."""
    return 1 / (1 + 0.5 / math.sqrt(1 + samples * MOTION_EVERY_CYCLES / 60))


class SounderCheck:
    """A sounding already holds tide, squat and motion, so it is set against the prediction that holds them too.

    The greatest shortfall stands to the end of its leg and for ten minutes of soundings, whatever they show.
    """

    def __init__(self, setup: Setup) -> None:
        self.setup = setup
        self._lacking_m: deque[float] = deque(maxlen=SOUNDINGS)
        self._found_in_leg, self._cycles_since = -1, 0
        self.shortfall_m = 0.0
        self.predicted_m: float | None = None
        self.measured_m: float | None = None

    def _step_up_m(self, picture: Picture, place: Place) -> float:
        """Near a waypoint the transducer may already, or still, be over a shallower leg."""
        channel = self.setup.environment.channel
        assert channel and picture.position.value
        distances_m = channel.nearest_points(*picture.position.value)[1]
        near = distances_m <= distances_m[place.leg] + self.setup.ship.particulars.length_m
        beds_m = np.array([leg.depth_m - leg.reach.allowance_m for leg in channel.legs])
        return float(beds_m[place.leg] - np.nanmin(beds_m[near]))

    def compare(self, picture: Picture, place: Place, transit: Transit) -> None:
        ship, spot = self.setup.ship, self.setup.config.vessel.transducer or Spot()
        self.predicted_m = self.measured_m = None
        if place.zone is not Zone.IN or picture.clearance.value is None or not transit.known[0, 0]:
            return
        squat_m = transit.squat.mean_m[0, 0] @ ship.particulars.from_ends(np.array(spot.forward_m))
        static_m = transit.static_m[0, 0].min() + transit.passage.observed.shortfall_m
        self.predicted_m = float(static_m - squat_m + spot.port_m * math.sin(picture.last_list_rad))
        self._lacking_m.append(self.predicted_m - self._step_up_m(picture, place) - picture.clearance.value)
        self.measured_m = picture.clearance.value
        if len(self._lacking_m) < LEAST_SOUNDINGS:
            return
        # The median passes over false echoes; her wave motion still moves it by about half its standard deviation.
        noise_m = math.hypot(SOUNDER_NOISE_M, float(transit.exposure.motion_std_m[0, 0].min()))
        lacking_m = max(median(self._lacking_m) - noise_m, 0)
        self._cycles_since += 1
        has_lapsed = place.leg != self._found_in_leg and self._cycles_since > SHORTFALL_HELD_CYCLES
        if lacking_m >= self.shortfall_m or has_lapsed:
            self.shortfall_m, self._found_in_leg, self._cycles_since = lacking_m, place.leg, 0


class MotionCheck:
    """Compares the variances of heave, roll and pitch over ten minutes. If the sensor is lost, its finding stands."""

    def __init__(self, setup: Setup) -> None:
        self.setup, self._cycles = setup, 0
        self._samples: deque[tuple[float, ...]] = deque(maxlen=MOTION_SAMPLES)
        self.factor, self.extra_m = 1.0, tuple[float, ...]((0.0,))
        self.predicted_m: float | None = None
        self.measured_m: float | None = None

    def compare(self, picture: Picture, transit: Transit) -> None:
        self._cycles += 1
        passage, measured = transit.passage, np.array(picture.motion_variances)
        if self._cycles % MOTION_EVERY_CYCLES or np.isnan(measured).all() or not transit.known[0, 0]:
            return
        leg = passage.legs[passage.legs[0].is_approach]
        factor = max(leg.reach.wave_factor, passage.legs[0].is_approach)
        heading_rad = leg.course_rad if picture.heading.value is None else picture.heading.value
        where = np.array(leg.depth_m + transit.tide_m[0, 0]), np.array(heading_rad), transit.speeds_m_s[0, 0]
        waves = passage.sea.seas, type(transit.blend)(*(part[0, 0] for part in transit.blend)), np.array(factor)
        modes, keel = (motion.at(*waves, *where).std_m ** 2 for motion in (self.setup.sensor_motion, passage.motion))
        self._samples.append((*np.where(np.isnan(measured), modes, measured), *modes, *keel))
        if len(self._samples) < LEAST_MOTION_SAMPLES:
            return

        measured, modes, keel = np.split(np.mean(self._samples, axis=0), [3, 6])
        excess = np.maximum(measured * beyond_chance(len(self._samples)) ** 2 - modes, 0)
        seen = keel + self.setup.ship.keel_levers**2 @ excess
        self.predicted_m, self.measured_m = math.sqrt(keel.max()), math.sqrt(seen.max())
        self.factor = (self.measured_m + SMALL_MOTION_M) / (self.predicted_m + SMALL_MOTION_M)
        self.extra_m = tuple(np.sqrt(np.maximum(seen - self.factor**2 * keel, 0)).tolist())


def report(sounder: SounderCheck, motion: MotionCheck) -> Checks:
    return Checks(sounder.predicted_m, sounder.measured_m, sounder.shortfall_m, motion.predicted_m, motion.measured_m)
