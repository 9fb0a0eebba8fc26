"""The dangerous zones of MSC.1/Circ.1228, in their deep-water forms, with Tp as the wave period."""

import math

from keelwatch.models.numerics.units import KNOT_M_S
from keelwatch.models.waves.spectrum import Sea

NEAR = 0.2
"""The circular does not say how near a period must be."""


def may_surf(length_m: float, sea: Sea, heading_rad: float, speed_m_s: float) -> bool:
    """In the surf-riding zone, in waves high enough to carry her. The roll model omits this."""
    following = -math.cos(heading_rad - sea.from_rad)
    fast = following > math.sqrt(0.5) and speed_m_s * following > 1.8 * math.sqrt(length_m) * KNOT_M_S
    return fast and sea.hs_m > 0.04 * length_m


def zones(length_m: float, roll_period_s: float, sea: Sea, heading_rad: float, speed_m_s: float) -> tuple[str, ...]:
    ahead, lengths = math.cos(heading_rad - sea.from_rad), 1.56 * sea.tp_s**2 / length_m
    met_s = 3 * sea.tp_s**2 / max(abs(3 * sea.tp_s + speed_m_s / KNOT_M_S * ahead), 1e-9)
    from_astern = ahead < -math.sqrt(0.5) and sea.hs_m > 0.04 * length_m
    inside = {
        "surf_riding": may_surf(length_m, sea, heading_rad, speed_m_s),
        "successive_high_waves": from_astern and lengths > 0.8 and 1.8 <= met_s / sea.tp_s <= 3.0,
        "loss_on_crest": from_astern and 0.6 <= lengths <= 2.3,
        "synchronous_roll": abs(met_s / roll_period_s - 1) <= NEAR,
        "parametric_roll": abs(2 * met_s / roll_period_s - 1) <= NEAR,
    }
    return tuple(name for name, is_inside in inside.items() if is_inside and sea.hs_m > 0)
