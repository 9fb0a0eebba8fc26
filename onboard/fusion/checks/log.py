"""The log against GNSS and the current.

A log is suspect if no current could explain it, or if it has changed quickly while her speed over the ground has not.
A slow change passes, since a large ship that runs into a fair tide shows just that.
"""

import cmath
from dataclasses import dataclass, field, replace

from keelwatch.models.numerics.units import KNOT_M_S
from keelwatch.onboard.fusion.checks.currents import SETTLED_AFTER_S, SMOOTHING_WEIGHT, GroundTrack

HONEST_ERROR_M_S = 1.5 * KNOT_M_S
SCALE_ERROR_FRACTION = 0.2
SCATTERS_ALLOWED = 3
"""Design choices: a sound log is within this speed of GNSS, plus this fraction of a change of speed, plus so many of
the usual differences between the two in a seaway."""

SCATTER_WEIGHT = 0.02
CLEARING_FRACTION = 0.8
"""A design choice: a doubt ends when the log is within this fraction of what began it."""

SAMPLE_EVERY_S = 10.0
QUICK_CHANGE_S = 60.0
"""Design choices: the log is compared with the last minute. No tide makes by two knots in that time."""


@dataclass(frozen=True)
class Agreed:
    """Running means from a time when the log was believed."""

    steady_s: float
    log_m_s: float
    over_ground_m_s: float
    current_m_s: complex
    unexplained_m_s: float = 0.0
    """The sum of the log's unexplained changes up to then.

    It is summed from one sample to the next, so that a tide which makes and a later change of speed do not add up to
    what looks like a fault.
    """

    def speeds_now_m_s(self, ground: GroundTrack) -> tuple[float, float]:
        """Return her speed through the water now: if the stream has followed her turns, and if it has kept its set."""
        following_m_s = self.log_m_s + ground.speed_m_s - self.over_ground_m_s
        return max(following_m_s, 0), abs(ground.velocity_m_s - self.current_m_s)

    def unexplained_change_m_s(self, log_m_s: float, ground: GroundTrack) -> float:
        """Return the part of the log's change that GNSS cannot account for, with its sign."""
        changes_m_s = [0.0, *(speed_m_s - self.log_m_s for speed_m_s in self.speeds_now_m_s(ground))]
        change_m_s = log_m_s - self.log_m_s
        most_m_s = (1 + SCALE_ERROR_FRACTION) * max(changes_m_s)
        least_m_s = (1 + SCALE_ERROR_FRACTION) * min(changes_m_s)
        return change_m_s - min(max(change_m_s, least_m_s), most_m_s)


@dataclass
class LogCheck:
    latest: Agreed | None = None
    earlier: list[Agreed] = field(default_factory=list)
    scatter_m_s: float = 0.0
    before_change: Agreed | None = None
    """From before a change of the log that still stands unexplained."""
    is_beyond_any_current: bool = False

    def expected_m_s(self, log_m_s: float, ground: GroundTrack, now_s: float) -> float | None:
        """Return the speed that the log should show, if it is suspect."""
        allowed_m_s = HONEST_ERROR_M_S + SCATTERS_ALLOWED * self.scatter_m_s
        if self.before_change and _agrees_again(self.before_change, log_m_s, ground, allowed_m_s, now_s):
            self.before_change = None
            self.latest = None
            self.earlier = [sample for sample in self.earlier if _agrees(sample, log_m_s, ground, allowed_m_s)]
        if self.before_change is None:
            self.before_change = self._contradicted_sample(log_m_s, ground, allowed_m_s, now_s)

        by_known_current_m_s = abs(ground.through_water_m_s)
        limit_m_s = ground.unexplained_current_m_s(allowed_m_s)
        if self.is_beyond_any_current:
            limit_m_s *= CLEARING_FRACTION
        self.is_beyond_any_current = abs(log_m_s - by_known_current_m_s) > limit_m_s

        if self.before_change:
            return abs(ground.velocity_m_s - self.before_change.current_m_s)
        return by_known_current_m_s if self.is_beyond_any_current else None

    def learn(self, log_m_s: float, ground: GroundTrack, current_m_s: complex, now_s: float) -> None:
        """Note a reading that is believed, and the current that goes with it."""
        last = self.latest or Agreed(now_s, log_m_s, ground.speed_m_s, current_m_s)
        log_step_m_s = log_m_s - last.log_m_s
        ground_step_m_s = ground.speed_m_s - last.over_ground_m_s
        self.scatter_m_s += SCATTER_WEIGHT * (abs(log_step_m_s - ground_step_m_s) - self.scatter_m_s)
        self.latest = Agreed(
            steady_s=now_s,
            log_m_s=last.log_m_s + SMOOTHING_WEIGHT * log_step_m_s,
            over_ground_m_s=last.over_ground_m_s + SMOOTHING_WEIGHT * ground_step_m_s,
            current_m_s=current_m_s,
        )
        if not self.earlier or now_s - self.earlier[-1].steady_s >= SAMPLE_EVERY_S:
            mean_ground = replace(ground, velocity_m_s=cmath.rect(self.latest.over_ground_m_s, ground.course_rad))
            unexplained_m_s = self._unexplained_m_s(self.latest.log_m_s, mean_ground)
            self.earlier.append(replace(self.latest, unexplained_m_s=unexplained_m_s))
            self.earlier = [sample for sample in self.earlier if now_s - sample.steady_s <= QUICK_CHANGE_S]

    def after_restart(self, shift_s: float) -> "LogCheck":
        """Return the same check on a steady clock that reads `shift_s` more."""

        def shifted(sample: Agreed) -> Agreed:
            return replace(sample, steady_s=sample.steady_s + shift_s)

        return replace(
            self,
            latest=None,
            earlier=list(map(shifted, self.earlier)),
            before_change=shifted(self.before_change) if self.before_change else None,
        )

    def _unexplained_m_s(self, log_m_s: float, ground: GroundTrack) -> float:
        """Return the sum of the log's unexplained changes up to now."""
        if not self.earlier:
            return 0.0
        last = self.earlier[-1]
        return last.unexplained_m_s + last.unexplained_change_m_s(log_m_s, ground)

    def _contradicted_sample(
        self, log_m_s: float, ground: GroundTrack, allowed_m_s: float, now_s: float
    ) -> Agreed | None:
        """Return the sample since which the log has changed most beyond what is allowed, if there is one."""
        if self.latest and now_s - self.latest.steady_s > QUICK_CHANGE_S:  # the tide may have changed since
            self.latest = None
        if self.latest and abs(self.latest.unexplained_change_m_s(log_m_s, ground)) > allowed_m_s:
            return self.latest
        # A known current excuses any change but such a step, which a set and drift may only have copied from the log.
        if ground.known_current_m_s is not None and abs(log_m_s - abs(ground.through_water_m_s)) <= allowed_m_s:
            return None

        unexplained_m_s = self._unexplained_m_s(log_m_s, ground)
        recent = [sample for sample in self.earlier if now_s - sample.steady_s <= QUICK_CHANGE_S]
        worst = max(recent, key=lambda sample: abs(unexplained_m_s - sample.unexplained_m_s), default=None)
        return worst if worst and abs(unexplained_m_s - worst.unexplained_m_s) > allowed_m_s else None


def _agrees(sample: Agreed, log_m_s: float, ground: GroundTrack, allowed_m_s: float) -> bool:
    """Tell whether the log fits the current of a sample."""
    return any(abs(log_m_s - speed_m_s) <= allowed_m_s for speed_m_s in sample.speeds_now_m_s(ground))


def _agrees_again(before: Agreed, log_m_s: float, ground: GroundTrack, allowed_m_s: float, now_s: float) -> bool:
    """Tell whether a suspect log has come right. Time alone never ends the doubt."""
    close_m_s = CLEARING_FRACTION * allowed_m_s
    if _agrees(before, log_m_s, ground, close_m_s):
        return True
    has_settled = now_s - before.steady_s > SETTLED_AFTER_S
    return has_settled and abs(log_m_s - abs(ground.through_water_m_s)) <= close_m_s
