"""Times as text, and the time that a feed's own sentences tell."""

from datetime import UTC, datetime, tzinfo

from keelwatch.drivers.readings import Quantity, Reading

DAY_S = 86400
_SILENT_LEADER_S = 10


def format_time(time_s: float) -> str:
    return datetime.fromtimestamp(time_s, UTC).strftime("%Y-%m-%dT%H:%M:%SZ")


def parse_time(text: str, zone: tzinfo | None) -> float:
    """ISO 8601. `zone` is for a time that states none. Raises ValueError with the remedy."""
    try:
        moment = datetime.fromisoformat(text.strip().upper().replace("/", "-").removesuffix("UTC").strip())
    except ValueError:
        raise ValueError(f"{text!r} is not a time. Write it like 2024-06-01T10:15:00Z") from None
    if moment.tzinfo is None:
        zone = UTC if text.strip().upper().endswith("UTC") else zone
        if zone is None:
            raise ValueError(f"{text!r} has no time zone. End it with Z or an offset, or set time_zone for this file")
        moment = moment.replace(tzinfo=zone)
    if not 1900 <= moment.year < 2200:
        raise ValueError(f"{text!r} is not between the years 1900 and 2200. Check the year")
    return moment.timestamp()


class SentenceClock:
    """Follows one talker's stamps, and another's only when that one falls silent.

    A stamp without a date takes the one nearest to the last time told, or at first to `near_s`.
    """

    def __init__(self, near_s: float) -> None:
        self.time_s: float | None = None
        self.has_date = False
        self._near_s = near_s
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
        self.has_date |= brings_date
        if midnight_s is None:
            midnight_s = round((self._near_s - time_of_day_s) / DAY_S) * DAY_S
        self.time_s = self._near_s = midnight_s + time_of_day_s
