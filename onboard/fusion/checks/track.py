"""A receiver's speed and course against the run between its own fixes."""

from dataclasses import dataclass, field

from keelwatch.drivers.readings import Position
from keelwatch.onboard.fusion.checks.position import relative_position_m
from keelwatch.onboard.fusion.quantities import FASTEST_SHIP_M_S, STALE_S
from keelwatch.onboard.fusion.values import Value

BASELINE_S = 4.0
HONEST_ERROR_M_S = 0.75
HONEST_ERROR_FRACTION = 0.15
"""Design choices: over that time, fixes that wander by a metre or two give her velocity to within the sum of these."""


@dataclass(frozen=True)
class TimedFix:
    steady_s: float
    position: Position


@dataclass
class TrackCheck:
    fixes: list[TimedFix] = field(default_factory=list)

    def rival_m_s(self, fix: Value[Position], reported_m_s: complex | None, now_s: float) -> complex | None:
        """Return her velocity between the last fixes, as north + i east, if it is not the one that is reported."""
        if fix.value is None or fix.age_s is None:
            self.fixes.clear()
            return None
        latest = TimedFix(now_s - fix.age_s, fix.value)
        if not self.fixes or latest.steady_s > self.fixes[-1].steady_s:
            self.fixes.append(latest)
        while len(self.fixes) > 2 and latest.steady_s - self.fixes[1].steady_s >= BASELINE_S:
            del self.fixes[0]

        first = self.fixes[0]
        elapsed_s = latest.steady_s - first.steady_s
        # A fix that stands still or jumps is for the other checks.
        if reported_m_s is None or not 0 < elapsed_s <= BASELINE_S + STALE_S or first.position == latest.position:
            return None
        found_m_s = relative_position_m(first.position, latest.position) / elapsed_s
        shortness = max(BASELINE_S / elapsed_s, 1)
        allowed_m_s = shortness * HONEST_ERROR_M_S + HONEST_ERROR_FRACTION * abs(found_m_s)
        is_rival = abs(found_m_s - reported_m_s) > allowed_m_s and abs(found_m_s) <= FASTEST_SHIP_M_S
        return found_m_s if is_rival else None
