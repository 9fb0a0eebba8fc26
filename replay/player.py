"""Recorded logs through the advisor, on their own time."""

import heapq
from collections import Counter
from collections.abc import Iterable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

from keelwatch.drivers.errors import InputError
from keelwatch.drivers.files.logs import open_logs
from keelwatch.drivers.nmea0183 import NMEA_0183
from keelwatch.drivers.readings import Reading
from keelwatch.onboard.engine.advisor import Advisor, Cycle
from keelwatch.onboard.engine.feed_time import FeedTime
from keelwatch.onboard.setup.setup import Setup


class Player:
    """Several logs are merged by time. `day_s` is the start of the day, for logs that tell no date."""

    def __init__(
        self, setup: Setup, paths: Iterable[Path], day_s: float | None = None, allow_no_checksum: bool = False
    ) -> None:
        config = setup.config
        allow_no_checksum |= any(each.allow_no_checksum for each in config.input)
        self._setup = setup
        decoder = NMEA_0183.make_decoder(config.sensors.ignore, allow_no_checksum)
        self._logs = [log for path in paths for log in open_logs(path, decoder, day_s)]
        needs_date = any(table and table.file for table in (config.sea, config.tide, config.current))
        for log in self._logs:
            if not log.has_date and (needs_date or any(other.has_date for other in self._logs)):
                raise InputError(f"{log.path}: tells no date, and the other files go by date. Give it with --date")

    @property
    def lines(self) -> int:
        return sum(log.decoder.lines for log in self._logs)

    @property
    def refused(self) -> Counter[str]:
        return sum((log.decoder.refused for log in self._logs), Counter())

    def __iter__(self) -> Iterator[Cycle]:
        names = [log.name for log in self._logs]

        def entries(index: int) -> Iterator[tuple[float, list[Reading], str]]:
            port = names[index] + f"@{index + 1}" * (names.count(names[index]) > 1)
            return ((time_s, readings, port) for time_s, readings in self._logs[index])

        advisor = Advisor(self._setup)
        feed_time = FeedTime(advisor.step)
        for time_s, readings, port in heapq.merge(*map(entries, range(len(self._logs))), key=lambda entry: entry[0]):
            yield from feed_time.feed(time_s, partial(advisor.hear, readings, port=port))


def states(setup: Setup, *logs: str | Path) -> Iterator[dict[str, Any]]:
    """The `state` message of each second of the logs. Raises InputError."""
    return (cycle.state for cycle in Player(setup, map(Path, logs)))
