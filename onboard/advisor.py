"""The core: readings and a time in, advice out. It reads no clock, so replay gives what was given live."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from keelwatch.drivers.bus import Message
from keelwatch.drivers.readings import Quantity, Reading
from keelwatch.drivers.times import DAY_S, format_time, is_rolled_over
from keelwatch.models.grounding.channel import Place, Zone, locate
from keelwatch.onboard import messages, words
from keelwatch.onboard.alerts import AlertBoard, Presence
from keelwatch.onboard.capsize_advice import Capsize
from keelwatch.onboard.capsize_conditions import capsize_conditions
from keelwatch.onboard.capsize_messages import capsize_message
from keelwatch.onboard.conditions import (
    Conditions,
    InputWatch,
    SoundingWatch,
    attitude_conditions,
    source_conditions,
    when,
)
from keelwatch.onboard.grounding_advice import Grounding
from keelwatch.onboard.grounding_conditions import grounding_conditions
from keelwatch.onboard.picture import FILE, TYPED, Fusion, Picture
from keelwatch.onboard.setup import Setup
from keelwatch.onboard.verdict import Verdict
from keelwatch.onboard.waters import Update

VALID_FOR_S = 3
TYPED_GOOD_FOR_S = 3 * 3600
MOST_CLOCK_ERROR_S = 120


@dataclass(frozen=True)
class Moment:
    """The time of a cycle, and what only the loop around the advisor can know."""

    steady_s: float
    """Never steps; ages are measured in it."""
    utc_s: float
    typed_age_s: float | None = None
    closed_inputs: tuple[str, ...] = ()
    flooded_inputs: tuple[str, ...] = ()


@dataclass(frozen=True)
class Cycle:
    state: Message
    alerts: list[Message]
    """Those that changed."""


class Advisor:
    def __init__(self, setup: Setup, alongside: bool = False) -> None:
        self._setup, self._alongside = setup, alongside
        self._fusion, self._grounding, self._capsize = Fusion(setup), Grounding(setup), Capsize(setup)
        self._soundings, self._inputs, self._board = SoundingWatch(setup), InputWatch(setup), AlertBoard()
        self._place: Place | None = None
        self._clock_error_s, self._is_rolled_over = 0.0, False
        self._file_faults: dict[str, str] = {}
        self._sequence = 0

    def hear(self, readings: Iterable[Reading], steady_s: float, port: str = "") -> None:
        """`port` tells apart inputs whose talkers have the same name."""
        for reading in readings:
            self._fusion.hear(reading, steady_s, port)

    def take_up(self, update: Update) -> None:
        """A new channel, tide, current or sea file, or the reason why it cannot be used."""
        self._file_faults.pop(update.part, None)
        if update.fields is None:
            self._file_faults[update.part] = update.fault or ""
            return
        setup = self._setup.with_waters(self._setup.waters.updated(update.part, update.fields, update.contents))
        if setup.waters.channel is not self._setup.waters.channel and self._place:
            self._place = replace(self._place, zone=Zone.BESIDE, leg=0)  # she keeps her direction
        self._setup = setup
        self._fusion.take_up(setup)
        self._grounding.take_up(setup)

    def step(self, moment: Moment) -> Cycle:
        setup, now_s = self._setup, moment.steady_s
        self._compare_clocks(moment)
        picture = self._fusion.picture(now_s, moment.utc_s, self._clock_error_s <= MOST_CLOCK_ERROR_S)
        self._alongside &= not picture.is_moving
        place = self._locate(picture)
        grounding = self._grounding.advise(picture, place, moment.utc_s)
        channel, last = setup.waters.channel, self._place
        leg = channel.legs[last.leg] if channel and last and last.zone in (Zone.IN, Zone.BESIDE) else None
        capsize = self._capsize.advise(picture, grounding, leg)

        conditions = dict(self._soundings.conditions(picture.clearance, now_s))
        if conditions["low_clearance"].presence is Presence.PRESENT and grounding.probability is not None:
            grounding = replace(grounding, status=Verdict.ALARM, binding="measured_clearance")
        conditions |= attitude_conditions(setup, picture)
        lost = dict(self._inputs.conditions(picture, grounding, self._soundings.last_clearance_m, now_s))
        if not self._alongside:
            beyond = grounding.beyond_model or capsize.beyond_model
            conditions |= lost | {"beyond_model": when(beyond is not None, note=beyond)}
            conditions |= grounding_conditions(setup, grounding, place)
            conditions |= capsize_conditions(setup, capsize)
            conditions |= self._system_conditions(moment, picture)
        changed = self._board.update(conditions, now_s)

        self._sequence += 1
        header = {"schema": messages.SCHEMA, "seq": self._sequence, "time": format_time(moment.utc_s)}
        typed = {name: getattr(picture, name) for name in ("sea", "tide") if getattr(picture, name).source == TYPED}
        aged = replace(picture, **{name: replace(value, age_s=moment.typed_age_s) for name, value in typed.items()})
        state = header | {
            "valid_until": format_time(moment.utc_s + VALID_FOR_S),
            "mode": "alongside" if self._alongside else "under_way",
            "inputs": messages.inputs_message(aged),
            "channel": messages.place_message(setup.waters.channel, place),
            "ukc": messages.ukc_message(grounding),
            "capsize": capsize_message(capsize),
            "alerts": [messages.alert_message(alert) for alert in self._board.shown],
        }
        return Cycle(state, [header | messages.alert_message(alert) for alert in changed])

    def _compare_clocks(self, moment: Moment) -> None:
        """Either may be the wrong one, so while they differ nothing is looked up by time."""
        stamp = self._fusion.sensors.latest(Quantity.TIME, moment.steady_s)
        if stamp.value is not None and stamp.age_s is not None:
            error_s = stamp.value.time_of_day_s + stamp.age_s - moment.utc_s
            self._clock_error_s = abs((error_s + DAY_S / 2) % DAY_S - DAY_S / 2)
        dated = self._fusion.sensors.latest(Quantity.DATED_TIME, moment.steady_s)
        if dated.value is not None and dated.age_s is not None:
            error_s = dated.value + dated.age_s - moment.utc_s
            self._is_rolled_over = error_s < 0 and is_rolled_over(error_s)
            self._clock_error_s = self._clock_error_s if self._is_rolled_over else abs(error_s)

    def _locate(self, picture: Picture) -> Place | None:
        channel, position = self._setup.waters.channel, picture.position.value
        if channel is None or position is None:
            return None
        course_rad = picture.heading.value if picture.course.value is None else picture.course.value
        if not picture.is_moving:  # the course of a ship at rest is noise
            course_rad = picture.heading.value if self._place is None else None
        self._place = locate(channel, position, course_rad, self._setup.ship.particulars.length_m, self._place)
        return self._place

    def _system_conditions(self, moment: Moment, picture: Picture) -> Conditions:
        uses_time = FILE in (picture.sea.source, picture.tide.source)
        clock_wrong = uses_time and self._clock_error_s > MOST_CLOCK_ERROR_S
        yield "clock_wrong", when(clock_wrong, gap=words.duration(self._clock_error_s))
        yield "date_wrong", when(self._is_rolled_over)
        for alert, names in (("input_lost", moment.closed_inputs), ("input_flooded", moment.flooded_inputs)):
            yield alert, when(bool(names), names=" and ".join(names))
        yield "file_refused", when(bool(self._file_faults), fault=". ".join(self._file_faults.values()))
        yield from source_conditions(self._setup, self._fusion.sensors, moment.steady_s)

        typed = [name for name, value in (("sea", picture.sea), ("tide", picture.tide)) if value.source == TYPED]
        if self._place is not None and self._place.zone in (Zone.BEFORE, Zone.IN):
            typed.append("loading")
        old = bool(typed) and (moment.typed_age_s or 0) > TYPED_GOOD_FOR_S
        yield "typed_values_old", when(old, what=" and ".join(typed) + (" are" if typed[1:] else " is"))
