"""The core: readings, commands and a time in, advice out. It reads no clock, so replay gives what was given live."""

import logging
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, TypeVar

from keelwatch.drivers.json_text import Message
from keelwatch.drivers.readings import Reading
from keelwatch.drivers.times import format_time
from keelwatch.models.capsize.risk import Situation
from keelwatch.models.grounding.passage import Passage
from keelwatch.models.route.channel import Place, Zone, locate
from keelwatch.onboard.advice.capsize.advisor import Capsize, CapsizeAdvice
from keelwatch.onboard.advice.grounding.advisor import Grounding
from keelwatch.onboard.advice.grounding.assessment import GroundingAdvice
from keelwatch.onboard.advice.status import Verdict
from keelwatch.onboard.alerts.board import AlertBoard, Presence
from keelwatch.onboard.alerts.conditions import Conditions, SoundingWatch, attitude_conditions, when
from keelwatch.onboard.alerts.rules.capsize import capsize_conditions
from keelwatch.onboard.alerts.rules.grounding import grounding_conditions
from keelwatch.onboard.alerts.rules.inputs import ClockWatch, InputWatch, source_conditions
from keelwatch.onboard.fusion import orders
from keelwatch.onboard.fusion.entries import GOOD_FOR_S, Entries
from keelwatch.onboard.fusion.manual_inputs import Desk
from keelwatch.onboard.fusion.picture import Fusion, Picture
from keelwatch.onboard.fusion.sea_and_tide import TYPED_SOURCES
from keelwatch.onboard.messages import state as messages
from keelwatch.onboard.messages.capsize import capsize_message
from keelwatch.onboard.setup.environment import PARTS, Update
from keelwatch.onboard.setup.setup import Setup

LOG = logging.getLogger(__name__)
VALID_FOR_S = 3
Advice = TypeVar("Advice", GroundingAdvice, CapsizeAdvice)


class Moment(NamedTuple):
    """The time of a cycle, and what only the loop around the advisor can know."""

    steady_s: float
    """Never steps; ages are measured in it."""
    utc_s: float
    typed_age_s: float | None = None
    closed_inputs: tuple[str, ...] = ()
    flooded_inputs: tuple[str, ...] = ()
    unwritten: str | None = None
    """What cannot be stored."""


@dataclass(frozen=True)
class View:
    """What a cycle rested on, for questions that must not change the advice. Nothing in it is changed later."""

    setup: Setup
    picture: Picture
    utc_s: float
    backwards: bool
    passage: Passage | None
    situation: Situation | None
    deeper_m: float


@dataclass(frozen=True)
class Cycle:
    state: Message
    alerts: list[Message]
    """Those that changed."""
    view: View


class Advisor:
    def __init__(self, setup: Setup, alongside: bool = False) -> None:
        self.setup, self._alongside, self.board, self.desk = setup, alongside, AlertBoard(), Desk()
        self._fusion, self._grounding, self._capsize = Fusion(setup), Grounding(setup), Capsize(setup)
        self._soundings, self._inputs, self._clocks = SoundingWatch(), InputWatch(), ClockWatch()
        self._place: Place | None = None
        self._faults: dict[str, str] = {}
        self._failed: list[str] = []
        self._sequence = self._revision = 0

    def hear(self, readings: Iterable[Reading], steady_s: float, port: str = "") -> None:
        """`port` tells apart inputs whose talkers have the same name."""
        for reading in readings:
            self._fusion.hear(reading, steady_s, port)

    def obey(self, message: object, steady_s: float, utc_s: float) -> Message:
        """The reply to a command."""
        try:
            order = orders.parse_order(message)
            if isinstance(order, orders.Acknowledge):
                self.board.acknowledge(order.id)
            elif isinstance(order, orders.Silence):
                self.board.silence(order.id, steady_s)
            else:
                self.desk.enter(order, self.setup, steady_s, utc_s)
                if isinstance(order, orders.Loading):
                    self.note_fault("state", None)
                if isinstance(order, orders.Route):
                    self._place = None
                    self.take_up(self.setup)
        except ValueError as error:
            return {"ok": False, "error": str(error)}
        return {"ok": True, "error": None}

    def take_up(self, setup: Setup) -> None:
        """Other waters, another loading or another configuration. What the instruments have shown stands."""
        if setup.written != self.setup.written:
            self.desk.entries = Entries.restored(self.desk.entries.saved(self.setup.written, 0), setup.written, 0, 0)
            self._faults.clear()
        setup = setup.on_route(self.desk.entries.route)
        if setup.environment.channel is not self.setup.environment.channel and self._place:
            self._place = replace(self._place, zone=Zone.BESIDE, leg=0)  # she keeps her direction
        if setup.ship is not self.setup.ship:
            self._capsize.take_up(setup)
        self.setup, self._revision = setup, self._revision + 1
        self._fusion.take_up(setup)
        self._grounding.take_up(setup)

    def update_waters(self, update: Update) -> None:
        self.note_fault(update.part, update.fault)
        if update.fields is not None:
            self.take_up(
                self.setup.with_environment(self.setup.environment.updated(update.part, update.fields, update.contents))
            )

    def note_fault(self, part: str, fault: str | None) -> None:
        """Why a part of the waters, the `configuration` or the saved `state` was refused; None once it is mended."""
        self._faults = {key: why for key, why in (self._faults | {part: fault}).items() if why is not None}

    def saved(self, now_s: float) -> Message:
        """What must outlast a restart."""
        entries = self.desk.entries.saved(self.setup.written, now_s)
        return {"alerts": self.board.saved(), "entries": entries, "sea": self._fusion.saved_sea(now_s)}

    def restore(self, saved: Message, now_s: float, stopped_s: float) -> None:
        self.board.restore(saved["alerts"])
        self.desk.entries = Entries.restored(saved["entries"], self.setup.written, now_s, stopped_s)
        self._fusion.restore_sea(saved["sea"], now_s - stopped_s, now_s)
        self.take_up(self.setup)

    def _guarded(self, risk: str, advise: Callable[[], Advice], unknown: type[Advice], failed: list[str]) -> Advice:
        try:
            return advise()
        except Exception:  # one risk must not take the other with it
            if risk not in self._failed:
                LOG.exception("The %s model failed", risk)
            failed.append(risk)
            return unknown(Verdict.UNKNOWN, "the model failed")

    def step(self, moment: Moment) -> Cycle:
        setup, desk, now_s, failed = self.setup, self.desk, moment.steady_s, list[str]()
        deeper_m = desk.deeper_m(setup)
        is_trusted = self._clocks.compare(self._fusion.sensors, now_s, moment.utc_s)
        picture = self._fusion.picture(now_s, moment.utc_s, is_trusted, desk.entries, deeper_m)
        self._alongside &= not picture.is_moving
        place = self._locate(picture)
        grounding = self._guarded(
            "grounding", lambda: self._grounding.advise(picture, place, moment.utc_s, deeper_m), GroundingAdvice, failed
        )
        channel, last = setup.environment.channel, self._place
        leg = channel.legs[last.leg] if channel and last and last.zone in (Zone.IN, Zone.BESIDE) else None
        capsize = self._guarded("capsize", lambda: self._capsize.advise(picture, grounding, leg), CapsizeAdvice, failed)
        grounding, capsize, self._failed = desk.qualified(grounding, setup), desk.qualified(capsize, setup), failed

        conditions = dict(self._soundings.conditions(setup, picture.clearance, now_s))
        if conditions["low_clearance"].presence is Presence.PRESENT and grounding.probability is not None:
            grounding = replace(grounding, status=Verdict.ALARM, binding="measured_clearance")
        conditions |= attitude_conditions(setup, picture)
        conditions |= self._system_conditions(moment)
        lost = dict(self._inputs.conditions(setup, picture, grounding, self._soundings.last_clearance_m, now_s))
        ages_s = {kind: desk.entries.age_s(kind, now_s, moment.typed_age_s) for kind in ("sea", "tide", "loading")}
        if not self._alongside:
            beyond = grounding.beyond_model or capsize.beyond_model
            conditions |= lost | {"beyond_model": when(beyond is not None, note=beyond)}
            conditions |= grounding_conditions(setup, grounding, place)
            conditions |= capsize_conditions(setup, capsize)
            conditions |= self._input_conditions(moment, picture, ages_s)
        changed = self.board.update(conditions, now_s, moment.utc_s)

        self._sequence += 1
        header = {"schema": messages.SCHEMA, "seq": self._sequence, "time": format_time(moment.utc_s)}
        typed = [name for name in ("sea", "tide") if getattr(picture, name).source in TYPED_SOURCES]
        aged: dict[str, Any] = {name: getattr(picture, name)._replace(age_s=ages_s[name]) for name in typed}
        state = header | {
            "valid_until": format_time(moment.utc_s + VALID_FOR_S),
            "mode": "alongside" if self._alongside else "under_way",
            "basis": desk.message(setup, ages_s["loading"]) | {"revision": self._revision},
            "inputs": messages.inputs_message(replace(picture, **aged)),
            "channel": messages.place_message(channel, place),
            "ukc": messages.ukc_message(grounding),
            "capsize": capsize_message(capsize),
            "alerts": [messages.alert_message(alert) for alert in self.board.shown],
        }
        backwards = place.backwards if place and place.zone is not Zone.FAR else desk.entries.direction == "reverse"
        view = View(setup, picture, moment.utc_s, backwards, grounding.passage, capsize.situation, deeper_m)
        return Cycle(state, [header | messages.alert_message(alert) for alert in changed], view)

    def _locate(self, picture: Picture) -> Place | None:
        """The direction that was chosen holds until her own course shows another."""
        channel, position, chosen = self.setup.environment.channel, picture.position.value, self.desk.entries.direction
        if channel is None or position is None:
            return None
        course_rad = picture.heading.value if picture.course.value is None else picture.course.value
        if not picture.is_moving:  # the course of a ship at rest is noise
            course_rad = picture.heading.value if self._place is None and chosen is None else None
        previous = self._place or (Place(Zone.BESIDE, chosen == "reverse", 0, 0, 0) if chosen else None)
        self._place = locate(channel, position, course_rad, self.setup.ship.particulars.length_m, previous)
        return self._place

    def _system_conditions(self, moment: Moment) -> Conditions:
        yield "model_failed", when(bool(self._failed), risk=" and ".join(self._failed))
        yield "storage_failed", when(moment.unwritten is not None, what=moment.unwritten)
        files = [fault for part, fault in self._faults.items() if part in PARTS]
        yield "file_refused", when(bool(files), fault=". ".join(files))
        yield "entries_lost", when("state" in self._faults)
        yield "reload_refused", when("configuration" in self._faults, fault=self._faults.get("configuration"))
        yield from self.desk.conditions(self.setup)

    def _input_conditions(self, moment: Moment, picture: Picture, ages_s: dict[str, float | None]) -> Conditions:
        yield from self._clocks.conditions(picture)
        yield from source_conditions(self.setup, self._fusion.sensors, moment.steady_s)
        for alert, names in (("input_lost", moment.closed_inputs), ("input_flooded", moment.flooded_inputs)):
            yield alert, when(bool(names), names=" and ".join(names))
        typed = [name for name in ("sea", "tide") if getattr(picture, name).source in TYPED_SOURCES]
        if self._place is not None and self._place.zone in (Zone.BEFORE, Zone.IN):
            typed.append("loading")
        old = [name for name in typed if (ages_s[name] or 0) > GOOD_FOR_S]
        yield "typed_values_old", when(bool(old), what=" and ".join(old) + (" are" if old[1:] else " is"))
