"""The daemon's clock under `run --clock feed`: the time that the sentences themselves tell."""

import time
from collections.abc import Iterator
from dataclasses import replace

from keelwatch.drivers.protocol import Decoder
from keelwatch.drivers.times import SentenceClock
from keelwatch.onboard.engine.events import LinesReceived, Tick
from keelwatch.onboard.engine.feed_time import FeedTime

SILENCE_S = 2.0
"""When the feed has told no time for this long, cycles go on by themselves, so that its inputs go stale."""


class FeedClock:
    def __init__(self) -> None:
        self.time = FeedTime()
        self.last_told_s = time.monotonic()
        """When the feed last told a new time, on the computer's steady clock."""
        self._sentence_clock = SentenceClock(time.time())
        self._decoders: dict[str, Decoder] = {}

    def timed(self, received: LinesReceived, link_decoder: Decoder) -> Iterator[LinesReceived | Tick]:
        """Yield each line with the feed's time, and the ticks that fall between them.

        Lines that come before any time has been told are dropped.
        """
        if received.link not in self._decoders:
            self._decoders[received.link] = link_decoder.fresh()
        for line in received.lines:
            before_s = self._sentence_clock.time_s
            told_s = self._sentence_clock.hear(self._decoders[received.link].decode(line))
            if told_s is not None and told_s != before_s:
                yield from self.time.advance(told_s)
            if self.time.utc_s is not None:
                yield replace(received, received_s=self.time.steady_s, lines=[line])
                yield from self._due_ticks()
            if told_s != before_s:
                self.last_told_s = time.monotonic()

    def silent_second(self) -> list[Tick]:
        """Return the tick of one more second in which the feed has told no time."""
        if self.time.utc_s is None:
            return []
        return [*self.time.advance(self.time.utc_s + 1), *self._due_ticks()]

    def _due_ticks(self) -> list[Tick]:
        tick = self.time.due_tick()
        return [tick] if tick else []
