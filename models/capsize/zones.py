"""The dangerous zones of MSC.1/Circ.1228, in their deep-water forms, with Tp as the wave period."""

import math

from keelwatch.models.numerics.units import KNOT_M_S
from keelwatch.models.waves.spectrum import Sea

NEAR_FRACTION = 0.2
"""Two periods this close are in resonance. A design choice: the circular does not say how near they must be."""

_ASTERN_COSINE = math.sqrt(0.5)
"""The circular's following and quartering seas are within 45° of dead astern."""

_SURFING_KN_PER_ROOT_M = 1.8
"""The circular's surf-riding begins where her speed along the waves is 1.8 √L knots."""

_HIGH_WAVES_PER_LENGTH = 0.04
"""The circular's successive high waves have Hs over 0.04 L. By a design choice, all zones astern need as much."""

_SUCCESSIVE_WAVE_LENGTHS = 0.8
_SUCCESSIVE_PERIOD_RATIOS = 1.8, 3.0
"""The circular's successive high waves are longer than 0.8 L, and are met at 1.8 to 3 times their own period."""

_CREST_WAVE_LENGTHS = 0.6, 2.3
"""Waves of 0.6 to 2.3 L take stability from her on a crest. This range was not checked against the circular's text."""


def may_surf(length_m: float, sea: Sea, heading_rad: float, speed_m_s: float) -> bool:
    """Return whether she is in the surf-riding zone, in waves high enough to carry her. The roll model omits this."""
    astern_cosine = -math.cos(heading_rad - sea.from_rad)
    is_from_astern = astern_cosine > _ASTERN_COSINE
    is_fast = speed_m_s * astern_cosine > _SURFING_KN_PER_ROOT_M * math.sqrt(length_m) * KNOT_M_S
    is_high = sea.hs_m > _HIGH_WAVES_PER_LENGTH * length_m
    return is_from_astern and is_fast and is_high


def _encounter_period_s(wave_period_s: float, closing_kn: float) -> float:
    """Return the period of encounter by the circular's formula. `closing_kn` is her speed towards the waves."""
    return 3 * wave_period_s**2 / max(abs(3 * wave_period_s + closing_kn), 1e-9)


def _is_within(value: float, bounds: tuple[float, float]) -> bool:
    return bounds[0] <= value <= bounds[1]


def zones(length_m: float, roll_period_s: float, sea: Sea, heading_rad: float, speed_m_s: float) -> tuple[str, ...]:
    """Return the names of the zones that she is in. A calm has none."""
    ahead_cosine = math.cos(heading_rad - sea.from_rad)
    wave_in_ship_lengths = 1.56 * sea.tp_s**2 / length_m  # 1.56 is g / 2π, as the circular rounds it
    encounter_s = _encounter_period_s(sea.tp_s, speed_m_s / KNOT_M_S * ahead_cosine)
    is_high_astern = ahead_cosine < -_ASTERN_COSINE and sea.hs_m > _HIGH_WAVES_PER_LENGTH * length_m
    is_long = wave_in_ship_lengths > _SUCCESSIVE_WAVE_LENGTHS
    keeps_pace_with_groups = _is_within(encounter_s / sea.tp_s, _SUCCESSIVE_PERIOD_RATIOS)
    inside = {
        "surf_riding": may_surf(length_m, sea, heading_rad, speed_m_s),
        "successive_high_waves": is_high_astern and is_long and keeps_pace_with_groups,
        "loss_on_crest": is_high_astern and _is_within(wave_in_ship_lengths, _CREST_WAVE_LENGTHS),
        "synchronous_roll": abs(encounter_s / roll_period_s - 1) <= NEAR_FRACTION,
        "parametric_roll": abs(2 * encounter_s / roll_period_s - 1) <= NEAR_FRACTION,
    }
    return tuple(name for name, is_inside in inside.items() if is_inside and sea.hs_m > 0)
