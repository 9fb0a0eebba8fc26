"""Running the advisor on the time that a feed or a log tells, with a cycle at each whole second."""

import math
from collections.abc import Iterator

from keelwatch.drivers.readings import Reading
from keelwatch.onboard.advisor import Advisor, Cycle, Moment

JITTER_S = 5.0
"""A step back that is shorter than this is disorder between sentences, not a change of clock."""

LONGEST_SILENCE_S = 120
"""Of a gap in the log only this much is played. By then every input is stale."""


class FeedTime:
    def __init__(self, advisor: Advisor) -> None:
        self._advisor = advisor
        self.utc_s: float | None = None
        self._next_cycle_s = 0
        self._steady_less_utc_s = 0

    def feed(self, utc_s: float, readings: list[Reading], port: str = "") -> Iterator[Cycle]:
        """The sentence that brings a new second is heard before that second's cycle."""
        if self.utc_s is None or utc_s < self.utc_s - JITTER_S:
            if self.utc_s is not None:
                self._steady_less_utc_s += self._next_cycle_s - math.floor(utc_s)
            self._next_cycle_s = math.floor(utc_s) + 1
        else:
            utc_s = max(utc_s, self.utc_s)
        self.utc_s = utc_s
        for _ in range(min(math.ceil(utc_s) - self._next_cycle_s, LONGEST_SILENCE_S)):
            yield self._cycle()
        self._next_cycle_s = max(self._next_cycle_s, math.ceil(utc_s))
        self._advisor.hear(readings, utc_s + self._steady_less_utc_s, port)
        if self._next_cycle_s == utc_s:
            yield self._cycle()

    def _cycle(self) -> Cycle:
        self._next_cycle_s += 1
        return self._advisor.step(Moment(self._next_cycle_s - 1 + self._steady_less_utc_s, self._next_cycle_s - 1))
