"""Whether the cause of each alert about the inputs is present in this cycle."""

from itertools import islice
from typing import Any

from keelwatch.drivers.readings import Quantity
from keelwatch.drivers.times import DAY_S, is_rolled_over
from keelwatch.onboard.advice import words
from keelwatch.onboard.advice.grounding.assessment import GroundingAdvice
from keelwatch.onboard.advice.status import Verdict
from keelwatch.onboard.alerts.conditions import Conditions, when
from keelwatch.onboard.fusion.picture import Picture
from keelwatch.onboard.fusion.sea_and_tide import FILE
from keelwatch.onboard.fusion.sensors import STALE_S, Sensors, Status, Value, stale_s
from keelwatch.onboard.setup.setup import Setup

DEEP_CLEARANCE_M = 50.0
MOST_CLOCK_ERROR_S = 120
TOGETHER_S = 3.0
"""Inputs that fall silent within this of each other have one cause, and the first of them tells of all."""

_PATIENCE_S = {"wind": stale_s(Quantity.TRUE_WIND), "gauge": stale_s(Quantity.WATER_LEVEL)}
_ON_ONE_FEED = "position", "speed", "heading", "depth", "roll", "wind"


def source_conditions(setup: Setup, sensors: Sensors, now_s: float) -> Conditions:
    for what, source in islice(sensors.frozen(now_s), 1):
        yield "sensor_frozen", when(True, what=what, source=source)
    for quantity, used, other in islice(sensors.disagreements(now_s, setup.ship.particulars.length_m), 1):
        yield "sources_disagree", when(True, what=quantity.replace("_", " ").capitalize(), used=used, other=other)


class ClockWatch:
    """Either the computer or GNSS may be wrong, so while they differ nothing is looked up by time."""

    def __init__(self) -> None:
        self._error_s, self._is_rolled_over = 0.0, False
        self._offset_s: float | None = None

    def compare(self, sensors: Sensors, now_s: float, utc_s: float) -> bool:
        """Whether the computer's clock can be trusted. Without GNSS, a step of it counts as an error."""
        self._error_s -= 0 if self._offset_s is None else utc_s - now_s - self._offset_s
        self._offset_s = utc_s - now_s
        stamp, dated = sensors.latest(Quantity.TIME, now_s), sensors.latest(Quantity.DATED_TIME, now_s)
        if stamp.value is not None and stamp.age_s is not None:
            self._error_s = (stamp.value.time_of_day_s + stamp.age_s - utc_s + DAY_S / 2) % DAY_S - DAY_S / 2
        if dated.value is not None and dated.age_s is not None:
            error_s = dated.value + dated.age_s - utc_s
            self._is_rolled_over = error_s < 0 and is_rolled_over(error_s)
            self._error_s = self._error_s if self._is_rolled_over else error_s
        return abs(self._error_s) <= MOST_CLOCK_ERROR_S

    def conditions(self, picture: Picture) -> Conditions:
        is_wrong = FILE in (picture.sea.source, picture.tide.source) and abs(self._error_s) > MOST_CLOCK_ERROR_S
        yield "clock_wrong", when(is_wrong, gap=words.duration(abs(self._error_s)))
        yield "date_wrong", when(self._is_rolled_over)


class InputWatch:
    """What a risk needs alerts from the start. Anything else alerts only once it has been seen."""

    def __init__(self) -> None:
        self._usable_s: dict[str, float] = {}
        self._started_s: float | None = None
        self._seen_direct: list[str] = []

    def _watched(self, setup: Setup, picture: Picture, is_deep: bool, now_s: float) -> dict[str, Value[Any]]:
        def measured(value: Value[Any]) -> Value[Any]:
            return value if value.status is Status.OK else Value()

        config = setup.config
        inputs = {  # each with whether it is needed
            "position": (picture.position, True) if config.channel else None,
            "speed": (picture.speed_through_water, True),
            "heading": (picture.heading, True),
            "depth": (picture.clearance, config.vessel.transducer_above_keel_m is not None),
            "roll": (picture.roll, False),
            "wind": (measured(picture.wind), False),
            "sea": (picture.sea, True),
            "gauge": (measured(picture.tide), True) if config.tide and config.tide.gauge_id else None,
        }
        if picture.clearance.status is Status.INVALID and is_deep:
            inputs["depth"] = None
        self._usable_s |= {
            name: now_s - (each[0].age_s or 0) for name, each in inputs.items() if each and each[0].value is not None
        }
        return {name: each[0] for name, each in inputs.items() if each and (each[1] or name in self._usable_s)}

    def conditions(
        self, setup: Setup, picture: Picture, grounding: GroundingAdvice, last_clearance_m: float | None, now_s: float
    ) -> Conditions:
        started_s = self._started_s = now_s if self._started_s is None else self._started_s
        is_outside = grounding.status is Verdict.INACTIVE
        is_deep = is_outside if last_clearance_m is None else last_clearance_m > DEEP_CLEARANCE_M
        watched = self._watched(setup, picture, is_deep, now_s)
        silent_s = {name: now_s - self._usable_s.get(name, started_s) for name in watched}
        for name in (name for name, value in watched.items() if value.value is None):
            together = [each for each in _ON_ONE_FEED if abs(silent_s.get(each, -99) - silent_s[name]) <= TOGETHER_S]
            together = together if name in together else [name]
            if together[0] == name:
                since = f"for {words.duration(silent_s[name])}" if name in self._usable_s else "since the start"
                also = "".join(f", {each}" for each in together[1:-1]) + f" or {together[-1]}" * (len(together) > 1)
                is_lost = silent_s[name] > _PATIENCE_S.get(name, STALE_S)
                yield f"{name}_lost", when(is_lost, True, since=since, also=also)

        for name, value in (("log_lost", picture.speed_through_water), ("compass_lost", picture.heading)):
            if value.status is Status.OK and name not in self._seen_direct:
                self._seen_direct.append(name)
            yield name, when(value.status is Status.FALLBACK and name in self._seen_direct)
        no_tide_now = setup.config.channel is not None and picture.tide.value is None and not is_outside
        time = "this time" if no_tide_now else "the time of passing"
        yield "tide_lost", when(no_tide_now or grounding.missing_ahead == "tide", when=time)
