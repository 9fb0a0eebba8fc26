"""Whether a reading can be believed: no jump, no frozen value, and agreement with the other sources.

The figures here are design choices, checked as those of quantities.py are.
"""

import math
from dataclasses import dataclass, field
from typing import Any

from keelwatch.drivers.readings import Quantity
from keelwatch.models.numerics.units import KNOT_M_S
from keelwatch.onboard.fusion.quantities import DEPTHS, HEADINGS, RULES, STRONGEST_UNKNOWN_CURRENT_M_S, QuantityRules

MOST_DOUBTED = 2
"""So many jumps in a row are passed over. The next is taken to be real."""

USUAL_STEPS_ALLOWED = 8
USUAL_STEP_WEIGHT = 0.1
"""Of each step, in the running mean of a source's steps."""

REMEMBERED_SOUNDINGS = 30
DEEPER_FRACTION = 0.3
"""A sounding may be this much deeper than the deepest of late before any of it counts as a jump."""

DEEP_M = 50.0
"""Two sounders that both show more than this are not compared, since nothing hangs on them."""

UNDER_WAY_M_S = 2 * KNOT_M_S
FROZEN_DEPTH_S = 900.0
FROZEN_ROLL_S = 300.0


@dataclass(frozen=True)
class FreezeLimits:
    """How long a value must stand still under way, and what she must have done meanwhile, for it to be frozen."""

    least_s: float
    run_m: float
    speed_change_m_s: float
    turn_rad: float


STEADY = FreezeLimits(least_s=60.0, run_m=100.0, speed_change_m_s=3 * KNOT_M_S, turn_rad=math.radians(30))
LIVELY = FreezeLimits(least_s=5.0, run_m=30.0, speed_change_m_s=1.2 * KNOT_M_S, turn_rad=math.radians(12))

LEAST_CHANGES = 10
LEAST_REPEATS = 5
USUAL_RUNS_ALLOWED = 5
REPEATS_FORGETTING = 0.99
"""The quicker limits hold for a source that has often changed, and now repeats itself for unusually long."""


def disagree(quantity: Quantity, one: Any, other: Any, leeway_m: float) -> bool:
    """Tell whether two sources differ too much. `leeway_m` allows for antennas apart, and fixes of different ages."""
    rules = RULES[quantity]
    if rules.agreement is None or (rules.is_depth and min(one, other) > DEEP_M):
        return False
    allowed = rules.agreement.difference
    if quantity is Quantity.POSITION:
        allowed += leeway_m
    elif quantity is Quantity.SEA:
        allowed += rules.agreement.fraction * max(one.hs_m, other.hs_m)
    else:
        allowed += rules.agreement.fraction * max(one, other)
    return rules.difference(one, other) > allowed


@dataclass(slots=True)
class JumpFilter:
    """Doubts a step that is far larger than a source's usual ones. Less water is never doubted."""

    usual_step: float = 0.0
    doubted_in_a_row: int = 0
    recent_soundings_m: list[float] = field(default_factory=list)

    def believes(self, rules: QuantityRules, value: Any, last: Any, elapsed_s: float) -> bool:
        """Tell whether a reading is believed, and learn from it. `last` is the last that was, if any."""
        limit = rules.jump
        if limit is None:
            return True
        if last is not None:
            allowed = limit.step + limit.rate_1_s * max(elapsed_s, 1) + USUAL_STEPS_ALLOWED * self.usual_step
            step = self._deepening_m(value) if rules.is_depth else rules.difference(value, last)
            if step > allowed:
                if self.doubted_in_a_row < MOST_DOUBTED:
                    self.doubted_in_a_row += 1
                    return False
                step = allowed
            self.usual_step += USUAL_STEP_WEIGHT * (step - self.usual_step)
        self.doubted_in_a_row = 0
        if rules.is_depth:
            self.recent_soundings_m.append(value)
            del self.recent_soundings_m[:-REMEMBERED_SOUNDINGS]
        return True

    def _deepening_m(self, depth_m: float) -> float:
        """Return the step from the deepest sounding of late, so that the end of a false echo is no jump."""
        return max(depth_m - (1 + DEEPER_FRACTION) * max(self.recent_soundings_m), 0)


@dataclass(frozen=True, slots=True)
class MotionEvidence:
    """What she is known to have done. A value is frozen if it stays the same while this moves on."""

    under_way_s: float = 0.0
    run_m: float = 0.0
    speed_m_s: float | None = None
    course_rad: float | None = None
    """None unless she is under way."""

    def after(
        self, elapsed_s: float, speed_m_s: float | None, course_rad: float | None, log_m_s: float | None
    ) -> "MotionEvidence":
        """Return the evidence after a further time at this speed and course over ground.

        The log shows that she is under way if GNSS gives no speed, or if no stream could turn it so fast.
        """
        if speed_m_s is not None and speed_m_s >= UNDER_WAY_M_S:
            run_m = self.run_m + speed_m_s * elapsed_s
            return MotionEvidence(self.under_way_s + elapsed_s, run_m, speed_m_s, course_rad)
        through_water_m_s = abs(log_m_s or 0)
        if through_water_m_s > (UNDER_WAY_M_S if speed_m_s is None else STRONGEST_UNKNOWN_CURRENT_M_S):
            return MotionEvidence(self.under_way_s + elapsed_s, self.run_m + through_water_m_s * elapsed_s, speed_m_s)
        return MotionEvidence(self.under_way_s, self.run_m, speed_m_s)


@dataclass(slots=True)
class FreezeWatch:
    """Finds that a source's value stands still when it should not."""

    at_last_change: MotionEvidence = MotionEvidence()
    is_frozen: bool = False
    change_count: int = 0
    repeat_count: int = 0
    usual_repeats: float = 0.0
    """The longest run of equal readings of late."""

    def note_change(self, now: MotionEvidence) -> None:
        """Note that the source gave a new value."""
        if not self.is_frozen:
            self.usual_repeats = max(self.repeat_count, REPEATS_FORGETTING * self.usual_repeats)
        self.at_last_change = now
        self.is_frozen = False
        self.repeat_count = 0
        if self.change_count < LEAST_CHANGES:
            self.change_count += 1

    def note_repeat(self, quantity: Quantity, now: MotionEvidence) -> None:
        """Note that the source gave the same value again."""
        self.repeat_count += 1
        then = self.at_last_change
        if then.speed_m_s is None or then.course_rad is None:
            then = MotionEvidence(then.under_way_s, then.run_m, now.speed_m_s, now.course_rad)
            self.at_last_change = then
        is_out_of_character = self.repeat_count > LEAST_REPEATS + USUAL_RUNS_ALLOWED * self.usual_repeats
        limits = LIVELY if self.change_count >= LEAST_CHANGES and is_out_of_character else STEADY
        if not self.is_frozen and now.under_way_s - then.under_way_s >= limits.least_s:
            self.is_frozen = _should_have_changed(quantity, then, now, limits)


def may_stand_still(quantity: Quantity) -> bool:
    """Tell whether a frozen value may yet be true. A level bed holds a sounding still, and a calm holds a roll."""
    return quantity in DEPTHS or quantity is Quantity.ROLL


def _should_have_changed(quantity: Quantity, then: MotionEvidence, now: MotionEvidence, limits: FreezeLimits) -> bool:
    if quantity is Quantity.POSITION:
        return now.run_m - then.run_m > limits.run_m
    if quantity is Quantity.SPEED_THROUGH_WATER and now.speed_m_s is not None and then.speed_m_s is not None:
        return abs(now.speed_m_s - then.speed_m_s) > limits.speed_change_m_s
    if quantity in HEADINGS and now.course_rad is not None and then.course_rad is not None:
        # The sine, since going astern reverses her course while her heading stays.
        return abs(math.sin(now.course_rad - then.course_rad)) > math.sin(limits.turn_rad)
    still_s = now.under_way_s - then.under_way_s
    if quantity in DEPTHS:
        return still_s > FROZEN_DEPTH_S
    return quantity is Quantity.ROLL and still_s > FROZEN_ROLL_S
