"""The live loop: receive, update, publish."""

import contextlib
import logging
import operator
import queue
import threading
import time
from collections import Counter
from collections.abc import Iterator
from functools import partial
from itertools import compress
from typing import NamedTuple

from keelwatch.drivers.bus import Message, Publisher
from keelwatch.drivers.nmea import Decoder
from keelwatch.drivers.readings import Reading
from keelwatch.drivers.times import SentenceClock
from keelwatch.drivers.transports import POLL_S, Batch, Input
from keelwatch.onboard.advisor import Advisor, Cycle, Moment
from keelwatch.onboard.feed_time import FeedTime
from keelwatch.onboard.file_watch import FileWatch
from keelwatch.onboard.setup import Setup
from keelwatch.onboard.warm_up import warm_up
from keelwatch.onboard.waters import Update

LOG = logging.getLogger(__name__)

CYCLE_S = 1.0
FEED_SILENCE_S = 2.0
QUEUED_EVENTS = 2000


class Lines(NamedTuple):
    received_s: float
    input: int
    sender: str
    lines: list[bytes]


class Daemon:
    """`typed_s` is when the configuration was saved, in UTC."""

    def __init__(
        self, setup: Setup, publisher: Publisher, stop: threading.Event, typed_s: float, alongside: bool
    ) -> None:
        self._setup, self._publisher, self._stop = setup, publisher, stop
        self._typed_steady_s = time.monotonic() - max(time.time() - typed_s, 0)
        self._advisor = Advisor(setup, alongside)
        self._events: queue.Queue[Lines | Update] = queue.Queue(QUEUED_EVENTS)
        self._names, self._files = setup.config.input_names, FileWatch(setup, self._enqueue)
        inputs = setup.config.input
        self._decoders = [Decoder(setup.config.sensors.ignore, each.allow_no_checksum) for each in inputs]
        self._inputs = [Input(each.url, partial(self._deliver, port), stop) for port, each in enumerate(inputs)]
        self._logged_refusals: set[tuple[int, str]] = set()

    def run(self, on_feed_time: bool) -> None:
        warm_up(self._setup)
        for each in self._inputs:
            each.is_limited = not on_feed_time  # a simulator sends as fast as it is read
            each.start()
        self._files.start()
        LOG.info("Publishing on %s", self._publisher.endpoint)
        try:
            for cycle in self._on_feed_time() if on_feed_time else self._on_system_time():
                for alert in cycle.alerts:
                    LOG.info(
                        "%s %s: %s",
                        alert["priority"],
                        "cleared" if alert["state"] == "normal" else "raised",
                        alert["text"],
                    )
                    self._publisher.send("alert", alert)
                self._publisher.send("state", cycle.state | {"health": self._health()})
        finally:
            self._stop.set()
            self._files.stopping.set()
            for each in self._inputs:
                each.join(2 * POLL_S)

    def _enqueue(self, event: Lines | Update) -> None:
        """Waits while the queue is full. Lines keep their time of receipt, so they age as they wait."""
        while not self._stop.is_set():
            with contextlib.suppress(queue.Full):
                return self._events.put(event, timeout=POLL_S)
        return None

    def _deliver(self, index: int, batch: Batch) -> None:
        self._enqueue(Lines(time.monotonic(), index, *batch))

    def _receive(self, timeout_s: float) -> Iterator[tuple[list[Reading], float, str]]:
        """The readings of each line, with its time of receipt and its port."""
        try:
            event = self._events.get(timeout=max(timeout_s, 0))
        except queue.Empty:
            return
        if isinstance(event, Update):
            self._advisor.take_up(event)
            return
        port = self._names[event.input] + f"@{event.sender}" * bool(event.sender)
        for line in event.lines:
            yield self._decoders[event.input].decode(line), event.received_s, port

    def _on_system_time(self) -> Iterator[Cycle]:
        due_s, dropped = time.monotonic() + CYCLE_S + -time.time() % CYCLE_S, [0] * len(self._inputs)
        while not self._stop.is_set():
            waiting = self._events.qsize()  # a late cycle still hears what has arrived
            while not self._stop.is_set() and ((left_s := due_s - time.monotonic()) > 0 or waiting > 0):
                waiting -= 1
                for heard in self._receive(min(left_s, POLL_S)):
                    self._advisor.hear(*heard)
            now_s, before, dropped = time.monotonic(), dropped, [each.dropped for each in self._inputs]
            closed = tuple(compress(self._names, (each.fault is not None for each in self._inputs)))
            flooded = tuple(compress(self._names, map(operator.ne, before, dropped)))
            yield self._advisor.step(Moment(now_s, round(time.time()), now_s - self._typed_steady_s, closed, flooded))
            due_s = max(due_s + CYCLE_S, now_s)

    def _on_feed_time(self) -> Iterator[Cycle]:
        """While the feed tells no time, time goes on at its usual pace, so that the inputs still go stale."""
        clock, feed_time = SentenceClock(time.time()), FeedTime(self._advisor)
        told_s, due_s = None, time.monotonic() + FEED_SILENCE_S
        while not self._stop.is_set():
            for readings, _, port in self._receive(POLL_S):
                if (utc_s := clock.hear(readings)) is not None and utc_s != told_s:
                    told_s = utc_s
                    yield from feed_time.feed(utc_s, readings, port)
                    due_s = time.monotonic() + FEED_SILENCE_S
                elif feed_time.utc_s is not None:
                    yield from feed_time.feed(feed_time.utc_s, readings, port)
            if feed_time.utc_s is not None and time.monotonic() >= due_s:
                due_s += CYCLE_S
                yield from feed_time.feed(feed_time.utc_s + CYCLE_S, [])

    def _health(self) -> Message:
        inputs = []
        for port, (each, decoder) in enumerate(zip(self._inputs, self._decoders, strict=True)):
            refused: Counter[str] = decoder.refused
            for reason in refused:
                if (port, reason) not in self._logged_refusals:
                    self._logged_refusals.add((port, reason))
                    LOG.warning("%s: refused a line: %s", each.name, reason)
            inputs.append(
                {"open": each.fault is None, "lines": decoder.lines, "refused": dict(refused), "dropped": each.dropped}
            )
        return {"inputs": inputs}
