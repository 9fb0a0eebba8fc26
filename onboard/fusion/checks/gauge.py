"""The tide gauge against the prediction. Less water counts at once, and more only if a surge could bring it."""

import math
from dataclasses import dataclass, replace

import numpy as np

from keelwatch.drivers.readings import GaugeReport, Quantity
from keelwatch.models.water.tide import FixedTide, Tide
from keelwatch.onboard.config.environment_tables import TideTable
from keelwatch.onboard.fusion.clock import Now
from keelwatch.onboard.fusion.doubts import GaugeDoubt, OldReport
from keelwatch.onboard.fusion.sensors import Sensors
from keelwatch.onboard.fusion.values import Value
from keelwatch.onboard.setup.cross_checks import CrossCheck
from keelwatch.onboard.setup.gauge import FASTEST_SURGE_M_S, MOST_SURPLUS_M, prediction_of
from keelwatch.onboard.setup.settings import FusionSettings

USUAL_SURPLUS_M = 0.5
"""A design choice: ordinary weather gives up to this. A greater surge is believed only if it was seen to grow."""

GAUGE_SCATTER_M = 0.3
"""A design choice: a seiche or a passing ship moves one reading by up to this."""

SAME_TIME_S = 600.0
"""A design choice: a gauge reports at least this often."""

STEP_LASTS_S = 3 * 3600.0
"""A design choice: in this time a real surge could have grown by more than any step that is worth taking off."""

TOLD_DEFICIT_M = 1.0
"""A design choice: a gauge this far under the prediction is named, since the bridge's own plan rests on the tables."""


@dataclass(frozen=True)
class Residual:
    """A gauge's reading less the prediction."""

    utc_s: float
    height_m: float
    gauge_id: str | None = None
    reading_m: float | None = None
    """As the gauge gave it, so that the height can be worked out afresh if the prediction or the datum is corrected."""


@dataclass(frozen=True)
class GaugeStep:
    """A rise of the gauge that no surge could make. It is taken off the later readings, so that a real fall shows."""

    utc_s: float
    size_m: float
    last_height_m: float
    """The residual of the latest reading, with the step still in it."""


@dataclass(frozen=True)
class GaugeFinding:
    residual: Residual | None
    """The last that was believed. When the gauge falls silent it goes on fading."""
    believed: Value[GaugeReport] | None = None
    """The gauge's present reading, if that is believed."""
    doubt: GaugeDoubt | OldReport | None = None
    step: GaugeStep | None = None


def check_gauge(
    settings: FusionSettings, sensors: Sensors, last: Residual | None, step: GaugeStep | None, now: Now
) -> GaugeFinding:
    """Return what the gauge adds to the prediction."""
    tide = settings.environment.tide
    table = settings.tide
    if tide is None or table is None or table.gauge_id is None:
        return GaugeFinding(None)
    if (table.file or table.gauge_file) and not now.is_clock_trusted:
        return GaugeFinding(last, step=step)
    last = _brought_up_to_date(last, tide, table)

    gauge = sensors.latest(Quantity.WATER_LEVEL, now.steady_s)
    if gauge.value and CrossCheck.SOURCES in settings.checks:
        gauge = _lowest([gauge, *sensors.rivals(Quantity.WATER_LEVEL, now.steady_s)])
    new = _residual_of(gauge, tide, table, now)
    if new is None:
        return replace(_without_fresh_reading(sensors, last, tide, table, now), step=step)
    if CrossCheck.GAUGE not in settings.checks:
        return GaugeFinding(new, gauge)
    if isinstance(prediction_of(tide), FixedTide):
        return _against_typed_level(last, new, gauge)

    step = _standing_step(step, last, new)
    if step and last:
        without_step = _lowered(new, step.size_m)
        lower = without_step if without_step.height_m < last.height_m else last
        return GaugeFinding(lower, doubt=GaugeDoubt(new.height_m, may_be_surge=False), step=step)
    usual_m = max(last.height_m + GAUGE_SCATTER_M, USUAL_SURPLUS_M) if last else USUAL_SURPLUS_M
    if new.height_m > min(usual_m, MOST_SURPLUS_M):
        return GaugeFinding(last, doubt=GaugeDoubt(new.height_m, may_be_surge=new.height_m <= MOST_SURPLUS_M))
    doubt = GaugeDoubt(new.height_m, may_be_surge=True) if new.height_m < -TOLD_DEFICIT_M else None
    return GaugeFinding(_no_faster_than_a_surge(last, new), gauge, doubt)


def _lowest(readings: list[Value[GaugeReport]]) -> Value[GaugeReport]:
    """Return the lowest of the readings that were made at about the time of the first."""
    first_age_s = readings[0].age_s or 0
    recent = [reading for reading in readings if (reading.age_s or 0) <= first_age_s + SAME_TIME_S]
    return min(recent, key=lambda reading: reading.value.level_m if reading.value else math.inf)


def _against_typed_level(last: Residual | None, new: Residual, gauge: Value[GaugeReport]) -> GaugeFinding:
    """Return the finding where there is no prediction, so that the tide's own rise is in the residual."""
    if new.height_m > (MOST_SURPLUS_M if last else USUAL_SURPLUS_M):
        return GaugeFinding(last, doubt=GaugeDoubt(new.height_m, may_be_surge=new.height_m <= MOST_SURPLUS_M))
    counted = _no_faster_than_a_surge(last, new)
    is_held_back = new.height_m - counted.height_m > USUAL_SURPLUS_M
    return GaugeFinding(counted, gauge, GaugeDoubt(new.height_m, may_be_surge=True) if is_held_back else None)


def _residual(reading_m: float, utc_s: float, tide: Tide, table: TideTable) -> Residual | None:
    """Return the residual of a reading, or None if there is no prediction for its time."""
    predicted_m = float(prediction_of(tide).level_m(np.array(utc_s)))
    height_m = reading_m + (table.gauge_zero_m or 0) - predicted_m
    return Residual(utc_s, height_m, table.gauge_id, reading_m) if math.isfinite(height_m) else None


def _residual_of(gauge: Value[GaugeReport], tide: Tide, table: TideTable, now: Now) -> Residual | None:
    if gauge.value is None or gauge.age_s is None:
        return None
    return _residual(gauge.value.level_m, now.utc_s - gauge.age_s, tide, table)


def _brought_up_to_date(last: Residual | None, tide: Tide, table: TideTable) -> Residual | None:
    """Return the last residual against the present prediction and datum, if it is from the present gauge."""
    if last is None or last.reading_m is None:
        return last
    if last.gauge_id != table.gauge_id:
        return None
    residual = _residual(last.reading_m, last.utc_s, tide, table) or last
    is_surplus_new = residual.height_m > max(last.height_m + GAUGE_SCATTER_M, USUAL_SURPLUS_M)
    return None if is_surplus_new else residual


def _without_fresh_reading(
    sensors: Sensors, last: Residual | None, tide: Tide, table: TideTable, now: Now
) -> GaugeFinding:
    """Return the last residual. A reading that came already stale replaces it only to take water away."""
    old = sensors.old_report(Quantity.WATER_LEVEL, now.steady_s)
    if old is None:
        return GaugeFinding(last)
    residual = _residual_of(old._replace(age_s=max(old.age_s or 0, 0)), tide, table, now)
    if residual and residual.height_m < min(last.height_m if last else 0, 0):
        last = residual
    return GaugeFinding(last, doubt=OldReport(old.source or "", old.age_s or 0))


def _standing_step(step: GaugeStep | None, last: Residual | None, new: Residual) -> GaugeStep | None:
    """Return the step that is in a new reading, if there is one. A step ends when the gauge steps back."""
    if last is None:
        return None
    if step is None:
        rise_m = new.height_m - last.height_m
        is_step = rise_m > GAUGE_SCATTER_M + FASTEST_SURGE_M_S * max(new.utc_s - last.utc_s, 0)
        return GaugeStep(new.utc_s, rise_m, new.height_m) if is_step else None
    has_stepped_back = step.last_height_m - new.height_m > step.size_m - GAUGE_SCATTER_M / 2
    if has_stepped_back or new.utc_s - step.utc_s > STEP_LASTS_S:
        return None
    return replace(step, last_height_m=new.height_m)


def _lowered(residual: Residual, by_m: float) -> Residual:
    reading_m = None if residual.reading_m is None else residual.reading_m - by_m
    return replace(residual, height_m=residual.height_m - by_m, reading_m=reading_m)


def _no_faster_than_a_surge(last: Residual | None, new: Residual) -> Residual:
    """Return a new residual, less any rise that is faster than a surge's."""
    if last is None:
        return new
    # The time of one reading wavers by a second from cycle to cycle, and must not count as time to rise in.
    rising_s = max(new.utc_s - last.utc_s - 1, 0)
    excess_m = max(new.height_m - last.height_m - FASTEST_SURGE_M_S * rising_s, 0)
    return _lowered(new, excess_m)
