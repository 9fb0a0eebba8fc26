"""Whether the sounder shows too little water, whatever the model says."""

from dataclasses import dataclass

from keelwatch.onboard.fusion.picture import Picture
from keelwatch.onboard.fusion.quantities import STALE_S
from keelwatch.onboard.fusion.values import InputStatus
from keelwatch.onboard.setup.settings import GroundingSettings

LEAST_MEASURED_CLEARANCE_M = 0.5
"""A design choice, for a configuration that gives no `least_clearance_m`."""

FALSE_ECHO_S = 15.0
ABRUPT_DROP_FRACTION = 0.35
LEAST_ABRUPT_DROP_M = 1.0
"""A drop of this fraction of the water depth, and of at least this much, is doubted for that long.

These are design choices. tests/replay/test_real_logs.py checks them on a real log that has false echoes.
"""


@dataclass(frozen=True)
class Sounding:
    clearance_m: float
    limit_m: float
    is_doubted: bool
    """It is under the limit, but may be a false echo."""
    is_from_waterline: bool

    @property
    def is_low(self) -> bool:
        return self.clearance_m < self.limit_m and not self.is_doubted


@dataclass
class SoundingWatch:
    """False echoes come as an abrupt drop that lasts some seconds. Real shoaling is gradual, or it lasts."""

    last_clearance_m: float | None = None
    last_s: float = 0.0
    dropped_s: float | None = None

    def update(self, settings: GroundingSettings, picture: Picture) -> Sounding | None:
        """Return what the sounder shows, or None without a sounding."""
        clearance_m = picture.clearance.value
        if clearance_m is None:
            return None
        now_s = picture.steady_s
        limit_m = settings.limits.least_clearance_m
        if limit_m is None:
            limit_m = LEAST_MEASURED_CLEARANCE_M

        last_m = self.last_clearance_m
        if clearance_m >= limit_m:
            self.dropped_s = None
        elif last_m is not None and last_m >= limit_m and now_s - self.last_s <= STALE_S:
            water_depth_m = last_m + settings.ship.particulars.deepest_draught_m
            is_abrupt = last_m - clearance_m > max(ABRUPT_DROP_FRACTION * water_depth_m, LEAST_ABRUPT_DROP_M)
            self.dropped_s = now_s if is_abrupt else None
        self.last_clearance_m = clearance_m
        self.last_s = now_s

        is_doubted = self.dropped_s is not None and now_s - self.dropped_s < FALSE_ECHO_S
        return Sounding(clearance_m, limit_m, is_doubted, picture.clearance.status is InputStatus.FALLBACK)
