"""The computer's clock against GNSS time. Either may be wrong, so while they differ nothing is looked up by time."""

from dataclasses import dataclass, field

from keelwatch.drivers.readings import Quantity, Stamp
from keelwatch.drivers.times import DAY_S, is_rolled_over
from keelwatch.onboard.fusion.sensors import Sensors

MOST_CLOCK_ERROR_S = 120
"""A design choice: a tide with a range of 10 m moves by under 9 cm in this time."""

TIMELY_S = 3.0
"""A design choice: a fix that is this near its expected time is as new as any. Its stamp and the clock are rounded."""

CLOCK_DRIFT_FRACTION = 0.001
"""A design choice: some ten times the drift of a computer's quartz clock."""

REMEMBERED_ERRORS = 5
"""So many cycles must agree before GNSS time is taken to have moved, so that one corrupt stamp changes nothing."""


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
    fixes_behind_s: float = 0.0
    """How far all the last fixes were stamped behind the computer's clock. They are that old, or the clock is fast."""

    @property
    def is_trusted(self) -> bool:
        return abs(self.error_s) <= MOST_CLOCK_ERROR_S


@dataclass
class ClockCheck:
    finding: ClockFinding = ClockFinding()
    utc_less_steady_s: float | None = None
    recent_errors_s: list[float] = field(default_factory=list)
    usual_error_s: float | None = None
    """The error when the fixes were newest. A fix that lags by more than this was held up on its way."""

    def compare(self, sensors: Sensors, steady_s: float, utc_s: float) -> ClockFinding:
        """Return how far the computer's clock is out. Without GNSS, a step of that clock counts as an error."""
        step_s = 0.0 if self.utc_less_steady_s is None else utc_s - steady_s - self.utc_less_steady_s
        self.utc_less_steady_s = utc_s - steady_s
        self.recent_errors_s = [error_s - step_s for error_s in self.recent_errors_s]
        if self.usual_error_s is not None:
            self.usual_error_s -= step_s
        error_s = self.finding.error_s - step_s

        stamp = sensors.latest(Quantity.TIME, steady_s)
        if stamp.value is not None and stamp.age_s is not None:
            error_s = _within_half_a_day_s(stamp.value.time_of_day_s + stamp.age_s - utc_s)

        has_rolled_over = self.finding.is_date_rolled_over
        dated = sensors.latest(Quantity.DATED_TIME, steady_s)
        if dated.value is not None and dated.age_s is not None:
            ahead_s = dated.value + dated.age_s - utc_s
            has_rolled_over = ahead_s < 0 and is_rolled_over(ahead_s)
            if not has_rolled_over:
                error_s = ahead_s

        if stamp.value is not None:
            self._note_error(error_s)
        fixes_behind_s = max(-max(self.recent_errors_s, default=0.0), 0.0)
        self.finding = ClockFinding(error_s, has_rolled_over, fixes_behind_s)
        return self.finding

    def delay_s(self, stamp: Stamp, steady_s: float) -> float:
        """Return how long a fix with this stamp was held up. A steady error of the computer's clock is no delay."""
        if self.utc_less_steady_s is None or self.usual_error_s is None:
            return 0.0
        lag_s = _within_half_a_day_s(steady_s + self.utc_less_steady_s - stamp.time_of_day_s)
        delay_s = _within_half_a_day_s(lag_s + self.usual_error_s)
        return 0.0 if abs(lag_s) <= TIMELY_S or delay_s <= TIMELY_S else delay_s

    def _note_error(self, error_s: float) -> None:
        self.recent_errors_s.append(error_s)
        del self.recent_errors_s[:-REMEMBERED_ERRORS]
        if self.usual_error_s is None or abs(error_s) <= TIMELY_S:
            self.usual_error_s = error_s
        else:
            self.usual_error_s = max(self.usual_error_s - CLOCK_DRIFT_FRACTION, min(self.recent_errors_s))


def _within_half_a_day_s(difference_s: float) -> float:
    """Return the difference of two times of day, taken across midnight where that is shorter."""
    return (difference_s + DAY_S / 2) % DAY_S - DAY_S / 2
