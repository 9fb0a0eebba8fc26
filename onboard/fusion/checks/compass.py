"""The heading against the course.

A compass is suspect if no current could explain the angle between the two, or if it has stepped further than she can
turn and her course has not followed.
"""

import cmath
import math
from dataclasses import dataclass, replace

from keelwatch.models.numerics.units import KNOT_M_S, wrap_rad
from keelwatch.onboard.fusion.checks.currents import (
    FASTEST_UNSIGNED_STERNWAY_M_S,
    SETTLED_AFTER_S,
    SMOOTHING_WEIGHT,
    GroundTrack,
)
from keelwatch.onboard.fusion.checks.plausibility import UNDER_WAY_M_S

GREATEST_LEEWAY_RAD = math.radians(20)
CROSS_CURRENT_ERROR_M_S = 2.5 * KNOT_M_S
"""Design choices: wind or a hard turn can give her this drift angle, and an eddy this set besides the known current."""

CLEARING_FRACTION = 0.8

LEAST_STEP_RAD = math.radians(8)
USUAL_STEPS_ALLOWED = 3
USUAL_STEP_WEIGHT = 0.1
"""Design choices: a step is a change of this much more than a turn on a radius of her own length, and than so many of
her usual changes in a seaway."""

COURSE_LAG_S = 10.0
"""A design choice: after a real turn, a receiver's course has followed within this time."""

SAME_COURSE_RAD = math.radians(20)


@dataclass(frozen=True)
class Step:
    """A step of the compass that her course did not follow."""

    steady_s: float
    size_rad: float
    course_rad: float
    drift_before_rad: float
    """Her heading less her course."""


@dataclass(frozen=True)
class CompassReading:
    steady_s: float
    heading_rad: float
    source: str | None


@dataclass
class CompassCheck:
    last: CompassReading | None = None
    usual_step_rad: float = 0.0
    drift_rad: float | None = None
    """The running mean of her heading less her course. None unless she is under way."""
    step: Step | None = None
    is_beyond_any_current: bool = False

    def expected_rad(
        self, reading: CompassReading, ground: GroundTrack, log_m_s: float | None, length_m: float
    ) -> float | None:
        """Return the heading that the compass should show, if it is suspect. `log_m_s` is negative astern."""
        speed_m_s = max(ground.speed_m_s, abs(log_m_s or 0))
        self._follow_steps(reading, ground, turn_rate_rad_s=speed_m_s / length_m)
        fraction = CLEARING_FRACTION if self.is_beyond_any_current else 1.0
        self.is_beyond_any_current = _is_beyond_any_current(reading.heading_rad, ground, log_m_s, fraction)
        if self.step:
            return (reading.heading_rad - self.step.size_rad) % math.tau
        if self.is_beyond_any_current:
            return heading_along_rad(ground.through_water_m_s, log_m_s)
        return None

    def after_restart(self, shift_s: float) -> "CompassCheck":
        """Return what outlasts a restart, on a steady clock that reads `shift_s` more."""
        step = replace(self.step, steady_s=self.step.steady_s + shift_s) if self.step else None
        return CompassCheck(usual_step_rad=self.usual_step_rad, step=step)

    def _follow_steps(self, reading: CompassReading, ground: GroundTrack, turn_rate_rad_s: float) -> None:
        """Note a new step of the compass, or the end of one."""
        size_rad = self._step_rad(reading, turn_rate_rad_s)
        if size_rad and self.step:
            total_rad = wrap_rad(self.step.size_rad + size_rad)
            is_undone = abs(total_rad) < max(LEAST_STEP_RAD, abs(self.step.size_rad) / 3)
            self.step = None if is_undone else replace(self.step, size_rad=total_rad)
        elif size_rad and self.drift_rad is not None and not self.is_beyond_any_current:
            self.step = Step(reading.steady_s, size_rad, ground.course_rad, self.drift_rad)

        if ground.speed_m_s < UNDER_WAY_M_S:
            self.drift_rad = None
            return
        drift_rad = wrap_rad(reading.heading_rad - ground.course_rad)
        if self.step and _has_ended(self.step, drift_rad, ground.course_rad, reading.steady_s):
            self.step = None
        mean_rad = drift_rad if self.drift_rad is None else self.drift_rad
        self.drift_rad = wrap_rad(mean_rad + SMOOTHING_WEIGHT * wrap_rad(drift_rad - mean_rad))

    def _step_rad(self, reading: CompassReading, turn_rate_rad_s: float) -> float:
        """Return the change since the last reading if she cannot have made it, or else zero."""
        last = self.last
        self.last = reading
        if last is None or last.source != reading.source:
            return 0.0
        change_rad = wrap_rad(reading.heading_rad - last.heading_rad)
        turn_rad = turn_rate_rad_s * max(reading.steady_s - last.steady_s, 1)
        if abs(change_rad) > LEAST_STEP_RAD + turn_rad + USUAL_STEPS_ALLOWED * self.usual_step_rad:
            return change_rad
        self.usual_step_rad += USUAL_STEP_WEIGHT * (abs(change_rad) - self.usual_step_rad)
        return 0.0


def heading_along_rad(through_water_m_s: complex, log_m_s: float | None) -> float:
    """Return her heading for a velocity through the water. A negative log means that she is going astern."""
    is_astern = log_m_s is not None and log_m_s < 0
    return cmath.phase(-through_water_m_s if is_astern else through_water_m_s) % math.tau


def _has_ended(step: Step, drift_rad: float, course_rad: float, now_s: float) -> bool:
    """Tell whether a step was a real turn after all, or the compass has come right again."""
    age_s = now_s - step.steady_s
    half_rad = abs(step.size_rad) / 2
    turn_rad = wrap_rad(course_rad - step.course_rad)
    is_drift_as_before = abs(wrap_rad(drift_rad - step.drift_before_rad)) < half_rad
    if age_s <= COURSE_LAG_S:
        has_followed = abs(wrap_rad(turn_rad - step.size_rad)) < half_rad
        return has_followed or is_drift_as_before
    # On another course the stream sets her differently, so the old drift angle proves nothing.
    if is_drift_as_before and abs(turn_rad) < SAME_COURSE_RAD:
        return True
    return age_s > SETTLED_AFTER_S and abs(drift_rad) < half_rad


def _is_beyond_any_current(heading_rad: float, ground: GroundTrack, log_m_s: float | None, fraction: float) -> bool:
    """Tell whether a heading needs more current and leeway than there can be. `fraction` scales the limits."""
    # Along her keel is the real part, and to starboard the imaginary.
    in_her_frame_m_s = ground.through_water_m_s * cmath.rect(1, -heading_rad)
    if log_m_s is not None and log_m_s < 0:
        in_her_frame_m_s = -in_her_frame_m_s
    if abs(cmath.phase(in_her_frame_m_s)) <= fraction * GREATEST_LEEWAY_RAD:
        return False

    if log_m_s is None:
        headways_m_s = [max(in_her_frame_m_s.real, 0)]
    elif 0 < log_m_s <= FASTEST_UNSIGNED_STERNWAY_M_S:
        headways_m_s = [log_m_s, -log_m_s]
    else:
        headways_m_s = [abs(log_m_s)]
    needed_current_m_s = min(abs(in_her_frame_m_s - headway_m_s) for headway_m_s in headways_m_s)
    return needed_current_m_s > fraction * ground.unexplained_current_m_s(CROSS_CURRENT_ERROR_M_S)
