"""The motion sensor against the predicted motion. What it finds can only raise the risk ahead."""

import math
from dataclasses import dataclass, field

import numpy as np

from keelwatch.models.grounding.transit import Transit
from keelwatch.models.waves.outlook import Blend
from keelwatch.onboard.advice.motion_records import LEAST_SAMPLES, MOST_SAMPLES, SAMPLE_EVERY_CYCLES, sure_fraction
from keelwatch.onboard.fusion.picture import Picture
from keelwatch.onboard.setup.settings import GroundingSettings

SMALL_MOTION_M = 0.1
"""A design choice, added to both sides of the ratio, so that noise in a calm does not multiply the swell ahead."""


@dataclass(frozen=True)
class MotionSample:
    """Variances: of heave, roll and pitch as measured and as predicted, and of each keel point as predicted."""

    measured: list[float]
    predicted: list[float]
    keel_m2: list[float]


@dataclass
class MotionCheck:
    """Compares the variances of heave, roll and pitch over ten minutes. If the sensor is lost, its finding stands."""

    cycles: int = 0
    samples: list[MotionSample] = field(default_factory=list)
    factor: float = 1.0
    extra_m: tuple[float, ...] = (0.0,)
    """A standard deviation at each keel point that the factor does not account for."""
    predicted_m: float | None = None
    measured_m: float | None = None

    def compare(self, settings: GroundingSettings, picture: Picture, transit: Transit) -> None:
        """Take a sample if one is due, and update the finding."""
        self.cycles += 1
        if self.cycles % SAMPLE_EVERY_CYCLES:
            return
        if all(map(math.isnan, picture.attitude.variances)) or not transit.known[0, 0]:
            return
        self.samples.append(_sample(settings, picture, transit))
        del self.samples[:-MOST_SAMPLES]
        if len(self.samples) >= LEAST_SAMPLES:
            self._update_finding(settings)

    def _update_finding(self, settings: GroundingSettings) -> None:
        measured = np.mean([sample.measured for sample in self.samples], axis=0)
        predicted = np.mean([sample.predicted for sample in self.samples], axis=0)
        keel_m2 = np.mean([sample.keel_m2 for sample in self.samples], axis=0)
        excess = np.maximum(measured * sure_fraction(len(self.samples)) ** 2 - predicted, 0)
        seen_m2 = keel_m2 + settings.ship.keel_levers**2 @ excess
        self.predicted_m = math.sqrt(keel_m2.max())
        self.measured_m = math.sqrt(seen_m2.max())
        self.factor = (self.measured_m + SMALL_MOTION_M) / (self.predicted_m + SMALL_MOTION_M)
        self.extra_m = tuple(np.sqrt(np.maximum(seen_m2 - self.factor**2 * keel_m2, 0)).tolist())


def _sample(settings: GroundingSettings, picture: Picture, transit: Transit) -> MotionSample:
    """Return the variances here and now. A mode that is not measured counts as agreeing with the prediction."""
    passage = transit.passage
    is_approaching = passage.legs[0].is_approach
    leg = passage.legs[1] if is_approaching else passage.legs[0]
    wave_factor = max(leg.reach.wave_factor, 1.0) if is_approaching else leg.reach.wave_factor
    heading_rad = picture.navigation.heading.value
    here = (
        passage.sea.seas,
        Blend(*(part[0, 0] for part in transit.blend)),
        np.array(wave_factor),
        np.array(leg.depth_m + transit.tide_m[0, 0]),
        np.array(leg.course_rad if heading_rad is None else heading_rad),
        transit.speeds_m_s[0, 0],
    )
    predicted = settings.motions.sensor.at(*here).std_m ** 2
    keel_m2 = passage.motion.at(*here).std_m ** 2
    measured = np.array(picture.attitude.variances)
    return MotionSample(
        np.where(np.isnan(measured), predicted, measured).tolist(), predicted.tolist(), keel_m2.tolist()
    )
