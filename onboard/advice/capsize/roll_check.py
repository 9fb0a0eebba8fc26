"""The roll sensor against the capsize model: how much she rolls, and the GM that her period implies."""

import math
from collections import deque
from dataclasses import dataclass, replace

import numpy as np

from keelwatch.models.capsize.risk import Situation
from keelwatch.models.capsize.roll_period import Period, forcing_spectrum, natural_period
from keelwatch.models.numerics.units import GRAVITY_M_S2, Floats
from keelwatch.onboard.advice.grounding.checks import (
    LEAST_MOTION_SAMPLES,
    MOTION_EVERY_CYCLES,
    MOTION_SAMPLES,
    beyond_chance,
)
from keelwatch.onboard.fusion.picture import Picture
from keelwatch.onboard.setup.setup import Setup

RECORD_CYCLES, FIT_EVERY_CYCLES = 1200, 60
WELL_ABOVE, SMALL_ROLL_RAD = 1.4, math.radians(0.7)
STEEPEST_SEA = 0.1
LOW_GM_FRACTION, GM_HYSTERESIS = 0.85, 0.05
PREDICTED_PERIOD_ERROR = 0.15
"""About twice the error found on the KVLCC2."""


@dataclass(frozen=True)
class RollFindings:
    """They stand when the sensor is lost, or the record stops telling."""

    predicted_std_rad: float | None = None
    measured_std_rad: float | None = None
    implied_hs_m: float = 0.0
    """The wave height that would explain her roll, where that is well above the prediction."""
    period: Period | None = None
    """None is "cannot tell"."""
    gm_m: float | None = None
    is_gm_low: bool = False


class RollCheck:
    def __init__(self, setup: Setup) -> None:
        self.setup, self._cycles, self._found = setup, 0, RollFindings()
        self._variances: deque[tuple[float, float]] = deque(maxlen=MOTION_SAMPLES)
        self._record: deque[float] = deque(maxlen=RECORD_CYCLES)
        self._forcings: deque[Floats] = deque(maxlen=RECORD_CYCLES // FIT_EVERY_CYCLES)
        has_baseline = setup.config.loading.roll_period_s or setup.config.loading.roll_decay
        self._low_share = LOW_GM_FRACTION / (1 if has_baseline else (1 + PREDICTED_PERIOD_ERROR) ** 2)

    def update(self, picture: Picture, now: Situation | None) -> RollFindings:
        self._cycles += 1
        if picture.roll.value is None or now is None:
            self._record.clear()
            self._forcings.clear()
            self._found = replace(self._found, period=None)
            return self._found
        self._record.append(picture.roll.value)
        if self._cycles % MOTION_EVERY_CYCLES == 0 and math.isfinite(picture.motion_variances[1]):
            self._compare_size(picture.motion_variances[1], now)
        if self._cycles % FIT_EVERY_CYCLES == 0:
            self._fit_period(now)
        return self._found

    def _predicted_rad(self, now: Situation, hs_m: float) -> float:
        where = map(np.array, (now.depth_m, now.heading_rad, now.speed_m_s))
        return float(self.setup.sensor_motion.in_sea(replace(now.sea, hs_m=hs_m), *where).std_m[1])

    def _compare_size(self, variance_rad2: float, now: Situation) -> None:
        self._variances.append((variance_rad2, self._predicted_rad(now, now.sea.hs_m) ** 2))
        if len(self._variances) < LEAST_MOTION_SAMPLES:
            return
        measured_rad, predicted_rad = np.sqrt(np.mean(self._variances, axis=0)).tolist()
        sure_rad, hs_m = measured_rad * beyond_chance(len(self._variances)), 0.0
        if sure_rad > (WELL_ABOVE * predicted_rad + SMALL_ROLL_RAD) * (0.85 if self._found.implied_hs_m else 1):
            steepest_m = STEEPEST_SEA * GRAVITY_M_S2 * now.sea.tp_s**2 / math.tau
            hs_m = max(now.sea.hs_m, 0.1)
            while hs_m < min(steepest_m, 20) and self._predicted_rad(now, hs_m) < sure_rad:
                hs_m *= 1.1
        self._found = replace(
            self._found, predicted_std_rad=predicted_rad, measured_std_rad=measured_rad, implied_hs_m=hs_m
        )

    def _fit_period(self, now: Situation) -> None:
        ship = self.setup.ship
        response = ship.responses[ship.nearest_depth(now.depth_m)]
        self._forcings.append(forcing_spectrum(response, now.sea, now.heading_rad, now.speed_m_s))
        expected_s = math.tau / response.roll_frequency_rad_s
        period = natural_period(np.array(self._record), np.mean(self._forcings, axis=0), expected_s)
        self._found = replace(self._found, period=period)
        if period:
            most, best = ((expected_s / period_s) ** 2 for period_s in (period.shortest_s, period.best_s))
            is_low = best < self._low_share + GM_HYSTERESIS if self._found.is_gm_low else most < self._low_share
            self._found = replace(self._found, gm_m=best * ship.gm_m, is_gm_low=is_low)
