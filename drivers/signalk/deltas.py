"""Advice as Signal K deltas, in SI units."""

from collections.abc import Sequence

from keelwatch.drivers.json_text import Message
from keelwatch.models.numerics.units import KNOT_M_S

_STATES = {"alarm": "alarm", "warning": "warn", "caution": "alert"}


def _notification(alert: Message) -> Message:
    first, *others = alert["id"].split("_")
    has_cause = alert["state"] not in ("rectified", "normal")
    methods = ["visual"] * (alert["state"] != "normal") + ["sound"] * (alert["state"] == "unacknowledged")
    return {
        "path": f"notifications.keelwatch.{first}{''.join(map(str.title, others))}",
        "value": {
            "state": _STATES[alert["priority"]] if has_cause else "normal",
            "method": methods,
            "message": alert["text"],
        },
    }


def delta(state: Message, changed: Sequence[Message]) -> Message:
    """What is not known is null, and its status says so."""
    ukc, capsize = state["ukc"], state["capsize"]
    spare_m = [each["spare_m"] for each in ukc["segments"]]
    values = {
        "environment.depth.belowKeel": state["inputs"]["measured_ukc_m"]["value"],
        "navigation.underKeelClearance.status": ukc["status"],
        "navigation.underKeelClearance.leastAhead": None if None in spare_m else min(spare_m, default=None),
        "navigation.underKeelClearance.touchProbability": ukc["touch_probability"],
        "navigation.underKeelClearance.advisedSpeed": ukc["advised_speed_kn"]
        and round(ukc["advised_speed_kn"] * KNOT_M_S, 3),
        "navigation.capsize.status": capsize["status"],
        "navigation.capsize.probability": capsize["probability"],
    }
    alerts = *(each for each in changed if each["state"] == "normal"), *state["alerts"]
    entries = [{"path": path, "value": value} for path, value in values.items()] + list(map(_notification, alerts))
    return {
        "context": "vessels.self",
        "updates": [{"$source": "keelwatch", "timestamp": state["time"], "values": entries}],
    }
