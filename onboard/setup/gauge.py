"""Correcting a predicted tide by readings of the water level."""

import numpy as np

from keelwatch.models.numerics.units import Floats
from keelwatch.models.water.tide import GaugedTide, Prediction, Tide
from keelwatch.onboard.config.environment_tables import TideTable

MOST_SURPLUS_M = 1.5
"""A design choice: a gauge further above the prediction than this is more likely on the wrong datum than right."""

FASTEST_SURGE_M_S = 1 / 3600
"""A design choice: a residual is believed to rise no faster than this, so that one wild reading adds little water."""


def prediction_of(tide: Tide) -> Prediction:
    """Return a tide without any correction by a gauge."""
    return tide.prediction if isinstance(tide, GaugedTide) else tide


def with_residuals(tide: Tide, table: TideTable, times_s: Floats, residuals_m: Floats) -> GaugedTide:
    """Return the tide's prediction, corrected by residuals that have been checked already."""
    return GaugedTide(prediction_of(tide), times_s, residuals_m, 3600 * table.residual_fade_h)


def with_gauge(tide: Tide, table: TideTable, times_s: Floats, levels_m: Floats) -> GaugedTide | None:
    """Return the tide corrected by readings, or None if none can be set against the prediction and believed."""
    residuals_m = levels_m - prediction_of(tide).level_m(times_s)
    is_believed = residuals_m <= MOST_SURPLUS_M
    if not is_believed.any():
        return None
    times_s = times_s[is_believed]
    residuals_m = residuals_m[is_believed]

    # No residual may be further above an earlier one than a surge could have risen since.
    rise_m = FASTEST_SURGE_M_S * times_s
    residuals_m = np.minimum.accumulate(residuals_m - rise_m) + rise_m
    if isinstance(tide, GaugedTide):
        # The extra second finds an earlier reading that was made at the very same time.
        last_m, age_s = tide.last_reading(times_s + 1)
        residuals_m = np.minimum(residuals_m, last_m + FASTEST_SURGE_M_S * np.maximum(age_s - 1, 0))
    return with_residuals(tide, table, times_s, residuals_m)
