"""Logs of sentences through the engine, on their own time."""

import heapq
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import islice
from pathlib import Path
from typing import Any, TypeVar

from keelwatch.drivers.errors import InputError
from keelwatch.drivers.files.logs import open_logs
from keelwatch.drivers.nmea0183 import NMEA_0183
from keelwatch.drivers.readings import Reading
from keelwatch.onboard.engine.cycle import Cycle
from keelwatch.onboard.engine.engine import Engine
from keelwatch.onboard.engine.events import ReadingsReceived
from keelwatch.onboard.engine.feed_time import FeedTime
from keelwatch.onboard.engine.inline_jobs import cycle_with_jobs
from keelwatch.onboard.setup.setup import Setup

LINES_AT_ONCE = 1000
Item = TypeVar("Item")
_Line = tuple[float, list[Reading], str]
"""The time of one line, its readings, and the name that its log has as a port."""


class Player:
    """Yields a cycle for each second of some logs, which are merged by time.

    `day_s` is the start of the day, for logs that tell no date.
    """

    def __init__(
        self, setup: Setup, paths: Iterable[Path], day_s: float | None = None, allow_no_checksum: bool = False
    ) -> None:
        config = setup.config
        allow_no_checksum |= any(table.allow_no_checksum for table in config.input)
        decoder = NMEA_0183.make_decoder(config.sensors.ignore, allow_no_checksum)
        self._setup = setup
        self._logs = [log for path in paths for log in open_logs(path, decoder, day_s)]

        has_dated_file = any(table and table.file for table in (config.sea, config.tide, config.current))
        needs_date = has_dated_file or any(log.has_date for log in self._logs)
        for log in self._logs:
            if needs_date and not log.has_date:
                raise InputError(f"{log.path}: tells no date, and the other files go by date. Give it with --date")

    @property
    def lines(self) -> int:
        """How many lines have been read so far."""
        return sum(log.decoder.lines for log in self._logs)

    @property
    def refused(self) -> Counter[str]:
        """How many lines have been refused so far, by reason."""
        return sum((log.decoder.refused for log in self._logs), Counter())

    def __iter__(self) -> Iterator[Cycle]:
        engine = Engine(self._setup)
        feed_time = FeedTime()
        logs = [self._lines_of(index) for index in range(len(self._logs))]
        for time_s, readings, port in heapq.merge(*logs, key=lambda line: line[0]):
            is_new_time = time_s != feed_time.utc_s
            if is_new_time:
                for tick in feed_time.advance(time_s):
                    yield cycle_with_jobs(engine, tick)
            if readings:
                engine.apply(ReadingsReceived(feed_time.steady_s, port, readings))
            due_tick = feed_time.due_tick() if is_new_time else None
            if due_tick:
                yield cycle_with_jobs(engine, due_tick)

    def _lines_of(self, index: int) -> Iterator[_Line]:
        log = self._logs[index]
        is_name_shared = sum(other.name == log.name for other in self._logs) > 1
        port = f"{log.name}@{index + 1}" if is_name_shared else log.name
        return _in_batches(((time_s, readings, port) for time_s, readings in log), LINES_AT_ONCE)


def _in_batches(items: Iterator[Item], size: int) -> Iterator[Item]:
    """Yield the same items, but make many at a time. Those before an error are still yielded.

    The code that makes them then stays in the processor's cache, which is quicker than taking turns with the cycle.
    """
    while True:
        batch: list[Item] = []
        try:
            batch.extend(islice(items, size))
        except InputError:
            yield from batch
            raise
        yield from batch
        if len(batch) < size:
            return


def states(setup: Setup, *logs: str | Path) -> Iterator[dict[str, Any]]:
    """Return the `state` message of each second of the logs, one by one. Raises InputError."""
    return (dict(cycle.state) for cycle in Player(setup, map(Path, logs)))
