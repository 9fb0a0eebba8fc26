"""The date and time that a wave sensor or a tide gauge writes in its sentences, by its own clock."""

import re

from keelwatch.drivers.nmea0183.fields import Fields, start_of_day_s
from keelwatch.drivers.readings import Stamp

_YYYYMMDD = re.compile(r"(19|2[01])\d{6}")
_HHMMSS = re.compile(r"\d{6}")


def read_sensor_time_s(fields: Fields, date: str, clock: str) -> float | None:
    """Return a sensor's time in seconds since 1970, or None if it is malformed. Note it as the time of measurement.

    The date is MMDDYY or YYYYMMDD, and the clock is hhmmss. The time tells one burst of measurement from the next.
    """
    if len(date) == 6:
        date = f"20{date[4:]}{date[:4]}"
    if not _YYYYMMDD.fullmatch(date) or not _HHMMSS.fullmatch(clock):
        return None
    midnight_s = start_of_day_s(int(date[:4]), int(date[4:6]), int(date[6:]))
    if not midnight_s:  # there is no such date, or it is the first day of 1970: a clock that has not been set
        return midnight_s
    time_of_day_s = float(int(clock[:2]) * 3600 + int(clock[2:4]) * 60 + int(clock[4:]))
    fields.measured_at = Stamp(time_of_day_s, midnight_s)
    return midnight_s + time_of_day_s
