"""The roll sensor against the capsize model: how much she rolls, and the GM that her period implies."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from keelwatch.models.capsize.cells import Situation
from keelwatch.models.capsize.roll_period import Period, forcing_spectrum, natural_period
from keelwatch.models.numerics.units import GRAVITY_M_S2, Floats
from keelwatch.models.waves.spectrum import Sea
from keelwatch.onboard.advice.findings import FINDING_LASTS_S
from keelwatch.onboard.advice.fingerprints import sea_fingerprint
from keelwatch.onboard.advice.motion_records import (
    LEAST_SAMPLES,
    MINUTE_SAMPLES,
    MOST_SAMPLES,
    ROLL_SAMPLING_ERROR,
    SAMPLE_EVERY_CYCLES,
    SURE_OF_ONE_MINUTES_ROLL,
    Encounter,
    Encounters,
    Standing,
    sure_fraction,
    unless_frozen,
)
from keelwatch.onboard.config.loadings import LoadingFigures
from keelwatch.onboard.fusion.picture import Picture
from keelwatch.onboard.setup.cross_checks import CrossCheck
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


@dataclass(frozen=True)
class TimedRoll:
    """The last natural period that her roll showed, and what it was found under."""

    period: Period
    steady_s: float
    depth_m: float
    loading: LoadingFigures
    showed_low_gm: bool = False


@dataclass
class RollCheck:
    cycles: int = 0
    findings: RollFindings = RollFindings()
    variances_rad2: list[tuple[float, float]] = field(default_factory=list)
    """Pairs of measured and then predicted."""
    encounters: list[Encounter] = field(default_factory=list)
    """One for each of those pairs."""
    standing: Standing = field(default_factory=Standing)
    worked_for_sea: str | None = None
    """The fingerprint of the sea that her roll was last set against. None if that is due for any sea."""
    record_rad: list[float] = field(default_factory=list)
    forcings: list[list[float]] = field(default_factory=list)
    """The spectrum of the waves' roll forcing, for each minute of the record."""
    timed: TimedRoll | None = None

    def update(self, settings: CapsizeSettings, picture: Picture, now: Situation | None) -> RollFindings:
        """Take one cycle's roll, and return the findings. Without a roll or a situation the record begins again."""
        self.cycles += 1
        self._drop_old_samples(picture.steady_s)
        roll_rad = picture.attitude.roll.value
        if roll_rad is None or now is None:
            self._end_record()
        else:
            self.record_rad.append(roll_rad)
            del self.record_rad[:-RECORD_CYCLES]
            if self.cycles % SAMPLE_EVERY_CYCLES == 0 and CrossCheck.MOTION in settings.checks:
                self._take_sample(settings, picture, now)
            if self.cycles % FIT_EVERY_CYCLES == 0:
                self._fit_period(settings, picture, now)

        if now and self.encounters and sea_fingerprint(now.sea) != self.worked_for_sea:
            self._compare_size(settings, now.sea)
        # A loading that is still being prepared, as after a restart, is the one to judge by.
        is_preparing = picture.loading.awaited is not None and picture.loading.refusal is None
        if self.timed and not is_preparing:
            self._judge_gm(settings, self.timed, picture.steady_s)
        return self.findings

    def with_another_ship(self) -> "RollCheck":
        """Return the same measurements, whose findings are to be worked out afresh."""
        return replace(self, worked_for_sea=None)

    def after_restart(self, shift_s: float) -> "RollCheck":
        """Return the samples and the findings, on a steady clock that reads `shift_s` more. The record is broken."""
        return RollCheck(
            cycles=self.cycles,
            findings=replace(self.findings, period=None),
            variances_rad2=list(self.variances_rad2),
            encounters=list(self.encounters),
            standing=replace(self.standing, sampled_s=self.standing.sampled_s + shift_s),
            timed=replace(self.timed, steady_s=self.timed.steady_s + shift_s) if self.timed else None,
        )

    def _end_record(self) -> None:
        self.record_rad.clear()
        self.forcings.clear()
        if self.findings.period:
            self.findings = replace(self.findings, period=None)

    # How much she rolls.

    def _drop_old_samples(self, steady_s: float) -> None:
        if self.encounters and steady_s - self.standing.sampled_s > FINDING_LASTS_S:
            self.encounters = []
            self.standing = Standing()
            self.findings = replace(self.findings, predicted_std_rad=None, measured_std_rad=None, implied_hs_m=0.0)
        if not self.encounters:  # the state of an earlier version has pairs without them
            self.variances_rad2 = []

    def _take_sample(self, settings: CapsizeSettings, picture: Picture, now: Situation) -> None:
        measured = unless_frozen([picture.attitude.variances.roll_rad2])
        if np.isnan(measured).all():
            return
        encounter = Encounter(now.heading_rad, now.speed_m_s, now.depth_m)
        predicted = _predicted_rad2(settings, now.sea, Encounters.of([encounter]))
        if self.variances_rad2 and self.findings.implied_hs_m:
            found, _ = np.mean(self.variances_rad2, axis=0)
            if not self.standing.admits(measured, predicted, found):
                return

        measured_rad2 = measured.item()
        self.variances_rad2 = [*self.variances_rad2, (measured_rad2, predicted.item())][-MOST_SAMPLES:]
        self.encounters = [*self.encounters, encounter][-MOST_SAMPLES:]
        self.standing.note_sample(picture.steady_s)
        self._compare_size(settings, now.sea)
        if not self.findings.implied_hs_m and self._is_far_above(measured_rad2):
            # Something has changed, and the calmer minutes before it would hide that for long.
            self.variances_rad2 = [(measured_rad2, then) for _, then in self.variances_rad2[-LEAST_SAMPLES:]]
            self.encounters = self.encounters[-LEAST_SAMPLES:]
            self.standing.note_finding()
            self._compare_size(settings, now.sea)
        if self.findings.implied_hs_m:
            self.standing.note_finding()

    def _is_far_above(self, measured_rad2: float) -> bool:
        """Tell whether the last minute alone shows more roll than predicted, beyond all chance."""
        expected_rad2 = max(predicted for _, predicted in self.variances_rad2[-MINUTE_SAMPLES:])
        return SURE_OF_ONE_MINUTES_ROLL * math.sqrt(measured_rad2) > _well_above_rad(expected_rad2)

    def _compare_size(self, settings: CapsizeSettings, sea: Sea) -> None:
        """Set the samples against what a sea predicts for them, if there are enough."""
        self.worked_for_sea = sea_fingerprint(sea)
        count = len(self.encounters)
        if count < LEAST_SAMPLES and not self.standing.is_found:
            return
        met = Encounters.of(self.encounters)
        measured, as_taken = np.array(self.variances_rad2).T
        expected_rad2 = float(self.standing.expected(as_taken, _predicted_rad2(settings, sea, met)))
        measured_rad = math.sqrt(measured.mean())
        sure_rad = measured_rad * sure_fraction(count, ROLL_SAMPLING_ERROR)
        level_rad = _well_above_rad(expected_rad2)
        if self.standing.is_found:
            level_rad *= STILL_ABOVE_FRACTION
        self.findings = replace(
            self.findings,
            predicted_std_rad=math.sqrt(expected_rad2),
            measured_std_rad=measured_rad,
            implied_hs_m=_height_that_explains_m(settings, sea, met, sure_rad) if sure_rad > level_rad else 0.0,
        )

    # Her period, and the GM that it implies.

    def _fit_period(self, settings: CapsizeSettings, picture: Picture, now: Situation) -> None:
        ship = settings.ship
        response = ship.responses[ship.nearest_depth(now.depth_m)]
        self.forcings.append(forcing_spectrum(response, now.sea, now.heading_rad, now.speed_m_s).tolist())
        del self.forcings[: -(RECORD_CYCLES // FIT_EVERY_CYCLES)]
        expected_s = math.tau / response.roll_frequency_rad_s
        period = natural_period(np.array(self.record_rad), np.mean(self.forcings, axis=0), expected_s)
        self.findings = replace(self.findings, period=period)
        if period:
            loading = LoadingFigures.of(settings.loading)
            self.timed = TimedRoll(period, picture.steady_s, now.depth_m, loading, self.findings.is_gm_low)

    def _judge_gm(self, settings: CapsizeSettings, timed: TimedRoll, steady_s: float) -> None:
        """Set the last period that was found against the loading in force."""
        lasts_s = FINDING_LASTS_S if timed.showed_low_gm else RECORD_CYCLES
        if steady_s - timed.steady_s > lasts_s and timed.loading != LoadingFigures.of(settings.loading):
            # She has been loaded anew since, rather than an entry corrected.
            self.timed = None
            self.findings = replace(self.findings, gm_m=None, is_gm_low=False)
            return

        # GM goes as the inverse square of the period.
        ship = settings.ship
        expected_s = math.tau / ship.responses[ship.nearest_depth(timed.depth_m)].roll_frequency_rad_s
        best_fraction = float(expected_s / timed.period.best_s) ** 2
        greatest_fraction = float(expected_s / timed.period.shortest_s) ** 2
        low_fraction = _low_gm_fraction(settings)
        if timed.showed_low_gm:
            is_gm_low = best_fraction < low_fraction + GM_HYSTERESIS
        else:
            is_gm_low = greatest_fraction < low_fraction
            self.timed = replace(timed, showed_low_gm=is_gm_low)
        self.findings = replace(self.findings, gm_m=best_fraction * ship.gm_m, is_gm_low=is_gm_low)


def _low_gm_fraction(settings: CapsizeSettings) -> float:
    """Return the fraction of the declared GM that counts as low. It is less where her period was never timed."""
    if settings.loading.roll_period_s or settings.loading.roll_decay:
        return LOW_GM_FRACTION
    return LOW_GM_FRACTION / (1 + PREDICTED_PERIOD_ERROR) ** 2


def _well_above_rad(predicted_rad2: float) -> float:
    """Return the standard deviation of roll that is well above a predicted variance."""
    return WELL_ABOVE * math.sqrt(predicted_rad2) + SMALL_ROLL_RAD


def _predicted_rad2(settings: CapsizeSettings, sea: Sea, met: Encounters) -> Floats:
    """Return the variance of her roll in a sea, for each encounter."""
    motion = settings.motions.sensor.in_sea(sea, met.depths_m, met.headings_rad, met.speeds_m_s)
    _heave_m, roll_rad, _pitch_rad = motion.std_m.T
    return np.asarray(roll_rad**2)


def _height_that_explains_m(settings: CapsizeSettings, sea: Sea, met: Encounters, roll_std_rad: float) -> float:
    """Return the least wave height at which the model rolls her this much, or else the highest that a sea can have."""
    peak_wave_length_m = GRAVITY_M_S2 * sea.tp_s**2 / math.tau
    highest_m = min(STEEPEST_SEA * peak_wave_length_m, HIGHEST_HS_M)
    hs_m = max(sea.hs_m, LOWEST_HS_M)
    while hs_m < highest_m and _predicted_rad2(settings, sea.with_height(hs_m), met).mean() < roll_std_rad**2:
        hs_m *= HEIGHT_STEP
    return hs_m
