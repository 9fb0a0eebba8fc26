"""Recorded NMEA logs, streamed as readings with the time of each line."""

from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Literal, NamedTuple

from keelwatch.drivers.errors import InputError
from keelwatch.drivers.files.log_lines import Member, begins_with_sentences, members_of, read_lines
from keelwatch.drivers.files.log_prefixes import prefix_time_s
from keelwatch.drivers.protocol import Decoder
from keelwatch.drivers.readings import Quantity, Reading
from keelwatch.drivers.times import DAY_S, SentenceClock

STEP_S = 30.0
"""A clock that moves further than this is believed only once it has ticked on from there.

It is a design choice: longer than the gaps in a working feed, and far shorter than the error of a corrupt time.
"""

_LINES_SEARCHED_FOR_TIME = 20_000
_MOST_HELD_LINES = 2000
_TIME_QUANTITIES = (Quantity.TIME, Quantity.DATED_TIME)

Entry = tuple[float, list[Reading]]
"""The time of a line in seconds since 1970, and its readings."""

TimeSource = Literal["prefix", "sentences", "wave sensor"]


class _Start(NamedTuple):
    """How a log tells the time, and when it begins."""

    timed_by: TimeSource | None
    has_date: bool
    time_s: float


def _sensor_time_s(readings: list[Reading]) -> float | None:
    """Return the time by a wave sensor's own clock, if the readings hold its summary."""
    for reading in readings:
        if reading.quantity is Quantity.SEA and reading.value:
            stamp_s: float | None = reading.value.stamp_s
            return stamp_s
    return None


def _find_start(lines: Iterator[bytes], decoder: Decoder, day_s: float | None) -> _Start:
    """Search the first lines of a log for its time. `day_s` is the start of its day, if the user has told it."""
    is_day_told = day_s is not None
    noon_s = (day_s or 0) + DAY_S / 2
    clock = SentenceClock(noon_s, knows_day=is_day_told)
    first_fix_s = None
    first_sensor_s = None
    for line in islice(lines, _LINES_SEARCHED_FOR_TIME):
        prefix_s = prefix_time_s(line) if first_fix_s is None else None
        if prefix_s is not None:
            return _Start("prefix", has_date=True, time_s=prefix_s)
        readings = decoder.decode(line)
        first_sensor_s = first_sensor_s or _sensor_time_s(readings)
        time_s = clock.hear(readings)
        if time_s is None:
            continue
        if first_fix_s is None:
            first_fix_s = time_s
        if clock.has_date:  # the first fix may have had no date, and is moved to this one
            whole_days = round((time_s - first_fix_s) / DAY_S)
            return _Start("sentences", has_date=True, time_s=first_fix_s + whole_days * DAY_S)
    if first_fix_s is not None:
        return _Start("sentences", has_date=is_day_told, time_s=first_fix_s)
    if first_sensor_s:
        return _Start("wave sensor", has_date=True, time_s=first_sensor_s)
    return _Start(None, has_date=False, time_s=0.0)


def _no_time_error(path: Path, decoder: Decoder) -> InputError:
    """Return the error for a log without a time, with the commonest reason that its lines were refused."""
    problem = "no time found"
    for reason, count in decoder.refused.most_common(1):
        problem += f"; {count} lines refused: {reason}"
    return InputError(f"{path}: {problem}. A log needs a time before each line, or RMC, GGA, GLL or ZDA sentences")


def _moved_to(time_s: float, entries: list[Entry]) -> list[Entry]:
    """Return entries at another time, without the readings that told the wrong one."""
    return [
        (time_s, [reading for reading in readings if reading.quantity not in _TIME_QUANTITIES])
        for _, readings in entries
    ]


def _without_glitches(entries: Iterator[Entry]) -> Iterator[Entry]:
    """Yield the entries, but let those of a step that the clock comes straight back from keep the time before it."""
    held: list[Entry] = []  # the entries since a step, all of one time
    believed_s = None
    for entry in entries:
        time_s = entry[0]
        if held:
            if time_s == held[0][0] and len(held) < _MOST_HELD_LINES:
                held.append(entry)
                continue
            if believed_s is not None and abs(time_s - believed_s) <= STEP_S:
                held = _moved_to(believed_s, held)
            yield from held
            believed_s = held[0][0]
            held = []
        if time_s == believed_s or believed_s is None or abs(time_s - believed_s) <= STEP_S:
            believed_s = time_s
            yield entry
        else:
            held.append(entry)
    yield from held


class Log:
    """One log, which yields an `Entry` for each line. `decoder` counts the lines as they are read.

    Its lines take their time from a prefix, or else from the fixes, or else from a wave sensor, and `timed_by` says
    which. `day_s` is the start of the day, for a log that tells no date. A log that tells no time at all raises
    InputError if it `needs_time`.
    """

    def __init__(
        self,
        path: Path,
        decoder: Decoder,
        day_s: float | None = None,
        needs_time: bool = True,
        member: Member = None,
    ) -> None:
        self.path = path
        self.decoder = decoder
        self.name = Path(member or path).name.partition(".")[0]
        self._member = member
        searcher = decoder.fresh()  # so that the search adds nothing to the counts
        start = _find_start(read_lines(path, member), searcher, day_s)
        if start.timed_by is None and needs_time:
            raise _no_time_error(path, searcher)
        self.timed_by = start.timed_by
        self.has_date = start.has_date
        self.start_s = start.time_s

    def __iter__(self) -> Iterator[Entry]:
        return _without_glitches(self._entries())

    def _entries(self) -> Iterator[Entry]:
        """Yield each line's readings, with the last time that was told."""
        clock = SentenceClock(self.start_s, knows_day=self.has_date)
        time_s = self.start_s
        for line in read_lines(self.path, self._member):
            readings = self.decoder.decode(line)
            if self.timed_by == "prefix":
                time_s = prefix_time_s(line) or time_s
            elif self.timed_by == "wave sensor":
                time_s = _sensor_time_s(readings) or time_s
            elif readings:
                time_s = clock.hear(readings) or time_s
            yield time_s, readings


def is_log(path: Path) -> bool:
    """Return whether a file is an NMEA log, or a zip that holds one."""
    return any(begins_with_sentences(path, member) for member in members_of(path))


def open_logs(path: Path, decoder: Decoder, day_s: float | None = None, needs_time: bool = True) -> list[Log]:
    """Return the one log in a file, or each of those in a zip. Each has a fresh decoder like the one given."""
    all_members = members_of(path)
    log_members = [member for member in all_members if begins_with_sentences(path, member)]
    # If none looks like a log, the first is read anyway: its sentences may begin later, or its error will say why not.
    return [Log(path, decoder.fresh(), day_s, needs_time, member) for member in log_members or all_members[:1]]
