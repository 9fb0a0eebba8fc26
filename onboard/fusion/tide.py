"""The tide in force: predicted or typed, and corrected by the gauge or by a reading that was entered on the bridge."""

import math
from dataclasses import dataclass

import numpy as np

from keelwatch.models.water.tide import FixedTide, GaugedTide, Tide
from keelwatch.onboard.fusion.checks.gauge import GaugeFinding, gauged
from keelwatch.onboard.fusion.clock import Now
from keelwatch.onboard.fusion.entries.commands import EnterTide
from keelwatch.onboard.fusion.entries.manual_inputs import Entry
from keelwatch.onboard.fusion.values import BRIDGE, CONFIGURATION, FILE, MISSING, InputStatus, Value
from keelwatch.onboard.setup.gauge import prediction_of, with_gauge
from keelwatch.onboard.setup.settings import FusionSettings


@dataclass(frozen=True)
class TideInForce:
    now: Value[float]
    ahead: Tide | None = None


def tide_in_force(
    settings: FusionSettings, gauge: GaugeFinding, entry: Entry[EnterTide] | None, now: Now
) -> TideInForce:
    """Return the tide in force: the prediction or the typed level, corrected by the gauge or by an entry."""
    tide = settings.environment.tide
    table = settings.tide
    if tide is None or table is None:
        return TideInForce(MISSING)
    source = FILE if table.file or table.gauge_file else CONFIGURATION
    if source == FILE and not now.is_clock_trusted:
        return TideInForce(Value(None, InputStatus.INVALID, FILE))

    origin: Value[float] = Value(None, InputStatus.OK, source)
    if table.gauge_id is not None:
        tide = gauged(tide, table, gauge.residual)
        origin = gauge.believed.with_value(None) if gauge.believed else origin.as_fallback(None)

    if entry and entry.figures.level_m is not None and not _has_later_reading(tide, entry.utc_s):
        if table.file is None:
            tide = FixedTide(entry.figures.level_m)
            origin = origin._replace(source=BRIDGE)
        else:
            levels_m = np.array([entry.figures.level_m])
            tide = with_gauge(prediction_of(tide), table, np.array([entry.utc_s]), levels_m) or tide

    level_m = float(tide.level_m(np.array(now.utc_s)))
    if not math.isfinite(level_m):
        return TideInForce(Value(None, InputStatus.MISSING, FILE))
    return TideInForce(origin.with_value(level_m), tide)


def _has_later_reading(tide: Tide, utc_s: float) -> bool:
    return isinstance(tide, GaugedTide) and bool(tide.times_s[-1] > utc_s)
