"""Tidal windows as JSON. docs/messages.md is the reference."""

from itertools import groupby

from keelwatch.drivers.json_text import Message
from keelwatch.drivers.times import format_time
from keelwatch.models.numerics.units import Floats
from keelwatch.models.planning.windows import DRAUGHT_STEP_M, Departure
from keelwatch.onboard.advice.status import Verdict, verdict
from keelwatch.onboard.messages.state import SCHEMA, knots, probability, rounded


def _status(departure: Departure) -> Verdict:
    status = verdict(departure.risk_ratio, 1.0) if departure.is_known else Verdict.UNKNOWN
    return Verdict.WARNING if status is Verdict.OK and not departure.squat_in_range else status


def _deepest(steps: list[Message]) -> Message:
    best = max(steps, key=lambda step: step["greatest_draught_m"] or 0)
    return {
        "greatest_draught_m": best["greatest_draught_m"],
        "greatest_draught_at": best["greatest_draught_m"] and best["time"],
    }


def windows_message(
    departures: list[Departure], leg_speeds_m_s: Floats, draught_m: float, most_deeper_m: float, notes: list[str]
) -> Message:
    steps = []
    for each in departures:
        status = _status(each)
        steps.append(
            {
                "time": format_time(each.time_s),
                "state": {Verdict.UNKNOWN: "unknown", Verdict.ALARM: "closed"}.get(status, "open"),
                "status": status.value,
                "touch_probability": probability(each.probability) if each.is_known else None,
                "broken": each.broken if each.is_known else None,
                "speeds_kn": [knots(speed_m_s) for speed_m_s in leg_speeds_m_s[each.plan]] if each.is_known else None,
                "greatest_draught_m": None if each.deeper_m is None else rounded(draught_m + each.deeper_m, 3),
            }
        )
    periods = []
    for state, group in groupby(steps, key=lambda step: step["state"]):
        within = list(group)
        periods.append({"state": state, "from": within[0]["time"], "to": within[-1]["time"], **_deepest(within)})
    if any(each.deeper_m is not None and each.deeper_m > most_deeper_m - DRAUGHT_STEP_M for each in departures):
        notes = [
            *notes,
            f"No draught over {draught_m + most_deeper_m:.2f} m is tried. For more, prepare a deeper loading",
        ]
    return {
        "schema": SCHEMA,
        "draught_m": draught_m,
        **_deepest(steps),
        "windows": [period for period in periods if period["state"] == "open"],
        "periods": periods,
        "steps": steps,
        "notes": notes,
    }
