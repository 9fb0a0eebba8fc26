"""The live loop: receive, update, publish. Only this thread touches the core, in the order that is recorded."""

import logging
import math
import queue
import threading
import time
from concurrent.futures import Future
from contextlib import ExitStack, closing, suppress
from functools import partial
from pathlib import Path

from keelwatch.drivers.errors import InputError
from keelwatch.drivers.json_text import Message, to_json
from keelwatch.drivers.nmea0183 import NMEA_0183
from keelwatch.drivers.protocol import Decoder
from keelwatch.drivers.times import SentenceClock
from keelwatch.drivers.transport.links import POLL_S
from keelwatch.drivers.transport.notify import notify
from keelwatch.onboard.config.tables import Config
from keelwatch.onboard.engine import journal
from keelwatch.onboard.engine.advisor import Moment
from keelwatch.onboard.engine.core import Built, Command, Core, Lines
from keelwatch.onboard.engine.feed_time import FeedTime
from keelwatch.onboard.service.builder import Builder
from keelwatch.onboard.service.file_watch import FileWatch
from keelwatch.onboard.service.health import Health
from keelwatch.onboard.service.links import TABLES, Links
from keelwatch.onboard.service.storage import Recorder, StateKeeper, state_path
from keelwatch.onboard.service.warm_up import ready_process
from keelwatch.onboard.setup.environment import Update
from keelwatch.onboard.setup.setup import Setup

LOG = logging.getLogger(__name__)

CYCLE_S, FEED_SILENCE_S, REPLY_S = 1.0, 2.0, 3.0
QUEUED_EVENTS = 2000
Asking = tuple[str, object, "Future[Message]"]


class Daemon:
    """Opens its sockets at once, so that one in use is known before the ship is prepared. Raises InputError."""

    def __init__(self, path: Path, config: Config, on_feed_time: bool) -> None:
        self._events: queue.Queue[Lines | Update | Built | Asking] = queue.Queue(QUEUED_EVENTS)
        self.stop, self.reload = threading.Event(), threading.Event()
        self._links, self._health = Links(path, config, self._enqueue, self._ask), Health()
        self._feed = FeedTime(partial(self._cycle, late_s=0)) if on_feed_time else None
        self._clock, self._clock_decoders = SentenceClock(time.time()), dict[str, Decoder]()
        self._recorder: Recorder | None = None
        self._keeper: StateKeeper | None = None
        self._builder: Builder | None = None
        self._dropped: dict[str, int] = {}
        self._due_s = 0.0

    def close(self) -> None:
        self.stop.set()
        self._links.close()

    def run(self, setup: Setup, alongside: bool) -> None:
        ready_process(setup)
        self._core = Core(setup, alongside)
        with ExitStack() as stack:
            if self._feed is None:  # a simulator's alerts must not outlast it
                self._keeper = stack.enter_context(closing(StateKeeper(state_path(setup.path))))
                self._keeper.restore(self._core.advisor)
                stack.callback(self._keeper.keep, self._core.advisor, has_changed=True)
            stack.callback(lambda: self._recorder.close() if self._recorder else None)
            self._begin(setup)
            self._links.start(is_limited=self._feed is None)  # a simulator sends as fast as it is read
            notify("READY=1")
            self._loop()
            notify("STOPPING=1")

    def _begin(self, setup: Setup) -> None:
        """What follows from a configuration, at the start and after a reload."""
        with suppress(OSError):
            self._typed_s = time.monotonic()
            self._typed_s -= max(time.time() - setup.path.stat().st_mtime, 0)
        self._files = FileWatch(setup, self._enqueue)
        if self._recorder and self._recorder.table != setup.config.record:
            self._recorder.close()
            self._recorder = None
        if setup.config.record and self._recorder is None:
            self._recorder = Recorder(setup.config.record)
            self._recorder.put(journal.start_record(self._core, *self._now()))

    def _now(self) -> tuple[float, float]:
        return self._feed.now if self._feed and self._feed.utc_s is not None else (time.monotonic(), time.time())

    def _enqueue(self, event: Lines | Update | Built) -> None:
        """Waits while the queue is full. Lines keep their time of receipt, so they age as they wait."""
        while not self.stop.is_set():
            with suppress(queue.Full):
                return self._events.put(event, timeout=POLL_S)
        return None

    def _ask(self, origin: str, message: object) -> Message:
        """From another thread. A command that is not answered in time is not obeyed later."""
        reply: Future[Message] = Future()
        try:
            to_json({"message": message})
            self._events.put_nowait((origin, message, reply))
            return reply.result(REPLY_S)
        except ValueError:
            return {"ok": False, "error": "a figure is not a finite number"}
        except (queue.Full, TimeoutError):
            return {"ok": False, "error": "the daemon is busy. Try again"} if reply.cancel() else reply.result()

    def _loop(self) -> None:
        self._due_s = time.monotonic() + (FEED_SILENCE_S if self._feed else POLL_S)
        while not self.stop.is_set():
            waiting = 0 if self._feed else self._events.qsize()  # a late cycle still hears what has arrived
            while not self.stop.is_set() and ((left_s := self._due_s - time.monotonic()) > 0 or waiting > 0):
                waiting -= 1
                with suppress(queue.Empty):
                    self._apply(self._events.get(timeout=min(max(left_s, 0), POLL_S)))
            now_s, due_s = time.monotonic(), self._due_s
            self._due_s = due_s + CYCLE_S * (1 + math.floor(max(now_s - due_s, 0) / CYCLE_S))
            if self._feed is None:
                self._cycle(Moment(now_s, math.floor(time.time()), now_s - self._typed_s), now_s - due_s)
            elif self._feed.utc_s is not None:  # while the feed tells no time, the inputs still go stale
                list(self._feed.feed(self._feed.utc_s + CYCLE_S, lambda _: None))

    def _record(self, event: Lines | Command | Built | Update) -> None:
        if self._recorder:
            self._recorder.put(journal.event_record(event))

    def _hear(self, event: Lines, received_s: float) -> None:
        self._record(event := event._replace(received_s=received_s))
        self._core.hear(event)

    def _hear_on_feed_time(self, feed: FeedTime[None], event: Lines) -> None:
        decoder = self._clock_decoders.setdefault(
            event.link, self._core.decoders.get(event.link, NMEA_0183.make_decoder()).fresh()
        )
        for line in event.lines:
            before_s, told_s = self._clock.time_s, self._clock.hear(decoder.decode(line))
            if (utc_s := feed.utc_s if told_s == before_s else told_s) is not None:
                list(feed.feed(utc_s, partial(self._hear, event._replace(lines=[line]))))
            self._due_s = self._due_s if told_s == before_s else time.monotonic() + FEED_SILENCE_S

    def _apply(self, event: Lines | Update | Built | Asking) -> None:
        if isinstance(event, Lines):
            self._hear_on_feed_time(self._feed, event) if self._feed else self._hear(event, event.received_s)
        elif isinstance(event, Update):
            self._record(event)
            self._core.advisor.update_waters(event)
        elif isinstance(event, Built):
            self._take_up(event)
        elif event[2].set_running_or_notify_cancel():
            self._record(command := Command(*self._now(), event[0], event[1]))
            event[2].set_result(reply := self._core.obey(command))
            LOG.info("Command from %s: %.200r: %s", event[0], event[1], reply["error"] or "obeyed")
            if self._keeper and reply["ok"]:
                self._keeper.keep(self._core.advisor, has_changed=True)

    def _take_up(self, event: Built) -> None:
        self._builder, old = None, self._core.advisor.setup
        new = event.setup if event.loading is None else None
        if new and any(getattr(new.config, table) != getattr(old.config, table) for table in TABLES):
            self._links.close()
            try:
                self._links = Links(new.path, new.config, self._enqueue, self._ask)
            except InputError as error:
                LOG.warning("Not taken up: %s", error)
                self._links = Links(old.path, old.config, self._enqueue, self._ask)
                event, new = Built(None, None, error.without_paths()), None
            self._links.start(is_limited=self._feed is None)
        self._record(event)
        self._core.take_up(event)
        if new:
            LOG.info("The configuration is taken up")
            self._files.stopping.set()
            self._begin(new)

    def _surroundings(self, moment: Moment) -> Moment:
        links, before = self._links.inputs | self._links.outputs, self._dropped
        self._dropped = {name: link.dropped for name, link in links.items()}
        stores = {"the recording": self._recorder, "the alert state": self._keeper}
        faults = [f"{what} ({store.fault})" for what, store in stores.items() if store and store.fault]
        return moment._replace(
            closed_inputs=() if self._feed else tuple(name for name, link in links.items() if link.fault is not None),
            flooded_inputs=tuple(name for name, count in self._dropped.items() if count > before.get(name, 0)),
            unwritten=" or ".join(faults) or None,
        )

    def _cycle(self, moment: Moment, late_s: float) -> None:
        began_s, advisor, recorder = time.monotonic(), self._core.advisor, self._recorder
        cycle, asked = self._core.step(moment := self._surroundings(moment))
        taken_s = time.monotonic() - began_s
        health = self._health.message(taken_s, late_s + taken_s, self._links.inputs, self._core.decoders)
        self._links.send(cycle, health | {"disk_free_mb": recorder and recorder.free_mb}, asked)
        notify("WATCHDOG=1")
        for alert in cycle.alerts:
            LOG.info("%s %s: %s", alert["priority"], alert["state"], alert["text"])
        if recorder:
            recorder.put(journal.cycle_record(moment, cycle))
            if recorder.wants_start:
                recorder.put(journal.start_record(self._core, moment.steady_s, moment.utc_s))
        if self._keeper:
            self._keeper.keep(advisor, has_changed=bool(cycle.alerts))
        if self._builder is None and self.reload.is_set():
            self.reload.clear()
            self._builder = Builder(advisor.setup, None, self._enqueue)
        elif (
            self._builder is None and advisor.desk.refusal is None and (loading := advisor.desk.awaited(advisor.setup))
        ):
            self._builder = Builder(advisor.setup, loading, self._enqueue)
