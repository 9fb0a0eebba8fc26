"""Times as text, and the time that a feed's own sentences tell."""

from datetime import UTC, datetime

from keelwatch.drivers.readings import Quantity, Reading

DAY_S = 86400
_SILENT_LEADER_S = 10
_GPS_EPOCH_S = 1024 * 7 * DAY_S


def format_time(time_s: float) -> str:
    return datetime.fromtimestamp(time_s, UTC).isoformat()[:19] + "Z"


def is_rolled_over(error_s: float) -> bool:
    """Whether a date is wrong by whole turns of GPS's count of 1024 weeks, to within a few days."""
    turns = round(error_s / _GPS_EPOCH_S)
    return turns != 0 and abs(error_s - turns * _GPS_EPOCH_S) < 3 * DAY_S


class SentenceClock:
    """Follows one talker's stamps, and another's only when that one falls silent.

    A stamp without a date takes the one nearest to the last time told, or at first to `near_s`. So does one
    whose date has rolled over, if that time is known to be right.
    """

    def __init__(self, near_s: float, knows_day: bool = True) -> None:
        self.time_s: float | None = None
        self.has_date = False
        self._near_s, self._knows_day = near_s, knows_day
        self._leader = ""
        self._rivals_since_s: dict[str, float] = {}

    def hear(self, readings: list[Reading]) -> float | None:
        for reading in readings:
            if reading.quantity is Quantity.TIME:
                self._hear_stamp(reading.source, *reading.value)
        return self.time_s

    def _hear_stamp(self, source: str, time_of_day_s: float, midnight_s: float | None) -> None:
        brings_date = midnight_s is not None and not self.has_date
        if self.time_s is not None and source != self._leader and not brings_date:
            since_s = self._rivals_since_s.setdefault(source, time_of_day_s)
            if not _SILENT_LEADER_S <= (time_of_day_s - since_s) % DAY_S < DAY_S / 2:
                return
        self._leader, self._rivals_since_s = source, {}
        is_checked, self.has_date = self._knows_day or self.has_date, self.has_date or brings_date
        if midnight_s is None or (is_checked and is_rolled_over(midnight_s - self._near_s)):
            midnight_s = round((self._near_s - time_of_day_s) / DAY_S) * DAY_S
        self.time_s = self._near_s = midnight_s + time_of_day_s
