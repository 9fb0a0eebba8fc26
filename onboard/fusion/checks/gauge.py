"""The tide gauge against the prediction."""

from dataclasses import dataclass

import numpy as np

from keelwatch.drivers.readings import GaugeReport, Quantity
from keelwatch.models.water.tide import Tide
from keelwatch.onboard.config.environment_tables import TideTable
from keelwatch.onboard.fusion.clock import Now
from keelwatch.onboard.fusion.sensors import Sensors
from keelwatch.onboard.fusion.values import Value
from keelwatch.onboard.setup.gauge import with_gauge, with_residuals
from keelwatch.onboard.setup.settings import FusionSettings


@dataclass(frozen=True)
class Residual:
    """A gauge's reading less the prediction."""

    utc_s: float
    height_m: float


@dataclass(frozen=True)
class GaugeFinding:
    residual: Residual | None
    """The last that was believed. When the gauge falls silent it goes on fading."""
    believed: Value[GaugeReport] | None = None
    """The gauge's present reading, if that is believed."""


def check_gauge(settings: FusionSettings, sensors: Sensors, last: Residual | None, now: Now) -> GaugeFinding:
    """Return what the gauge adds to the prediction."""
    tide = settings.environment.tide
    table = settings.tide
    gauge = sensors.latest(Quantity.WATER_LEVEL, now.steady_s)
    if tide is None or table is None or gauge.value is None or gauge.age_s is None:
        return GaugeFinding(last)
    if (table.file or table.gauge_file) and not now.is_clock_trusted:
        return GaugeFinding(last)
    times_s = np.array([now.utc_s - gauge.age_s])
    levels_m = np.array([gauge.value.level_m + (table.gauge_zero_m or 0)])
    corrected = with_gauge(gauged(tide, table, last), table, times_s, levels_m)
    if corrected is None:
        return GaugeFinding(last)
    return GaugeFinding(Residual(float(corrected.times_s[0]), float(corrected.residuals_m[0])), gauge)


def gauged(tide: Tide, table: TideTable, residual: Residual | None) -> Tide:
    """Return the tide, corrected by a residual if there is one."""
    if residual is None:
        return tide
    return with_residuals(tide, table, np.array([residual.utc_s]), np.array([residual.height_m]))
