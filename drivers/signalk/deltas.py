"""Advice as Signal K deltas, in SI units."""

from collections.abc import Sequence
from dataclasses import dataclass

from keelwatch.drivers.bridge_alerts import Alert, AlertState, Priority
from keelwatch.drivers.json_text import to_json
from keelwatch.drivers.times import format_time

_STATES = {Priority.ALARM: "alarm", Priority.WARNING: "warn", Priority.CAUTION: "alert"}


@dataclass(frozen=True)
class SignalKAdvice:
    """The figures that are sent. What is not known is None, and its status says so."""

    utc_s: float
    below_keel_m: float | None
    grounding_status: str
    least_ahead_m: float | None
    touch_probability: float | None
    advised_speed_m_s: float | None
    capsize_status: str
    capsize_probability: float | None


def delta(advice: SignalKAdvice, shown: Sequence[Alert], changed: Sequence[Alert]) -> str:
    """Return one cycle's delta as JSON, with a notification for each alert that stands or has just ended."""
    values: dict[str, object] = {
        "environment.depth.belowKeel": advice.below_keel_m,
        "navigation.underKeelClearance.status": advice.grounding_status,
        "navigation.underKeelClearance.leastAhead": advice.least_ahead_m,
        "navigation.underKeelClearance.touchProbability": advice.touch_probability,
        "navigation.underKeelClearance.advisedSpeed": advice.advised_speed_m_s,
        "navigation.capsize.status": advice.capsize_status,
        "navigation.capsize.probability": advice.capsize_probability,
    }
    ended = [alert for alert in changed if alert.state is AlertState.NORMAL]
    for alert in (*ended, *shown):
        values[f"notifications.keelwatch.{_camel_case(alert.id)}"] = _notification(alert)
    update = {
        "$source": "keelwatch",
        "timestamp": format_time(advice.utc_s),
        "values": [{"path": path, "value": value} for path, value in values.items()],
    }
    return to_json({"context": "vessels.self", "updates": [update]})


def _camel_case(name: str) -> str:
    first, *others = name.split("_")
    return first + "".join(word.title() for word in others)


def _notification(alert: Alert) -> dict[str, object]:
    methods = []
    if alert.state is not AlertState.NORMAL:
        methods.append("visual")
    if alert.state is AlertState.UNACKNOWLEDGED:
        methods.append("sound")
    state = _STATES[alert.priority] if alert.state.has_cause else "normal"
    return {"state": state, "method": methods, "message": alert.text}
