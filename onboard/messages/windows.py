"""Tidal windows as JSON. docs/messages.md is the reference."""

from dataclasses import dataclass
from itertools import groupby
from typing import Any

from keelwatch.drivers.times import format_time
from keelwatch.onboard.advice.status import Status
from keelwatch.onboard.messages.figures import knots, probability, rounded
from keelwatch.onboard.messages.schema import SCHEMA


@dataclass(frozen=True)
class WindowStep:
    """One trial departure. Its figures are None where they are not known."""

    time_s: float
    status: Status
    touch_probability: float | None
    broken_limit: str | None
    speeds_m_s: list[float] | None
    greatest_draught_m: float | None

    @property
    def state(self) -> str:
        if self.status is Status.UNKNOWN:
            return "unknown"
        return "closed" if self.status is Status.ALARM else "open"


def windows_message(steps: list[WindowStep], draught_m: float, notes: list[str]) -> dict[str, Any]:
    """Return what `windows --json` prints."""
    runs = [list(run) for _, run in groupby(steps, key=lambda step: step.state)]
    return {
        "schema": SCHEMA,
        "draught_m": draught_m,
        **_deepest_fields(steps),
        "windows": [_period_fields(run) for run in runs if run[0].state == "open"],
        "periods": [_period_fields(run) for run in runs],
        "steps": [_step_fields(step) for step in steps],
        "notes": notes,
    }


def _step_fields(step: WindowStep) -> dict[str, Any]:
    return {
        "time": format_time(step.time_s),
        "state": step.state,
        "status": step.status.value,
        "touch_probability": probability(step.touch_probability),
        "broken": step.broken_limit,
        "speeds_kn": None if step.speeds_m_s is None else [knots(speed_m_s) for speed_m_s in step.speeds_m_s],
        "greatest_draught_m": rounded(step.greatest_draught_m, 3),
    }


def _period_fields(run: list[WindowStep]) -> dict[str, Any]:
    span = {"state": run[0].state, "from": format_time(run[0].time_s), "to": format_time(run[-1].time_s)}
    return span | _deepest_fields(run)


def _deepest_fields(steps: list[WindowStep]) -> dict[str, Any]:
    """Return the greatest draught of any of the steps, and the first time at which she may have it."""
    best = max(steps, key=lambda step: rounded(step.greatest_draught_m, 3) or 0)
    draught_m = rounded(best.greatest_draught_m, 3)
    return {"greatest_draught_m": draught_m, "greatest_draught_at": format_time(best.time_s) if draught_m else None}
