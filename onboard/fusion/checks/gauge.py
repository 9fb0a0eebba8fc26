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
class GaugeFinding:
    residual: Residual | None
    """The last that was believed. When the gauge falls silent it goes on fading."""
    believed: Value[GaugeReport] | None = None
    """The gauge's present reading, if that is believed."""
    doubt: GaugeDoubt | OldReport | None = None


def check_gauge(settings: FusionSettings, sensors: Sensors, last: Residual | None, now: Now) -> GaugeFinding:
    """Return what the gauge adds to the prediction."""
    tide = settings.environment.tide
    table = settings.tide
    if tide is None or table is None or table.gauge_id is None:
        return GaugeFinding(None)
    if (table.file or table.gauge_file) and not now.is_clock_trusted:
        return GaugeFinding(last)
    last = _brought_up_to_date(last, tide, table)

    gauge = sensors.latest(Quantity.WATER_LEVEL, now.steady_s)
    new = _residual_of(gauge, tide, table, now)
    if new is None:
        return _without_fresh_reading(sensors, last, tide, table, now)
    if CrossCheck.GAUGE not in settings.checks:
        return GaugeFinding(new, gauge)
    if new.height_m > _greatest_believed_m(last, new.utc_s, tide):
        return GaugeFinding(last, doubt=GaugeDoubt(new.height_m))
    is_far_under = new.height_m < -TOLD_DEFICIT_M and not isinstance(prediction_of(tide), FixedTide)
    return GaugeFinding(_no_faster_than_a_surge(last, new), gauge, GaugeDoubt(new.height_m) if is_far_under else None)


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
    residual = _residual_of(old, tide, table, now)
    if residual and residual.height_m < min(last.height_m if last else 0, 0):
        last = residual
    return GaugeFinding(last, doubt=OldReport(old.source or "", old.age_s or 0))


def _greatest_believed_m(last: Residual | None, utc_s: float, tide: Tide) -> float:
    """Return the greatest residual that is believed at a time. A typed level is too rough to say much."""
    if isinstance(prediction_of(tide), FixedTide):
        return MOST_SURPLUS_M
    if last is None:
        return USUAL_SURPLUS_M
    like_last_m = last.height_m + GAUGE_SCATTER_M
    risen_m = like_last_m + FASTEST_SURGE_M_S * max(utc_s - last.utc_s, 0)
    return min(risen_m, max(like_last_m, USUAL_SURPLUS_M), MOST_SURPLUS_M)


def _no_faster_than_a_surge(last: Residual | None, new: Residual) -> Residual:
    """Return a new residual, less any rise that is faster than a surge's."""
    if last is None or new.reading_m is None:
        return new
    # The time of one reading wavers by a second from cycle to cycle, and must not count as time to rise in.
    rising_s = max(new.utc_s - last.utc_s - 1, 0)
    excess_m = max(new.height_m - last.height_m - FASTEST_SURGE_M_S * rising_s, 0)
    return replace(new, height_m=new.height_m - excess_m, reading_m=new.reading_m - excess_m)
