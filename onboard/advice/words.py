"""Figures as a pilot reads them."""

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from keelwatch.models.capsize.refuge import Refuge

LIMITS = {
    "touch_probability": "touch probability",
    "penetration_probability": "penetration probability",
    "gross_clearance": "gross clearance",
    "manoeuvring_margin": "manoeuvring margin",
    "net_clearance": "net clearance",
    "critical_speed": "critical speed",
    "speed_limit": "speed limit",
    "least_speed": "least speed",
    "headway": "headway against the current",
    "measured_clearance": "least measured clearance",
    "unknown": "end of the depths, the tide or the sea file",
}


def odds(probability: float) -> str:
    if probability < 1e-9:
        return "under 1 in 1,000,000,000"
    if probability > 0.1:
        return "over 99 %" if probability > 0.99 else f"{100 * probability:.0f} %"
    return f"1 in {float(f'{1 / probability:.2g}'):,.0f}"


def counts(alerts: Mapping[str, int]) -> str:
    ordered = (name for name in ("alarm", "warning", "caution") if alerts.get(name))
    return ", ".join(f"{alerts[name]} {name}{'s' * (alerts[name] > 1)}" for name in ordered) or "no alerts"


def duration(seconds: float) -> str:
    for unit, size_s, below in (("s", 1, 100), ("min", 60, 120), ("h", 3600, 72)):
        if seconds / size_s < below:
            return f"{seconds / size_s:.0f} {unit}"
    return f"{seconds / 86400:.0f} days"


def knots(speed_m_s: float) -> str:
    from keelwatch.models.numerics.units import KNOT_M_S  # it brings in numpy, which `keelwatch watch` does without

    return f"{round(speed_m_s / KNOT_M_S, 1):g} kn"


def bearing(angle_rad: float) -> str:
    return f"{round(math.degrees(angle_rad)) % 360:03d}°"


def heading_and_speed(refuge: "Refuge") -> str:
    return f"{bearing(refuge.heading_rad)} at {knots(refuge.speed_m_s)}"
