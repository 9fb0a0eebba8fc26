"""The engine. Every event goes through `Engine.apply`, and nothing else changes the advice.

It reads no clock and starts no thread, so the same events always give the same advice.
"""

import copy
import math
from functools import partial
from typing import overload

from keelwatch.drivers.readings import AlertCommand, Quantity
from keelwatch.onboard.alerts.catalogue import BY_NUMBER, AlertId
from keelwatch.onboard.engine.cycle import Cycle, run_cycle
from keelwatch.onboard.engine.entering.answers import answer_entry, with_unchecked_entry
from keelwatch.onboard.engine.entering.trial import Outcome
from keelwatch.onboard.engine.events import (
    Change,
    CommandGiven,
    Event,
    FilesRead,
    JobDone,
    LinesReceived,
    ReadingsReceived,
    SetupBuilt,
    Tick,
)
from keelwatch.onboard.engine.forgetting import forget_instrument, forget_unconfigured
from keelwatch.onboard.engine.link_decoders import link_decoders
from keelwatch.onboard.engine.state import STATE_VERSION, EngineState, SavedState
from keelwatch.onboard.fusion.entries import commands
from keelwatch.onboard.fusion.entries.commands import (
    AlertResponse,
    EntryCommand,
    EntryName,
    entry_named_in,
    parse_command,
)
from keelwatch.onboard.fusion.entries.manual_inputs import ManualInputs
from keelwatch.onboard.fusion.entries.replies import Reply
from keelwatch.onboard.setup.setup import Setup

MOST_ALERT_COMMANDS = 20
"""So many are answered in one cycle."""


class Engine:
    def __init__(self, setup: Setup, state: EngineState | None = None) -> None:
        """Begin afresh, or from a state. An entry in that lapses if the figures that it replaced have changed."""
        self._state = state or EngineState()
        forget_unconfigured(self._state, setup.config)
        manual_inputs = self._state.fusion.manual_inputs
        manual_inputs.drop_superseded(setup.fusion_settings)
        manual_inputs.note_prepared(setup.fusion_settings)
        self.setup = setup.on_route(manual_inputs.route)
        self.links = link_decoders(setup.config)

    @classmethod
    def resumed(cls, setup: Setup, saved: SavedState) -> "Engine":
        """Return an engine that goes on exactly as the one that was saved would."""
        engine = cls(setup, saved.engine)
        for name, plain in saved.decoders.items():
            engine.links[name].restore(plain)
        return engine

    def whole_state(self, steady_s: float, utc_s: float) -> SavedState:
        """Return the state that `resumed` takes. It is not a copy."""
        decoders = {name: link.saved() for name, link in self.links.items()}
        return SavedState(STATE_VERSION, steady_s, utc_s, self._state, decoders)

    def lasting_state(self, steady_s: float, utc_s: float) -> SavedState:
        """Return the small part of the state that outlasts a restart."""
        return SavedState(STATE_VERSION, steady_s, utc_s, self._state.after_restart(0.0, steady_s))

    def findings_in_brief(self) -> tuple[object, ...]:
        """Return a value that changes whenever what her instruments have found should be saved."""
        return self._state.findings_in_brief()

    @overload
    def apply(self, event: Tick) -> Cycle: ...
    @overload
    def apply(self, event: CommandGiven) -> Reply: ...
    @overload
    def apply(self, event: Change) -> None: ...

    def apply(self, event: Event) -> Cycle | Reply | None:
        """Apply one event. A tick gives a cycle, and a command gives its reply."""
        match event:
            case ReadingsReceived():
                self._state.fusion.ingest(self.setup.fusion_settings, event.readings, event.port, event.received_s)
            case LinesReceived():
                self._ingest_lines(event)
            case Tick():
                return run_cycle(self._state, self.setup, event)
            case CommandGiven():
                return self._answer_command(event)
            case JobDone():
                self._finish_job(event)
            case FilesRead():
                self._take_files(event)
            case SetupBuilt():
                self._take_setup(event)
        return None

    def _ingest_lines(self, event: LinesReceived) -> None:
        link = self.links.get(event.link)
        if link is None:  # it was removed by a reload while these lines waited
            return
        readings = [reading for line in event.lines for reading in link.decoder.decode(line)]
        for reading in readings:
            if reading.quantity is Quantity.ALERT_COMMAND:
                self._answer_alert_command(reading.value, link.takes_commands, event.received_s)
        if link.is_input:
            port = f"{event.link}@{event.sender}" if event.sender else event.link
            self._state.fusion.ingest(self.setup.fusion_settings, readings, port, event.received_s)

    def _answer_alert_command(self, asked: AlertCommand, is_trusted: bool, steady_s: float) -> None:
        """Obey another bridge system if it may command, and keep the outcome for the next cycle to send."""
        if asked.manufacturer not in (None, self.setup.config.alerts.manufacturer):
            return
        command = _as_command(asked)
        is_obeyed = asked.letter == "Q"
        if command and is_trusted:
            is_obeyed = self._respond_to_alert(command, steady_s).ok
        self._state.alert_commands.append((asked, is_obeyed))
        del self._state.alert_commands[:-MOST_ALERT_COMMANDS]

    def _answer_command(self, event: CommandGiven) -> Reply:
        name = entry_named_in(event.message)
        if name and event.is_checked:
            return self._answer_entry(name, event)
        try:
            command = parse_command(event.message)
            if isinstance(command, commands.Forget):
                forget_instrument(self._state, command, event.received_s)
                return Reply()
            if not isinstance(command, EntryCommand):
                return self._respond_to_alert(command, event.received_s)
            entries = with_unchecked_entry(self._state.fusion.manual_inputs, self.setup.fusion_settings, event)
        except ValueError as error:
            return Reply(str(error))
        self._take_entries(entries)
        return Reply()

    def _respond_to_alert(self, response: AlertResponse, steady_s: float) -> Reply:
        board = self._state.alerter.board
        if isinstance(response, commands.Silence):
            board.silence(response.id, steady_s)
            return Reply()
        try:
            board.acknowledge(response.id)
        except ValueError as error:
            return Reply(str(error))
        if response.id == AlertId.ENTRY_LAPSED:
            self._state.fusion.manual_inputs.lapsed = []
        return Reply()

    def _answer_entry(self, name: EntryName, event: CommandGiven) -> Reply:
        trial = partial(self._trial, Tick(event.received_s, math.floor(event.utc_s)))
        reply, entries = answer_entry(name, event, trial(self._state.fusion.manual_inputs), trial)
        if entries:
            self._take_entries(entries)
        return reply

    def _trial(self, tick: Tick, entries: ManualInputs) -> Outcome:
        """Return what a cycle would give with some entries. It runs on a copy, so nothing changes."""
        twin = copy.copy(self)
        twin._state = copy.deepcopy(self._state)
        twin._take_entries(copy.deepcopy(entries))
        result = twin.apply(tick).result
        return Outcome(twin.setup, twin._state.fusion.manual_inputs, result)

    def _take_entries(self, entries: ManualInputs) -> None:
        state = self._state
        old = state.fusion.manual_inputs
        state.fusion.manual_inputs = entries
        entries.note_prepared(self.setup.fusion_settings)
        if entries.loading != old.loading:
            state.has_lost_entries = False
        if entries.route_choice != old.route_choice:
            state.fusion.last_place = None
            self._reconfigure(self.setup)

    def _finish_job(self, event: JobDone) -> None:
        """Take a job's answer, unless the job has become obsolete."""
        state = self._state
        if event.revision != state.revision or not state.jobs.settle(event.key):
            return
        if event.answer is None:
            state.jobs.failed_s = state.fusion.last_cycle_s
        else:
            state.advisor.accept(event.key, event.answer)

    def _take_files(self, event: FilesRead) -> None:
        if event.environment is None:
            self._state.refused_files[event.part] = event.fault or ""
            return
        self._state.refused_files.pop(event.part, None)
        environment = self.setup.environment.with_part(event.part, event.environment, event.contents)
        self._reconfigure(self.setup.with_environment(environment))

    def _take_setup(self, event: SetupBuilt) -> None:
        manual_inputs = self._state.fusion.manual_inputs
        if event.loading is None:
            self._state.refused_configuration = event.fault
            if event.setup:
                self._reload(event.setup)
        elif event.setup:
            # The files may have changed while the loading was being prepared.
            self._reconfigure(event.setup.with_environment(self.setup.environment))
        else:
            manual_inputs.note_unprepared(event.loading, event.fault, self.setup.fusion_settings)
        manual_inputs.note_prepared(self.setup.fusion_settings)

    def _reload(self, setup: Setup) -> None:
        """Take up a configuration that has been read again."""
        state = self._state
        if setup.written != self.setup.written:
            state.fusion.manual_inputs.drop_superseded(setup.fusion_settings)
            state.refused_files.clear()
            state.has_lost_entries = False
        forget_unconfigured(state, setup.config)
        self._reconfigure(setup)
        self.links = link_decoders(setup.config)

    def _reconfigure(self, setup: Setup) -> None:
        """Change to another environment, loading or configuration. What the instruments have shown stands."""
        state = self._state
        old = self.setup
        new = setup.on_route(state.fusion.manual_inputs.route)
        state.fusion.reconfigure(old.fusion_settings, new.fusion_settings)
        state.advisor.grounding.reconfigure()
        state.advisor.capsize.reconfigure(old.capsize_settings, new.capsize_settings)
        state.jobs.pending.clear()
        state.revision += 1
        self.setup = new


def _as_command(asked: AlertCommand) -> AlertResponse | None:
    """Return the command that an ACN or ACK sentence stands for, if there is one. Number 0 is every alert."""
    alert_id = BY_NUMBER.get(asked.number)
    if asked.letter == "A" and alert_id:
        return commands.Acknowledge(id=alert_id.value)
    if asked.letter == "S" and alert_id:
        return commands.Silence(id=alert_id.value)
    if asked.letter == "S" and asked.number == 0:
        return commands.Silence()
    return None
