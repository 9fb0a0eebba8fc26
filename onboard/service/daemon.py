"""The live loop: receive, apply, publish. Only this thread touches the engine, in the order that is recorded."""

import logging
import math
import threading
import time
from contextlib import ExitStack, suppress
from dataclasses import replace
from pathlib import Path

from keelwatch.drivers.errors import InputError
from keelwatch.drivers.transport.notify import notify
from keelwatch.onboard.advice.jobs import STALLED_S
from keelwatch.onboard.config.tables import Config
from keelwatch.onboard.engine import journal
from keelwatch.onboard.engine.cycle import Cycle
from keelwatch.onboard.engine.engine import Engine
from keelwatch.onboard.engine.events import CommandGiven, FilesRead, JobDone, LinesReceived, SetupBuilt, Tick
from keelwatch.onboard.engine.state import EngineState
from keelwatch.onboard.service.builder import Builder
from keelwatch.onboard.service.connections import Connections, need_reopening
from keelwatch.onboard.service.feed_clock import SILENCE_S, FeedClock
from keelwatch.onboard.service.file_watch import FileWatch
from keelwatch.onboard.service.health import Health
from keelwatch.onboard.service.inbox import POLL_S, Inbox, Mail, WaitingCommand
from keelwatch.onboard.service.recorder import Recorder
from keelwatch.onboard.service.state_keeper import StateKeeper, restored_state, state_path
from keelwatch.onboard.service.warm_up import tune_interpreter
from keelwatch.onboard.service.worker import Worker
from keelwatch.onboard.setup.setup import Setup

LOG = logging.getLogger(__name__)
CYCLE_S = 1.0


class Daemon:
    """Opens its sockets at once, so that one in use is known before the ship is prepared. Raises InputError."""

    def __init__(self, path: Path, config: Config, on_feed_time: bool) -> None:
        self.stop = threading.Event()
        self.reload = threading.Event()
        self._inbox = Inbox(self.stop)
        self._connections = self._connect(path, config)
        self._worker = Worker(self.stop)
        self._health = Health()
        self._feed_clock = FeedClock() if on_feed_time else None
        self._recorder: Recorder | None = None
        self._keeper: StateKeeper | None = None
        self._builder: Builder | None = None
        self._dropped_lines: dict[str, int] = {}
        self._typed_s = time.monotonic()

    def close(self) -> None:
        """Close the sockets, and end the worker."""
        self.stop.set()
        self._connections.close()
        self._worker.close()

    def run(self, setup: Setup, alongside: bool) -> None:
        """Run cycles until `stop` is set. The setup's kernels must have been loaded."""
        is_live = self._feed_clock is None  # a simulator's alerts must not outlast it
        state = restored_state(state_path(setup.path), setup) if is_live else EngineState()
        state.fusion.is_alongside = alongside
        self._engine = Engine(setup, state)
        self._worker.use_setup(self._engine.setup, state.revision)
        with ExitStack() as stack:
            if is_live:
                self._keeper = StateKeeper(state_path(setup.path))
                stack.callback(self._keeper.close)
                stack.callback(self._keeper.keep, self._engine, has_changed=True)
            stack.callback(self._stop_recording)
            stack.callback(self._stop_building)
            self._follow_configuration(setup)
            tune_interpreter()
            self._start_links()
            notify("READY=1")
            if self._feed_clock:
                self._run_on_feed_time(self._feed_clock)
            else:
                self._run_on_system_time()
            notify("STOPPING=1")

    # The two loops.

    def _run_on_system_time(self) -> None:
        due_s = time.monotonic() + POLL_S
        while not self.stop.is_set():
            # Even a cycle that is late first takes in what has arrived.
            for _ in range(len(self._inbox)):
                self._open(self._inbox.take(0))
            while not self.stop.is_set() and time.monotonic() < due_s:
                self._open(self._inbox.take(due_s - time.monotonic()))

            now_s = time.monotonic()
            late_s = max(now_s - due_s, 0)
            due_s += CYCLE_S * (1 + math.floor(late_s / CYCLE_S))
            self._cycle(Tick(now_s, math.floor(time.time()), now_s - self._typed_s), late_s)

    def _run_on_feed_time(self, clock: FeedClock) -> None:
        last_silent_second_s = -math.inf
        while not self.stop.is_set():
            due_s = max(clock.last_told_s + SILENCE_S, last_silent_second_s + CYCLE_S)
            mail = self._inbox.take(due_s - time.monotonic())
            if isinstance(mail, LinesReceived):
                self._ingest_on_feed_time(clock, mail)
            else:
                self._open(mail)
            if time.monotonic() >= max(due_s, clock.last_told_s + SILENCE_S):
                for tick in clock.silent_second():
                    self._cycle(tick, late_s=0.0)
                last_silent_second_s = time.monotonic()

    def _ingest_on_feed_time(self, clock: FeedClock, received: LinesReceived) -> None:
        link = self._engine.links.get(received.link)
        if link is None:
            return
        for event in clock.timed(received, link.decoder):
            if isinstance(event, Tick):
                self._cycle(event, late_s=0.0)
            else:
                self._apply(event)

    def _now(self) -> tuple[float, float]:
        """Return the steady time and UTC."""
        if self._feed_clock and self._feed_clock.time.utc_s is not None:
            return self._feed_clock.time.steady_s, self._feed_clock.time.utc_s
        return time.monotonic(), time.time()

    # Events between cycles.

    def _open(self, mail: Mail | None) -> None:
        if isinstance(mail, WaitingCommand):
            self._execute(mail)
        elif mail:
            self._apply(mail)

    def _apply(self, event: LinesReceived | FilesRead | SetupBuilt | JobDone) -> None:
        if self._recorder:
            self._recorder.put(journal.event_entry(event))
        self._engine.apply(event)

    def _execute(self, waiting: WaitingCommand) -> None:
        if not waiting.reply.set_running_or_notify_cancel():
            return
        steady_s, utc_s = self._now()
        command = CommandGiven(steady_s, utc_s, waiting.origin, waiting.message)
        if self._recorder:
            self._recorder.put(journal.event_entry(command))
        reply = self._engine.apply(command)
        waiting.reply.set_result(reply)
        LOG.info("Command from %s: %.200r: %s", command.origin, command.message, reply.error or "obeyed")
        if self._keeper and (reply.ok or reply.is_held):
            self._keeper.keep(self._engine, has_changed=True)

    # The cycle.

    def _cycle(self, tick: Tick, late_s: float) -> None:
        self._take_background_results()
        tick = self._with_faults(tick)
        began_s = time.monotonic()
        cycle = self._engine.apply(tick)
        self._health.note_cycle(time.monotonic() - began_s, late_s)
        self._publish(cycle)
        self._store(tick, cycle)
        self._start_background_work(cycle)

    def _with_faults(self, tick: Tick) -> Tick:
        """Return a tick with what has gone wrong with the links and the disk."""
        links = self._connections.links
        closed = [name for name, link in links.items() if link.fault is not None]
        dropped = {name: link.dropped for name, link in links.items()}
        flooded = [name for name, count in dropped.items() if count > self._dropped_lines.get(name, 0)]
        self._dropped_lines = dropped
        stores = {"the recording": self._recorder, "the alert state": self._keeper}
        unwritten = [f"{what} ({store.fault})" for what, store in stores.items() if store and store.fault]
        return replace(
            tick,
            closed_inputs=() if self._feed_clock else tuple(closed),
            flooded_inputs=tuple(flooded),
            unwritten=" or ".join(unwritten) or None,
        )

    def _publish(self, cycle: Cycle) -> None:
        free_mb = self._recorder.free_mb if self._recorder else None
        health = self._health.fields(self._connections.inputs, self._engine.links, free_mb, self._worker.restarts)
        self._connections.publish(cycle, health)
        notify("WATCHDOG=1")
        for alert in cycle.result.alerts.changed:
            LOG.info("%s %s: %s", alert.priority, alert.state, alert.text)

    def _store(self, tick: Tick, cycle: Cycle) -> None:
        if self._recorder:
            self._recorder.put(journal.JournalEntry(journal.cycle_record(tick, cycle)))
            if self._recorder.wants_start:
                self._recorder.put(journal.start_entry(self._engine, tick.steady_s, tick.utc_s))
        if self._keeper:
            self._keeper.keep(self._engine, has_changed=bool(cycle.result.alerts.changed))

    # Work in the background.

    def _start_background_work(self, cycle: Cycle) -> None:
        self._worker.use_setup(cycle.setup, cycle.result.revision)
        self._worker.submit(cycle.jobs)

        wanted_loading = cycle.result.picture.loading.to_prepare
        if self._builder and self._builder.loading not in (None, wanted_loading):
            self._builder.cancelled.set()
            self._builder = None
        if self._builder is None and self.reload.is_set():
            self.reload.clear()
            self._builder = Builder(cycle.setup, None)
        elif self._builder is None and wanted_loading:
            self._builder = Builder(cycle.setup, wanted_loading)

    def _take_background_results(self) -> None:
        if self._feed_clock:
            self._wait_for_worker()
        for done in self._worker.take_answers():
            self._apply(done)
        for change in self._file_watch.take_changes():
            self._apply(change)
        if self._builder and self._builder.result:
            built = self._builder.result
            self._builder = None
            self._take_setup(built)

    def _stop_building(self) -> None:
        if self._builder:
            self._builder.close()

    def _wait_for_worker(self) -> None:
        """Hold a feed's time still while jobs run, so that a simulator at any pace gets the advice of a replay."""
        give_up_s = time.monotonic() + STALLED_S
        while not self.stop.is_set() and time.monotonic() < give_up_s:
            if self._worker.wait_for_answers(POLL_S):
                return

    # A new configuration.

    def _take_setup(self, built: SetupBuilt) -> None:
        is_reload = built.loading is None
        if is_reload and built.setup and need_reopening(self._engine.setup.config, built.setup.config):
            fault = self._reconnect(built.setup)
            if fault:
                built = SetupBuilt(None, None, fault)
        self._apply(built)
        if is_reload and built.setup:
            LOG.info("The configuration is taken up")
            self._file_watch.stopping.set()
            self._follow_configuration(built.setup)

    def _reconnect(self, new: Setup) -> str | None:
        """Open a new setup's connections. If that fails, open the old ones again and return why."""
        old = self._engine.setup
        fault = None
        self._connections.close()
        try:
            self._connections = self._connect(new.path, new.config)
        except InputError as error:
            LOG.warning("Not taken up: %s", error)
            fault = error.without_paths()
            self._connections = self._connect(old.path, old.config)
        self._start_links()
        return fault

    def _connect(self, path: Path, config: Config) -> Connections:
        return Connections(path, config, self._inbox.deliver, self._inbox.execute)

    def _start_links(self) -> None:
        self._connections.start(is_limited=self._feed_clock is None)  # a simulator sends as fast as it is read

    def _follow_configuration(self, setup: Setup) -> None:
        """Watch a configuration's files and record as it says, at the start and after a reload."""
        self._typed_s = time.monotonic()
        with suppress(OSError):
            self._typed_s -= max(time.time() - setup.path.stat().st_mtime, 0)
        self._file_watch = FileWatch(setup)
        table = setup.config.record
        if self._recorder and self._recorder.table != table:
            self._stop_recording()
        if table and self._recorder is None:
            self._recorder = Recorder(table)
            self._recorder.put(journal.start_entry(self._engine, *self._now()))

    def _stop_recording(self) -> None:
        if self._recorder:
            self._recorder.close()
            self._recorder = None
