"""Running cycles on the time that a feed or a log tells, one at each whole second."""

import math
from collections.abc import Sequence

from keelwatch.onboard.engine.events import Tick

JITTER_S = 5.0
"""A step back that is shorter than this is disorder between sentences, not a change of clock."""

LONGEST_SILENCE_S = 120
"""Of a gap in the log only this much is played. By then every input is stale."""


class FeedTime:
    """For each line: run the ticks of `advance`, take the line in at `steady_s`, and then run the `due_tick`.

    So the sentence that brings a new second is heard before that second's cycle.
    """

    def __init__(self) -> None:
        self.utc_s: float | None = None
        self.steady_s = 0.0
        self._next_cycle_s = 0
        self._steady_less_utc_s = 0

    def advance(self, utc_s: float) -> Sequence[Tick]:
        """Move on to a time, and return the ticks of the whole seconds that were passed on the way."""
        if self.utc_s is None or utc_s < self.utc_s - JITTER_S:
            self._set_clock(utc_s)
        else:
            utc_s = max(utc_s, self.utc_s)
        self.utc_s = utc_s
        self.steady_s = utc_s + self._steady_less_utc_s

        seconds_passed = math.ceil(utc_s) - self._next_cycle_s
        if seconds_passed <= 0:
            return ()
        ticks = [self._next_tick() for _ in range(min(seconds_passed, LONGEST_SILENCE_S))]
        self._next_cycle_s = math.ceil(utc_s)
        return ticks

    def due_tick(self) -> Tick | None:
        """Return the tick of the present time, if that is a whole second which has not had one."""
        return self._next_tick() if self._next_cycle_s == self.utc_s else None

    def _set_clock(self, utc_s: float) -> None:
        """Begin at a time, or step back to it. The steady clock goes on from where it was."""
        if self.utc_s is not None:
            self._steady_less_utc_s += self._next_cycle_s - math.floor(utc_s)
        self._next_cycle_s = math.floor(utc_s) + 1

    def _next_tick(self) -> Tick:
        tick = Tick(self._next_cycle_s + self._steady_less_utc_s, self._next_cycle_s)
        self._next_cycle_s += 1
        return tick
