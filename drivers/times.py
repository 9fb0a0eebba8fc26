"""Times as text, and the time that a feed's own sentences tell."""

from datetime import UTC, datetime
from functools import lru_cache

from keelwatch.drivers.readings import Quantity, Reading, Stamp

DAY_S = 86400

_GPS_ROLLOVER_S = 1024 * 7 * DAY_S  # GPS sends the number of the week in ten bits
_ROLLOVER_TOLERANCE_S = 3 * DAY_S  # a design choice: it allows for a reference that is itself a day or two out
_SILENT_LEADER_S = 10  # a design choice: several missed fixes, at the usual one a second
_TIME = Quantity.TIME  # looking up a member of an enum is slow, and this one is needed for every reading


@lru_cache(8)  # a state gives its time more than once
def format_time(time_s: float) -> str:
    """Return seconds since 1970 as text such as 2024-06-01T10:15:00Z."""
    return datetime.fromtimestamp(time_s, UTC).isoformat()[:19] + "Z"


def is_rolled_over(error_s: float) -> bool:
    """Return whether a date is wrong by whole turns of GPS's count of 1024 weeks, to within a few days."""
    turns = round(error_s / _GPS_ROLLOVER_S)
    return turns != 0 and abs(error_s - turns * _GPS_ROLLOVER_S) < _ROLLOVER_TOLERANCE_S


class SentenceClock:
    """The time that a feed tells. It follows one talker, the leader, and another only when that one falls silent.

    A stamp without a date takes the date that puts it nearest to the last time told, or at first to `near_s`. So does
    a stamp whose date has rolled over, if the day is known: from an earlier date, or because `knows_day` says that
    `near_s` is right.
    """

    def __init__(self, near_s: float, knows_day: bool = True) -> None:
        self.time_s: float | None = None
        self.has_date = False
        self._near_s = near_s
        self._knows_day = knows_day
        self._leader = ""
        # The time of day of each other talker's first stamp since the leader's last.
        self._rivals_since_s: dict[str, float] = {}

    def hear(self, readings: list[Reading]) -> float | None:
        """Take the stamps among some readings, and return the time, or None if none has been told yet."""
        for reading in readings:
            if reading.quantity is _TIME and self._follows(reading.source, reading.value):
                self._set_time(reading.source, reading.value)
        return self.time_s

    def _follows(self, source: str, stamp: Stamp) -> bool:
        """Return whether a stamp sets the clock. Note how long a rival has gone on while the leader was silent."""
        brings_first_date = stamp.midnight_s is not None and not self.has_date
        if self.time_s is None or source == self._leader or brings_first_date:
            return True
        since_s = self._rivals_since_s.setdefault(source, stamp.time_of_day_s)
        silence_s = (stamp.time_of_day_s - since_s) % DAY_S
        return _SILENT_LEADER_S <= silence_s < DAY_S / 2  # more than half a day is a step backwards

    def _set_time(self, source: str, stamp: Stamp) -> None:
        time_of_day_s, midnight_s = stamp
        is_day_known = self._knows_day or self.has_date
        if midnight_s is not None:
            self.has_date = True
        if midnight_s is None or (is_day_known and is_rolled_over(midnight_s - self._near_s)):
            midnight_s = round((self._near_s - time_of_day_s) / DAY_S) * DAY_S
        self.time_s = midnight_s + time_of_day_s
        self._near_s = self.time_s
        self._leader = source
        self._rivals_since_s = {}
