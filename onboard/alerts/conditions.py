"""How a cause of an alert is stated, and the causes that are measured: roll, list and soundings."""

import math
from collections.abc import Iterator

from keelwatch.onboard.alerts.board import Condition, Presence
from keelwatch.onboard.fusion.picture import Picture
from keelwatch.onboard.fusion.sensors import STALE_S, Status, Value
from keelwatch.onboard.setup.setup import Setup

CLEARING_FRACTION = 0.5
"""A risk must fall to this part of the level that raised its alert."""

LEAST_MEASURED_CLEARANCE_M = 0.5
CLEARANCE_HYSTERESIS_M = 0.1
FALSE_ECHO_S = 15.0
ABRUPT_DROP_FRACTION = 0.35

Conditions = Iterator[tuple[str, Condition]]
UNKNOWN = Condition(Presence.UNKNOWN)


def when(present: bool, marginal: bool = False, /, **text: object) -> Condition:
    return Condition(Presence.PRESENT if present else Presence.MARGINAL if marginal else Presence.ABSENT, text)


def over(value: float, limit: float, clearing_share: float, /, **text: object) -> Condition:
    return when(value > limit, value > clearing_share * limit, **text)


def attitude_conditions(setup: Setup, picture: Picture) -> Conditions:
    limits = setup.config.limits
    if picture.roll_peak_rad is None:
        yield "heavy_roll", UNKNOWN
    else:
        roll_deg = math.degrees(picture.roll_peak_rad)
        yield "heavy_roll", over(roll_deg, limits.roll_deg, 0.8, roll_deg=roll_deg, limit_deg=limits.roll_deg)
    if picture.list_rad is None:
        yield "list", UNKNOWN
    else:
        list_deg, side = abs(math.degrees(picture.list_rad)), "starboard" if picture.list_rad > 0 else "port"
        yield "list", over(list_deg, limits.list_deg, 0.8, list_deg=list_deg, side=side)


class SoundingWatch:
    """False echoes come as an abrupt drop that lasts some seconds; real shoaling is gradual, or it lasts."""

    def __init__(self) -> None:
        self._dropped_s: float | None = None
        self._last_s = -math.inf
        self.last_clearance_m: float | None = None

    def conditions(self, setup: Setup, clearance: Value[float], now_s: float) -> Conditions:
        limit_m, draught_m = setup.config.limits.least_clearance_m, setup.ship.particulars.deepest_draught_m
        limit_m = LEAST_MEASURED_CLEARANCE_M if limit_m is None else limit_m
        if clearance.value is None:
            yield "low_clearance", UNKNOWN
            return
        clearance_m, last_m = clearance.value, self.last_clearance_m
        low = clearance_m < limit_m
        if not low:
            self._dropped_s = None
        elif last_m is not None and last_m >= limit_m and now_s - self._last_s <= STALE_S:
            abrupt = last_m - clearance_m > max(ABRUPT_DROP_FRACTION * (last_m + draught_m), 1.0)
            self._dropped_s = now_s if abrupt else None
        self.last_clearance_m, self._last_s = clearance_m, now_s
        doubted = self._dropped_s is not None and now_s - self._dropped_s < FALSE_ECHO_S
        reference = ", taking the sounding as from the waterline" if clearance.status is Status.FALLBACK else ""
        near = clearance_m < limit_m + CLEARANCE_HYSTERESIS_M
        yield (
            "low_clearance",
            when(low and not doubted, near, clearance_m=clearance_m, limit_m=limit_m, reference=reference),
        )
        yield "sudden_shoal", when(doubted, clearance_m=clearance_m)
