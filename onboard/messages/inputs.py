"""The picture as the `inputs` of a state."""

from typing import Any

from keelwatch.onboard.fusion.entries.configured import Typed
from keelwatch.onboard.fusion.picture import Picture
from keelwatch.onboard.fusion.values import TYPED_SOURCES, Value
from keelwatch.onboard.messages.figures import degrees, knots, rounded
from keelwatch.onboard.messages.schema import InputFields


def input_fields(picture: Picture) -> dict[str, InputFields]:
    """Return each input by its name."""
    navigation = picture.navigation
    attitude = picture.attitude
    sea = _with_typed_age(picture.sea, picture.typed_ages_s[Typed.SEA])
    tide = _with_typed_age(picture.tide, picture.typed_ages_s[Typed.TIDE])

    latitude_rad, longitude_rad = navigation.position.value or (None, None)
    wind_m_s, wind_from_rad = picture.wind.value or (None, None)
    current_m_s, current_to_rad = navigation.current.value or (None, None)
    turn_rate_rad_s = navigation.turn_rate.value
    turn_rate_rad_min = None if turn_rate_rad_s is None else 60 * turn_rate_rad_s
    waves = sea.value
    return {
        "latitude_deg": _fields(navigation.position, degrees(latitude_rad, 6)),
        "longitude_deg": _fields(navigation.position, degrees(longitude_rad, 6)),
        "speed_over_ground_kn": _fields(navigation.speed_over_ground, knots(navigation.speed_over_ground.value)),
        "course_deg": _fields(navigation.course, degrees(navigation.course.value)),
        "speed_through_water_kn": _fields(navigation.speed_through_water, knots(navigation.speed_through_water.value)),
        "heading_deg": _fields(navigation.heading, degrees(navigation.heading.value)),
        "turn_rate_deg_min": _fields(navigation.turn_rate, degrees(turn_rate_rad_min)),
        "measured_ukc_m": _fields(picture.clearance, rounded(picture.clearance.value, 2)),
        "wind_speed_kn": _fields(picture.wind, knots(wind_m_s)),
        "wind_from_deg": _fields(picture.wind, degrees(wind_from_rad)),
        "roll_deg": _fields(attitude.roll, degrees(attitude.roll.value)),
        "pitch_deg": _fields(attitude.pitch, degrees(attitude.pitch.value)),
        "heave_m": _fields(attitude.heave, rounded(attitude.heave.value, 2)),
        "current_kn": _fields(navigation.current, knots(current_m_s)),
        "current_to_deg": _fields(navigation.current, degrees(current_to_rad)),
        "hs_m": _fields(sea, rounded(waves.hs_m, 2) if waves else None),
        "tp_s": _fields(sea, rounded(waves.tp_s, 1) if waves else None),
        "waves_from_deg": _fields(sea, degrees(waves.from_rad) if waves else None),
        "water_level_m": _fields(tide, rounded(tide.value, 2)),
    }


def _fields(value: Value[Any], figure: float | None) -> InputFields:
    return {"value": figure, "status": value.status.value, "source": value.source, "age_s": rounded(value.age_s, 1)}


def _with_typed_age(value: Value[Any], typed_age_s: float | None) -> Value[Any]:
    return value._replace(age_s=typed_age_s) if value.source in TYPED_SOURCES else value
