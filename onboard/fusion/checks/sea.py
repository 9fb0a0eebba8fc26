"""A wave sensor's new report against its earlier ones.

A sea can rise at once, but it takes time to die away. So an earlier report goes on counting for as long as the new one
is not a sea that it could have become.
"""

import math
from dataclasses import dataclass, field, replace

from keelwatch.drivers.files.waves.wave_defaults import HIGHEST_HS_M
from keelwatch.drivers.readings import Quantity, SeaReport
from keelwatch.models.numerics.units import wrap_rad
from keelwatch.models.waves.spectrum import Sea
from keelwatch.onboard.fusion.doubts import SeaFall, SeaShift
from keelwatch.onboard.fusion.quantities import RULES
from keelwatch.onboard.fusion.values import InputStatus, Value

DECAY_S = 1800.0
"""A design choice: the sea of a passing squall falls to 1/e in this time, and a swell more slowly. In the same time the
period may change by a factor of `PERIOD_DRIFT`, and the direction by `DIRECTION_DRIFT_RAD`."""
PERIOD_DRIFT = 1.4
DIRECTION_DRIFT_RAD = math.radians(90)

HEIGHT_SCATTER = 1.12
PERIOD_SCATTER = 1.15
DIRECTION_SCATTER_RAD = math.radians(20)
SMALL_HEIGHT_M = 0.1
"""Design choices: two records of one sea differ by up to these. The small height is added to both sides of a ratio."""

SUDDEN_FALL = 1.4
GRADUAL_FALL = 2.0
SUDDEN_PERIOD_CHANGE = 1.4
SUDDEN_TURN_RAD = math.radians(60)
SQUALL_RISE = 1.2
"""Design choices: the sensor is named beyond these, unless its height has risen as in a squall."""

CLEAR_FALL = 1.18
CLEAR_PERIOD_CHANGE = 1.2
CLEAR_TURN_RAD = math.radians(25)
"""Design choices: from one report to the next, these are clearly more than scatter."""

QUICK_FALL_S = 150.0
"""A design choice: a wave sensor averages over many minutes, so no real sea shows a clear fall in this time."""

SPIKE_RISE = 2.0
"""A design choice: one report that is this much higher than those on either side of it was wrong."""

SAMPLE_EVERY_S = 60.0
MOST_SAMPLES = 30


@dataclass(frozen=True)
class Measured:
    report: SeaReport
    source: str
    steady_s: float

    def value(self, now_s: float) -> Value[SeaReport]:
        return Value(self.report, InputStatus.OK, self.source, now_s - self.steady_s)

    def is_fresh(self, now_s: float) -> bool:
        return now_s - self.steady_s <= RULES[Quantity.SEA].stale_s


@dataclass(frozen=True)
class Change:
    """How a later sea differs from an earlier one, beyond what the time between them accounts for."""

    fall: float
    period_ratio: float
    turn_rad: float

    @classmethod
    def between(cls, earlier: SeaReport, later: SeaReport, elapsed_s: float) -> "Change":
        decays = max(elapsed_s, 0) / DECAY_S
        period_ratio = 1.0
        if earlier.tp_s and later.tp_s:
            period_ratio = max(earlier.tp_s, later.tp_s) / min(earlier.tp_s, later.tp_s)
        turn_rad = 0.0
        if earlier.from_rad is not None and later.from_rad is not None:
            turn_rad = abs(wrap_rad(later.from_rad - earlier.from_rad))
        return cls(
            fall=_height_ratio(earlier, later) * math.exp(-decays),
            period_ratio=period_ratio * PERIOD_DRIFT**-decays,
            turn_rad=turn_rad - DIRECTION_DRIFT_RAD * decays,
        )

    @property
    def has_shifted(self) -> bool:
        return self.period_ratio > SUDDEN_PERIOD_CHANGE or self.turn_rad > SUDDEN_TURN_RAD

    @property
    def is_natural(self) -> bool:
        has_same_shape = self.period_ratio <= PERIOD_SCATTER and self.turn_rad <= DIRECTION_SCATTER_RAD
        return has_same_shape and self.fall <= HEIGHT_SCATTER


@dataclass(frozen=True)
class Held:
    """An earlier report that still counts."""

    measured: Measured
    since_s: float
    was_sudden: bool
    """Whether the very next report already differed from it."""
    height_factor: float | None = None
    """After a step that looks like a fault of the sensor: the true height over the reported one.

    The sea may go on rising while the sensor is wrong, so the held report then follows the new ones by this factor.
    """
    has_drifted_down: bool = False
    """Whether the height has clearly fallen within minutes, though by no one step."""
    is_left_behind: bool = False
    """True if the sensor has only come back from it. It may be a real second sea, but it is no cause for doubt."""

    def beside(self, new: Measured) -> Measured:
        """Return the report that counts beside a new one."""
        old = self.measured
        if self.height_factor is None or self.height_factor * height_m(new.report) <= height_m(old.report):
            return old
        hs_m = min(old.report.hs_m * self.height_factor * height_m(new.report) / height_m(old.report), HIGHEST_HS_M)
        return Measured(old.report._replace(hs_m=hs_m), old.source, new.steady_s)


@dataclass(frozen=True)
class CheckedSea:
    shown: Measured
    rival: Measured | None = None
    doubt: SeaFall | SeaShift | None = None


@dataclass
class SeaCheck:
    last: Measured | None = None
    before_last: Measured | None = None
    earlier: list[Measured] = field(default_factory=list)
    held: Held | None = None
    spike_s: float | None = None

    def check(self, new: Measured, now_s: float) -> CheckedSea:
        """Return the report to show, and any other that counts beside it."""
        if self.last is None or not _is_same(new, self.last):
            self._take(new, now_s)
        if self.held and _has_lapsed(self.held, new, now_s):
            self.held = None
        if self.held is None:
            return CheckedSea(new)

        old = self.held.measured
        if self.held.is_left_behind:
            return CheckedSea(new, old)
        if self.held.height_factor is None and _has_fallen_quickly(old, new):
            self.held = replace(self.held, has_drifted_down=True)
        change = Change.between(old.report, new.report, self.held.since_s - old.steady_s)
        if change.fall > (SUDDEN_FALL if self.held.was_sudden else GRADUAL_FALL):
            fall = SeaFall(new.source, height_m(old.report), height_m(new.report))
            return CheckedSea(self.held.beside(new), new, fall)
        is_squall = self.held.height_factor is None and _height_ratio(new.report, old.report) > SQUALL_RISE
        if not change.has_shifted or is_squall:
            return CheckedSea(new, self.held.beside(new))
        if self.held.height_factor is None:  # it has drifted this far
            self.held = replace(self.held, height_factor=1.0)
        return CheckedSea(new, self.held.beside(new), SeaShift(new.source))

    @property
    def is_drifting(self) -> bool:
        """Whether the sensor seems to drift. The real sea may then be higher than either report."""
        return self.held is not None and self.held.has_drifted_down

    def settle(self, observed: Sea, observed_s: float) -> None:
        """End a doubt if the bridge has since looked at the sea, and has entered about what the sensor reports."""
        if self.held is None or self.last is None or self.held.since_s > observed_s:
            return
        change = Change.between(SeaReport(observed.hs_m, observed.tp_s, observed.from_rad), self.last.report, 0)
        halfway_fall = math.sqrt(_height_ratio(self.held.measured.report, self.last.report))
        if change.fall <= max(SUDDEN_FALL, halfway_fall) and not change.has_shifted:
            self.held = None
            self.earlier.clear()

    def after_restart(self, shift_s: float) -> "SeaCheck":
        """Return the same check on a steady clock that reads `shift_s` more."""

        def shifted(measured: Measured) -> Measured:
            return replace(measured, steady_s=measured.steady_s + shift_s)

        held = self.held
        if held:
            held = replace(held, measured=shifted(held.measured), since_s=held.since_s + shift_s)
        last = shifted(self.last) if self.last else None
        return SeaCheck(last, None, list(map(shifted, self.earlier)), held)

    def _take(self, new: Measured, now_s: float) -> None:
        """Hold the highest earlier report that a new one cannot have come from."""
        has_had_spike = self.spike_s is not None and now_s - self.spike_s < DECAY_S  # another may be a second sensor
        if self.last and self.before_last and not has_had_spike and _is_spike(self.before_last, self.last, new):
            self.spike_s = now_s
            self.earlier = [sample for sample in self.earlier if sample != self.last]
            self.last = self.before_last
        has_stepped_back = bool(self.held and self.last and _has_stepped_back(self.held, self.last, new))
        if has_stepped_back:
            self.held = None

        candidates = [*self.earlier, self.last] if self.last else []
        contradicted = [old for old in candidates if not _could_become(old, new.report, new.steady_s)]
        if contradicted:
            highest = max(reversed(contradicted), key=lambda old: height_m(old.report))
            is_higher = self.held is None or _height_ratio(highest.report, self.held.measured.report) > HEIGHT_SCATTER
            if has_stepped_back:
                self.held = Held(highest, now_s, was_sudden=False, is_left_behind=True)
            elif is_higher or self._is_fault_anew(new):
                was_sudden = self.last in contradicted and _could_become(highest, self.last.report, self.last.steady_s)
                height_factor = _height_factor(self.last, new) if self.last and was_sudden else None
                self.held = Held(highest, now_s, was_sudden, height_factor)

        self.before_last = self.last
        self.last = new
        if not self.earlier or new.steady_s - self.earlier[-1].steady_s >= SAMPLE_EVERY_S:
            self.earlier.append(new)
            del self.earlier[:-MOST_SAMPLES]

    def _is_fault_anew(self, new: Measured) -> bool:
        """Tell whether a new report is a clear step, while the report that is held was kept for less than that."""
        is_lightly_held = self.held is not None and self.held.height_factor is None
        return is_lightly_held and self.last is not None and _height_factor(self.last, new) is not None


def height_m(report: SeaReport) -> float:
    """Return the significant height of a report, with any separate swell."""
    return math.hypot(report.hs_m, report.swell[0]) if report.swell else report.hs_m


def _height_ratio(one: SeaReport, other: SeaReport) -> float:
    return (height_m(one) + SMALL_HEIGHT_M) / (height_m(other) + SMALL_HEIGHT_M)


def _is_same(one: Measured, other: Measured) -> bool:
    """Tell whether two are one report. Of a swell only the height is compared, since its direction may be NaN."""
    has_same_figures = one.report._replace(swell=None) == other.report._replace(swell=None)
    has_same_height = height_m(one.report) == height_m(other.report)
    return has_same_figures and has_same_height and abs(one.steady_s - other.steady_s) < SAMPLE_EVERY_S


def _could_become(old: Measured, report: SeaReport, at_s: float) -> bool:
    return Change.between(old.report, report, at_s - old.steady_s).is_natural


def _is_spike(before: Measured, middle: Measured, after: Measured) -> bool:
    is_back = Change.between(before.report, after.report, 0).is_natural
    is_far_higher = _height_ratio(middle.report, after.report) > SPIKE_RISE
    return is_back and is_far_higher and _height_ratio(middle.report, before.report) > SPIKE_RISE


def _height_factor(last: Measured, new: Measured) -> float | None:
    """Return the true height over the new one, if the step between two reports looks like a fault of the sensor."""
    change = Change.between(last.report, new.report, new.steady_s - last.steady_s)
    has_shifted = change.period_ratio > CLEAR_PERIOD_CHANGE or change.turn_rad > CLEAR_TURN_RAD
    is_squall = _height_ratio(new.report, last.report) > SQUALL_RISE
    if is_squall or not (has_shifted or change.fall > CLEAR_FALL):
        return None
    return max(change.fall, 1.0)


def _has_fallen_quickly(old: Measured, new: Measured) -> bool:
    elapsed_s = new.steady_s - old.steady_s
    return elapsed_s <= QUICK_FALL_S and Change.between(old.report, new.report, elapsed_s).fall > CLEAR_FALL


def _has_stepped_back(held: Held, last: Measured, new: Measured) -> bool:
    """Tell whether a sensor has come right as suddenly as it went wrong."""
    rise = _height_ratio(new.report, last.report)
    has_risen = rise >= math.sqrt(held.height_factor or 1.0)
    has_held_shape = Change.between(held.beside(last).report, new.report, 0).is_natural
    return has_held_shape and (has_risen or held.height_factor == 1.0)


def _has_lapsed(held: Held, new: Measured, now_s: float) -> bool:
    """Tell whether the sensor has come back to a held report, or that sea has had time to become the new one."""
    old = held.measured
    if not old.is_fresh(now_s):
        return True
    if held.height_factor is None and Change.between(old.report, new.report, 0).is_natural:
        return True
    has_waited = not held.was_sudden or now_s - held.since_s > DECAY_S
    return has_waited and _could_become(old, new.report, new.steady_s)
