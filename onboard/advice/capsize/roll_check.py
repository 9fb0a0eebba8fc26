"""The roll sensor against the capsize model: how much she rolls, and the GM that her period implies."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from keelwatch.models.capsize.cells import Situation
from keelwatch.models.capsize.roll_period import Period, forcing_spectrum, natural_period
from keelwatch.models.numerics.units import GRAVITY_M_S2
from keelwatch.onboard.advice.motion_records import LEAST_SAMPLES, MOST_SAMPLES, SAMPLE_EVERY_CYCLES, sure_fraction
from keelwatch.onboard.fusion.attitude import Attitude
from keelwatch.onboard.setup.settings import CapsizeSettings

RECORD_CYCLES = 1200
FIT_EVERY_CYCLES = 60

WELL_ABOVE = 1.4
SMALL_ROLL_RAD = math.radians(0.7)
STILL_ABOVE_FRACTION = 0.85
"""Design choices: her roll is well above the prediction at 1.4 times it, which is two of the response's standard
deviations, plus a little for the sensor's noise. The finding stands down to this fraction of that level."""

STEEPEST_SEA = 0.1
HIGHEST_HS_M = 20.0
LOWEST_HS_M = 0.1
HEIGHT_STEP = 1.1
"""The search for the wave height that explains her roll. No real sea has an Hs of a tenth of its peak wave's length."""

LOW_GM_FRACTION = 0.85
GM_HYSTERESIS = 0.05
"""Design choices. docs/validation.md has how soon they find a loss of 30 % of GM, and how often they are wrong."""

PREDICTED_PERIOD_ERROR = 0.15
"""Of a roll period that was not timed: about twice the error found on the KVLCC2."""


@dataclass(frozen=True)
class RollFindings:
    """They stand when the sensor is lost, or the record stops telling."""

    predicted_std_rad: float | None = None
    measured_std_rad: float | None = None
    implied_hs_m: float = 0.0
    """The wave height that would explain her roll, where that is well above the prediction."""
    period: Period | None = None
    """None if the record cannot tell."""
    gm_m: float | None = None
    is_gm_low: bool = False


@dataclass
class RollCheck:
    cycles: int = 0
    findings: RollFindings = RollFindings()
    variances_rad2: list[tuple[float, float]] = field(default_factory=list)
    """Pairs of measured and predicted."""
    record_rad: list[float] = field(default_factory=list)
    forcings: list[list[float]] = field(default_factory=list)
    """The spectrum of the waves' roll forcing, for each minute of the record."""

    def update(self, settings: CapsizeSettings, attitude: Attitude, now: Situation | None) -> RollFindings:
        """Take one cycle's roll, and return the findings. Without a roll or a situation the record begins again."""
        self.cycles += 1
        if attitude.roll.value is None or now is None:
            self._end_record()
            return self.findings
        self.record_rad.append(attitude.roll.value)
        del self.record_rad[:-RECORD_CYCLES]
        if self.cycles % SAMPLE_EVERY_CYCLES == 0 and math.isfinite(attitude.variances.roll_rad2):
            self._compare_size(settings, attitude.variances.roll_rad2, now)
        if self.cycles % FIT_EVERY_CYCLES == 0:
            self._fit_period(settings, now)
        return self.findings

    def _end_record(self) -> None:
        self.record_rad.clear()
        self.forcings.clear()
        if self.findings.period:
            self.findings = replace(self.findings, period=None)

    def _compare_size(self, settings: CapsizeSettings, variance_rad2: float, now: Situation) -> None:
        self.variances_rad2.append((variance_rad2, _predicted_std_rad(settings, now, now.sea.hs_m) ** 2))
        del self.variances_rad2[:-MOST_SAMPLES]
        if len(self.variances_rad2) < LEAST_SAMPLES:
            return
        measured_rad, predicted_rad = np.sqrt(np.mean(self.variances_rad2, axis=0)).tolist()
        sure_rad = measured_rad * sure_fraction(len(self.variances_rad2))
        level_rad = WELL_ABOVE * predicted_rad + SMALL_ROLL_RAD
        if self.findings.implied_hs_m:
            level_rad *= STILL_ABOVE_FRACTION
        implied_hs_m = _height_that_explains_m(settings, now, sure_rad) if sure_rad > level_rad else 0.0
        self.findings = replace(
            self.findings, predicted_std_rad=predicted_rad, measured_std_rad=measured_rad, implied_hs_m=implied_hs_m
        )

    def _fit_period(self, settings: CapsizeSettings, now: Situation) -> None:
        ship = settings.ship
        response = ship.responses[ship.nearest_depth(now.depth_m)]
        self.forcings.append(forcing_spectrum(response, now.sea, now.heading_rad, now.speed_m_s).tolist())
        del self.forcings[: -(RECORD_CYCLES // FIT_EVERY_CYCLES)]
        expected_s = math.tau / response.roll_frequency_rad_s
        period = natural_period(np.array(self.record_rad), np.mean(self.forcings, axis=0), expected_s)
        if period is None:
            self.findings = replace(self.findings, period=None)
            return

        # GM goes as the inverse square of the period.
        best_fraction = float(expected_s / period.best_s) ** 2
        greatest_fraction = float(expected_s / period.shortest_s) ** 2
        low_fraction = _low_gm_fraction(settings)
        if self.findings.is_gm_low:
            is_gm_low = best_fraction < low_fraction + GM_HYSTERESIS
        else:
            is_gm_low = greatest_fraction < low_fraction
        self.findings = replace(self.findings, period=period, gm_m=best_fraction * ship.gm_m, is_gm_low=is_gm_low)


def _low_gm_fraction(settings: CapsizeSettings) -> float:
    """Return the fraction of the declared GM that counts as low. It is less where her period was never timed."""
    if settings.loading.roll_period_s or settings.loading.roll_decay:
        return LOW_GM_FRACTION
    return LOW_GM_FRACTION / (1 + PREDICTED_PERIOD_ERROR) ** 2


def _predicted_std_rad(settings: CapsizeSettings, now: Situation, hs_m: float) -> float:
    sea = now.sea.with_height(hs_m)
    motion = settings.motions.sensor.in_sea(
        sea, np.array(now.depth_m), np.array(now.heading_rad), np.array(now.speed_m_s)
    )
    _heave_m, roll_rad, _pitch_rad = motion.std_m.tolist()
    return float(roll_rad)


def _height_that_explains_m(settings: CapsizeSettings, now: Situation, roll_std_rad: float) -> float:
    """Return the least wave height at which the model rolls her this much, or else the highest that a sea can have."""
    peak_wave_length_m = GRAVITY_M_S2 * now.sea.tp_s**2 / math.tau
    highest_m = min(STEEPEST_SEA * peak_wave_length_m, HIGHEST_HS_M)
    hs_m = max(now.sea.hs_m, LOWEST_HS_M)
    while hs_m < highest_m and _predicted_std_rad(settings, now, hs_m) < roll_std_rad:
        hs_m *= HEIGHT_STEP
    return hs_m
