"""The computer's clock against GNSS time. Either may be wrong, so while they differ nothing is looked up by time."""

from dataclasses import dataclass

from keelwatch.drivers.readings import Quantity
from keelwatch.drivers.times import DAY_S, is_rolled_over
from keelwatch.onboard.fusion.sensors import Sensors

MOST_CLOCK_ERROR_S = 120
"""A design choice: a tide with a range of 10 m moves by under 9 cm in this time."""


@dataclass(frozen=True)
class Now:
    """The time of a cycle."""

    steady_s: float
    utc_s: float
    is_clock_trusted: bool


@dataclass(frozen=True)
class ClockFinding:
    error_s: float = 0.0
    """GNSS time less the computer's."""
    is_date_rolled_over: bool = False

    @property
    def is_trusted(self) -> bool:
        return abs(self.error_s) <= MOST_CLOCK_ERROR_S


@dataclass
class ClockCheck:
    finding: ClockFinding = ClockFinding()
    utc_less_steady_s: float | None = None

    def compare(self, sensors: Sensors, steady_s: float, utc_s: float) -> ClockFinding:
        """Return how far the computer's clock is out. Without GNSS, a step of that clock counts as an error."""
        error_s = self.finding.error_s
        if self.utc_less_steady_s is not None:
            error_s -= utc_s - steady_s - self.utc_less_steady_s
        self.utc_less_steady_s = utc_s - steady_s

        stamp = sensors.latest(Quantity.TIME, steady_s)
        if stamp.value is not None and stamp.age_s is not None:
            ahead_s = stamp.value.time_of_day_s + stamp.age_s - utc_s
            error_s = (ahead_s + DAY_S / 2) % DAY_S - DAY_S / 2

        has_rolled_over = self.finding.is_date_rolled_over
        dated = sensors.latest(Quantity.DATED_TIME, steady_s)
        if dated.value is not None and dated.age_s is not None:
            ahead_s = dated.value + dated.age_s - utc_s
            has_rolled_over = ahead_s < 0 and is_rolled_over(ahead_s)
            if not has_rolled_over:
                error_s = ahead_s
        self.finding = ClockFinding(error_s, has_rolled_over)
        return self.finding
