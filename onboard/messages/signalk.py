"""A cycle's result as a Signal K delta."""

import math

from keelwatch.drivers.signalk.deltas import SignalKAdvice, delta
from keelwatch.onboard.advice.grounding.advice import TransitRisk
from keelwatch.onboard.messages.cycle_result import CycleResult
from keelwatch.onboard.messages.figures import probability, rounded


def signalk_delta(result: CycleResult) -> str:
    """Return the delta of one cycle, as JSON."""
    grounding = result.advice.grounding
    capsize = result.advice.capsize
    advice = SignalKAdvice(
        utc_s=result.picture.utc_s,
        below_keel_m=rounded(result.picture.clearance.value, 2),
        grounding_status=grounding.status.value,
        least_ahead_m=rounded(_least_spare_m(grounding.risk), 3),
        touch_probability=probability(grounding.risk.probability) if grounding.risk else None,
        advised_speed_m_s=rounded(grounding.speeds.advised_m_s, 3) if grounding.speeds else None,
        capsize_status=capsize.status.value,
        capsize_probability=probability(capsize.figure.risk.probability) if capsize.figure else None,
    )
    return delta(advice, result.alerts.shown, result.alerts.changed)


def _least_spare_m(risk: TransitRisk | None) -> float | None:
    """Return the least clearance to spare in any segment, or None unless it is known for all."""
    spare_m = [segment.spare_m for segment in risk.segments] if risk else []
    return min(spare_m) if spare_m and all(map(math.isfinite, spare_m)) else None
