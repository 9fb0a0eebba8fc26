"""Whether the sounder shows too little water, whatever the model says."""

from dataclasses import dataclass

from keelwatch.onboard.advice.findings import FINDING_LASTS_S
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

DEEP_ECHO_S = 10.0
"""A design choice: after too little water, a sounding that is abruptly deeper is doubted for this long."""

DEEP_ECHO_WEIGHT = 0.5
"""A design choice: each second of enough water takes this many seconds off the time for which a drop has lasted. So a
drop is believed in the end if over a third of the soundings show it."""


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
    """When the drop that is doubted began. Spells of enough water put this later, until the drop counts as over."""
    low_s: float | None = None
    """When too little water was last believed. None once the sounder has shown that there is enough."""
    low_sounder: str | None = None
    """The identity of the one that showed it. If that one is lost, another that shows more water ends nothing."""

    def update(self, settings: GroundingSettings, picture: Picture) -> Sounding | None:
        """Return what the sounder shows, or None without a sounding."""
        now_s = picture.steady_s
        clearance_m = picture.clearance.value
        limit_m = settings.limits.least_clearance_m
        if limit_m is None:
            limit_m = LEAST_MEASURED_CLEARANCE_M
        if clearance_m is None or (clearance_m >= limit_m and self._has_lost_the_witness(picture)):
            if self.low_s is not None and now_s - self.low_s > FINDING_LASTS_S:
                self.low_s = None
            return None

        draught_m = settings.ship.particulars.deepest_draught_m
        if clearance_m >= limit_m:
            self._note_enough_water(clearance_m, limit_m, draught_m, now_s)
        elif self._begins_false_echo(clearance_m, limit_m, draught_m, now_s):
            self.dropped_s = now_s
        self.last_clearance_m = clearance_m
        self.last_s = now_s

        is_in_drop = self.dropped_s is not None and now_s - self.dropped_s < FALSE_ECHO_S
        is_doubted = clearance_m < limit_m and is_in_drop
        sounding = Sounding(clearance_m, limit_m, is_doubted, picture.clearance.status is InputStatus.FALLBACK)
        if sounding.is_low:
            self.low_s = now_s
            self.low_sounder = picture.sounder
            self.dropped_s = None
        return sounding

    @property
    def is_low(self) -> bool:
        """Whether too little water has been measured, and neither a deep echo nor a lost sounder hides that."""
        return self.low_s is not None

    def after_restart(self, shift_s: float) -> "SoundingWatch":
        """Return the same on a steady clock that reads `shift_s` more."""
        dropped_s = None if self.dropped_s is None else self.dropped_s + shift_s
        low_s = None if self.low_s is None else self.low_s + shift_s
        return SoundingWatch(self.last_clearance_m, self.last_s + shift_s, dropped_s, low_s, self.low_sounder)

    def _has_lost_the_witness(self, picture: Picture) -> bool:
        return self.is_low and self.low_sounder is not None and self.low_sounder not in picture.working_sounders

    def _begins_false_echo(self, clearance_m: float, limit_m: float, draught_m: float, now_s: float) -> bool:
        """Tell whether a sounding under the limit is the first of an abrupt drop."""
        last_m = self.last_clearance_m
        if last_m is None or last_m < limit_m or now_s - self.last_s > STALE_S:
            return False
        is_new = self.dropped_s is None and self.low_s is None
        return is_new and _is_abrupt(last_m, clearance_m, draught_m)

    def _note_enough_water(self, clearance_m: float, limit_m: float, draught_m: float, now_s: float) -> None:
        if self.low_s is not None:
            may_be_deep_echo = _is_abrupt(clearance_m, limit_m, draught_m) and now_s - self.low_s < DEEP_ECHO_S
            if not may_be_deep_echo:
                self.low_s = None
        if self.dropped_s is not None:
            # One deep echo must not begin the doubt again, or a shoal that gives a few of them would never alarm.
            self.dropped_s += (1 + DEEP_ECHO_WEIGHT) * (now_s - self.last_s)
            if self.dropped_s >= now_s:
                self.dropped_s = None


def _is_abrupt(deep_m: float, shallow_m: float, draught_m: float) -> bool:
    """Tell whether two clearances are too far apart for one to follow the other over a natural bed."""
    water_depth_m = deep_m + draught_m
    return deep_m - shallow_m > max(ABRUPT_DROP_FRACTION * water_depth_m, LEAST_ABRUPT_DROP_M)
