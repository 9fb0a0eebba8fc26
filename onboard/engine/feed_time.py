"""Running cycles on the time that a feed or a log tells, one at each whole second."""

import math
from collections.abc import Callable, Iterator
from typing import Generic, TypeVar

from keelwatch.onboard.engine.advisor import Moment

JITTER_S = 5.0
"""A step back that is shorter than this is disorder between sentences, not a change of clock."""

LONGEST_SILENCE_S = 120
"""Of a gap in the log only this much is played. By then every input is stale."""

Result = TypeVar("Result")


class FeedTime(Generic[Result]):
    def __init__(self, step: Callable[[Moment], Result]) -> None:
        self._step = step
        self.utc_s: float | None = None
        self._next_cycle_s = 0
        self._steady_less_utc_s = 0

    @property
    def now(self) -> tuple[float, float]:
        """Steady time and UTC."""
        return (self.utc_s or 0) + self._steady_less_utc_s, self.utc_s or 0

    def feed(self, utc_s: float, hear: Callable[[float], None]) -> Iterator[Result]:
        """`hear` is given the steady time. The sentence that brings a new second is heard before its cycle."""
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
        hear(utc_s + self._steady_less_utc_s)
        if self._next_cycle_s == utc_s:
            yield self._cycle()

    def _cycle(self) -> Result:
        self._next_cycle_s += 1
        return self._step(Moment(self._next_cycle_s - 1 + self._steady_less_utc_s, self._next_cycle_s - 1))
