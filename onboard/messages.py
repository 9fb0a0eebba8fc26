"""The published messages: knots, degrees and no NaN. docs/messages.md is the reference."""

import math
from collections.abc import Callable
from typing import Any

from keelwatch.drivers.bus import Message
from keelwatch.models.capsize.risk import EXPOSURE_S
from keelwatch.models.grounding.channel import Channel, Place
from keelwatch.models.grounding.transit import Segment
from keelwatch.models.units import KNOT_M_S
from keelwatch.onboard.alerts import Alert
from keelwatch.onboard.capsize_advice import CapsizeAdvice
from keelwatch.onboard.grounding_advice import GroundingAdvice
from keelwatch.onboard.picture import Picture
from keelwatch.onboard.sensors import Value

SCHEMA = 1
LEAST_STATED_PROBABILITY = 1e-15


def _rounded(value: float | None, places: int, unit: float = 1.0) -> float | None:
    return round(float(value) / unit, places) + 0.0 if value is not None and math.isfinite(value) else None


def _probability(value: float | None) -> float | None:
    return None if value is None or math.isnan(value) else float(f"{max(value, LEAST_STATED_PROBABILITY):.3e}")


def _knots(speed_m_s: float | None) -> float | None:
    return _rounded(speed_m_s, 2, KNOT_M_S)


def _degrees(angle_rad: float | None, places: int = 1) -> float | None:
    return _rounded(angle_rad, places, math.radians(1))


def inputs_message(picture: Picture) -> Message:
    def entry(value: Value[Any], shown: Callable[[Any], float | None]) -> Message:
        return {
            "value": None if value.value is None else shown(value.value),
            "status": value.status.value,
            "source": value.source,
            "age_s": _rounded(value.age_s, 1),
        }

    return {
        "latitude_deg": entry(picture.position, lambda position: _degrees(position.latitude_rad, 6)),
        "longitude_deg": entry(picture.position, lambda position: _degrees(position.longitude_rad, 6)),
        "speed_over_ground_kn": entry(picture.speed_over_ground, _knots),
        "course_deg": entry(picture.course, _degrees),
        "speed_through_water_kn": entry(picture.speed_through_water, _knots),
        "heading_deg": entry(picture.heading, _degrees),
        "turn_rate_deg_min": entry(picture.turn_rate, lambda rate: _degrees(60 * rate)),
        "measured_ukc_m": entry(picture.clearance, lambda clearance_m: _rounded(clearance_m, 2)),
        "wind_speed_kn": entry(picture.wind, lambda wind: _knots(wind.speed_m_s)),
        "wind_from_deg": entry(picture.wind, lambda wind: _degrees(wind.from_rad)),
        "roll_deg": entry(picture.roll, _degrees),
        "pitch_deg": entry(picture.pitch, _degrees),
        "hs_m": entry(picture.sea, lambda sea: _rounded(sea.hs_m, 2)),
        "tp_s": entry(picture.sea, lambda sea: _rounded(sea.tp_s, 1)),
        "waves_from_deg": entry(picture.sea, lambda sea: _degrees(sea.from_rad)),
        "water_level_m": entry(picture.tide, lambda level_m: _rounded(level_m, 2)),
    }


def place_message(channel: Channel | None, place: Place | None) -> Message | None:
    if channel is None or place is None:
        return None
    return {
        "zone": place.zone.value,
        "direction": "reverse" if place.backwards else "forward",
        "nearest_segment": channel.names[place.leg],
        "distance_m": _rounded(place.distance_m, 0),
    }


def _segment(segment: Segment) -> Message:
    lengths = ("water_depth_m", "static_ukc_m", "squat_m", "heel_m", "motion_std_m", "wave_allowance_m")
    return {
        "name": segment.name,
        "keel_point": segment.keel_point,
        "distance_m": _rounded(segment.distance_m, 0),
        "time_to_s": _rounded(segment.time_to_s, 0),
        **{name: _rounded(getattr(segment, name), 3) for name in lengths},
        "touch_probability": _probability(segment.touch_probability),
    }


def ukc_message(advice: GroundingAdvice) -> Message:
    return {
        "status": advice.status.value,
        "reason": advice.reason,
        "touch_probability": _probability(advice.probability),
        "speed_kn": _knots(advice.speed_m_s),
        "safe_speeds_kn": [[_knots(low), _knots(high)] for low, high in advice.safe_speeds_m_s],
        "advised_speed_kn": _knots(advice.advised_speed_m_s),
        "segments": [_segment(segment) for segment in advice.segments],
        "notes": list(advice.notes),
    }


def capsize_message(advice: CapsizeAdvice) -> Message:
    safer = None
    if refuge := advice.refuge:
        safer = {
            "heading_deg": _degrees(refuge.heading_rad),
            "speed_kn": _knots(refuge.speed_m_s),
            "probability": _probability(refuge.probability),
        }
    return {
        "status": advice.status.value,
        "reason": advice.reason,
        "probability": _probability(advice.probability),
        "is_upper_bound": advice.is_upper_bound,
        "exposure_s": round(EXPOSURE_S),
        "safer": safer,
        "notes": list(advice.notes),
    }


def alert_message(alert: Alert) -> Message:
    return {"id": alert.id, "priority": alert.priority.value, "state": alert.state, "text": alert.text}
