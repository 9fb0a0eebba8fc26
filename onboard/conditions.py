"""Whether the cause of each alert is present in this cycle."""

import math
from collections.abc import Iterator
from itertools import islice
from typing import Any

from keelwatch.drivers.readings import Quantity
from keelwatch.onboard import words
from keelwatch.onboard.alerts import Condition, Presence
from keelwatch.onboard.appraisal import GroundingAdvice
from keelwatch.onboard.picture import Picture
from keelwatch.onboard.sensors import STALE_S, Sensors, Status, Value, stale_s
from keelwatch.onboard.setup import Setup
from keelwatch.onboard.verdict import Verdict

CLEARING_SHARE = 0.5
"""A risk must fall to this part of the level that raised its alert."""

LEAST_MEASURED_CLEARANCE_M = 0.5
CLEARANCE_HYSTERESIS_M = 0.1
FALSE_ECHO_S = 15.0
ABRUPT_DROP_SHARE = 0.35
DEEP_CLEARANCE_M = 50.0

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


def source_conditions(setup: Setup, sensors: Sensors, now_s: float) -> Conditions:
    for what, source in islice(sensors.frozen(now_s), 1):
        yield "sensor_frozen", when(True, what=what, source=source)
    for quantity, used, other in islice(sensors.disagreements(now_s, setup.ship.particulars.length_m), 1):
        yield "sources_disagree", when(True, what=quantity.replace("_", " ").capitalize(), used=used, other=other)


class SoundingWatch:
    """False echoes come as an abrupt drop that lasts some seconds; real shoaling is gradual, or it lasts."""

    def __init__(self, setup: Setup) -> None:
        least_m = setup.config.limits.least_clearance_m
        self._limit_m = LEAST_MEASURED_CLEARANCE_M if least_m is None else least_m
        self._draught_m = setup.ship.particulars.deepest_draught_m
        self._dropped_s: float | None = None
        self._last_s = -math.inf
        self.last_clearance_m: float | None = None

    def conditions(self, clearance: Value[float], now_s: float) -> Conditions:
        if clearance.value is None:
            yield "low_clearance", UNKNOWN
            return
        clearance_m, last_m = clearance.value, self.last_clearance_m
        low = clearance_m < self._limit_m
        if not low:
            self._dropped_s = None
        elif last_m is not None and last_m >= self._limit_m and now_s - self._last_s <= STALE_S:
            abrupt = last_m - clearance_m > max(ABRUPT_DROP_SHARE * (last_m + self._draught_m), 1.0)
            self._dropped_s = now_s if abrupt else None
        self.last_clearance_m, self._last_s = clearance_m, now_s
        doubted = self._dropped_s is not None and now_s - self._dropped_s < FALSE_ECHO_S
        reference = ", taking the sounding as from the waterline" if clearance.status is Status.FALLBACK else ""
        near = clearance_m < self._limit_m + CLEARANCE_HYSTERESIS_M
        yield (
            "low_clearance",
            when(low and not doubted, near, clearance_m=clearance_m, limit_m=self._limit_m, reference=reference),
        )
        yield "sudden_shoal", when(doubted, clearance_m=clearance_m)


class InputWatch:
    """What a risk needs alerts from the start. Anything else alerts only once it has been seen."""

    def __init__(self, setup: Setup) -> None:
        self._has_channel = setup.waters.channel is not None
        self._has_sounder = setup.config.vessel.transducer_above_keel_m is not None
        self._has_gauge = bool(setup.config.tide and setup.config.tide.gauge_id)
        self._usable_s: dict[str, float] = {}
        self._started_s: float | None = None
        self._seen_direct: set[str] = set()

    def conditions(
        self, picture: Picture, grounding: GroundingAdvice, last_clearance_m: float | None, now_s: float
    ) -> Conditions:
        started_s = self._started_s = now_s if self._started_s is None else self._started_s

        def lost(name: str, value: Value[Any], needed: bool, patience_s: float = STALE_S) -> tuple[str, Condition]:
            if value.value is not None:
                self._usable_s[name] = now_s - (value.age_s or 0)
            seen = name in self._usable_s
            silent_s = now_s - self._usable_s.get(name, started_s)
            since = f"for {words.duration(silent_s)}" if seen else "since the start"
            missing = value.value is None and (needed or seen)
            return name, when(missing and silent_s > patience_s, missing, since=since)

        if self._has_channel:
            yield lost("position_lost", picture.position, needed=True)
        yield lost("speed_lost", picture.speed_through_water, needed=True)
        yield lost("heading_lost", picture.heading, needed=True)
        yield lost("sea_lost", picture.sea, needed=True)
        yield lost("roll_lost", picture.roll, needed=False)
        measured_wind = picture.wind if picture.wind.status is Status.OK else Value[Any]()
        yield lost("wind_lost", measured_wind, needed=False, patience_s=stale_s(Quantity.TRUE_WIND))
        if self._has_gauge:
            gauged = picture.tide if picture.tide.status is Status.OK else Value[Any]()
            yield lost("gauge_lost", gauged, needed=True, patience_s=stale_s(Quantity.WATER_LEVEL))
        depth_lost = lost("depth_lost", picture.clearance, needed=self._has_sounder)
        was_deep = (
            grounding.status is Verdict.INACTIVE if last_clearance_m is None else last_clearance_m > DEEP_CLEARANCE_M
        )
        if not (picture.clearance.status is Status.INVALID and was_deep):
            yield depth_lost

        for name, value in (("log_lost", picture.speed_through_water), ("compass_lost", picture.heading)):
            if value.status is Status.OK:
                self._seen_direct.add(name)
            yield name, when(value.status is Status.FALLBACK and name in self._seen_direct)
        no_tide_now = self._has_channel and picture.tide.value is None and grounding.status is not Verdict.INACTIVE
        yield (
            "tide_lost",
            when(
                no_tide_now or grounding.missing_ahead == "tide",
                when="this time" if no_tide_now else "the time of passing",
            ),
        )
