"""The published messages: knots, degrees and no NaN. docs/messages.md is the reference."""

import math
from collections.abc import Callable
from operator import attrgetter
from typing import Any

import numpy as np

from keelwatch.drivers.json_text import Message
from keelwatch.drivers.times import format_time
from keelwatch.models.grounding.segments import Segment
from keelwatch.models.numerics.units import KNOT_M_S
from keelwatch.models.route.channel import Channel, Place
from keelwatch.onboard.advice.grounding.assessment import GroundingAdvice, PlanAdvice
from keelwatch.onboard.alerts.board import RULES, Alert
from keelwatch.onboard.fusion.picture import Picture
from keelwatch.onboard.fusion.sensors import Value

SCHEMA = 1
LEAST_STATED_PROBABILITY = 1e-15
_SCALES = [10.0**places for places in range(10)]
_LENGTHS = [name for name in Segment._fields if name.endswith("_m") and name != "distance_m"]
_SEGMENT_KEYS = "name", "keel_point", "bottom", "distance_m", "time_to_s", "speed_kn", *_LENGTHS, "touch_probability"
_FIGURE_UNITS, _FIGURE_SCALES = np.array([(1, 1), (1, 1), (KNOT_M_S, 100), *[(1, 1000)] * len(_LENGTHS)]).T
_figures = attrgetter("distance_m", "time_to_s", "speed_m_s", *_LENGTHS)


def rounded(value: float | None, places: int, unit: float = 1.0) -> float | None:
    """Four times quicker than round(value, places)."""
    scale = _SCALES[places]
    return round(value / unit * scale) / scale if value is not None and math.isfinite(value) else None


def probability(value: float | None) -> float | None:
    return None if value is None or math.isnan(value) else float(f"{max(value, LEAST_STATED_PROBABILITY):.3e}")


def knots(speed_m_s: float | None) -> float | None:
    return rounded(speed_m_s, 2, KNOT_M_S)


def degrees(angle_rad: float | None, places: int = 1) -> float | None:
    return rounded(angle_rad, places, math.radians(1))


def inputs_message(picture: Picture) -> Message:
    def entry(value: Value[Any], shown: Callable[[Any], float | None]) -> Message:
        return {
            "value": None if value.value is None else shown(value.value),
            "status": value.status.value,
            "source": value.source,
            "age_s": rounded(value.age_s, 1),
        }

    return {
        "latitude_deg": entry(picture.position, lambda position: degrees(position.latitude_rad, 6)),
        "longitude_deg": entry(picture.position, lambda position: degrees(position.longitude_rad, 6)),
        "speed_over_ground_kn": entry(picture.speed_over_ground, knots),
        "course_deg": entry(picture.course, degrees),
        "speed_through_water_kn": entry(picture.speed_through_water, knots),
        "heading_deg": entry(picture.heading, degrees),
        "turn_rate_deg_min": entry(picture.turn_rate, lambda rate: degrees(60 * rate)),
        "measured_ukc_m": entry(picture.clearance, lambda clearance_m: rounded(clearance_m, 2)),
        "wind_speed_kn": entry(picture.wind, lambda wind: knots(wind.speed_m_s)),
        "wind_from_deg": entry(picture.wind, lambda wind: degrees(wind.from_rad)),
        "roll_deg": entry(picture.roll, degrees),
        "pitch_deg": entry(picture.pitch, degrees),
        "heave_m": entry(picture.heave, lambda heave_m: rounded(heave_m, 2)),
        "current_kn": entry(picture.current, lambda current: knots(current.speed_m_s)),
        "current_to_deg": entry(picture.current, lambda current: degrees(current.to_rad)),
        "hs_m": entry(picture.sea, lambda sea: rounded(sea.hs_m, 2)),
        "tp_s": entry(picture.sea, lambda sea: rounded(sea.tp_s, 1)),
        "waves_from_deg": entry(picture.sea, lambda sea: degrees(sea.from_rad)),
        "water_level_m": entry(picture.tide, lambda level_m: rounded(level_m, 2)),
    }


def place_message(channel: Channel | None, place: Place | None) -> Message | None:
    if channel is None or place is None:
        return None
    return {
        "zone": place.zone.value,
        "direction": "reverse" if place.backwards else "forward",
        "nearest_segment": channel.names[place.leg],
        "distance_m": rounded(place.distance_m, 0),
    }


def _segments(segments: tuple[Segment, ...]) -> list[Message]:
    figures = np.array(list(map(_figures, segments))).reshape(-1, len(_FIGURE_UNITS))
    figures = np.rint(figures / _FIGURE_UNITS * _FIGURE_SCALES) / _FIGURE_SCALES + 0.0  # never a negative zero
    rows = figures.tolist()
    for row, column in np.argwhere(~np.isfinite(figures)):
        rows[row][column] = None
    for segment, row in zip(segments, rows, strict=True):
        row[:0] = segment.name, segment.keel_point, "soft" if segment.is_soft else "hard"
        row.append(probability(segment.touch_probability))
    return [dict(zip(_SEGMENT_KEYS, row, strict=True)) for row in rows]


def _speed_plan(advice: PlanAdvice) -> Message:
    legs = zip(advice.names, advice.plan.orders_m_s.tolist(), advice.limited_by, strict=True)
    return {
        "safe": bool(advice.plan.risk_ratio <= 1),
        "duration_s": rounded(advice.plan.duration_s, 0),
        "legs": [{"name": name, "speed_kn": knots(speed_m_s), "limited_by": limit} for name, speed_m_s, limit in legs],
    }


def ukc_message(advice: GroundingAdvice) -> Message:
    slowing, shares = advice.slowing, advice.error_shares
    return {
        "status": advice.status.value,
        "reason": advice.reason,
        "touch_probability": probability(advice.probability),
        "limits": {
            name: {"value": probability(chance), "limit": limit} for name, (chance, limit) in advice.chances.items()
        },
        "binding": advice.binding,
        "speed_kn": knots(advice.speed_m_s),
        "duration_s": rounded(advice.duration_s, 0),
        "safe_speeds_kn": [[knots(low), knots(high)] for low, high in advice.safe_speeds_m_s],
        "advised_speed_kn": knots(advice.advised_speed_m_s),
        "plan": advice.plan and _speed_plan(advice.plan),
        "slowing": slowing
        and {"in_s": rounded(slowing.in_s, 0), "segment": slowing.leg_name, "speed_kn": knots(slowing.speed_m_s)},
        "wait_s": rounded(advice.wait_s, 0),
        "error_shares": {name: rounded(shares[name], 2) for name in sorted(shares, key=lambda name: -shares[name])},
        "checks": advice.checks and {name: rounded(value, 3) for name, value in vars(advice.checks).items()},
        "segments": _segments(advice.segments),
        "notes": list(advice.notes),
    }


def is_raised(change: Message) -> bool:
    return change["state"] in ("unacknowledged", "active") and not change["escalation"]


def alert_message(alert: Alert) -> Message:
    return {
        "id": alert.id,
        "priority": alert.priority.value,
        "state": alert.state.value,
        "text": alert.text,
        "title": RULES[alert.id].title,
        "number": RULES[alert.id].number,
        "escalation": alert.escalation,
        "changed": format_time(alert.changed_s),
    }
